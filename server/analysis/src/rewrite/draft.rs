//! A grammar being rewritten, in which each symbol remembers where it came from.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::{
    Analysis, Cancel, Grammar, GrammarBuilder, Limit, Nonterminal, Outcome, Production, Symbol,
    Terminal, Work,
};

const WORK: Limit = Limit { unit: "symbols written by one refactoring", most: 3_000_000 };

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Word {
    Token(Terminal),
    Rule(Nonterminal),
    /// A semantic action. Rewrites move it like a token, so it keeps its place among the others.
    Action(u32),
}

impl Word {
    pub fn rule(self) -> Option<Nonterminal> {
        if let Self::Rule(rule) = self { Some(rule) } else { None }
    }

    pub fn is_action(self) -> bool {
        matches!(self, Self::Action(_))
    }
}

impl From<Symbol> for Word {
    fn from(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Terminal(it) => Self::Token(it),
            Symbol::Nonterminal(it) => Self::Rule(it),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub word: Word,
    /// The place in an original body whose value it has: what `$n` refers to.
    pub stands_for: Option<(Production, u32)>,
}

impl From<Nonterminal> for Part {
    fn from(rule: Nonterminal) -> Self {
        Self { word: Word::Rule(rule), stands_for: None }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Alternative {
    pub parts: Vec<Part>,
    /// The production whose comments and `%prec` it takes over.
    pub origin: Option<Production>,
}

impl Alternative {
    pub fn of(parts: impl IntoIterator<Item = Part>) -> Self {
        Self { parts: parts.into_iter().collect(), origin: None }
    }

    pub fn words(&self) -> Vec<Word> {
        self.parts.iter().map(|part| part.word).collect()
    }

    /// Its body in a grammar, without any action.
    pub(super) fn plain_body(&self) -> Vec<Symbol> {
        let symbol = |part: &Part| match part.word {
            Word::Token(token) => Some(Symbol::from(token)),
            Word::Rule(rule) => Some(Symbol::from(rule)),
            Word::Action(_) => None,
        };
        self.parts.iter().filter_map(symbol).collect()
    }

    /// Its parts, but for a final action.
    pub(super) fn symbols(&self) -> &[Part] {
        match self.parts.split_last() {
            Some((last, symbols)) if last.word.is_action() => symbols,
            _ => &self.parts,
        }
    }

    pub fn first_rule(&self) -> Option<Nonterminal> {
        self.parts.first()?.word.rule()
    }

    pub fn rules(&self) -> impl Iterator<Item = Nonterminal> + '_ {
        self.parts.iter().filter_map(|part| part.word.rule())
    }

    /// Without its first `count` parts.
    pub(super) fn after(&self, count: usize) -> Self {
        Self { parts: self.parts[count..].to_vec(), origin: self.origin }
    }

    pub(super) fn then(mut self, rule: Nonterminal) -> Self {
        self.parts.push(rule.into());
        self
    }

    /// With `inner` in place of the part at `index`.
    pub(super) fn spliced(&self, index: usize, inner: &Self) -> Self {
        let mut parts = [&self.parts[..index], &inner.parts, &self.parts[index + 1..]].concat();
        // Without an action, a rule has the value of its first symbol.
        if !inner.parts.is_empty() && !inner.parts.iter().any(|it| it.word.is_action()) {
            parts[index].stands_for = self.parts[index].stands_for;
        }
        Self { parts, origin: self.origin }
    }
}

/// What a rule is called.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Naming {
    /// As in the grammar.
    Kept,
    /// Nothing: it is an EBNF construct, written where it is used.
    InPlace,
    /// Its parent's name with primes.
    Primed,
    /// Its parent's name with a number or a word. It has its parent's kind of value.
    Numbered,
    Prefixed(&'static str),
    Suffixed(&'static str),
    /// After the one token that it derives.
    ForToken(Terminal),
    /// It holds a mid-rule action, and has no value.
    Marker,
}

#[derive(Debug, Clone)]
pub struct Rule {
    pub alternatives: Vec<Alternative>,
    pub naming: Naming,
    /// The user's rule that it is, or that it comes from.
    pub parent: Nonterminal,
    pub is_nullable: bool,
    pub is_removed: bool,
}

/// A grammar being rewritten. New rules are numbered after the grammar's nonterminals.
pub struct Draft<'a> {
    pub analysis: &'a Analysis,
    pub(super) cancel: &'a Cancel,
    pub(super) rules: Vec<Rule>,
    originals: Vec<Vec<Part>>,
    pub(super) touched: BTreeSet<Nonterminal>,
    /// Rules that keep their name and derive something else. Their users make up for that.
    pub redefined: BTreeSet<Nonterminal>,
    /// The final actions that do nothing, and so may be dropped. The caller knows which.
    pub blank_actions: BTreeSet<u32>,
    /// Actions for which an equal one now runs.
    pub shared_actions: BTreeSet<u32>,
    work: Work,
}

impl<'a> Draft<'a> {
    /// `parts` gives a production's body, with any actions in it.
    pub fn new(
        analysis: &'a Analysis,
        cancel: &'a Cancel,
        parts: impl FnMut(Production) -> Vec<Part>,
    ) -> Self {
        let grammar = analysis.grammar();
        let originals =
            std::iter::once(Vec::new()).chain(grammar.productions().map(parts)).collect_vec();
        let rule = |head| {
            let alternatives =
                grammar.alternatives(head).iter().filter(|&&it| it != Production::ACCEPT);
            Rule {
                alternatives: alternatives
                    .map(|&it| Alternative {
                        parts: originals[it.index()].clone(),
                        origin: Some(it),
                    })
                    .collect(),
                naming: if grammar.is_helper(head) { Naming::InPlace } else { Naming::Kept },
                parent: grammar.owner(head),
                is_nullable: analysis.usefulness().is_nullable(head),
                is_removed: false,
            }
        };
        let rules = (0..grammar.nonterminal_bound()).map(Nonterminal::new).map(rule).collect();
        Self {
            analysis,
            cancel,
            rules,
            originals,
            touched: BTreeSet::new(),
            redefined: BTreeSet::new(),
            blank_actions: BTreeSet::new(),
            shared_actions: BTreeSet::new(),
            work: Work::new(WORK, cancel),
        }
    }

