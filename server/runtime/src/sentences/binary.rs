//! A grammar in which every rule joins two nodes, with each node's shortest length by Knuth's
//! generalisation of Dijkstra's algorithm (1977).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use grammar_analysis::{Grammar, Nonterminal, Rows, Symbol, Terminal};

/// The length of a node that derives nothing.
pub(super) const NEVER: u64 = u64::MAX;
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
    pub leaf_count: usize,
    pub rules: Vec<Rule>,
    /// For each node, the rules that it heads and that derive something.
    pub rules_of: Rows<u32>,
    /// For each node, the rules that have it as a part.
    pub uses: Rows<u32>,
    pub lengths: Vec<u64>,
    /// A rule that gives each node its length. Following these always ends.
    pub best: Vec<u32>,
}

impl Binary {
    pub fn new(grammar: &Grammar, start: Nonterminal) -> Self {
        let leaf_count = grammar.terminal_bound();
        let root = leaf_count + start.index();
        // The augmented head is not needed, so its node stands for a `$` in a rule.
        let end = leaf_count;
        let node = |symbol: &Symbol| match *symbol {
            Symbol::Terminal(Terminal::END) => end,
            Symbol::Terminal(it) => it.index(),
            Symbol::Nonterminal(it) => leaf_count + it.index(),
        };
        let (mut count, mut rules) = (leaf_count + grammar.nonterminal_bound(), Vec::new());
        for production in grammar.productions() {
            let mut body = grammar.body(production);
            if grammar.error_token().is_some_and(|it| body.contains(&it.into())) {
                continue;
            }
            let mut head = node(&grammar.head(production).into());
            while body.len() > 2 {
                rules.push(Rule { head, left: node(&body[0]), right: count });
                (head, count, body) = (count, count + 1, &body[1..]);
            }
            let [left, right] = [0, 1].map(|at| body.get(at).map_or(EMPTY, node));
            rules.push(Rule { head, left, right });
        }
        if !rules.iter().any(|it| it.left == end || it.right == end) {
            return Self::settled(rules, root, leaf_count, count);
        }
        // No token can follow `$`. So each node gets a copy for the texts that end in `$`, and
        // one for those that hold nothing else.
        let ending = |node| node + count;
        let silent = |node| if node == EMPTY { EMPTY } else { node + 2 * count };
        for Rule { head, left, right } in rules.clone() {
            rules.push(Rule { head: ending(head), left, right: ending(right) });
            rules.push(Rule { head: ending(head), left: ending(left), right: silent(right) });
            rules.push(Rule { head: silent(head), left: silent(left), right: silent(right) });
        }
        let whole = 3 * count;
        let units =
            [(ending(end), EMPTY), (silent(end), EMPTY), (whole, root), (whole, ending(root))];
        rules.extend(units.map(|(head, left)| Rule { head, left, right: EMPTY }));
        Self::settled(rules, whole, leaf_count, whole + 1)
    }

    fn settled(rules: Vec<Rule>, root: usize, leaf_count: usize, count: usize) -> Self {
        let parts =
            (0..).zip(&rules).flat_map(|(at, it)| [(it.left as u32, at), (it.right as u32, at)]);
        let mut this = Self {
            root,
            leaf_count,
            uses: Rows::from_pairs(count, &parts.collect::<Vec<_>>()),
            rules,
            rules_of: Rows::default(),
            lengths: vec![NEVER; count],
            best: vec![0; count],
        };
        let leaves = (0..leaf_count).map(|it| Reverse((u64::from(it != EMPTY), it, 0)));
        let mut queue: BinaryHeap<_> = leaves.collect();
        while let Some(Reverse((length, node, rule))) = queue.pop() {
            if this.lengths[node] == NEVER {
                (this.lengths[node], this.best[node]) = (length, rule);
                for &rule in this.uses[node].iter().filter(|&&it| this.length(it) != NEVER) {
                    queue.push(Reverse((this.length(rule), this.rule(rule).head, rule)));
                }
            }
        }
        let productive = (0..this.rules.len() as u32).filter(|&it| this.length(it) != NEVER);
        let heads: Vec<_> = productive.map(|it| (this.rule(it).head as u32, it)).collect();
        Self { rules_of: Rows::from_pairs(count, &heads), ..this }
    }

    pub fn rule(&self, rule: u32) -> Rule {
        self.rules[rule as usize]
    }

    /// The shortest text of a rule.
    pub fn length(&self, rule: u32) -> u64 {
        match [self.rule(rule).left, self.rule(rule).right].map(|it| self.lengths[it]) {
            [NEVER, _] | [_, NEVER] => NEVER,
            [left, right] => (left + right).min(NEVER / 4),
        }
    }
}
