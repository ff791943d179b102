//! Renames a nonterminal, a named token or a fragment. The edited text is read again, and must
//! give the same grammar but for the name.

use grammar_analysis::{Grammar, Symbol, Terminal};
use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::ast::Element;
use grammar_syntax::{Reading, TextRange, TextSize, fold, is_name, name_value, yacc};

use crate::navigation::{fragment_references, references};
use crate::wording::quoted;
use crate::{Document, Edit, Model, apply_edits, edit};

fn kind_at(document: &Document, range: TextRange) -> Option<SyntaxKind> {
    Some(document.parse().syntax().token_at_offset(range.start()).right_biased()?.kind())
}

/// A name without its angle brackets.
fn inner(text: &str, range: TextRange) -> TextRange {
    let mut chars = text[range].chars();
    match (chars.next(), chars.next_back()) {
        (Some(open), Some(close)) if fold(open) == '<' => {
            TextRange::new(range.start() + TextSize::of(open), range.end() - TextSize::of(close))
        }
        _ => range,
    }
}

/// The text to edit, `None` where there is no symbol, or why this one cannot be renamed.
pub fn prepare(document: &Document, offset: TextSize) -> Result<Option<TextRange>, String> {
    let found =
        references(document, offset).into_iter().rfind(|it| it.range.contains_inclusive(offset));
    let (Some(model), Some(reference)) = (document.model(), found) else { return Ok(None) };
    if !matches!(kind_at(document, reference.range), Some(Name | Pattern)) {
        return Err("a literal is the text that it matches, so it has no name to change".into());
    }
    let symbol = model.map.occurrence_at(offset).map(|it| it.symbol);
    let written = &document.text()[reference.range];
    if symbol
        .is_some_and(|it| it.terminal().is_some() && it.terminal() == model.grammar().error_token())
        || written == "YYEOF"
    {
        return Err(format!("{} is Yacc's own token", quoted(written)));
    }
    Ok(Some(inner(document.text(), reference.range)))
}

pub fn rename(document: &Document, offset: TextSize, new_name: &str) -> Result<Vec<Edit>, String> {
    let (Some(range), Some(model)) = (prepare(document, offset)?, document.model()) else {
        return Err("there is no name here".into());
    };
    let (text, reading) = (document.text(), document.parse().reading());
    let new_name = new_name.trim();
    let new_name =
        new_name.strip_prefix('<').and_then(|it| it.strip_suffix('>')).unwrap_or(new_name);
    let Some(symbol) = model.map.occurrence_at(offset).map(|it| it.symbol) else {
        return rename_fragment(document, model, offset, new_name);
    };
    let is_valid = match reading {
        Reading::Yacc => {
            is_yacc_name(new_name) && !matches!(new_name, "error" | "YYEOF" | "YYerror" | "YYUNDEF")
        }
        _ => new_name.split(' ').all(is_name),
    };
    if !is_valid {
        return Err(format!("{} is not a valid name", quoted(new_name)));
    }
    let is_clash = |it: &crate::Occurrence| {
        it.symbol != symbol
            && (name_value(&text[it.range]) == name_value(new_name)
                || reading != Reading::Yacc && model.grammar().name(it.symbol) == new_name)
    };
    if model.map.occurrences.iter().any(is_clash) {
        return Err(format!("{} is already a symbol of this grammar", quoted(new_name)));
    }

    let needs_angles =
        new_name.contains(' ') && !document.parse().dialect().is_some_and(|it| it.spaced_names);
    let name_tokens = document.parse().root().tokens().filter(|it| it.kind == Name);
    let names = name_tokens.filter_map(|it| {
        model
            .map
            .occurrence_at(it.range.start())
            .filter(|found| found.range == it.range && found.symbol == symbol)
    });
    let mut edits: Vec<_> = names
        .map(|it| match inner(text, it.range) {
            bare if bare == it.range && needs_angles => {
                Edit::replace(bare, format!("<{new_name}>"))
            }
            range => Edit::replace(range, new_name),
        })
        .collect();
    if reading == Reading::Yacc {
        edits.extend(named_references(document, &text[range], new_name)?);
    }
    let keeps_grammar = |edits: &[Edit]| {
        let after = Document::new(apply_edits(text, edits), document.parse().file_kind());
        after.parse().errors().len() <= document.parse().errors().len()
            && after.model().is_some_and(|it| has_same_shape(model.grammar(), it.grammar()))
    };
    if !keeps_grammar(&edits) && reading == Reading::Compact {
        edits.splice(0..0, edit::set_directive(document.parse(), "%notation", reading.key()));
    }
    if !keeps_grammar(&edits) {
        return Err(format!(
            "with the name {}, the file would be read as another grammar",
            quoted(new_name)
        ));
    }
    Ok(edits)
}

