//! A `%destructor` or `%printer` for a type is given once, and should apply to some symbol. Bison
//! takes a symbol's own first, then that of its type, then that for `<*>` or `<>`.

use grammar_model::wording::quoted;
use grammar_syntax::SyntaxKind::Tag;
use rustc_hash::{FxHashMap, FxHashSet};

use super::redeclarations::Property;
use super::{Corrections, Findings, refusal, warning};
use crate::outline::{Outline, inside};
use crate::parse::is_type;
use grammar_seam::nearest;

/// How many unknown types are compared with all known ones.
const MOST_GUESSES: usize = 20;

/// A symbol that could have a destructor or a printer.
#[derive(Clone, Copy)]
pub(crate) struct Bearer<'a> {
    pub type_name: Option<&'a str>,
    pub has_own: bool,
    /// `<*>` and `<>` do not apply to Bison's own symbols.
    pub takes_default: bool,
}

pub(crate) fn check<'a>(
    findings: &mut Findings,
    outline: &Outline,
    is_java: bool,
    bearers: impl Fn(Property) -> Vec<Bearer<'a>>,
) {
    for (name, property) in [("%destructor", Property::Destructor), ("%printer", Property::Printer)]
    {
        let Some(first) = outline.named(name).next() else { continue };
        let mut tags = FxHashMap::default();
        for tag in outline.named(name).flat_map(|it| it.node.all(Tag)) {
            let first = *tags.entry(inside(tag.text())).or_insert(tag);
            if first.range != tag.range {
                let message = format!("{} has a `{name}` already", quoted(tag.text()));
                findings.add(
                    refusal(tag.range, message).with_related(first.range, "the first is here"),
                );
            }
        }
        let bearers = bearers(property);
        let types: FxHashSet<_> = bearers.iter().filter_map(|it| it.type_name).collect();
        // The inside of the tag that a symbol without one of its own falls under.
        let applying = |bearer: &Bearer<'a>| match bearer.type_name {
            Some(own) if tags.contains_key(own) => Some(own),
            Some(_) => bearer.takes_default.then_some("*"),
            None => bearer.takes_default.then_some(""),
        };
        let applied: FxHashSet<_> =
            bearers.iter().filter(|it| !it.has_own).filter_map(applying).collect();
        let idle = tags.iter().filter(|&(type_name, _)| !applied.contains(type_name));
        for (index, (&type_name, tag)) in idle.enumerate() {
            let written = quoted(tag.text());
            if !is_type(tag.text()) || types.contains(type_name) {
                findings
                    .warn(tag.range, format!("no symbol is left for the `{name}` of {written}"));
                continue;
            }
            let mut diagnostic = warning(tag.range, format!("no symbol has the type {written}"));
            if index < MOST_GUESSES
                && let Some(meant) = nearest(type_name, types.iter().copied())
            {
                diagnostic = diagnostic.or_write(&format!("<{meant}>"));
            }
            findings.add(diagnostic);
        }
        let applies =
            bearers.iter().any(|it| it.has_own) || tags.keys().any(|it| applied.contains(it));
        if is_java && property == Property::Destructor && applies {
            findings.refuse(first.keyword.range, "a parser in Java takes no `%destructor`");
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn the_most_specific_one_applies() {
        check_only(
            "",
            "
%token <text> ID
%printer { } <txet> <text> <*> <>
             ^^^^^^ doubtful-declaration: no symbol has the type
                           ^^^ doubtful-declaration: no symbol is left
%%
s: ID;
",
        );
    }
}
