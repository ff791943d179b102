//! Hovers on tokens, patterns, examples and nonterminals.

use grammar_analysis::{Limit, Nonterminal, Outcome, Stopped, Symbol};
use grammar_render::run::automata::Named;
use grammar_render::run::sentence;
use grammar_render::{Cell, Page, Table};
use grammar_runtime::lexical::{Automata, Source, references};
use grammar_runtime::parsing::Recovery;
use grammar_runtime::sentences::{self, Wanted};
use grammar_syntax::TextRange;

use super::lexicon::{Sources, inside};
use super::spellings::{Origin, pattern_text};
use super::{Failure, Lexicon, Request, example_text};
use crate::hover::{Context, MOST_ROWS, MOST_TOKENS};
use crate::{Example, PatternRole, Spelling};

const SENTENCES: Wanted = Wanted {
    count: 5,
    longest: Some(2 * MOST_TOKENS),
    steps: Limit { unit: "steps to find sentences", most: 1_000_000 },
};
const MOST_NODES: usize = 200;

/// Adds to a symbol's hover: a token's automata, or a nonterminal's shortest sentences.
pub(crate) fn hover_symbol(context: &Context, symbol: Symbol, page: &mut Page) -> Outcome<()> {
    let options = &context.model.options;
    match symbol {
        Symbol::Nonterminal(head) => shortest_sentences(context, head, page),
        Symbol::Terminal(token) => {
            let is_class = options
                .spellings
                .iter()
                .any(|it| it.0 == token && matches!(it.1, Spelling::Class(_)));
            if !is_class && !options.patterns.iter().any(|it| it.role == PatternRole::Token(token))
            {
                return Ok(());
            }
            summary(context, page, |_, origin| origin.owner() == Some(token))
        }
    }
}

/// The hover of an example, a pattern or a fragment's name, if the cursor is on one.
pub(crate) fn hover_directive(context: &Context, page: &mut Page) -> Outcome<Option<TextRange>> {
    let (options, offset) = (&context.model.options, context.offset);
    if let Some(it) = options.examples.iter().find(|it| it.range.contains(offset)) {
        example(context, it, page)?;
        return Ok(Some(it.range).filter(|_| !page.blocks.is_empty()));
    }
    let found = options.patterns.iter().find_map(|it| {
        let name = matches!(it.role, PatternRole::Fragment(_)).then_some(it.name);
        Some((it, name.into_iter().chain([it.range]).find(|it| it.contains(offset))?))
    });
    let Some((pattern, mut range)) = found else { return Ok(None) };
    let text = pattern_text(context.document, pattern).unwrap_or_default();
    match references(text).into_iter().find(|it| inside(pattern.range, it).contains(offset)) {
        Some(used) => {
            range = inside(pattern.range, &used);
            let wanted = &text[used.start + 1..used.end - 1];
            summary(
                context,
                page,
                |source, _| matches!(source, Source::Fragment { name, .. } if name == wanted),
            )?;
        }
        None => summary(
            context,
            page,
            |_, origin| matches!(origin, Origin::Declared(it) if it.range == pattern.range),
        )?,
    }
    Ok(Some(range).filter(|_| !page.blocks.is_empty()))
}

fn summary(
    context: &Context,
    page: &mut Page,
    is_wanted: impl Fn(&Source, Origin) -> bool,
) -> Outcome<()> {
    let sources = Sources::new(context.document, context.model);
    let expressions = sources.expressions(context.cancel)?;
    let wanted = (0..sources.origins.len())
        .filter(|&it| is_wanted(&sources.list()[it], sources.origins[it]));
    let roots: Option<Vec<_>> = wanted.map(|it| expressions.root(it)).collect();
    if let Some(roots) = roots.filter(|it| !it.is_empty()) {
        let rules = (1..=roots.len()).map(|it| format!("pattern {it}")).collect();
        Named { automata: Automata::new(expressions, &roots, context.cancel)?, rules }
            .summary(MOST_ROWS, page);
    }
    Ok(())
}

fn shortest_sentences(context: &Context, head: Nonterminal, page: &mut Page) -> Outcome<()> {
    if context.document.sound_model().is_err() {
        return Ok(());
    }
    let (grammar, mut table) = (context.model.grammar(), Table::new(["Shortest sentences"]));
    for tokens in sentences::shortest(grammar, head, SENTENCES, context.cancel)?.list {
        table.push([Cell::code(sentence(grammar, &tokens))]);
    }
    if !table.rows.is_empty() {
        page.table(table);
    }
    Ok(())
}

fn example(context: &Context, example: &Example, page: &mut Page) -> Outcome<()> {
    let Context { document, model, cancel, .. } = *context;
    if document.sound_model().is_err() {
        return Ok(());
    }
    // This waits for the table: another parser's tree could differ from what the file means.
    let (text, methods) =
        (example_text(document, example.range), document.methods(context.settings));
    let request = Request { recovery: Recovery::None, trees: 2, ..Request::default() };
    match Lexicon::new(document, model, cancel)
        .and_then(|it| it.parse(&methods, &text, request, cancel))
    {
        Ok(parsed) => {
            let parser = parsed.run.parser.title();
            match parsed.run.errors.first() {
                Some(error) => {
                    page.heading(format!("Rejected by the {parser} parser"));
                    page.preformatted(parsed.error_message(error));
                }
                None => page
                    .heading(format!("Accepted by the {parser} parser: {}", parsed.tree_count())),
            }
            parsed.run.trees.iter().for_each(|it| parsed.draw(it, MOST_NODES, page));
            parsed.notes.iter().for_each(|it| page.paragraph(format!("Note: {it}.")));
        }
        Err(Failure::Stopped(Stopped::Cancelled)) => return Err(Stopped::Cancelled),
        Err(failure) => page.paragraph(format!("Not run: {failure}.")),
    }
    Ok(())
}
