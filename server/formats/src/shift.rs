//! Most keystrokes in a file with host code fall inside an action or a comment. Those change nothing but
//! where things stand, so the last lowering is moved instead of being done again.

use grammar_model::Lowered;
use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::{Parse, TextRange, TextSize};

use crate::unread::not_text;

/// The action, code or comment that has the offset inside it.
fn opaque_token(parse: &Parse, offset: TextSize) -> Option<(SyntaxKind, TextRange)> {
    if !parse.errors().is_empty() {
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
    if !is_inside || not_text(after.text()).is_some() {
        return None;
    }

    let moved =
        |offset| if offset < old.1.end() { offset } else { offset - old.1.end() + new.1.end() };
    let shift =
        |range: &mut TextRange| *range = TextRange::new(moved(range.start()), moved(range.end()));
    Some(Lowered { model: Some(model.moved(shift)), diagnostics: Vec::new() })
}

#[cfg(test)]
mod tests {
    use grammar_syntax::text_range;

    use crate::{FileKind, SourceFile};

    #[test]
    fn a_moved_lowering_equals_a_fresh_one() {
        let text = "%{ a %}\n%left '+' /* b */\n%expect 0\n%%\ne: { c } e '+' e { d } // e\n | /* f */ { g };\n%%\nh i";
        let places = |document: &SourceFile| {
            document.model().map(|it| format!("{:?}", (&it.map, &it.options, it.grammar())))
        };
        let before = SourceFile::new(text, FileKind::of("grammar.y"));
        assert!(places(&before).is_some());
        for (start, deleted, typed) in
            itertools::iproduct!(0..text.len() - 1, 0..2, ["", "xy", "}", "} {", "*/", "\n"])
        {
            let after = before.edited(text_range(start, start + deleted), typed);
            assert_eq!(
                places(&after),
                places(&SourceFile::new(after.text(), FileKind::of("grammar.y"))),
                "{}",
                after.text()
            );
        }
    }
}
