//! The compact reading, `E->TE'`: when it applies, and which words stay whole in it.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use grammar_syntax::{TextRange, is_prime, is_word_char};

/// Words that textbooks use as single tokens even where they leave out all spaces.
const TOKEN_WORDS: [&str; 40] = [
    "id", "num", "int", "if", "then", "else", "while", "do", "for", "true", "false", "and", "or",
    "not", "digit", "letter", "number", "const", "var", "begin", "end", "print", "other", "real",
    "float", "char", "bool", "op", "ident", "cte", "nil", "null", "eof", "let", "in", "fi", "eps",
    "epsilon", "lambda", "empty",
];

/// `AB` is two symbols, but this many capitals may be the name of a token, such as `NUM`.
const SHORTEST_CONSTANT: usize = 3;
/// A shorter run of small letters is more likely that many terminals.
const SHORTEST_WORD: usize = 4;
/// Textbooks take their terminals from these, and words have letters from the middle of the alphabet.
const TERMINAL_ALPHABETS: [RangeInclusive<char>; 3] = ['a'..='e', 'w'..='z', '0'..='1'];
const MIDDLE_LETTERS: RangeInclusive<char> = 'i'..='u';
/// The lexer tries each of them at every name.
const MOST_WHOLE_WORDS: usize = 500;

pub(super) fn is_subscript(c: char) -> bool {
    ('₀'..='₉').contains(&c)
}

pub(super) fn is_capital(name: &str) -> bool {
    let mut chars = name.trim_end_matches(is_prime).trim_end_matches(is_subscript).chars();
    chars.next().is_some_and(char::is_uppercase) && chars.next().is_none()
}

pub(super) struct Words<'a> {
    pub heads: BTreeSet<&'a str>,
    pub declared: BTreeSet<&'a str>,
    /// The bare names in rule bodies, as the `bnf` reading cuts them.
    pub written: Vec<(&'a str, TextRange)>,
    /// Some alternative has a space between two symbols.
    pub has_spaces: bool,
    pub has_adjacent_words: bool,
}

impl<'a> Words<'a> {
    fn is_head(&self, c: char) -> bool {
        self.heads.range::<&str, _>(..).any(|head| head.starts_with(c))
    }

    fn undefined(&self) -> impl Iterator<Item = (&'a str, TextRange)> {
        self.written.iter().copied().filter(|(word, _)| {
            word.starts_with(is_word_char)
                && word.trim_end_matches(is_prime).chars().nth(1).is_some()
                && !self.declared.contains(word)
                && !self.heads.contains(word.trim_end_matches(is_prime))
                && !is_token_word(word)
        })
    }

    /// The first word that only makes sense as several symbols.
    pub fn first_glued(&self) -> Option<TextRange> {
        let is_small = |c: char| {
            c.is_lowercase() || c.is_ascii_digit() || c == '-' || is_prime(c) || is_subscript(c)
        };
        let has_head = |word: &str| word.chars().any(|c| c.is_uppercase() && self.is_head(c));
        let is_clean = |word: &str| word.chars().all(|c| is_small(c) || self.is_head(c));
        // `A1` is a numbered name and `Stmt` a word, wherever their author uses spaces.
        let is_spaced_name = |word: &str| {
            let tail = word.trim_start_matches(char::is_uppercase);
            let is_numbered = !tail.is_empty() && tail.chars().all(|c| c.is_ascii_digit());
            word.len() - tail.len() == 1
                && (is_numbered && self.has_spaces || is_wordlike(word) && self.has_adjacent_words)
        };
        let is_constant = |word: &str| {
            word.len() >= SHORTEST_CONSTANT && !word.contains(|c| is_small(c) || is_prime(c))
        };
        let all_clean = self.undefined().all(|(word, _)| is_clean(word));
        let is_glued = |word: &str| {
            if !has_head(word) {
                false
            } else if is_clean(word) {
                !is_spaced_name(word) && (all_clean || !self.has_adjacent_words)
            } else {
                !self.has_spaces && !is_constant(word) && !word.contains('_')
            }
        };
        if let Some((_, range)) = self.undefined().find(|&(word, _)| is_glued(word)) {
            return Some(range);
        }
        // With no head inside a word, `S -> ab | ba` still shows by its letters.
        let is_letters =
            |word: &str| TERMINAL_ALPHABETS.iter().any(|it| word.chars().all(|c| it.contains(&c)));
        let only_letters = !self.has_spaces && self.undefined().all(|(word, _)| is_letters(word));
        if only_letters { self.undefined().next().map(|(_, range)| range) } else { None }
    }

    /// Longest first.
    pub fn whole_words(&self) -> Vec<String> {
        let runs: BTreeSet<&str> = self
            .written
            .iter()
            .flat_map(|(word, _)| word.split(|c: char| !c.is_lowercase() || "εϵλ".contains(c)))
            .collect();
        let stands_alone = |c: char| runs.contains(&*c.encode_utf8(&mut [0; 4]));
        let words = runs.iter().copied().filter(|run| {
            (is_token_word(run) || is_wordlike(run)) && !run.chars().all(stands_alone)
        });
        let constants = self.written.iter().map(|&(word, _)| word).filter(|word| {
            let is_unrelated =
                word.len() >= SHORTEST_CONSTANT && !word.chars().any(|c| self.is_head(c));
            !word.contains(char::is_lowercase)
                && word.starts_with(char::is_uppercase)
                && (is_token_word(word) || is_unrelated)
        });
        let names = self.heads.iter().chain(&self.declared).map(|it| it.trim_end_matches(is_prime));
        let whole: BTreeSet<_> =
            words.chain(constants).chain(names).filter(|it| it.chars().nth(1).is_some()).collect();
        let mut whole: Vec<_> =
            whole.into_iter().take(MOST_WHOLE_WORDS).map(str::to_owned).collect();
        whole.sort_by_key(|word| std::cmp::Reverse(word.len()));
        whole
    }
}

pub(crate) fn is_token_word(word: &str) -> bool {
    TOKEN_WORDS.iter().any(|known| word.eq_ignore_ascii_case(known))
}

/// `return` is a word; `abba` and `wxyz` are letters.
fn is_wordlike(run: &str) -> bool {
    let is_sorted = run.as_bytes().is_sorted();
    run.len() >= SHORTEST_WORD && !is_sorted && run.contains(|c| MIDDLE_LETTERS.contains(&c))
}
