//! The walk from the starts through every rule that they use. It goes depth first, as the
//! generator's does: a repeat takes the skip set of the first rule in which it is met.

use grammar_analysis::{Nonterminal, Symbol};
use grammar_model::Code;
use grammar_syntax::TextRange;
use smol_str::{SmolStr, ToSmolStr, format_smolstr};

use super::props::Place;
use super::{
    Body, Definition, Expander, Expansion, Instance, Part, Production, Role, SkipSet, Written,
    groups,
};
use crate::ast::{Expr, Kind, Name, Operator, Rule};
use crate::marks::Marks;
use crate::spelling::{Operand, label};
use crate::tokens::Origin;

/// The generator warns of a rule with more productions than this for each written alternative.
const MANY_PRODUCTIONS: usize = 100;

/// An instance whose productions wait for the symbols in its body.
pub(super) struct Frame {
    head: Nonterminal,
    body: Expr,
    skip: usize,
    template: Option<Nonterminal>,
    /// The operands of the body that become one symbol each, and the symbols found so far.
    leaves: Vec<Expr>,
    symbols: Vec<Symbol>,
}

fn collect_leaves(expr: &Expr, leaves: &mut Vec<Expr>) {
    match expr.kind {
        Kind::Choice(_)
        | Kind::Sequence { .. }
        | Kind::Repeat { operator: Operator::Optional, .. } => {
            expr.kind.children().for_each(|child| collect_leaves(child, leaves));
        }
        _ => leaves.push(expr.clone()),
    }
}

impl<'f> Expander<'f> {
    /// The order is the generator's.
    pub(super) fn expand_starts(&mut self) -> Expansion {
        self.expand_skips()?;
        self.expand_tops()?;
        self.expand_specializers()?;
        self.expand_exports()
    }

    fn expand_tops(&mut self) -> Expansion {
        for top in self.file.rules.iter().filter(|rule| rule.is_top) {
            let rule = &top.rule;
            self.used.insert(rule.name.text.clone());
            let props = self.props(&rule.props, Place::Top, Some(&rule.name.text), &[], &[]);
            let head = self.add_instance(rule.name.text.clone(), Role::Top, rule.name.range);
            self.exported.extend(props.node.as_ref().map(|node| (node.name.clone(), head.into())));
            self.out.instances[head.index()].node = props.node;
            let frame = self.frame(head, rule.body.clone(), self.skip_of(top.scope))?;
            self.complete(vec![frame])?;
        }
        Ok(())
    }

    /// The tokens of an `@external specialize` or `extend` become specializations of its base.
    fn expand_specializers(&mut self) -> Expansion {
        for (index, external) in self.file.externals.iter().enumerate() {
            let mut frames = Vec::new();
            if let Some(base) = &external.base
                && let Some(base) = self.base_token(base, 0, &mut frames)?
            {
                let origins = self.out.lexicon.origins.iter_mut();
                let own = origins.filter(|origin| **origin == Origin::External(index));
                own.for_each(|origin| *origin = Origin::Specialized(base));
            }
            self.complete(frames)?;
        }
        Ok(())
    }

    /// An exported rule is built even if nothing uses it.
    fn expand_exports(&mut self) -> Expansion {
        for written in self.file.rules.iter().filter(|rule| !rule.is_top) {
            let rule = &written.rule;
            if rule.props.iter().any(|prop| prop.name.text == "@export")
                && rule.parameters.is_empty()
                && !self.built.contains_key(&rule.name.text)
            {
                let frame = self.instantiate(rule, &[], self.skip_of(written.scope), None)?;
                self.built.insert(rule.name.text.clone(), frame.head.into());
                self.complete(vec![frame])?;
                // An empty rule is a way to get a term for JavaScript, and is not meant to be used.
                if rule.body.is_empty() {
                    self.used.insert(rule.name.text.clone());
                }
            }
        }
        Ok(())
    }

