//! What the editor shows and offers at a place in an action.

use std::ops::Range;

use grammar_model::Model;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Parse, TextRange, TextSize, text_range};

use super::references::{Mark, Reference, Target, marks, stem, tag_at};
use super::scope::{Scope, has_name, spelt_in_action};
use grammar_seam::{ActionValue, ReferenceSite};

/// A reference, or the start of one that is being typed. Offsets count from the start of the code.
struct Site<'a> {
    range: Range<usize>,
    target_start: usize,
    target: Option<Target<'a>>,
    tag: Option<&'a str>,
}

impl<'a> Site<'a> {
    fn of(code: &'a str, mark: Mark<'a>) -> Self {
        match mark {
            Mark::Reference(reference) => {
                let Reference { mut range, target_start, target, tag, .. } = reference;
                // The `.field` after a name is no part of it.
                if let Target::Name(name) = target {
                    range.end = target_start + stem(name).len();
                }
                Self { range, target_start, target: Some(target), tag }
            }
            Mark::Stray(sign) => {
                let tag = tag_at(code, sign + 1);
                let target_start = sign + 1 + tag.map_or(0, |it| it.len() + "<>".len());
                let end = target_start + usize::from(code[target_start..].starts_with('['));
                Self { range: sign..end, target_start, target: None, tag }
            }
        }
    }
}

/// A place that names a label: the label itself, or a reference in an action.
struct LabelMention {
    label: TextRange,
    place: TextRange,
}

pub(super) fn reference_at(
    parse: &Parse,
    model: &Model,
    offset: TextSize,
) -> Option<ReferenceSite> {
    let rule = parse.root().all(Rule).find(|it| it.range.contains_inclusive(offset))?;
    let scope = Scope::at(rule, model, offset)?;
    let action =
        scope.actions().find(|&it| scope.slots[it].written.range.contains_inclusive(offset))?;
    let written = scope.slots[action].written;
    let code = written.text();
    let origin = written.range.start();
    let cursor = usize::from(offset - origin);
    let sites = marks(code).map(|mark| Site::of(code, mark));
    let Site { range, target_start, target, tag } =
        sites.take_while(|site| site.range.start <= cursor).last()?;
    if cursor > range.end {
        return None;
    }
    let meant = target.and_then(|it| scope.resolve(it, action));
    let slots = std::iter::once(scope.own(action)).chain(1..action);
    let place = |range: Range<usize>| text_range(range.start, range.end) + origin;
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
        label: slot.label_place(),
        type_name: slot.type_in(&model.options.values).map(str::to_owned),
    }
}

pub(super) fn label_places(parse: &Parse, model: &Model, offset: TextSize) -> Vec<TextRange> {
    let Some(rule) = parse.root().all(Rule).find(|it| it.range.contains_inclusive(offset)) else {
        return Vec::new();
    };
    if !has_name(rule) {
        return Vec::new();
    }
    let mut mentions = Vec::new();
    for scope in Scope::all_of(rule, model) {
        let label_on = |slot: usize| {
            let slot = scope.slots[slot];
            slot.label_name().and(slot.label_place())
        };
        for label in (0..scope.slots.len()).filter_map(label_on) {
            mentions.push(LabelMention { label, place: label });
        }
        for found in scope.named_uses() {
            if let Some(label) = label_on(found.slot) {
                mentions.push(LabelMention { label, place: found.name });
            }
        }
    }
    let Some(&LabelMention { label, .. }) =
        mentions.iter().find(|it| it.place.contains_inclusive(offset))
    else {
        return Vec::new();
    };
    let mut places: Vec<_> =
        mentions.iter().filter(|it| it.label == label).map(|it| it.place).collect();
    places.sort_by_key(|&place| (place != label, place.start()));
    // The head's label is met once for each alternative.
    places.dedup();
    places
}
