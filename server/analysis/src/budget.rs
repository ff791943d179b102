//! Why a computation ends early: a newer edit cancelled it, or it passed a limit.
//! Limits count work and never time, so results are repeatable.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A flag that long computations poll. Clones share it.
#[derive(Debug, Clone, Default)]
pub struct Cancel {
    own: Arc<AtomicBool>,
    parent: Option<Arc<AtomicBool>>,
}

impl Cancel {
    /// A flag that can be set alone, and that counts as set once this one is.
    pub fn child(&self) -> Self {
        Self { own: Arc::default(), parent: Some(self.own.clone()) }
    }

    pub fn cancel(&self) {
        self.own.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn check(&self) -> Outcome<()> {
        let is_set = |flag: &Arc<AtomicBool>| flag.load(Ordering::Relaxed);
        if is_set(&self.own) || self.parent.as_ref().is_some_and(is_set) {
            Err(Stopped::Cancelled)
        } else {
            Ok(())
        }
    }
}

/// A stated bound. `docs/limits.md` says what the user sees at the main ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limit {
    /// What is counted, in the plural.
    pub unit: &'static str,
    pub most: usize,
}

impl Limit {
    #[inline]
    pub fn check(self, used: usize) -> Outcome<()> {
        if used > self.most { Err(Stopped::Limit(self)) } else { Ok(()) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "more than {} {}", self.most, self.unit)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stopped {
    Cancelled,
    Limit(Limit),
}

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cancelled => f.write_str("cancelled"),
            Self::Limit(limit) => write!(f, "stopped at a limit: {limit}"),
        }
    }
}

impl std::error::Error for Stopped {}

pub type Outcome<T> = Result<T, Stopped>;

/// Counts steps against a limit, and polls for cancellation. Every bounded computation has one.
#[derive(Debug, Clone)]
pub struct Work {
    limit: Limit,
    cancel: Cancel,
    used: usize,
}

impl Work {
    pub fn new(limit: Limit, cancel: &Cancel) -> Self {
        Self { limit, cancel: cancel.clone(), used: 0 }
    }

    /// Counts the steps, and stops the computation if it is cancelled or past the limit.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.add(steps);
        self.check()
    }

    /// Only counts, for an inner loop. The loop around it must call [`Self::check`].
    #[inline]
    pub fn add(&mut self, steps: usize) {
        self.used = self.used.saturating_add(steps);
    }

    #[inline]
    pub fn check(&self) -> Outcome<()> {
        self.cancel.check()?;
        self.limit.check(self.used)
    }

    /// For a search that keeps what it has found when it reaches the limit.
    #[inline]
    pub fn is_spent(&self) -> bool {
        self.used > self.limit.most
    }

    pub fn used(&self) -> usize {
        self.used
    }

    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }
}

/// For a search that may give up: a limit is no result, while cancellation stays an error.
pub fn unless_limited<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(Stopped::Limit(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// A value computed once. A limit is remembered like a value; a cancelled run is not.
#[derive(Debug)]
pub struct Memo<T> {
    value: OnceLock<Result<T, Limit>>,
    computing: Mutex<()>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), computing: Mutex::new(()) }
    }
}

impl<T> Memo<T> {
    pub fn get_or_compute(&self, compute: impl FnOnce() -> Outcome<T>) -> Outcome<&T> {
        let value = match self.value.get() {
            Some(value) => value,
            None => {
                let _turn = self.computing.lock().unwrap_or_else(PoisonError::into_inner);
                match self.value.get() {
                    Some(value) => value,
                    None => {
                        let computed = match compute() {
                            Ok(value) => Ok(value),
                            Err(Stopped::Limit(limit)) => Err(limit),
                            Err(Stopped::Cancelled) => return Err(Stopped::Cancelled),
                        };
                        self.value.get_or_init(|| computed)
                    }
                }
            }
        };
        value.as_ref().map_err(|&limit| Stopped::Limit(limit))
    }

    /// The value if it is ready. Never waits.
    pub fn ready(&self) -> Option<&T> {
        self.value.get()?.as_ref().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_stops_just_past_its_limit_and_when_cancelled() {
        let limit = Limit { unit: "steps", most: 3 };
        let cancel = Cancel::default();
        let mut work = Work::new(limit, &cancel);
        assert_eq!(work.spend(3), Ok(()));
        assert_eq!(work.spend(1), Err(Stopped::Limit(limit)));
        cancel.cancel();
        assert_eq!(work.check(), Err(Stopped::Cancelled));
    }

    #[test]
    fn a_cancelled_run_is_tried_again_and_a_limit_is_not() {
        let memo = Memo::<u8>::default();
        let limit = Stopped::Limit(Limit { unit: "steps", most: 1 });
        assert_eq!(memo.get_or_compute(|| Err(Stopped::Cancelled)), Err(Stopped::Cancelled));
        assert_eq!(memo.get_or_compute(|| Err(limit)), Err(limit));
        assert_eq!(memo.get_or_compute(|| Ok(1)), Err(limit));
    }
}
