//! One version of a file's grammar.

use std::borrow::Cow;
use std::sync::Arc;

use grammar_analysis::{Analysis, Grammar, Production};
use grammar_syntax::TextRange;

use crate::cache::Derived;
use crate::ebnf::{Part, written_parts};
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
        written_parts(&self.trees, self.grammar(), &self.map, production)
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
        options.lexical.shift(shift);
        options.examples.iter_mut().map(|it| &mut it.range).for_each(shift);
        trees.iter_mut().flat_map(|(_, parts)| parts).for_each(|it| it.shift(shift));
        moved
    }
}
