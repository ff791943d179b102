//! Longest match. The DFA runs on past a match in the hope of a longer one, and what it reads in vain
//! is read again for the next token. Dead ends are remembered, which keeps it linear (Reps 1998).

use std::ops::Range;

use grammar_analysis::{Cancel, Limit, Outcome, Terminal, Work};
use rustc_hash::FxHashSet;

use super::Dfa;

/// Beyond the matches, in one input.
const OVERSHOOT: Limit = Limit { unit: "characters scanned in vain", most: 100_000_000 };
/// A dead end is remembered once in this many bytes.
const STRIDE: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token {
    pub terminal: Terminal,
    pub start: u32,
    pub end: u32,
}

impl Token {
    /// Stands for text that no token matches. It is in no grammar and no table.
    pub const UNKNOWN: Terminal = Terminal::new(u32::MAX as usize);

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn known(self) -> Option<Terminal> {
        Some(self.terminal).filter(|&it| it != Self::UNKNOWN)
    }
}

/// Literals and patterns have a DFA each, run side by side, so that an edit to one kind does not
/// rebuild the other's.
pub struct Scanner<'a> {
    /// Each with its rules' terminals, where `None` is skipped. The first wins a tie.
    pub parts: [(&'a Dfa, &'a [Option<Terminal>]); 2],
    /// Whether white space that starts no token is skipped.
    pub skips_white_space: bool,
}

#[derive(Default)]
struct DeadEnds {
    /// A place in the text and a state, from which the DFA never accepts.
    known: FxHashSet<(u32, u32)>,
    /// Those since the last match. They are dead ends unless another match comes.
    passed: Vec<(u32, u32)>,
}

impl DeadEnds {
    /// Where the longest match ends, and its rule.
    #[inline]
    fn longest(
        &mut self,
        dfa: &Dfa,
        text: &str,
        start: usize,
        work: &mut Work,
    ) -> Outcome<Option<(usize, u32)>> {
        let mut state = 0;
        let mut at = start;
        let mut best = None;
        for c in text[start..].chars() {
            let Some(next) = dfa.next(state, c) else { break };
            state = next;
            at += c.len_utf8();
            if let Some(rule) = dfa.accepts(state) {
                best = Some((at, rule));
                self.passed.clear();
            } else if at % STRIDE < c.len_utf8() {
                // This character has crossed a multiple of the stride.
                if self.known.contains(&(at as u32, state)) {
                    break;
                }
                self.passed.push((at as u32, state));
            }
        }
        let overshoot = at - best.map_or(start, |(end, _)| end);
        work.spend(overshoot + self.passed.len() * STRIDE)?;
        if overshoot > STRIDE {
            self.known.extend(&self.passed);
        }
        self.passed.clear();
        Ok(best)
    }
}

impl Scanner<'_> {
    pub const INPUT: Limit = Limit { unit: "bytes of input", most: 32 << 20 };

    pub fn scan(&self, text: &str, cancel: &Cancel) -> Outcome<Vec<Token>> {
        Self::INPUT.check(text.len())?;
        let mut tokens = Vec::<Token>::new();
        let mut dead_ends = <[DeadEnds; 2]>::default();
        let mut work = Work::new(OVERSHOOT, cancel);
        let mut at = 0;
        while let Some(c) = text[at..].chars().next() {
            let mut end = at;
            let mut terminal = None;
            for ((dfa, terminals), dead_ends) in self.parts.iter().zip(&mut dead_ends) {
                if let Some((match_end, rule)) = dead_ends.longest(dfa, text, at, &mut work)?
                    && match_end > end
                {
                    end = match_end;
                    terminal = terminals[rule as usize];
                }
            }
            // Nothing matches here.
            if end == at {
                end = at + c.len_utf8();
                let is_skipped = self.skips_white_space && c.is_whitespace();
                terminal = if is_skipped { None } else { Some(Token::UNKNOWN) };
            }
            match (terminal, tokens.last_mut()) {
                // A run of unknown characters is one token.
                (Some(Token::UNKNOWN), Some(last))
                    if last.known().is_none() && last.end == at as u32 =>
                {
                    last.end = end as u32;
                }
                (Some(terminal), _) => {
                    tokens.push(Token { terminal, start: at as u32, end: end as u32 });
                }
                (None, _) => {}
            }
            at = end;
        }
        Ok(tokens)
    }
}
