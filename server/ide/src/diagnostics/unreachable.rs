//! `unreachable`: a rule that the start symbol does not lead to. Only the rules at the top are
//! blamed; those that only they lead to are named in the message.

mod likely_start;

use std::cmp::Reverse;

use grammar_analysis::graph::{Graph, components};
use grammar_analysis::{Grammar, Nonterminal};
use grammar_syntax::{SyntaxKind, name_value};
use itertools::Itertools;

use super::{Checker, Code, Diagnostic, Subject};
use crate::{Fix, Role, wording};
use likely_start::LikelyStart;

pub(super) fn check(checker: &mut Checker) {
    let grammar = checker.grammar;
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
    for rule in excused(checker) {
        claim(grammar, &uses, &mut is_seen, rule);
    }

    // Each group of rules that lead to one another and that no other leads to, with all it leads to.
    // A component comes after those that it leads to, so going backwards meets the tops first.
    let components = components(&uses);
    let mut stranded = Vec::new();
    for index in (0..components.len()).rev() {
        let group = components[index].iter().map(|&it| Nonterminal::new(it as usize));
        let Some(top) = group.clone().min() else { continue };
        let rules = claim(grammar, &uses, &mut is_seen, top);
        if !rules.is_empty() {
            stranded.push(Stranded { group: group.collect(), rules });
        }
    }
    let largest_first = stranded.iter().sorted_by_key(|it| Reverse(it.rules.len()));
    let groups = largest_first.map(|it| it.group.clone()).collect_vec();
    let start = if groups.is_empty() { None } else { likely_start::find(checker, &uses, &groups) };
    let shown = stranded.into_iter().take(super::MOST_DIAGNOSTICS + 1);
    let diagnostics = shown.map(|it| describe(checker, it.rules, start.as_ref())).collect_vec();
    checker.report(diagnostics);
}

struct Stranded {
    /// The rules at the top, which lead to one another.
    group: Vec<Nonterminal>,
    /// All that they lead to. The one that is blamed is first.
    rules: Vec<Nonterminal>,
}

/// The user's rules that `top` leads to and that nothing has claimed before, with `top` first.
fn claim(
    grammar: &Grammar,
    uses: &Graph,
    is_seen: &mut [bool],
    top: Nonterminal,
) -> Vec<Nonterminal> {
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
}

fn describe(checker: &Checker, rules: Vec<Nonterminal>, start: Option<&LikelyStart>) -> Diagnostic {
    let grammar = checker.grammar;
    let map = &checker.model.map;
    let top = rules[0];
    let others = &rules[1..];
    let message = wording::headline(|room| {
        let name = room.symbol(grammar, top);
        let start = room.symbol(grammar, grammar.start());
        let message = format!("{name} cannot be reached from the start symbol {start}");
        match room.joined(others.iter().map(|&it| room.symbol(grammar, it)), "or") {
            names if names.is_empty() => message,
            names => format!("{message}, and so neither can {names}"),
        }
    });
    let leads_here = format!("{} leads here", wording::symbol(grammar, top));
    let related = others.iter().map(|&it| (map.definition(it), leads_here.clone()));
    let mut diagnostic =
        Diagnostic::new(Code::Unreachable, map.definition(top), message).with_all_related(related);
    let Some(start) = start.filter(|it| it.is_evident || rules.contains(&it.rule)) else {
        // A rule with a family of its own may be where another kind of input starts.
        if !others.is_empty() {
            diagnostic.fixes.extend(add_entry_point(checker, top));
        }
        return diagnostic.about(top, Subject::Useless(rules));
    };
    let name = wording::symbol(grammar, start.rule);
    let title = format!("Make {name} the start symbol with `%start`");
    let diagnostic = diagnostic.with_fix(title, vec![start.edit.clone()]);
    if !start.is_evident {
        return diagnostic.about(top, Subject::Useless(rules));
    }
    // With no subject, no fix deletes the rules.
    diagnostic
        .with_help(&format!("{name} looks like the start symbol; name it with `%start`"))
        .about(top, Subject::Text)
}

fn add_entry_point(checker: &Checker, rule: Nonterminal) -> Option<Fix> {
    let Checker { document, grammar, .. } = *checker;
    let starts = checker.model.starts().into_iter().chain([rule]);
    let names = starts.map(|start| grammar.name(start)).collect_vec();
    let edits = document.format().printing()?.name_entry_points(document.parse(), &names)?;
    let title =
        format!("Make {} another entry point with `%start`", wording::symbol(grammar, rule));
    Some(Fix { title, edits })
}

/// Rules that are half typed, or that text which could not be read or was set aside refers to.
fn excused(checker: &Checker) -> Vec<Nonterminal> {
    let map = &checker.model.map;
    let parse = checker.document.parse();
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
    use crate::Subject;
    use crate::testing::{check_diagnostics, check_fix, diagnostics};

    #[test]
    fn where_tokens_come_first_the_fix_is_a_start_symbol_and_no_deletion() {
        let rules =
            "D -> 0 | 1\nN -> D | D N\nE -> N | ( L )\nL -> E | E , L\nunused -> D\nP -> L .\n";
        check_fix(rules, "Make `P` the start symbol", &format!("%start P\n{rules}"));
        let unreachable =
            diagnostics(rules).into_iter().filter(|it| it.code.key() == "unreachable");
        let offers = unreachable.map(|it| (it.fixes.len(), it.subject)).collect::<Vec<_>>();
        assert_eq!(offers, [(1, Subject::Text), (1, Subject::Text)]);
    }

    #[test]
    fn a_name_chooses_among_rules_that_lead_to_one_another() {
        let rules = "%%\nd: '0';\ne: d | b;\nb: '{' program '}';\nprogram: e | program e;\n";
        check_fix(rules, "Make `program`", &format!("%start program\n{rules}"));
    }

    #[test]
    fn a_leftover_rule_can_still_be_deleted_and_a_chosen_start_stays() {
        let found = diagnostics("S -> a\nU -> S b\n");
        assert!(matches!(found[0].subject, Subject::Useless(_)) && found[0].fixes.len() == 1);
        assert!(diagnostics("%start S\nS -> a\nU -> S b\n")[0].fixes.is_empty());
    }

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
