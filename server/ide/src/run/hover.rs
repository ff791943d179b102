//! Hovers on tokens, patterns, examples and nonterminals.

use grammar_analysis::{Limit, Nonterminal, Outcome, Stopped, Symbol};
use grammar_model::lexical::{LexicalRole, Patterns, names_in_pattern};
use grammar_render::run::automata::Named;
use grammar_render::run::sentence;
use grammar_render::{Cell, Page, Table, Text};
use grammar_runtime::lexical::Automata;
use grammar_runtime::parsing::Recovery;
use grammar_runtime::sentences::{self, Wanted};
use grammar_syntax::{TextRange, TextSize};

use super::cache::rule_sources;
use super::lexicon::{Sources, inside};
use super::spellings::{Origin, pattern_text};
use super::{Failure, Lexicon, Request, example_text};
use crate::hover::{Context, MOST_ROWS, MOST_TOKENS};
use crate::{Example, PatternRole, Spelling};

/// A hover must come at once. Past these limits its list of sentences just ends.
const SENTENCES: Wanted = Wanted {
    count: 5,
    longest: Some(2 * MOST_TOKENS),
    steps: Limit { unit: "steps to find sentences", most: 1_000_000 },
};
/// Of an example's tree.
const MOST_NODES: usize = 200;
/// In bytes.
const LONGEST_PATTERN: usize = 240;

/// Adds to a symbol's hover: a token's automata, or a nonterminal's shortest sentences.
pub(crate) fn hover_symbol(context: &Context, symbol: Symbol, page: &mut Page) -> Outcome<()> {
    let options = &context.model.options;
    match symbol {
        Symbol::Nonterminal(head) => shortest_sentences(context, head, page),
        Symbol::Terminal(token) => {
            let is_class = options
                .spellings
                .iter()
                .any(|(owner, spelling)| *owner == token && matches!(spelling, Spelling::Class(_)));
            let mut rules = options.lexical.rules.iter();
            if let Some(rule) = rules.position(|rule| rule.token() == Some(token)) {
                show_pattern(context, rule, page);
            } else if !is_class
                && !options.patterns.iter().any(|it| it.role == PatternRole::Token(token))
            {
                return Ok(());
            }
            summary(context, page, |sources| {
                let is_own = |&source: &usize| sources.origins[source].owner() == Some(token);
                rule_sources(sources.list()).filter(is_own).collect()
            })
        }
    }
}

fn show_pattern(context: &Context, rule: usize, page: &mut Page) {
    let Some(pattern) = &Patterns::of(&context.model.options).whole[rule] else {
        return page.paragraph("The text of this lexical rule is not known.");
    };
    let shown = &pattern[..pattern.floor_char_boundary(LONGEST_PATTERN)];
    let end = if shown.len() < pattern.len() { " …" } else { "/" };
    page.paragraph(Text::from("As a pattern: ").code(format!("/{shown}{end}")));
}

/// A lexical rule that is no symbol of the grammar.
fn lexical_rule(context: &Context, index: usize, page: &mut Page) -> Outcome<()> {
    let rule = &context.model.options.lexical.rules[index];
    let role = match rule.role {
        LexicalRole::Skipped => ": a lexical rule, skipped between tokens",
        LexicalRole::Unused => ": a lexical rule that nothing uses",
        LexicalRole::Part | LexicalRole::Borrowed | LexicalRole::Token(_) => {
            ": a lexical rule, part of other tokens"
        }
    };
    page.heading(Text::default().code(&*rule.name).plain(role));
    show_pattern(context, index, page);
    summary(context, page, |sources| Vec::from_iter(sources.fragment(&rule.name)))
}

/// The hover of an example, a pattern, or the name of a fragment or a lexical rule, if the cursor is on one.
pub(crate) fn hover_directive(context: &Context, page: &mut Page) -> Outcome<Option<TextRange>> {
    let options = &context.model.options;
    let offset = context.offset;
    if let Some(it) = options.examples.iter().find(|it| it.range.contains(offset)) {
        example(context, it, page)?;
        return Ok((!page.blocks.is_empty()).then_some(it.range));
    }
    if let Some(mention) = options.lexical.mention_at(offset)
        && context.model.map.occurrence_at(offset).is_none()
    {
        lexical_rule(context, mention.rule, page)?;
        return Ok(Some(mention.range));
    }
    let found = options.patterns.iter().find_map(|it| {
        let name = matches!(it.role, PatternRole::Fragment(_)).then_some(it.name);
        Some((it, name.into_iter().chain([it.range]).find(|it| it.contains(offset))?))
    });
    let Some((pattern, mut range)) = found else { return Ok(None) };
    let text = pattern_text(context.document, pattern).unwrap_or_default();
    // On a `{name}` in the pattern, braces included, the hover is that fragment's.
    let used = names_in_pattern(text).into_iter().find_map(|name| {
        let place = inside(pattern.range, &name);
        let is_here = place.start() <= offset + TextSize::of('{') && offset <= place.end();
        is_here.then(|| (&text[name], place))
    });
    range = used.map_or(range, |(_, place)| place);
    summary(context, page, |sources| {
        let is_here =
            |origin: &Origin| matches!(origin, Origin::Declared(it) if it.range == pattern.range);
        let fragment = used.and_then(|(name, _)| sources.fragment(name));
        Vec::from_iter(fragment.or_else(|| sources.origins.iter().position(is_here)))
    })?;
    Ok((!page.blocks.is_empty()).then_some(range))
}

/// The automata of the sources that `choose` picks.
fn summary(
    context: &Context,
    page: &mut Page,
    choose: impl Fn(&Sources) -> Vec<usize>,
) -> Outcome<()> {
    let sources = Sources::new(context.document, context.model);
    let expressions = sources.expressions(context.cancel)?;
    let wanted = choose(&sources).into_iter();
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
    let grammar = context.model.grammar();
    let mut table = Table::new(["Shortest sentences"]);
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
    let methods = document.methods(context.settings);
    let text = example_text(document, example.range);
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
