//! A token has one number, and a number one token. A character's number is its code.

use grammar_analysis::Terminal;
use grammar_model::wording::quoted;
use grammar_syntax::ast::Element;
use rustc_hash::FxHashMap;

use super::literals::character_code;
use super::{Findings, refusal};
use grammar_seam::directives::number;

/// A token with the number that a declaration gives it.
pub(crate) struct Numbered<'a> {
    pub token: Element<'a>,
    pub number: Element<'a>,
}

/// `literals` holds the first use of each literal.
pub(crate) fn check(
    findings: &mut Findings,
    numbered: &[Numbered],
    literals: &[(Terminal, Element)],
) {
    if numbered.is_empty() {
        return;
    }
    let characters = literals.iter().map(|&(_, literal)| literal);
    let mut owners: FxHashMap<usize, Element> =
        characters.filter_map(|it| Some((character_code(it.text())?.into(), it))).collect();
    let mut numbers = FxHashMap::default();
    for &Numbered { token, number: written } in numbered {
        let Some(value) = number(written.text()) else { continue };
        let name = || quoted(token.text());
        let code = character_code(token.text()).map(usize::from);
        let known = *numbers.entry(token.text()).or_insert(code.unwrap_or(value));
        if known != value {
            findings.refuse(written.range, format!("{} has the number {known} already", name()));
        } else if value == i32::MAX as usize {
            findings.refuse(written.range, format!("this number is too large for {}", name()));
        } else if code.is_none() && token.text() != "YYEOF" {
            let owner = *owners.entry(value).or_insert(token);
            if owner.text() != token.text() {
                let message = format!(
                    "{} cannot have the number {value}, which is that of {}",
                    name(),
                    quoted(owner.text())
                );
                findings.add(
                    refusal(written.range, message).with_related(owner.range, "that token is here"),
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn numbers_clash_with_each_other_and_with_characters() {
        check_only(
            "",
            "
%token A 300 B 0x12c PLUS 43
               ^^^^^ invalid-declaration: which is that of `A`
                          ^^ invalid-declaration: which is that of `'+'`
%left A 301
        ^^^ invalid-declaration: has the number 300 already
%%
s: A B PLUS '+';
",
        );
    }
}
