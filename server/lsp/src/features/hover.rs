//! Hover, as Markdown or as plain text.

use grammar_syntax::TextSize;
use tower_lsp::lsp_types::*;

use crate::answer::Answer;
use crate::config::ReportLink;
use crate::report_link;
use crate::snapshot::Snapshot;

pub fn hover(snapshot: &Snapshot, offset: TextSize) -> Answer<Option<Hover>> {
    let hover =
        grammar_ide::hover(snapshot.document(), offset, snapshot.settings(), &snapshot.cancel)?;
    Ok(hover.map(|hover| Hover {
        range: Some(snapshot.converter().range(hover.range)),
        contents: HoverContents::Markup(if snapshot.support.markdown {
            MarkupContent { kind: MarkupKind::Markdown, value: markdown(snapshot, &hover) }
        } else {
            MarkupContent { kind: MarkupKind::PlainText, value: plain(&hover) }
        }),
    }))
}

fn markdown(snapshot: &Snapshot, hover: &grammar_ide::Hover) -> String {
    let glances = hover.glances.iter().map(|glance| {
        let link =
            report_link::to_problem(snapshot, glance.range.start(), glance.code, "Both trees");
        let cost = glance.cost.as_ref().map(|it| it.to_markdown());
        // All on the verdict's own line, since a further one may be out of view.
        let ends = link.map(|it| it + ".").into_iter().chain(cost);
        ends.fold(glance.page.to_markdown(), |text, end| format!("{} {end}\n", text.trim_end()))
    });
    let has_link = matches!(snapshot.config.report_link, Some(ReportLink::Command(_)));
    let trees = (!has_link).then(|| hover.trees.to_markdown());
    joined(glances.chain(trees).chain([hover.page.to_markdown()]))
}

fn plain(hover: &grammar_ide::Hover) -> String {
    let glances = hover.glances.iter().map(|glance| {
        let cost = glance.cost.as_ref().map(|it| it.unmarked() + "\n");
        glance.page.to_plain() + &cost.unwrap_or_default()
    });
    joined(glances.chain([hover.trees.to_plain(), hover.page.to_plain()]))
}

fn joined(parts: impl Iterator<Item = String>) -> String {
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}
