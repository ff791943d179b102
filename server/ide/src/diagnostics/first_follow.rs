//! `first-follow`: a rule can be empty, and a token that can start it can also follow it.

use grammar_analysis::{
    FollowStep, Grammar, Nonterminal, Outcome, Production, Sets, Symbol, Terminal, TokenSet,
};
use grammar_syntax::TextRange;
use indexmap::IndexMap;
use itertools::Itertools;

use super::first_first::{MOST_PLACES, short_list};
use super::{Checker, Code, Diagnostic, Subject};
use crate::wording;

/// Finding a reason is a search of the grammar, so only the tokens that a message names get one.
const MOST_REASONS: usize = 8;
/// A longer reason keeps only the clauses at its two ends.
const MOST_CLAUSES: usize = 5;
const CLAUSES_AT_EACH_END: usize = 2;

pub(super) fn check(checker: &mut Checker) -> Outcome<()> {
    let analysis = checker.model.analysis();
    let sets = analysis.sets(checker.cancel)?;
    for (head, _) in
        analysis.ll1(checker.cancel)?.contested().iter().take(super::MOST_DIAGNOSTICS + 1)
    {
        checker.cancel.check()?;
        let diagnostic = in_rule(checker, sets, *head);
        checker.report(diagnostic);
    }
    Ok(())
}

fn in_rule(checker: &Checker, sets: &Sets, head: Nonterminal) -> Option<Diagnostic> {
    let grammar = checker.grammar;
    let usefulness = checker.model.analysis().usefulness();
    let first = |production| sets.first_of(usefulness, grammar.body(production));
    let mut rivals = checker.unblamed(head);
    let last_nullable = rivals.iter().rposition(|&it| usefulness.all_nullable(grammar.body(it)))?;
    let empty = rivals.remove(last_nullable);
    // Tokens that start the empty alternative as well are a `first-first` conflict.
    let following = sets.follow(head).difference(&first(empty));
    let mut tokens = TokenSet::new();
    for &rival in &rivals {
        tokens.union_with(&first(rival).intersection(&following));
    }
    let reasons = reasons(checker, sets, head, &tokens)?;
    rivals.retain(|&it| first(it).intersects(&tokens));
    let &primary = rivals.first()?;

    let is_loop = grammar.is_helper(head) && grammar.body(primary).last() == Some(&head.into());
    let message = wording::headline(|room| {
        let part = room.symbol(grammar, head);
        let listed = room.tokens(grammar, &tokens, "or");
        let choice = if is_loop {
            format!("{part} goes on or stops")
        } else if grammar.is_helper(head) {
            format!("{part} matches it or is empty")
        } else {
            "the rule matches it or is empty".to_owned()
        };
        let rule = room.symbol(grammar, grammar.owner(head));
        let count = wording::conflicts(tokens.len());
        format!("{rule}: on {listed}, LL(1) cannot tell whether {choice} {count}")
    });
    let range = if grammar.is_helper(head) {
        checker.model.map.definition(head)
    } else {
        checker.focus(primary)
    };
    let emptiness = if grammar.body(empty).is_empty() { "is" } else { "can be" };
    let empty_place = checker.focus(empty);
    let empty_note = (empty_place != range)
        .then(|| (empty_place, format!("this alternative {emptiness} empty")));
    let why = reasons.into_iter().map(|((place, because), tokens)| {
        let tokens = short_list(grammar, &tokens, "and");
        (place, format!("{tokens} can follow {}{because}", wording::symbol(grammar, head)))
    });
    let others = rivals[1..].iter().map(|&it: &Production| {
        let shared = short_list(grammar, &first(it).intersection(&tokens), "or");
        (checker.focus(it), format!("this can start with {shared} too"))
    });
    let related = empty_note.into_iter().chain(why).chain(others);
    let diagnostic = Diagnostic::new(Code::FirstFollow, range, message)
        .with_all_related(related.take(MOST_PLACES));
    // Those who read the subject look for the empty alternative at the end.
    rivals.push(empty);
    Some(
        diagnostic.about(grammar.owner(head), Subject::Ll1Conflict { productions: rivals, tokens }),
    )
}

