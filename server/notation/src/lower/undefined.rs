//! `undefined-symbol` in a `.grammar` file. Any name without a rule is a terminal there, so this
//! reports only a name that is spelt like a rule, or styled like the file's nonterminals.

use grammar_analysis::{Symbol, Terminal};
use grammar_model::wording::quoted;
use grammar_model::{Code, Diagnostic, Edit, Role};
use grammar_syntax::{TextRange, is_name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Lowering, is_angled};
use crate::edits;
use crate::parse::Reading;
use crate::share::{Share, share};
use grammar_seam::nearest;

/// Names that are tokens in any style.
const TOKEN_NAMES: [&str; 22] = [
    "id",
    "ident",
    "identifier",
    "name",
    "num",
    "number",
    "int",
    "integer",
    "float",
    "real",
    "string",
    "str",
    "char",
    "digit",
    "letter",
    "literal",
    "const",
    "constant",
    "eof",
    "eol",
    "newline",
    "other",
];
const RULE_SUFFIXES: [&str; 7] =
    ["list", "stmt", "statement", "expr", "expression", "tail", "decl"];
/// Bounds the search for near names, which compares each pair.
const MOST_COMPARISONS: usize = 400_000;
/// A name of one or two letters is a slip away from too many others.
const SHORTEST_NAME: usize = 3;
/// A rule that is used already is a less likely aim, so the name must be longer.
const SHORTEST_NEAR_USED: usize = 5;
/// The heads that must have a style, for it to be the style of nonterminals.
const CONVENTION: Share = share(4, 5);
/// Keywords are in small letters too, so such a name is odd only among more than this many tokens of
/// other styles for each like it.
const OTHERS_A_LOWER: usize = 3;
/// Up to one capitalised name without a rule for this many heads, they are rules that are missing.
const HEADS_A_MISSING: usize = 3;

pub(super) fn is_token_name(name: &str) -> bool {
    TOKEN_NAMES.iter().any(|it| name.eq_ignore_ascii_case(it))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Style {
    /// `A`, `E'`, `T1`
    Letter,
    Upper,
    Capitalised,
    Lower,
}

fn style(name: &str) -> Style {
    let letters = name.chars().filter(|c| c.is_alphabetic()).count();
    match (name.starts_with(char::is_uppercase), name.contains(char::is_lowercase)) {
        (true, false) if letters == 1 => Style::Letter,
        (true, false) => Style::Upper,
        (true, true) => Style::Capitalised,
        (false, _) => Style::Lower,
    }
}

/// `a S1` for `aS1`. A file with a numbered head is not read as `compact`, though it may be meant so.
fn spaced_out(word: &str, is_head: impl Fn(&str) -> bool) -> Option<String> {
    let starts =
        word.char_indices().filter(|&(at, c)| at == 0 || c.is_alphabetic()).map(|(at, _)| at);
    let pieces = starts.chain([word.len()]).tuple_windows().map(|(from, to)| &word[from..to]);
    let is_symbol = |it: &str| is_head(it) || it.chars().all(char::is_lowercase);
    let is_numbered = |it: &str| it.contains(char::is_numeric) && style(it) == Style::Letter;
    let is_glued = pieces.clone().count() > 1
        && pieces.clone().all(is_symbol)
        && pieces.clone().any(is_numbered);
    is_glued.then(|| pieces.format(" ").to_string())
}

struct Candidate<'a> {
    terminal: Terminal,
    name: &'a str,
    written: &'a str,
    /// Where it is written without quotes.
    places: Vec<TextRange>,
}

struct Conventions<'a> {
    heads: Vec<&'a str>,
    unused_heads: Vec<&'a str>,
    head_styles: FxHashMap<Style, usize>,
    token_styles: FxHashMap<Style, usize>,
    quoted_words: usize,
}

