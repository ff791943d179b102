//! Writes each EBNF rule as plain rules, in the shape that was chosen for it.

use std::collections::BTreeSet;

use grammar_analysis::{Analysis, GrammarBuilder, Nonterminal, Production, Symbol, Terminal};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::{PlainRules, Recursion};
use crate::Model;
use crate::ebnf::{Alternative, Construct, Part, PartKind, Repetition};

/// An alternative is multiplied out to so many at most. Further constructs get names.
const MOST_COPIES: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// Each construct is a rule: `x_opt`, `x_list`.
    Named(Recursion),
    /// Options and groups are multiplied out and no list is empty, which puts every choice off.
    Multiplied,
    /// The right-linear form, with its chains of states written out.
    RightLinear,
    /// The same with every state, since a copy of one would copy its conflicts.
    Exact,
}

impl Shape {
    pub fn next(self) -> Self {
        match self {
            Self::Named(Recursion::Left) => Self::Multiplied,
            Self::Named(Recursion::Right) | Self::Multiplied => Self::RightLinear,
            Self::RightLinear | Self::Exact => Self::Exact,
        }
    }
}

/// One way through an alternative.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
struct Way {
    symbols: Vec<Symbol>,
    /// From a `%prec` inside a group.
    lender: Option<Terminal>,
}

impl Way {
    fn of(symbols: impl IntoIterator<Item = Symbol>) -> Self {
        Self { symbols: symbols.into_iter().collect(), lender: None }
    }

    fn then(&self, more: &Self) -> Self {
        let symbols = [&self.symbols[..], &more.symbols].concat();
        Self { symbols, lender: more.lender.or(self.lender) }
    }
}

/// What a new rule derives from its ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Choice,
    Optional,
    AnyNumber(Recursion),
    OneOrMore,
    Separated(Symbol),
}

pub(super) struct Writer<'a> {
    model: &'a Model,
    builder: GrammarBuilder,
    origins: Vec<Option<Production>>,
    users: FxHashMap<Nonterminal, BTreeSet<Nonterminal>>,
    /// Equal constructs share a rule.
    known: FxHashMap<(Role, Vec<Way>), Nonterminal>,
    names: FxHashSet<SmolStr>,
    /// The rule at hand, and the productions of the new rules that will follow it.
    rule: Nonterminal,
    shape: Shape,
    waiting: Vec<(Nonterminal, Way)>,
}

impl<'a> Writer<'a> {
    pub fn new(model: &'a Model) -> Self {
        let grammar = model.grammar();
        let symbols =
            grammar.terminals().map(Symbol::from).chain(grammar.nonterminals().map(Symbol::from));
        Self {
            model,
            builder: GrammarBuilder::with_symbols_of(grammar),
            origins: vec![None],
            users: FxHashMap::default(),
            known: FxHashMap::default(),
            names: symbols.map(|it| grammar.name(it).into()).collect(),
            rule: grammar.start(),
            shape: Shape::RightLinear,
            waiting: Vec::new(),
        }
    }

    pub fn write(mut self, shapes: &FxHashMap<Nonterminal, Shape>) -> PlainRules {
        let grammar = self.model.grammar();
        for production in grammar.productions() {
            let head = grammar.head(production);
            match shapes.get(&head) {
                None if grammar.is_part_of_ebnf(head) => {}
                None => {
                    let lender = grammar.precedence_token(production);
                    self.add(head, grammar.body(production), lender, Some(production));
                }
                // A rule with operators is written whole, where its first alternative stood.
                Some(&shape) if grammar.alternatives(head)[0] == production => {
                    self.rule = head;
                    self.shape = shape;
                    if matches!(shape, Shape::RightLinear | Shape::Exact) {
                        self.right_linear()
                    } else {
                        self.by_its_trees()
                    }
                }
                Some(_) => {}
            }
        }
        let analysis = Analysis::new(self.builder.finish(grammar.start()));
        PlainRules { analysis, origins: self.origins, users: self.users }
    }

    /// Without a lender it ranks as its last terminal, as it will once it is printed.
    fn add(
        &mut self,
        head: Nonterminal,
        body: &[Symbol],
        lender: Option<Terminal>,
        origin: Option<Production>,
    ) {
        let last_terminal = || body.iter().rev().find_map(|it| it.terminal());
        self.builder.production_with(head, body, lender.or_else(last_terminal));
        self.origins.push(origin);
    }

