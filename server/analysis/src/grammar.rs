//! A grammar in plain BNF, with a number for each symbol, production and item.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::right_linear::RightLinear;
use crate::{Rows, index_type};

index_type!(pub Terminal);
index_type!(pub Nonterminal);
index_type!(
    /// A production. Its index is its number, since the augmented production is number 0.
    pub Production
);

impl Terminal {
    /// The end of input, `$`.
    pub const END: Self = Self(0);
}

impl Nonterminal {
    /// The head of the augmented production.
    pub const ACCEPT: Self = Self(0);
}

impl Production {
    /// The augmented production, `$accept -> start $`.
    pub const ACCEPT: Self = Self(0);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Terminal(Terminal),
    Nonterminal(Nonterminal),
}

impl Symbol {
    #[inline]
    pub fn terminal(self) -> Option<Terminal> {
        match self {
            Self::Terminal(terminal) => Some(terminal),
            Self::Nonterminal(_) => None,
        }
    }

    #[inline]
    pub fn nonterminal(self) -> Option<Nonterminal> {
        match self {
            Self::Terminal(_) => None,
            Self::Nonterminal(nonterminal) => Some(nonterminal),
        }
    }
}

impl From<Terminal> for Symbol {
    fn from(terminal: Terminal) -> Self {
        Self::Terminal(terminal)
    }
}

impl From<Nonterminal> for Symbol {
    fn from(nonterminal: Nonterminal) -> Self {
        Self::Nonterminal(nonterminal)
    }
}

/// A production with a dot in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Item {
    pub production: Production,
    pub dot: u32,
}

impl Item {
    pub fn start(production: Production) -> Self {
        Self { production, dot: 0 }
    }

    pub fn advanced(self) -> Self {
        Self { dot: self.dot + 1, ..self }
    }

