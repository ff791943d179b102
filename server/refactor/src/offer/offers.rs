//! Which refactorings are offered where, and under what titles.

use grammar_analysis::{Nonterminal, Outcome, Production, Stopped, Symbol};
use grammar_model::{Diagnostic, Edit, Subject, wording};
use grammar_syntax::{TextRange, text_range};
use itertools::Itertools;

use super::action::{Action, ActionKind, Change};
use super::fixes::{self, QuickFix};
use super::store::Cures;
use crate::apply::{can_inline, refactor};
use crate::base::{Attempt, Context, Kind, Refusal, Scope};
use crate::check::{Grouping, check_parser};
use crate::conflicts::Tally;
use crate::propose::plan;

/// How many of the diagnostics in a range are looked at for a refactoring that answers them.
const MOST_DIAGNOSTICS: usize = 20;

struct Offer {
    kind: Kind,
    scope: Scope,
    title: String,
    is_preferred: bool,
    diagnostics: Vec<Diagnostic>,
}

struct Offers<'a> {
    context: Context<'a>,
    list: Vec<Offer>,
}

/// The refactorings for this range, and the fixes for the diagnostics in it and in its rule.
pub fn actions(
    context: Context,
    cures: &Cures,
    range: TextRange,
    diagnostics: &[Diagnostic],
) -> Outcome<Vec<Action>> {
    let rule =
        context.model.map.rule_at(range.start()).filter(|it| !it.is_broken).map(|it| it.head);
    let (mut answered, elsewhere): (Vec<_>, Vec<_>) =
        diagnostics.iter().partition(|it| it.range.intersect(range).is_some());
    let mut fixes = fixes::for_conflicts(context, cures, &answered)?;
    // With no cure at the cursor, those for the rest of its rule are offered.
    let is_disabled = |fix: &QuickFix| matches!(fix.action.change, Change::Disabled(_));
    if fixes.iter().all(is_disabled) {
        let others =
            elsewhere.into_iter().filter(|it| rule.is_some() && it.rule == rule).collect_vec();
        let mut more = fixes::for_conflicts(context, cures, &others)?;
        more.retain(|fix| fixes.iter().all(|it| it.action.title != fix.action.title));
        fixes.extend(more);
        answered.extend(others);
    }
    let mut offers = Offers { context, list: Vec::new() };
    answered.iter().take(MOST_DIAGNOSTICS).for_each(|diagnostic| offers.for_diagnostic(diagnostic));
    if let Some(rule) = rule {
        offers.for_rule(rule, range);
    }
    // A refactoring that is listed as a cure already is not listed again.
    offers.list.retain(|offer| {
        offer
            .scope
            .rule()
            .is_none_or(|rule| fixes.iter().all(|fix| fix.kind != Some((offer.kind, rule))))
    });
    let mut actions = fixes.into_iter().map(|fix| fix.action).collect_vec();
    for offer in offers.list {
        context.cancel.check()?;
        actions.extend(action(context, offer)?);
    }
    Ok(actions)
}

impl Offers<'_> {
    /// A refactoring is listed once, under the first title that it is given.
    fn add(&mut self, kind: Kind, scope: Scope, title: impl Into<String>) -> &mut Offer {
        let listed = self.list.iter().position(|it| it.kind == kind && it.scope == scope);
        let index = listed.unwrap_or(self.list.len());
        if listed.is_none() {
            let title = title.into();
            self.list.push(Offer {
                kind,
                scope,
                title,
                is_preferred: false,
                diagnostics: Vec::new(),
            });
        }
        &mut self.list[index]
    }

    fn name(&self, rule: Nonterminal) -> String {
        wording::symbol(self.context.model.grammar(), rule)
    }

    /// What a title says about a rule whose trees change.
    fn caveat(&self, rule: Nonterminal, change: &str) -> String {
        let grammar = self.context.model.grammar();
        let has_precedence = grammar
            .alternatives(rule)
            .iter()
            .any(|&it| grammar.production_precedence(it).is_some());
        format!(
            "({change}{})",
            if has_precedence { "; declared precedence may no longer apply" } else { "" }
        )
    }

    fn left_recursion(&mut self, rule: Nonterminal) {
        let name = self.name(rule);
        let caveat = self.caveat(rule, "changes tree shape and associativity");
        let title = format!("Eliminate left recursion in {name} {caveat}");
        self.add(Kind::LeftRecursion, Scope::Rule(rule), title);
        if self.context.file.format().conventions().has_ebnf {
            let title = format!("Write the left recursion in {name} as a loop {caveat}");
            self.add(Kind::Loop, Scope::Rule(rule), title);
        }
    }

    fn left_factor(&mut self, rule: Nonterminal) {
        let title =
            format!("Left-factor {} {}", self.name(rule), self.caveat(rule, "changes tree shape"));
        self.add(Kind::LeftFactor, Scope::Rule(rule), title);
    }

    /// For the warnings that are not about one choice of a parser.
    fn for_diagnostic(&mut self, diagnostic: &Diagnostic) {
        let offer = match diagnostic.subject {
            Subject::Cycle(_) => {
                self.add(Kind::Cycles, Scope::File, "Remove cycles (changes tree shape)")
            }
            Subject::Useless(_) => self.add(Kind::Useless, Scope::File, "Remove useless rules"),
            _ => return,
        };
        offer.is_preferred = offer.kind == Kind::Cycles;
        offer.diagnostics.push(diagnostic.clone());
    }

    fn for_rule(&mut self, rule: Nonterminal, range: TextRange) {
        let model = self.context.model;
        let grammar = self.context.model.grammar();
        let bodies = || grammar.alternatives(rule).iter().map(|&it| grammar.body(it));
        if let Some(component) =
            model.analysis().left_recursion().iter().find(|it| it.contains(rule))
        {
            self.left_recursion(grammar.owner(component.members[0]));
        } else if !bodies().filter_map(|it| it.first()).all_unique() {
            self.left_factor(rule);
        }
        let at_cursor =
            model.map.occurrence_at(range.start()).and_then(|it| it.symbol.nonterminal());
        if let Some(head) = at_cursor.filter(|&it| can_inline(self.context, it)) {
            let title = format!("Inline {} (changes tree shape)", self.name(head));
            self.add(Kind::Inline, Scope::Rule(head), title);
        }
        let is_selected = |&it: &Production| {
            model.map.production(it).range.contains_range(range)
                && model.map.body(it).iter().any(|&it| range.contains_range(it))
        };
        if !range.is_empty() && grammar.alternatives(rule).iter().any(is_selected) {
            self.add(
                Kind::Extract,
                Scope::Selection(range),
                "Extract into a new rule (changes tree shape)",
            );
        }
        if bodies().any(<[_]>::is_empty) {
            self.add(Kind::Epsilon, Scope::File, "Remove all ε-productions (changes tree shape)");
        }
        let is_unit = |body: &[Symbol]| matches!(*body, [Symbol::Nonterminal(only)] if !grammar.is_helper(only));
        if bodies().any(is_unit) {
            self.add(Kind::UnitRules, Scope::File, "Remove all unit rules (changes tree shape)");
        }
        if self.context.file.format().conventions().has_ebnf
            && grammar.nonterminals().any(|it| it != rule && grammar.owner(it) == rule)
        {
            self.add(
                Kind::ExpandEbnf,
                Scope::Rule(rule),
                format!("Expand the EBNF in {} into plain rules", self.name(rule)),
            );
        }
    }
}