/// Why the tokens can follow `head`, grouped by the place and the words that say so. `None` if
/// left recursion is the only cause, since that has its own diagnostic.
fn reasons(
    checker: &Checker,
    sets: &Sets,
    head: Nonterminal,
    tokens: &TokenSet,
) -> Option<IndexMap<(TextRange, String), TokenSet>> {
    let grammar = checker.grammar;
    let usefulness = checker.model.analysis().usefulness();
    let mut reasons = IndexMap::<_, TokenSet>::new();
    let mut has_own_cause = false;
    for token in tokens.listed().take(MOST_REASONS) {
        let steps = sets.why_follows(grammar, usefulness, head, token);
        let Some(&FollowStep::Before(item, index)) = steps.last() else { continue };
        let leading = usefulness.leading(grammar.body(item.production));
        let is_echo = checker.left_recursive.contains(&item.production) && index < leading.len();
        has_own_cause |= !is_echo;
        let body = checker.model.map.body(item.production);
        let place = match (body.get(item.dot as usize), body.get(index)) {
            (Some(followed), Some(&follower)) => followed.cover(follower),
            _ => checker.focus(item.production),
        };
        reasons.entry((place, reason(grammar, head, token, &steps))).or_default().insert(token);
    }
    has_own_cause.then_some(reasons)
}

/// The rest of "`x` can follow `head`…", to be shown at the last step.
fn reason(grammar: &Grammar, head: Nonterminal, token: Terminal, steps: &[FollowStep]) -> String {
    let mut clauses = Vec::new();
    let mut inner = head;
    for &step in steps {
        match step {
            FollowStep::Ends(item) => {
                let outer = grammar.head(item.production);
                clauses.push(format!(
                    "{} ends {}",
                    wording::symbol(grammar, inner),
                    wording::symbol(grammar, outer)
                ));
                inner = outer;
            }
            FollowStep::Before(item, index) => match grammar.body(item.production)[index] {
                next if next == head.into() && steps.len() > 1 => {
                    clauses.push("follows it here".into())
                }
                next if next == Symbol::from(token) && steps.len() == 1 => return " here".into(),
                next if next == Symbol::from(token) => clauses
                    .push(format!("{} is followed by it here", wording::symbol(grammar, inner))),
                next => clauses.push(format!(
                    "{} can start with it and follows {} here",
                    wording::symbol(grammar, next),
                    wording::symbol(grammar, inner)
                )),
            },
        }
    }
    if clauses.len() > MOST_CLAUSES {
        clauses.splice(CLAUSES_AT_EACH_END..clauses.len() - CLAUSES_AT_EACH_END, ["…".to_owned()]);
    }
    let last = clauses.pop().unwrap_or_default();
    let conjunction = if clauses.is_empty() { "" } else { " and " };
    format!(", because {}{conjunction}{last}", clauses.iter().join(", "))
}

#[cfg(test)]
mod tests {
    use crate::testing::check_diagnostics;

    #[test]
    fn dangling_else() {
        check_diagnostics(
            "
%parser ll1
stmt -> if expr then stmt tail | other
                     --------- `else` can follow `tail`, because `tail` ends `stmt` and follows it here
tail -> else stmt | ε
        ^^^^^^^^^ first-follow: `tail`: on `else`, LL(1) cannot tell whether the rule matches it or is empty (1 conflict)
                    - this alternative is empty
",
        );
    }

    #[test]
    fn points_at_the_users_own_loop() {
        check_diagnostics(
            r#"
%parser ll1
list -> item ("," item)* ","
             ^^^^^^^^^^^ first-follow: `list`: on `,`, LL(1) cannot tell whether `("," item)*` goes on or stops
             --------------- `,` can follow `("," item)*` here
"#,
        );
    }
}
