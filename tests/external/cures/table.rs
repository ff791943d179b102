//! The parser that Bison builds, read from `bison --xml` and run with its default choices.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use fastrand::Rng;
use itertools::Itertools;

use crate::bison_tables::{all, number, run_bison};

const END: &str = "$end";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Action {
    Go(usize),
    Reduce(usize),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rule {
    pub head: String,
    pub body: Vec<String>,
}

#[derive(Default)]
struct State {
    chosen: HashMap<String, Action>,
    /// For each token with a conflict, the rules that could be reduced.
    contested: BTreeMap<String, Vec<usize>>,
}

pub struct Table {
    pub rules: Vec<Rule>,
    states: Vec<State>,
    /// As Bison's summary counts them.
    pub conflicts: usize,
}

/// How an accepted sentence was parsed.
pub struct Parse {
    pub phrases: BTreeSet<(usize, usize)>,
    pub met_conflict: bool,
}

impl Table {
    /// The error is what Bison says, if it refuses the file.
    pub fn new(source: &str) -> Result<Self, String> {
        let report = run_bison(source).ok_or("no report")?;
        if report.warnings.contains("error:") {
            return Err(report.warnings);
        }
        let xml = roxmltree::Document::parse(&report.xml).unwrap();
        let texts =
            |node, tag| all(node, tag).map(|it| it.text().unwrap().to_owned()).collect_vec();
        let useful = all(xml.root(), "rule")
            .filter(|it| it.attribute("usefulness") != Some("useless-in-grammar"));
        let rules =
            useful.map(|it| Rule { head: texts(it, "lhs").remove(0), body: texts(it, "symbol") });
        let mut table = Self { rules: rules.collect(), states: Vec::new(), conflicts: 0 };
        for node in all(xml.root(), "state") {
            let mut state = State::default();
            let symbol = |it: roxmltree::Node| it.attribute("symbol").unwrap().to_owned();
            for transition in all(node, "transition") {
                state.chosen.insert(symbol(transition), Action::Go(number(transition, "state")));
            }
            let reductions =
                all(node, "reduction").filter(|it| it.attribute("rule") != Some("accept"));
            for (token, rules) in
                reductions.map(|it| (symbol(it), number(it, "rule"))).into_group_map()
            {
                let rivals = rules.len() + usize::from(state.chosen.contains_key(&token));
                table.conflicts += rivals - 1;
                state.chosen.entry(token.clone()).or_insert(Action::Reduce(rules[0]));
                state.contested.extend((rivals > 1).then_some((token, rules)));
            }
            all(node, "error").for_each(|error| _ = state.chosen.remove(&symbol(error)));
            table.states.push(state);
        }
        Ok(table)
    }

    /// The token that ends the input, which a file may name itself.
    fn end(&self) -> &str {
        self.rules[0].body.last().map_or(END, String::as_str)
    }

    /// Each rule that contests a token with a shift, and each set of rules that contest one.
    pub fn contests(&self) -> BTreeSet<(Vec<&Rule>, &str)> {
        let mut contests = BTreeSet::new();
        for state in &self.states {
            for (token, rules) in &state.contested {
                let rules = rules.iter().map(|&rule| &self.rules[rule]).sorted().collect_vec();
                if matches!(state.chosen.get(token), Some(Action::Go(_))) {
                    contests.extend(rules.iter().map(|&rule| (vec![rule], &**token)));
                }
                contests.extend((rules.len() > 1).then_some((rules, &**token)));
            }
        }
        contests
    }

    pub fn parse(&self, sentence: &[&str]) -> Option<Parse> {
        let mut parse = Parse { phrases: BTreeSet::new(), met_conflict: false };
        let (mut stack, mut read) = (vec![(0, 0)], 0);
        // A cyclic grammar can reduce for ever.
        for _ in 0..100 * (sentence.len() + 2) {
            let (token, &(top, _)) =
                (sentence.get(read).copied().unwrap_or(self.end()), stack.last()?);
            parse.met_conflict |= self.states[top].contested.contains_key(token);
            match *self.states[top].chosen.get(token)? {
                Action::Go(_) if read == sentence.len() => return Some(parse),
                Action::Go(state) => {
                    stack.push((state, read));
                    read += 1;
                }
                Action::Reduce(rule) => {
                    let Rule { head, body } = &self.rules[rule];
                    let start =
                        stack.drain(stack.len() - body.len()..).next().map_or(read, |(_, at)| at);
                    let Action::Go(state) = self.states[stack.last()?.0].chosen[head] else {
                        return None;
                    };
                    parse.phrases.insert((start, read));
                    stack.push((state, start));
                }
            }
        }
        None
    }

    /// Whether the two take the same action in every state, on every symbol.
    pub fn acts_like(&self, other: &Self) -> bool {
        let (mut pending, mut seen) = (vec![(0, 0)], BTreeSet::new());
        while let Some(pair @ (own, theirs)) = pending.pop() {
            let (own, theirs) = (&self.states[own].chosen, &other.states[theirs].chosen);
            if !seen.insert(pair) {
                continue;
            }
            let is_same = |(symbol, action): (&String, &Action)| match (action, theirs.get(symbol))
            {
                (&Action::Go(a), Some(&Action::Go(b))) => {
                    pending.push((a, b));
                    true
                }
                (action, theirs) => Some(action) == theirs,
            };
            if own.len() != theirs.len() || !own.iter().all(is_same) {
                return false;
            }
        }
        true
    }

    /// Every string of tokens up to this length.
    pub fn all_strings(&self, longest: usize) -> Vec<Vec<&str>> {
        let is_token = |name: &&String| self.rules.iter().all(|rule| rule.head != **name);
        let tokens = self.rules[1..].iter().flat_map(|rule| &rule.body).filter(is_token);
        let tokens = tokens.map(String::as_str).unique().collect_vec();
        let of_length =
            |length| vec![tokens.iter().copied(); length].into_iter().multi_cartesian_product();
        (0..=longest).flat_map(of_length).collect()
    }

    /// Random sentences, `count` for each rule in which `is_wanted` holds.
    pub fn sentences(&self, is_wanted: impl Fn(&Rule) -> bool, count: usize) -> Vec<Vec<&str>> {
        let generator = Generator::new(&self.rules);
        let mut random = Rng::with_seed(7);
        let wanted = self.rules.iter().filter(|rule| is_wanted(rule));
        let each = wanted.flat_map(|rule| std::iter::repeat_n(rule, count));
        each.map(|rule| generator.through(rule, &mut random)).collect()
    }
}

struct Generator<'a> {
    alternatives: HashMap<&'a str, Vec<&'a Rule>>,
    /// A rule that ends a derivation soon.
    plainest: HashMap<&'a str, &'a Rule>,
    /// The uses of each name, the one nearest to the start first.
    uses: HashMap<&'a str, Vec<(&'a Rule, usize)>>,
}

