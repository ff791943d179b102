//! The section about LL(k), for each k that was asked for.

use grammar_analysis::Outcome;
use grammar_analysis::llk::Verdict;
use grammar_render::{Text, counted, llk_tables};
use maud::{Markup, html};

use super::Builder;
use super::figure::or_limit_remark;
use crate::table::html::text;
use crate::{LlkPart, Part};

/// Of the rules that keep a grammar from being LL(k), or strong.
const MOST_NAMED: usize = 8;

impl Builder<'_> {
    pub fn llk(&mut self) -> Outcome<Option<Markup>> {
        let methods =
            self.report.methods.iter().filter_map(|method| Some((method.title(), method.llk()?)));
        let methods: Vec<_> = methods.collect();
        if methods.is_empty() {
            return Ok(None);
        }
        Ok(Some(html! {
            @for (title, k) in methods {
                h2 { (title) " parsing" }
                (or_limit_remark(self.report.analysis.llk(k, self.report.cancel).map(|it| self.verdict(k, it)))?)
                (self.figure_or_hint(&Part::Llk(k, LlkPart::Sets), html! { "FIRST-" (k) " and FOLLOW-" (k) })?)
                (or_limit_remark(self.llk_tables(k))?)
            }
        }))
    }

    fn verdict(&self, k: usize, verdict: &Verdict) -> Markup {
        let grammar = self.report.grammar();
        let named = |rules: &mut dyn Iterator<Item = _>| {
            let labels = rules.map(|rule: grammar_analysis::Nonterminal| grammar.label(rule));
            text(&Text::list(labels, ", ", MOST_NAMED), self.arrow)
        };
        let mut undecided = verdict.conflicts.iter().map(|it| grammar.head(it.productions[0]));
        html! {
            @if !verdict.is_member() {
                p.failed { "The grammar is not LL(" (k) "): " (k) " tokens do not decide " (named(&mut undecided)) "." }
            } @else if !verdict.need_context.is_empty() {
                p.fine {
                    "The grammar is LL(" (k) "), but not strong LL(" (k) "): the choice in "
                    (named(&mut verdict.need_context.iter().copied())) " also depends on where the rule is used."
                }
            } @else {
                p.fine { "The grammar is " @if verdict.is_strong() == Ok(true) { "strong " } "LL(" (k) ")." }
            }
        }
    }

    /// Beside a full table stands the strong one, which shows why that will not do.
    fn llk_tables(&mut self, k: usize) -> Outcome<Markup> {
        let table = self.report.analysis.llk_table(k, self.report.cancel)?;
        let cells = table.rows.iter().flat_map(|row| &row.cells);
        let conflicts = cells.filter(|cell| cell.productions.len() > 1).count();
        let caption = html! {
            (llk_tables::title(table))
            @if conflicts > 0 { ": " (counted(conflicts, "cell")) " in conflict" }
        };
        Ok(html! {
            (self.figure_or_hint(&Part::Llk(k, LlkPart::Table), caption)?)
            @if table.has_contexts() {
                (self.figure_or_hint(&Part::Llk(k, LlkPart::StrongTable), html! { "Strong LL(" (k) ") table" })?)
            }
        })
    }
}
