//! The canonical states, found breadth first and numbered as the generator numbers them. The
//! order matters, since token groups are filled greedily.

use grammar_analysis::lr::SetId;
use grammar_analysis::{
    Cancel, Item, Limit, Nonterminal, Outcome, Rows, Symbol, Terminal, index_type,
};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Marked;
use super::closure::{Closure, Context};
use super::cores::{Builder, Core, KernelItem, SkipClash, Target};
use super::sets::{Lists, Sets};

/// Julia's grammar, the largest known, takes a twentieth of either.
const WORK: Limit = Limit { unit: "steps for Lezer's LR(1) automaton", most: 400_000_000 };
const MEMORY: Limit = Limit { unit: "words for Lezer's LR(1) automaton", most: 50_000_000 };

index_type!(pub State);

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
    unknown_targets: Vec<u32>,
}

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
    masked: Vec<usize>,
}

impl Automaton {
    pub fn new(marked: Marked, cancel: &Cancel) -> Outcome<Self> {
        let (mut this, mut builder) = (Self::default(), Builder::new(marked, cancel)?);
        let end = builder.sets.pool.of([Terminal::END]).index() as u32;
        for &head in &marked.notes.starts {
            if let Some(core) = builder.start(head) {
                let (state, _) = this.keys.intern(&[core, end]);
                this.starts.push((head, State(state)));
                this.origins.push(None);
            }
        }
        let mut scratch = Scratch::default();
        let mut next = 0;
        while next < this.keys.len() {
            let state = State::new(next);
            let core = this.core_number(state);
            if this.cores.get(core as usize).is_none_or(Option::is_none) {
                let worked_out = builder.core(core, state, cancel)?;
                this.cores.resize_with(builder.kernels.len(), || None);
                this.cores[core as usize] = Some(Box::new(worked_out));
            }
            this.add_successors(state, &mut builder, &mut scratch);
            this.check_budget(&builder)?;
            cancel.check()?;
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
        const WORDS_PER_STATE: usize = 10;
        const WORDS_PER_UNION: usize = 6;
        let stored = builder.stored
            + 4 * builder.kernels.cell_count()
            + 8 * builder.skip_clashes.len()
            + WORDS_PER_UNION * builder.sets.remembered()
            + WORDS_PER_STATE * self.keys.len()
            + self.keys.cell_count()
            + self.own_targets.cells().len()
            + self.instances.values.cells().len()
            + self.instances.targets.cells().len();
        MEMORY.check(stored).and(WORK.check(builder.work)).and(builder.sets.pool.check_size())
    }

    fn add_successors(&mut self, state: State, builder: &mut Builder, scratch: &mut Scratch) {
        let Self { keys, origins, instances, .. } = self;
        let Some((&core, slots)) = keys[state.0].split_first() else { return };
        let Some(core) = &self.cores[core as usize] else { return };
        let closure = &builder.closures[core.closure as usize];

        scratch.key.clear();
        scratch.key.push(core.closure);
        scratch.key.extend(core.seeds.iter().map(|seed| seed.value(&mut builder.sets, slots)));
        let (number, is_new) = instances.keys.intern(&scratch.key);
        self.instance_numbers.push(number);
        let number = number as usize;
        if is_new {
            let formulas = closure.formulas.iter();
            instances
                .values
                .push(formulas.map(|it| it.value(&mut builder.sets, &scratch.key[1..])));
            instances.targets.push(closure.moves.iter().map(|_| UNKNOWN));
            instances.unknown_targets.push(closure.moves.len() as u32);
            builder.work += closure.formulas.iter().map(|it| it.inputs.len()).sum::<usize>();
        }
        scratch.values.clear();
        scratch.values.extend_from_slice(&instances.values[number]);
        scratch.values.extend_from_slice(slots);
        builder.work += scratch.values.len() + core.moves.len() + closure.moves.len();

        let mut follow = |symbol: Symbol, target: &Target| {
            scratch.key.clear();
            scratch.key.push(target.core);
            scratch
                .key
                .extend(target.sources.iter().map(|&source| scratch.values[source as usize]));
            let (next, is_new) = keys.intern(&scratch.key);
            origins.extend(is_new.then_some(Some((state, symbol))));
            State(next)
        };
        let span = instances.targets.span(number);
        let targets = &mut instances.targets.cells_mut()[span];
        // The moves that the kernel replaces are hidden, so that they stay unknown.
        let replaced = core.moves.iter().filter_map(|own| own.replaces);
        scratch.masked.clear();
        scratch.masked.extend(replaced.filter(|&index| targets[index] == UNKNOWN));
        let unknown = &mut instances.unknown_targets[number];
        let has_news = *unknown as usize > scratch.masked.len();
        *unknown = scratch.masked.len() as u32;
        scratch.masked.iter().for_each(|&index| targets[index] = state);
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

    pub(super) fn lookahead(&self, state: State, source: u32) -> SetId {
        let values = &self.instances.values[self.instance_numbers[state.index()] as usize];
        let slot = || self.keys[state.0][1 + source as usize - values.len()];
        SetId::new(values.get(source as usize).copied().unwrap_or_else(slot) as usize)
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
        own.chain(shared.map(|(_, (shared, &target))| (shared.symbol, target)))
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
