//! Resolves every name in the file as it is written, also in rules that nothing uses.

use grammar_model::wording;
use grammar_syntax::TextRange;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, ToSmolStr};

use super::ast::{BareToken, Binding, Expr, File, Kind, Name, Prop, Rule};
use super::spelling::label;
use grammar_seam::{Entity, Mention, NameKind, Names};

/// Names in different spaces never clash.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    Rules,
    Literals,
    Precedences,
    Ambiguities,
    Dialects,
    Props,
    /// Those of the rule at this place.
    Parameters(TextRange),
}

#[derive(Debug, Default)]
pub struct Index {
    pub names: Names,
    /// By entity.
    pub spaces: Vec<Option<Space>>,
}

struct Indexer<'a> {
    text: &'a str,
    index: Index,
    known: FxHashMap<(Space, SmolStr), usize>,
    /// For each template's entity, its arguments so far at each position.
    arguments: FxHashMap<(usize, usize), Vec<String>>,
}

pub fn index(text: &str, file: &File) -> Index {
    let mut indexer = Indexer {
        text,
        index: Index::default(),
        known: FxHashMap::default(),
        arguments: FxHashMap::default(),
    };
    indexer.declarations(file);
    let token_rules = || file.token_blocks.iter().flat_map(|block| &block.rules);
    let rules = || file.rules.iter().map(|written| &written.rule).chain(token_rules());
    rules().for_each(|rule| indexer.rule(rule, &file.unread_names));
    indexer.directives(file);
    rules().for_each(|rule| indexer.describe_parameters(rule));
    let mentions = &mut indexer.index.names.mentions;
    mentions.sort_by_key(|mention| mention.range.start());
    mentions.dedup_by_key(|mention| mention.range);
    indexer.index
}

fn signature(rule: &Rule, noun: &str) -> String {
    match &rule.parameters[..] {
        [] => noun.to_owned(),
        all => format!("{noun} template <{}>", all.iter().map(|name| &name.text).join(", ")),
    }
}

