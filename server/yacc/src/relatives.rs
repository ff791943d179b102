//! Recognises the files of generators whose format descends from Yacc's. Each sign is one that Bison
//! refuses, and it counts only outside Bison's comments, strings and code.

use std::ops::Range;

use grammar_syntax::{Source, line_end, line_start};

use super::parse::lexer::{arrow_after_head, is_grammar_at, name_length};

/// How far below the `%%` the first rule is looked for, in bytes.
const FIRST_RULE_REACH: usize = 2000;
/// How many signs are checked against Bison's reading, which takes a pass over the text.
const MOST_CONFIRMED: usize = 3;

/// `mark` is the place of the first `%%` line.
pub(super) fn detect(text: &str, mark: Option<usize>) -> Option<&'static str> {
    let Some(mark) = mark else { return without_mark(text) };
    let in_rules =
        line_starts(text, first_rules(text, mark)).filter_map(|at| Some((at, of_rule(text, at)?)));
    let mut signs = directive_signs(text, mark).chain(in_rules).take(MOST_CONFIRMED);
    // Menhir's signs could be slips in a Bison file, but its rules need actions, and none has `$$`.
    let fits = |tool| tool != "Menhir" || text[mark..].contains('{') && !text.contains("$$");
    signs.find(|&(at, tool)| fits(tool) && is_grammar_at(text, at)).map(|(_, tool)| tool)
}

/// Whether the first rule below the `%%` has a textbook's arrow for its colon.
pub(super) fn starts_with_arrow(text: &str, mark: usize) -> bool {
    let source = Source::new(text);
    for head in line_starts(text, first_rules(text, mark)) {
        let length = name_length(&text.as_bytes()[head..]);
        if length == 0 {
            continue;
        }
        let rest = text[head + length..].trim_start_matches([' ', '\t']);
        if arrow_after_head(&source, text.len() - rest.len()).is_some() {
            return is_grammar_at(text, head);
        }
        if rest.starts_with(':') {
            return false;
        }
    }
    false
}

fn first_rules(text: &str, mark: usize) -> Range<usize> {
    mark + "%%".len()..text.floor_char_boundary(mark + FIRST_RULE_REACH)
}

/// Where the text of each line that starts in the range starts.
fn line_starts(text: &str, range: Range<usize>) -> impl Iterator<Item = usize> {
    let ends = memchr::memchr_iter(b'\n', &text.as_bytes()[range.clone()]);
    ends.map(move |end| {
        let line = &text[range.start + end + 1..];
        text.len() - line.trim_start_matches([' ', '\t']).len()
    })
}

fn directive_signs(text: &str, end: usize) -> impl Iterator<Item = (usize, &'static str)> {
    let source = Source::new(text);
    memchr::memchr_iter(b'%', &text.as_bytes()[..end]).filter_map(move |at| {
        let tool = of_directive(&text[at..])?;
        source.indent(at).map(|_| (at, tool))
    })
}

fn of_directive(text: &str) -> Option<&'static str> {
    let (keyword, rest) = text.split_at(1 + name_length(&text.as_bytes()[1..]));
    let next = rest.bytes().find(|byte| !matches!(byte, b' ' | b'\t'));
    Some(match (keyword, next) {
        ("%tokentype" | "%monad" | "%lexer" | "%attributetype", Some(b'{')) => "Happy",
        ("%grmtools" | "%actiontype" | "%avoid_insert" | "%epp" | "%expect-unused", _) => {
            "grmtools"
        }
        ("%implicit_tokens" | "%parse-generics", _) => "grmtools",
        ("%start" | "%parameter", Some(b'<')) | ("%on_error_reduce", _) => "Menhir",
        ("%lex", Some(b'\n' | b'\r')) => "Jison",
        _ => return None,
    })
}

/// Judges the line that starts at `at`.
fn of_rule(text: &str, at: usize) -> Option<&'static str> {
    let length = name_length(&text.as_bytes()[at..]);
    let name = &text[at..at + length];
    let rest = text[at + length..].trim_start_matches([' ', '\t']);
    let line = || &rest[..line_end(rest, 0)];
    match (name, rest.as_bytes()) {
        ("", [b'%', ..]) if ["%inline ", "%public "].iter().any(|it| rest.starts_with(it)) => {
            Some("Menhir")
        }
        ("", [b'|', ..]) if has_binding(&line()[1..]) => Some("Menhir"),
        ("", _) => None,
        ("let", _) if line().contains(":=") || line().contains("==") => Some("Menhir"),
        (_, [b':', b':', b' ', ..]) if line()[2..].trim_start().starts_with('{') => Some("Happy"),
        (_, [b':', ..]) if has_binding(&line()[1..]) => Some("Menhir"),
        (_, [b'=', ..]) if has_binding(&text[at..]) => Some("Menhir"),
        (_, [b'-', b'>', ..]) if starts_with_type(&line()[2..]) => Some("grmtools"),
        _ => None,
    }
}

