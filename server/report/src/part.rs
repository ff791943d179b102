//! The names that `--export` takes.

use std::fmt;
use std::str::FromStr;

use grammar_analysis::{LrMethod, Method};
use grammar_render::run::automata::Stage;
use grammar_runtime::parsing::Parser;

use super::{Report, RunPart};

/// A table or a picture. Examples, problems and their trees count from 1.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    Productions,
    Classes,
    Sets,
    Table(Method),
    Llk(usize, LlkPart),
    Items(LrMethod),
    Merges(LrMethod),
    Automaton(LrMethod),
    State(LrMethod, usize),
    Rule(String),
    Token(Stage, String),
    Trace(usize),
    /// The example is run by the parser that the part names, and not by the file's own.
    Run(RunPart, usize),
    Tree(usize),
    Conflict(usize, usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LlkPart {
    Sets,
    /// The strong table, or the full one where that is needed.
    Table,
    StrongTable,
}

impl LlkPart {
    const ALL: [Self; 3] = [Self::Sets, Self::Table, Self::StrongTable];

    fn key(self) -> &'static str {
        ["sets", "table", "strong-table"][self as usize]
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = |&method| Method::Lr(method).key();
        match self {
            Self::Productions => f.write_str("productions"),
            Self::Classes => f.write_str("classes"),
            Self::Sets => f.write_str("sets"),
            Self::Table(method) => write!(f, "{}-table", method.key()),
            Self::Llk(k, part) => write!(f, "{}-{}", Method::Llk(*k).key(), part.key()),
            Self::Items(method) => write!(f, "{}-items", key(method)),
            Self::Merges(method) => write!(f, "{}-merges", key(method)),
            Self::Automaton(method) => write!(f, "{}-automaton", key(method)),
            Self::State(method, state) => write!(f, "{}-state:{state}", key(method)),
            Self::Rule(name) => write!(f, "rule:{name}"),
            Self::Token(stage, name) => write!(f, "{}:{name}", stage.key()),
            Self::Trace(number) => write!(f, "trace:{number}"),
            Self::Run(part, number) => write!(f, "{}:{number}", part.key()),
            Self::Tree(number) => write!(f, "tree:{number}"),
            Self::Conflict(number, tree) => write!(f, "conflict:{number}.{tree}"),
        }
    }
}

impl FromStr for Part {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse(text).ok_or_else(|| format!("`{text}` is no table or picture; `--list` names them"))
    }
}

fn parse(text: &str) -> Option<Part> {
    let (kind, operand) = match text.split_once(':') {
        Some((kind, operand)) => (kind, Some(operand)),
        None => (text, None),
    };
    if let Some(part) = RunPart::from_key(kind) {
        return Some(Part::Run(part, operand.map_or(Some(1), |it| it.parse().ok())?));
    }
    if let Some((method, kind)) = kind.split_once('-') {
        let method: Method = method.parse().ok()?;
        if let (Method::Llk(k), None) = (method, operand) {
            return Some(Part::Llk(k, LlkPart::ALL.into_iter().find(|it| it.key() == kind)?));
        }
        return Some(match (kind, operand) {
            ("table", None) => Part::Table(method),
            ("items", None) => Part::Items(method.lr()?),
            ("merges", None) => Part::Merges(method.lr().filter(|&it| splits_states(it))?),
            ("automaton", None) => Part::Automaton(method.lr()?),
            ("state", Some(state)) => Part::State(method.lr()?, state.parse().ok()?),
            _ => return None,
        });
    }
    Some(match (kind, operand) {
        ("productions", None) => Part::Productions,
        ("classes", None) => Part::Classes,
        ("sets", None) => Part::Sets,
        ("rule", Some(name)) => Part::Rule(name.into()),
        ("trace", Some(number)) => Part::Trace(number.parse().ok()?),
        ("tree", Some(number)) => Part::Tree(number.parse().ok()?),
        ("conflict", Some(numbers)) => {
            let (number, tree) = numbers.split_once('.')?;
            Part::Conflict(number.parse().ok()?, tree.parse().ok()?)
        }
        (_, name) => Part::Token(Stage::ALL.into_iter().find(|it| it.key() == kind)?, name?.into()),
    })
}

pub(super) fn splits_states(method: LrMethod) -> bool {
    matches!(method, LrMethod::Lr1 | LrMethod::Ielr1)
}

impl Report<'_> {
    /// Every part. State 0 stands for all of a parser's states.
    pub fn parts(&self) -> Vec<Part> {
        let grammar = self.grammar();
        let mut parts = vec![Part::Productions, Part::Classes, Part::Sets];
        for &method in &self.methods {
            match method.llk() {
                Some(k) => parts.extend(LlkPart::ALL.map(|part| Part::Llk(k, part))),
                None => parts.push(Part::Table(method)),
            }
            if let Method::Lr(method) = method {
                parts.extend([
                    Part::Items(method),
                    Part::Automaton(method),
                    Part::State(method, 0),
                ]);
                parts.extend(splits_states(method).then_some(Part::Merges(method)));
            }
        }
        for (number, _) in (1..).zip(&self.problems).filter(|(_, it)| it.example.is_some()) {
            parts.extend([1, 2].map(|tree| Part::Conflict(number, tree)));
        }
        let rules = grammar.nonterminals().filter(|&it| !grammar.is_helper(it));
        parts.extend(rules.map(|it| Part::Rule(grammar.name(it).into())));
        for token in self.tokens.iter().filter(|it| it.automata.is_ok()) {
            parts.extend(Stage::ALL.map(|stage| Part::Token(stage, token.name.clone())));
        }
        for (number, example) in (1..).zip(&self.examples) {
            if let Ok(parsed) = &example.run {
                parts.push(Part::Trace(number));
                parts.extend(parsed.run.trees.first().map(|_| Part::Tree(number)));
                let traces = [Parser::GLR, Parser::Cyk].map(RunPart::Trace);
                let others = traces.into_iter().chain([RunPart::GlrStacks]);
                let table = (!parsed.tokens.is_empty()).then_some(RunPart::CykTable);
                parts.extend(others.chain(table).map(|part| Part::Run(part, number)));
            }
        }
        parts
    }
}

impl Part {
    pub fn is_table(&self) -> bool {
        use Part::*;
        if let Run(part, _) = self {
            return *part != RunPart::GlrStacks;
        }
        matches!(
            self,
            Productions | Classes | Sets | Table(_) | Llk(..) | Items(_) | Merges(_) | Trace(_)
        )
    }
}
