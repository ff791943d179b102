//! Shares of a count, for the guesses that go by majorities.

use std::cmp::Ordering;

/// `part` out of `whole`. Shares are compared by cross-multiplying, so nothing is rounded. None out
/// of none equals every share: it is at least any, and more than none.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Share {
    part: u64,
    whole: u64,
}

pub(crate) const HALF: Share = share(1, 2);

pub(crate) const fn share(part: usize, whole: usize) -> Share {
    Share { part: part as u64, whole: whole as u64 }
}

impl Share {
    fn compare(self, other: Self) -> Ordering {
        (self.part * other.whole).cmp(&(other.part * self.whole))
    }

    pub fn is_at_least(self, threshold: Self) -> bool {
        self.compare(threshold).is_ge()
    }

    pub fn is_over(self, threshold: Self) -> bool {
        self.compare(threshold).is_gt()
    }
}
