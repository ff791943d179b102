//! [`Work`] for searches that run one after another on one count. Each gives up at a *deadline*,
//! which is a value of [`Work::used`], and may be taken up again with a later one.

use crate::{Cancel, Limit, Outcome, Work};

impl Work {
    /// A count that only deadlines bound.
    pub(crate) fn without_limit(cancel: &Cancel) -> Self {
        Self::new(Limit { unit: "steps", most: usize::MAX }, cancel)
    }

    /// The deadline that leaves so many more steps.
    pub(crate) fn deadline_in(&self, steps: usize) -> usize {
        self.used().saturating_add(steps)
    }

    /// Whether a search may go on.
    #[inline]
    pub(crate) fn is_before(&self, deadline: usize) -> Outcome<bool> {
        self.check()?;
        Ok(self.used() < deadline)
    }
}
