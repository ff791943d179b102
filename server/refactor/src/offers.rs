//! Which refactorings are offered where, and under what titles.

use grammar_analysis::{Nonterminal, Outcome, Production};
use grammar_model::{Code, Diagnostic, Edit, Subject, wording};
use grammar_syntax::{TextRange, text_range};
use itertools::Itertools;

use crate::ambiguity::clashes;
use crate::inlining::{self, can_inline};
use crate::{Action, ActionKind, Change, Context, Kind, Refusal, Scope, plan, refactor, refuse};

/// Up to this many productions every action is computed at once, so only working ones are offered.
const SMALL_GRAMMAR: usize = 80;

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
    range: TextRange,
    diagnostics: &[Diagnostic],
) -> Outcome<Vec<Action>> {
    let Context { model, cancel, .. } = context;
    let mut offers = Offers { context, list: Vec::new() };
    let rule = model.map.rule_at(range.start()).filter(|it| !it.is_broken).map(|it| it.head);
    // With the cursor anywhere in a rule, its diagnostics' fixes are offered too.
    let (here, elsewhere): (Vec<_>, Vec<_>) =
        diagnostics.iter().partition(|it| it.range.intersect(range).is_some());
    for diagnostic in here
        .into_iter()
        .chain(elsewhere.into_iter().filter(|it| rule.is_some() && it.rule == rule))
        .take(20)
    {
        cancel.check()?;
        offers.for_diagnostic(diagnostic);
    }
    if let Some(rule) = rule {
        offers.for_rule(rule, range);
    }
    let mut actions = Vec::new();
    for offer in offers.list {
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

    fn left_recursion(&mut self, rule: Nonterminal, diagnostic: Option<&Diagnostic>) {
        let (name, caveat) =
            (self.name(rule), self.caveat(rule, "changes tree shape and associativity"));
        self.add(
            Kind::LeftRecursion,
            Scope::Rule(rule),
            format!("Eliminate left recursion in {name} {caveat}"),
            diagnostic.map(|it| (it, true)),
        );
        if self.context.file.format().conventions().has_ebnf {
            self.add(
                Kind::Loop,
                Scope::Rule(rule),
                format!("Write the left recursion in {name} as a loop {caveat}"),
                diagnostic.map(|it| (it, false)),
            );
        }
    }

    fn left_factor(&mut self, rule: Nonterminal, diagnostic: Option<&Diagnostic>) {
        let title =
            format!("Left-factor {} {}", self.name(rule), self.caveat(rule, "changes tree shape"));
        self.add(Kind::LeftFactor, Scope::Rule(rule), title, diagnostic.map(|it| (it, true)));
    }

    fn for_diagnostic(&mut self, diagnostic: &Diagnostic) {
        let Some(rule) = diagnostic.rule else { return };
        match (&diagnostic.subject, diagnostic.code) {
            (_, Code::LeftRecursion) => self.left_recursion(rule, Some(diagnostic)),
            (_, Code::FirstFirst) => self.left_factor(rule, Some(diagnostic)),
            (Subject::Cycle(_), _) => self.add(
                Kind::Cycles,
                Scope::File,
                "Remove cycles (changes tree shape)".into(),
                Some((diagnostic, true)),
            ),
            (Subject::Useless(_), _) => self.add(
                Kind::Useless,
                Scope::File,
                "Remove useless rules".into(),
                Some((diagnostic, false)),
            ),
            (Subject::LrConflict { reductions, .. }, _) => {
                self.for_lr_conflict(rule, reductions, diagnostic)
            }
            _ => {}
        }
        if matches!(diagnostic.code, Code::LeftRecursion | Code::FirstFirst | Code::FirstFollow) {
            self.add(
                Kind::Ll1,
                Scope::File,
                "Make LL(1) (changes tree shape)".into(),
                Some((diagnostic, false)),
            );
        }
    }

    fn for_lr_conflict(
        &mut self,
        rule: Nonterminal,
        reductions: &[Production],
        diagnostic: &Diagnostic,
    ) {
        let (grammar, scope, name) =
            (self.context.model.grammar(), Scope::Rule(rule), self.name(rule));
        let clashes = clashes(self.context, &scope).unwrap_or_default();
        let own = || clashes.iter().filter(|it| reductions == [it.reduced]);
        if let Some(clash) = own().find(|it| it.is_dangling(grammar)) {
            let title = format!(
                "Declare precedence, so that {} joins the nearest statement",
                wording::symbol(grammar, clash.token)
            );
            self.add(Kind::Precedence, scope.clone(), title, Some((diagnostic, true)));
            self.add(
                Kind::MatchedOpen,
                scope,
                format!("Rewrite {name} into matched and open statements (changes tree shape)"),
                Some((diagnostic, false)),
            );
        } else if own().any(|it| it.is_between_operators(grammar)) {
            self.add(
                Kind::Precedence,
                scope.clone(),
                format!("Declare precedence and associativity for the operators of {name}"),
                Some((diagnostic, true)),
            );
            self.add(Kind::Levels, scope, format!("Rewrite {name} into precedence levels (changes tree shape, fixes associativity)"), Some((diagnostic, false)));
        } else {
            for rules in inlining::candidates(self.context, reductions) {
                let names = wording::joined(rules.iter().map(|&it| self.name(it)), "and");
                let title = format!("Inline {names} to remove the conflict (changes tree shape)");
                self.add(Kind::Inline, Scope::Rules(rules), title, Some((diagnostic, false)));
            }
        }
    }

    fn for_rule(&mut self, rule: Nonterminal, range: TextRange) {
        let (model, grammar) = (self.context.model, self.context.model.grammar());
        let bodies = || grammar.alternatives(rule).iter().map(|&it| grammar.body(it));
        if let Some(component) =
            model.analysis().left_recursion().iter().find(|it| it.contains(rule))
        {
            self.left_recursion(grammar.owner(component.members[0]), None);
        } else if !bodies().filter_map(|it| it.first()).all_unique() {
            self.left_factor(rule, None);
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
    let Offer { kind, scope, title, is_preferred, diagnostics } = offer;
    let is_fix = !diagnostics.is_empty();
    let claims_cure = is_fix
        && matches!(kind, Kind::Inline | Kind::Precedence | Kind::Levels | Kind::MatchedOpen);
    let change = if context.model.grammar().production_bound() <= SMALL_GRAMMAR || claims_cure {
        refactor(context, kind, &scope)
            .map(|edits| (!edits.is_empty()).then_some(Change::Edits(edits)))
    } else {
        let (start, end) = match scope {
            Scope::Rule(rule) => (rule.index(), rule.index()),
            Scope::Selection(range) => (range.start().into(), range.end().into()),
            _ => (0, 0),
        };
        let deferred = Change::Deferred(format!("{} {start} {end}", kind.key()));
        // Planning is cheap for one rule, and is what finds an action that cannot be kept right.
        match scope {
            Scope::File => Ok(Some(deferred)),
            _ => plan::plan(context, kind, &scope)
                .map(|it| (!it.edits.is_empty()).then_some(deferred)),
        }
    };
    let change = match change {
        Ok(change) => change,
        Err(Refusal::Cancelled) => return Err(grammar_analysis::Stopped::Cancelled),
        Err(Refusal::Because(reason)) => {
            (kind != Kind::Inline || !is_fix).then_some(Change::Disabled(reason))
        }
    };
    let kind = match kind {
        _ if is_fix => ActionKind::QuickFix,
        Kind::Inline => ActionKind::Inline,
        Kind::Extract => ActionKind::Extract,
        _ => ActionKind::Rewrite,
    };
    Ok(change.map(|change| Action {
        title,
        kind,
        is_preferred: is_preferred && !matches!(change, Change::Disabled(_)),
        diagnostics,
        change,
    }))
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
        |(kind, scope)| refactor(context, kind, &scope),
    ) {
        Ok(edits) => Ok(Ok(edits)),
        Err(Refusal::Because(reason)) => Ok(Err(reason)),
        Err(Refusal::Cancelled) => Err(grammar_analysis::Stopped::Cancelled),
    }
}
