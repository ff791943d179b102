//! `token-shadowed`: the scanner can never give a token, since others win on all that it matches.

use grammar_analysis::Terminal;
use grammar_render::run::shown;
use grammar_runtime::lexical::{Winner, shadowed};
use grammar_syntax::TextRange;

use super::Lexicon;
use super::spellings::{Origin, first_range};
use crate::diagnostics::Checker;
use crate::{Code, Diagnostic, MOST_DIAGNOSTICS, wording};

pub(super) fn check(checker: &mut Checker, lexicon: &Lexicon) {
    let Checker { model, grammar, .. } = *checker;
    let name =
        |owner: Option<Terminal>| owner.map_or("`%skip`".into(), |it| wording::symbol(grammar, it));
    let diagnostic = |range: TextRange, loser, witness: &str, winner| {
        let (owner, place, reason) = match winner {
            Winner::Literal(at) => {
                let owner = lexicon.literal_owners[at];
                (owner, owner.map(|it| first_range(model, it)), "is written out")
            }
            Winner::Pattern(at) => {
                (lexicon.pattern_owners[at], Some(lexicon.origins[at].range(model)), "comes first")
            }
        };
        let witness = shown(witness);
        let winner = name(owner);
        let message = format!(
            "{} never matches here: `{witness}`, for one, is read as {winner}, which {reason}",
            name(loser)
        );
        let related = place.map(|it| (it, format!("this also matches `{witness}`")));
        Diagnostic::new(Code::TokenShadowed, range, message).with_all_related(related)
    };
    let Ok(patterns) = lexicon.patterns() else { return };
    let found = shadowed(patterns, lexicon.literals(), MOST_DIAGNOSTICS);
    checker.report(found.iter().map(|it| {
        let origin = lexicon.origins[it.rule];
        let range =
            if let Origin::Declared(pattern) = origin { pattern.name } else { origin.range(model) };
        diagnostic(range, origin.owner(), &it.witness, it.winner)
    }));
    checker.report(lexicon.losers.iter().take(MOST_DIAGNOSTICS).filter_map(|(loser, text)| {
        let winner = Winner::Literal(lexicon.literals().binary_search(text).ok()?);
        Some(diagnostic(first_range(model, *loser), Some(*loser), text, winner))
    }));
}
