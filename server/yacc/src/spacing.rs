//! Yacc files: each alternative on a line of its own, under the colon. Declarations and code stay
//! as they are, and an action on its own line keeps its indentation, since its other lines do.

use grammar_syntax::SyntaxKind::*;

use grammar_seam::spacing::{Gap, Item, Slot};

const INDENT: usize = 2;

pub(super) fn layout(items: &[Item]) -> Vec<Vec<Gap>> {
    let gaps = |(item, slots): &Item| match item.kind {
        Rule => rule(slots),
        _ => vec![Gap::Keep; slots.len()],
    };
    items.iter().map(gaps).collect()
}

fn rule(slots: &[Slot]) -> Vec<Gap> {
    let gap = |pair: &[Slot]| {
        let previous = pair[0].token.kind;
        let slot = pair[1];
        match slot.token.kind {
            Terminator if previous == Terminator => Gap::Keep,
            Sign | Bar | Terminator => Gap::Line(INDENT),
            Action if slot.breaks > 0 => Gap::Keep,
            // Actions and comments are often lined up in a column by hand.
            Action | Comment
                if previous == Tag || !slot.gap.is_empty() && !matches!(previous, Sign | Bar) =>
            {
                Gap::Keep
            }
            Comment if slot.breaks > 0 => Gap::Keep,
            _ if slot.breaks > 0 && !matches!(previous, Sign | Bar) => Gap::Line(INDENT + 2),
            Reference => Gap::Spaces(0),
            _ => Gap::Spaces(1),
        }
    };
    std::iter::once(Gap::Line(0)).chain(slots.windows(2).map(gap)).collect()
}
