//! The content of each part, and the formats that it can be written in.

use std::fmt;
use std::io::{self, Write};
use std::str::FromStr;

use grammar_analysis::lr::{LrTable, State};
use grammar_analysis::{Item, Limit, Method, Outcome, Stopped, Symbol, Work, llk};
use grammar_render::run::Parsed;
use grammar_render::{Cell, Table, grammar_tables, llk_tables, lr_tables};
use itertools::Itertools;

use super::picture::{Graph, Railroad, TreePicture, lr_graph};
use super::table::{Arrow, Rows};
use super::{LlkPart, Part, Report};

/// PostgreSQL's ACTION and GOTO have about nine million. They are written row by row, so the limit
/// is about time and the size of the file, not memory.
const CELLS: Limit = Limit { unit: "table cells", most: 10_000_000 };
/// An item's row takes about the room of so many cells, apart from its symbols.
pub(crate) const CELLS_AN_ITEM: usize = 8;
/// Likewise a state's row in the table of merges.
const CELLS_A_MERGE: usize = 10;
/// A name counts as one more cell for each so many bytes.
const BYTES_A_CELL: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Markdown,
    Csv,
    Latex,
    Svg,
    Dot,
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Markdown, Self::Csv, Self::Latex, Self::Svg, Self::Dot];
    pub(crate) const OF_TABLES: [Self; 3] = [Self::Markdown, Self::Csv, Self::Latex];

    pub fn title(self) -> &'static str {
        ["Markdown", "CSV", "LaTeX", "SVG", "DOT"][self as usize]
    }

    pub fn extension(self) -> &'static str {
        ["md", "csv", "tex", "svg", "dot"][self as usize]
    }
}

impl FromStr for Format {
    type Err = ();

    /// By its name or its extension.
    fn from_str(text: &str) -> Result<Self, ()> {
        let is_named =
            |it: &Self| [it.title(), it.extension()].iter().any(|it| it.eq_ignore_ascii_case(text));
        Self::ALL.into_iter().find(is_named).ok_or(())
    }
}

impl Part {
    /// The first is the default.
    pub fn formats(&self) -> &'static [Format] {
        match self {
            _ if self.is_table() => &Format::OF_TABLES,
            Self::Rule(_) => &[Format::Svg],
            _ => &[Format::Svg, Format::Dot],
        }
    }
}

#[derive(Debug)]
pub enum Failure {
    Stopped(Stopped),
    /// For the user to read.
    Missing(String),
}

impl From<Stopped> for Failure {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stopped(stopped) => stopped.fmt(f),
            Self::Missing(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Failure {}

pub enum Exhibit<'a> {
    Table(Rows<'a>, Arrow),
    Graph(Graph),
    Tree(TreePicture),
    Railroad(Railroad),
}

/// An exhibit in one format. Only writing it can still fail.
pub type Export<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

impl Exhibit<'_> {
    pub fn export(&self, format: Format) -> Result<Export<'_>, Failure> {
        let whole =
            |text: String| -> Export { Box::new(move |out| out.write_all(text.as_bytes())) };
        Ok(match (self, format) {
            (Self::Table(rows, _), Format::Markdown) => Box::new(|out| rows.write_markdown(out)),
            (Self::Table(rows, _), Format::Csv) => Box::new(|out| rows.write_csv(out)),
            (Self::Table(rows, arrow), Format::Latex) => {
                Box::new(|out| rows.write_latex(*arrow, out))
            }
            (Self::Graph(graph), Format::Svg) => whole(graph.draw()?.to_file()),
            (Self::Graph(graph), Format::Dot) => whole(graph.to_dot()),
            (Self::Tree(tree), Format::Svg) => whole(tree.draw().to_file()),
            (Self::Tree(tree), Format::Dot) => whole(tree.to_dot()),
            (Self::Railroad(rule), Format::Svg) => whole(rule.picture.to_file()),
            _ => return Err(Failure::Missing(format!("it has no {} form", format.title()))),
        })
    }

