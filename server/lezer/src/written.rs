//! The rules as their author sees them: one nonterminal for each rule and each instance of a
//! template, with its EBNF tree, and nothing inlined. Sets and diagrams are shown from this model.

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_model::ebnf::{Alternative, Construct, Part, PartKind, Repetition};
use grammar_model::{Expander, History, Model, ModelBuilder, Role as Use, RuleSource, Spelling};
use grammar_syntax::{Parse, TextRange, TextSize};
use itertools::Itertools;

use super::ast::{Expr, File, Kind, Operator};
use super::expand::{Expanded, Role, Written};
use super::lower::{Plain, Symbols};
use super::syntax::is_name_character;

struct Writer<'a, 'text> {
    builder: &'a mut ModelBuilder<'text>,
    expanded: &'a Expanded,
    /// By instance. A repeat has none, since it is part of a tree.
    heads: Vec<Option<Nonterminal>>,
}

pub fn model(parse: &Parse, file: &File, plain: &Plain) -> Option<Model> {
    let expanded = &plain.expanded;
    let mut builder = ModelBuilder::new(parse);
    let symbols = Symbols::new(&mut builder, expanded, &plain.tokens.lexicon.origins);
    let texts = expanded.tokens.iter().enumerate().filter_map(|(index, token)| {
        Some((Terminal::new(index), Spelling::Text(token.text.clone()?)))
    });
    builder.options.spellings.extend(texts);
    let is_rule =
        |&index: &usize| !matches!(expanded.instances[index].role, Role::Repeat | Role::Skip);
    let rules = symbols.in_file_order.iter().copied().filter(is_rule).collect_vec();
    let mut heads = vec![None; expanded.instances.len()];
    for &index in &rules {
        let instance = &expanded.instances[index];
        let head = builder.nonterminal(&symbols.names[index], instance.definition);
        builder.grammar.set_label(head.into(), instance.label.clone());
        heads[index] = Some(head);
    }

    let mut writer = Writer { builder: &mut builder, expanded, heads };
    let mut helpers = Expander::default();
    let mut tops = Vec::new();
    for &index in &rules {
        let instance = &expanded.instances[index];
        let head = writer.heads[index]?;
        let name = instance.definition;
        let Written { body, symbols: leaves } = instance.written.as_ref()?;
        let declared = file
            .rules
            .binary_search_by_key(&name.start(), |written| written.rule.name.range.start());
        let range = declared.map_or(name, |position| file.rules[position].rule.range);
        writer.builder.map.rules.push(RuleSource { head, name, range, is_broken: false });
        writer.builder.occurs(head, name, Use::Head);
        for alternative in writer.alternatives(body, &mut leaves.iter().copied()) {
            helpers.add(writer.builder, head, alternative, &|_| false);
        }
        if instance.role == Role::Top {
            tops.push(head);
        }
    }
    writer.add_uses();
    helpers.finish(&mut builder);
    let start = match tops[..] {
        [only] => only,
        _ => {
            let range = builder.map.definition(*tops.first()?);
            let all = builder.nonterminal("@top", range);
            for top in tops {
                let mut body = grammar_model::Body::default();
                body.push(top, range);
                builder.production(all, &body, None, builder.source(range, range, None));
            }
            all
        }
    };
    builder.add_right_linear_form();
    builder.finish(Some(start), &History::default()).model
}

impl Writer<'_, '_> {
    fn symbol(&self, symbol: Symbol) -> Option<Symbol> {
        match symbol {
            Symbol::Terminal(_) => Some(symbol),
            Symbol::Nonterminal(instance) => self.heads[instance.index()].map(Symbol::from),
        }
    }

    fn add_uses(&mut self) {
        for used in &self.expanded.uses {
            // A call is found by its name, so that its arguments can be found too.
            let written = &self.builder.parse.text()[used.range];
            let name =
                &written[..written.len() - written.trim_start_matches(is_name_character).len()];
            let range = if name.is_empty() {
                used.range
            } else {
                TextRange::at(used.range.start(), TextSize::of(name))
            };
            if let Some(symbol) = self.symbol(used.symbol) {
                self.builder.occurs(symbol, range, Use::Use);
            }
        }
    }

    fn alternatives(
        &self,
        expr: &Expr,
        leaves: &mut dyn Iterator<Item = Symbol>,
    ) -> Vec<Alternative> {
        let choices = if let Kind::Choice(choices) = &expr.kind {
            &choices[..]
        } else {
            std::slice::from_ref(expr)
        };
        let alternative = |choice: &Expr| {
            let mut parts = Vec::new();
            self.add_parts(choice, leaves, &mut parts);
            let source = self.builder.source(
                choice.range,
                TextRange::empty(choice.range.start()),
                Some(choice.range),
            );
            Alternative { parts, precedence_token: None, source }
        };
        choices.iter().map(alternative).collect()
    }

    fn add_parts(
        &self,
        expr: &Expr,
        leaves: &mut dyn Iterator<Item = Symbol>,
        parts: &mut Vec<Part>,
    ) {
        let range = expr.range;
        let construct = |choices, repetition| {
            PartKind::Construct(Construct {
                choices,
                repetition,
                inner: range,
                marker: TextRange::empty(range.end()),
            })
        };
        let kind = match &expr.kind {
            Kind::Sequence { parts: inner, .. } => {
                return inner.iter().for_each(|it| self.add_parts(it, leaves, parts));
            }
            Kind::Choice(_) => Some(construct(self.alternatives(expr, leaves), Repetition::Once)),
            Kind::Repeat { operand, operator: Operator::Optional } => {
                Some(construct(self.alternatives(operand, leaves), Repetition::Optional))
            }
            Kind::Repeat { operand, operator } => {
                // A repeat is one leaf here. Its operand's leaves are with its own instance.
                let repeat = leaves.next().and_then(Symbol::nonterminal);
                let written = repeat
                    .and_then(|repeat| self.expanded.instances[repeat.index()].written.as_ref());
                let repetition = if *operator == Operator::Star {
                    Repetition::AnyNumber
                } else {
                    Repetition::OneOrMore
                };
                written.map(|Written { symbols: leaves, .. }| {
                    construct(self.alternatives(operand, &mut leaves.iter().copied()), repetition)
                })
            }
            _ => leaves.next().and_then(|leaf| self.symbol(leaf)).map(PartKind::Symbol),
        };
        parts.extend(kind.map(|kind| Part { kind, range }));
    }
}
