//! Writes the declarations that quick fixes add.

use std::cell::OnceCell;

use grammar_model::{Edit, line_ending};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Parse, TextSize};

/// Puts each new declaration below the last of its kind, or else above the `%%`.
pub(crate) struct Declarer<'a> {
    parse: &'a Parse,
    for_tokens: OnceCell<TextSize>,
    for_types: OnceCell<TextSize>,
}

impl<'a> Declarer<'a> {
    pub fn new(parse: &'a Parse) -> Self {
        Self { parse, for_tokens: OnceCell::new(), for_types: OnceCell::new() }
    }

    pub fn token(&self, name: &str) -> Edit {
        let place = self.for_tokens.get_or_init(|| self.place_for("%token"));
        self.line(*place, &format!("%token {name}"))
    }

    pub fn value_type(&self, type_name: &str, symbol: &str) -> Edit {
        let place = self.for_types.get_or_init(|| self.place_for("%type"));
        self.line(*place, &format!("%type <{type_name}> {symbol}"))
    }

    pub fn line(&self, place: TextSize, declaration: &str) -> Edit {
        Edit::insert(place, format!("{declaration}{}", line_ending(self.parse.text())))
    }

    fn place_for(&self, keyword: &str) -> TextSize {
        let mut place = None;
        // One with this keyword has been passed, and its line has not ended yet.
        let mut is_after_one = false;
        for item in self.parse.root().children() {
            match item.kind {
                SectionMark => return place.unwrap_or(item.range.start()),
                Directive => {
                    is_after_one |= item.first(Keyword).is_some_and(|it| it.text() == keyword)
                }
                Whitespace if is_after_one && let Some(at) = item.text().find('\n') => {
                    place = Some(item.range.start() + TextSize::new(at as u32 + 1));
                    is_after_one = false;
                }
                _ => {}
            }
        }
        place.unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check_fix;

    #[test]
    fn a_declaration_joins_those_of_its_kind() {
        check_fix(
            "%token A // first\r\n%left '+'\r\n%%\r\ns: A NUMBER;",
            "Declare",
            "%token A // first\r\n%token NUMBER\r\n%left '+'\r\n%%\r\ns: A NUMBER;",
        );
        check_fix("%left '+'\n%%\ns: N;", "Declare", "%left '+'\n%token N\n%%\ns: N;");
    }
}