impl Indexer<'_> {
    fn add(&mut self, space: Option<Space>, entity: Entity) -> usize {
        let number = self.index.names.entities.len();
        if let Some(space) = space {
            self.known.entry((space, entity.name.clone())).or_insert(number);
        }
        self.index
            .names
            .mentions
            .extend(entity.definition.map(|range| Mention { range, entity: number }));
        self.index.names.entities.push(entity);
        self.index.spaces.push(space);
        number
    }

    fn define(
        &mut self,
        space: Option<Space>,
        name: &Name,
        kind: NameKind,
        detail: String,
        extent: Option<TextRange>,
    ) {
        self.add(
            space,
            Entity { name: name.text.clone(), kind, detail, definition: Some(name.range), extent },
        );
    }

    fn mention(&mut self, space: Space, text: &SmolStr, range: TextRange) -> Option<usize> {
        let entity = *self.known.get(&(space, text.clone()))?;
        self.index.names.mentions.push(Mention { range, entity });
        Some(entity)
    }

    /// For what is never declared.
    fn mention_or_add(&mut self, space: Space, text: SmolStr, range: TextRange) {
        if self.mention(space, &text, range).is_none() {
            let (kind, detail) = match space {
                Space::Literals => (NameKind::Literal, "token"),
                _ => (
                    NameKind::Label,
                    "ambiguity marker: the parser tries all actions that share it",
                ),
            };
            let entity = self.add(
                Some(space),
                Entity { name: text, kind, detail: detail.into(), definition: None, extent: None },
            );
            self.index.names.mentions.push(Mention { range, entity });
        }
    }

    fn bare_token(&mut self, token: &BareToken, detail: String) {
        self.define(
            Some(Space::Rules),
            &token.name,
            NameKind::Token,
            detail,
            Some(token.name.range),
        );
        self.props(&token.props, None);
    }

    fn declarations(&mut self, file: &File) {
        for name in &file.dialects {
            self.define(Some(Space::Dialects), name, NameKind::Label, "dialect".into(), None);
        }
        for name in &file.external_props {
            self.define(
                Some(Space::Props),
                name,
                NameKind::Label,
                "prop from JavaScript".into(),
                None,
            );
        }
        for (index, level) in file.levels.iter().enumerate() {
            let binding = match level.binding {
                Binding::Plain => "",
                Binding::Left => ", left-associative",
                Binding::Right => ", right-associative",
                Binding::Cut => ", a cut",
            };
            let detail = format!(
                "precedence {} of {}{binding}; earlier ones win",
                index + 1,
                file.levels.len()
            );
            self.define(Some(Space::Precedences), &level.name, NameKind::Label, detail, None);
        }
        for written in &file.rules {
            let rule = &written.rule;
            let noun = if written.is_top { "top rule" } else { "rule" };
            self.define(
                Some(Space::Rules),
                &rule.name,
                NameKind::Rule,
                signature(rule, noun),
                Some(rule.range),
            );
        }
        for (index, block) in file.token_blocks.iter().enumerate() {
            for rule in &block.rules {
                let detail = signature(rule, if index == 0 { "token" } else { "local token" });
                self.define(
                    Some(Space::Rules),
                    &rule.name,
                    NameKind::Token,
                    detail,
                    Some(rule.range),
                );
            }
            for token in block.fallback.iter() {
                self.bare_token(token, "local token for all text that no other matches".into());
            }
        }
        for external in &file.externals {
            let import = &external.import;
            self.define(None, import, NameKind::Label, "imported from JavaScript".into(), None);
            for token in &external.tokens {
                self.bare_token(token, format!("token that {} matches in JavaScript", import.text));
            }
        }
    }

    fn directives(&mut self, file: &File) {
        let lists = file
            .token_blocks
            .iter()
            .flat_map(|block| block.precedences.iter().chain(&block.conflicts));
        let bases = file.externals.iter().flat_map(|external| &external.base);
        let skips = file.main_skip.iter().chain(&file.scoped_skips);
        for expr in lists.flat_map(|list| &list.entries).chain(bases).chain(skips) {
            self.expr(expr, None);
        }
        for name in file.externals.iter().flat_map(|external| &external.conflicts) {
            self.mention(Space::Rules, &name.text, name.range);
        }
        for literal in &file.token_blocks[0].literals {
            self.mention_or_add(Space::Literals, literal.text.to_smolstr(), literal.range);
            self.props(&literal.props, None);
        }
    }

    fn rule(&mut self, rule: &Rule, unread: &[Name]) {
        let scope = Some(Space::Parameters(rule.range));
        for name in &rule.parameters {
            self.define(
                scope,
                name,
                NameKind::Parameter,
                format!("parameter of {}", rule.name.text),
                None,
            );
        }
        self.props(&rule.props, scope);
        self.expr(&rule.body, scope);
        // A rule with a syntax error has no tree, so the sign before each name tells its space.
        let first = unread.partition_point(|name| name.range.start() < rule.range.start());
        for name in unread[first..].iter().take_while(|name| rule.range.contains_range(name.range))
        {
            match self.text[..name.range.start().into()].chars().next_back() {
                Some('!') => _ = self.mention(Space::Precedences, &name.text, name.range),
                Some('~') => self.mention_or_add(Space::Ambiguities, name.text.clone(), name.range),
                Some('=') => {}
                _ => _ = self.symbol(name, scope),
            }
        }
    }

    fn symbol(&mut self, name: &Name, scope: Option<Space>) -> Option<usize> {
        scope
            .into_iter()
            .chain([Space::Rules])
            .find_map(|space| self.mention(space, &name.text, name.range))
    }

    fn props(&mut self, props: &[Prop], scope: Option<Space>) {
        for prop in props {
            self.mention(Space::Props, &prop.name.text, prop.name.range);
            for part in &prop.value {
                let is_dialect =
                    prop.name.text == "@dialect" && self.text[part.range] == *part.text;
                let space =
                    if part.is_parameter { scope } else { is_dialect.then_some(Space::Dialects) };
                if let Some(space) = space {
                    self.mention(space, &part.text, part.range);
                }
            }
        }
    }

    fn expr(&mut self, expr: &Expr, scope: Option<Space>) {
        match &expr.kind {
            Kind::Call { name, arguments } => {
                if let Some(template) = self.symbol(name, scope) {
                    for (position, argument) in arguments.iter().enumerate() {
                        let written =
                            label(&self.text[argument.range]).split_whitespace().join(" ");
                        self.arguments.entry((template, position)).or_default().push(written);
                    }
                }
            }
            Kind::Literal(text) => {
                self.mention_or_add(Space::Literals, text.to_smolstr(), expr.range)
            }
            Kind::Sequence { markers, .. } => {
                for marker in markers {
                    let Name { text, range } = &marker.name;
                    if marker.is_precedence {
                        self.mention(Space::Precedences, text, *range);
                    } else {
                        self.mention_or_add(Space::Ambiguities, text.clone(), *range);
                    }
                }
            }
            Kind::Specialize { props, .. } => self.props(props, scope),
            Kind::Inline(rule) => {
                if rule.name.text != Rule::ANONYMOUS {
                    self.define(None, &rule.name, NameKind::Rule, "inline rule".into(), None);
                }
                self.props(&rule.props, scope);
            }
            _ => {}
        }
        expr.kind.children().for_each(|child| self.expr(child, scope));
    }

    fn describe_parameters(&mut self, rule: &Rule) {
        let find = |space, name: &Name| self.known.get(&(space, name.text.clone())).copied();
        for (position, name) in rule.parameters.iter().enumerate() {
            if let Some(template) = find(Space::Rules, &rule.name)
                && let Some(parameter) = find(Space::Parameters(rule.range), name)
                && let Some(arguments) = self.arguments.get(&(template, position))
            {
                let given = wording::joined(arguments.iter().unique().cloned(), "or");
                self.index.names.entities[parameter].detail += &format!(", which is given {given}");
            }
        }
    }
}
