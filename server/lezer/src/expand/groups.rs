//! `@isGroup` puts every node that a rule can stand for into a group.

use std::collections::BTreeSet;

use grammar_analysis::graph::{self, Graph};
use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_model::{Code, Diagnostic};
use grammar_syntax::TextRange;
use indexmap::IndexMap;
use itertools::Itertools;
use smol_str::SmolStr;

use super::props::NodeType;
use super::{Expander, Expansion};

/// Copying this many members into a rule's set counts as one step.
const MEMBERS_PER_STEP: usize = 64;

/// A rule that is marked `@isGroup`.
pub(super) struct Claim {
    pub head: Nonterminal,
    pub group: SmolStr,
}

/// Why a rule without a node of its own does not stand for one node at most.
#[derive(Clone, Copy)]
enum Flaw {
    Recursive(Nonterminal),
    SeveralNodes(TextRange),
}

type Members = Result<BTreeSet<Symbol>, Flaw>;

struct Group {
    members: BTreeSet<Symbol>,
    range: TextRange,
}

impl Expander<'_> {
    fn node(&self, symbol: Symbol) -> Option<&NodeType> {
        match symbol {
            Symbol::Terminal(token) => self.out.tokens[token.index()].node.as_ref(),
            Symbol::Nonterminal(head) => self.out.instances[head.index()].node.as_ref(),
        }
    }

    pub(super) fn check_groups(&mut self) -> Expansion {
        let mut groups = IndexMap::<SmolStr, Group>::new();
        let mut enrol = |name: &SmolStr, range, members: BTreeSet<Symbol>| {
            let fresh = Group { members: BTreeSet::new(), range };
            groups.entry(name.clone()).or_insert(fresh).members.extend(members);
        };
        // Members come from `@isGroup` on a rule, and from `group=…` on a node.
        let claims = std::mem::take(&mut self.groups);
        let members = if claims.is_empty() { Vec::new() } else { self.members()? };
        for Claim { head, group } in claims {
            let range = self.out.instances[head.index()].definition;
            match members[head.index()].clone() {
                Ok(members) => {
                    group.split(' ').for_each(|it| enrol(&it.into(), range, members.clone()))
                }
                Err(flaw) => self.refuse_group(head, flaw),
            }
        }
        let mut node_names = BTreeSet::new();
        let tokens = self
            .out
            .tokens
            .iter()
            .enumerate()
            .map(|(index, token)| (Terminal::new(index).into(), &token.node, token.definition));
        let rules = self.out.instances.iter().enumerate().map(|(index, instance)| {
            (Symbol::from(Nonterminal::new(index)), &instance.node, instance.definition)
        });
        for (symbol, node, range) in tokens.chain(rules) {
            let Some(node) = node else { continue };
            node_names.insert(node.name.clone());
            node.groups.iter().for_each(|name| enrol(name, range, BTreeSet::from([symbol])));
        }
        groups.retain(|_, group| !group.members.is_empty());
        for (name, group) in groups.iter().filter(|(name, _)| node_names.contains(*name)) {
            let message = format!("`{name}` names both a group and a node; rename one of them");
            self.warn(Code::DoubtfulDeclaration, group.range, message);
        }
        // Two groups must be apart, or one must hold the other.
        for ((name, group), (other_name, other)) in groups.iter().tuple_combinations() {
            self.spend(group.members.len(), group.range)?;
            let shared = group.members.intersection(&other.members).collect_vec();
            if let Some(node) = shared.first().and_then(|&&symbol| self.node(symbol))
                && shared.len() < group.members.len().min(other.members.len())
            {
                let message = format!(
                    "the groups `{other_name}` and `{name}` share `{}`, but neither holds the other",
                    node.name
                );
                let diagnostic = Diagnostic::new(Code::DoubtfulDeclaration, other.range, message);
                self.report(diagnostic.with_related(group.range, format!("the group `{name}`")));
            }
        }
        Ok(())
    }

    fn refuse_group(&mut self, head: Nonterminal, flaw: Flaw) {
        let instance = &self.out.instances[head.index()];
        let (reason, range) = match flaw {
            Flaw::SeveralNodes(range) => ("an alternative makes several nodes".to_owned(), range),
            Flaw::Recursive(culprit) => {
                let culprit = &self.out.instances[culprit.index()];
                (
                    format!("`{}` repeats without a node around it", culprit.label),
                    culprit.definition,
                )
            }
        };
        let message = format!("`{}` cannot be a group, since {reason}", instance.label);
        let diagnostic = Diagnostic::new(Code::InvalidDeclaration, instance.definition, message);
        self.report(diagnostic.with_related(range, reason));
    }

    /// For each rule, the nodes that it can stand for.
    fn members(&mut self) -> Expansion<Vec<Members>> {
        let count = self.out.instances.len();
        // A rule with a node stands for that, so only the others depend on what they use.
        let mut edges = Vec::new();
        let mut owned = Vec::new();
        for (index, production) in self.out.productions.iter().enumerate() {
            let head = production.head.index() as u32;
            if self.node(production.head.into()).is_none() {
                let used = production.body.parts.iter().filter_map(|it| it.symbol.nonterminal());
                edges.extend(used.map(|used| (head, used.index() as u32)));
                owned.push((head, index as u32));
            }
        }
        let uses = Graph::from_pairs(count, &edges);
        let owned = Graph::from_pairs(count, &owned);
        let mut members = vec![Ok(BTreeSet::new()); count];
        // A component comes after all that it uses.
        for component in graph::components(&uses).iter() {
            let first = component[0] as usize;
            let head = Nonterminal::new(first);
            if component.len() > 1 || uses[first].contains(&component[0]) {
                component.iter().for_each(|&it| members[it as usize] = Err(Flaw::Recursive(head)));
            } else if self.node(head.into()).is_some() {
                members[first] = Ok(BTreeSet::from([head.into()]));
            } else {
                members[first] = self.members_of(&owned[first], &members);
                let size = members[first].as_ref().map_or(0, BTreeSet::len);
                let steps = size * owned[first].len() / MEMBERS_PER_STEP + size;
                self.spend(steps, self.out.instances[first].definition)?;
            }
        }
        Ok(members)
    }

    fn members_of(&self, productions: &[u32], known: &[Members]) -> Members {
        let mut all = BTreeSet::new();
        for &production in productions {
            let body = &self.out.productions[production as usize].body;
            let mut has_node = false;
            for part in &body.parts {
                let is_node = match part.symbol {
                    Symbol::Nonterminal(used) => {
                        let members = known[used.index()].as_ref().map_err(|&flaw| flaw)?;
                        all.extend(members);
                        !members.is_empty()
                    }
                    token => {
                        let is_node = self.node(token).is_some();
                        if is_node {
                            all.insert(token);
                        }
                        is_node
                    }
                };
                if is_node && has_node {
                    return Err(Flaw::SeveralNodes(body.range));
                }
                has_node |= is_node;
            }
        }
        Ok(all)
    }
}
