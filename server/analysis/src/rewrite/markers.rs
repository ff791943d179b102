//! Gives mid-rule actions a rule. Yacc makes an empty rule for each one, so two equal actions at
//! one point conflict, and one named rule does not. A named rule can also carry a `%prec`.

use itertools::Itertools;

use super::{Alternative, Draft, Naming, Part, Word};
use crate::{Item, Outcome};

/// `places` hold actions with equal text, of which the first is kept. With `takes_prefix` the new
/// rule also holds the symbols before them, so that `$n` stays within reach; it returns false
/// unless those are the same everywhere.
pub fn share_action(draft: &mut Draft, places: &[Item], takes_prefix: bool) -> Outcome<bool> {
    let grammar = draft.analysis.grammar();
    let moved = |place: &Item| {
        let first = if takes_prefix { 0 } else { place.dot as usize };
        first..place.dot as usize + 1
    };
    let prefix =
        |place: &Item| &grammar.body(place.production)[moved(place).start..place.dot as usize];
    let Some(first) = places.first() else { return Ok(false) };
    if !places.iter().map(prefix).all_equal() || !places.iter().map(|it| it.production).all_unique()
    {
        return Ok(false);
    }
    let mut parts = draft.original(first.production).parts[moved(first)].to_vec();
    if let Some(action) = parts.last_mut() {
        action.stands_for = None;
    }
    let is_nullable = draft.analysis.usefulness().all_nullable(prefix(first));
    let marker = draft.add(grammar.head(first.production), Naming::Marker, is_nullable);
    draft.set(marker, vec![Alternative::of(parts)])?;
    for place in places {
        let head = grammar.head(place.production);
        let mut alternatives = draft.alternatives(head).to_vec();
        for alternative in alternatives.iter_mut().filter(|it| it.origin == Some(place.production))
        {
            let mut replaced = alternative.parts.splice(moved(place), [Part::from(marker)]);
            if let Some(Part { word: Word::Action(action), .. }) = replaced.next_back() {
                draft.shared_actions.insert(action);
            }
        }
        draft.set(head, alternatives)?;
    }
    Ok(true)
}
