//! Token rules as regular expressions, from which their textbook automata are drawn. A rule that
//! calls itself last is solved by Arden's lemma: `X = a X | b` is `a* b`.

use std::iter::once;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::ast::{Expr, File, Kind, Operator, Rule};
use super::characters::{CHARACTER_BOUND, Characters, complement};
use super::expand::Expanded;
use super::read::MOST_DEPTH;
use super::tokens::Origin;
use grammar_seam::TokenPattern;

/// In bytes written for one pattern. A larger automaton would tell a reader nothing.
const MOST_WORK: usize = 200_000;
const MOST_PATTERNS: usize = 1000;
/// Lezer's tokenizers read the end of the input as this noncharacter.
const END_OF_INPUT: u32 = 0xffff;

/// A choice of ways. Each is an expression, and then perhaps an open call that is entered again.
type Ways = Vec<(String, Option<usize>)>;

/// A call that is open.
struct Scope<'a> {
    rule: &'a Rule,
    arguments: &'a [Expr],
    caller: Option<&'a Scope<'a>>,
    depth: usize,
}

struct Translator<'a> {
    rules: FxHashMap<&'a str, &'a Rule>,
    work: usize,
}

/// The token rules without parameters, the used instances of the others, and the strings.
pub fn token_patterns(file: &File, expanded: &Expanded, origins: &[Origin]) -> Vec<TokenPattern> {
    let rules = || file.token_blocks.iter().flat_map(|block| &block.rules);
    let mut translator =
        Translator { rules: rules().map(|rule| (&*rule.name.text, rule)).collect(), work: 0 };
    let tokens = expanded
        .tokens
        .iter()
        .zip(origins)
        .filter(|(_, origin)| matches!(origin, Origin::Block(_)));
    let used = tokens.filter_map(|(token, _)| {
        Some((token.label.to_string(), token.definition, token.pattern.clone()?, true))
    });
    let plain = rules().filter(|rule| rule.parameters.is_empty()).map(|rule| {
        let call = Kind::Call { name: rule.name.clone(), arguments: Vec::new() }.at(rule.range);
        (rule.name.text.to_string(), rule.name.range, call, false)
    });
    let all = used
        .chain(plain)
        .unique_by(|(name, ..)| name.clone())
        .sorted_by_key(|(_, definition, ..)| definition.start());
    let pattern = |(name, definition, expr, is_token): (_, _, Expr, _)| {
        let rule = if let Kind::Call { name, .. } = &expr.kind {
            translator.rules.get(&*name.text)
        } else {
            None
        };
        let written = rule.map_or(expr.range, |rule| rule.body.range);
        translator.work = 0;
        TokenPattern {
            name,
            definition,
            written,
            regex: translator.closed(&expr, None, 0),
            is_token,
        }
    };
    all.take(MOST_PATTERNS).map(pattern).collect()
}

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

fn either(mut choices: Vec<String>) -> Option<String> {
    if choices.len() > 1 { Some(format!("({})", choices.join("|"))) } else { choices.pop() }
}

impl<'a> Translator<'a> {
    /// An expression that is followed by more, and so cannot enter an open call.
    fn closed(&mut self, expr: &Expr, scope: Option<&Scope>, depth: usize) -> Option<String> {
        let ways = self.ways(expr, scope, depth)?.into_iter();
        either(
            ways.map(|(text, reentered)| reentered.is_none().then_some(text))
                .collect::<Option<_>>()?,
        )
    }

    fn ways(&mut self, expr: &Expr, scope: Option<&Scope>, depth: usize) -> Option<Ways> {
        let depth = Some(depth + 1).filter(|&depth| depth < MOST_DEPTH && self.work < MOST_WORK)?;
        let plain = |text: Option<String>| text.map(|text| vec![(text, None)]);
        let ways = match &expr.kind {
            Kind::Literal(text) => plain(
                text.plain().chars().map(|c| set(once(u32::from(c)..u32::from(c) + 1))).collect(),
            ),
            Kind::Set { ranges, is_negated: true } => plain(set(complement(ranges))),
            Kind::Set { ranges, .. } => plain(set(ranges.iter().cloned())),
            Kind::Any => plain(set(once(0..CHARACTER_BOUND))),
            Kind::BuiltIn(class) if class.ranges.is_empty() => {
                plain(set(once(END_OF_INPUT..END_OF_INPUT + 1)))
            }
            Kind::BuiltIn(class) => plain(set(class
                .ranges
                .iter()
                .map(|&(first, last)| first.into()..u32::from(last) + 1))),
            Kind::Choice(choices) => choices
                .iter()
                .map(|it| self.ways(it, scope, depth))
                .collect::<Option<Vec<_>>>()
                .map(|all| all.concat()),
            Kind::Sequence { parts, .. } => {
                let Some((last, others)) = parts.split_last() else {
                    return plain(Some("()".into()));
                };
                let start = others
                    .iter()
                    .map(|it| self.closed(it, scope, depth))
                    .collect::<Option<String>>()?;
                let by_end = self
                    .ways(last, scope, depth)?
                    .into_iter()
                    .map(|(text, end)| (end, text))
                    .into_group_map();
                let ways = by_end
                    .into_iter()
                    .sorted()
                    .map(|(end, texts)| Some((start.clone() + &either(texts)?, end)));
                ways.collect()
            }
            Kind::Repeat { operand, operator: Operator::Optional } => {
                let mut ways = self.ways(operand, scope, depth)?;
                match &mut ways[..] {
                    [(text, None)] => *text = format!("({text})?"),
                    _ => ways.push(("()".into(), None)),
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
        self.work += 1 + ways.iter().map(|(text, _)| text.len()).sum::<usize>() / 8;
        Some(ways)
    }

    fn call(
        &mut self,
        name: &str,
        arguments: &[Expr],
        scope: Option<&Scope>,
        depth: usize,
    ) -> Option<Ways> {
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
        if let Some(open) =
            open.find(|open| std::ptr::eq(open.rule, rule)).filter(|_| passes_parameters)
        {
            return Some(vec![(String::new(), Some(open.depth))]);
        }
        let own = Scope { rule, arguments, caller: scope, depth };
        let (rounds, mut exits): (Ways, Ways) = self
            .ways(&rule.body, Some(&own), depth)?
            .into_iter()
            .partition(|&(_, end)| end == Some(depth));
        if let Some(round) = either(rounds.into_iter().map(|(text, _)| text).collect()) {
            exits.iter_mut().for_each(|(text, _)| *text = format!("({round})*{text}"));
        }
        Some(exits)
    }
}
