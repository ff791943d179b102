//! Collects a model while a format lowers its tree.

use std::sync::Arc;

use grammar_analysis::lr::TableSource;
use grammar_analysis::{
    Associativity, GrammarBuilder, Limit, Nonterminal, Precedence, Production, Stopped, Symbol,
    Terminal,
};
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange};
use smol_str::{SmolStr, format_smolstr};

use crate::ebnf::Part;
use crate::{
    Code, Diagnostic, History, MOST_DIAGNOSTICS, Model, Occurrence, Options, ProductionSource,
    Role, RuleSource, Severity, SourceMap, wording,
};

/// Helpers count too. A file past either gets no model.
const SYMBOLS: Limit = Limit { unit: "symbols", most: 400_000 };
const PRODUCTIONS: Limit = Limit { unit: "productions", most: 500_000 };

/// For guessing the size of the source map: the most text that counts, and the bytes for each
/// entry.
const MOST_RESERVED_FOR: usize = 1 << 20;
const BYTES_PER_OCCURRENCE: usize = 8;
const BYTES_PER_PRODUCTION: usize = 32;

/// What reading a file gives.
#[derive(Debug)]
pub struct Lowered {
    /// `None` if the file has no rules, is in another tool's format or is past a limit.
    pub model: Option<Model>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Symbols with the places where they were written.
#[derive(Debug, Clone, Default)]
pub struct Body {
    pub symbols: Vec<Symbol>,
    pub ranges: Vec<TextRange>,
}

impl Body {
    pub fn push(&mut self, symbol: impl Into<Symbol>, range: TextRange) {
        self.symbols.push(symbol.into());
        self.ranges.push(range);
    }

    pub fn clear(&mut self) {
        self.symbols.clear();
        self.ranges.clear();
    }

    pub fn last_terminal(&self) -> Option<Terminal> {
        self.symbols.iter().rev().find_map(|symbol| symbol.terminal())
    }
}

pub struct ModelBuilder<'a> {
    pub parse: &'a Parse,
    pub grammar: GrammarBuilder,
    pub map: SourceMap,
    pub options: Options,
    pub diagnostics: Vec<Diagnostic>,
    pub table_source: Option<Arc<dyn TableSource>>,
    pub(crate) trees: Vec<(Production, Vec<Part>)>,
    precedence_level: u32,
}

impl<'a> ModelBuilder<'a> {
    pub fn new(parse: &'a Parse) -> Self {
        let mut map = SourceMap::default();
        // Entries for the augmented production and its head.
        map.productions.push(ProductionSource::default());
        map.bodies.push([]);
        map.definitions.push(TextRange::default());
        // Untouched capacity is free, and growing by doubling is not.
        let bytes = parse.text().len().min(MOST_RESERVED_FOR);
        map.occurrences.reserve(bytes / BYTES_PER_OCCURRENCE);
        map.productions.reserve(bytes / BYTES_PER_PRODUCTION);
        let errors = parse.errors().iter().take(MOST_DIAGNOSTICS + 1).map(|error| {
            let code = if error.is_limit { Code::Limit } else { Code::Syntax };
            Diagnostic::new(code, error.range, error.message.clone())
        });
        Self {
            parse,
            grammar: GrammarBuilder::default(),
            map,
            trees: Vec::new(),
            options: Options::default(),
            diagnostics: errors.collect(),
            table_source: None,
            precedence_level: 0,
        }
    }

