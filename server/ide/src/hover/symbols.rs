//! The hovers of a nonterminal, a terminal and an alternative.

use grammar_analysis::{
    Associativity, Grammar, Method, Nonterminal, Outcome, Symbol, Terminal, TokenSet,
};
use grammar_render::{Cell, Page, Table, Text, grammar_tables};
use grammar_syntax::TextRange;

use super::{Context, MOST_ROWS, MOST_TOKENS, lookahead};

/// An EBNF operator introduces more than one alternative.
const MOST_ALTERNATIVES: usize = 3;

fn set(context: &Context, tokens: &TokenSet) -> Cell {
    let written = tokens.iter().filter(|&it| !context.model.map.is_hole(it)).collect();
    Text::tokens(context.model.grammar(), &written, MOST_TOKENS).into()
}

/// An LL(1) conflict is no fault in a grammar that is meant for another parser.
fn checks_ll(context: &Context) -> bool {
    context.document.methods(context.settings).contains(&Method::Ll1)
}

fn add_type(context: &Context, symbol: Symbol, table: &mut Table) {
    if let Some(type_name) = context.model.options.values.type_of(symbol) {
        table.push(["Type".into(), Cell::code(format!("<{type_name}>"))]);
    }
}

pub(super) fn nonterminal(context: &Context, head: Nonterminal, page: &mut Page) -> Outcome<()> {
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    let sets = analysis.sets(context.cancel)?;
    let usefulness = analysis.usefulness();
    let role = if head == grammar.start() {
        "start symbol"
    } else if grammar.is_helper(head) {
        "part of a rule"
    } else if !usefulness.is_productive(head) {
        "nonterminal that derives no sentence"
    } else if !usefulness.is_useful(head) {
        "nonterminal that no sentence uses"
    } else {
        "nonterminal"
    };
    let mut table = Table::new([Cell::code(grammar.label(head)), role.into()]);
    add_type(context, head.into(), &mut table);
    table.push(["Nullable".into(), if usefulness.is_nullable(head) { "yes" } else { "no" }.into()]);
    table.push(["FIRST".into(), set(context, sets.first(head))]);
    table.push(["FOLLOW".into(), set(context, sets.follow(head))]);
    lookahead::add_sets(context, head, &mut table)?;
    page.table(table);

    if checks_ll(context) {
        let ll1 = analysis.ll1(context.cancel)?;
        let row = grammar_tables::ll1_row(grammar, ll1, head, MOST_TOKENS / 3);
        if !row.rows.is_empty() {
            page.table(row.cut(MOST_ROWS));
        }
    }
    lookahead::add_row(context, head, page)
}

pub(crate) fn rules_where(grammar: &Grammar, holds: &dyn Fn(&Nonterminal) -> bool) -> Cell {
    let rules = grammar.nonterminals().filter(|&it| !grammar.is_helper(it)).filter(holds);
    let text = Text::list(rules.map(|it| grammar.label(it)), " ", MOST_TOKENS / 2);
    if text.0.is_empty() { "no rule".into() } else { Cell::from(text) }
}

pub(super) fn terminal(context: &Context, token: Terminal, page: &mut Page) -> Outcome<()> {
    let grammar = context.model.grammar();
    let sets = context.model.analysis().sets(context.cancel)?;
    let mut table = Table::new([Cell::code(grammar.label(token)), "terminal".into()]);
    let precedence = grammar.precedence(token).map_or("none".to_owned(), |precedence| {
        let levels =
            grammar.terminals().filter_map(|it| grammar.precedence(it)).map(|it| it.level).max();
        let associativity = match precedence.associativity {
            Associativity::Left => ", left-associative",
            Associativity::Right => ", right-associative",
            Associativity::NonAssociative => ", non-associative",
            Associativity::Unspecified => "",
        };
        format!(
            "level {} of {}{associativity}",
            precedence.level,
            levels.unwrap_or(precedence.level)
        )
    });
    add_type(context, token.into(), &mut table);
    table.push(["Precedence".into(), precedence.into()]);
    table.push(["Can start".into(), rules_where(grammar, &|&it| sets.first(it).contains(token))]);
    table.push(["Can follow".into(), rules_where(grammar, &|&it| sets.follow(it).contains(token))]);
    page.table(table);
    Ok(())
}

/// The predict set of each alternative that the sign, bar, bracket or operator here introduces.
pub(super) fn alternative(context: &Context, page: &mut Page) -> Outcome<Option<TextRange>> {
    let model = context.model;
    let grammar = model.grammar();
    let marker = |production| model.map.production(production).marker;
    let is_here =
        |&it: &_| marker(it).contains(context.offset) && marker(it) != model.map.rule_of(it).name;
    let mut range = None;
    for production in grammar.productions().filter(is_here).take(MOST_ALTERNATIVES) {
        let ll1 = model.analysis().ll1(context.cancel)?;
        let head = grammar.head(production);
        let predict = ll1.predict(production);
        let mut table = Table::new([
            format!("Production {}", production.index()).into(),
            Cell::code(grammar.show_production(production)),
        ]);
        table.push(["Predict set".into(), set(context, predict)]);
        let row = ll1.contested().iter().find(|(rule, _)| *rule == head);
        let contested = row.map(|(_, tokens)| tokens.intersection(predict)).unwrap_or_default();
        if !contested.is_empty() && checks_ll(context) {
            table.push([
                Cell::from("LL(1) conflict on").conflict_if(true),
                set(context, &contested),
            ]);
        }
        lookahead::add_predictions(context, production, &mut table)?;
        if let Some(token) =
            grammar.precedence_token(production).filter(|&it| grammar.precedence(it).is_some())
        {
            table.push(["Precedence of".into(), Cell::code(grammar.label(token))]);
        }
        page.table(table);
        range = Some(marker(production));
    }
    Ok(range)
}
