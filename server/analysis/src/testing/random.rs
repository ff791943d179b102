use fastrand::Rng;
use itertools::Itertools;

use crate::Grammar;

const HEADS: [&str; 6] = ["S", "A", "B", "C", "D", "F"];
const TOKENS: [&str; 5] = ["a", "b", "c", "d", "f"];

/// Text for [`super::grammar`], with ε, cycles and useless rules left to chance.
pub fn random_grammar_text(random: &mut Rng) -> String {
    let heads = &HEADS[..random.usize(1..=HEADS.len())];
    let tokens = &TOKENS[..random.usize(1..=TOKENS.len())];
    let token_share = random.f32() * 0.4 + 0.35;
    let alternative = |random: &mut Rng| {
        let length = [0, 1, 1, 2, 2, 2, 3, 3, 4][random.usize(..9)];
        let mut words = (0..length).map(|_| {
            let names = if random.f32() < token_share { tokens } else { heads };
            names[random.usize(..names.len())]
        });
        if length == 0 { "ε".to_owned() } else { words.join(" ") }
    };
    let rule = |head| {
        let alternatives = (0..random.usize(1..=3)).map(|_| alternative(random)).join(" | ");
        format!("{head} -> {alternatives}\n")
    };
    heads.iter().map(rule).collect()
}

/// Adds precedence declarations, and `%prec` to some alternatives.
pub fn with_random_precedence(text: &str, random: &mut Rng) -> String {
    let mut tokens = TOKENS.to_vec();
    random.shuffle(&mut tokens);
    tokens.truncate(random.usize(1..=TOKENS.len()));
    let mut result = String::new();
    for level in tokens.chunks(random.usize(1..=2)) {
        let directive = ["%left", "%right", "%nonassoc", "%precedence"][random.usize(..4)];
        result += &format!("{directive} {}\n", level.join(" "));
    }
    for line in text.lines() {
        let mut alternatives = line.split(" | ").map(|alternative| match random.usize(..6) {
            0 => format!("{alternative} %prec {}", tokens[random.usize(..tokens.len())]),
            _ => alternative.to_owned(),
        });
        result += &format!("{}\n", alternatives.join(" | "));
    }
    result
}

pub fn random_grammars(seed: u64, count: usize) -> impl Iterator<Item = Grammar> {
    let mut random = Rng::with_seed(seed);
    (0..count).map(move |_| super::grammar(&random_grammar_text(&mut random)))
}
