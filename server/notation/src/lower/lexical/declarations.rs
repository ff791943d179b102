//! What a file itself says about its lexical rules: `%lexical`, `%skip NAME`, a marker line, and
//! the patterns that lexical rules may name.

use std::borrow::Cow;

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange, TextSize, name_value};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// The lines that open the lexical part of a W3C specification, and of a grammar for REx.
const MARKERS: [&str; 2] = ["@terminals", "<?TOKENS?>"];

#[derive(Default)]
pub(super) struct Declarations<'a> {
    /// The operands of `%lexical`.
    pub named: Vec<Element<'a>>,
    /// `%lexical none`
    pub has_none: bool,
    /// The names in `%skip`.
    pub skipped: Vec<Element<'a>>,
    /// Where the first marker stands.
    pub marker: Option<TextSize>,
    /// For each `%fragment`, and each `%token` with a pattern, how another pattern says it.
    pub patterns: FxHashMap<Cow<'a, str>, String>,
    /// Those of them that are tokens.
    pub tokens: FxHashSet<Cow<'a, str>>,
    /// Each `/pattern/`.
    pub pattern_places: Vec<TextRange>,
}

impl<'a> Declarations<'a> {
    pub fn read(parse: &'a Parse) -> Self {
        let mut this = Self::default();
        for item in parse.root().children() {
            match item.kind {
                Divider if MARKERS.contains(&item.text()) => {
                    this.marker.get_or_insert(item.range.start());
                }
                Directive if !parse.has_error_in(item.range) => this.directive(item),
                _ => {}
            }
        }
        this
    }

    fn directive(&mut self, directive: Element<'a>) {
        let Some(keyword) = directive.first(Keyword).map(|it| name_value(it.text())) else {
            return;
        };
        self.pattern_places.extend(directive.all(Pattern).map(|pattern| pattern.range));
        match &*keyword {
            "%lexical" if says_none(directive.all(Name)) => self.has_none = true,
            "%lexical" => self.named.extend(directive.all(Name)),
            "%skip" => self.skipped.extend(directive.all(Name)),
            "%token" | "%fragment" => {
                for (name, pattern) in directive.parts().tuple_windows() {
                    if (name.kind, pattern.kind) == (Name, Pattern) {
                        let name = name_value(name.text());
                        let written = pattern.text();
                        let reference = match &*keyword {
                            "%fragment" => format!("{{{name}}}"),
                            _ => format!("({})", &written[1..written.len() - 1]),
                        };
                        if keyword == "%token" {
                            self.tokens.insert(name.clone());
                        }
                        self.patterns.entry(name).or_insert(reference);
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether the file says which rules are lexical, so that nothing is inferred.
    pub fn settles_split(&self) -> bool {
        self.has_none || self.marker.is_some() || !self.named.is_empty()
    }
}

pub(in super::super) fn says_none<'a>(operands: impl Iterator<Item = Element<'a>>) -> bool {
    operands.map(Element::text).eq(["none"])
}
