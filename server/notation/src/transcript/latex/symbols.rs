//! Writes rows in the plain notation. In LaTeX an operator is a superscript, so beside one the
//! punctuation on the line is terminals, and has to be quoted.

use super::atoms::{Atom, Kind};
use super::rows::{Row, RowKind};
use crate::parse::{Reading, class_length};
use crate::transcript::writer::{Writer, quoted};

const OPENERS: [&str; 3] = ["(", "[", "{"];
const CLOSERS: [&str; 3] = [")", "]", "}"];
/// The most atoms in a class such as `[a-zA-Z0-9]`.
const LONGEST_CLASS: usize = 16;

/// How a file tells its terminals from its notation.
pub(super) struct Spelling {
    has_operators: bool,
    /// Brackets that are terminals have a font or quotes, so the bare ones are notation.
    marks_brackets: bool,
}

impl Spelling {
    pub fn new(rows: &[Row]) -> Self {
        let atoms = || rows.iter().flat_map(|row| &row.atoms);
        let is_marked_bracket = |atom: &Atom| {
            atom.is_styled && atom.is_mark(&OPENERS)
                || atom.kind == Kind::Literal && OPENERS.contains(&atom.text.trim_matches('"'))
        };
        Self {
            has_operators: atoms().any(|atom| atom.kind == Kind::Operator),
            marks_brackets: atoms().any(is_marked_bracket),
        }
    }

    pub fn reading(&self) -> Option<Reading> {
        self.has_operators.then_some(Reading::Ebnf)
    }

    pub fn write(&self, writer: &mut Writer, row: &Row) {
        let start = row.atoms[0].span.start;
        writer.skip_to(start);
        let lead = match row.kind {
            RowKind::Rule => "\n",
            RowKind::Case => "\n  | ",
            RowKind::Continuation => "\n  ",
        };
        writer.insert(start, lead);
        let is_notation = self.notation(&row.atoms);
        let mut previous: Option<&Atom> = None;
        for (index, atom) in row.atoms.iter().enumerate() {
            let is_own_sign = atom.kind == Kind::Sign
                && index == usize::from(row.kind == RowKind::Rule)
                && row.kind != RowKind::Case;
            let is_terminal = match atom.kind {
                Kind::Mark if self.has_operators => !is_notation[index],
                Kind::Sign => !is_own_sign && atom.text != ":=",
                _ => self.needs_quotes(row, index),
            };
            let text = match atom.kind {
                _ if is_terminal && atom.text != "$" => quoted(&atom.text),
                Kind::Sign if !is_own_sign => atom.text.clone(),
                Kind::Sign if index == 0 => "|".to_owned(),
                Kind::Sign => "->".to_owned(),
                _ => atom.text.clone(),
            };
            let is_spaced = |it: &Atom| {
                it.is_styled
                    || matches!(it.kind, Kind::Sign | Kind::Bar | Kind::Empty | Kind::Literal)
            };
            let needs_space = previous.is_some_and(|previous| {
                let would_merge =
                    previous.kind == atom.kind && atom.kind == Kind::Mark && !is_notation[index]
                        || previous.is_mark(&["-"]) && !is_notation[index - 1]
                        || atom.is_mark(&["-"]) && !is_notation[index];
                atom.is_apart
                    || is_spaced(atom)
                    || is_spaced(previous)
                    || is_terminal
                    || would_merge
            });
            writer.skip_to(atom.span.start);
            let space = if needs_space && atom.kind != Kind::Operator { " " } else { "" };
            writer.replace(atom.span.clone(), &format!("{space}{text}"));
            previous = Some(atom);
        }
    }

    /// Whether a mark or a bar is a terminal that would be misread if it were bare.
    fn needs_quotes(&self, row: &Row, index: usize) -> bool {
        let atom = &row.atoms[index];
        let is_marked = atom.is_styled && self.marks_brackets;
        match atom.kind {
            Kind::Mark => {
                is_marked
                    || index == 0 && atom.text.starts_with(['#', '%', '\\', '"', '\''])
                    || atom.text.contains("//")
            }
            Kind::Bar => {
                is_marked && row.atoms.iter().any(|it| it.kind == Kind::Word && it.is_styled)
            }
            _ => false,
        }
    }

    /// For each atom, whether it is a bracket of EBNF or part of a class.
    fn notation(&self, atoms: &[Atom]) -> Vec<bool> {
        let mut is_notation = vec![false; atoms.len()];
        // Each open bracket, and whether a bar stands directly inside it.
        let mut open: Vec<(usize, bool)> = Vec::new();
        for (index, atom) in atoms.iter().enumerate().filter(|(_, atom)| !atom.is_styled) {
            if atom.is_mark(&OPENERS) {
                open.push((index, false));
            } else if atom.kind == Kind::Bar
                && let Some((_, has_bar)) = open.last_mut()
            {
                *has_bar = true;
            } else if let Some((start, has_bar)) = open.pop_if(|_| atom.is_mark(&CLOSERS)) {
                let is_repeated =
                    atoms.get(index + 1).is_some_and(|next| next.kind == Kind::Operator);
                let written =
                    || atoms[start..=index].iter().map(|it| &*it.text).collect::<String>();
                if index - start < LONGEST_CLASS
                    && atoms[start + 1].kind != Kind::Name
                    && class_length(&written(), false).is_some()
                {
                    is_notation[start..=index].fill(true);
                } else if has_bar || is_repeated || self.marks_brackets {
                    is_notation[start] = true;
                    is_notation[index] = true;
                }
            }
        }
        is_notation
    }
}
