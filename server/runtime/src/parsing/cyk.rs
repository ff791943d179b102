//! The algorithm of Cocke, Younger (1967) and Kasami, on the grammar's Chomsky normal form.
//!
//! A cell holds the rules that derive the tokens between two places. Short stretches are filled
//! first: `A -> B C` belongs in a cell if `B` derives its tokens up to some split, and `C` the rest.
//!
//! The table is held twice, as bit sets: where a rule can end if it starts at some place, and where
//! it can start if it ends at one. A production then tries 64 splits of a cell in one step:
//!
//! ```text
//! place                     0 1 2 3 4 5
//! B from 0 can end at       . x . x . .
//! C up to 5 can start at    . . . x x .     both have 3, so A derives 0..5
//! ```
//!
//! The normal form has other trees than the grammar, and a table that fails has no one place of
//! failure. So the trees and errors that are shown come from Earley's parser, in the user's own rules.

use grammar_analysis::rewrite::{chomsky_draft, chomsky_grammar};
use grammar_analysis::{
    Analysis, Cancel, Grammar, Limit, Nonterminal, Outcome, Production, Rows, Symbol, Terminal,
    Work,
};

use super::{Action, Options, Repair, Run, Step, Trace, chart_driver};
use crate::lexical::Token;

/// A step is one production tried on 64 splits.
const STEPS: Limit = Limit { unit: "CYK steps", most: 300_000_000 };
/// In both copies of the table together.
const WORDS: Limit = Limit { unit: "words in the CYK table", most: 40_000_000 };
/// The table of a longer input is not kept for a reader.
const MOST_CYK_TOKENS: usize = 200;

/// A production is put into a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fill {
    /// Of the normal form.
    pub production: Production,
    pub start: usize,
    pub length: usize,
    /// How many of the tokens its first symbol derives.
    pub split: usize,
}

/// The triangular table of a traced run.
#[derive(Debug)]
pub struct Triangle {
    /// Its new rules have only numbers for names, until a caller who knows the file puts better ones.
    pub normal_form: Grammar,
    /// By length from 1, then by start: the rules that derive those tokens. Empty for a long input.
    pub rows: Vec<Vec<Vec<Nonterminal>>>,
}

pub(super) fn run(
    analysis: &Analysis,
    tokens: &[Token],
    options: Options,
    script: &[Repair],
    cancel: &Cancel,
) -> Outcome<Run> {
    let normal_form =
        chomsky_grammar(&chomsky_draft(analysis, cancel)?, |it| format!("N{}", it.index()).into());
    let mut trace = Trace::new(options.keeps_trace);
    let mut work = Work::new(STEPS, cancel);
    let mut table = Table::new(&normal_form, tokens)?;
    table.fill(&mut trace, &mut work)?;
    let is_accepted = table.accepts();
    let verdict = if is_accepted { Action::Accept } else { Action::Error };
    trace.record(|| Step::bare(tokens.len(), verdict));
    if options.keeps_trace {
        trace.triangle = Some(Triangle { rows: table.rows(), normal_form });
    }
    let mut run = chart_driver::behind(trace, analysis.for_lr(), tokens, options, script, cancel)?;
    debug_assert!(!script.is_empty() || run.is_accepted() == is_accepted);
    run.work += work.used();
    Ok(run)
}

/// For each nonterminal and place, a set of places.
struct Spans {
    words: Vec<u64>,
    places: usize,
}

impl Spans {
    fn new(nonterminals: usize, places: usize) -> Outcome<Self> {
        let size = nonterminals.saturating_mul(places).saturating_mul(places.div_ceil(64));
        WORDS.check(size.saturating_mul(2))?;
        Ok(Self { words: vec![0; size], places })
    }

    /// Where in `words` the set begins.
    fn offset(&self, rule: Nonterminal, place: usize) -> usize {
        debug_assert!(place < self.places);
        (rule.index() * self.places + place) * self.places.div_ceil(64)
    }

    fn contains(&self, rule: Nonterminal, place: usize, other: usize) -> bool {
        self.words[self.offset(rule, place) + other / 64] & 1 << (other % 64) != 0
    }

    fn insert(&mut self, rule: Nonterminal, place: usize, other: usize) {
        let offset = self.offset(rule, place);
        self.words[offset + other / 64] |= 1 << (other % 64);
    }
}

