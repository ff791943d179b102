//! A shortest way to an LR conflict, for where there is no time to search for an example.

use itertools::Itertools;

use crate::{Diagnostic, Model, Subject};

/// From the top of the stack.
const MOST_SYMBOLS: usize = 12;

/// `if expr then stmt • else`: the parser's stack and the next token.
pub fn way_there(model: &Model, diagnostic: &Diagnostic) -> Option<String> {
    let Subject::LrConflict { method, conflicts, .. } = &diagnostic.subject else { return None };
    let grammar = model.grammar();
    let table = model.analysis().lr_if_ready(*method)?;
    let nearest = &table.conflicts()[*conflicts.first()?];
    let mut path = table.path_to(nearest.state);
    path.retain(|&symbol| !grammar.is_rest(symbol));
    let hidden = path.len().saturating_sub(MOST_SYMBOLS);
    let labels = path[hidden..].iter().map(|&it| grammar.label(it));
    let dots = (hidden > 0).then_some("…");
    Some(dots.into_iter().chain(labels).chain(["•", grammar.label(nearest.token)]).join(" "))
}