fn rename_fragment(
    document: &Document,
    model: &Model,
    offset: TextSize,
    new_name: &str,
) -> Result<Vec<Edit>, String> {
    if !is_name(new_name) || new_name.starts_with(char::is_numeric) {
        return Err(format!("{} is not a valid name", quoted(new_name)));
    }
    if model.options.patterns.iter().any(|it| &document.text()[it.name] == new_name) {
        return Err(format!("{} already names a pattern", quoted(new_name)));
    }
    Ok(fragment_references(document, model, offset)
        .iter()
        .map(|it| Edit::replace(it.range, new_name))
        .collect())
}

fn is_yacc_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_' || c == '.')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c))
}

fn has_same_shape(before: &Grammar, after: &Grammar) -> bool {
    let shape = |grammar: &Grammar, production| {
        (grammar.head(production), grammar.body(production).to_vec())
    };
    let precedence = |grammar: &Grammar| {
        grammar.terminals().map(|it: Terminal| grammar.precedence(it)).collect::<Vec<_>>()
    };
    Symbol::from(before.start()) == after.start().into()
        && precedence(before) == precedence(after)
        && before
            .productions()
            .map(|it| shape(before, it))
            .eq(after.productions().map(|it| shape(after, it)))
}

/// `$expr`, `@expr` and `$[expr]` in the actions of alternatives where they mean this symbol.
fn named_references(document: &Document, old: &str, new: &str) -> Result<Vec<Edit>, String> {
    let mut edits = Vec::new();
    for rule in document.parse().root().all(Rule) {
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
    let sigils = yacc::code_spans(code).into_iter().flat_map(|span| {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::with_cursor;

    fn renamed(text: &str, new_name: &str) -> Result<String, String> {
        let (document, offset) = with_cursor(text);
        rename(&document, offset, new_name).map(|edits| apply_edits(document.text(), &edits))
    }

    #[test]
    fn comments_and_literals_are_left_alone() {
        assert_eq!(
            renamed("%start a\n$0a -> a 'a' | b // a", "list").unwrap(),
            "%start list\nlist -> list 'a' | b // a"
        );
        assert_eq!(
            renamed("<s> ::= <$0t>\n<t> ::= x", "my term").unwrap(),
            "<s> ::= <my term>\n<my term> ::= x"
        );
    }

    #[test]
    fn yacc_declarations_and_named_references_follow() {
        assert_eq!(
            renamed("%type <n> e\n%%\n$0e: e[l] '+' { $e = $l + @e.x + $ex; f(\"$e\"); };\ns: e[v] { $v; } | e { $<n>e; $[e]; };", "a.b").unwrap(),
            "%type <n> a.b\n%%\na.b: a.b[l] '+' { $[a.b] = $l + @[a.b].x + $ex; f(\"$e\"); };\ns: a.b[v] { $v; } | a.b { $<n>[a.b]; $[a.b]; };"
        );
        assert_eq!(
            renamed("%left $0M\n%%\ne: '-' e %prec M | ;", "NEG").unwrap(),
            "%left NEG\n%%\ne: '-' e %prec NEG | ;"
        );
    }

    #[test]
    fn a_clash_or_a_changed_meaning_is_refused() {
        assert!(renamed("$0s -> t x\nt -> y", "x").unwrap_err().contains("already a symbol"));
        assert!(renamed("s -> $0x | y", "eps").unwrap_err().contains("another grammar"));
        assert!(renamed("$0s -> x", "a|b").unwrap_err().contains("not a valid name"));
        assert!(renamed("s -> $0+", "plus").unwrap_err().contains("literal"));
    }

    #[test]
    fn a_long_name_pins_the_compact_reading() {
        assert_eq!(renamed("$0S->aSb|c", "Top").unwrap(), "%notation compact\nTop->aTopb|c");
    }
}
