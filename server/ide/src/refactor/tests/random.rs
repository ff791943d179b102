//! Every refactoring on random grammars, against plain enumeration of their sentences.

use fastrand::Rng;
use grammar_analysis::testing::{language, random_grammar_text};
use grammar_analysis::{Cancel, Method};
use itertools::Itertools;

use super::fixed;
use crate::Document;
use crate::refactor::Kind;
use crate::testing::document;

fn sentences(document: &Document) -> Vec<String> {
    let grammar = document.model().unwrap().grammar();
    language(grammar, 3)
        .iter()
        .map(|it| it.iter().map(|&it| grammar.name(it)).join(" "))
        .sorted()
        .collect()
}

fn with_ebnf(text: &str, random: &mut Rng) -> String {
    let mut words = text.split(' ').map(|word| match random.usize(..14) {
        _ if !word.chars().all(|c| c.is_ascii_alphabetic()) || text.starts_with(word) => {
            word.to_owned()
        }
        choice @ 0..3 => format!("{word}{}", ["*", "+", "?"][choice]),
        3 => format!("({word} | a b)"),
        _ => word.to_owned(),
    });
    format!("%notation ebnf\n{}", words.join(" "))
}

fn has_few_conflicts(document: &Document) -> bool {
    let analysis = document.model().unwrap().analysis();
    analysis.conflict_count(Method::LALR1, &Cancel::default()).is_ok_and(|count| count <= 2)
}

/// The built-in check must never be what saves a rewrite: it would refuse, and this counts those.
#[test]
fn every_kind_keeps_the_language_of_random_texts() {
    let mut random = Rng::with_seed(31);
    for round in 0..24 {
        let text = random_grammar_text(&mut random);
        let text = if round % 2 == 0 { text } else { with_ebnf(&text, &mut random) };
        let expected = sentences(&document(&text));
        let is_quick = |kind: &&Kind| match kind {
            Kind::Ll1 => round < 4,
            // Each conflict costs a search, which is slow without optimisation.
            Kind::Lalr1 => has_few_conflicts(&document(&text)),
            _ => true,
        };
        for &kind in Kind::ALL.iter().filter(is_quick) {
            match fixed(&text, kind, None) {
                Ok(after) => {
                    let after = document(&after);
                    assert_eq!(sentences(&after), expected, "{kind:?}\n{text}\n{}", after.text());
                    let analysis = after.model().unwrap().analysis();
                    assert!(
                        kind != Kind::LeftRecursion || analysis.left_recursion().is_empty(),
                        "{text}\n{}",
                        after.text()
                    );
                    assert!(
                        kind != Kind::Ll1
                            || analysis.conflict_count(Method::Ll1, &Cancel::default()) == Ok(0)
                    );
                }
                Err(refusal) => assert!(
                    !["same language", "cannot be written"]
                        .iter()
                        .any(|it| format!("{refusal:?}").contains(it)),
                    "{kind:?}: {refusal:?}\n{text}"
                ),
            }
        }
    }
}
