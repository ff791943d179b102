//! `notation` for a terminal that is a whole alternative, and may have been meant as empty.

use grammar_model::{Diagnostic, Edit, Role, Severity};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::name_value;
use itertools::Itertools;

use super::doubt::{doubt, each};
use super::empty_words;
use super::names::Lowering;

const MARKS: [&str; 6] = ["@", "∅", "#", "&", "^", "?"];
/// These are also keywords of many languages.
const WORDS: [&str; 4] = ["null", "NULL", "nil", "NIL"];

pub(super) fn find(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    if lowering.is_pinned() {
        return None;
    }
    let remarked = empty_words::remarked(lowering, rules);
    if lowering.doubts.has_empty || remarked.is_some() {
        return remarked;
    }
    let usual =
        ["e"].into_iter().chain(MARKS).chain(WORDS).find_map(|it| suspect(lowering, rules, it));
    usual.into_iter().chain(empty_words::find(lowering, rules)).min_by_key(|it| it.severity)
}

fn suspect(lowering: &Lowering, rules: &[Element], word: &str) -> Option<Diagnostic> {
    let model = &lowering.model;
    let text = model.parse.text();
    let uses = model.map.occurrences.iter().filter(|it| &text[it.range] == word).collect_vec();
    if uses.is_empty() || uses.iter().any(|it| it.role != Role::Use) {
        return None;
    }
    let is_lone = |it: &Element| it.parts().map(Element::text).eq([word]);
    let is_long = |it: Element| it.parts().count() > 1;
    let holders = rules.iter().filter(|rule| rule.all(Alternative).any(|it| is_lone(&it)));
    let holders = holders.collect_vec();
    let lone = holders.iter().flat_map(|rule| rule.all(Alternative).filter(is_lone));
    let places = lone.flat_map(Element::parts).map(|it| it.range).collect_vec();
    let is_likely = holders.iter().any(|rule| rule.all(Alternative).any(is_long));

    // In `op -> + | ^` it is one operator among others.
    let is_operator = |rule: &&Element| {
        rule.all(Alternative).filter(|it| it.parts().all(|it| it.kind != Name)).count() > 1
    };
    let is_only_short =
        |rule: &&Element| rule.all(Alternative).all(|it| is_long(it) || is_lone(&it));
    let is_primed =
        |rule: &&Element| rule.first(Name).is_some_and(|it| name_value(it.text()).ends_with('\''));
    let is_always_lone = places.len() == uses.len();
    let severity = match word {
        // In `S' -> e S | e` one letter serves for both `else` and empty.
        "e" if !is_always_lone && is_likely && holders.iter().all(is_primed) => {
            Severity::Information
        }
        _ if !is_always_lone => return None,
        _ if WORDS.contains(&word) => {
            if !is_likely || !holders.iter().all(is_only_short) {
                return None;
            }
            Severity::Information
        }
        _ if MARKS.contains(&word) && holders.iter().any(is_operator) => return None,
        _ if is_likely => Severity::Warning,
        _ => Severity::Information,
    };
    let message =
        format!("`{word}` is read as a terminal; if it means the empty string, write `ε`");
    let replaced = |by: &str| each(&places, |it| Edit::replace(it, by));
    let diagnostic = doubt(severity, &places, message)?
        .with_fix(format!("Read `{word}` as empty: write `ε`"), replaced("ε"))
        .with_fix(
            format!("Keep `{word}` as a terminal: quote it"),
            replaced(&format!("\"{word}\"")),
        );
    Some(diagnostic)
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn a_word_or_a_reused_letter_may_mean_empty() {
        check_fix("E -> n X\nX -> + E | null\n", "Read `null`", "E -> n X\nX -> + E | ε\n");
        check_fix(
            "S -> i S S' | a\nS' -> e S | e\n",
            "Read `e`",
            "S -> i S S' | a\nS' -> e S | ε\n",
        );
    }

    #[test]
    fn one_terminal_among_others_is_left_alone() {
        check_only("notation", "value -> true | null | - value\n");
        check_only("notation", "S -> a S e | e\n");
    }
}
