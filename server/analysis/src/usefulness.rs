//! Which nonterminals are nullable, productive and reachable, in linear time.

use crate::{Grammar, Item, Nonterminal, Production, Rows, Symbol};

#[derive(Debug)]
pub struct Usefulness {
    nullable: Vec<bool>,
    productive: Vec<bool>,
    reachable: Vec<bool>,
    useful: Vec<bool>,
    useful_alternatives: Rows<Production>,
    uses: Rows<Item>,
}

impl Usefulness {
    pub fn new(grammar: &Grammar) -> Self {
        let mut pairs = Vec::new();
        for production in (0..grammar.production_bound()).map(Production::new) {
            for (dot, symbol) in (0..).zip(grammar.body(production)) {
                if let Symbol::Nonterminal(used) = symbol {
                    pairs.push((used.index() as u32, Item { production, dot }));
                }
            }
        }
        let uses = Rows::from_pairs(grammar.nonterminal_bound(), &pairs);
        // A terminal is never marked. So a body that waits for one is not nullable.
        let nullable = derive(grammar, &uses, |_| true).heads;
        let Marked { heads: productive, productions: completes } =
            derive(grammar, &uses, |it| it.nonterminal().is_some());
        let reachable = reach(grammar, |_| true);
        let mut useful = reach(grammar, |production| completes[production.index()]);
        useful.iter_mut().zip(&productive).for_each(|(useful, productive)| *useful &= productive);

        let mut useful_alternatives = Rows::default();
        for (index, &is_useful) in useful.iter().enumerate() {
            let alternatives = grammar.alternatives(Nonterminal::new(index)).iter().copied();
            useful_alternatives.push(alternatives.filter(|it| is_useful && completes[it.index()]));
        }
        Self { nullable, productive, reachable, useful, useful_alternatives, uses }
    }

    #[inline]
    pub fn is_nullable(&self, symbol: impl Into<Symbol>) -> bool {
        symbol.into().nonterminal().is_some_and(|it| self.nullable[it.index()])
    }

    pub fn all_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().all(|&symbol| self.is_nullable(symbol))
    }

    /// The symbols that can come first: all up to and including the first that is not nullable.
    pub fn leading<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        let solid = symbols.iter().position(|&symbol| !self.is_nullable(symbol));
        solid.map_or(symbols, |at| &symbols[..=at])
    }

    /// Whether it derives any string of terminals.
    pub fn is_productive(&self, symbol: impl Into<Symbol>) -> bool {
        symbol.into().nonterminal().is_none_or(|it| self.productive[it.index()])
    }

    /// Whether any chain of rules, productive or not, leads to it from the start symbol.
    pub fn is_reachable(&self, nonterminal: Nonterminal) -> bool {
        self.reachable[nonterminal.index()]
    }

    /// Whether it occurs in the derivation of some sentence.
    pub fn is_useful(&self, nonterminal: Nonterminal) -> bool {
        self.useful[nonterminal.index()]
    }

    pub fn is_useful_production(&self, grammar: &Grammar, production: Production) -> bool {
        self.alternatives(grammar.head(production)).binary_search(&production).is_ok()
    }

    /// The productions of `head` that occur in the derivation of some sentence.
    #[inline]
    pub fn alternatives(&self, head: Nonterminal) -> &[Production] {
        &self.useful_alternatives[head.index()]
    }

    /// Every useful production, grouped by head, the augmented one included.
    pub fn productions(&self) -> &[Production] {
        self.useful_alternatives.cells()
    }

    /// Every item, useful or not, with the dot before `nonterminal`.
    pub fn uses(&self, nonterminal: Nonterminal) -> &[Item] {
        &self.uses[nonterminal.index()]
    }
}

struct Marked {
    heads: Vec<bool>,
    productions: Vec<bool>,
}

/// Marks each production whose `awaited` symbols are all marked heads, and then its head.
fn derive(grammar: &Grammar, uses: &Rows<Item>, awaited: impl Fn(Symbol) -> bool) -> Marked {
    let count = |body: &[Symbol]| body.iter().filter(|&&symbol| awaited(symbol)).count();
    let mut missing: Vec<usize> =
        grammar.bodies.iter().take(grammar.production_bound()).map(count).collect();
    let mut ready: Vec<usize> = (0..missing.len()).filter(|&index| missing[index] == 0).collect();
    let mut marked = vec![false; grammar.nonterminal_bound()];
    while let Some(production) = ready.pop() {
        let head = grammar.heads[production].index();
        if !std::mem::replace(&mut marked[head], true) {
            for item in &uses[head] {
                missing[item.production.index()] -= 1;
                if missing[item.production.index()] == 0 {
                    ready.push(item.production.index());
                }
            }
        }
    }
    Marked { heads: marked, productions: missing.into_iter().map(|count| count == 0).collect() }
}

/// The nonterminals that the start leads to through `passable` productions.
fn reach(grammar: &Grammar, passable: impl Fn(Production) -> bool) -> Vec<bool> {
    let mut reached = vec![false; grammar.nonterminal_bound()];
    reached[Nonterminal::ACCEPT.index()] = true;
    let mut pending = vec![Nonterminal::ACCEPT];
    while let Some(head) = pending.pop() {
        for &production in grammar.alternatives(head).iter().filter(|&&it| passable(it)) {
            for used in grammar.body(production).iter().filter_map(|it| it.nonterminal()) {
                if !std::mem::replace(&mut reached[used.index()], true) {
                    pending.push(used);
                }
            }
        }
    }
    reached
}
