//! `left-recursion`: a rule can start with itself, directly, through other rules, or behind
//! symbols that can be empty. Rules that lead to one another get one diagnostic.

use grammar_analysis::recursion::Component;
use grammar_analysis::{Grammar, Item, Method, Nonterminal, TokenSet};
use grammar_syntax::TextRange;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Checker, Code, Diagnostic, Subject};
use crate::Model;
use crate::wording::{self, Room};

/// The productions of a loop that a message spells out.
const MOST_SPELLED: usize = 8;

pub(super) fn check(checker: &mut Checker) {
    let Checker { model, grammar, .. } = *checker;
    let components = model.analysis().left_recursion();
    checker
        .left_recursive
        .extend(components.iter().flat_map(|it| &it.steps).map(|it| it.production));
    // A helper that starts with itself repeats something empty, which `cycle` reports.
    let of_users =
        components.iter().enumerate().filter(|(_, it)| !grammar.is_helper(it.members[0]));
    let diagnostics = of_users.map(|(index, component)| {
        let range = checker.focus(component.shortest_loop[0].production);
        let message = wording::headline(|room| headline(checker, component, room));
        Diagnostic::new(Code::LeftRecursion, range, message)
            .with_all_related(steps(model, component, "can start with"))
            .about(component.members[0], Subject::LeftRecursion(index))
    });
    let diagnostics = diagnostics.take(super::MOST_DIAGNOSTICS + 1).collect_vec();
    checker.report(diagnostics);
}

fn headline(checker: &Checker, component: &Component, room: Room) -> String {
    let grammar = checker.grammar;
    let mut message = format!("{} is left-recursive", room.symbol(grammar, component.members[0]));
    let others = component.members[1..].iter().filter(|&&it| !grammar.is_helper(it));
    if others.clone().next().is_some() {
        let names = others.map(|&it| room.symbol(grammar, it));
        message += &format!(" through {}", room.joined(names, "and"));
    }
    let before = |item: &Item| &grammar.body(item.production)[..item.dot as usize];
    let hiding = component.shortest_loop.iter().flat_map(before).unique().collect_vec();
    if !hiding.is_empty() {
        let names = hiding.into_iter().map(|&it| room.symbol(grammar, it));
        message += &format!(" where {} is empty", room.joined(names, "and"));
    }
    let parser = checker.methods.iter().find(|it| it.is_ll()).unwrap_or(&Method::Ll1).title();
    message += &format!(", so {parser} would loop");
    match conflict_count(checker, component) {
        0 => message,
        count => format!("{message} {}", wording::conflicts(count)),
    }
}

/// The contested LL(1) cells that hold a step of the recursion. 0 if LL(1) is not checked.
fn conflict_count(checker: &Checker, component: &Component) -> usize {
    if !checker.methods.contains(&Method::Ll1) {
        return 0;
    }
    let Ok(table) = checker.model.analysis().ll1(checker.cancel) else { return 0 };
    let mut predicted = FxHashMap::<Nonterminal, TokenSet>::default();
    for production in component.steps.iter().map(|it| it.production) {
        let tokens = predicted.entry(checker.grammar.head(production)).or_default();
        tokens.union_with(table.predict(production));
    }
    let in_rule = |(head, tokens): (Nonterminal, TokenSet)| {
        let row = table.contested().binary_search_by_key(&head, |(head, _)| *head).ok()?;
        let (_, contested) = &table.contested()[row];
        Some(contested.intersection(&tokens).len())
    };
    predicted.into_iter().filter_map(in_rule).sum()
}

pub(super) fn spell_loop(grammar: &Grammar, component: &Component) -> String {
    let own =
        component.shortest_loop.iter().filter(|it| !grammar.is_helper(grammar.head(it.production)));
    let mut steps: Vec<_> = own
        .clone()
        .take(MOST_SPELLED)
        .map(|it| wording::production(grammar, it.production))
        .collect();
    let rest = own.count() - steps.len();
    if rest > 0 {
        steps.push(format!("and {rest} more"));
    }
    steps.join(", ")
}

/// Every step of the component but the one that the diagnostic underlines.
pub(super) fn steps<'a>(
    model: &'a Model,
    component: &'a Component,
    verb: &'a str,
) -> impl Iterator<Item = (TextRange, String)> + 'a {
    let grammar = model.grammar();
    let others = component
        .shortest_loop
        .iter()
        .chain(&component.steps)
        .filter(|&&it| it != component.shortest_loop[0]);
    others.filter_map(move |&item: &Item| {
        let from = grammar.head(item.production);
        let to = grammar.next_symbol(item)?;
        let message = format!(
            "{} {verb} {} here",
            wording::rule(grammar, from),
            wording::symbol(grammar, to)
        );
        Some((model.map.item(item), message))
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::check_diagnostics;

    #[test]
    fn its_conflicts_are_not_repeated() {
        check_diagnostics(
            "
E -> E + T | E - T | T
     ^^^^^ left-recursion: `E` is left-recursive, so LL(1) would loop (1 conflict)
T -> id
",
        );
    }

    #[test]
    fn indirect() {
        check_diagnostics(
            "
S -> A a | b
     ^^^ left-recursion: `S` is left-recursive through `A`, so LL(1) would loop
A -> A c | S d | ε
",
        );
    }

    #[test]
    fn hidden_behind_a_nullable_symbol() {
        check_diagnostics(
            "
%parser ll1
S -> H S x | s
     ^^^^^ left-recursion: `S` is left-recursive where `H` is empty
H -> h | ε
",
        );
    }

    #[test]
    fn only_when_ll1_is_checked() {
        check_diagnostics("%parser lalr1\nE -> E + n | n\n");
    }
}
