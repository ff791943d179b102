//! The syntax tree to typed declarations, with the syntax errors that leave the tree whole.

use grammar_model::{Code, Diagnostic};
use grammar_syntax::ast::Element;
use grammar_syntax::{SyntaxError, SyntaxKind as Syntax, TextRange};
use itertools::Itertools;

use super::ast::*;
use super::characters::{BuiltIn, Text, listed_ranges};
use super::syntax::{Block, NESTING_LIMIT};

/// A level of nesting may hold a choice, a sequence and an operand.
pub const MOST_DEPTH: usize = 3 * NESTING_LIMIT;

pub fn read(root: Element, errors: &[SyntaxError], diagnostics: &mut Vec<Diagnostic>) -> File {
    let mut reader = Reader { file: File::default(), diagnostics, open: None, context: None };
    reader.file.token_blocks.push(TokenBlock::default());
    let mut errors = errors.iter().peekable();
    for item in root.parts() {
        let is_broken = errors.next_if(|error| error.range.start() < item.range.end()).is_some();
        reader.item(item, is_broken);
    }
    reader.leave_unclosed_block();
    let file = &reader.file;
    if !file.rules.iter().any(|rule| rule.is_top) && !file.has_broken_directive {
        let first = file.rules.first().map(|first| first.rule.name.range);
        reader.error(first.unwrap_or_default(), "no rule is marked `@top`, so nothing is parsed");
    }
    reader.file
}

struct Reader<'a> {
    file: File,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The block that is being read, and its head.
    open: Option<(Block, TextRange)>,
    context: Option<TextRange>,
}

fn name(token: Element) -> Name {
    Name { text: token.text().into(), range: token.range }
}

fn names(node: Element) -> Vec<Name> {
    node.all(Syntax::Name).map(name).collect()
}

