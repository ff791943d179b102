//! A core is a state without its lookaheads. Unlike an LR(0) state, it knows what its items
//! inherit from their callers, and has lost the items that a cut dropped.

use grammar_analysis::lr::SetId;
use grammar_analysis::{Item, Nonterminal, Outcome, Symbol, Work};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::closure::{Caller, Closure, Context, Seed};
use super::facts::Facts;
use super::sets::{Formula, Lists, Sets};
use super::states::State;
use super::{Marked, Skip};

// Estimates for the limit on memory.
const WORDS_PER_CORE: usize = 32;
const WORDS_PER_REDUCTION: usize = 4;
const WORDS_PER_MOVE: usize = 16;
/// Searching this many slots counts as one step.
const SLOTS_PER_STEP: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct KernelItem {
    pub item: Item,
    /// An index into [`Builder::contexts`].
    pub context: u32,
    /// Which of the state's lookaheads it has. Items of one rule with equal dots were called
    /// together, so they share a slot.
    pub slot: u32,
}

/// An item, and where its lookahead is among a state's values: the closure's formulas come first,
/// and then the kernel's slots.
#[derive(Debug, Clone, Copy)]
pub struct Sourced {
    pub item: Item,
    pub context: u32,
    pub source: u32,
}

/// A core, and the source for each of its slots.
#[derive(Debug, Clone)]
pub struct Target {
    pub core: u32,
    pub sources: SmallVec<[u32; 4]>,
}

/// A move that kernel items take part in.
#[derive(Debug)]
pub struct OwnMove {
    pub symbol: Symbol,
    pub target: Target,
    /// The generator makes it before the closure's move with this index.
    pub before: usize,
    /// The closure's move on the same symbol, for which this one stands.
    pub replaces: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Core {
    pub closure: u32,
    /// The lookahead of each of the closure's seeds, in terms of the slots.
    pub seeds: Vec<Formula>,
    /// In the generator's order.
    pub moves: Vec<OwnMove>,
    /// The complete items, but for those of top rules, which are never reduced.
    pub reductions: Vec<Sourced>,
    pub shifted: SetId,
    pub skip: Skip,
    /// Its items disagree on what is skipped.
    pub has_skip_clash: bool,
}

/// Two items of a state that skip different things: where they stand, or after their next symbol.
#[derive(Debug, Clone, Copy)]
pub struct SkipClash {
    pub state: State,
    pub items: [(Item, Skip); 2],
    pub is_after_next: bool,
}

/// Makes cores and closures as the states ask for them.
pub struct Builder<'a> {
    pub marked: Marked<'a>,
    pub facts: Facts,
    pub sets: Sets,
    pub contexts: IndexSet<Context, FxBuildHasher>,
    /// By core. A core gets its number when a move leads to it, before it is worked out.
    pub kernels: Lists<KernelItem>,
    /// By closure.
    seed_lists: Lists<Seed>,
    pub closures: Vec<Closure>,
    pub skip_clashes: Vec<SkipClash>,
    /// By set of real tokens and seeds.
    pub(super) formulas: FxHashMap<SetId, Formula>,
    /// By nonterminal: its place in the closure that is being built.
    pub(super) positions: Vec<u32>,
    /// A buffer for `target`.
    kernel: Vec<KernelItem>,
    pub work: Work,
    /// In words of four bytes.
    pub stored: usize,
}

impl<'a> Builder<'a> {
    pub fn new(marked: Marked<'a>, work: Work) -> Outcome<Self> {
        let mut sets = Sets::default();
        Ok(Self {
            marked,
            facts: Facts::new(marked, &mut sets, work.cancel())?,
            sets,
            contexts: IndexSet::default(),
            kernels: Lists::default(),
            seed_lists: Lists::default(),
            closures: Vec::new(),
            skip_clashes: Vec::new(),
            formulas: FxHashMap::default(),
            positions: Vec::new(),
            kernel: Vec::new(),
            work,
            stored: 0,
        })
    }

    pub(super) fn context_number(&mut self, context: Context) -> u32 {
        self.contexts.insert_full(context).0 as u32
    }

