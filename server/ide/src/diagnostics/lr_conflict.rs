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

/// How far a group is searched for the places where its tokens are shifted.
const MOST_SEARCHED_STATES: usize = 4;
const MOST_SEARCHED_ITEMS: usize = 20;
/// The rivals that are pointed at. Each takes a line of the hover, above its example.
const MOST_PLACES: usize = 2;

/// What one diagnostic is about: a reduction against a shift, or reductions against each other.
#[derive(PartialEq, Eq, Hash)]
struct Choice {
    code: Code,
    reductions: Vec<Production>,
}

/// Where a choice comes up.
struct Group<'a> {
    /// The methods that have it, strongest first. Never empty.
    methods: Vec<LrMethod>,
    /// Of the first method. The others are only named.
    table: &'a LrTable,
    /// Indices into that table's conflicts.
    conflicts: Vec<usize>,
}

impl Group<'_> {
    fn conflicts(&self) -> impl Iterator<Item = &Conflict> {
        self.conflicts.iter().map(|&index| &self.table.conflicts()[index])
    }
}

/// `tables` has the strongest first. The kinds of conflict that are `expected` are only hints.
pub(super) fn check(
    checker: &mut Checker,
    tables: &[(LrMethod, &LrTable)],
    expected: &[(LrMethod, Code)],
) -> Outcome<()> {
    for (choice, group) in groups(checker, tables).into_iter().take(super::MOST_DIAGNOSTICS + 1) {
        checker.cancel.check()?;
        let is_expected =
            group.methods.iter().any(|&method| expected.contains(&(method, choice.code)));
        let mut diagnostic = describe(checker, choice, group);
        if is_expected {
            diagnostic = diagnostic.with_severity(Severity::Hint);
        }
        checker.report([diagnostic]);
    }
    Ok(())
}

fn groups<'a>(
    checker: &Checker,
    tables: &[(LrMethod, &'a LrTable)],
) -> IndexMap<Choice, Group<'a>, FxBuildHasher> {
    // A second copy of an alternative has its own diagnostic.
    let counts_duplicates = checker.document.format().conventions().counts_duplicates;
    let is_counted = |it: &Production| counts_duplicates || !checker.duplicates.contains(it);
    let mut groups = IndexMap::default();
    for &(method, table) in tables {
        for (index, conflict) in table.conflicts().iter().enumerate() {
            let mut add = |choice| {
                let group = groups.entry(choice).or_insert_with(|| Group {
                    methods: vec![method],
                    table,
                    conflicts: Vec::new(),
                });
                if group.methods[0] == method {
                    group.conflicts.push(index);
                } else if !group.methods.contains(&method) {
                    group.methods.push(method);
                }
            };
            // One cell may hold several choices: each reduction against the shift, and all of
            // them against each other.
            let reductions = conflict.reductions.iter().copied().filter(is_counted).collect_vec();
            if conflict.shifts {
                for &reduction in &reductions {
                    add(Choice { code: Code::ShiftReduce, reductions: vec![reduction] });
                }
            }
            if reductions.len() > 1 {
                add(Choice { code: Code::ReduceReduce, reductions });
            }
        }
    }
    groups
}

/// The items of a conflict's state that shift its token. Those that the parser is in the middle of
/// come first, and the user's own rules before helpers.
fn shift_items(grammar: &Grammar, table: &LrTable, conflict: &Conflict) -> Vec<Item> {
    let Some(target) = table.shift(conflict.state, conflict.token) else { return Vec::new() };
    // The target's kernel is just these items, one step on, so no closure is needed.
    let advanced = table.automaton().kernel(target).iter();
    let mut items: Vec<_> = advanced.map(|&it| Item { dot: it.dot - 1, ..it }).collect();
    items.sort_by_key(|it| (it.dot == 0, grammar.is_helper(grammar.head(it.production))));
    items
}

fn describe(checker: &Checker, choice: Choice, group: Group) -> Diagnostic {
    let Choice { code, reductions } = choice;
    let grammar = checker.grammar;
    let range = checker.focus(reductions[0]);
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
    let first = reductions[0];
    let rule = if wording::is_part(grammar, first) {
        room.symbol(grammar, grammar.owner(grammar.head(first)))
    } else {
        room.quoted(&grammar.show_production(first))
    };
    let reduced = reductions.iter().map(|&it| reduction_name(grammar, it, first, room));
    let reduced = room.joined(reduced, "or");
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

/// What is reduced, in a headline that has opened with `first` or with its rule. A part of a rule,
/// such as a group or an action, is named as the user wrote it.
fn reduction_name(
    grammar: &Grammar,
    production: Production,
    first: Production,
    room: Room,
) -> String {
    if !wording::is_part(grammar, production) {
        if production == first {
            return "it".to_owned();
        }
        return room.quoted(&grammar.show_production(production));
    }
    let head = grammar.head(production);
    let is_left_out = grammar.body(production).is_empty() && grammar.alternatives(head).len() > 1;
    let article = if is_left_out { "an empty " } else { "" };
    let part = format!("{article}{}", room.symbol(grammar, head));
    let owner = grammar.owner(head);
    if owner == grammar.owner(grammar.head(first)) {
        part
    } else {
        format!("{part} in {}", room.symbol(grammar, owner))
    }
}

/// Where the tokens of the conflicts nearest the start are shifted.
fn shift_places(checker: &Checker, group: &Group) -> Vec<(TextRange, String)> {
    let Checker { model, grammar, .. } = *checker;
    let mut states = FxHashSet::default();
    let searched = group.conflicts().take_while(|it| {
        states.insert(it.state);
        states.len() <= MOST_SEARCHED_STATES
    });
    let items = searched.flat_map(|it| shift_items(grammar, group.table, it));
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
