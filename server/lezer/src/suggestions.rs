//! What may be typed at the cursor. The text there is mostly half written, so this reads the
//! tokens before the cursor and not the tree.

use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, SyntaxKind, TextRange, TextSize};
use itertools::Itertools;

use super::ast::File;
use super::characters::BuiltIn;
use super::directives::DIRECTIVES;
use super::expand::{BUILT_IN_PROPS, PLAIN_PROPS};
use super::names::{Index, Space};
use super::syntax::{Block, is_name_character};
use grammar_seam::{NameKind, Suggestion};

const IMPORT_KINDS: [&str; 5] = ["tokens", "specialize", "extend", "prop", "propSource"];

struct Place<'a> {
    block: Block,
    item: Option<Element<'a>>,
    /// The item's tokens before the word that is being typed.
    before: Vec<&'a str>,
    /// The brackets that are open there.
    open: Vec<&'a str>,
}

fn place(parse: &Parse, start: TextSize) -> Place<'_> {
    let mut place = Place { block: Block::File, item: None, before: Vec::new(), open: Vec::new() };
    for item in parse.root().parts().take_while(|item| item.range.start() < start) {
        let tokens =
            item.tokens().filter(|token| !token.kind.is_trivia() && token.range.end() <= start);
        place.before = tokens.map(Element::text).collect();
        place.item = Some(item);
        match place.before[..] {
            ["}"] => place.block = Block::File,
            [keyword, .., "{"]
                if item.range.end() <= start
                    && let Some(block) = Block::opened_by(keyword) =>
            {
                place.block = block;
                place.before.clear();
            }
            _ => {}
        }
    }
    for &token in &place.before {
        match token {
            "{" | "[" | "(" | "<" => place.open.push(token),
            "}" | "]" | ")" | ">" => _ = place.open.pop(),
            _ => {}
        }
    }
    place
}

fn is_in_text_or_comment(parse: &Parse, offset: TextSize) -> bool {
    parse.syntax().token_at_offset(offset).left_biased().is_some_and(|token| match token.kind() {
        SyntaxKind::Comment => offset < token.text_range().end() || !token.text().ends_with("*/"),
        SyntaxKind::Literal | SyntaxKind::Class => offset < token.text_range().end(),
        kind => kind == SyntaxKind::Unknown && token.text() != "@",
    })
}

fn keywords<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<Suggestion> {
    let suggestion = |word: &str| {
        let meaning =
            DIRECTIVES.iter().find(|info| info.keyword == word).map_or("", |info| info.meaning);
        Suggestion { text: word.into(), kind: None, detail: meaning.into() }
    };
    words.into_iter().map(suggestion).collect()
}

/// The keywords that can start an item.
fn item_keywords(block: Block) -> &'static [&'static str] {
    match block {
        Block::File => &[
            "@top",
            "@tokens",
            "@skip",
            "@precedence",
            "@local",
            "@external",
            "@context",
            "@dialects",
            "@detectDelim",
        ],
        Block::Tokens => &["@precedence", "@conflict"],
        Block::LocalTokens => &["@precedence", "@else"],
        Block::Skip => &["@top"],
    }
}

pub fn suggest(
    parse: &Parse,
    file: &File,
    index: &Index,
    offset: TextSize,
) -> (TextRange, Vec<Suggestion>) {
    let stem = parse.text()[..offset.into()].trim_end_matches(is_name_character);
    let typed = TextRange::new(TextSize::of(stem.strip_suffix('@').unwrap_or(stem)), offset);
    if is_in_text_or_comment(parse, offset) {
        return (typed, Vec::new());
    }
    let Place { block, item, before, open } = place(parse, typed.start());
    let own = index.names.mention_at(offset).map(|mention| mention.entity);
    let named = |space: Space, only: Option<NameKind>| {
        let entities = index.names.entities.iter().zip(&index.spaces).enumerate();
        // A marker that exists only by being typed here is no suggestion.
        let is_typed =
            |number| Some(number) == own && index.names.mentions_of(number).nth(1).is_none();
        let wanted = entities.filter(|&(number, (entity, &own_space))| {
            own_space == Some(space)
                && only.is_none_or(|kind| entity.kind == kind)
                && !is_typed(number)
        });
        let suggestions = wanted.map(|(_, (it, _))| Suggestion {
            text: it.name.clone(),
            kind: Some(it.kind),
            detail: it.detail.clone(),
        });
        suggestions.collect_vec()
    };
    let parameters = || item.map_or(Vec::new(), |item| named(Space::Parameters(item.range), None));
    let tokens = || named(Space::Rules, Some(NameKind::Token));
    let has_tokens = matches!(block, Block::Tokens | Block::LocalTokens);
    // By the tokens before the word, and the brackets that are open. The first arm that fits holds.
    let suggestions = match (&before[..], &open[..]) {
        ([.., "!"], _) => named(Space::Precedences, None),
        ([.., "~"], _) => named(Space::Ambiguities, None),
        ([.., "@dialect", "="], _) => named(Space::Dialects, None),
        (_, [.., "[", "{"]) => parameters(),
        ([.., "[" | ","], [.., "["]) => {
            [keywords(BUILT_IN_PROPS.into_iter().chain(PLAIN_PROPS)), named(Space::Props, None)]
                .concat()
        }
        (_, [.., "["] | ["<"]) | (["@top" | "@dialects", ..], []) | (["@dialects", ..], _) => {
            Vec::new()
        }
        (["@external"], _) => keywords(IMPORT_KINDS),
        (["@local"], _) => keywords(["tokens"]),
        (["@external" | "@context", .., last], []) if last.starts_with(is_name_character) => {
            keywords(["from"])
        }
        (_, []) => keywords(item_keywords(block).iter().copied()),
        (["@precedence" | "@conflict", ..], _) if has_tokens => tokens(),
        (["@precedence", ..], _) => keywords(["@left", "@right", "@cut"]),
        (["@external", "tokens", ..], ["{"]) => keywords(["@conflict"]),
        (["@external", ..], _) => tokens(),
        _ if has_tokens => {
            let classes = BuiltIn::ALL.map(|class| format!("@{}", class.name));
            [parameters(), tokens(), keywords(classes.iter().map(String::as_str))].concat()
        }
        _ => {
            let mut symbols = named(Space::Rules, None);
            let tops = file
                .rules
                .iter()
                .filter(|rule| rule.is_top)
                .map(|top| &top.rule.name.text)
                .collect_vec();
            symbols.retain(|symbol| !tops.contains(&&symbol.text));
            [parameters(), symbols, keywords(["@specialize", "@extend"])].concat()
        }
    };
    (typed, suggestions)
}
