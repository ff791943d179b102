//! `shift-reduce` and `reduce-reduce`. Conflicts over the same reductions are one diagnostic,
//! on whatever tokens, in whatever states and for whichever LR methods they occur.

use grammar_analysis::lr::{Action, Conflict, LrTable};
use grammar_analysis::{Grammar, Item, LrMethod, Outcome, Production, TokenSet};
use grammar_syntax::TextRange;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Checker, Code, Diagnostic, Severity, Subject};
use crate::wording::{self, Room};

const MOST_SEARCHED_STATES: usize = 4;
const MOST_SEARCHED_ITEMS: usize = 20;
/// The rivals that are pointed at. Each takes a line of the hover, above its example.
const MOST_PLACES: usize = 2;

/// The conflicts of the strongest method that has any over these reductions.
struct Group<'a> {
    table: &'a LrTable,
    conflicts: Vec<usize>,
    methods: Vec<LrMethod>,
}

impl Group<'_> {
    fn conflicts(&self) -> impl Iterator<Item = &Conflict> {
        self.conflicts.iter().map(|&index| &self.table.conflicts()[index])
    }
}

pub(super) fn check(
    checker: &mut Checker,
    tables: &[(LrMethod, &LrTable)],
    expected: &[(LrMethod, Code)],
) -> Outcome<()> {
    let counts_duplicates = checker.document.format().conventions().counts_duplicates;
    let mut groups = IndexMap::<(Code, Vec<Production>), Group, FxBuildHasher>::default();
    for &(method, table) in tables {
        for (index, conflict) in table.conflicts().iter().enumerate() {
            let reductions = conflict.reductions.iter().copied();
            let reductions = reductions
                .filter(|it| counts_duplicates || !checker.duplicates.contains(it))
                .collect_vec();
            let against_shift = reductions
                .iter()
                .filter(|_| conflict.shifts)
                .map(|&it| (Code::ShiftReduce, vec![it]));
            let among_themselves =
                (reductions.len() > 1).then(|| (Code::ReduceReduce, reductions.clone()));
            for key in against_shift.chain(among_themselves) {
                let group = groups.entry(key).or_insert_with(|| Group {
                    table,
                    conflicts: Vec::new(),
                    methods: vec![method],
                });
                if group.methods[0] == method {
                    group.conflicts.push(index);
                } else if !group.methods.contains(&method) {
                    group.methods.push(method);
                }
            }
        }
    }
    for ((code, reductions), group) in groups.into_iter().take(super::MOST_DIAGNOSTICS + 1) {
        checker.cancel.check()?;
        let is_expected = group.methods.iter().any(|&method| expected.contains(&(method, code)));
        let diagnostic = describe(checker, code, reductions, group);
        checker.report([if is_expected {
            diagnostic.with_severity(Severity::Hint)
        } else {
            diagnostic
        }]);
    }
    Ok(())
}

/// The items of a conflict's state that shift its token.
fn shift_items(model: &crate::Model, table: &LrTable, conflict: &Conflict) -> Vec<Item> {
    let target = table.shift(conflict.state, conflict.token);
    let advanced = target.map_or(&[][..], |it| table.automaton().kernel(it)).iter();
    let mut items: Vec<_> = advanced.map(|&it| Item { dot: it.dot - 1, ..it }).collect();
    items.sort_by_key(|it| {
        (it.dot == 0, model.grammar().is_helper(model.grammar().head(it.production)))
    });
    items
}

fn describe(
    checker: &Checker,
    code: Code,
    reductions: Vec<Production>,
    group: Group,
) -> Diagnostic {
    let (grammar, range) = (checker.grammar, checker.focus(reductions[0]));
    let message = wording::headline(|room| headline(grammar, code, &reductions, &group, room));
    let rivals = match code {
        Code::ShiftReduce => shift_places(checker, &group),
        _ => {
            let place = |&it| (checker.focus(it), "or it can reduce this".to_owned());
            reductions[1..].iter().map(place).collect()
        }
    };
    let elsewhere = rivals.into_iter().filter(|(place, _)| !range.contains_range(*place));
    let diagnostic = Diagnostic::new(code, range, message)
        .with_all_related(elsewhere.unique_by(|(place, _)| *place).take(MOST_PLACES));
    let rule = grammar.owner(grammar.head(reductions[0]));
    diagnostic.about(
        rule,
        Subject::LrConflict { method: group.methods[0], reductions, conflicts: group.conflicts },
    )
}

