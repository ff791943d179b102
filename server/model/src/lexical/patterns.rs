//! Writes lexical rules as token patterns: each rule is a fragment, and names the others.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Lexical, Regular};
use crate::ebnf::Repetition;
use crate::{Options, PatternRole};

#[derive(Debug, Clone)]
pub struct Fragment {
    /// The rule that it spells, or holds an operand of `-` for.
    pub rule: usize,
    pub name: String,
    pub pattern: String,
}

#[derive(Debug, Default)]
pub struct Patterns {
    pub fragments: Vec<Fragment>,
    /// For each rule, the name of its fragment.
    pub names: Vec<String>,
    /// For each rule whose text is known, its pattern. A scanned one leaves out the empty string.
    pub whole: Vec<Option<String>>,
}

/// How loosely a pattern holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Sequence,
    Atom,
}

struct Writer {
    patterns: Patterns,
    taken: FxHashSet<String>,
    rule: usize,
}

impl Patterns {
    pub fn of(options: &Options) -> Self {
        let Lexical { rules, .. } = &options.lexical;
        let declared = options.patterns.iter().filter_map(|pattern| match &pattern.role {
            PatternRole::Fragment(name) => Some(name.clone()),
            PatternRole::Token(_) | PatternRole::Skip => None,
        });
        let mut writer = Writer { patterns: Self::default(), taken: declared.collect(), rule: 0 };
        writer.patterns.names = rules.iter().map(|rule| writer.fresh_name(&rule.name)).collect();
        for (index, rule) in rules.iter().enumerate() {
            writer.rule = index;
            let whole = rule.body.as_ref().map(|body| {
                let name = writer.patterns.names[index].clone();
                let pattern = writer.write(body, Binding::Choice);
                let whole = if rule.is_nullable && rule.is_scanned() {
                    let empty = writer.operand(&Regular::Text("".into()));
                    format!("{{{name} - {empty}}}")
                } else {
                    pattern.clone()
                };
                writer.patterns.fragments.push(Fragment { rule: index, name, pattern });
                whole
            });
            writer.patterns.whole.push(whole);
        }
        writer.patterns
    }
}

impl Writer {
    fn fresh_name(&mut self, wanted: &str) -> String {
        let mut stem = wanted.replace(|c| !is_name_character(c), "_");
        if !stem.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            stem.insert(0, '_');
        }
        if self.taken.contains(&stem) {
            stem += &format!("_{}", self.taken.len());
        }
        while !self.taken.insert(stem.clone()) {
            stem.push('_');
        }
        stem
    }

    /// The name of a fragment that matches an operand of `-`.
    fn operand(&mut self, operand: &Regular) -> String {
        if let &Regular::Rule(rule) = operand {
            return self.patterns.names[rule].clone();
        }
        let pattern = self.write(operand, Binding::Choice);
        let fragments = self.patterns.fragments.iter().rev();
        let number = fragments.take_while(|it| it.rule == self.rule).count() + 1;
        let name = self.fresh_name(&format!("{}_{number}", self.patterns.names[self.rule]));
        self.patterns.fragments.push(Fragment { rule: self.rule, name: name.clone(), pattern });
        name
    }

    fn write(&mut self, regular: &Regular, needed: Binding) -> String {
        let mut joined = |parts: &[Regular], binding, separator| {
            let parts: Vec<_> = parts.iter().map(|part| self.write(part, binding)).collect();
            (parts.join(separator), binding)
        };
        let (pattern, binding) = match regular {
            Regular::Sequence(parts) => joined(parts, Binding::Sequence, ""),
            Regular::Choice(parts) => joined(parts, Binding::Choice, "|"),
            Regular::Text(text) if text.chars().count() == 1 => (text_pattern(text), Binding::Atom),
            Regular::Text(text) => (text_pattern(text), Binding::Sequence),
            Regular::Set { pattern, .. } => (pattern.clone(), Binding::Atom),
            Regular::Rule(rule) => (format!("{{{}}}", self.patterns.names[*rule]), Binding::Atom),
            Regular::Repeat(operand, repetition) => {
                let operator = match repetition {
                    Repetition::Once => "",
                    Repetition::Optional => "?",
                    Repetition::AnyNumber => "*",
                    Repetition::OneOrMore => "+",
                };
                (self.write(operand, Binding::Atom) + operator, Binding::Sequence)
            }
            Regular::Times(operand, count) => {
                (format!("{}{{{count}}}", self.write(operand, Binding::Atom)), Binding::Sequence)
            }
            Regular::Except(operands) => {
                let [kept, removed] = operands.each_ref().map(|it| self.operand(it));
                (format!("{{{kept} - {removed}}}"), Binding::Atom)
            }
            // A body that holds one is `None`.
            Regular::Unknown => (String::new(), Binding::Sequence),
        };
        if binding < needed || pattern.is_empty() { format!("({pattern})") } else { pattern }
    }
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || "_-'".contains(c)
}

/// The character as a pattern writes it, in a class or outside one.
pub fn escape_character(c: char) -> String {
    match c {
        '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if r"\.+*?()|[]{}^$&-~/".contains(c) => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        _ => format!("\\x{{{:X}}}", u32::from(c)),
    }
}

/// The pattern that matches just this text.
fn text_pattern(text: &str) -> String {
    text.chars().map(escape_character).collect()
}

/// Where a pattern names a fragment, as `{name}` or in `{a - b}`.
pub fn names_in_pattern(pattern: &str) -> Vec<Range<usize>> {
    let mut names = Vec::new();
    for (brace, _) in pattern.match_indices('{') {
        let before = &pattern[..brace];
        let is_escaped =
            |before: &str| (before.len() - before.trim_end_matches('\\').len()) % 2 == 1;
        // In `\{`, `\p{L}` and `\x{41}` the brace opens no name.
        if is_escaped(before)
            || before.strip_suffix(['p', 'P', 'x', 'u', 'U']).is_some_and(is_escaped)
        {
            continue;
        }
        let name_at = |start: usize| {
            start..pattern.len() - pattern[start..].trim_start_matches(is_name_character).len()
        };
        let first = name_at(brace + 1);
        let second = pattern[first.end..].starts_with(" - ").then(|| name_at(first.end + 3));
        if pattern[second.as_ref().unwrap_or(&first).end..].starts_with('}') {
            names.extend([first].into_iter().chain(second).filter(|name| !name.is_empty()));
        }
    }
    names
}
