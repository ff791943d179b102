//! An alternative as its author wrote it: a tree of EBNF constructs over resolved symbols.
//! Expansion, printing, railroad diagrams and conversion all read it. A format limits its depth.

use std::borrow::Cow;

use grammar_analysis::{Grammar, Production, Symbol, Terminal};
use grammar_syntax::TextRange;

use crate::{ProductionSource, SourceMap};

#[derive(Debug, Clone)]
pub struct Alternative {
    pub parts: Vec<Part>,
    /// From `%prec`.
    pub precedence_token: Option<Terminal>,
    pub source: ProductionSource,
}

#[derive(Debug, Clone)]
pub struct Part {
    pub kind: PartKind,
    pub range: TextRange,
}

#[derive(Debug, Clone)]
pub enum PartKind {
    Symbol(Symbol),
    Construct(Construct),
    /// `3 * a`
    Times {
        count: usize,
        count_range: TextRange,
        operand: Box<Part>,
    },
    /// `a - b`. No context-free rule can say that, so it counts as `a`.
    Except(Box<Part>),
}

/// A group, an option or a loop.
#[derive(Debug, Clone)]
pub struct Construct {
    pub choices: Vec<Alternative>,
    pub repetition: Repetition,
    /// The group that holds the choices, or else the whole construct.
    pub inner: TextRange,
    /// Its operator, or else its opening bracket.
    pub marker: TextRange,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Repetition {
    Once,
    Optional,
    AnyNumber,
    OneOrMore,
}

/// `trees` holds those of the alternatives that are more than a row of symbols, in ascending order.
pub(crate) fn written_parts<'a>(
    trees: &'a [(Production, Vec<Part>)],
    grammar: &Grammar,
    map: &SourceMap,
    production: Production,
) -> Cow<'a, [Part]> {
    if let Ok(index) = trees.binary_search_by_key(&production, |&(owner, _)| owner) {
        return Cow::Borrowed(&trees[index].1);
    }
    let symbols = grammar.body(production).iter().zip(map.body(production));
    symbols.map(|(&symbol, &range)| Part { kind: PartKind::Symbol(symbol), range }).collect()
}

impl Part {
    pub fn symbol(&self) -> Option<Symbol> {
        if let PartKind::Symbol(symbol) = self.kind { Some(symbol) } else { None }
    }

    pub(crate) fn shift(&mut self, shift: impl Fn(&mut TextRange) + Copy) {
        shift(&mut self.range);
        match &mut self.kind {
            PartKind::Symbol(_) => {}
            PartKind::Construct(construct) => {
                shift(&mut construct.inner);
                shift(&mut construct.marker);
                for choice in &mut construct.choices {
                    choice.source.shift(shift);
                    choice.parts.iter_mut().for_each(|it| it.shift(shift));
                }
            }
            PartKind::Times { count_range, operand, .. } => {
                shift(count_range);
                operand.shift(shift);
            }
            PartKind::Except(operand) => operand.shift(shift),
        }
    }
}
