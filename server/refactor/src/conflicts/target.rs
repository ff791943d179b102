//! The conflicts that one warning is about.

use grammar_analysis::lr::Conflict;
use grammar_analysis::{LrMethod, Method, Nonterminal, Outcome, Production, TokenSet};
use grammar_model::{Code, Diagnostic, Subject};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::marks::{Mark, Marker, Rivalry};
use crate::base::Context;

/// What a warning about a parser's choice is about.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    /// `conflicts` are indices into the table's.
    Lr {
        method: LrMethod,
        shifts: bool,
        reductions: Vec<Production>,
        conflicts: Vec<usize>,
    },
    Ll1 {
        productions: Vec<Production>,
        tokens: TokenSet,
        is_about_empty: bool,
    },
    LeftRecursion(Nonterminal),
}

impl Target {
    pub fn of(diagnostic: &Diagnostic) -> Option<Self> {
        Some(match &diagnostic.subject {
            Subject::LrConflict { method, reductions, conflicts } => Self::Lr {
                method: *method,
                shifts: diagnostic.code == Code::ShiftReduce,
                reductions: reductions.clone(),
                conflicts: conflicts.clone(),
            },
            Subject::Ll1Conflict { productions, tokens } => Self::Ll1 {
                productions: productions.clone(),
                tokens: tokens.clone(),
                is_about_empty: diagnostic.code == Code::FirstFollow,
            },
            Subject::LeftRecursion(_) => Self::LeftRecursion(diagnostic.rule?),
            _ => return None,
        })
    }

    pub fn method(&self) -> Method {
        match self {
            Self::Lr { method, .. } => Method::Lr(*method),
            Self::Ll1 { .. } | Self::LeftRecursion(_) => Method::Ll1,
        }
    }

    /// Its cells of the LR table, each with only the actions that the warning is about.
    pub fn cells(&self, context: Context) -> Outcome<Vec<Conflict>> {
        let Self::Lr { method, shifts, reductions, conflicts } = self else {
            return Ok(Vec::new());
        };
        let all = context.parser(*method)?.table.conflicts();
        let narrowed = |&index: &usize| Conflict {
            shifts: *shifts,
            reductions: reductions[..].into(),
            ..all[index]
        };
        Ok(conflicts.iter().map(narrowed).collect())
    }

    pub fn marks(&self, context: Context) -> Outcome<FxHashSet<Mark>> {
        let analysis = context.model.analysis();
        Ok(match self {
            Self::Lr { .. } => {
                let mut marker = Marker::new(analysis);
                self.cells(context)?.iter().flat_map(|cell| marker.of_cell(cell)).collect()
            }
            Self::Ll1 { productions, tokens, .. } => {
                let table = analysis.ll1(context.cancel)?;
                let mut marker = Marker::new(analysis);
                let pairs = productions.iter().copied().cartesian_product(tokens.iter());
                pairs
                    .filter(|&(production, token)| table.predict(production).contains(token))
                    .map(|(production, token)| marker.mark(Rivalry::Prediction, production, token))
                    .collect()
            }
            Self::LeftRecursion(rule) => {
                let grammar = analysis.grammar();
                let holds_rule =
                    |members: &&[Nonterminal]| members.iter().any(|&it| grammar.owner(it) == *rule);
                let components = analysis.left_recursion().iter().map(|it| &it.members[..]);
                components
                    .filter(holds_rule)
                    .flatten()
                    .map(|&it| Mark::recursion(analysis, it))
                    .collect()
            }
        })
    }
}
