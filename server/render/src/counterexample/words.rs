//! What is said about a counterexample.

use grammar_analysis::counterexample::{Choice, Counterexample, Derivation, Remedy, Verdict};
use grammar_analysis::lr::Action;
use grammar_analysis::{Grammar, LrMethod, Symbol, Terminal};
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::drawing::{marked, marked_leaves, within};
use crate::Text;

/// What leaves a related place on one line of a hover, beside the name of its file.
const EXCERPT_COLUMNS: usize = 30;
/// Of a lost sentence. JSON has all of it.
const MOST_LOST_TOKENS: usize = 60;

/// The next token, or for LL(k) the next few.
fn lookahead(grammar: &Grammar, example: &Counterexample) -> String {
    match &example.choice {
        Choice::Llk { conflict, .. } => crate::run::sentence(grammar, &conflict.lookahead),
        Choice::Lr { .. } | Choice::Ll1 { .. } => grammar.label(example.token()).to_owned(),
    }
}

/// Which conflict it is, and the verdict.
pub fn heading(grammar: &Grammar, example: &Counterexample) -> Text {
    let token = &*lookahead(grammar, example);
    match &example.choice {
        Choice::Lr { method, conflict, verdict } => {
            let kind = if conflict.shifts { "shift/reduce" } else { "reduce/reduce" };
            let title = method.title();
            let state = conflict.state.index();
            Text::from(format!("{title} {kind} conflict in state {state} on "))
                .code(token)
                .plain(format!(": {}", verdict.key()))
        }
        Choice::Ll1 { head, .. } | Choice::Llk { head, .. } => {
            let text = Text::from(format!("{} conflict in ", example.method().title()))
                .code(grammar.label(*head));
            let owner = grammar.owner(*head);
            let text =
                if owner == *head { text } else { text.plain(" in ").code(grammar.label(owner)) };
            text.plain(" on ").code(token)
        }
    }
}

/// What the parser does at the conflict in this derivation.
pub fn caption(grammar: &Grammar, example: &Counterexample, derivation: &Derivation) -> String {
    match (derivation.production(), &example.choice) {
        (Some(it), Choice::Lr { .. }) => format!("reduce {}", grammar.show_production(it)),
        (Some(it), Choice::Ll1 { .. } | Choice::Llk { .. }) => {
            format!("predict {}", grammar.show_production(it))
        }
        (None, _) if derivation.accepts() => "accept".to_owned(),
        (None, _) => format!("shift {}", grammar.label(example.token())),
    }
}

/// The parser's action at the conflict in this derivation.
pub(super) fn verb(example: &Counterexample, derivation: &Derivation) -> &'static str {
    match derivation.production() {
        Some(_) if example.method().is_ll() => "predict",
        Some(_) => "reduce",
        None if derivation.accepts() => "accept",
        None => "shift",
    }
}

/// The verdict in a few words, for a reader who has the example in view.
pub fn verdict_in_brief(example: &Counterexample) -> String {
    match example.verdict() {
        Some(Verdict::Ambiguous) => "Ambiguous".to_owned(),
        Some(Verdict::Merged { absent_from }) => {
            format!("Not a conflict in {}", absent_from.title())
        }
        Some(Verdict::Undecided { lookahead: Some(count) }) => {
            format!("Needs {count} tokens of lookahead")
        }
        Some(Verdict::Undecided { lookahead: None }) => "No ambiguity found".to_owned(),
        None => format!("{} cannot choose", example.method().title()),
    }
}

/// The sentence that an LR conflict loses. The search is bounded, so it is never called harmless.
pub fn cost(grammar: &Grammar, example: &Counterexample) -> Option<Text> {
    if example.verdict().is_none() || grammar.refuses_conflicts() {
        return None;
    }
    let Some(loss) = &example.lost else { return Some("Lost sentence: none found.".into()) };
    let mut tokens = loss.sentence.iter().map(|&it| grammar.label(it));
    let mut sentence = tokens.by_ref().take(MOST_LOST_TOKENS).join(" ");
    if tokens.next().is_some() {
        sentence += " …";
    }
    let text = Text::from("Lost sentence: ");
    let text = if sentence.is_empty() { text.plain("the empty one") } else { text.code(sentence) };
    let text = text.plain(" is rejected, because the parser ");
    let text = match loss.default {
        Action::Reduce(it) => text.plain("reduces ").code(grammar.show_production(it)),
        Action::Shift(_) | Action::Accept => {
            let token = loss.sentence.get(loss.point).copied().unwrap_or(Terminal::END);
            text.plain("shifts ").code(grammar.label(token))
        }
    };
    Some(text.plain(match loss.remedy {
        Remedy::Always | Remedy::Once => ".",
        Remedy::WithLaterChoices => ". It needs the other choice in a later conflict too.",
    }))
}

