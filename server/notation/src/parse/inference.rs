//! Decides the dialect from the survey's clues.

use grammar_syntax::{Segments, TextRange, Token, is_blank, text_range};

use super::chunks::Place;
use super::clues::{CLUE_KINDS, Clue, Clue::*, RuleFacts, Survey};
use super::compact::{Words, is_capital};
use super::{Dialect, Reading};
use crate::share::{HALF, share};
use grammar_seam::Doubt;

const FOR_EBNF: [Clue; 6] =
    [GroupPostfix, BarInBrackets, ListInBrackets, ClassOrRange, ParenthesisComment, NamePostfix];
const FOR_BNF: [Clue; 4] = [Infix, EmptyBrackets, BarePunctuation, OperatorWithoutOperand];
const SQUARE_OR_CURLY: [Clue; 3] = [InnerBrackets, WholeBrackets, BracketsAroundHead];

/// Heads that introduce a description of the grammar, by their first letters.
const HEADER_WORDS: [&str; 10] = [
    "gram",
    "terminal",
    "nonterminal",
    "non-terminal",
    "start",
    "axiom",
    "produc",
    "title",
    "exer",
    "example",
];

/// More lines with a weak sign above the first arrow are rules, and no header.
const LONGEST_HEADER: usize = 12;
/// ISO EBNF has more commas than this for each place where two symbols lack one.
const COMMAS_A_GAP: usize = 2;

// Where clues speak for both readings, each counts for as much as it is hard to explain otherwise.
/// Such as `(a b)*`.
const EBNF_WEIGHT: usize = 4;
/// `a*`, which may be a pointer type or a regular expression's star.
const NAME_POSTFIX_WEIGHT: usize = 2;
/// `a + b` and `( )`.
const BNF_WEIGHT: usize = 3;
/// Other bare punctuation counts once each, up to this, since careless EBNF has much of it too.
const MOST_BARE_WEIGHT: usize = 3;

/// With this many clues for EBNF beside an idle `( a )`, parentheses serve in both ways.
const CONTRADICTING_CLUES: usize = 2;
/// The characters of a clue that a message quotes.
const LONGEST_EXCERPT: usize = 20;

struct Evidence<'a> {
    text: &'a str,
    rules: Vec<RuleFacts>,
    pinned: Option<Reading>,
    counts: [usize; CLUE_KINDS],
    first: [Option<TextRange>; CLUE_KINDS],
    words: Vec<(&'a str, TextRange)>,
    declared: Vec<&'a str>,
}

/// `known` is the reading that the file's layout implies.
pub(super) fn infer(
    text: &str,
    survey: &Segments<Place, Survey>,
    known: Option<Reading>,
) -> (Dialect, Option<Doubt>) {
    // 1. The header goes first: its lines are no rules, and must give no clues.
    let header = header_length(text, survey);
    let mut evidence = Evidence::gather(text, survey, header);
    evidence.pinned = evidence.pinned.or(known);
    let mut dialect = Dialect { header: header > 0, ..Dialect::default() };
    // 2. What the rules' two ends show holds in any reading.
    let rules = &evidence.rules;
    dialect.terminator =
        [';', '.'].into_iter().find(|&mark| evidence.most_rules(|it| it.last_mark == mark));
    dialect.padded_angles = rules.iter().any(|it| {
        evidence.slice(it.head).strip_prefix('<').is_some_and(|it| it.starts_with(is_blank))
    });
    // 3. ISO EBNF shows by its terminators, and decides whether `,` and `-` are clues for `bnf`.
    let is_iso = evidence.is_iso(dialect.terminator.is_some());
    let has_spaced_heads = rules.iter().any(|it| it.has_spaced_head);
    evidence.settle_commas_and_minuses(is_iso);

    // 4. The reading. `compact` is tried first, since its `E+T` and `T*F` would pass for other clues.
    let words = evidence.words();
    let (reading, doubt) = match evidence.pinned {
        Some(reading) => (reading, None),
        None => evidence.compact(&words).unwrap_or_else(|| evidence.bnf_or_ebnf(is_iso)),
    };
    dialect.reading = reading;
    // 5. What only that reading has.
    match reading {
        Reading::Compact => dialect.whole_words = words.whole_words(),
        Reading::Ebnf => {
            dialect.commas = is_iso;
            dialect.spaced_names = is_iso && has_spaced_heads;
            dialect.quotes_terminals = evidence.quotes_terminals();
            let is_w3c = evidence.has(&[GroupPostfix, NamePostfix]) || text.contains("#x");
            dialect.classes = is_w3c && evidence.has_bracket_class();
        }
        Reading::Bnf => {}
    }
    (dialect, doubt)
}