    /// The core of a start rule. It has one slot.
    pub fn start(&mut self, head: Nonterminal) -> Option<u32> {
        let marked = self.marked;
        let productions = self.marked.grammar.alternatives(head);
        let skip = marked.skip(*productions.first()?);
        let context = self.context_number(Context { skip, ambiguities: 0, has_lookahead: true });
        let start = |&production| KernelItem { item: Item::start(production), context, slot: 0 };
        let mut kernel: Vec<_> = productions.iter().map(start).collect();
        kernel.sort_by_key(|it| marked.order(it.item));
        let (core, _) = self.kernels.intern(&kernel);
        Some(core)
    }

    /// Where the items, which are in order, lead over the symbol.
    pub(super) fn target(&mut self, symbol: Symbol, items: &[Sourced]) -> Target {
        let marked = self.marked;
        // Shifting a token drops all items but those with the highest cut. A goto drops none.
        let cut = |it: &Sourced| symbol.terminal().map(|_| marked.marks(it.item).cut);
        let highest_cut = items.iter().filter_map(cut).max();
        // A slot is known by its rule and dot, and takes the source of its first item.
        let mut slots = SmallVec::<[(Nonterminal, u32); 8]>::new();
        let mut sources = SmallVec::new();
        self.kernel.clear();
        for &Sourced { item, context, source } in items.iter().filter(|it| cut(it) == highest_cut) {
            let call = (marked.grammar.head(item.production), item.dot);
            let slot = slots.iter().rposition(|&known| known == call).unwrap_or_else(|| {
                slots.push(call);
                sources.push(source);
                slots.len() - 1
            });
            self.work.add(1 + slots.len() / SLOTS_PER_STEP);
            self.kernel.push(KernelItem { item: item.advanced(), context, slot: slot as u32 });
        }
        debug_assert!(!self.kernel.is_empty(), "a move keeps some item");
        let (core, _) = self.kernels.intern(&self.kernel);
        Target { core, sources }
    }

    /// Works a core out. `state` is the first that has it.
    pub fn core(&mut self, number: u32, state: State) -> Outcome<Core> {
        let marked = self.marked;
        let grammar = marked.grammar;
        let kernel = self.kernels[number].to_vec();
        let mut core = Core::default();
        self.add_skip(&mut core, &kernel, state);
        self.add_closure(&mut core, &kernel, state)?;

        // It is put back below. Making moves needs the whole builder meanwhile.
        let closure = std::mem::take(&mut self.closures[core.closure as usize]);
        let sourced = |&KernelItem { item, context, slot }| Sourced {
            item,
            context,
            source: closure.formulas.len() as u32 + slot,
        };
        let (open, complete): (Vec<_>, Vec<_>) =
            kernel.iter().map(sourced).partition(|it| grammar.next_symbol(it.item).is_some());
        core.reductions = complete;
        core.reductions.retain(|it| !marked.notes.is_top[grammar.head(it.item.production).index()]);
        core.reductions.extend(&closure.empty_items);
        core.reductions.sort_by_key(|it| marked.order(it.item));
        core.moves = self.own_moves(open, &closure);
        let own_tokens = self.sets.pool.of(core.moves.iter().filter_map(|it| it.symbol.terminal()));
        core.shifted = self.sets.union(closure.shifted, own_tokens);
        self.closures[core.closure as usize] = closure;
        self.stored += WORDS_PER_CORE
            + WORDS_PER_REDUCTION * core.reductions.len()
            + WORDS_PER_MOVE * core.moves.len();
        Ok(core)
    }

    /// A state skips one set. An open item wants its own rule's, and a complete one its caller's.
    fn add_skip(&mut self, core: &mut Core, kernel: &[KernelItem], state: State) {
        let skip_at = |it: &KernelItem| match self.marked.grammar.next_symbol(it.item) {
            Some(_) => self.marked.skip(it.item.production),
            None => self.contexts[it.context as usize].skip,
        };
        core.skip = skip_at(&kernel[0]);
        for other in kernel {
            let skip = skip_at(other);
            if skip != core.skip {
                core.has_skip_clash = true;
                let items = [(kernel[0].item, core.skip), (other.item, skip)];
                self.skip_clashes.push(SkipClash { state, items, is_after_next: false });
            }
        }
    }

