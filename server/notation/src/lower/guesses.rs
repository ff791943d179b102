//! Finds the guesses that were made while parsing, by what they left in the tree and the model.

use grammar_model::{Occurrence, Role};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, is_name, is_prime, is_word_char};

use super::names::Lowering;
use crate::guess::{Guess, Guesses};
use crate::parse::{Reading, class_length, is_token_word};

pub(super) fn find(lowering: &Lowering, rules: &[Element]) -> Guesses {
    let found = [
        (Guess::SplitAtColon, split_at_colon(lowering)),
        (Guess::Terminator, doubtful_terminator(lowering, rules)),
        (Guess::WholeWord, whole_word(lowering)),
        (Guess::Class, class_of_a_name(lowering, rules)),
    ];
    let mut guesses = Guesses::default();
    for (guess, place) in found {
        if let Some(place) = place {
            guesses.add(guess, place);
        }
    }
    guesses
}

fn is_used_terminal(occurrence: &Occurrence) -> bool {
    occurrence.role == Role::Use && occurrence.symbol.terminal().is_some()
}

/// A `KW:IF` that the transcript did not join. With a rule on either side, it is plainly three.
fn split_at_colon(lowering: &Lowering) -> Option<TextRange> {
    let text = lowering.model.parse.text();
    lowering.model.map.occurrences.windows(3).find_map(|three| {
        let [kind, colon, value] = three else { return None };
        let is_qualified = kind.range.end() == colon.range.start()
            && colon.range.end() == value.range.start()
            && &text[colon.range] == ":"
            && three.iter().all(is_used_terminal)
            && text[kind.range].len() > 1
            && text[kind.range].chars().all(|c| c.is_ascii_uppercase())
            && text[value.range].starts_with(is_word_char);
        is_qualified.then(|| kind.range.cover(value.range))
    })
}

/// Where other punctuation is bare, a `;` that only most rules end with may be a terminal too.
fn doubtful_terminator(lowering: &Lowering, rules: &[Element]) -> Option<TextRange> {
    lowering.dialect.terminator?;
    if rules.iter().all(|rule| rule.first(Terminator).is_some()) {
        return None;
    }
    let tokens = || rules.iter().flat_map(|rule| rule.tokens());
    let leaves_marks_bare =
        tokens().all(|it| it.kind != Literal) && tokens().any(|it| it.kind == Punctuation);
    if !leaves_marks_bare {
        return None;
    }
    Some(rules.iter().find_map(|rule| rule.first(Terminator))?.range)
}

/// A word that the compact reading kept whole for its looks alone.
fn whole_word(lowering: &Lowering) -> Option<TextRange> {
    if lowering.dialect.reading != Reading::Compact {
        return None;
    }
    let text = lowering.model.parse.text();
    let is_guessed = |occurrence: &&Occurrence| {
        let word = text[occurrence.range].trim_end_matches(is_prime);
        is_used_terminal(occurrence)
            && lowering.dialect.whole_words.iter().any(|whole| whole == word)
            && !is_token_word(word)
            && occurrence.symbol.terminal().is_some_and(|it| !lowering.declared.contains(&it))
    };
    Some(lowering.model.map.occurrences.iter().find(is_guessed)?.range)
}

/// `[sign]`, which is a class only because the file has others, while `sign` is one of its symbols.
fn class_of_a_name(lowering: &Lowering, rules: &[Element]) -> Option<TextRange> {
    if !lowering.dialect.classes {
        return None;
    }
    let may_be_option = |class: &Element| {
        let inner = class.text().strip_prefix('[').and_then(|it| it.strip_suffix(']'));
        inner.is_some_and(|name| is_name(name) && lowering.is_taken(name))
            && class_length(class.text(), false).is_none()
    };
    let mut classes = rules.iter().flat_map(|rule| rule.tokens()).filter(|it| it.kind == Class);
    Some(classes.find(may_be_option)?.range)
}
