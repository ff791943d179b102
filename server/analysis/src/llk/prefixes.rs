//! What a running LL(k) parser asks: can the symbols on its stack read the next few tokens? For each
//! nonterminal, a trie of the strings that it was asked about keeps the answers. So the parser needs
//! no table, and computes only the lookahead that its input calls for.

use rustc_hash::FxHashMap;

use super::chart::{AtEnd, Chart};
use super::search::STEPS;
use super::spans::Places;
use crate::{Analysis, Cancel, Item, Limit, Nonterminal, Outcome, Symbol, Terminal};

/// For a whole run.
const RUN_STEPS: Limit = Limit { most: 25 * STEPS.most, ..STEPS };

/// A string that a nonterminal can start with.
#[derive(Clone, Copy)]
struct Prefix {
    /// The first prefixes are the empty ones, numbered as their nonterminals.
    number: usize,
    is_sentence: bool,
}

pub struct Prefixes<'a> {
    chart: Chart<'a>,
    /// The nonterminal whose string the chart holds.
    charted: Option<Nonterminal>,
    /// The tries' edges: for a prefix's number and a token, the prefix that they make, if they do.
    longer: FxHashMap<(usize, Terminal), Option<Prefix>>,
}

impl<'a> Prefixes<'a> {
    pub fn new(analysis: &'a Analysis, cancel: &'a Cancel) -> Self {
        let chart = Chart::new(analysis, RUN_STEPS, cancel);
        Self { chart, charted: None, longer: FxHashMap::default() }
    }

    /// How many of the tokens, at most [`super::MOST_TOKENS`], the symbols can start with; and how
    /// many symbols it looked at.
    pub fn matched(
        &mut self,
        symbols: impl Iterator<Item = Symbol>,
        tokens: &[Terminal],
    ) -> Outcome<(usize, usize)> {
        let mut places = Places::START;
        let mut furthest = 0;
        let mut looked_at = 0;
        for symbol in symbols {
            if furthest == tokens.len() || !places.is_open() {
                break;
            }
            let mut reached = Places::NONE;
            for from in places.iter() {
                let (read, ends) = self.read(symbol, tokens, from)?;
                furthest = furthest.max(read);
                reached = reached.with(ends);
            }
            places = reached;
            looked_at += 1;
        }
        Ok((furthest, looked_at))
    }

    /// How far the symbol can read from a place, and where it can end.
    fn read(
        &mut self,
        symbol: Symbol,
        tokens: &[Terminal],
        from: usize,
    ) -> Outcome<(usize, Places)> {
        let head = match symbol {
            Symbol::Terminal(token) if token == tokens[from] => {
                return Ok((from + 1, Places::at(from + 1)));
            }
            Symbol::Terminal(_) => return Ok((from, Places::NONE)),
            Symbol::Nonterminal(head) => head,
        };
        let is_sentence = self.chart.analysis.usefulness().is_nullable(head);
        let mut prefix = Prefix { number: head.index(), is_sentence };
        let mut ends = Places::NONE;
        for (at, &token) in tokens.iter().enumerate().skip(from) {
            if prefix.is_sentence {
                ends = ends.with(Places::at(at));
            }
            let longer = match self.longer.get(&(prefix.number, token)) {
                Some(&known) => known,
                None => {
                    let found = self.look_up(head, &tokens[from..=at])?;
                    *self.longer.entry((prefix.number, token)).or_insert(found)
                }
            };
            let Some(longer) = longer else { return Ok((at, ends)) };
            prefix = longer;
        }
        Ok((tokens.len(), ends))
    }

    /// Asks the chart whether the nonterminal can start with the tokens. It can with all but the last.
    fn look_up(&mut self, head: Nonterminal, tokens: &[Terminal]) -> Outcome<Option<Prefix>> {
        let chart = &mut self.chart;
        // A stop leaves the chart half built, and a parser may ask again after its recovery has stopped.
        chart.work.check()?;
        let last = tokens.len() - 1;
        if self.charted.replace(head) != Some(head) {
            chart.start(chart.alternatives(head).map(|it| (Item::start(it), 0)), AtEnd::Stop)?;
        }
        // What this string shares with the one before stays in the chart.
        while !tokens[..last].starts_with(&chart.tokens) {
            chart.pop();
        }
        tokens[chart.tokens.len()..last].iter().try_for_each(|&token| chart.push(token))?;
        if chart.waiting(last, tokens[last].into()).is_empty() {
            return Ok(None);
        }
        chart.scan(tokens[last])?;
        let is_sentence = chart.last_level().has_ending;
        chart.pop();
        let number = chart.analysis.grammar().nonterminal_bound() + self.longer.len();
        Ok(Some(Prefix { number, is_sentence }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stopped;
    use crate::testing::grammar;

    #[test]
    fn a_question_after_the_limit_gets_the_limit_again() {
        let analysis = Analysis::new(grammar("S -> a b"));
        let cancel = Cancel::default();
        let start = Symbol::from(analysis.grammar().start());
        let token = analysis.grammar().find("a").unwrap().terminal().unwrap();
        let mut prefixes = Prefixes::new(&analysis, &cancel);
        prefixes.chart.allow(0);
        for _ in 0..2 {
            let matched = prefixes.matched([start].into_iter(), &[token]);
            assert!(matches!(matched, Err(Stopped::Limit(_))));
        }
    }
}
