//! Which refactorings are offered where, and under what titles.

use grammar_analysis::rewrite::{Fixity, is_recursive};
use grammar_analysis::{Cancel, Nonterminal, Outcome, Production};
use grammar_syntax::{Reading, TextRange, text_range};
use itertools::Itertools;

use super::ambiguity::{self, clashes};
use super::{Attempt, Context, Kind, Refusal, Scope, plan, refactor, refuse};
use crate::{
    Action, ActionKind, Change, Code, Diagnostic, Document, Edit, Settings, Subject, apply_edits,
    wording,
};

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

pub(crate) fn actions(
    document: &Document,
    range: TextRange,
    diagnostics: &[Diagnostic],
    settings: &Settings,
    cancel: &Cancel,
) -> Outcome<Vec<Action>> {
    let Some(model) = document.model() else { return Ok(Vec::new()) };
    let context = Context { document, model, settings, cancel };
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
        if self.context.document.parse().reading() == Reading::Ebnf {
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
            for head in reductions
                .iter()
                .map(|&it| grammar.head(it))
                .unique()
                .take(3)
                .filter(|&it| can_inline(self.context, it))
                .collect_vec()
            {
                self.add(
                    Kind::Inline,
                    Scope::Rule(head),
                    format!(
                        "Inline {} to remove the conflict (changes tree shape)",
                        self.name(head)
                    ),
                    Some((diagnostic, false)),
                );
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
            // Apart from the quick fix of the same kind, which is offered only if it removes its conflict.
            let title = format!("Inline {} (changes tree shape)", self.name(head));
            self.list.push(Offer {
                kind: Kind::Inline,
                scope: Scope::Rule(head),
                title,
                is_preferred: false,
                diagnostics: Vec::new(),
            });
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
        if self.context.document.parse().reading() == Reading::Ebnf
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

fn can_inline(context: Context, rule: Nonterminal) -> bool {
    let (analysis, grammar) = (context.model.analysis(), context.model.grammar());
    rule != grammar.start()
        && !grammar.is_helper(rule)
        && !is_recursive(analysis, rule)
        && !analysis.usefulness().uses(rule).is_empty()
}

/// The edits, if they leave fewer LR conflicts, and none of them over the inlined rule's tokens.
fn inline_if_it_helps(context: Context, rule: Nonterminal) -> Attempt<Vec<Edit>> {
    let edits = refactor(
        context.document,
        Kind::Inline,
        &Scope::Rule(rule),
        context.settings,
        context.cancel,
    )?;
    let after = Document::new(
        apply_edits(context.document.text(), &edits),
        context.document.parse().file_kind(),
    );
    let (method, grammar) = (ambiguity::method(context), context.model.grammar());
    let before = context.model.analysis().lr(method, context.cancel)?.conflicts();
    let others =
        before.iter().filter(|it| it.reductions.iter().all(|&it| grammar.head(it) != rule)).count();
    let left = after
        .model()
        .map(|it| it.analysis().lr(method, context.cancel).map(|it| it.conflicts().len()))
        .transpose()?;
    if left.is_some_and(|left| left <= others && others < before.len()) {
        Ok(edits)
    } else {
        refuse("the conflict would remain")
    }
}

/// Inlines the first rule whose inlining removes its LR conflicts.
pub(super) fn inline_for_conflicts(context: Context) -> Attempt<Vec<Edit>> {
    let grammar = context.model.grammar();
    let conflicts =
        context.model.analysis().lr(ambiguity::method(context), context.cancel)?.conflicts();
    let heads = conflicts
        .iter()
        .flat_map(|it| &it.reductions)
        .filter(|&&it| Fixity::of(grammar, it).is_none())
        .map(|&it| grammar.head(it));
    for head in heads.unique().filter(|&it| can_inline(context, it)).take(20) {
        match inline_if_it_helps(context, head) {
            Err(Refusal::Because(_)) => {}
            outcome => return outcome,
        }
    }
    if conflicts.is_empty() {
        Ok(Vec::new())
    } else {
        refuse("inlining no single rule removes a conflict; name one with --rule")
    }
}

fn compute(context: Context, kind: Kind, scope: &Scope, must_help: bool) -> Attempt<Vec<Edit>> {
    match scope.rule().filter(|_| kind == Kind::Inline && must_help) {
        Some(rule) => inline_if_it_helps(context, rule),
        None => refactor(context.document, kind, scope, context.settings, context.cancel),
    }
}

fn action(context: Context, offer: Offer) -> Outcome<Option<Action>> {
    let Offer { kind, scope, title, is_preferred, diagnostics } = offer;
    let is_fix = !diagnostics.is_empty();
    let claims_cure = is_fix
        && matches!(kind, Kind::Inline | Kind::Precedence | Kind::Levels | Kind::MatchedOpen);
    let change = if context.model.grammar().production_bound() <= SMALL_GRAMMAR || claims_cure {
        compute(context, kind, &scope, is_fix)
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

pub(crate) fn resolve(
    document: &Document,
    key: &str,
    settings: &Settings,
    cancel: &Cancel,
) -> Outcome<Result<Vec<Edit>, String>> {
    let decode = || {
        let (kind, start, end) = key.split(' ').collect_tuple()?;
        let (kind, start, end): (Kind, usize, usize) =
            (kind.parse().ok()?, start.parse().ok()?, end.parse().ok()?);
        let scope = match start {
            _ if kind == Kind::Extract => {
                Scope::Selection(document.text().get(start..end).map(|_| text_range(start, end))?)
            }
            0 => Scope::File,
            _ => Scope::Rule(document.model()?.grammar().nonterminals().nth(start - 1)?),
        };
        Some((kind, scope))
    };
    match decode().map_or_else(
        || refuse("this action is not known"),
        |(kind, scope)| refactor(document, kind, &scope, settings, cancel),
    ) {
        Ok(edits) => Ok(Ok(edits)),
        Err(Refusal::Because(reason)) => Ok(Err(reason)),
        Err(Refusal::Cancelled) => Err(grammar_analysis::Stopped::Cancelled),
    }
}
