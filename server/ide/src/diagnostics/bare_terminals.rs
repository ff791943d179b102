//! The fix that settles a file in which some bare punctuation is EBNF and some is terminals, as in
//! `E -> T { + T }`: it quotes what cannot be an operator, or is unlikely to be.

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use itertools::Itertools;

use super::{Checker, Code};
use crate::{Edit, Fix, SourceFile, wording};

pub(super) fn offer_quotes(checker: &mut Checker) {
    let (file, format) = (checker.document, checker.document.format());
    let Some(doubt) = format.doubt().filter(|it| it.is_serious && format.conventions().has_ebnf)
    else {
        return;
    };
    let mut found = checker.found.iter_mut();
    if let Some(diagnostic) = found.find(|it| it.code == Code::Notation && it.range == doubt.range)
        && let Some(fix) = fix(file)
    {
        diagnostic.fixes.insert(0, fix);
    }
}

fn fix(file: &SourceFile) -> Option<Fix> {
    let (bare, quote) = bare_terminals(file);
    let quoted = |it: &Element| Edit::replace(it.range, format!("{quote}{}{quote}", it.text()));
    let mut edits = bare.iter().map(quoted).collect_vec();
    let names = bare.iter().map(|it| it.text()).unique().map(wording::quoted);
    let title = format!("Quote the terminals {}", wording::joined(names, "and"));
    let is_settled = |edits: &[Edit]| {
        let after = file.tried(edits);
        after.format().reading() == file.format().reading()
            && after.format().doubt().is_none()
            && after.parse().errors().len() <= file.parse().errors().len()
    };
    if !edits.is_empty() && !is_settled(&edits) {
        edits.extend(file.format().pin_reading(file.parse())?);
    }
    (!edits.is_empty() && is_settled(&edits)).then_some(Fix { title, edits })
}

/// In file order, and the quotation mark that the file uses.
fn bare_terminals(file: &SourceFile) -> (Vec<Element<'_>>, char) {
    let (mut bare, mut quote) = (Vec::new(), None);
    let mut pending = file.parse().root().all(Rule).collect_vec();
    while let Some(node) = pending.pop() {
        let parts = node.parts().collect_vec();
        for (index, &part) in parts.iter().enumerate() {
            match part.kind {
                Punctuation if node.kind != Rule && !part.text().contains(['"', '\'', '\\']) => {
                    bare.push(part);
                }
                Literal => quote = quote.or(part.text().chars().next().filter(|&c| c == '\'')),
                Group if node.kind != Repeat && groups_nothing(part) => {
                    bare.extend(part.first(Open).into_iter().chain(part.first(Close)));
                }
                Repeat if index + 1 < parts.len() => bare.extend(spaced_operator(part)),
                _ => {}
            }
            pending.push(part);
        }
    }
    bare.sort_by_key(|it| it.range.start());
    (bare, quote.unwrap_or('"'))
}

/// Parentheses round one alternative change nothing, so in `( E )` they are meant as terminals.
fn groups_nothing(group: Element) -> bool {
    group.first(Open).is_some_and(|it| it.text() == "(") && group.first(Bar).is_none()
}

/// The `+` of `a + b`. A postfix operator touches its operand.
fn spaced_operator(repeat: Element) -> Option<Element> {
    let follows_name = repeat.children().next()?.kind == Name;
    repeat.first(Whitespace).filter(|_| follows_name).and(repeat.first(Operator))
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, diagnostics};

    #[track_caller]
    fn check(before: &str, after: &str) {
        assert!(diagnostics(before)[0].fixes[0].title.starts_with("Quote the terminals"));
        check_fix(before, "Quote the terminals", after);
        assert_eq!(diagnostics(after), []);
    }

    #[test]
    fn an_operator_without_an_operand() {
        check("E -> T { + T }\nT -> id\n", "E -> T { \"+\" T }\nT -> id\n");
    }

    #[test]
    fn parentheses_that_group_nothing_and_not_those_that_do() {
        check(
            "E -> T { ( + | - ) T }\nT -> F [ * F ]\nF -> ( E ) | id\n",
            "E -> T { ( \"+\" | \"-\" ) T }\nT -> F [ \"*\" F ]\nF -> \"(\" E \")\" | id\n",
        );
    }
}
