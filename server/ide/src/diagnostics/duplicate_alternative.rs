//! `duplicate-alternative`: one head has the same body twice. The conflicts between the two are
//! not reported again, except in Yacc files, where Bison counts them.

use std::collections::hash_map::Entry;

use grammar_analysis::Production;
use grammar_syntax::{SyntaxKind, TextRange};
use rustc_hash::FxHashMap;

use super::{Checker, Code, Diagnostic};
use crate::{Edit, Severity, wording};

pub(super) fn check(checker: &mut Checker) {
    let grammar = checker.grammar;
    let mut first_written =
        FxHashMap::with_capacity_and_hasher(grammar.production_bound(), Default::default());
    let mut pairs = Vec::new();
    for production in grammar.productions() {
        match first_written.entry((grammar.head(production), grammar.body(production))) {
            Entry::Vacant(entry) => _ = entry.insert(production),
            Entry::Occupied(entry) => pairs.push((*entry.get(), production)),
        }
    }
    checker.duplicates.extend(pairs.iter().map(|&(_, again)| again));
    // Dots that leave alternatives out are no duplicates, and have their own warning.
    let reading = checker.document.reading_diagnostics().iter();
    let doubts = reading.filter(|it| it.code == Code::Notation && it.severity == Severity::Warning);
    let doubted: Vec<_> = doubts.map(|it| it.range).collect();
    pairs.retain(|&(first, _)| !doubted.contains(&checker.focus(first)));
    let diagnostics = pairs.into_iter().take(super::MOST_DIAGNOSTICS + 1).map(|(first, again)| {
        let head = grammar.head(again);
        let body = wording::quoted(&grammar.show_symbols(grammar.body(again)));
        let message = format!(
            "{} has the alternative {body} twice, which makes it ambiguous",
            wording::rule(grammar, head)
        );
        let mut diagnostic =
            Diagnostic::new(Code::DuplicateAlternative, checker.focus(again), message)
                .with_related(checker.focus(first), "it is first written here");
        diagnostic.rule = Some(grammar.owner(head));
        match removal(checker, first, again) {
            Some(edits) => diagnostic.with_fix("Remove the duplicate alternative", edits),
            None => diagnostic,
        }
    });
    let diagnostics: Vec<_> = diagnostics.collect();
    checker.report(diagnostics);
}

/// `None` where that would drop an action or a modifier that the first copy lacks.
fn removal(checker: &Checker, first: Production, again: Production) -> Option<Vec<Edit>> {
    let map = &checker.model.map;
    let parse = checker.document.parse();
    let text = parse.text();
    let source = map.production(again);
    let words = |it: Production| text[map.production(it).range].split_whitespace();
    let is_plain = !checker.document.format().conventions().runs_actions
        || source.range == source.focus
        || source.range.is_empty();
    if !is_plain && !words(first).eq(words(again)) {
        return None;
    }
    // In a layout without bars, or among markup, no edit is sure to leave the rest as it reads.
    if source.marker.is_empty() || parse.has_markup_on_lines(source.marker.cover(source.range)) {
        return None;
    }
    // A binary search, where `token_at_offset` would walk every alternative of a long rule.
    let marker = parse.syntax().covering_element(source.marker).into_token()?;
    let has_comment =
        |range: TextRange| ["//", "/*", "(*", "#"].iter().any(|it| text[range].contains(it));
    // What stands between the two goes with them, unless it is a comment.
    let delete = |left: TextRange, right: TextRange| {
        let gap = TextRange::new(left.end(), right.start().max(left.end()));
        if has_comment(gap) {
            vec![Edit::delete(left), Edit::delete(right)]
        } else {
            vec![Edit::delete_tidily(text, left.cover(right))]
        }
    };
    if marker.kind() == SyntaxKind::Bar {
        return Some(delete(source.marker, source.range));
    }
    // The first alternative of a rule takes the bar after it along, and the only one the rule.
    let rule = marker.parent().filter(|it| it.kind() == SyntaxKind::Rule)?;
    Some(match rule.children_with_tokens().find(|it| it.kind() == SyntaxKind::Bar) {
        Some(bar) => delete(source.range, bar.text_range()),
        None => vec![Edit::delete_tidily(text, rule.text_range())],
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_diagnostics, check_fix};

    #[test]
    fn its_conflicts_are_not_repeated() {
        check_diagnostics(
            "
S -> a b | c | a b
               ^^^ duplicate-alternative: `S` has the alternative `a b` twice
",
        );
    }

    #[test]
    fn the_second_copy_is_removed() {
        check_fix("S -> a | b | a // end\n", "Remove the dup", "S -> a | b // end\n");
        check_fix("S -> a\n  | a\n  | b\n", "Remove the dup", "S -> a\n  | b\n");
        check_fix("S -> a\nS -> a | b\n", "Remove the dup", "S -> a\nS -> b\n");
        check_fix("S -> a\r\nS -> a\r\nS -> b\r\n", "Remove the dup", "S -> a\r\nS -> b\r\n");
    }
}
