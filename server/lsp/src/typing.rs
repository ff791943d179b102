//! Tells typing from other edits, and holds back what a half-typed rule explains.
//!
//! On its way to `E -> E + T | T` a rule has no arrow, derives nothing and names unknown symbols,
//! and the rules that use it fail with it. So whatever appears while the keys are still coming waits
//! for a pause. Conflicts never wait, and neither does what was there before.
//!
//! [`Typing`] lives under the session's lock. It must follow every edit, in order, and be given
//! only the latest version's diagnostics: all its offsets are in that version's text. It never
//! reads the clock, and the publisher keeps the timer.

use std::ops::Range;
use std::time::{Duration, Instant};

use grammar_ide::{Code, Diagnostic};
use grammar_syntax::TextSize;
use ropey::Rope;

/// Longer than a slow typist takes between two keys.
const PAUSE: Duration = Duration::from_millis(750);

/// What the user is writing the grammar to learn.
pub(crate) fn is_conflict(code: Code) -> bool {
    use Code::*;
    matches!(code, LeftRecursion | FirstFirst | FirstFollow | ShiftReduce | ReduceReduce)
        || matches!(code, TokenOverlap | SkipConflict)
}

/// Of a removed or an inserted text, smallest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Size {
    /// A character or a line end, with what the editor adds: indentation or a closing bracket.
    Key,
    /// Several keys sent as one, a completion or a deleted word.
    WithinLine,
    Lines,
}

impl Size {
    fn of(text: &str) -> Self {
        let core = text.trim();
        if core.chars().nth(1).is_none() || ["()", "[]", "{}", "\"\"", "''"].contains(&core) {
            Self::Key
        } else if core.contains(['\n', '\r']) {
            Self::Lines
        } else {
            Self::WithinLine
        }
    }
}

/// One change, less the ends that it left as they were: some clients send the whole text.
///
/// ```text
///            | the range that the client names |
/// before ... | same | removed           | same | ...
/// after  ... | same | inserted | same | ...
///                   ^ removed.start
///                              ^ end()
/// ```
#[derive(Debug)]
pub(crate) struct Splice {
    /// In bytes of the text before it.
    removed: Range<usize>,
    inserted_length: usize,
    size: Size,
    first_line: usize,
    /// The line where the inserted text ends, and where that starts, in the text after it.
    last_line: usize,
    last_line_start: usize,
}

impl Splice {
    /// `rope` is the text before the change.
    pub fn new(rope: &Rope, replaced_chars: Range<usize>, text: &str) -> Self {
        let old = rope.slice(replaced_chars.clone()).to_string();
        let head = shared_length(old.chars(), text.chars());
        let tail = shared_length(old[head..].chars().rev(), text[head..].chars().rev());
        let removed = &old[head..old.len() - tail];
        let inserted = &text[head..text.len() - tail];
        let start = rope.char_to_byte(replaced_chars.start) + head;
        let first_line = rope.byte_to_line(start);
        Self {
            removed: start..start + removed.len(),
            inserted_length: inserted.len(),
            size: Size::of(removed).max(Size::of(inserted)),
            first_line,
            last_line: first_line + inserted.matches('\n').count(),
            last_line_start: (inserted.rfind('\n'))
                .map_or_else(|| rope.line_to_byte(first_line), |index| start + index + 1),
        }
    }

    fn end(&self) -> usize {
        self.removed.start + self.inserted_length
    }

    /// Where an offset is afterwards. One in the removed text moves to the end of the new.
    fn moved(&self, offset: usize) -> usize {
        if offset <= self.removed.start {
            offset
        } else {
            self.end() + offset.saturating_sub(self.removed.end)
        }
    }
}

/// In bytes.
fn shared_length(first: impl Iterator<Item = char>, second: impl Iterator<Item = char>) -> usize {
    first.zip(second).take_while(|(a, b)| a == b).map(|(shared, _)| shared.len_utf8()).sum()
}

/// Enough of a diagnostic to know it again after an edit.
#[derive(Debug)]
struct Mark {
    code: Code,
    range: Range<usize>,
}

