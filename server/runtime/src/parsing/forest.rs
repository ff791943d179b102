//! The shared forest that Earley and GLR build: how many trees it holds, and the first few.
//!
//! It grows one symbol at a time, so a link has just two parts, and exponentially many trees fit in
//! cubic space. These are Earley's two trees for `n + n + n`, with the tokens that each entry covers:
//!
//! ```text
//! entry  E -> E + E •  0..5 ──sibling──▶ (any other production of E over 0..5)
//!   │
//!   └─▶ link ─────────────next─────────▶ link
//!       before  E -> E + • E  0..4       before  E -> E + • E  0..2
//!       child   E -> n •      4..5       child   E -> E + E •  2..5
//! ```
//!
//! An entry that covers no symbol has no link.

use grammar_analysis::{Grammar, Item, Outcome, Production, Symbol, Tree, Work, unless_limited};

use super::TreeCount;
use super::derivation::TreeBuilder;

/// In place of an index: ends a list, or stands for a token's child.
pub(super) const NONE: u32 = u32::MAX;

/// A part of a production's body, with every way in which it derives one stretch of the input.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub item: Item,
    /// Where the stretch begins: an Earley set, or a node of the GLR stacks.
    pub origin: u32,
    /// The first of its links.
    pub link: u32,
    /// For a whole body, the next one with the same head and span.
    pub sibling: u32,
}

/// One way to an entry. The first link and the first sibling lead only to older entries.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// The entry that has one symbol fewer.
    pub before: u32,
    /// The first whole entry for that symbol, or `NONE` for a token.
    pub child: u32,
    pub next: u32,
}

/// Records one more way to an entry. It goes second, since the first must lead only to older entries.
#[inline]
pub(super) fn add_later_link(links: &mut Vec<Link>, entry: Entry, before: u32, child: u32) {
    debug_assert!(entry.link != NONE, "only an entry that covers a symbol is reached twice");
    let link = links.len() as u32;
    let next = std::mem::replace(&mut links[entry.link as usize].next, link);
    links.push(Link { before, child, next });
}

/// Records that `entry` derives the same symbol as `first`, over the same tokens.
#[inline]
pub(super) fn add_sibling(entries: &mut [Entry], first: u32, entry: u32) {
    debug_assert!(first < entry, "the oldest sibling stays first");
    debug_assert_eq!(entries[first as usize].origin, entries[entry as usize].origin);
    entries[entry as usize].sibling =
        std::mem::replace(&mut entries[first as usize].sibling, entry);
}

/// The end at which a link adds its symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Growth {
    /// Earley: an entry covers the symbols before its dot.
    Rightwards,
    /// GLR: an entry covers those after its dot, which it has popped.
    Leftwards,
}

pub(super) struct Forest<'a> {
    pub grammar: &'a Grammar,
    pub entries: &'a [Entry],
    pub links: &'a [Link],
    pub growth: Growth,
}

