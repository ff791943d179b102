//! Semantic highlighting. Only the server knows whether a `*` is a terminal or an operator.

use grammar_analysis::Symbol;
use grammar_syntax::{SyntaxKind, TextRange, TextSize};

use crate::{Document, Role, by_name};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Nonterminal,
    Terminal,
    /// EBNF brackets and operators.
    Operator,
    /// Directives, signs, bars, terminators and ε.
    Keyword,
    Comment,
    Pattern,
    Number,
    Type,
    Label,
}

/// Within one line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Highlight {
    pub range: TextRange,
    pub class: Class,
    pub is_definition: bool,
}

/// In order. Host code is left to the editor.
pub fn highlights(document: &Document, within: TextRange) -> Vec<Highlight> {
    let mut highlights = Vec::new();
    if !document.is_read() {
        return highlights;
    }
    let names = by_name::names(document);
    // A format that lists its own names is coloured by those, and not by the grammar's symbols.
    let model = if names.is_some() { None } else { document.model() };
    let is_within = |range: TextRange| range.start() < within.end() && within.start() < range.end();
    for item in document.parse().root().children().filter(|it| is_within(it.range)) {
        let is_sound_rule =
            model.and_then(|it| it.map.rule_at(item.range.start())).is_some_and(|it| !it.is_broken);
        for token in item.tokens().filter(|it| is_within(it.range)) {
            let start = token.range.start();
            let occurrence = match model {
                Some(model) if token.kind.is_symbol() => model.map.occurrence_at(start),
                _ => None,
            };
            let occurrence = occurrence.filter(|it| it.range.contains_range(token.range));
            let lexical = match document.model() {
                Some(model) if token.kind == SyntaxKind::Name => {
                    model.options.lexical.mention_at(start)
                }
                _ => None,
            };
            let named = names.and_then(|names| by_name::words::class(names, item, token));
            let class = match occurrence.map(|it| it.symbol) {
                None if let Some((class, _)) = named => class,
                Some(Symbol::Nonterminal(_)) => Class::Nonterminal,
                Some(Symbol::Terminal(_)) => Class::Terminal,
                None if lexical.is_some() => Class::Pattern,
                // In a sound rule, what is no symbol is a word for ε or the end marker.
                None if item.kind == SyntaxKind::Rule
                    && is_sound_rule
                    && matches!(token.kind, SyntaxKind::Name | SyntaxKind::Punctuation) =>
                {
                    Class::Keyword
                }
                None if let Some(class) = by_kind(token.kind) => class,
                None => continue,
            };
            let is_definition = named.is_some_and(|(_, is_definition)| is_definition)
                || occurrence.is_some_and(|it| it.role == Role::Head)
                || lexical.is_some_and(|it| it.is_head);
            let mut line_start = start;
            for line in token.text().split(['\n', '\r']) {
                let range = TextRange::at(line_start, TextSize::of(line));
                if !line.is_empty() {
                    highlights.push(Highlight { range, class, is_definition });
                }
                line_start = range.end() + TextSize::new(1);
            }
        }
    }
    highlights
}

fn by_kind(kind: SyntaxKind) -> Option<Class> {
    use SyntaxKind::{
        Bar, Close, Comment, Divider, Dots, Empty, Keyword, Label, Literal, Number, Open, Operator,
        Pattern, Prose, Reference, SectionMark, Separator, Sign, Tag, Terminator,
    };
    Some(match kind {
        Comment | Prose | Divider | Label | SyntaxKind::Markup => Class::Comment,
        Literal | SyntaxKind::Class => Class::Terminal,
        Open | Close | Operator | Dots | Separator => Class::Operator,
        Keyword | Empty | Sign | Bar | Terminator | SectionMark => Class::Keyword,
        Pattern => Class::Pattern,
        Number => Class::Number,
        Tag => Class::Type,
        Reference => Class::Label,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classes(text: &str) -> String {
        let all = highlights(&crate::testing::document(text), TextRange::up_to(TextSize::of(text)));
        itertools::join(
            all.iter().map(|it| format!("{}:{:.4}", &text[it.range], format!("{:?}", it.class))),
            " ",
        )
    }

    #[test]
    fn a_star_is_a_terminal_or_an_operator_by_the_reading() {
        assert_eq!(
            classes("e -> e * n | eps"),
            "e:Nont ->:Keyw e:Nont *:Term n:Term |:Keyw eps:Keyw"
        );
        assert_eq!(
            classes("e -> (n)* /* a\r\nb */"),
            "e:Nont ->:Keyw (:Oper n:Term ):Oper *:Oper /* a:Comm b */:Comm"
        );
    }
}
