//! The top level of a Yacc file, sorted by kind in one walk, and the entries of a declaration.

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange};

use super::keywords::{self, Spelling};
use super::parse::is_type;
use grammar_seam::directives::associativity;

/// How many unknown keywords are compared with all known ones.
const MOST_GUESSES: usize = 20;

pub(super) struct Outline<'a> {
    pub declarations: Vec<Declaration<'a>>,
    /// Those that have a name.
    pub rules: Vec<NamedRule<'a>>,
    /// Each `%{ %}`, the epilogue, and each `;` that ends nothing.
    pub others: Vec<Element<'a>>,
    /// Each `%%`.
    pub marks: Vec<TextRange>,
}

#[derive(Clone, Copy)]
pub(super) struct NamedRule<'a> {
    pub node: Element<'a>,
    pub name: Element<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Declaration<'a> {
    pub node: Element<'a>,
    pub keyword: Element<'a>,
    /// The keyword as Bison writes it. Empty if Bison has none for it.
    pub name: &'static str,
    pub spelling: Spelling,
}

/// A symbol in a declaration, with what is said of it there.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub written: Element<'a>,
    /// Without its angle brackets.
    pub value_type: Option<&'a str>,
    pub number: Option<Element<'a>>,
    pub alias: Option<Element<'a>>,
}

impl<'a> Outline<'a> {
    pub fn of(parse: &'a Parse) -> Self {
        let mut outline = Self {
            declarations: Vec::new(),
            rules: Vec::new(),
            others: Vec::new(),
            marks: Vec::new(),
        };
        let mut guesses = 0;
        for node in parse.root().children() {
            match node.kind {
                Rule => outline.rules.extend(node.first(Name).map(|name| NamedRule { node, name })),
                Directive if let Some(keyword) = node.first(Keyword) => {
                    let mut meaning = keywords::meaning(keyword.text());
                    if meaning.spelling == Spelling::Unknown && guesses < MOST_GUESSES {
                        guesses += 1;
                        meaning = keywords::likely_meaning(keyword.text());
                    }
                    let keywords::Meaning { name, spelling } = meaning;
                    outline.declarations.push(Declaration { node, keyword, name, spelling });
                }
                Code | Terminator => outline.others.push(node),
                SectionMark => outline.marks.push(node.range),
                _ => {}
            }
        }
        outline
    }

    pub fn named(&self, name: &'static str) -> impl Iterator<Item = Declaration<'a>> + Clone {
        self.declarations.iter().copied().filter(move |it| it.name == name)
    }

    pub fn has(&self, name: &'static str) -> bool {
        self.named(name).next().is_some()
    }

    pub fn is_among_rules(&self, range: TextRange) -> bool {
        self.marks.iter().filter(|mark| mark.end() <= range.start()).count() == 1
    }
}

impl<'a> Declaration<'a> {
    pub fn declares_tokens(&self) -> bool {
        self.name == "%token" || associativity(self.name).is_some()
    }

    pub fn lists_symbols(&self) -> bool {
        self.declares_tokens()
            || matches!(self.name, "%type" | "%nterm" | "%start" | "%destructor" | "%printer")
    }

    /// All between the keyword and any `;`.
    pub fn operands(&self) -> impl Iterator<Item = Element<'a>> + Clone + use<'a> {
        self.node.parts().skip(1).filter(|it| it.kind != Terminator)
    }

    /// The first operand in double quotes, and its content.
    pub fn string(&self) -> Option<(Element<'a>, &'a str)> {
        let string = self.operands().find(|it| it.kind == Literal && it.text().starts_with('"'))?;
        Some((string, inside(string.text())))
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        let takes_aliases = matches!(self.name, "%token" | "%nterm");
        let gives_types = !matches!(self.name, "%destructor" | "%printer" | "%start");
        let mut parts = self.operands().peekable();
        // A `<type>` holds for all symbols up to the next one.
        let mut value_type = None;
        std::iter::from_fn(move || {
            loop {
                let part = parts.next()?;
                match part.kind {
                    Tag if gives_types && is_type(part.text()) => {
                        value_type = Some(inside(part.text()))
                    }
                    Name | Literal => {
                        let number = parts.next_if(|it| it.kind == Number);
                        let alias =
                            parts.next_if(|&it| takes_aliases && is_string(it) && !is_string(part));
                        return Some(Entry { written: part, value_type, number, alias });
                    }
                    _ => {}
                }
            }
        })
    }
}

pub(super) fn is_string(part: Element) -> bool {
    part.kind == Literal && !part.text().starts_with('\'')
}

/// A tag, a string or a block without its first and last character.
pub(super) fn inside(token: &str) -> &str {
    token.get(1..token.len().saturating_sub(1)).unwrap_or_default()
}