    fn new_rule(&mut self, stem: &str, suffix: &str) -> Nonterminal {
        let mut candidates = (1..).map(|count| match count {
            1 => format_smolstr!("{stem}_{suffix}"),
            _ => format_smolstr!("{stem}_{suffix}{count}"),
        });
        let name = candidates.find(|it| self.names.insert(it.clone())).unwrap_or_default();
        self.builder.helper(name.clone(), name, self.rule)
    }

    /// A state with one link is written out where it is used, unless that would copy a long chain.
    fn right_linear(&mut self) {
        let form = self.model.analysis().for_lr();
        let grammar = form.grammar();
        let next = |link| grammar.body(link).get(1).and_then(|it| it.nonterminal());
        let is_exact = self.shape == Shape::Exact;
        let is_written_out = |rest| match *grammar.alternatives(rest) {
            [only] if is_exact => next(only).is_none(),
            [only] => {
                let ends = |rest| matches!(grammar.alternatives(rest), &[it] if next(it).is_none());
                form.usefulness().uses(rest).len() == 1 || next(only).is_none_or(ends)
            }
            _ => false,
        };
        // The states that get a rule, in the order in which they are met, and that rule for each.
        let mut states = IndexSet::from([self.rule]);
        let mut heads = vec![self.rule];
        let mut done = 0;
        while let Some(&state) = states.get_index(done) {
            for mut link in grammar.alternatives(state).iter().copied() {
                let mut body = Vec::from_iter(grammar.body(link).first().copied());
                while let Some(rest) = next(link).filter(|&it| is_written_out(it)) {
                    link = grammar.alternatives(rest)[0];
                    body.extend(grammar.body(link).first());
                }
                let Some(rest) = next(link) else {
                    let origin = Some(grammar.written_as(link));
                    self.add(heads[done], &body, grammar.precedence_token(link), origin);
                    continue;
                };
                let (index, is_new) = states.insert_full(rest);
                if is_new {
                    heads.push(
                        self.new_rule(grammar.name(self.rule).trim_end_matches('\''), "rest"),
                    );
                    self.users.entry(heads[index]).or_default().insert(self.rule);
                }
                body.push(heads[index].into());
                self.add(heads[done], &body, None, None);
            }
            done += 1;
        }
    }

    fn by_its_trees(&mut self) {
        let grammar = self.model.grammar();
        let mut seen = FxHashSet::default();
        for &production in grammar.alternatives(self.rule) {
            let own =
                grammar.precedence_token(production).filter(|&it| grammar.precedence(it).is_some());
            for way in self.sequence(&self.model.written(production)) {
                if seen.insert(way.symbols.clone()) {
                    self.add(self.rule, &way.symbols, way.lender.or(own), Some(production));
                }
            }
        }
        for (head, way) in std::mem::take(&mut self.waiting) {
            self.add(head, &way.symbols, way.lender, None);
        }
    }

    fn sequence(&mut self, parts: &[Part]) -> Vec<Way> {
        // A separated list is left-recursive.
        let joins_lists = self.shape != Shape::Named(Recursion::Right);
        let mut ways = vec![Way::default()];
        let mut rest = parts;
        while let Some((part, after)) = rest.split_first() {
            rest = after;
            let endings = match after.first().and_then(|next| separated(part, next)) {
                Some((element, separator)) if joins_lists => {
                    rest = &after[1..];
                    vec![self.named(Role::Separated(separator), vec![Way::of([element])])]
                }
                _ => self.part(part, MOST_COPIES / ways.len()),
            };
            ways = ways.iter().flat_map(|way| endings.iter().map(|it| way.then(it))).collect();
        }
        ways
    }

    /// At most `room` ways.
    fn part(&mut self, part: &Part, room: usize) -> Vec<Way> {
        match &part.kind {
            PartKind::Symbol(symbol) => vec![Way::of([*symbol])],
            PartKind::Construct(construct) => self.construct(construct, room),
            PartKind::Times { count, operand, .. } => {
                let once = self.part(operand, 1).remove(0).symbols;
                vec![Way::of(once.repeat(*count))]
            }
            PartKind::Except(operand) => self.part(operand, room),
        }
    }

    fn choice(&mut self, choice: &Alternative) -> Vec<Way> {
        let lent = Way { symbols: Vec::new(), lender: choice.precedence_token };
        self.sequence(&choice.parts).iter().map(|way| way.then(&lent)).collect()
    }

