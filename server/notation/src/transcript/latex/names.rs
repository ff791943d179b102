//! Joins the atoms of `\langle if stmt\rangle` or `[\text{Stmt}]` into one.

use grammar_syntax::is_word_char;
use itertools::Itertools;

use super::atoms::{Atom, Kind};

/// The most atoms in a bracketed name.
const LONGEST_NAME: usize = 12;

/// Whether the line starts a rule for a name in square brackets.
pub(super) fn has_square_head(atoms: &[Atom]) -> bool {
    let shown = atoms.iter().filter(|atom| atom.shows());
    shown.tuple_windows().take(LONGEST_NAME).any(|(before, sign)| {
        before.is_mark(&["]"]) && sign.kind == Kind::Sign && sign.text != ":="
    })
}

pub(super) fn joined(atoms: Vec<Atom>, has_square_heads: bool) -> Vec<Atom> {
    let mut joined: Vec<Atom> = Vec::new();
    for mut atom in atoms {
        if let Some((open, name)) = name_closed_by(&atom, &joined, has_square_heads) {
            // Dollars inside the brackets come in pairs, so the formula is as open as it was.
            joined.truncate(open);
            joined.push(name);
            continue;
        }
        let touches_name = joined
            .last()
            .is_some_and(|last| last.kind == Kind::Name && last.span.end == atom.span.start);
        if has_square_heads && touches_name && atom.is_mark(&["*"]) {
            atom.kind = Kind::Operator;
        }
        joined.push(atom);
    }
    joined
}

/// The index of the opening bracket among the atoms before, and the name from there on.
fn name_closed_by(close: &Atom, before: &[Atom], has_square_heads: bool) -> Option<(usize, Atom)> {
    let opener = match (close.kind, &*close.text) {
        (Kind::Mark, "⟩") => "⟨",
        (Kind::Mark, ">") => "<",
        (Kind::Mark, "]") if has_square_heads => "[",
        _ => return None,
    };
    let is_inside = |it: &&Atom| matches!(it.kind, Kind::Word | Kind::Dollar) || it.is_mark(&["-"]);
    let count = before.iter().rev().take(LONGEST_NAME).take_while(is_inside).count();
    let index = before.len().checked_sub(count + 1)?;
    let (open, inside) = before[index..].split_first()?;
    let first = inside.first()?;
    if !open.is_mark(&[opener]) {
        return None;
    }
    let mut text = String::new();
    for part in inside.iter().filter(|part| part.shows()) {
        if part.is_apart && part.kind == Kind::Word && text.ends_with(is_word_char) {
            text.push(' ');
        }
        text += &part.text;
    }
    // `a < b > c` compares, and `[a-z]` is a class.
    let is_loose = opener != "⟨" && first.span.start > open.span.end && !first.is_styled;
    let is_class = opener == "[" && inside.iter().any(|part| part.kind == Kind::Mark);
    if is_loose || is_class || !text.starts_with(is_word_char) || text.ends_with('-') {
        return None;
    }
    let is_bare = opener == "[" && !text.contains(' ');
    let text = if is_bare { text } else { format!("<{text}>") };
    let span = open.span.start..close.span.end;
    Some((index, Atom { kind: Kind::Name, text, span, is_apart: true, is_styled: true }))
}
