//! What a name is, with the sets of the symbols that it stands for at this place.

use grammar_analysis::{Nonterminal, Outcome, Symbol};
use grammar_render::{Cell, Page, Table, Text, counted};
use grammar_seam::{NameKind, Names};
use grammar_syntax::TextRange;
use itertools::Itertools;

use crate::hover::{Context, MOST_ROWS, MOST_TOKENS};
use crate::run;

/// How many instances of a template are shown.
const MOST_INSTANCES: usize = 3;

pub fn describe(context: &Context, names: &Names, page: &mut Page) -> Outcome<Option<TextRange>> {
    let Some(mention) = names.mention_at(context.offset) else { return Ok(None) };
    let entity = &names.entities[mention.entity];
    let model = context.document.written_model();
    let occurrences = model.iter().flat_map(|model| &model.map.occurrences);
    let symbols = occurrences
        .filter(|it| it.range == mention.range)
        .map(|it| it.symbol)
        .unique()
        .collect_vec();
    if symbols.is_empty() {
        page.paragraph(Text::default().code(&*entity.name).plain(format!(": {}", entity.detail)));
    }
    if let Some(model) = model {
        let context = &Context { model, ..*context };
        for &symbol in symbols.iter().take(MOST_INSTANCES) {
            page.table(sets(context, symbol, &entity.detail)?);
        }
        match symbols[..] {
            [symbol @ Symbol::Nonterminal(_)] => run::hover_symbol(context, symbol, page)?,
            _ if symbols.len() > MOST_INSTANCES => {
                page.paragraph(format!(
                    "And {}.",
                    counted(symbols.len() - MOST_INSTANCES, "other instance")
                ));
            }
            _ => {}
        }
        let name = symbols.first().map_or(&*entity.name, |&symbol| model.grammar().name(symbol));
        if entity.kind == NameKind::Token && symbols.len() <= 1 {
            match run::automata(context.document, model, Some(name), context.cancel) {
                Ok(automata) => automata.summary(MOST_ROWS, page),
                Err(run::Failure::Stopped(stopped)) => return Err(stopped),
                Err(_) => {}
            }
        }
    }
    Ok(Some(mention.range))
}

fn sets(context: &Context, symbol: Symbol, detail: &str) -> Outcome<Table> {
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    let sets = analysis.sets(context.cancel)?;
    let mut table = Table::new([Cell::code(grammar.label(symbol)), detail.into()]);
    match symbol {
        Symbol::Nonterminal(head) => {
            let is_nullable = analysis.usefulness().is_nullable(head);
            table.push(["Nullable".into(), if is_nullable { "yes" } else { "no" }.into()]);
            table.push([
                "FIRST".into(),
                Text::tokens(grammar, sets.first(head), MOST_TOKENS).into(),
            ]);
            table.push([
                "FOLLOW".into(),
                Text::tokens(grammar, sets.follow(head), MOST_TOKENS).into(),
            ]);
        }
        Symbol::Terminal(token) => {
            let starts = |&head: &Nonterminal| sets.first(head).contains(token);
            table.push(["Can start".into(), crate::hover::rules_where(grammar, &starts)]);
            let follows = |&head: &Nonterminal| sets.follow(head).contains(token);
            table.push(["Can follow".into(), crate::hover::rules_where(grammar, &follows)]);
        }
    }
    Ok(table)
}
