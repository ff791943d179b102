//! Semantic actions. In a draft each is a word of its own, so rewrites keep their order. An action
//! is then written only where every `$n`, `@n` and name in it still means what it meant.

use std::collections::BTreeSet;
use std::ops::Range;

use grammar_analysis::Production;
use grammar_analysis::rewrite::{Draft, Part, Word};
use grammar_model::{Edit, apply_edits, wording};
use grammar_seam::ValueReference;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::TextRange;
use grammar_syntax::ast::Element;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::{Attempt, Context, refuse};

#[derive(Clone, Copy)]
pub(crate) struct WrittenAction {
    pub range: TextRange,
    pub production: Production,
    /// No symbol or action comes after it, so its `$$` is the rule's value.
    pub is_final: bool,
}

/// One of the user's alternatives.
struct Source<'a> {
    node: Element<'a>,
    /// Its actions, as indices into [`Actions::codes`].
    codes: Range<usize>,
}

/// The `<type>` before a part and the `[name]` after it. Either may be empty.
#[derive(Default)]
pub(super) struct Decorations<'a> {
    pub tag: &'a str,
    pub label: &'a str,
}

/// Where an action stands after a rewrite: at `parts[at]`.
pub(super) struct NewPlace<'a> {
    pub parts: &'a [Part],
    pub at: usize,
    /// Its rule has the value of the rule that the action was in.
    pub keeps_value: bool,
    /// What `$name` calls the head, and then each part.
    pub names: &'a [&'a str],
}

pub(crate) struct Actions<'a> {
    context: Context<'a>,
    /// All of the file's actions. A [`Word::Action`] holds an index into these.
    pub codes: Vec<WrittenAction>,
    sources: FxHashMap<Production, Source<'a>>,
}

