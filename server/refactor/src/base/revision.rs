//! Several edits in a row, each made to the text that the last one wrote, as one edit.

use grammar_model::{Edit, apply_edits};
use grammar_seam::SourceFile;
use grammar_syntax::text_range;
use itertools::Itertools;

use super::context::Context;
use super::refusal::Attempt;

/// A file on its way through some steps.
pub(crate) struct Revision<'a> {
    start: Context<'a>,
    latest: Option<SourceFile>,
    /// From the first text to the latest.
    pub edits: Vec<Edit>,
}

impl<'a> Revision<'a> {
    pub fn new(start: Context<'a>) -> Self {
        Self { start, latest: None, edits: Vec::new() }
    }

    pub fn context(&self) -> Attempt<Context<'_>> {
        self.latest.as_ref().map_or(Ok(self.start), |file| self.start.on(file))
    }

    pub fn apply(&mut self, edits: &[Edit]) {
        if !edits.is_empty() {
            let file = self.latest.as_ref().unwrap_or(self.start.file);
            self.edits = compose(&self.edits, file.text(), edits);
            self.latest = Some(file.tried(edits));
        }
    }
}

/// A stretch of the text between the two steps.
struct Stretch<'a> {
    start: usize,
    end: usize,
    /// By how much the earlier edits made it longer.
    growth: isize,
    later: Vec<&'a Edit>,
}

/// The edits that do what `earlier` and then `later` do. `between` is the text after `earlier`.
/// No two of them touch, so no client has to decide their order.
pub(crate) fn compose(earlier: &[Edit], between: &str, later: &[Edit]) -> Vec<Edit> {
    // Both lists are laid on the text between: the earlier edits by what they wrote there, and the
    // later ones by what they replace. Stretches that touch become one.
    let mut stretches = Vec::new();
    let mut shift = 0;
    for edit in earlier.iter().sorted_by_key(|edit| (edit.range.start(), edit.range.end())) {
        let start = usize::from(edit.range.start()).saturating_add_signed(shift);
        let growth = edit.text.len() as isize - usize::from(edit.range.len()) as isize;
        stretches.push(Stretch { start, end: start + edit.text.len(), growth, later: Vec::new() });
        shift += growth;
    }
    stretches.extend(without_overlaps(later).into_iter().map(|(start, edit)| Stretch {
        start,
        end: start.max(edit.range.end().into()),
        growth: 0,
        later: vec![edit],
    }));
    stretches.sort_by_key(|stretch| stretch.start);
    let joined = stretches.into_iter().coalesce(|mut first, second| {
        if first.end < second.start {
            return Err((first, second));
        }
        first.end = first.end.max(second.end);
        first.growth += second.growth;
        first.later.extend(second.later);
        Ok(first)
    });

    // Each stretch replaces what it was before it grew, and holds its text after the later edits.
    let mut shift = 0;
    let as_edit = |stretch: Stretch| {
        let start = stretch.start.saturating_add_signed(-shift);
        shift += stretch.growth;
        let inside = |offset| usize::from(offset).saturating_sub(stretch.start);
        let moved = stretch.later.iter().map(|edit| {
            let range = text_range(inside(edit.range.start()), inside(edit.range.end()));
            Edit::replace(range, &edit.text)
        });
        let text = apply_edits(&between[stretch.start..stretch.end], &moved.collect_vec());
        Edit::replace(text_range(start, stretch.end.saturating_add_signed(-shift)), text)
    };
    joined.map(as_edit).collect()
}

/// Each edit in order, with where it starts once what an earlier one covers is left out.
fn without_overlaps(edits: &[Edit]) -> Vec<(usize, &Edit)> {
    let mut covered = 0;
    let sorted = edits.iter().sorted_by_key(|edit| (edit.range.start(), edit.range.end()));
    let placed = sorted.map(|edit| {
        let start = covered.max(edit.range.start().into());
        covered = start.max(edit.range.end().into());
        (start, edit)
    });
    placed.collect()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn random_edits(text: &str, random: &mut Rng) -> Vec<Edit> {
        let offsets = (0..6).map(|_| random.usize(..=text.len())).sorted().collect_vec();
        let edit = |(start, end): (usize, usize)| {
            let end = if random.bool() { start } else { end };
            let written: String = (0..random.usize(..4)).map(|_| random.uppercase()).collect();
            Edit::replace(text_range(start, end), written)
        };
        offsets.into_iter().tuples().map(edit).collect()
    }

    #[test]
    fn composed_edits_give_the_text_of_the_steps() {
        let first = "abcdefghijklmnop";
        let mut random = Rng::with_seed(5);
        for _ in 0..500 {
            let mut text = first.to_owned();
            let mut all = Vec::new();
            for _ in 0..3 {
                let edits = random_edits(&text, &mut random);
                all = compose(&all, &text, &edits);
                text = apply_edits(&text, &edits);
                assert_eq!(apply_edits(first, &all), text);
            }
        }
    }
}
