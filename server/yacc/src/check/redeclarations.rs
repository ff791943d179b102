//! A symbol is a token or a nonterminal, and is given each of its properties once.

use std::collections::hash_map::Entry as Slot;

use grammar_analysis::Symbol;
use grammar_model::wording::quoted;
use grammar_syntax::TextRange;
use grammar_syntax::ast::Element;
use rustc_hash::FxHashMap;

use super::{Findings, refusal, warning};
use crate::outline::Entry;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    /// Named in `%token` or `%nterm`.
    Declaration,
    Type,
    Alias,
    Start,
    Destructor,
    Printer,
}

/// Where each property was first given.
#[derive(Default)]
pub(crate) struct Redeclarations(FxHashMap<(Symbol, Property), TextRange>);

impl Redeclarations {
    pub fn has(&self, symbol: Symbol, property: Property) -> bool {
        self.0.contains_key(&(symbol, property))
    }

    /// Returns whether the symbol did not have the property yet.
    pub fn give(
        &mut self,
        findings: &mut Findings,
        written: Element,
        symbol: Symbol,
        property: Property,
    ) -> bool {
        let first = match self.0.entry((symbol, property)) {
            Slot::Occupied(slot) => *slot.get(),
            Slot::Vacant(slot) => {
                slot.insert(written.range);
                return true;
            }
        };
        let name = quoted(written.text());
        let range = written.range;
        let diagnostic = match property {
            Property::Declaration => warning(range, format!("{name} is declared twice")),
            Property::Start => warning(range, format!("{name} is a start symbol already")),
            Property::Alias => warning(
                range,
                format!("{name} is a token of its own, since this one has an alias already"),
            ),
            Property::Type => refusal(range, format!("{name} has a type already")),
            Property::Destructor => refusal(range, format!("{name} has a `%destructor` already")),
            Property::Printer => refusal(range, format!("{name} has a `%printer` already")),
        };
        findings.add(diagnostic.with_related(first, "the first is here"));
        false
    }

    /// Checks one symbol of a declaration.
    pub fn entry(
        &mut self,
        findings: &mut Findings,
        directive: &str,
        entry: &Entry,
        symbol: Symbol,
    ) {
        let property = match directive {
            "%nterm" if symbol.terminal().is_some() => {
                let name = quoted(entry.written.text());
                // A literal there is a wrong operand.
                if entry.written.kind == grammar_syntax::SyntaxKind::Name {
                    findings.refuse(
                        entry.written.range,
                        format!("{name} is a token, so `%nterm` cannot name it"),
                    );
                }
                return;
            }
            "%token" | "%nterm" => Some(Property::Declaration),
            "%start" => Some(Property::Start),
            "%destructor" => Some(Property::Destructor),
            "%printer" => Some(Property::Printer),
            _ => None,
        };
        if let Some(property) = property {
            self.give(findings, entry.written, symbol, property);
        }
        if entry.value_type.is_some() {
            self.give(findings, entry.written, symbol, Property::Type);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn an_alias_shares_the_properties_of_its_token() {
        check_only(
            "",
            "
%token <n> NUM \"number\"
           --- the first is here
%type <n> \"number\"
          ^^^^^^^^ invalid-declaration: has a type already
%token NUM
       ^^^ doubtful-declaration: is declared twice
%%
s: NUM;
",
        );
    }
}
