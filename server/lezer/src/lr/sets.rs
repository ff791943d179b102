//! Interning, so that a set or a list is one number and equal ones are found by comparing that.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use grammar_analysis::Rows;
use grammar_analysis::lr::{SetId, SetPool};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

/// Token sets, with every union and intersection remembered.
#[derive(Debug, Default, Clone)]
pub struct Sets {
    pub pool: SetPool,
    unions: FxHashMap<(SetId, SetId), SetId>,
    intersections: FxHashMap<(SetId, SetId), SetId>,
}

impl Sets {
    #[inline]
    pub fn union(&mut self, left: SetId, right: SetId) -> SetId {
        if left == right || left == SetId::EMPTY || right == SetId::EMPTY {
            // The empty set has the lowest number.
            return left.max(right);
        }
        *self.unions.entry((left, right)).or_insert_with(|| self.pool.union([left, right]))
    }

    #[inline]
    pub fn intersection(&mut self, left: SetId, right: SetId) -> SetId {
        if left == right || left == SetId::EMPTY || right == SetId::EMPTY {
            return left.min(right);
        }
        *self.intersections.entry((left, right)).or_insert_with(|| {
            let both = self.pool[left].intersection(&self.pool[right]);
            self.pool.intern(&both)
        })
    }

    /// The tokens that are shifted or claimed by a reduction, and those that are so more than once.
    #[inline]
    pub fn taken_and_contested(&mut self, shifted: SetId, claims: &[SetId]) -> (SetId, SetId) {
        let mut taken = shifted;
        let mut contested = SetId::EMPTY;
        for &claim in claims {
            let again = self.intersection(taken, claim);
            contested = self.union(contested, again);
            taken = self.union(taken, claim);
        }
        (taken, contested)
    }

    /// The same sets under the same numbers.
    pub fn without_memory(&self) -> Self {
        Self { pool: self.pool.clone(), ..Self::default() }
    }

    pub fn remembered(&self) -> usize {
        self.unions.len() + self.intersections.len()
    }
}

/// A lookahead set in terms of others: a constant, and the inputs that are added to it.
#[derive(Debug, Clone, Default)]
pub struct Formula {
    pub constant: SetId,
    pub inputs: SmallVec<[u32; 4]>,
}

impl Formula {
    /// Sets come and go as bare numbers, the form that they have in a state's key.
    #[inline]
    pub fn value(&self, sets: &mut Sets, inputs: &[u32]) -> u32 {
        let inputs = self.inputs.iter().map(|&input| SetId::new(inputs[input as usize] as usize));
        inputs.fold(self.constant, |all, input| sets.union(all, input)).index() as u32
    }
}

/// Distinct lists, numbered in the order in which they were first seen.
#[derive(Debug)]
pub struct Lists<T> {
    rows: Rows<T>,
    /// Indices into `rows`, hashed by the row, so that no list is stored twice.
    numbers: HashTable<u32>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { rows: Rows::default(), numbers: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Lists<T> {
    /// The list's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, list: &[T]) -> (u32, bool) {
        let hash_of = |list: &[T]| FxBuildHasher.hash_one(list);
        let hash = hash_of(list);
        let rows = &mut self.rows;
        // Comparing item by item is quicker than a call to `memcmp` for lists this short.
        let is_same = |&number: &u32| {
            let known = &rows[number as usize];
            known.len() == list.len() && known.iter().zip(list).all(|(left, right)| left == right)
        };
        if let Some(&known) = self.numbers.find(hash, is_same) {
            return (known, false);
        }
        debug_assert_eq!(self.numbers.len(), rows.len());
        let number = rows.len() as u32;
        rows.push(list.iter().copied());
        self.numbers.insert_unique(hash, number, |&number| hash_of(&rows[number as usize]));
        (number, true)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn cell_count(&self) -> usize {
        self.rows.cells().len()
    }
}

impl<T> Index<u32> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, number: u32) -> &[T] {
        &self.rows[number as usize]
    }
}
