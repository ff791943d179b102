//! `first-first`: alternatives of one rule can start with the same token, or can both be empty.
//! Alternatives that are linked by shared tokens get one diagnostic.

use grammar_analysis::graph::{Graph, cyclic_components};
use grammar_analysis::{Grammar, Nonterminal, Outcome, Production, Sets, TokenSet};
use rustc_hash::FxHashMap;

use super::{Checker, Code, Diagnostic, Subject};
use crate::wording;

/// The places that an LL conflict points at. Its example is one more.
pub(super) const MOST_PLACES: usize = 3;

/// Tokens for a related place, where the headline has named them already.
pub(super) fn short_list(grammar: &Grammar, tokens: &TokenSet, conjunction: &str) -> String {
    wording::headline(|room| room.tokens(grammar, tokens, conjunction))
}

pub(super) fn check(checker: &mut Checker) -> Outcome<()> {
    let analysis = checker.model.analysis();
    let sets = analysis.sets(checker.cancel)?;
    for (head, contested) in
        analysis.ll1(checker.cancel)?.contested().iter().take(super::MOST_DIAGNOSTICS + 1)
    {
        checker.cancel.check()?;
        let diagnostics = in_rule(checker, sets, *head, contested);
        checker.report(diagnostics);
    }
    Ok(())
}

impl Checker<'_> {
    /// The alternatives whose LL(1) conflicts no other diagnostic accounts for.
    pub(super) fn unblamed(&self, head: Nonterminal) -> Vec<Production> {
        let alternatives = self.model.analysis().usefulness().alternatives(head).iter().copied();
        alternatives
            .filter(|it| !self.duplicates.contains(it) && !self.left_recursive.contains(it))
            .collect()
    }
}

fn in_rule(
    checker: &Checker,
    sets: &Sets,
    head: Nonterminal,
    contested: &TokenSet,
) -> Vec<Diagnostic> {
    let grammar = checker.grammar;
    let usefulness = checker.model.analysis().usefulness();
    let alternatives = checker.unblamed(head);
    let first =
        |production| sets.first_of(usefulness, grammar.body(production)).intersection(contested);
    let is_nullable = |production| usefulness.all_nullable(grammar.body(production));

    // Each alternative is linked to the first that starts with one of its tokens; `None` is ε.
    // Links go both ways, so each cyclic component of their graph is one diagnostic's alternatives.
    let mut earliest = FxHashMap::default();
    let mut links = Vec::new();
    for (index, &production) in (0u32..).zip(&alternatives) {
        let empty = is_nullable(production).then_some(None);
        for start in first(production).iter().map(Some).chain(empty) {
            let other = *earliest.entry(start).or_insert(index);
            if other != index && links.last() != Some(&(other, index)) {
                links.extend([(index, other), (other, index)]);
            }
        }
    }
    let describe = |cluster: Vec<u32>| {
        let productions: Vec<_> = cluster.iter().map(|&it| alternatives[it as usize]).collect();
        // The tokens that start two or more of them.
        let mut tokens = TokenSet::new();
        let mut seen = TokenSet::new();
        for starts in productions.iter().map(|&it| first(it)) {
            tokens.union_with(&seen.intersection(&starts));
            seen.union_with(&starts);
        }
        let is_about_empty = tokens.is_empty();
        if is_about_empty {
            tokens = sets.follow(head).clone();
        }
        let message = wording::headline(|room| {
            let body = |&it: &Production| room.quoted(&grammar.show_symbols(grammar.body(it)));
            let bodies = room.joined(productions.iter().map(body), "and");
            let listed = room.tokens(grammar, &tokens, "or");
            let reason = if is_about_empty { ", as each can be empty" } else { "" };
            let rule = room.symbol(grammar, grammar.owner(head));
            let count = wording::conflicts(tokens.len());
            format!("{rule}: on {listed}, LL(1) cannot choose between {bodies}{reason} {count}")
        });
        let related = productions[1..].iter().map(|&production| {
            let message = match first(production).intersection(&tokens) {
                shared if shared.is_empty() => "this can be empty too".to_owned(),
                shared => format!("this can start with {} too", short_list(grammar, &shared, "or")),
            };
            (checker.focus(production), message)
        });
        let diagnostic = Diagnostic::new(Code::FirstFirst, checker.focus(productions[0]), message)
            .with_all_related(related.take(MOST_PLACES));
        diagnostic.about(grammar.owner(head), Subject::Ll1Conflict { productions, tokens })
    };
    let clusters = cyclic_components(&Graph::from_pairs(alternatives.len(), &links));
    clusters.into_iter().take(super::MOST_DIAGNOSTICS + 1).map(describe).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::check_diagnostics;

    #[test]
    fn a_common_prefix_beside_an_empty_alternative() {
        check_diagnostics(
            "
opt -> k x | k y | ε
       ^^^ first-first: `opt`: on `k`, LL(1) cannot choose between `k x` and `k y` (1 conflict)
",
        );
    }

    #[test]
    fn many_tokens_are_one_diagnostic_and_separate_clashes_are_two() {
        check_diagnostics(
            "
S -> A x | A y | d | d z
     ^^^ first-first: on `a`, `b` or `c`
                 ^ first-first: on `d`
A -> a | b | c
",
        );
    }

    #[test]
    fn left_recursion_hides_only_what_it_causes() {
        check_diagnostics(
            "
E -> E + n | n x | n y
     ^^^^^ left-recursion
             ^^^ first-first: `n x` and `n y`
",
        );
    }

    #[test]
    fn two_empty_alternatives() {
        check_diagnostics(
            "
%parser ll1
S -> A | ε
     ^ first-first: on `$`, LL(1) cannot choose between `A` and `ε`, as each can be empty
A -> a | ε
",
        );
    }
}
