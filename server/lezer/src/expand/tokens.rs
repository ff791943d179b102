//! Terminals: strings, token rules, specializations and external tokens, and the lists that
//! relate them.

use grammar_analysis::{Symbol, Terminal};
use grammar_model::{Code, Diagnostic};
use grammar_syntax::TextRange;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, ToSmolStr, format_smolstr};

use super::props::{Place, Props};
use super::rules::Frame;
use super::{Expander, Expansion, NAMES_PER_STEP, Token};
use crate::ast::{BareToken, DeclaredLiteral, Expr, External, Kind, Mode, Rule};
use crate::characters::Text;
use crate::spelling::label;
use crate::tokens::Origin;

/// What one text of one token was first made into.
pub(super) struct Specialization {
    terminal: Terminal,
    mode: Mode,
    dialect: Option<usize>,
    node: Option<SmolStr>,
}

pub(super) type Specializations = FxHashMap<(Terminal, Text), Specialization>;

/// A directive that lists tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    Precedence,
    Conflict,
}

/// The text of a string, or of a sequence of them.
fn fixed_text(expr: &Expr) -> Option<Text> {
    match &expr.kind {
        Kind::Literal(text) => Some(text.clone()),
        Kind::Sequence { parts, .. } => parts.iter().try_fold(Text::default(), |mut all, part| {
            all.0.extend(fixed_text(part)?.0);
            Some(all)
        }),
        _ => None,
    }
}

/// The operand of an expression that multiplies out to one symbol.
fn sole_operand(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        Kind::Sequence { parts, .. } => {
            let solid = parts.iter().filter(|part| !part.is_empty());
            sole_operand(solid.exactly_one().ok()?)
        }
        Kind::Choice(_) | Kind::Repeat { .. } => None,
        _ => Some(expr),
    }
}

