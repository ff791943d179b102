//! Terminals for the leaves of a derivation, such that precedence allows every step of the parse.
//!
//! Leaves are spelled from right to left, so each knows the token after it. Each is an A* search
//! (Hart, Nilsson and Raphael 1968) over leftmost derivations. The estimate ignores only
//! precedence, so where that does not interfere the search goes straight to the answer.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::draft::{Draft, Spelling, Step};
use super::parser::Parser;
use super::shortest::{Size, Starts};
use crate::lr::State;
use crate::set_pool::SetId;
use crate::{Item, Production, Symbol, Terminal, TokenSet};

/// How many productions a leaf tries beyond those of its smallest derivation.
const MOST_DETOURS: u32 = 200;
/// How often a leaf is spelled again because the one before it could not stand there.
const MOST_RETRIES: usize = 12;

pub(super) enum Failure {
    TooLong,
    RuledOut,
}

/// The state of each parser.
type States = SmallVec<[State; 2]>;

#[derive(Clone)]
struct Leaf {
    symbol: Symbol,
    states: States,
    /// The tokens on which the reductions just before it are allowed.
    allowed: SetId,
}

/// One spelling for drafts that have the same leaves.
pub(super) fn spell(parser: &mut Parser, drafts: &[&Draft]) -> Result<Spelling, Failure> {
    let sizes = drafts[0].leaves().map(|it| parser.facts.shortest.of(it));
    if !sizes.sum::<Size>().is_writable() {
        return Err(Failure::TooLong);
    }
    let mut leaves = constraints(parser, drafts).ok_or(Failure::RuledOut)?;
    let count = leaves.len() - 1;
    let mut spelling = vec![Vec::new(); count];
    // For each leaf, the first token from there on.
    let mut firsts = vec![Terminal::END; count + 1];
    // The leaves from here on are spelled.
    let mut done = count;
    let mut retries = 0;
    while done > 0 {
        if let Some(steps) = Search::run(parser, &leaves[done - 1], firsts[done]) {
            let first = steps.iter().find_map(|it| it.leaf()?.terminal());
            firsts[done - 1] = first.unwrap_or(firsts[done]);
            done -= 1;
            spelling[done] = steps;
        } else if retries < MOST_RETRIES && leaves[done].symbol.terminal().is_none() {
            // Spell the leaf after this one again, with another first token.
            let mut allowed = parser.pool[leaves[done].allowed].clone();
            allowed.remove(firsts[done]);
            leaves[done].allowed = parser.pool.intern(&allowed);
            done += 1;
            retries += 1;
        } else {
            return Err(Failure::RuledOut);
        }
    }
    Ok(spelling)
}

/// Where each leaf stands, and after them the end of input.
fn constraints(parser: &mut Parser, drafts: &[&Draft]) -> Option<Vec<Leaf>> {
    let symbols = drafts[0].leaves().chain([Terminal::END.into()]);
    let mut leaves: Vec<_> =
        symbols.map(|symbol| Leaf { symbol, states: States::new(), allowed: parser.any }).collect();
    for draft in drafts {
        parser.work.add(3 * draft.steps.len());
        let mut stack = vec![State::START];
        let mut next = 0;
        for &step in &draft.steps {
            let leaf = leaves.get_mut(next)?;
            let top = *stack.last()?;
            match step {
                Step::Reduce(it) => leaf.allowed = parser.reduces_on(top, it, leaf.allowed)?,
                Step::Leaf(_) => {
                    leaf.states.push(top);
                    next += 1;
                }
            }
            parser.take(&mut stack, step)?;
        }
    }
    parser.pool[leaves.last()?.allowed].contains(Terminal::END).then_some(leaves)
}

/// A step still to take, in a list that derivations share.
#[derive(Clone)]
struct Goal {
    step: Step,
    states: States,
    /// Whether this symbol supplies the leaf's first token.
    leads: bool,
    /// Whether it ends where the leaf does.
    is_last: bool,
    next: Option<usize>,
}

