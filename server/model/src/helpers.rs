//! EBNF constructs become helper nonterminals:
//!
//! | written | in the body | helper |
//! | --- | --- | --- |
//! | `(a \| b)` | `H` | `H -> a \| b` |
//! | `a?`, `[a]` | `H` | `H -> a \| ε` |
//! | `a*`, `{a}` | `H` | `H -> a H \| ε` |
//! | `a+` | `a H` | `H -> a H \| ε` |
//!
//! Alternatives of one head that start alike share their helpers, so `a* b | a* c` has one loop.

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_syntax::TextRange;
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use crate::ebnf::{Alternative, Construct, Part, PartKind, Repetition};
use crate::{Body, Code, Diagnostic, ModelBuilder, ProductionSource};

/// In symbols, for one `n * x`. Past it, `x` counts once.
const MOST_REPETITIONS: usize = 1000;
/// In bytes, of a helper's label.
const LABEL_LENGTH: usize = 48;
/// What a label that is cut leaves for the dots, the closing bracket and the operator.
const LABEL_TAIL: usize = 8;
/// How much of a construct is read for its label. White space may make up most of that.
const LABEL_SOURCE: usize = 8 * LABEL_LENGTH;
/// The operand of `+` is written twice. A longer one gets a helper, or nesting would double it.
const LONGEST_COPIED: usize = 4;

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

/// A head and the symbols after it so far, as a node of a trie. The root is 0.
///
/// ```text
/// s -> a b* c        0 --s--> 1 --a--> 2 --s.1--> 4 --c--> 5
///    | a b* d                          '--b--> 3  '---d--> 6
/// ```
///
/// Both `b*` stand at node 2, so both are `s.1`. Node 3 is inside the loop.
type Prefix = usize;

/// Constructs that agree in all this share a helper.
#[derive(PartialEq, Eq, Hash)]
struct HelperKey {
    prefix: Prefix,
    shape: Shape,
    /// The symbols of each, and then its `%prec` token.
    choices: Vec<Vec<Symbol>>,
}

/// Adds a file's alternatives to its model, with helpers for their constructs.
#[derive(Default)]
pub struct Expander {
    /// The edges of the trie.
    prefixes: FxHashMap<(Prefix, Symbol), Prefix>,
    known: FxHashMap<HelperKey, Nonterminal>,
    /// The last number in the names of each rule's helpers.
    counts: FxHashMap<Nonterminal, usize>,
    /// They are added last, so that the user's productions keep their numbers.
    productions: Vec<(Nonterminal, Choice)>,
}

/// The expansion of one alternative.
struct Expansion<'a, 'text> {
    helpers: &'a mut Expander,
    model: &'a mut ModelBuilder<'text>,
    is_taken: &'a dyn Fn(&str) -> bool,
    owner: Nonterminal,
    prefix: Prefix,
}

impl Expander {
    /// `is_taken` says which names a helper cannot have.
    pub fn add(
        &mut self,
        model: &mut ModelBuilder,
        head: Nonterminal,
        alternative: Alternative,
        is_taken: &dyn Fn(&str) -> bool,
    ) {
        let Alternative { parts, precedence_token, source } = alternative;
        let mut body = Body::default();
        let is_plain = parts.iter().all(|part| part.symbol().is_some());
        if is_plain {
            for part in &parts {
                if let Some(symbol) = part.symbol() {
                    body.push(symbol, part.range);
                }
            }
        } else {
            let mut expansion =
                Expansion { helpers: self, model, is_taken, owner: head, prefix: 0 };
            expansion.advance(head.into());
            parts.iter().for_each(|part| expansion.part(part, &mut body));
        }
        let precedence_token = precedence_token.or(body.last_terminal());
        let production = model.production(head, &body, precedence_token, source);
        if !is_plain {
            model.trees.push((production, parts));
        }
    }

    /// Adds the helpers' own productions.
    pub fn finish(self, model: &mut ModelBuilder) {
        for (head, choice) in self.productions {
            let precedence_token = choice.precedence_token.or(choice.body.last_terminal());
            model.production(head, &choice.body, precedence_token, choice.source);
        }
    }
}

impl Expansion<'_, '_> {
    fn advance(&mut self, symbol: Symbol) {
        let fresh = self.helpers.prefixes.len() + 1;
        self.prefix = *self.helpers.prefixes.entry((self.prefix, symbol)).or_insert(fresh);
    }

    fn push(&mut self, symbol: Symbol, range: TextRange, body: &mut Body) {
        self.advance(symbol);
        body.push(symbol, range);
    }

    fn append(&mut self, part: &Body, body: &mut Body) {
        for (&symbol, &range) in part.symbols.iter().zip(&part.ranges) {
            self.push(symbol, range, body);
        }
    }

