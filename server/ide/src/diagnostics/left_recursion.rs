//! `left-recursion`: a rule can start with itself, directly, through other rules, or behind
//! symbols that can be empty. Rules that lead to one another get one diagnostic.

use grammar_analysis::recursion::Component;
use grammar_analysis::{Grammar, Item};
use grammar_syntax::TextRange;

use super::{Checker, Code, Diagnostic, Subject};
use crate::{Model, wording};

pub(super) fn check(checker: &mut Checker) {
    let (model, grammar) = (checker.model, checker.grammar);
    let components = model.analysis().left_recursion();
    checker
        .left_recursive
        .extend(components.iter().flat_map(|it| &it.steps).map(|it| it.production));
    // A helper that starts with itself repeats something empty, which `cycle` reports.
    let of_users = components.iter().enumerate().filter(|it| !grammar.is_helper(it.1.members[0]));
    let diagnostics = of_users.map(|(index, component)| {
        let (head, first) = (component.members[0], component.shortest_loop[0]);
        let mut message = format!("{} is left-recursive", wording::symbol(grammar, head));
        let others = component.members[1..].iter().filter(|&&it| !grammar.is_helper(it));
        if others.clone().next().is_some() {
            let names = others.map(|&it| wording::symbol(grammar, it));
            message += &format!(" together with {}", wording::joined(names, "and"));
        }
        message +=
            &format!(", so a top-down parser would loop: {}", spell_loop(grammar, component));
        let hiding = component
            .shortest_loop
            .iter()
            .flat_map(|it| &grammar.body(it.production)[..it.dot as usize]);
        if hiding.clone().next().is_some() {
            let names =
                itertools::Itertools::unique(hiding).map(|&it| wording::symbol(grammar, it));
            message += &format!(", where {} can be empty", wording::joined(names, "and"));
        }
        Diagnostic::new(Code::LeftRecursion, model.map.production(first.production).focus, message)
            .with_all_related(steps(model, component, "can start with"))
            .about(head, Subject::LeftRecursion(index))
    });
    checker.report(diagnostics);
}

pub(super) fn spell_loop(grammar: &Grammar, component: &Component) -> String {
    let own =
        component.shortest_loop.iter().filter(|it| !grammar.is_helper(grammar.head(it.production)));
    let mut steps: Vec<_> =
        own.clone().take(8).map(|it| wording::production(grammar, it.production)).collect();
    steps.extend(own.count().checked_sub(9).map(|rest| format!("and {} more", rest + 1)));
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
        let (from, to) = (grammar.head(item.production), grammar.next_symbol(item)?);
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
     ^^^^^ left-recursion: `E` is left-recursive, so a top-down parser would loop: `E -> E + T`
T -> id
",
        );
    }

    #[test]
    fn indirect() {
        check_diagnostics(
            "
S -> A a | b
     ^^^ left-recursion: together with `A`, so a top-down parser would loop: `S -> A a`, `A -> S d`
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
     ^^^^^ left-recursion: `S -> H S x`, where `H` can be empty
H -> h | ε
",
        );
    }

    #[test]
    fn only_when_ll1_is_checked() {
        check_diagnostics("%parser lalr1\nE -> E + n | n\n");
    }
}
