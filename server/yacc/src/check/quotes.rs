//! Bison reads all host code as C. A quote must close on its line, even under `#if 0`, and a brace
//! counts inside another language's raw string.

use grammar_syntax::ast::Element;

use super::actions::within;
use super::{Findings, not_bisons};
use crate::parse::code::{is_well_formed, opaque_parts};

/// Returns whether Bison can read the code.
pub(crate) fn check(findings: &mut Findings, code: Element) -> bool {
    let Some((at, _)) = opaque_parts(code.text()).find(|(_, part)| !part.is_closed) else {
        return true;
    };
    let message = match code.text().as_bytes()[at] {
        b'/' => "this comment is never closed: `*/` is missing",
        b'"' => "this string does not close on its line, as Bison requires in any language",
        _ => "Bison takes this `'` for the start of a character, which must close on its line",
    };
    findings.refuse(within(code, at..at + 1), message);
    false
}

pub(super) fn check_action(findings: &mut Findings, action: Element) -> bool {
    if is_well_formed(action.text()) {
        return true;
    }
    if check(findings, action) {
        findings.add(not_bisons(
            within(action, 0..1),
            "Bison ends this code elsewhere: it counts the braces in raw strings and nested comments",
        ));
    }
    false
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn code_that_bison_misreads_spoils_nothing_else() {
        check_only(
            "",
            "
%%
s: 'a' { n = 1'000; }
              ^ invalid-declaration: must close on its line
 | 'b' { s := `}`; } t;
       ^ notation: counts the braces in raw strings
t: 'c' { f($2); };
           ^^ invalid-declaration: out of range
%%
don't
   ^ invalid-declaration: must close on its line
",
        );
    }
}
