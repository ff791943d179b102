//! Incremental scanning, shared by every front end.
//!
//! A text is a row of segments, each a function of its start state and of the lines it looked at.
//! After an edit, scanning resumes at the first segment that looked at a changed line, and stops
//! at the first old boundary past those lines that is met in its old state.
//!
//! ```text
//!                          |- changed lines -|
//! old    [ a ][ b ][   c   ][   d   ][  e  ][  f  ][ g ][ h ]
//!               '------------^ b looked this far
//! new    [ a ][ b'][   c'  ][     d'     ][   f'   ][ g ][ h ]
//!         kept '----------- scanned again ---------' moved
//! ```

use crate::source::{Source, line_end, line_start};

pub trait Scanner {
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
    /// The furthest offset that its scan looked at, and at least its end. The rest of that line
    /// counts as seen too. Reaches need not ascend: an unclosed comment looks at all the text.
    reach: u32,
    /// The scanner's, at `start`.
    state: State,
    value: Value,
}

/// They cover the text without a gap: the first starts at 0, and each ends where the next starts.
#[derive(Debug, Clone)]
pub struct Segments<State, Value>(Vec<Segment<State, Value>>);

/// The bytes `start..old_end` became `start..new_end`.
#[derive(Debug, Clone, Copy)]
pub struct Change {
    pub start: usize,
    pub old_end: usize,
    pub new_end: usize,
}

/// A scan in progress.
struct Run<'a, S: Scanner> {
    source: Source<'a>,
    scanner: S,
    /// Where the next segment starts, and the state there.
    start: usize,
    state: S::State,
    segments: Vec<Segment<S::State, S::Value>>,
}

impl<'a, S: Scanner> Run<'a, S> {
    fn new(text: &'a str, scanner: S, start: usize, state: S::State) -> Self {
        Self { source: Source::new(text), scanner, start, state, segments: Vec::new() }
    }

    fn step(&mut self) {
        let Self { start, state, .. } = *self;
        let (value, end) = self.scanner.scan(&self.source, start, &mut self.state);
        debug_assert!(start < end && end <= self.source.text.len(), "a segment is {start}..{end}");
        let reach = self.source.take_reach().max(end) as u32;
        self.segments.push(Segment { start: start as u32, reach, state, value });
        self.start = end;
    }

    fn scan_to(&mut self, offset: usize) {
        while self.start < offset.min(self.source.text.len()) {
            self.step();
        }
    }

    /// Scans to the end, or until it meets one of the `known` segments and can take them over.
    fn finish(
        mut self,
        known: impl Iterator<Item = Segment<S::State, S::Value>>,
    ) -> Segments<S::State, S::Value> {
        let mut known = known.peekable();
        while self.start < self.source.text.len() {
            while known.next_if(|it| (it.start as usize) < self.start).is_some() {}
            // From the same place and state, over the same text, the scan would repeat itself.
            let has_met = known
                .peek()
                .is_some_and(|it| it.start as usize == self.start && it.state == self.state);
            if has_met {
                self.segments.extend(known);
                break;
            }
            self.step();
        }
        debug_assert!(self.segments.is_sorted_by(|a, b| a.start < b.start && b.start <= a.reach));
        Segments(self.segments)
    }
}

impl<State: Copy + Default + PartialEq, Value: Clone> Segments<State, Value> {
    pub fn new(text: &str, scanner: impl Scanner<State = State, Value = Value>) -> Self {
        Run::new(text, scanner, 0, State::default()).finish(std::iter::empty())
    }

    /// Scans from `middle` on in a second thread, guessing the state there. A wrong guess costs
    /// only time, since those segments are taken over just as old ones are after an edit.
    pub fn in_halves<S>(text: &str, middle: usize, guess: State) -> Self
    where
        S: Scanner<State = State, Value = Value> + Default,
        State: Send,
        Value: Send,
    {
        std::thread::scope(|scope| {
            let scan_rest =
                move || Run::new(text, S::default(), middle, guess).finish(std::iter::empty());
            let helper = std::thread::Builder::new().spawn_scoped(scope, scan_rest);
            let mut run = Run::new(text, S::default(), 0, State::default());
            run.scan_to(middle);
            // Where there are no threads, this one scans the rest too.
            let rest = helper.ok().and_then(|it| it.join().ok());
            run.finish(rest.map_or(Vec::new(), |Segments(rest)| rest).into_iter())
        })
    }

    /// The segments of `text`, which is this one's text after the change.
    pub fn edited(
        &self,
        text: &str,
        change: Change,
        scanner: impl Scanner<State = State, Value = Value>,
    ) -> Self {
        // Keep the segments up to the first that looked at a changed line.
        let first_dirty = line_start(text, change.start);
        let clean = self.0.iter().take_while(|it| (it.reach as usize) < first_dirty).count();
        let (kept, old) = self.0.split_at(clean);
        let (start, state) =
            old.first().map_or((0, State::default()), |it| (it.start as usize, it.state));
        let mut run = Run::new(text, scanner, start, state);
        run.segments.reserve(self.0.len() + 8);
        run.segments.extend_from_slice(kept);
        // A scan may look back within its line, so no segment that starts on a changed one is
        // reused.
        run.scan_to(line_end(text, change.new_end) + 1);
        // The old segments before the change get meaningless places, but the scan is past those.
        let moved =
            |offset: u32| (offset as usize + change.new_end).saturating_sub(change.old_end) as u32;
        run.finish(old.iter().map(|it| Segment {
            start: moved(it.start),
            reach: moved(it.reach),
            ..it.clone()
        }))
    }

    /// Each value with the offset at which its segment starts.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, &Value)> + Clone {
        self.0.iter().map(|it| (it.start as usize, &it.value))
    }
}
