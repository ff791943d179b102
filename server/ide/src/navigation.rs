//! Definitions, references, the outline, and which rules use which.

use grammar_analysis::{Nonterminal, Symbol};
use grammar_model::lexical::{Mention, names_in_pattern};
use grammar_render::counted;
use grammar_syntax::{SyntaxKind, TextRange, TextSize, text_range};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::{Document, Model, PatternRole, Role, RuleSource, action_values, by_name};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reference {
    pub range: TextRange,
    pub is_definition: bool,
}

/// A rule, a lexical rule, a declared token or a fragment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    pub detail: String,
    pub is_rule: bool,
    pub range: TextRange,
    pub name_range: TextRange,
}

pub struct Call {
    pub rule: Entry,
    pub places: Vec<TextRange>,
}

/// Every place that names the symbol or fragment at the cursor.
pub fn references(document: &Document, offset: TextSize) -> Vec<Reference> {
    if let Some(names) = by_name::names(document) {
        return by_name::navigation::references(names, offset);
    }
    let Some(model) = document.model() else { return Vec::new() };
    let lexical = &model.options.lexical;
    if let Some(here) = lexical.mention_at(offset) {
        let reference = |it: &Mention| Reference { range: it.range, is_definition: it.is_head };
        return lexical.mentions_of(here.rule).map(reference).collect();
    }
    let Some(symbol) = model.map.occurrence_at(offset).map(|it| it.symbol) else {
        let labels = action_values::label_places(document, offset).into_iter().enumerate();
        let labels = labels.map(|(index, range)| Reference { range, is_definition: index == 0 });
        return labels.chain(fragment_references(document, model, offset)).collect();
    };
    let occurrences = model.map.occurrences_of(symbol);
    // A token's first declaration defines it; a later `%left` only refers to it.
    let declaration =
        occurrences.clone().find(|it| it.role == Role::Declaration).map(|it| it.range);
    let reference = |it: &crate::Occurrence| Reference {
        range: it.range,
        is_definition: it.role == Role::Head || Some(it.range) == declaration,
    };
    occurrences.map(reference).collect()
}

/// A fragment is defined by `%fragment` and used as `{name}` in patterns.
pub(crate) fn fragment_references(
    document: &Document,
    model: &Model,
    offset: TextSize,
) -> Vec<Reference> {
    let text = document.text();
    let patterns = &model.options.patterns;
    let definitions = patterns.iter().filter(|it| matches!(it.role, PatternRole::Fragment(_)));
    let uses = patterns.iter().flat_map(|pattern| {
        let names = names_in_pattern(&text[pattern.range]).into_iter();
        names.map(|name| text_range(name.start, name.end) + pattern.range.start())
    });
    let definitions = definitions.map(|it| Reference { range: it.name, is_definition: true });
    let mut all: Vec<_> =
        definitions.chain(uses.map(|range| Reference { range, is_definition: false })).collect();
    let name = all.iter().find(|it| it.range.contains_inclusive(offset)).map(|it| &text[it.range]);
    all.retain(|it| Some(&text[it.range]) == name);
    if !all.iter().any(|it| it.is_definition) {
        all.clear();
    }
    all
}

pub fn definitions(document: &Document, offset: TextSize) -> Vec<TextRange> {
    if let Some(place) = action_values::definition(document, offset) {
        return vec![place];
    }
    references(document, offset)
        .into_iter()
        .filter(|it| it.is_definition)
        .map(|it| it.range)
        .collect()
}

fn rule_entry(model: &Model, rule: &RuleSource) -> Entry {
    Entry {
        name: model.grammar().name(rule.head).to_owned(),
        detail: counted(model.grammar().alternatives(rule.head).len(), "alternative"),
        is_rule: true,
        range: rule.range,
        name_range: rule.name,
    }
}

/// In file order. Neighbouring rules for one head are one entry.
pub fn outline(document: &Document) -> Vec<Entry> {
    if let Some(names) = by_name::names(document) {
        return by_name::navigation::outline(names);
    }
    let Some(model) = document.model() else { return Vec::new() };
    let runs = model.map.rules.chunk_by(|a, b| a.head == b.head);
    let mut entries: Vec<_> = runs
        .map(|run| Entry {
            range: run[0].range.cover(run[run.len() - 1].range),
            ..rule_entry(model, &run[0])
        })
        .collect();
    let leaf = |range: TextRange, detail: &str| Entry {
        name: document.text()[range].to_owned(),
        detail: detail.to_owned(),
        is_rule: false,
        range,
        name_range: range,
    };
    let mut seen = FxHashSet::default();
    let directives = document.parse().root().all(SyntaxKind::Directive);
    let declarations = directives
        .filter(|it| it.first(SyntaxKind::Keyword).is_some_and(|it| it.text() == "%token"));
    for name in declarations.flat_map(|it| it.all(SyntaxKind::Name)) {
        if seen.insert(name.text()) {
            entries.push(leaf(name.range, "token"));
        }
    }
    let fragments =
        model.options.patterns.iter().filter(|it| matches!(it.role, PatternRole::Fragment(_)));
    entries.extend(fragments.map(|it| leaf(it.name, "fragment")));
    entries.extend(model.options.lexical.own_rules().map(|rule| Entry {
        name: rule.name.to_string(),
        range: rule.places[0],
        ..leaf(rule.definition, if rule.token().is_some() { "token" } else { "lexical rule" })
    }));
    entries.sort_by_key(|entry| entry.range.start());
    entries
}

