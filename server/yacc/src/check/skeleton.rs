//! The choice of generator: `%require`, `%language`, `%skeleton` and the output files, and the
//! directives that the chosen skeleton does not take, alone or together.

use grammar_model::Diagnostic;
use grammar_model::wording::{joined, quoted};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::TextRange;

use super::{Corrections, Findings, refusal, warning};
use crate::outline::Outline;
use crate::setup::Setup;
use crate::variables::{LANGUAGES, QUALIFIERS, Skeleton};
use grammar_seam::nearest;

const BISON_VERSION: [u32; 3] = [3, 8, 2];
/// Bison packs a version into one number, with two digits for each part after the first.
const LARGEST_VERSION_PART: u32 = 99;

/// A directive that cannot be used together with a variable.
struct Clash {
    directive: &'static str,
    variable: &'static str,
    /// Empty if all values clash.
    values: &'static [&'static str],
}

const CLASHES: [Clash; 4] = [
    Clash { directive: "%name-prefix", variable: "api.prefix", values: &[] },
    Clash { directive: "%union", variable: "api.value.type", values: &[] },
    Clash { directive: "%yacc", variable: "api.value.type", values: &["union"] },
    Clash { directive: "%token-table", variable: "parse.error", values: &["custom", "detailed"] },
];

pub(crate) fn check(findings: &mut Findings, outline: &Outline, setup: &Setup) {
    repeats(findings, outline);
    strings(findings, outline);
    if let Some(skeleton) = setup.skeleton {
        qualifiers(findings, outline, skeleton);
        unsupported(findings, outline, skeleton);
        clashes(findings, outline, setup);
        if skeleton.is_cxx() {
            cxx(findings, outline, setup);
        }
    }
}

fn repeats(findings: &mut Findings, outline: &Outline) {
    for name in ["%language", "%skeleton", "%name-prefix", "%file-prefix", "%yacc"] {
        let mut places = outline.named(name).map(|it| it.keyword.range);
        let Some(first) = places.next() else { continue };
        for again in places {
            let message = format!("`{name}` is given twice");
            let is_refused = matches!(name, "%language" | "%skeleton");
            let diagnostic =
                if is_refused { refusal(again, message) } else { warning(again, message) };
            findings.add(diagnostic.with_related(first, "the first is here"));
        }
    }
}

fn strings(findings: &mut Findings, outline: &Outline) {
    let output = outline.named("%output").last().and_then(|it| it.string()).map(|(_, file)| file);
    for declaration in outline.declarations.iter().filter(|it| !it.lists_symbols()) {
        let Some((string, text)) = declaration.string() else { continue };
        let range = string.range;
        let or_nearest = |diagnostic: Diagnostic, known: &[&str]| {
            let Some(meant) = nearest(text, known.iter().copied()) else { return diagnostic };
            diagnostic.or_write(&format!("\"{meant}\""))
        };
        match declaration.name {
            "%require" => version(findings, range, text),
            "%language" if Skeleton::of_language(text, false).is_none() => {
                let message =
                    format!("Bison writes parsers in {}", joined(LANGUAGES.map(quoted), "or"));
                findings.add(or_nearest(refusal(range, message), &LANGUAGES));
            }
            // A path names the user's own.
            "%skeleton" if !text.contains('/') && Skeleton::all().all(|it| it.file() != text) => {
                let message =
                    format!("Bison has no skeleton {}, so it writes no parser", quoted(text));
                let files: Vec<_> = Skeleton::all().map(Skeleton::file).collect();
                findings.add(or_nearest(warning(range, message), &files));
            }
            "%output" | "%header" if text.is_empty() => {
                findings.refuse(range, "the file needs a name")
            }
            "%header" if output == Some(text) => {
                findings.warn(range, "the header and the parser would be the same file")
            }
            _ => {}
        }
    }
}

