//! The directives of a `.grammar` file.

use grammar_model::wording::quoted;
use grammar_model::{Code, Diagnostic, Edit, Example, PatternRole, Role, Spelling};
use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::ast::Element;
use grammar_syntax::{decode_escapes, name_value};
use itertools::Itertools;

use super::lexical::says_none;
use super::names::Lowering;
use crate::directives::DIRECTIVES;
use crate::parse::Reading;
use grammar_seam::directives::{associativity, read_expectation};

/// A keyword that is more edits than this from any directive is taken for another tool's.
const MOST_SLIPS: usize = 2;

impl<'a> Lowering<'a> {
    pub fn directive(&mut self, directive: Element<'a>) {
        let is_operand = |it: &Element| !matches!(it.kind, Separator | Terminator);
        let parts: Vec<_> = directive.parts().filter(is_operand).collect();
        let Some((&keyword, operands)) = parts.split_first() else { return };
        if self.model.parse.has_error_in(directive.range) {
            return;
        }
        let has_kinds =
            |kinds: &[SyntaxKind]| operands.iter().map(|it| it.kind).eq(kinds.iter().copied());
        let all_are = |kinds: &[SyntaxKind]| {
            !operands.is_empty() && operands.iter().all(|it| kinds.contains(&it.kind))
        };
        let name = name_value(keyword.text());
        match &*name {
            "%start" if all_are(&[Name]) => self.entry_points(operands),
            "%lexical" if says_none(operands.iter().copied()) => {}
            "%lexical" if all_are(&[Name]) => {
                operands.iter().for_each(|&it| self.lexical_operand(it))
            }
            "%notation"
                if has_kinds(&[Name]) && Reading::from_key(operands[0].text()).is_some() => {}
            "%parser" if !operands.is_empty() => self.parsers(directive, keyword),
            "%expect" | "%expect-rr" if operands.len() <= 1 => {
                read_expectation(&mut self.model, directive, None)
            }
            "%token" if all_are(&[Name, Literal, Punctuation, Pattern]) => self.tokens(operands),
            "%fragment" if has_kinds(&[Name, Pattern]) => {
                let role = PatternRole::Fragment(name_value(operands[0].text()).into_owned());
                self.pattern(role, operands[0], operands[1]);
            }
            "%skip" if all_are(&[Pattern, Literal, Name]) => {
                for &operand in operands {
                    match operand.kind {
                        Name => self.lexical_operand(operand),
                        _ => self.pattern(PatternRole::Skip, keyword, operand),
                    }
                }
            }
            "%accept" | "%reject" if all_are(&[Literal]) => {
                let example =
                    |it: &Element| Example { should_accept: name == "%accept", range: it.range };
                self.model.options.examples.extend(operands.iter().map(example));
            }
            "%allow" if all_are(&[Name]) => self.allow(operands),
            _ if all_are(&[Name, Literal, Punctuation])
                && let Some(associativity) = associativity(&name) =>
            {
                let precedence = self.model.next_precedence(associativity);
                for &operand in operands {
                    if let Some(terminal) = self.token_operand(operand, Role::Declaration) {
                        self.model.set_precedence(terminal, operand.range, precedence);
                    }
                }
            }
            _ => self.report_malformed(directive, keyword, &name),
        }
    }

    fn report_malformed(&mut self, directive: Element, keyword: Element, name: &str) {
        if let Some(known) = DIRECTIVES.iter().find(|it| it.keyword == name) {
            return self
                .model
                .error(directive.range, format!("expected `{name} {}`", known.operands));
        }
        let nearest =
            DIRECTIVES.iter().map(|it| it.keyword).min_by_key(|it| strsim::osa_distance(it, name));
        let diagnostic = match nearest.filter(|it| strsim::osa_distance(it, name) <= MOST_SLIPS) {
            Some(meant) => {
                let message =
                    format!("{} is not a directive; did you mean `{meant}`?", quoted(name));
                Diagnostic::new(Code::Syntax, keyword.range, message).with_fix(
                    format!("Change to `{meant}`"),
                    vec![Edit::replace(keyword.range, meant)],
                )
            }
            None => {
                let message =
                    format!("{} is not a directive, so this line is skipped", quoted(name));
                Diagnostic::new(Code::Notation, keyword.range, message)
            }
        };
        self.model.report(diagnostic);
    }

