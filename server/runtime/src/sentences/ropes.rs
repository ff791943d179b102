//! Strings of tokens that share their parts, so that a long chain of rules stays linear.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use grammar_analysis::Terminal;
use smallvec::{SmallVec, smallvec};

use super::binary::EMPTY;

const EMPTY_ROPE: u32 = EMPTY as u32;

#[derive(Clone, Copy)]
struct Rope {
    length: u64,
    /// Neither is empty. A rope of less than two tokens has none.
    halves: [u32; 2],
}

/// The first ropes are the leaves with the same numbers: the empty one, and then the terminals.
///
/// A heap compares ropes through shared references while more are made, hence the cells.
pub(super) struct Ropes {
    ropes: RefCell<Vec<Rope>>,
    /// Steps taken since the caller last collected them.
    pub steps: Cell<usize>,
}

impl Ropes {
    pub fn new(leaf_count: usize) -> Self {
        let leaf = |node| Rope { length: u64::from(node != EMPTY), halves: [EMPTY_ROPE; 2] };
        Self { ropes: RefCell::new((0..leaf_count).map(leaf).collect()), steps: Cell::new(0) }
    }

    pub fn length(&self, rope: u32) -> u64 {
        self.ropes.borrow()[rope as usize].length
    }

    pub fn join(&self, left: u32, right: u32) -> u32 {
        if left == EMPTY_ROPE {
            return right;
        }
        if right == EMPTY_ROPE {
            return left;
        }
        let length = self.length(left) + self.length(right);
        let mut ropes = self.ropes.borrow_mut();
        ropes.push(Rope { length, halves: [left, right] });
        ropes.len() as u32 - 1
    }

    /// Dictionary order, for ropes of one length.
    pub fn compare(&self, first: u32, second: u32) -> Ordering {
        let ropes = self.ropes.borrow();
        // What is left of each, with its next piece on top. A piece that both share is skipped
        // whole. Otherwise the longer piece is opened, until two tokens differ.
        let mut stacks: [SmallVec<[u32; 16]>; 2] = [smallvec![first], smallvec![second]];
        while let (Some(&a), Some(&b)) = (stacks[0].last(), stacks[1].last()) {
            self.steps.set(self.steps.get() + 1);
            let tops = [ropes[a as usize], ropes[b as usize]];
            if a == b {
                stacks.iter_mut().for_each(|it| _ = it.pop());
            } else if tops[0].length == 1 && tops[1].length == 1 {
                return a.cmp(&b);
            } else {
                let longer = usize::from(tops[1].length > tops[0].length);
                stacks[longer].pop();
                stacks[longer].extend(tops[longer].halves.into_iter().rev());
            }
        }
        Ordering::Equal
    }

    pub fn tokens(&self, rope: u32) -> Vec<Terminal> {
        let ropes = self.ropes.borrow();
        let mut tokens = Vec::new();
        let mut pending = vec![rope];
        while let Some(rope) = pending.pop() {
            match ropes[rope as usize] {
                Rope { length: 0, .. } => {}
                Rope { length: 1, .. } => tokens.push(Terminal::new(rope as usize)),
                Rope { halves: [left, right], .. } => pending.extend([right, left]),
            }
        }
        tokens
    }
}
