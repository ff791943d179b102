//! `a{2,4}` as an EBNF tree: `a a (a a?)?`.

use grammar_model::ebnf::{Alternative, Construct, Part, PartKind, Repetition};
use grammar_model::{Code, Diagnostic};
use grammar_syntax::TextRange;

use super::names::Lowering;
use crate::parse::Counts;

/// Each optional repetition is a copy of the operand, one level deeper than the last. Past this,
/// the operand counts once.
const MOST_COPIED_PARTS: usize = 128;

fn size(part: &Part) -> usize {
    1 + match &part.kind {
        PartKind::Symbol(_) => 0,
        PartKind::Construct(construct) => {
            construct.choices.iter().flat_map(|it| &it.parts).map(size).sum()
        }
        PartKind::Times { operand, .. } | PartKind::Except(operand) => size(operand),
    }
}

impl Lowering<'_> {
    pub fn counted(&mut self, operand: Part, counts: Counts, marker: TextRange) -> PartKind {
        let range = operand.range.cover(marker);
        let optional = counts.most.map_or(1, |most| most - counts.least);
        if optional.saturating_mul(size(&operand)) > MOST_COPIED_PARTS {
            let message = format!("this repeats to more than {MOST_COPIED_PARTS} optional symbols");
            self.model.report(Diagnostic::new(Code::Limit, marker, message));
            return operand.kind;
        }
        let source = self.model.source(range, marker, Some(range));
        let construct = |parts, repetition| {
            let choices = vec![Alternative { parts, precedence_token: None, source }];
            Part {
                kind: PartKind::Construct(Construct { choices, repetition, inner: range, marker }),
                range,
            }
        };
        let repetition =
            if counts.most.is_some() { Repetition::Optional } else { Repetition::AnyNumber };
        let more = (0..optional).fold(None, |inner: Option<Part>, _| {
            Some(construct(std::iter::once(operand.clone()).chain(inner).collect(), repetition))
        });
        let times =
            PartKind::Times { count: counts.least, count_range: marker, operand: operand.into() };
        match more {
            None => times,
            Some(more) if counts.least == 0 => more.kind,
            Some(more) => construct(vec![Part { kind: times, range }, more], Repetition::Once).kind,
        }
    }
}
