//! Small grammars and slow, plain references for tests.

mod language;
pub mod llk_reference;
mod random;
pub mod reference;

pub use language::language;
pub use random::{random_grammar_text, random_grammars, with_random_precedence};

use rustc_hash::FxHashMap;

use crate::{Associativity, Grammar, GrammarBuilder, Precedence, Symbol};

/// Reads lines of `A -> x y | ε | z %prec y` and `%left x y`, with spaces between all words.
pub fn grammar(text: &str) -> Grammar {
    let lines: Vec<Vec<&str>> = text.lines().map(|it| it.split_whitespace().collect()).collect();
    let (rules, directives): (Vec<_>, Vec<_>) =
        lines.iter().filter(|it| !it.is_empty()).partition(|it| !it[0].starts_with('%'));
    let mut builder = GrammarBuilder::default();
    let mut heads = FxHashMap::default();
    for rule in &rules {
        heads.entry(rule[0]).or_insert_with(|| builder.nonterminal(rule[0]));
    }
    let mut symbols: FxHashMap<_, Symbol> = heads.iter().map(|(&k, &v)| (k, v.into())).collect();
    let mut symbol = |builder: &mut GrammarBuilder, name| {
        *symbols.entry(name).or_insert_with(|| builder.terminal(name).into())
    };
    for (level, directive) in (1..).zip(&directives) {
        let associativity = match directive[0] {
            "%left" => Associativity::Left,
            "%right" => Associativity::Right,
            "%nonassoc" => Associativity::NonAssociative,
            _ => Associativity::Unspecified,
        };
        for name in &directive[1..] {
            if let Symbol::Terminal(terminal) = symbol(&mut builder, *name) {
                builder.set_precedence(terminal, Precedence { level, associativity });
            }
        }
    }
    for rule in &rules {
        for words in rule[2..].split(|&word| word == "|") {
            let names = words.iter().filter(|&&word| word != "ε" && word != "%prec");
            let mut body: Vec<_> = names.map(|name| symbol(&mut builder, *name)).collect();
            if words.contains(&"%prec") {
                let token = body.pop().and_then(Symbol::terminal);
                builder.production_with(heads[rule[0]], &body, token);
            } else {
                builder.production(heads[rule[0]], &body);
            }
        }
    }
    builder.finish(heads[rules[0][0]])
}
