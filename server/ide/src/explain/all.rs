//! An example for every conflicting cell of some tables.

use grammar_analysis::counterexample::{Counterexample, Ll1Explainer, LrExplainer};
use grammar_analysis::{Analysis, Cancel, Limit, Method, Outcome, Stopped, Work};

// Each limit is for one parser. The example that passes one is kept, and so are those before it.
const CONFLICTS: Limit = Limit { unit: "conflicts to explain", most: 10_000 };
/// A step is about one look-up in a table. The editor's search has this limit too, and [`NODES`].
const STEPS: Limit = Limit { unit: "steps of search for examples", most: 200_000_000 };
/// With too many conflicts the list is cut anyway, so the user is not kept waiting for that.
const STEPS_IF_TOO_MANY: usize = 40_000_000;
/// Bounds the memory and the output.
const NODES: Limit = Limit { unit: "nodes and tokens in examples", most: 2_000_000 };

/// What the examples found so far have cost.
pub(super) struct Spent {
    steps: Work,
    nodes: Work,
}

impl Spent {
    pub fn new(cancel: &Cancel) -> Self {
        Self { steps: Work::new(STEPS, cancel), nodes: Work::new(NODES, cancel) }
    }

    pub fn add(&mut self, example: &Counterexample) {
        self.steps.add(example.work);
        for derivation in &example.derivations {
            // The root is a tree's last node, so its index stands for the size.
            let nodes = derivation.tree.root().index();
            let tokens = derivation.input.as_ref().map_or(0, |it| it.tokens.len());
            self.nodes.add(nodes + tokens);
        }
    }

    pub fn check(&self) -> Outcome<()> {
        self.steps.check()?;
        self.nodes.check()
    }
}

#[derive(Debug, Default)]
pub struct Explained {
    /// By method. LR conflicts come in the order in which to mend them; LL conflicts by rule.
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
        let mut done = 0;
        let mut spent = Spent::new(cancel);
        let start = explained.examples.len();
        let outcome = each_example(analysis, method, cancel, &mut |example, total| {
            done += 1;
            spent.add(&example);
            explained.examples.push(example);
            progress(method, done, total);
            if spent.steps.used() > STEPS_IF_TOO_MANY {
                CONFLICTS.check(total)?;
            }
            // A limit that the last example passes has cut nothing.
            if done < total {
                CONFLICTS.check(done + 1)?;
                spent.check()?;
            }
            cancel.check()
        });
        match outcome {
            Err(Stopped::Limit(limit)) => explained.limits.push((method, limit)),
            outcome => outcome?,
        }
        if method.lr().is_some() {
            super::order::sort(&mut explained.examples[start..]);
        }
    }
    Ok(explained)
}

/// `take` gets each example and the number of conflicts. Its error ends the search.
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
            .try_for_each(|it| take(explainer.explain_with_loss(it, cancel)?, conflicts.len()));
    }
    let table = analysis.ll1(cancel)?;
    let mut explainer = Ll1Explainer::new(analysis, cancel)?;
    if let Method::Llk(k) = method {
        let verdict = analysis.llk(k, cancel)?;
        for conflict in &verdict.conflicts {
            if let Some(example) = explainer.explain_lookahead(conflict, cancel)? {
                take(example, verdict.conflicts.len())?;
            }
        }
        return verdict.unfinished.map_or(Ok(()), |limit| Err(Stopped::Limit(limit)));
    }
    let total = table.conflict_count();
    for (head, tokens) in table.contested() {
        let row = table.row(analysis.grammar(), *head);
        for token in tokens.listed() {
            // Of a cell's alternatives, the first two stand for all.
            let rivals = &row[&token];
            if let Some(example) = explainer.explain([rivals[0], rivals[1]], token) {
                take(example, total)?;
            }
        }
    }
    Ok(())
}
