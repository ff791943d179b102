//! The three automata of some patterns as tables, with the steps between them.

use grammar_runtime::lexical::{Automata, Dfa, partitions};
use itertools::Itertools;

use super::page::with_rest;
use super::shown;
use crate::{Cell, Page, Table, Text, counted};

const MOST_ROWS: usize = 1000;
/// With more classes than this, each state lists its moves in one cell.
const MOST_COLUMNS: usize = 16;
/// Of a set of states.
const MOST_MEMBERS: usize = 60;
/// The matches that a summary shows.
const SAMPLES: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Nfa,
    Dfa,
    Minimal,
}

impl Stage {
    pub const ALL: [Self; 3] = [Self::Nfa, Self::Dfa, Self::Minimal];

    pub fn key(self) -> &'static str {
        match self {
            Self::Nfa => "nfa",
            Self::Dfa => "dfa",
            Self::Minimal => "minimal",
        }
    }
}

/// Automata, with a name for each of their rules.
pub struct Named {
    pub automata: Automata,
    pub rules: Vec<String>,
}

/// A, B, … Z, AA: textbooks letter a DFA's states, to tell them from the NFA's.
pub(super) fn dfa_name(state: u32) -> String {
    let rests = std::iter::successors(Some(state), |it| (it / 26).checked_sub(1));
    rests.map(|it| char::from(b'A' + (it % 26) as u8)).collect_vec().into_iter().rev().collect()
}

fn cut_list(mut items: impl Iterator<Item = String>, separator: &str) -> String {
    let start = items.by_ref().take(MOST_MEMBERS).join(separator);
    if items.next().is_some() { format!("{start}{separator}…") } else { start }
}

fn braced(states: &[u32], name: impl Fn(u32) -> String) -> String {
    format!("{{{}}}", cut_list(states.iter().map(|&it| name(it)), ", "))
}

fn numbers(states: &[u32]) -> String {
    braced(states, |it| it.to_string())
}

impl Named {
    /// A minimal state is called after the first DFA state that it stands for.
    pub(super) fn minimal_name(&self, state: u32) -> String {
        dfa_name(self.automata.groups[state as usize][0])
    }

    fn accepts(&self, rule: Option<u32>) -> Cell {
        match rule {
            Some(rule) if self.rules.len() > 1 => Cell::code(&self.rules[rule as usize]),
            Some(_) => "yes".into(),
            None => Cell::default(),
        }
    }

    fn nfa_table(&self) -> Table {
        let nfa = &self.automata.nfa;
        let is_wide = nfa.sets.len() > MOST_COLUMNS;
        let labels = nfa.sets.iter().map(|it| it.label()).collect_vec();
        let columns =
            if is_wide { vec!["Moves".into()] } else { labels.iter().map(Cell::code).collect() };
        let mut table = Table::new(
            ["State".into()].into_iter().chain(columns).chain(["ε".into(), "Accepts".into()]),
        );
        for (state, edges) in (0..MOST_ROWS as u32).zip(nfa.edges.iter()) {
            let on = |column| {
                let moves = edges.iter().filter(|&&(set, _)| set == column);
                let targets = moves.map(|&(_, target)| target).sorted().collect_vec();
                if targets.is_empty() { Cell::default() } else { numbers(&targets).into() }
            };
            let mut row = vec![state.to_string().into()];
            if is_wide {
                let moves = edges.iter().filter_map(|&(set, target)| {
                    Some(format!("{} → {target}", labels[set? as usize]))
                });
                row.push(Text::list(moves, ", ", MOST_COLUMNS).into());
            } else {
                row.extend((0..labels.len() as u32).map(Some).map(on));
            }
            table.push(row.into_iter().chain([on(None), self.accepts(nfa.accepts(state))]));
        }
        with_rest(table, nfa.state_count())
    }