    /// A move for each symbol that the kernel's open items go on with. The closure's items on that
    /// symbol join it.
    fn own_moves(&mut self, mut open: Vec<Sourced>, closure: &Closure) -> Vec<OwnMove> {
        let marked = self.marked;
        let next = |it: &Sourced| marked.grammar.next_symbol(it.item);
        open.sort_by_key(next);
        let mut moves = Vec::new();
        let mut items = Vec::new();
        for run in open.chunk_by(|left, right| next(left) == next(right)) {
            let Some(symbol) = next(&run[0]) else { continue };
            let replaces = closure.move_on(symbol);
            items.clear();
            items.extend(run.iter().chain(replaces.map_or(&[][..], |it| closure.items_of(it))));
            items.sort_by_key(|it: &Sourced| marked.order(it.item));
            let order = marked.order(items[0].item);
            let before = closure.moves.partition_point(|shared| {
                marked.order(closure.items[shared.items.start as usize].item) < order
            });
            let target = self.target(symbol, &items);
            moves.push((order, OwnMove { symbol, target, before, replaces }));
        }
        moves.sort_by_key(|&(order, _)| order);
        moves.into_iter().map(|(_, own)| own).collect()
    }

    /// Each rule that the kernel calls is a seed. Cores with equal seeds share the closure, and
    /// differ only in the formulas that feed it.
    fn add_closure(&mut self, core: &mut Core, kernel: &[KernelItem], state: State) -> Outcome<()> {
        let grammar = self.marked.grammar;
        let callee = |it: &KernelItem| grammar.next_symbol(it.item)?.nonterminal();
        let mut calls: Vec<_> = kernel.iter().filter_map(|it| Some((callee(it)?, it))).collect();
        calls.retain(|&(head, _)| !grammar.alternatives(head).is_empty());
        calls.sort_by_key(|&(head, _)| head);
        let mut seeds = Vec::new();
        let mut first_callers = Vec::new();
        for run in calls.chunk_by(|(left, _), (right, _)| left == right) {
            let (head, first) = run[0];
            let mut context = self.callee_context(first);
            let mut formula = Formula::default();
            for (_, caller) in run {
                let own = self.callee_context(caller);
                if own.skip != context.skip {
                    let items = [(first.item, context.skip), (caller.item, own.skip)];
                    self.skip_clashes.push(SkipClash { state, items, is_after_next: true });
                }
                context = context.joined(own);
                // The seed's lookahead is what follows the call, and past that the caller's own.
                let tail = self.facts.tails[grammar.item_index(caller.item)];
                formula.constant = self.sets.union(formula.constant, tail.first);
                if tail.may_be_empty && formula.inputs.last() != Some(&caller.slot) {
                    formula.inputs.push(caller.slot);
                }
            }
            seeds.push(Seed { head, context: self.context_number(context) });
            first_callers.push(first.item);
            core.seeds.push(formula);
        }
        let (number, is_new) = self.seed_lists.intern(&seeds);
        core.closure = number;
        if is_new {
            let closure = self.closure(&seeds)?;
            self.skip_clashes.extend(closure.disagreements.iter().map(|disagreement| {
                let items = disagreement.callers.map(|(caller, skip)| match caller {
                    Caller::Seed(index) => (first_callers[index], skip),
                    Caller::Production(production) => (Item::start(production), skip),
                });
                SkipClash { state, items, is_after_next: true }
            }));
            debug_assert_eq!(self.closures.len(), number as usize);
            self.closures.push(closure);
        }
        Ok(())
    }

    /// A callee at the end of its caller ends where that does, and so inherits its context.
    fn callee_context(&self, caller: &KernelItem) -> Context {
        let marked = self.marked;
        let after = caller.item.advanced();
        let outer = self.contexts[caller.context as usize];
        let tail = self.facts.tails[marked.grammar.item_index(caller.item)];
        let is_last = marked.grammar.next_symbol(after).is_none();
        let inherited = if is_last { outer.ambiguities } else { 0 };
        Context {
            skip: if is_last { outer.skip } else { marked.skip(after.production) },
            ambiguities: marked.marks(after).ambiguities | inherited,
            has_lookahead: tail.first != SetId::EMPTY || tail.may_be_empty && outer.has_lookahead,
        }
    }
}
