//! Makes a [`Grammar`].

use std::borrow::Cow;
use std::sync::Arc;

use smol_str::{SmolStr, format_smolstr};

use crate::grammar::{NonterminalInfo, TerminalInfo};
use crate::right_linear::RightLinear;
use crate::{Grammar, Nonterminal, Precedence, Production, Rows, Symbol, Terminal};

/// Collects symbols and productions. The caller keeps names unique.
#[derive(Debug, Clone)]
pub struct GrammarBuilder {
    grammar: Grammar,
}

impl Default for GrammarBuilder {
    fn default() -> Self {
        let mut builder = Self {
            grammar: Grammar {
                terminals: Vec::new(),
                nonterminals: Vec::new(),
                heads: Vec::new(),
                bodies: Rows::default(),
                precedence_tokens: Vec::new(),
                alternatives: Rows::default(),
                start: Nonterminal::ACCEPT,
                error_token: None,
                keeps_unreachable_states: false,
                refuses_conflicts: false,
                nonterminal_bound: 0,
                production_bound: 0,
                first_rest: usize::MAX,
                right_linear: Arc::default(),
            },
        };
        let end = builder.terminal("$");
        let accept = builder.nonterminal("$accept");
        // `finish` puts the start symbol in first place.
        builder.production_with(accept, &[accept.into(), end.into()], None);
        builder
    }
}

impl GrammarBuilder {
    /// Starts with the symbols and precedences of `other`, under the same numbers, and no rule.
    pub fn with_symbols_of(other: &Grammar) -> Self {
        let mut builder = Self::default();
        let grammar = &mut builder.grammar;
        grammar.terminals = other.terminals.clone();
        grammar.nonterminals = other.nonterminals[..other.nonterminal_bound].to_vec();
        grammar.nonterminal_bound = other.nonterminal_bound;
        grammar.error_token = other.error_token;
        builder
    }

    pub fn terminal(&mut self, name: impl Into<SmolStr>) -> Terminal {
        let info = TerminalInfo { name: name.into(), label: None, precedence: None };
        self.grammar.terminals.push(info);
        Terminal::new(self.grammar.terminals.len() - 1)
    }

    pub fn nonterminal(&mut self, name: impl Into<SmolStr>) -> Nonterminal {
        self.add_nonterminal(NonterminalInfo { name: name.into(), label: None, owner: None })
    }

    /// A nonterminal that stands for `label`, which was written inside the rule `owner`.
    pub fn helper(&mut self, name: SmolStr, label: SmolStr, owner: Nonterminal) -> Nonterminal {
        self.add_nonterminal(NonterminalInfo { name, label: Some(label), owner: Some(owner) })
    }

    fn add_nonterminal(&mut self, info: NonterminalInfo) -> Nonterminal {
        self.grammar.nonterminals.push(info);
        self.grammar.nonterminal_bound += usize::from(self.is_within_bounds());
        Nonterminal::new(self.grammar.nonterminals.len() - 1)
    }

    /// Adds a production that takes its precedence from its last terminal.
    pub fn production(&mut self, head: Nonterminal, body: &[Symbol]) -> Production {
        self.production_with(head, body, body.iter().rev().find_map(|symbol| symbol.terminal()))
    }

    pub fn production_with(
        &mut self,
        head: Nonterminal,
        body: &[Symbol],
        precedence_token: Option<Terminal>,
    ) -> Production {
        self.grammar.heads.push(head);
        self.grammar.production_bound += usize::from(self.is_within_bounds());
        self.grammar.bodies.push(body.iter().copied());
        self.grammar.precedence_tokens.push(precedence_token);
        Production::new(self.grammar.heads.len() - 1)
    }

    pub fn rename(&mut self, terminal: Terminal, name: SmolStr) {
        self.grammar.terminals[terminal.index()].name = name;
    }

    pub fn set_label(&mut self, symbol: Symbol, label: SmolStr) {
        match symbol {
            Symbol::Terminal(it) => self.grammar.terminals[it.index()].label = Some(label),
            Symbol::Nonterminal(it) => self.grammar.nonterminals[it.index()].label = Some(label),
        }
    }

    pub fn set_precedence(&mut self, terminal: Terminal, precedence: Precedence) {
        self.grammar.terminals[terminal.index()].precedence = Some(precedence);
    }

    pub fn set_error_token(&mut self, terminal: Terminal) {
        self.grammar.error_token = Some(terminal);
    }

    pub fn refuse_conflicts(&mut self) {
        self.grammar.refuses_conflicts = true;
    }

    /// Bison's `lr.keep-unreachable-state`.
    pub fn keep_unreachable_states(&mut self) {
        self.grammar.keeps_unreachable_states = true;
    }

    fn is_within_bounds(&self) -> bool {
        self.grammar.first_rest == usize::MAX
    }

    /// Every nonterminal from here on is a rest, and every production a link.
    pub fn begin_right_linear(&mut self) {
        self.grammar.first_rest = self.grammar.nonterminals.len();
    }

    pub fn end_right_linear(&mut self, form: RightLinear) {
        self.grammar.right_linear = Arc::new(form);
    }

    /// The symbols and productions so far. Alternatives and the start symbol are not yet set.
    pub fn so_far(&self) -> &Grammar {
        &self.grammar
    }

    pub fn finish(self, start: Nonterminal) -> Grammar {
        let mut grammar = self.grammar;
        grammar.start = start;
        grammar.bodies.cells_mut()[0] = start.into();
        grammar.index_alternatives();

        // Textbooks call the augmented start `S'`, with as many primes as make it new.
        let mut label = format_smolstr!("{}'", grammar.name(start));
        while grammar.find(&label).is_some() {
            label = format_smolstr!("{label}'");
        }
        grammar.nonterminals[0].label = Some(label);
        grammar.terminals.iter_mut().for_each(|it| make_visible(&it.name, &mut it.label));
        grammar.nonterminals.iter_mut().for_each(|it| make_visible(&it.name, &mut it.label));
        grammar
    }
}

/// Labels are shown to people, so they hold no control character. Names stay exact.
fn make_visible(name: &str, label: &mut Option<SmolStr>) {
    if let Cow::Owned(shown) = crate::visible(label.as_deref().unwrap_or(name)) {
        *label = Some(shown.into());
    }
}
