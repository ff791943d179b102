//! Semantic actions. In a draft each is a word of its own, so rewrites keep their order. An action
//! is then written only where every `$n`, `@n` and name in it still means what it meant.

use std::collections::BTreeSet;

use grammar_analysis::Production;
use grammar_analysis::rewrite::{Draft, Part, Word};
use grammar_model::{Edit, apply_edits, wording};
use grammar_seam::ValueReference;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::TextRange;
use grammar_syntax::ast::Element;
use rustc_hash::FxHashMap;

use crate::base::{Attempt, Context, refuse};

#[derive(Clone, Copy)]
pub(crate) struct WrittenAction {
    pub range: TextRange,
    pub production: Production,
    pub is_final: bool,
}

pub(crate) struct Actions<'a> {
    context: Context<'a>,
    pub codes: Vec<WrittenAction>,
    /// For each of the user's productions, its node and its actions as indices into `codes`.
    written: FxHashMap<Production, (Element<'a>, std::ops::Range<usize>)>,
}

impl<'a> Actions<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let (grammar, map) = (context.model.grammar(), &context.model.map);
        let nodes = context.file.parse().root().all(Rule).flat_map(|it| it.all(Alternative));
        let nodes: FxHashMap<_, _> = nodes.map(|it| (it.range, it)).collect();
        let mut actions = Self { context, codes: Vec::new(), written: FxHashMap::default() };
        for production in grammar.productions().filter(|&it| !grammar.is_helper(grammar.head(it))) {
            let Some(&node) = nodes.get(&map.production(production).range) else { continue };
            let (first, last) = (
                actions.codes.len(),
                node.parts().filter(|it| it.kind == Action || it.kind.is_symbol()).last(),
            );
            let code = |it: Element| WrittenAction {
                range: it.range,
                production,
                is_final: last.is_some_and(|last| last.range == it.range),
            };
            actions.codes.extend(node.all(Action).map(code));
            actions.written.insert(production, (node, first..actions.codes.len()));
        }
        actions
    }

    pub fn node(&self, production: Production) -> Option<Element<'a>> {
        self.written.get(&production).map(|it| it.0)
    }

    pub fn text(&self, index: u32) -> &'a str {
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
        let mut codes = self.written.get(&production).map_or(0..0, |(_, codes)| codes.clone());
        codes.any(|index| !self.is_blank(index as u32))
    }

    /// A production's body with its actions in their places.
    pub fn parts(&self, production: Production) -> Vec<Part> {
        let places = self.context.model.map.body(production);
        let mut parts = Draft::plain_parts(self.context.model.grammar(), production);
        for index in self.written.get(&production).map_or(0..0, |it| it.1.clone()).rev() {
            let (range, word) = (self.codes[index].range, Word::Action(index as u32));
            match places.iter().position(|it| it.start() >= range.start()) {
                // A mid-rule action in Yacc is a symbol already.
                Some(at) if places[at] == range => parts[at].word = word,
                at => parts.insert(at.unwrap_or(places.len()), Part { word, stands_for: None }),
            }
        }
        parts
    }

    /// The `<type>` before a part and the `[name]` after it.
    pub fn decorations(&self, production: Production, place: TextRange) -> (&'a str, &'a str) {
        let parts: Vec<_> = self.node(production).into_iter().flat_map(Element::parts).collect();
        let Some(at) = parts.iter().position(|it| it.range == place) else { return ("", "") };
        let text = |index: Option<usize>, kind| {
            index
                .and_then(|it| parts.get(it))
                .filter(|it| it.kind == kind)
                .map_or("", |it| it.text())
        };
        (text(at.checked_sub(1), Tag), text(Some(at + 1), Reference))
    }

    /// The text of the action at `at`, renumbered for its new place. `keeps_value` says whether the
    /// rule that it is now in has the value of the rule that it was in.
    pub fn moved(
        &self,
        parts: &[Part],
        at: usize,
        index: u32,
        keeps_value: bool,
        names: &[String],
    ) -> Attempt<String> {
        let (code, text, grammar) =
            (self.codes[index as usize], self.text(index), self.context.model.grammar());
        let cannot = |what: &str| {
            let rule = wording::production(grammar, code.production);
            refuse(format!("the action of {rule} uses {what}, which would no longer mean the same"))
        };
        if !self.context.file.format().conventions().runs_actions {
            let uses_attributes = text.contains('$')
                || text.split('.').skip(1).any(|it| it.starts_with(char::is_alphabetic));
            return if uses_attributes { cannot("attributes") } else { Ok(text.to_owned()) };
        }
        let stays_final = at + 1 == parts.len() && keeps_value;
        let is_in_place = if code.is_final { stays_final } else { at + 1 < parts.len() };
        let source = |index: usize| {
            parts[..at].iter().position(|it| it.stands_for == Some((code.production, index as u32)))
        };
        let body = grammar.body(code.production);
        let mut edits = Vec::new();
        for reference in self.references(index) {
            match reference {
                ValueReference::Own if is_in_place => {}
                ValueReference::Own => return cannot("`$$`"),
                ValueReference::Position { number, digits, is_location } => {
                    let old = usize::try_from(number - 1).ok();
                    let new = old.and_then(source).filter(|&new| {
                        !is_location || old.map(|it| Word::from(body[it])) == Some(parts[new].word)
                    });
                    let Some(new) = new else {
                        return cannot(&format!(
                            "`{}{number}`",
                            if is_location { '@' } else { '$' }
                        ));
                    };
                    edits.push(Edit::replace(digits, (new + 1).to_string()));
                }
                ValueReference::Name(name) => {
                    let mut bearers =
                        names.iter().enumerate().filter(|it| it.1 == name).map(|it| it.0);
                    let is_same = match (bearers.next(), bearers.next()) {
                        (Some(0), None) => is_in_place,
                        (Some(bearer), None) => {
                            parts[bearer - 1].stands_for.is_some_and(|it| it.0 == code.production)
                        }
                        _ => false,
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

    pub fn reaches_below(&self, production: Production) -> bool {
        let codes = self.written.get(&production).map_or(0..0, |it| it.1.clone());
        codes
            .flat_map(|it| self.references(it as u32))
            .any(|it| matches!(it, ValueReference::Position { number: ..=0, .. }))
    }
}
