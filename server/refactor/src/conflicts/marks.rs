//! A grammar's conflicts by name, so that those of two versions can be compared: is this very
//! conflict gone, and how many are left?

use std::hash::BuildHasher;

use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::Parser;
use grammar_analysis::{
    Analysis, Limit, LrMethod, Method, Nonterminal, Outcome, Production, Stopped, Terminal,
    TokenSet,
};
use grammar_model::{Code, Diagnostic, Subject};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::Context;

const CONFLICTS: Limit = Limit { unit: "conflicts to compare", most: 50_000 };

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
                let (table, mut marker) = (analysis.ll1(context.cancel)?, Marker::new(analysis));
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

/// One production's part in the conflicts on one token, as hashes of names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Mark {
    choice: u64,
    /// `None` for left recursion.
    token: Option<u64>,
}

impl Mark {
    pub fn recursion(analysis: &Analysis, rule: Nonterminal) -> Self {
        Self { choice: FxBuildHasher.hash_one(analysis.grammar().label(rule)), token: None }
    }
}

#[derive(Clone, Copy, Hash)]
pub(crate) enum Rivalry {
    WithShift,
    WithReduction,
    Prediction,
}

/// Makes the marks of one grammar.
pub(crate) struct Marker<'a> {
    analysis: &'a Analysis,
    names: FxHashMap<Production, u64>,
}

impl<'a> Marker<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        Self { analysis, names: FxHashMap::default() }
    }

    pub fn mark(&mut self, rivalry: Rivalry, production: Production, token: Terminal) -> Mark {
        let grammar = self.analysis.grammar();
        let name = *self.names.entry(production).or_insert_with(|| {
            // Helpers are numbered anew by an edit, so one goes by the place where it is written.
            let production = grammar.written_as(production);
            let head = grammar.head(production);
            let uses = self.analysis.usefulness().uses(head);
            let place = uses.first().filter(|_| grammar.is_helper(head));
            let place = place.map(|&item| grammar.show_item(item));
            FxBuildHasher.hash_one((grammar.show_production(production), place))
        });
        let token = FxBuildHasher.hash_one(grammar.name(token).trim_matches(['\'', '"']));
        Mark { choice: FxBuildHasher.hash_one((rivalry, name)), token: Some(token) }
    }

    pub fn of_cell(&mut self, cell: &Conflict) -> Vec<Mark> {
        let with_shift = cell.shifts.then_some(Rivalry::WithShift);
        let with_reduction = (cell.reductions.len() > 1).then_some(Rivalry::WithReduction);
        let rivalries = with_shift.into_iter().chain(with_reduction);
        let pairs = rivalries.cartesian_product(&cell.reductions);
        pairs.map(|(rivalry, &production)| self.mark(rivalry, production, cell.token)).collect()
    }
}

/// All that one method finds wrong with a grammar.
pub(crate) struct Problems {
    marks: FxHashSet<Mark>,
    pub count: usize,
}

impl Problems {
    pub fn new(context: Context, method: Method) -> Outcome<Self> {
        match method.lr() {
            Some(method) => Self::bottom_up(context, context.parser(method)?),
            None => Self::top_down(context),
        }
    }

    fn bottom_up(context: Context, parser: Parser) -> Outcome<Self> {
        let count = parser.table.counts().total();
        CONFLICTS.check(count)?;
        let mut marker = Marker::new(context.model.analysis());
        let marks = parser.table.conflicts().iter().flat_map(|cell| marker.of_cell(cell)).collect();
        Ok(Self { marks, count })
    }

    fn top_down(context: Context) -> Outcome<Self> {
        let analysis = context.model.analysis();
        let table = analysis.ll1(context.cancel)?;
        CONFLICTS.check(table.conflict_count())?;
        let recursive = analysis.left_recursion().iter().flat_map(|component| &component.members);
        let mut marks: FxHashSet<_> = recursive.map(|&it| Mark::recursion(analysis, it)).collect();
        let mut marker = Marker::new(analysis);
        for (head, contested) in table.contested() {
            for &production in analysis.grammar().alternatives(*head) {
                let tokens = table.predict(production).intersection(contested);
                marks.extend(
                    tokens.iter().map(|it| marker.mark(Rivalry::Prediction, production, it)),
                );
            }
        }
        Ok(Self { marks, count: table.conflict_count() })
    }
}

/// Some of a grammar's problems, which an edit is to remove.
pub(crate) struct Goal {
    pub before: Problems,
    own: FxHashSet<Mark>,
}

impl Goal {
    pub fn new(context: Context, method: Method, own: FxHashSet<Mark>) -> Outcome<Self> {
        Ok(Self { before: Problems::new(context, method)?, own })
    }

    /// The problems that keep the goal from being met: its own, and those that are new. A rewritten
    /// rule may keep another conflict under a new name; that one is known by its token.
    pub fn residue(&self, after: &Problems) -> FxHashSet<Mark> {
        let own_tokens: FxHashSet<_> = self.own.iter().map(|mark| mark.token).collect();
        let renamed = self.before.marks.difference(&after.marks).map(|mark| mark.token);
        let renamed: FxHashSet<_> = renamed.filter(|token| !own_tokens.contains(token)).collect();
        let is_new =
            |mark: &Mark| !self.before.marks.contains(mark) && !renamed.contains(&mark.token);
        after.marks.iter().copied().filter(|mark| self.own.contains(mark) || is_new(mark)).collect()
    }

    pub fn size(&self) -> usize {
        self.own.len()
    }

    pub fn is_met(&self, after: &Problems) -> bool {
        after.count < self.before.count && self.residue(after).is_empty()
    }

    /// Whether its own problems are gone, whatever has come in their place.
    pub fn is_displaced(&self, after: &Problems) -> bool {
        self.own.is_disjoint(&after.marks)
    }
}

/// How many conflicts a file has for each parser that it is checked for.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Tally(pub Vec<(Method, usize)>);

impl Tally {
    /// A method whose table is past a limit is left out.
    pub fn new(context: Context) -> Outcome<Self> {
        let mut counts = Vec::new();
        for method in context.methods() {
            match context.conflict_count(method) {
                Err(Stopped::Limit(_)) => {}
                count => counts.push((method, count?)),
            }
        }
        Ok(Self(counts))
    }

    pub fn total(&self) -> usize {
        self.0.iter().map(|&(_, count)| count).sum()
    }

    pub fn bottom_up(&self) -> usize {
        self.0.iter().filter(|(method, _)| method.lr().is_some()).map(|&(_, count)| count).sum()
    }

    /// `2 conflicts`. Among several parsers, the only one that has any is named.
    pub fn in_words(&self) -> String {
        let troubled = self.0.iter().filter(|&&(_, count)| count > 0).exactly_one().ok();
        let parser = match troubled {
            Some((method, _)) if self.0.len() > 1 => format!("{} ", method.title()),
            _ => String::new(),
        };
        format!("{} {parser}conflict{}", self.total(), if self.total() == 1 { "" } else { "s" })
    }
}
