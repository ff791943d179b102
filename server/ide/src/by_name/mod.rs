//! The editor's features for a format that lists its own names, because a template stands for many
//! symbols and a parameter or a marker for none.

pub mod hover;
pub mod navigation;
pub mod rename;
pub mod words;

use grammar_seam::{Names, SourceFile};

pub fn names(file: &SourceFile) -> Option<&Names> {
    file.format().own_names()?.names(file)
}
