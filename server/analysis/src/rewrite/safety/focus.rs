//! The productions around which two parsers may differ.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Parser;
use crate::lr::Winner;
use crate::{Grammar, Production, Terminal};

/// A production by its names, so that it can be looked for in another grammar.
fn fingerprint(grammar: &Grammar, production: Production) -> u64 {
    let head = grammar.name(grammar.owner(grammar.head(production)));
    let body = grammar.body(production).iter().map(|&symbol| grammar.label(symbol));
    FxBuildHasher.hash_one((head, body.collect_vec()))
}

/// Each production that competes for a token, and whether it loses the token in that cell.
fn contests(parser: Parser<'_>) -> impl Iterator<Item = (Production, Terminal, bool)> {
    let table = parser.table;
    let settled = table.states().iter().flat_map(move |&state| table.resolutions(state));
    let open = table.conflicts().iter().flat_map(|conflict| {
        let rivals = conflict.reductions.iter().enumerate();
        rivals.map(|(rank, &production)| (production, conflict.token, conflict.shifts || rank > 0))
    });
    settled.map(|it| (it.production, it.token, it.winner != Winner::Reduce)).chain(open)
}

/// The useful productions of `own` that `other` lacks, or whose contests end differently there.
pub(super) fn changed_productions(own: Parser, other: Parser) -> Vec<Production> {
    let fingerprints = |parser: Parser| {
        let all = (0..parser.grammar().production_bound()).map(Production::new);
        all.map(|production| fingerprint(parser.grammar(), production)).collect_vec()
    };
    let own_prints = fingerprints(own);
    let other_prints = fingerprints(other);
    let other_productions: FxHashSet<_> = other_prints.iter().collect();
    let other_contests: FxHashSet<_> = contests(other)
        .map(|(production, token, loses)| {
            (other_prints[production.index()], other.grammar().name(token), loses)
        })
        .collect();

    let useful = own.analysis.usefulness().productions().iter().copied();
    let missing = useful.filter(|it| !other_productions.contains(&own_prints[it.index()]));
    let contested = contests(own).filter_map(|(production, token, loses)| {
        let contest = (own_prints[production.index()], own.grammar().name(token), loses);
        (!other_contests.contains(&contest)).then_some(production)
    });
    missing.chain(contested).filter(|&it| it != Production::ACCEPT).unique().collect()
}
