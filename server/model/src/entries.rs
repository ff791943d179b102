//! Several entry points. As in Bison, each has a token of its own that comes before its input, so
//! that each is judged as a parser of its own, and none conflicts with another.

use grammar_analysis::{Nonterminal, Terminal};
use smol_str::format_smolstr;

use crate::{Body, Model, ModelBuilder};

#[derive(Debug, Clone, Copy)]
pub struct EntryPoint {
    pub rule: Nonterminal,
    /// The token that chooses it.
    pub marker: Terminal,
}

impl Model {
    /// The user's start symbol, or all the entry points.
    pub fn starts(&self) -> Vec<Nonterminal> {
        match &self.options.entries[..] {
            [] => vec![self.grammar().start()],
            entries => entries.iter().map(|entry| entry.rule).collect(),
        }
    }
}

impl ModelBuilder<'_> {
    /// The start symbol: the only one of `starts`, or a helper that chooses among them.
    pub fn choose_start(&mut self, starts: &[Nonterminal]) -> Option<Nonterminal> {
        let &[first, _, ..] = starts else { return starts.first().copied() };
        let place = self.map.definition(first);
        let choice = self.helper("$start".into(), "%start".into(), first, place);
        for &rule in starts {
            let range = self.map.definition(rule);
            let name = format_smolstr!("YY_PARSE_{}", self.grammar.so_far().name(rule));
            let marker = self.grammar.terminal(name);
            let mut body = Body::default();
            body.push(marker, range);
            body.push(rule, range);
            self.production(choice, &body, None, self.source(range, range, None));
            self.options.entries.push(EntryPoint { rule, marker });
        }
        Some(choice)
    }
}