struct Table<'a> {
    grammar: &'a Grammar,
    tokens: &'a [Token],
    /// The productions by their first symbol.
    by_token: Rows<Production>,
    by_rule: Rows<Production>,
    /// For a rule and where it starts, the places at which it can end.
    ends: Spans,
    /// The same the other way round.
    starts: Spans,
    /// For each place, the rules that can start there, in ascending order.
    starting: Vec<Vec<Nonterminal>>,
}

impl<'a> Table<'a> {
    fn new(grammar: &'a Grammar, tokens: &'a [Token]) -> Outcome<Self> {
        let mut by_token = Vec::new();
        let mut by_rule = Vec::new();
        for production in grammar.productions() {
            match grammar.body(production).first() {
                Some(Symbol::Terminal(token)) => by_token.push((token.index() as u32, production)),
                Some(Symbol::Nonterminal(rule)) => by_rule.push((rule.index() as u32, production)),
                None => {}
            }
        }
        let rules = grammar.nonterminal_bound();
        let places = tokens.len() + 1;
        Ok(Self {
            grammar,
            tokens,
            by_token: Rows::from_pairs(grammar.terminal_bound(), &by_token),
            by_rule: Rows::from_pairs(rules, &by_rule),
            ends: Spans::new(rules, places)?,
            starts: Spans::new(rules, places)?,
            starting: vec![Vec::new(); places],
        })
    }

    fn fill(&mut self, trace: &mut Trace, work: &mut Work) -> Outcome<()> {
        let count = self.tokens.len();
        // The input ends in as many `$` as the rules ask for, and they take up no place.
        let reads_end = !self.by_token[Terminal::END.index()].is_empty();
        if reads_end {
            while self.fill_cell(count, count, trace, work)? {}
        }
        for length in 1..=count {
            for end in length..=count {
                // Before a `$`, one part of a production may be the whole cell. So there a cell
                // depends on itself, and is filled until it stops growing.
                let depends_on_itself = reads_end && end == count;
                while self.fill_cell(end - length, end, trace, work)? && depends_on_itself {}
            }
        }
        Ok(())
    }

    /// Whether the cell has grown.
    fn fill_cell(
        &mut self,
        start: usize,
        end: usize,
        trace: &mut Trace,
        work: &mut Work,
    ) -> Outcome<bool> {
        let fills = self.fills(start, end, work)?;
        for &fill in &fills {
            self.add(fill, trace);
        }
        Ok(!fills.is_empty())
    }

    /// The productions that derive the cell's tokens and whose heads it lacks, in the grammar's order.
    fn fills(&self, start: usize, end: usize, work: &mut Work) -> Outcome<Vec<Fill>> {
        let grammar = self.grammar;
        let length = end - start;
        let is_missing =
            |&&production: &&Production| !self.ends.contains(grammar.head(production), start, end);
        let mut fills = Vec::new();

        // `A -> a`
        let token = super::terminal_at(self.tokens, start);
        if length <= 1 && token != Token::UNKNOWN {
            for &production in self.by_token[token.index()].iter().filter(is_missing) {
                fills.push(Fill { production, start, length, split: length });
            }
        }
        // `A -> B C`, for each `B` that can start here.
        let mut tried = 1;
        for &left in &self.starting[start] {
            tried += 1 + self.by_rule[left.index()].len();
            for &production in self.by_rule[left.index()].iter().filter(is_missing) {
                if let Some(&Symbol::Nonterminal(right)) = grammar.body(production).get(1)
                    && let Some(middle) = self.first_split(left, right, start, end)
                {
                    fills.push(Fill { production, start, length, split: middle - start });
                }
            }
        }
        work.spend(tried * (start / 64..=end / 64).count())?;
        fills.sort_unstable_by_key(|fill| fill.production);
        Ok(fills)
    }

    /// The first place at which `left` can end, and `right` start, if together they derive the cell.
    #[inline]
    fn first_split(
        &self,
        left: Nonterminal,
        right: Nonterminal,
        start: usize,
        end: usize,
    ) -> Option<usize> {
        let ends = self.ends.offset(left, start);
        let starts = self.starts.offset(right, end);
        (start / 64..=end / 64).find_map(|word| {
            let both = self.ends.words[ends + word] & self.starts.words[starts + word];
            (both != 0).then(|| word * 64 + both.trailing_zeros() as usize)
        })
    }

