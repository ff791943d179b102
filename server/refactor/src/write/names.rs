//! Names for new rules, as the file's author would have chosen them.

use grammar_analysis::rewrite::{Draft, Naming};
use grammar_analysis::{Nonterminal, Symbol};
use grammar_seam::NameStyle;
use grammar_syntax::fold;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Context;

/// `A''` is still a textbook's name. More primes have to be counted to be read.
const MOST_PRIMES: usize = 2;

/// A free name for each new rule, after the rule that it comes from.
pub(crate) fn new_names(
    context: Context,
    draft: &Draft,
    style: NameStyle,
) -> FxHashMap<Nonterminal, String> {
    let model = context.model;
    let grammar = context.model.grammar();
    let text = context.file.text();
    let symbols =
        grammar.terminals().map(Symbol::from).chain(grammar.nonterminals().map(Symbol::from));
    let mut taken: FxHashSet<String> =
        symbols.map(|symbol| grammar.name(symbol).trim_matches('"').to_owned()).collect();
    taken.extend(model.map.occurrences.iter().map(|it| text[it.range].to_owned()));
    let mut counts = FxHashMap::<_, usize>::default();
    let mut names = FxHashMap::default();
    for &head in draft.touched() {
        let rule = draft.rule(head);
        if rule.is_removed || matches!(rule.naming, Naming::Kept | Naming::InPlace) {
            continue;
        }
        let count = counts.entry((rule.parent, rule.naming)).or_default();
        let name = loop {
            *count += 1;
            let parent = grammar.name(rule.parent);
            let name = match rule.naming {
                Naming::ForToken(token) => {
                    token_rule_name(grammar.name(token), parent, style, *count)
                }
                naming => candidate(parent, naming, style, *count),
            };
            if taken.insert(name.clone()) {
                break name;
            }
        };
        let is_angled =
            text[model.map.definition(rule.parent)].chars().next().map(fold) == Some('<');
        names.insert(head, if is_angled { format!("<{name}>") } else { name });
    }
    names
}

/// The name to try at this count, from 1.
fn candidate(parent: &str, naming: Naming, style: NameStyle, count: usize) -> String {
    let stem = parent.trim_end_matches('\'');
    let primes = parent.len() - stem.len() + count;
    let number = |count: usize| if count > 1 { count.to_string() } else { String::new() };
    match (naming, style) {
        (Naming::Primed, NameStyle::Primes) | (_, NameStyle::OnlyPrimes)
            if primes <= MOST_PRIMES =>
        {
            format!("{stem}{}", "'".repeat(primes))
        }
        // Where a name is one letter, another letter is the only other name there is.
        (_, NameStyle::OnlyPrimes) => {
            let letters = ('A'..='Z').rev().collect_vec();
            letter_with_primes(&letters, primes - MOST_PRIMES - 1)
        }
        (Naming::Prefixed(word), _) => format!("{word}_{stem}{}", number(count)),
        (Naming::Suffixed(word), _) => format!("{stem}_{word}{}", number(count)),
        (Naming::Marker, _) => format!("{stem}_action{}", number(count)),
        (Naming::Primed, NameStyle::Suffixes) => {
            let plain = stem.trim_end_matches(char::is_numeric).strip_suffix("_tail");
            format!("{}_tail{}", plain.unwrap_or(stem), number(count))
        }
        (Naming::Primed, _) => format!("{stem}{}{}", separator(stem), primes),
        _ => format!("{stem}{}{count}", separator(stem)),
    }
}

/// Counts from 0 through the letters, and then through them again with one more prime each time.
fn letter_with_primes(letters: &[char], index: usize) -> String {
    format!("{}{}", letters[index % letters.len()], "'".repeat(index / letters.len()))
}

fn separator(stem: &str) -> &'static str {
    if stem.ends_with(char::is_numeric) { "_" } else { "" }
}

/// A name for a token's own rule: `T_id`, or `t_plus` among rules in lower case, or just `A` for `a`
/// where a name is one letter. `attempt` counts from 1, and each gives another name.
fn token_rule_name(token: &str, parent: &str, style: NameStyle, attempt: usize) -> String {
    const MARKS: &str = "+ plus - minus * star / slash % percent ^ caret ( open ) close \
        [ open_bracket ] close_bracket { open_brace } close_brace < less > greater = equals \
        , comma ; semicolon : colon . dot ! bang ? question & and | bar ~ tilde # hash @ at";
    let token = token.trim_matches(['\'', '"']);
    if style == NameStyle::OnlyPrimes {
        let own =
            token.chars().next().filter(char::is_ascii_lowercase).map(|c| c.to_ascii_uppercase());
        let letters = own.into_iter().chain(('A'..='Z').rev()).collect_vec();
        return letter_with_primes(&letters, attempt - 1);
    }
    let prefix = if parent.starts_with(char::is_lowercase) { "t" } else { "T" };
    let is_word = !token.is_empty() && token.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let mut marks = MARKS.split_whitespace().tuples();
    let word = marks.find_map(|(mark, word)| (mark == token).then_some(word));
    let number = if attempt > 1 { attempt.to_string() } else { String::new() };
    format!("{prefix}_{}{number}", word.unwrap_or(if is_word { token } else { "mark" }))
}
