//! The canonical states, found breadth first and numbered as the generator numbers them. The
//! order matters, since token groups are filled greedily.

use grammar_analysis::lr::SetId;
use grammar_analysis::{
    Cancel, Item, Limit, Nonterminal, Outcome, Rows, Symbol, Terminal, Work, index_type,
};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Marked;
use super::closure::{Closure, Context};
use super::cores::{Builder, Core, KernelItem, SkipClash, Target};
use super::sets::{Lists, Sets};

/// Julia's grammar, the largest known, has about 79,000 states and takes a twentieth of either
/// limit. Past one, no conflict is checked, and no overlap that needs states.
const WORK: Limit = Limit { unit: "steps for Lezer's LR(1) automaton", most: 400_000_000 };
/// Words of four bytes, so 200 MB.
const MEMORY: Limit = Limit { unit: "words for Lezer's LR(1) automaton", most: 50_000_000 };

index_type!(pub State);

/// The target of a move that no state has made yet.
const UNKNOWN: State = State(u32::MAX);

/// Closures with their lookaheads. Equal ones lead to equal states.
#[derive(Debug, Default)]
struct Instances {
    /// The closure's number, then the seeds' lookaheads.
    keys: Lists<u32>,
    /// The value of each formula.
    values: Rows<u32>,
    /// For each of the closure's moves, the next state, once some state has made that move.
    targets: Rows<State>,
    /// How many of those are still unknown.
    unknown_targets: Vec<u32>,
}

impl Instances {
    /// The number of the instance with this key. A new one gets its values here.
    #[inline]
    fn intern(&mut self, key: &[u32], closure: &Closure, sets: &mut Sets, work: &mut Work) -> u32 {
        let (number, is_new) = self.keys.intern(key);
        if is_new {
            debug_assert_eq!(self.values.len(), number as usize);
            self.values.push(closure.formulas.iter().map(|it| it.value(sets, &key[1..])));
            self.targets.push(closure.moves.iter().map(|_| UNKNOWN));
            self.unknown_targets.push(closure.moves.len() as u32);
            work.add(closure.formulas.iter().map(|it| it.inputs.len()).sum());
        }
        number
    }
}

/// A state stores only the targets of its kernel's moves. The others, which are most, are stored
/// once for its instance.
///
/// ```text
/// state -+- keys -------------> core --> kernels, cores --> closures
///        +- own_targets           a state for each of Core::moves
///        +- instance_numbers -> instances -+- values    a set for each of Closure::formulas
///                                          +- targets   a state for each of Closure::moves
/// ```
#[derive(Debug, Default)]
pub struct Automaton {
    /// For each state: its core's number, then the lookahead in each slot.
    keys: Lists<u32>,
    /// For each state: the one from which it was first reached, and the symbol. A start has none.
    origins: Vec<Option<(State, Symbol)>>,
    instance_numbers: Vec<u32>,
    own_targets: Rows<State>,
    instances: Instances,
    /// By core. A core that no state has is not worked out.
    cores: Vec<Option<Box<Core>>>,
    closures: Vec<Closure>,
    kernels: Lists<KernelItem>,
    contexts: IndexSet<Context, FxBuildHasher>,
    pub(super) sets: Sets,
    pub(super) skip_starts: Vec<SetId>,
    pub starts: Vec<(Nonterminal, State)>,
    pub skip_clashes: Vec<SkipClash>,
}

/// Buffers that outlive one state.
#[derive(Default)]
struct Scratch {
    key: Vec<u32>,
    values: Vec<u32>,
    /// The closure's moves that the kernel replaces, and whose targets are unknown.
    masked: Vec<usize>,
}