    fn dfa_table(
        &self,
        dfa: &Dfa,
        name: impl Fn(u32) -> String,
        rows: usize,
        columns: usize,
    ) -> Table {
        let classes = dfa.alphabet.classes();
        let is_wide = classes.len() > columns;
        let header = if is_wide {
            vec!["Moves".into()]
        } else {
            classes.iter().map(|it| Cell::code(it.label())).collect()
        };
        let mut table =
            Table::new(["State".into()].into_iter().chain(header).chain(["Accepts".into()]));
        for state in 0..dfa.state_count().min(rows) as u32 {
            let mut row = vec![name(state).into()];
            if is_wide {
                let edge = |(classes, to): (Vec<_>, _)| {
                    format!("{} → {}", dfa.alphabet.union(&classes).label(), name(to))
                };
                row.push(
                    Text::list(dfa.edges(state).into_iter().map(edge), ", ", columns * 4).into(),
                );
            } else {
                row.extend(
                    (0..classes.len() as u32).map(|it| {
                        dfa.target(state, it).map_or(Cell::default(), |it| name(it).into())
                    }),
                );
            }
            table.push(row.into_iter().chain([self.accepts(dfa.accepts(state))]));
        }
        with_rest(table, dfa.state_count())
    }

    fn subset_table(&self) -> Table {
        let Automata { nfa, subsets, .. } = &self.automata;
        let mut table = Table::new(["From", "On", "Move", "ε-closure", "State"]);
        let row = |from: String, on, moved: &[u32], to| {
            [
                from.into(),
                on,
                numbers(moved).into(),
                numbers(subsets.closure(to)).into(),
                dfa_name(to).into(),
            ]
        };
        table.push(row("start".into(), Cell::default(), &[0], 0));
        let mut moves = subsets.dfa.all_moves();
        for (from, class, to) in moves.by_ref().take(MOST_ROWS) {
            let on = Cell::code(subsets.dfa.alphabet.classes()[class as usize].label());
            table.push(row(dfa_name(from), on, &subsets.moved(nfa, from, class), to));
        }
        let total = table.rows.len() + moves.count();
        with_rest(table, total)
    }

    pub fn page(&self) -> Page {
        let automata = &self.automata;
        let mut page = Page::default();
        let title = |name, count, start| {
            format!("{name}: {}, starting in {start}", counted(count, "state"))
        };
        page.heading(title("NFA", automata.nfa.state_count(), "0"));
        page.table(self.nfa_table());
        page.heading("Subset construction");
        page.table(self.subset_table());
        page.heading(title("DFA", automata.dfa().state_count(), "A"));
        page.table(self.dfa_table(automata.dfa(), dfa_name, MOST_ROWS, MOST_COLUMNS));
        page.heading("Partitions");
        let partitions = partitions(automata.dfa());
        let mut table = Table::new(["Round", "Groups"]);
        for (round, groups) in partitions.rounds.iter().enumerate() {
            table.push([
                round.to_string().into(),
                cut_list(groups.iter().map(|it| braced(it, dfa_name)), " ").into(),
            ]);
        }
        page.table(table);
        if partitions.is_cut {
            page.paragraph("Later rounds are not shown.");
        }
        page.heading(title("Minimal DFA", automata.minimal.state_count(), "A"));
        page.table(self.dfa_table(
            &automata.minimal,
            |it| self.minimal_name(it),
            MOST_ROWS,
            MOST_COLUMNS,
        ));
        page
    }

    /// The sizes, some matches and the first `rows` of the minimal DFA.
    pub fn summary(&self, rows: usize, page: &mut Page) {
        let Automata { nfa, subsets, minimal, .. } = &self.automata;
        let sizes = format!(
            "NFA {}, DFA {}, minimal DFA {}",
            nfa.state_count(),
            subsets.dfa.state_count(),
            minimal.state_count()
        );
        let mut table = Table::new(["States".to_owned(), sizes]);
        let samples = minimal
            .samples(SAMPLES)
            .into_iter()
            .map(|it| if it.is_empty() { "ε".into() } else { shown(&it).replace(' ', "␣") });
        table.push(["Matches".into(), Text::list(samples, " ", SAMPLES).into()]);
        page.table(table);
        page.table(self.dfa_table(minimal, |it| self.minimal_name(it), rows, MOST_COLUMNS / 2));
    }
}
