//! A grammar as a printer takes it: all that is to be written, with no format and no source text.

mod comments;
mod conflicts;
mod tokens;

use std::hash::Hash;

use grammar_analysis::{
    Associativity, Grammar, LrMethod, Nonterminal, Production, Symbol, Terminal,
};
use grammar_model::ebnf::{Part, PartKind, Repetition};
use grammar_model::{Model, Options, PatternRole, PlainRules};
use grammar_syntax::decode_escapes;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::SourceFile;
pub use comments::{Comments, Subject};
pub use conflicts::Conflicts;
pub use tokens::Token;

/// What a printer makes of a [`Listing`].
#[derive(Debug)]
pub struct Converted {
    pub text: String,
    /// What could not be carried over, a sentence each.
    pub notes: Vec<String>,
}

pub struct Listing<'a> {
    /// For the names and the precedence of the symbols.
    pub grammar: &'a Grammar,
    /// For the parsers, the lexical rules and `%allow`.
    pub options: &'a Options,
    pub starts: Vec<Nonterminal>,
    pub rules: Vec<Rule>,
    pub tokens: Vec<Token>,
    /// Each with its slashes, or the quotes of a `%skip "text"`.
    pub patterns: Vec<(PatternRole, String)>,
    /// Each text, and whether it must be accepted.
    pub examples: Vec<(String, bool)>,
    pub comments: Comments,
    pub method: LrMethod,
    pub expected: Option<Conflicts>,
    /// The text must say that no rule is lexical, or some would be taken for that.
    pub denies_lexical: bool,
}

#[derive(Debug, Clone)]
pub struct Rule {
    pub head: Nonterminal,
    pub rows: Vec<Row>,
}

/// An alternative.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Row {
    pub items: Vec<Item>,
    /// Set if its precedence is not simply that of its last terminal. The inner `None` is for an
    /// alternative that must have no precedence, and has no token to say so with.
    pub lender: Option<Option<Terminal>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Item {
    Symbol(Symbol),
    Group(Vec<Row>, Repetition),
}

impl Row {
    pub fn of(items: Vec<Item>) -> Self {
        Self { items, lender: None }
    }

    /// Its symbols, at any depth.
    pub fn symbols(&self) -> Vec<Symbol> {
        let symbols = self.items.iter().flat_map(|item| match item {
            Item::Symbol(symbol) => vec![*symbol],
            Item::Group(rows, _) => rows.iter().flat_map(Self::symbols).collect(),
        });
        symbols.collect()
    }
}

impl<'a> Listing<'a> {
    /// The rules are those of `plain`, or else the model's as they were written.
    pub fn new(
        file: &SourceFile,
        model: &'a Model,
        plain: Option<&'a PlainRules>,
        method: LrMethod,
    ) -> Self {
        let grammar = plain.map_or(model.grammar(), PlainRules::grammar);
        let options = &model.options;
        let text = |range| &file.text()[range];
        let decoded = |range| decode_escapes(text(range)).into_iter().map(|(_, c)| c).collect();
        let rules = match plain {
            Some(_) => plain_rules(grammar, !options.entries.is_empty()),
            None => written_rules(model),
        };
        Self {
            grammar,
            options,
            starts: model.starts(),
            tokens: tokens::of(file, model),
            rules,
            patterns: (options.patterns.iter())
                .map(|pattern| (pattern.role.clone(), text(pattern.range).to_owned()))
                .collect(),
            examples: options
                .examples
                .iter()
                .map(|it| (decoded(it.range), it.should_accept))
                .collect(),
            comments: Comments::of(file, model),
            method,
            expected: None,
            denies_lexical: false,
        }
    }

    /// The precedence levels, loosest first.
    pub fn levels(&self) -> Vec<(Associativity, Vec<Terminal>)> {
        let ranked =
            self.grammar.terminals().filter_map(|it| Some((self.grammar.precedence(it)?, it)));
        let ranked = ranked.sorted_by_key(|(precedence, _)| precedence.level).collect_vec();
        let levels = ranked.chunk_by(|(first, _), (second, _)| first == second);
        levels
            .map(|level| {
                let (precedence, _) = level[0];
                (precedence.associativity, level.iter().map(|&(_, token)| token).collect())
            })
            .collect()
    }

    /// Whether `%start` is needed.
    pub fn names_start(&self) -> bool {
        !self.rules.iter().take(1).map(|rule| rule.head).eq(self.starts.iter().copied())
    }

    /// Whether some alternative needs a token that lends no precedence.
    pub fn needs_neutral_token(&self) -> bool {
        self.rules.iter().flat_map(|rule| &rule.rows).any(|row| row.lender == Some(None))
    }

