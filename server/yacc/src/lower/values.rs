//! What the declarations say about semantic values, and the checks that need every symbol.

use grammar_analysis::{Symbol, Terminal};
use grammar_model::Typing;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::TextSize;
use itertools::Itertools;

use super::symbols::Lowering;
use crate::check::destructors::{self, Bearer};
use crate::check::{MOST_OFFERED_TYPES, token_numbers};
use crate::outline::{Outline, inside};
use crate::parse::code::code_spans;
use crate::setup::Setup;
use crate::variables::Skeleton;
use crate::{habits, is_built_in};

/// The names of a union's members, where a `;` follows them.
fn members(union: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let fields = code_spans(union).flat_map(|span| union[span].split_inclusive(['{', '}', ';']));
    let mut depth = 0isize;
    fields.filter_map(move |field| {
        depth += isize::from(field.ends_with('{')) - isize::from(field.ends_with('}'));
        if depth != 1 {
            return None;
        }
        let declarator = field.strip_suffix(';')?;
        declarator.trim_end().rsplit(|c| !is_word(c)).next().filter(|it| !it.is_empty())
    })
}

impl<'a> Lowering<'a> {
    /// `symbol` is `None` if it is undefined.
    pub fn give_type(&mut self, symbol: Option<Symbol>, type_name: &'a str) {
        self.values.typing = Typing::Declared;
        self.offer_type(type_name);
        match symbol {
            Some(symbol) => {
                _ = self.values.of_mut(symbol).type_name.get_or_insert_with(|| type_name.into())
            }
            None => self.other_bearers.push(Bearer {
                type_name: Some(type_name),
                has_own: false,
                takes_default: true,
            }),
        }
    }

    fn offer_type(&mut self, type_name: &str) {
        let types = &mut self.values.common_types;
        if types.len() < MOST_OFFERED_TYPES && types.iter().all(|it| it != type_name) {
            types.push(type_name.into());
        }
    }

    pub fn describe_values(&mut self, outline: &Outline, setup: &Setup) {
        for union in outline.named("%union") {
            self.values.typing = Typing::Declared;
            let blocks = union.node.all(Action).flat_map(|it| members(it.text()));
            // Some may be repeats, which take no room.
            blocks.take(2 * MOST_OFFERED_TYPES).for_each(|it| self.offer_type(it));
        }
        if self.values.typing != Typing::Declared {
            let parse = self.model.parse;
            let has_typed_action = habits::has_typed_action(parse);
            self.values.typing =
                if has_typed_action { Typing::Declared } else { habits::typing(parse) };
        }
        let tags = outline.named("%destructor").flat_map(|it| it.node.all(Tag));
        self.values.destructed_types = tags.map(|tag| inside(tag.text()).into()).collect();
        self.values.has_destructors = outline.has("%destructor");
        self.values.are_moved = setup.get("api.value.automove").is_some();
    }

    pub fn check_symbols(&mut self, outline: &Outline, setup: &Setup) {
        let names = self.symbols.keys().map(|it| &**it);
        self.undefined.report(&mut self.findings, self.model.parse, &self.declarer, names);
        token_numbers::check(&mut self.findings, &self.numbered, &self.literals);
        if let Some(raw) = setup.get("api.token.raw") {
            self.refuse_characters_after(raw.written.range.start());
        }
        let grammar = self.model.grammar.so_far();
        let bearers = |property| {
            let terminals = (0..grammar.terminal_bound()).map(|it| Symbol::from(Terminal::new(it)));
            let rules =
                grammar.nonterminals().filter(|&it| !grammar.is_helper(it)).map(Symbol::from);
            let bearer = |symbol| Bearer {
                type_name: self.values.type_of(symbol),
                has_own: self.redeclarations.has(symbol, property),
                takes_default: if symbol == Terminal::END.into() {
                    self.is_end_named
                } else {
                    !is_built_in(grammar.name(symbol))
                },
            };
            terminals.chain(rules).map(bearer).chain(self.other_bearers.iter().copied()).collect()
        };
        let is_java = setup.skeleton == Some(Skeleton::Java);
        destructors::check(&mut self.findings, outline, is_java, bearers);
    }

    fn refuse_characters_after(&mut self, offset: TextSize) {
        let text = self.model.parse.text();
        let later = self.model.map.occurrences.iter().filter(|it| it.range.start() > offset);
        let characters = later.filter(|it| text[it.range].starts_with('\''));
        for character in characters.unique_by(|it| it.symbol) {
            let message = "with `api.token.raw` a token cannot be a character; give it a name";
            self.findings.refuse(character.range, message);
        }
    }
}
