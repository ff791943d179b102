//! FIRST and FOLLOW at the end of the line on which each nonterminal's first rule starts.

use grammar_analysis::{Cancel, Outcome, TokenSet, unless_limited};
use grammar_syntax::{TextRange, TextSize};
use itertools::Itertools;

use crate::Document;

const MOST_TOKENS: usize = 6;

pub fn inlay_hints(
    document: &Document,
    within: TextRange,
    cancel: &Cancel,
) -> Outcome<Vec<(TextSize, String)>> {
    let Some(model) = document.written_model() else { return Ok(Vec::new()) };
    let Some(sets) = unless_limited(model.analysis().sets(cancel))? else { return Ok(Vec::new()) };
    let show = |tokens: &TokenSet, is_nullable: bool| {
        let written = tokens.listed().filter(|&it| !model.map.is_hole(it));
        let hidden = written.clone().count().saturating_sub(MOST_TOKENS);
        let rest = (hidden > 0).then(|| format!("… {hidden} more"));
        let mut words = vec!["{"];
        words.extend(written.take(MOST_TOKENS).map(|it| model.grammar().label(it)));
        words.extend(rest.as_deref());
        if is_nullable {
            words.push("ε");
        }
        words.push("}");
        words.join(" ")
    };
    // The instances of a template share one name, and an inline rule has no line of its own.
    let runs = model.map.rules.chunk_by(|left, right| left.name == right.name);
    let rules =
        runs.filter_map(|run| run.iter().exactly_one().ok().filter(|it| it.range != it.name));
    let first_rules = rules.filter(|it| {
        model.map.definition(it.head) == it.name && it.range.intersect(within).is_some()
    });
    let hints = first_rules.map(|rule| {
        let line = document.text()[rule.range].split(['\n', '\r']).next().unwrap_or_default();
        let first =
            show(sets.first(rule.head), model.analysis().usefulness().is_nullable(rule.head));
        (
            rule.range.start() + TextSize::of(line),
            format!("FIRST {first}  FOLLOW {}", show(sets.follow(rule.head), false)),
        )
    });
    Ok(hints.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_nonterminal_gets_its_sets_once() {
        let text = "S -> A b\nA -> a\n  | ε\nA -> c";
        let hints = inlay_hints(
            &crate::testing::document(text),
            TextRange::up_to(TextSize::of(text)),
            &Cancel::default(),
        );
        let expected =
            [(8, "FIRST { b a c }  FOLLOW { $ }"), (15, "FIRST { a c ε }  FOLLOW { b }")];
        assert_eq!(
            hints.unwrap(),
            expected.map(|(offset, label)| (TextSize::new(offset), label.to_owned()))
        );
    }
}