    /// A body without actions.
    pub fn plain_parts(grammar: &Grammar, production: Production) -> Vec<Part> {
        let places = (0..).zip(grammar.body(production));
        places
            .map(|(index, &symbol)| Part {
                word: symbol.into(),
                stands_for: Some((production, index)),
            })
            .collect()
    }

    /// A production as it was written.
    pub fn original(&self, production: Production) -> Alternative {
        Alternative { parts: self.originals[production.index()].clone(), origin: Some(production) }
    }

    pub fn rule(&self, head: Nonterminal) -> &Rule {
        &self.rules[head.index()]
    }

    pub fn alternatives(&self, head: Nonterminal) -> &[Alternative] {
        &self.rule(head).alternatives
    }

    /// Every rule that has not been removed.
    pub fn heads(&self) -> Vec<Nonterminal> {
        (1..self.rules.len())
            .map(Nonterminal::new)
            .filter(|&it| !self.rule(it).is_removed)
            .collect()
    }

    /// The rules that were changed, added or removed.
    pub fn touched(&self) -> &BTreeSet<Nonterminal> {
        &self.touched
    }

    fn is_blank(&self, part: &Part) -> bool {
        matches!(part.word, Word::Action(action) if self.blank_actions.contains(&action))
    }

    pub(super) fn without_blank_action<'p>(&self, alternative: &'p Alternative) -> &'p [Part] {
        let ends_blank = alternative.parts.last().is_some_and(|last| self.is_blank(last));
        if ends_blank { alternative.symbols() } else { &alternative.parts }
    }

    /// Drops the blank actions that have moved from the end of an alternative into the middle of
    /// one, where each would be an empty rule.
    pub fn drop_stranded_blanks(&mut self) -> Outcome<()> {
        for head in self.touched.iter().copied().collect_vec() {
            let mut alternatives = self.alternatives(head).to_vec();
            let mut has_dropped = false;
            for alternative in &mut alternatives {
                let middle = ..alternative.parts.len().saturating_sub(1);
                has_dropped |=
                    alternative.parts.extract_if(middle, |it| self.is_blank(it)).count() > 0;
            }
            if has_dropped {
                self.set(head, alternatives)?;
            }
        }
        Ok(())
    }

    pub(super) fn is_nullable(&self, part: &Part) -> bool {
        part.word.rule().is_some_and(|it| self.rule(it).is_nullable)
    }

    pub(super) fn all_nullable(&self, parts: &[Part]) -> bool {
        parts.iter().all(|part| self.is_nullable(part))
    }

