//! Writes a file's lexical rules: as EBNF rules, or else as token patterns.

use grammar_model::ebnf::Repetition;
use grammar_model::lexical::{LexicalRole, LexicalRule, Patterns, Regular, names_in_pattern};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::names::{self, Names, class_spelling, literal};
use super::{operator, rule_text};
use grammar_seam::listing::{Listing, Subject};

/// `3 * a` is written out. A longer run needs a pattern.
const MOST_COPIES: usize = 16;

#[derive(Default)]
pub(super) struct Lexis {
    /// What goes before the file's own patterns, since it wins a tie with them.
    pub first: String,
    /// What goes after them.
    pub last: String,
    /// What goes after the grammar's rules.
    pub rules: String,
}

fn spelling(rule: &LexicalRule) -> String {
    names::name(&rule.name).unwrap_or_else(|| format!("<{}>", rule.name))
}

pub(super) fn as_patterns(listing: &Listing, names: &Names) -> Lexis {
    let rules = &listing.options.lexical.rules;
    let patterns = Patterns::of(listing.options);
    let mut lexis = Lexis::default();
    let mut pending: Vec<&str> = listing.patterns.iter().map(|(_, written)| &**written).collect();
    for (index, (rule, pattern)) in rules.iter().zip(&patterns.whole).enumerate() {
        let Some(pattern) = pattern else { continue };
        if !rule.is_scanned() {
            continue;
        }
        let section = if rule.is_finite { &mut lexis.first } else { &mut lexis.last };
        *section += &listing.comments.above(Subject::Lexical(index));
        *section += &match rule.token() {
            Some(token) => format!("%token {} /{pattern}/\n", names.spellings[&token.into()]),
            None => format!("%skip /{pattern}/\n"),
        };
        pending.push(pattern);
    }
    let mut unused: FxHashMap<_, _> = patterns.fragments.iter().map(|it| (&*it.name, it)).collect();
    while let Some(pattern) = pending.pop() {
        let named =
            names_in_pattern(pattern).into_iter().filter_map(|it| unused.remove(&pattern[it]));
        pending.extend(named.map(|fragment| &*fragment.pattern));
    }
    for fragment in patterns.fragments.iter().filter(|it| !unused.contains_key(&*it.name)) {
        if fragment.name == patterns.names[fragment.rule] && !rules[fragment.rule].is_scanned() {
            lexis.last += &listing.comments.above(Subject::Lexical(fragment.rule));
        }
        lexis.last += &format!("%fragment {} /{}/\n", fragment.name, fragment.pattern);
    }
    lexis
}

/// `None` if some rule is better said by a pattern.
pub(super) fn as_rules(listing: &Listing, names: &mut Names) -> Option<Lexis> {
    let rules = &listing.options.lexical.rules;
    let mut nodes = rules.iter().filter_map(|rule| rule.body.as_ref()).flat_map(Regular::nodes);
    if nodes.any(|node| matches!(node, Regular::Times(_, count) if *count > MOST_COPIES)) {
        return None;
    }
    rules.iter().for_each(|rule| _ = names.claim(&rule.name));
    let mut writer = Writer { rules, names, fragments: String::new(), rule: "" };
    let mut texts = Vec::new();
    let mut alone = Vec::new();
    let mut skipped = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        if rule.role == LexicalRole::Borrowed || rule.has_pattern {
            continue;
        }
        let Some(body) = &rule.body else { continue };
        writer.rule = &rule.name;
        let choices =
            if let Regular::Choice(all) = body { all } else { std::slice::from_ref(body) };
        let rows = choices.iter().map(|choice| writer.write(choice, false)).collect_vec();
        texts.push(
            listing.comments.above(Subject::Lexical(index)) + &rule_text(&spelling(rule), &rows),
        );
        if rule.stands_alone() {
            alone.push(spelling(rule));
        }
        if rule.role == LexicalRole::Skipped {
            skipped.push(spelling(rule));
        }
    }
    let directives = super::wrapped("%lexical", &alone) + &super::wrapped("%skip", &skipped);
    Some(Lexis { first: directives, last: writer.fragments, rules: texts.concat() })
}

struct Writer<'a> {
    rules: &'a [LexicalRule],
    names: &'a mut Names,
    /// The declarations for sets that no class says.
    fragments: String,
    /// The name of the rule at hand.
    rule: &'a str,
}

impl Writer<'_> {
    /// As one operand, or else as a sequence.
    fn write(&mut self, regular: &Regular, is_operand: bool) -> String {
        let sequence = match regular {
            Regular::Text(text) if !text.is_empty() => return literal(text),
            Regular::Rule(rule) => return spelling(&self.rules[*rule]),
            Regular::Set { written, pattern } => return self.set(written, pattern),
            Regular::Choice(choices) => {
                return format!("({})", choices.iter().map(|it| self.write(it, false)).join(" | "));
            }
            Regular::Except(operands) => {
                return format!("({})", operands.iter().map(|it| self.write(it, true)).join(" - "));
            }
            Regular::Repeat(operand, Repetition::Once) => self.write(operand, false),
            Regular::Repeat(operand, repetition) => {
                self.write(operand, true) + operator(*repetition)
            }
            Regular::Sequence(parts) => parts.iter().map(|it| self.write(it, false)).join(" "),
            Regular::Times(operand, count) => vec![self.write(operand, false); *count].join(" "),
            Regular::Text(_) | Regular::Unknown => String::new(),
        };
        let sequence = if sequence.is_empty() { "ε".to_owned() } else { sequence };
        if is_operand { format!("({sequence})") } else { sequence }
    }

    fn set(&mut self, written: &str, pattern: &str) -> String {
        if let Some(class) = class_spelling(written, pattern) {
            return class;
        }
        // `[eE]` is an option in some files, so its members are listed.
        if let Some(members) = pattern.strip_prefix('[').and_then(|it| it.strip_suffix(']'))
            && members.chars().all(|c| !"\\-^".contains(c))
        {
            return format!("({})", members.chars().map(|c| literal(&c.to_string())).join(" | "));
        }
        let name = self.names.fresh(&format!("{}_char", self.rule));
        self.fragments += &format!("%fragment {name} /{pattern}/\n");
        name
    }
}