    /// The construct's own ways if there is room for them, or else the one through a new rule.
    fn construct(&mut self, construct: &Construct, room: usize) -> Vec<Way> {
        let ways: IndexSet<_> = construct.choices.iter().flat_map(|it| self.choice(it)).collect();
        let mut ways = Vec::from_iter(ways);
        let room = if self.shape == Shape::Multiplied { room } else { 1 };
        let recursion = if let Shape::Named(it) = self.shape { it } else { Recursion::Left };
        let role = match construct.repetition {
            Repetition::Once if ways.len() <= room => return ways,
            Repetition::Once => Role::Choice,
            Repetition::Optional if ways.len() < room => {
                ways.insert(0, Way::default());
                return ways;
            }
            Repetition::Optional => Role::Optional,
            Repetition::AnyNumber if room > 1 => {
                return vec![Way::default(), self.named(Role::OneOrMore, ways)];
            }
            Repetition::AnyNumber => Role::AnyNumber(recursion),
            Repetition::OneOrMore if recursion == Recursion::Left => Role::OneOrMore,
            Repetition::OneOrMore => {
                let is_short = matches!(&ways[..], [only] if only.symbols.len() == 1);
                let once = if is_short { ways.remove(0) } else { self.named(Role::Choice, ways) };
                return vec![
                    once.then(&self.named(Role::AnyNumber(recursion), vec![once.clone()])),
                ];
            }
        };
        vec![self.named(role, ways)]
    }

    /// The way through a rule with this role.
    fn named(&mut self, role: Role, ways: Vec<Way>) -> Way {
        let key = (role, ways);
        let head = self.known.get(&key).copied().unwrap_or_else(|| {
            let (_, ways) = &key;
            self.define(role, ways)
        });
        self.known.insert(key, head);
        self.users.entry(head).or_default().insert(self.rule);
        Way::of([head.into()])
    }

    fn define(&mut self, role: Role, ways: &[Way]) -> Nonterminal {
        let suffix = match role {
            Role::Choice => "part",
            Role::Optional => "opt",
            Role::AnyNumber(_) => "seq",
            Role::OneOrMore | Role::Separated(_) => "list",
        };
        let head = self.new_rule(&self.stem(ways), suffix);
        let again = Way::of([head.into()]);
        let empty = std::iter::once(Way::default());
        let once = ways.iter().cloned();
        let bodies: Vec<_> = match role {
            Role::Choice => once.collect(),
            Role::Optional => once.chain(empty).collect(),
            Role::AnyNumber(Recursion::Left) => {
                empty.chain(once.map(|it| again.then(&it))).collect()
            }
            Role::AnyNumber(Recursion::Right) => {
                once.map(|it| it.then(&again)).chain(empty).collect()
            }
            Role::OneOrMore => once.clone().chain(once.map(|it| again.then(&it))).collect(),
            Role::Separated(separator) => {
                let again = again.then(&Way::of([separator]));
                once.clone().chain(once.map(|it| again.then(&it))).collect()
            }
        };
        self.waiting.extend(bodies.into_iter().map(|body| (head, body)));
        head
    }

    /// A new rule is named after the first word that it holds, or else after the rule at hand.
    fn stem(&self, ways: &[Way]) -> String {
        let grammar = self.builder.so_far();
        let is_word = |name: &&str| {
            name.starts_with(char::is_alphabetic)
                && name.chars().all(|c| c.is_alphanumeric() || "_- ".contains(c))
        };
        let symbols = if let [only] = ways { &only.symbols[..] } else { &[] };
        let own =
            symbols.iter().filter(|it| it.nonterminal().is_none_or(|it| !grammar.is_helper(it)));
        let word = own.map(|&it| grammar.name(it)).find(is_word);
        word.unwrap_or(grammar.name(self.rule).trim_end_matches('\'')).to_owned()
    }
}

/// The element and the separator, if the two parts are `x ("," x)*`.
fn separated(first: &Part, next: &Part) -> Option<(Symbol, Symbol)> {
    let PartKind::Construct(Construct { choices, repetition: Repetition::AnyNumber, .. }) =
        &next.kind
    else {
        return None;
    };
    let [Alternative { parts, precedence_token: None, .. }] = &choices[..] else { return None };
    let [separator, element] = &parts[..] else { return None };
    first.symbol().filter(|&it| Some(it) == element.symbol()).zip(separator.symbol())
}
