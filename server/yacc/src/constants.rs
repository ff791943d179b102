//! The constants and functions that Bison names after a symbol, and their uses in the file's code.
//! A rename changes those that can only be the symbol's, and says which others remain.

use grammar_model::Edit;
use grammar_model::wording::{joined, quoted};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Parse, TextRange, TextSize, text_range};
use itertools::Itertools;

use super::outline::Outline;
use super::parse::code::code_spans;
use super::setup::Setup;
use super::variables::Skeleton;
use grammar_seam::Renamed;

/// What the generated classes and enumerations are called, whose members the constants are.
const OWNERS: [&str; 10] = [
    "token",
    "token_type",
    "token_kind_type",
    "yytokentype",
    "yytoken_kind_t",
    "symbol_kind",
    "Lexer",
    "TokenKind",
    "SymbolKind",
    "Symbol",
];

/// A word of host code.
struct Word<'a> {
    text: &'a str,
    range: TextRange,
    /// The code before it, up to the last string or comment.
    before: &'a str,
}

#[derive(PartialEq, Eq)]
enum Qualifier {
    None,
    Generated,
    Other,
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_word_char).len()..]
}

/// Each word of the file's code that ends with `suffix`, outside strings, comments and references.
fn words_ending<'a>(parse: &'a Parse, suffix: &'a str) -> impl Iterator<Item = Word<'a>> {
    let items = parse
        .root()
        .children()
        .filter(|it| it.first(Keyword).is_none_or(|it| it.text() != "%define"));
    let blocks = items.flat_map(|it| it.tokens()).filter(|it| matches!(it.kind, Action | Code));
    blocks.flat_map(move |block| {
        code_spans(block.text()).flat_map(move |span| {
            let code = &block.text()[span.clone()];
            let ends = code.match_indices(suffix).map(|(at, _)| at + suffix.len());
            ends.filter(|&end| !code[end..].starts_with(is_word_char)).filter_map(move |end| {
                let text = last_word(&code[..end]);
                let before = &code[..end - text.len()];
                let range =
                    text_range(span.start + before.len(), span.start + end) + block.range.start();
                (!ends_with_sign(before)).then(|| Word { text, range, before: before.trim_end() })
            })
        })
    })
}

/// Whether a word after this is the name in `$name`, `@[name]`, `$<type>name` or `$<name>`.
fn ends_with_sign(code: &str) -> bool {
    let code = code.strip_suffix(['[', '<']).unwrap_or(code);
    let untagged = code
        .strip_suffix('>')
        .and_then(|it| it.rsplit_once('<'))
        .filter(|(_, tag)| !tag.contains('>'));
    untagged.map_or(code, |(before, _)| before).ends_with(['$', '@'])
}

impl Word<'_> {
    fn qualifier(&self) -> Qualifier {
        let owner = ["::", "->", "."].iter().find_map(|it| self.before.strip_suffix(it));
        match owner.map(|it| last_word(it.trim_end())) {
            None => Qualifier::None,
            Some(owner) if OWNERS.contains(&owner) || owner.ends_with("Parser") => {
                Qualifier::Generated
            }
            Some(_) => Qualifier::Other,
        }
    }

    /// Whether it stands where only a value can, and so declares no field or enumerator.
    fn is_value(&self) -> bool {
        matches!(last_word(self.before), "return" | "case")
            || self.before.ends_with(['=', '(', '?', ':'])
    }
}

/// What stands before the symbol's name in each generated name.
fn prefixes<'a>(setup: &Setup<'a>, is_token: bool) -> Vec<&'a str> {
    let defined = |name| setup.get(name).map(|it| it.value.trim());
    let is_cxx = setup.skeleton.is_some_and(Skeleton::is_cxx);
    let of_symbols = defined("api.symbol.prefix").unwrap_or(match setup.skeleton {
        Some(Skeleton::D) => "",
        Some(Skeleton::YaccC | Skeleton::GlrC) | None => "YYSYMBOL_",
        Some(_) => "S_",
    });
    let mut prefixes = vec![of_symbols];
    if is_token {
        prefixes.push(defined("api.token.prefix").unwrap_or_default());
    }
    if is_token && is_cxx {
        prefixes.push("make_");
    }
    prefixes
}

pub(super) fn rename(
    parse: &Parse,
    is_token: bool,
    old: &str,
    new: &str,
) -> Result<Renamed, String> {
    let setup = Setup::of(&Outline::of(parse));
    let prefixes = prefixes(&setup, is_token);
    let named = |name| {
        let words = words_ending(parse, name);
        words
            .filter(|it| it.text.strip_suffix(name).is_some_and(|it| prefixes.contains(&it)))
            .collect_vec()
    };
    let words = named(old);
    // The same word is then a member of something else too.
    let is_shared = words.iter().any(|it| it.text == old && it.qualifier() == Qualifier::Other);
    // Elsewhere the constants are members of a class.
    let is_global = is_token && setup.skeleton.is_none_or(|it| !it.is_cxx() && it != Skeleton::D);
    let is_ours = |word: &Word| match word.qualifier() {
        _ if word.text != old => true,
        Qualifier::None => is_global && (!is_shared || word.is_value()),
        qualifier => qualifier == Qualifier::Generated,
    };
    let (ours, others): (Vec<_>, Vec<_>) = words.into_iter().partition(is_ours);
    if let Some(first) = ours.first()
        && !new.chars().all(is_word_char)
    {
        return Err(format!(
            "the code uses {}, and a name with `.` or `-` cannot stand there",
            quoted(first.text)
        ));
    }
    let is_taken = |word: &Word| word.text != new || word.qualifier() == Qualifier::None;
    if is_global && old != new && !ours.is_empty() && named(new).iter().any(is_taken) {
        return Err(format!("the file's code already uses {}", quoted(new)));
    }
    let name_in =
        |word: &Word| TextRange::new(word.range.end() - TextSize::of(old), word.range.end());
    let edits = ours.iter().map(|word| Edit::replace(name_in(word), new)).collect();
    let mut remains = Vec::new();
    if is_token && !others.is_empty() {
        remains.push(left_alone(parse.text(), old, &others));
    }
    let is_lexed_here = ours.iter().any(is_returned);
    if is_token && !is_lexed_here {
        let prefix = setup.get("api.token.prefix").map_or("", |it| it.value.trim());
        let constant = quoted(&format!("{prefix}{old}"));
        remains.push(format!("Other files, such as the lexer, may still use {constant}."));
    }
    Ok(Renamed { edits, remains: (!remains.is_empty()).then(|| remains.join(" ")) })
}

/// Whether the statement that holds the word is a `return`.
fn is_returned(word: &Word) -> bool {
    let statement = word.before.rsplit([';', '{', '}']).next().unwrap_or_default();
    statement.split(|c| !is_word_char(c)).any(|it| it == "return")
}

fn left_alone(text: &str, name: &str, words: &[Word]) -> String {
    let mut line = 1;
    let mut counted = 0;
    let lines = words.iter().map(|word| {
        let start = usize::from(word.range.start());
        line += text[counted..start].matches('\n').count();
        counted = start;
        line
    });
    let lines = lines.dedup().map(|it| it.to_string()).collect_vec();
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    format!(
        "{} is left on {noun} {}, where it may be something else.",
        quoted(name),
        joined(lines, "and")
    )
}
