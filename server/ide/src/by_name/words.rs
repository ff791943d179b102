//! How single names are coloured and completed.

use grammar_seam::{NameKind, Names, Suggestion};
use grammar_syntax::SyntaxKind;
use grammar_syntax::ast::Element;

use crate::completion::{Candidate, Kind};
use crate::highlight::Class;

/// The class of a token in this item, and whether it is a definition. `None` leaves it to its kind.
pub fn class(names: &Names, item: Element, token: Element) -> Option<(Class, bool)> {
    let mention = names.mention_at(token.range.start()).filter(|it| it.range == token.range);
    let class = match (token.kind, mention.map(|it| names.entities[it.entity].kind)) {
        (_, Some(NameKind::Rule)) => Class::Nonterminal,
        (_, Some(NameKind::Token | NameKind::Literal)) => Class::Terminal,
        (_, Some(NameKind::Parameter)) => Class::Type,
        (_, Some(NameKind::Label)) => Class::Label,
        (SyntaxKind::Class, None) => Class::Pattern,
        // A directive's own words, such as `from`, are its children; names of rules lie deeper.
        (SyntaxKind::Name, None)
            if item.kind == SyntaxKind::Directive
                && item.children().take(MOST_OWN_WORDS).any(|it| it.range == token.range) =>
        {
            Class::Keyword
        }
        _ => return None,
    };
    Some((class, mention.is_some_and(|it| names.is_definition(it))))
}

/// They all come at a directive's start, and it may go on for thousands of names.
const MOST_OWN_WORDS: usize = 32;

pub fn candidate(suggestion: Suggestion) -> Candidate {
    let kind = match suggestion.kind {
        Some(NameKind::Rule | NameKind::Parameter) => Kind::Nonterminal,
        Some(NameKind::Token | NameKind::Literal) => Kind::Terminal,
        Some(NameKind::Label) | None => Kind::Keyword,
    };
    Candidate { text: suggestion.text.into(), kind, detail: suggestion.detail, typed_as: None }
}