/// Menhir's `x = expr`, with an action on its line that uses `x`. Without that, the `=` may be a
/// terminal that lacks its quotes.
fn has_binding(text: &str) -> bool {
    let line = text[..line_end(text, 0)].trim_start();
    let Some((variable, rest)) = line.split_once('=') else { return false };
    let variable = variable.trim_end();
    let uses_it = |action: &str| {
        action.split(|c: char| !c.is_alphanumeric() && c != '_').any(|it| it == variable)
    };
    variable.starts_with(|c: char| c.is_ascii_lowercase())
        && name_length(variable.as_bytes()) == variable.len()
        && rest.trim_start().starts_with(|c: char| c.is_ascii_alphabetic())
        && rest.split_once('{').is_some_and(|(_, action)| uses_it(action) && !action.contains('$'))
}

/// The `Type:` of grmtools' `rule -> Type:`. A textbook's `rule -> a b` has no colon.
fn starts_with_type(text: &str) -> bool {
    let single_colon = text
        .match_indices(':')
        .map(|(at, _)| at)
        .find(|&at| !text[..at].ends_with(':') && !text[at + 1..].starts_with([':', '=']));
    let Some(colon) = single_colon else { return false };
    let type_name = text[..colon].trim();
    let is_plain = !type_name.contains(['|', '"', '{']) && !type_name.ends_with('\'');
    let is_one = !type_name.contains(' ')
        || type_name.ends_with(['>', ')', ']'])
        || type_name.starts_with('&');
    // In a textbook's `T -> id : type` the colon is a terminal, with a gap before it and more
    // after.
    let is_terminal = text[..colon].ends_with(' ') && !text[colon + 1..].trim().is_empty();
    !type_name.is_empty() && is_plain && is_one && !is_terminal
}

/// LALRPOP has no `%%`, and in literate Happy a `>` stands before it.
fn without_mark(text: &str) -> Option<&'static str> {
    let is_header = |line: &str| {
        let Some(rest) = line.strip_prefix("grammar") else { return false };
        rest.trim_start() == ";"
            || rest.starts_with(['<', '(']) && !rest.contains("->") && !rest.contains("::=")
    };
    let is_happy = |line: &str| line.trim_start_matches(['>', ' ']).starts_with("%tokentype");
    let has_public_rule = || line_with(text, "pub", |line| line.starts_with("pub")).is_some();
    let (at, tool) = match line_with(text, "grammar", is_header) {
        Some(at) if has_public_rule() => (at, "LALRPOP"),
        _ => (line_with(text, "%tokentype", is_happy)?, "Happy"),
    };
    // Bison takes a `%%` anywhere on a line.
    let may_be_bisons = text.contains("%%") && !is_grammar_at(text, at);
    (!may_be_bisons && !text.contains("%notation")).then_some(tool)
}

/// Where the word is on the first line that passes the test.
fn line_with(text: &str, word: &str, test: impl Fn(&str) -> bool) -> Option<usize> {
    let finder = memchr::memmem::Finder::new(word);
    let mut from = 0;
    loop {
        let at = from + finder.find(&text.as_bytes()[from..])?;
        from = line_end(text, at);
        if test(text[line_start(text, at)..from].trim()) {
            return Some(at);
        }
    }
}

/// For a file that is named like a Yacc file, but has no `%%` line.
pub(super) fn detect_without_mark(text: &str) -> Option<&'static str> {
    let lines = || text.split(['\n', '\r']).map(|line| line.trim_matches(grammar_syntax::is_space));
    let has_line = |word| lines().any(|it| it.split_whitespace().next() == Some(word));
    let is_lemon_rule = |line: &str| {
        line.split_once("::=").is_some_and(|(head, body)| !head.is_empty() && body.contains('.'))
    };
    if has_line("%%") {
        None
    } else if has_line("class") && has_line("rule") {
        Some("Racc")
    } else {
        lines().any(is_lemon_rule).then_some("Lemon")
    }
}

#[cfg(test)]
mod tests {
    use super::detect_without_mark as format;

    #[test]
    fn other_tools_also_name_their_files_like_yacc() {
        assert_eq!(format("class Sums\nrule\n  sum: sum '+' N | N\nend\n"), Some("Racc"));
        assert_eq!(format("%left PLUS.\nsum(A) ::= sum(B) PLUS N. { A = B; }\n"), Some("Lemon"));
        assert_eq!(format("/* sum ::= N. */\n%% sum: N;\n"), None);
        assert_eq!(format("%token N\nsum: N;\n"), None);
    }
}
