//! Reads one pattern. The shape comes from `regex-syntax`'s AST, since its HIR simplifies and the
//! NFA must mirror what was written; the HIR supplies only the sets of characters.

use std::ops::Range;

use grammar_analysis::{Stopped, Work};
use regex_syntax::ast::{self, Ast, Flag, RepetitionKind, RepetitionRange};
use regex_syntax::hir::{Class, HirKind, translate::TranslatorBuilder};
use rustc_hash::FxHashMap;

use super::expressions::Node;
use super::{CharSet, Expression, Expressions, Source};

/// The parser enforces it, which bounds the recursion here.
const DEEPEST_NESTING: u32 = 250;

// What reading costs, in steps.
const STEPS_PER_BYTE: usize = 10;
/// An escape such as `\p{L}` may name a large class.
const STEPS_PER_ESCAPE: usize = 500;
/// To fold a class's case visits every member. Each escape in it costs as much again.
const STEPS_PER_FOLD: usize = 20_000;

/// A name may hold `-`, so the one in `{a - b}` has spaces around it.
const MINUS: &str = " - ";

pub(super) enum Fault {
    At(Range<usize>, String),
    Stopped(Stopped),
}

fn fault(span: &ast::Span, message: impl ToString) -> Fault {
    Fault::At(span.start.offset..span.end.offset, message.to_string())
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Flags {
    ignores_case: bool,
    dot_matches_newline: bool,
    is_crlf: bool,
    is_ascii: bool,
}

/// Each fragment that a pattern names, and where.
pub(super) type Uses = Vec<(usize, Range<usize>)>;

pub(super) struct Reader<'a> {
    fragments: &'a FxHashMap<&'a str, usize>,
    /// Unicode classes are slow to look up and to fold.
    known_sets: FxHashMap<(String, Flags), usize>,
    text: String,
    uses: Uses,
    flags: Flags,
    has_epsilon: bool,
}

impl<'a> Reader<'a> {
    pub fn new(fragments: &'a FxHashMap<&'a str, usize>) -> Self {
        Self {
            fragments,
            known_sets: FxHashMap::default(),
            text: String::new(),
            uses: Vec::new(),
            flags: Flags::default(),
            has_epsilon: false,
        }
    }

    pub fn read(
        &mut self,
        source: &Source,
        into: &mut Expressions,
        work: &mut Work,
    ) -> Result<(Expression, Uses), Fault> {
        let (Source::Pattern(text) | Source::Regex(text) | Source::Fragment { pattern: text, .. }) =
            source;
        work.spend(text.len() * STEPS_PER_BYTE).map_err(Fault::Stopped)?;
        self.text = text.clone();
        self.flags = Flags::default();
        self.has_epsilon = matches!(source, Source::Regex(_));
        self.uses.clear();
        for range in references(text) {
            let names = &text[range.start + 1..range.end - 1];
            for name in names.split(MINUS) {
                let Some(&fragment) = self.fragments.get(name) else {
                    return Err(Fault::At(range, format!("there is no fragment `{name}`")));
                };
                self.uses.push((fragment, range.clone()));
            }
            // A group of the same length keeps every position true.
            self.text.replace_range(range, &format!("({})", "x".repeat(names.len())));
        }
        let mut parser = ast::parse::ParserBuilder::new().nest_limit(DEEPEST_NESTING).build();
        let ast = parser.parse(&self.text).map_err(|it| fault(it.span(), it.kind()))?;
        Ok((self.lower(&ast, into, work)?, std::mem::take(&mut self.uses)))
    }

    fn lower(
        &mut self,
        ast: &Ast,
        into: &mut Expressions,
        work: &mut Work,
    ) -> Result<Expression, Fault> {
        let node = match ast {
            Ast::Empty(_) => Node::Empty,
            Ast::Literal(it) if it.c == 'ε' && self.has_epsilon => Node::Empty,
            Ast::Flags(it) => self.set_flags(&it.flags).map(|()| Node::Empty)?,
            Ast::Assertion(it) => {
                let message = "a token cannot test what surrounds it; to match the character \
                               itself, put it in brackets or after a backslash";
                return Err(fault(&it.span, message));
            }
            Ast::Repetition(it) if !it.greedy => return Err(fault(&it.op.span, LAZY)),
            Ast::Repetition(it) => {
                let (least, most) = bounds(&it.op.kind);
                Node::Repeat(self.lower(&it.ast, into, work)?, least, most)
            }
            Ast::Group(group) => {
                // It may stand in for `{name}` or `{a - b}`.
                let start = group.span.start.offset;
                let first = self.uses.partition_point(|(_, place)| place.start < start);
                let here = self.uses[first..].iter().take_while(|(_, place)| place.start == start);
                let mut fragments = here.map(|&(fragment, _)| fragment);
                match (fragments.next(), fragments.next()) {
                    (Some(kept), Some(removed)) => Node::Difference(kept, removed),
                    (Some(fragment), None) => Node::Fragment(fragment),
                    (None, _) => {
                        let outer = self.flags;
                        if let Some(flags) = group.flags() {
                            self.set_flags(flags)?;
                        }
                        let inner = self.lower(&group.ast, into, work);
                        self.flags = outer;
                        return inner;
                    }
                }
            }
            Ast::Alternation(it) => {
                let parts = it.asts.iter().map(|it| self.lower(it, into, work));
                let parts = parts.collect::<Result<_, _>>()?;
                return Ok(into.fold(parts, Node::Either));
            }
            Ast::Concat(it) => {
                let mut parts = Vec::new();
                for part in &it.asts {
                    let lowered = self.lower(part, into, work)?;
                    if !matches!(part, Ast::Flags(_)) {
                        parts.push(lowered);
                    }
                }
                return Ok(into.fold(parts, Node::Both));
            }
            _ => Node::Chars(self.set(ast, into, work)?),
        };
        Ok(into.add(node))
    }

