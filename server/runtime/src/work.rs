use grammar_analysis::{Cancel, Limit, Outcome};

/// Counts steps against a limit, and polls for cancellation.
pub(crate) struct Work<'a> {
    limit: Limit,
    pub cancel: &'a Cancel,
    pub used: usize,
}

impl<'a> Work<'a> {
    pub fn new(limit: Limit, cancel: &'a Cancel) -> Self {
        Self { limit, cancel, used: 0 }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.used = self.used.saturating_add(steps);
        self.cancel.check()?;
        self.limit.check(self.used)
    }
}

/// For a search that may give up: a limit is no result, while cancellation stays an error.
pub(crate) fn unless_limited<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(grammar_analysis::Stopped::Limit(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}
