//! The algorithm of Cocke, Younger (1967) and Kasami, on the grammar's Chomsky normal form.
//!
//! The table is held as bit sets: where a rule can end if it starts at some place, and where it can
//! start if it ends at one. A production then tries 64 splits of a cell in one step.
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

const STEPS: Limit = Limit { unit: "CYK steps", most: 300_000_000 };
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
    let (mut trace, mut work) = (Trace::new(options.keeps_trace), Work::new(STEPS, cancel));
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

    fn offset(&self, rule: Nonterminal, place: usize) -> usize {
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
    ends: Spans,
    starts: Spans,
    /// For each place, the rules that can start there.
    starting: Vec<Vec<Nonterminal>>,
}

impl<'a> Table<'a> {
    fn new(grammar: &'a Grammar, tokens: &'a [Token]) -> Outcome<Self> {
        let (mut by_token, mut by_rule) = (Vec::new(), Vec::new());
        for production in grammar.productions() {
            match grammar.body(production).first() {
                Some(Symbol::Terminal(token)) => by_token.push((token.index() as u32, production)),
                Some(Symbol::Nonterminal(rule)) => by_rule.push((rule.index() as u32, production)),
                None => {}
            }
        }
        let (rules, places) = (grammar.nonterminal_bound(), tokens.len() + 1);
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
        let empty_cell = reads_end.then_some((count, count));
        let cells =
            (1..=count).flat_map(|length| (length..=count).map(move |end| (end - length, end)));
        for (start, end) in empty_cell.into_iter().chain(cells) {
            loop {
                let fills = self.fills(start, end, work)?;
                let has_grown = !fills.is_empty();
                fills.into_iter().for_each(|fill| self.add(fill, trace));
                if !(has_grown && reads_end && end == count) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The productions that derive the cell's tokens and whose heads it lacks, in the grammar's order.
    fn fills(&self, start: usize, end: usize, work: &mut Work) -> Outcome<Vec<Fill>> {
        let (grammar, length, mut fills) = (self.grammar, end - start, Vec::new());
        let is_missing =
            |&&production: &&Production| !self.ends.contains(grammar.head(production), start, end);
        let token = super::terminal_at(self.tokens, start);
        if length <= 1 && token != Token::UNKNOWN {
            let productions = self.by_token[token.index()].iter().filter(is_missing);
            fills.extend(productions.map(|&production| Fill {
                production,
                start,
                length,
                split: length,
            }));
        }
        let (words, mut tried) = (start / 64..=end / 64, 1);
        for &left in &self.starting[start] {
            tried += 1 + self.by_rule[left.index()].len();
            for &production in self.by_rule[left.index()].iter().filter(is_missing) {
                let Some(&Symbol::Nonterminal(right)) = grammar.body(production).get(1) else {
                    continue;
                };
                let (ends, starts) =
                    (self.ends.offset(left, start), self.starts.offset(right, end));
                let middle = words.clone().find_map(|word| {
                    let both = self.ends.words[ends + word] & self.starts.words[starts + word];
                    (both != 0).then(|| word * 64 + both.trailing_zeros() as usize)
                });
                fills.extend(middle.map(|middle| Fill {
                    production,
                    start,
                    length,
                    split: middle - start,
                }));
            }
        }
        work.spend(tried * words.count())?;
        fills.sort_unstable_by_key(|fill| fill.production);
        Ok(fills)
    }

    fn add(&mut self, fill: Fill, trace: &mut Trace) {
        let (rule, start, end) =
            (self.grammar.head(fill.production), fill.start, fill.start + fill.length);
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
        let (grammar, start) = (self.grammar, self.grammar.start());
        let may_be_empty =
            grammar.alternatives(start).iter().any(|&it| grammar.body(it).is_empty());
        self.ends.contains(start, 0, self.tokens.len()) || self.tokens.is_empty() && may_be_empty
    }

    fn rows(&self) -> Vec<Vec<Vec<Nonterminal>>> {
        let count = Some(self.tokens.len()).filter(|&it| it <= MOST_CYK_TOKENS).unwrap_or(0);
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
