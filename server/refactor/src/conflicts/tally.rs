//! How many conflicts are left, for titles and for ranking.

use grammar_analysis::{Method, Outcome, unless_limited};
use itertools::Itertools;

use crate::base::Context;

/// How many conflicts a file has for each parser that it is checked for.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Tally(pub Vec<(Method, usize)>);

impl Tally {
    /// A method whose table is past a limit is left out.
    pub fn new(context: Context) -> Outcome<Self> {
        let mut counts = Vec::new();
        for method in context.methods() {
            if let Some(count) = unless_limited(context.conflict_count(method))? {
                counts.push((method, count));
            }
        }
        Ok(Self(counts))
    }

    pub fn total(&self) -> usize {
        self.0.iter().map(|&(_, count)| count).sum()
    }

    pub fn bottom_up(&self) -> usize {
        self.0.iter().filter(|(method, _)| method.lr().is_some()).map(|&(_, count)| count).sum()
    }

    /// `2 conflicts`. Among several parsers, the only one that has any is named.
    pub fn in_words(&self) -> String {
        let troubled = self.0.iter().filter(|&&(_, count)| count > 0).exactly_one().ok();
        let parser = match troubled {
            Some((method, _)) if self.0.len() > 1 => format!("{} ", method.title()),
            _ => String::new(),
        };
        format!("{} {parser}conflict{}", self.total(), if self.total() == 1 { "" } else { "s" })
    }
}
