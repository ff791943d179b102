//! Token rules as regular expressions, from which their textbook automata are drawn. A rule that
//! calls itself last is solved by Arden's lemma: `X = a X | b` is `a* b`.

use std::iter::once;

use grammar_analysis::{Cancel, Limit, Work};
use grammar_syntax::TextRange;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::ast::{Expr, File, Kind, Operator, Rule};
use super::characters::{CHARACTER_BOUND, Characters, complement};
use super::expand::Expanded;
use super::read::MOST_DEPTH;
use super::tokens::Origin;
use grammar_seam::TokenPattern;

/// For one pattern. A larger automaton would tell a reader nothing, so it is not drawn.
const WORK: Limit = Limit { unit: "steps for a token's pattern", most: 200_000 };
/// A step is one expression, or this much of the text written for it.
const BYTES_PER_STEP: usize = 8;
const MOST_PATTERNS: usize = 1000;
/// Lezer's tokenizers read the end of the input as this noncharacter.
const END_OF_INPUT: u32 = 0xffff;

/// One alternative of an expression.
struct Way {
    text: String,
    /// The depth of an open call that is entered again after the text.
    reenters: Option<usize>,
}

impl Way {
    fn closed(text: String) -> Self {
        Self { text, reenters: None }
    }
}

/// A token rule or a string, before it is translated.
struct Listed {
    name: String,
    definition: TextRange,
    expr: Expr,
    is_token: bool,
}

/// A call that is open.
struct Scope<'a> {
    rule: &'a Rule,
    arguments: &'a [Expr],
    caller: Option<&'a Scope<'a>>,
    depth: usize,
}

struct Translator<'a> {
    rules: &'a FxHashMap<&'a str, &'a Rule>,
    work: Work,
}

/// The token rules without parameters, the used instances of the others, and the strings.
pub fn token_patterns(file: &File, expanded: &Expanded, origins: &[Origin]) -> Vec<TokenPattern> {
    let rules = || file.token_blocks.iter().flat_map(|block| &block.rules);
    let by_name: FxHashMap<_, _> = rules().map(|rule| (&*rule.name.text, rule)).collect();
    let tokens = expanded
        .tokens
        .iter()
        .zip(origins)
        .filter(|(_, origin)| matches!(origin, Origin::Block(_)));
    let used = tokens.filter_map(|(token, _)| {
        let expr = token.pattern.clone()?;
        Some(Listed {
            name: token.label.to_string(),
            definition: token.definition,
            expr,
            is_token: true,
        })
    });
    let plain = rules().filter(|rule| rule.parameters.is_empty()).map(|rule| {
        let expr = Kind::Call { name: rule.name.clone(), arguments: Vec::new() }.at(rule.range);
        Listed {
            name: rule.name.text.to_string(),
            definition: rule.name.range,
            expr,
            is_token: false,
        }
    });
    let all =
        used.chain(plain).unique_by(|it| it.name.clone()).sorted_by_key(|it| it.definition.start());
    let pattern = |Listed { name, definition, expr, is_token }| {
        let written = match &expr.kind {
            Kind::Call { name, .. } if let Some(rule) = by_name.get(&*name.text) => rule.body.range,
            _ => expr.range,
        };
        let mut translator =
            Translator { rules: &by_name, work: Work::new(WORK, &Cancel::default()) };
        let regex = translator.closed(&expr, None, 0);
        TokenPattern { name, definition, written, regex, is_token }
    };
    all.take(MOST_PATTERNS).map(pattern).collect()
}

/// A class of the characters, without the surrogates. `None` if that leaves none.
fn set(ranges: impl IntoIterator<Item = Characters>) -> Option<String> {
    let halves = ranges
        .into_iter()
        .flat_map(|it| [it.start..it.end.min(0xd800), it.start.max(0xe000)..it.end]);
    let listed = halves
        .filter(|it| !it.is_empty())
        .map(|it| format!("\\U{:08x}-\\U{:08x}", it.start, it.end - 1))
        .join("");
    (!listed.is_empty()).then(|| format!("[{listed}]"))
}

fn single(code: u32) -> Option<String> {
    set(once(code..code + 1))
}

fn either(mut choices: Vec<String>) -> Option<String> {
    if choices.len() > 1 { Some(format!("({})", choices.join("|"))) } else { choices.pop() }
}

