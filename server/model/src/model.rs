//! One version of a file's grammar.

use std::borrow::Cow;
use std::sync::Arc;

use grammar_analysis::{Analysis, Grammar, Production};
use grammar_syntax::TextRange;

use crate::cache::Derived;
use crate::ebnf::{Part, PartKind};
use crate::{Cache, Options, SourceMap};

/// A file's grammar, where each part of it was written, and what its directives say.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) derived: Arc<Derived>,
    /// The trees of the alternatives that are more than a row of symbols, in ascending order.
    pub(crate) trees: Vec<(Production, Vec<Part>)>,
    pub map: SourceMap,
    pub options: Options,
}

impl Model {
    pub fn analysis(&self) -> &Analysis {
        &self.derived.analysis
    }

    pub fn grammar(&self) -> &Grammar {
        self.derived.analysis.grammar()
    }

    /// For what depends on the grammar alone. It outlives edits that leave the grammar equal.
    pub fn cache(&self) -> &Cache {
        &self.derived.cache
    }

    /// One of the user's alternatives as it was written, with its EBNF constructs.
    pub fn written(&self, production: Production) -> Cow<'_, [Part]> {
        if let Ok(index) = self.trees.binary_search_by_key(&production, |&(owner, _)| owner) {
            return Cow::Borrowed(&self.trees[index].1);
        }
        let symbols = self.grammar().body(production).iter().zip(self.map.body(production));
        symbols.map(|(&symbol, &range)| Part { kind: PartKind::Symbol(symbol), range }).collect()
    }

    /// The same model, for a text in which things only stand elsewhere.
    pub fn moved(&self, shift: impl Fn(&mut TextRange) + Copy) -> Self {
        let mut moved = self.clone();
        let Self { map, options, trees, .. } = &mut moved;
        map.rules.iter_mut().flat_map(|it| [&mut it.name, &mut it.range]).for_each(shift);
        map.occurrences.iter_mut().map(|it| &mut it.range).for_each(shift);
        map.productions.iter_mut().for_each(|it| it.shift(shift));
        map.bodies.cells_mut().iter_mut().chain(&mut map.definitions).for_each(shift);
        options.expectations.iter_mut().map(|it| &mut it.range).for_each(shift);
        options.precedences.iter_mut().for_each(|(_, range)| shift(range));
        options.patterns.iter_mut().flat_map(|it| [&mut it.name, &mut it.range]).for_each(shift);
        options.examples.iter_mut().map(|it| &mut it.range).for_each(shift);
        trees.iter_mut().flat_map(|(_, parts)| parts).for_each(|it| it.shift(shift));
        moved
    }
}