    /// The parts that can come first.
    pub(super) fn leading<'p>(&self, parts: &'p [Part]) -> &'p [Part] {
        parts.iter().position(|it| !self.is_nullable(it)).map_or(parts, |at| &parts[..=at])
    }

    pub(super) fn is_productive(&self, head: Nonterminal) -> bool {
        head.index() >= self.analysis.grammar().nonterminal_bound()
            || self.analysis.usefulness().is_productive(head)
    }

    pub(super) fn spend(&mut self, symbols: usize) -> Outcome<()> {
        self.work.spend(symbols)
    }

    /// `outer` once for each alternative of `inner`, which stands at `index` in it. Last first, for
    /// a work list. It is paid for before it is built, since long times wide can be huge.
    pub(super) fn opened(
        &mut self,
        outer: &Alternative,
        index: usize,
        inner: Nonterminal,
    ) -> Outcome<Vec<Alternative>> {
        let alternatives = self.alternatives(inner);
        self.spend(size(alternatives) + alternatives.len() * (outer.parts.len() - 1))?;
        Ok(self.alternatives(inner).iter().rev().map(|it| outer.spliced(index, it)).collect())
    }

    pub(super) fn add(
        &mut self,
        from: Nonterminal,
        naming: Naming,
        is_nullable: bool,
    ) -> Nonterminal {
        let parent = self.rule(from).parent;
        self.rules.push(Rule {
            alternatives: Vec::new(),
            naming,
            parent,
            is_nullable,
            is_removed: false,
        });
        let head = Nonterminal::new(self.rules.len() - 1);
        self.touched.insert(head);
        head
    }

    /// Replaces a rule's alternatives, keeping one of any that are equal.
    pub(super) fn set(&mut self, head: Nonterminal, alternatives: Vec<Alternative>) -> Outcome<()> {
        self.spend(size(&alternatives))?;
        let alternatives = alternatives.into_iter().unique_by(Alternative::words).collect_vec();
        if alternatives != self.rule(head).alternatives {
            self.rules[head.index()].alternatives = alternatives;
            self.touched.insert(head);
        }
        Ok(())
    }

    pub(super) fn remove(&mut self, head: Nonterminal) {
        self.rules[head.index()].is_removed = true;
        self.touched.insert(head);
    }

    /// Makes an EBNF construct a rule of its own.
    pub fn give_name(&mut self, head: Nonterminal) {
        if self.rule(head).naming == Naming::InPlace {
            self.rules[head.index()].naming = Naming::Numbered;
            self.touched.insert(head);
        }
    }

    /// Runs an attempt that changes only `heads` and new rules. Unless `keep` holds for its result,
    /// it is undone.
    pub(super) fn attempt<T>(
        &mut self,
        heads: &[Nonterminal],
        run: impl FnOnce(&mut Self) -> Outcome<T>,
        keep: impl FnOnce(&T) -> bool,
    ) -> Outcome<T> {
        let count = self.rules.len();
        let saved = heads
            .iter()
            .map(|&it| (it, self.rule(it).clone(), self.touched.contains(&it)))
            .collect_vec();
        let result = run(self)?;
        if !keep(&result) {
            self.rules.truncate(count);
            self.touched.split_off(&Nonterminal::new(count));
            for (head, rule, was_touched) in saved {
                self.rules[head.index()] = rule;
                if !was_touched {
                    self.touched.remove(&head);
                }
            }
        }
        Ok(result)
    }

    pub(super) fn added_since(&self, count: usize) -> impl Iterator<Item = Nonterminal> + use<> {
        (count..self.rules.len()).map(Nonterminal::new)
    }

    /// Removes the rules that nothing leads to any more. Those that were unreachable before stay.
    pub fn drop_orphans(&mut self) {
        let grammar = self.analysis.grammar();
        let usefulness = self.analysis.usefulness();
        let strays = grammar
            .nonterminals()
            .filter(|&it| !usefulness.is_reachable(it) && !grammar.is_helper(it));
        let mut pending =
            strays.filter(|&it| !self.rule(it).is_removed).chain([grammar.start()]).collect_vec();
        let mut is_reached = vec![false; self.rules.len()];
        while let Some(head) = pending.pop() {
            if !std::mem::replace(&mut is_reached[head.index()], true) {
                pending.extend(self.alternatives(head).iter().flat_map(Alternative::rules));
            }
        }
        for head in self.heads() {
            if !is_reached[head.index()] {
                self.remove(head);
            }
        }
    }

    /// The draft as a grammar with the same symbol numbers, and without actions.
    pub fn to_grammar(&self) -> Grammar {
        let old = self.analysis.grammar();
        let mut builder = GrammarBuilder::default();
        for token in (1..old.terminal_bound()).map(Terminal::new) {
            builder.terminal(old.name(token));
        }
        for index in 1..self.rules.len() {
            builder.nonterminal(smol_str::format_smolstr!("N{index}"));
        }
        for head in self.heads() {
            for alternative in self.alternatives(head) {
                builder.production(head, &alternative.plain_body());
            }
        }
        builder.finish(old.start())
    }
}

/// In symbols, with one more for each alternative.
pub(super) fn size(alternatives: &[Alternative]) -> usize {
    alternatives.iter().map(|it| it.parts.len() + 1).sum()
}