impl Mark {
    fn of(diagnostic: &Diagnostic) -> Self {
        Self { code: diagnostic.code, range: diagnostic.range.into() }
    }

    fn touches(&self, range: &Range<usize>) -> bool {
        self.range.start <= range.end && range.start <= self.range.end
    }
}

#[derive(Debug)]
struct Key {
    time: Instant,
    line: usize,
    /// From the start of the line to the cursor.
    typed: Range<usize>,
    /// Whether completion has been asked for since.
    has_completed: bool,
}

/// How much of a check is done. What the first errors leave out has not gone away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    FirstErrors,
    Whole,
}

/// Which diagnostics wait, in the order that they were given, and for how long.
pub(crate) struct Held {
    pub is_held: Vec<bool>,
    pub until: Instant,
}

#[derive(Debug, Default)]
pub(crate) struct Typing {
    /// `None` if the last edit was not typed.
    last_key: Option<Key>,
    /// What the client has. `None` until text that was opened or pasted has been checked.
    shown: Option<Vec<Mark>>,
    /// What the latest check found and the client does not have yet.
    held: Vec<Mark>,
}

impl Typing {
    /// The last key, unless a pause has followed it.
    fn key_before(&self, now: Instant) -> Option<&Key> {
        self.last_key.as_ref().filter(|key| now < key.time + PAUSE)
    }

    pub fn follow(&mut self, splice: &Splice, now: Instant) {
        // Backspace at the start of a line edits the one above.
        let is_near = |key: &Key| key.line.abs_diff(splice.first_line) <= 1;
        let continues = self.key_before(now).is_some_and(is_near);
        // A word at once is typing only amid keys. Otherwise it is a paste or a quick fix.
        let is_typed = match splice.size {
            Size::Key => true,
            Size::WithinLine => continues,
            Size::Lines => false,
        };
        if !is_typed {
            *self = Self::default();
            return;
        }
        if !continues {
            self.release();
        }
        for mark in self.shown.iter_mut().flatten().chain(&mut self.held) {
            mark.range = splice.moved(mark.range.start)..splice.moved(mark.range.end);
        }
        let typed = splice.last_line_start..splice.end();
        self.last_key =
            Some(Key { time: now, line: splice.last_line, typed, has_completed: false });
    }

    /// The user has paused or gone elsewhere, so what was held is no longer explained.
    pub fn release(&mut self) {
        if let Some(shown) = &mut self.shown {
            shown.append(&mut self.held);
        }
    }

    fn holds(&self, diagnostic: &Diagnostic, key: &Key) -> bool {
        if is_conflict(diagnostic.code) || diagnostic.code == Code::Limit {
            return false;
        }
        let mark = Mark::of(diagnostic);
        match &self.shown {
            Some(shown) => {
                !shown.iter().any(|old| old.code == mark.code && old.touches(&mark.range))
            }
            // What was there before is not known, so only the line being typed is excused.
            None => mark.touches(&key.typed),
        }
    }

    pub fn holds_any(&self, diagnostics: &[Diagnostic], now: Instant) -> bool {
        self.key_before(now).is_some_and(|key| diagnostics.iter().any(|one| self.holds(one, key)))
    }

    /// Takes diagnostics of the latest version. `None` if all of them are due.
    pub fn sort_out(
        &mut self,
        diagnostics: &[Diagnostic],
        extent: Extent,
        now: Instant,
    ) -> Option<Held> {
        let key = self.key_before(now);
        let is_held: Vec<_> =
            diagnostics.iter().map(|one| key.is_some_and(|key| self.holds(one, key))).collect();
        let pause = key.map(|key| key.time + PAUSE);
        let marks = |wanted: bool| {
            let chosen = diagnostics.iter().zip(&is_held).filter(|&(_, &held)| held == wanted);
            chosen.map(|(diagnostic, _)| Mark::of(diagnostic)).collect()
        };
        self.held = marks(true);
        if extent == Extent::Whole {
            self.shown = Some(marks(false));
        }
        if self.held.is_empty() {
            return None;
        }
        Some(Held { until: pause?, is_held })
    }

