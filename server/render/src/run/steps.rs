//! A trace as textbooks print it.

use grammar_analysis::{Grammar, Method, Terminal};
use grammar_runtime::parsing::{Action, Parser, Step};
use itertools::Itertools;

use super::stacks::{self, Stacks};
use super::{Parsed, sentence, triangle};
use crate::{Cell, Table};

/// How much of the stack and of the input one row shows.
pub(super) const MOST_SYMBOLS: usize = 16;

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
            Action::Split => {
                let choices = step.in_graph.as_ref().map(|it| stacks::choices(grammar, it));
                format!("split: {}", choices.unwrap_or_default())
            }
            Action::Merge(state) => format!("merge in state {}", state.index()),
            Action::Pack(head) => format!("merge: another tree for {}", grammar.label(head)),
            Action::Drop => "drop this stack".to_owned(),
            Action::Fill(fill) => {
                let table = self.run.trace.triangle.as_ref();
                table.map(|it| triangle::fill_text(&it.normal_form, fill)).unwrap_or_default()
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
        // CYK looks at the tokens of one cell.
        if let Action::Fill(fill) = step.action {
            let shown = (fill.start..).take(fill.length.min(MOST_SYMBOLS)).map(|at| self.label(at));
            return shown.chain((fill.length > MOST_SYMBOLS).then(|| "…".into())).join(" ");
        }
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
        let columns: &[_] = match self.run.parser {
            Parser::Earley => &["Step", "Set", "Input", "Action"],
            Parser::Glr(_) => &["Step", "Stacks", "Stack", "Input", "Action"],
            Parser::Cyk => &["Step", "Cell", "Input", "Action"],
            Parser::Table(Method::Llk(_)) => &["Step", "Stack", "Lookahead", "Input", "Action"],
            Parser::Table(_) | Parser::Backtrack => &["Step", "Stack", "Input", "Action"],
        };
        let mut table = Table::new(columns.iter().copied());
        let stacks = Stacks::new(self.grammar, &self.run.trace.graph);
        let code = |it: String| if it.is_empty() { Cell::default() } else { Cell::code(it) };
        for (number, step) in (1..).zip(&self.run.trace.steps) {
            let state = match (self.run.parser, step.action, &step.in_graph) {
                (_, Action::Item { set, .. }, _) => vec![code(set.to_string())],
                (_, _, Some(place)) => {
                    vec![place.tops.len().to_string().into(), code(stacks.text(place))]
                }
                (_, Action::Fill(fill), _) => vec![code(triangle::span(fill.start, fill.length))],
                (Parser::Table(Method::Llk(_)), ..) => {
                    let lookahead = step.lookahead.as_ref().map(|it| sentence(self.grammar, it));
                    vec![code(self.stack_text(step)), code(lookahead.unwrap_or_default())]
                }
                (Parser::Glr(_), ..) => vec![Cell::default(); 2],
                _ => vec![code(self.stack_text(step))],
            };
            let rest = [self.input_text(step), self.action_text(step)].map(code);
            table.push([format!("{number}").into()].into_iter().chain(state).chain(rest));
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
        Action::Split => "split",
        Action::Merge(_) | Action::Pack(_) => "merge",
        Action::Drop => "drop",
        Action::Fill(_) => "fill",
        Action::Item { item, .. } => {
            match grammar.body(item.production)[..item.dot as usize].last() {
                None => "predict",
                Some(symbol) if symbol.terminal().is_some() => "scan",
                Some(_) => "complete",
            }
        }
    }
}
