//! Random EBNF grammars, and their right-linear form by other means than the product's:
//! Brzozowski's derivatives, and a table of the pairs of states that differ.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

const RULES: [&str; 3] = ["s", "t", "u"];
const TOKENS: [&str; 4] = ["'a'", "'b'", "'c'", "'d'"];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Expression {
    Symbol(&'static str),
    Group(Vec<Sequence>),
    Repeat(Box<Expression>, char),
}

type Sequence = Vec<Expression>;
/// All that may still be read.
type State = BTreeSet<Sequence>;

pub struct Ebnf(Vec<Vec<Sequence>>);

fn alternatives(random: &mut Rng, rules: usize, depth: usize) -> Vec<Sequence> {
    let sequence = |random: &mut Rng| {
        let length =
            if depth == 0 && random.u8(..10) == 0 { 0 } else { random.usize(1..4 - depth) };
        (0..length).map(|_| expression(random, rules, depth)).collect()
    };
    (0..random.usize(1..3)).map(|_| sequence(random)).unique().collect()
}

fn expression(random: &mut Rng, rules: usize, depth: usize) -> Expression {
    let operand = match random.u8(..10) {
        0 if depth < 2 => Expression::Group(alternatives(random, rules, depth + 1)),
        0..3 => Expression::Symbol(RULES[random.usize(..rules)]),
        _ => Expression::Symbol(TOKENS[random.usize(..TOKENS.len())]),
    };
    match ['?', '*', '+'].get(random.usize(..9)) {
        Some(&operator) => Expression::Repeat(operand.into(), operator),
        None => operand,
    }
}

fn show(alternatives: &[Sequence]) -> String {
    fn word(expression: &Expression) -> String {
        match expression {
            Expression::Symbol(name) => (*name).to_owned(),
            Expression::Group(inner) => format!("({})", show(inner)),
            Expression::Repeat(operand, operator) => format!("{}{operator}", word(operand)),
        }
    }
    let words =
        |it: &Sequence| if it.is_empty() { "%empty".into() } else { it.iter().map(word).join(" ") };
    alternatives.iter().map(words).join(" | ")
}

/// Rewrites until each sequence is empty or starts with a symbol.
fn opened(mut pending: Vec<Sequence>) -> State {
    let mut seen = State::new();
    while let Some(sequence) = pending.pop() {
        let Some((first, rest)) =
            seen.insert(sequence.clone()).then(|| sequence.split_first()).flatten()
        else {
            continue;
        };
        let starts = match first {
            Expression::Symbol(_) => Vec::new(),
            Expression::Group(inner) => inner.clone(),
            Expression::Repeat(operand, operator) => {
                let again = (*operator != '?').then(|| Expression::Repeat(operand.clone(), '*'));
                let once = std::iter::once((**operand).clone()).chain(again).collect();
                std::iter::once(once).chain((*operator != '+').then(Vec::new)).collect()
            }
        };
        pending.extend(starts.into_iter().map(|start| [&start, rest].concat()));
    }
    seen.retain(|it| matches!(it.first(), None | Some(Expression::Symbol(_))));
    seen
}

fn derivative(state: &State, symbol: &'static str) -> State {
    let rests = state.iter().filter_map(|it| it.strip_prefix(&[Expression::Symbol(symbol)]));
    opened(rests.map(<[_]>::to_vec).collect())
}

fn right_linear_rule(name: &str, body: &[Sequence]) -> String {
    let symbols = || RULES.into_iter().chain(TOKENS);
    // State 0 is the dead one.
    let (mut states, mut moves) = (vec![State::new(), opened(body.to_vec())], Vec::new());
    while let Some(state) = states.get(moves.len()).cloned() {
        let target = |symbol| {
            let next = derivative(&state, symbol);
            states.iter().position(|it| *it == next).unwrap_or_else(|| {
                states.push(next);
                states.len() - 1
            })
        };
        moves.push(symbols().map(target).collect_vec());
    }
    let is_final = |state: usize| states[state].contains(&Vec::new());
    let pairs = || (0..states.len()).cartesian_product(0..states.len());
    let mut differ: BTreeSet<_> = pairs().filter(|&(a, b)| is_final(a) != is_final(b)).collect();
    loop {
        let lead_apart = |&(a, b): &(usize, usize)| {
            moves[a].iter().zip(&moves[b]).any(|(&a, &b)| differ.contains(&(a, b)))
        };
        let more = pairs().filter(|it| !differ.contains(it) && lead_apart(it)).collect_vec();
        if more.is_empty() {
            break;
        }
        differ.extend(more);
    }
    let class = |state| (0..=state).find(|&it| !differ.contains(&(it, state))).unwrap();
    let rule = |head: String, state: usize| {
        let live = symbols().zip(&moves[state]).filter(|&(_, &target)| class(target) != 0);
        let bodies = live.map(|(symbol, &target)| format!("{symbol} {name}{}", class(target)));
        format!("{head}: {};\n", bodies.chain(is_final(state).then(|| "%empty".into())).join(" | "))
    };
    let entered = moves.iter().flatten().map(|&it| class(it)).filter(|&it| it != 0).unique();
    rule(name.into(), 1) + &entered.map(|it| rule(format!("{name}{it}"), it)).join("")
}

impl Ebnf {
    pub fn random(random: &mut Rng) -> Self {
        let rules = random.usize(1..=RULES.len());
        Self((0..rules).map(|_| alternatives(random, rules, 0)).collect())
    }

    /// As a `.grammar` file.
    pub fn text(&self) -> String {
        let rules =
            RULES.iter().zip(&self.0).map(|(name, body)| format!("{name} ::= {}\n", show(body)));
        format!("%notation ebnf\n%lexical none\n{}", rules.format(""))
    }

    /// As a `.grammar` file in which some tokens and alternatives have a precedence.
    pub fn with_precedence(&self, random: &mut Rng) -> String {
        let mut ranked = TOKENS.to_vec();
        random.shuffle(&mut ranked);
        ranked.truncate(random.usize(..=TOKENS.len()));
        let mut text = String::new();
        for line in self.text().lines() {
            let lender =
                random.choice(&ranked).filter(|_| line.contains("::=") && random.u8(..4) == 0);
            text += &lender.map_or(format!("{line}\n"), |token| format!("{line} %prec {token}\n"));
        }
        for token in ranked {
            let kind = ["%left", "%right", "%nonassoc", "%precedence"][random.usize(..4)];
            text += &format!("{kind} {token}\n");
        }
        text
    }

    /// As a Yacc file.
    pub fn right_linear(&self) -> String {
        let rule = |(name, body): (&&str, &Vec<Sequence>)| match body
            .iter()
            .flatten()
            .all(|it| matches!(it, Expression::Symbol(_)))
        {
            true => format!("{name}: {};\n", show(body)),
            false => right_linear_rule(name, body),
        };
        format!("%%\n{}", RULES.iter().zip(&self.0).map(rule).format(""))
    }
}
