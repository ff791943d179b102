//! Two ways on from an LL(k) conflict, each derived just far enough to show the whole lookahead.

use super::draft::{Step, derivations_reading};
use super::{Choice, Counterexample, Ll1Explainer};
use crate::llk::{Conflict, Readings};
use crate::{Cancel, Outcome, Symbol};

impl Ll1Explainer<'_> {
    /// `None` if the derivations are too large to write out.
    pub fn explain_lookahead(
        &mut self,
        conflict: &Conflict,
        cancel: &Cancel,
    ) -> Outcome<Option<Counterexample>> {
        let grammar = self.analysis.grammar();
        let Some(Readings { mut spine, leftmost }) = Readings::of(self.analysis, conflict, cancel)?
        else {
            return Ok(None);
        };
        let head = grammar.head(conflict.productions[0]);
        let outermost = spine.last().map_or(head, |item| grammar.head(item.production));
        spine.extend(self.nearest_spine(outermost));
        let used_before = self.work.used();
        let ways = [0, 1].map(|side| {
            // One entry for each nonterminal from the left: its production, or `None` if it is
            // empty. Once they run out, the lookahead is in view and the rest stay leaves.
            let mut productions = leftmost[side].iter();
            self.way(&spine, conflict.productions[side], |explainer, symbol, steps| {
                let mut pending = vec![Step::Leaf(symbol)];
                while let Some(step) = pending.pop() {
                    let inner = step.leaf().and_then(Symbol::nonterminal);
                    match inner.and_then(|inner| Some((inner, productions.next()?))) {
                        Some((_, &Some(production))) => {
                            pending.push(Step::Reduce(production));
                            pending.extend(Step::leaves(grammar.body(production)).rev());
                        }
                        Some((empty, None)) => explainer.write_empty(empty.into(), steps),
                        None => steps.push(step),
                    }
                }
            })
        });
        let derivations = derivations_reading(grammar, &ways, &conflict.lookahead);
        let choice = Choice::Llk { head, conflict: conflict.clone() };
        let work = self.work.used() - used_before;
        Ok(Some(Counterexample { choice, derivations, lost: None, work }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::llk_reference::random_predictive_grammars;
    use crate::testing::random_grammars;
    use crate::{Analysis, Terminal};

    #[test]
    fn both_ways_share_what_was_read_and_the_lookahead() {
        let cancel = Cancel::default();
        let mut count = 0;
        let grammars = random_grammars(7, 150).chain(random_predictive_grammars(7, 150));
        for (analysis, k) in grammars.map(Analysis::new).zip([2, 3, 5].into_iter().cycle()) {
            let mut explainer = Ll1Explainer::new(&analysis, &cancel).unwrap();
            for conflict in &analysis.llk(k, &cancel).unwrap().conflicts {
                let example = explainer.explain_lookahead(conflict, &cancel).unwrap().unwrap();
                let read = example.derivations.each_ref().map(|way| {
                    let input = way.input.as_ref().unwrap();
                    let (read, rest) = input.tokens.split_at(input.point);
                    assert!([rest, &[Terminal::END]].concat().starts_with(&conflict.lookahead));
                    let shown = conflict.lookahead.iter().filter(|&&it| it != Terminal::END);
                    let shown: Vec<Symbol> = shown.map(|&it| it.into()).collect();
                    assert!(way.leaves()[way.point..].starts_with(&shown));
                    assert!(way.tree.derives_from(analysis.grammar()));
                    read
                });
                assert_eq!(read[0], read[1]);
                assert_eq!(
                    example.derivations.each_ref().map(|it| it.production().unwrap()),
                    conflict.productions
                );
                count += 1;
            }
        }
        assert!(count > 200, "{count}");
    }
}
