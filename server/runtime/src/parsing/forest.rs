//! The shared forest that Earley and GLR build: how many trees it holds, and the first few.

use grammar_analysis::{Grammar, Item, Outcome, Production, Symbol, Tree, Work, unless_limited};

use super::TreeCount;
use super::derivation::TreeBuilder;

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

/// The end at which a link adds its symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Growth {
    Rightwards,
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

    /// Every entry has a finite tree, so any cycle under the root gives endlessly many.
    pub fn count(&self, root: u32) -> TreeCount {
        const OPEN: u64 = u64::MAX;
        // Node 2e counts the trees of entry e, and node 2e + 1 those of e and its siblings.
        let mut counts = vec![0u64; self.entries.len() * 2];
        let mut pending = vec![(root * 2, false)];
        while let Some((node, is_ready)) = pending.pop() {
            let (entry, is_group) = (node / 2, node % 2 == 1);
            let group = |link: Link| (link.child != NONE).then(|| link.child * 2 + 1);
            if is_ready {
                let of = |node: u32| counts[node as usize];
                let product = |it: Link| of(it.before * 2).saturating_mul(group(it).map_or(1, of));
                let total = match is_group {
                    true => self.siblings(entry).map(|it| of(it * 2)).reduce(u64::saturating_add),
                    false => self.links_of(entry).map(product).reduce(u64::saturating_add),
                };
                counts[node as usize] = total.unwrap_or(1).min(TreeCount::MOST + 1);
            } else if counts[node as usize] == OPEN {
                return TreeCount::Infinite;
            } else if counts[node as usize] == 0 {
                counts[node as usize] = OPEN;
                pending.push((node, true));
                if is_group {
                    pending.extend(self.siblings(entry).map(|it| (it * 2, false)));
                } else {
                    let parts =
                        self.links_of(entry).flat_map(|it| [Some(it.before * 2), group(it)]);
                    pending.extend(parts.flatten().map(|it| (it, false)));
                }
            }
        }
        match counts[root as usize * 2] {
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

    fn tree(&self, root: u32, choices: &mut Choices, work: &mut Work) -> Outcome<Tree> {
        enum Task {
            Group(u32),
            Leaf(Symbol),
            Reduce(Production),
        }
        let (grammar, mut builder) = (self.grammar, TreeBuilder::default());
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
                    let (body, first_child) = (grammar.body(production), tasks.len());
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
    /// The way taken at each fork, and whether there is one after it.
    forks: Vec<(usize, bool)>,
    next: usize,
}

impl Choices {
    fn pick<T>(&mut self, mut ways: impl Iterator<Item = T> + Clone) -> Option<T> {
        if ways.clone().nth(1).is_none() {
            return ways.next();
        }
        if self.next == self.forks.len() {
            self.forks.push((0, true));
        }
        let fork = &mut self.forks[self.next];
        self.next += 1;
        let way = ways.nth(fork.0);
        fork.1 = ways.next().is_some();
        way
    }

    fn turn(&mut self) -> bool {
        while self.forks.pop_if(|it| !it.1).is_some() {}
        self.next = 0;
        self.forks.last_mut().map(|it| it.0 += 1).is_some()
    }
}
