//! Sets aside what stands between and after the rules and is no grammar: notes, headings, token
//! tables, example programs. It works on a first parse, and a line that may be a rule with a slip in
//! it keeps its error.

use grammar_model::Severity;
use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange, is_word_char, name_value};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::{Role, has_arrow, lines, words};
use super::writer::{Cure, Span, Writer};
use crate::parse::{is_header_word, strong_sign_length};

/// This many lines in a row without a sign are a table or a list, and no slip.
const TABLE_LINES: usize = 3;
/// This many words that no rule has make a sentence.
const SENTENCE_WORDS: usize = 3;
/// A rule's arrow comes within this many words, even if its name is misspelt as several.
const HEAD_WORDS: usize = 4;
/// `aSb` may be symbols without spaces. A word of more bytes than this is just a word.
const LONGEST_GLUED: usize = 5;
/// A capitalised word of this many letters can be a heading. A shorter one is more likely a symbol.
const SHORTEST_HEADING: usize = 4;
/// A rule that lacks only its sign may bring in this many new words.
const MOST_NEW_WORDS: usize = 1;
/// Chinese and Japanese start here. They have no spaces, and about two characters a word.
const FIRST_IDEOGRAPH: char = '\u{2e80}';
const IDEOGRAPHS_A_WORD: usize = 2;
/// What a sign counts for in the vote on the file's own. Prose is full of colons, and has few arrows.
const COLON_WEIGHT: usize = 1;
const WEAK_SIGN_WEIGHT: usize = 2;
const ARROW_WEIGHT: usize = 4;
/// With fewer rules left than this, and more lines skipped for each than that, more likely the whole
/// file has a layout that is not known.
const FEW_RULES: usize = 3;
const MOST_SKIPPED_A_RULE: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Rule,
    /// It has no name and sign, but is made of what the rules are made of.
    Slip,
    Stray,
    /// It has a name and a sign by chance, as `Note: …` has.
    Chance,
}

#[derive(Clone, Copy)]
struct Judged<'a> {
    item: Element<'a>,
    verdict: Verdict,
}

impl Judged<'_> {
    fn is_no_rule(&self) -> bool {
        matches!(self.verdict, Verdict::Stray | Verdict::Chance)
    }
}

fn range_of(run: &[Judged]) -> TextRange {
    run[0].item.range.cover(run[run.len() - 1].item.range)
}

fn is_arrow(sign: &str) -> bool {
    strong_sign_length(sign).is_some()
}

fn weight(sign: &str) -> usize {
    match sign {
        ":" => COLON_WEIGHT,
        _ if is_arrow(sign) => ARROW_WEIGHT,
        _ => WEAK_SIGN_WEIGHT,
    }
}

/// The words of the file's real rules.
#[derive(Default)]
struct Vocabulary<'a> {
    heads: FxHashSet<&'a str>,
    used: FxHashSet<&'a str>,
}

/// The words of one item, after its first.
#[derive(Default)]
struct Tally {
    heads: usize,
    known: usize,
    unknown: usize,
}

impl Tally {
    fn is_sentence(&self) -> bool {
        self.unknown >= SENTENCE_WORDS && self.unknown > self.known + self.heads
    }
}

fn bare(name: &str) -> &str {
    name.trim_start_matches('<').trim_end_matches('>')
}

fn head(item: Element<'_>) -> &str {
    item.first(Name).map_or("", |name| bare(name.text()))
}

fn sign(item: Element<'_>) -> Option<&str> {
    item.first(Sign).map(Element::text)
}

fn body(item: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    item.all(Alternative).flat_map(Element::tokens)
}

fn names(item: Element<'_>) -> impl Iterator<Item = &str> {
    body(item).filter(|token| token.kind == Name).map(|token| bare(token.text()))
}

