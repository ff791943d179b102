//! Expressions as text. Lezer tells template instances, repeats and skip sets apart by how they
//! are written, so two expressions get the same text exactly when it takes them to be the same.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::ast::{Kind, Node, Operator, Prop};
use super::characters::Characters;

/// In characters. Longer labels are cut.
const LONGEST_LABEL: usize = 60;

/// A spelling that is short enough for a message.
pub fn label(spelling: &str) -> String {
    match spelling.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &spelling[..end]),
        None => spelling.to_owned(),
    }
}

/// An operand, in parentheses if it needs them.
pub struct Operand<'a>(pub &'a Node);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(node) = self;
        match node.kind {
            Kind::Choice(_) | Kind::Sequence { .. } if !node.is_empty() => write!(f, "({node})"),
            _ => node.fmt(f),
        }
    }
}

impl Display for Node {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Call { name, arguments } if arguments.is_empty() => f.write_str(&name.text),
            Kind::Call { name, arguments } => {
                write!(f, "{}<{}>", name.text, arguments.iter().format(", "))
            }
            Kind::Literal(text) => text.fmt(f),
            Kind::Set { ranges, is_negated } => {
                f.write_str(if *is_negated { "![" } else { "$[" })?;
                ranges.iter().try_for_each(|range| write_range(f, range))?;
                f.write_str("]")
            }
            Kind::BuiltIn(class) => write!(f, "@{}", class.name),
            Kind::Any => f.write_str("_"),
            Kind::Choice(alternatives) => {
                for (index, alternative) in alternatives.iter().enumerate() {
                    if index > 0 {
                        f.write_str(" | ")?;
                    }
                    match alternative.kind {
                        Kind::Choice(_) => Operand(alternative).fmt(f)?,
                        _ => alternative.fmt(f)?,
                    }
                }
                Ok(())
            }
            Kind::Sequence { parts, markers } if markers.is_empty() && !parts.is_empty() => {
                parts.iter().map(|part| Operand(part)).format(" ").fmt(f)
            }
            Kind::Sequence { parts, markers } => {
                let markers = markers.iter().map(|marker| {
                    let sign = if marker.is_precedence { '!' } else { '~' };
                    (marker.position, format!("{sign}{}", marker.name.text))
                });
                let words = parts.iter().map(|part| Operand(part).to_string()).enumerate();
                let words = markers.merge_by(words, |(marker, _), (part, _)| marker <= part);
                let spelt = words.map(|(_, word)| word).join(" ");
                if parts.is_empty() { write!(f, "({spelt})") } else { f.write_str(&spelt) }
            }
            Kind::Repeat { operand, operator } => {
                let sign = match operator {
                    Operator::Optional => '?',
                    Operator::Star => '*',
                    Operator::Plus => '+',
                };
                write!(f, "{}{sign}", Operand(operand))
            }
            Kind::Specialize { mode, props, base, texts } => {
                f.write_str(mode.keyword())?;
                write_props(f, props)?;
                write!(f, "<{base}, {texts}>")
            }
            Kind::Inline(rule) => {
                f.write_str(&rule.name.text)?;
                write_props(f, &rule.props)?;
                write!(f, " {{ {} }}", rule.body)
            }
            Kind::Broken => write!(f, "…{}", u32::from(self.range.start())),
        }
    }
}

fn write_props(f: &mut Formatter<'_>, props: &[Prop]) -> fmt::Result {
    for (index, prop) in props.iter().enumerate() {
        write!(f, "{}{}", if index == 0 { "[" } else { ", " }, prop.name.text)?;
        for (index, part) in prop.value.iter().enumerate() {
            f.write_str(if index == 0 { "=" } else { "" })?;
            if part.is_parameter {
                write!(f, "{{{}}}", part.text)?;
            } else {
                write!(f, "{:?}", part.text)?;
            }
        }
    }
    f.write_str(if props.is_empty() { "" } else { "]" })
}

fn write_range(f: &mut Formatter<'_>, range: &Characters) -> fmt::Result {
    let write = |f: &mut Formatter<'_>, code| match char::from_u32(code) {
        Some(c @ ('-' | ']' | '\\')) => write!(f, "\\{c}"),
        Some(c) if c.is_ascii_graphic() || c == ' ' => write!(f, "{c}"),
        _ => write!(f, "\\u{{{code:x}}}"),
    };
    write(f, range.start)?;
    if range.len() > 1 {
        f.write_str("-")?;
        write(f, range.end - 1)?;
    }
    Ok(())
}
