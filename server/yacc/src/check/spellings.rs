//! Keywords that are old, misspelt or another Yacc's. Each is read as what it stands for.

use grammar_model::wording::quoted;
use grammar_model::{Diagnostic, Edit};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange};

use super::{Corrections, Findings, not_bisons, warning};
use crate::keywords::{Meaning, Spelling};
use crate::outline::Declaration;

pub(crate) fn check_keyword(findings: &mut Findings, keyword: Element, meaning: Meaning) {
    let name = meaning.name;
    let written = || quoted(keyword.text());
    let (diagnostic, message): (fn(_, String) -> _, _) = match meaning.spelling {
        Spelling::Accepted => return,
        Spelling::Underscored => (warning, format!("{} is deprecated; write `{name}`", written())),
        Spelling::Foreign(tool) if name.is_empty() => {
            (not_bisons, format!("{} is a directive of {tool}, not of Bison", written()))
        }
        Spelling::Foreign(tool) => {
            (not_bisons, format!("{} is how {tool} writes `{name}`; Bison refuses it", written()))
        }
        Spelling::Misspelt => {
            (not_bisons, format!("{} is not a Bison directive; did you mean `{name}`?", written()))
        }
        Spelling::Unknown => {
            (not_bisons, format!("{} is not a Bison directive, so it is skipped", written()))
        }
    };
    let diagnostic = diagnostic(keyword.range, message);
    findings.add(if name.is_empty() { diagnostic } else { diagnostic.or_write(name) });
}

pub(crate) fn check(findings: &mut Findings, parse: &Parse, declaration: Declaration) {
    let Declaration { keyword, name, spelling, .. } = declaration;
    let deprecated = |cure: &str| {
        warning(keyword.range, format!("{} is deprecated; write {cure}", quoted(keyword.text())))
    };
    let successor = match name {
        _ if !spelling.is_bisons() => None,
        "%pure-parser" => Some("%define api.pure"),
        "%error-verbose" => Some("%define parse.error verbose"),
        "%fixed-output-files" => Some("%output \"y.tab.c\""),
        // No quick fix, since the code around the parser may have to follow.
        "%name-prefix" => {
            let prefix = declaration.string().map_or("…", |(_, prefix)| prefix);
            let cure = quoted(&format!("%define api.prefix {{{prefix}}}"));
            return findings.add(deprecated(&format!("{cure}, which also renames `YYSTYPE`")));
        }
        "%output" | "%file-prefix" if let Some(sign) = declaration.node.first(Separator) => {
            let message = format!("the `=` after `{name}` is deprecated");
            return findings.add(or_remove_sign(warning(sign.range, message), parse));
        }
        _ => None,
    };
    match successor {
        Some(successor) => findings.add(deprecated(&quoted(successor)).or_write(successor)),
        None => check_keyword(findings, keyword, Meaning { name, spelling }),
    }
}

/// The `=` of `= { … }`.
pub(crate) fn old_action(findings: &mut Findings, parse: &Parse, sign: TextRange) {
    let message =
        "`=` before an action is how AT&T and Berkeley Yacc may write it; Bison refuses it";
    findings.add(or_remove_sign(not_bisons(sign, message), parse));
}

/// Leaves one gap where the sign stood.
fn or_remove_sign(diagnostic: Diagnostic, parse: &Parse) -> Diagnostic {
    let text = parse.text();
    let sign = diagnostic.range;
    let has_gap_before = text[..sign.start().into()].ends_with(char::is_whitespace);
    let has_gap_after = text[sign.end().into()..].starts_with(char::is_whitespace);
    let edit = if has_gap_before && has_gap_after {
        Edit::delete_tidily(text, sign)
    } else if has_gap_before || has_gap_after {
        Edit::delete(sign)
    } else {
        Edit::replace(sign, " ")
    };
    diagnostic.with_fix("Remove the `=`", vec![edit])
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn each_form_is_named_and_read() {
        check_only(
            "",
            "
%TOKEN A
^^^^^^ notation: is how Berkeley Yacc writes `%token`
%tokn B
^^^^^ notation: did you mean `%token`?
%< C
^^ notation: is how AT&T Yacc writes `%left`
%%
s: A B C = { } | %emtpy | A %prc C;
         ^ notation: `=` before an action
                 ^^^^^^ notation: did you mean `%empty`?
                            ^^^^ notation: did you mean `%prec`?
",
        );
    }

    #[test]
    fn fixes_write_the_current_form() {
        check_fix("%pure_parser\n%%\ns: ;", "Change", "%define api.pure\n%%\ns: ;");
        check_fix("%output=\"a.c\"\n%%\ns: ;", "Remove", "%output \"a.c\"\n%%\ns: ;");
        check_fix("%%\ns: 'a' = { };", "Remove", "%%\ns: 'a' { };");
    }
}
