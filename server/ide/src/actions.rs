//! Code actions: the diagnostics' own fixes, the choice of parser, and the refactorings.

use grammar_analysis::{Cancel, Method, Outcome};
use grammar_refactor::{Action, ActionKind, Change};
use grammar_syntax::TextRange;

use crate::{Code, Diagnostic, Document, Edit, Settings, Subject, refactor};

/// Each of a generator's fixes is tried, so a wide selection gets those of a few diagnostics.
const MOST_CURED: usize = 4;

pub fn code_actions(
    document: &Document,
    range: TextRange,
    settings: &Settings,
    cancel: &Cancel,
) -> Outcome<Vec<Action>> {
    let all = document.diagnostics(settings, cancel)?;
    let here: Vec<_> = all.iter().filter(|it| it.range.intersect(range).is_some()).collect();
    let mut actions = match refactor::context(document, settings, cancel) {
        Some(context) => grammar_refactor::actions(context, &document.cures, range, &all)?,
        None => Vec::new(),
    };
    let mut quick_fixes = Vec::new();
    for &diagnostic in &here {
        let is_sure = matches!(
            diagnostic.code,
            Code::DuplicateAlternative | Code::UndefinedSymbol | Code::Syntax
        );
        for (index, fix) in diagnostic.fixes.iter().enumerate() {
            let action = quick_fix(fix.title.clone(), fix.edits.clone(), vec![diagnostic.clone()]);
            quick_fixes.push(Action { is_preferred: is_sure && index == 0, ..action });
        }
    }
    if let Some(verdict) = document.format().own_verdict() {
        for &diagnostic in here.iter().filter(|it| it.subject != Subject::Text).take(MOST_CURED) {
            for (index, fix) in verdict.fixes(document, diagnostic, cancel)?.into_iter().enumerate()
            {
                let action = quick_fix(fix.title, fix.edits, vec![diagnostic.clone()]);
                if !quick_fixes.iter().any(|known| known.change == action.change) {
                    quick_fixes.push(Action { is_preferred: index == 0, ..action });
                }
            }
        }
    }
    quick_fixes.extend(parser_choices(document, &here, settings));
    // The cures come ranked. Only a fix that is sure goes before them.
    let (sure, others): (Vec<_>, Vec<_>) = quick_fixes.into_iter().partition(|it| it.is_preferred);
    actions.splice(0..0, sure);
    actions.extend(others);
    // The sort is stable: quick fixes first, and in each kind what is disabled last.
    actions.sort_by_key(|action| {
        (action.kind != ActionKind::QuickFix, matches!(action.change, Change::Disabled(_)))
    });
    Ok(actions)
}

/// Computes a [`Change::Deferred`]. The inner error says why the change cannot be made.
pub fn resolve_action(
    document: &Document,
    key: &str,
    settings: &Settings,
    cancel: &Cancel,
) -> Outcome<Result<Vec<Edit>, String>> {
    match refactor::context(document, settings, cancel) {
        Some(context) => grammar_refactor::resolve(context, key),
        None => Ok(Err(refactor::NO_GRAMMAR.into())),
    }
}

fn quick_fix(title: String, edits: Vec<Edit>, diagnostics: Vec<Diagnostic>) -> Action {
    Action { diagnostics, ..Action::quick_fix(title, Change::Edits(edits)) }
}

/// A conflict for one parser is no fault in a grammar that is meant for the other.
fn parser_choices(document: &Document, here: &[&Diagnostic], settings: &Settings) -> Vec<Action> {
    let choices: [(Method, &[Code]); 2] = [
        (Method::LALR1, &[Code::LeftRecursion, Code::FirstFirst, Code::FirstFollow]),
        (Method::Ll1, &[Code::ShiftReduce, Code::ReduceReduce]),
    ];
    let offer = |(method, silenced): (Method, &[Code])| {
        let answered: Vec<_> =
            here.iter().filter(|it| silenced.contains(&it.code)).map(|&it| it.clone()).collect();
        if answered.is_empty() || document.methods(settings) == [method] {
            return None;
        }
        let edits = document.format().printing()?.choose_parser(document.parse(), method)?;
        Some(quick_fix(format!("Check as {} only", method.title()), edits, answered))
    };
    choices.into_iter().filter_map(offer).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::apply_edits;
    use crate::testing::with_cursor;

    fn after(text: &str, title: &str) -> Option<String> {
        let (document, offset) = with_cursor(text);
        let actions = code_actions(
            &document,
            TextRange::empty(offset),
            &Settings::default(),
            &Cancel::default(),
        );
        let Change::Edits(edits) =
            actions.unwrap().into_iter().find(|it| it.title == title)?.change
        else {
            return None;
        };
        Some(apply_edits(document.text(), &edits))
    }

    #[test]
    fn choosing_a_parser_writes_the_directive() {
        let lalr = after("// sums\r\nE -> E$0 + n | n\r\n", "Check as LALR(1) only");
        assert_eq!(lalr.unwrap(), "// sums\r\n%parser lalr1\r\nE -> E + n | n\r\n");
        let ll = after("%parser lr0 ll1\nS -> a S | $0ε\n", "Check as LL(1) only");
        assert_eq!(ll.unwrap(), "%parser ll1\nS -> a S | ε\n");
    }
}
