//! The shortest input that brings a predictive parser to a conflict, and two ways on from there.
//! Both searches are Dijkstra's algorithm over the places where nonterminals are used.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::ops::Add;

use rustc_hash::FxHashMap;

use super::draft::{Draft, Step, Way, derivations};
use super::shortest::{Shortest, Size, Starts};
use super::{Choice, Counterexample};
use crate::{
    Analysis, Cancel, Item, Nonterminal, Outcome, Production, Sets, Symbol, Terminal, TokenSet,
    Work,
};

/// How far from the start a nonterminal is used.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    tokens_before: u32,
    /// The size of all that is around it.
    around: Size,
}

impl Add for Distance {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let tokens_before = self.tokens_before.saturating_add(other.tokens_before);
        Self { tokens_before, around: self.around + other.around }
    }
}

#[derive(Clone, Copy)]
struct Use {
    distance: Distance,
    /// The augmented start has none.
    item: Option<Item>,
}

pub struct Ll1Explainer<'a> {
    pub(super) analysis: &'a Analysis,
    sets: &'a Sets,
    shortest: Shortest<'a>,
    /// For each nonterminal, its use nearest the start of the input.
    nearest: Vec<Option<Use>>,
    starts: FxHashMap<Terminal, Starts>,
    /// The steps of all examples so far.
    pub(super) work: Work,
}

impl<'a> Ll1Explainer<'a> {
    pub fn new(analysis: &'a Analysis, cancel: &Cancel) -> Outcome<Self> {
        let grammar = analysis.grammar();
        let usefulness = analysis.usefulness();
        let mut this = Self {
            analysis,
            sets: analysis.sets(cancel)?,
            shortest: Shortest::new(analysis),
            nearest: vec![None; grammar.nonterminal_bound()],
            starts: FxHashMap::default(),
            work: Work::without_limit(cancel),
        };
        let mut queue =
            BinaryHeap::from([Reverse((Distance::default(), Nonterminal::ACCEPT, None))]);
        while let Some(Reverse((distance, head, item))) = queue.pop() {
            cancel.check()?;
            if this.nearest[head.index()].is_some() {
                continue;
            }
            this.nearest[head.index()] = Some(Use { distance, item });
            for &production in usefulness.alternatives(head) {
                for (dot, symbol) in (0..).zip(grammar.body(production)) {
                    let Some(used) = symbol.nonterminal() else { continue };
                    let item = Item { production, dot };
                    queue.push(Reverse((this.through(distance, item), used, Some(item))));
                }
            }
        }
        Ok(this)
    }

    /// The distance with one more item open, around the symbol after its dot.
    fn through(&self, distance: Distance, item: Item) -> Distance {
        let tokens_before = self.shortest.before(item).tokens;
        distance + Distance { tokens_before, around: self.shortest.around(item, Size::default()) }
    }

    /// `None` unless the parser predicts both productions, which have one head, on the token.
    pub fn explain(
        &mut self,
        productions: [Production; 2],
        token: Terminal,
    ) -> Option<Counterexample> {
        let grammar = self.analysis.grammar();
        let head = grammar.head(productions[0]);
        let used_before = self.work.used();
        let both_start_with_it =
            productions.iter().all(|&it| self.can_start(grammar.body(it), token));
        let spine = if both_start_with_it {
            self.nearest_spine(head)
        } else {
            self.spine_before(head, token)?
        };
        if let Entry::Vacant(entry) = self.starts.entry(token) {
            entry.insert(self.shortest.starts(&TokenSet::from_iter([token]), &mut self.work));
        }
        let ways = productions.map(|production| {
            // Symbols are empty up to the first that can start with the token, and leaves after it.
            let mut has_token = false;
            self.way(&spine, production, |this, symbol, steps| {
                if has_token {
                    steps.push(Step::Leaf(symbol));
                } else if this.starts[&token].contains_key(&symbol) {
                    this.expose(symbol, token, steps);
                    has_token = true;
                } else {
                    this.write_empty(symbol, steps);
                }
            })
        });
        let derivations = derivations(grammar, &ways, token);
        Some(Counterexample {
            choice: Choice::Ll1 { head, token },
            derivations,
            lost: None,
            work: self.work.used() - used_before,
        })
    }

    fn can_start(&self, symbols: &[Symbol], token: Terminal) -> bool {
        let mut leading = self.analysis.usefulness().leading(symbols).iter();
        leading.any(|&it| self.sets.starts_with(it, token))
    }

