//! Finds the rules among the atoms. A row is what stands between two line breaks of either kind.

use itertools::Itertools;

use super::atoms::{Atom, Kind, Scanned, scan};
use super::names;
use crate::parse::is_fence;
use crate::transcript::lines::{Role, lines};

/// A formula with more words than this around it is quoted in a sentence.
const MOST_WORDS_AROUND: usize = 3;
/// A longer word counts as several, since some scripts have no spaces.
const BYTES_A_WORD: usize = 12;
/// The most atoms before the `=` or `:` of a label, as in `Let P =`.
const LONGEST_SET_NAME: usize = 2;
/// A name and a sign.
const OPENING_ATOMS: usize = 2;
/// The kinds of sign, strongest first.
const SIGN_RANKS: [&[&str]; 3] = [&["->", "::="], &[":="], &["=>"]];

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
    let mut sources = Vec::new();
    for line in lines(text) {
        let scanned = match line.role {
            Role::Content => scan(&text[..line.end()], line.start),
            _ if is_fence(line.text) => Scanned::default(),
            _ => continue,
        };
        let opens_math_fence = is_fence(line.text) && line.text.contains("math");
        sources.push(Source { scanned, is_indented: line.indent > 0, opens_math_fence });
    }
    let has_square_heads = sources.iter().any(|it| names::has_square_head(&it.scanned.atoms));
    for Source { scanned, .. } in &mut sources {
        scanned.atoms = names::joined(std::mem::take(&mut scanned.atoms), has_square_heads);
    }
    let mut by_rank = SIGN_RANKS.into_iter().map(|signs| {
        let mut finder = Finder { signs, ..Finder::default() };
        sources.iter().for_each(|source| finder.line(source));
        finder.rows
    });
    let mut rows = by_rank.find(|rows| !rows.is_empty()).unwrap_or_default();
    // Beside rules that stand alone, one in a sentence is only quoted.
    if rows.iter().any(|row| !row.is_in_sentence) {
        rows.retain(|row| !row.is_in_sentence);
    }
    rows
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
            self.is_in_dollars = source.opens_math_fence;
            self.is_open = false;
            return;
        }
        let is_inline = !self.is_in_dollars && self.environments.is_empty();
        // These are text and formula by turns.
        let stretches = atoms.split(|atom| atom.kind == Kind::Dollar).collect_vec();
        let formulas = || {
            stretches.iter().skip(1).step_by(2).filter(|formula| !self.heads(formula).is_empty())
        };
        let around =
            stretches.iter().step_by(2).copied().flatten().filter(|atom| atom.kind == Kind::Word);
        let words: usize = around
            .filter(|atom| !is_number(atom))
            .map(|atom| atom.text.len().div_ceil(BYTES_A_WORD))
            .sum();
        // Where words stand around closed formulas, only the formulas are read, each alone.
        if is_inline && stretches.len() % 2 == 1 && words > 0 && formulas().next().is_some() {
            for formula in formulas().collect_vec() {
                let before = self.rows.len();
                self.is_in_dollars = true;
                self.stretch(formula, source);
                self.rows[before..]
                    .iter_mut()
                    .for_each(|row| row.is_in_sentence = words > MOST_WORDS_AROUND);
            }
            self.is_in_dollars = false;
            self.is_open = false;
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
        // `\left\{ \begin{array}` is `cases` written out.
        let has_brace = self.is_open
            && self.rows.last_mut().is_some_and(|row| {
                row.atoms.len() == OPENING_ATOMS + 1
                    && row.atoms.pop_if(|last| last.is_mark(&["{"])).is_some()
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
        if !atoms.iter().any(Atom::shows) {
            return;
        }
        let is_displayed = self.is_in_dollars || !self.environments.is_empty();
        let is_in_formula = is_displayed || has_dollars;
        let was_broken = std::mem::take(&mut self.is_broken);
        let add = |rows: &mut Vec<Row>, kind, atoms: &[Atom]| {
            let is_latex = source.scanned.is_latex || is_displayed;
            let atoms = body(atoms, kind);
            if !atoms.is_empty() {
                rows.push(Row { kind, atoms, is_latex, is_in_formula, is_in_sentence: false });
            }
        };

        // In `cases`, each row is an alternative.
        if let Some(Environment::Cases { has_rows }) = self.environments.last_mut() {
            let kind = if *has_rows && was_broken { RowKind::Case } else { RowKind::Continuation };
            *has_rows = true;
            return add(&mut self.rows, kind, atoms);
        }

        // Elsewhere a row starts rules…
        let heads = self.heads(atoms);
        if heads.first().is_some_and(|&head| is_label(&atoms[..head])) {
            for rule in rules_of(atoms, &heads) {
                add(&mut self.rows, RowKind::Rule, rule);
            }
            self.is_open = true;
            return;
        }

        // …or goes on with the rule above, by a bar or as a wrapped line, or else ends that rule.
        let marker = self.leading_marker(atoms, was_broken);
        let is_relation = atoms
            .iter()
            .tuple_windows()
            .any(|(column, next)| column.kind == Kind::Column && next.is_mark(&["="]))
            || atoms.iter().any(|atom| atom.kind == Kind::Sign && atom.text == "=>");
        let is_table = !is_in_formula
            && !source.scanned.is_latex
            && atoms.last().is_some_and(|last| last.kind == Kind::Bar)
            && marker.is_some();
        let is_wrapped = if is_displayed {
            !was_broken || atoms[0].kind == Kind::Column
        } else {
            source.is_indented && !has_dollars
        };
        let follows_formula = self.rows.last().is_some_and(|row| row.is_in_formula);
        self.is_open &= !is_table
            && (marker.is_some() || is_wrapped && !is_relation && follows_formula == is_in_formula);
        if self.is_open {
            add(&mut self.rows, RowKind::Continuation, &atoms[marker.unwrap_or(0)..]);
        }
        self.is_open &= marker.is_some() || !has_dollars;
    }

    /// The bar or sign that starts the row. After a `\\`, a number such as `2.` may stand before it.
    fn leading_marker(&self, atoms: &[Atom], was_broken: bool) -> Option<usize> {
        let marker = atoms.iter().position(|atom| atom.kind == Kind::Bar || self.is_sign(atom))?;
        let before = || atoms[..marker].iter().filter(|atom| atom.shows());
        let is_numbered = was_broken
            && before().all(|atom| is_number(atom) || atom.is_mark(&[".", "(", ")", "-"]))
            && before().any(|atom| atom.is_mark(&[".", ")"]));
        (before().next().is_none() || is_numbered).then_some(marker)
    }
}

/// Cuts `P = \{ S \to aA, A \to b \}` into its rules. There is at least one head.
fn rules_of<'a>(atoms: &'a [Atom], heads: &[usize]) -> Vec<&'a [Atom]> {
    // A later head starts a rule only if something parts it from the one before.
    let is_parted = |&head: &usize| {
        let before = &atoms[head - 1];
        !before.shows() || before.is_mark(&[",", ";", "."])
    };
    let mut rules = Vec::new();
    let mut start = heads[0];
    for next in heads[1..].iter().copied().filter(is_parted) {
        let rule = &atoms[start..next];
        rules.push(without_last(rule, &[",", ";"]));
        start = next;
    }
    let is_in_set = atoms[..heads[0]].iter().any(|atom| atom.is_mark(&["{"]));
    rules.push(if is_in_set { without_last(&atoms[start..], &["}"]) } else { &atoms[start..] });
    rules
}

/// Cuts off the last atom that shows, if it is one of these marks.
fn without_last<'a>(atoms: &'a [Atom], marks: &[&str]) -> &'a [Atom] {
    match atoms.iter().rposition(Atom::shows) {
        Some(last) if atoms[last].is_mark(marks) => &atoms[..last],
        _ => atoms,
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
    let after_name = shown
        .iter()
        .position(introduces)
        .filter(|&at| at <= LONGEST_SET_NAME)
        .map_or(0, |at| at + 1);
    shown[after_name..].iter().all(is_bullet)
}

/// What shows of a row, without a remark in a column of its own or the stop that ends a formula.
fn body(atoms: &[Atom], kind: RowKind) -> Vec<Atom> {
    let mut kept: Vec<Atom> = Vec::new();
    let mut is_after_column = false;
    for atom in atoms {
        let is_marker = |atom: &Atom| matches!(atom.kind, Kind::Sign | Kind::Bar);
        let has_content = kept.last().is_some_and(|last| !is_marker(last))
            && (kind != RowKind::Rule || kept.len() > OPENING_ATOMS);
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