fn version(findings: &mut Findings, range: TextRange, text: &str) {
    // Bison reads three numbers. A fourth makes the version later than those three.
    let parts: Vec<_> = text.trim_start().splitn(4, '.').collect();
    let numbers: Option<Vec<u32>> = parts.iter().take(3).map(|it| it.parse().ok()).collect();
    let is_version = |numbers: &Vec<u32>| {
        numbers.len() > 1 && numbers[1..].iter().all(|&part| part <= LARGEST_VERSION_PART)
    };
    let Some(mut numbers) = numbers.filter(is_version) else {
        return findings.refuse(range, "a version is two or three numbers, such as \"3.8\"");
    };
    if parts.len() > BISON_VERSION.len() {
        numbers.push(0);
    }
    if numbers[..] > BISON_VERSION[..] {
        findings.refuse(range, "the file is checked for Bison 3.8.2, which is older than this");
    }
}

fn qualifiers(findings: &mut Findings, outline: &Outline, skeleton: Skeleton) {
    let given =
        outline.named("%code").filter_map(|it| it.operands().next().filter(|it| it.kind == Name));
    // In D only the constructor that makes the lexer has room for it.
    let lacks_init = skeleton == Skeleton::D && given.clone().all(|it| it.text() != "lexer");
    let taken = QUALIFIERS.iter().filter(|it| it.skeletons.contains(&skeleton)).map(|it| it.name);
    let taken = taken.filter(|&name| !(lacks_init && name == "init"));
    for qualifier in given.filter(|given| taken.clone().all(|it| it != given.text())) {
        let message = format!("{} takes no `%code {}`", skeleton.description(), qualifier.text());
        findings.add(refusal(qualifier.range, message).or_nearest(qualifier.text(), taken.clone()));
    }
}

fn unsupported(findings: &mut Findings, outline: &Outline, skeleton: Skeleton) {
    if !matches!(skeleton, Skeleton::Java | Skeleton::D) {
        return;
    }
    let is_refused = |name| match name {
        "%header" => true,
        "%glr-parser" | "%nondeterministic-parser" => !outline.has("%skeleton"),
        _ => false,
    };
    for keyword in outline.declarations.iter().filter(|it| is_refused(it.name)).map(|it| it.keyword)
    {
        let message = format!("{} takes no {}", skeleton.description(), quoted(keyword.text()));
        findings.refuse(keyword.range, message);
    }
}

fn clashes(findings: &mut Findings, outline: &Outline, setup: &Setup) {
    for Clash { directive, variable, values } in CLASHES {
        let definition =
            setup.get(variable).filter(|it| values.is_empty() || values.contains(&it.value));
        if let Some((definition, other)) = definition.zip(outline.named(directive).next()) {
            let value =
                if values.is_empty() { String::new() } else { format!(" {}", definition.value) };
            let message = format!("`{variable}{value}` and `{directive}` cannot be used together");
            let diagnostic = refusal(definition.written.range, message);
            findings.add(diagnostic.with_related(other.keyword.range, "the other is here"));
        }
    }
}

fn cxx(findings: &mut Findings, outline: &Outline, setup: &Setup) {
    if let Some(constructor) = setup.get("api.token.constructor")
        && constructor.is_true()
        && setup.word("api.value.type") != Some("variant")
    {
        let message = "`api.token.constructor` needs `%define api.value.type variant`";
        findings.refuse(constructor.written.range, message);
    }
    let defined = |name| setup.get(name).map(|it| (it.value_range(), it.value));
    let prefix =
        || outline.named("%name-prefix").next()?.string().map(|(it, text)| (it.range, text));
    let namespace = defined("api.namespace").or_else(prefix).or_else(|| defined("api.prefix"));
    if let Some((range, name)) = namespace {
        let relative = name.trim().strip_prefix("::").unwrap_or(name);
        if relative.split("::").any(|part| part.trim().is_empty()) {
            findings.refuse(range, "this is the parser's namespace, so no part of it may be empty");
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn a_language_has_its_own_directives() {
        check_fix("%code require { }\n%%\ns: ;", "Change", "%code requires { }\n%%\ns: ;");
        check_only(
            "",
            "
%language \"Java\"
%require \"3.10\"
         ^^^^^^ invalid-declaration: is older than this
%header
^^^^^^^ invalid-declaration: a parser in Java takes no `%header`
%code imports { }
%code requires { }
      ^^^^^^^^ invalid-declaration: takes no `%code requires`
%%
s: ;
",
        );
    }
}
