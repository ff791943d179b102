//! Guesses that change which symbols or rules are read, and would otherwise leave no trace.
//!
//! A transcription pass or the lowering records where it made one. Each kind then gets one note for
//! the file, which says how to get the other reading. A guess belongs here only if the author may
//! well have meant that other reading: ordinary files stay quiet.

use grammar_model::wording::quoted;
use grammar_model::{Code, Diagnostic, Severity};
use grammar_syntax::TextRange;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Guess {
    /// `KEYWORD:IF` is one token.
    QualifiedToken,
    /// `KW:IF` is three.
    SplitAtColon,
    /// `<;>` is `;`.
    AngledMark,
    /// `[0.3]` is no part of its alternative.
    Weight,
    /// `# some words` is a comment, in a file where `#` could be a bare terminal.
    Remark,
    /// Lines without a bar between them are alternatives.
    AlternativeALine,
    /// `getopt` is `get?`.
    GluedOpt,
    /// `;` ends a rule, though some rules do without it and other punctuation is bare.
    Terminator,
    /// `stop` is one symbol in the compact reading.
    WholeWord,
    /// `[sign]` is a class, though `sign` is a symbol.
    Class,
}

impl Guess {
    /// Ends the sentence "… is read as".
    fn reading(self) -> &'static str {
        match self {
            Self::QualifiedToken => "one token, and so are the others of its kind",
            Self::SplitAtColon => "three symbols",
            Self::AngledMark => "a terminal without its angle brackets, like other such marks",
            Self::Weight => "a probability and skipped, like the others that end an alternative",
            Self::Remark => "a comment",
            Self::AlternativeALine => "an alternative of its own, as is each line under a name",
            Self::GluedOpt => "an optional symbol, since it ends in `opt`",
            Self::Terminator => "the end of the rule, since most rules end with it",
            Self::WholeWord => "one symbol, though other words are cut into letters",
            Self::Class => "a class of characters",
        }
    }

    fn way_to_other_reading(self) -> &'static str {
        match self {
            Self::QualifiedToken => "for three symbols, put spaces around the `:`",
            Self::SplitAtColon => "for one token, put it in quotes",
            Self::AngledMark => "to keep the brackets, put it in quotes",
            Self::Weight => "for a terminal, put the number in quotes",
            Self::Remark => "for a terminal, put the `#` in quotes",
            Self::AlternativeALine => "for one alternative, join the lines",
            Self::GluedOpt | Self::Terminator => "for a terminal, put it in quotes",
            Self::WholeWord => "for several symbols, put spaces between its letters",
            Self::Class => "for an option, put spaces inside the brackets",
        }
    }
}

/// The first place of each kind of guess.
#[derive(Debug, Clone, Default)]
pub(crate) struct Guesses(Vec<(Guess, TextRange)>);

impl Guesses {
    pub fn add(&mut self, guess: Guess, place: TextRange) {
        if self.0.iter().all(|&(known, _)| known != guess) {
            self.0.push((guess, place));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Guess, TextRange)> {
        self.0.iter().copied()
    }

    pub fn diagnostics(&self, text: &str) -> impl Iterator<Item = Diagnostic> {
        self.iter().map(move |(guess, place)| {
            let written = text.get(std::ops::Range::<usize>::from(place)).unwrap_or_default();
            let message = format!("{} is read as {}", quoted(written), guess.reading());
            Diagnostic::new(Code::Notation, place, message)
                .with_severity(Severity::Information)
                .with_help(guess.way_to_other_reading())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Guess::{self, *};
    use super::*;
    use crate::testing::diagnostics;

    /// A guess, a text that has it, its first place there, and the text after following the help.
    const SAMPLES: &[(Guess, &str, &str, &str)] = &[
        (QualifiedToken, "s -> ABC:x s | ABC:y", "ABC:x", "s -> ABC : x s | ABC : y"),
        (SplitAtColon, "s -> AB:x s | AB:y", "AB:x", "s -> 'AB:x' s | 'AB:y'"),
        (SplitAtColon, "s -> ABC:x s | y", "ABC:x", "s -> 'ABC:x' s | y"),
        (AngledMark, "s -> a <,> s | b <=> c", "<,>", "s -> a '<,>' s | b '<=>' c"),
        (Weight, "s -> v t 0.9\nt -> v 1.0", "0.9", "s -> v t '0.9'\nt -> v '1.0'"),
        (Remark, "# list\ns -> a s # id num", "# id num", "# list\ns -> a s '#' id num"),
        (AlternativeALine, "s:\n  a t\n  b\nt:\n  c\n  d", "b", "s:\n  a t b\nt:\n  c d"),
        (
            GluedOpt,
            "s: one of\n  get x\nt:\n  getopt s",
            "getopt",
            "s: one of\n  get x\nt:\n  'getopt' s",
        ),
        (Terminator, "s -> x = e ;\ns -> e ;\ne -> x", ";", "s -> x = e ';'\ns -> e ';'\ne -> x"),
        (WholeWord, "S->aSb|stop|stop S", "stop", "S->aSb|s t o p|s t o p S"),
        (
            Class,
            "n ::= [sign] [0-9]+\nsign ::= '-'",
            "[sign]",
            "n ::= [ sign ] [0-9]+\nsign ::= '-'",
        ),
        // Its place is moved back through an earlier pass.
        (QualifiedToken, "s >> ABC:x t\nt >> ABC:y s", "ABC:x", "s >> ABC : x t\nt >> ABC : y s"),
    ];

    fn notes(text: &str) -> Vec<Diagnostic> {
        let is_guess = |it: &Diagnostic| {
            SAMPLES.iter().any(|sample| it.message.ends_with(sample.0.way_to_other_reading()))
        };
        diagnostics(text).into_iter().filter(is_guess).collect()
    }

    #[test]
    fn each_kind_gets_one_note_and_its_help_ends_it() {
        for &(guess, text, place, helped) in SAMPLES {
            let found = notes(text);
            let [note] = &found[..] else { panic!("{text}: {found:?}") };
            assert_eq!((note.code, note.severity), (Code::Notation, Severity::Information));
            assert_eq!(&text[note.range], place);
            assert!(note.message.contains(guess.reading()), "{note:?}");
            assert!(note.message.ends_with(guess.way_to_other_reading()), "{note:?}");
            assert_eq!(notes(helped), [], "{helped}");
        }
    }

    #[test]
    fn what_has_one_plausible_reading_gets_none() {
        for text in [
            "decl -> ID:type\ntype -> int",
            "E -> E?E:E | id",
            "e : e '+' e # the sum\n  | e '-' e\n  | N",
            "s -> x = e ;\ne -> x ;",
            "s : x '=' e ;\ne : f ;\nf : x",
            "list:\n  item\n  list item\nitem:\n  x\n  y",
            "list:\n  item listopt\nitem:\n  x",
            "E->E+T|T\nT->id",
            "S->aSb|nothing",
            "S -> e (nothing)\nS -> aSb",
            "%token stop\nS->aSb|stop",
            "n ::= [0-9]+ [eE] [0-9]+",
        ] {
            assert_eq!(notes(text), [], "{text}");
        }
    }
}
