//! Builds the right-linear form of the rules that have EBNF operators: each move of a rule's
//! automaton gives `state -> symbol next`, and each final state `state -> ε`.
//! These productions are the *links*, and the nonterminals for the states are the *rests*:
//!
//! ```text
//! list -> x ("," x)*        list   -> x list…1
//!                           list…1 -> "," list…2 | ε
//!                           list…2 -> x list…1
//! ```
//!
//! An automaton is deterministic, so two ways to match the same symbols, as in `a* a*`, are one parse.
//!
//! The minimal automaton decides whether a grammar is in an LR class. But it merges the ends of
//! all alternatives, so a conflict in it could not be blamed on one. Each rule therefore gets an
//! automaton in which they stay apart as well; `Analysis::for_lr` says when which is used.

mod dfa;
mod nfa;

use std::collections::BTreeMap;
use std::ops::Range;

use grammar_analysis::right_linear::RightLinear;
use grammar_analysis::{Cancel, Nonterminal, Outcome, Production, Stopped, Work};
use smol_str::format_smolstr;

use crate::ebnf::written_parts;
use crate::{Body, Code, ModelBuilder};
use dfa::{Dfa, STEPS, State};
use nfa::Nfa;

/// One rule's automata.
struct Rule {
    head: Nonterminal,
    nfa: Nfa,
    /// The smallest in which each alternative keeps its own endings.
    apart: Dfa,
    minimal: Dfa,
}

impl Rule {
    fn new(
        model: &ModelBuilder,
        head: Nonterminal,
        alternatives: &[Production],
        form: &mut RightLinear,
        work: &mut Work,
    ) -> Outcome<Self> {
        let mut nfa = Nfa::default();
        for &production in alternatives {
            let parts = written_parts(&model.trees, model.grammar.so_far(), &model.map, production);
            form.texts.push((production, nfa.add(model, production, &parts)?.into()));
        }
        let apart = Dfa::new(&nfa, work)?
            .minimised(|ending| (ending.places[0], ending.precedence_token), work)?;
        let minimal = apart.minimised(|ending| ending.precedence_token, work)?;
        Ok(Self { head, nfa, apart, minimal })
    }
}

impl ModelBuilder<'_> {
    /// Has LR parsers built from the right-linear form. No rule may be added afterwards.
    pub fn add_right_linear_form(&mut self) {
        // A count that is past its limit was not expanded as it was written.
        if self.trees.is_empty() || self.diagnostics.iter().any(|it| it.code == Code::Limit) {
            return;
        }
        let _span = tracing::debug_span!("right-linear form").entered();
        // Lowering is never cancelled, since every request needs its result.
        let mut work = Work::new(STEPS, &Cancel::default());
        let mut form = RightLinear::default();
        let mut rules = Vec::new();
        for (head, alternatives) in self.rules_with_operators() {
            match Rule::new(self, head, &alternatives, &mut form, &mut work) {
                Ok(rule) => rules.push(rule),
                Err(Stopped::Limit(limit)) => {
                    let excess = Some((head, limit));
                    self.grammar.end_right_linear(RightLinear { excess, ..Default::default() });
                    return;
                }
                Err(Stopped::Cancelled) => return,
            }
        }
        form.rules = rules.iter().map(|rule| rule.head).collect();
        form.texts.sort();
        self.grammar.begin_right_linear();
        form.links = self.add_links(&rules, |rule| &rule.apart, &mut form);
        if rules.iter().any(|rule| rule.minimal.0.len() < rule.apart.0.len()) {
            form.minimal_links = Some(self.add_links(&rules, |rule| &rule.minimal, &mut form));
        }
        self.grammar.end_right_linear(form);
    }

    fn rules_with_operators(&self) -> BTreeMap<Nonterminal, Vec<Production>> {
        let grammar = self.grammar.so_far();
        let heads = self.trees.iter().map(|&(production, _)| grammar.head(production));
        let mut rules: BTreeMap<_, _> = heads.map(|head| (head, Vec::new())).collect();
        for production in grammar.productions() {
            rules.entry(grammar.head(production)).and_modify(|it| it.push(production));
        }
        rules
    }

    /// Returns the numbers of the links.
    fn add_links(
        &mut self,
        rules: &[Rule],
        automaton: fn(&Rule) -> &Dfa,
        form: &mut RightLinear,
    ) -> Range<usize> {
        let first = self.map.productions.len();
        for rule in rules {
            let Dfa(states) = automaton(rule);
            // The rule's own name has the first state's links, so that no loop enters the rule again.
            let is_entered_again = states.iter().flat_map(|it| &it.moves).any(|it| it.target == 0);
            // If a loop does lead back there, that state gets a rest too, with the same links.
            let first_rest = if is_entered_again { 0 } else { 1 };
            let mut rests = vec![rule.head; first_rest];
            rests.extend((first_rest..states.len()).map(|state| self.rest(rule.head, state)));
            self.add_state(rule.head, &states[0], &rule.nfa, &rests, form);
            for (&rest, state) in rests.iter().zip(states).skip(first_rest) {
                self.add_state(rest, state, &rule.nfa, &rests, form);
            }
        }
        first..self.map.productions.len()
    }

    fn rest(&mut self, rule: Nonterminal, state: usize) -> Nonterminal {
        let grammar = self.grammar.so_far();
        let name = format_smolstr!("{}…{state}", grammar.name(rule));
        let label = format_smolstr!("rest of {}", grammar.label(rule));
        self.helper(name, label, rule, self.map.definition(rule))
    }

    /// Adds the state's links. `rests` has the nonterminal for each state.
    fn add_state(
        &mut self,
        head: Nonterminal,
        state: &State,
        nfa: &Nfa,
        rests: &[Nonterminal],
        form: &mut RightLinear,
    ) {
        for step in &state.moves {
            let first = nfa.leaves[step.leaves[0]];
            let source = *self.map.production(first.place.item.production);
            let mut body = Body::default();
            body.push(step.symbol, first.range);
            body.push(rests[step.target], source.focus);
            self.production(head, &body, None, source);
            form.places.push(step.leaves.iter().map(|&leaf| nfa.leaves[leaf].place).collect());
        }
        if let Some(ending) = &state.ending {
            let source = *self.map.production(ending.places[0].item.production);
            self.production(head, &Body::default(), ending.precedence_token, source);
            form.places.push(ending.places.clone());
        }
    }
}
