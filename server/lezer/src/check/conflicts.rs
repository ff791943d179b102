//! `shift-reduce` and `reduce-reduce`. Conflicts over the same written alternatives are one
//! diagnostic, on whatever tokens, in whatever states and however they were multiplied out.

use grammar_analysis::{Item, LrMethod, Production, TokenSet};
use grammar_model::{Code, Diagnostic, Severity, Subject, wording};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Checker;
use crate::build::States;
use crate::lr::{Clash, Rival};

/// How many of a group's conflicts are searched for the items that shift.
const MOST_SEARCHED: usize = 64;

/// The rivals that are pointed at. Each takes a line of the hover, above its example.
const MOST_PLACES: usize = 3;

/// The conflicts of one diagnostic.
pub struct ConflictGroup<'a> {
    pub checker: Checker<'a>,
    pub states: &'a States,
    /// Indices into the clashes. The one nearest the start is first.
    pub members: Vec<usize>,
}

/// The productions that a conflict reduces, in file order.
fn reductions(checker: Checker, clash: &Clash) -> Vec<Production> {
    let rival = clash.rival.reduction();
    let place = |&it: &Production| (checker.model.map.production(it).focus.start(), it);
    rival.into_iter().chain([clash.reduction]).sorted_by_key(place).collect()
}

impl<'a> ConflictGroup<'a> {
    pub fn all(checker: Checker<'a>, states: &'a States) -> Vec<Self> {
        let written = |it| (checker.grammar().head(it), checker.model.map.production(it).focus);
        let mut groups = IndexMap::<_, Vec<usize>, FxBuildHasher>::default();
        for (index, clash) in states.actions.clashes.iter().enumerate() {
            let key = reductions(checker, clash).into_iter().map(written).collect_vec();
            groups.entry(key).or_default().push(index);
        }
        groups.into_values().map(|members| Self { checker, states, members }).collect()
    }

    pub fn nearest(&self) -> &Clash {
        &self.states.actions.clashes[self.members[0]]
    }

    /// One against a shift, or else two in file order.
    pub fn reductions(&self) -> Vec<Production> {
        reductions(self.checker, self.nearest())
    }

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

    pub(super) fn diagnostic(&self) -> Diagnostic {
        let checker = self.checker;
        let nearest = self.nearest();
        let grammar = checker.grammar();
        let map = &checker.model.map;
        let reduced = self.reductions();
        let shifts = self.clashes().take(MOST_SEARCHED).flat_map(|clash| self.shift_items(clash));
        let shifts = shifts.unique_by(|&item| map.item(item)).collect_vec();
        let tokens: TokenSet = self.clashes().map(|clash| clash.token).collect();
        let rule = |production| checker.rule(grammar.head(production));
        let message = wording::headline(|room| {
            let own = room.quoted(&grammar.show_production(reduced[0]));
            let tokens = room.tokens(grammar, &tokens, "or");
            let own = if checker.is_repeat(reduced[0]) { rule(reduced[0]) } else { own };
            match reduced[..] {
                [_, rival] => format!("{own} and {} can both end before {tokens}", rule(rival)),
                _ => {
                    let rivals =
                        room.joined(shifts.iter().map(|item| rule(item.production)).unique(), "or");
                    format!("{own} can end before {tokens}, or {rivals} can go on")
                }
            }
        });
        let way = checker.way_to(&self.states.automaton, nearest.state);
        let message = format!(
            "{message}\nafter: {way} {}\nhelp: rank one with a `!` marker, or let the parser try both with `~` markers",
            grammar.label(nearest.token)
        );
        let shifted = shifts.iter().filter_map(|&item| {
            let token = checker.symbol(grammar.next_symbol(item)?);
            Some((map.item(item), format!("{} can go on with {token} here", rule(item.production))))
        });
        let rivals = reduced[1..]
            .iter()
            .map(|&it| (map.production(it).focus, format!("{} can end here", rule(it))));
        let code = if reduced.len() > 1 { Code::ReduceReduce } else { Code::ShiftReduce };
        let mut diagnostic = Diagnostic::new(code, map.production(reduced[0]).focus, message)
            .with_severity(Severity::Error);
        for &production in &reduced {
            diagnostic = checker.with_instance(diagnostic, grammar.head(production));
        }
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
        diagnostic.with_all_related(shifted.chain(rivals).take(MOST_PLACES)).about(owner, subject)
    }
}
