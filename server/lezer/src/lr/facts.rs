//! What follows each item, and how each rule starts with others. Rules that derive nothing take
//! part, as they do in the generator.

use grammar_analysis::graph::Graph;
use grammar_analysis::lr::SetId;
use grammar_analysis::{Cancel, Item, Nonterminal, Outcome, Production, Rows, Symbol, Terminal};
use itertools::Itertools;

use super::sets::Sets;
use super::{Marked, Skip};
use crate::marks::Ambiguities;

/// What comes after the next symbol of an item.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tail {
    pub first: SetId,
    pub may_be_empty: bool,
}

/// The productions of one rule that start with the same rule, and go on alike.
#[derive(Debug, Clone, Copy)]
pub struct Opening {
    pub callee: Nonterminal,
    /// One of them.
    pub production: Production,
    pub tail: Tail,
    pub ambiguities: Ambiguities,
    /// What is skipped after the callee. `None` if it is the whole production.
    pub skip: Option<Skip>,
}

#[derive(Debug)]
pub struct Facts {
    /// By item index.
    pub tails: Vec<Tail>,
    /// By nonterminal.
    pub openings: Rows<Opening>,
    /// By skip set: the tokens with which skipped text can start.
    pub skip_starts: Vec<SetId>,
}

impl Facts {
    pub fn new(marked: Marked, sets: &mut Sets, cancel: &Cancel) -> Outcome<Self> {
        let grammar = marked.grammar;
        let is_nullable = nullable(marked);
        let is_nullable =
            |symbol: Symbol| symbol.nonterminal().is_some_and(|it| is_nullable[it.index()]);

        // FIRST of a rule: the tokens that lead its bodies, and FIRST of the rules that do.
        let mut of_rules = vec![SetId::EMPTY; grammar.nonterminal_bound()];
        let mut starts_with = Graph::default();
        for head in (0..of_rules.len()).map(Nonterminal::new) {
            let leading = grammar.alternatives(head).iter().flat_map(|&production| {
                grammar.body(production).iter().copied().take_while_inclusive(|&it| is_nullable(it))
            });
            let leading = leading.collect_vec();
            of_rules[head.index()] = sets.pool.of(leading.iter().filter_map(|it| it.terminal()));
            starts_with
                .push(leading.iter().filter_map(|it| Some(it.nonterminal()?.index() as u32)));
        }
        sets.pool.close(&starts_with, &mut of_rules, cancel)?;
        let tokens = (0..grammar.terminal_bound()).map(Terminal::new);
        let of_tokens = tokens.map(|token| sets.pool.of([token])).collect_vec();
        let first = |symbol| match symbol {
            Symbol::Terminal(token) => of_tokens[token.index()],
            Symbol::Nonterminal(head) => of_rules[head.index()],
        };

        // Each body is walked backwards, so that a tail grows by one symbol at a time.
        let mut tails = vec![Tail::default(); grammar.item_bound()];
        for production in grammar.productions() {
            let start = grammar.item_index(Item::start(production));
            let mut tail = Tail { first: SetId::EMPTY, may_be_empty: true };
            for (dot, &symbol) in grammar.body(production).iter().enumerate().rev() {
                tails[start + dot] = tail;
                tail = if is_nullable(symbol) {
                    Tail { first: sets.union(first(symbol), tail.first), ..tail }
                } else {
                    Tail { first: first(symbol), may_be_empty: false }
                };
            }
            sets.pool.check_size()?;
        }
        let skip_starts = marked.notes.skip_openers.iter();
        let skip_starts =
            skip_starts.map(|openers| sets.pool.union(openers.iter().map(|&it| first(it))));
        let skip_starts = skip_starts.collect();
        Ok(Self { openings: openings(marked, &tails, sets), tails, skip_starts })
    }
}

/// A rule may have hundreds of productions that start with itself. Joined, they cost each closure
/// one step.
fn openings(marked: Marked, tails: &[Tail], sets: &mut Sets) -> Rows<Opening> {
    let grammar = marked.grammar;
    let opening = |&production: &Production| {
        let item = Item::start(production);
        let body = grammar.body(production);
        Some(Opening {
            callee: body.first()?.nonterminal()?,
            production,
            tail: tails[grammar.item_index(item)],
            ambiguities: marked.marks(item.advanced()).ambiguities,
            skip: (body.len() > 1).then(|| marked.skip(production)),
        })
    };
    let mut rows = Rows::default();
    for head in (0..grammar.nonterminal_bound()).map(Nonterminal::new) {
        let all = grammar.alternatives(head).iter().filter_map(opening);
        rows.push(all.sorted_by_key(|it| (it.callee, it.skip)).coalesce(|mut joined, next| {
            if (joined.callee, joined.skip) != (next.callee, next.skip) {
                return Err((joined, next));
            }
            joined.tail.first = sets.union(joined.tail.first, next.tail.first);
            joined.tail.may_be_empty |= next.tail.may_be_empty;
            joined.ambiguities |= next.ambiguities;
            Ok(joined)
        }));
    }
    rows
}

fn nullable(Marked { grammar, .. }: Marked) -> Vec<bool> {
    let mut is_nullable = vec![false; grammar.nonterminal_bound()];
    // By production: its symbols that are not known to be nullable. A token stays one for good.
    let mut missing = vec![0; grammar.production_bound()];
    let mut uses = Vec::new();
    let mut pending = Vec::new();
    for production in grammar.productions() {
        let body = grammar.body(production);
        missing[production.index()] = body.len();
        uses.extend(
            body.iter().filter_map(|it| Some((it.nonterminal()?.index() as u32, production))),
        );
        if body.is_empty() {
            pending.push(production);
        }
    }
    let users = Rows::from_pairs(is_nullable.len(), &uses);
    while let Some(production) = pending.pop() {
        let head = grammar.head(production).index();
        if !std::mem::replace(&mut is_nullable[head], true) {
            for &user in &users[head] {
                missing[user.index()] -= 1;
                if missing[user.index()] == 0 {
                    pending.push(user);
                }
            }
        }
    }
    is_nullable
}
