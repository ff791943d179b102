//! Strings of tokens that share their parts, so that a long chain of rules stays linear.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use grammar_analysis::Terminal;
use smallvec::{SmallVec, smallvec};

use super::binary::EMPTY;

/// Rope 0 is empty, and the ropes after it are the terminals with the same numbers.
pub(super) struct Ropes {
    /// Each rope's length and halves.
    parts: RefCell<Vec<(u64, [u32; 2])>>,
    /// Steps taken since the caller last collected them.
    pub steps: Cell<usize>,
}

impl Ropes {
    pub fn new(leaf_count: usize) -> Self {
        let leaves = (0..leaf_count).map(|it| (u64::from(it != EMPTY), [0, 0]));
        Self { parts: RefCell::new(leaves.collect()), steps: Cell::new(0) }
    }

    pub fn length(&self, rope: u32) -> u64 {
        self.parts.borrow()[rope as usize].0
    }

    pub fn join(&self, left: u32, right: u32) -> u32 {
        if left == 0 || right == 0 {
            return left + right;
        }
        let length = self.length(left) + self.length(right);
        let mut parts = self.parts.borrow_mut();
        parts.push((length, [left, right]));
        parts.len() as u32 - 1
    }

    /// Dictionary order, for ropes of one length.
    pub fn compare(&self, first: u32, second: u32) -> Ordering {
        let parts = self.parts.borrow();
        let mut stacks: [SmallVec<[u32; 16]>; 2] = [smallvec![first], smallvec![second]];
        while let (Some(&a), Some(&b)) = (stacks[0].last(), stacks[1].last()) {
            self.steps.set(self.steps.get() + 1);
            let tops = [parts[a as usize], parts[b as usize]];
            if a == b {
                stacks.iter_mut().for_each(|it| _ = it.pop());
            } else if tops[0].0 == 1 && tops[1].0 == 1 {
                return a.cmp(&b);
            } else {
                let longer = usize::from(tops[1].0 > tops[0].0);
                stacks[longer].pop();
                stacks[longer].extend(tops[longer].1.into_iter().rev());
            }
        }
        Ordering::Equal
    }

    pub fn tokens(&self, rope: u32) -> Vec<Terminal> {
        let (parts, mut tokens, mut pending) = (self.parts.borrow(), Vec::new(), vec![rope]);
        while let Some(rope) = pending.pop() {
            match parts[rope as usize] {
                (0, _) => {}
                (1, _) => tokens.push(Terminal::new(rope as usize)),
                (_, [left, right]) => pending.extend([right, left]),
            }
        }
        tokens
    }
}
