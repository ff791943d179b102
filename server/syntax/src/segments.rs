//! Incremental scanning, shared by every front end.
//!
//! A text is a row of segments, each a function of its start state and of the lines it looked at.
//! After an edit, scanning resumes at the first segment that looked at a changed line, and stops
//! at the first old boundary past those lines that is met in its old state.

use crate::source::{Source, line_end, line_start};

pub(crate) trait Scanner {
    type State: Copy + Default + PartialEq;
    type Value: Clone;

    /// Reads one segment from `start` on. Returns it with its end, which lies past `start`.
    fn scan(
        &mut self,
        source: &Source,
        start: usize,
        state: &mut Self::State,
    ) -> (Self::Value, usize);
}

#[derive(Debug, Clone)]
struct Segment<State, Value> {
    start: u32,
    reach: u32,
    state: State,
    value: Value,
}

#[derive(Debug, Clone)]
pub(crate) struct Segments<State, Value>(Vec<Segment<State, Value>>);

/// The bytes `start..old_end` became `start..new_end`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Change {
    pub start: usize,
    pub old_end: usize,
    pub new_end: usize,
}

impl<State: Copy + Default + PartialEq, Value: Clone> Segments<State, Value> {
    pub fn new(text: &str, scanner: impl Scanner<State = State, Value = Value>) -> Self {
        Self(Vec::new()).edited(text, Change { start: 0, old_end: 0, new_end: text.len() }, scanner)
    }

    pub fn edited(
        &self,
        text: &str,
        change: Change,
        mut scanner: impl Scanner<State = State, Value = Value>,
    ) -> Self {
        let (first_dirty, last_dirty) =
            (line_start(text, change.start), line_end(text, change.new_end));
        let kept = self.0.iter().take_while(|it| (it.reach as usize) < first_dirty).count();
        let mut segments = Vec::with_capacity(self.0.len() + 8);
        segments.extend_from_slice(&self.0[..kept]);
        let mut old = &self.0[kept..];
        let (mut start, mut state) =
            old.first().map_or((0, State::default()), |it| (it.start as usize, it.state));
        let moved = |offset: u32| (offset as usize + change.new_end).saturating_sub(change.old_end);
        let source = Source::new(text);
        while start < text.len() {
            if start > last_dirty {
                old = &old[old.partition_point(|it| moved(it.start) < start)..];
                if old.first().is_some_and(|it| moved(it.start) == start && it.state == state) {
                    segments.extend(old.iter().map(|it| Segment {
                        start: moved(it.start) as u32,
                        reach: moved(it.reach) as u32,
                        ..it.clone()
                    }));
                    break;
                }
            }
            let entered_in = state;
            let (value, end) = scanner.scan(&source, start, &mut state);
            let reach = source.take_reach().max(end) as u32;
            segments.push(Segment { start: start as u32, reach, state: entered_in, value });
            start = end;
        }
        Self(segments)
    }

    /// Each value with the offset at which its segment starts.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, &Value)> + Clone {
        self.0.iter().map(|it| (it.start as usize, &it.value))
    }
}