impl Translator<'_> {
    /// An expression that is followed by more, and so cannot enter an open call.
    fn closed(&mut self, expr: &Expr, scope: Option<&Scope>, depth: usize) -> Option<String> {
        let ways = self.ways(expr, scope, depth)?;
        if ways.iter().any(|way| way.reenters.is_some()) {
            return None;
        }
        either(ways.into_iter().map(|way| way.text).collect())
    }

    /// `None` if the expression has a mistake or is too large.
    fn ways(&mut self, expr: &Expr, scope: Option<&Scope>, depth: usize) -> Option<Vec<Way>> {
        let depth = depth + 1;
        if depth >= MOST_DEPTH || self.work.used() >= WORK.most {
            return None;
        }
        let plain = |text: Option<String>| text.map(|text| vec![Way::closed(text)]);
        let ways = match &expr.kind {
            Kind::Literal(text) => plain(text.plain().chars().map(|c| single(c.into())).collect()),
            Kind::Set { ranges, is_negated: true } => plain(set(complement(ranges))),
            Kind::Set { ranges, .. } => plain(set(ranges.iter().cloned())),
            Kind::Any => plain(set(once(0..CHARACTER_BOUND))),
            Kind::BuiltIn(class) if class.ranges.is_empty() => plain(single(END_OF_INPUT)),
            Kind::BuiltIn(class) => {
                let ranges = class.ranges.iter();
                plain(set(ranges.map(|&(first, last)| first.into()..u32::from(last) + 1)))
            }
            Kind::Choice(choices) => {
                let mut ways = Vec::new();
                for choice in choices {
                    ways.extend(self.ways(choice, scope, depth)?);
                }
                Some(ways)
            }
            Kind::Sequence { parts, .. } => {
                let Some((last, others)) = parts.split_last() else {
                    return plain(Some("()".into()));
                };
                let mut start = String::new();
                for part in others {
                    start += &self.closed(part, scope, depth)?;
                }
                // Ways that end alike are joined, so that the start is written once for them.
                let endings = self.ways(last, scope, depth)?.into_iter();
                let by_end = endings.map(|way| (way.reenters, way.text)).into_group_map();
                let way = |(reenters, texts)| {
                    Some(Way { text: start.clone() + &either(texts)?, reenters })
                };
                by_end.into_iter().sorted().map(way).collect()
            }
            Kind::Repeat { operand, operator: Operator::Optional } => {
                let mut ways = self.ways(operand, scope, depth)?;
                match &mut ways[..] {
                    [Way { text, reenters: None }] => *text = format!("({text})?"),
                    _ => ways.push(Way::closed("()".into())),
                }
                Some(ways)
            }
            Kind::Repeat { operand, operator } => {
                let sign = if *operator == Operator::Star { '*' } else { '+' };
                plain(self.closed(operand, scope, depth).map(|text| format!("({text}){sign}")))
            }
            Kind::Call { name, arguments } => self.call(&name.text, arguments, scope, depth),
            Kind::Specialize { .. } | Kind::Inline(_) | Kind::Broken => None,
        }?;
        let bytes: usize = ways.iter().map(|way| way.text.len()).sum();
        self.work.add(1 + bytes / BYTES_PER_STEP);
        Some(ways)
    }

    fn call(
        &mut self,
        name: &str,
        arguments: &[Expr],
        scope: Option<&Scope>,
        depth: usize,
    ) -> Option<Vec<Way>> {
        if let Some(scope) = scope
            && let Some(position) =
                scope.rule.parameters.iter().position(|parameter| parameter.text == name)
        {
            return self.ways(scope.arguments.get(position)?, scope.caller, depth);
        }
        let rule = *self.rules.get(name)?;
        let given = arguments.iter().map(|argument| argument.plain_name().map(|name| &name.text));
        let passes_parameters = given.eq(rule.parameters.iter().map(|name| Some(&name.text)));
        let mut open = std::iter::successors(scope, |scope| scope.caller);
        if passes_parameters && let Some(open) = open.find(|open| std::ptr::eq(open.rule, rule)) {
            return Some(vec![Way { text: String::new(), reenters: Some(open.depth) }]);
        }
        // The ways that come back to this call are repeated before each of the others.
        let own = Scope { rule, arguments, caller: scope, depth };
        let ways = self.ways(&rule.body, Some(&own), depth)?.into_iter();
        let (rounds, mut exits): (Vec<_>, Vec<_>) =
            ways.partition(|way| way.reenters == Some(depth));
        if let Some(round) = either(rounds.into_iter().map(|way| way.text).collect()) {
            for exit in &mut exits {
                exit.text = format!("({round})*{}", exit.text);
            }
        }
        Some(exits)
    }
}
