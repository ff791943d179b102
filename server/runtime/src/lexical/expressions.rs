//! The patterns of a file in one arena, with their fragments resolved.

use std::ops::Range;

use grammar_analysis::{Cancel, Limit, Outcome, Rows, Work, graph, index_type};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::difference::{Remainder, subtract};
use super::{CharSet, pattern};

const READING: Limit = Limit { unit: "steps to read the patterns", most: 10_000_000 };

index_type!(pub Expression);

#[derive(Debug, Clone, Copy)]
pub(super) enum Node {
    Empty,
    /// An index into the sets.
    Chars(usize),
    Both(Expression, Expression),
    Either(Expression, Expression),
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
    pub(super) nodes: Vec<Node>,
    pub(super) sets: IndexSet<CharSet, FxBuildHasher>,
    pub(super) remainders: Vec<Remainder>,
    roots: Vec<Option<Expression>>,
    pub errors: Vec<PatternError>,
}

impl Expressions {
    pub fn read(sources: &[Source], cancel: &Cancel) -> Outcome<Self> {
        let (mut this, mut work) = (Self::default(), Work::new(READING, cancel));
        let mut fragments = FxHashMap::default();
        for (at, source) in sources.iter().enumerate() {
            if let Source::Fragment { name, .. } = source
                && *fragments.entry(name.as_str()).or_insert(at) != at
            {
                this.blame(at, None, format!("the fragment `{name}` is defined twice"));
            }
        }
        let mut reader = pattern::Reader::new(&fragments);
        let (mut uses, mut spans, mut graph) = (Vec::new(), Vec::new(), Rows::default());
        for (at, source) in sources.iter().enumerate() {
            let first = this.nodes.len();
            let (root, used) = match reader.read(source, &mut this, &mut work) {
                Ok((root, used)) => (Some(root), used),
                Err(pattern::Fault::Stopped(stopped)) => return Err(stopped),
                Err(pattern::Fault::At(range, message)) => {
                    this.blame(at, Some(range), message);
                    (None, Vec::new())
                }
            };
            this.roots.push(root);
            spans.push(first..this.nodes.len());
            graph.push(used.iter().map(|it| it.0 as u32));
            uses.push(used);
        }
        for cycle in graph::cyclic_components(&graph) {
            for at in cycle.iter().map(|&it| it as usize) {
                this.roots[at] = None;
                let back = uses[at].iter().find(|it| cycle.binary_search(&(it.0 as u32)).is_ok());
                if let (Some((_, range)), Source::Fragment { name, .. }) = (back, &sources[at]) {
                    let message = format!("the fragment `{name}` is defined in terms of itself");
                    this.blame(at, Some(range.clone()), message);
                }
            }
        }
        // Each source comes after the fragments that it uses.
        let mut is_nullable = vec![false; this.nodes.len()];
        for at in graph::components(&graph).cells().iter().map(|&it| it as usize) {
            if uses[at].iter().any(|it| this.roots[it.0].is_none()) {
                this.roots[at] = None;
            }
            if this.roots[at].is_some() && !this.work_out(spans[at].clone(), &mut work)? {
                this.roots[at] = None;
                this.blame(at, None, "the `-` in this leaves nothing to match".to_owned());
            }
            let Some(root) = this.roots[at] else { continue };
            for node in spans[at].clone() {
                is_nullable[node] = this.is_nullable(this.nodes[node], &is_nullable);
            }
            if let (Source::Pattern(text), true) = (&sources[at], is_nullable[root.index()]) {
                let message = "this pattern matches the empty string, so it would match everywhere";
                this.blame(at, Some(0..text.len()), message.to_owned());
            }
        }
        this.errors.sort_by_key(|it| it.source);
        Ok(this)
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
