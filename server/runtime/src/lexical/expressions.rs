//! The patterns of a file in one arena, with their fragments resolved.

use std::ops::Range;

use grammar_analysis::{Cancel, Limit, Outcome, Rows, Work, graph, index_type};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::difference::{Remainder, subtract};
use super::{CharSet, pattern};

/// For a file: about 1 MB of patterns, or 500 distinct classes under `(?i)`.
const READING: Limit = Limit { unit: "steps to read the patterns", most: 10_000_000 };

index_type!(pub Expression);

#[derive(Debug, Clone, Copy)]
pub(super) enum Node {
    Empty,
    /// An index into the sets.
    Chars(usize),
    Both(Expression, Expression),
    Either(Expression, Expression),
    /// At least so many times, and at most so many.
    Repeat(Expression, u32, Option<u32>),
    /// An index into the sources.
    Fragment(usize),
    /// `{a - b}`, as two indices into the sources. Once they are read, it is worked out.
    Difference(usize, usize),
    /// An index into the remainders.
    Remainder(usize),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Source {
    Pattern(String),
    Fragment {
        name: String,
        pattern: String,
    },
    /// A pattern that stands alone, as in a textbook: `ε` is empty, and it may match nothing.
    Regex(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PatternError {
    pub source: usize,
    /// In bytes of the pattern. `None` blames the fragment's name.
    pub range: Option<Range<usize>>,
    pub message: String,
}

#[derive(Debug, Clone, Default)]
pub struct Expressions {
    /// Each comes after its parts, but a fragment may be used before it is defined.
    pub(super) nodes: Vec<Node>,
    pub(super) sets: IndexSet<CharSet, FxBuildHasher>,
    pub(super) remainders: Vec<Remainder>,
    roots: Vec<Option<Expression>>,
    pub errors: Vec<PatternError>,
}

/// What reading one source has given, besides its root.
struct Read {
    nodes: Range<usize>,
    uses: pattern::Uses,
}

impl Expressions {
    pub fn read(sources: &[Source], cancel: &Cancel) -> Outcome<Self> {
        let mut this = Self::default();
        let mut work = Work::new(READING, cancel);
        let read = this.read_each(sources, &mut work)?;
        let mut used_fragments = Rows::default();
        for source in &read {
            used_fragments.push(source.uses.iter().map(|&(fragment, _)| fragment as u32));
        }
        this.refuse_cycles(sources, &read, &used_fragments);
        this.resolve(sources, &read, &used_fragments, &mut work)?;
        this.errors.sort_by_key(|it| it.source);
        Ok(this)
    }

    /// Reads each source by itself.
    fn read_each(&mut self, sources: &[Source], work: &mut Work) -> Outcome<Vec<Read>> {
        let mut fragments = FxHashMap::default();
        for (at, source) in sources.iter().enumerate() {
            if let Source::Fragment { name, .. } = source
                && *fragments.entry(name.as_str()).or_insert(at) != at
            {
                self.blame(at, None, format!("the fragment `{name}` is defined twice"));
            }
        }
        let mut reader = pattern::Reader::new(&fragments);
        let mut read = Vec::new();
        for (at, source) in sources.iter().enumerate() {
            let first = self.nodes.len();
            let (root, uses) = match reader.read(source, self, work) {
                Ok((root, uses)) => (Some(root), uses),
                Err(pattern::Fault::Stopped(stopped)) => return Err(stopped),
                Err(pattern::Fault::At(range, message)) => {
                    self.blame(at, Some(range), message);
                    (None, Vec::new())
                }
            };
            self.roots.push(root);
            read.push(Read { nodes: first..self.nodes.len(), uses });
        }
        Ok(read)
    }

    fn refuse_cycles(&mut self, sources: &[Source], read: &[Read], used_fragments: &Rows<u32>) {
        for cycle in graph::cyclic_components(used_fragments) {
            let is_in_cycle = |fragment: usize| cycle.binary_search(&(fragment as u32)).is_ok();
            for at in cycle.iter().map(|&it| it as usize) {
                self.roots[at] = None;
                let back = read[at].uses.iter().find(|&&(fragment, _)| is_in_cycle(fragment));
                if let (Some((_, range)), Source::Fragment { name, .. }) = (back, &sources[at]) {
                    let message = format!("the fragment `{name}` is defined in terms of itself");
                    self.blame(at, Some(range.clone()), message);
                }
            }
        }
    }

    /// Does what needs a source's fragments: its differences, and whether it matches ε.
    fn resolve(
        &mut self,
        sources: &[Source],
        read: &[Read],
        used_fragments: &Rows<u32>,
        work: &mut Work,
    ) -> Outcome<()> {
        let mut is_nullable = vec![false; self.nodes.len()];
        // Each source comes after the fragments that it uses.
        for at in graph::components(used_fragments).cells().iter().map(|&it| it as usize) {
            let Read { nodes, uses } = &read[at];
            if uses.iter().any(|&(fragment, _)| self.roots[fragment].is_none()) {
                self.roots[at] = None;
            }
            if self.roots[at].is_some() && !self.work_out(nodes.clone(), work)? {
                self.roots[at] = None;
                self.blame(at, None, "the `-` in this leaves nothing to match".to_owned());
            }
            let Some(root) = self.roots[at] else { continue };
            for node in nodes.clone() {
                is_nullable[node] = self.is_nullable(self.nodes[node], &is_nullable);
            }
            if let Source::Pattern(text) = &sources[at]
                && is_nullable[root.index()]
            {
                let message = "this pattern matches the empty string, so it would match everywhere";
                self.blame(at, Some(0..text.len()), message.to_owned());
            }
        }
        Ok(())
    }

    /// Replaces each difference among these nodes. `false` if one is empty.
    fn work_out(&mut self, nodes: Range<usize>, work: &mut Work) -> Outcome<bool> {
        for node in nodes {
            if let Node::Difference(kept, removed) = self.nodes[node]
                && let (Some(kept), Some(removed)) = (self.root(kept), self.root(removed))
            {
                let Some(rest) = subtract(self, [kept, removed], work)? else { return Ok(false) };
                self.nodes[node] = rest;
            }
        }
        Ok(true)
    }

    fn is_nullable(&self, node: Node, known: &[bool]) -> bool {
        match node {
            Node::Empty => true,
            Node::Chars(_) | Node::Difference(..) => false,
            Node::Remainder(index) => self.remainders[index].is_accepting[0],
            Node::Both(left, right) => known[left.index()] && known[right.index()],
            Node::Either(left, right) => known[left.index()] || known[right.index()],
            Node::Repeat(inner, least, _) => least == 0 || known[inner.index()],
            Node::Fragment(source) => self.root(source).is_some_and(|it| known[it.index()]),
        }
    }

    fn blame(&mut self, source: usize, range: Option<Range<usize>>, message: String) {
        self.errors.push(PatternError { source, range, message });
    }

    /// `None` if the source, or a fragment that it uses, cannot be read.
    pub fn root(&self, source: usize) -> Option<Expression> {
        self.roots[source]
    }

    /// An expression that matches just this text.
    pub fn literal(&mut self, text: &str) -> Expression {
        let single = |c| Node::Chars(self.sets.insert_full(CharSet::from_iter([(c, c)])).0);
        let nodes: Vec<_> = text.chars().map(single).collect();
        let parts = nodes.into_iter().map(|node| self.add(node)).collect();
        self.fold(parts, Node::Both)
    }

    pub(super) fn add(&mut self, node: Node) -> Expression {
        self.nodes.push(node);
        Expression::new(self.nodes.len() - 1)
    }

    pub(super) fn fold(
        &mut self,
        parts: Vec<Expression>,
        join: fn(Expression, Expression) -> Node,
    ) -> Expression {
        let joined = parts.into_iter().reduce(|left, right| self.add(join(left, right)));
        joined.unwrap_or_else(|| self.add(Node::Empty))
    }
}
