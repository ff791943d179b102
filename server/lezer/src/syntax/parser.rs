//! Recursive descent over one item: a rule, a directive, or the head of a block.
//! It stops at the first error; `recovery` then decides where the item ends.

use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::{Token, unknown_token_message};

use super::lexer::Lexer;
use super::{Block, NESTING_LIMIT};
use crate::characters::BuiltIn;

/// In characters, of a token that a message quotes.
const LONGEST_SHOWN: usize = 40;

pub struct Mistake {
    pub at: Token,
    pub message: String,
    pub is_limit: bool,
}

type Parsed<T = ()> = Result<T, Mistake>;

/// A node over the significant tokens `start..end`.
pub struct Span {
    pub kind: SyntaxKind,
    pub start: usize,
    pub end: usize,
}

pub struct ItemParser<'a> {
    lexer: Lexer<'a>,
    /// Tokens that start here or later are not seen.
    horizon: usize,
    next: Option<Token>,
    /// The brackets that are open.
    open: Vec<Token>,
    pub taken: Vec<Token>,
    /// Inner nodes first.
    pub nodes: Vec<Span>,
}

impl<'a> ItemParser<'a> {
    pub fn new(lexer: Lexer<'a>, first: Token, horizon: usize) -> Self {
        Self {
            lexer,
            horizon,
            next: Some(first),
            open: Vec::new(),
            taken: Vec::new(),
            nodes: Vec::new(),
        }
    }

