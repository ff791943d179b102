//! Conflicts in terms of the rules that rewrites work on. An EBNF file's real table is built from
//! its right-linear form, whose productions no rewrite knows. Its helper rules have a conflict on
//! the same token in the same rule, so steps are proposed from those, and judged on the real table.

use std::sync::OnceLock;

use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::Parser;
use grammar_analysis::{Analysis, Grammar, GrammarBuilder, Item, LrMethod, Outcome, Production};
use itertools::Itertools;

use crate::base::Context;

#[derive(Default)]
struct HelperRules(OnceLock<Analysis>);

/// Reads a table whose productions are those of the model's grammar.
pub(crate) fn with_written_parser<T>(
    context: Context,
    method: LrMethod,
    read: impl FnOnce(Parser) -> T,
) -> Outcome<T> {
    if !has_links(context) {
        return context.parser(method).map(read);
    }
    let known = context.model.cache().get::<HelperRules>();
    let analysis = known.0.get_or_init(|| Analysis::new(without_links(context.model.grammar())));
    Ok(read(Parser { analysis, table: analysis.lr(method, context.cancel)? }))
}

pub(crate) fn has_links(context: Context) -> bool {
    !context.model.grammar().right_linear().rules.is_empty()
}

/// The conflicts of `written` that stand for these cells of the real table.
pub(crate) fn written_cells(
    context: Context,
    written: Parser,
    cells: &[Conflict],
) -> Vec<Conflict> {
    if !has_links(context) {
        return cells.to_vec();
    }
    let grammar = context.model.grammar();
    let owners = |cell: &Conflict| {
        cell.reductions.iter().map(|&it| grammar.owner(grammar.head(it))).collect_vec()
    };
    let tokens = cells.iter().map(|it| it.token).collect_vec();
    let rules = cells.iter().flat_map(owners).collect_vec();
    let on_token = written.table.conflicts().iter().filter(|cell| tokens.contains(&cell.token));
    let (own, others): (Vec<_>, Vec<_>) =
        on_token.cloned().partition(|cell| owners(cell).iter().any(|rule| rules.contains(rule)));
    if own.is_empty() { others } else { own }
}

/// The user's alternative that a production is, or that holds its EBNF construct.
pub(crate) fn alternative_of(context: Context, production: Production) -> Production {
    let grammar = context.model.grammar();
    let usefulness = context.model.analysis().usefulness();
    let holder = |&inner: &Production| {
        let head = Some(grammar.head(inner)).filter(|&it| grammar.is_part_of_ebnf(it))?;
        usefulness.uses(head).iter().map(|it| it.production).find(|&it| grammar.head(it) != head)
    };
    let outwards = std::iter::successors(Some(grammar.written_as(production)), holder);
    outwards.take(grammar.nonterminal_bound()).last().unwrap_or(production)
}

fn without_links(grammar: &Grammar) -> Grammar {
    let mut builder = GrammarBuilder::with_symbols_of(grammar);
    for production in grammar.productions() {
        let head = grammar.head(production);
        let body = grammar.body(production);
        builder.production_with(head, body, grammar.precedence_token(production));
    }
    builder.finish(grammar.start())
}

/// The place of a mid-rule action, if that is what the production stands for.
pub(crate) fn action_place(context: Context, production: Production) -> Option<Item> {
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    let head = grammar.head(production);
    let is_action = context.file.format().conventions().runs_actions
        && grammar.is_helper(head)
        && grammar.body(production).is_empty();
    if is_action { analysis.usefulness().uses(head).first().copied() } else { None }
}
