//! Finds the rules among the atoms. A row is what stands between two line breaks of either kind.

use grammar_syntax::is_word_char;
use itertools::Itertools;

use super::atoms::{Atom, Kind, Scanned, scan};
use crate::parse::is_fence;
use crate::transcript::lines::{Role, lines};

/// A formula with more words than this around it is quoted in a sentence.
const MOST_WORDS_AROUND: usize = 3;
/// The most atoms in a bracketed name.
const LONGEST_NAME: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RowKind {
    /// It starts with a name and a sign.
    Rule,
    /// A row of `cases` after its first.
    Case,
    /// It goes on with the rule above.
    Continuation,
}

#[derive(Debug)]
pub(super) struct Row {
    pub kind: RowKind,
    /// At least one, and all of them show.
    pub atoms: Vec<Atom>,
    pub is_latex: bool,
    pub is_in_formula: bool,
    is_in_sentence: bool,
}

/// One line that may hold rules, or a fence, which has no atoms.
struct Source {
    scanned: Scanned,
    is_indented: bool,
    opens_math_fence: bool,
}

#[derive(Default)]
struct Finder {
    rows: Vec<Row>,
    /// Only the strongest kind of sign in the file starts rules; `=>` beside `->` is a derivation.
    signs: &'static [&'static str],
    is_in_dollars: bool,
    environments: Vec<Environment>,
    /// The last row may be continued.
    is_open: bool,
    /// A `\\` has come since the last row.
    is_broken: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Environment {
    Cases { has_rows: bool },
    Other,
}

pub(super) fn find(text: &str) -> Vec<Row> {
    let sources =
        lines(text).filter(|line| line.role == Role::Content || is_fence(line.text)).map(|line| {
            Source {
                scanned: if line.role == Role::Content {
                    scan(&text[..line.end()], line.start)
                } else {
                    Scanned::default()
                },
                is_indented: line.indent > 0,
                opens_math_fence: is_fence(line.text) && line.text.contains("math"),
            }
        });
    let mut sources = sources.collect_vec();
    let has_square_heads = sources.iter().any(|source| {
        let shown = source.scanned.atoms.iter().filter(|atom| atom.shows());
        shown.tuple_windows().take(LONGEST_NAME).any(|(before, sign)| {
            before.is_mark(&["]"]) && sign.kind == Kind::Sign && sign.text != ":="
        })
    });
    for source in &mut sources {
        source.scanned.atoms =
            with_names(std::mem::take(&mut source.scanned.atoms), has_square_heads);
    }
    let ranks: [&[&str]; 3] = [&["->", "::="], &[":="], &["=>"]];
    let found = ranks.into_iter().map(|signs| {
        let mut finder = Finder { signs, ..Finder::default() };
        sources.iter().for_each(|source| finder.line(source));
        finder.rows
    });
    let mut rows = found.into_iter().find(|rows| !rows.is_empty()).unwrap_or_default();
    if rows.iter().any(|row| !row.is_in_sentence) {
        rows.retain(|row| !row.is_in_sentence);
    }
    rows
}

/// Joins `\langle if stmt\rangle` into one atom.
fn with_names(atoms: Vec<Atom>, has_square_heads: bool) -> Vec<Atom> {
    let mut joined: Vec<Atom> = Vec::new();
    for atom in atoms {
        let opener = match &*atom.text {
            "⟩" => "⟨",
            ">" => "<",
            "]" if has_square_heads => "[",
            _ => "",
        };
        let is_inside =
            |it: &&Atom| matches!(it.kind, Kind::Word | Kind::Dollar) || it.is_mark(&["-"]);
        let count = joined.iter().rev().take(LONGEST_NAME).take_while(is_inside).count();
        let (before, inside) = joined.split_at(joined.len() - count);
        let open = before.last().filter(|open| atom.kind == Kind::Mark && open.is_mark(&[opener]));
        let (Some(open), [first, ..]) = (open, inside) else {
            let is_on_name = joined
                .last()
                .is_some_and(|last| last.kind == Kind::Name && last.span.end == atom.span.start);
            let is_star =
                is_on_name && opener.is_empty() && has_square_heads && atom.is_mark(&["*"]);
            joined.push(if is_star { Atom { kind: Kind::Operator, ..atom } } else { atom });
            continue;
        };
        let mut text = String::new();
        for part in inside.iter().filter(|part| part.shows()) {
            let is_spaced =
                part.is_apart && part.kind == Kind::Word && text.ends_with(is_word_char);
            text.extend([if is_spaced { " " } else { "" }, &part.text]);
        }
        // `a < b > c` compares, and `[a-z]` is a class.
        let is_loose = opener != "⟨" && first.span.start > open.span.end && !first.is_styled;
        let is_class = opener == "[" && inside.iter().any(|part| part.kind == Kind::Mark);
        if is_loose || is_class || !text.starts_with(is_word_char) || text.ends_with('-') {
            joined.push(atom);
            continue;
        }
        let is_bare = opener == "[" && !text.contains(' ');
        let (span, text) =
            (open.span.start..atom.span.end, if is_bare { text } else { format!("<{text}>") });
        // Dollars inside the brackets come in pairs, so the formula is as open as it was.
        joined.truncate(joined.len() - count - 1);
        joined.push(Atom { kind: Kind::Name, text, span, is_apart: true, is_styled: true });
    }
    joined
}

