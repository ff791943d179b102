//! A rule's alternatives as one automaton over symbols, by Thompson's construction, and each
//! alternative's text with the place of every symbol in it.
//!
//! Each alternative is a path of its own from node 0. Only a symbol's edge reads; a construct is:
//!
//! ```text
//!              .------- again, for * and + ------.
//!              v      .--> first choice ---.     |
//! from ----> entry ---+                    +--> exit ----> next
//!   |                 '--> second choice --'                ^
//!   '------------------ past it, for * and ? ---------------'
//! ```

use grammar_analysis::right_linear::Place;
use grammar_analysis::{Item, Limit, Outcome, Production, Symbol, Terminal};
use grammar_syntax::{TextRange, fold};

use crate::ModelBuilder;
use crate::ebnf::{Alternative, Construct, Part, PartKind, Repetition};

/// Only `1000 * (1000 * a)` and the like come near it.
const NODES: Limit = Limit { unit: "symbols and operators in one EBNF rule", most: 400_000 };

/// A symbol as it stands in an alternative.
#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub symbol: Symbol,
    pub range: TextRange,
    pub place: Place,
}

/// What reading a symbol does to the precedence of the way so far.
#[derive(Clone, Copy)]
pub(super) enum Rank {
    Kept,
    /// By that of this token, or by none.
    Replaced(Option<Terminal>),
}

#[derive(Clone, Copy)]
pub(super) enum Edge {
    /// `leaf` is an index into the leaves.
    Read {
        leaf: usize,
        rank: Rank,
    },
    Skip,
    /// Reads nothing, and gives a precedence.
    Lend(Terminal),
}

#[derive(Default)]
pub(super) struct Node {
    /// Each with the node that it leads to.
    pub edges: Vec<(Edge, usize)>,
    /// Set where an alternative ends.
    pub end: Option<Place>,
}

/// Node 0 is the start. Leaves and ends are numbered in the order of the text.
#[derive(Default)]
pub(super) struct Nfa {
    pub nodes: Vec<Node>,
    pub leaves: Vec<Leaf>,
}

/// Adds one alternative.
struct Walk<'a> {
    nfa: &'a mut Nfa,
    model: &'a ModelBuilder<'a>,
    text: String,
    /// The item before the outermost part that is being walked.
    item: Item,
    /// The alternative has no precedence of its own, so each way through it takes that of its
    /// last terminal.
    follows_terminals: bool,
}

impl Nfa {
    fn node(&mut self) -> Outcome<usize> {
        NODES.check(self.nodes.len())?;
        self.nodes.push(Node::default());
        Ok(self.nodes.len() - 1)
    }

    /// Adds an edge to a new node, and returns that node.
    fn extend(&mut self, from: usize, edge: Edge) -> Outcome<usize> {
        let target = self.node()?;
        self.nodes[from].edges.push((edge, target));
        Ok(target)
    }

    /// Returns the alternative's text.
    pub fn add(
        &mut self,
        model: &ModelBuilder,
        production: Production,
        parts: &[Part],
    ) -> Outcome<String> {
        if self.nodes.is_empty() {
            self.node()?;
        }
        let grammar = model.grammar.so_far();
        let own =
            grammar.precedence_token(production).filter(|&it| grammar.precedence(it).is_some());
        let mut node = self.extend(0, own.map_or(Edge::Skip, Edge::Lend))?;
        let mut walk = Walk {
            nfa: self,
            model,
            text: String::new(),
            item: Item::start(production),
            follows_terminals: own.is_none(),
        };
        let body = model.map.body(production);
        for part in parts {
            // A part expands to any number of the body's symbols, so only places tell where the dot
            // is.
            let passed = body[walk.item.dot as usize..].iter();
            walk.item.dot += passed.take_while(|it| it.start() < part.range.start()).count() as u32;
            node = walk.part(part, node)?;
        }
        let text = walk.text;
        let item = Item { production, dot: body.len() as u32 };
        let end = self.extend(node, Edge::Skip)?;
        let length = text.len() as u32;
        self.nodes[end].end = Some(Place { item, before: length, after: length });
        Ok(text)
    }
}

