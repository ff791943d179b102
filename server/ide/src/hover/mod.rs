//! What hovering shows. It waits for sets, but never for an LR table of any size.

mod conflict;
mod lookahead;
mod symbols;
#[cfg(test)]
mod tests;

use grammar_analysis::{Cancel, Outcome, Stopped, Symbol};
use grammar_render::{Page, Text};
use grammar_seam::MODIFIERS;
use grammar_syntax::{SyntaxKind, TextRange, TextSize};

use crate::{Document, Model, Settings, action_values, by_name, run};
pub use conflict::Glance;
pub(crate) use symbols::rules_where;

/// How many tokens of a set, and how many rows of a table, a hover shows.
pub(crate) const MOST_TOKENS: usize = 24;
pub(crate) const MOST_ROWS: usize = 12;
/// What fits in a window of 80 columns, with a border and the markup that an editor hides.
const COLUMNS: usize = 66;
/// Up to this many productions, analysis is too quick to be worth not waiting for.
const SMALL_GRAMMAR: usize = 60;

/// Its parts, in the order in which they are shown. A conflict is why the user hovers there.
pub struct Hover {
    pub range: TextRange,
    pub glances: Vec<Glance>,
    /// The trees of the first conflict, for a client that cannot link to them.
    pub trees: Page,
    pub page: Page,
}

/// What a part of the hover reads.
pub(crate) struct Context<'a> {
    pub document: &'a Document,
    pub model: &'a Model,
    pub settings: &'a Settings,
    pub cancel: &'a Cancel,
    pub offset: TextSize,
}

pub fn hover(
    document: &Document,
    offset: TextSize,
    settings: &Settings,
    cancel: &Cancel,
) -> Outcome<Option<Hover>> {
    let Some(model) = document.model() else { return Ok(None) };
    let context = Context { document, model, settings, cancel, offset };
    let mut page = Page::default();
    let own = match describe(&context, &mut page) {
        Err(Stopped::Limit(limit)) => {
            page.paragraph(format!("Not computed: it would take {limit}."));
            Some(TextRange::empty(offset))
        }
        outcome => outcome?,
    };
    let diagnostics = if model.grammar().production_bound() <= SMALL_GRAMMAR {
        Some(document.diagnostics(settings, cancel)?)
    } else {
        document.diagnostics_if_ready(settings)
    };
    let conflicts = diagnostics.map(|it| conflict::describe(&context, &it)).unwrap_or_default();
    let conflict::Conflicts { range, glances, trees, mut state } = conflicts;
    state.blocks.append(&mut page.blocks);
    Ok(own.or(range).map(|range| Hover { range, glances, trees, page: state.wrapped(COLUMNS) }))
}

/// Describes what is at the cursor, conflicts apart, and returns its range.
fn describe(context: &Context, page: &mut Page) -> Outcome<Option<TextRange>> {
    let Context { model, offset, .. } = *context;
    if let Some(names) = by_name::names(context.document) {
        return Ok(
            by_name::hover::describe(context, names, page)?.or_else(|| keyword(context, page))
        );
    }
    if let Some(reference) = action_values::hover(context.document, offset, page) {
        return Ok(Some(reference));
    }
    let occurrence = model.map.occurrence_at(offset);
    // A symbol that only ends at the cursor yields to what starts there.
    if occurrence.is_none_or(|it| it.range.end() == offset) {
        let found = match symbols::alternative(context, page)? {
            None => run::hover_directive(context, page)?.or_else(|| keyword(context, page)),
            found => found,
        };
        if found.is_some() {
            return Ok(found);
        }
    }
    let Some(occurrence) = occurrence else { return Ok(None) };
    match occurrence.symbol {
        Symbol::Nonterminal(nonterminal) => symbols::nonterminal(context, nonterminal, page)?,
        Symbol::Terminal(terminal) => symbols::terminal(context, terminal, page)?,
    }
    run::hover_symbol(context, occurrence.symbol, page)?;
    Ok(Some(occurrence.range))
}

fn keyword(context: &Context, page: &mut Page) -> Option<TextRange> {
    let token = context.document.parse().syntax().token_at_offset(context.offset).right_biased()?;
    let directives = context.document.format().directives();
    let info = directives
        .iter()
        .chain(MODIFIERS)
        .find(|it| token.kind() == SyntaxKind::Keyword && it.keyword == token.text())?;
    page.heading(Text::default().code(format!("{} {}", info.keyword, info.operands).trim_end()));
    page.paragraph(info.meaning);
    Some(token.text_range())
}
