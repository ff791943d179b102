//! An example for every conflicting cell of some tables.

use grammar_analysis::counterexample::{Counterexample, Ll1Explainer, LrExplainer};
use grammar_analysis::{Analysis, Cancel, Limit, Method, Outcome, Stopped};

const CONFLICTS: Limit = Limit { unit: "conflicts to explain", most: 10_000 };
pub(super) const WORK: Limit = Limit { unit: "steps of search for examples", most: 200_000_000 };
/// With too many conflicts the list is cut anyway, so the user is not kept waiting for that.
const WORK_PAST_LIMIT: usize = 40_000_000;
const NODES: Limit = Limit { unit: "nodes and tokens in examples", most: 2_000_000 };

#[derive(Debug, Default)]
pub struct Explained {
    /// By method, then by state or rule, then by token.
    pub examples: Vec<Counterexample>,
    /// The methods of which some conflicts are missing, and why.
    pub limits: Vec<(Method, Limit)>,
}

/// `progress` gets the method at work, the number of its conflicts done, and their total.
pub fn explain_all(
    analysis: &Analysis,
    methods: &[Method],
    cancel: &Cancel,
    progress: &mut dyn FnMut(Method, usize, usize),
) -> Outcome<Explained> {
    let mut explained = Explained::default();
    for &method in methods {
        let (mut done, mut work, mut nodes) = (0, 0, 0);
        let outcome = each_example(analysis, method, cancel, &mut |example, total| {
            (done, work, nodes) = (done + 1, work + example.work, nodes + size(&example));
            explained.examples.push(example);
            progress(method, done, total);
            if work > WORK_PAST_LIMIT {
                CONFLICTS.check(total)?;
            }
            if done < total {
                CONFLICTS.check(done + 1).and(WORK.check(work)).and(NODES.check(nodes))?;
            }
            cancel.check()
        });
        match outcome {
            Err(Stopped::Limit(limit)) => explained.limits.push((method, limit)),
            outcome => outcome?,
        }
    }
    Ok(explained)
}

fn size(example: &Counterexample) -> usize {
    let sizes = example.derivations.iter().map(|derivation| {
        derivation.tree.root().index() + derivation.input.as_ref().map_or(0, |it| it.tokens.len())
    });
    sizes.sum()
}

fn each_example(
    analysis: &Analysis,
    method: Method,
    cancel: &Cancel,
    take: &mut dyn FnMut(Counterexample, usize) -> Outcome<()>,
) -> Outcome<()> {
    if analysis.conflict_count(method, cancel)? == 0 {
        return Ok(());
    }
    if let Method::Lr(method) = method {
        let conflicts = analysis.lr(method, cancel)?.conflicts();
        let explainer = LrExplainer::new(analysis, method, cancel)?;
        return conflicts
            .iter()
            .try_for_each(|it| take(explainer.explain(it, cancel)?, conflicts.len()));
    }
    let (table, mut explainer) = (analysis.ll1(cancel)?, Ll1Explainer::new(analysis, cancel)?);
    let total = table.conflict_count();
    for (head, tokens) in table.contested() {
        let row = table.row(analysis.grammar(), *head);
        for token in tokens.listed() {
            if let Some(example) = explainer.explain([row[&token][0], row[&token][1]], token) {
                take(example, total)?;
            }
        }
    }
    Ok(())
}
