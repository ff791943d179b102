//! `unproductive`: a rule that derives no sentence. Only the rules at the bottom are blamed; those
//! that fail because they need them are related information.

use grammar_analysis::graph::{Graph, components};
use grammar_analysis::{Nonterminal, Production, Symbol};

use super::{Checker, Code, Diagnostic, Severity, Subject, is_built_by_generator};
use crate::{Model, wording};

pub(super) fn check(checker: &mut Checker) {
    let Checker { model, grammar, .. } = *checker;
    let usefulness = model.analysis().usefulness();
    if grammar.nonterminals().all(|it| usefulness.is_productive(it)) {
        return;
    }
    // An edge leads from each unproductive rule to the unproductive rules that it uses.
    let mut needs = Graph::default();
    for head in (0..grammar.nonterminal_bound()).map(Nonterminal::new) {
        let symbols = grammar.alternatives(head).iter().flat_map(|&it| grammar.body(it));
        let stuck =
            symbols.filter(|&&it| !usefulness.is_productive(head) && !usefulness.is_productive(it));
        needs.push(stuck.filter_map(|it| it.nonterminal()).map(|it| it.index() as u32));
    }
    let is_fatal = fatal_rules(checker, &needs);
    let components = components(&needs);
    let rule = |&node: &u32| Nonterminal::new(node as usize);
    let diagnostics = components.iter().filter_map(|component| {
        let mut members: Vec<_> = component.iter().map(rule).collect();
        members.sort();
        // A component is at the bottom if no edge leaves it.
        let mut needed = component.iter().flat_map(|&it| &needs[it as usize]).map(rule);
        let first = members[0];
        if usefulness.is_productive(first) || needed.any(|it| members.binary_search(&it).is_err()) {
            return None;
        }
        let severity = if is_fatal[first.index()] { Severity::Error } else { Severity::Warning };
        Some(describe(model, members).with_severity(severity))
    });
    checker.report(diagnostics);
}

/// `members` are sorted, and need only one another.
fn describe(model: &Model, members: Vec<Nonterminal>) -> Diagnostic {
    let grammar = model.grammar();
    let usefulness = model.analysis().usefulness();
    let first = members[0];
    let name = wording::rule(grammar, first);
    let message = if grammar.alternatives(first).is_empty() {
        format!("{name} derives no sentence: it has no rule")
    } else {
        let rules = members.iter().copied().filter(|&it| !grammar.is_helper(it));
        let needed = wording::joined(rules.map(|it| wording::symbol(grammar, it)), "or");
        format!(
            "{name} derives no sentence: every alternative needs {needed} again, so the recursion never ends"
        )
    };
    let is_outside = |production| {
        production != Production::ACCEPT
            && members.binary_search(&grammar.head(production)).is_err()
    };
    let uses = members.iter().flat_map(|&it| usefulness.uses(it));
    let victims = uses.filter(|it| is_outside(it.production)).map(|&item| {
        let head = grammar.head(item.production);
        let victim = if usefulness.is_productive(Symbol::from(head)) {
            "this alternative".to_owned()
        } else {
            wording::rule(grammar, head)
        };
        (model.map.item(item), format!("so {victim} derives none either"))
    });
    let diagnostic = Diagnostic::new(Code::Unproductive, model.map.definition(first), message)
        .with_all_related(victims);
    diagnostic.about(grammar.owner(first), Subject::Useless(members))
}

/// By rule: whether it is an error for it to derive nothing. A generator drops such rules with a
/// warning, unless a start symbol fails with them.
fn fatal_rules(checker: &Checker, needs: &Graph) -> Vec<bool> {
    let grammar = checker.grammar;
    if !is_built_by_generator(checker.model) {
        return vec![true; grammar.nonterminal_bound()];
    }
    let mut is_fatal = vec![false; grammar.nonterminal_bound()];
    let mut pending = vec![grammar.start().index()];
    // With several start symbols, a helper chooses between them.
    if grammar.is_helper(grammar.start()) {
        let symbols = grammar.alternatives(grammar.start()).iter().flat_map(|&it| grammar.body(it));
        pending.extend(symbols.filter_map(|it| it.nonterminal()).map(|it| it.index()));
    }
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_fatal[index], true) {
            pending.extend(needs[index].iter().map(|&it| it as usize));
        }
    }
    is_fatal
}

#[cfg(test)]
mod tests {
    use crate::testing::check_diagnostics;

    #[test]
    fn blames_the_rule_at_the_bottom() {
        check_diagnostics(
            "
top -> loop
loop -> loop
^^^^ unproductive: `loop` derives no sentence: every alternative needs `loop` again
",
        );
    }

    #[test]
    fn adds_no_conflicts_and_no_left_recursion() {
        check_diagnostics(
            "
top -> x | x stuck
stuck -> stuck y | more
^^^^^ unproductive: needs `stuck` or `more` again
more -> z stuck
",
        );
    }
}
