//! "Make LL(1)": takes the textbook's steps over the whole file, or failing that one cure after
//! another, and gives the result only if it is LL(1).

use grammar_analysis::rewrite::{self, Fixity};
use grammar_analysis::{Method, Nonterminal, Outcome};
use grammar_model::{Code, Edit, Settings};

use super::settle::settle;
use crate::base::{Attempt, Context, Kind, Plan, Refusal, Revision, Scope, refuse, unless_refused};
use crate::check::{Grouping, check_parser, verified};
use crate::propose::plan;
use crate::search::cure_top_down;
use crate::write::rewritten;

/// The steps give up on a grammar that they have made this many times larger, and the later ones
/// on one that is large anyway.
const MOST_GROWTH: usize = 20;
const GROWTH_ALWAYS_ALLOWED: usize = 200;
const MOST_PRODUCTIONS_TO_ABSORB: usize = 1000;
/// The first steps are those that a textbook takes.
const TEXTBOOK_STEPS: usize = 2;
const MOST_ROUNDS: usize = 4;

/// The rules with an LL(1) conflict that can be empty.
fn contested_optional_rules(context: Context) -> Outcome<Vec<Nonterminal>> {
    let analysis = context.model.analysis();
    let contested = analysis.ll1(context.cancel)?.contested().iter().map(|&(rule, _)| rule);
    Ok(contested.filter(|&it| analysis.usefulness().is_nullable(it)).collect())
}

fn absorb(context: Context) -> Attempt<Plan> {
    let optional = contested_optional_rules(context)?;
    rewritten(context, |draft| {
        optional.into_iter().try_for_each(|it| rewrite::absorb_follow(draft, it))
    })
}

/// A rule that is contested only by what follows its users is inlined, to bring the two together.
fn inline_first_contested(context: Context) -> Attempt<Plan> {
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    let contested = contested_optional_rules(context)?.into_iter();
    let users = |it| {
        analysis.usefulness().uses(it).iter().map(|it| grammar.owner(grammar.head(it.production)))
    };
    let mut candidates =
        contested.flat_map(|it| std::iter::once(grammar.owner(it)).chain(users(it)));
    let can_inline = |&it: &_| {
        it != grammar.start()
            && analysis.usefulness().is_reachable(it)
            && it != Nonterminal::ACCEPT
            && !rewrite::is_recursive(analysis, it)
    };
    candidates
        .find(can_inline)
        .map_or(Ok(Plan::default()), |it| plan(context, Kind::Inline, &Scope::Rule(it)))
}

pub(crate) fn make_ll1(context: Context) -> Attempt<Vec<Edit>> {
    let settings = Settings { forced_parsers: vec![Method::Ll1], ..Settings::default() };
    let top_down = Context { settings: &settings, ..context };
    let edits = match by_fixed_steps(top_down) {
        Err(Refusal::Because(reason)) => {
            unless_refused(cure_top_down(top_down))?.flatten().ok_or(Refusal::Because(reason))?
        }
        edits => edits?,
    };
    if !edits.is_empty() && context.is_checked_bottom_up() {
        check_parser(context, context.on(&context.file.tried(&edits))?, Grouping::MayChange)?;
    }
    Ok(edits)
}

fn by_fixed_steps(context: Context) -> Attempt<Vec<Edit>> {
    let steps: [fn(Context) -> Attempt<Plan>; 4] = [
        |it| plan(it, Kind::LeftRecursion, &Scope::File),
        |it| plan(it, Kind::LeftFactor, &Scope::File),
        absorb,
        inline_first_contested,
    ];
    let mut revision = Revision::new(context);
    // Left recursion that is removed from ambiguous operators leaves them ambiguous.
    let grammar = context.model.grammar();
    if grammar.productions().any(|it| Fixity::of(grammar, it) == Some(Fixity::Infix)) {
        let levels = unless_refused(settle(context, Kind::Levels, &Scope::File))?;
        revision.apply(&levels.unwrap_or_default());
    }
    let mut remaining = None;
    // One more turn, to look at what the last step gave.
    for (index, step) in steps.iter().cycle().take(MOST_ROUNDS * steps.len() + 1).enumerate() {
        let now = revision.context()?;
        if now.conflict_count(Method::Ll1)? == 0 {
            return Ok(revision.edits);
        }
        // The conflict is named as it stands after the steps that a person would take too.
        if index == TEXTBOOK_STEPS {
            remaining = first_conflict(now)?;
        }
        let size = now.model.grammar().production_bound();
        if size > MOST_GROWTH * grammar.production_bound() + GROWTH_ALWAYS_ALLOWED
            || index >= TEXTBOOK_STEPS && size > MOST_PRODUCTIONS_TO_ABSORB
        {
            break;
        }
        let edits = match step(now).and_then(|it| verified(now, it)) {
            Err(Refusal::Because(_)) if index >= TEXTBOOK_STEPS => Vec::new(),
            edits => edits?,
        };
        revision.apply(&edits);
    }
    refuse(format!(
        "no LL(1) form was found; after removing left recursion and factoring, {}",
        remaining.unwrap_or("a conflict remains".into())
    ))
}

fn first_conflict(context: Context) -> Attempt<Option<String>> {
    let diagnostics = (context.diagnose)(context.file, context.settings, context.cancel)?;
    let conflict = diagnostics
        .iter()
        .find(|it| matches!(it.code, Code::FirstFirst | Code::FirstFollow | Code::LeftRecursion));
    Ok(conflict.map(|it| {
        let why = it
            .related
            .iter()
            .find(|it| it.message.contains("can follow"))
            .map_or(String::new(), |it| format!(" ({})", it.message.replace(" here", "")));
        format!("a {} conflict remains: {}{why}", it.code.key(), it.message)
    }))
}
