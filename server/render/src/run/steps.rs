//! A trace as textbooks print it.

use grammar_analysis::{Grammar, Terminal};
use grammar_runtime::parsing::{Action, Parser, Step};
use itertools::Itertools;

use super::Parsed;
use crate::{Cell, Table};

/// How much of the stack and of the input one row shows.
const MOST_SYMBOLS: usize = 16;

impl Parsed<'_> {
    pub fn action_text(&self, step: &Step) -> String {
        let grammar = self.grammar;
        match step.action {
            Action::Expand(it) if self.run.parser == Parser::Backtrack => {
                format!("try {}", grammar.show_production(it))
            }
            Action::Expand(it) => format!("expand {}", grammar.show_production(it)),
            Action::Match(token) => format!("match {}", grammar.label(token)),
            Action::Shift(_, state) => format!("shift {}", state.index()),
            Action::Reduce(it, _) => format!("reduce {}", grammar.show_production(it)),
            Action::Accept => "accept".to_owned(),
            Action::Error => "error".to_owned(),
            Action::Insert(token) => format!("insert {}", grammar.label(token)),
            Action::Delete => format!("delete {}", self.label(step.position)),
            Action::Pop(symbol) => format!("pop {}", grammar.label(symbol)),
            Action::Goto(head, state) => {
                format!("assume {}, go to {}", grammar.label(head), state.index())
            }
            Action::Retreat(it, to) => {
                format!("retreat to step {}: undo {}", to + 1, grammar.show_production(it))
            }
            Action::Item { item, origin, .. } => {
                format!("{} {}, {origin}", kind(grammar, step.action), grammar.show_item(item))
            }
        }
    }

    fn stack_text(&self, step: &Step) -> String {
        let hidden = step.stack.len().saturating_sub(MOST_SYMBOLS);
        let symbols = step.stack[hidden..].iter().map(|&it| self.grammar.label(it).to_owned());
        let states = step.states.iter().skip(hidden).map(|it| it.index().to_string());
        (hidden > 0).then(|| "…".to_owned()).into_iter().chain(states.interleave(symbols)).join(" ")
    }

    fn input_text(&self, step: &Step) -> String {
        let end = self.tokens.len().min(step.position + MOST_SYMBOLS);
        let inserted = step.inserted.map(|it| self.grammar.label(it).into());
        let gap = (end < self.tokens.len()).then(|| "…".into());
        let rest = (step.position..end).map(|at| self.label(at));
        inserted
            .into_iter()
            .chain(rest)
            .chain(gap)
            .chain([self.grammar.label(Terminal::END).into()])
            .join(" ")
    }

    pub fn trace_table(&self) -> Table {
        let is_earley = self.run.parser == Parser::Earley;
        let mut table =
            Table::new(["Step", if is_earley { "Set" } else { "Stack" }, "Input", "Action"]);
        for (number, step) in (1..).zip(&self.run.trace.steps) {
            let stack = match step.action {
                Action::Item { set, .. } => set.to_string(),
                _ => self.stack_text(step),
            };
            let cells = [stack, self.input_text(step), self.action_text(step)];
            let cell = |it: String| if it.is_empty() { Cell::default() } else { Cell::code(it) };
            table.push([format!("{number}").into()].into_iter().chain(cells.map(cell)));
        }
        table
    }
}

/// The action's name in JSON.
pub(super) fn kind(grammar: &Grammar, action: Action) -> &'static str {
    match action {
        Action::Expand(_) => "expand",
        Action::Match(_) => "match",
        Action::Shift(..) => "shift",
        Action::Reduce(..) => "reduce",
        Action::Accept => "accept",
        Action::Error => "error",
        Action::Insert(_) => "insert",
        Action::Delete => "delete",
        Action::Pop(_) => "pop",
        Action::Goto(..) => "goto",
        Action::Retreat(..) => "retreat",
        Action::Item { item, .. } => {
            match grammar.body(item.production)[..item.dot as usize].last() {
                None => "predict",
                Some(symbol) if symbol.terminal().is_some() => "scan",
                Some(_) => "complete",
            }
        }
    }
}