impl Forest<'_> {
    fn links_of(&self, entry: u32) -> impl Iterator<Item = Link> + Clone + '_ {
        let link = |at: u32| self.links.get(at as usize).copied();
        std::iter::successors(link(self.entries[entry as usize].link), move |it| link(it.next))
    }

    fn siblings(&self, first: u32) -> impl Iterator<Item = u32> + Clone + '_ {
        let real = |it: u32| Some(it).filter(|&it| it != NONE);
        std::iter::successors(real(first), move |&it| real(self.entries[it as usize].sibling))
    }

    /// Counts bottom up, in a depth-first walk. Every entry has a finite tree, so any cycle under the
    /// root gives endlessly many.
    pub fn count(&self, root: u32) -> TreeCount {
        const UNSEEN: u64 = 0;
        /// On the path from the root to the node in hand.
        const OPEN: u64 = u64::MAX;
        // Each entry has two nodes: one counts its own trees, the other those of its siblings too.
        let alone = |entry: u32| entry * 2;
        let with_siblings = |entry: u32| entry * 2 + 1;
        let child_of = |link: Link| (link.child != NONE).then(|| with_siblings(link.child));

        let mut counts = vec![UNSEEN; self.entries.len() * 2];
        // A node is taken up twice: to ask for its parts, and when they are counted.
        let mut pending = vec![(alone(root), false)];
        while let Some((node, has_parts_counted)) = pending.pop() {
            let entry = node / 2;
            let is_group = node == with_siblings(entry);
            if has_parts_counted {
                let count = |node: u32| counts[node as usize];
                let total = if is_group {
                    self.siblings(entry).map(|it| count(alone(it))).reduce(u64::saturating_add)
                } else {
                    let trees = |link: Link| {
                        count(alone(link.before)).saturating_mul(child_of(link).map_or(1, count))
                    };
                    self.links_of(entry).map(trees).reduce(u64::saturating_add)
                };
                // No link means no symbol, which has one tree. The cap keeps a count from being `OPEN`.
                counts[node as usize] = total.unwrap_or(1).min(TreeCount::MOST + 1);
            } else if counts[node as usize] == OPEN {
                return TreeCount::Infinite;
            } else if counts[node as usize] == UNSEEN {
                counts[node as usize] = OPEN;
                pending.push((node, true));
                if is_group {
                    pending.extend(self.siblings(entry).map(|it| (alone(it), false)));
                } else {
                    for link in self.links_of(entry) {
                        pending.push((alone(link.before), false));
                        pending.extend(child_of(link).map(|child| (child, false)));
                    }
                }
            }
        }
        match counts[alone(root) as usize] {
            count if count > TreeCount::MOST => TreeCount::Huge,
            count => TreeCount::Exactly(count),
        }
    }

    /// The first tree, and up to `most` in all as far as the budget goes.
    pub fn trees(&self, root: u32, most: usize, work: &mut Work) -> Outcome<Vec<Tree>> {
        let mut choices = Choices::default();
        let mut trees = vec![self.tree(root, &mut choices, work)?];
        while trees.len() < most && choices.turn() {
            let Some(tree) = unless_limited(self.tree(root, &mut choices, work))? else { break };
            trees.push(tree);
        }
        Ok(trees)
    }

    /// Walks down from the root, and lets `choices` pick among siblings and among links.
    fn tree(&self, root: u32, choices: &mut Choices, work: &mut Work) -> Outcome<Tree> {
        enum Task {
            /// A nonterminal, as the first of the entries that derive it.
            Group(u32),
            Leaf(Symbol),
            Reduce(Production),
        }
        let grammar = self.grammar;
        let mut builder = TreeBuilder::default();
        // The root is the augmented production, and the tree is that of its one child.
        let mut tasks = Vec::from_iter(self.links_of(root).next().map(|it| Task::Group(it.child)));
        while let Some(task) = tasks.pop() {
            work.spend(1)?;
            match task {
                Task::Leaf(symbol) => builder.leaf(grammar, symbol),
                Task::Reduce(production) => builder.reduce(grammar, production),
                Task::Group(first) => {
                    let mut entry = choices.pick(self.siblings(first)).unwrap_or(first);
                    let production = self.entries[entry as usize].item.production;
                    tasks.push(Task::Reduce(production));
                    let body = grammar.body(production);
                    let first_child = tasks.len();
                    // The links give up the symbols in the reverse of the order in which they came.
                    for taken in 0..body.len() {
                        let symbol = match self.growth {
                            Growth::Rightwards => body[body.len() - 1 - taken],
                            Growth::Leftwards => body[taken],
                        };
                        let Some(link) = choices.pick(self.links_of(entry)) else { break };
                        tasks.push(if link.child == NONE {
                            Task::Leaf(symbol)
                        } else {
                            Task::Group(link.child)
                        });
                        entry = link.before;
                    }
                    // The leftmost child must be the next task.
                    if self.growth == Growth::Leftwards {
                        tasks[first_child..].reverse();
                    }
                }
            }
        }
        Ok(builder.tree)
    }
}

/// An odometer over the forks met while building a tree. Past its end the first way is taken,
/// and that always ends, even in a cycle.
#[derive(Default)]
struct Choices {
    forks: Vec<Fork>,
    /// How many of them the tree in hand has passed.
    next: usize,
}

struct Fork {
    way: usize,
    has_later_way: bool,
}

impl Choices {
    fn pick<T>(&mut self, mut ways: impl Iterator<Item = T> + Clone) -> Option<T> {
        if ways.clone().nth(1).is_none() {
            return ways.next();
        }
        if self.next == self.forks.len() {
            self.forks.push(Fork { way: 0, has_later_way: true });
        }
        let fork = &mut self.forks[self.next];
        self.next += 1;
        let way = ways.nth(fork.way);
        fork.has_later_way = ways.next().is_some();
        way
    }

    /// Moves on to the next tree, if there is one: the last fork that has a later way takes it.
    fn turn(&mut self) -> bool {
        while self.forks.pop_if(|fork| !fork.has_later_way).is_some() {}
        self.next = 0;
        let Some(fork) = self.forks.last_mut() else { return false };
        fork.way += 1;
        true
    }
}
