//! Finds the rule that each comment is about, so that it can stand above that rule again.

use grammar_analysis::Nonterminal;
use grammar_model::Model;
use grammar_syntax::SyntaxKind::{Comment, Prose};
use grammar_syntax::TextRange;
use rustc_hash::FxHashMap;

use crate::SourceFile;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    File,
    Rule(Nonterminal),
    /// An index into the lexical rules.
    Lexical(usize),
}

/// Lines, without the marks that made them comments.
#[derive(Debug, Default)]
pub struct Comments(FxHashMap<Subject, Vec<String>>);

impl Comments {
    pub(super) fn of(file: &SourceFile, model: &Model) -> Self {
        let mut rules: Vec<_> =
            model.map.rules.iter().map(|rule| (rule.range, Subject::Rule(rule.head))).collect();
        for (index, rule) in model.options.lexical.rules.iter().enumerate() {
            // One that the grammar has too is listed already.
            if model.map.rule_at(rule.definition.start()).is_none() {
                rules.extend(rule.places.iter().map(|&place| (place, Subject::Lexical(index))));
            }
        }
        rules.sort_by_key(|(range, _)| range.start());
        let mut comments = Self::default();
        for token in file.parse().root().tokens().filter(|it| matches!(it.kind, Comment | Prose)) {
            let lines = comments.0.entry(subject(file.text(), &rules, token.range)).or_default();
            lines.extend(words(token.text()));
        }
        comments
    }

    /// As `//` comments, which every format has. Each line has its line end.
    pub fn above(&self, subject: Subject) -> String {
        let lines = self.0.get(&subject).into_iter().flatten();
        lines.map(|line| format!("// {line}\n")).collect()
    }
}

/// The rule that holds the comment or ends on its line, or else the next one.
fn subject(text: &str, rules: &[(TextRange, Subject)], comment: TextRange) -> Subject {
    let next = rules.partition_point(|(range, _)| range.start() < comment.start());
    let Some(&(previous, subject)) = rules[..next].last() else { return Subject::File };
    let gap = text.get(previous.end().into()..comment.start().into());
    let is_on_a_later_line = gap.is_some_and(|gap| gap.contains(['\n', '\r']));
    match rules.get(next) {
        Some(&(_, next)) if is_on_a_later_line => next,
        _ => subject,
    }
}

fn words(comment: &str) -> impl Iterator<Item = String> {
    let pairs = [("/*", "*/"), ("(*", "*)"), ("//", ""), ("#", "")];
    let inside = |(open, close)| comment.strip_prefix(open)?.strip_suffix(close);
    let lines = pairs.into_iter().find_map(inside).unwrap_or(comment).split(['\n', '\r']);
    // A backslash at the end would join the next line to the comment in C.
    let lines =
        lines.map(|line| line.trim().trim_start_matches("* ").trim_end_matches('\\').trim());
    lines.filter(|line| !matches!(*line, "" | "*")).map(|line| line.replace(char::is_control, " "))
}
