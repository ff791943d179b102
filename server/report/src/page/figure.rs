//! A table or picture with its caption and its export buttons.

use grammar_analysis::{Limit, Method, Outcome, Stopped};
use maud::{Markup, html};

use super::Builder;
use crate::table::html;
use crate::{Exhibit, Failure, Format, LlkPart, Part};

/// What may be in the HTML itself. The script pages through a larger table, which then has no
/// export buttons, and shows a larger automaton one neighbourhood at a time.
const ROOM: Limit = Limit { unit: "cells", most: 5000 };
/// In states and edges.
const LARGEST_GRAPH: usize = 170;
/// In nodes.
const LARGEST_TREE: usize = 600;
const MOST_ROWS: usize = 300;

/// A button holds what it saves. An SVG is taken from the page instead.
pub fn exports(name: &str, exhibit: &Exhibit) -> Markup {
    let formats: &[_] = match exhibit {
        Exhibit::Table(..) => &Format::OF_TABLES,
        Exhibit::Railroad(_) => &[Format::Svg],
        _ => &[Format::Svg, Format::Dot],
    };
    let text = |format| (format != Format::Svg).then(|| exhibit.to_text(format)).flatten();
    html! {
        span.tools {
            @for &format in formats {
                // HTML would drop the CR from CSV's line ends, and JSON keeps it.
                @let text = text(format).map(|it| serde_json::Value::from(it).to_string());
                button data-save={ (name) "." (format.extension()) } data-text=[text]
                    title={ "Save as " (format.title()) } { (format.title()) }
            }
        }
    }
}

pub fn framed(id: &str, class: &str, caption: Markup, tools: Markup, content: Markup) -> Markup {
    html! {
        figure id=(id) class=(class) {
            figcaption { span.caption { (caption) } (tools) }
            div.frame tabindex="0" { (content) }
        }
    }
}

/// Says how to get what the page does not hold.
pub fn export_hint(lead: &str, part: &Part) -> Markup {
    html! { p.quiet { (lead) " " kbd { "grammar-ls report FILE --export " (part) } } }
}

/// Turns a limit into a remark.
pub fn or_limit_remark(content: Outcome<Markup>) -> Outcome<Markup> {
    match content {
        Err(Stopped::Limit(limit)) => {
            Ok(html! { p.quiet { "Not shown: it would take " (limit) "." } })
        }
        content => content,
    }
}

impl Builder<'_> {
    /// `None` if it is too large for the page.
    pub fn figure(&mut self, part: &Part, caption: Markup) -> Outcome<Option<Markup>> {
        self.report.cancel.check()?;
        let exhibit = match self.report.exhibit_within(part, self.arrow, ROOM) {
            Ok(exhibit) => exhibit,
            Err(Failure::Stopped(Stopped::Cancelled)) => return Err(Stopped::Cancelled),
            Err(_) => return Ok(None),
        };
        let grammar = self.report.grammar();
        let (class, content) = match (&exhibit, part) {
            (Exhibit::Table(rows, _), _) => {
                let table = rows.to_table();
                if table.rows.len() > MOST_ROWS {
                    return Ok(None);
                }
                let actions = grammar.terminal_bound();
                let gotos = grammar.nonterminal_bound() - 1;
                let (class, groups): (_, &[_]) = match part {
                    Part::Table(Method::Lr(_)) => {
                        ("lr-table", &[("", 1), ("ACTION", actions), ("GOTO", gotos)])
                    }
                    Part::Table(_) | Part::Llk(_, LlkPart::Table | LlkPart::StrongTable) => {
                        ("ll-table", &[])
                    }
                    Part::Llk(_, LlkPart::Sets) => ("strings", &[]),
                    Part::Trace(_) => ("trace", &[]),
                    _ => ("list", &[]),
                };
                (class, html::table(&table, groups, self.arrow))
            }
            (Exhibit::Graph(graph), _) if graph.size() <= LARGEST_GRAPH.min(self.layout_budget) => {
                self.layout_budget -= graph.size();
                ("drawing", graph.draw()?.inline())
            }
            (Exhibit::Tree(tree), _) if tree.size() <= LARGEST_TREE => {
                ("drawing", tree.draw().inline())
            }
            _ => return Ok(None),
        };
        let name = part.to_string();
        Ok(Some(framed(&format!("part-{name}"), class, caption, exports(&name, &exhibit), content)))
    }

    /// The figure, or else a placeholder for the script to page through.
    pub fn figure_or_browser(&mut self, part: &Part, caption: &str) -> Outcome<Markup> {
        Ok(self.figure(part, html! { (caption) })?.unwrap_or_else(|| {
            html! {
                h3 { (caption) }
                div data-browse=(part) {}
                (export_hint("The whole table, as Markdown, CSV or LaTeX:", part))
            }
        }))
    }

    pub fn figure_or_hint(&mut self, part: &Part, caption: Markup) -> Outcome<Markup> {
        Ok(self.figure(part, caption.clone())?.unwrap_or_else(|| {
            html! {
                div { h4 { (caption) } (export_hint("Too large for this page. To get it:", part)) }
            }
        }))
    }
}
