//! What the props in `[…]` say, and where each may stand.

use grammar_syntax::TextRange;
use itertools::Itertools;
use smol_str::SmolStr;

use super::Expander;
use super::templates::Bindings;
use crate::ast::{Expr, Name, Prop, ValuePart};

/// The node props of `@lezer/common` that a grammar can set.
pub const PLAIN_PROPS: [&str; 4] = ["closedBy", "openedBy", "group", "isolate"];
pub const BUILT_IN_PROPS: [&str; 6] =
    ["@name", "@dialect", "@dynamicPrecedence", "@inline", "@isGroup", "@export"];

/// What the props are on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Top,
    Rule,
    InlineRule,
    Token,
    /// A string in `@tokens`.
    Literal,
    Fallback,
}

/// The node that a symbol makes in the tree.
#[derive(Debug, Clone)]
pub struct NodeType {
    pub name: SmolStr,
    /// From `group=…`.
    pub groups: Vec<SmolStr>,
}

#[derive(Default)]
pub(super) struct Props {
    pub node: Option<NodeType>,
    pub dialect: Option<usize>,
    pub has_dynamic_precedence: bool,
    pub is_inline: bool,
    pub group: Option<SmolStr>,
    pub export: Option<SmolStr>,
}

/// Names that start with `_` or a lower-case letter make no node.
fn makes_node(name: &str) -> bool {
    // The generator looks at one UTF-16 unit, so it sees no letter in an astral character.
    let is_upper = |c: char| c.len_utf16() > 1 || c.to_uppercase().eq([c]);
    name.starts_with(|c| c != '_' && is_upper(c))
}

impl Expander<'_> {
    pub(super) fn props(
        &mut self,
        written: &[Prop],
        place: Place,
        own_name: Option<&SmolStr>,
        parameters: &[Name],
        arguments: &[Expr],
    ) -> Props {
        let bindings = Bindings { parameters, arguments };
        let is_always_node = matches!(place, Place::Top | Place::Literal);
        let is_node = |name: &&SmolStr| (is_always_node || makes_node(name)) && !name.contains(' ');
        let mut name = own_name.filter(is_node).cloned();
        let mut props = Props::default();
        let mut groups = Vec::new();
        // The first prop that is not built in, and so needs a node.
        let mut plain: Option<TextRange> = None;
        for prop in written {
            if !self.may_stand(prop, place) {
                continue;
            }
            let mut value_or = |default: Option<&SmolStr>| {
                if prop.value.is_empty() {
                    default.cloned()
                } else {
                    Some(self.value(prop, bindings))
                }
            };
            match &*prop.name.text {
                "@name" => {
                    name = value_or(None);
                    if let Some(name) = name.as_ref().filter(|name| name.contains(' ')) {
                        self.refuse(
                            prop.range,
                            format!("the node name `{name}` has a space in it"),
                        );
                    }
                }
                "@isGroup" => props.group = value_or(own_name),
                "@export" => props.export = value_or(own_name),
                "@dialect" => props.dialect = self.dialect(prop),
                "@dynamicPrecedence" => props.has_dynamic_precedence = self.is_dynamic(prop),
                "@inline" => {
                    props.is_inline = true;
                    if !prop.value.is_empty() {
                        self.refuse(prop.range, "`@inline` takes no value");
                    }
                }
                key => {
                    let value = value_or(None);
                    if key == "group" {
                        let names = value.iter().flat_map(|value| value.split(' '));
                        groups = names.map(SmolStr::from).collect();
                    }
                    plain.get_or_insert(prop.range);
                }
            }
        }
        match plain {
            Some(range) if props.is_inline => {
                self.refuse(range, "an `@inline` rule makes no node, so it cannot have this prop");
            }
            Some(range) if name.is_none() => {
                self.refuse(range, "only a node can have this prop; add `@name=…` to make one");
            }
            _ if props.is_inline && props.has_dynamic_precedence => {
                self.refuse(written[0].range, "an `@inline` rule cannot have a dynamic precedence");
            }
            _ => {}
        }
        if !props.is_inline {
            props.node = name.map(|name| NodeType { name, groups });
        }
        props
    }

    fn may_stand(&mut self, prop: &Prop, place: Place) -> bool {
        let key = &*prop.name.text;
        let file = self.file;
        let (places, on): (&[Place], _) = match key {
            "@name" | "@export" => return true,
            "@dialect" => (&[Place::Token, Place::Literal], "a token, other than `@else`"),
            "@inline" => (&[Place::Rule], "a rule that is neither `@top` nor inline"),
            "@dynamicPrecedence" | "@isGroup" => {
                (&[Place::Rule, Place::InlineRule], "a rule other than `@top`")
            }
            _ => {
                let external = file.external_props.iter().map(|name| &*name.text);
                let known = PLAIN_PROPS.into_iter().chain(external);
                if known.clone().any(|name| name == key) {
                    return true;
                }
                let message = if key.starts_with('@') {
                    format!("`{key}` is not a built-in prop")
                } else {
                    format!("no prop is named `{key}`; `@external prop` can import one")
                };
                self.undefined(&prop.name, message, known.chain(BUILT_IN_PROPS));
                // A misspelt `@inline` or `@name` would change which conflicts there are.
                self.out.is_doubtful |= key.starts_with('@');
                return false;
            }
        };
        if !places.contains(&place) {
            self.refuse(prop.range, format!("`{key}` can stand only on {on}"));
        }
        places.contains(&place)
    }

    fn value(&mut self, prop: &Prop, bindings: Bindings) -> SmolStr {
        let text = |part: &ValuePart| {
            if part.is_parameter {
                if let Some(argument) = bindings.get(&part.text) {
                    return self.interpolate(part, argument).text;
                }
                let name = Name { text: part.text.clone(), range: part.range };
                let message = format!("no parameter here is named `{}`", name.text);
                self.undefined(&name, message, bindings.parameters.iter().map(|it| &*it.text));
            } else if part.text.is_empty() {
                self.refuse(part.range, "a prop's value cannot hold an empty string");
            }
            part.text.clone()
        };
        prop.value.iter().map(text).join("").into()
    }

    fn dialect(&mut self, prop: &Prop) -> Option<usize> {
        let Some(part) = prop.value.first().filter(|part| !part.is_parameter) else {
            self.refuse(prop.range, "write `@dialect=name`, with a name from `@dialects`");
            return None;
        };
        let mut dialects = self.file.dialects.iter().map(|name| &*name.text);
        let known = dialects.clone();
        let found = dialects.position(|name| name == part.text);
        if found.is_none() {
            let name = Name { text: part.text.clone(), range: part.range };
            self.undefined(&name, format!("`@dialects` does not list `{}`", name.text), known);
        }
        found
    }

    /// Whether the prop gives a dynamic precedence other than 0.
    fn is_dynamic(&mut self, prop: &Prop) -> bool {
        let magnitude = match &prop.value[..] {
            [part] if !part.is_parameter => part.text.strip_prefix('-').unwrap_or(&part.text),
            _ => "",
        };
        if !matches!(magnitude.as_bytes(), [b'0'..=b'9'] | b"10") {
            self.refuse(prop.range, "`@dynamicPrecedence` takes a whole number from -10 to 10");
        }
        magnitude != "0"
    }
}
