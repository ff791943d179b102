//! `shift-reduce` and `reduce-reduce`. Conflicts over the same written alternatives are one
//! diagnostic, on whatever tokens, in whatever states and however they were multiplied out.

use grammar_analysis::{Item, LrMethod, Production, TokenSet};
use grammar_model::{Code, Diagnostic, MOST_DIAGNOSTICS, Severity, Subject, wording};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Checker;
use crate::lezer::build::States;
use crate::lezer::lr::{Clash, Rival};

/// How many of a group's conflicts are searched for the items that shift.
const MOST_SEARCHED: usize = 64;

/// The conflicts of one diagnostic.
pub struct ConflictGroup<'a> {
    pub checker: Checker<'a>,
    pub states: &'a States,
    /// Indices into the clashes. The one nearest the start is first.
    pub members: &'a [usize],
}

/// The productions that a conflict reduces, in file order.
fn reductions(checker: Checker, clash: &Clash) -> Vec<Production> {
    let rival = if let Rival::Reduce(production) = clash.rival { Some(production) } else { None };
    let place = |&it: &Production| (checker.model.map.production(it).focus.start(), it);
    rival.into_iter().chain([clash.reduction]).sorted_by_key(place).collect()
}

pub(super) fn describe(checker: Checker, states: &States) -> Vec<Diagnostic> {
    let written = |it| (checker.grammar().head(it), checker.model.map.production(it).focus);
    let mut groups = IndexMap::<_, Vec<usize>, FxBuildHasher>::default();
    for (index, clash) in states.actions.clashes.iter().enumerate() {
        let key = reductions(checker, clash).into_iter().map(written).collect_vec();
        groups.entry(key).or_default().push(index);
    }
    let groups = groups.values().take(MOST_DIAGNOSTICS + 1);
    groups.map(|members| ConflictGroup { checker, states, members }.diagnostic()).collect()
}

impl ConflictGroup<'_> {
    pub fn clashes(&self) -> impl Iterator<Item = &Clash> + Clone {
        self.members.iter().map(|&index| &self.states.actions.clashes[index])
    }

    /// The items that shift a conflict's token, the kernel's first.
    pub fn shift_items(&self, clash: &Clash) -> Vec<Item> {
        let marked = self.checker.plain.rules.marked();
        match clash.rival {
            Rival::Shift => {
                self.states.automaton.items_before(marked, clash.state, clash.token.into())
            }
            Rival::Reduce(_) => Vec::new(),
        }
    }

    fn diagnostic(&self) -> Diagnostic {
        let (checker, nearest) = (self.checker, &self.states.actions.clashes[self.members[0]]);
        let (grammar, map, marked) =
            (checker.grammar(), &checker.model.map, checker.plain.rules.marked());
        let reduced = reductions(checker, nearest);
        let shifts = self.clashes().take(MOST_SEARCHED).flat_map(|clash| self.shift_items(clash));
        let shifts = shifts.unique_by(|&item| map.item(item)).collect_vec();
        let tokens: TokenSet = self.clashes().map(|clash| clash.token).collect();
        let tokens = wording::tokens(grammar, &tokens, "or");
        let rule = |production| checker.rule(grammar.head(production));

        let (code, mut message) = if let [first, second] = reduced[..] {
            let (first, second) = (rule(first), rule(second));
            let both = if first == second {
                format!("{first} can end in two ways")
            } else {
                format!("{first} and {second} can both end")
            };
            (Code::ReduceReduce, format!("{both} before {tokens}, and no marker decides"))
        } else {
            let rivals =
                wording::joined(shifts.iter().map(|item| rule(item.production)).unique(), "or");
            let own = rule(reduced[0]);
            let choice = if rivals == own {
                "or go on".to_owned()
            } else {
                format!("or {rivals} can go on")
            };
            (
                Code::ShiftReduce,
                format!("{own} can end before {tokens}, {choice}, and no marker decides"),
            )
        };
        let way = checker.way_to(&self.states.automaton, nearest.state);
        message += &format!("\nafter:  {way} {}", grammar.label(nearest.token));
        message.extend(
            reduced.iter().map(|&it| format!("\nreduce: {}", grammar.show_item(marked.end(it)))),
        );
        message
            .extend(shifts.first().map(|&item| format!("\nshift:  {}", grammar.show_item(item))));

        let shifted = shifts.iter().filter_map(|&item| {
            let token = checker.symbol(grammar.next_symbol(item)?);
            Some((map.item(item), format!("{} can go on with {token} here", rule(item.production))))
        });
        let rivals = reduced[1..]
            .iter()
            .map(|&it| (map.production(it).focus, format!("{} can end here", rule(it))));
        let diagnostic = Diagnostic::new(code, map.production(reduced[0]).focus, message)
            .with_severity(Severity::Error);
        let diagnostic = reduced.iter().fold(diagnostic, |diagnostic, &it| {
            checker.with_instance(diagnostic, grammar.head(it))
        });
        // A counterexample is searched among the conflicts over exactly these productions.
        let is_like_nearest =
            |&index: &usize| reductions(checker, &self.states.actions.clashes[index]) == reduced;
        let conflicts = self.members.iter().copied().filter(is_like_nearest).collect();
        let owner = grammar.owner(grammar.head(reduced[0]));
        let subject = Subject::LrConflict {
            method: LrMethod::Lr1,
            reductions: reduced.iter().copied().sorted().collect(),
            conflicts,
        };
        diagnostic.with_all_related(shifted.chain(rivals)).about(owner, subject)
    }
}
