//! The search for one warning's cures. It takes a proposed step, reads and analyses the text that
//! this gives, and proposes further steps for whatever is left of the conflict, cheapest path first.
//! Only a path that removes the conflict pays for the full safety check.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::rc::Rc;

use grammar_analysis::{LrMethod, Method, Outcome, Stopped};
use grammar_seam::SourceFile;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::base::{Attempt, Context, Plan, Refusal, compose, refuse};
use crate::check::{
    Goal, Grouping, Loss, Problems, check_parser, read_again, same_language, updated_expectations,
};
use crate::conflicts::{Mark, Tally, Target, cells_of};
use crate::propose::{Effect, Step, ll1_proposals, lr_proposals, textbook_steps};
use crate::rank::{Cure, Found, Means, Obstacle};

/// One warning may try this many texts divided by the grammar's items, since each trial analyses the
/// whole grammar, but within the bounds below.
const ITEMS_ANALYSED: usize = 40_000;
const FEWEST_TRIALS: usize = 8;
const MOST_TRIALS: usize = 60;
/// The full check of a path costs about as much as this many trials.
const TRIALS_PER_CHECK: usize = 3;
const MOST_STEPS: usize = 3;
/// More would only lengthen the menu.
const MOST_CURES: usize = 3;
/// A path that adds more items to the grammar than this is no small edit.
const MOST_GROWTH: usize = 240;

/// A text that some steps lead to.
struct Node {
    parent: Option<Rc<Node>>,
    step: Step,
    plan: Plan,
    file: SourceFile,
    /// The cost from which its proposals count.
    cost: usize,
    /// How many problems still keep the goal from being met.
    residue: usize,
}

impl Node {
    /// From the first step to this one.
    fn path(&self) -> Vec<&Node> {
        let mut path = std::iter::successors(Some(self), |it| it.parent.as_deref()).collect_vec();
        path.reverse();
        path
    }
}

/// A step that is yet to be tried.
struct Proposal {
    /// `None` for the first step of a path.
    parent: Option<Rc<Node>>,
    step: Step,
}

impl Proposal {
    /// Of the path that it would end.
    fn length(&self) -> usize {
        self.parent.as_ref().map_or(0, |parent| parent.path().len()) + 1
    }
}

pub(super) struct Search<'a> {
    root: Context<'a>,
    target: &'a Target,
    goal: Goal,
    loss: &'a Loss,
    /// By cost, and then in the order proposed.
    pending: BTreeMap<(usize, usize), Proposal>,
    proposed: usize,
    seen: FxHashSet<u64>,
    trials_left: usize,
    /// The length of the shortest path that has cured the conflict.
    enough_steps: usize,
    found: Found,
}

impl<'a> Search<'a> {
    pub fn new(root: Context<'a>, target: &'a Target, loss: &'a Loss) -> Outcome<Self> {
        let trials = ITEMS_ANALYSED / root.model.grammar().item_bound();
        Ok(Self {
            root,
            target,
            goal: Goal::new(root, target.method(), target.marks(root)?)?,
            loss,
            pending: BTreeMap::new(),
            proposed: 0,
            seen: FxHashSet::default(),
            trials_left: trials.clamp(FEWEST_TRIALS, MOST_TRIALS),
            enough_steps: MOST_STEPS,
            found: Found::default(),
        })
    }

    pub fn run(mut self) -> Outcome<Found> {
        let textbook = textbook_steps(self.root, self.target);
        let first_steps = textbook.iter().cloned().chain(self.first_steps()?).unique().collect();
        self.propose(None, first_steps);
        while let Some(((cost, _), proposal)) = self.pending.pop_first() {
            if self.trials_left == 0 || self.found.cures.len() >= MOST_CURES {
                break;
            }
            if !self.is_worth_trying(&proposal) {
                continue;
            }
            self.root.cancel.check()?;
            let step = proposal.step.clone();
            let is_first = proposal.parent.is_none();
            let is_textbook = is_first && textbook.contains(&step);
            match self.take(proposal, cost, is_textbook) {
                Err(Refusal::Cancelled) => return Err(Stopped::Cancelled),
                Err(Refusal::Because(reason))
                    if is_textbook || is_first && names_a_cause(&step) =>
                {
                    let phrase = step.phrase(self.root);
                    self.found.obstacles.push(Obstacle { phrase, reason, kind: step.as_kind() });
                }
                _ => {}
            }
        }
        Ok(self.found)
    }