impl Automaton {
    pub fn new(marked: Marked, cancel: &Cancel) -> Outcome<Self> {
        let mut this = Self::default();
        let mut builder = Builder::new(marked, Work::new(WORK, cancel))?;
        let end = builder.sets.pool.of([Terminal::END]).index() as u32;
        for &head in &marked.notes.starts {
            if let Some(core) = builder.start(head) {
                let (state, _) = this.keys.intern(&[core, end]);
                this.starts.push((head, State(state)));
                this.origins.push(None);
            }
        }
        let mut scratch = Scratch::default();
        // The list of keys is also the queue: following a move appends any new state to it.
        let mut next = 0;
        while next < this.keys.len() {
            let state = State::new(next);
            let core = this.core_number(state);
            if this.cores.get(core as usize).is_none_or(Option::is_none) {
                let worked_out = builder.core(core, state)?;
                this.cores.resize_with(builder.kernels.len(), || None);
                this.cores[core as usize] = Some(Box::new(worked_out));
            }
            this.add_successors(state, &mut builder, &mut scratch);
            this.check_budget(&builder)?;

            next += 1;
        }
        let Builder { facts, sets, contexts, kernels, closures, skip_clashes, .. } = builder;
        Ok(Self {
            skip_starts: facts.skip_starts,
            sets,
            contexts,
            kernels,
            closures,
            skip_clashes,
            ..this
        })
    }

    fn check_budget(&self, builder: &Builder) -> Outcome<()> {
        const WORDS_PER_KERNEL_ITEM: usize = 4;
        const WORDS_PER_SKIP_CLASH: usize = 8;
        const WORDS_PER_STATE: usize = 10;
        const WORDS_PER_UNION: usize = 6;
        let stored = builder.stored
            + WORDS_PER_KERNEL_ITEM * builder.kernels.cell_count()
            + WORDS_PER_SKIP_CLASH * builder.skip_clashes.len()
            + WORDS_PER_UNION * builder.sets.remembered()
            + WORDS_PER_STATE * self.keys.len()
            + self.keys.cell_count()
            + self.own_targets.cells().len()
            + self.instances.values.cells().len()
            + self.instances.targets.cells().len();
        MEMORY.check(stored)?;
        builder.work.check()?;
        builder.sets.pool.check_size()
    }

    fn add_successors(&mut self, state: State, builder: &mut Builder, scratch: &mut Scratch) {
        debug_assert_eq!(self.own_targets.len(), state.index(), "states are taken in order");
        debug_assert_eq!(self.origins.len(), self.keys.len());
        let Self { keys, origins, instances, .. } = self;
        let Some((&core, slots)) = keys[state.0].split_first() else { return };
        let Some(core) = &self.cores[core as usize] else { return };
        let closure = &builder.closures[core.closure as usize];

        // From the slots to the seeds' lookaheads, and from those to the state's values.
        scratch.key.clear();
        scratch.key.push(core.closure);
        scratch.key.extend(core.seeds.iter().map(|seed| seed.value(&mut builder.sets, slots)));
        let number = instances.intern(&scratch.key, closure, &mut builder.sets, &mut builder.work);
        self.instance_numbers.push(number);
        let number = number as usize;
        scratch.values.clear();
        scratch.values.extend_from_slice(&instances.values[number]);
        scratch.values.extend_from_slice(slots);
        builder.work.add(scratch.values.len() + core.moves.len() + closure.moves.len());

        // A move picks some of the values for the slots of its target.
        let mut follow = |symbol: Symbol, target: &Target| {
            scratch.key.clear();
            scratch.key.push(target.core);
            scratch
                .key
                .extend(target.sources.iter().map(|&source| scratch.values[source as usize]));
            let (next, is_new) = keys.intern(&scratch.key);
            if is_new {
                origins.push(Some((state, symbol)));
            }
            State(next)
        };
        let span = instances.targets.span(number);
        let targets = &mut instances.targets.cells_mut()[span];

        // A closure's move that the kernel replaces must not be followed: it would make a state
        // that nothing reaches. So it gets a dummy target for now, and stays unknown for a later
        // state of this instance.
        let replaced = core.moves.iter().filter_map(|own| own.replaces);
        scratch.masked.clear();
        scratch.masked.extend(replaced.filter(|&index| targets[index] == UNKNOWN));
        let unknown = &mut instances.unknown_targets[number];
        let has_news = *unknown as usize > scratch.masked.len();
        *unknown = scratch.masked.len() as u32;
        scratch.masked.iter().for_each(|&index| targets[index] = state);

        // Both lists of moves are merged in the generator's order, since that numbers the states.
        // Mostly the instance has been here before, and only the kernel's moves are left.
        let mut done = if has_news { 0 } else { targets.len() };
        for own in core.moves.iter().map(Some).chain([None]) {
            let until = own.map_or(targets.len(), |own| own.before).max(done);
            for (target, shared) in targets[done..until].iter_mut().zip(&closure.moves[done..until])
            {
                if *target == UNKNOWN {
                    *target = follow(shared.symbol, &shared.target);
                }
            }
            done = until;
            if let Some(own) = own {
                self.own_targets.add(follow(own.symbol, &own.target));
            }
        }
        self.own_targets.end_row();
        scratch.masked.iter().for_each(|&index| targets[index] = UNKNOWN);
    }