    /// The item before the last symbol was read. The dot must not be at the start.
    pub fn stepped_back(self) -> Self {
        Self { dot: self.dot - 1, ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    /// `%nonassoc`: a tie is a syntax error.
    NonAssociative,
    /// `%precedence`: a tie stays a conflict.
    Unspecified,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Precedence {
    /// Counts from 1; a higher level binds tighter.
    pub level: u32,
    pub associativity: Associativity,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct TerminalInfo {
    pub name: SmolStr,
    pub label: Option<SmolStr>,
    pub precedence: Option<Precedence>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NonterminalInfo {
    pub name: SmolStr,
    pub label: Option<SmolStr>,
    pub owner: Option<Nonterminal>,
}

/// An augmented context-free grammar in plain BNF. It holds no position in any text, so two
/// texts that differ in comments or actions give equal grammars.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grammar {
    pub(crate) terminals: Vec<TerminalInfo>,
    pub(crate) nonterminals: Vec<NonterminalInfo>,
    pub(crate) heads: Vec<Nonterminal>,
    pub(crate) bodies: Rows<Symbol>,
    pub(crate) precedence_tokens: Vec<Option<Terminal>>,
    pub(crate) alternatives: Rows<Production>,
    pub(crate) start: Nonterminal,
    pub(crate) error_token: Option<Terminal>,
    pub(crate) keeps_unreachable_states: bool,
    pub(crate) refuses_conflicts: bool,
    /// The right-linear form's symbols and productions may lie beyond these.
    pub(crate) nonterminal_bound: usize,
    pub(crate) production_bound: usize,
    /// The number of that form's first nonterminal, or `usize::MAX` if it has none.
    pub(crate) first_rest: usize,
    pub(crate) right_linear: Arc<RightLinear>,
}

impl Grammar {
    pub fn start(&self) -> Nonterminal {
        self.start
    }

    /// Whether no parser is built while there is a conflict, so that none takes a default action.
    pub fn refuses_conflicts(&self) -> bool {
        self.refuses_conflicts
    }

    /// Yacc's `error` token.
    pub fn error_token(&self) -> Option<Terminal> {
        self.error_token
    }

    /// The size of a table indexed by terminal.
    pub fn terminal_bound(&self) -> usize {
        self.terminals.len()
    }

    /// The size of a table indexed by nonterminal.
    pub fn nonterminal_bound(&self) -> usize {
        self.nonterminal_bound
    }

    /// The size of a table indexed by production.
    pub fn production_bound(&self) -> usize {
        self.production_bound
    }

    /// The size of a table indexed by [`Self::item_index`].
    pub fn item_bound(&self) -> usize {
        self.bodies.span(self.production_bound - 1).end + self.production_bound
    }

    /// Every terminal in order of appearance, then `$`, as textbooks order table columns.
    pub fn terminals(&self) -> impl Iterator<Item = Terminal> + Clone + use<> {
        (1..self.terminals.len()).chain([0]).map(Terminal::new)
    }

    /// Every nonterminal but the augmented start.
    pub fn nonterminals(&self) -> impl DoubleEndedIterator<Item = Nonterminal> + Clone + use<> {
        (1..self.nonterminal_bound).map(Nonterminal::new)
    }

    /// Every production but the augmented one.
    pub fn productions(&self) -> impl DoubleEndedIterator<Item = Production> + Clone + use<> {
        (1..self.production_bound).map(Production::new)
    }

    #[inline]
    pub fn head(&self, production: Production) -> Nonterminal {
        self.heads[production.index()]
    }

    #[inline]
    pub fn body(&self, production: Production) -> &[Symbol] {
        &self.bodies[production.index()]
    }

    #[inline]
    pub fn alternatives(&self, head: Nonterminal) -> &[Production] {
        &self.alternatives[head.index()]
    }

    /// The item with the dot after the last symbol.
    #[inline]
    pub fn end_of(&self, production: Production) -> Item {
        Item { production, dot: self.body(production).len() as u32 }
    }

    /// The symbols after the dot.
    #[inline]
    pub fn rest(&self, item: Item) -> &[Symbol] {
        &self.body(item.production)[item.dot as usize..]
    }

    #[inline]
    pub fn next_symbol(&self, item: Item) -> Option<Symbol> {
        self.body(item.production).get(item.dot as usize).copied()
    }

    /// Items are numbered production by production; each has one more than it has symbols.
    #[inline]
    pub fn item_index(&self, item: Item) -> usize {
        let production = item.production.index();
        self.bodies.span(production).start + production + item.dot as usize
    }

    /// The unique name that JSON uses.
    pub fn name(&self, symbol: impl Into<Symbol>) -> &str {
        match symbol.into() {
            Symbol::Terminal(terminal) => &self.terminals[terminal.index()].name,
            Symbol::Nonterminal(nonterminal) => &self.nonterminals[nonterminal.index()].name,
        }
    }

    /// What a person calls the symbol: for a helper, the EBNF that it stands for.
    pub fn label(&self, symbol: impl Into<Symbol>) -> &str {
        let symbol = symbol.into();
        let label = match symbol {
            Symbol::Terminal(terminal) => &self.terminals[terminal.index()].label,
            Symbol::Nonterminal(nonterminal) => &self.nonterminals[nonterminal.index()].label,
        };
        label.as_deref().unwrap_or_else(|| self.name(symbol))
    }

    /// Looks a symbol up by name, in linear time.
    pub fn find(&self, name: &str) -> Option<Symbol> {
        let mut symbols =
            self.nonterminals().map(Symbol::from).chain(self.terminals().map(Symbol::from));
        symbols.find(|&symbol| self.name(symbol) == name)
    }

    /// Whether the nonterminal stands for an EBNF construct or a mid-rule action.
    pub fn is_helper(&self, nonterminal: Nonterminal) -> bool {
        self.nonterminals[nonterminal.index()].owner.is_some()
    }

    /// The user's rule in which a helper was written; any other nonterminal owns itself.
    pub fn owner(&self, nonterminal: Nonterminal) -> Nonterminal {
        self.nonterminals[nonterminal.index()].owner.unwrap_or(nonterminal)
    }

    #[inline]
    pub fn precedence(&self, terminal: Terminal) -> Option<Precedence> {
        self.terminals[terminal.index()].precedence
    }

    /// The token that lends a production its precedence: its `%prec`, or its last terminal.
    pub fn precedence_token(&self, production: Production) -> Option<Terminal> {
        self.precedence_tokens[production.index()]
    }

    #[inline]
    pub fn production_precedence(&self, production: Production) -> Option<Precedence> {
        self.precedence(self.precedence_token(production)?)
    }

    /// Labels with spaces between them, or `ε`.
    pub fn show_symbols(&self, symbols: &[Symbol]) -> String {
        if symbols.is_empty() {
            return "ε".to_owned();
        }
        itertools::join(symbols.iter().map(|&symbol| self.label(symbol)), " ")
    }

    /// `E -> E + T`
    pub fn show_production(&self, production: Production) -> String {
        if let Some(rule) = self.show_link(production, None) {
            return rule;
        }
        let head = self.label(self.head(production));
        format!("{head} -> {}", self.show_symbols(self.shown_body(production)))
    }

    /// `E -> E • + T`
    pub fn show_item(&self, item: Item) -> String {
        if let Some(rule) = self.show_link(item.production, Some(item.dot)) {
            return rule;
        }
        let body = self.shown_body(item.production);
        let mut words: Vec<_> = body.iter().map(|&symbol| self.label(symbol)).collect();
        words.insert(body.len().min(item.dot as usize), "•");
        format!("{} -> {}", self.label(self.head(item.production)), words.join(" "))
    }

    /// Groups the productions within the bound by their heads.
    pub(crate) fn index_alternatives(&mut self) {
        let heads = self.heads[..self.production_bound].iter().enumerate();
        let pairs: Vec<_> =
            heads.map(|(index, head)| (head.index() as u32, Production::new(index))).collect();
        self.alternatives = Rows::from_pairs(self.nonterminals.len(), &pairs);
    }

    /// Textbooks leave the `$` out of the augmented production.
    fn shown_body(&self, production: Production) -> &[Symbol] {
        let body = self.body(production);
        if production == Production::ACCEPT { &body[..1] } else { body }
    }
}