fn action(context: Context, offer: Offer) -> Outcome<Option<Action>> {
    let Offer { kind, scope, mut title, is_preferred, diagnostics } = offer;
    let is_fix = !diagnostics.is_empty();
    let change = if context.is_small() && is_fix {
        checked_edits(context, kind, &scope).and_then(|edits| {
            if kind == Kind::Cycles
                && let Some(start) = title.strip_suffix(')')
            {
                let left = Tally::new(context.on(&context.file.tried(&edits))?)?;
                title = format!("{start}; {} left)", left.in_words());
            }
            Ok((!edits.is_empty()).then_some(Change::Edits(edits)))
        })
    } else {
        deferred(context, kind, &scope)
    };
    let change = match change {
        Ok(change) => change,
        Err(Refusal::Cancelled) => return Err(Stopped::Cancelled),
        Err(Refusal::Because(reason)) => Some(Change::Disabled(reason)),
    };
    Ok(change.map(|change| Action {
        title,
        kind: if is_fix { ActionKind::QuickFix } else { ActionKind::of(kind) },
        also: is_fix.then(|| ActionKind::of(kind)),
        is_preferred: is_preferred && !matches!(change, Change::Disabled(_)),
        diagnostics,
        change,
    }))
}

/// Removing cycles is offered as a fix, so the parser must still accept what it does now.
fn checked_edits(context: Context, kind: Kind, scope: &Scope) -> Attempt<Vec<Edit>> {
    let edits = refactor(context, kind, scope)?;
    if kind == Kind::Cycles && context.is_checked_bottom_up() {
        check_parser(context, context.on(&context.file.tried(&edits))?, Grouping::MayChange)?;
    }
    Ok(edits)
}

fn deferred(context: Context, kind: Kind, scope: &Scope) -> Attempt<Option<Change>> {
    // Planning is cheap for one rule, and is what finds an action that cannot be kept right.
    let is_costly = *scope == Scope::File && !context.is_small();
    let has_work = is_costly || !plan(context, kind, scope)?.edits.is_empty();
    Ok(has_work.then(|| Change::Deferred(encode(kind, scope))))
}

/// The kind and two numbers: a selection's offsets, a rule's index twice, or zeros for the file.
fn encode(kind: Kind, scope: &Scope) -> String {
    let (start, end) = match scope {
        Scope::Rule(rule) => (rule.index(), rule.index()),
        Scope::Selection(range) => (range.start().into(), range.end().into()),
        _ => (0, 0),
    };
    format!("{} {start} {end}", kind.key())
}

/// The key comes back from a client, so it may be anything.
fn decode(context: Context, key: &str) -> Option<(Kind, Scope)> {
    let (kind, start, end) = key.split(' ').collect_tuple()?;
    let kind: Kind = kind.parse().ok()?;
    let start: usize = start.parse().ok()?;
    let end: usize = end.parse().ok()?;
    let scope = if kind == Kind::Extract {
        context.file.text().get(start..end)?;
        Scope::Selection(text_range(start, end))
    } else if start == 0 {
        Scope::File
    } else {
        Scope::Rule(context.model.grammar().nonterminals().nth(start - 1)?)
    };
    Some((kind, scope))
}

/// Computes a [`Change::Deferred`]. The inner error says why the change cannot be made.
pub fn resolve(context: Context, key: &str) -> Outcome<Result<Vec<Edit>, String>> {
    let Some((kind, scope)) = decode(context, key) else {
        return Ok(Err("this action is not known".into()));
    };
    match checked_edits(context, kind, &scope) {
        Ok(edits) => Ok(Ok(edits)),
        Err(Refusal::Because(reason)) => Ok(Err(reason)),
        Err(Refusal::Cancelled) => Err(Stopped::Cancelled),
    }
}
