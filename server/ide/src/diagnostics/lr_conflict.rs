//! `shift-reduce` and `reduce-reduce`. Conflicts over the same reductions are one diagnostic,
//! on whatever tokens, in whatever states and for whichever LR methods they occur.

use grammar_analysis::lr::{Conflict, LrTable};
use grammar_analysis::{Item, LrMethod, Outcome, Production, Symbol, TokenSet};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Checker, Code, Diagnostic, Severity, Subject};
use crate::wording;

const MOST_PATH_SYMBOLS: usize = 24;
const MOST_SEARCHED_STATES: usize = 4;

/// The conflicts of the strongest method that has any over these reductions.
struct Group<'a> {
    table: &'a LrTable,
    conflicts: Vec<usize>,
    methods: Vec<LrMethod>,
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
    let (model, grammar, table) = (checker.model, checker.grammar, group.table);
    let conflicts = || group.conflicts.iter().map(|&index| &table.conflicts()[index]);
    let nearest = &table.conflicts()[group.conflicts[0]];
    let tokens: TokenSet = conflicts().map(|it| it.token).collect();
    let parsers = wording::joined(group.methods.iter().map(|it| it.title().to_owned()), "or");
    let reduced =
        wording::joined(reductions.iter().map(|&it| wording::production(grammar, it)), "or");
    let mut shifts = Vec::new();
    if code == Code::ShiftReduce {
        let mut states = FxHashMap::default();
        let searched = conflicts().take_while(|it| {
            states.insert(it.state, ());
            states.len() <= MOST_SEARCHED_STATES
        });
        shifts.extend(searched.flat_map(|it| shift_items(model, table, it)).unique().take(20));
    }
    let accepts = shifts.first().is_some_and(|it| it.production == Production::ACCEPT);
    let choice = match code {
        Code::ShiftReduce if accepts => format!("either accept or reduce {reduced}"),
        Code::ShiftReduce => format!("either shift or reduce {reduced}"),
        _ => format!("reduce {reduced}"),
    };
    let mut message =
        format!("on {}, an {parsers} parser can {choice}", wording::tokens(grammar, &tokens, "or"));
    message += &format!("\nafter:  {}", way_there(checker, &table.path_to(nearest.state), nearest));
    for &production in reductions.iter().take(4) {
        let item = Item { production, dot: grammar.body(production).len() as u32 };
        message += &format!("\nreduce: {}", grammar.show_item(item));
    }
    message.extend(shifts.first().map(|&item| {
        format!("\n{} {}", if accepts { "accept:" } else { "shift: " }, grammar.show_item(item))
    }));

    let shifted = shifts.iter().filter_map(|&item| {
        let message = match item.production {
            Production::ACCEPT => {
                format!("the input can end after {}", wording::symbol(grammar, grammar.start()))
            }
            it => format!(
                "{} can be shifted here, for {}",
                wording::symbol(grammar, grammar.next_symbol(item)?),
                wording::production(grammar, it)
            ),
        };
        Some((model.map.item(item), message))
    });
    let rivals = reductions[1..].iter().map(|&it| {
        (checker.focus(it), format!("{} can be reduced as well", wording::production(grammar, it)))
    });
    let diagnostic = Diagnostic::new(code, checker.focus(reductions[0]), message)
        .with_all_related(shifted.chain(rivals));
    let rule = grammar.owner(grammar.head(reductions[0]));
    diagnostic.about(
        rule,
        Subject::LrConflict { method: group.methods[0], reductions, conflicts: group.conflicts },
    )
}

fn way_there(checker: &Checker, path: &[Symbol], conflict: &Conflict) -> String {
    let hidden = path.len().saturating_sub(MOST_PATH_SYMBOLS);
    let labels = path[hidden..].iter().map(|&it| checker.grammar.label(it));
    (hidden > 0)
        .then_some("…")
        .into_iter()
        .chain(labels)
        .chain(["•", checker.grammar.label(conflict.token)])
        .join(" ")
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_diagnostics, diagnostics};

    #[test]
    fn shows_both_items_and_a_way_there() {
        let found = diagnostics("%parser lalr1\nP -> i E t P | i E t P else P | a\nE -> b\n");
        assert_eq!(
            found.iter().map(|it| &*it.message).collect::<Vec<_>>(),
            ["on `else`, an LALR(1) parser can either shift or reduce `P -> i E t P`\n\
              after:  i E t P • else\n\
              reduce: P -> i E t P •\n\
              shift:  P -> i E t P • else P"]
        );
    }

    #[test]
    fn tokens_states_and_methods_share_one_diagnostic() {
        check_diagnostics(
            "
%parser slr1 lr1
E -> E + E | E * E | ( E ) | id
     ^^^^^ shift-reduce: on `+` or `*`, an LR(1) or SLR(1) parser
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
     ^ reduce-reduce: on `d` or `f`, an LALR(1) parser can reduce `A -> c` or `B -> c`
B -> c
     - `B -> c` can be reduced as well
",
        );
    }

    #[test]
    fn ebnf_and_actions_are_named_as_written() {
        check_diagnostics(
            "
%parser lalr1
list -> item* item
        ^^^^^ shift-reduce: reduce an empty `item*` in `list`
",
        );
        check_diagnostics(
            "
%%
s: { f(); } 'a' | 'a' 'b';
   ^^^^^^^^ shift-reduce: reduce the action `{…}` in `s`
",
        );
    }

    #[test]
    fn alternatives_that_start_alike_share_their_helpers() {
        check_diagnostics("%parser lalr1\nlist -> item* \"x\" | item* \"y\"\n");
    }
}