    /// One more than the limit is kept, which shows that the list was cut.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() <= MOST_DIAGNOSTICS {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn error(&mut self, range: TextRange, message: impl Into<String>) {
        self.report(Diagnostic::new(Code::Syntax, range, message));
    }

    pub fn note(&mut self, range: TextRange, message: impl Into<String>) {
        self.report(
            Diagnostic::new(Code::Notation, range, message).with_severity(Severity::Information),
        );
    }

    pub fn nonterminal(&mut self, name: &str, definition: TextRange) -> Nonterminal {
        let nonterminal = self.grammar.nonterminal(name);
        self.define(nonterminal, definition)
    }

    /// A nonterminal that stands for the text at `definition`, inside the rule `owner`.
    pub fn helper(
        &mut self,
        name: SmolStr,
        label: SmolStr,
        owner: Nonterminal,
        definition: TextRange,
    ) -> Nonterminal {
        let helper = self.grammar.helper(name, label, owner);
        self.define(helper, definition)
    }

    fn define(&mut self, nonterminal: Nonterminal, definition: TextRange) -> Nonterminal {
        debug_assert_eq!(nonterminal.index(), self.map.definitions.len());
        self.map.definitions.push(definition);
        nonterminal
    }

    pub fn occurs(&mut self, symbol: impl Into<Symbol>, range: TextRange, role: Role) {
        self.map.occurrences.push(Occurrence { range, symbol: symbol.into(), role });
    }

    pub fn begin_rule(&mut self, rule: Element, name: TextRange, head: Nonterminal) {
        let is_broken = self.parse.has_error_in(rule.range);
        self.map.rules.push(RuleSource { head, name, range: rule.range, is_broken });
        self.occurs(head, name, Role::Head);
    }

    /// The source of an alternative of the rule begun last.
    pub fn source(
        &self,
        range: TextRange,
        marker: TextRange,
        focus: Option<TextRange>,
    ) -> ProductionSource {
        ProductionSource {
            range,
            marker,
            focus: focus.unwrap_or(marker),
            rule: self.map.rules.len() as u32 - 1,
        }
    }

    pub fn production(
        &mut self,
        head: Nonterminal,
        body: &Body,
        precedence_token: Option<Terminal>,
        source: ProductionSource,
    ) -> Production {
        let production = self.grammar.production_with(head, &body.symbols, precedence_token);
        debug_assert_eq!(production.index(), self.map.productions.len());
        debug_assert_eq!(body.symbols.len(), body.ranges.len());
        self.map.productions.push(source);
        self.map.bodies.push(body.ranges.iter().copied());
        production
    }

    /// Puts tokens that occur nowhere else around the nonterminals of an alternative with a syntax
    /// error. It then keeps them reachable, but can neither be empty nor cause a conflict.
    pub fn seal(&mut self, body: &mut Body, range: TextRange) {
        let opener = self.hole();
        let separator = self.hole();
        let written = std::mem::take(body);
        body.push(opener, range);
        for (symbol, place) in written.symbols.into_iter().zip(written.ranges) {
            if let Symbol::Nonterminal(_) = symbol {
                body.push(symbol, place);
                body.push(separator, range);
            }
        }
    }

    fn hole(&mut self) -> Terminal {
        let hole = self.grammar.terminal(format_smolstr!("$hole{}", self.map.holes.len() + 1));
        self.grammar.set_label(hole.into(), "…".into());
        self.map.holes.push(hole);
        hole
    }

    /// A level that binds tighter than all before it.
    pub fn next_precedence(&mut self, associativity: Associativity) -> Precedence {
        self.precedence_level += 1;
        Precedence { level: self.precedence_level, associativity }
    }

    pub fn set_precedence(&mut self, terminal: Terminal, range: TextRange, precedence: Precedence) {
        if self.grammar.so_far().precedence(terminal).is_some() {
            let name = wording::quoted(&self.parse.text()[range]);
            return self.error(range, format!("{name} already has a precedence"));
        }
        self.grammar.set_precedence(terminal, precedence);
        self.options.precedences.push((terminal, range));
    }

    pub fn finish(mut self, start: Option<Nonterminal>, history: &History) -> Lowered {
        let grammar = self.grammar.so_far();
        let symbols = grammar.terminal_bound() + grammar.nonterminal_bound();
        let within_limits =
            SYMBOLS.check(symbols).and(PRODUCTIONS.check(grammar.production_bound()));
        if let Err(Stopped::Limit(limit)) = within_limits {
            let range = self.map.rules.first().map_or_else(TextRange::default, |it| it.name);
            let message = format!("the grammar has {limit}, so it is not analysed");
            self.diagnostics.retain(|it| it.code == Code::Syntax);
            self.diagnostics.insert(0, Diagnostic::new(Code::Limit, range, message));
            return Lowered { model: None, diagnostics: self.diagnostics };
        }
        // Both are searched by halves.
        debug_assert!(self.map.holes.is_sorted());
        debug_assert!(self.trees.is_sorted_by_key(|&(production, _)| production));
        let model = start.map(|start| {
            if !self.map.occurrences.is_sorted_by_key(|it| it.range.start()) {
                self.map.occurrences.sort_by_key(|it| it.range.start());
            }
            // The augmented production and its head stand where the start symbol is defined.
            let name = self.map.definition(start);
            self.map.definitions[0] = name;
            self.map.productions[0] =
                ProductionSource { range: name, focus: name, marker: name, rule: 0 };
            Model {
                derived: history.derive(self.grammar.finish(start), self.table_source),
                trees: self.trees,
                map: self.map,
                options: self.options,
            }
        });
        Lowered { model, diagnostics: self.diagnostics }
    }
}
