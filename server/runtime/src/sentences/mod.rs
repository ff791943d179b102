//! Sentences of a grammar, and the sentence nearest to an input. They follow the rules alone:
//! precedence plays no part, and alternatives with Yacc's `error` are left out.

mod aho_peterson;
mod binary;
mod random;
mod ropes;
mod shortest;
#[cfg(test)]
mod tests;

use grammar_analysis::{Limit, Outcome, Stopped, Terminal};

pub(crate) use aho_peterson::nearest;
pub use random::random;
pub use shortest::shortest;

/// What `generate` may spend.
pub const STEPS: Limit = Limit { unit: "steps to generate sentences", most: 30_000_000 };

#[derive(Debug, Clone, Copy)]
pub struct Wanted {
    pub count: usize,
    /// In tokens.
    pub longest: Option<usize>,
    pub steps: Limit,
}

#[derive(Debug, Default)]
pub struct Sentences {
    pub list: Vec<Vec<Terminal>>,
    /// The language has no other sentence, within the wanted length.
    pub is_complete: bool,
    /// What ended the list early.
    pub limit: Option<Limit>,
}

impl Sentences {
    /// Keeps what `fill` has found when it meets a limit.
    fn collect(fill: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<Self> {
        let mut sentences = Self::default();
        match fill(&mut sentences) {
            Err(Stopped::Limit(limit)) => sentences.limit = Some(limit),
            outcome => outcome?,
        }
        Ok(sentences)
    }
}
