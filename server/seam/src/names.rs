//! The names in a file, for a format where they are not simply the grammar's symbols: a template
//! stands for many symbols, and a parameter or a marker for none.

use grammar_syntax::{TextRange, TextSize};
use smol_str::SmolStr;

use crate::SourceFile;

pub trait OwnNames {
    fn names<'a>(&'a self, file: &SourceFile) -> Option<&'a Names>;

    /// The text that a suggestion replaces, and the suggestions.
    fn suggestions(&self, file: &SourceFile, offset: TextSize) -> (TextRange, Vec<Suggestion>);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum NameKind {
    Rule,
    Token,
    /// A quoted token.
    Literal,
    Parameter,
    /// A precedence, an ambiguity marker, a dialect or a prop.
    Label,
}

/// Something that has a name.
#[derive(Debug, Clone)]
pub struct Entity {
    pub name: SmolStr,
    pub kind: NameKind,
    /// What it is, in a few words.
    pub detail: String,
    /// Where its name is defined.
    pub definition: Option<TextRange>,
    /// Its whole declaration, if it belongs in the outline.
    pub extent: Option<TextRange>,
}

#[derive(Debug, Clone, Copy)]
pub struct Mention {
    pub range: TextRange,
    /// An index into the entities.
    pub entity: usize,
}

#[derive(Debug, Default)]
pub struct Names {
    pub entities: Vec<Entity>,
    /// In file order, definitions included.
    pub mentions: Vec<Mention>,
}

impl Names {
    /// The name under the cursor, or else the one that ends at it.
    pub fn mention_at(&self, offset: TextSize) -> Option<Mention> {
        let after = self.mentions.partition_point(|mention| mention.range.start() <= offset);
        self.mentions[..after].last().copied().filter(|mention| offset <= mention.range.end())
    }

    pub fn mentions_of(&self, entity: usize) -> impl Iterator<Item = Mention> + '_ {
        self.mentions.iter().copied().filter(move |mention| mention.entity == entity)
    }

    pub fn is_definition(&self, mention: Mention) -> bool {
        self.entities[mention.entity].definition == Some(mention.range)
    }
}

/// What may be typed at some place.
#[derive(Debug, Clone)]
pub struct Suggestion {
    pub text: SmolStr,
    /// `None` for a keyword.
    pub kind: Option<NameKind>,
    pub detail: String,
}
