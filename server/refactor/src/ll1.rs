//! "Make LL(1)": applies the steps that help, and gives the result only if it is LL(1). Each step
//! starts from the text that the last one wrote.

use grammar_analysis::{Method, rewrite};
use grammar_formats::SourceFile;
use grammar_model::{Code, Edit, Settings};
use grammar_syntax::text_range;

use crate::plan::{Plan, drafted, plan};
use crate::{Attempt, Context, Kind, Scope, refuse, verify};

const MOST_ROUNDS: usize = 4;

fn absorb(context: Context) -> Attempt<Plan> {
    let analysis = context.model.analysis();
    let contested = analysis.ll1(context.cancel)?.contested().iter().map(|it| it.0);
    let optional: Vec<_> = contested.filter(|&it| analysis.usefulness().is_nullable(it)).collect();
    drafted(context, |draft| {
        Ok(optional.into_iter().try_for_each(|it| rewrite::absorb_follow(draft, it))?)
    })
}

/// A rule that is contested only by what follows its users is inlined, to bring the two together.
fn inline_first_contested(context: Context) -> Attempt<Plan> {
    let (analysis, grammar) = (context.model.analysis(), context.model.grammar());
    let contested = analysis
        .ll1(context.cancel)?
        .contested()
        .iter()
        .map(|it| it.0)
        .filter(|&it| analysis.usefulness().is_nullable(it));
    let users = |it| {
        analysis.usefulness().uses(it).iter().map(|it| grammar.owner(grammar.head(it.production)))
    };
    let mut candidates =
        contested.flat_map(|it| std::iter::once(grammar.owner(it)).chain(users(it)));
    let can_inline = |&it: &_| {
        it != grammar.start()
            && analysis.usefulness().is_reachable(it)
            && it.index() > 0
            && !rewrite::is_recursive(analysis, it)
    };
    candidates
        .find(can_inline)
        .map_or(Ok(Plan::default()), |it| plan(context, Kind::Inline, &Scope::Rule(it)))
}

pub(crate) fn make_ll1(context: Context) -> Attempt<Vec<Edit>> {
    let steps: [fn(Context) -> Attempt<Plan>; 4] = [
        |it| plan(it, Kind::LeftRecursion, &Scope::File),
        |it| plan(it, Kind::LeftFactor, &Scope::File),
        absorb,
        inline_first_contested,
    ];
    let original = context.file;
    let mut latest: Option<SourceFile> = None;
    let mut remaining = None;
    for (index, step) in steps.iter().cycle().take(MOST_ROUNDS * steps.len() + 1).enumerate() {
        let file = latest.as_ref().unwrap_or(original);
        let Some(model) = file.model() else { break };
        let now = Context { file, model, ..context };
        if model.analysis().conflict_count(Method::Ll1, context.cancel)? == 0 {
            return Ok(difference(original.text(), file.text()));
        }
        // The conflict is named as it stands after the steps that a person would take too.
        if index == 2 {
            remaining = first_conflict(now)?;
        }
        if model.grammar().production_bound()
            > 20 * context.model.grammar().production_bound() + 200
            || index >= 2 && model.grammar().production_bound() > 1000
        {
            break;
        }
        let edits = match step(now).and_then(|it| verify::checked(now, it)) {
            Err(crate::Refusal::Because(_)) if index >= 2 => Vec::new(),
            edits => edits?,
        };
        if !edits.is_empty() {
            latest = Some(file.tried(&edits));
        }
    }
    refuse(format!(
        "no LL(1) form was found; after removing left recursion and factoring, {}",
        remaining.unwrap_or("a conflict remains".into())
    ))
}

fn first_conflict(context: Context) -> Attempt<Option<String>> {
    let settings = Settings { forced_parsers: vec![Method::Ll1], ..Settings::default() };
    let diagnostics = (context.diagnose)(context.file, &settings, context.cancel)?;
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

/// One edit over the whole lines that differ.
fn difference(before: &str, after: &str) -> Vec<Edit> {
    let lines = |text| str::split_inclusive(text, '\n');
    let head: usize =
        lines(before).zip(lines(after)).take_while(|it| it.0 == it.1).map(|it| it.0.len()).sum();
    let tail: usize = lines(&before[head..])
        .rev()
        .zip(lines(&after[head..]).rev())
        .take_while(|it| it.0 == it.1)
        .map(|it| it.0.len())
        .sum();
    Vec::from_iter((before != after).then(|| {
        Edit::replace(text_range(head, before.len() - tail), &after[head..after.len() - tail])
    }))
}