impl Finder {
    fn is_sign(&self, atom: &Atom) -> bool {
        atom.kind == Kind::Sign && self.signs.contains(&&*atom.text)
    }

    /// Each name that has a sign after it.
    fn heads(&self, atoms: &[Atom]) -> Vec<usize> {
        let shown = atoms.iter().enumerate().filter(|(_, atom)| atom.shows());
        let is_head = |name: &Atom, sign: &Atom| {
            matches!(name.kind, Kind::Word | Kind::Name) && self.is_sign(sign)
        };
        shown
            .tuple_windows()
            .filter(|((_, name), (_, sign))| is_head(name, sign))
            .map(|((index, _), _)| index)
            .collect()
    }

    fn line(&mut self, source: &Source) {
        let atoms = &source.scanned.atoms[..];
        if atoms.is_empty() {
            (self.is_in_dollars, self.is_open) = (source.opens_math_fence, false);
            return;
        }
        let is_inline = !self.is_in_dollars && self.environments.is_empty();
        let stretches = atoms.split(|atom| atom.kind == Kind::Dollar).collect_vec();
        let formulas = || {
            stretches.iter().skip(1).step_by(2).filter(|formula| !self.heads(formula).is_empty())
        };
        let around =
            stretches.iter().step_by(2).copied().flatten().filter(|atom| atom.kind == Kind::Word);
        let words: usize =
            around.filter(|atom| !is_number(atom)).map(|atom| atom.text.len().div_ceil(12)).sum();
        if is_inline && stretches.len() % 2 == 1 && words > 0 && formulas().next().is_some() {
            for formula in formulas().collect_vec() {
                let before = self.rows.len();
                self.is_in_dollars = true;
                self.stretch(formula, source);
                self.rows[before..]
                    .iter_mut()
                    .for_each(|row| row.is_in_sentence = words > MOST_WORDS_AROUND);
            }
            (self.is_in_dollars, self.is_open) = (false, false);
        } else {
            self.stretch(atoms, source);
        }
    }

    fn stretch(&mut self, atoms: &[Atom], source: &Source) {
        for part in atoms
            .split_inclusive(|atom| matches!(atom.kind, Kind::LineBreak | Kind::Begin | Kind::End))
        {
            let dollars = part.iter().filter(|atom| atom.kind == Kind::Dollar).count();
            self.row(part, source, dollars > 0);
            self.is_in_dollars ^= dollars % 2 == 1;
            let Some(last) = part.last() else { continue };
            match last.kind {
                Kind::LineBreak => self.is_broken = true,
                Kind::Begin => self.begin(&last.text),
                Kind::End => self.is_open &= self.environments.pop() != Some(Environment::Other),
                _ => {}
            }
        }
    }

    fn begin(&mut self, name: &str) {
        let last_row = self.rows.last_mut().filter(|_| self.is_open).map(|row| &mut row.atoms);
        // `\left\{ \begin{array}` is `cases` written out.
        let has_brace = last_row.is_some_and(|atoms| {
            matches!(&atoms[..], [_, _, brace] if brace.is_mark(&["{"])) && atoms.pop().is_some()
        });
        let is_cases = self.is_open && (has_brace || name.contains("cases"));
        if name != "document" {
            self.environments.push(if is_cases {
                Environment::Cases { has_rows: false }
            } else {
                Environment::Other
            });
        }
    }

