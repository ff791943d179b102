//! The items with the dot first that some rules lead to. Many cores share one closure.
//!
//! All items of one rule in a closure have the same lookahead and context. So a closure is worked
//! out over rules, and its items are only listed at the end.

use grammar_analysis::graph::Graph;
use grammar_analysis::lr::SetId;
use grammar_analysis::{Item, Nonterminal, Outcome, Production, Symbol, Terminal};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Skip;
use super::cores::{Builder, Sourced, Target};
use super::facts::Opening;
use super::sets::Formula;
use crate::marks::Ambiguities;

/// What an item takes from its callers, apart from the lookaheads themselves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Context {
    /// What is skipped once the item is complete.
    pub skip: Skip,
    pub ambiguities: Ambiguities,
    /// False before a rule that starts with no token at all. The closure then goes no deeper.
    pub has_lookahead: bool,
}

/// A rule that a kernel calls, with the number of its context.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Seed {
    pub head: Nonterminal,
    pub context: u32,
}

#[derive(Debug, Clone, Copy)]
pub enum Caller {
    /// The kernel's items that call the seed with this index.
    Seed(usize),
    Production(Production),
}

/// Two callers of one rule that skip different things after it.
#[derive(Debug, Clone, Copy)]
pub struct Disagreement {
    pub callers: [(Caller, Skip); 2],
}

/// A rule in the closure that is being built, with its first caller.
#[derive(Debug, Clone, Copy)]
struct Entry {
    head: Nonterminal,
    context: Context,
    caller: Caller,
}

/// The items that go on with one symbol.
#[derive(Debug, Clone)]
pub struct Move {
    pub symbol: Symbol,
    /// A range in [`Closure::items`].
    pub items: std::ops::Range<u32>,
    /// Where it leads if no kernel item joins it.
    pub target: Target,
}

/// ```text
/// by_symbol   (a, 1) (T, 0)                     sorted by symbol
/// moves       [ T       | a                  ]  in the generator's order
/// items       [ E -> •T | T -> •a, T -> •a b ]
///                  |         |        |         each has a source
/// formulas    [ {+} ∪ seed 0, … ]
/// ```
#[derive(Debug, Default)]
pub struct Closure {
    /// The distinct lookaheads of its items, in terms of the seeds' lookaheads.
    pub formulas: Vec<Formula>,
    /// Their sources are indices into `formulas`.
    pub items: Vec<Sourced>,
    /// Those of empty productions, which reduce and make no move.
    pub empty_items: Vec<Sourced>,
    /// Each rule, with the source of its items.
    pub heads: Vec<(Nonterminal, u32)>,
    /// In the generator's order.
    pub moves: Vec<Move>,
    /// Indices into `moves`, sorted by symbol.
    by_symbol: Vec<(Symbol, u32)>,
    /// The tokens among the moves.
    pub shifted: SetId,
    pub disagreements: Vec<Disagreement>,
}

impl Closure {
    pub fn move_on(&self, symbol: Symbol) -> Option<usize> {
        let position = self.by_symbol.binary_search_by_key(&symbol, |&(symbol, _)| symbol).ok()?;
        let (_, index) = self.by_symbol[position];
        Some(index as usize)
    }

    pub fn items_of(&self, index: usize) -> &[Sourced] {
        let range = &self.moves[index].items;
        &self.items[range.start as usize..range.end as usize]
    }
}

/// The position of a rule that is not in the closure.
const ABSENT: u32 = u32::MAX;
/// With its share of the moves, for the limit on memory.
const WORDS_PER_ITEM: usize = 8;

/// An item that goes on with a symbol.
struct Leading {
    symbol: Symbol,
    order: (u32, u32),
    sourced: Sourced,
}

