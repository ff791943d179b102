use grammar_analysis::{Cancel, Stopped};
use grammar_syntax::text_range;

use super::*;
use crate::testing::{document, with_cursor};
use crate::{Diagnostic, Document, Settings};

fn diagnostics(document: &Document) -> Vec<Diagnostic> {
    document.diagnostics(&Settings::default(), &Cancel::default()).unwrap().to_vec()
}

/// The reports of progress, and the lines that the diagnostics have then gained.
fn search(document: &Document) -> (Vec<(usize, usize)>, Vec<String>) {
    let plain = diagnostics(document);
    let mut reports = Vec::new();
    let mut progress = |done, total| reports.push((done, total));
    find_examples(document, &plain, &Cancel::default(), &mut progress).unwrap();
    let pairs = with_examples(document, &plain).into_iter().zip(&plain);
    let added = pairs.flat_map(|(with, without)| {
        with.related.into_iter().filter(|it| !without.related.contains(it))
    });
    (reports, added.map(|it| it.message).collect())
}

#[test]
fn examples_are_found_once_for_a_grammar() {
    let document = document("%parser lalr1\nE -> E + E | E * E | n // note\n");
    assert_eq!(with_examples(&document, &diagnostics(&document)), diagnostics(&document));
    let (reports, lines) = search(&document);
    assert_eq!(reports, [(0, 2), (1, 2)]);
    assert_eq!(lines[0], "ambiguous: `E + E • + E` has two parse trees");
    let end = document.text().len() - 1;
    assert_eq!(search(&document.edited(text_range(end, end), "s")), (Vec::new(), lines));
}

#[test]
fn a_cancelled_search_can_be_made_again() {
    let document = document("%parser lalr1\nE -> E + E | n\n");
    let cancel = Cancel::default();
    let outcome = find_examples(&document, &diagnostics(&document), &cancel, &mut |_, _| {
        cancel.cancel();
    });
    assert_eq!(outcome, Err(Stopped::Cancelled));
    assert_eq!(search(&document).1.len(), 1);
}

#[test]
fn ll1_conflicts_show_both_ways_on() {
    assert_eq!(
        search(&document("%parser ll1\nS -> if S T | x\nT -> else S | ε\n")).1,
        ["example: `if if S • else S` can go both ways"]
    );
}

#[test]
fn hover_draws_the_trees() {
    let (document, offset) = with_cursor("%parser lalr1\nE -> E $0+ E | n\n");
    let hover = crate::hover(&document, offset, &Settings::default(), &Cancel::default());
    let text = hover.unwrap().unwrap().trees.to_plain();
    let trees = "\
shift +        reduce E -> E + E
E + E • + E    E + E • + E

E              E
├─ E           ├─ E ◀
├─ +           │  ├─ E
└─ E           │  ├─ +
   ├─ E        │  └─ E
   ├─ • +      ├─ • +
   └─ E        └─ E
";
    assert!(text.contains(trees), "{text}");
}
