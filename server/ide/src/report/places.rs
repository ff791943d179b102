//! Lines and UTF-16 columns for very many offsets. [`crate::Lines`] walks the line for each, which
//! is quadratic for a grammar on one line.

use grammar_report::Place;
use grammar_syntax::TextSize;

use crate::{Lines, Model, Role};

/// How many bytes lie between two marks at most.
const STRIDE: usize = 256;

pub(super) struct Places<'a> {
    text: &'a str,
    lines: Lines<'a>,
    /// The UTF-16 length of the text before every [`STRIDE`]th byte.
    marks: Vec<usize>,
}

fn utf16_length(bytes: &[u8]) -> usize {
    let starts_character = |byte: u8| byte & 0xc0 != 0x80;
    let starts_surrogate_pair = |byte: u8| byte >= 0xf0;
    bytes
        .iter()
        .map(|&it| usize::from(starts_character(it)) + usize::from(starts_surrogate_pair(it)))
        .sum()
}

impl<'a> Places<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut marks = vec![0];
        for stretch in text.as_bytes().chunks(STRIDE) {
            marks.push(marks[marks.len() - 1] + utf16_length(stretch));
        }
        Self { text, lines: Lines::new(text), marks }
    }

    pub fn of(&self, offset: TextSize) -> Place {
        let before = |end: usize| {
            self.marks[end / STRIDE] + utf16_length(&self.text.as_bytes()[end - end % STRIDE..end])
        };
        let line = self.lines.line_of(offset);
        (line as u32, (before(offset.into()) - before(self.lines.start(line))) as u32)
    }

    /// For each terminal, nonterminal and production. A terminal is where it is declared, or else
    /// where it is first used.
    pub fn of_grammar(&self, model: &Model) -> Vec<Option<Place>> {
        let grammar = model.grammar();
        let map = &model.map;
        let mut offsets = vec![None; grammar.terminal_bound()];
        let declarations = map.occurrences.iter().filter(|it| it.role == Role::Declaration);
        for occurrence in declarations.chain(&map.occurrences) {
            if let Some(terminal) = occurrence.symbol.terminal() {
                offsets[terminal.index()].get_or_insert(occurrence.range.start());
            }
        }
        // The augmented start and its production are not in the text.
        offsets.push(None);
        offsets.extend(grammar.nonterminals().map(|it| Some(map.definition(it).start())));
        offsets.push(None);
        offsets.extend(grammar.productions().map(|it| Some(map.production(it).focus.start())));
        offsets.into_iter().map(|it| Some(self.of(it?))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ColumnUnit;

    #[test]
    fn places_are_those_of_a_plain_walk() {
        let text = format!("{0}\n{0}\r{0}", "a → 𝛼 ".repeat(100));
        let (places, lines) = (Places::new(&text), Lines::new(&text));
        for offset in text.char_indices().map(|it| TextSize::new(it.0 as u32)) {
            let (line, column) = lines.position(offset, ColumnUnit::Utf16);
            assert_eq!(places.of(offset), (line as u32, column as u32));
        }
    }
}