pub(super) fn marked_input(grammar: &Grammar, derivation: &Derivation) -> Option<String> {
    let input = derivation.input.as_ref()?;
    let symbols = input.tokens.iter().map(|&it| Symbol::from(it)).collect_vec();
    Some(marked(grammar, &symbols, input.point))
}

/// One short line: the verdict and the part of the example round the conflict.
pub fn summary(grammar: &Grammar, example: &Counterexample) -> String {
    let whole = excerpt(grammar, &example.derivations[0], EXCERPT_COLUMNS);
    // Where both stand on the line, each gets less of it.
    let shorter = |derivation| excerpt(grammar, derivation, EXCERPT_COLUMNS * 2 / 3);
    let [left, right] = example.derivations.each_ref().map(shorter);
    match example.verdict() {
        Some(Verdict::Ambiguous) => format!("ambiguous: `{whole}` has two parse trees"),
        Some(Verdict::Merged { absent_from }) => {
            let title = absent_from.title();
            format!("lalr-merge: {title} has no such conflict; it tells `{left}` from `{right}`")
        }
        Some(Verdict::Undecided { lookahead: Some(count) }) => {
            format!("undecided: {count} tokens would tell `{left}` from `{right}`")
        }
        Some(Verdict::Undecided { lookahead: None }) => format!("undecided: `{left}` or `{right}`"),
        None if left == right => format!("example: `{whole}` can go both ways"),
        None => format!("example: `{left}` or `{right}`"),
    }
}

/// As many leaves on both sides of the point as fit, and at least one on each.
pub(super) fn excerpt(grammar: &Grammar, derivation: &Derivation, columns: usize) -> String {
    let leaves = derivation.leaves();
    let lines =
        (1..=columns / 2).rev().map(|reach| within(grammar, &leaves, derivation.point, reach));
    let mut lines = lines.skip_while(|line| line.width() > columns);
    lines.next().unwrap_or_else(|| within(grammar, &leaves, derivation.point, 1))
}

/// What the verdict means for this conflict, in a few sentences.
pub fn reason(grammar: &Grammar, example: &Counterexample) -> Text {
    let token = &*lookahead(grammar, example);
    let first = &example.derivations[0];
    let text = match example.choice {
        Choice::Lr { verdict: Verdict::Ambiguous, .. } => Text::default()
            .plain("The grammar is ambiguous: ")
            .code(marked_leaves(grammar, first))
            .plain(" has two parse trees as ")
            .code(grammar.label(first.tree.symbol(first.tree.root())))
            .plain("."),
        Choice::Lr { verdict: Verdict::Merged { absent_from }, method, .. } => {
            merged(token, method, absent_from)
        }
        Choice::Lr { verdict: Verdict::Undecided { lookahead }, .. } => {
            let text = Text::from("Both derivations agree up to the conflict, and ").code(token);
            text.plain(" does not tell them apart. ").plain(match lookahead {
                Some(count) => format!("{count} tokens of lookahead would settle it."),
                None => "No input with two parses through this conflict was found; \
                         there may still be one."
                    .to_owned(),
            })
        }
        Choice::Ll1 { head, .. } | Choice::Llk { head, .. } => {
            let text = match &first.input {
                None => Text::from("With "),
                Some(input) if input.point == 0 => Text::from("At the start of the input, with "),
                Some(input) => {
                    let read = input.tokens[..input.point].iter().map(|&it| grammar.label(it));
                    Text::from("After ").code(read.format(" ").to_string()).plain(", with ")
                }
            };
            text.code(token).plain(" next, ").code(grammar.label(head)).plain(" can go both ways.")
        }
    };
    if example.derivations.iter().all(|it| it.obeys_precedence) {
        return text;
    }
    text.plain(
        " The declared precedence rules out a parse shown here, and no input was found that \
         avoids that: one of the actions may be a dead end.",
    )
}

fn merged(token: &str, method: LrMethod, absent_from: LrMethod) -> Text {
    let text = Text::from(format!("{} has no such conflict. ", absent_from.title()));
    match (method, absent_from) {
        (LrMethod::Lr0, LrMethod::Lalr1) => text
            .plain("LR(0) reduces without looking at the next token, so it reduces on ")
            .code(token)
            .plain(" even where that cannot follow."),
        (_, LrMethod::Lalr1) => text
            .plain("SLR(1) reduces on ")
            .code(token)
            .plain(" because it follows the rule somewhere in the grammar, though not here."),
        _ => text.plain(format!(
            "These two contexts lead to the same items, so {} merges them into one state, \
             and loses what told them apart.",
            method.title()
        )),
    }
}
