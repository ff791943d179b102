//! Every refactoring on random grammars, against plain enumeration of their sentences.

use fastrand::Rng;
use grammar_analysis::testing::{language, random_grammar_text};
use grammar_analysis::{Cancel, Method};
use itertools::Itertools;

use crate::refactor::{Kind, Scope, refactor};
use crate::testing::document;
use crate::{Document, Settings, apply_edits};

/// How many texts each kind must change, so that no test passes on refusals alone. Each is about
/// three quarters of what it does change.
const FLOORS_FOR_ANY_TEXT: &[(Kind, usize)] = &[
    (Kind::LeftRecursion, 10),
    (Kind::Loop, 1),
    (Kind::LeftFactor, 10),
    (Kind::Lalr1, 2),
    (Kind::Precedence, 3),
    (Kind::Epsilon, 12),
    (Kind::UnitRules, 10),
    (Kind::Chomsky, 14),
    (Kind::Cycles, 5),
    (Kind::Useless, 6),
    (Kind::Duplicates, 1),
    (Kind::ExpandEbnf, 8),
];
const FLOORS_FOR_AMBIGUITIES: &[(Kind, usize)] = &[
    (Kind::Ll1, 4),
    (Kind::Precedence, 9),
    (Kind::Levels, 4),
    (Kind::MatchedOpen, 4),
    (Kind::Inline, 9),
    (Kind::Extract, 9),
];

fn sentences(document: &Document, longest: usize) -> Vec<String> {
    let grammar = document.model().unwrap().grammar();
    language(grammar, longest)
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

/// A text to refactor. All kinds share its document, and so its analysis.
struct Original {
    document: Document,
    longest: usize,
    sentences: Vec<String>,
}

impl Original {
    fn new(text: &str, longest: usize) -> Self {
        let document = document(text);
        Self { sentences: sentences(&document, longest), document, longest }
    }

    /// Checks the result of a refactoring, and says whether it changed the text.
    fn is_changed_by(&self, kind: Kind, scope: &Scope) -> bool {
        let text = self.document.text();
        let cancel = Cancel::default();
        let result = match refactor(&self.document, kind, scope, &Settings::default(), &cancel) {
            Ok(edits) => apply_edits(text, &edits),
            Err(refusal) => {
                // The built-in check must never be what saves a rewrite.
                let reason = format!("{refusal:?}");
                let is_saved =
                    reason.contains("same language") || reason.contains("cannot be written");
                assert!(!is_saved, "{kind:?}: {reason}\n{text}");
                return false;
            }
        };
        let is_changed = result != text;
        let after = document(&result);
        if is_changed {
            assert_eq!(
                sentences(&after, self.longest),
                self.sentences,
                "{kind:?}\n{text}\n{result}"
            );
        }
        let analysis = || after.model().unwrap().analysis();
        let is_done = match kind {
            Kind::LeftRecursion => analysis().left_recursion().is_empty(),
            Kind::Ll1 => analysis().conflict_count(Method::Ll1, &cancel) == Ok(0),
            _ => true,
        };
        assert!(is_done, "{kind:?}\n{text}\n{result}");
        is_changed
    }
}

#[track_caller]
fn check_floors(successes: &[Kind], floors: &[(Kind, usize)]) {
    for &(kind, floor) in floors {
        let count = successes.iter().filter(|&&it| it == kind).count();
        assert!(count >= floor, "{kind:?} changed {count} texts, and should change {floor}");
    }
}

#[test]
fn every_kind_has_a_floor() {
    for kind in Kind::ALL {
        let mut floors = FLOORS_FOR_ANY_TEXT.iter().chain(FLOORS_FOR_AMBIGUITIES);
        assert!(floors.any(|(listed, _)| listed == kind), "{kind:?}");
    }
}

#[test]
fn every_kind_keeps_the_language_of_random_texts() {
    let mut random = Rng::with_seed(31);
    let mut successes = Vec::new();
    for round in 0..24 {
        let text = random_grammar_text(&mut random);
        let text = if round % 2 == 0 { text } else { with_ebnf(&text, &mut random) };
        let original = Original::new(&text, 3);
        for &kind in Kind::ALL {
            let is_quick = match kind {
                Kind::Ll1 => round < 4,
                // Each conflict costs a search, which is slow without optimisation.
                Kind::Lalr1 => has_few_conflicts(&original.document),
                _ => true,
            };
            if is_quick && original.is_changed_by(kind, &Scope::File) {
                successes.push(kind);
            }
        }
    }
    check_floors(&successes, FLOORS_FOR_ANY_TEXT);
}

/// Texts that are wholly random seldom have operators or a dangling else, and name no rule to
/// inline and no symbols to extract.
#[test]
fn the_other_kinds_keep_the_language_of_random_ambiguities() {
    let mut random = Rng::with_seed(32);
    let mut successes = Vec::new();
    for round in 0..12 {
        let (certain, possible, kinds): (&[_], &[_], &[_]) = if round % 2 == 0 {
            (&["S + S", "T"], &["S * S", "S ^ S", "S == S", "- S"], &[Kind::Levels, Kind::Ll1])
        } else {
            (&["if S", "if S else S", "T"], &["while S", "do S end", "x"], &[Kind::MatchedOpen])
        };
        let mut alternatives = certain.to_vec();
        alternatives.extend(possible.iter().filter(|_| random.bool()));
        random.shuffle(&mut alternatives);
        let text = format!("%notation bnf\nS -> {}\nT -> n | a b c\n", alternatives.join(" | "));
        let original = Original::new(&text, 5);

        let symbol = |name| original.document.model().unwrap().grammar().find(name).unwrap();
        let for_both = [
            (Kind::Precedence, Scope::File),
            (Kind::Inline, Scope::Rule(symbol("T").nonterminal().unwrap())),
            (Kind::Extract, Scope::Symbols(vec![symbol("a"), symbol("b")])),
        ];
        for (kind, scope) in kinds.iter().map(|&kind| (kind, Scope::File)).chain(for_both) {
            if original.is_changed_by(kind, &scope) {
                successes.push(kind);
            }
        }
    }
    check_floors(&successes, FLOORS_FOR_AMBIGUITIES);
}
