//! Which names Bison takes, and where actions use them.

use grammar_model::Edit;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange, TextSize};

use super::parse::code_spans;

pub(super) fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_' || c == '.')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c))
}

/// `$expr`, `@expr` and `$[expr]` in the actions of alternatives where they mean this symbol.
pub(super) fn named_references(parse: &Parse, old: &str, new: &str) -> Result<Vec<Edit>, String> {
    let mut edits = Vec::new();
    for rule in parse.root().all(Rule) {
        let head: Vec<_> = rule.parts().take_while(|it| it.kind != Sign).collect();
        for alternative in rule.all(Alternative) {
            let parts: Vec<_> = head.iter().copied().chain(alternative.parts()).collect();
            let has_label = |name: &str| {
                parts.iter().any(|it| {
                    it.kind == Reference && it.text().trim_matches(['[', ']', ' ']) == name
                })
            };
            // A label hides the name of the symbol that it is on.
            let is_visible = parts.iter().enumerate().any(|(index, it)| {
                it.kind == Name
                    && it.text() == old
                    && parts.get(index + 1).is_none_or(|it| it.kind != Reference)
            });
            if !is_visible {
                continue;
            }
            let actions = || alternative.all(Action);
            if has_label(new)
                && actions()
                    .any(|it| !places_in(it, old).is_empty() || !places_in(it, new).is_empty())
            {
                return Err(format!(
                    "an alternative already has the label `[{new}]`, which its action would confuse with this name"
                ));
            }
            for (range, is_bracketed) in actions().flat_map(|it| places_in(it, old)) {
                let needs_brackets = !is_bracketed && new.contains(['.', '-']);
                edits.push(Edit::replace(
                    range,
                    if needs_brackets { format!("[{new}]") } else { new.to_owned() },
                ));
            }
        }
    }
    Ok(edits)
}

/// Where an action refers to `name`, and whether it does so in brackets.
fn places_in(action: Element, name: &str) -> Vec<(TextRange, bool)> {
    let code = action.text();
    let sigils = code_spans(code).into_iter().flat_map(|span| {
        code[span.clone()].match_indices(['$', '@']).map(move |(at, _)| span.start + at + 1)
    });
    let place = |after_sigil: usize| {
        let rest = &code[after_sigil..];
        let rest = rest
            .strip_prefix('<')
            .map_or(Some(rest), |_| Some(rest[rest.find('>')?..].trim_start_matches('>')))?;
        let (rest, is_bracketed) = rest.strip_prefix('[').map_or((rest, false), |it| (it, true));
        let after = rest.strip_prefix(name)?;
        let is_whole = if is_bracketed {
            after.starts_with(']')
        } else {
            !after.starts_with(|c: char| c.is_alphanumeric() || c == '_')
        };
        let start = action.range.start() + TextSize::new((code.len() - rest.len()) as u32);
        is_whole.then(|| (TextRange::at(start, TextSize::of(name)), is_bracketed))
    };
    sigils.filter_map(place).collect()
}
