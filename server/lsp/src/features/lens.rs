//! The verdict, as a code lens and for a status bar.

use std::time::Instant;

use serde_json::json;
use tower_lsp::lsp_types::{CodeLens, Command, Range};

use crate::answer::Answer;
use crate::command_names::OPEN_REPORT;
use crate::session::Session;
use crate::snapshot::Snapshot;
use crate::verdict::Verdict;

pub fn code_lens(session: &Session, snapshot: &Snapshot) -> Answer<Option<Vec<CodeLens>>> {
    if !snapshot.config.code_lens {
        return Ok(Some(Vec::new()));
    }
    let lens = steady_verdict(session, snapshot)?.map(|verdict| {
        let mut argument = json!({"uri": snapshot.uri});
        if verdict.has_conflicts {
            argument["section"] = "conflicts".into();
        }
        let command = Command::new(verdict.text, OPEN_REPORT.into(), Some(vec![argument]));
        CodeLens { range: Range::default(), command: Some(command), data: None }
    });
    Ok(Some(lens.into_iter().collect()))
}

/// While diagnostics are held back, the verdict stays as it was.
pub fn steady_verdict(session: &Session, snapshot: &Snapshot) -> Answer<Option<Verdict>> {
    let diagnostics = snapshot.document().diagnostics(snapshot.settings(), &snapshot.cancel)?;
    let verdict = Verdict::of(snapshot, &diagnostics)?;
    // The typing state fits only the latest version. For another, `read_latest` starts again.
    let mut state = session.state();
    let current = state.buffer_at(&snapshot.uri, &snapshot.open.outdated);
    let buffer = current.ok_or(grammar_analysis::Stopped::Cancelled)?;
    if buffer.typing.holds_any(&diagnostics, Instant::now()) {
        buffer.is_verdict_stale |= buffer.verdict != verdict;
    } else {
        buffer.verdict = verdict;
    }
    Ok(buffer.verdict.clone())
}