impl Builder<'_> {
    pub(super) fn closure(&mut self, seeds: &[Seed]) -> Outcome<Closure> {
        let mut closure = Closure::default();
        self.positions.resize(self.marked.grammar.nonterminal_bound(), ABSENT);
        let entries = self.reach(seeds, &mut closure.disagreements);
        let lookaheads = self.lookaheads(seeds.len(), &entries);
        // Clearing only what was set keeps the cost apart from the size of the grammar.
        entries.iter().for_each(|entry| self.positions[entry.head.index()] = ABSENT);

        // List each rule's items. Rules with equal lookaheads share a formula.
        let marked = self.marked;
        let grammar = marked.grammar;
        let mut distinct = IndexSet::<SetId, FxBuildHasher>::default();
        let mut items = Vec::new();
        for (entry, lookahead) in entries.iter().zip(lookaheads?) {
            let source = distinct.insert_full(lookahead).0 as u32;
            let context = self.context_number(entry.context);
            closure.heads.push((entry.head, source));
            for &production in grammar.alternatives(entry.head) {
                let sourced = Sourced { item: Item::start(production), context, source };
                match grammar.body(production).first() {
                    Some(&symbol) => {
                        items.push(Leading { symbol, order: marked.order(sourced.item), sourced })
                    }
                    None => closure.empty_items.push(sourced),
                }
            }
        }
        closure.formulas = distinct.into_iter().map(|set| self.formula(set)).collect();

        self.stored += WORDS_PER_ITEM * items.len();
        self.add_moves(&mut closure, items);
        Ok(closure)
    }

    /// One move for each symbol. The generator makes them in the order of their first items.
    fn add_moves(&mut self, closure: &mut Closure, mut items: Vec<Leading>) {
        items.sort_unstable_by_key(|it| (it.symbol, it.order));
        let mut runs: Vec<_> = items.chunk_by(|left, right| left.symbol == right.symbol).collect();
        runs.sort_unstable_by_key(|run| run[0].order);
        for run in runs {
            let symbol = run[0].symbol;
            let start = closure.items.len();
            closure.items.extend(run.iter().map(|it| it.sourced));
            closure.by_symbol.push((symbol, closure.moves.len() as u32));
            let target = self.target(symbol, &closure.items[start..]);
            closure.moves.push(Move {
                symbol,
                items: start as u32..closure.items.len() as u32,
                target,
            });
        }
        closure.by_symbol.sort_unstable();
        let tokens = closure.by_symbol.iter().filter_map(|(symbol, _)| symbol.terminal());
        closure.shifted = self.sets.pool.of(tokens);
    }

    /// The seeds, then the rules that they start with. A rule is visited again whenever a new
    /// caller adds to its context, which can only grow. Leaves `positions` set for the entries.
    fn reach(&mut self, seeds: &[Seed], disagreements: &mut Vec<Disagreement>) -> Vec<Entry> {
        let mut entries = Vec::new();
        for (index, seed) in seeds.iter().enumerate() {
            debug_assert_eq!(self.positions[seed.head.index()], ABSENT, "seeds are distinct");
            self.positions[seed.head.index()] = index as u32;
            let context = self.contexts[seed.context as usize];
            entries.push(Entry { head: seed.head, context, caller: Caller::Seed(index) });
        }
        let mut pending: Vec<_> = (0..entries.len()).rev().collect();
        while let Some(index) = pending.pop() {
            let Entry { head, context: outer, .. } = entries[index];
            if !outer.has_lookahead {
                continue;
            }
            for opening in &self.facts.openings[head.index()] {
                self.work.add(1);
                let context = passed_on(outer, opening);
                let caller = Caller::Production(opening.production);
                let position = &mut self.positions[opening.callee.index()];
                let Some(known) = entries.get_mut(*position as usize) else {
                    debug_assert_eq!(*position, ABSENT);
                    *position = entries.len() as u32;
                    pending.push(entries.len());
                    entries.push(Entry { head: opening.callee, context, caller });
                    continue;
                };
                let has_productions = !self.marked.grammar.alternatives(known.head).is_empty();
                if known.context.skip != context.skip && has_productions {
                    let callers = [(known.caller, known.context.skip), (caller, context.skip)];
                    disagreements.push(Disagreement { callers });
                }
                let joined = known.context.joined(context);
                if std::mem::replace(&mut known.context, joined) != joined {
                    pending.push(*position as usize);
                }
            }
        }
        entries
    }

    /// For each entry, its tokens. Each seed's unknown lookahead is a token past the real ones.
    /// Plain set unions then carry the unknowns to wherever they reach, and `formula` takes them
    /// out again.
    fn lookaheads(&mut self, seeds: usize, entries: &[Entry]) -> Outcome<Vec<SetId>> {
        let token_count = self.marked.grammar.terminal_bound();
        let mut sets = vec![SetId::EMPTY; entries.len()];
        for (index, set) in sets[..seeds].iter_mut().enumerate() {
            *set = self.sets.pool.of([Terminal::new(token_count + index)]);
        }
        // A callee gets FIRST of what follows it, and its caller's lookahead if that may be empty.
        let mut inherits = Vec::new();
        for (index, entry) in entries.iter().enumerate().filter(|(_, it)| it.context.has_lookahead)
        {
            for opening in &self.facts.openings[entry.head.index()] {
                let callee = self.positions[opening.callee.index()];
                sets[callee as usize] = self.sets.union(sets[callee as usize], opening.tail.first);
                if opening.tail.may_be_empty {
                    inherits.push((callee, index as u32));
                }
            }
        }
        let inherits = Graph::from_pairs(entries.len(), &inherits);
        self.sets.pool.close(&inherits, &mut sets, self.work.cancel())?;
        Ok(sets)
    }

    /// Splits a set into its real tokens and the seeds that the others stand for.
    fn formula(&mut self, set: SetId) -> Formula {
        let token_count = self.marked.grammar.terminal_bound();
        let split = self.formulas.entry(set).or_insert_with(|| {
            let (tokens, seeds): (Vec<_>, Vec<_>) =
                self.sets.pool[set].iter().partition(|token| token.index() < token_count);
            self.work.add(tokens.len() + seeds.len());
            let inputs = seeds.iter().map(|seed| (seed.index() - token_count) as u32).collect();
            Formula { constant: self.sets.pool.of(tokens), inputs }
        });
        split.clone()
    }
}

impl Context {
    /// For a rule with two callers. The first one's skip set holds.
    pub fn joined(self, other: Self) -> Self {
        Self {
            skip: self.skip,
            ambiguities: self.ambiguities | other.ambiguities,
            has_lookahead: self.has_lookahead || other.has_lookahead,
        }
    }
}

/// The callee's context. One that is the whole production ends where its caller does, and so
/// inherits the caller's skip set and `~` markers.
fn passed_on(outer: Context, opening: &Opening) -> Context {
    let inherited = if opening.skip.is_none() { outer.ambiguities } else { 0 };
    Context {
        skip: opening.skip.unwrap_or(outer.skip),
        ambiguities: opening.ambiguities | inherited,
        has_lookahead: opening.tail.may_be_empty || opening.tail.first != SetId::EMPTY,
    }
}
