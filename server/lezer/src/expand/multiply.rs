//! Multiplies out the choices, groups and options of one body, and places its markers.

use grammar_analysis::Symbol;
use grammar_syntax::TextRange;

use super::{Body, Expander, Expansion, NAMES_PER_STEP, Overflow, Part};
use crate::ast::{Binding, Expr, Kind, Marker, Operator};
use crate::marks::{Ambiguities, Marks};

/// What a marker says.
#[derive(Default)]
struct Effect {
    /// At its own position, where it ranks a shift.
    here: Marks,
    /// At the end of its sequence, where it ranks the reduction.
    closing: Marks,
}

impl Body {
    fn empty(range: TextRange) -> Self {
        Self { parts: Vec::new(), marks: vec![Marks::default()], range }
    }

    fn mark_end(&mut self, marks: Marks) {
        debug_assert_eq!(self.marks.len(), self.parts.len() + 1);
        let end = self.parts.len();
        self.marks[end] = self.marks[end] | marks;
    }

    /// The end of this body and the start of the other become one position.
    fn append(&mut self, other: &Self) {
        self.mark_end(other.marks[0]);
        self.parts.extend_from_slice(&other.parts);
        self.marks.extend_from_slice(&other.marks[1..]);
    }
}

impl Expander<'_> {
    /// `symbols` has one for each operand that is not multiplied out, in order.
    pub(super) fn multiply(
        &mut self,
        expr: &Expr,
        symbols: &mut impl Iterator<Item = Symbol>,
    ) -> Expansion<Vec<Body>> {
        let mut bodies = Vec::new();
        match &expr.kind {
            Kind::Choice(alternatives) => {
                for alternative in alternatives {
                    bodies.extend(self.multiply(alternative, symbols)?);
                }
            }
            Kind::Sequence { parts, markers } => {
                return self.multiply_sequence(parts, markers, expr.range, symbols);
            }
            Kind::Repeat { operand, operator: Operator::Optional } => {
                bodies.push(Body::empty(expr.range));
                bodies.extend(self.multiply(operand, symbols)?);
            }
            kind => {
                // A leaf. The symbol of `x*` is that of `x+`, so it may also be left out.
                let range = expr.range;
                if matches!(kind, Kind::Repeat { operator: Operator::Star, .. }) {
                    bodies.push(Body::empty(range));
                }
                bodies.extend(symbols.next().map(|symbol| Body {
                    parts: vec![Part { symbol, range }],
                    marks: vec![Marks::default(); 2],
                    range,
                }));
            }
        }
        Ok(bodies)
    }

    /// Goes from left to right with all the bodies so far. Each part multiplies them by its own.
    fn multiply_sequence(
        &mut self,
        parts: &[Expr],
        markers: &[Marker],
        range: TextRange,
        symbols: &mut impl Iterator<Item = Symbol>,
    ) -> Expansion<Vec<Body>> {
        let mut bodies = vec![Body::empty(range)];
        let mut markers = markers.iter().peekable();
        let mut at_end = Marks::default();
        for position in 0..=parts.len() {
            while let Some(marker) = markers.next_if(|marker| marker.position == position) {
                let Effect { here, closing } = self.effect(marker)?;
                self.spend(bodies.len(), range)?;
                bodies.iter_mut().for_each(|body| body.mark_end(here));
                if position < parts.len() {
                    at_end = at_end | closing;
                }
            }
            let Some(part) = parts.get(position) else { break };
            let endings = self.multiply(part, symbols)?;
            // Most parts have one body, and need no copies.
            if let [only] = &endings[..] {
                self.spend(bodies.len() * only.marks.len(), range)?;
                bodies.iter_mut().for_each(|body| body.append(only));
                continue;
            }
            for start in std::mem::take(&mut bodies) {
                for ending in &endings {
                    self.spend(start.marks.len() + ending.marks.len(), range)?;
                    let mut body = start.clone();
                    body.append(ending);
                    bodies.push(body);
                }
            }
        }
        bodies.iter_mut().for_each(|body| body.mark_end(at_end));
        Ok(bodies)
    }

    fn effect(&mut self, marker: &Marker) -> Expansion<Effect> {
        let name = &marker.name;
        let none = Marks::default();
        if !marker.is_precedence {
            let (index, _) = self.ambiguities.insert_full(name.text.clone());
            let Some(ambiguities) = Ambiguities::checked_shl(1, index as u32) else {
                let most = Ambiguities::BITS;
                let message = format!("the grammar is not checked: it has over {most} `~` names");
                return Err(Overflow { range: name.range, message });
            };
            return Ok(Effect { here: Marks { ambiguities, ..none }, closing: none });
        }
        let levels = &self.file.levels;
        self.spend(levels.len() / NAMES_PER_STEP, name.range)?;
        let Some(index) = levels.iter().position(|level| level.name.text == name.text) else {
            self.out.is_doubtful = true;
            let message = format!("`@precedence` has no entry named `{}`", name.text);
            self.undefined(name, message, levels.iter().map(|level| &*level.name.text));
            return Ok(Effect::default());
        };
        let height = (levels.len() - index) as u32;
        let rank = height * Marks::LEVEL;
        // In `e !p "+" e`, the reduction meets the shift of the same level. `@left` lets it win.
        let closing_rank = match levels[index].binding {
            Binding::Cut => {
                return Ok(Effect { here: Marks { cut: height, ..none }, closing: none });
            }
            Binding::Plain => rank,
            Binding::Left => rank + 1,
            Binding::Right => rank - 1,
        };
        Ok(Effect { here: Marks { rank, ..none }, closing: Marks { rank: closing_rank, ..none } })
    }
}
