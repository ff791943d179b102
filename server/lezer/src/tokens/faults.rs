//! Holds the overlaps against the tokens that each state takes, and against declared precedence.

use grammar_analysis::graph::{Graph, cyclic_components};
use grammar_analysis::{Cancel, Outcome, Terminal, TokenSet, Work};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Lexicon, Origin, TokenGroup, Tokenizer, WORK};
use crate::lr::{Actions, Reading, State};

/// The generator keeps a state's group in one of 16 bits.
pub const MOST_GROUPS: usize = 16;
/// It addresses a tokenizer's table with 16 bits.
const LARGEST_TABLE: usize = 1 << 16;
/// In steps, for noting one overlap.
const OVERLAP_COST: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Fault {
    /// Two tokens of `@tokens` that one state takes, perhaps as specializations.
    Overlap {
        tokens: [Terminal; 2],
        is_forced: bool,
    },
    LocalOverlap {
        block: usize,
        tokens: [Terminal; 2],
    },
    Empty(Terminal),
    CyclicPrecedence {
        block: usize,
        tokens: Vec<Terminal>,
    },
    /// A state takes a token that it also skips.
    SkippedAndUsed(Terminal),
    /// A state takes a local token, and takes or skips another.
    MixedWithLocal {
        local: Terminal,
        other: Terminal,
        is_skipped: bool,
    },
    /// A state takes a tokenizer's token, and one that is in its `@conflict`.
    ExternalRival {
        external: usize,
        own: Terminal,
        rival: Terminal,
    },
    TooManyGroups(usize),
    TableTooLarge {
        block: usize,
        size: usize,
    },
}

/// Each fault, with the first state that shows it if it needs one.
pub type Faults = IndexMap<Fault, Option<State>, FxBuildHasher>;

struct Inspector<'a> {
    lexicon: &'a Lexicon,
    /// `None` if the rules could not be analysed.
    actions: Option<&'a Actions>,
    faults: Faults,
    work: Work,
}

/// The overlaps of `@tokens` that no `@precedence` ranks.
#[derive(Default)]
struct Unranked {
    /// For each token, those that must never be asked for together with it.
    rivals: FxHashMap<Terminal, TokenSet>,
    /// The pairs among those that a `@conflict` names, each in ascending order.
    forced: FxHashSet<[Terminal; 2]>,
    /// The overlaps that the longest match settles, as the longer and the shorter token.
    by_length: Vec<(Terminal, Terminal)>,
}

impl Unranked {
    fn oppose(&mut self, [first, second]: [Terminal; 2]) {
        self.rivals.entry(first).or_default().insert(second);
        self.rivals.entry(second).or_default().insert(first);
    }
}

pub fn find_faults(
    lexicon: &Lexicon,
    tokenizers: &[Tokenizer],
    actions: Option<&Actions>,
    cancel: &Cancel,
) -> Outcome<Faults> {
    let work = Work::new(WORK, cancel);
    let mut inspector = Inspector { lexicon, actions, faults: Faults::default(), work };
    for (block, (tokenizer, group)) in tokenizers.iter().zip(&lexicon.groups).enumerate() {
        inspector.inspect_block(block, tokenizer, group)?;
    }
    inspector.inspect_externals()?;
    Ok(inspector.faults)
}

