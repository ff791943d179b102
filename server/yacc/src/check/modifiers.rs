//! `%prec`, `%empty`, `%dprec`, `%merge` and `%expect-rr` in an alternative: each of the first four
//! at most once, and the last three only for a GLR parser.

use grammar_model::Edit;
use grammar_model::wording::quoted;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::TextRange;
use grammar_syntax::ast::Element;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::operands::check_number;
use super::{Findings, refusal, spellings, warning};
use crate::keywords::likely_meaning;
use grammar_seam::directives::number;

#[derive(Default)]
pub(crate) struct Modifiers<'a> {
    pub is_glr: bool,
    /// By the function's name.
    mergers: FxHashMap<&'a str, Merger>,
}

/// The type that a merge function returns, and the `%merge` that says so.
struct Merger {
    type_name: SmolStr,
    place: TextRange,
}

impl<'a> Modifiers<'a> {
    pub fn new(is_glr: bool) -> Self {
        Self { is_glr, ..Self::default() }
    }

    pub fn check(
        &mut self,
        findings: &mut Findings,
        alternative: Element<'a>,
        head_type: Option<&str>,
    ) {
        let mut seen = Vec::new();
        for part in alternative.children().filter(|it| matches!(it.kind, Modifier | Empty)) {
            let keyword = part.first(Keyword).unwrap_or(part);
            let meaning = likely_meaning(keyword.text());
            spellings::check_keyword(findings, keyword, meaning);
            let name = meaning.name;
            let operand = part.parts().nth(1);
            if operand.is_some_and(|it| it.kind == Number && !check_number(findings, it)) {
                continue;
            }
            if !self.is_glr && matches!(name, "%dprec" | "%merge" | "%expect-rr") {
                let message = format!("Bison ignores `{name}` without `%glr-parser`");
                findings.add(warning(keyword.range, message));
            }
            let is_single = !name.starts_with("%expect") && (self.is_glr || name != "%merge");
            if is_single && seen.contains(&name) {
                let diagnostic =
                    refusal(part.range, format!("an alternative takes only one `{name}`"));
                findings.add(
                    diagnostic
                        .with_fix(format!("Remove this `{name}`"), vec![Edit::delete(part.range)]),
                );
            } else if is_single {
                seen.push(name);
            }
            match (name, operand) {
                ("%dprec", Some(rank)) if number(rank.text()) == Some(0) => {
                    findings.refuse(rank.range, "`%dprec` counts from 1")
                }
                ("%merge", Some(function)) if self.is_glr => {
                    self.merge(findings, function, head_type)
                }
                _ => {}
            }
        }
    }

    fn merge(&mut self, findings: &mut Findings, function: Element<'a>, head_type: Option<&str>) {
        match (self.mergers.get(function.text()), head_type) {
            (Some(Merger { type_name: known, place }), _) if head_type != Some(known) => {
                let own = head_type.map_or("none".to_owned(), |it| format!("`<{it}>`"));
                let message = format!(
                    "{} merges values of the type `<{known}>`, but this rule has {own}",
                    quoted(function.text())
                );
                findings.add(
                    refusal(function.range, message).with_related(*place, "it is first used here"),
                );
            }
            (None, Some(own)) => {
                let merger = Merger { type_name: own.into(), place: function.range };
                self.mergers.insert(function.text(), merger);
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn a_merge_function_has_one_type() {
        check_only(
            "",
            "
%glr-parser
%type <a> s <b> t
%%
s: t { } %merge <pick> %dprec 1 %dprec 2;
                                ^^^^^^^^ invalid-declaration: only one `%dprec`
t: { } %merge <pick>;
              ^^^^^^ invalid-declaration: of the type `<a>`, but this rule has `<b>`
",
        );
    }
}
