//! What the actions of one alternative can refer to, and what each reference means.

use std::ops::Range;

use grammar_analysis::Symbol;
use grammar_model::{Model, Values};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::{Element, alternatives};
use grammar_syntax::{Source, TextRange, TextSize, text_range};

use super::outline::inside;
use super::parse::lexer::label_name;
use super::references::{Target, references, stem};

/// In a longer alternative names are not looked up, which would take quadratic time.
const MOST_NAMED_SLOTS: usize = 500;

/// The head, a symbol or an action.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    pub written: Element<'a>,
    /// The `[name]` after it.
    pub label: Option<Element<'a>>,
    /// The `<type>` before an action.
    pub tag: Option<Element<'a>>,
    /// `None` for an action.
    pub symbol: Option<Symbol>,
}

/// ```text
/// sum[total]: sum { mid } '+' <int>{ mid }[m] term { final }
/// 0           1   2       3        4          5    6           slots, and `length` is 5
/// ```
///
/// An action sees the slots from 1 up to the one before it. Its `$$` is its own slot if it is a
/// mid-rule action, and slot 0 if it is the final one.
pub(super) struct Scope<'a> {
    /// The head, then `$1` and on, then any final action.
    pub slots: Vec<Slot<'a>>,
    /// The number of the last symbol.
    pub length: usize,
    pub alternative: Element<'a>,
    /// The `:` or `|` before it.
    pub marker: TextRange,
}

/// A slot that a name may have been meant for.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub slot: usize,
    pub name: &'a str,
    pub obstacle: Option<Obstacle>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Obstacle {
    /// A mid-rule action sees neither the head nor what follows it.
    OutOfSight,
    HiddenByLabel,
    NeedsBrackets,
}

pub(super) struct NamedUse {
    pub slot: usize,
    /// Without its sign, its brackets and any `.field`.
    pub name: TextRange,
    pub is_bracketed: bool,
}

/// Where the name is in the text of a `[label]`.
fn name_in(label: Element) -> Range<usize> {
    label_name(&Source::new(label.text()), 0)
}

/// Without one, slot 0 would not be the head.
pub(super) fn has_name(rule: Element) -> bool {
    rule.parts().next().is_some_and(|it| it.kind == Name)
}

/// An action that is still being typed has no end.
fn is_action(part: Element) -> bool {
    part.kind == Action || part.kind == Unknown && part.text().starts_with('{')
}

impl<'a> Slot<'a> {
    pub fn is_action(&self) -> bool {
        is_action(self.written)
    }

    /// What a diagnostic underlines: a symbol, or the brace of an action.
    pub fn opening(&self) -> TextRange {
        let range = self.written.range;
        if self.is_action() { TextRange::at(range.start(), TextSize::of('{')) } else { range }
    }

    pub fn own_name(&self) -> Option<&'a str> {
        (self.written.kind == Name).then(|| self.written.text())
    }

    /// Where its label's name stands.
    pub fn label_place(&self) -> Option<TextRange> {
        let label = self.label?;
        let name = name_in(label);
        Some(text_range(name.start, name.end) + label.range.start())
    }

    /// Bison ignores a label that repeats the symbol's name.
    pub fn label_name(&self) -> Option<&'a str> {
        let label = self.label?;
        Some(&label.text()[name_in(label)]).filter(|&name| Some(name) != self.own_name())
    }

    /// What an action calls it.
    pub fn name(&self) -> Option<&'a str> {
        self.label_name().or(self.own_name())
    }

    pub fn type_in(&self, values: &'a Values) -> Option<&'a str> {
        match self.symbol {
            Some(symbol) => values.type_of(symbol),
            None => self.tag.map(|tag| inside(tag.text())),
        }
    }
}

impl<'a> Scope<'a> {
    /// `symbol_of` gets the number and the text of the head and of each symbol.
    pub fn new(
        rule: Element<'a>,
        marker: TextRange,
        alternative: Element<'a>,
        symbol_of: impl Fn(usize, Element) -> Option<Symbol>,
    ) -> Self {
        let head = rule.parts().take_while(|it| matches!(it.kind, Name | Reference));
        let mut slots = Vec::<Slot>::with_capacity(8);
        let mut tag = None;
        for part in head.chain(alternative.children()) {
            match part.kind {
                Name | Literal => {
                    let symbol = symbol_of(slots.len(), part);
                    slots.push(Slot { written: part, label: None, tag: None, symbol });
                }
                Reference if let Some(last) = slots.last_mut() => last.label = Some(part),
                Tag => tag = Some(part),
                _ if is_action(part) => {
                    slots.push(Slot { written: part, label: None, tag: tag.take(), symbol: None })
                }
                _ => {}
            }
        }
        let final_actions = usize::from(slots.last().is_some_and(Slot::is_action));
        Self { length: slots.len().saturating_sub(1 + final_actions), slots, alternative, marker }
    }