fn rules(survey: &Segments<Place, Survey>) -> impl Iterator<Item = RuleFacts> + Clone {
    survey.iter().filter_map(|(origin, findings)| {
        let rule = findings.as_ref()?.rule?;
        let absolute = |it: Token| Token { start: it.start + origin, end: it.end + origin, ..it };
        Some(RuleFacts { head: absolute(rule.head), sign: absolute(rule.sign), ..rule })
    })
}

/// Whether a head such as `Terminals` introduces a description of the grammar.
pub(crate) fn is_header_word(head: &str) -> bool {
    let head = head.to_lowercase();
    HEADER_WORDS.iter().any(|word| head.starts_with(word))
}

/// Whether some rule has a sign that prose has too, and that the others lack.
pub(super) fn has_stray_sign(text: &str, survey: &Segments<Place, Survey>) -> bool {
    let sign = |rule: RuleFacts| &text[rule.sign.start..rule.sign.end];
    let weak = rules(survey).find(|rule| !rule.is_strong);
    weak.is_some_and(|weak| rules(survey).any(|rule| sign(rule) != sign(weak)))
}

/// Where the real rules start, if lines like `T = { a, b }` or `Grammar:` come before them.
fn header_length(text: &str, survey: &Segments<Place, Survey>) -> usize {
    let Some(first_strong) = rules(survey).find(|it| it.is_strong) else { return 0 };
    let describes = |rule: RuleFacts| {
        rule.is_set
            || rule.has_spaced_head
            || &text[rule.sign.start..rule.sign.end] == ":"
            || is_header_word(&text[rule.head.start..rule.head.end])
    };
    let leading = rules(survey).take_while(|it| !it.is_strong);
    // A name that comes up again in the rules is a nonterminal, unless it only lists symbols.
    let is_used = |rule: RuleFacts| {
        let head = &text[rule.head.start..rule.head.end];
        !rule.is_set && text[first_strong.head.start..].split_whitespace().any(|word| word == head)
    };
    let is_header = leading.clone().count() <= LONGEST_HEADER
        && leading.clone().any(describes)
        && !leading.clone().all(is_used);
    if is_header { first_strong.head.start } else { 0 }
}

impl<'a> Evidence<'a> {
    fn gather(text: &'a str, survey: &Segments<Place, Survey>, header: usize) -> Self {
        let mut evidence = Self {
            text,
            rules: rules(survey).filter(|it| it.head.start >= header).collect(),
            pinned: None,
            counts: [0; CLUE_KINDS],
            first: [None; CLUE_KINDS],
            words: Vec::new(),
            declared: Vec::new(),
        };
        for (origin, findings) in survey.iter() {
            let is_header = |rule: RuleFacts| origin + rule.head.start < header;
            let Some(findings) = findings.as_ref().filter(|it| !it.rule.is_some_and(is_header))
            else {
                continue;
            };
            evidence.pinned = evidence.pinned.or(findings.pinned);
            for &(clue, start, end) in &findings.clues {
                let range = text_range(origin + start as usize, origin + end as usize);
                evidence.counts[clue as usize] += 1;
                evidence.first[clue as usize].get_or_insert(range);
                match clue {
                    Word => evidence.words.push((&text[range], range)),
                    Declared => evidence.declared.push(&text[range]),
                    _ => {}
                }
            }
        }
        evidence
    }