impl<'a> Generator<'a> {
    fn new(rules: &'a [Rule]) -> Self {
        let alternatives = rules.iter().map(|rule| (&*rule.head, rule)).into_group_map();
        let mut plainest = HashMap::new();
        while plainest.len() < alternatives.len() {
            let is_known = |name: &String| {
                plainest.contains_key(&**name) || !alternatives.contains_key(&**name)
            };
            for rule in rules.iter().filter(|rule| rule.body.iter().all(is_known)).collect_vec() {
                plainest.entry(&*rule.head).or_insert(rule);
            }
        }
        let (mut uses, mut order) = (HashMap::<_, Vec<_>>::new(), vec![&*rules[0].head]);
        for next in 0.. {
            let Some(head) = order.get(next) else { break };
            for &rule in alternatives.get(head).into_iter().flatten() {
                for (at, name) in rule.body.iter().enumerate() {
                    order.extend((!uses.contains_key(&**name)).then_some(&**name));
                    uses.entry(&**name).or_default().push((rule, at));
                }
            }
        }
        Self { alternatives, plainest, uses }
    }

    fn through(&self, rule: &'a Rule, random: &mut Rng) -> Vec<&'a str> {
        let mut tokens = self.expand(rule, 0..rule.body.len(), 4, random);
        let (mut head, mut free_levels) = (&*rule.head, random.usize(..6));
        while let Some(uses) = self.uses.get(head) {
            let (outer, at) = uses[if free_levels > 0 { random.usize(..uses.len()) } else { 0 }];
            let depth = if free_levels > 0 { 4 } else { random.usize(..2) };
            let before = self.expand(outer, 0..at, depth, random);
            let after = self.expand(outer, at + 1..outer.body.len(), depth, random);
            tokens = [before, tokens, after].concat();
            (head, free_levels) = (&outer.head, free_levels.saturating_sub(1));
        }
        tokens.pop();
        tokens
    }

    fn expand(
        &self,
        rule: &'a Rule,
        part: Range<usize>,
        depth: usize,
        random: &mut Rng,
    ) -> Vec<&'a str> {
        let expand = |name: &'a String| {
            let Some(choices) = self.alternatives.get(&**name) else { return vec![&**name] };
            let is_free = random.usize(..=depth) > 0;
            let rule = if is_free {
                choices[random.usize(..choices.len())]
            } else {
                self.plainest[&**name]
            };
            self.expand(rule, 0..rule.body.len(), depth.saturating_sub(1), random)
        };
        rule.body[part].iter().flat_map(expand).collect()
    }
}