    /// Each alternative of the rule, with its symbols as the model has them.
    pub fn all_of(rule: Element<'a>, model: &Model) -> impl Iterator<Item = Self> {
        alternatives(rule).map(move |(marker, it)| Self::in_model(rule, marker, it, model))
    }

    fn in_model(
        rule: Element<'a>,
        marker: TextRange,
        alternative: Element<'a>,
        model: &Model,
    ) -> Self {
        Self::new(rule, marker, alternative, |_, written| {
            let found = model.map.occurrence_at(written.range.start());
            found.filter(|it| it.range == written.range).map(|it| it.symbol)
        })
    }

    /// That of the rule's alternative which holds or ends at the offset.
    pub fn at(rule: Element<'a>, model: &Model, offset: TextSize) -> Option<Self> {
        if !has_name(rule) {
            return None;
        }
        let (marker, found) =
            alternatives(rule).find(|(_, it)| it.range.contains_inclusive(offset))?;
        Some(Self::in_model(rule, marker, found, model))
    }

    /// The indices of the actions.
    pub fn actions(&self) -> impl Iterator<Item = usize> {
        (1..self.slots.len()).filter(|&index| self.slots[index].is_action())
    }

    pub fn has_final_action(&self) -> bool {
        self.slots.len() > self.length + 1
    }

    /// The slot that `$$` means in the action.
    pub fn own(&self, action: usize) -> usize {
        if action > self.length { 0 } else { action }
    }

    pub fn is_visible(&self, slot: usize, action: usize) -> bool {
        slot == self.own(action) || (1..action).contains(&slot)
    }

    pub fn looks_up_names(&self) -> bool {
        self.slots.len() <= MOST_NAMED_SLOTS
    }

    /// Each slot whose name is the target, or is what the target starts with before a `.` or `-`.
    pub fn candidates(&self, target: Target, action: usize) -> Vec<Candidate<'a>> {
        let (written, is_bracketed) = match target {
            Target::Name(name) if self.looks_up_names() => (name, false),
            Target::Bracketed(name) if self.looks_up_names() => (name, true),
            _ => return Vec::new(),
        };
        let mut candidates = Vec::new();
        for (index, slot) in self.slots.iter().enumerate().take(self.length + 1) {
            let label = slot.label_name();
            for (name, is_hidden) in [(slot.own_name(), label.is_some()), (label, false)] {
                let Some(name) = name else { continue };
                let Some(rest) = written.strip_prefix(name) else { continue };
                if rest.is_empty() || !is_bracketed && rest.starts_with(['.', '-']) {
                    let obstacle = if !self.is_visible(index, action) {
                        Some(Obstacle::OutOfSight)
                    } else if is_hidden {
                        Some(Obstacle::HiddenByLabel)
                    } else if !is_bracketed && stem(name) != name {
                        Some(Obstacle::NeedsBrackets)
                    } else {
                        None
                    };
                    candidates.push(Candidate { slot: index, name, obstacle });
                }
            }
        }
        candidates
    }

    /// The one slot that the target means in the action. `$0` and less mean none.
    pub fn resolve(&self, target: Target, action: usize) -> Option<usize> {
        match target {
            Target::Own => Some(self.own(action)),
            Target::Position(number) => {
                usize::try_from(number).ok().filter(|slot| (1..action).contains(slot))
            }
            _ => {
                let mut candidates = self.candidates(target, action);
                candidates.retain(|it| it.obstacle.is_none());
                (candidates.len() == 1).then(|| candidates[0].slot)
            }
        }
    }

    /// Each valid reference by name.
    pub fn named_uses(&self) -> impl Iterator<Item = NamedUse> {
        self.actions().flat_map(move |action| {
            let code = self.slots[action].written;
            references(code.text()).filter_map(move |reference| {
                let (name, is_bracketed) = match reference.target {
                    Target::Name(name) => (stem(name), false),
                    Target::Bracketed(name) => (name, true),
                    _ => return None,
                };
                let start = reference.target_start + usize::from(is_bracketed);
                let name = text_range(start, start + name.len()) + code.range.start();
                Some(NamedUse { slot: self.resolve(reference.target, action)?, name, is_bracketed })
            })
        })
    }

    /// `$` or the slot's number, as it follows the sign in the action.
    pub fn position(&self, slot: usize, action: usize) -> String {
        if slot == self.own(action) { "$".to_owned() } else { slot.to_string() }
    }
}

/// A name as it follows the sign.
pub(super) fn spelt_in_action(name: &str) -> String {
    if stem(name) == name { name.to_owned() } else { format!("[{name}]") }
}