    /// Once there is a cure, other paths of several steps are mostly detours to the same grammar.
    /// But precedence and levels are two real answers to one conflict.
    fn is_worth_trying(&self, proposal: &Proposal) -> bool {
        let length = proposal.length();
        let has_cure =
            self.found.cures.iter().any(|cure| !cure.is_lossy() && cure.phrases.len() > 1);
        let is_answer =
            matches!(proposal.step, Step::Precedence(_) | Step::Levels(_) | Step::MatchedOpen(_));
        length <= self.enough_steps && (length == 1 || is_answer || !has_cure)
    }

    fn first_steps(&self) -> Outcome<Vec<Step>> {
        let Method::Lr(method) = self.target.method() else {
            return ll1_proposals(self.root, &self.target.marks(self.root)?);
        };
        let cells = self.target.cells(self.root)?;
        // Merging states can make a reduce/reduce conflict, but never one with a shift.
        let may_be_merged = method == LrMethod::Lalr1 && cells.iter().all(|cell| !cell.shifts);
        let steps = lr_proposals(self.root, method, &cells, true)?;
        Ok(may_be_merged.then_some(Step::Ielr).into_iter().chain(steps).collect())
    }

    /// A step costs its place among its parent's proposals, on top of the parent's cost.
    fn propose(&mut self, parent: Option<Rc<Node>>, steps: Vec<Step>) {
        let base = parent.as_ref().map_or(0, |parent| parent.cost);
        for (cost, step) in (base + 1..).zip(steps) {
            self.proposed += 1;
            self.pending.insert((cost, self.proposed), Proposal { parent: parent.clone(), step });
        }
    }

