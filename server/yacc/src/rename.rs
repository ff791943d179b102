//! Which names Bison takes, and how a new one reaches the references in actions.

use grammar_analysis::Symbol;
use grammar_model::wording::quoted;
use grammar_model::{Edit, Model};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Parse, TextRange};

use super::scope::{NamedUse, Scope, has_name, spelt_in_action};

pub(super) fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_' || c == '.')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c))
}

fn respelt(found: &NamedUse, new: &str) -> Edit {
    Edit::replace(
        found.name,
        if found.is_bracketed { new.to_owned() } else { spelt_in_action(new) },
    )
}

fn confusion(new: &str) -> String {
    format!(
        "an alternative already has a label or symbol {}, which its action would confuse with this name",
        quoted(new)
    )
}

/// `$expr`, `@expr` and `$[expr]` in the actions of alternatives where they mean this symbol.
pub(super) fn named_references(
    parse: &Parse,
    model: &Model,
    symbol: Symbol,
    new: &str,
) -> Result<Vec<Edit>, String> {
    let mut edits = Vec::new();
    let rules = parse.root().all(Rule).filter(|&it| has_name(it));
    for scope in rules.flat_map(|rule| Scope::all_of(rule, model)) {
        // A label hides the name of the symbol that it is on.
        let is_renamed = |slot: usize| {
            let slot = scope.slots[slot];
            slot.symbol == Some(symbol) && slot.own_name().is_some() && slot.label_name().is_none()
        };
        if !(0..scope.slots.len()).any(is_renamed) {
            continue;
        }
        let has_label = scope.slots.iter().any(|it| it.label_name() == Some(new));
        for found in scope.named_uses() {
            if has_label && (is_renamed(found.slot) || &parse.text()[found.name] == new) {
                return Err(confusion(new));
            }
            if is_renamed(found.slot) {
                edits.push(respelt(&found, new));
            }
        }
    }
    Ok(edits)
}

/// Renames the `[label]` whose name is at `place`, and the references to it.
pub(super) fn label(
    parse: &Parse,
    model: &Model,
    place: TextRange,
    new: &str,
) -> Result<Vec<Edit>, String> {
    if !is_name(new) {
        return Err(format!("{} is not a valid name", quoted(new)));
    }
    let mut edits = vec![Edit::replace(place, new)];
    let rules = parse.root().all(Rule).filter(|it| it.range.contains_range(place));
    for scope in rules.flat_map(|rule| Scope::all_of(rule, model)) {
        let labelled = scope.slots.iter().position(|it| it.label_place() == Some(place));
        let Some(labelled) = labelled else { continue };
        let mut others = scope.slots.iter().enumerate().filter(|&(index, _)| index != labelled);
        if others.any(|(_, slot)| slot.name() == Some(new)) {
            return Err(confusion(new));
        }
        edits.extend(
            scope.named_uses().filter(|it| it.slot == labelled).map(|it| respelt(&it, new)),
        );
    }
    Ok(edits)
}
