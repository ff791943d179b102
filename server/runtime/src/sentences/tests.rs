use grammar_analysis::testing::{grammar, language, random_grammars};
use grammar_analysis::{Cancel, Grammar, GrammarBuilder};
use itertools::Itertools;

use super::*;

fn first(grammar: &Grammar, count: usize, longest: Option<usize>) -> Sentences {
    shortest(grammar, grammar.start(), Wanted { count, longest, steps: STEPS }, &Cancel::default())
        .unwrap()
}

#[test]
fn sentences_are_those_of_the_enumerated_language() {
    for (seed, grammar) in (0..).zip(random_grammars(5, 300)) {
        let all = language(&grammar, 5).into_iter().sorted_by_key(Vec::len).collect_vec();
        for count in [1, 7, 200] {
            let found = first(&grammar, count, Some(5));
            assert_eq!(found.list, all[..count.min(all.len())], "{grammar:?}");
            assert_eq!(found.is_complete, all.len() < count);
        }
        let wanted = Wanted { count: 5, longest: Some(5), steps: STEPS };
        let drawn = random(&grammar, wanted, seed, &Cancel::default()).unwrap().list;
        assert!(drawn.iter().all(|it| all.contains(it)) && drawn.is_empty() == all.is_empty());
    }
}

#[test]
fn a_long_chain_is_linear_and_an_exponential_sentence_meets_a_limit() {
    let chain = (0..20_000).map(|it| format!("N{it} -> a N{}\n", it + 1)).join("");
    assert_eq!(first(&grammar(&chain), 2, None).list[0].len(), 20_001);
    let doubling = (0..80).map(|it| format!("N{it} -> N{0} N{0}\n", it + 1)).join("");
    assert!(first(&grammar(&doubling), 2, None).limit.is_some());
}

#[test]
fn no_token_follows_the_end_of_input() {
    let mut builder = GrammarBuilder::default();
    let (list, a, b) = (builder.nonterminal("list"), builder.terminal("a"), builder.terminal("b"));
    builder.production(list, &[]);
    builder.production(list, &[list.into(), a.into(), Terminal::END.into()]);
    builder.production(list, &[list.into(), b.into()]);
    let found = first(&builder.finish(list), 9, Some(2)).list;
    assert_eq!(found, [vec![], vec![a], vec![b], vec![b, a], vec![b, b]]);
}
