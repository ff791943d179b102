//! Where each symbol and production was written. Nothing else knows.
//!
//! The grammar's numbers lead to places through tables that run parallel to the grammar's own.
//! Places lead back to symbols by binary search in `rules` and `occurrences`.
//!
//! ```text
//! sum : sum '+' term { add(); } | term ;
//! ^^^                                      definitions[sum], rules[r].name
//!     ^                                    productions[p].marker
//!       ^^^ ^^^ ^^^^                       bodies[p]
//!       ^^^^^^^^^^^^                       productions[p].focus
//!       ^^^^^^^^^^^^^^^^^^^^^^^            productions[p].range
//! ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^   rules[r].range, where r is productions[p].rule
//! ```

use grammar_analysis::{Item, Nonterminal, Production, Rows, Symbol, Terminal};
use grammar_syntax::{TextRange, TextSize};

#[derive(Debug, Clone, Copy)]
pub struct RuleSource {
    pub head: Nonterminal,
    pub name: TextRange,
    /// The whole `Rule` node.
    pub range: TextRange,
    /// It has a syntax error.
    pub is_broken: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct ProductionSource {
    /// The whole `Alternative` node, actions included. It may have no width.
    pub range: TextRange,
    /// What a diagnostic underlines: the symbols, or failing those the marker.
    pub focus: TextRange,
    /// The sign, bar, bracket or operator that introduces it.
    pub marker: TextRange,
    /// An index into [`SourceMap::rules`].
    pub rule: u32,
}

impl ProductionSource {
    pub(crate) fn shift(&mut self, shift: impl Fn(&mut TextRange)) {
        [&mut self.range, &mut self.focus, &mut self.marker].into_iter().for_each(shift);
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The head of a rule.
    Head,
    /// In `%token`, `%left` and the like.
    Declaration,
    /// In the body of a rule.
    Use,
    /// In `%type`, `%prec`, `%start` and the like.
    Mention,
}

#[derive(Debug, Clone, Copy)]
pub struct Occurrence {
    pub range: TextRange,
    pub symbol: Symbol,
    pub role: Role,
}

#[derive(Debug, Clone, Default)]
pub struct SourceMap {
    /// In file order. One head may have several.
    pub rules: Vec<RuleSource>,
    /// In file order. Helpers have none.
    pub occurrences: Vec<Occurrence>,
    /// By production, links included. The augmented one has the place of the start symbol's name.
    pub(crate) productions: Vec<ProductionSource>,
    /// By production: a place for each symbol of its body. The augmented one's row is empty.
    pub(crate) bodies: Rows<TextRange>,
    /// By nonterminal, helpers included.
    pub(crate) definitions: Vec<TextRange>,
    /// Terminals that stand in for text with a syntax error, in ascending order.
    pub(crate) holes: Vec<Terminal>,
}

impl SourceMap {
    pub fn production(&self, production: Production) -> &ProductionSource {
        &self.productions[production.index()]
    }

    pub fn rule_of(&self, production: Production) -> &RuleSource {
        &self.rules[self.production(production).rule as usize]
    }

    /// Where each symbol of the body was written.
    pub fn body(&self, production: Production) -> &[TextRange] {
        &self.bodies[production.index()]
    }

    /// The symbol after the dot, or the whole production if there is none.
    pub fn item(&self, item: Item) -> TextRange {
        let symbol = self.body(item.production).get(item.dot as usize);
        symbol.copied().unwrap_or(self.production(item.production).focus)
    }

    /// The name in a nonterminal's first rule, or the text that a helper stands for.
    pub fn definition(&self, nonterminal: Nonterminal) -> TextRange {
        self.definitions[nonterminal.index()]
    }

    pub fn is_hole(&self, terminal: Terminal) -> bool {
        self.holes.binary_search(&terminal).is_ok()
    }

    pub fn occurrences_of(&self, symbol: Symbol) -> impl Iterator<Item = &Occurrence> + Clone {
        self.occurrences.iter().filter(move |it| it.symbol == symbol)
    }

    /// The symbol under the cursor, or else the one that ends at it.
    pub fn occurrence_at(&self, offset: TextSize) -> Option<&Occurrence> {
        let after = self.occurrences.partition_point(|it| it.range.start() <= offset);
        self.occurrences[..after].last().filter(|it| offset <= it.range.end())
    }

    pub fn rule_at(&self, offset: TextSize) -> Option<&RuleSource> {
        let after = self.rules.partition_point(|it| it.range.start() <= offset);
        self.rules[..after].last().filter(|it| offset <= it.range.end())
    }
}