impl Walk<'_> {
    fn word(&mut self, word: &str) {
        // No space follows a group's `(`, but one follows the terminal `(`.
        let is_at_opening = self.text.is_empty() || self.text.ends_with('(');
        if !is_at_opening || self.ends_in_leaf() {
            self.text.push(' ');
        }
        self.text += word;
    }

    fn ends_in_leaf(&self) -> bool {
        self.nfa.leaves.last().is_some_and(|Leaf { place, .. }| {
            place.item.production == self.item.production && place.after as usize == self.text.len()
        })
    }

    /// Returns the node after the part.
    fn part(&mut self, part: &Part, from: usize) -> Outcome<usize> {
        match &part.kind {
            PartKind::Symbol(symbol) => self.leaf(*symbol, part.range, from),
            PartKind::Construct(construct) => self.construct(construct, part.range, from),
            PartKind::Times { count, operand, .. } => {
                (0..*count).try_fold(from, |node, _| self.part(operand, node))
            }
            PartKind::Except(operand) => self.part(operand, from),
        }
    }

    fn leaf(&mut self, symbol: Symbol, range: TextRange, from: usize) -> Outcome<usize> {
        let model = self.model;
        let grammar = model.grammar.so_far();
        let is_hole = symbol.terminal().is_some_and(|it| model.map.is_hole(it));
        let written = if is_hole { grammar.label(symbol) } else { &model.parse.text()[range] };
        self.word(written);
        let after = self.text.len() as u32;
        let place = Place { item: self.item, before: after - written.len() as u32, after };
        self.nfa.leaves.push(Leaf { symbol, range, place });
        let rank = match symbol {
            Symbol::Terminal(token) if self.follows_terminals => {
                Rank::Replaced(grammar.precedence(token).map(|_| token))
            }
            _ => Rank::Kept,
        };
        self.nfa.extend(from, Edge::Read { leaf: self.nfa.leaves.len() - 1, rank })
    }

    fn construct(
        &mut self,
        construct: &Construct,
        range: TextRange,
        from: usize,
    ) -> Outcome<usize> {
        let Construct { choices, repetition, inner, marker } = construct;
        let text = self.model.parse.text();
        let has_postfix = marker.start() != range.start();
        // Without a group of its own, the construct is an operand and its operator.
        let is_bare = *inner == range && has_postfix;
        let (open, close) = match text[*inner].chars().next().map(fold) {
            _ if is_bare => ("", ""),
            Some('[') => ("[", " ]"),
            Some('{') => ("{", " }"),
            _ => ("(", ")"),
        };
        if !is_bare {
            self.word(open);
        }
        let entry = self.nfa.extend(from, Edge::Skip)?;
        let exit = self.nfa.node()?;
        for (index, choice) in choices.iter().enumerate() {
            if index > 0 {
                self.word("|");
            }
            self.choice(choice, entry, exit)?;
        }
        let is_one_leaf = is_bare && self.ends_in_leaf();
        self.text += close;
        if has_postfix {
            self.text += &text[*marker];
        }
        // A dot between a symbol and its operator would read as the operator's operand.
        if is_one_leaf && let Some(leaf) = self.nfa.leaves.last_mut() {
            leaf.place.after = self.text.len() as u32;
        }
        let next = self.nfa.extend(exit, Edge::Skip)?;
        if matches!(repetition, Repetition::AnyNumber | Repetition::OneOrMore) {
            self.nfa.nodes[exit].edges.push((Edge::Skip, entry));
        }
        if matches!(repetition, Repetition::AnyNumber | Repetition::Optional) {
            self.nfa.nodes[from].edges.push((Edge::Skip, next));
        }
        Ok(next)
    }

    fn choice(&mut self, choice: &Alternative, entry: usize, exit: usize) -> Outcome<()> {
        if choice.parts.is_empty() {
            self.word("ε");
        }
        let start = self.nfa.extend(entry, Edge::Skip)?;
        let end = choice.parts.iter().try_fold(start, |node, part| self.part(part, node))?;
        let edge = choice.precedence_token.map_or(Edge::Skip, Edge::Lend);
        self.nfa.nodes[end].edges.push((edge, exit));
        Ok(())
    }
}