/// Whether the query's characters occur in the name in order, in any letter case.
pub fn matches_query(name: &str, query: &str) -> bool {
    let mut rest = name.chars().flat_map(char::to_lowercase);
    query.chars().flat_map(char::to_lowercase).all(|wanted| rest.any(|c| c == wanted))
}

fn first_rule(model: &Model, head: Nonterminal) -> Option<Entry> {
    model
        .map
        .rule_at(model.map.definition(head).start())
        .filter(|it| it.head == head)
        .map(|it| rule_entry(model, it))
}

/// The nonterminal at the cursor, or else the rule around it.
pub fn rule_at(document: &Document, offset: TextSize) -> Option<Entry> {
    if let Some(names) = by_name::names(document) {
        return by_name::navigation::rule_at(names, offset);
    }
    let model = document.model()?;
    let named = model.map.occurrence_at(offset).and_then(|it| it.symbol.nonterminal());
    first_rule(model, named.or_else(|| Some(model.map.rule_at(offset)?.head))?)
}

/// Which side of a rule the call hierarchy lists.
#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Users,
    Used,
}

fn calls(document: &Document, name: &str, direction: Direction) -> Vec<Call> {
    if let Some(names) = by_name::names(document) {
        return by_name::navigation::calls(names, name, direction);
    }
    let Some(model) = document.model() else { return Vec::new() };
    let Some(Symbol::Nonterminal(named)) = model.grammar().find(name) else { return Vec::new() };
    let mut places = IndexMap::<_, Vec<_>>::new();
    for occurrence in model.map.occurrences.iter().filter(|it| it.role == Role::Use) {
        let Some(used) = occurrence.symbol.nonterminal() else { continue };
        let Some(user) = model.map.rule_at(occurrence.range.start()) else { continue };
        let other = match direction {
            Direction::Users if used == named => user.head,
            Direction::Used if user.head == named => used,
            _ => continue,
        };
        places.entry(other).or_default().push(occurrence.range);
    }
    places
        .into_iter()
        .filter_map(|(head, places)| Some(Call { rule: first_rule(model, head)?, places }))
        .collect()
}

pub fn users(document: &Document, name: &str) -> Vec<Call> {
    calls(document, name, Direction::Users)
}

pub fn used(document: &Document, name: &str) -> Vec<Call> {
    calls(document, name, Direction::Used)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{document, with_cursor};
    use crate::{Edit, apply_edits};

    /// The text with each definition in `«»` and each other reference in `‹›`.
    fn marked(text: &str) -> String {
        let (document, offset) = with_cursor(text);
        let mark = |it: Reference| {
            let name = &document.text()[it.range];
            Edit::replace(
                it.range,
                if it.is_definition { format!("«{name}»") } else { format!("‹{name}›") },
            )
        };
        apply_edits(
            document.text(),
            &references(&document, offset).into_iter().map(mark).collect::<Vec<_>>(),
        )
    }

    #[test]
    fn references_follow_symbols_and_not_spellings() {
        assert_eq!(
            marked("S -> A$0 'A' // A\nA -> a\nA -> A’"),
            "S -> ‹A› 'A' // A\n«A» -> a\n«A» -> A’"
        );
        assert_eq!(
            marked("%token P \"+\"\n%left P\n%%\ne: e \"$0+\" e %prec P;"),
            "%token «P» ‹\"+\"›\n%left ‹P›\n%%\ne: e ‹\"+\"› e %prec ‹P›;"
        );
        assert_eq!(
            marked("%fragment L /x/\n%token N /{$0L}\\p{L}/\ns -> N"),
            "%fragment «L» /x/\n%token N /{‹L›}\\p{L}/\ns -> N"
        );
    }

    #[test]
    fn the_outline_and_the_hierarchy_list_rules() {
        let document = document("%token N\ns -> (a | N)* b\ns -> a\na -> b\nb -> N");
        let names = |calls: Vec<Call>| {
            calls.into_iter().map(|it| (it.rule.name, it.places.len())).collect::<Vec<_>>()
        };
        assert!(outline(&document).iter().map(|it| &it.name).eq(["N", "s", "a", "b"]));
        assert_eq!(names(used(&document, "s")), [("a".into(), 2), ("b".into(), 1)]);
        assert_eq!(names(users(&document, "b")), [("s".into(), 1), ("a".into(), 1)]);
    }
}
