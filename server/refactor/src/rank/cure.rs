//! A checked fix for one warning, its title and its rank.

use grammar_analysis::Nonterminal;
use grammar_model::Edit;

use crate::base::Kind;
use crate::conflicts::Tally;
use crate::propose::Effect;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cure {
    pub edits: Vec<Edit>,
    /// One for each step.
    pub(crate) phrases: Vec<String>,
    pub(crate) effect: Effect,
    /// It rewrites alternatives that precedence applied to, and was not checked against that.
    pub(crate) drops_precedence: bool,
    /// A sentence of the grammar that the parser rejects, before and after; quoted.
    pub(crate) still_rejects: Option<String>,
    /// There was no time yet to search for such a sentence in full.
    pub(crate) is_hurried: bool,
    pub(crate) left: Tally,
    pub(crate) means: Means,
    /// The refactoring that its last step is.
    pub(crate) kind: Option<(Kind, Nonterminal)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Means {
    /// Another kind of table, for the same rules.
    Table,
    /// Precedence by convention, for the same rules.
    Precedence,
    Rewrite,
    /// Precedence that only declares the choice which the parser makes today.
    LastResort,
}

impl Cure {
    pub fn means(&self) -> Means {
        self.means
    }

    /// Whether the parser is known to go on rejecting a sentence because of this conflict.
    pub fn is_lossy(&self) -> bool {
        self.still_rejects.is_some()
    }

    pub fn title(&self) -> String {
        let mut notes = Vec::from_iter(self.effect.in_words().map(str::to_owned));
        if self.drops_precedence {
            notes.push("declared precedence may no longer apply".into());
        }
        if let Some(sentence) = &self.still_rejects {
            notes.push(format!("the parser still rejects {sentence}"));
        } else if self.is_hurried {
            notes.push("not yet checked for rejected sentences".into());
        }
        notes.push(format!("{} left", self.left.in_words()));
        format!("{} ({})", capitalised(&self.phrases.join(", then ")), notes.join("; "))
    }

    /// Lower is better: by the problems that remain, and then by how little it changes.
    pub(crate) fn rank(&self) -> impl Ord + use<> {
        let size: usize = self.edits.iter().map(|edit| edit.text.len()).sum();
        let is_whole_file = self.kind.is_some_and(|(kind, _)| kind == Kind::Ll1);
        (self.is_lossy(), self.left.total(), self.means, self.phrases.len(), is_whole_file, size)
    }
}

pub(crate) fn capitalised(phrase: &str) -> String {
    let mut letters = phrase.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A step that would help, and why it cannot be taken.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Obstacle {
    pub phrase: String,
    pub reason: String,
    pub kind: Option<(Kind, Nonterminal)>,
}

/// All that was found for one warning.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Found {
    /// Best first.
    pub cures: Vec<Cure>,
    pub(crate) obstacles: Vec<Obstacle>,
}
