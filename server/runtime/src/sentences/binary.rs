//! A grammar in which every rule joins two nodes, with each node's shortest length.
//!
//! ```text
//! nodes:  EMPTY | terminals | nonterminals | tails of long bodies | copies, if a rule holds `$`
//!         \---- leaves -----/
//!
//! A -> x y z   becomes   A -> x T  and  T -> y z
//! A -> x       becomes   A -> x EMPTY
//! ```

use grammar_analysis::{Cheapest, Grammar, Nonterminal, Rows, Symbol, Terminal};

/// The length of a node that derives nothing.
pub(super) const NEVER: u64 = u64::MAX;
/// Lengths can be exponential in the grammar. They stop here, so that a few can be added up.
pub(super) const LONGEST: u64 = NEVER / 4;
/// The node that derives just ε. It takes the place of `$`, and each terminal is its own node.
pub(super) const EMPTY: usize = 0;

#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub head: usize,
    pub left: usize,
    pub right: usize,
}

pub(super) struct Binary {
    pub root: usize,
    leaf_count: usize,
    pub rules: Vec<Rule>,
    /// For each node, the rules that it heads and that derive something.
    pub rules_of: Rows<u32>,
    /// For each node, the fewest tokens that it derives.
    pub lengths: Vec<u64>,
    /// A rule that gives each node its length. Following these always ends.
    pub best: Vec<u32>,
}

impl Binary {
    pub fn new(grammar: &Grammar, start: Nonterminal) -> Self {
        let leaf_count = grammar.terminal_bound();
        let mut root = leaf_count + start.index();
        // The augmented head is not needed, so its node stands for a `$` in a rule.
        let end = leaf_count + Nonterminal::ACCEPT.index();
        let node = |symbol: &Symbol| match *symbol {
            Symbol::Terminal(Terminal::END) => end,
            Symbol::Terminal(it) => it.index(),
            Symbol::Nonterminal(it) => leaf_count + it.index(),
        };
        let mut node_count = leaf_count + grammar.nonterminal_bound();
        let mut rules = Vec::new();
        for production in grammar.productions() {
            let mut body = grammar.body(production);
            if grammar.error_token().is_some_and(|it| body.contains(&it.into())) {
                continue;
            }
            let mut head = node(&grammar.head(production).into());
            while body.len() > 2 {
                let tail = node_count;
                node_count += 1;
                rules.push(Rule { head, left: node(&body[0]), right: tail });
                head = tail;
                body = &body[1..];
            }
            let [left, right] = [0, 1].map(|at| body.get(at).map_or(EMPTY, node));
            rules.push(Rule { head, left, right });
        }
        if rules.iter().any(|it| it.left == end || it.right == end) {
            root = keep_end_last(&mut rules, node_count, root, end);
            node_count = root + 1;
        }
        Self::measured(rules, root, leaf_count, node_count)
    }

    fn measured(rules: Vec<Rule>, root: usize, leaf_count: usize, node_count: usize) -> Self {
        let length = |known: &Cheapest<(u64, usize)>, node: usize| match node {
            EMPTY => 0,
            _ if node < leaf_count => 1,
            _ => known.cost(node).map_or(NEVER, |(length, _)| length),
        };
        let needs = rules.iter().map(|rule| {
            (rule.head, [rule.left, rule.right].into_iter().filter(|&part| part >= leaf_count))
        });
        // Of two nodes with one length, the lower is settled first.
        let shortest = Cheapest::new(node_count, needs, |rule, known| {
            let Rule { head, left, right } = rules[rule];
            (joined(length(known, left), length(known, right)), head)
        });
        let lengths: Vec<_> = (0..node_count).map(|node| length(&shortest, node)).collect();
        let best = (0..node_count).map(|node| shortest.rule(node).unwrap_or(0) as u32).collect();
        let mut productive = Vec::new();
        for (index, rule) in (0..).zip(&rules) {
            if joined(lengths[rule.left], lengths[rule.right]) != NEVER {
                productive.push((rule.head as u32, index));
            }
        }
        let rules_of = Rows::from_pairs(node_count, &productive);
        Self { root, leaf_count, rules, rules_of, lengths, best }
    }

    pub fn node_count(&self) -> usize {
        self.lengths.len()
    }

    pub fn leaf_count(&self) -> usize {
        self.leaf_count
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        node < self.leaf_count
    }

    pub fn rule(&self, rule: u32) -> Rule {
        self.rules[rule as usize]
    }

    /// The shortest text of a rule.
    pub fn length(&self, rule: u32) -> u64 {
        let Rule { left, right, .. } = self.rule(rule);
        joined(self.lengths[left], self.lengths[right])
    }
}

fn joined(left: u64, right: u64) -> u64 {
    if left == NEVER || right == NEVER { NEVER } else { (left + right).min(LONGEST) }
}

/// No token can follow `$`. The node `end` has no rule, so the nodes so far derive the texts
/// without it. Each gets a copy for the texts that end in `$`, and one for those that hold nothing
/// else. Returns the new root, which is the last node.
fn keep_end_last(rules: &mut Vec<Rule>, node_count: usize, root: usize, end: usize) -> usize {
    let ending = |node| node + node_count;
    let silent = |node| if node == EMPTY { EMPTY } else { node + 2 * node_count };
    for Rule { head, left, right } in rules.clone() {
        // The first `$` is in the right part, or in the left.
        rules.push(Rule { head: ending(head), left, right: ending(right) });
        rules.push(Rule { head: ending(head), left: ending(left), right: silent(right) });
        rules.push(Rule { head: silent(head), left: silent(left), right: silent(right) });
    }
    let whole = 3 * node_count;
    let units = [(ending(end), EMPTY), (silent(end), EMPTY), (whole, root), (whole, ending(root))];
    rules.extend(units.map(|(head, left)| Rule { head, left, right: EMPTY }));
    whole
}
