//! `unreachable`: a rule that the start symbol does not lead to. Only the rules at the top are
//! blamed; those that only they lead to are named in the message.

use grammar_analysis::Nonterminal;
use grammar_analysis::graph::{Graph, components};
use grammar_syntax::{SyntaxKind, name_value};

use super::{Checker, Code, Diagnostic, Subject};
use crate::{Role, wording};

pub(super) fn check(checker: &mut Checker) {
    let (grammar, map) = (checker.grammar, &checker.model.map);
    let usefulness = checker.model.analysis().usefulness();
    let mut is_seen: Vec<_> = (0..grammar.nonterminal_bound())
        .map(|it| usefulness.is_reachable(Nonterminal::new(it)))
        .collect();
    if is_seen.iter().all(|&it| it) {
        return;
    }
    let mut uses = Graph::default();
    for head in (0..grammar.nonterminal_bound()).map(Nonterminal::new) {
        let symbols = grammar.alternatives(head).iter().flat_map(|&it| grammar.body(it));
        uses.push(symbols.filter_map(|it| it.nonterminal()).map(|it| it.index() as u32));
    }
    let mut claim = |top: Nonterminal| {
        let mut claimed = Vec::new();
        let mut pending = vec![top.index()];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_seen[index], true) {
                claimed.push(Nonterminal::new(index));
                pending.extend(uses[index].iter().map(|&it| it as usize));
            }
        }
        claimed.retain(|&it| !grammar.is_helper(it));
        claimed
    };
    excused(checker).into_iter().for_each(|it| drop(claim(it)));

    let components = components(&uses);
    let tops = (0..components.len()).rev().filter_map(|index| components[index].iter().min());
    let diagnostics = tops.filter_map(|&top| {
        let rules = claim(Nonterminal::new(top as usize));
        let (&top, others) = rules.split_first()?;
        let (name, start) =
            (wording::symbol(grammar, top), wording::symbol(grammar, grammar.start()));
        let mut message = format!("{name} cannot be reached from the start symbol {start}");
        if !others.is_empty() {
            let names = others.iter().map(|&it| wording::symbol(grammar, it));
            message += &format!(", and so neither can {}", wording::joined(names, "or"));
        }
        let related = others.iter().map(|&it| (map.definition(it), format!("{name} leads here")));
        let diagnostic = Diagnostic::new(Code::Unreachable, map.definition(top), message)
            .with_all_related(related);
        Some(diagnostic.about(top, Subject::Useless(rules)))
    });
    let diagnostics: Vec<_> = diagnostics.take(super::MOST_DIAGNOSTICS + 1).collect();
    checker.report(diagnostics);
}

/// Rules that are half typed, or that text which could not be read or was set aside refers to.
fn excused(checker: &Checker) -> Vec<Nonterminal> {
    let (map, parse) = (&checker.model.map, checker.document.parse());
    let mut excused: Vec<_> =
        map.rules.iter().filter(|it| it.is_broken).map(|it| it.head).collect();
    let in_rules = map
        .occurrences
        .iter()
        .filter(|it| it.role == Role::Mention && map.rule_at(it.range.start()).is_some());
    excused.extend(in_rules.filter_map(|it| it.symbol.nonterminal()));
    if checker.document.reading_diagnostics().iter().any(|it| it.code == Code::Syntax) {
        let is_unread = |it: &grammar_syntax::ast::Element| match it.kind {
            SyntaxKind::Rule => map.rule_at(it.range.start()).is_none_or(|rule| rule.is_broken),
            kind => matches!(kind, SyntaxKind::Prose | SyntaxKind::Unknown),
        };
        let unread = parse.root().children().filter(is_unread).map(|it| &parse.text()[it.range]);
        let words: rustc_hash::FxHashSet<_> =
            unread.flat_map(str::split_whitespace).map(name_value).collect();
        excused.extend(
            checker.grammar.nonterminals().filter(|&it| words.contains(checker.grammar.name(it))),
        );
    }
    excused
}

#[cfg(test)]
mod tests {
    use crate::testing::check_diagnostics;

    #[test]
    fn blames_the_rule_at_the_top() {
        check_diagnostics(
            "
S -> a
C -> c | c
         ^ duplicate-alternative
B -> C B | b
^ unreachable: `B` cannot be reached from the start symbol `S`, and so neither can `C`
",
        );
    }

    #[test]
    fn a_half_typed_rule_strands_nothing() {
        check_diagnostics(
            "
%notation ebnf
list -> ( item | \"a\"
        ^ syntax: never closed
item -> \"b\" | ε
next item
^^^^ syntax: expected a rule sign
",
        );
    }
}
