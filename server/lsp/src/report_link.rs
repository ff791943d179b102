//! A way from a hover to the report. The protocol has none, so a client says what it has: see
//! [`ReportLink`].

use grammar_ide::Code;
use grammar_syntax::TextSize;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::json;

use crate::config::ReportLink;
use crate::snapshot::Snapshot;

/// A line of Markdown that leads to the problem at `offset`, if the client has a way there. The
/// label is Markdown too.
pub(crate) fn to_problem(
    snapshot: &Snapshot,
    offset: TextSize,
    code: Code,
    label: &str,
) -> Option<String> {
    Some(match snapshot.config.report_link.as_ref()? {
        ReportLink::Hint(hint) => format!("{label}: `{hint}`"),
        ReportLink::Command(command) => {
            let position = snapshot.converter().position(offset);
            let arguments = json!([{
                "uri": snapshot.uri,
                "section": "conflicts",
                "line": position.line,
                "character": position.character,
                "code": code.key(),
            }]);
            // VS Code decodes the query twice, which must not undo the escapes in the URI.
            let arguments = arguments.to_string().replace('%', "\\u0025");
            let query = utf8_percent_encode(&arguments, NON_ALPHANUMERIC);
            format!("[{label}](command:{command}?{query})")
        }
    })
}
