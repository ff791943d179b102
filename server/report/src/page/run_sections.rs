//! The sections about tokens and examples.

use grammar_analysis::Outcome;
use grammar_render::run::Parsed;
use grammar_render::run::automata::{Named, Stage};
use grammar_render::{Block, counted};
use maud::{Markup, html};

use super::Builder;
use super::figure::{exports, framed};
use super::grammar_sections::omitted;
use crate::table::{Arrow, html};
use crate::{Exhibit, Part, Token};

/// Past this many states, the steps between a token's automata are left out.
const MOST_STATES_IN_TABLES: usize = 150;

impl Builder<'_> {
    pub fn tokens(&mut self) -> Outcome<Option<Markup>> {
        let report = self.report;
        if report.tokens.is_empty() {
            return Ok(None);
        }
        Ok(Some(html! {
            h2 { "Tokens" }
            @for token in &report.tokens {
                article id={ "token-" (token.name) } {
                    h3 { code { (token.name) } " " code.pattern { (token.pattern) } }
                    @match &token.automata {
                        Ok(automata) => (self.automata(token, automata)?),
                        Err(reason) => p.quiet { (html::text(&html::message(reason), Arrow::Ascii)) },
                    }
                }
            }
            (omitted(report.omitted.tokens, "token", "automata"))
        }))
    }

    fn automata(&mut self, token: &Token, named: &Named) -> Outcome<Markup> {
        let all = &named.automata;
        let sizes = [all.nfa.state_count(), all.dfa().state_count(), all.minimal.state_count()];
        let stages = Stage::ALL.into_iter().zip(["NFA", "DFA", "Minimal DFA"]).zip(sizes);
        Ok(html! {
            div.gallery {
                @for ((stage, title), size) in stages {
                    @let caption = html! { (title) ": " (counted(size, "state")) };
                    (self.figure_or_hint(&Part::Token(stage, token.name.clone()), caption)?)
                }
            }
            @if sizes.iter().sum::<usize>() <= MOST_STATES_IN_TABLES {
                details id={ "details-token-" (token.name) } {
                    summary { "Transition tables, subset construction and partitions" }
                    div.gallery { (construction(&token.name, named)) }
                }
            }
        })
    }

    pub fn examples(&mut self) -> Outcome<Option<Markup>> {
        let report = self.report;
        if report.examples.is_empty() {
            return Ok(None);
        }
        Ok(Some(html! {
            h2 { "Examples" }
            @for (number, example) in (1..).zip(&report.examples) {
                article id={ "example-" (number) } {
                    h3 { code.sentence data-at=[example.place.map(|(line, column)| format!("{line}:{column}"))] { (example.text) } }
                    @match &example.run {
                        Ok(parsed) => (self.run(number, parsed)?),
                        Err(reason) => p.quiet { (html::text(&html::message(reason), Arrow::Ascii)) },
                    }
                }
            }
            (omitted(report.omitted.examples, "example", "parse"))
        }))
    }

    fn run(&mut self, number: usize, parsed: &Parsed) -> Outcome<Markup> {
        let run = &parsed.run;
        let parser = run.parser.title();
        let words = |it: &str| html::text(&html::message(it), Arrow::Ascii);
        Ok(html! {
            @match run.errors.first() {
                None => p.fine { "Accepted by the " (parser) " parser, with " (parsed.tree_count()) "." },
                Some(error) => p.failed { "Rejected by the " (parser) " parser: " (words(&parsed.error_message(error))) "." },
            }
            @for note in &parsed.notes { p.quiet { "Note: " (words(note)) "." } }
            div.gallery {
                @if !run.trees.is_empty() { (self.figure_or_hint(&Part::Tree(number), html! { "Parse tree" })?) }
                (self.figure_or_hint(&Part::Trace(number), html! { "Trace: " (counted(run.trace.steps.len(), "step")) })?)
            }
        })
    }
}

/// The tables that the `automata` command prints.
fn construction(token: &str, named: &Named) -> Markup {
    let mut title = String::new();
    let figures = named.page().blocks.into_iter().filter_map(|block| match block {
        Block::Heading(text) => {
            title = text.unmarked();
            None
        }
        Block::Table(table) => {
            let kind = title.split(':').next().unwrap_or_default().to_lowercase().replace(' ', "-");
            let name = format!("{kind}-table:{token}");
            let content = html::table(&table, &[], Arrow::Ascii);
            let tools = exports(&name, &Exhibit::Table(table.into(), Arrow::Ascii));
            Some(framed(&format!("part-{name}"), "list", html! { (title) }, tools, content))
        }
        Block::Paragraph(text) => Some(html! { p.quiet { (text.unmarked()) } }),
        Block::Preformatted(_) => None,
    });
    html! { @for figure in figures { (figure) } }
}
