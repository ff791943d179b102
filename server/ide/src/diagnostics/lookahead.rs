//! What more tokens of lookahead make of the `first-first` and `first-follow` conflicts. For LL(1), a
//! note says when two or three would settle one. For LL(k), only those that k tokens leave remain.

use grammar_analysis::llk::{Conflict, Decision, Search};
use grammar_analysis::{Limit, Method, Outcome, Stopped, Work, unless_limited};
use grammar_render::run::sentence;

use super::{Checker, Code, Diagnostic, MOST_DIAGNOSTICS, Subject};
use crate::wording;

/// The longest lookahead that a note suggests.
const MOST_SUGGESTED: usize = 3;

/// For all of a file's notes, and for one. A note is a courtesy, and must not slow down typing: a
/// warning whose search runs out just has none.
const ALL_NOTES: Limit = Limit { unit: "steps for notes on lookahead", most: 500_000 };
const STEPS_FOR_NOTE: usize = 50_000;

/// For all of a file's LL(k) verdicts, and for one. Past them, a `limit` diagnostic says so.
const ALL_VERDICTS: Limit = Limit { unit: "steps for LL(k) verdicts", most: 20_000_000 };
const STEPS_FOR_VERDICT: usize = 4_000_000;
/// Once the file's steps are spent, each further conflict still gets these.
const LEAST_STEPS_FOR_VERDICT: usize = 10_000;

/// Goes over the diagnostics from the index `first` on. `method` is the weakest LL that is checked.
pub(super) fn refine(checker: &mut Checker, method: Method, first: usize) -> Outcome<()> {
    let Some(k) = method.llk() else { return add_notes(checker, first) };
    let was_full = checker.found.len() > MOST_DIAGNOSTICS;
    keep_unsettled(checker, k, first)?;
    // The conflicts past the cap were never listed, so nothing is known about them.
    if was_full
        && checker.found.len() <= MOST_DIAGNOSTICS
        && checker.model.analysis().conflict_count(method, checker.cancel)? > 0
    {
        return Err(Stopped::Limit(Limit { unit: "LL(1) conflicts", most: MOST_DIAGNOSTICS }));
    }
    Ok(())
}

fn add_notes(checker: &mut Checker, first: usize) -> Outcome<()> {
    let mut work = Work::new(ALL_NOTES, checker.cancel);
    for mut diagnostic in checker.found.split_off(first) {
        let left = ALL_NOTES.most.saturating_sub(work.used());
        let steps = left.min(STEPS_FOR_NOTE);
        let decision = decide(checker, &diagnostic, MOST_SUGGESTED, steps, &mut work);
        if let Some(Decision::Settled { tokens: k @ 2.. }) = unless_limited(decision)?.flatten() {
            diagnostic.message +=
                &format!("\nnote: {k} tokens of lookahead would settle it, as in LL({k})");
        }
        checker.found.push(diagnostic);
    }
    Ok(())
}

/// Drops the conflicts that `k` tokens settle. Those that are past a limit go too, and the first of
/// them gets a diagnostic that says so.
fn keep_unsettled(checker: &mut Checker, k: usize, first: usize) -> Outcome<()> {
    let mut work = Work::new(ALL_VERDICTS, checker.cancel);
    let mut not_checked = None;
    for diagnostic in checker.found.split_off(first) {
        let left = ALL_VERDICTS.most.saturating_sub(work.used());
        let steps = left.clamp(LEAST_STEPS_FOR_VERDICT, STEPS_FOR_VERDICT);
        match decide(checker, &diagnostic, k, steps, &mut work) {
            Ok(None) => checker.found.push(diagnostic),
            Ok(Some(Decision::Settled { .. })) => {}
            Ok(Some(Decision::Conflict(conflict))) => {
                checker.found.push(reworded(checker, diagnostic, conflict))
            }
            Err(Stopped::Limit(limit)) => {
                let rule = diagnostic.rule.unwrap_or(checker.grammar.start());
                let rule = wording::symbol(checker.grammar, rule);
                let message = format!("{rule}: LL({k}) is not checked here: it would take {limit}");
                not_checked.get_or_insert(Diagnostic::new(Code::Limit, diagnostic.range, message));
            }
            Err(Stopped::Cancelled) => return Err(Stopped::Cancelled),
        }
    }
    checker.found.extend(not_checked);
    Ok(())
}

/// Searches for at most `steps`, and adds those that it took to `work`. `None` if the diagnostic is
/// not about an LL(1) conflict.
fn decide(
    checker: &Checker,
    diagnostic: &Diagnostic,
    k: usize,
    steps: usize,
    work: &mut Work,
) -> Outcome<Option<Decision>> {
    let Subject::Ll1Conflict { productions, tokens } = &diagnostic.subject else { return Ok(None) };
    let mut search =
        Search::new(checker.model.analysis(), productions, checker.cancel).within(steps);
    // Its other alternatives may clash with each other too, which is a `first-first` conflict.
    if let (Code::FirstFollow, Some(&empty)) = (diagnostic.code, productions.last()) {
        search = search.against(empty).starting_with(tokens);
    }
    let decision = search.decide(k);
    work.add(search.work());
    decision.map(Some)
}

fn reworded(checker: &Checker, mut diagnostic: Diagnostic, conflict: Conflict) -> Diagnostic {
    let grammar = checker.grammar;
    let [first, second] = conflict.productions;
    diagnostic.message = wording::headline(|room| {
        let rule = room.symbol(grammar, grammar.owner(grammar.head(first)));
        let [this, that] =
            [first, second].map(|it| room.quoted(&grammar.show_symbols(grammar.body(it))));
        let lookahead = room.quoted(&sentence(grammar, &conflict.lookahead));
        let k = conflict.k;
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
