//! Renames a nonterminal, a token, a lexical rule or a fragment. The edited text is read again, and must
//! give the same grammar but for the name.

use grammar_analysis::{Grammar, Symbol, Terminal};
pub use grammar_seam::Renamed;
use grammar_seam::Renaming;
use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::{TextRange, TextSize, is_name, name_value, text_range};

use crate::action_values::label_places;
use crate::navigation::{fragment_references, references};
use crate::wording::quoted;
use crate::{Document, Edit, Model, Occurrence, by_name};

fn kind_at(document: &Document, range: TextRange) -> Option<SyntaxKind> {
    Some(document.parse().syntax().token_at_offset(range.start()).right_biased()?.kind())
}

/// A name without its brackets or its font.
fn inner(document: &Document, range: TextRange) -> TextRange {
    let bare = document.format().bare_name(&document.text()[range]);
    text_range(bare.start, bare.end) + range.start()
}

/// The text to edit, `None` where there is no symbol, or why this one cannot be renamed.
pub fn prepare(document: &Document, offset: TextSize) -> Result<Option<TextRange>, String> {
    if let Some(names) = by_name::names(document) {
        return by_name::rename::prepare(names, offset);
    }
    let found =
        references(document, offset).into_iter().rfind(|it| it.range.contains_inclusive(offset));
    let Some(reference) = found else { return Ok(None) };
    let kind = kind_at(document, reference.range);
    if matches!(kind, Some(Reference | Action)) {
        return Ok(Some(reference.range));
    }
    if !matches!(kind, Some(Name | Pattern)) {
        return Err("a literal is the text that it matches, so it has no name to change".into());
    }
    let written = &document.text()[reference.range];
    if document.format().is_built_in(written) {
        return Err(format!("{} is built in, so its name cannot change", quoted(written)));
    }
    Ok(Some(inner(document, reference.range)))
}

pub fn rename(document: &Document, offset: TextSize, new_name: &str) -> Result<Renamed, String> {
    if let Some(names) = by_name::names(document) {
        return by_name::rename::rename(document, names, offset, new_name).map(Renamed::from);
    }
    let (Some(range), Some(model)) = (prepare(document, offset)?, document.model()) else {
        return Err("there is no name here".into());
    };
    let new_name = new_name.trim();
    let code = document.format().host_code();
    if let Some(code) = code
        && let Some(&label) = label_places(document, offset).first()
    {
        return code.rename_label(document.parse(), model, label, new_name).map(Renamed::from);
    }
    let new_name =
        new_name.strip_prefix('<').and_then(|it| it.strip_suffix('>')).unwrap_or(new_name);
    let target = Target {
        symbol: model.map.occurrence_at(offset).map(|it| it.symbol),
        lexical_rule: model.options.lexical.mention_at(offset).map(|mention| mention.rule),
    };
    if target.symbol.is_none() && target.lexical_rule.is_none() {
        return rename_fragment(document, model, offset, new_name).map(Renamed::from);
    }
    let Some(spelling) = document.format().spell_name(new_name) else {
        return Err(format!("{} is not a valid name", quoted(new_name)));
    };
    if is_taken(document, model, target, new_name) {
        return Err(format!("{} is already a symbol of this grammar", quoted(new_name)));
    }

    let mut edits = Vec::new();
    for place in places(document, model, target) {
        // A name that has brackets or a font keeps them, and so needs no spelling of its own.
        let bare = inner(document, place);
        edits.push(Edit::replace(bare, if bare == place { &spelling } else { new_name }));
    }
    let mut remains = None;
    if let Some((code, symbol)) = code.zip(target.symbol) {
        let renaming = Renaming { symbol, old: &document.text()[range], new: new_name };
        let in_code = code.rename_symbol(document.parse(), model, renaming)?;
        edits.extend(in_code.edits);
        remains = in_code.remains;
    }
    for pin in pins(document, model, target, new_name) {
        let edits = [pin, edits.clone()].concat();
        if keeps_grammar(document, model, &edits) {
            return Ok(Renamed { edits, remains });
        }
    }
    Err(format!("with the name {}, the file would be read as another grammar", quoted(new_name)))
}

/// What is renamed. A token that a lexical rule defines is both.
#[derive(Clone, Copy)]
struct Target {
    symbol: Option<Symbol>,
    lexical_rule: Option<usize>,
}

/// Whether another symbol or lexical rule has the name.
fn is_taken(document: &Document, model: &Model, target: Target, name: &str) -> bool {
    let literals_are_names = document.format().conventions().literals_are_names;
    let has_name = |it: &Occurrence| {
        name_value(&document.text()[it.range]) == name_value(name)
            || literals_are_names && model.grammar().name(it.symbol) == name
    };
    let mut others = model.map.occurrences.iter().filter(|it| Some(it.symbol) != target.symbol);
    let rules = &model.options.lexical.rules;
    let namesake = rules.iter().position(|rule| *rule.name == *name_value(name));
    others.any(has_name) || namesake.is_some() && namesake != target.lexical_rule
}

/// Where the target is written as a name. A literal that stands for it stays as it is.
fn places(document: &Document, model: &Model, target: Target) -> Vec<TextRange> {
    if let Some(rule) = target.lexical_rule {
        return model.options.lexical.mentions_of(rule).map(|mention| mention.range).collect();
    }
    let names = document.parse().root().tokens().filter(|it| it.kind == Name);
    let is_target = |&place: &TextRange| {
        let found = model.map.occurrence_at(place.start());
        found.is_some_and(|found| found.range == place && Some(found.symbol) == target.symbol)
    };
    names.map(|token| token.range).filter(is_target).collect()
}

/// A name can sway how the file is read. These are the edits to try against that, in order: none,
/// saying which rules are lexical, and pinning the reading.
fn pins(document: &Document, model: &Model, target: Target, new_name: &str) -> Vec<Vec<Edit>> {
    let mut pins = vec![Vec::new()];
    let Some(printing) = document.format().printing() else { return pins };
    let lexical = &model.options.lexical;
    // The case of a name may be what says whether its rule is lexical.
    if lexical.is_inferred || lexical.rules.is_empty() {
        let alone = lexical.rules.iter().enumerate().filter(|(_, rule)| rule.stands_alone());
        let names: Vec<_> = alone
            .map(|(at, rule)| if Some(at) == target.lexical_rule { new_name } else { &rule.name })
            .collect();
        pins.extend(printing.pin_lexical(document.parse(), &names));
    }
    pins.extend(printing.pin_reading(document.parse()));
    pins
}

fn keeps_grammar(document: &Document, model: &Model, edits: &[Edit]) -> bool {
    let after = document.tried(edits);
    after.parse().errors().len() <= document.parse().errors().len()
        && after.model().is_some_and(|it| {
            has_same_shape(model.grammar(), it.grammar())
                && model.options.lexical.has_same_rules(&it.options.lexical)
        })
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
    if model.options.patterns.iter().any(|it| &document.text()[it.name] == new_name)
        || model.options.lexical.rules.iter().any(|rule| rule.name == new_name)
    {
        return Err(format!("{} already names a pattern", quoted(new_name)));
    }
    Ok(fragment_references(document, model, offset)
        .iter()
        .map(|it| Edit::replace(it.range, new_name))
        .collect())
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::apply_edits;
    use crate::testing::with_cursor;

    fn renamed(text: &str, new_name: &str) -> Result<String, String> {
        let (document, offset) = with_cursor(text);
        rename(&document, offset, new_name).map(|it| apply_edits(document.text(), &it.edits))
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