    /// Whether the model has these very rules, but for the names of the symbols.
    pub fn is_read_as(&self, model: &Model) -> bool {
        let mut pairs = Pairs::default();
        let rules = written_rules(model);
        let starts = model.starts();
        // The notation writes a rule with no alternatives as `a ::= a`.
        let is_listed = |rule: &&Rule| {
            let rows = &rule.rows[..];
            !rows.is_empty() && rows != [Row::of(vec![Item::Symbol(rule.head.into())])]
        };
        let own = self.rules.iter().filter(is_listed).collect_vec();
        let read = rules.iter().filter(is_listed).collect_vec();
        all_match(&self.starts, &starts, |&own, &read| pairs.add(own.into(), read.into()))
            && all_match(&own, &read, |own, read| {
                pairs.add(own.head.into(), read.head.into()) && pairs.rows(&own.rows, &read.rows)
            })
    }
}

/// See [`Row::lender`].
fn lender(grammar: &Grammar, production: Production) -> Option<Option<Terminal>> {
    let last = grammar.body(production).iter().rev().find_map(|symbol| symbol.terminal());
    let own = grammar.precedence_token(production);
    let has_precedence =
        |token: Option<Terminal>| token.and_then(|it| grammar.precedence(it)).is_some();
    (own != last && (has_precedence(own) || has_precedence(last))).then_some(own)
}

fn plain_rules(grammar: &Grammar, has_entries: bool) -> Vec<Rule> {
    let row = |&production: &Production| Row {
        items: grammar.body(production).iter().copied().map(Item::Symbol).collect(),
        lender: lender(grammar, production),
    };
    let heads = grammar.productions().map(|production| grammar.head(production)).unique();
    (heads.filter(|&head| !has_entries || head != grammar.start()))
        .map(|head| Rule { head, rows: grammar.alternatives(head).iter().map(row).collect() })
        .collect()
}

fn written_rules(model: &Model) -> Vec<Rule> {
    let grammar = model.grammar();
    let row = |&production: &Production| Row {
        items: items(grammar, &model.written(production)),
        lender: lender(grammar, production),
    };
    let rule_of = |head| Rule { head, rows: grammar.alternatives(head).iter().map(row).collect() };
    let mut rules: Vec<_> =
        grammar.nonterminals().filter(|&head| !grammar.is_helper(head)).map(rule_of).collect();
    // A helper that a written alternative names has a rule of its own, unless it is an action.
    let mut is_listed = vec![false; grammar.nonterminal_bound()];
    let mut done = 0;
    while let Some(rule) = rules.get(done) {
        let used = rule.rows.iter().flat_map(Row::symbols).filter_map(Symbol::nonterminal);
        for head in used.filter(|&head| grammar.is_helper(head)).collect_vec() {
            if !std::mem::replace(&mut is_listed[head.index()], true) {
                rules.push(rule_of(head));
            }
        }
        done += 1;
    }
    rules
}

/// An action in the middle of an alternative is a helper that derives only the empty string.
fn is_action(grammar: &Grammar, symbol: Symbol) -> bool {
    let Symbol::Nonterminal(head) = symbol else { return false };
    grammar.is_helper(head)
        && matches!(grammar.alternatives(head), &[only] if grammar.body(only).is_empty())
}

fn items(grammar: &Grammar, parts: &[Part]) -> Vec<Item> {
    let of_part = |part: &Part| match &part.kind {
        PartKind::Symbol(symbol) if is_action(grammar, *symbol) => Vec::new(),
        PartKind::Symbol(symbol) => vec![Item::Symbol(*symbol)],
        PartKind::Construct(construct) => {
            let rows = construct.choices.iter().map(|choice| Row {
                items: items(grammar, &choice.parts),
                lender: choice.precedence_token.map(Some),
            });
            vec![Item::Group(rows.collect(), construct.repetition)]
        }
        PartKind::Times { count, operand, .. } => {
            vec![items(grammar, std::slice::from_ref(operand)); *count].concat()
        }
        PartKind::Except(operand) => items(grammar, std::slice::from_ref(operand)),
    };
    parts.iter().flat_map(of_part).collect()
}

/// A pairing of the symbols of two grammars, one to one.
#[derive(Default)]
struct Pairs {
    forward: FxHashMap<Symbol, Symbol>,
    backward: FxHashMap<Symbol, Symbol>,
}

fn all_match<T>(own: &[T], read: &[T], mut matches: impl FnMut(&T, &T) -> bool) -> bool {
    own.len() == read.len() && own.iter().zip(read).all(|(own, read)| matches(own, read))
}

fn agrees<T: Copy + Eq + Hash>(known: &mut FxHashMap<T, T>, from: T, to: T) -> bool {
    *known.entry(from).or_insert(to) == to
}

impl Pairs {
    fn add(&mut self, own: Symbol, read: Symbol) -> bool {
        own.terminal().is_some() == read.terminal().is_some()
            && agrees(&mut self.forward, own, read)
            && agrees(&mut self.backward, read, own)
    }

    fn rows(&mut self, own: &[Row], read: &[Row]) -> bool {
        all_match(own, read, |own, read| {
            all_match(&own.items, &read.items, |own, read| match (own, read) {
                (Item::Symbol(own), Item::Symbol(read)) => self.add(*own, *read),
                (Item::Group(own, repeats), Item::Group(read, read_repeats)) => {
                    repeats == read_repeats && self.rows(own, read)
                }
                _ => false,
            })
        })
    }
}
