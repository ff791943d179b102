//! Turns a run on the right-linear form or on helper rules into one on the user's own rules.

use grammar_analysis::{Grammar, Item, Nonterminal};
use rustc_hash::FxHashMap;

use super::{Action, Parser, Run, Step};

/// One item of a rest can stand for a rule that began in many places. The trace lists so many.
const MOST_ORIGINS: usize = 4;

impl Run {
    pub(super) fn into_written(mut self, grammar: &Grammar) -> Self {
        if grammar.right_linear().rules.is_empty() {
            return self;
        }
        self.trees.iter_mut().for_each(|tree| (*tree, _) = tree.as_written(grammar));
        // In a leftmost derivation, the link that ends a rule comes after the rules inside it.
        if !matches!(self.parser, Parser::Table(_) | Parser::Backtrack)
            && let Some(tree) = self.trees.first()
        {
            self.productions =
                tree.preorder().filter_map(|(node, _)| tree.production(node)).collect();
        }
        self.productions.retain(|&it| grammar.ends_alternative(it));
        self.productions.iter_mut().for_each(|it| *it = grammar.written_as(*it));
        let steps = std::mem::take(&mut self.trace.steps);
        self.trace.steps = whole_items(grammar, whole_reductions(grammar, steps));
        self
    }
}

/// An alternative leaves the stack link by link. That becomes one step.
fn whole_reductions(grammar: &Grammar, steps: Vec<Step>) -> Vec<Step> {
    let mut whole = Vec::new();
    // The first step of the alternative in hand, and its link, which is the one that ends it.
    let mut begun = None;
    for step in steps {
        let (Action::Reduce(link, target), None) = (step.action, &step.in_graph) else {
            whole.push(step);
            continue;
        };
        let below = step.stack.len() - grammar.body(link).len();
        let (first, ending) = begun.take().unwrap_or((step, link));
        let length = Some(first.stack.len() - below);
        if grammar.is_rest(grammar.head(link)) {
            begun = Some((first, ending));
        } else {
            whole.push(Step { action: Action::Reduce(ending, target), length, ..first });
        }
    }
    whole
}

/// Of Earley's items for a rest, those stay that have just passed a symbol. They get the origin of
/// the whole rule.
fn whole_items(grammar: &Grammar, steps: Vec<Step>) -> Vec<Step> {
    // For a rest and the set in which it is predicted, where its rule began.
    let mut origins = FxHashMap::<(Nonterminal, usize), Vec<usize>>::default();
    let mut whole = Vec::new();
    for step in steps {
        let Action::Item { item: item @ Item { production, dot }, set, origin } = step.action
        else {
            whole.push(step);
            continue;
        };
        let head = grammar.head(production);
        let beginnings = if !grammar.is_rest(head) {
            vec![origin]
        } else if dot == 1 {
            origins.get(&(head, origin)).cloned().unwrap_or_default()
        } else {
            continue;
        };
        let next = grammar.next_symbol(item).and_then(|it| it.nonterminal());
        for origin in beginnings {
            if let Some(rest) = next.filter(|&it| grammar.is_rest(it)) {
                let known = origins.entry((rest, set)).or_default();
                if known.len() < MOST_ORIGINS && !known.contains(&origin) {
                    known.push(origin);
                }
            }
            whole.push(Step { action: Action::Item { item, set, origin }, ..step.clone() });
        }
    }
    whole
}