    fn add(&mut self, fill: Fill, trace: &mut Trace) {
        debug_assert!(fill.split <= fill.length);
        let rule = self.grammar.head(fill.production);
        let (start, end) = (fill.start, fill.start + fill.length);
        // An earlier production has put the rule there.
        if self.ends.contains(rule, start, end) {
            return;
        }
        if let Err(at) = self.starting[start].binary_search(&rule) {
            self.starting[start].insert(at, rule);
        }
        self.ends.insert(rule, start, end);
        self.starts.insert(rule, end, start);
        if fill.length > 0 {
            trace.record(|| Step::bare(start, Action::Fill(fill)));
        }
    }

    fn accepts(&self) -> bool {
        let grammar = self.grammar;
        let start = grammar.start();
        let may_be_empty =
            grammar.alternatives(start).iter().any(|&it| grammar.body(it).is_empty());
        self.ends.contains(start, 0, self.tokens.len()) || self.tokens.is_empty() && may_be_empty
    }

    fn rows(&self) -> Vec<Vec<Vec<Nonterminal>>> {
        let count = self.tokens.len();
        if count > MOST_CYK_TOKENS {
            return Vec::new();
        }
        let cell = |start: usize, end| {
            let rules = self.starting[start].iter().copied();
            rules.filter(|&rule| self.ends.contains(rule, start, end)).collect()
        };
        (1..=count)
            .map(|length| (length..=count).map(|end| cell(end - length, end)).collect())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use grammar_analysis::testing::{language, random_grammars};
    use itertools::Itertools;

    use super::*;
    use crate::parsing::tests::{inputs, run_words, tokens};
    use crate::parsing::{Parser, Recovery, parse};

    #[test]
    fn the_table_of_hopcroft_and_ullman() {
        let text = "S -> A B | B C\nA -> B A | a\nB -> C C | b\nC -> A B | a";
        let run = run_words(text, "b a a b a b", "cyk", Recovery::None).unwrap();
        let rows = run.trace.triangle.unwrap().rows;
        let cell =
            |rules: &Vec<Nonterminal>| rules.iter().map(|it| &" SABC"[it.index()..][..1]).join("");
        // Their input has five tokens.
        let shown = rows.iter().take(5).map(|row| row[..row.len() - 1].iter().map(cell).join(","));
        assert_eq!(shown.collect_vec(), ["B,AC,AC,B,AC", "SA,B,SC,SA", ",B,B", ",SAC", "SAC"]);
    }

    #[test]
    fn each_cell_holds_the_rules_that_derive_its_tokens() {
        let options =
            Options { parser: Parser::Cyk, recovery: Recovery::None, keeps_trace: true, trees: 1 };
        let mut accepted = 0;
        for analysis in random_grammars(61, 150).map(Analysis::new) {
            let sentences = language(analysis.grammar(), 4);
            for input in inputs(analysis.grammar(), 2).iter().chain(sentences.iter().rev().take(8))
            {
                let trace =
                    parse(&analysis, &tokens(input), options, &Cancel::default()).unwrap().trace;
                let accepts = trace.steps.iter().any(|step| step.action == Action::Accept);
                assert_eq!(
                    accepts,
                    sentences.contains(input),
                    "{:?} {input:?}",
                    analysis.grammar()
                );
                accepted += usize::from(accepts);
                let Triangle { normal_form, rows } = trace.triangle.unwrap();
                for (length, row) in (1..).zip(rows) {
                    for (part, cell) in input.windows(length).zip(row) {
                        let rules = normal_form
                            .nonterminals()
                            .filter(|&it| derives(&normal_form, it.into(), part));
                        assert_eq!(cell, rules.collect_vec());
                    }
                }
            }
        }
        assert!(accepted > 300, "{accepted}");
    }

    fn derives(grammar: &Grammar, symbol: Symbol, tokens: &[Terminal]) -> bool {
        let Symbol::Nonterminal(head) = symbol else {
            return symbol == tokens[0].into() && tokens.len() == 1;
        };
        grammar.alternatives(head).iter().any(|&production| match *grammar.body(production) {
            [only] => derives(grammar, only, tokens),
            [left, right] => (1..tokens.len()).any(|at| {
                derives(grammar, left, &tokens[..at]) && derives(grammar, right, &tokens[at..])
            }),
            _ => false,
        })
    }

    #[test]
    fn splits_cross_the_words_of_a_bit_set() {
        for (opened, closed) in [(70, 70), (70, 69)] {
            let input = "( ".repeat(opened) + &") ".repeat(closed);
            let run = run_words("S -> ( S ) S | ε", &input, "cyk", Recovery::None).unwrap();
            assert_eq!(run.is_accepted(), opened == closed);
        }
    }
}
