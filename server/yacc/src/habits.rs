//! The few facts about all the actions of a file on which other checks depend.

use grammar_model::{Typing, Values};
use grammar_syntax::Parse;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;

use super::keywords::meaning;
use super::references::{Reference, Target, references};

/// Whether `$$` and `@$` mean something in the code of this directive.
pub(super) fn has_own_value(directive: &str) -> bool {
    matches!(directive, "%destructor" | "%printer" | "%initial-action")
}

/// In the order in which Bison meets them: those in declarations come first.
fn all_references(parse: &Parse) -> impl Iterator<Item = Reference<'_>> {
    let root = parse.root();
    let handlers = root.all(Directive).filter(|directive| {
        directive.first(Keyword).is_some_and(|it| has_own_value(meaning(it.text()).name))
    });
    let in_handlers = handlers.flat_map(|it| it.all(Action)).flat_map(|it| references(it.text()));
    let actions = root.all(Rule).flat_map(|it| it.all(Alternative)).flat_map(|it| it.all(Action));
    let counts = |it: &Reference| it.target == Target::Own && (it.is_location || it.tag.is_some());
    in_handlers.filter(counts).chain(actions.flat_map(|it| references(it.text())))
}

/// Whether some mid-rule action has a `<type>` before it.
pub(super) fn has_typed_action(parse: &Parse) -> bool {
    let mut alternatives = parse.root().all(Rule).flat_map(|it| it.all(Alternative));
    let has_one = |alternative: Element| {
        let from_tag = alternative.children().skip_while(|it| it.kind != Tag);
        from_tag.filter(|it| matches!(it.kind, Name | Literal | Action)).count() > 1
    };
    parse.text().contains('<') && alternatives.any(has_one)
}

/// For a file that declares no type.
pub(super) fn typing(parse: &Parse) -> Typing {
    let may_have_tags = memchr::memmem::find(parse.text().as_bytes(), b"$<").is_some();
    if !may_have_tags {
        return Typing::Untyped;
    }
    let first = all_references(parse).find(|it| !it.is_location);
    if first.is_some_and(|it| it.tag.is_some()) { Typing::Tagged } else { Typing::Untyped }
}

pub(super) fn reads_locations(parse: &Parse) -> bool {
    parse.text().contains('@') && all_references(parse).any(|it| it.is_location)
}

pub(super) fn reads_symbols(parse: &Parse) -> bool {
    all_references(parse).any(|it| !it.is_location && it.target != Target::Own)
}

/// Whether what `values` took from the code of one version of a file holds for this one.
pub(super) fn still_hold(values: &Values, parse: &Parse) -> bool {
    (values.typing == Typing::Declared || values.typing == typing(parse))
        && values.reads_locations.is_none_or(|known| known == reads_locations(parse))
        && values.reads_symbols.is_none_or(|known| known == reads_symbols(parse))
}