impl<'a> Vocabulary<'a> {
    /// The rules with the file's own sign or an arrow, and those that they lead to.
    fn new(items: &[Element<'a>], is_own: impl Fn(Element) -> bool) -> Self {
        let mut others = FxHashMap::<_, Vec<_>>::default();
        let mut pending = Vec::new();
        for &item in items.iter().filter(|&&item| sign(item).is_some()) {
            if is_own(item) {
                pending.push(item)
            } else {
                others.entry(head(item)).or_default().push(item)
            }
        }
        let mut vocabulary = Self::default();
        while let Some(rule) = pending.pop() {
            vocabulary.heads.insert(head(rule));
            for name in names(rule) {
                if name != head(rule) && vocabulary.used.insert(name) {
                    pending.extend(others.remove(name).into_iter().flatten());
                }
            }
        }
        vocabulary
    }

    fn has(&self, name: &str) -> bool {
        self.heads.contains(name) || self.used.contains(name)
    }

    fn tally(&self, text: &str, item: Element) -> Tally {
        let mut tally = Tally::default();
        // The text and not the tokens: the compact reading cuts words up, and a quote hides them.
        let is_part = |c: char| is_word_char(c) || matches!(c, '-' | '\'' | '"');
        let all = text[item.range]
            .split(|c| !is_part(c))
            .filter(|word| word.contains(char::is_alphabetic));
        for word in all.skip(1) {
            let is_glued =
                || word.chars().all(|c| !c.is_uppercase() || self.heads.contains(&*c.to_string()));
            let has_head =
                word.len() <= LONGEST_GLUED && word.contains(char::is_uppercase) && is_glued();
            match word {
                _ if self.heads.contains(&*name_value(word)) || has_head => tally.heads += 1,
                _ if self.used.contains(word) || word.starts_with(['"', '\'']) => tally.known += 1,
                _ if word.starts_with(|c| c >= FIRST_IDEOGRAPH) => {
                    tally.unknown += word.chars().count().div_ceil(IDEOGRAPHS_A_WORD)
                }
                _ => tally.unknown += 1,
            }
        }
        tally
    }
}

struct Judge<'a> {
    text: &'a str,
    own_sign: &'a str,
    vocabulary: Vocabulary<'a>,
}

impl Judge<'_> {
    fn verdict(&self, item: Element, is_first: bool) -> Verdict {
        let Some(sign) = sign(item) else { return self.stray_verdict(item) };
        let is_own = sign == self.own_sign;
        if !is_own && self.describes(item) {
            return Verdict::Chance;
        }
        if is_arrow(sign)
            || self.vocabulary.used.contains(head(item))
            || is_own && (is_first || sign != ":")
        {
            return Verdict::Rule;
        }
        let tally = self.vocabulary.tally(self.text, item);
        let has_choice = is_own && item.first(Bar).is_some();
        if has_choice || tally.heads > 0 && !tally.is_sentence() {
            Verdict::Rule
        } else {
            Verdict::Chance
        }
    }

    /// `Terminals: a, b`, or the derivation `S => a S => a b`.
    fn describes(&self, item: Element) -> bool {
        let sign = sign(item).unwrap_or_default();
        let is_derivation =
            matches!(sign, "=>" | "⇒" | "⟹") && self.text[item.range].matches(sign).count() > 1;
        let is_header = is_header_word(head(item))
            && head(item).starts_with(char::is_uppercase)
            && !self.vocabulary.used.contains(head(item));
        is_arrow(self.own_sign) && (is_derivation || is_header && matches!(sign, ":" | "="))
    }

    fn stray_verdict(&self, item: Element) -> Verdict {
        let written = &self.text[item.range];
        let tally = self.vocabulary.tally(self.text, item);
        let has_bar = written.contains('|');
        let first_line = written.lines().next().unwrap_or_default();
        let has_early_arrow = words(first_line).take(HEAD_WORDS).any(has_arrow);

        // A row of a table ends with a bar too.
        let is_lost_alternative = written.starts_with('|') && !written.trim_end().ends_with('|');
        let has_broken_head = has_early_arrow && (has_bar || !tally.is_sentence());
        let lacks_sign = tally.heads > 0
            && (tally.unknown <= MOST_NEW_WORDS && self.vocabulary.has(head(item))
                || has_bar && !tally.is_sentence());
        let has_garbage = written.contains(|c: char| c.is_control() && !c.is_whitespace());
        let is_slip = is_lost_alternative || has_broken_head || lacks_sign || has_garbage;
        if is_slip { Verdict::Slip } else { Verdict::Stray }
    }

    /// Whether these items, which follow each other and are no rules, are meant as something else.
    fn is_aside(&self, run: &[Judged], gap_before: &str) -> bool {
        let first = run[0].item;
        let tallies = run.iter().map(|it| self.vocabulary.tally(self.text, it.item)).collect_vec();
        let has_sentence = tallies.iter().any(Tally::is_sentence);
        if run.iter().all(|it| it.verdict == Verdict::Chance) {
            let describes = run.iter().any(|it| self.describes(it.item));
            return (has_sentence || describes) && sign(first) != Some(self.own_sign);
        }
        if self.describes(first) {
            return true;
        }
        let written = &self.text[range_of(run)];
        let line_count = lines(written).filter(|line| line.role == Role::Content).count();
        let is_set_apart = lines(gap_before).nth(1).is_some()
            && gap_before.trim_end_matches([' ', '\t']).len() > 1;
        let first_word =
            words(written).find(|word| word.contains(char::is_alphabetic)).unwrap_or_default();
        let is_known = self.vocabulary.has(bare(first_word));
        let is_heading = written.lines().next().is_some_and(|line| line.trim_end().ends_with(':'))
            || first_word.starts_with(char::is_uppercase)
                && first_word.chars().count() >= SHORTEST_HEADING
                && tallies[0].heads + tallies[0].known == 0;
        // `NUM [0-9]+`, `FIRST(E) = { id }` or `Start symbol: S`.
        let is_constant = first_word.len() > 1 && !first_word.contains(char::is_lowercase);
        let is_token = is_constant
            && !self.vocabulary.heads.contains(first_word)
            && tallies[0].heads == 0
            && words(written).nth(1).is_some_and(|second| !self.vocabulary.has(second));
        let is_statement =
            first_word.starts_with(char::is_uppercase) && written.contains(['=', ':']);
        let is_table = line_count >= TABLE_LINES;
        // A line that starts with a word of the grammar may be a slip, so it takes more to skip it.
        if is_known {
            is_set_apart && (is_table || is_token)
        } else {
            has_sentence || is_set_apart && (is_table || is_heading || is_statement)
        }
    }
}

