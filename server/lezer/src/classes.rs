//! A partition of states. The parser's automaton and the tokens' are minimized by refining one.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub struct Classes {
    /// By state. Classes are numbered in the order of their first states.
    pub of: Vec<u32>,
    pub count: usize,
}

impl Classes {
    /// States with equal keys share a class.
    pub fn by<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let mut distinct = IndexSet::<K, FxBuildHasher>::default();
        let of = keys.map(|key| distinct.insert_full(key).0 as u32).collect();
        Self { of, count: distinct.len() }
    }
}
