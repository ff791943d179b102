//! Lezer files are named `.grammar` like the notation's, so their content decides.

use grammar_syntax::{Scanner, Source, SyntaxKind, line_end};

use super::syntax::{Block, Lexer, Parser, State, is_name_character};

/// A title may look like one rule by chance, but hardly like two.
const ITEMS_TRIED: usize = 2;
/// Looking back from a directive for a comment is slow, and a real file needs only one look.
const LINES_TRIED: usize = 16;

pub fn is_lezer(text: &str) -> bool {
    !text.contains("%notation") && (starts_as_lezer(text) || has_directive_line(text))
}

fn starts_as_lezer(text: &str) -> bool {
    let source = Source::new(text);
    let lexer = Lexer { source: &source, spans_lines: false };
    let mut words = lexer.significant_from(0).map(|token| (token, source.slice(token)));
    let Some((mut first, keyword)) = words.next() else { return false };
    match words.next() {
        Some((_, next)) if Block::starts_item(keyword) => return next != ":" && next != "=",
        Some((_, "{" | "[" | "<")) if first.kind == SyntaxKind::Name => {}
        _ => return false,
    }
    let mut parser = Parser::default();
    let mut state = State::default();
    for _ in 0..ITEMS_TRIED {
        let (piece, end) = parser.scan(&source, first.start, &mut state);
        match lexer.significant(end) {
            _ if piece.error.is_some() => return false,
            Some(next) => first = next,
            None => break,
        }
    }
    true
}

/// Keeps a file Lezer's while its first lines are half typed.
fn has_directive_line(text: &str) -> bool {
    let source = Source::new(text);
    let is_directive = |&at: &usize| {
        let line = &text[at..line_end(text, at)];
        let operands = line[1..].trim_start_matches(is_name_character);
        let keyword = &line[..line.len() - operands.len()];
        Block::starts_item(keyword) && (operands.contains('{') || operands.contains(" from "))
    };
    let is_in_comment = |at: usize| text[..at].rfind("/*") > text[..at].rfind("*/");
    let starts =
        memchr::memchr_iter(b'@', text.as_bytes()).filter(|&at| source.indent(at).is_some());
    starts.filter(is_directive).take(LINES_TRIED).any(|at| !is_in_comment(at))
}

#[cfg(test)]
mod tests {
    use super::is_lezer;

    #[test]
    fn directives_or_rules_in_braces_mark_a_file() {
        for text in [
            "@top T { a }",
            "// title\n@precedence { p }",
            "list<x> { x+ } @top T { list<'a'> }",
            "A { 'a' }",
            "A { ( 'a' \n@tokens { a { 'a' } }",
        ] {
            assert!(is_lezer(text), "{text}");
        }
    }

    #[test]
    fn the_notation_is_left_alone() {
        for text in [
            "a = b { c } .\nb = \"/\" .",
            "Grammar { one }\nS -> a",
            "/*\n@top { of the file }\n*/\nS -> a",
            "S -> a\n@terminals\na -> 'a'",
            "%notation bnf\nS -> a\n@skip { a }",
            "",
        ] {
            assert!(!is_lezer(text), "{text}");
        }
    }
}