/// The rule, the parsers, their choice, and the conflicts as Bison counts them.
fn headline(
    grammar: &Grammar,
    code: Code,
    reductions: &[Production],
    group: &Group,
    room: Room,
) -> String {
    let owner = |production| grammar.owner(grammar.head(production));
    let first = reductions[0];
    let rule = match wording::is_part(grammar, first) {
        true => room.symbol(grammar, owner(first)),
        false => room.quoted(&grammar.show_production(first)),
    };
    let reduced = |&production: &Production| {
        let head = grammar.head(production);
        if !wording::is_part(grammar, production) {
            let shown = || room.quoted(&grammar.show_production(production));
            return if production == first { "it".to_owned() } else { shown() };
        }
        let is_left_out =
            grammar.body(production).is_empty() && grammar.alternatives(head).len() > 1;
        let part =
            format!("{}{}", if is_left_out { "an empty " } else { "" }, room.symbol(grammar, head));
        match owner(production) == owner(first) {
            true => part,
            false => format!("{part} in {}", room.symbol(grammar, owner(production))),
        }
    };
    let reduced = room.joined(reductions.iter().map(reduced), "or");
    let tokens: TokenSet = group.conflicts().map(|it| it.token).collect();
    let listed = room.tokens(grammar, &tokens, "or");
    let accepts =
        |it: &Conflict| group.table.actions(it.state, it.token).next() == Some(Action::Accept);
    let (choice, per_cell) = match code {
        Code::ShiftReduce if group.conflicts().all(accepts) => ("or accept".to_owned(), 1),
        Code::ShiftReduce => (format!("or shift {listed}"), 1),
        _ => (format!("before {listed}"), reductions.len() - 1),
    };
    let parsers = wording::joined(group.methods.iter().map(|it| it.title().to_owned()), "and");
    let count = wording::conflicts(group.conflicts.len() * per_cell);
    format!("{rule}: {parsers} can reduce {reduced} {choice} {count}")
}

/// Where the tokens of the conflicts nearest the start are shifted.
fn shift_places(checker: &Checker, group: &Group) -> Vec<(TextRange, String)> {
    let (model, grammar) = (checker.model, checker.grammar);
    let mut states = FxHashSet::default();
    let searched = group.conflicts().take_while(|it| {
        states.insert(it.state);
        states.len() <= MOST_SEARCHED_STATES
    });
    let items = searched.flat_map(|it| shift_items(model, group.table, it));
    let place = |item: Item| {
        let message = match item.production {
            Production::ACCEPT => {
                format!("the input can end after {}", wording::symbol(grammar, grammar.start()))
            }
            _ => {
                format!("{} is shifted here", wording::symbol(grammar, grammar.next_symbol(item)?))
            }
        };
        Some((model.map.item(item), message))
    };
    items.take(MOST_SEARCHED_ITEMS).filter_map(place).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_diagnostics, diagnostics};

    #[test]
    fn the_rule_comes_first_and_each_thing_is_said_once() {
        let found = diagnostics("%parser lalr1\nP -> i E t P | i E t P else P | a\nE -> b\n");
        let [found] = &found[..] else { panic!("{found:?}") };
        assert_eq!(
            found.message.lines().next(),
            Some("`P -> i E t P`: LALR(1) can reduce it or shift `else` (1 conflict)")
        );
        let related: Vec<_> = found.related.iter().map(|it| &it.message).collect();
        assert_eq!(related, ["`else` is shifted here"]);
    }

    #[test]
    fn long_rules_and_many_tokens_fit_in_a_headline() {
        let name = "an_expression_with_a_name_that_goes_on_and_on";
        let operators: Vec<_> = (0..13).map(|index| format!("LONG_OPERATOR_{index}")).collect();
        let text = format!(
            "%parser lalr1\n{name} -> {name} op {name} | n\nop -> {}\n",
            operators.join(" | ")
        );
        let found = diagnostics(&text);
        let headline = found[0].message.lines().next().unwrap();
        assert!(headline.chars().count() <= 160 && found[0].related.len() <= 4, "{found:?}");
        assert!(headline.starts_with(&format!("`{name} ->")), "{headline}");
        assert!(headline.ends_with("`LONG_OPERATOR_0` or 12 more (13 conflicts)"), "{headline}");
    }

    #[test]
    fn two_actions_are_told_apart() {
        check_diagnostics(
            "
%%
s: { f(); } 'a' 'b' | { g(); } 'a' 'c';
   ^^^^^^^^ reduce-reduce: `s`: LALR(1) can reduce `{action 1}` or `{action 2}` before `'a'`
                      -------- or it can reduce this
",
        );
    }

    #[test]
    fn tokens_states_and_methods_share_one_diagnostic() {
        check_diagnostics(
            "
%parser slr1 lr1
E -> E + E | E * E | ( E ) | id
     ^^^^^ shift-reduce: LR(1) and SLR(1) can reduce it or shift `+` or `*` (4 conflicts)
             ^^^^^ shift-reduce
",
        );
    }

    #[test]
    fn the_other_reduction_is_related() {
        check_diagnostics(
            "
%parser lalr1
S -> a A d | b B d | a B f | b A f
A -> c
     ^ reduce-reduce: `A -> c`: LALR(1) can reduce it or `B -> c` before `d` or `f` (2 conflicts)
B -> c
     - or it can reduce this
",
        );
    }

    #[test]
    fn ebnf_and_actions_are_named_as_written() {
        check_diagnostics(
            "
%parser lalr1
S -> x | if S (else S)?
         ^^^^^^^^^^^^^^ shift-reduce: `S -> if S (else S)?`: LALR(1) can reduce it or shift `else`
",
        );
        check_diagnostics(
            "
%%
s: { f(); } 'a' | 'a' 'b';
   ^^^^^^^^ shift-reduce: `s`: LALR(1) can reduce `{action 1}` or shift `'a'`
",
        );
    }

    #[test]
    fn alternatives_that_start_alike_share_their_helpers() {
        check_diagnostics("%parser lalr1\nlist -> item* \"x\" | item* \"y\"\n");
    }
}