impl<'a> Actions<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let Context { file, model, .. } = context;
        let grammar = model.grammar();
        let nodes = file.parse().root().all(Rule).flat_map(|it| it.all(Alternative));
        let nodes: FxHashMap<_, _> = nodes.map(|it| (it.range, it)).collect();
        let mut codes = Vec::new();
        let mut sources = FxHashMap::default();
        for production in grammar.productions().filter(|&it| !grammar.is_helper(grammar.head(it))) {
            let Some(&node) = nodes.get(&model.map.production(production).range) else { continue };
            let first_code = codes.len();
            let last = node.parts().filter(|it| it.kind == Action || it.kind.is_symbol()).last();
            codes.extend(node.all(Action).map(|it| WrittenAction {
                range: it.range,
                production,
                is_final: last.is_some_and(|last| last.range == it.range),
            }));
            sources.insert(production, Source { node, codes: first_code..codes.len() });
        }
        Self { context, codes, sources }
    }

    pub fn node(&self, production: Production) -> Option<Element<'a>> {
        self.sources.get(&production).map(|it| it.node)
    }

    fn codes_of(&self, production: Production) -> Range<usize> {
        self.sources.get(&production).map_or(0..0, |it| it.codes.clone())
    }

    fn text(&self, index: u32) -> &'a str {
        &self.context.file.text()[self.codes[index as usize].range]
    }

    fn references(&self, index: u32) -> Vec<ValueReference<'a>> {
        self.context.file.value_references(self.text(index))
    }

    pub fn is_blank(&self, index: u32) -> bool {
        self.text(index).trim_matches(['{', '}']).trim().is_empty()
    }

    pub fn blank_final_ones(&self) -> BTreeSet<u32> {
        let all = (0..).zip(&self.codes);
        all.filter(|&(index, code)| code.is_final && self.is_blank(index))
            .map(|(index, _)| index)
            .collect()
    }

    /// Whether the production has an action that is not blank.
    pub fn does_something(&self, production: Production) -> bool {
        self.codes_of(production).any(|index| !self.is_blank(index as u32))
    }

    /// A production's body with its actions in their places.
    pub fn parts(&self, production: Production) -> Vec<Part> {
        let places = self.context.model.map.body(production);
        let mut parts = Draft::plain_parts(self.context.model.grammar(), production);
        for index in self.codes_of(production).rev() {
            let range = self.codes[index].range;
            let word = Word::Action(index as u32);
            match places.iter().position(|it| it.start() >= range.start()) {
                // A mid-rule action in Yacc is a symbol already.
                Some(at) if places[at] == range => parts[at].word = word,
                at => parts.insert(at.unwrap_or(places.len()), Part { word, stands_for: None }),
            }
        }
        parts
    }

    pub(super) fn decorations(&self, production: Production, place: TextRange) -> Decorations<'a> {
        let parts: Vec<_> = self.node(production).into_iter().flat_map(Element::parts).collect();
        let Some(at) = parts.iter().position(|it| it.range == place) else {
            return Decorations::default();
        };
        let text = |neighbour: Option<&Element<'a>>, kind| {
            neighbour.filter(|it| it.kind == kind).map_or("", |it| it.text())
        };
        Decorations {
            tag: text(parts[..at].last(), Tag),
            label: text(parts.get(at + 1), Reference),
        }
    }

    /// The text of an action, renumbered for its new place.
    pub(super) fn moved(&self, index: u32, place: NewPlace) -> Attempt<String> {
        let NewPlace { parts, at, keeps_value, names } = place;
        let WrittenAction { production, is_final, .. } = self.codes[index as usize];
        let text = self.text(index);
        let grammar = self.context.model.grammar();
        let cannot = |what: &str| {
            let rule = wording::production(grammar, production);
            refuse(format!("the action of {rule} uses {what}, which would no longer mean the same"))
        };
        // A textbook's action is not read, so one that may hold a `$1` or an `E.val` cannot move.
        if !self.context.file.format().conventions().runs_actions {
            let uses_attributes = text.contains('$')
                || text.split('.').skip(1).any(|it| it.starts_with(char::is_alphabetic));
            return if uses_attributes { cannot("attributes") } else { Ok(text.to_owned()) };
        }

        // `$$` is the rule's value in a final action, and the action's own in any other.
        let is_last = at + 1 == parts.len();
        let keeps_own_value = if is_final { is_last && keeps_value } else { !is_last };
        // A part may have the value of the symbol that it replaces, but not its location.
        let renumbered = |number: i64, is_location: bool| {
            let old = usize::try_from(number - 1).ok()?;
            let new = parts[..at]
                .iter()
                .position(|it| it.stands_for == Some((production, old as u32)))?;
            let is_same =
                !is_location || parts[new].word == Word::from(grammar.body(production)[old]);
            is_same.then_some(new + 1)
        };
        let mut edits = Vec::new();
        for reference in self.references(index) {
            match reference {
                ValueReference::Own if keeps_own_value => {}
                ValueReference::Own => return cannot("`$$`"),
                ValueReference::Position { number, digits, is_location } => {
                    let Some(new) = renumbered(number, is_location) else {
                        let sign = if is_location { '@' } else { '$' };
                        return cannot(&format!("`{sign}{number}`"));
                    };
                    edits.push(Edit::replace(digits, new.to_string()));
                }
                ValueReference::Name(name) => {
                    let is_same = match names.iter().positions(|&it| it == name).exactly_one() {
                        Ok(0) => keeps_own_value,
                        Ok(bearer) => {
                            parts[bearer - 1].stands_for.is_some_and(|(from, _)| from == production)
                        }
                        Err(_) => false,
                    };
                    if !is_same {
                        return cannot(&format!("`${name}`"));
                    }
                }
            }
        }
        Ok(apply_edits(text, &edits))
    }

    /// Whether any action refers to a value.
    pub fn use_values(&self) -> bool {
        (0..self.codes.len()).any(|it| !self.references(it as u32).is_empty())
    }

    /// Whether an action of the production uses `$0` or less.
    pub fn reaches_below(&self, production: Production) -> bool {
        self.codes_of(production)
            .flat_map(|it| self.references(it as u32))
            .any(|it| matches!(it, ValueReference::Position { number: ..=0, .. }))
    }
}