impl Reader<'_> {
    fn error(&mut self, range: TextRange, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::new(Code::Syntax, range, message));
    }

    fn block(&self) -> Block {
        self.open.map_or(Block::File, |(block, _)| block)
    }

    fn token_block(&mut self) -> Option<&mut TokenBlock> {
        match self.block() {
            Block::Tokens => self.file.token_blocks.first_mut(),
            Block::LocalTokens => self.file.token_blocks.last_mut(),
            Block::File | Block::Skip => None,
        }
    }

    fn leave_unclosed_block(&mut self) {
        if let Some((_, head)) = self.open.take() {
            self.file.has_broken_directive = true;
            self.error(head, "this block is never closed: `}` is missing");
        }
    }

    fn item(&mut self, item: Element, is_broken: bool) {
        // The only token among the items is a block's `}`.
        let Some(first) = item.parts().next() else {
            self.open = None;
            return;
        };
        if self.block().is_ended_by(first.text()) {
            self.leave_unclosed_block();
        }
        if is_broken {
            let unread = item.tokens().filter(|token| token.kind == Syntax::Name);
            self.file.unread_names.extend(unread.map(name));
        }
        let has_head = first.kind == Syntax::Name || first.text() == "@top";
        if item.kind == Syntax::Rule && has_head && item.first(Syntax::Name).is_some() {
            self.file.has_broken_rule |= is_broken;
            let rule = self.rule(item, is_broken);
            let scope = (self.block() == Block::Skip).then(|| self.file.scoped_skips.len() - 1);
            match self.token_block() {
                Some(block) => block.rules.push(rule),
                None => {
                    let is_top = first.text() == "@top";
                    self.file.rules.push(ParserRule { rule, is_top, scope });
                }
            }
            return;
        }
        self.file.has_broken_directive |= is_broken;
        let ends_open = item.parts().last().is_some_and(|last| last.text() == "{");
        match Block::opened_by(first.text()) {
            Some(block) if ends_open => self.enter(block, item, is_broken),
            _ if is_broken => {}
            _ if self.open.is_some() => self.token_directive(item, first),
            _ => self.directive(item, first),
        }
    }

    fn enter(&mut self, block: Block, head: Element, is_broken: bool) {
        self.open = Some((block, head.range));
        match block {
            Block::Skip => {
                let skip = if is_broken { Kind::Broken.at(head.range) } else { self.body(head) };
                self.file.scoped_skips.push(skip);
            }
            Block::LocalTokens => {
                let block = TokenBlock { head: Some(head.range), ..TokenBlock::default() };
                self.file.token_blocks.push(block);
            }
            Block::Tokens | Block::File => {
                let earlier = self.file.token_blocks[0].head.replace(head.range);
                self.only_once("@tokens", head.range, earlier);
            }
        }
    }

    fn only_once(&mut self, keyword: &str, range: TextRange, earlier: Option<TextRange>) {
        if let Some(earlier) = earlier {
            self.file.has_broken_directive = true;
            let message = format!("a file can have only one `{keyword}`; join the two");
            let diagnostic = Diagnostic::new(Code::Syntax, range, message);
            self.diagnostics.push(diagnostic.with_related(earlier, "the other one"));
        }
    }

    fn directive(&mut self, item: Element, keyword: Element) {
        let earlier = match keyword.text() {
            "@skip" => {
                let skip = self.body(item);
                self.file.main_skip.replace(skip).map(|earlier| earlier.range)
            }
            "@context" => self.context.replace(item.range),
            "@precedence" => {
                self.file.levels.extend(levels(item));
                self.file.precedence.replace(item.range)
            }
            "@dialects" => return self.file.dialects.extend(names(item)),
            "@external" => return self.external(item),
            _ => None,
        };
        self.only_once(keyword.text(), keyword.range, earlier);
    }

    fn external(&mut self, item: Element) {
        let words = names(item);
        let [kind, .., import, _from] = &words[..] else { return };
        let import = import.clone();
        let base = match &*kind.text {
            "prop" => return self.file.external_props.push(import),
            "propSource" => return,
            "tokens" => None,
            _ => Some(self.body(item)),
        };
        let tokens = item.all(Syntax::Call).filter_map(|call| self.bare_token(call)).collect();
        let conflicts = item.all(Syntax::Modifier).flat_map(names).collect();
        self.file.externals.push(External { import, base, tokens, conflicts });
    }

    fn bare_token(&mut self, call: Element) -> Option<BareToken> {
        Some(BareToken { name: name(call.first(Syntax::Name)?), props: self.props(call) })
    }

    fn token_directive(&mut self, item: Element, first: Element) {
        if first.kind == Syntax::Literal {
            let text = self.text(first);
            let props = self.props(item);
            let literal = DeclaredLiteral { text, props, range: first.range, extent: item.range };
            return self.file.token_blocks[0].literals.push(literal);
        }
        if first.text() == "@else" {
            let fallback = item.first(Syntax::Call).and_then(|call| self.bare_token(call));
            let Some(block) = self.token_block() else { return };
            if std::mem::replace(&mut block.fallback, fallback).is_some() {
                self.error(first.range, "a block can have only one `@else`");
            }
            return;
        }
        let is_entry =
            |part: &Element| !matches!(part.kind, Syntax::Open | Syntax::Close | Syntax::Separator);
        let mut list = TokenList { entries: Vec::new(), range: item.range };
        for part in item.parts().skip(1).filter(is_entry) {
            let entry = self.operand(part, 0);
            if matches!(entry.kind, Kind::Call { .. } | Kind::Literal(_)) {
                list.entries.push(entry);
            } else {
                self.file.has_broken_directive = true;
                self.error(part.range, format!("`{}` takes only names and strings", first.text()));
            }
        }
        match self.token_block() {
            Some(block) if first.text() == "@conflict" => block.conflicts.push(list),
            Some(block) => block.precedences.push(list),
            None => {}
        }
    }

    fn rule(&mut self, node: Element, is_broken: bool) -> Rule {
        let body = if is_broken { Kind::Broken.at(node.range) } else { self.body(node) };
        self.rule_with(node, body)
    }

    fn rule_with(&mut self, node: Element, body: Expr) -> Rule {
        let anonymous = || {
            let range = node.first(Syntax::Props).map_or(node.range, |props| props.range);
            Name { text: Rule::ANONYMOUS.into(), range }
        };
        Rule {
            name: node.first(Syntax::Name).map_or_else(anonymous, name),
            props: self.props(node),
            parameters: node.first(Syntax::Arguments).map_or(Vec::new(), names),
            body,
            range: node.range,
        }
    }

    fn props(&mut self, node: Element) -> Vec<Prop> {
        let props = node.all(Syntax::Props).flat_map(|props| props.all(Syntax::Modifier));
        let prop = |prop: Element| {
            let value = prop.parts().skip(2).map(|part| self.value_part(part)).collect();
            Some(Prop { name: name(prop.parts().next()?), value, range: prop.range })
        };
        props.filter_map(prop).collect()
    }

    fn value_part(&mut self, part: Element) -> ValuePart {
        let parameter = part.first(Syntax::Name);
        let token = parameter.unwrap_or(part);
        let text = match part.kind {
            Syntax::Literal => self.text(part).plain().into(),
            _ => token.text().into(),
        };
        ValuePart { text, is_parameter: parameter.is_some(), range: token.range }
    }

    fn text(&mut self, literal: Element) -> Text {
        Text::of_literal(literal.text()).unwrap_or_else(|message| {
            self.error(literal.range, message);
            Text(literal.text().encode_utf16().collect())
        })
    }

    fn body(&mut self, node: Element) -> Expr {
        self.choice(node.parts(), node.range, 0)
    }

    /// The alternatives among `parts`. `around` is where to point if there is nothing to point at.
    fn choice<'e>(
        &mut self,
        parts: impl Iterator<Item = Element<'e>>,
        around: TextRange,
        depth: usize,
    ) -> Expr {
        let parts = parts.collect_vec();
        let has_bar = parts.iter().any(|part| part.kind == Syntax::Bar);
        let mut alternatives = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            if part.kind != Syntax::Alternative {
                continue;
            }
            if has_bar && lacks_operands(part) {
                let mut neighbours = parts[index.saturating_sub(1)..].iter().take(3);
                let bar = neighbours.find(|part| part.kind == Syntax::Bar);
                let range = bar.map_or(around, |bar| bar.range);
                self.error(range, "an alternative cannot be blank; write `()` for an empty one");
                self.file.has_broken_rule = true;
                alternatives.push(Kind::Broken.at(range));
            } else {
                alternatives.push(self.sequence(part, around, depth + 1));
            }
        }
        match &alternatives[..] {
            [] => Kind::Broken.at(around),
            [only] => only.clone(),
            [first, .., last] => {
                let range = first.range.cover(last.range);
                Kind::Choice(alternatives).at(range)
            }
        }
    }

    fn sequence(&mut self, alternative: Element, around: TextRange, depth: usize) -> Expr {
        let mut parts = Vec::new();
        let mut markers = Vec::new();
        for part in alternative.parts() {
            if part.kind == Syntax::Modifier
                && let Some(token) = part.first(Syntax::Name)
            {
                let is_precedence = part.parts().any(|sign| sign.text() == "!");
                markers.push(Marker { is_precedence, name: name(token), position: parts.len() });
            } else {
                parts.push(self.operand(part, depth + 1));
            }
        }
        if let ([only], []) = (&parts[..], &markers[..]) {
            return only.clone();
        }
        let range = if alternative.range.is_empty() { around } else { alternative.range };
        Kind::Sequence { parts, markers }.at(range)
    }

    fn operand(&mut self, node: Element, depth: usize) -> Expr {
        if depth > MOST_DEPTH {
            self.file.has_broken_rule = true;
            let message = format!("this is nested more than {NESTING_LIMIT} deep");
            self.diagnostics.push(Diagnostic::new(Code::Limit, node.range, message));
            return Kind::Broken.at(node.range);
        }
        let kind = match node.kind {
            Syntax::Group => return self.choice(node.parts(), node.range, depth),
            Syntax::Literal => match self.text(node) {
                text if text.0.is_empty() => Kind::Sequence { parts: vec![], markers: vec![] },
                text => Kind::Literal(text),
            },
            Syntax::Class => {
                let ranges = listed_ranges(node.text()).unwrap_or_else(|message| {
                    self.error(node.range, message);
                    Vec::new()
                });
                let is_negated = node.text().starts_with('!') && !self.is_faulty(node.range);
                Kind::Set { ranges, is_negated }
            }
            Syntax::Name => Kind::Any,
            Syntax::Keyword => BuiltIn::of_keyword(node.text()).map_or(Kind::Broken, Kind::BuiltIn),
            Syntax::Repeat if let Some((operand, sign)) = node.parts().collect_tuple() => {
                let operator = match sign.text() {
                    "?" => Operator::Optional,
                    "*" => Operator::Star,
                    _ => Operator::Plus,
                };
                Kind::Repeat { operand: self.operand(operand, depth + 1), operator }
            }
            Syntax::Rule => {
                let body = self.choice(node.parts(), node.range, depth + 1);
                let mut rule = self.rule_with(node, body);
                if let Some(parameter) = std::mem::take(&mut rule.parameters).first() {
                    self.error(parameter.range, "an inline rule cannot have parameters");
                }
                Kind::Inline(Box::new(rule))
            }
            _ => self.call(node, depth + 1),
        };
        kind.at(node.range)
    }

    fn is_faulty(&self, range: TextRange) -> bool {
        self.diagnostics.last().is_some_and(|diagnostic| diagnostic.range == range)
    }

    fn call(&mut self, node: Element, depth: usize) -> Kind {
        let Some(head) = node.parts().next() else { return Kind::Broken };
        // Only `std.digit` and its like have a second name.
        if let Some(class) = node.all(Syntax::Name).nth(1) {
            return BuiltIn::named(class.text()).map_or(Kind::Broken, Kind::BuiltIn);
        }
        let mut arguments = Vec::new();
        if let Some(list) = node.first(Syntax::Arguments) {
            for parts in list.parts().collect_vec().split(|part| part.kind == Syntax::Separator) {
                if parts.iter().any(|part| part.kind == Syntax::Alternative) {
                    arguments.push(self.choice(parts.iter().copied(), list.range, depth));
                }
            }
        }
        let mode = match head.text() {
            "@specialize" => Mode::Specialize,
            "@extend" => Mode::Extend,
            _ => return Kind::Call { name: name(head), arguments },
        };
        let (base, texts) = match &arguments[..] {
            [base, texts] => (base.clone(), texts.clone()),
            [literal] if matches!(literal.kind, Kind::Literal(_)) => {
                (literal.clone(), literal.clone())
            }
            _ => {
                let keyword = mode.keyword();
                self.error(node.range, format!("write `{keyword}<token, \"text\">`, with both"));
                self.file.has_broken_rule = true;
                return Kind::Broken;
            }
        };
        Kind::Specialize { mode, props: self.props(node), base, texts }
    }
}

/// Whether an alternative holds at most markers, perhaps in parentheses. `()` is an operand.
fn lacks_operands(mut alternative: Element) -> bool {
    while let Ok(group) = alternative.parts().exactly_one()
        && group.kind == Syntax::Group
        && let Ok(inner) = group.all(Syntax::Alternative).exactly_one()
        && !inner.range.is_empty()
    {
        alternative = inner;
    }
    alternative.parts().all(|part| part.kind == Syntax::Modifier)
}

fn levels(directive: Element) -> Vec<Level> {
    let level = |(token, next): (Element, Element)| {
        let binding = match next.text() {
            "@left" => Binding::Left,
            "@right" => Binding::Right,
            "@cut" => Binding::Cut,
            _ => Binding::Plain,
        };
        let end = if binding == Binding::Plain { token } else { next };
        let range = token.range.cover(end.range);
        (token.kind == Syntax::Name).then(|| Level { name: name(token), binding, range })
    };
    directive.parts().tuple_windows().filter_map(level).collect()
}