    fn row(&mut self, atoms: &[Atom], source: &Source, has_dollars: bool) {
        let Some(first) = atoms.iter().find(|atom| atom.shows()) else { return };
        let is_displayed = self.is_in_dollars || !self.environments.is_empty();
        let is_in_formula = is_displayed || has_dollars;
        let was_broken = std::mem::take(&mut self.is_broken);
        let add = |rows: &mut Vec<Row>, kind, atoms: &[Atom]| {
            let is_latex = source.scanned.is_latex || is_in_formula && is_displayed;
            let atoms = body(atoms, kind);
            rows.extend((!atoms.is_empty()).then_some(Row {
                kind,
                atoms,
                is_latex,
                is_in_formula,
                is_in_sentence: false,
            }));
        };
        if let Some(Environment::Cases { has_rows }) = self.environments.last_mut() {
            let kind = if *has_rows && was_broken { RowKind::Case } else { RowKind::Continuation };
            *has_rows = true;
            return add(&mut self.rows, kind, atoms);
        }
        let mut heads = self.heads(atoms);
        if heads.first().is_some_and(|&head| is_label(&atoms[..head])) {
            let is_parted = |&head: &usize| {
                let before = &atoms[head - 1];
                !before.shows() || before.is_mark(&[",", ";", "."])
            };
            let first_head = heads.remove(0);
            let is_in_set = atoms[..first_head].iter().any(|atom| atom.is_mark(&["{"]));
            let closer = atoms
                .iter()
                .rposition(Atom::shows)
                .filter(|&last| is_in_set && atoms[last].is_mark(&["}"]));
            let starts = std::iter::once(first_head).chain(heads.into_iter().filter(is_parted));
            let starts = starts.collect_vec();
            for (index, &start) in starts.iter().enumerate() {
                let end = starts.get(index + 1).copied().or(closer).unwrap_or(atoms.len());
                let last = atoms[start..end]
                    .iter()
                    .rposition(Atom::shows)
                    .map_or(start, |last| start + last);
                let has_separator = index + 1 < starts.len() && atoms[last].is_mark(&[",", ";"]);
                add(
                    &mut self.rows,
                    RowKind::Rule,
                    &atoms[start..if has_separator { last } else { end }],
                );
            }
            self.is_open = true;
            return;
        }
        // A number may stand before the bar.
        let marker = atoms.iter().position(|atom| atom.kind == Kind::Bar || self.is_sign(atom));
        let marker = marker
            .filter(|&at| {
                !atoms[..at].iter().any(|atom| {
                    atom.shows() && !is_number(atom) && !atom.is_mark(&[".", "(", ")", "-"])
                })
            })
            .filter(|&at| {
                std::ptr::eq(&atoms[at], first)
                    || was_broken && atoms[..at].iter().any(|atom| atom.is_mark(&[".", ")"]))
            });
        let is_relation = atoms
            .iter()
            .tuple_windows()
            .any(|(column, next)| column.kind == Kind::Column && next.is_mark(&["="]))
            || atoms.iter().any(|atom| atom.kind == Kind::Sign && atom.text == "=>");
        let is_table = !is_in_formula
            && !source.scanned.is_latex
            && atoms.last().is_some_and(|last| last.kind == Kind::Bar)
            && marker.is_some();
        let is_wrapped = match is_displayed {
            true => !was_broken || atoms[0].kind == Kind::Column,
            false => source.is_indented && !has_dollars,
        };
        let follows_formula = self.rows.last().is_some_and(|row| row.is_in_formula);
        self.is_open &= !is_table
            && (marker.is_some() || is_wrapped && !is_relation && follows_formula == is_in_formula);
        if self.is_open {
            add(&mut self.rows, RowKind::Continuation, &atoms[marker.unwrap_or(0)..]);
        }
        self.is_open &= marker.is_some() || !has_dollars;
    }
}

fn is_number(atom: &Atom) -> bool {
    atom.kind == Kind::Word && atom.text.chars().all(|c| c.is_ascii_digit())
}

/// Whether these may stand before a rule: a number, a bullet, or `P = \{`.
fn is_label(atoms: &[Atom]) -> bool {
    let shown = atoms.iter().filter(|atom| atom.shows()).collect_vec();
    let is_bullet = |atom: &&Atom| {
        is_number(atom) || atom.is_mark(&[".", "(", ")", "[", "]", "-", "*", "•", "{", ":", "+"])
    };
    let introduces = |atom: &&Atom| atom.is_mark(&["=", ":"]);
    let after_name = shown.iter().position(introduces).filter(|&at| at <= 2).map_or(0, |at| at + 1);
    shown[after_name..].iter().all(is_bullet)
}

/// What shows of a row, without a remark in a column of its own or the stop that ends a formula.
fn body(atoms: &[Atom], kind: RowKind) -> Vec<Atom> {
    let mut kept: Vec<Atom> = Vec::new();
    let mut is_after_column = false;
    for atom in atoms {
        let is_marker = |atom: &Atom| matches!(atom.kind, Kind::Sign | Kind::Bar);
        let has_content = kept.last().is_some_and(|last| !is_marker(last))
            && (kind != RowKind::Rule || kept.len() > 2);
        if !atom.shows() {
            is_after_column |= atom.kind == Kind::Column;
        } else if is_after_column && has_content && !is_marker(atom) {
            break;
        } else {
            let is_apart =
                atom.is_apart || kept.last().is_some_and(|last| last.span.end < atom.span.start);
            kept.push(Atom { is_apart, ..atom.clone() });
            is_after_column = false;
        }
    }
    if let [.., before, last] = &kept[..]
        && last.is_mark(&[",", "."])
        && !last.is_styled
        && last.span.start == before.span.end
        && !matches!(before.kind, Kind::Sign | Kind::Bar)
    {
        kept.pop();
    }
    kept
}
