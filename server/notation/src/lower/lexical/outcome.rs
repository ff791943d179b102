//! Puts the lexical rules into the model, once the grammar has said which of them are its tokens.

use grammar_analysis::Symbol;
use grammar_model::Role;
use grammar_model::lexical::{Lexical, LexicalRole, LexicalRule, Mention, Regular};
use grammar_syntax::TextRange;
use rustc_hash::FxHashSet;

use super::super::names::Lowering;
use super::{Split, is_named_for_skipping, report};

pub(in super::super) fn finish(lowering: &mut Lowering) {
    if lowering.lexical.by_name.is_empty() {
        return;
    }
    let split = &lowering.lexical;
    let roles = split.roles();
    // The model keeps the rules that have a role, and numbers them anew.
    let mut count = 0..;
    let numbers: Vec<_> = roles.iter().map(|role| role.and_then(|_| count.next())).collect();
    let mut lexical = Lexical { is_inferred: split.is_inferred, ..Lexical::default() };
    for ((definition, traits), role) in split.definitions.iter().zip(&split.traits).zip(&roles) {
        lexical.rules.extend(role.map(|role| LexicalRule {
            name: definition.name.clone(),
            definition: definition.head,
            places: definition.places.clone(),
            role,
            body: (!traits.is_unknown).then(|| renumbered(definition.body.clone(), &numbers)),
            has_pattern: definition.has_pattern,
            is_nullable: traits.is_nullable,
            is_finite: !traits.has_loop,
        }));
    }
    let renumber = |mention: &Mention| Some(Mention { rule: numbers[mention.rule]?, ..*mention });
    lexical.mentions = split.mentions.iter().filter_map(renumber).collect();

    let diagnostics = report::diagnostics(lowering, &roles, &lexical);
    diagnostics.into_iter().for_each(|diagnostic| lowering.model.report(diagnostic));
    report::misspelt_tokens(lowering);
    add_occurrences(lowering, &lexical);
    lowering.model.options.lexical = lexical;
}

impl Split {
    /// `None` for a rule of the grammar that no lexical rule uses.
    fn roles(&self) -> Vec<Option<LexicalRole>> {
        let rules = 0..self.definitions.len();
        let lexical = rules.clone().filter(|&rule| self.is_lexical[rule]);
        let is_needed = self.reached(lexical, |_| false);
        let needed = rules.clone().filter(|&rule| is_needed[rule]);
        let parts = needed.flat_map(|rule| &self.definitions[rule].uses);
        let used: FxHashSet<_> = parts.chain(&self.excused).collect();
        let role = |rule: usize| match self.tokens.get(&rule) {
            Some(&token) => LexicalRole::Token(token),
            None if !self.is_lexical[rule] => LexicalRole::Borrowed,
            None if self.skipped.contains(&rule) => LexicalRole::Skipped,
            None if used.contains(&rule) => LexicalRole::Part,
            None if is_named_for_skipping(&self.definitions[rule].name) => LexicalRole::Skipped,
            None => LexicalRole::Unused,
        };
        rules.map(|rule| is_needed[rule].then(|| role(rule))).collect()
    }
}

fn renumbered(mut body: Regular, numbers: &[Option<usize>]) -> Regular {
    let mut pending = vec![&mut body];
    while let Some(node) = pending.pop() {
        match node {
            Regular::Rule(rule) => *rule = numbers[*rule].unwrap_or_default(),
            node => pending.extend(node.children_mut()),
        }
    }
    body
}

/// The names of the grammar's symbols inside lexical rules are occurrences like any other.
fn add_occurrences(lowering: &mut Lowering, lexical: &Lexical) {
    let occurrences = &lowering.model.map.occurrences;
    let known: FxHashSet<TextRange> = occurrences.iter().map(|it| it.range).collect();
    for mention in lexical.mentions.iter().filter(|mention| !known.contains(&mention.range)) {
        let rule = &lexical.rules[mention.rule];
        let borrowed = lowering.heads.get(&*rule.name).map(|head| head.nonterminal.into());
        if let Some(symbol) = rule.token().map(Symbol::from).or(borrowed) {
            let role = if mention.is_head { Role::Declaration } else { Role::Mention };
            lowering.model.occurs(symbol, mention.range, role);
        }
    }
}
