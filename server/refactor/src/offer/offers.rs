//! Which refactorings are offered where, and under what titles.

use grammar_analysis::{Nonterminal, Outcome, Production, Stopped};
use grammar_model::{Diagnostic, Edit, Subject, wording};
use grammar_syntax::{TextRange, text_range};
use itertools::Itertools;

use super::action::{Action, ActionKind, Change};
use super::fixes::{self, QuickFix};
use super::store::Cures;
use crate::apply::{can_inline, refactor};
use crate::base::{Attempt, Context, Kind, Refusal, Scope, refuse};
use crate::check::{Grouping, check_parser};
use crate::conflicts::Tally;
use crate::propose::plan;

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
    let is_fix =
        |offer: &Offer, fix: &QuickFix| fix.kind == offer.scope.rule().map(|it| (offer.kind, it));
    offers
        .list
        .retain(|offer| offer.scope.rule().is_none() || !fixes.iter().any(|it| is_fix(offer, it)));
    let mut actions = fixes.into_iter().map(|fix| fix.action).collect_vec();
    for offer in offers.list {
        context.cancel.check()?;
        actions.extend(action(context, offer)?);
    }
    Ok(actions)
}

impl Offers<'_> {
    fn add(
        &mut self,
        kind: Kind,
        scope: Scope,
        title: String,
        answers: Option<(&Diagnostic, bool)>,
    ) {
        let index =
            self.list.iter().position(|it| it.kind == kind && it.scope == scope).unwrap_or_else(
                || {
                    self.list.push(Offer {
                        kind,
                        scope,
                        title,
                        is_preferred: false,
                        diagnostics: Vec::new(),
                    });
                    self.list.len() - 1
                },
            );
        if let Some((diagnostic, is_preferred)) = answers {
            self.list[index].diagnostics.push(diagnostic.clone());
            self.list[index].is_preferred |= is_preferred;
        }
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
        let (name, caveat) =
            (self.name(rule), self.caveat(rule, "changes tree shape and associativity"));
        let title = format!("Eliminate left recursion in {name} {caveat}");
        self.add(Kind::LeftRecursion, Scope::Rule(rule), title, None);
        if self.context.file.format().conventions().has_ebnf {
            let title = format!("Write the left recursion in {name} as a loop {caveat}");
            self.add(Kind::Loop, Scope::Rule(rule), title, None);
        }
    }

    fn left_factor(&mut self, rule: Nonterminal) {
        let title =
            format!("Left-factor {} {}", self.name(rule), self.caveat(rule, "changes tree shape"));
        self.add(Kind::LeftFactor, Scope::Rule(rule), title, None);
    }

    /// For the warnings that are not about one choice of a parser.
    fn for_diagnostic(&mut self, diagnostic: &Diagnostic) {
        let (kind, title, is_preferred) = match diagnostic.subject {
            Subject::Cycle(_) => (Kind::Cycles, "Remove cycles (changes tree shape)", true),
            Subject::Useless(_) => (Kind::Useless, "Remove useless rules", false),
            _ => return,
        };
        self.add(kind, Scope::File, title.into(), Some((diagnostic, is_preferred)));
    }

    fn for_rule(&mut self, rule: Nonterminal, range: TextRange) {
        let (model, grammar) = (self.context.model, self.context.model.grammar());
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
            self.add(Kind::Inline, Scope::Rule(head), title, None);
        }
        let is_selected = |&it: &Production| {
            model.map.production(it).range.contains_range(range)
                && model.map.body(it).iter().any(|&it| range.contains_range(it))
        };
        if !range.is_empty() && grammar.alternatives(rule).iter().any(is_selected) {
            self.add(
                Kind::Extract,
                Scope::Selection(range),
                "Extract into a new rule (changes tree shape)".into(),
                None,
            );
        }
        if bodies().any(<[_]>::is_empty) {
            self.add(
                Kind::Epsilon,
                Scope::File,
                "Remove all ε-productions (changes tree shape)".into(),
                None,
            );
        }
        if bodies().any(|it| matches!(it, [only] if only.nonterminal().is_some_and(|it| !grammar.is_helper(it)))) {
            self.add(Kind::UnitRules, Scope::File, "Remove all unit rules (changes tree shape)".into(), None);
        }
        if self.context.file.format().conventions().has_ebnf
            && grammar.nonterminals().any(|it| it != rule && grammar.owner(it) == rule)
        {
            self.add(
                Kind::ExpandEbnf,
                Scope::Rule(rule),
                format!("Expand the EBNF in {} into plain rules", self.name(rule)),
                None,
            );
        }
    }
}

fn action(context: Context, offer: Offer) -> Outcome<Option<Action>> {
    let Offer { kind, scope, mut title, is_preferred, diagnostics } = offer;
    let is_fix = !diagnostics.is_empty();
    let change = if context.is_small() && is_fix {
        checked_edits(context, kind, &scope).and_then(|edits| {
            if let (Kind::Cycles, Some(start)) = (kind, title.strip_suffix(')')) {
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
    let (start, end) = match scope {
        Scope::Rule(rule) => (rule.index(), rule.index()),
        Scope::Selection(range) => (range.start().into(), range.end().into()),
        _ => (0, 0),
    };
    // Planning is cheap for one rule, and is what finds an action that cannot be kept right.
    let is_costly = *scope == Scope::File && !context.is_small();
    let has_work = is_costly || !plan(context, kind, scope)?.edits.is_empty();
    Ok(has_work.then(|| Change::Deferred(format!("{} {start} {end}", kind.key()))))
}

/// Computes a [`Change::Deferred`]. The inner error says why the change cannot be made.
pub fn resolve(context: Context, key: &str) -> Outcome<Result<Vec<Edit>, String>> {
    let decode = || {
        let (kind, start, end) = key.split(' ').collect_tuple()?;
        let (kind, start, end): (Kind, usize, usize) =
            (kind.parse().ok()?, start.parse().ok()?, end.parse().ok()?);
        let scope = match start {
            _ if kind == Kind::Extract => Scope::Selection(
                context.file.text().get(start..end).map(|_| text_range(start, end))?,
            ),
            0 => Scope::File,
            _ => Scope::Rule(context.model.grammar().nonterminals().nth(start - 1)?),
        };
        Some((kind, scope))
    };
    match decode().map_or_else(
        || refuse("this action is not known"),
        |(kind, scope)| checked_edits(context, kind, &scope),
    ) {
        Ok(edits) => Ok(Ok(edits)),
        Err(Refusal::Because(reason)) => Ok(Err(reason)),
        Err(Refusal::Cancelled) => Err(Stopped::Cancelled),
    }
}