    /// The cursor, if a request for completion is the first since a key that was only just pressed.
    /// The protocol does not say whether the user asked for it; a later one they did.
    pub fn first_completion(&mut self, now: Instant) -> Option<TextSize> {
        self.key_before(now)?;
        let key = self.last_key.as_mut()?;
        if std::mem::replace(&mut key.has_completed, true) {
            return None;
        }
        key.typed.end.try_into().ok()
    }
}

#[cfg(test)]
mod tests {
    use grammar_analysis::Cancel;
    use grammar_ide::{Document, FileKind, Settings};

    use super::*;

    /// An editor with a clock that only the test moves.
    struct Editor {
        rope: Rope,
        typing: Typing,
        now: Instant,
    }

    impl Editor {
        fn new(text: &str) -> Self {
            Self { rope: Rope::from_str(text), typing: Typing::default(), now: Instant::now() }
        }

        fn replace(&mut self, chars: Range<usize>, text: &str) {
            self.now += PAUSE / 2;
            self.typing.follow(&Splice::new(&self.rope, chars.clone(), text), self.now);
            self.rope.remove(chars.clone());
            self.rope.insert(chars.start, text);
        }

        fn append(&mut self, text: &str) {
            self.replace(self.rope.len_chars()..self.rope.len_chars(), text);
        }

        fn shown(&mut self) -> Vec<Code> {
            let document = Document::new(self.rope.to_string(), FileKind::default());
            let all = document.diagnostics(&Settings::default(), &Cancel::default()).unwrap();
            let held = self.typing.sort_out(&all, Extent::Whole, self.now);
            let is_due = |index: usize| held.as_ref().is_none_or(|held| !held.is_held[index]);
            (0..all.len()).filter(|&index| is_due(index)).map(|index| all[index].code).collect()
        }

        /// Everything that shows after any of the keys.
        fn type_keys(&mut self, keys: &str) -> Vec<Code> {
            let mut codes = Vec::new();
            for key in keys.chars() {
                self.append(&key.to_string());
                codes.extend(self.shown());
            }
            codes.sort();
            codes.dedup();
            codes
        }
    }

    #[test]
    fn only_conflicts_show_while_a_grammar_is_typed() {
        let codes = Editor::new("").type_keys("E -> E + T | T\nT -> \"(\" E \")\" | id\n");
        assert!(codes.contains(&Code::LeftRecursion), "{codes:?}");
        assert!(codes.iter().all(|&code| is_conflict(code)), "{codes:?}");
    }

    #[test]
    fn an_error_shows_after_a_pause_and_then_stays() {
        let mut editor = Editor::new("%parser lalr1\n");
        assert!(!editor.type_keys("E -> a E").contains(&Code::Unproductive));
        editor.now += PAUSE;
        assert_eq!(editor.shown(), [Code::Unproductive]);
        assert_eq!(editor.type_keys(" b"), [Code::Unproductive]);
    }

    #[test]
    fn an_old_error_stays_while_text_is_typed_above_it() {
        for was_checked in [true, false] {
            let mut editor = Editor::new("S -> a | b L\n\nL -> c L\n");
            if was_checked {
                editor.shown();
            }
            for (index, key) in "long name ".chars().enumerate() {
                editor.replace(5 + index..5 + index, &key.to_string());
                assert!(editor.shown().contains(&Code::Unproductive));
            }
        }
    }

    #[test]
    fn a_paste_is_not_typing_and_a_jump_ends_it() {
        let mut editor = Editor::new("");
        editor.append("S -> a S");
        assert!(editor.shown().contains(&Code::Unproductive));

        let mut editor = Editor::new("\n\nS -> a");
        editor.shown();
        assert!(!editor.type_keys(" S").contains(&Code::Unproductive));
        editor.replace(0..0, " ");
        assert!(editor.shown().contains(&Code::Unproductive));
    }

    #[test]
    fn a_key_is_found_in_the_whole_text() {
        let mut editor = Editor::new("é -> a \n");
        editor.shown();
        editor.replace(0..8, "é -> a é\n");
        assert_eq!(editor.shown(), []);
        assert_eq!(editor.typing.first_completion(editor.now), Some(10.into()));
        assert_eq!(editor.typing.first_completion(editor.now), None);
    }
}