impl<'a> Inspector<'a> {
    /// Each with the tokens that start skipped text there.
    fn readings(&self) -> impl Iterator<Item = (&'a Reading, &'a TokenSet)> + use<'a> {
        self.actions.into_iter().flat_map(|actions| {
            actions.readings.iter().map(|it| (it, &actions.skip_starts[it.skip as usize]))
        })
    }

    fn add(&mut self, fault: Fault, state: impl Into<Option<State>>) {
        self.faults.entry(fault).or_insert(state.into());
    }

    fn inspect_block(
        &mut self,
        block: usize,
        tokenizer: &Tokenizer,
        group: &TokenGroup,
    ) -> Outcome<()> {
        let empty = tokenizer.empty_tokens();
        empty.iter().for_each(|&token| self.add(Fault::Empty(token), None));
        if tokenizer.table_size() > LARGEST_TABLE {
            self.add(Fault::TableTooLarge { block, size: tokenizer.table_size() }, None);
        }
        // Pairs of a token and one that it wins against.
        let mut wins = FxHashSet::default();
        for list in &group.precedences {
            let count = list.iter().map(Vec::len).sum::<usize>();
            self.work.spend(count * count)?;
            for (higher, lower) in list.iter().tuple_combinations() {
                wins.extend(higher.iter().copied().cartesian_product(lower.iter().copied()));
            }
        }
        // An empty token is a start of every other, which says nothing new.
        let is_open = |&[first, second]: &[Terminal; 2]| {
            let is_ranked = wins.contains(&(first, second)) || wins.contains(&(second, first));
            !(is_ranked || empty.contains(&first) || empty.contains(&second))
        };
        let open = tokenizer.overlaps.keys().copied().filter(is_open).collect_vec();
        if block == 0 {
            let ranked: TokenSet = group.precedences.iter().flatten().flatten().copied().collect();
            let unranked = self.sort_out(tokenizer, &open)?;
            self.inspect_main(&unranked)?;
            // The longer token wins too, and so can close a circle among the ranked ones.
            let is_ranked =
                |&(longer, shorter): &_| ranked.contains(longer) && ranked.contains(shorter);
            wins.extend(unranked.by_length.into_iter().filter(is_ranked));
        } else {
            for tokens in open {
                self.add(Fault::LocalOverlap { block, tokens }, None);
            }
            self.inspect_local(block)?;
        }
        if !wins.is_empty() {
            let edges = wins.iter().map(|(high, low)| (high.index() as u32, low.index() as u32));
            let graph = Graph::from_pairs(self.lexicon.origins.len(), &edges.collect_vec());
            for cycle in cyclic_components(&graph) {
                let tokens = cycle.into_iter().map(|it| Terminal::new(it as usize)).collect();
                self.add(Fault::CyclicPrecedence { block, tokens }, None);
            }
        }
        Ok(())
    }

    /// The token that the tokenizer must find for this one, through all specializations.
    fn root(&self, token: Terminal) -> Terminal {
        let bases = std::iter::successors(Some(token), |&it| {
            Some(self.lexicon.base(it)).filter(|&base| base != it)
        });
        // An external specializer can be declared over its own token.
        bases.take(self.lexicon.origins.len()).last().unwrap_or(token)
    }

    fn tokens_where(&self, holds: impl Fn(Terminal) -> bool) -> TokenSet {
        (0..self.lexicon.origins.len()).map(Terminal::new).filter(|&token| holds(token)).collect()
    }

    fn origin(&self, token: Terminal) -> Origin {
        self.lexicon.origins[token.index()]
    }

    /// A state that takes a local token may take no token of another kind, and skip none.
    fn inspect_local(&mut self, block: usize) -> Outcome<()> {
        self.work.spend(self.lexicon.origins.len() + self.readings().count())?;
        let own = self.tokens_where(|token| self.origin(self.root(token)) == Origin::Block(block));
        for (reading, skipped) in
            self.readings().filter(|(it, _)| it.needs_token && it.tokens.intersects(&own))
        {
            let Some(local) = reading.tokens.iter().find(|&it| own.contains(it)) else { continue };
            let is_foreign = |&it: &Terminal| !own.contains(it) && self.origin(it) != Origin::Hole;
            let taken = reading.tokens.listed().find(is_foreign);
            if let Some(other) = taken.or(skipped.iter().next()) {
                self.add(
                    Fault::MixedWithLocal { local, other, is_skipped: taken.is_none() },
                    reading.state,
                );
            }
        }
        Ok(())
    }

    /// The longest match settles an overlap only if some state takes both tokens. If none does,
    /// the generator keeps them apart like any other rivals.
    fn sort_out(&mut self, tokenizer: &Tokenizer, open: &[[Terminal; 2]]) -> Outcome<Unranked> {
        let mut unranked = Unranked::default();
        for &[first, second] in &self.lexicon.forced {
            unranked.forced.insert([first.min(second), first.max(second)]);
            unranked.oppose([first, second]);
        }
        let companions =
            self.companions(open.iter().filter(|&&pair| tokenizer.by_length(pair).is_some()))?;
        for &pair @ [first, second] in open {
            match tokenizer.by_length(pair) {
                Some(order) if companions[&first].contains(second) => {
                    unranked.by_length.push(order)
                }
                // The state that takes both may stand behind the mistake.
                Some(_) if self.lexicon.is_partial => {}
                _ => unranked.oppose(pair),
            }
        }
        Ok(unranked)
    }

    /// Finds the states that take two rivals, and counts the token groups.
    ///
    /// The tokenizer looks only for the tokens of the state's group, so a group must hold no two
    /// rivals. Each state joins the first group that has no rival of its tokens, or starts one.
    fn inspect_main(&mut self, Unranked { rivals, forced, .. }: &Unranked) -> Outcome<()> {
        let lexicon = self.lexicon;
        let contentious = self.tokens_where(|token| rivals.contains_key(&lexicon.base(token)));
        let local =
            self.tokens_where(|token| matches!(self.origin(self.root(token)), Origin::Block(1..)));
        let external = self.tokens_where(|token| matches!(self.origin(token), Origin::External(_)));
        let mut groups = Vec::<TokenSet>::new();
        let mut seen = FxHashSet::default();
        for (reading, skipped) in
            self.readings().filter(|(it, _)| it.needs_token && !it.tokens.intersects(&local))
        {
            for token in reading.tokens.intersection(skipped).iter() {
                self.add(Fault::SkippedAndUsed(token), reading.state);
            }
            let mut taken = reading.tokens.clone();
            taken.union_with(skipped);
            // Only tokens with a rival matter, and most states agree on those.
            let at_risk = taken.intersection(&contentious);
            if taken.difference(&external).is_empty() || !seen.insert(at_risk.clone()) {
                continue;
            }
            let bases: TokenSet = at_risk.iter().map(|token| lexicon.base(token)).collect();
            let mut excluded = TokenSet::new();
            for token in bases.iter() {
                excluded.union_with(&rivals[&token]);
                for rival in rivals[&token].intersection(&bases).iter().filter(|&it| it >= token) {
                    let tokens = [token, rival];
                    self.work.add(OVERLAP_COST);
                    self.add(
                        Fault::Overlap { tokens, is_forced: forced.contains(&tokens) },
                        reading.state,
                    );
                }
            }
            self.work.spend(at_risk.len() + groups.len())?;
            match groups.iter_mut().find(|group| !group.intersects(&excluded)) {
                Some(group) => group.union_with(&bases),
                None => groups.push(bases),
            }
        }
        // Each local block takes a group too.
        let local_blocks = lexicon.groups.len() - 1;
        let count = groups.len() + local_blocks;
        let has_overlap = self.faults.keys().any(|fault| matches!(fault, Fault::Overlap { .. }));
        if count > MOST_GROUPS && !has_overlap {
            self.add(Fault::TooManyGroups(count), None);
        }
        Ok(())
    }

    /// For the first token of each pair, those of its partners that some state takes or skips
    /// beside it.
    fn companions<'p>(
        &mut self,
        pairs: impl Iterator<Item = &'p [Terminal; 2]>,
    ) -> Outcome<FxHashMap<Terminal, TokenSet>> {
        let mut sought = FxHashMap::<Terminal, TokenSet>::default();
        pairs.for_each(|&[first, second]| sought.entry(first).or_default().insert(second));
        let mut companions = FxHashMap::default();
        for (token, wanted) in sought {
            let mut missing = wanted.clone();
            for (reading, skipped) in self.readings() {
                self.work.add(1);
                let is_there = reading.tokens.contains(token) || skipped.contains(token);
                if is_there && (missing.intersects(&reading.tokens) || missing.intersects(skipped))
                {
                    missing = missing.difference(&reading.tokens).difference(skipped);
                    if missing.is_empty() {
                        break;
                    }
                }
            }
            self.work.spend(1)?;
            companions.insert(token, wanted.difference(&missing));
        }
        Ok(companions)
    }

    /// No state may take an external tokenizer's token together with one in its `@conflict`.
    fn inspect_externals(&mut self) -> Outcome<()> {
        for (external, rivals) in
            self.lexicon.rivals.iter().enumerate().filter(|(_, it)| !it.is_empty())
        {
            self.work.spend(self.lexicon.origins.len() + rivals.len() * self.readings().count())?;
            let tokens =
                self.tokens_where(|token| self.origin(token) == Origin::External(external));
            for (reading, skipped) in self.readings() {
                let is_taken =
                    |&token: &Terminal| reading.tokens.contains(token) || skipped.contains(token);
                let Some(own) = tokens.iter().find(is_taken) else { continue };
                for rival in rivals.iter().copied().filter(is_taken) {
                    self.add(Fault::ExternalRival { external, own, rival }, reading.state);
                }
            }
        }
        Ok(())
    }
}
