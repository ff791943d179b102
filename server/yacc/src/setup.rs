//! Which parser a file asks for: its skeleton and its `%define` variables.

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::TextRange;
use grammar_syntax::ast::Element;
use rustc_hash::FxHashMap;

use super::outline::{Declaration, Outline, inside};
use super::variables::{Skeleton, renamed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quoting {
    Bare,
    Quotes,
    Braces,
}

/// A `%define`, or another directive that stands for one.
#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    pub declaration: Declaration<'a>,
    /// Its current name.
    pub name: &'a str,
    /// The name as written, or else the directive's keyword.
    pub written: Element<'a>,
    pub value: &'a str,
    pub written_value: Option<Element<'a>>,
}

pub(super) struct Setup<'a> {
    /// In file order.
    pub definitions: Vec<Definition<'a>>,
    /// The index of each variable's first definition.
    firsts: FxHashMap<&'a str, usize>,
    /// `None` if it is not one of Bison's own.
    pub skeleton: Option<Skeleton>,
    /// Only `%glr-parser` makes Bison read `%dprec`, `%merge` and `%expect-rr`.
    pub has_glr_directive: bool,
}

impl<'a> Definition<'a> {
    fn of(declaration: Declaration<'a>) -> Option<Self> {
        let implied = |name, value| Self {
            declaration,
            name,
            written: declaration.keyword,
            value,
            written_value: None,
        };
        let first_name = || declaration.operands().next().filter(|it| it.kind == Name);
        Some(match declaration.name {
            "%debug" => implied("parse.trace", ""),
            "%locations" => implied("locations", ""),
            "%pure-parser" => implied("api.pure", ""),
            "%error-verbose" => implied("parse.error", "verbose"),
            "%union" => {
                let name = first_name()?;
                Self { written: name, ..implied("api.value.union.name", name.text()) }
            }
            "%define" => {
                let written = first_name()?;
                let written_value = declaration.operands().nth(1);
                let value = match written_value {
                    None => "",
                    Some(word) if word.kind == Name => word.text(),
                    Some(other) if other.text().starts_with(['"', '{']) => inside(other.text()),
                    Some(_) => return None,
                };
                let (name, value) = match (written.text(), value) {
                    ("variant", "" | "true") => ("api.value.type", "variant"),
                    (name, value) => (renamed(name).unwrap_or(name), value),
                };
                Self { declaration, name, written, value, written_value }
            }
            _ => return None,
        })
    }

    pub fn quoting(&self) -> Quoting {
        match self.written_value.map(|it| it.kind) {
            Some(Literal) => Quoting::Quotes,
            Some(Action) => Quoting::Braces,
            _ => Quoting::Bare,
        }
    }

    pub fn is_true(&self) -> bool {
        matches!(self.value, "" | "true")
    }

    pub fn value_range(&self) -> TextRange {
        self.written_value.unwrap_or(self.written).range
    }
}

impl<'a> Setup<'a> {
    pub fn of(outline: &Outline<'a>) -> Self {
        let definitions: Vec<_> =
            outline.declarations.iter().filter_map(|&it| Definition::of(it)).collect();
        let firsts = definitions.iter().enumerate().rev().map(|(index, it)| (it.name, index));
        let has_glr_directive = outline.has("%glr-parser");
        let text_of =
            |name| outline.named(name).next().map(|it| it.string().map_or("", |(_, text)| text));
        let skeleton = match text_of("%skeleton") {
            Some(file) => Skeleton::all().find(|it| it.file() == file),
            None => Skeleton::of_language(
                text_of("%language").unwrap_or("c"),
                has_glr_directive || outline.has("%nondeterministic-parser"),
            ),
        };
        Self { firsts: firsts.collect(), definitions, skeleton, has_glr_directive }
    }

    pub fn get(&self, name: &str) -> Option<&Definition<'a>> {
        self.firsts.get(name).map(|&index| &self.definitions[index])
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name).is_some_and(Definition::is_true)
    }

    /// The value of a variable, unless it is code.
    pub fn word(&self, name: &str) -> Option<&'a str> {
        self.get(name).filter(|it| it.quoting() != Quoting::Braces).map(|it| it.value)
    }
}
