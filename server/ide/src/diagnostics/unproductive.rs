//! `unproductive`: a rule that derives no sentence. Only the rules at the bottom are blamed; those
//! that fail because they need them are related information.

use grammar_analysis::graph::{Graph, components};
use grammar_analysis::{Nonterminal, Symbol};

use super::{Checker, Code, Diagnostic, Severity, Subject};
use crate::wording;

pub(super) fn check(checker: &mut Checker) {
    let (grammar, map) = (checker.grammar, &checker.model.map);
    let usefulness = checker.model.analysis().usefulness();
    if grammar.nonterminals().all(|it| usefulness.is_productive(it)) {
        return;
    }
    let mut needs = Graph::default();
    for head in (0..grammar.nonterminal_bound()).map(Nonterminal::new) {
        let symbols = grammar.alternatives(head).iter().flat_map(|&it| grammar.body(it));
        let stuck =
            symbols.filter(|&&it| !usefulness.is_productive(head) && !usefulness.is_productive(it));
        needs.push(stuck.filter_map(|it| it.nonterminal()).map(|it| it.index() as u32));
    }
    let is_fatal = fatal_rules(checker, &needs);
    let components = components(&needs);
    let diagnostics = components.iter().filter_map(|component| {
        let mut members: Vec<_> = component.iter().map(|&it| Nonterminal::new(it as usize)).collect();
        members.sort();
        let is_member = |it: Nonterminal| members.binary_search(&it).is_ok();
        let mut needed = component.iter().flat_map(|&it| &needs[it as usize]);
        let first = members[0];
        if usefulness.is_productive(first) || !needed.all(|&it| is_member(Nonterminal::new(it as usize))) {
            return None;
        }
        let name = wording::rule(grammar, first);
        let rules = members.iter().copied().filter(|&it| !grammar.is_helper(it));
        let message = match grammar.alternatives(first) {
            [] => format!("{name} derives no sentence: it has no rule"),
            _ => format!(
                "{name} derives no sentence: every alternative needs {} again, so the recursion never ends",
                wording::joined(rules.map(|it| wording::symbol(grammar, it)), "or")
            ),
        };
        let uses = members.iter().flat_map(|&it| usefulness.uses(it));
        let users = uses.filter(|it| it.production.index() > 0 && !is_member(grammar.head(it.production)));
        let victims = users.map(|&item| {
            let head = grammar.head(item.production);
            let victim = match usefulness.is_productive(Symbol::from(head)) {
                true => "this alternative".to_owned(),
                false => wording::rule(grammar, head),
            };
            (map.item(item), format!("so {victim} derives none either"))
        });
        let diagnostic = Diagnostic::new(Code::Unproductive, map.definition(first), message).with_all_related(victims);
        let severity = if is_fatal[first.index()] { Severity::Error } else { Severity::Warning };
        Some(diagnostic.with_severity(severity).about(grammar.owner(first), Subject::Useless(members)))
    });
    checker.report(diagnostics);
}

/// A generator drops such rules with a warning, unless a start symbol fails with them.
fn fatal_rules(checker: &Checker, needs: &Graph) -> Vec<bool> {
    let grammar = checker.grammar;
    let has_generator = checker.model.options.generator_method.is_some();
    let mut is_fatal = vec![!has_generator; grammar.nonterminal_bound()];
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
