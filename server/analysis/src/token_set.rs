//! Sets of terminals.

use crate::Terminal;

/// The members among the terminals `64 * index` to `64 * index + 63`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    pub index: u32,
    pub bits: u64,
}

/// A bit set of terminals that stores only its non-zero words, so that its size follows its
/// content and not the size of the grammar.
///
/// ```text
/// {1, 3, 130}  =  [ index 0, bits …1010 ] [ index 2, bits …0100 ]
/// ```
///
/// The indices ascend and no block is zero, so equal sets are equal as lists.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct TokenSet {
    pub(crate) blocks: Vec<Block>,
}

fn locate(terminal: Terminal) -> (u32, u64) {
    ((terminal.index() / 64) as u32, 1 << (terminal.index() % 64))
}

impl TokenSet {
    pub const fn new() -> Self {
        Self { blocks: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn len(&self) -> usize {
        self.blocks.iter().map(|block| block.bits.count_ones() as usize).sum()
    }

    #[inline]
    fn find(&self, index: u32) -> Result<usize, usize> {
        self.blocks.binary_search_by_key(&index, |block| block.index)
    }

    #[inline]
    fn word(&self, index: u32) -> u64 {
        self.find(index).map_or(0, |at| self.blocks[at].bits)
    }

    #[inline]
    fn add_block(&mut self, block: Block) {
        match self.blocks.last_mut() {
            _ if block.bits == 0 => {}
            Some(last) if last.index == block.index => last.bits |= block.bits,
            Some(last) if last.index > block.index => match self.find(block.index) {
                Ok(at) => self.blocks[at].bits |= block.bits,
                Err(at) => self.blocks.insert(at, block),
            },
            _ => self.blocks.push(block),
        }
    }

    #[inline]
    pub fn contains(&self, terminal: Terminal) -> bool {
        let (index, bit) = locate(terminal);
        self.word(index) & bit != 0
    }

    #[inline]
    pub fn insert(&mut self, terminal: Terminal) {
        let (index, bits) = locate(terminal);
        self.add_block(Block { index, bits });
    }

    pub fn remove(&mut self, terminal: Terminal) {
        let (index, bit) = locate(terminal);
        if let Ok(at) = self.find(index) {
            self.blocks[at].bits &= !bit;
            if self.blocks[at].bits == 0 {
                self.blocks.remove(at);
            }
        }
    }

    pub fn union_with(&mut self, other: &Self) {
        for &block in &other.blocks {
            self.add_block(block);
        }
    }

    pub fn intersects(&self, other: &Self) -> bool {
        let (small, large) = self.by_size(other);
        small.blocks.iter().any(|block| block.bits & large.word(block.index) != 0)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let (small, large) = self.by_size(other);
        small.masked(|index| large.word(index))
    }

    pub(crate) fn intersect_with(&mut self, other: &Self) {
        self.blocks.retain_mut(|block| {
            block.bits &= other.word(block.index);
            block.bits != 0
        });
    }

    pub(crate) fn is_well_formed(&self) -> bool {
        self.blocks.is_sorted_by(|a, b| a.index < b.index)
            && self.blocks.iter().all(|block| block.bits != 0)
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.masked(|index| !other.word(index))
    }

    fn by_size<'a>(&'a self, other: &'a Self) -> (&'a Self, &'a Self) {
        if self.blocks.len() <= other.blocks.len() { (self, other) } else { (other, self) }
    }

    fn masked(&self, mask: impl Fn(u32) -> u64) -> Self {
        let masked = |block: &Block| Block { bits: block.bits & mask(block.index), ..*block };
        Self { blocks: self.blocks.iter().map(masked).filter(|block| block.bits != 0).collect() }
    }

    /// The members by index, so `$` comes first.
    pub fn iter(&self) -> impl Iterator<Item = Terminal> + Clone + '_ {
        self.blocks.iter().flat_map(|block| {
            let without_lowest = |&bits: &u64| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(block.bits), without_lowest).map(|bits| {
                Terminal::new(block.index as usize * 64 + bits.trailing_zeros() as usize)
            })
        })
    }

    /// The members as people list them, with `$` last.
    pub fn listed(&self) -> impl Iterator<Item = Terminal> + Clone + '_ {
        let end = self.contains(Terminal::END).then_some(Terminal::END);
        self.iter().filter(|&terminal| terminal != Terminal::END).chain(end)
    }
}

impl FromIterator<Terminal> for TokenSet {
    fn from_iter<I: IntoIterator<Item = Terminal>>(terminals: I) -> Self {
        let mut set = Self::new();
        set.extend(terminals);
        set
    }
}

impl Extend<Terminal> for TokenSet {
    fn extend<I: IntoIterator<Item = Terminal>>(&mut self, terminals: I) {
        // They mostly ascend, so those of one word are gathered before it is looked up.
        let mut gathered = Block { index: 0, bits: 0 };
        for terminal in terminals {
            let (index, bit) = locate(terminal);
            if index != gathered.index {
                self.add_block(gathered);
                gathered = Block { index, bits: 0 };
            }
            gathered.bits |= bit;
        }
        self.add_block(gathered);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn agrees_with_an_ordered_set() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let [a, b]: [BTreeSet<_>; 2] = [(); 2].map(|()| {
                (0..random.usize(..20)).map(|_| Terminal::new(random.usize(..300))).collect()
            });
            let mut x: TokenSet = a.iter().rev().copied().collect();
            let y: TokenSet = b.iter().copied().collect();
            assert!(x.intersection(&y).iter().eq(a.intersection(&b).copied()));
            assert!(x.difference(&y).iter().eq(a.difference(&b).copied()));
            assert_eq!(x.intersects(&y), !a.is_disjoint(&b));
            let mut common = x.clone();
            common.intersect_with(&y);
            assert_eq!(common, x.intersection(&y));
            x.union_with(&y);
            assert!(x.iter().eq(a.union(&b).copied()));
            a.difference(&b).for_each(|&terminal| x.remove(terminal));
            assert_eq!((x.len(), x), (b.len(), y));
        }
    }
}