/// A step that was taken, in a list that derivations share.
struct Taken {
    step: Step,
    before: Option<usize>,
}

/// A derivation that is finished up to a goal.
#[derive(Clone, Copy)]
struct Partial {
    goal: Option<usize>,
    /// Its last step, in `Search::taken`.
    taken: Option<usize>,
    lookahead: SetId,
}

/// A production for the next goal, and which of its symbols leads.
type Expansion = (Production, Option<u32>);

/// The least is tried first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    nodes: Option<u32>,
    size: Size,
    /// The newest first, so that one derivation is finished before its equals are begun.
    partial: Reverse<usize>,
    expansion: Option<Expansion>,
}

struct Search<'p, 'a> {
    parser: &'p mut Parser<'a>,
    follower: Terminal,
    starts: Starts,
    goals: Vec<Goal>,
    taken: Vec<Taken>,
    partials: Vec<Partial>,
    queue: BinaryHeap<Reverse<Candidate>>,
    /// A cycle gives endless derivations with the fewest tokens. Counting nodes gets past them.
    counts_nodes: bool,
}

impl<'p, 'a> Search<'p, 'a> {
    fn run(parser: &'p mut Parser<'a>, leaf: &Leaf, follower: Terminal) -> Option<Vec<Step>> {
        if let Symbol::Terminal(token) = leaf.symbol {
            return parser.pool[leaf.allowed]
                .contains(token)
                .then(|| vec![Step::Leaf(leaf.symbol)]);
        }
        let mut search = Self {
            parser,
            follower,
            starts: Starts::default(),
            goals: Vec::new(),
            taken: Vec::new(),
            partials: Vec::new(),
            queue: BinaryHeap::new(),
            counts_nodes: false,
        };
        let is_empty_allowed = search.parser.pool[leaf.allowed].contains(follower);
        let first = search.parser.first(leaf.symbol);
        let wanted = search.parser.meet(first, leaf.allowed);
        let is_nullable = search.parser.facts.usefulness.is_nullable(leaf.symbol);
        // The smallest derivation is tried first, unless its first token may be ruled out.
        let is_free = if is_nullable { is_empty_allowed } else { wanted == Some(first) };
        if is_free && let Some(steps) = search.derive(leaf, false) {
            return Some(steps);
        }
        let wanted: TokenSet = search.parser.pool[wanted?].clone();
        search.starts = search.parser.facts.shortest.starts(&wanted, &mut search.parser.work);
        search.derive(leaf, true)
    }

    fn size(&self, symbol: Symbol, leads: bool) -> Option<Size> {
        if leads {
            self.starts.get(&symbol).map(|start| start.size)
        } else {
            Some(self.parser.facts.shortest.of(symbol))
        }
    }

    fn offer(&mut self, size: Size, expansion: Option<Expansion>) {
        let nodes = self.counts_nodes.then_some(size.nodes);
        let partial = self.partials.len() - 1;
        self.queue.push(Reverse(Candidate { nodes, size, partial: Reverse(partial), expansion }));
    }

    fn derive(&mut self, leaf: &Leaf, leads: bool) -> Option<Vec<Step>> {
        self.counts_nodes = false;
        let found = self.attempt(leaf, leads);
        if found.is_some() || !self.parser.facts.has_cycles {
            return found;
        }
        self.counts_nodes = true;
        self.attempt(leaf, leads)
    }