    fn context_at<'n>(&self, node: Option<&'n Node>) -> Attempt<Context<'n>>
    where
        'a: 'n,
    {
        node.map_or(Ok(self.root), |node| self.root.on(&node.file))
    }

    /// Tries one step. If the conflict is gone after it, its path is checked and kept as a cure.
    /// Otherwise further steps are proposed from the text that it gives.
    fn take(&mut self, proposal: Proposal, cost: usize, is_textbook: bool) -> Attempt<()> {
        let length = proposal.length();
        let Proposal { parent, step } = proposal;
        let before = self.context_at(parent.as_deref())?;
        let mut plan = step.plan(before)?;
        if plan.edits.is_empty() {
            return Ok(());
        }
        let file = read_again(before, &mut plan)?;
        let after = self.root.on(&file)?;
        let size = |context: Context| context.model.grammar().item_bound();
        let is_new = self.seen.insert(FxBuildHasher.hash_one(file.text()));
        let is_too_large = !is_textbook && size(after) > size(self.root) + MOST_GROWTH;
        if !is_new || is_too_large {
            return Ok(());
        }

        self.trials_left -= 1;
        let method =
            if step == Step::Ielr { Method::Lr(after.lr_method()) } else { self.target.method() };
        let problems = Problems::new(after, method)?;
        let residue = self.goal.residue(&problems);
        let is_cure = self.goal.is_met(&problems);
        // A textbook takes its step even where that brings out the next conflict.
        let is_textbook_answer = is_textbook
            && self.goal.is_displaced(&problems)
            && (problems.count <= self.goal.before.count
                || matches!(self.target, Target::LeftRecursion(_)));
        let goes_on = !is_cure && step != Step::Ielr && length < self.enough_steps;
        let next_steps = if goes_on { next_steps(after, method, &residue)? } else { Vec::new() };

        // A step that leaves less of the conflict is followed up at once.
        let cost = match &parent {
            Some(parent) if residue.len() < parent.residue => parent.cost,
            None if residue.len() < self.goal.size() => 0,
            _ => cost,
        };
        let node = Rc::new(Node { parent, step, plan, file, cost, residue: residue.len() });
        self.propose(Some(node.clone()), next_steps);
        if is_cure || is_textbook_answer {
            self.trials_left = self.trials_left.saturating_sub(TRIALS_PER_CHECK);
            let cure = self.checked(&node, is_textbook)?;
            if is_cure && !cure.is_lossy() {
                self.enough_steps = self.enough_steps.min(cure.phrases.len());
            }
            self.found.cures.push(cure);
        }
        Ok(())
    }

    fn checked(&self, last: &Node, is_textbook: bool) -> Attempt<Cure> {
        let path = last.path();
        let after = self.root.on(&last.file)?;
        let effect = path.iter().map(|node| node.step.effect()).max().unwrap_or(Effect::None);
        let left = Tally::new(after)?;
        let is_top_down = self.target.method().lr().is_none();
        if is_top_down && !is_textbook && left.bottom_up() > Tally::new(self.root)?.bottom_up() {
            return refuse("it would add LR conflicts");
        }
        if !is_top_down || !is_textbook && self.root.is_checked_bottom_up() {
            let regroups = is_top_down || effect == Effect::Associativity;
            let grouping = if regroups { Grouping::MayChange } else { Grouping::MustStay };
            check_parser(self.root, after, grouping)?;
        }

        // Each step must keep the language. Levels must also keep the declared grouping, which the
        // check above leaves out if the path as a whole may regroup.
        let mut edits = Vec::new();
        let mut phrases = Vec::new();
        for node in &path {
            let before = self.context_at(node.parent.as_deref())?;
            let after = self.root.on(&node.file)?;
            same_language(before, &node.plan, after.model)?;
            if node.step.effect() == Effect::Levels && (is_top_down || effect != Effect::Levels) {
                check_parser(before, after, Grouping::MustStay)?;
            }
            edits = compose(&edits, before.file.text(), &node.plan.edits);
            phrases.push(node.step.phrase(before));
        }
        let expectations = updated_expectations(self.root, after)?;
        let first = path[0];
        Ok(Cure {
            edits: compose(&edits, after.file.text(), &expectations),
            phrases,
            effect,
            drops_precedence: is_textbook && has_precedence(self.root, &first.plan),
            still_rejects: self.loss.remaining(self.root, after)?,
            is_hurried: false,
            left,
            means: match first.step {
                Step::Ielr => Means::Table,
                Step::Precedence(_) if path.len() == 1 => Means::Precedence,
                _ => Means::Rewrite,
            },
            kind: last.step.as_kind(),
        })
    }
}

/// Whether the step is only proposed where its fault is there, so that a refusal is worth showing.
fn names_a_cause(step: &Step) -> bool {
    matches!(
        step,
        Step::Precedence(_)
            | Step::Levels(_)
            | Step::MatchedOpen(_)
            | Step::RemoveDerived(_)
            | Step::Unjoin(_)
            | Step::Flatten { .. }
            | Step::ShareAction(_)
    )
}

fn has_precedence(context: Context, plan: &Plan) -> bool {
    let grammar = context.model.grammar();
    let mut changed = plan.changed.iter().flat_map(|&rule| grammar.alternatives(rule));
    changed.any(|&production| grammar.production_precedence(production).is_some())
}

fn next_steps(context: Context, method: Method, residue: &FxHashSet<Mark>) -> Outcome<Vec<Step>> {
    match method.lr() {
        Some(method) => lr_proposals(context, method, &cells_of(context, method, residue)?, false),
        None => ll1_proposals(context, residue),
    }
}
