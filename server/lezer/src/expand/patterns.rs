//! Token rules to a nondeterministic automaton over UTF-16 units. A rule that calls itself last
//! becomes a loop.
//!
//! Each expression is laid between two given states. The last part of a sequence, and each
//! alternative, end in the state where the whole does. So a call is the last thing in its rule
//! exactly if it has the same exit, and can then go back to the rule's entry.

use grammar_analysis::Terminal;
use smol_str::{SmolStr, ToSmolStr};

use super::{Definition, Expander, Expansion};
use crate::ast::{Expr, Kind, Name, Operator};
use crate::characters::complement;
use crate::spelling::label;
use crate::tokens::{Nfa, NfaState};

/// An expression that is still to be laid between two states.
struct Task {
    expr: Expr,
    from: NfaState,
    to: NfaState,
    /// The innermost call that is open, as an index into the calls.
    call: Option<usize>,
    /// The call whose parameters are in scope.
    scope: Option<usize>,
}

/// A use of a token rule. Each gets states of its own.
struct Call<'f> {
    spelling: SmolStr,
    entry: NfaState,
    exit: NfaState,
    parameters: &'f [Name],
    arguments: Vec<Expr>,
    caller: Option<usize>,
    outer_scope: Option<usize>,
}

struct Pattern<'f> {
    nfa: Nfa,
    tasks: Vec<Task>,
    calls: Vec<Call<'f>>,
}

impl<'f> Expander<'f> {
    pub(super) fn add_pattern(&mut self, block: usize, token: Terminal, expr: &Expr) -> Expansion {
        self.out.tokens[token.index()].pattern = Some(expr.clone());
        let mut nfa = std::mem::take(&mut self.out.lexicon.groups[block].nfa);
        let (from, to) = nfa.add_token(token);
        let first = Task { expr: expr.clone(), from, to, call: None, scope: None };
        let mut pattern = Pattern { nfa, tasks: vec![first], calls: Vec::new() };
        while let Some(task) = pattern.tasks.pop() {
            let before = pattern.nfa.size();
            self.lay(&task, &mut pattern)?;
            self.spend(1 + pattern.nfa.size() - before, task.expr.range)?;
        }
        self.out.lexicon.groups[block].nfa = pattern.nfa;
        Ok(())
    }

    fn lay(&mut self, task: &Task, pattern: &mut Pattern<'f>) -> Expansion {
        let Task { from, to, .. } = *task;
        let Pattern { nfa, tasks, .. } = pattern;
        let mut later =
            |expr: &Expr, from, to| tasks.push(Task { expr: expr.clone(), from, to, ..*task });
        match &task.expr.kind {
            Kind::Call { name, arguments } => return self.lay_call(task, name, arguments, pattern),
            Kind::Literal(text) => nfa.add_text(from, &text.0, to),
            Kind::Set { ranges, is_negated: true } => nfa.add_set(from, &complement(ranges), to),
            Kind::Set { ranges, .. } => nfa.add_set(from, ranges, to),
            Kind::BuiltIn(class) => nfa.add_class(from, *class, to),
            Kind::Any => nfa.add_any(from, to),
            Kind::Choice(alternatives) => alternatives.iter().for_each(|it| later(it, from, to)),
            Kind::Sequence { parts, .. } if parts.is_empty() => nfa.add_skip(from, to),
            Kind::Sequence { parts, markers } => {
                let mut at = from;
                for (index, part) in parts.iter().enumerate() {
                    let next = if index + 1 == parts.len() { to } else { nfa.add_state() };
                    later(part, at, next);
                    at = next;
                }
                if let Some(marker) = markers.first() {
                    let message = "a token cannot hold a marker; order tokens with `@precedence`";
                    self.refuse(marker.name.range, message);
                }
            }
            Kind::Repeat { operand, operator: Operator::Optional } => {
                nfa.add_skip(from, to);
                later(operand, from, to);
            }
            Kind::Repeat { operand, operator } => {
                // The loop needs a state of its own, since other alternatives share the ends.
                let hub = nfa.add_state();
                match operator {
                    Operator::Plus => later(operand, from, hub),
                    _ => nfa.add_skip(from, hub),
                }
                later(operand, hub, hub);
                nfa.add_skip(hub, to);
            }
            Kind::Specialize { .. } | Kind::Inline(_) => {
                let shown = label(&task.expr.to_string());
                self.refuse(
                    task.expr.range,
                    format!("`{shown}` can stand in a rule, but not in a token"),
                );
            }
            Kind::Broken => {}
        }
        Ok(())
    }

    fn lay_call(
        &mut self,
        task: &Task,
        name: &Name,
        arguments: &[Expr],
        pattern: &mut Pattern<'f>,
    ) -> Expansion {
        // An argument that mentions a rule named like a parameter is substituted once more.
        if let Some(scope) = task.scope.map(|scope| &pattern.calls[scope])
            && let Some(index) = scope.parameters.iter().position(|it| it.text == name.text)
        {
            let expr = scope.arguments[index].clone();
            pattern.tasks.push(Task { expr, scope: scope.outer_scope, ..*task });
            return Ok(());
        }
        let Some(&(_, Definition::Token { rule, .. })) = self.definitions.get(&*name.text) else {
            self.undefined_in_token(name);
            return Ok(());
        };
        self.used.insert(name.text.clone());
        if !self.has_arity(rule, arguments, task.expr.range) {
            return Ok(());
        }
        let spelling = task.expr.to_smolstr();
        let mut open = std::iter::successors(task.call, |&call| pattern.calls[call].caller);
        self.spend(task.expr.size + open.clone().count(), name.range)?;
        if let Some(call) = open.find(|&call| pattern.calls[call].spelling == spelling) {
            let Call { entry, exit, .. } = pattern.calls[call];
            if exit == task.to {
                pattern.nfa.add_skip(task.from, entry);
            } else {
                let message = format!(
                    "the token `{}` can lead back to itself only at its very end",
                    name.text
                );
                self.refuse(name.range, message);
            }
            return Ok(());
        }
        let entry = pattern.nfa.add_state();
        pattern.nfa.add_skip(task.from, entry);
        let expr = self.substitute(rule, arguments)?;
        let call = Some(pattern.calls.len());
        pattern.tasks.push(Task { expr, from: entry, to: task.to, call, scope: call });
        pattern.calls.push(Call {
            spelling,
            entry,
            exit: task.to,
            parameters: &rule.parameters,
            arguments: arguments.to_vec(),
            caller: task.call,
            outer_scope: task.scope,
        });
        Ok(())
    }

    fn undefined_in_token(&mut self, name: &Name) {
        let message = if self.definitions.contains_key(&*name.text) {
            format!("a token can use only token rules, and `{}` is none", name.text)
        } else {
            format!("no token rule is named `{}`", name.text)
        };
        self.used.insert(name.text.clone());
        self.work.add(self.definitions.len());
        let rules = self.file.token_blocks.iter().flat_map(|block| &block.rules);
        self.undefined(name, message, rules.map(|rule| &*rule.name.text));
    }
}
