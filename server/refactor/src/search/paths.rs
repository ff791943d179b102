//! The search for one warning's cures. It takes a proposed step, reads and analyses the text that
//! this gives, and proposes further steps for whatever is left of the conflict, cheapest path first.
//! Only a path that removes the conflict pays for the full safety check.

use std::collections::BTreeMap;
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

/// A warning's budget is in items analysed, within these bounds on the number of texts tried.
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

/// A step, and the node that it is to follow.
type Proposal = (Option<Rc<Node>>, Step);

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
        while let Some(((cost, _), (parent, step))) = self.pending.pop_first() {
            let length = parent.as_ref().map_or(0, |parent| parent.path().len()) + 1;
            if self.trials_left == 0 || self.found.cures.len() >= MOST_CURES {
                break;
            } else if !self.is_worth_trying(&step, length) {
                continue;
            }
            self.root.cancel.check()?;
            let is_textbook = parent.is_none() && textbook.contains(&step);
            let first = parent.is_none().then(|| step.clone());
            match (self.take(parent, step, cost, is_textbook), first) {
                (Err(Refusal::Cancelled), _) => return Err(Stopped::Cancelled),
                (Err(Refusal::Because(reason)), Some(step))
                    if is_textbook || names_a_cause(&step) =>
                {
                    let (phrase, kind) = (step.phrase(self.root), step.as_kind());
                    self.found.obstacles.push(Obstacle { phrase, reason, kind });
                }
                _ => {}
            }
        }
        Ok(self.found)
    }

    /// Once there is a cure, other paths of several steps are mostly detours to the same grammar.
    /// But precedence and levels are two real answers to one conflict.
    fn is_worth_trying(&self, step: &Step, length: usize) -> bool {
        let has_cure =
            self.found.cures.iter().any(|cure| !cure.is_lossy() && cure.phrases.len() > 1);
        let is_answer =
            matches!(step, Step::Precedence(_) | Step::Levels(_) | Step::MatchedOpen(_));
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

    fn propose(&mut self, parent: Option<Rc<Node>>, steps: Vec<Step>) {
        let base = parent.as_ref().map_or(0, |parent| parent.cost);
        for (cost, step) in (base + 1..).zip(steps) {
            self.proposed += 1;
            self.pending.insert((cost, self.proposed), (parent.clone(), step));
        }
    }

    fn context_at<'n>(&self, node: Option<&'n Node>) -> Attempt<Context<'n>>
    where
        'a: 'n,
    {
        node.map_or(Ok(self.root), |node| self.root.on(&node.file))
    }

    fn take(
        &mut self,
        parent: Option<Rc<Node>>,
        step: Step,
        cost: usize,
        is_textbook: bool,
    ) -> Attempt<()> {
        let before = self.context_at(parent.as_deref())?;
        let mut plan = step.plan(before)?;
        if plan.edits.is_empty() {
            return Ok(());
        }
        let file = read_again(before, &mut plan)?;
        let after = self.root.on(&file)?;
        let size = |context: Context| context.model.grammar().item_bound();
        let is_new =
            self.seen.insert(std::hash::BuildHasher::hash_one(&FxBuildHasher, file.text()));
        if !is_new || size(after) > size(self.root) + MOST_GROWTH && !is_textbook {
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
        let goes_on = !is_cure
            && step != Step::Ielr
            && parent.as_ref().map_or(0, |it| it.path().len()) + 1 < self.enough_steps;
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
        let (path, after) = (last.path(), self.root.on(&last.file)?);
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
        let (mut edits, mut phrases) = (Vec::new(), Vec::new());
        for node in &path {
            let (before, after) =
                (self.context_at(node.parent.as_deref())?, self.root.on(&node.file)?);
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
