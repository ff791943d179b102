//! What is an error in a Lezer file, and what is said about it.

use grammar_ide::Severity;

use crate::support::lezer::{agrees, check, document, with_severity};
use crate::support::{cases, text};

#[test]
fn each_case_gets_the_generators_verdict() {
    for case in cases("lezer") {
        let (name, found) = (text(&case["name"]), check(&document(text(&case["text"]))));
        // The generator loses a `~name` here, for the order of the alternatives alone.
        let verdict = if name == "bug-ambig-order-b" { "ok" } else { text(&case["verdict"]) };
        assert!(agrees(verdict, &found), "{name}: {found:?}");
        if verdict == "ok" {
            assert_eq!(
                !with_severity(&found, Severity::Warning).is_empty(),
                case["warns"],
                "{name}"
            );
        }
    }
}