    pub fn state_count(&self) -> usize {
        self.keys.len()
    }

    pub fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.state_count()).map(State::new)
    }

    pub(super) fn core_bound(&self) -> usize {
        self.cores.len()
    }

    pub(super) fn core_number(&self, state: State) -> u32 {
        self.keys[state.0][0]
    }

    pub(super) fn core(&self, state: State) -> &Core {
        let core = self.cores[self.core_number(state) as usize].as_deref();
        core.expect("every state's core is worked out")
    }

    pub(super) fn closure(&self, state: State) -> &Closure {
        &self.closures[self.core(state).closure as usize]
    }

    pub(super) fn kernel(&self, state: State) -> &[KernelItem] {
        &self.kernels[self.core_number(state)]
    }

    pub(super) fn context(&self, number: u32) -> Context {
        self.contexts[number as usize]
    }

    /// One of the state's values.
    pub(super) fn lookahead(&self, state: State, source: u32) -> SetId {
        let values = &self.instances.values[self.instance_numbers[state.index()] as usize];
        let source = source as usize;
        let set = match values.get(source) {
            Some(&set) => set,
            None => self.keys[state.0][1 + source - values.len()],
        };
        SetId::new(set as usize)
    }

    /// The lookahead for each source.
    pub(super) fn values(&self, state: State) -> impl Iterator<Item = SetId> + '_ {
        let shared = &self.instances.values[self.instance_numbers[state.index()] as usize];
        shared.iter().chain(&self.keys[state.0][1..]).map(|&set| SetId::new(set as usize))
    }

    /// The kernel's moves, then the closure's others.
    pub(super) fn moves(&self, state: State) -> impl Iterator<Item = (Symbol, State)> + '_ {
        let own = &self.core(state).moves;
        let targets = &self.instances.targets[self.instance_numbers[state.index()] as usize];
        let shared = self.closure(state).moves.iter().zip(targets).enumerate();
        let shared = shared.filter(|&(index, _)| own.iter().all(|own| own.replaces != Some(index)));
        let own =
            own.iter().map(|own| own.symbol).zip(self.own_targets[state.index()].iter().copied());
        own.chain(shared.map(|(_, (shared, &target))| {
            debug_assert_ne!(target, UNKNOWN, "the state has made this move");
            (shared.symbol, target)
        }))
    }

    /// The items of a state that go on with the symbol, the kernel's first.
    pub fn items_before(&self, marked: Marked, state: State, symbol: Symbol) -> Vec<Item> {
        let own = self.kernel(state).iter().map(|it| it.item);
        let own = own.filter(|&item| marked.grammar.next_symbol(item) == Some(symbol));
        let closure = self.closure(state);
        let shared = closure.move_on(symbol).map_or(&[][..], |index| closure.items_of(index));
        own.chain(shared.iter().map(|it| it.item)).collect()
    }

    /// A shortest way to a state: each step's state and the symbol that leaves it.
    pub fn way_to(&self, state: State) -> Vec<(State, Symbol)> {
        let back = |&(from, _): &(State, Symbol)| self.origins[from.index()];
        let mut way: Vec<_> = std::iter::successors(self.origins[state.index()], back).collect();
        way.reverse();
        way
    }

    /// The top rule or skip set in which the shortest way to a state starts.
    pub fn start_of(&self, state: State) -> Nonterminal {
        let first = self.way_to(state).first().map_or(state, |&(from, _)| from);
        let (head, _) = self.starts[first.index()];
        head
    }

    pub fn skips_nothing(&self, state: State) -> bool {
        self.skip_starts[self.core(state).skip as usize] == SetId::EMPTY
    }
}
