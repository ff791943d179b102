//! Completion of symbols, directives and their operands.

use grammar_analysis::Symbol;
use grammar_render::counted;
use grammar_seam::{DirectiveInfo, MODIFIERS, Operands};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{TextRange, TextSize};
use rustc_hash::FxHashSet;

use crate::navigation::matches_query;
use crate::{Document, Role, action_values, by_name};

/// The list is cut here without a word; see [`is_cut`].
const MOST_CANDIDATES: usize = 5000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Nonterminal,
    Terminal,
    Keyword,
    /// What an action can refer to.
    Value,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Candidate {
    pub text: String,
    pub kind: Kind,
    pub detail: String,
    /// What the user types to get it, if that is not its text.
    pub typed_as: Option<String>,
}

fn keyword(text: &str, detail: &str) -> Candidate {
    Candidate { text: text.into(), kind: Kind::Keyword, detail: detail.into(), typed_as: None }
}

fn keywords(directives: &[DirectiveInfo]) -> impl Iterator<Item = Candidate> {
    directives.iter().map(|it| keyword(it.keyword, it.meaning))
}

/// The text that a candidate replaces, and the candidates.
pub fn complete(document: &Document, offset: TextSize) -> (TextRange, Vec<Candidate>) {
    if let Some(values) = action_values::complete(document, offset) {
        return values;
    }
    let text = document.text();
    let format = document.format();
    if let Some(names) = format.own_names() {
        let (typed, suggestions) = names.suggestions(document, offset);
        let candidates = suggestions.into_iter().map(by_name::words::candidate);
        let is_wanted = |it: &Candidate| !is_cut(document) || matches_query(&it.text, &text[typed]);
        return (typed, candidates.filter(is_wanted).take(MOST_CANDIDATES).collect());
    }
    let typed = typed_word(text, offset);
    if !document.is_read() || is_in_free_text(document, offset) {
        return (typed, Vec::new());
    }
    let line =
        text[..typed.start().into()].rsplit(['\n', '\r']).next().unwrap_or_default().trim_start();
    let directives = format.directives();
    let words: Vec<_> = line.split_whitespace().collect();
    let candidates = match format.operands(&words) {
        _ if text[typed].starts_with('%') => {
            let starts = if words.is_empty() { directives } else { &[] };
            keywords(starts).chain(keywords(MODIFIERS)).collect()
        }
        Some(Operands::Words(words)) => {
            words.into_iter().map(|(word, meaning)| keyword(word, meaning)).collect()
        }
        Some(Operands::Nonterminals) => symbols(document, typed, Some(Kind::Nonterminal)),
        Some(Operands::Terminals) => symbols(document, typed, Some(Kind::Terminal)),
        Some(Operands::Symbols) => symbols(document, typed, None),
        None => {
            let empty = Candidate {
                typed_as: Some("epsilon".into()),
                ..keyword(format.conventions().empty_word, "the empty string")
            };
            let mut candidates = symbols(document, typed, None);
            candidates.push(empty);
            if line.is_empty() && typed.is_empty() {
                candidates.extend(keywords(directives));
            }
            candidates
        }
    };
    (typed, candidates)
}

/// The word that ends at the cursor, with the `%` of a directive or the `<` of a name.
fn typed_word(text: &str, offset: TextSize) -> TextRange {
    let before = &text[..offset.into()];
    let rest = before.trim_end_matches(|c: char| c.is_alphanumeric() || "_-'".contains(c));
    // A name may hold dashes and primes, but starts with neither.
    let word = before[rest.len()..].trim_start_matches(['-', '\'']);
    let has_sigil = before[..before.len() - word.len()].ends_with(['%', '<']);
    TextRange::new(offset - TextSize::of(word) - TextSize::new(has_sigil.into()), offset)
}

/// Whether the cursor is in a comment, a literal, code or the like, where no symbol can stand.
fn is_in_free_text(document: &Document, offset: TextSize) -> bool {
    let Some(token) = document.parse().syntax().token_at_offset(offset).left_biased() else {
        return false;
    };
    let is_inside = offset < token.text_range().end();
    match token.kind() {
        Comment if token.text() == "," => false,
        Comment => is_inside || !token.text().ends_with("*/"),
        Literal | Action | Code | Pattern | Tag => is_inside,
        Unknown => token.text() != "%",
        _ => false,
    }
}

/// Whether there are so many symbols that only those matching the typed text are offered.
pub fn is_cut(document: &Document) -> bool {
    document.model().is_some_and(|it| {
        it.grammar().terminal_bound() + it.grammar().nonterminal_bound() > MOST_CANDIDATES / 2
    })
}

/// Each spelling of each symbol, but not the word that is being typed.
fn symbols(document: &Document, typed: TextRange, only: Option<Kind>) -> Vec<Candidate> {
    let Some(model) = document.model() else { return Vec::new() };
    let is_small = !is_cut(document);
    let mut seen = FxHashSet::default();
    let others = model
        .map
        .occurrences
        .iter()
        .filter(|it| it.role == Role::Head || !it.range.contains_inclusive(typed.end()));
    let candidates = others.filter_map(|occurrence| {
        let written = &document.text()[occurrence.range];
        if !seen.insert(written) {
            return None;
        }
        let (kind, detail) = match occurrence.symbol {
            Symbol::Terminal(_) => (Kind::Terminal, "terminal".to_owned()),
            Symbol::Nonterminal(it) => {
                (Kind::Nonterminal, counted(model.grammar().alternatives(it).len(), "alternative"))
            }
        };
        let is_wanted = only.is_none_or(|only| only == kind)
            && (is_small || matches_query(written, &document.text()[typed]));
        is_wanted.then(|| Candidate { text: written.to_owned(), kind, detail, typed_as: None })
    });
    let lexical_rules =
        model.options.lexical.own_rules().filter(|rule| only.is_none() && rule.token().is_none());
    let lexical_rules = lexical_rules.map(|rule| Candidate {
        text: document.text()[rule.definition].to_owned(),
        kind: Kind::Terminal,
        detail: "lexical rule".to_owned(),
        typed_as: None,
    });
    candidates.chain(lexical_rules).take(MOST_CANDIDATES).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::with_cursor;

    fn offered(text: &str) -> (String, Vec<String>) {
        let (document, offset) = with_cursor(text);
        let (range, candidates) = super::complete(&document, offset);
        (document.text()[range].to_owned(), candidates.into_iter().map(|it| it.text).collect())
    }

    #[test]
    fn symbols_and_the_empty_string_in_a_rule() {
        assert_eq!(
            offered("s -> t + | eps$0\nt -> id"),
            ("eps".into(), ["s", "t", "+", "id", "ε"].map(String::from).to_vec())
        );
        assert_eq!(offered("s -> a // e$0").1, [""; 0]);
        assert_eq!(offered("%%\ns: a { f$0 };").1, [""; 0]);
    }

    #[test]
    fn directives_and_their_operands() {
        let (typed, names) = offered("%pa$0\ns -> a");
        assert!(typed == "%pa" && names.contains(&"%parser".into()));
        assert_eq!(offered("%notation $0\ns -> a").1, ["bnf", "ebnf", "compact"]);
        assert_eq!(offered("%start $0\ns -> a").1, ["s"]);
        assert_eq!(offered("%left P\n%%\ns: s P %prec $0;").1, ["P"]);
    }
}
