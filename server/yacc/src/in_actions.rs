//! What the editor shows and offers at a place in an action.

use grammar_model::Model;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Parse, TextRange, TextSize, text_range};

use super::references::{Mark, Target, marks, tag_at};
use super::scope::{Scope, label_of, spelt_in_action};
use grammar_seam::{ActionValue, ReferenceSite};

pub(super) fn reference_at(
    parse: &Parse,
    model: &Model,
    offset: TextSize,
) -> Option<ReferenceSite> {
    let rule = parse.root().all(Rule).find(|it| it.range.contains_inclusive(offset))?;
    let scope = Scope::at(rule, model, offset)?;
    let action =
        scope.actions().find(|&it| scope.slots[it].written.range.contains_inclusive(offset))?;
    let (code, origin) =
        (scope.slots[action].written.text(), scope.slots[action].written.range.start());
    let cursor = usize::from(offset - origin);
    let sites = marks(code).map(|mark| match mark {
        Mark::Reference(it) => (it.range, it.target_start, Some(it.target), it.tag),
        Mark::Stray(sign) => {
            let tag = tag_at(code, sign + 1);
            let target_start = sign + 1 + tag.map_or(0, |it| it.len() + "<>".len());
            let end = target_start + usize::from(code[target_start..].starts_with('['));
            (sign..end, target_start, None, tag)
        }
    });
    let (mut range, target_start, target, tag) =
        sites.take_while(|(range, ..)| range.start <= cursor).last()?;
    if let Some(Target::Name(name)) = target {
        range.end = target_start + super::references::stem(name).len();
    }
    if cursor > range.end {
        return None;
    }
    let meant = target.and_then(|it| scope.resolve(it, action));
    let slots = std::iter::once(scope.own(action)).chain(1..action);
    let place = |range: std::ops::Range<usize>| text_range(range.start, range.end) + origin;
    Some(ReferenceSite {
        range: place(range.clone()),
        target: place(target_start..range.end),
        is_location: code[range].starts_with('@'),
        type_name: tag.map(str::to_owned),
        meant: meant.and_then(|meant| slots.clone().position(|it| it == meant)),
        values: slots.map(|slot| value(&scope, model, slot, action)).collect(),
    })
}

fn value(scope: &Scope, model: &Model, index: usize, action: usize) -> ActionValue {
    let slot = scope.slots[index];
    let means_it = |name: &&str| scope.resolve(Target::Bracketed(name), action) == Some(index);
    ActionValue {
        position: scope.position(index, action),
        name: slot.name().filter(means_it).map(spelt_in_action),
        symbol: slot.symbol,
        written: slot.opening(),
        label: slot.label.map(|it| label_of(it).1),
        type_name: slot.type_in(&model.options.values).map(str::to_owned),
    }
}

pub(super) fn label_places(parse: &Parse, model: &Model, offset: TextSize) -> Vec<TextRange> {
    let Some(rule) = parse.root().all(Rule).find(|it| it.range.contains_inclusive(offset)) else {
        return Vec::new();
    };
    if rule.parts().next().is_none_or(|it| it.kind != Name) {
        return Vec::new();
    }
    // Each label's place, with its own and with each of its uses.
    let mut pairs = Vec::new();
    for scope in Scope::all_of(rule, model) {
        let place = |slot: usize| {
            let slot = scope.slots[slot];
            slot.label.filter(|_| slot.label_name().is_some()).map(|it| label_of(it).1)
        };
        pairs.extend((0..scope.slots.len()).filter_map(place).map(|label| (label, label)));
        pairs.extend(scope.named_uses().filter_map(|it| Some((place(it.slot)?, it.name))));
    }
    let found =
        pairs.iter().find(|(_, place)| place.contains_inclusive(offset)).map(|&(label, _)| label);
    let mut places: Vec<_> = pairs
        .into_iter()
        .filter(|&(label, _)| Some(label) == found)
        .map(|(_, place)| place)
        .collect();
    places.sort_by_key(|&place| (Some(place) != found, place.start()));
    places.dedup();
    places
}
