//! What more tokens of lookahead make of the `first-first` and `first-follow` conflicts. For LL(1), a
//! note says when two or three would settle one. For LL(k), only those that k tokens leave remain.

use grammar_analysis::llk::{Conflict, Decision, Search};
use grammar_analysis::{Method, Outcome, Stopped};
use grammar_render::run::sentence;

use super::{Checker, Code, Diagnostic, MOST_DIAGNOSTICS, Subject};
use crate::wording;

/// The longest lookahead that a note suggests.
const MOST_SUGGESTED: usize = 3;

/// In steps of search, for one diagnostic and for all of a file's.
struct Budget {
    each: usize,
    all: usize,
}

/// A note is a courtesy, and must not slow down typing.
const FOR_NOTES: Budget = Budget { each: 50_000, all: 500_000 };
const FOR_VERDICTS: Budget = Budget { each: 4_000_000, all: 20_000_000 };
/// Once the budget for verdicts is spent, each further conflict still gets these steps.
const LEAST_STEPS: usize = 10_000;

/// Goes over the diagnostics from the index `first` on. `method` is the weakest LL that is checked.
pub(super) fn refine(checker: &mut Checker, method: Method, first: usize) -> Outcome<()> {
    let was_full = checker.found.len() > MOST_DIAGNOSTICS;
    let (mut used, mut passed) = (0, None);
    for mut diagnostic in checker.found.split_off(first) {
        let Some(k) = method.llk() else {
            let steps = FOR_NOTES.each.min(FOR_NOTES.all.saturating_sub(used));
            match decide(checker, &diagnostic, MOST_SUGGESTED, steps, &mut used) {
                Ok(Some(Decision::Settled { tokens: tokens @ 2.. })) => {
                    diagnostic.message += &format!(
                        "\nnote: {tokens} tokens of lookahead would settle it, as in LL({tokens})"
                    );
                }
                Err(Stopped::Cancelled) => return Err(Stopped::Cancelled),
                _ => {}
            }
            checker.found.push(diagnostic);
            continue;
        };
        let steps = FOR_VERDICTS.all.saturating_sub(used).clamp(LEAST_STEPS, FOR_VERDICTS.each);
        match decide(checker, &diagnostic, k, steps, &mut used) {
            Ok(None) => checker.found.push(diagnostic),
            Ok(Some(Decision::Settled { .. })) => {}
            Ok(Some(Decision::Conflict(conflict))) => {
                checker.found.push(reworded(checker, diagnostic, conflict))
            }
            Err(Stopped::Limit(limit)) => {
                let rule = diagnostic.rule.unwrap_or(checker.grammar.start());
                let rule = wording::symbol(checker.grammar, rule);
                let message = format!("{rule}: LL({k}) is not checked here: it would take {limit}");
                passed.get_or_insert(Diagnostic::new(Code::Limit, diagnostic.range, message));
            }
            Err(Stopped::Cancelled) => return Err(Stopped::Cancelled),
        }
    }
    checker.found.extend(passed);
    // The conflicts past the cap were never listed, so nothing is known about them.
    if was_full && checker.found.len() <= MOST_DIAGNOSTICS {
        let limit = grammar_analysis::Limit { unit: "LL(1) conflicts", most: MOST_DIAGNOSTICS };
        if checker.model.analysis().conflict_count(method, checker.cancel)? > 0 {
            return Err(Stopped::Limit(limit));
        }
    }
    Ok(())
}

/// `None` if the diagnostic is not about an LL(1) conflict.
fn decide(
    checker: &Checker,
    diagnostic: &Diagnostic,
    k: usize,
    steps: usize,
    used: &mut usize,
) -> Outcome<Option<Decision>> {
    let Subject::Ll1Conflict { productions, tokens } = &diagnostic.subject else { return Ok(None) };
    let mut search =
        Search::new(checker.model.analysis(), productions, checker.cancel).within(steps);
    // Its other alternatives may clash with each other too, which is a `first-first` conflict.
    if let (Code::FirstFollow, Some(&empty)) = (diagnostic.code, productions.last()) {
        search = search.against(empty).starting_with(tokens);
    }
    let decision = search.decide(k);
    *used += search.work();
    decision.map(Some)
}

fn reworded(checker: &Checker, mut diagnostic: Diagnostic, conflict: Conflict) -> Diagnostic {
    let (grammar, [first, second]) = (checker.grammar, conflict.productions);
    diagnostic.message = wording::headline(|room| {
        let rule = room.symbol(grammar, grammar.owner(grammar.head(first)));
        let [this, that] =
            [first, second].map(|it| room.quoted(&grammar.show_symbols(grammar.body(it))));
        let (k, lookahead) = (conflict.k, room.quoted(&sentence(grammar, &conflict.lookahead)));
        format!("{rule}: on {lookahead}, LL({k}) cannot choose between {this} and {that}")
    });
    if diagnostic.code == Code::FirstFirst {
        diagnostic.range = checker.focus(first);
        diagnostic.related.clear();
        diagnostic = diagnostic.with_related(checker.focus(second), "this fits the same tokens");
    }
    Diagnostic { llk_conflict: Some(conflict), ..diagnostic }
}

#[cfg(test)]
mod tests {
    use grammar_analysis::Cancel;
    use grammar_analysis::testing::random_grammar_text;

    use super::*;
    use crate::Settings;
    use crate::testing::{check_diagnostics, document};

    fn diagnostics(text: &str) -> Vec<Diagnostic> {
        document(text).diagnostics(&Settings::default(), &Cancel::default()).unwrap().to_vec()
    }

    #[test]
    fn a_note_names_the_least_lookahead_up_to_three() {
        let note = |rules: &str| {
            let message = &diagnostics(&format!("%parser ll1\n{rules}\n"))[0].message;
            ["2", "3"].into_iter().find(|it| message.contains(&format!("{it} tokens of lookahead")))
        };
        assert_eq!(note("S -> id = e | id ( )"), Some("2"));
        assert_eq!(note("S -> a A a a | b A b a\nA -> b | ε"), Some("2"));
        assert_eq!(note("S -> a b c | a b d"), Some("3"));
        assert_eq!(note("S -> a b c d | a b c e"), None);
        assert_eq!(note("S -> if S T | x\nT -> else S | ε"), None);
    }

    #[test]
    fn only_what_k_tokens_leave_is_reported() {
        check_diagnostics(
            "
%parser ll2
S -> a x | a b c | a b d | e f | e g
           ^^^^^ first-first: `S`: on `a b`, LL(2) cannot choose between `a b c` and `a b d`
                   ----- this fits the same tokens
",
        );
        assert_eq!(diagnostics("%parser ll2\nS -> a A a a | b A b a\nA -> b | ε\n"), []);
    }

    #[test]
    fn a_grammar_has_a_warning_exactly_if_it_is_no_member() {
        let mut random = fastrand::Rng::with_seed(15);
        for _ in 0..400 {
            let text = format!("%notation bnf\n%parser ll2\n{}", random_grammar_text(&mut random));
            let file = document(&text);
            let analysis = file.model().unwrap().analysis();
            let is_member = analysis.llk(2, &Cancel::default()).unwrap().is_member();
            let codes: Vec<_> = diagnostics(&text).iter().map(|it| it.code).collect();
            let has = |wanted: &[Code]| codes.iter().any(|code| wanted.contains(code));
            let has_conflict = has(&[Code::FirstFirst, Code::FirstFollow]);
            let has_cause = has(&[Code::LeftRecursion, Code::Cycle, Code::DuplicateAlternative]);
            assert!(if is_member { !has_conflict } else { has_conflict || has_cause }, "{text}");
        }
    }
}
