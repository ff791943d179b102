use smol_str::{SmolStr, format_smolstr};

use crate::grammar::{NonterminalInfo, TerminalInfo};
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
    pub fn terminal(&mut self, name: impl Into<SmolStr>) -> Terminal {
        let info = TerminalInfo { name: name.into(), label: None, precedence: None };
        self.grammar.terminals.push(info);
        Terminal::new(self.grammar.terminals.len() - 1)
    }

    pub fn nonterminal(&mut self, name: impl Into<SmolStr>) -> Nonterminal {
        let info = NonterminalInfo { name: name.into(), label: None, owner: None };
        self.grammar.nonterminals.push(info);
        Nonterminal::new(self.grammar.nonterminals.len() - 1)
    }

    /// A nonterminal that stands for `label`, which was written inside the rule `owner`.
    pub fn helper(&mut self, name: SmolStr, label: SmolStr, owner: Nonterminal) -> Nonterminal {
        let info = NonterminalInfo { name, label: Some(label), owner: Some(owner) };
        self.grammar.nonterminals.push(info);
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

    /// Bison's `lr.keep-unreachable-state`.
    pub fn keep_unreachable_states(&mut self) {
        self.grammar.keeps_unreachable_states = true;
    }

    /// The symbols and productions so far. Alternatives and the start symbol are not yet set.
    pub fn so_far(&self) -> &Grammar {
        &self.grammar
    }

    pub fn finish(self, start: Nonterminal) -> Grammar {
        let mut grammar = self.grammar;
        grammar.start = start;
        grammar.bodies.cells_mut()[0] = start.into();
        let heads = grammar.heads.iter().enumerate();
        let pairs: Vec<_> =
            heads.map(|(index, head)| (head.index() as u32, Production::new(index))).collect();
        grammar.alternatives = Rows::from_pairs(grammar.nonterminals.len(), &pairs);

        let mut label = format_smolstr!("{}'", grammar.name(start));
        while grammar.find(&label).is_some() {
            label = format_smolstr!("{label}'");
        }
        grammar.nonterminals[0].label = Some(label);
        grammar
    }
}