pub(super) fn report(lowering: &mut Lowering) {
    let text = lowering.model.parse.text();
    let map = &lowering.model.map;
    let grammar = lowering.model.grammar.so_far();
    // Sort the uses: of rules by other rules, of terminals by a name, and of words in quotes.
    let mut bare: Vec<Vec<TextRange>> = vec![Vec::new(); grammar.terminal_bound()];
    let mut used = FxHashSet::from_iter(lowering.start);
    let mut quoted_words = FxHashSet::default();
    for occurrence in map.occurrences.iter().filter(|it| it.role == Role::Use) {
        let written = &text[occurrence.range];
        match occurrence.symbol {
            Symbol::Nonterminal(it)
                if map.rule_at(occurrence.range.start()).is_none_or(|rule| rule.head != it) =>
            {
                used.insert(it);
            }
            Symbol::Terminal(it)
                if is_name(written)
                    || is_angled(written)
                        && written.len() > "<>".len()
                        && written.contains(char::is_alphabetic) =>
            {
                bare[it.index()].push(occurrence.range);
            }
            Symbol::Terminal(it) if written.contains(char::is_alphabetic) => {
                _ = quoted_words.insert(it)
            }
            _ => {}
        }
    }
    let candidates = grammar.terminals().filter_map(|terminal| {
        let places = std::mem::take(&mut bare[terminal.index()]);
        let name = grammar.name(terminal);
        let written = &text[*places.first()?];
        (!quoted_words.contains(&terminal)).then_some(Candidate { terminal, name, written, places })
    });
    let candidates: Vec<_> = candidates.collect();
    let heads = || lowering.heads.keys().map(|name| &**name);
    let unused = lowering.heads.iter().filter(|(_, head)| !used.contains(&head.nonterminal));
    let conventions = Conventions {
        heads: heads().collect(),
        unused_heads: unused.map(|(name, _)| &**name).collect(),
        head_styles: heads().map(style).counts().into_iter().collect(),
        token_styles: candidates.iter().map(|it| style(it.name)).counts().into_iter().collect(),
        quoted_words: quoted_words.len(),
    };
    let searched = MOST_COMPARISONS / conventions.heads.len().max(1);
    let mut found = Vec::new();
    let suspects =
        candidates.iter().enumerate().filter(|(_, it)| !lowering.declared.contains(&it.terminal));
    for (index, candidate) in suspects {
        let meant = if index < searched {
            conventions
                .misspelt(candidate.name)
                .or_else(|| conventions.one_slip(lowering, candidate))
        } else {
            None
        };
        let is_head = |it: &str| lowering.heads.contains_key(it);
        let meant = meant.map(|it| &text[map.definition(lowering.heads[it].nonterminal)]);
        let spaced = spaced_out(candidate.written, is_head);
        let meant = spaced.as_deref().or(meant);
        if meant.is_some() || conventions.looks_like_a_rule(candidate, is_head) {
            found.push(diagnostic(lowering, candidate, meant));
        }
        if found.len() > grammar_model::MOST_DIAGNOSTICS {
            break;
        }
    }
    found.into_iter().for_each(|it| lowering.model.report(it));
}

