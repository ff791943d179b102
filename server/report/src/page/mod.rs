//! The page. What is small is in its HTML; for the rest it holds a `data-browse` placeholder, which
//! the script fills from [`data`].

mod data;
mod figure;
mod grammar_sections;
mod llk_section;
mod pool;
mod run_sections;

use base64::Engine;
use grammar_analysis::Outcome;
use grammar_render::counted;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

use super::table::Arrow;
use super::{Opening, Report, picture};

const STYLE: [&str; 3] = [picture::PALETTE, include_str!("../assets/page.css"), picture::STYLE];
/// They share one scope, in this order.
const SCRIPT: [&str; 12] = [
    include_str!("../assets/dom.js"),
    include_str!("../assets/model.js"),
    include_str!("../assets/tables.js"),
    include_str!("../assets/browsers.js"),
    include_str!("../assets/states.js"),
    include_str!("../assets/forest.js"),
    include_str!("../assets/stacks.js"),
    include_str!("../assets/triangle.js"),
    include_str!("../assets/lookahead.js"),
    include_str!("../assets/stepper.js"),
    include_str!("../assets/actions.js"),
    include_str!("../assets/main.js"),
];
/// The states and edges that all of a page's graphs may have together.
const LAYOUT_BUDGET: usize = 2500;

struct Builder<'a> {
    report: &'a Report<'a>,
    arrow: Arrow,
    layout_budget: usize,
    /// For the rules that the script shows: each one's name, label and diagram.
    railroads: Vec<(String, String, Option<String>)>,
}

/// The text, and its source expression in a content security policy.
fn with_hash(files: &[&str]) -> (String, String) {
    // A browser hashes the text after it has changed CRLF to LF.
    let text = files.concat().replace('\r', "");
    let hash = base64::engine::general_purpose::STANDARD.encode(Sha256::digest(&text));
    (text, format!("'sha256-{hash}'"))
}

impl Report<'_> {
    pub fn to_html(&self) -> Outcome<String> {
        let arrow = Arrow::of(self.grammar());
        let mut page =
            Builder { report: self, arrow, layout_budget: LAYOUT_BUDGET, railroads: Vec::new() };
        let sections = [
            ("grammar", "Grammar", Some(page.overview()?)),
            ("conflicts", "Conflicts", Some(page.problems()?)),
            ("sets", "Sets", Some(page.sets()?)),
            ("ll1", "LL(1)", page.ll1()?),
            ("llk", "LL(k)", page.llk()?),
            ("lr", "LR", page.lr()?),
            ("rules", "Rules", Some(page.rules()?)),
            ("tokens", "Tokens", page.tokens()?),
            ("examples", "Examples", page.examples()?),
            (
                "stepper",
                "Stepper",
                Some(html! { h2 { "Step through a sentence" } div data-browse="stepper" {} }),
            ),
        ];
        let sections: Vec<_> =
            sections.into_iter().filter_map(|(id, title, it)| Some((id, title, it?))).collect();
        let data = data::json(&page)?;
        let (style, style_hash) = with_hash(&STYLE);
        let (script, script_hash) = with_hash(&SCRIPT);
        let policy = format!(
            "default-src 'none'; base-uri 'none'; form-action 'none'; style-src {style_hash}; script-src {script_hash}"
        );
        let opens_at = self.opens_at.as_ref().map(|opening| match opening {
            Opening::Section(id) => id.clone(),
            Opening::Problem(number) => format!("problem-{number}"),
        });
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(policy);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) " · grammar report" }
                    style { (PreEscaped(style)) }
                }
                body {
                    div #report data-opens-at=[opens_at] {
                        nav {
                            @for (id, title, _) in &sections {
                                a href={ "#" (id) } hidden[*id == "stepper"] { (title) }
                            }
                        }
                        main {
                            (self.heading())
                            @for (id, _, content) in &sections {
                                section id=(id) hidden[*id == "stepper"] { (content) }
                            }
                        }
                        // Without a `<`, no text of the user's can end the element.
                        script #data type="application/json" { (PreEscaped(data.replace('<', "\\u003c"))) }
                    }
                    div #problem role="status" hidden {}
                    script type="module" { (PreEscaped(script)) }
                }
            }
        };
        Ok(page.into_string() + "\n")
    }

    fn heading(&self) -> Markup {
        let grammar = self.grammar();
        let rules = grammar.nonterminals().filter(|&it| !grammar.is_helper(it)).count();
        html! {
            header {
                h1 { (self.title) }
                p.quiet {
                    "Read as " (self.reading) " · " (counted(rules, "rule")) " · "
                    (counted(grammar.production_bound() - 1, "production")) " · "
                    (counted(grammar.terminal_bound() - 1, "terminal")) " · starts at "
                    code { (grammar.label(grammar.start())) }
                }
            }
        }
    }
}