    fn attempt(&mut self, leaf: &Leaf, leads: bool) -> Option<Vec<Step>> {
        let size = self.size(leaf.symbol, leads).filter(|it| it.is_writable())?;
        let step = Step::Leaf(leaf.symbol);
        let states = leaf.states.clone();
        self.goals = vec![Goal { step, states, leads, is_last: true, next: None }];
        self.partials = vec![Partial { goal: Some(0), taken: None, lookahead: leaf.allowed }];
        self.queue.clear();
        self.offer(size, None);
        for _ in 0..size.nodes + MOST_DETOURS {
            let Reverse(Candidate { size, partial: Reverse(index), expansion, .. }) =
                self.queue.pop()?;
            let partial = self.partials[index];
            let expanded = expansion.map_or(Some(partial), |it| self.expand(partial, it));
            let Some(partial) = expanded.and_then(|it| self.follow(it)) else { continue };
            if partial.goal.is_some() {
                self.branch(partial, size);
            } else if self.parser.pool[partial.lookahead].contains(self.follower) {
                let taken = std::iter::successors(partial.taken, |&it| self.taken[it].before);
                let mut steps: Vec<_> = taken.map(|it| self.taken[it].step).collect();
                steps.reverse();
                return Some(steps);
            }
        }
        None
    }

    /// Queues each production for the nonterminal that is the next goal.
    fn branch(&mut self, partial: Partial, size: Size) -> Option<()> {
        let facts = self.parser.facts;
        let Goal { step, leads, .. } = self.goals[partial.goal?];
        let others = size - self.size(step.leaf()?, leads)?;
        self.partials.push(partial);
        for &production in facts.usefulness.alternatives(step.leaf()?.nonterminal()?) {
            self.parser.work.add(1);
            if !leads {
                let size = others + Size::NODE + facts.shortest.rest(Item::start(production));
                self.offer(size, Some((production, None)));
                continue;
            }
            let leading = facts.usefulness.leading(facts.grammar.body(production));
            for (dot, symbol) in (0..).zip(leading) {
                if let Some(start) = self.starts.get(symbol) {
                    let size = others + facts.shortest.around(Item { production, dot }, start.size);
                    self.offer(size, Some((production, Some(dot))));
                }
            }
        }
        Some(())
    }

    /// Replaces the next goal by the production's body and its reduction. `None` if precedence has
    /// removed a shift that the body needs.
    fn expand(&mut self, partial: Partial, (production, lead): Expansion) -> Option<Partial> {
        let Goal { mut states, is_last, next, .. } = self.goals[partial.goal?].clone();
        let body = self.parser.facts.grammar.body(production);
        self.parser.work.add(8 + 4 * body.len());
        let first = self.goals.len();
        for (dot, &symbol) in (0..).zip(body) {
            let after =
                states.iter().map(|&it| self.parser.go(it, symbol)).collect::<Option<_>>()?;
            self.goals.push(Goal {
                step: Step::Leaf(symbol),
                states: std::mem::replace(&mut states, after),
                leads: lead == Some(dot),
                is_last: is_last && dot as usize + 1 == body.len(),
                next: Some(self.goals.len() + 1),
            });
        }
        if is_last {
            // Known now, and costly to learn only after trying all that the body derives.
            let follower = self.parser.only(self.follower);
            self.reduces_on(&states, production, follower)?;
        }
        let step = Step::Reduce(production);
        self.goals.push(Goal { step, states, leads: false, is_last, next });
        Some(Partial { goal: Some(first), ..partial })
    }

    fn reduces_on(&mut self, states: &States, by: Production, lookahead: SetId) -> Option<SetId> {
        states
            .iter()
            .try_fold(lookahead, |tokens, &state| self.parser.reduces_on(state, by, tokens))
    }

    /// Takes the steps up to the next nonterminal.
    fn follow(&mut self, mut partial: Partial) -> Option<Partial> {
        while let Some(index) = partial.goal {
            let Goal { step, states, next, .. } = self.goals[index].clone();
            let lookahead = match step {
                Step::Leaf(Symbol::Nonterminal(_)) => break,
                Step::Leaf(Symbol::Terminal(token)) => self.parser.pool[partial.lookahead]
                    .contains(token)
                    .then_some(self.parser.any)?,
                Step::Reduce(it) => self.reduces_on(&states, it, partial.lookahead)?,
            };
            self.parser.work.add(2);
            self.taken.push(Taken { step, before: partial.taken });
            partial = Partial { goal: next, taken: Some(self.taken.len() - 1), lookahead };
        }
        Some(partial)
    }
}
