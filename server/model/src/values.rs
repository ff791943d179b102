//! What a file declares about the semantic values that its actions compute.

use grammar_analysis::Symbol;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Value {
    pub type_name: Option<SmolStr>,
    /// A destructor is declared for this very symbol.
    pub has_destructor: bool,
    /// The symbol is undeclared, so nothing is known of its value.
    pub is_unknown: bool,
}

/// Which references to values need a type.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Typing {
    /// None has one, and none may name one.
    #[default]
    Untyped,
    /// All do, since the declarations name types.
    Declared,
    /// All do, since the first reference names its own.
    Tagged,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Values {
    terminals: Vec<Value>,
    nonterminals: Vec<Value>,
    pub typing: Typing,
    /// The first few types that the file names.
    pub common_types: Vec<SmolStr>,
    /// The types that have a destructor. `*` stands for any type, and the empty name for none.
    pub destructed_types: FxHashSet<SmolStr>,
    pub has_destructors: bool,
    /// Reading a value moves it away.
    pub are_moved: bool,
    /// Whether any action reads a location. `None` if no declaration depends on that.
    pub reads_locations: Option<bool>,
    /// Likewise for the values of an alternative's symbols.
    pub reads_symbols: Option<bool>,
}

impl Values {
    #[inline]
    pub fn of(&self, symbol: Symbol) -> &Value {
        static PLAIN: Value = Value { type_name: None, has_destructor: false, is_unknown: false };
        let found = match symbol {
            Symbol::Terminal(it) => self.terminals.get(it.index()),
            Symbol::Nonterminal(it) => self.nonterminals.get(it.index()),
        };
        found.unwrap_or(&PLAIN)
    }

    pub fn of_mut(&mut self, symbol: Symbol) -> &mut Value {
        let (values, index) = match symbol {
            Symbol::Terminal(it) => (&mut self.terminals, it.index()),
            Symbol::Nonterminal(it) => (&mut self.nonterminals, it.index()),
        };
        if index >= values.len() {
            values.resize(index + 1, Value::default());
        }
        &mut values[index]
    }

    #[inline]
    pub fn type_of(&self, symbol: Symbol) -> Option<&str> {
        self.of(symbol).type_name.as_deref()
    }
}
