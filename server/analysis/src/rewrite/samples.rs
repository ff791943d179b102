//! A fingerprint of a language: for each length, its first few sentences in a fixed order. The
//! first `k` of a union or a concatenation come from the first `k` of its operands, so this is
//! exact, and equal for any two grammars of one language.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::graph::{Graph, components};
use crate::{
    Analysis, Cancel, Grammar, Limit, Nonterminal, Outcome, Production, Symbol, Terminal, Work,
};

const LONGEST: usize = 8;
/// A step is one sentence that is sorted. Past the limit, the lengths that are whole are kept.
const WORK: Limit = Limit { unit: "steps to sample a language", most: 6_000_000 };
const TOKEN_BITS: usize = 16;
const TOKEN_MASK: Packed = (1 << TOKEN_BITS) - 1;
const _: () = assert!(LONGEST * TOKEN_BITS <= Packed::BITS as usize);

/// A sentence of known length, as the hashes of its tokens' names. Hashing puts the tokens in an
/// order that both grammars share, and that favours none of them.
type Packed = u128;

pub struct Samples {
    /// By length, then by nonterminal. It ends where the budget did.
    by_length: Vec<Vec<Vec<Packed>>>,
    /// For each terminal, its hash.
    codes: Vec<Packed>,
    width: usize,
    work: Work,
}

impl Samples {
    /// Keeps `width` sentences of each length. `seed` chooses the order of the tokens.
    pub fn new(analysis: &Analysis, width: usize, seed: u8, cancel: &Cancel) -> Outcome<Self> {
        let grammar = analysis.grammar();
        let code = |index| {
            let name = grammar.name(Terminal::new(index)).trim_matches(['\'', '"']);
            Packed::from((FxBuildHasher.hash_one((seed, name)) >> 20) as u16)
        };
        let mut samples = Self {
            by_length: Vec::new(),
            codes: (0..grammar.terminal_bound()).map(code).collect(),
            width,
            work: Work::new(WORK, cancel),
        };
        let order = components(&same_length_dependencies(analysis));
        for length in 0..=LONGEST {
            samples.by_length.push(vec![Vec::new(); grammar.nonterminal_bound()]);
            for members in order.iter() {
                cancel.check()?;
                // Rules that depend on each other go round until none gains a sentence.
                while samples.grow(grammar, members, length) && members.len() > 1 {}
                if samples.work.is_spent() {
                    samples.by_length.pop();
                    return Ok(samples);
                }
            }
        }
        Ok(samples)
    }

    fn grow(&mut self, grammar: &Grammar, members: &[u32], length: usize) -> bool {
        let mut has_grown = false;
        for head in members.iter().map(|&it| it as usize) {
            let mut found = self.by_length[length][head].clone();
            for &production in grammar.alternatives(Nonterminal::new(head)) {
                found.extend(self.sentences(grammar, production, length));
            }
            self.keep_first(&mut found);
            has_grown |= found != self.by_length[length][head];
            self.by_length[length][head] = found;
        }
        has_grown && !self.work.is_spent()
    }

    fn keep_first(&mut self, sentences: &mut Vec<Packed>) {
        self.work.add(sentences.len() + 1);
        sentences.sort();
        sentences.dedup();
        sentences.truncate(self.width);
    }

    /// The production's first sentences of this length.
    fn sentences(
        &mut self,
        grammar: &Grammar,
        production: Production,
        length: usize,
    ) -> Vec<Packed> {
        let body = grammar.body(production);
        let has_too_many_tokens = body.iter().filter_map(|it| it.terminal()).nth(length).is_some();
        if has_too_many_tokens {
            return Vec::new();
        }
        // By length: the first sentences of the symbols so far.
        let mut prefixes = vec![vec![0]];
        for (index, &symbol) in body.iter().enumerate() {
            let mut longer = vec![Vec::new(); length + 1];
            let shortest = if index + 1 == body.len() { length } else { 0 };
            for (total, found) in longer.iter_mut().enumerate().skip(shortest) {
                for (before, starts) in prefixes.iter().enumerate().take(total + 1) {
                    let ends = match symbol {
                        Symbol::Terminal(token) if total - before == 1 => {
                            std::slice::from_ref(&self.codes[token.index()])
                        }
                        Symbol::Terminal(_) => &[],
                        Symbol::Nonterminal(inner) => {
                            &self.by_length[total - before][inner.index()]
                        }
                    };
                    let joined = |(start, end): (&Packed, &Packed)| {
                        start.unbounded_shl((TOKEN_BITS * (total - before)) as u32) | end
                    };
                    found
                        .extend(starts.iter().cartesian_product(ends).map(joined).take(self.width));
                }
                self.keep_first(found);
            }
            prefixes = longer;
            if self.work.is_spent() || prefixes.iter().all(Vec::is_empty) {
                break;
            }
        }
        prefixes.into_iter().nth(length).unwrap_or_default()
    }

    /// Whether two rules agree, from `shortest` tokens up to the length that both sides reached.
    pub fn agree(
        &self,
        own: Nonterminal,
        other: &Self,
        theirs: Nonterminal,
        shortest: usize,
    ) -> bool {
        self.by_length
            .iter()
            .zip(&other.by_length)
            .skip(shortest)
            .all(|(a, b)| a[own.index()] == b[theirs.index()])
    }

    /// A rule's samples, but for those with a token whose hash is not its alone.
    pub fn of(&self, head: Nonterminal) -> Vec<Vec<Terminal>> {
        let tokens = self.codes.iter().copied().zip((0..).map(Terminal::new)).into_group_map();
        let only_token = |code: Packed| tokens.get(&code)?.iter().copied().exactly_one().ok();
        let mut sentences = Vec::new();
        for (length, by_head) in self.by_length.iter().enumerate() {
            for &packed in &by_head[head.index()] {
                let codes = (0..length).rev().map(|at| (packed >> (TOKEN_BITS * at)) & TOKEN_MASK);
                sentences.extend(codes.map(only_token).collect::<Option<Vec<_>>>());
            }
        }
        sentences
    }
}

/// Within one length, a rule depends on those that can make up all of one of its alternatives.
fn same_length_dependencies(analysis: &Analysis) -> Graph {
    let grammar = analysis.grammar();
    let is_solid = |symbol: Symbol| !analysis.usefulness().is_nullable(symbol);
    let mut graph = Graph::default();
    for head in (0..grammar.nonterminal_bound()).map(Nonterminal::new) {
        for &production in grammar.alternatives(head) {
            let body = grammar.body(production);
            let solid_count = body.iter().filter(|&&symbol| is_solid(symbol)).count();
            for &symbol in body {
                let others_can_be_empty = solid_count == usize::from(is_solid(symbol));
                if others_can_be_empty && let Symbol::Nonterminal(inner) = symbol {
                    graph.add(inner.index() as u32);
                }
            }
        }
        graph.end_row();
    }
    graph
}
