//! A run for a person to read.

use grammar_analysis::{Symbol, Terminal, Tree};
use grammar_runtime::parsing::{Edit, Piece, Recovery, Side, SyntaxError, TreeCount, derivation};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Lexeme, Parsed, shown};
use crate::{Cell, Page, Table, Text, counted, tree};

/// Of tokens, lexemes or repairs. JSON has them all.
const MOST_ROWS: usize = 1000;
/// Of a tree that is drawn.
const MOST_NODES: usize = 10_000;
/// Of the tokens that an error lists.
const MOST_EXPECTED: usize = 24;

impl Parsed<'_> {
    pub fn page(&self) -> Page {
        let mut page = Page::default();
        self.verdict(&mut page);
        if self.is_brief {
            return page;
        }
        self.token_tables(&mut page);
        self.describe_triangle(&mut page);
        page.heading("Trace");
        page.table(self.trace_table());
        if self.run.trace.is_cut {
            page.paragraph(format!(
                "The trace is cut after {}.",
                counted(self.run.trace.steps.len(), "step")
            ));
        }
        for (number, tree) in (1..).zip(&self.run.trees) {
            let number =
                if self.run.trees.len() > 1 { format!(" {number}") } else { String::new() };
            let of = if self.run.is_accepted() { "" } else { " of the repaired input" };
            page.heading(format!("Parse tree{number}{of}"));
            self.draw(tree, MOST_NODES, &mut page);
        }
        if let Some(tree) = self.run.trees.first() {
            self.derivations(tree, &mut page);
        }
        page
    }

    fn derivations(&self, tree: &Tree, page: &mut Page) {
        for (side, title) in [(Side::Leftmost, "Leftmost"), (Side::Rightmost, "Rightmost")] {
            let derivation = derivation(tree, side);
            page.heading(format!("{title} derivation"));
            let mut forms = derivation.forms.iter().map(|it| self.grammar.show_symbols(it));
            page.preformatted(format!("  {}", forms.join("\n⇒ ")));
            if derivation.is_cut {
                page.paragraph(format!(
                    "The derivation is cut after {}.",
                    counted(derivation.forms.len() - 1, "step")
                ));
            }
        }
    }

    /// `1 tree`, `2 trees`, `infinitely many trees`
    pub fn tree_count(&self) -> String {
        match self.run.tree_count {
            TreeCount::Exactly(1) => "1 tree".to_owned(),
            TreeCount::Exactly(count) => format!("{count} trees"),
            TreeCount::Huge => format!("more than {} trees", TreeCount::MOST),
            TreeCount::Infinite => "infinitely many trees".to_owned(),
        }
    }

    /// What was found and what was expected, with code in backticks.
    pub fn error_message(&self, error: &SyntaxError) -> String {
        let found = match self.tokens.get(error.at).map(|it| it.known()) {
            None => "unexpected end of input".to_owned(),
            Some(None) => format!("no token matches `{}`", shown(self.lexeme(error.at))),
            Some(Some(_)) => format!("unexpected `{}`", shown(self.lexeme(error.at))),
        };
        let word = |it| match it {
            Terminal::END => "the end of input".to_owned(),
            _ => format!("`{}`", self.grammar.label(it)),
        };
        let mut words = error.expected.listed().take(MOST_EXPECTED).map(word).collect_vec();
        let rest = error.expected.len() - words.len();
        if rest > 0 {
            words.push(format!("{rest} more"));
        }
        match words.split_last() {
            None => format!("{found}; nothing can come here"),
            Some((only, [])) => format!("{found}; expected {only}"),
            Some((last, others)) => format!("{found}; expected {} or {last}", others.join(", ")),
        }
    }

    fn verdict(&self, page: &mut Page) {
        let run = &self.run;
        let parser = run.parser.title();
        let tokens = counted(self.tokens.len(), "token");
        if run.is_accepted() {
            page.heading(format!(
                "Accepted by the {parser} parser: {tokens}, {}",
                self.tree_count()
            ));
        } else {
            page.heading(format!(
                "Rejected by the {parser} parser: {tokens}, {}",
                counted(run.errors.len(), "error")
            ));
            let places = self.places(run.errors.iter().map(|it| it.at));
            let line =
                |(error, (line, column))| format!("{line}:{column}: {}", self.error_message(error));
            page.preformatted(run.errors.iter().zip(places).map(line).join("\n"));
        }
        if !run.repairs.is_empty() {
            let mut table = Table::new(["At", "Repair"]);
            let places = self.places(run.repairs.iter().take(MOST_ROWS).map(|it| it.at));
            for (repair, (line, column)) in run.repairs.iter().zip(places) {
                let edit = match repair.edit {
                    Edit::Insert(symbol) => Text::from("insert ").code(self.grammar.label(symbol)),
                    Edit::Delete => Text::from("delete ").code(self.label(repair.at)),
                };
                table.push([format!("{line}:{column}").into(), edit.into()]);
            }
            page.table(with_rest(table, run.repairs.len()));
            if !self.is_brief && run.is_finished {
                let words = Text::list(self.repaired().map(shown), " ", MOST_ROWS);
                let words = if words.0.is_empty() { "ε".into() } else { words };
                page.paragraph(Text::from("Repaired input: ").append(words));
            }
        }
        if !run.is_finished && run.recovery != Recovery::None {
            page.paragraph("Recovery stopped at the last error; the rest of the input is unread.");
        }
        self.notes.iter().for_each(|note| page.paragraph(format!("Note: {note}.")));
    }

    fn token_tables(&self, page: &mut Page) {
        let symbols = self.symbol_table();
        let name = |at: usize| {
            self.tokens[at].known().map_or("none".into(), |it| Cell::code(self.grammar.label(it)))
        };
        let words = (0..self.tokens.len())
            .map(|at| format!("⟨{}, {}⟩", self.label(at), symbols.entry_of[at] + 1));
        let mut line = Text::list(words.take(MOST_ROWS), " ", MOST_ROWS);
        if self.tokens.len() > MOST_ROWS {
            line = line.plain(format!(" … and {} more", self.tokens.len() - MOST_ROWS));
        }
        let mut table = Table::new(["Entry", "Lexeme", "Token", "Count"]);
        for (number, &Lexeme { first_token: at, count }) in (1..=MOST_ROWS).zip(&symbols.entries) {
            table.push([
                number.to_string().into(),
                Cell::code(shown(self.lexeme(at))),
                name(at),
                count.to_string().into(),
            ]);
        }
        if !self.tokens.is_empty() {
            page.paragraph(Text::from("Tokens: ").append(line));
            page.table(with_rest(table, symbols.entries.len()));
        }
    }

    /// Draws one of the run's trees with its lexemes, unless it has more than `most` nodes.
    pub fn draw(&self, tree: &Tree, most: usize, page: &mut Page) {
        if tree.preorder().nth(most).is_some() {
            return page.paragraph(format!(
                "The tree has more than {most} nodes; `parse --format json` gives it whole."
            ));
        }
        let is_piece = |&it: &_| {
            tree.production(it).is_none() && tree.symbol(it) != Symbol::from(Terminal::END)
        };
        let pieces: FxHashMap<_, _> =
            tree.preorder().map(|(node, _)| node).filter(is_piece).zip(&self.run.pieces).collect();
        page.preformatted(tree::outline(tree, |node| {
            let label = self.grammar.label(tree.symbol(node));
            match pieces.get(&node) {
                Some(Piece::Inserted(_)) => format!("{label} (inserted)"),
                Some(&&Piece::Token(at)) => match shown(self.lexeme(at as usize)) {
                    lexeme if lexeme == label || lexeme == label.trim_matches(['"', '\'']) => {
                        label.to_owned()
                    }
                    lexeme => format!("{label} = {lexeme}"),
                },
                None => label.to_owned(),
            }
        }));
    }
}

/// Counts the rows that were never built.
pub(super) fn with_rest(mut table: Table, total: usize) -> Table {
    if total > table.rows.len() {
        table.push([format!("… and {} more", total - table.rows.len()).into()]);
    }
    table
}
