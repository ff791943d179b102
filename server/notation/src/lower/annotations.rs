//! `notation` for notes that their author did not mark as comments, and that became terminals.

use grammar_model::{Diagnostic, Edit, Severity};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, cover, is_word_char, name_value};
use itertools::Itertools;

use super::doubt::{doubt, each};
use super::names::Lowering;
use crate::parse::Reading;

/// A gap this wide sets what follows it in a column of its own.
const WIDE_GAP: &str = "    ";
/// What is done this often is a habit.
const HABIT: usize = 3;

/// The parts of an alternative that stand after a wide gap, if a mark leads them and they end
/// their line.
fn margin<'a>(text: &str, alternative: Element<'a>) -> Option<Vec<Element<'a>>> {
    let is_wide = |it: &Element| {
        let gap = it.text();
        it.kind == Whitespace
            && (gap.contains(WIDE_GAP) || gap.contains("\t\t"))
            && !gap.contains(['\n', '\r'])
    };
    let after_gap = alternative.children().skip_while(|it| !is_wide(it));
    let parts = after_gap.filter(|it| !it.kind.is_trivia()).collect_vec();
    let range = cover(parts.iter().map(|part| part.range))?;
    let rest = text[range.end().into()..].trim_start_matches([' ', '\t']);
    let is_margin = text[range].starts_with(['-', '(', '{', '[', ';', '%', '<', '*', '!'])
        && !text[range].contains(['\n', '\r', '"'])
        && (rest.is_empty() || rest.starts_with(['\n', '\r']));
    is_margin.then_some(parts)
}

/// `| f ( )      (not done yet)`, or the lookaheads of each alternative in braces.
pub(super) fn in_margin(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    let text = lowering.model.parse.text();
    let margins =
        rules.iter().flat_map(|rule| rule.all(Alternative)).filter_map(|it| margin(text, it));
    let margins = margins.filter_map(|parts| {
        let names = parts
            .iter()
            .flat_map(|part| part.tokens())
            .filter(|token| token.kind == Name)
            .collect_vec();
        let has_head =
            names.iter().any(|name| lowering.heads.contains_key(&name_value(name.text())));
        if has_head || names.is_empty() {
            return None;
        }
        Some((cover(parts.iter().map(|part| part.range))?, names))
    });
    let margins = margins.collect_vec();
    if margins.is_empty() {
        return None;
    }
    let in_margins = margins.iter().flat_map(|(_, names)| names).counts_by(|name| name.text());
    let written = lowering.model.map.occurrences.iter().map(|it| &text[it.range]);
    let in_all = written.filter(|word| in_margins.contains_key(word)).counts();
    // A word in small letters that the grammar has nowhere but in margins.
    let is_prose = |name: &&Element| {
        let word = name.text();
        word.starts_with(is_word_char)
            && word.contains(char::is_lowercase)
            && in_all.get(word) == in_margins.get(word)
    };
    let is_set = |range: TextRange| {
        text[range].strip_prefix('{').is_some_and(|it| it.starts_with(is_word_char))
    };
    let has_sets =
        margins.iter().filter(|(range, _)| is_set(*range) && text[*range].contains(',')).count()
            >= HABIT;
    let notes = margins.iter().filter(|(range, names)| {
        has_sets && is_set(*range) || names.iter().filter(is_prose).count() > 1
    });
    let places = notes.map(|(range, _)| *range).collect_vec();
    let message = "this stands in the margin, but is read as part of the alternative; a comment starts with `//`";
    let comments = each(&places, |place| Edit::insert(place.start(), "// "));
    Some(doubt(Severity::Warning, &places, message)?.with_fix("Turn into comments", comments))
}

/// `#push`, as some courses mark where a semantic routine runs. Unlike a preprocessor's `#if`, such
/// a mark also ends alternatives.
pub(super) fn action_symbols(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    let text = lowering.model.parse.text();
    if lowering.dialect.reading == Reading::Compact || !text.contains(['#', '@']) {
        return None;
    }
    let mut places = Vec::new();
    let mut ends_alternative = false;
    for alternative in rules.iter().flat_map(|rule| rule.all(Alternative)) {
        for (mark, name) in alternative.parts().tuple_windows() {
            let is_symbol = matches!(mark.text(), "#" | "@")
                && mark.range.end() == name.range.start()
                && text[..mark.range.start().into()].ends_with([' ', '\t'])
                && name.kind == Name
                && !lowering.heads.contains_key(name.text());
            if is_symbol {
                places.push(mark.range.cover(name.range));
                ends_alternative |= name.range.end() == alternative.range.end()
                    && mark.range.start() > alternative.range.start();
            }
        }
    }
    let is_habit =
        ends_alternative && places.iter().map(|&place| &text[place]).unique().count() >= HABIT;
    if !is_habit {
        return None;
    }
    let message = "this is read as two terminals; if it marks a semantic action, it is no part of the grammar";
    let comments = each(&places, |place| Edit::replace(place, format!("/* {} */", &text[place])));
    Some(doubt(Severity::Warning, &places, message)?.with_fix("Turn into comments", comments))
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn unmarked_notes_become_comments() {
        check_fix(
            "s -> a s\n   | b      (not done yet)\n",
            "Turn into",
            "s -> a s\n   | b      // (not done yet)\n",
        );
        check_fix(
            "s -> #one x s #two | y #three\n",
            "Turn into",
            "s -> /* #one */ x s /* #two */ | y /* #three */\n",
        );
    }

    #[test]
    fn columns_and_preprocessor_lines_are_left_alone() {
        check_only("notation", "s -> call     ( s )\n   | index    ( NUM )\n   | x        ;\n");
        check_only("notation", "s -> #if x s | #else s | #endif\n");
    }
}