    fn part(&mut self, part: &Part, body: &mut Body) {
        match &part.kind {
            PartKind::Symbol(symbol) => self.push(*symbol, part.range, body),
            PartKind::Construct(construct) => self.construct(construct, part.range, body),
            PartKind::Times { count, count_range, operand } => {
                self.times(*count, *count_range, operand, body)
            }
            PartKind::Except(operand) => self.part(operand, body),
        }
    }

    fn choice(&mut self, alternative: &Alternative) -> Choice {
        // All choices of a construct start from the same prefix.
        let prefix = self.prefix;
        let mut body = Body::default();
        alternative.parts.iter().for_each(|part| self.part(part, &mut body));
        self.prefix = prefix;
        Choice { body, precedence_token: alternative.precedence_token, source: alternative.source }
    }

    fn construct(&mut self, construct: &Construct, range: TextRange, body: &mut Body) {
        let &Construct { repetition, inner, marker, .. } = construct;
        let mut choices: Vec<_> = construct.choices.iter().map(|it| self.choice(it)).collect();
        // First what must occur: a single choice as it is, and several behind a helper.
        if matches!(repetition, Repetition::Once | Repetition::OneOrMore) {
            let can_be_copied = |only: &Choice| {
                only.precedence_token.is_none()
                    && (repetition == Repetition::Once || only.body.symbols.len() <= LONGEST_COPIED)
            };
            if !matches!(&choices[..], [only] if can_be_copied(only)) {
                let source = self.model.source(inner, marker, Some(inner));
                let mut body = Body::default();
                body.push(self.helper(Shape::Group, choices, inner, marker), inner);
                choices = vec![Choice { body, precedence_token: None, source }];
            }
            self.append(&choices[0].body, body);
        }
        // Then what may follow.
        let shape = match repetition {
            Repetition::Once => return,
            Repetition::Optional => Shape::Optional,
            Repetition::AnyNumber | Repetition::OneOrMore => Shape::Repeated,
        };
        let helper = self.helper(shape, choices, range, marker);
        self.push(helper.into(), range, body);
    }

    fn times(&mut self, mut count: usize, count_range: TextRange, operand: &Part, body: &mut Body) {
        let mut once = Body::default();
        self.part(operand, &mut once);
        if count > MOST_REPETITIONS / once.symbols.len().max(1) {
            let message = format!("this repeats to more than {MOST_REPETITIONS} symbols");
            self.model.report(Diagnostic::new(Code::Limit, count_range, message));
            count = 1;
        }
        (0..count).for_each(|_| self.append(&once, body));
    }

    fn helper(
        &mut self,
        shape: Shape,
        mut choices: Vec<Choice>,
        range: TextRange,
        marker: TextRange,
    ) -> Nonterminal {
        let spelled = |it: &Choice| {
            it.body.symbols.iter().copied().chain(it.precedence_token.map(Symbol::from)).collect()
        };
        let key = HelperKey {
            prefix: self.prefix,
            shape,
            choices: choices.iter().map(spelled).collect(),
        };
        if let Some(&known) = self.helpers.known.get(&key) {
            return known;
        }
        let name = self.fresh_name();
        let label = label(&self.model.parse.text()[range]);
        let helper = self.model.helper(name, label, self.owner, range);
        self.helpers.known.insert(key, helper);
        if shape == Shape::Repeated {
            choices.iter_mut().for_each(|choice| choice.body.push(helper, range));
        }
        if shape != Shape::Group {
            let source = self.model.source(TextRange::empty(range.end()), marker, Some(range));
            choices.push(Choice { body: Body::default(), precedence_token: None, source });
        }
        self.helpers.productions.extend(choices.into_iter().map(|choice| (helper, choice)));
        helper
    }

    /// `rule.1`, `rule.2` and so on.
    fn fresh_name(&mut self) -> SmolStr {
        let owner = self.model.grammar.so_far().name(self.owner);
        let count = self.helpers.counts.entry(self.owner).or_default();
        loop {
            *count += 1;
            let name = format_smolstr!("{owner}.{count}");
            if !(self.is_taken)(&name) {
                return name;
            }
        }
    }
}

/// The construct as the user wrote it, on one line, with the middle of a long one left out.
fn label(written: &str) -> SmolStr {
    let squeeze = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let whole = squeeze(&written[..written.floor_char_boundary(LABEL_SOURCE)]);
    if whole.len() <= LABEL_LENGTH && written.len() <= LABEL_SOURCE {
        return whole.into();
    }
    let start = &whole[..whole.floor_char_boundary(LABEL_LENGTH - LABEL_TAIL)];
    // The end is the closing bracket with any operators after it.
    let operators = written.trim_end_matches(['*', '+', '?']).len();
    let end = &written[written.floor_char_boundary(operators.saturating_sub(1))..];
    format_smolstr!("{} … {end}", start.rsplit_once(' ').map_or(start, |(words, _)| words))
}
