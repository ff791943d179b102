//! `.grammar` files: in a block of rules the signs line up, and bars stand under the sign's end.

use grammar_syntax::SyntaxKind::*;
use unicode_width::UnicodeWidthStr;

use super::parse::Reading;
use grammar_seam::spacing::{Gap, Item, Slot};

/// For a sign or a bar under a head, and for each open bracket.
const INDENT: usize = 2;
/// A wrapped line starts under the symbol after the bar.
const AFTER_BAR: usize = "| ".len();

pub(super) fn layout(reading: Reading, items: &[Item]) -> Vec<Vec<Gap>> {
    // A block ends at a blank line or a directive.
    let is_same_block = |(above, _): &Item, (below, slots): &Item| {
        let follows_blank_line = slots[0].breaks > 1;
        !follows_blank_line && [above, below].iter().all(|it| matches!(it.kind, Rule | Comment))
    };
    let mut gaps = Vec::new();
    for block in items.chunk_by(is_same_block) {
        let rules = block.iter().filter(|(item, _)| item.kind == Rule);
        let column = rules.filter_map(|(_, slots)| head_width(slots)).max().unwrap_or(0) + 1;
        gaps.extend(block.iter().map(|(item, slots)| {
            match item.kind {
                Rule => rule(reading, slots, column),
                Directive => slots
                    .iter()
                    .enumerate()
                    .map(
                        |(index, slot)| if index == 0 { Gap::Line(0) } else { directive_gap(slot) },
                    )
                    .collect(),
                Comment if slots[0].breaks == 0 && u32::from(slots[0].gap.start()) > 0 => {
                    vec![Gap::Keep]
                }
                Comment => vec![Gap::Line(0)],
                _ => vec![Gap::Keep],
            }
        }));
    }
    gaps
}

/// For LaTeX, or a layout in which line ends part the alternatives.
pub(super) fn unchanged(items: &[Item]) -> Vec<Vec<Gap>> {
    items.iter().map(|(_, slots)| vec![Gap::Keep; slots.len()]).collect()
}

/// Operands are often set out in columns by hand, so only tabs and missing spaces are mended.
fn directive_gap(slot: &Slot) -> Gap {
    if slot.gap.is_empty() { Gap::Keep } else { Gap::Spaces(slot.gap.len().into()) }
}

/// The width of a rule's label and name, if its sign and its first alternative share their line.
fn head_width(slots: &[Slot]) -> Option<usize> {
    let sign = slots.iter().position(|it| it.token.kind == Sign)?;
    let is_one_line = slots[1..].iter().take(sign + 1).all(|it| it.breaks == 0)
        && slots[..sign].iter().all(|it| it.token.kind != Comment);
    is_one_line
        .then(|| slots[..sign].iter().map(|it| it.token.text().width() + 1).sum::<usize>() - 1)
}

fn rule(reading: Reading, slots: &[Slot], aligned_column: usize) -> Vec<Gap> {
    let sign = slots.iter().position(|it| it.token.kind == Sign).unwrap_or(0);
    let head = head_width(slots);
    let sign_width = slots[sign].token.text().width();
    let (sign_column, bar_column) = match head {
        Some(_) => (aligned_column, aligned_column + sign_width - 1),
        None if slots[1..=sign].iter().any(|it| it.breaks > 0) => (INDENT, INDENT + sign_width - 1),
        None => (0, INDENT),
    };
    let mut depth = 0;
    let mut gaps = vec![Gap::Line(0)];
    for (index, pair) in slots.windows(2).enumerate() {
        let previous = pair[0].token;
        let slot = pair[1];
        let kind = slot.token.kind;
        depth += usize::from(previous.kind == Open);
        depth -= usize::from(kind == Close).min(depth);
        let touches = slot.gap.is_empty();
        gaps.push(match (previous.kind, kind) {
            (_, Label) => Gap::Line(0),
            (Label, Bar) => Gap::Spaces(bar_column.saturating_sub(previous.text().width()).max(1)),
            (_, Sign) if slot.breaks > 0 => Gap::Line(sign_column),
            (_, Sign) if head.is_none() && slot.token.text() == ":" => Gap::Spaces(0),
            (_, Sign) => Gap::Spaces(head.map_or(1, |width| sign_column - width)),
            (_, Bar) if slot.breaks > 0 && depth == 0 => {
                Gap::Line((bar_column + 1).saturating_sub(slot.token.text().width()).max(1))
            }
            (_, Terminator) if slot.breaks > 0 => Gap::Line(bar_column),
            (_, Comment)
                if slot.breaks > 0 && index >= sign && starts_alternative(&slots[index + 1..]) =>
            {
                Gap::Line(bar_column)
            }
            _ if slot.breaks > 0 => {
                Gap::Line(bar_column + INDENT * depth + if kind == Bar { 0 } else { AFTER_BAR })
            }
            (_, Comment) => Gap::Keep,
            (Sign | Bar | Label | Separator, _) | (_, Bar | Terminator) => Gap::Spaces(1),
            (_, Separator) => Gap::Spaces(0),
            // Whether these touch is evidence for the reading, or the user's style.
            _ if touches && reading == Reading::Compact => Gap::Keep,
            (Open | Dots | Operator | Punctuation, _)
            | (_, Close | Dots | Operator | Punctuation)
                if touches && reading == Reading::Ebnf =>
            {
                Gap::Keep
            }
            _ => Gap::Spaces(1),
        });
    }
    gaps
}

fn starts_alternative(slots: &[Slot]) -> bool {
    slots.iter().find(|it| it.token.kind != Comment).is_some_and(|it| it.token.kind == Bar)
}