    fn expand_skips(&mut self) -> Expansion {
        let file = self.file;
        let head = self.add_instance("@skip {}".into(), Role::Skip, TextRange::default());
        self.out.skips.push(SkipSet { head, range: None });
        // Sets that are spelt alike are one. They are numbered from 1, after the one above.
        let mut distinct = Vec::<(String, &Expr)>::new();
        let mut identify = |skip: &'f Expr, is_main: bool| {
            let spelling = skip.to_string();
            match distinct.iter().position(|(known, _)| *known == spelling) {
                Some(index) => index + 1,
                None if skip.is_empty() && !is_main => 0,
                None => {
                    distinct.push((spelling, skip));
                    distinct.len()
                }
            }
        };
        self.main_skip = file.main_skip.as_ref().map_or(0, |skip| identify(skip, true));
        for skip in &file.scoped_skips {
            self.spend(file.scoped_skips.len(), skip.range)?;
            self.scopes.push(identify(skip, false));
        }
        for (spelling, skip) in distinct {
            let shown = format_smolstr!("@skip {{ {} }}", label(&spelling));
            let head = self.add_instance(shown, Role::Skip, skip.range);
            self.out.skips.push(SkipSet { head, range: Some(skip.range) });
            let frame = self.frame(head, skip.clone(), 0)?;
            self.complete(vec![frame])?;
        }
        Ok(())
    }

    fn skip_of(&self, scope: Option<usize>) -> usize {
        scope.map_or(self.main_skip, |scope| self.scopes[scope])
    }

    fn add_instance(&mut self, label: SmolStr, role: Role, definition: TextRange) -> Nonterminal {
        self.out.instances.push(Instance {
            label,
            role,
            definition,
            first_use: definition,
            has_arguments: false,
            owner: None,
            node: None,
            written: None,
        });
        Nonterminal::new(self.out.instances.len() - 1)
    }

    fn frame(&mut self, head: Nonterminal, body: Expr, skip: usize) -> Expansion<Frame> {
        self.spend(body.size, body.range)?;
        let mut leaves = Vec::new();
        collect_leaves(&body, &mut leaves);
        Ok(Frame { head, body, skip, template: self.template, leaves, symbols: Vec::new() })
    }

    /// Expands the frames, and all that they lead to. They are a stack: the top one asks for the
    /// symbol of its next leaf, which may push another, and is defined once it has them all.
    fn complete(&mut self, mut frames: Vec<Frame>) -> Expansion {
        while let Some(frame) = frames.last() {
            let index = frames.len() - 1;
            let Frame { head: user, skip, .. } = *frame;
            self.template = frame.template;
            if let Some(leaf) = frame.leaves.get(frame.symbols.len()).cloned() {
                let symbol = self.symbol(&leaf, skip, &mut frames)?;
                frames[index].symbols.push(symbol);
                // A new repeat belongs to the nearest rule around it that is no repeat.
                if let Some(head) = frames.get(index + 1).map(|new| new.head)
                    && self.out.instances[head.index()].role == Role::Repeat
                {
                    let owner = self.out.instances[user.index()].owner.unwrap_or(user);
                    self.out.instances[head.index()].owner = Some(owner);
                }
            } else if let Some(frame) = frames.pop() {
                self.define(frame)?;
            }
        }
        self.template = None;
        Ok(())
    }

    fn define(&mut self, frame: Frame) -> Expansion {
        let Frame { head, skip, .. } = frame;
        debug_assert_eq!(frame.symbols.len(), frame.leaves.len());
        let mut bodies = self.multiply(&frame.body, &mut frame.symbols.iter().copied())?;
        self.out.instances[head.index()].written =
            Some(Written { body: frame.body.clone(), symbols: frame.symbols });
        let Instance { role, definition, ref label, .. } = self.out.instances[head.index()];
        let written = if let Kind::Choice(choice) = &frame.body.kind { choice.len() } else { 1 };
        match role {
            // Lezer repeats by `R -> R R`, which lets its trees be balanced.
            Role::Repeat => bodies.push(Body {
                parts: vec![Part { symbol: head.into(), range: definition }; 2],
                marks: vec![Marks::default(); 3],
                range: definition,
            }),
            Role::Top | Role::Skip => {}
            _ if bodies.len() > MANY_PRODUCTIONS * written => {
                let message = format!(
                    "`{label}` multiplies out to {} productions, which makes the parser large; \
                     move some of its `?` and `|` into rules of their own",
                    bodies.len()
                );
                self.warn(Code::DoubtfulDeclaration, definition, message);
            }
            _ => {}
        }
        self.out.productions.extend(bodies.into_iter().map(|body| Production { head, body, skip }));
        Ok(())
    }

    /// The symbol for an operand. A new instance is added to `frames`.
    pub(super) fn symbol(
        &mut self,
        leaf: &Expr,
        skip: usize,
        frames: &mut Vec<Frame>,
    ) -> Expansion<Symbol> {
        let symbol = match &leaf.kind {
            Kind::Call { name, arguments } => self.call(leaf, name, arguments, frames)?,
            Kind::Literal(text) => self.literal(text, leaf.range)?.into(),
            Kind::Specialize { .. } => self.specialization(leaf, skip, frames)?.into(),
            Kind::Inline(rule) => {
                let frame = self.instantiate(rule, &[], skip, Some(leaf))?;
                let head = frame.head;
                frames.push(frame);
                head.into()
            }
            Kind::Repeat { operand, .. } => {
                self.spend(operand.size, leaf.range)?;
                let spelling = format_smolstr!("{}+", Operand(operand));
                if let Some(&known) = self.built.get(&spelling) {
                    return Ok(known);
                }
                let head = self.add_instance(label(&spelling).into(), Role::Repeat, leaf.range);
                self.built.insert(spelling, head.into());
                frames.push(self.frame(head, operand.clone(), skip)?);
                return Ok(head.into());
            }
            Kind::Broken => return Ok(self.hole("…".into(), leaf.range).into()),
            _ => {
                let shown = label(&leaf.to_string());
                let message = format!("`{shown}` matches characters; make it a rule in `@tokens`");
                self.refuse(leaf.range, message);
                self.hole(shown.into(), leaf.range).into()
            }
        };
        self.out.uses.push(Part { symbol, range: leaf.range });
        Ok(symbol)
    }

    fn call(
        &mut self,
        call: &Expr,
        name: &Name,
        arguments: &[Expr],
        frames: &mut Vec<Frame>,
    ) -> Expansion<Symbol> {
        self.spend(call.size, call.range)?;
        let spelling = if arguments.is_empty() { name.text.clone() } else { call.to_smolstr() };
        if let Some(&known) = self.built.get(&spelling) {
            return Ok(known);
        }
        let shown = SmolStr::from(label(&spelling));
        let Some(definition) = self.definition_for_rule(name, arguments, call.range) else {
            return Ok(self.hole(shown, call.range).into());
        };
        let symbol = match definition {
            Definition::External(terminal) => terminal.into(),
            Definition::Fallback { block, token } => self.fallback(block, token, call).into(),
            Definition::Token { block, rule } => self.token(block, rule, call, shown)?.into(),
            Definition::Rule(written) => {
                let skip = self.skip_of(written.scope);
                let frame = self.instantiate(&written.rule, arguments, skip, Some(call))?;
                let head = frame.head;
                frames.push(frame);
                head.into()
            }
        };
        self.built.insert(spelling, symbol);
        Ok(symbol)
    }

    /// What a rule means by a name. `None` after an error.
    fn definition_for_rule(
        &mut self,
        name: &Name,
        arguments: &[Expr],
        range: TextRange,
    ) -> Option<Definition<'f>> {
        let Some(&(_, definition)) = self.definitions.get(&*name.text) else {
            let known: Vec<_> = self.definitions.keys().copied().collect();
            self.work.add(known.len());
            let message = format!("no rule or token is named `{}`", name.text);
            self.undefined(name, message, known.into_iter());
            return None;
        };
        self.used.insert(name.text.clone());
        let rule = match definition {
            Definition::Rule(written) if written.is_top => {
                let message = format!(
                    "`{}` is a `@top` rule, which no rule can use; move its body into a rule of its own",
                    name.text
                );
                self.undefined(name, message, std::iter::empty());
                return None;
            }
            Definition::Rule(written) => &written.rule,
            Definition::Token { rule, .. } => rule,
            _ if arguments.is_empty() => return Some(definition),
            _ => {
                self.refuse(range, format!("the token `{}` takes no arguments", name.text));
                return None;
            }
        };
        self.has_arity(rule, arguments, range).then_some(definition)
    }

    pub(super) fn has_arity(&mut self, rule: &Rule, arguments: &[Expr], call: TextRange) -> bool {
        let wanted = rule.parameters.len();
        let given = arguments.len();
        if wanted != given && !rule.is_broken() {
            let plural = if wanted == 1 { "" } else { "s" };
            let name = &rule.name.text;
            self.refuse(call, format!("`{name}` takes {wanted} argument{plural}, not {given}"));
        }
        wanted == given
    }

    /// `site` is the call or the inline rule. An exported rule needs none.
    fn instantiate(
        &mut self,
        rule: &Rule,
        arguments: &[Expr],
        skip: usize,
        site: Option<&Expr>,
    ) -> Expansion<Frame> {
        let is_inline = site.is_some_and(|site| matches!(site.kind, Kind::Inline(_)));
        let head = self.add_instance(rule.name.text.clone(), Role::Anonymous, rule.name.range);
        let instance = &mut self.out.instances[head.index()];
        instance.first_use = site.map_or(rule.name.range, |site| site.range);
        instance.has_arguments = !arguments.is_empty();
        if instance.has_arguments
            && let Some(call) = site
        {
            instance.label = label(&call.to_string()).into();
        }
        if !is_inline {
            self.template = instance.has_arguments.then_some(head);
        }
        let body = self.substitute(rule, arguments)?;

        let place = if is_inline { Place::InlineRule } else { Place::Rule };
        let name = &rule.name.text;
        let props = self.props(&rule.props, place, Some(name), &rule.parameters, arguments);
        let is_exported = props.export.is_some();
        if is_exported && (is_inline || !arguments.is_empty()) {
            let what = if is_inline { "an inline rule" } else { "a template" };
            let message = format!("`{name}` is {what}, so `@export` has no effect; remove it");
            self.warn(Code::DoubtfulDeclaration, rule.name.range, message);
        }
        if arguments.is_empty() && !is_inline && (is_exported || props.node.is_some()) {
            self.exported.insert(props.export.unwrap_or_else(|| name.clone()), head.into());
        }
        let is_kept = props.node.is_some()
            || props.has_dynamic_precedence
            || is_exported && arguments.is_empty()
            || rule.is_broken();
        let instance = &mut self.out.instances[head.index()];
        instance.role = if props.is_inline {
            Role::Inline
        } else if is_kept {
            Role::Kept
        } else {
            Role::Anonymous
        };
        if is_inline
            && name == Rule::ANONYMOUS
            && let Some(node) = &props.node
        {
            instance.label = node.name.clone();
        }
        instance.node = props.node;
        self.groups.extend(props.group.map(|group| groups::Claim { head, group }));
        self.frame(head, body, skip)
    }
}
