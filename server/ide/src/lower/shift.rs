//! Most keystrokes in a Yacc file fall inside an action or a comment. Those change nothing but
//! where things stand, so the last lowering is moved instead of being done again.

use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::{Parse, Reading, TextRange, TextSize};

use super::Lowered;
use crate::Model;

/// The action, code or comment that has the offset inside it.
fn opaque_token(parse: &Parse, offset: TextSize) -> Option<(SyntaxKind, TextRange)> {
    if parse.reading() != Reading::Yacc || !parse.errors().is_empty() {
        return None;
    }
    // Braces in a directive can hold an option's value.
    let item = parse
        .root()
        .children()
        .find(|it| offset < it.range.end())
        .filter(|it| it.kind != Directive)?;
    let token = item.tokens().find(|it| offset < it.range.end())?;
    (token.range.start() < offset && matches!(token.kind, Action | Code | Comment))
        .then_some((token.kind, token.range))
}

/// The lowering of `after`, if replacing `edited` changed only the inside of one such token.
pub(crate) fn shifted(
    lowered: &Lowered,
    before: &Parse,
    after: &Parse,
    edited: TextRange,
) -> Option<Lowered> {
    let model = lowered.model.as_ref().filter(|_| lowered.diagnostics.is_empty())?;
    let (old, new) = (opaque_token(before, edited.start())?, opaque_token(after, edited.start())?);
    let outside =
        |parse: &Parse, token: TextRange| (token.start(), TextSize::of(parse.text()) - token.end());
    let is_inside = old.0 == new.0
        && old.1.contains_range(edited)
        && outside(before, old.1) == outside(after, new.1);
    if !is_inside || super::not_text(after.text()).is_some() {
        return None;
    }

    let moved =
        |offset| if offset < old.1.end() { offset } else { offset - old.1.end() + new.1.end() };
    let shift =
        |range: &mut TextRange| *range = TextRange::new(moved(range.start()), moved(range.end()));
    let (mut map, mut options) = (model.map.clone(), model.options.clone());
    map.rules.iter_mut().flat_map(|it| [&mut it.name, &mut it.range]).for_each(shift);
    map.occurrences.iter_mut().map(|it| &mut it.range).for_each(shift);
    map.productions
        .iter_mut()
        .flat_map(|it| [&mut it.range, &mut it.focus, &mut it.marker])
        .for_each(shift);
    map.bodies.cells_mut().iter_mut().chain(&mut map.definitions).for_each(shift);
    options.expectations.iter_mut().map(|it| &mut it.range).for_each(shift);
    options.precedences.iter_mut().map(|it| &mut it.1).for_each(shift);
    Some(Lowered {
        model: Some(Model { derived: model.derived.clone(), map, options }),
        diagnostics: Vec::new(),
    })
}

#[cfg(test)]
mod tests {
    use grammar_syntax::{FileKind, text_range};

    use crate::Document;

    #[test]
    fn a_moved_lowering_equals_a_fresh_one() {
        let text = "%{ a %}\n%left '+' /* b */\n%expect 0\n%%\ne: { c } e '+' e { d } // e\n | /* f */ { g };\n%%\nh i";
        let places = |document: &Document| {
            document.model().map(|it| format!("{:?}", (&it.map, &it.options, it.grammar())))
        };
        let before = Document::new(text, FileKind::Yacc);
        assert!(places(&before).is_some());
        for (start, deleted, typed) in
            itertools::iproduct!(0..text.len() - 1, 0..2, ["", "xy", "}", "} {", "*/", "\n"])
        {
            let after = before.edited(text_range(start, start + deleted), typed);
            assert_eq!(
                places(&after),
                places(&Document::new(after.text(), FileKind::Yacc)),
                "{}",
                after.text()
            );
        }
    }
}