    fn slice(&self, token: Token) -> &'a str {
        &self.text[token.start..token.end]
    }

    fn count(&self, clues: &[Clue]) -> usize {
        clues.iter().map(|&clue| self.counts[clue as usize]).sum()
    }

    fn has(&self, clues: &[Clue]) -> bool {
        self.count(clues) > 0
    }

    /// Where the first of these clues that occurs at all occurs first.
    fn place(&self, clues: &[Clue]) -> TextRange {
        clues.iter().find_map(|&clue| self.first[clue as usize]).unwrap_or_default()
    }

    fn has_quotes(&self) -> bool {
        self.has(&[QuotedPunctuation, QuotedBracket, QuotedWord])
    }

    fn quotes_terminals(&self) -> bool {
        (self.has_quotes() || self.has(&[ClassOrRange])) && !self.has(&[BarePunctuation])
    }

    fn has_bracket_class(&self) -> bool {
        let is_class = |(at, _)| super::spans::class_length(&self.text[at..], false).is_some();
        self.has(&[ClassOrRange]) && self.text.match_indices('[').any(is_class)
    }

    fn most_rules(&self, holds: impl Fn(&RuleFacts) -> bool) -> bool {
        share(self.rules.iter().filter(|it| holds(it)).count(), self.rules.len()).is_over(HALF)
    }

    fn mostly_has_sign(&self, sign: &str) -> bool {
        self.most_rules(|it| self.slice(it.sign) == sign)
    }

    fn is_iso(&self, is_terminated: bool) -> bool {
        let has_spaced_heads = self.rules.iter().any(|it| it.has_spaced_head);
        let has_equals = self.mostly_has_sign("=");
        let gaps = self.count(&[Juxtaposed])
            + if has_spaced_heads { 0 } else { self.count(&[AdjacentWords]) };
        let uses_commas = self.count(&[Comma]) > COMMAS_A_GAP * gaps
            || has_spaced_heads && gaps == 0 && is_terminated;
        let has_ebnf = self.has_quotes()
            || self.pinned == Some(Reading::Ebnf)
            || is_terminated
                && has_equals
                && (has_spaced_heads || self.has(&FOR_EBNF) || self.has(&SQUARE_OR_CURLY));
        uses_commas && has_ebnf && (has_equals || is_terminated) && !self.has(&[BarePunctuation])
    }

    /// Outside EBNF, `,` and `-` are bare punctuation like any other.
    fn settle_commas_and_minuses(&mut self, is_iso: bool) {
        let is_ebnf = self.has(&FOR_EBNF) || self.pinned == Some(Reading::Ebnf);
        let excepts =
            is_iso || is_ebnf && self.has(&[QuotedPunctuation, QuotedBracket, ClassOrRange]);
        for (clue, is_ebnf) in [(Comma, is_iso), (Minus, excepts)] {
            if !is_ebnf && self.has(&[clue]) {
                self.counts[BarePunctuation as usize] += self.count(&[clue]);
                self.first[BarePunctuation as usize] = Some(self.place(&[BarePunctuation, clue]));
            }
        }
    }

    fn words(&self) -> Words<'a> {
        let may_be_compact = self.pinned == Some(Reading::Compact)
            || self.rules.iter().all(|it| is_capital(self.slice(it.head)));
        let rules = if may_be_compact { &self.rules[..] } else { &[] };
        Words {
            heads: rules
                .iter()
                .map(|it| self.slice(it.head).trim_end_matches(grammar_syntax::is_prime))
                .collect(),
            declared: self.declared.iter().copied().collect(),
            written: if may_be_compact { self.words.clone() } else { Vec::new() },
            has_spaces: self.has(&[Spaced]),
            has_adjacent_words: self.has(&[AdjacentWords]),
        }
    }

    fn compact(&self, words: &Words) -> Option<(Reading, Option<Doubt>)> {
        let range = words.first_glued()?;
        let message = format!(
            "read as `compact`: `{}` is several symbols written without spaces",
            &self.text[range]
        );
        let is_serious = self.has(&[GroupPostfix, BarInBrackets, ClassOrRange]);
        Some((
            Reading::Compact,
            Some(Doubt { range, message, is_serious, is_contradictory: false }),
        ))
    }

    fn bnf_or_ebnf(&self, is_iso: bool) -> (Reading, Option<Doubt>) {
        let quotes_punctuation = self.has(&[QuotedPunctuation, QuotedBracket]);
        let has_brackets = self.has(&SQUARE_OR_CURLY);
        if is_iso {
            (Reading::Ebnf, None)
        } else if self.has(&FOR_EBNF) {
            self.with_ebnf_clues(quotes_punctuation)
        } else if quotes_punctuation {
            self.with_quoted_punctuation()
        } else if self.has(&FOR_BNF) || self.has(&[Unbalanced]) && !self.has_quotes() {
            (Reading::Bnf, None)
        } else if self.has_quotes()
            && (has_brackets || self.has(&[OtherParentheses, SpacedPostfix]))
        {
            (Reading::Ebnf, None)
        } else if has_brackets && !self.has(&[BracketsAroundHead, EmptyMark]) {
            self.brackets_alone()
        } else {
            (Reading::Bnf, None)
        }
    }

    /// Something speaks for EBNF outright.
    fn with_ebnf_clues(&self, quotes_punctuation: bool) -> (Reading, Option<Doubt>) {
        // With every terminal quoted, `a * b` can only be a postfix operator with spaces.
        let all_quoted = quotes_punctuation && self.quotes_terminals();
        let against: &[Clue] =
            if all_quoted { &[EmptyBrackets, OperatorWithoutOperand] } else { &FOR_BNF };
        if self.has(against) {
            let name_postfixes = self.count(&[NamePostfix]);
            let ebnf = EBNF_WEIGHT * (self.count(&FOR_EBNF) - name_postfixes)
                + NAME_POSTFIX_WEIGHT * name_postfixes;
            let bnf = BNF_WEIGHT * self.count(&[Infix, EmptyBrackets])
                + self.count(&[Unbalanced])
                + self.count(&[BarePunctuation, OperatorWithoutOperand]).min(MOST_BARE_WEIGHT);
            return self.mixed(ebnf >= bnf, &FOR_EBNF, &FOR_BNF);
        }
        // Where nothing is quoted, `if ( e ) s` is written with terminals.
        let is_bare = !self.has_quotes() && !self.has(&[ClassOrRange]);
        if is_bare && self.has(&[IdleParentheses]) {
            self.mixed(true, &FOR_EBNF, &[IdleParentheses])
        } else {
            (Reading::Ebnf, None)
        }
    }

    /// Some punctuation is quoted, and nothing else speaks for EBNF.
    fn with_quoted_punctuation(&self) -> (Reading, Option<Doubt>) {
        const QUOTED: [Clue; 2] = [QuotedPunctuation, QuotedBracket];
        let may_be_ebnf = self.has(&SQUARE_OR_CURLY)
            || self.has(&[OtherParentheses, IdleParentheses, SpacedPostfix, Unbalanced, Infix]);
        if !may_be_ebnf {
            (Reading::Bnf, None)
        } else if self.has(&FOR_BNF) {
            let is_ebnf = self.has(&SQUARE_OR_CURLY) && self.count(&QUOTED) > self.count(&FOR_BNF);
            self.mixed(is_ebnf, &QUOTED, &FOR_BNF)
        } else if self.has(&[IdleParentheses])
            && !self.has(&[QuotedBracket])
            && !self.has(&SQUARE_OR_CURLY)
        {
            self.mixed(false, &QUOTED, &[IdleParentheses])
        } else {
            (Reading::Ebnf, None)
        }
    }

    /// Nothing but `[ ]` or `{ }` to go by. Specifications write `=` and `::=`, textbooks arrows.
    fn brackets_alone(&self) -> (Reading, Option<Doubt>) {
        let is_ebnf =
            self.mostly_has_sign("=") || self.mostly_has_sign("::=") && self.has(&[InnerBrackets]);
        let range = self.place(&SQUARE_OR_CURLY);
        let (pair, meaning) = if self.text[range].starts_with('[') {
            ("[ ]", "is optional")
        } else {
            ("{ }", "repeats")
        };
        let (reading, message) = if is_ebnf {
            (
                Reading::Ebnf,
                format!(
                    "read as `ebnf`: what stands in `{pair}` {meaning}, and the brackets are not terminals"
                ),
            )
        } else {
            (
                Reading::Bnf,
                format!(
                    "read as `bnf`: `{pair}` are terminals; in `ebnf`, what stands in them {meaning}"
                ),
            )
        };
        (reading, Some(Doubt { range, message, is_serious: is_ebnf, is_contradictory: false }))
    }

    fn mixed(
        &self,
        is_ebnf: bool,
        for_ebnf: &[Clue],
        for_bnf: &[Clue],
    ) -> (Reading, Option<Doubt>) {
        let ebnf = self.place(for_ebnf);
        let bnf = self.place(for_bnf);
        let excerpt =
            |range: TextRange| self.text[range].chars().take(LONGEST_EXCERPT).collect::<String>();
        let (reading, range, message) = if is_ebnf {
            let message = format!(
                "read as `ebnf`, so bare `( ) [ ] {{ }} * + ?` group and repeat; but this bare `{}` suggests \
                 that some of them are terminals. Quote the ones that are",
                excerpt(bnf)
            );
            (Reading::Ebnf, bnf, message)
        } else {
            let message = format!(
                "read as `bnf`, so `( ) [ ] {{ }} * + ?` are terminals; but this `{}` suggests `ebnf`, \
                 where they group and repeat",
                excerpt(ebnf)
            );
            (Reading::Bnf, ebnf, message)
        };
        let is_contradictory = is_ebnf
            && self.count(&FOR_EBNF) >= CONTRADICTING_CLUES
            && self.has(&[IdleParentheses])
            && !self.has(&[QuotedBracket]);
        (reading, Some(Doubt { range, message, is_serious: true, is_contradictory }))
    }
}