impl<'a> Conventions<'a> {
    fn misspelt(&self, name: &str) -> Option<&'a str> {
        // A bare `x` beside `<x>` is called `'x'`.
        if let Some(bare) = name.strip_prefix('\'').and_then(|it| it.strip_suffix('\'')) {
            return self.unused_heads.iter().copied().find(|&head| head == bare);
        }
        let differs_in_digits = |head: &str| {
            let letters = |it: &str| it.replace(|c: char| c.is_ascii_digit(), "");
            letters(head) == letters(name)
        };
        let is_token = is_token_name(name);
        let unused = self.unused_heads.iter().copied();
        let unused = unused.filter(|head| {
            !differs_in_digits(head)
                && (style(head) == style(name) || !is_token && name.len() >= SHORTEST_NAME)
        });
        // `digits -> digit digits` and `Number -> number` are no slips.
        let is_plausible = |head: &&str| {
            name.len() >= SHORTEST_NEAR_USED
                && !is_token
                && style(head) == style(name)
                && !head.starts_with(name)
                && !differs_in_digits(head)
        };
        // Textbooks number the uses of one nonterminal in a rule: `E -> E1 + T`.
        let stem = name.trim_end_matches(char::is_numeric).trim_end_matches(['-', '_']);
        let numbered = || self.heads.iter().copied().find(|&head| head == stem && stem != name);
        nearest(name, unused)
            .or_else(|| nearest(name, self.heads.iter().copied().filter(is_plausible)))
            .or_else(numbered)
    }

    /// The rule whose name has one letter more or less, or two swapped. A keyword starts its
    /// alternative, a token is seldom used just once, and `item` is rightly a part of `items`.
    fn one_slip(&self, lowering: &Lowering, candidate: &Candidate) -> Option<&'a str> {
        let name = candidate.name;
        let map = &lowering.model.map;
        let &[place] = &candidate.places[..] else { return None };
        let rule = map.rule_at(place.start())?;
        let before =
            lowering.model.parse.text()[rule.name.end().into()..place.start().into()].trim_end();
        let letters = |word: &str| word.chars().sorted().collect_vec();
        let is_near = |head: &&str| {
            head.len().abs_diff(name.len()) <= 1
                && (head.len() != name.len() || letters(head) == letters(name))
                && strsim::osa_distance(head, name) == 1
                && style(head) == style(name)
                && !head.ends_with(|c: char| c.is_numeric() || c == '\'' || c == '_')
                && !head.ends_with(name)
        };
        let is_leading = before.ends_with(['|', '(', '[', '{'])
            || !before.trim_start().contains(char::is_whitespace);
        if name.len() < SHORTEST_NAME || name.starts_with('\'') || is_token_name(name) || is_leading
        {
            return None;
        }
        let head = self.heads.iter().copied().filter(is_near).min()?;
        let nonterminal = lowering.heads[head].nonterminal;
        let in_own_rule = |it: &grammar_model::Occurrence| {
            it.role == Role::Use
                && map.rule_at(it.range.start()).is_some_and(|rule| rule.head == nonterminal)
        };
        let is_list = map.occurrences_of(nonterminal.into()).any(in_own_rule)
            || lowering.dialect.reading == Reading::Ebnf;
        let is_its_item =
            head.strip_suffix('s') == Some(name) && is_list && rule.head == nonterminal;
        (!is_its_item).then_some(head)
    }

    fn looks_like_a_rule(&self, candidate: &Candidate, is_head: impl Fn(&str) -> bool) -> bool {
        let name = candidate.name;
        if name.starts_with('\'') || is_token_name(name) {
            return false;
        }
        let has_rule_suffix =
            name.rsplit_once(['-', '_']).is_some_and(|(_, suffix)| RULE_SUFFIXES.contains(&suffix));
        let is_glued = name.contains('-') && name.split('-').all(&is_head);
        let is_optional =
            ["_opt", "-opt"].iter().any(|it| name.strip_suffix(it).is_some_and(&is_head));
        if is_optional
            || is_angled(candidate.written)
            || name.ends_with('\'')
            || has_rule_suffix
            || is_glued
        {
            return true;
        }
        // Otherwise it must have the style of the heads, and one that few other terminals have.
        let count =
            |styles: &FxHashMap<Style, usize>, style| styles.get(&style).copied().unwrap_or(0);
        let own = style(name);
        let mut alike_heads = count(&self.head_styles, own);
        if own == Style::Letter || own != Style::Lower && alike_heads > 0 {
            alike_heads = self.heads.len() - count(&self.head_styles, Style::Lower);
        }
        let alike_tokens = count(&self.token_styles, own);
        let other_tokens =
            self.quoted_words + self.token_styles.values().sum::<usize>() - alike_tokens;
        let is_convention = share(alike_heads, self.heads.len()).is_at_least(CONVENTION);
        match own {
            Style::Letter => {
                is_convention && (other_tokens > 0 || alike_tokens <= self.heads.len())
            }
            Style::Lower => {
                is_convention
                    && name.chars().count() >= SHORTEST_NAME
                    && other_tokens > OTHERS_A_LOWER * alike_tokens
            }
            Style::Upper => is_convention && other_tokens >= alike_tokens,
            Style::Capitalised => {
                is_convention
                    && other_tokens.max(self.heads.len() / HEADS_A_MISSING) >= alike_tokens
            }
        }
    }
}

fn diagnostic(lowering: &Lowering, candidate: &Candidate, meant: Option<&str>) -> Diagnostic {
    let written = quoted(candidate.written);
    let advice = meant.map_or("; it looks like a missing nonterminal".to_owned(), |it| {
        format!("; did you mean {}?", quoted(it))
    });
    let message = format!("{written} has no rule, so it is read as a terminal{advice}");
    let mut diagnostic = Diagnostic::new(Code::UndefinedSymbol, candidate.places[0], message);
    diagnostic.rule = lowering.model.map.rule_at(candidate.places[0].start()).map(|rule| rule.head);
    for &place in &candidate.places[1..] {
        diagnostic = diagnostic.with_related(place, "also used here");
    }
    if let Some(meant) = meant {
        let edits = candidate.places.iter().map(|&place| Edit::replace(place, meant)).collect();
        diagnostic = diagnostic.with_fix(format!("Change to {}", quoted(meant)), edits);
    }
    let declaration =
        edits::add_directive(lowering.model.parse, &format!("%token {}", candidate.written));
    diagnostic.with_fix(format!("Declare {written} as a token"), vec![declaration])
}
