//! The code actions that open the grammar in another form.

use grammar_ide::Target;
use serde_json::json;
use tower_lsp::lsp_types::*;

use crate::command_names::CONVERT;
use crate::snapshot::Snapshot;

pub const KIND: CodeActionKind = CodeActionKind::new("source.convert");

/// They apply everywhere in a file, so they must not light the bulb everywhere.
pub fn offered(snapshot: &Snapshot, context: &CodeActionContext) -> Vec<CodeActionOrCommand> {
    let is_wanted = match context.only.as_deref() {
        None | Some([]) => context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC),
        Some(only) => only.contains(&CodeActionKind::SOURCE) || only.contains(&KIND),
    };
    let document = snapshot.document();
    if !is_wanted || document.sound_model().is_err() {
        return Vec::new();
    }
    let others = Target::ALL.into_iter().filter(|it| it.key() != document.format().reading());
    let action = |target: Target| {
        let title = format!("Convert to {}", target.title());
        let argument = json!({"uri": snapshot.uri, "to": target.key(), "open": true});
        let command = Command::new(title.clone(), CONVERT.into(), Some(vec![argument]));
        if !snapshot.support.action_literals {
            return command.into();
        }
        CodeAction { title, kind: Some(KIND), command: Some(command), ..Default::default() }.into()
    };
    others.map(action).collect()
}