    pub(super) fn to_text(&self, format: Format) -> Option<String> {
        let mut bytes = Vec::new();
        self.export(format).ok()?(&mut bytes).ok()?;
        String::from_utf8(bytes).ok()
    }
}

fn numbered<'a, T>(list: &'a [T], number: usize, noun: &str) -> Result<&'a T, Failure> {
    let found = number.checked_sub(1).and_then(|index| list.get(index));
    found.ok_or_else(|| Failure::Missing(format!("there is no {noun} {number}")))
}

impl<'a> Report<'a> {
    pub fn exhibit(&self, part: &Part) -> Result<Exhibit<'a>, Failure> {
        self.exhibit_within(part, Arrow::of(self.grammar()), CELLS)
    }

    /// `room` bounds a table's cells, and likewise the symbols that a graph's nodes hold.
    pub(super) fn exhibit_within(
        &self,
        part: &Part,
        arrow: Arrow,
        room: Limit,
    ) -> Result<Exhibit<'a>, Failure> {
        let Self { analysis, cancel, .. } = *self;
        let grammar = analysis.grammar();
        let terminals = grammar.terminal_bound();
        let nonterminals = grammar.nonterminal_bound();
        let table = |table: Table| Exhibit::Table(table.into(), arrow);
        Ok(match *part {
            Part::Productions => {
                room.check(self.weight(grammar.item_bound()))?;
                table(grammar_tables::productions(grammar))
            }
            Part::Classes => table(grammar_tables::classes(analysis, &self.methods, cancel)?),
            Part::Sets => {
                room.check(self.weight(terminals * nonterminals))?;
                table(grammar_tables::sets(analysis, analysis.sets(cancel)?, usize::MAX))
            }
            Part::Table(Method::Ll1) => {
                let ll1 = analysis.ll1(cancel)?;
                let written = |it| ll1.predict(it).len() * (grammar.body(it).len() + 1);
                let written: usize = grammar.productions().map(written).sum();
                room.check((terminals * nonterminals).max(self.weight(written)))?;
                table(grammar_tables::ll1(grammar, ll1))
            }
            Part::Table(Method::Llk(k)) => table(self.llk(k, LlkPart::Table, room)?),
            Part::Llk(k, part) => table(self.llk(k, part, room)?),
            Part::Table(Method::Lr(method)) => {
                let lr = analysis.lr(method, cancel)?;
                let columns = terminals + nonterminals;
                room.check((lr.states().len() * columns).max(self.weight(columns)))?;
                let row = move |state| lr_tables::action_goto_row(grammar, lr, state);
                let rows = move || lr_tables::shown_states(grammar, lr).map(row);
                Exhibit::Table(Rows::new(lr_tables::action_goto_head(grammar), rows), arrow)
            }
            Part::Items(method) => {
                Exhibit::Table(self.items(analysis.lr(method, cancel)?, room)?, arrow)
            }
            Part::Merges(method) => {
                let lr = analysis.lr(method, cancel)?;
                room.check(lr.states().len() * CELLS_A_MERGE)?;
                table(lr_tables::merge_table(lr))
            }
            Part::Automaton(method) => Exhibit::Graph(lr_graph::whole(
                analysis,
                analysis.lr(method, cancel)?,
                arrow,
                room,
            )?),
            Part::State(method, number) => {
                let lr = analysis.lr(method, cancel)?;
                let state = lr.states().iter().find(|it| it.index() == number);
                let missing = || format!("{} has no state {number}", method.title());
                let state = *state.ok_or_else(|| Failure::Missing(missing()))?;
                Exhibit::Graph(lr_graph::neighbourhood(analysis, lr, state, arrow))
            }
            Part::Rule(ref name) => {
                let rule = self.model.grammar().find(name).and_then(Symbol::nonterminal);
                let rule =
                    rule.ok_or_else(|| Failure::Missing(format!("there is no rule `{name}`")))?;
                Exhibit::Railroad(Railroad::new(self.model, rule)?)
            }
            Part::Token(stage, ref name) => {
                let token = self.tokens.iter().find(|it| it.name == *name);
                let token =
                    token.ok_or_else(|| Failure::Missing(format!("there is no token `{name}`")))?;
                let automata =
                    token.automata.as_ref().map_err(|it| Failure::Missing(it.clone()))?;
                Exhibit::Graph(Graph::of_token(automata.graph(stage)))
            }
            Part::Trace(number) => table(self.run(number)?.trace_table()),
            Part::Run(part, number) => part.exhibit(self.run(number)?, arrow, room)?,
            Part::Tree(number) => {
                let parsed = self.run(number)?;
                let rejected = || Failure::Missing(format!("example {number} is rejected"));
                Exhibit::Tree(TreePicture::of_run(
                    parsed,
                    parsed.run.trees.first().ok_or_else(rejected)?,
                )?)
            }
            Part::Conflict(number, tree) => {
                let example = numbered(&self.problems, number, "problem")?.example.as_ref();
                let missing =
                    || Failure::Missing(format!("problem {number} has no counterexample"));
                let derivations = &example.ok_or_else(missing)?.derivations;
                Exhibit::Tree(TreePicture::of_derivation(
                    grammar,
                    numbered(derivations, tree, "tree")?,
                )?)
            }
        })
    }

    /// So many symbols, counted as more where names are very long.
    fn weight(&self, symbols: usize) -> usize {
        let grammar = self.grammar();
        let all =
            grammar.terminals().map(Symbol::from).chain(grammar.nonterminals().map(Symbol::from));
        let longest = all.map(|it| grammar.label(it).len()).max().unwrap_or(0);
        symbols * (1 + longest / BYTES_A_CELL)
    }

    fn run(&self, number: usize) -> Result<&Parsed<'_>, Failure> {
        let run = &numbered(&self.examples, number, "`%accept` or `--input` example")?.run;
        run.as_ref().map_err(|it| Failure::Missing(it.clone()))
    }

    fn llk(&self, k: usize, part: LlkPart, room: Limit) -> Outcome<Table> {
        let Self { analysis, cancel, .. } = *self;
        let grammar = self.grammar();
        let table = match part {
            LlkPart::Sets => llk_tables::sets(analysis, k, cancel)?,
            LlkPart::Table => llk_tables::table(grammar, analysis.llk_table(k, cancel)?),
            LlkPart::StrongTable => {
                llk_tables::table(grammar, &llk::Table::strong(analysis, k, cancel)?)
            }
        };
        let spans = table.rows.iter().flatten().map(|cell| cell.text.0.len().max(1)).sum();
        room.check(self.weight(spans)).map(|()| table)
    }

    /// All item sets as one table.
    fn items(&self, lr: &'a LrTable, room: Limit) -> Outcome<Rows<'a>> {
        let analysis = self.analysis;
        let grammar = analysis.grammar();
        let all_items = move || {
            lr_tables::shown_states(grammar, lr).flat_map(move |state| {
                let items = lr_tables::shown_items(analysis, lr, state);
                items.into_iter().map(move |item| (state, item))
            })
        };
        // A first pass finds out whether the table fits, and which columns it has.
        let mut work = Work::new(room, self.cancel);
        let weight = self.weight(1);
        let mut has_lookaheads = false;
        for (state, item) in all_items() {
            let tokens = lr.item_lookaheads(grammar, state, item);
            let symbols =
                grammar.body(item.production).len() + tokens.as_ref().map_or(0, |it| it.len());
            work.spend((CELLS_AN_ITEM + symbols) * weight)?;
            has_lookaheads |= tokens.is_some();
        }
        let row = move |(state, item): (State, Item)| {
            let mut row =
                vec![state.index().to_string().into(), Cell::code(grammar.show_item(item))];
            if has_lookaheads {
                let tokens = lr.item_lookaheads(grammar, state, item);
                let labels = tokens.map(|it| it.listed().map(|it| grammar.label(it)).join(" "));
                row.push(labels.map_or_else(Cell::default, Cell::code));
            }
            row
        };
        let header = ["State", "Item"].into_iter().chain(has_lookaheads.then_some("Lookaheads"));
        Ok(Rows::new(Table::new(header), move || all_items().map(row)))
    }
}