    fn set_flags(&mut self, flags: &ast::Flags) -> Result<(), Fault> {
        if flags.flag_state(Flag::SwapGreed) == Some(true) {
            return Err(fault(&flags.span, LAZY));
        }
        let old = self.flags;
        let state = |flag, old| flags.flag_state(flag).unwrap_or(old);
        self.flags = Flags {
            ignores_case: state(Flag::CaseInsensitive, old.ignores_case),
            dot_matches_newline: state(Flag::DotMatchesNewLine, old.dot_matches_newline),
            is_crlf: state(Flag::CRLF, old.is_crlf),
            is_ascii: !state(Flag::Unicode, !old.is_ascii),
        };
        Ok(())
    }

    fn set(&mut self, ast: &Ast, into: &mut Expressions, work: &mut Work) -> Result<usize, Fault> {
        let written = &self.text[ast.span().start.offset..ast.span().end.offset];
        let key = (written.to_owned(), self.flags);
        if let Some(&known) = self.known_sets.get(&key) {
            return Ok(known);
        }
        // Charged first, since one class may be all that the limit allows.
        let folds = self.flags.ignores_case && !matches!(ast, Ast::Literal(_));
        let escapes = written.matches('\\').count();
        let steps = if folds { (escapes + 1) * STEPS_PER_FOLD } else { escapes * STEPS_PER_ESCAPE };
        work.spend(steps).map_err(Fault::Stopped)?;
        let hir = TranslatorBuilder::new()
            .case_insensitive(self.flags.ignores_case)
            .dot_matches_new_line(self.flags.dot_matches_newline)
            .crlf(self.flags.is_crlf)
            .unicode(!self.flags.is_ascii)
            .build()
            .translate(&self.text, ast)
            .map_err(|it| fault(it.span(), it.kind()))?;
        let set: CharSet = match hir.kind() {
            HirKind::Class(Class::Unicode(it)) => {
                it.iter().map(|it| (it.start(), it.end())).collect()
            }
            HirKind::Class(Class::Bytes(it)) => {
                it.iter().map(|it| (it.start().into(), it.end().into())).collect()
            }
            HirKind::Literal(it) => {
                String::from_utf8_lossy(&it.0).chars().map(|c| (c, c)).collect()
            }
            _ => CharSet::default(),
        };
        if set.ranges().is_empty() {
            return Err(fault(ast.span(), "this class holds no character"));
        }
        Ok(*self.known_sets.entry(key).or_insert(into.sets.insert_full(set).0))
    }
}

const LAZY: &str = "a token takes the longest match, so repetition cannot be lazy; \
                    repeat a class that leaves out the closing character";

fn bounds(kind: &RepetitionKind) -> (u32, Option<u32>) {
    match *kind {
        RepetitionKind::ZeroOrOne => (0, Some(1)),
        RepetitionKind::ZeroOrMore => (0, None),
        RepetitionKind::OneOrMore => (1, None),
        RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
        RepetitionKind::Range(RepetitionRange::AtLeast(least)) => (least, None),
        RepetitionKind::Range(RepetitionRange::Bounded(least, most)) => (least, Some(most)),
    }
}

/// Each `{name}` and `{a - b}` outside classes and escapes, with its braces.
fn references(pattern: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut at = 0;
    let mut class_depth = 0;
    while let Some(c) = pattern[at..].chars().next() {
        let start = at;
        at += c.len_utf8();
        let rest = &pattern[at..];
        match c {
            '\\' => {
                // The braces of `\p{L}` name no fragment.
                let has_braces =
                    rest.starts_with(['p', 'P', 'x', 'u', 'U']) && rest[1..].starts_with('{');
                at += rest.chars().next().map_or(0, char::len_utf8) + usize::from(has_braces);
            }
            '[' => {
                class_depth += 1;
                // A `]` that comes first in a class is a member.
                at += ["]", "^]"].iter().find(|&it| rest.starts_with(it)).map_or(0, |it| it.len());
            }
            ']' if class_depth > 0 => class_depth -= 1,
            '{' if class_depth == 0
                && rest.starts_with(|c: char| c.is_alphabetic() || c == '_') =>
            {
                let is_in_name = |c: char| c.is_alphanumeric() || "_-'".contains(c);
                let tail = rest.trim_start_matches(is_in_name);
                let second = tail.strip_prefix(MINUS);
                let tail = second.map_or(tail, |it| it.trim_start_matches(is_in_name));
                if tail.starts_with('}') {
                    at = pattern.len() - tail.len() + 1;
                    found.push(start..at);
                }
            }
            _ => {}
        }
    }
    found
}
