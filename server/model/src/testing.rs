//! Checks for tests: small source texts with the expected ranges marked under their lines.

use grammar_syntax::{TextRange, text_range};

use crate::{Diagnostic, apply_edits};

/// Finds a text's diagnostics.
pub type Diagnose = fn(&str) -> Vec<Diagnostic>;

/// `^^^ code: words` marks each diagnostic whose code starts with `code`, and `--- words` any
/// related information to check.
#[track_caller]
pub fn check_only(diagnostics: Diagnose, code: &str, marked: &str) {
    let mut text = String::new();
    let mut expected = Vec::new();
    let mut related = Vec::new();
    // The latest line of the text, which marks refer to.
    let mut line = "";
    let mut line_start = 0;
    for row in marked.lines() {
        let annotation = row.trim_start().split_once(' ');
        let Some((marks, words)) =
            annotation.filter(|(marks, _)| marks.trim_matches(['^', '-']).is_empty())
        else {
            line = row;
            line_start = text.len();
            text += &format!("{row}\n");
            continue;
        };
        let offset =
            |column| line_start + line.char_indices().nth(column).map_or(line.len(), |(at, _)| at);
        let column = row.len() - row.trim_start().len();
        let list = if marks.starts_with('^') { &mut expected } else { &mut related };
        list.push((text_range(offset(column), offset(column + marks.len())), words));
    }
    let mut found = diagnostics(&text);
    found.retain(|it| it.code.key().starts_with(code));
    let is_match = |it: &Diagnostic, &(range, words): &(TextRange, &str)| {
        let (code, words) = words.split_once(": ").unwrap_or((words, ""));
        it.range == range && it.code.key() == code && it.message.contains(words)
    };
    let all_match = found.len() == expected.len()
        && found.iter().zip(&expected).all(|(it, mark)| is_match(it, mark));
    assert!(all_match, "expected {expected:?}, found {found:#?}");
    for (range, words) in related {
        let is_there = found
            .iter()
            .flat_map(|it| &it.related)
            .any(|it| it.range == range && it.message.contains(words));
        assert!(is_there, "expected {words:?} at {range:?}, found {found:#?}");
    }
}

/// Applies the first of the diagnostics' own fixes whose title starts with `title`.
#[track_caller]
pub fn check_fix(diagnostics: Diagnose, before: &str, title: &str, after: &str) {
    let found = diagnostics(before);
    let fix = found.iter().flat_map(|it| &it.fixes).find(|fix| fix.title.starts_with(title));
    assert_eq!(
        apply_edits(before, &fix.unwrap_or_else(|| panic!("no such fix in {found:#?}")).edits),
        after
    );
}
