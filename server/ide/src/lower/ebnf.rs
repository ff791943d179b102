//! EBNF constructs become helper nonterminals:
//!
//! | written | in the body | helper |
//! | --- | --- | --- |
//! | `(a \| b)` | `H` | `H -> a \| b` |
//! | `a?`, `[a]` | `H` | `H -> a \| ε` |
//! | `a*`, `{a}` | `H` | `H -> a H \| ε` |
//! | `a+` | `a H` | `H -> a H \| ε` |
//!
//! Alternatives of one head that start alike share their helpers. Otherwise `a* b | a* c` would
//! get a reduce/reduce conflict between two helpers that the user never wrote.

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, fold};
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use super::classes;
use super::core::{Body, alternatives};
use super::notation::Lowering;
use crate::{Code, Diagnostic, ProductionSource, Spelling};

const MOST_REPETITIONS: usize = 1000;
const LABEL_LENGTH: usize = 48;

struct Choice {
    body: Body,
    precedence_token: Option<Terminal>,
    source: ProductionSource,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Group,
    Optional,
    Repeated,
}

#[derive(Default)]
pub(super) struct Helpers {
    owner: Nonterminal,
    /// Numbers each distinct start of an alternative.
    prefixes: FxHashMap<(usize, Symbol), usize>,
    prefix: usize,
    known: FxHashMap<(usize, Shape, Vec<Vec<Symbol>>), Nonterminal>,
    counts: FxHashMap<Nonterminal, usize>,
    /// They are added last, so that the user's productions keep their numbers.
    productions: Vec<(Nonterminal, Choice)>,
    is_in_use: bool,
}

impl Helpers {
    pub fn begin_alternative(&mut self, owner: Nonterminal) {
        (self.owner, self.prefix) = (owner, 0);
        self.advance(owner.into());
    }

    pub fn advance(&mut self, symbol: Symbol) {
        if self.is_in_use {
            let fresh = self.prefixes.len() + 1;
            self.prefix = *self.prefixes.entry((self.prefix, symbol)).or_insert(fresh);
        }
    }

    pub fn new(is_in_use: bool) -> Self {
        Self { is_in_use, ..Self::default() }
    }
}

fn first_mark(element: Element) -> char {
    element.parts().next().and_then(|it| it.text().chars().next()).map_or('\0', fold)
}

impl<'a> Lowering<'a> {
    pub fn part(&mut self, part: Element<'a>, body: &mut Body) {
        let mut inner = part.parts();
        match part.kind {
            kind if kind.is_symbol() => {
                let symbol = self.resolve(part);
                self.push_use(symbol, part.range, body);
            }
            Range if let (Some(low), Some(high)) = (inner.next(), inner.nth(1)) => {
                let (name, pattern) = classes::range(low.text(), high.text());
                let terminal = self.terminal(name.into(), || pattern.map(Spelling::Class));
                self.push_use(terminal.into(), part.range, body);
            }
            Group => {
                let operator = match first_mark(part) {
                    '[' => '?',
                    '{' => '*',
                    _ => '\0',
                };
                let marker = inner.next().map_or(part.range, |open| open.range);
                self.construct(part, part, operator, marker, body);
            }
            Repeat if let (Some(operand), Some(operator)) = (inner.next(), inner.next()) => {
                let mark = operator.text().chars().next().map_or('\0', fold);
                // In `{a}+` the braces only group.
                let is_grouped = operand.kind == Group
                    && (first_mark(operand) == '(' || first_mark(operand) == '{' && mark != '?');
                let choices = if is_grouped { operand } else { part };
                self.construct(part, choices, mark, operator.range, body);
            }
            Times if let (Some(count), Some(operand)) = (inner.next(), inner.nth(1)) => {
                self.times(count, operand, body);
            }
            Except if let Some(operand) = inner.next() => {
                self.part(operand, body);
                self.doubts.exceptions.push(part.range);
                for name in inner.flat_map(Element::tokens) {
                    if let Some(excepted) = self.head_named(name) {
                        self.core.occurs(excepted, name.range, crate::Role::Mention);
                    }
                }
            }
            _ => {}
        }
    }

    /// The alternatives of a `Group`, or the operand of a `Repeat`.
    fn choices(&mut self, node: Element<'a>, marker: TextRange) -> Vec<Choice> {
        let prefix = self.helpers.prefix;
        let mut choices = Vec::new();
        let operand = node.parts().next().filter(|_| node.kind == Repeat).map(|it| (marker, it));
        for (marker, element) in alternatives(node).chain(operand) {
            let mut body = Body::default();
            let mut precedence_token = None;
            match element.kind {
                Alternative => precedence_token = self.sequence(element, false, &mut body),
                _ => self.part(element, &mut body),
            }
            let focus = Some(element.range).filter(|it| !it.is_empty());
            choices.push(Choice {
                body,
                precedence_token,
                source: self.core.source(element.range, marker, focus),
            });
            self.helpers.prefix = prefix;
        }
        choices
    }