impl Expander<'_> {
    pub(super) fn add_token(
        &mut self,
        label: SmolStr,
        range: TextRange,
        origin: Origin,
    ) -> Terminal {
        let token = Token {
            label,
            definition: range,
            first_use: range,
            text: None,
            pattern: None,
            node: None,
        };
        self.out.tokens.push(token);
        self.out.lexicon.origins.push(origin);
        Terminal::new(self.out.tokens.len() - 1)
    }

    /// A token that stands for a mistake. It occurs nowhere else, so it causes no conflict.
    pub(super) fn hole(&mut self, label: SmolStr, range: TextRange) -> Terminal {
        self.out.lexicon.is_partial = true;
        self.add_token(label, range, Origin::Hole)
    }

    /// `name` is the one that JavaScript knows it by if it makes a node.
    fn apply_props(&mut self, terminal: Terminal, props: Props, name: Option<&SmolStr>) {
        let node_name = if props.node.is_some() { name.cloned() } else { None };
        let exported = props.export.or(node_name);
        self.exported.extend(exported.map(|name| (name, terminal.into())));
        self.out.tokens[terminal.index()].node = props.node;
    }

    pub(super) fn external_token(&mut self, external: usize, token: &BareToken) -> Terminal {
        let name = &token.name.text;
        let props = self.props(&token.props, Place::Token, Some(name), &[], &[]);
        let terminal = self.add_token(name.clone(), token.name.range, Origin::External(external));
        self.apply_props(terminal, Props { export: Some(name.clone()), ..props }, None);
        terminal
    }

    pub(super) fn fallback(&mut self, block: usize, token: &BareToken, call: &Expr) -> Terminal {
        let name = &token.name.text;
        let props = self.props(&token.props, Place::Fallback, Some(name), &[], &[]);
        let terminal = self.add_token(name.clone(), token.name.range, Origin::Block(block));
        self.out.tokens[terminal.index()].first_use = call.range;
        self.apply_props(terminal, props, Some(name));
        terminal
    }

    pub(super) fn token(
        &mut self,
        block: usize,
        rule: &Rule,
        call: &Expr,
        shown: SmolStr,
    ) -> Expansion<Terminal> {
        let name = &rule.name.text;
        let arguments = call.kind.children().cloned().collect_vec();
        let props = self.props(&rule.props, Place::Token, Some(name), &rule.parameters, &arguments);
        let terminal = self.add_token(shown, rule.name.range, Origin::Block(block));
        self.out.tokens[terminal.index()].first_use = call.range;
        if arguments.is_empty() {
            self.apply_props(terminal, props, Some(name));
        } else {
            self.out.tokens[terminal.index()].node = props.node;
        }
        self.token_instances.entry(name.clone()).or_default().push(terminal);
        self.add_pattern(block, terminal, call)?;
        Ok(terminal)
    }

    pub(super) fn literal(&mut self, text: &Text, range: TextRange) -> Expansion<Terminal> {
        let spelling = text.to_smolstr();
        if let Some(&Symbol::Terminal(known)) = self.built.get(&spelling) {
            return Ok(known);
        }
        let terminal = self.add_token(label(&spelling).into(), range, Origin::Block(0));
        self.out.tokens[terminal.index()].text = Some(text.plain());
        self.built.insert(spelling, terminal.into());
        let declared = &self.file.token_blocks[0].literals;
        self.spend(declared.len() / NAMES_PER_STEP, range)?;
        if let Some(DeclaredLiteral { props, .. }) = declared.iter().find(|it| it.text == *text) {
            let props = self.props(props, Place::Literal, Some(&text.plain().into()), &[], &[]);
            self.apply_props(terminal, props, None);
        }
        self.add_pattern(0, terminal, &Kind::Literal(text.clone()).at(range))?;
        Ok(terminal)
    }

    /// The token that is specialized. `None` after an error.
    pub(super) fn base_token(
        &mut self,
        base: &Expr,
        skip: usize,
        frames: &mut Vec<Frame>,
    ) -> Expansion<Option<Terminal>> {
        let symbol = sole_operand(base).map(|it| self.symbol(it, skip, frames)).transpose()?;
        let terminal = symbol.and_then(Symbol::terminal);
        if terminal.is_none() {
            let shown = label(&base.to_string());
            self.refuse(
                base.range,
                format!("only a token can be specialized, and `{shown}` is none"),
            );
        }
        Ok(terminal.filter(|token| self.out.lexicon.origins[token.index()] != Origin::Hole))
    }

    pub(super) fn specialization(
        &mut self,
        expr: &Expr,
        skip: usize,
        frames: &mut Vec<Frame>,
    ) -> Expansion<Terminal> {
        let Kind::Specialize { mode, props, base, texts: written } = &expr.kind else {
            return Ok(self.hole("…".into(), expr.range));
        };
        let props = self.props(props, Place::Token, None, &[], &[]);
        let base = self.base_token(base, skip, frames)?;
        let texts: Option<Vec<_>> = match &written.kind {
            Kind::Choice(alternatives) => alternatives.iter().map(fixed_text).collect(),
            _ => fixed_text(written).map(|text| vec![text]),
        };
        let shown = label(&written.to_string());
        if texts.is_none() {
            let message = format!(
                "`{}` needs a string or a choice of strings, not `{shown}`",
                mode.keyword()
            );
            self.refuse(written.range, message);
        }
        let (Some(base), Some(texts)) = (base, texts) else {
            return Ok(self.hole(shown.into(), expr.range));
        };
        let dialect = props.dialect;
        let node = props.node.as_ref().map(|node| node.name.clone());
        // All the texts of one `@specialize` share a terminal, which is known by the first.
        let terminal = match self.specializations.get(&(base, texts[0].clone())) {
            Some(known) => known.terminal,
            None => {
                let base_label = &self.out.tokens[base.index()].label;
                let shown = format_smolstr!("{base_label}/{}", label(&texts[0].to_string()));
                let terminal = self.add_token(shown, written.range, Origin::Specialized(base));
                self.out.tokens[terminal.index()].text = Some(texts[0].plain());
                self.apply_props(terminal, props, node.as_ref());
                terminal
            }
        };
        for text in texts {
            let wanted = Specialization { terminal, mode: *mode, dialect, node: node.clone() };
            self.claim_text(base, text, wanted, written.range);
        }
        Ok(terminal)
    }

    /// One text of one token must be specialized alike wherever it is.
    fn claim_text(&mut self, base: Terminal, text: Text, wanted: Specialization, range: TextRange) {
        let key = (base, text);
        let Some(known) = self.specializations.get(&key) else {
            self.specializations.insert(key, wanted);
            return;
        };
        let difference = if known.mode != wanted.mode {
            format!("with `{}`", known.mode.keyword())
        } else if known.dialect != wanted.dialect {
            "for another dialect".to_owned()
        } else if known.node != wanted.node {
            known.node.as_ref().map_or("without a name".into(), |name| format!("as `{name}`"))
        } else if known.terminal != wanted.terminal {
            "apart from the strings before it here".to_owned()
        } else {
            return;
        };
        let (_, text) = &key;
        let tokens = &self.out.tokens;
        let message = format!(
            "`{text}` of `{}` is already specialized {difference}; write both alike",
            tokens[base.index()].label
        );
        let earlier = tokens[known.terminal.index()].first_use;
        let diagnostic = Diagnostic::new(Code::InvalidDeclaration, range, message);
        self.report(diagnostic.with_related(earlier, "the other specialization"));
    }

    /// Reads each `@precedence` and `@conflict` among tokens.
    pub(super) fn relate_tokens(&mut self) {
        let file = self.file;
        for (index, block) in file.token_blocks.iter().enumerate() {
            for list in &block.precedences {
                let levels =
                    list.entries.iter().map(|entry| self.listed(entry, index, List::Precedence));
                let levels = levels.collect();
                self.out.lexicon.groups[index].precedences.push(levels);
            }
            for list in &block.conflicts {
                let listed =
                    list.entries.iter().flat_map(|entry| self.listed(entry, index, List::Conflict));
                let pair = <[Terminal; 2]>::try_from(listed.collect::<Vec<_>>());
                self.out.lexicon.forced.extend(pair);
            }
        }
        self.out.lexicon.rivals = file.externals.iter().map(|it| self.rivals(it)).collect();
    }

    /// In `@precedence`, a template's name stands for all of its instances.
    fn listed(&mut self, entry: &Expr, block: usize, list: List) -> Vec<Terminal> {
        let spelling = entry.to_smolstr();
        let mut found = match entry.plain_name() {
            Some(name) if list == List::Precedence => {
                self.token_instances.get(&name.text).cloned().unwrap_or_default()
            }
            _ => Vec::from_iter(self.built.get(&spelling).and_then(|it| it.terminal())),
        };
        found.retain(|token| self.out.lexicon.origins[token.index()] == Origin::Block(block));
        if found.is_empty() && !self.is_partial() && !self.out.lexicon.is_partial {
            let code = match list {
                List::Precedence => Code::UselessPrecedence,
                List::Conflict => Code::DoubtfulDeclaration,
            };
            let shown = label(&spelling);
            let message =
                format!("no rule uses `{shown}` as a token of this block; remove it here");
            self.warn(code, entry.range, message);
        }
        found
    }

    fn rivals(&mut self, external: &External) -> Vec<Terminal> {
        let mut rivals = Vec::new();
        for name in &external.conflicts {
            let is_own = external.tokens.iter().any(|token| token.name.text == name.text);
            let reason = match self.exported.get(&name.text) {
                None if self.is_partial() => continue,
                None => "it names no used token that makes a node or has `@export`",
                Some(Symbol::Nonterminal(_)) => "it is a rule, not a token",
                Some(_) if is_own => "it is one of this tokenizer's own tokens",
                Some(&Symbol::Terminal(rival)) => {
                    rivals.push(rival);
                    continue;
                }
            };
            let message = format!("`{}` has no effect in `@conflict`: {reason}", name.text);
            self.warn(Code::DoubtfulDeclaration, name.range, message);
        }
        rivals
    }
}