    /// A later `%start` takes the place of an earlier one.
    fn entry_points(&mut self, names: &[Element<'a>]) {
        let entries =
            names.iter().filter_map(|&name| self.rule_operand(name)).unique().collect_vec();
        if let Some(&first) = entries.first() {
            self.start = Some(first);
            self.entries = entries;
        }
    }

    /// The split is already made, so a name that is left on the grammar's side gets a warning.
    fn lexical_operand(&mut self, name: Element<'a>) {
        if !self.lexical.is_named_at(name.range) && self.rule_operand(name).is_some() {
            let message = format!(
                "{} cannot be lexical: it is a start symbol, or `%lexical none` forbids it",
                quoted(name.text())
            );
            self.model.report(Diagnostic::new(Code::Notation, name.range, message));
        }
    }

    fn rule_operand(&mut self, name: Element<'a>) -> Option<grammar_analysis::Nonterminal> {
        let head = self.head_named(name);
        match head {
            Some(head) => self.model.occurs(head, name.range, Role::Mention),
            None if self.lexical.excuse(name.range) => {}
            None => self.model.error(name.range, format!("{} has no rule", quoted(name.text()))),
        }
        head
    }

    /// Words are cut from the text, since `LALR(1)` is several tokens.
    fn parsers(&mut self, directive: Element, keyword: Element) {
        let operands = grammar_syntax::TextRange::new(keyword.range.end(), directive.range.end());
        let words = self.model.parse.text()[operands]
            .split(|c: char| c.is_whitespace() || ",;".contains(c));
        for word in words.filter(|word| !word.is_empty()) {
            match word.parse() {
                Ok(method) => self.model.options.parsers.push(method),
                Err(message) => return self.model.error(directive.range, message),
            }
        }
    }

    /// Names, each with a pattern or a quoted text if it has one.
    fn tokens(&mut self, operands: &[Element<'a>]) {
        let mut last = None;
        for &operand in operands {
            match (operand.kind, last.take()) {
                (Pattern, Some((name, Some(terminal)))) => {
                    self.pattern(PatternRole::Token(terminal), name, operand)
                }
                (Pattern, Some(_)) => {}
                (Pattern, None) => {
                    self.model.error(operand.range, "expected a token's name before this pattern")
                }
                (Literal, Some((name, Some(terminal)))) if name.kind == Name => {
                    let text = decode_escapes(operand.text()).into_iter().map(|(_, c)| c).collect();
                    self.model.options.spellings.push((terminal, Spelling::Text(text)));
                    self.model.occurs(terminal, operand.range, Role::Declaration);
                    self.alias(operand, terminal);
                }
                _ => last = Some((operand, self.token_operand(operand, Role::Declaration))),
            }
        }
    }

    fn pattern(&mut self, role: PatternRole, name: Element, pattern: Element) {
        self.model.options.patterns.push(grammar_model::Pattern {
            role,
            name: name.range,
            range: pattern.range,
        });
    }

    fn allow(&mut self, operands: &[Element<'a>]) {
        let count = operands.iter().take_while(|it| Code::from_key(it.text()).is_some()).count();
        if count == 0 {
            let message = format!("{} is not a diagnostic code", quoted(operands[0].text()));
            return self.model.error(operands[0].range, message);
        }
        let (codes, rules) = operands.split_at(count);
        let mut scopes: Vec<_> =
            rules.iter().filter_map(|&it| self.rule_operand(it)).map(Some).collect();
        if rules.is_empty() {
            scopes.push(None);
        }
        let codes = codes.iter().filter_map(|it| Code::from_key(it.text()));
        self.model.options.allowed.extend(itertools::iproduct!(codes, scopes));
    }
}
