//! Renames whatever has a name. The edited text is read again: every name must mean what it did,
//! and the generator must find no more errors.

use grammar_analysis::Cancel;
use grammar_seam::{NameKind, Names, SourceFile};
use grammar_syntax::{TextRange, TextSize};

use crate::wording::quoted;
use crate::{Edit, Settings, Severity, diagnostics};

pub fn prepare(names: &Names, offset: TextSize) -> Result<Option<TextRange>, String> {
    match names.mention_at(offset) {
        Some(mention) if names.entities[mention.entity].kind == NameKind::Literal => {
            Err("a literal is the text that it matches, so it has no name to change".into())
        }
        mention => Ok(mention.map(|mention| mention.range)),
    }
}

pub fn rename(
    file: &SourceFile,
    names: &Names,
    offset: TextSize,
    new_name: &str,
) -> Result<Vec<Edit>, String> {
    let own =
        prepare(names, offset)?.and(names.mention_at(offset)).ok_or("there is no name here")?;
    let shown = quoted(new_name.trim());
    let spelling =
        file.format().spell_name(new_name.trim()).ok_or(format!("{shown} is not a valid name"))?;
    let edits: Vec<_> =
        names.mentions_of(own.entity).map(|it| Edit::replace(it.range, &spelling)).collect();

    let after = file.tried(&edits);
    let meanings =
        |names: &Names| names.mentions.iter().map(|mention| mention.entity).collect::<Vec<_>>();
    let is_rival = |(index, other): (usize, &grammar_seam::Entity)| {
        index != own.entity
            && other.name == spelling
            && other.extent.is_some()
            && names.entities[own.entity].extent.is_some()
    };
    if names.entities.iter().enumerate().any(is_rival)
        || super::names(&after).map(meanings) != Some(meanings(names))
    {
        return Err(format!("{shown} is already a name here"));
    }
    let errors = |file| {
        let found =
            diagnostics::check(file, &Settings::default(), &Cancel::default()).unwrap_or_default();
        found.into_iter().filter(|it| it.severity == Severity::Error).collect::<Vec<_>>()
    };
    // The first letter's case decides whether a rule makes a node, and so whether it is inlined.
    let errors_after = errors(&after);
    if errors_after.len() > errors(file).len() {
        let headline = errors_after[0].message.lines().next().unwrap_or_default();
        return Err(format!("with the name {shown}, {headline}"));
    }
    Ok(edits)
}
