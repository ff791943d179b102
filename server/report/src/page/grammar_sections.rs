//! The sections about the grammar itself.

use grammar_analysis::counterexample::Counterexample;
use grammar_analysis::{LrMethod, Method, Outcome};
use grammar_render::{LeftOut, Text, counted, counterexample, grammar_tables};
use itertools::Itertools;
use maud::{Markup, html};

use super::Builder;
use super::figure::{exports, framed, or_limit_remark};
use crate::part::splits_states;
use crate::picture::Railroad;
use crate::table::html::{message, text};
use crate::{Exhibit, Part};

const MOST_RULES_IN_HTML: usize = 40;
/// In all of the page's railroad diagrams. PostgreSQL has about 9,000.
const MOST_BOXES: usize = 20_000;
/// What a diagram that is too large counts as, so that only a few such are tried.
const BOXES_OF_A_FAILURE: usize = MOST_BOXES / 20;

impl Builder<'_> {
    pub fn overview(&mut self) -> Outcome<Markup> {
        let report = self.report;
        let classes = grammar_tables::classes(report.analysis, &report.methods, report.cancel)?;
        let cards = html! {
            @for (row, method) in classes.rows.iter().zip(&report.methods) {
                @let [title, member, states, conflicts] = [0, 1, 2, 3].map(|it| row[it].text.unmarked());
                a.class.(member) href=(section_of(*method)) data-method=[method.lr().map(|_| method.key())] {
                    strong { (title) span.member { (member) } }
                    @if !states.is_empty() { span { "States: " (states) } }
                    span { @if member != "unknown" { "Conflicts: " } (conflicts) }
                }
            }
        };
        let tools = exports("classes", &Exhibit::Table(classes.into(), self.arrow));
        Ok(html! {
            (framed("part-classes", "classes", html! { "Classes" }, tools, cards))
            @if let Some(left_out) = LeftOut::new(report.analysis).in_words() {
                p.left-out { (text(&left_out, self.arrow)) }
            }
            (self.figure_or_browser(&Part::Productions, "Productions")?)
        })
    }

    pub fn problems(&mut self) -> Outcome<Markup> {
        let Self { report, arrow, .. } = *self;
        let checked = report.checked.iter().map(|it| it.title()).join(" and ");
        Ok(html! {
            h2 { "Conflicts and other problems" }
            @if report.problems.is_empty() {
                p.fine { "None, checked as " (checked) "." }
            } @else {
                p.quiet { "Checked as " (checked) "." }
            }
            @for (number, problem) in (1..).zip(&report.problems) {
                article.problem.(problem.severity) id={ "problem-" (number) } {
                    div.tags {
                        span.tag { (problem.code) }
                        @let (line, column) = problem.place;
                        span.line data-at={ (line) ":" (column) } { "line " (line + 1) }
                    }
                    @let mut lines = problem.message.lines();
                    h3 { (text(&message(lines.next().unwrap_or_default()), arrow)) }
                    ul {
                        @for note in lines.chain(problem.notes.iter().map(String::as_str)) {
                            li { (text(&message(note), arrow)) }
                        }
                    }
                    @if let Some(example) = &problem.example { (self.counterexample(number, example)?) }
                }
            }
            (omitted(report.omitted.problems, "problem", "check"))
        })
    }

    fn counterexample(&mut self, number: usize, example: &Counterexample) -> Outcome<Markup> {
        let grammar = self.report.grammar();
        let arrow = self.arrow;
        Ok(html! {
            p {
                (text(&counterexample::reason(grammar, example), arrow))
            }
            @if let Some(cost) = counterexample::cost(grammar, example) {
                p.cost.lost[example.lost.is_some()] { (text(&cost, arrow)) }
            }
            div.pair {
                @for (side, derivation) in (1..).zip(&example.derivations) {
                    @let caption = counterexample::caption(grammar, example, derivation);
                    @let (verb, operand) = caption.split_once(' ').unwrap_or((&caption, ""));
                    @let caption = text(&Text::from(verb).plain(" ").code(operand), arrow);
                    (self.figure_or_hint(&Part::Conflict(number, side), caption)?)
                }
            }
        })
    }

    pub fn sets(&mut self) -> Outcome<Markup> {
        let sets = self.report.analysis.sets(self.report.cancel);
        let table =
            sets.and_then(|_| self.figure_or_browser(&Part::Sets, "Nullable, FIRST and FOLLOW"));
        Ok(html! { h2 { "Sets" } (or_limit_remark(table)?) })
    }

    pub fn ll1(&mut self) -> Outcome<Option<Markup>> {
        if !self.report.methods.contains(&Method::Ll1) {
            return Ok(None);
        }
        let table = self.report.analysis.ll1(self.report.cancel).and_then(|table| {
            let caption = with_conflicts("LL(1) table", table.conflict_count());
            self.figure_or_browser(&Part::Table(Method::Ll1), &caption)
        });
        Ok(Some(html! { h2 { "LL(1) parsing" } (or_limit_remark(table)?) }))
    }

    pub fn lr(&mut self) -> Outcome<Option<Markup>> {
        let report = self.report;
        let methods = report.methods.iter().filter_map(|it| it.lr()).collect_vec();
        // The tab that is open at first: the strongest parser that is checked, or else LALR(1).
        let wanted = report.checked.iter().rev().filter_map(|it| it.lr()).chain([LrMethod::Lalr1]);
        let Some(first) = wanted.chain(methods.clone()).find(|it| methods.contains(it)) else {
            return Ok(None);
        };
        let key = |method| Method::Lr(method).key();
        Ok(Some(html! {
            h2 { "LR parsing" }
            div.tabs role="group" aria-label="LR method" data-first=(key(first)) {
                @for &method in &methods { button data-method=(key(method)) { (method.title()) } }
            }
            @for &method in &methods {
                div.method data-panel=(key(method)) { (or_limit_remark(self.lr_method(method))?) }
            }
        }))
    }

    fn lr_method(&mut self, method: LrMethod) -> Outcome<Markup> {
        let table = self.report.analysis.lr(method, self.report.cancel)?;
        let title = table.method().title();
        let states = counted(table.states().len(), "state");
        let caption = with_conflicts(&format!("{title} table"), table.conflicts().len());
        let graph =
            self.figure(&Part::Automaton(method), html! { (title) " automaton: " (states) })?;
        let merges = Part::Merges(method);
        let items = Part::Items(method);
        Ok(html! {
            @if table.method() != method {
                p.quiet { "The canonical automaton is too large. IELR(1) has the same power and is shown instead." }
            }
            (self.figure_or_browser(&Part::Table(Method::Lr(method)), &caption)?)
            @if let Some(graph) = graph { (graph) }
            div data-browse={ (Method::Lr(method).key()) "-states" } {}
            @if let Some(figure) = self.figure(&items, html! { (title) " item sets" })? {
                details id={ "details-" (items) } { summary { "All item sets as a table" } (figure) }
            }
            @if splits_states(method) {
                @if let Some(figure) = self.figure(&merges, html! { "Merged states" })? {
                    details id={ "details-" (merges) } { summary { "How these states merge into LALR(1)'s" } (figure) }
                }
            }
        })
    }

    pub fn rules(&mut self) -> Outcome<Markup> {
        let grammar = self.report.model.grammar();
        let rules = grammar.nonterminals().filter(|&it| !grammar.is_helper(it)).collect_vec();
        let mut boxes = 0;
        let mut diagrams = Vec::new();
        for &rule in &rules {
            self.report.cancel.check()?;
            let diagram =
                if boxes < MOST_BOXES { Railroad::new(self.report.model, rule).ok() } else { None };
            boxes += diagram.as_ref().map_or(BOXES_OF_A_FAILURE, |it| it.boxes + 1);
            diagrams.push((rule, diagram));
        }
        if rules.len() > MOST_RULES_IN_HTML || diagrams.iter().any(|(_, it)| it.is_none()) {
            let svg = |it: Railroad| it.picture.inline().into_string();
            let entry = |(rule, diagram): (_, Option<Railroad>)| {
                (grammar.name(rule).to_owned(), grammar.label(rule).to_owned(), diagram.map(svg))
            };
            self.railroads = diagrams.into_iter().map(entry).collect();
            return Ok(html! { h2 { "Rules" } div data-browse="rules" {} });
        }
        Ok(html! {
            h2 { "Rules" }
            div.gallery {
                @for (rule, diagram) in diagrams.into_iter().filter_map(|(rule, it)| Some((rule, it?))) {
                    @let name = Part::Rule(grammar.name(rule).into()).to_string();
                    @let caption = html! { code { (grammar.label(rule)) } };
                    @let picture = diagram.picture.inline();
                    (framed(&format!("part-{name}"), "drawing", caption, exports(&name, &Exhibit::Railroad(diagram)), picture))
                }
            }
        })
    }
}

fn section_of(method: Method) -> &'static str {
    match method {
        Method::Ll1 => "#ll1",
        Method::Llk(_) => "#llk",
        Method::Lr(_) => "#lr",
    }
}

fn with_conflicts(title: &str, cells: usize) -> String {
    match cells {
        0 => title.to_owned(),
        _ => format!("{title}: {} in conflict", counted(cells, "cell")),
    }
}

pub fn omitted(count: usize, noun: &str, command: &str) -> Markup {
    html! {
        @if count > 0 {
            p.quiet { "Not shown: " (counted(count, &format!("more {noun}"))) ". See " kbd { "grammar-ls " (command) } "." }
        }
    }
}
