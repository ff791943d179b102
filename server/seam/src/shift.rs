//! Most keystrokes in a file with host code fall inside an action or a comment. Those change
//! nothing but where things stand and what is wrong with that one piece of code. So the last
//! lowering is moved instead of being done again, and only that code is checked.

use grammar_model::{Diagnostic, Lowered, line_ending};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Parse, TextRange, TextSize};

use crate::unread::not_text;
use crate::{Opaque, SourceFile};

/// A list of this many diagnostics may have been cut, and what was left out is not known.
pub const MOST_SHIFTED: usize = 500;

/// The action, code or comment that has the offset inside it or at its end.
fn opaque_token(parse: &Parse, offset: TextSize) -> Option<Opaque<'_>> {
    if !parse.errors().is_empty() {
        return None;
    }
    let item = parse.root().children().find(|it| offset <= it.range.end())?;
    let token = item.tokens().find(|it| offset <= it.range.end())?;
    (token.range.start() < offset && matches!(token.kind, Action | Code | Comment))
        .then_some(Opaque { token, item })
}

/// An order that does not depend on how the diagnostics were found. Errors come first.
pub fn sort_diagnostics(diagnostics: &mut [Diagnostic]) {
    let place = |it: &Diagnostic| (it.severity, it.range.start(), it.range.end());
    diagnostics.sort_by(|a, b| place(a).cmp(&place(b)).then_with(|| a.message.cmp(&b.message)));
}

/// The lowering of `after`, if replacing `edited` changed only the inside of one such token.
pub(crate) fn shifted(
    lowered: &Lowered,
    before: &SourceFile,
    after: &SourceFile,
    edited: TextRange,
) -> Option<Lowered> {
    let (old_code, new_code) = before.format().host_code().zip(after.format().host_code())?;
    let model = lowered.model.as_ref()?;
    if lowered.diagnostics.len() >= MOST_SHIFTED {
        return None;
    }
    let old = opaque_token(before.parse(), edited.start())?;
    let new = opaque_token(after.parse(), edited.start())?;
    let old_range = old.token.range;
    let new_range = new.token.range;
    // How much text stands before the token and after it. The edit must not have moved its ends.
    let outside = |file: &SourceFile, token: TextRange| {
        (token.start(), TextSize::of(file.text()) - token.end())
    };
    let is_inside = old.token.kind == new.token.kind
        && old_range.contains_range(edited)
        && outside(before, old_range) == outside(after, new_range)
        // Fixes hold line ends.
&& line_ending(before.text()) == line_ending(after.text());
    if !is_inside || not_text(after.text()).is_some() {
        return None;
    }

    let moved = |offset| {
        if offset < old_range.end() { offset } else { offset - old_range.end() + new_range.end() }
    };
    let shift =
        |range: &mut TextRange| *range = TextRange::new(moved(range.start()), moved(range.end()));
    // What was said of the old token gives way to what is said of the new one. The rest moves.
    let stale = old_code.diagnostics(before.parse(), model, old)?;
    let model = model.moved(shift);
    let mut diagnostics = new_code.diagnostics(after.parse(), &model, new)?;
    for mut kept in lowered.diagnostics.iter().filter(|it| !stale.contains(it)).cloned() {
        let related = kept.related.iter_mut().map(|it| &mut it.range);
        let edits = kept.fixes.iter_mut().flat_map(|it| &mut it.edits).map(|it| &mut it.range);
        related.chain(edits).chain([&mut kept.range]).for_each(shift);
        diagnostics.push(kept);
    }
    sort_diagnostics(&mut diagnostics);
    (diagnostics.len() < MOST_SHIFTED).then_some(Lowered { model: Some(model), diagnostics })
}