    fn text(&self) -> &'a str {
        self.next.map_or("", |token| self.lexer.source.slice(token))
    }

    fn at(&self, kind: SyntaxKind) -> bool {
        self.next.is_some_and(|token| token.kind == kind)
    }

    fn bump(&mut self) {
        let Some(token) = self.next else { return };
        match token.kind {
            Open => self.open.push(token),
            Close => drop(self.open.pop()),
            _ => {}
        }
        self.taken.push(token);
        self.next = self.lexer.significant(token.end).filter(|next| next.start < self.horizon);
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.text() == text;
        if is_there {
            self.bump();
        }
        is_there
    }

    fn expect(&mut self, text: &str) -> Parsed {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expect_kind(&mut self, kind: SyntaxKind, what: &str) -> Parsed {
        if !self.at(kind) {
            return Err(self.expected(what));
        }
        self.bump();
        Ok(())
    }

    fn expected(&self, what: &str) -> Mistake {
        let shown =
            |token| self.lexer.source.slice(token).chars().take(LONGEST_SHOWN).collect::<String>();
        let (at, message) = match (self.next, self.open.last()) {
            (Some(token), _) if token.kind == Unknown => (token, unreadable(self.text())),
            (Some(token), _) => (token, format!("expected {what}, but found `{}`", shown(token))),
            (None, Some(&opener)) => (opener, format!("this `{}` is never closed", shown(opener))),
            (None, None) => {
                let last = self.taken[self.taken.len() - 1];
                (last, format!("expected {what} after `{}`", shown(last)))
            }
        };
        Mistake { at, message, is_limit: false }
    }

    fn wrap(&mut self, start: usize, kind: SyntaxKind) {
        self.nodes.push(Span { kind, start, end: self.taken.len() });
    }

    pub fn item(&mut self, block: Block) -> Parsed {
        match (block, self.text()) {
            (Block::Tokens | Block::LocalTokens, "@precedence") => {
                self.bump();
                self.loose_list(Self::atom)
            }
            (Block::Tokens, "@conflict") => {
                self.bump();
                self.expect("{")?;
                self.atom()?;
                self.eat(",");
                self.atom()?;
                self.expect("}")
            }
            (Block::Tokens, _) if self.at(Literal) => {
                self.bump();
                self.props()
            }
            (Block::LocalTokens, "@else") => {
                self.bump();
                self.declared_token()
            }
            (Block::File | Block::Skip, "@top") => {
                self.bump();
                self.expect_kind(Name, "the top rule's name")?;
                self.rule_after_name()
            }
            (Block::File, _) if self.at(Keyword) => self.directive(),
            _ => {
                self.expect_kind(Name, "a rule's name")?;
                self.rule_after_name()
            }
        }
    }

    fn directive(&mut self) -> Parsed {
        if self.eat("@tokens") {
            self.expect("{")
        } else if self.eat("@local") {
            self.expect("tokens")?;
            self.expect("{")
        } else if self.eat("@skip") {
            self.braced()?;
            self.eat("{");
            Ok(())
        } else if self.eat("@context") {
            self.import()
        } else if self.eat("@external") {
            self.external()
        } else if self.eat("@dialects") {
            self.loose_list(|this| this.expect_kind(Name, "a dialect's name"))
        } else if self.eat("@precedence") {
            self.loose_list(|this| {
                this.expect_kind(Name, "a name for the precedence")?;
                let _ = this.eat("@left") || this.eat("@right") || this.eat("@cut");
                Ok(())
            })
        } else if self.eat("@detectDelim") {
            Ok(())
        } else {
            Err(self.expected("a rule, or a directive such as `@top` or `@tokens`"))
        }
    }

    fn external(&mut self) -> Parsed {
        if self.eat("tokens") {
            self.import()?;
            self.loose_list(|this| {
                if !this.eat("@conflict") {
                    return this.declared_token();
                }
                let start = this.taken.len() - 1;
                this.loose_list(|this| this.expect_kind(Name, "a token's name"))?;
                this.wrap(start, Modifier);
                Ok(())
            })
        } else if self.eat("specialize") || self.eat("extend") {
            self.braced()?;
            self.import()?;
            self.loose_list(Self::declared_token)
        } else if self.eat("prop") {
            self.expect_kind(Name, "the name to import")?;
            if self.eat("as") {
                self.expect_kind(Name, "the prop's name")?;
            }
            self.module()
        } else if self.eat("propSource") {
            self.import()
        } else {
            Err(self.expected("`tokens`, `specialize`, `extend`, `prop` or `propSource`"))
        }
    }

    fn import(&mut self) -> Parsed {
        self.expect_kind(Name, "the name to import")?;
        self.module()
    }

    fn module(&mut self) -> Parsed {
        self.expect("from")?;
        self.expect_kind(Literal, "a module's path in quotes")
    }

    /// A token that has no body here.
    fn declared_token(&mut self) -> Parsed {
        let start = self.taken.len();
        self.expect_kind(Name, "a token's name")?;
        self.props()?;
        self.wrap(start, Call);
        Ok(())
    }

    /// A list in braces, whose commas are optional.
    fn loose_list(&mut self, entry: fn(&mut Self) -> Parsed) -> Parsed {
        self.expect("{")?;
        let first = self.taken.len();
        while !self.eat("}") {
            if self.taken.len() > first {
                self.eat(",");
            }
            entry(self)?;
        }
        Ok(())
    }

    /// A list with commas, if its opening bracket comes next.
    fn list(&mut self, kind: SyntaxKind, entry: fn(&mut Self) -> Parsed) -> Parsed {
        let (opener, closer) = if kind == Props { ("[", "]") } else { ("<", ">") };
        let start = self.taken.len();
        if !self.eat(opener) {
            return Ok(());
        }
        let mut is_first = true;
        while !self.eat(closer) {
            if !is_first && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{closer}`")));
            }
            entry(self)?;
            is_first = false;
        }
        self.wrap(start, kind);
        Ok(())
    }

    fn rule_after_name(&mut self) -> Parsed {
        self.props()?;
        self.list(Arguments, |this| this.expect_kind(Name, "a parameter's name"))?;
        self.braced()
    }

    fn props(&mut self) -> Parsed {
        self.list(Props, |this| {
            let start = this.taken.len();
            this.expect_kind(if this.at(Keyword) { Keyword } else { Name }, "a prop's name")?;
            if this.eat("=") {
                this.prop_value()?;
            }
            this.wrap(start, Modifier);
            Ok(())
        })
    }

    fn prop_value(&mut self) -> Parsed {
        loop {
            let start = self.taken.len();
            if self.at(Name) || self.at(Literal) || self.text() == "." {
                self.bump();
            } else if self.eat("{") {
                self.expect_kind(Name, "a parameter's name")?;
                self.expect("}")?;
                self.wrap(start, Group);
            } else {
                return Ok(());
            }
        }
    }

    fn braced(&mut self) -> Parsed {
        self.expect("{")?;
        self.choice()?;
        self.expect("}")
    }

    fn choice(&mut self) -> Parsed {
        self.check_depth(self.open.len())?;
        self.sequence()?;
        while self.eat("|") {
            self.sequence()?;
        }
        Ok(())
    }

    fn check_depth(&self, depth: usize) -> Parsed {
        if depth <= NESTING_LIMIT {
            return Ok(());
        }
        let message = format!("this is nested more than {NESTING_LIMIT} deep");
        Err(Mistake { at: self.taken[self.taken.len() - 1], message, is_limit: true })
    }

    fn sequence(&mut self) -> Parsed {
        let start = self.taken.len();
        while !matches!(self.text(), "}" | ")" | ">" | "|" | "{" | ",") {
            let part = self.taken.len();
            if self.eat("!") || self.eat("~") {
                self.expect_kind(Name, "the marker's name")?;
                self.wrap(part, Modifier);
                continue;
            }
            self.atom()?;
            let mut operators = 0;
            while self.eat("*") || self.eat("+") || self.eat("?") {
                operators += 1;
                self.check_depth(self.open.len() + operators)?;
                self.wrap(part, Repeat);
            }
        }
        self.wrap(start, Alternative);
        Ok(())
    }

    fn atom(&mut self) -> Parsed {
        let start = self.taken.len();
        let text = self.text();
        if self.at(Literal) || self.at(Class) || text == "_" || BuiltIn::of_keyword(text).is_some()
        {
            self.bump();
            return Ok(());
        }
        let kind = if self.eat("(") {
            self.choice()?;
            self.expect(")")?;
            Group
        } else if self.eat("@specialize") || self.eat("@extend") {
            self.props()?;
            self.specialization()?;
            Call
        } else if text == "[" {
            self.rule_after_name()?;
            Rule
        } else {
            self.expect_kind(Name, "a name, a string or a group")?;
            self.after_name(text)?
        };
        self.wrap(start, kind);
        Ok(())
    }

    fn after_name(&mut self, name: &str) -> Parsed<SyntaxKind> {
        if matches!(self.text(), "[" | "{") {
            self.rule_after_name()?;
            return Ok(Rule);
        }
        // `std.digit` is an old spelling of `@digit`. After any other name, a dot means nothing.
        if self.eat(".") && name == "std" && BuiltIn::named(self.text()).is_some() {
            self.bump();
        } else {
            self.list(Arguments, Self::choice)?;
        }
        Ok(Call)
    }

    fn specialization(&mut self) -> Parsed {
        let start = self.taken.len();
        self.expect("<")?;
        self.choice()?;
        if self.eat(",") {
            self.choice()?;
        }
        self.expect(">")?;
        self.wrap(start, Arguments);
        Ok(())
    }
}

fn unreadable(text: &str) -> String {
    match text.as_bytes() {
        [b'@'] => "expected a name after `@`".into(),
        [b'$' | b'!', b'[', ..] => "this set is never closed: `]` is missing".into(),
        _ => unknown_token_message(text),
    }
}
