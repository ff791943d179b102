//! Reads the stock phrases in which specifications describe a character, such as
//! `any char except '"'`, `'0' to '9'` or `the Unicode code point U+000A`. Every word must be
//! understood: a phrase with any other is left unread, and is never guessed at.

use grammar_model::lexical::Regular;
use grammar_syntax::decode_escapes;

use super::definitions::character_range;
use super::recursion::choice;
use crate::parse::literal_length;

const FILLERS: [&str; 14] = [
    "a",
    "an",
    "the",
    "any",
    "all",
    "arbitrary",
    "single",
    "unicode",
    "source",
    "code",
    "for",
    "than",
    "as",
    "from",
];
const CHARACTER_WORDS: [&str; 7] =
    ["char", "chars", "character", "characters", "point", "points", "codepoint"];
const EXCEPT_WORDS: [&str; 4] = ["except", "but", "excluding", "other"];
/// What Unicode calls the general categories that specifications cite.
const CATEGORIES: [(&str, &str); 6] = [
    ("letter", "L"),
    ("letter, uppercase", "Lu"),
    ("letter, lowercase", "Ll"),
    ("number, decimal digit", "Nd"),
    ("number, letter", "Nl"),
    ("punctuation, connector", "Pc"),
];

enum Word<'a> {
    Bare(&'a str),
    Quoted(String),
}

impl Word<'_> {
    fn is_one_of(&self, words: &[&str]) -> bool {
        matches!(self, Self::Bare(own) if words.iter().any(|word| own.eq_ignore_ascii_case(word)))
    }
}

type RuleNamed<'a> = &'a dyn Fn(&str) -> Option<usize>;

/// `description` has its delimiters: `<…>`, `?…?` or those of a comment.
pub(super) fn read(description: &str, rule_named: RuleNamed) -> Option<Regular> {
    let pairs = [("/*", "*/"), ("(*", "*)"), ("<", ">"), ("?", "?")];
    let inside = |(open, close)| description.strip_prefix(open)?.strip_suffix(close);
    let words = words(pairs.into_iter().find_map(inside)?)?;
    // A last `a` or `A` is the letter, and may be what is excepted.
    if words.last()?.is_one_of(&FILLERS) {
        return None;
    }
    let words: Vec<_> = words.into_iter().filter(|word| !word.is_one_of(&FILLERS)).collect();
    let Some(at) = words.iter().position(|word| word.is_one_of(&EXCEPT_WORDS)) else {
        return characters(&words);
    };
    let excepted = words[at + 1..].split(|word| word.is_one_of(&["and", "or", ","]));
    let excepted = excepted.filter(|item| !item.is_empty()).map(|item| match item {
        [Word::Bare(name)] if let Some(rule) = rule_named(name) => Some(Regular::Rule(rule)),
        item => characters(item),
    });
    let excepted: Vec<_> = excepted.collect::<Option<_>>()?;
    if excepted.is_empty() {
        return None;
    }
    let kept = characters(&words[..at])?;
    Some(Regular::Except([kept, choice(excepted)].into()))
}

fn words(text: &str) -> Option<Vec<Word<'_>>> {
    let mut words = Vec::new();
    let mut rest = text.trim();
    while !rest.is_empty() {
        let bare = rest.find(|c: char| !c.is_alphanumeric() && !"_+".contains(c));
        let (word, length) = match bare.unwrap_or(rest.len()) {
            0 if rest.starts_with(',') => (Word::Bare(","), 1),
            0 => {
                let length = literal_length(rest)?;
                let characters = decode_escapes(&rest[..length]).into_iter().map(|(_, c)| c);
                (Word::Quoted(characters.collect()), length)
            }
            length => (Word::Bare(&rest[..length]), length),
        };
        words.push(word);
        rest = rest[length..].trim_start();
    }
    Some(words)
}

fn characters(words: &[Word]) -> Option<Regular> {
    let set = |pattern: String| Regular::Set { written: pattern.as_str().into(), pattern };
    let is_character = |word: &Word| word.is_one_of(&CHARACTER_WORDS);
    let words = match words {
        [only] if is_character(only) => return Some(set("(?s:.)".into())),
        [first, rest @ ..] if is_character(first) => rest,
        words => words,
    };
    match words {
        [verb, Word::Quoted(category)] if verb.is_one_of(&["classified", "categorized"]) => {
            let known = CATEGORIES.iter().find(|(name, _)| category.eq_ignore_ascii_case(name));
            known.map(|(_, key)| set(format!("\\p{{{key}}}")))
        }
        [low, to, high] if to.is_one_of(&["to", "through"]) => {
            character_range(&character(low)?.to_string(), &character(high)?.to_string())
        }
        [only] => character(only).map(|c| Regular::Text(c.into())),
        _ => None,
    }
}

fn character(word: &Word) -> Option<char> {
    match word {
        Word::Quoted(text) => text.parse().ok(),
        _ if word.is_one_of(&["newline"]) => Some('\n'),
        _ if word.is_one_of(&["space"]) => Some(' '),
        _ if word.is_one_of(&["tab"]) => Some('\t'),
        _ if word.is_one_of(&["backslash"]) => Some('\\'),
        Word::Bare(code) => char::from_u32(u32::from_str_radix(code.strip_prefix("U+")?, 16).ok()?),
    }
}
