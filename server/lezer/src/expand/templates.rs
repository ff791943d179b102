//! Puts a template's arguments for its parameters. An argument keeps the place where it was written.

use super::{Expander, Expansion, Overflow};
use crate::ast::{Expr, Kind, Name, Prop, Rule, ValuePart};
use crate::read::MOST_DEPTH;
use crate::spelling::label;

/// In nodes. Only a template that doubles its argument again and again gets there.
const LARGEST_ARGUMENT: usize = 20_000;
/// In levels. Past either bound, the template counts as growing without end.
const DEEPEST_ARGUMENT: usize = MOST_DEPTH / 2;

#[derive(Clone, Copy)]
pub(super) struct Bindings<'a> {
    pub parameters: &'a [Name],
    pub arguments: &'a [Expr],
}

impl<'a> Bindings<'a> {
    pub fn get(self, name: &str) -> Option<&'a Expr> {
        self.arguments.get(self.parameters.iter().position(|parameter| parameter.text == name)?)
    }
}

impl Expander<'_> {
    pub(super) fn substitute(&mut self, rule: &Rule, arguments: &[Expr]) -> Expansion<Expr> {
        if arguments.is_empty() {
            return Ok(rule.body.clone());
        }
        let is_overgrown = |it: &Expr| it.depth > DEEPEST_ARGUMENT || it.size > LARGEST_ARGUMENT;
        if arguments.iter().any(is_overgrown) {
            let message = format!(
                "the template `{}` grows without end: it leads to itself with ever larger arguments",
                rule.name.text
            );
            return Err(Overflow { range: rule.name.range, message });
        }
        self.spend(rule.body.size.saturating_mul(arguments.len()), rule.name.range)?;
        Ok(self.fill(&rule.body, Bindings { parameters: &rule.parameters, arguments }))
    }

    fn fill(&mut self, expr: &Expr, bindings: Bindings) -> Expr {
        let mut all = |exprs: &[Expr]| exprs.iter().map(|it| self.fill(it, bindings)).collect();
        let kind = match &expr.kind {
            Kind::Call { name, arguments } => {
                let arguments: Vec<_> = all(arguments);
                match bindings.get(&name.text) {
                    None => Kind::Call { name: name.clone(), arguments },
                    Some(argument) if arguments.is_empty() => return argument.clone(),
                    Some(argument) => self.apply(name, argument, arguments),
                }
            }
            Kind::Choice(alternatives) => Kind::Choice(all(alternatives)),
            Kind::Sequence { parts, markers } => {
                Kind::Sequence { parts: all(parts), markers: markers.clone() }
            }
            Kind::Repeat { operand, operator } => {
                Kind::Repeat { operand: self.fill(operand, bindings), operator: *operator }
            }
            Kind::Specialize { mode, props, base, texts } => Kind::Specialize {
                mode: *mode,
                props: self.fill_props(props, bindings),
                base: self.fill(base, bindings),
                texts: self.fill(texts, bindings),
            },
            Kind::Inline(rule) => Kind::Inline(Box::new(Rule {
                name: rule.name.clone(),
                props: self.fill_props(&rule.props, bindings),
                parameters: Vec::new(),
                body: self.fill(&rule.body, bindings),
                range: rule.range,
            })),
            _ => return expr.clone(),
        };
        kind.at(expr.range)
    }

    /// `parameter<arguments>`
    fn apply(&mut self, parameter: &Name, argument: &Expr, arguments: Vec<Expr>) -> Kind {
        if let Some(name) = argument.plain_name() {
            return Kind::Call { name: name.clone(), arguments };
        }
        let name = &parameter.text;
        let shown = label(&argument.to_string());
        let message = format!("`{name}` gets arguments, so it must be a name, but it is `{shown}`");
        self.refuse(parameter.range, message);
        Kind::Broken
    }

    fn fill_props(&mut self, props: &[Prop], bindings: Bindings) -> Vec<Prop> {
        let mut props = props.to_vec();
        for part in props.iter_mut().flat_map(|prop| &mut prop.value) {
            if part.is_parameter
                && let Some(argument) = bindings.get(&part.text)
            {
                *part = self.interpolate(part, argument);
            }
        }
        props
    }

    /// The text for `{parameter}` in a prop's value.
    pub(super) fn interpolate(&mut self, part: &ValuePart, argument: &Expr) -> ValuePart {
        let text = match (&argument.kind, argument.plain_name()) {
            (Kind::Literal(text), _) => text.plain().into(),
            (_, Some(name)) => name.text.clone(),
            _ => {
                let name = &part.text;
                let shown = label(&argument.to_string());
                let message =
                    format!("a prop can hold only a name or a string, but `{name}` is `{shown}`");
                self.refuse(part.range, message);
                name.clone()
            }
        };
        ValuePart { text, is_parameter: false, range: part.range }
    }
}