pub(crate) fn set_aside(parse: &Parse) -> Option<Writer<'_>> {
    let text = parse.text();
    let items = parse.root().all(SyntaxKind::Rule).collect_vec();
    // Learn the file's own sign, and from the rules that have it the grammar's words.
    let signs = items.iter().filter_map(|&item| sign(item)).counts();
    let (&own_sign, _) =
        signs.iter().max_by_key(|&(&sign, &count)| (count * weight(sign), sign))?;
    let is_own = |item: Element| sign(item).is_some_and(|sign| sign == own_sign || is_arrow(sign));
    let judge = Judge { text, own_sign, vocabulary: Vocabulary::new(&items, is_own) };
    // Assignments in a program are no grammar, and nothing in it should be skipped for their sake.
    let is_connected =
        judge.vocabulary.heads.iter().any(|head| judge.vocabulary.used.contains(head));
    if !is_arrow(own_sign) && !is_connected {
        return None;
    }

    // Judge each item alone, and then each run of items that are no rules as a whole.
    let first_own = items.iter().position(|&item| is_own(item));
    let judged = items
        .iter()
        .enumerate()
        .map(|(index, &item)| Judged {
            item,
            verdict: judge.verdict(item, Some(index) == first_own),
        })
        .collect_vec();
    let mut places: Vec<Span> = Vec::new();
    let mut previous: Option<TextRange> = None;
    for run in judged.chunk_by(|above, below| above.is_no_rule() && below.is_no_rule()) {
        let range = range_of(run);
        let gap = previous
            .map_or("\n\n", |previous| &text[TextRange::new(previous.end(), range.start())]);
        if run[0].is_no_rule() && judge.is_aside(run, gap) {
            places.extend(run.iter().map(|it| Span::from(it.item.range)));
        }
        previous = Some(range);
    }

    let mut writer = Writer::new(text);
    for place in &places {
        writer.set_aside(place.clone(), Prose);
    }
    let skipped: usize = places.iter().map(|place| lines(&text[place.clone()]).count()).sum();
    let rules = judged.iter().filter(|it| it.verdict == Verdict::Rule).count();
    let is_doubtful = rules < FEW_RULES && skipped > MOST_SKIPPED_A_RULE * rules;
    let message = match skipped {
        0 => return None,
        1 => {
            "this line is not a rule, so it is read as a heading or a remark and skipped".to_owned()
        }
        _ => format!(
            "{skipped} lines from here on are not rules, so they are read as prose or a table and skipped"
        ),
    };
    let severity = if is_doubtful { Severity::Warning } else { Severity::Information };
    writer.note(places, severity, &message, Cure::CommentOut);
    Some(writer.finish())
}