    /// The items that are open around the nonterminal, innermost first.
    pub(super) fn nearest_spine(&self, head: Nonterminal) -> Vec<Item> {
        let outer = |head: Nonterminal| self.nearest[head.index()]?.item;
        let grammar = self.analysis.grammar();
        std::iter::successors(outer(head), |it| outer(grammar.head(it.production))).collect()
    }

    /// The same, where the token must be able to follow it.
    fn spine_before(&mut self, head: Nonterminal, token: Terminal) -> Option<Vec<Item>> {
        let grammar = self.analysis.grammar();
        let usefulness = self.analysis.usefulness();
        // For each rule that `head` can end, the item by which it does. `None` is the goal.
        let mut reached = FxHashMap::<Option<Nonterminal>, Option<Item>>::default();
        let mut queue = BinaryHeap::from([Reverse((Distance::default(), Some(head), None))]);
        loop {
            let Reverse((distance, place, item)) = queue.pop()?;
            let Entry::Vacant(entry) = reached.entry(place) else { continue };
            entry.insert(item);
            let Some(inner) = place else { break };
            for &item in usefulness.uses(inner) {
                self.work.add(4);
                if !usefulness.is_useful_production(grammar, item.production) {
                    continue;
                }
                let outer = grammar.head(item.production);
                let rest = grammar.rest(item.advanced());
                let distance = self.through(distance, item);
                if self.can_start(rest, token) {
                    let whole = distance + self.nearest[outer.index()]?.distance;
                    queue.push(Reverse((whole, None, Some(item))));
                } else if usefulness.all_nullable(rest) {
                    queue.push(Reverse((distance, Some(outer), Some(item))));
                }
            }
        }
        let inner = |item: &Item| reached[&grammar.next_symbol(*item)?.nonterminal()];
        let mut spine: Vec<_> = std::iter::successors(reached[&None], inner).collect();
        spine.reverse();
        spine.extend(self.nearest_spine(grammar.head(spine.last()?.production)));
        Some(spine)
    }

    /// `write` derives each symbol after the conflict as far as it is to be shown.
    pub(super) fn way(
        &mut self,
        spine: &[Item],
        production: Production,
        mut write: impl FnMut(&Self, Symbol, &mut Vec<Step>),
    ) -> Way {
        let grammar = self.analysis.grammar();
        // The outermost item is the augmented production, which is not shown.
        let spine = &spine[..spine.len().saturating_sub(1)];
        let mut steps = Vec::new();
        for item in spine.iter().rev() {
            steps.extend(Step::leaves(&grammar.body(item.production)[..item.dot as usize]));
        }
        let fork = steps.len();
        let mut chosen = None;
        let outer_rests = spine.iter().map(|item| item.advanced());
        for item in std::iter::once(Item::start(production)).chain(outer_rests) {
            grammar.rest(item).iter().for_each(|&symbol| write(self, symbol, &mut steps));
            chosen.get_or_insert(steps.len());
            steps.push(Step::Reduce(item.production));
        }
        let draft = Draft { steps, fork, chosen };
        let size: Size = draft.leaves().map(|it| self.shortest.of(it)).sum();
        let spell = |symbol| {
            let mut steps = Vec::new();
            self.shortest.write(symbol, &mut steps);
            steps
        };
        let spelling = size.is_writable().then(|| draft.leaves().map(spell).collect::<Vec<_>>());
        let spelled: usize = spelling.iter().flatten().map(Vec::len).sum();
        self.work.add(4 * (draft.steps.len() + spelled));
        Way { draft, spelling, obeys_precedence: true }
    }

    /// Appends a derivation from the symbol that goes just deep enough to start with the token.
    fn expose(&self, mut symbol: Symbol, token: Terminal, steps: &mut Vec<Step>) {
        let grammar = self.analysis.grammar();
        let mut open = Vec::new();
        while let Some(item) = self.starts[&token][&symbol].item {
            let (empty, rest) = grammar.body(item.production).split_at(item.dot as usize);
            empty.iter().for_each(|&it| self.write_empty(it, steps));
            open.push(item);
            symbol = rest[0];
        }
        steps.push(Step::Leaf(symbol));
        for item in open.into_iter().rev() {
            steps.extend(Step::leaves(grammar.rest(item.advanced())));
            steps.push(Step::Reduce(item.production));
        }
    }

    /// Once the draft has grown too large to write out, a nullable symbol stays a leaf.
    pub(super) fn write_empty(&self, symbol: Symbol, steps: &mut Vec<Step>) {
        let written = Size { tokens: 0, nodes: steps.len() as u32 };
        if written.is_writable() {
            self.shortest.write(symbol, steps);
        } else {
            steps.push(Step::Leaf(symbol));
        }
    }
}
