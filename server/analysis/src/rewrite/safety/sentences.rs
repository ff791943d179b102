//! Random sentences that use a given production. They vary most around it, and are as plain as
//! possible far from it. The seed is fixed, so a check gives the same answer every time.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::{Analysis, Cheapest, Grammar, Item, Nonterminal, Production, Symbol, Terminal};

/// A derivation is cut off after this many steps; what it has so far is still a fair input.
const MOST_STEPS: usize = 2000;
/// How many levels below the production, and above it, are chosen freely.
const FREE_DEPTH: u8 = 3;
const FREE_HEIGHT: usize = 8;
/// One free choice in so many is made among the favoured productions, where a rule has any.
const FAVOURED_ONE_IN: u8 = 3;
/// So many steps of a derivation cost what reading a token does.
const STEPS_PER_TOKEN: usize = 8;

pub(super) struct Sentence {
    /// With the end of input, unless the derivation was cut off.
    pub tokens: Vec<Terminal>,
    /// From the production's first token to the one after its last.
    pub focus: RangeInclusive<usize>,
    pub work: usize,
}

enum Pending {
    /// With the number of levels that may still be chosen freely.
    Symbol(Symbol, u8),
    FocusStart,
    FocusEnd,
}

pub(super) struct Sentences<'a> {
    analysis: &'a Analysis,
    shallowest: Cheapest<Shallowness>,
    /// For each useful rule, a use of it on a shortest way from the start.
    toward_start: Vec<Option<Item>>,
    favoured: FxHashMap<Nonterminal, Vec<Production>>,
    random: Rng,
}

impl<'a> Sentences<'a> {
    /// The `favoured` productions are chosen more often, so that they meet each other.
    pub fn new(analysis: &'a Analysis, favoured: &[Production]) -> Self {
        let mut sentences = Self {
            analysis,
            shallowest: shallowest(analysis.grammar()),
            toward_start: toward_start(analysis),
            favoured: FxHashMap::default(),
            random: Rng::with_seed(0),
        };
        for &production in favoured {
            let head = analysis.grammar().head(production);
            sentences.favoured.entry(head).or_default().push(production);
        }
        sentences
    }

    /// `production` must be useful.
    pub fn through(&mut self, production: Production) -> Sentence {
        let mut pending = self.form_around(production);
        let mut tokens = Vec::new();
        let mut start = usize::MAX;
        let mut end = usize::MAX;
        let mut steps = pending.len();
        while steps < MOST_STEPS
            && let Some(next) = pending.pop_front()
        {
            steps += 1;
            match next {
                Pending::FocusStart => start = tokens.len(),
                Pending::FocusEnd => end = tokens.len(),
                Pending::Symbol(Symbol::Terminal(token), _) => tokens.push(token),
                Pending::Symbol(Symbol::Nonterminal(head), depth) => {
                    let body = self.analysis.grammar().body(self.choose(head, depth));
                    // A chain of unit rules, as C's expressions have, is one level.
                    let depth = depth.saturating_sub(u8::from(body.len() > 1));
                    for &symbol in body.iter().rev() {
                        pending.push_front(Pending::Symbol(symbol, depth));
                    }
                }
            }
        }
        Sentence { tokens, focus: start..=end, work: 1 + steps / STEPS_PER_TOKEN }
    }

    /// A sentential form of the augmented start with the production's body in it.
    fn form_around(&mut self, production: Production) -> VecDeque<Pending> {
        let grammar = self.analysis.grammar();
        let mut form = VecDeque::from([Pending::FocusStart]);
        form.extend(grammar.body(production).iter().map(|&it| self.with_freedom(it)));
        form.push_back(Pending::FocusEnd);
        let mut head = grammar.head(production);
        let mut free_levels = self.random.usize(..=FREE_HEIGHT);
        while let Some(nearest) = self.toward_start[head.index()] {
            let is_free = free_levels > 0;
            let item = if is_free { self.any_use(head).unwrap_or(nearest) } else { nearest };
            free_levels = free_levels.saturating_sub(1);
            let mut beside = |symbol| {
                if is_free { self.with_freedom(symbol) } else { Pending::Symbol(symbol, 0) }
            };
            let before = &grammar.body(item.production)[..item.dot as usize];
            before.iter().rev().for_each(|&symbol| form.push_front(beside(symbol)));
            form.extend(grammar.rest(item.advanced()).iter().map(|&symbol| beside(symbol)));
            head = grammar.head(item.production);
        }
        form
    }

    fn with_freedom(&mut self, symbol: Symbol) -> Pending {
        Pending::Symbol(symbol, self.random.u8(..=FREE_DEPTH))
    }

    fn any_use(&mut self, head: Nonterminal) -> Option<Item> {
        let grammar = self.analysis.grammar();
        let usefulness = self.analysis.usefulness();
        let item = *self.random.choice(usefulness.uses(head))?;
        usefulness.is_useful_production(grammar, item.production).then_some(item)
    }

    fn choose(&mut self, head: Nonterminal, depth: u8) -> Production {
        let choices = match self.favoured.get(&head) {
            _ if depth == 0 => &[],
            Some(favoured) if self.random.u8(..FAVOURED_ONE_IN) == 0 => &favoured[..],
            _ => self.analysis.usefulness().alternatives(head),
        };
        let chosen = self.random.choice(choices).copied();
        chosen.or_else(|| self.shallowest.production(head)).unwrap_or(Production::ACCEPT)
    }
}

fn toward_start(analysis: &Analysis) -> Vec<Option<Item>> {
    let grammar = analysis.grammar();
    let usefulness = analysis.usefulness();
    let mut uses = vec![None; grammar.nonterminal_bound()];
    let mut pending = VecDeque::from([Nonterminal::ACCEPT]);
    while let Some(head) = pending.pop_front() {
        for &production in usefulness.alternatives(head) {
            for (dot, symbol) in (0..).zip(grammar.body(production)) {
                if let Some(inner) = symbol.nonterminal().filter(|it| uses[it.index()].is_none()) {
                    uses[inner.index()] = Some(Item { production, dot });
                    pending.push_back(inner);
                }
            }
        }
    }
    uses
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shallowness {
    /// The levels of nonterminals below the root.
    depth: usize,
    /// Of bodies that hold only tokens the shortest wins, and of others the first to be priced.
    tie: usize,
}

fn shallowest(grammar: &Grammar) -> Cheapest<Shallowness> {
    let mut priced = 0;
    Cheapest::<Shallowness>::in_grammar(grammar, |production, known| {
        priced += 1;
        let body = grammar.body(production);
        match body.iter().filter_map(|it| known.cost(it.nonterminal()?.index())).max() {
            None => Shallowness { depth: 0, tie: body.len() },
            Some(deepest) => Shallowness { depth: deepest.depth + 1, tie: priced },
        }
    })
}