    fn construct(
        &mut self,
        whole: Element<'a>,
        inner: Element<'a>,
        operator: char,
        marker: TextRange,
        body: &mut Body,
    ) {
        let mut choices = self.choices(inner, marker);
        let label = |element: Element| label(&self.core.parse.text()[element.range]);
        let (whole_label, inner_label) = (label(whole), label(inner));
        let is_once_or_more = matches!(operator, '+' | '-');
        if operator == '\0' || is_once_or_more {
            let is_plain = matches!(&choices[..], [only] if only.precedence_token.is_none() && (operator == '\0' || only.body.symbols.len() <= 4));
            if !is_plain {
                let source = self.core.source(inner.range, marker, Some(inner.range));
                let mut body = Body::default();
                body.push(
                    self.helper(Shape::Group, choices, inner_label, inner.range, marker),
                    inner.range,
                );
                choices = vec![Choice { body, precedence_token: None, source }];
            }
            self.append(&choices[0].body, body);
        }
        if operator != '\0' {
            let shape = if operator == '?' { Shape::Optional } else { Shape::Repeated };
            let helper = self.helper(shape, choices, whole_label, whole.range, marker);
            self.helpers.advance(helper.into());
            body.push(helper, whole.range);
        }
    }

    fn append(&mut self, part: &Body, body: &mut Body) {
        for (&symbol, &range) in part.symbols.iter().zip(&part.ranges) {
            self.helpers.advance(symbol);
            body.push(symbol, range);
        }
    }

    fn times(&mut self, count: Element<'a>, operand: Element<'a>, body: &mut Body) {
        let mut once = Body::default();
        self.part(operand, &mut once);
        let most = MOST_REPETITIONS / once.symbols.len().max(1);
        let times =
            count.text().parse().ok().filter(|&times: &usize| times <= most).unwrap_or_else(|| {
                let message = format!("this repeats to more than {MOST_REPETITIONS} symbols");
                self.core.report(Diagnostic::new(Code::Limit, count.range, message));
                1
            });
        (0..times).for_each(|_| self.append(&once, body));
    }

    fn helper(
        &mut self,
        shape: Shape,
        mut choices: Vec<Choice>,
        label: SmolStr,
        range: TextRange,
        marker: TextRange,
    ) -> Nonterminal {
        let spelled = |it: &Choice| {
            it.body.symbols.iter().copied().chain(it.precedence_token.map(Symbol::from)).collect()
        };
        let key = (self.helpers.prefix, shape, choices.iter().map(spelled).collect());
        if let Some(&known) = self.helpers.known.get(&key) {
            return known;
        }
        let owner = self.helpers.owner;
        let name = loop {
            let count = self.helpers.counts.entry(owner).or_default();
            *count += 1;
            let name = format_smolstr!("{}.{count}", self.core.builder.so_far().name(owner));
            if !self.is_taken(&name) {
                break name;
            }
        };
        let helper = self.core.builder.helper(name, label, owner);
        self.core.map.definitions.push(range);
        self.helpers.known.insert(key, helper);
        if shape == Shape::Repeated {
            choices.iter_mut().for_each(|choice| choice.body.push(helper, range));
        }
        if shape != Shape::Group {
            let source = self.core.source(TextRange::empty(range.end()), marker, Some(range));
            choices.push(Choice { body: Body::default(), precedence_token: None, source });
        }
        self.helpers.productions.extend(choices.into_iter().map(|choice| (helper, choice)));
        helper
    }

    pub fn add_helper_productions(&mut self) {
        for (head, choice) in std::mem::take(&mut self.helpers.productions) {
            let precedence_token = choice.precedence_token.or(choice.body.last_terminal());
            self.core.production(head, &choice.body, precedence_token, choice.source);
        }
    }
}

/// The construct as the user wrote it, on one line, with the middle of a long one left out.
fn label(written: &str) -> SmolStr {
    let squeeze = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let whole = squeeze(&written[..written.floor_char_boundary(8 * LABEL_LENGTH)]);
    if whole.len() <= LABEL_LENGTH && written.len() <= 8 * LABEL_LENGTH {
        return whole.into();
    }
    let start = &whole[..whole.floor_char_boundary(LABEL_LENGTH - 8)];
    let closers = written.trim_end_matches(['*', '+', '?']).len();
    let end = &written[written.floor_char_boundary(closers.saturating_sub(1))..];
    format_smolstr!("{} … {end}", start.rsplit_once(' ').map_or(start, |it| it.0))
}
