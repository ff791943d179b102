//! The same syntax error on many lines is one diagnostic, and a file gets only a few in all: more
//! would hide the cause, which is mostly a layout that is not known.

use grammar_model::{Code, Diagnostic};
use grammar_syntax::SyntaxKind::{self, Sign};
use grammar_syntax::{Parse, TextRange};
use itertools::Itertools;

/// From this many on, errors with one cause are reported together.
const REPEATS: usize = 3;
const MOST_SYNTAX_ERRORS: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Cause {
    /// The line does not start with a name and a sign.
    NoRule,
    /// A token of this kind is wrong, such as an `Open` that is never closed.
    Token(SyntaxKind),
}

/// For errors in the order of the text.
fn causes(parse: &Parse, errors: &[Diagnostic]) -> Vec<Cause> {
    let mut items = parse.root().children().peekable();
    let mut cause = |place: TextRange| {
        while items.next_if(|item| item.range.end() <= place.start()).is_some() {}
        let item = *items.peek()?;
        let token = item.tokens().find(|token| place.start() < token.range.end())?;
        let has_no_sign = item.kind == SyntaxKind::Rule && item.first(Sign).is_none();
        Some(if has_no_sign { Cause::NoRule } else { Cause::Token(token.kind) })
    };
    errors.iter().map(|error| cause(error.range).unwrap_or(Cause::NoRule)).collect()
}

/// Leaves the first of the errors, with the others as its related places.
fn merged(mut errors: Vec<Diagnostic>, count: &str) -> Diagnostic {
    let mut first = errors.remove(0);
    first.message += count;
    first.with_all_related(errors.into_iter().map(|error| (error.range, error.message)))
}

pub(super) fn merge(parse: &Parse, diagnostics: &mut Vec<Diagnostic>) {
    if diagnostics.iter().filter(|it| it.code == Code::Syntax).count() < REPEATS {
        return;
    }
    let mut errors = diagnostics.extract_if(.., |it| it.code == Code::Syntax).collect_vec();
    errors.sort_by_key(|error| error.range.start());
    // Only so many errors are ever made diagnostics of.
    let bound = if parse.errors().len() > errors.len() { "at least " } else { "" };
    let mut kept = Vec::new();
    for (cause, alike) in causes(parse, &errors).into_iter().zip(errors).into_group_map() {
        let others = alike.len() - 1;
        match cause {
            _ if alike.len() < REPEATS => kept.extend(alike),
            Cause::NoRule => kept.push(merged(
                alike,
                &format!(" ({bound}{others} more lines do not start a rule either)"),
            )),
            Cause::Token(_) => kept
                .push(merged(alike, &format!(" ({bound}{others} more lines have such an error)"))),
        }
    }
    kept.sort_by_key(|error| error.range.start());
    if kept.len() > MOST_SYNTAX_ERRORS {
        let rest = kept.split_off(MOST_SYNTAX_ERRORS - 1);
        let count = format!(" ({} more errors follow)", rest.len() - 1);
        kept.push(merged(rest, &count));
    }
    diagnostics.splice(0..0, kept);
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn one_cause_is_one_error() {
        check_only(
            "syntax",
            "
s ::= a b c d
a ::= (\"x\" b*
      ^ syntax: `)` is missing (2 more lines have such an error)
b ::= (\"y\" c*
      - never closed
c ::= [\"z\" d*
d ::= \"w
      ^^ syntax: quote
",
        );
    }
}
