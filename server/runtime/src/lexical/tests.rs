use fastrand::Rng;
use grammar_analysis::{Stopped, Terminal};
use itertools::Itertools;
use regex::Regex;

use super::*;

fn build(patterns: &[impl ToString]) -> Outcome<Automata> {
    let sources = patterns.iter().map(|it| Source::Regex(it.to_string())).collect_vec();
    let expressions = Expressions::read(&sources, &Cancel::default())?;
    let rules = (0..sources.len()).map(|it| expressions.root(it).unwrap()).collect_vec();
    Automata::new(&expressions, &rules, &Cancel::default())
}

fn random_pattern(random: &mut Rng, depth: usize) -> String {
    const ATOMS: [&str; 10] =
        ["a", "b", "é", "[ab]", "[^a]", ".", r"\p{Lu}", r"\d", "(?i:é)", "()"];
    let kind = if depth == 0 { 0 } else { random.usize(..6) };
    let suffix = ["*", "+", "?", "{2}", "{0,2}", "{2,}", "{1,3}", "{0}"][random.usize(..8)];
    let mut part = || random_pattern(random, depth - 1);
    match kind {
        1 | 2 => part() + &part(),
        3 => format!("({}|{})", part(), part()),
        4 | 5 => format!("({}){suffix}", part()),
        _ => ATOMS[random.usize(..ATOMS.len())].to_owned(),
    }
}

fn random_text(random: &mut Rng, longest: usize) -> String {
    (0..random.usize(..=longest))
        .map(|_| ['a', 'a', 'b', 'é', 'É', '7', '\n'][random.usize(..7)])
        .collect()
}

fn whole(pattern: &str) -> Regex {
    Regex::new(&format!("^(?:{pattern})$")).unwrap()
}

#[test]
fn automata_agree_with_the_regex_crate_and_hopcroft_with_moore() {
    let mut random = Rng::with_seed(1);
    for _ in 0..200 {
        let pattern = random_pattern(&mut random, 4);
        let (automata, regex) = (build(&[&pattern]).unwrap(), whole(&pattern));
        let samples = automata.minimal.samples(4);
        assert!(!samples.is_empty() && samples.iter().all(|it| regex.is_match(it)), "{pattern}");
        for text in (0..40).map(|_| random_text(&mut random, 5)) {
            for dfa in [automata.dfa(), &automata.minimal] {
                assert_eq!(
                    dfa.matched(&text).is_some(),
                    regex.is_match(&text),
                    "{pattern} on {text:?}"
                );
            }
        }
        assert!(
            partitions(automata.dfa()).rounds.last().unwrap().iter().eq(automata.groups.iter()),
            "{pattern}"
        );
    }
}

#[test]
fn a_difference_matches_what_only_the_first_pattern_does() {
    let (mut random, cancel) = (Rng::with_seed(3), &Cancel::default());
    for _ in 0..150 {
        let [kept, removed] = [(); 2].map(|()| random_pattern(&mut random, 3));
        let fragment = |name: &str, pattern: &str| Source::Fragment {
            name: name.into(),
            pattern: pattern.into(),
        };
        let sources =
            [Source::Regex("7{k - r}7".into()), fragment("k", &kept), fragment("r", &removed)];
        let expressions = Expressions::read(&sources, cancel).unwrap();
        let automata = expressions.root(0).map(|it| Automata::new(&expressions, &[it], cancel));
        let (automata, regexes) = (automata.map(Result::unwrap), [whole(&kept), whole(&removed)]);
        for text in (0..40).map(|_| random_text(&mut random, 3)) {
            let matched = automata.as_ref().and_then(|it| it.minimal.matched(&format!("7{text}7")));
            let expected = regexes[0].is_match(&text) && !regexes[1].is_match(&text);
            assert_eq!(matched.is_some(), expected, "{kept} - {removed} on {text:?}");
        }
    }
}

fn scan(patterns: &[impl ToString], text: &str) -> Vec<Token> {
    let (first, rest) = (build(&patterns[..1]).unwrap(), build(&patterns[1..]).unwrap());
    let terminals = (0..patterns.len()).map(|it| Some(Terminal::new(it))).collect_vec();
    let parts = [(&first.minimal, &terminals[..1]), (&rest.minimal, &terminals[1..])];
    Scanner { parts, skips_white_space: false }.scan(text, &Cancel::default()).unwrap()
}

#[test]
fn the_scanner_takes_the_longest_match_and_then_the_first() {
    let mut random = Rng::with_seed(2);
    for _ in 0..40 {
        let patterns = [(); 3].map(|()| random_pattern(&mut random, 3));
        let (regexes, text) =
            (patterns.each_ref().map(|it| whole(it)), random_text(&mut random, 50));
        let mut at = 0;
        for token in scan(&patterns, &text) {
            let rule = |end| {
                Some((regexes.iter().position(|it| it.is_match(text.get(at..end).unwrap()))?, end))
            };
            let longest =
                (at + 1..=text.len()).rev().filter(|&it| text.is_char_boundary(it)).find_map(rule);
            assert_eq!(token.known().map(|it| (it.index(), token.end as usize)), longest);
            assert_eq!(std::mem::replace(&mut at, token.end as usize), token.start as usize);
        }
        assert_eq!(at, text.len());
    }
}

#[test]
fn a_long_dead_end_is_walked_once() {
    assert_eq!(scan(&["a", "a*b"], &"a".repeat(50_000)).len(), 50_000);
}

#[test]
fn a_pattern_is_shadowed_only_if_it_wins_no_text() {
    let automata = build(&["[a-z]+", "if|in", "[01]", "[0-2]", "[a-z0-9]+"]).unwrap();
    let found = shadowed(&automata, &["0".to_owned(), "1".to_owned()], 9);
    let found = found.iter().map(|it| (it.rule, &*it.witness, it.winner)).collect_vec();
    assert_eq!(found, [(2, "0", Winner::Literal(0)), (1, "if", Winner::Pattern(0))]);
}

#[test]
fn huge_automata_meet_a_limit() {
    assert!(matches!(build(&["((a{1000}){1000}){1000}"]), Err(Stopped::Limit(_))));
}

#[test]
fn labels_can_be_read() {
    let label = |pattern| build(&[pattern]).unwrap().nfa.sets[0].label();
    let labels = ["a", " ", "[0-9_]", r#"[^"\\]"#, ".", "(?s).", "[ε]", "[+-]"].map(label);
    assert_eq!(labels, ["a", "␣", "[0-9_]", r#"[^"\\]"#, r"[^\n]", "any", "[ε]", r"[+\-]"]);
}
