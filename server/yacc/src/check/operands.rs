//! What must follow each directive.

use std::iter::Peekable;

use grammar_model::wording::quoted;
use grammar_model::{Code, Diagnostic};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange};

use super::{Findings, literals, refusal};
use crate::outline::{Declaration, inside};
use crate::parse::is_type;
use grammar_seam::directives::number;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operand {
    Word,
    Character,
    Text,
    Translatable,
    Integer,
    Type,
    /// `<*>` or `<>`.
    AnyType,
    Block,
    Equals,
    Other,
}

use Operand::*;

impl Operand {
    fn of(part: Element) -> Self {
        match (part.kind, part.text().as_bytes()) {
            (Name, _) => Word,
            (Literal, [b'\'', ..]) => Character,
            (Literal, [b'"', ..]) => Text,
            (Literal, _) => Translatable,
            (Number, _) => Integer,
            (Tag, _) if is_type(part.text()) => Type,
            (Tag, _) => AnyType,
            (Action, [b'{', ..]) => Block,
            (Separator, _) => Equals,
            _ => Other,
        }
    }
}

struct Cursor<Parts: Iterator> {
    parts: Peekable<Parts>,
}

/// What should have come next.
type Expected = &'static str;

impl<'a, Parts: Iterator<Item = Element<'a>>> Cursor<Parts> {
    fn eat(&mut self, kinds: &[Operand]) -> bool {
        self.parts.next_if(|&part| kinds.contains(&Operand::of(part))).is_some()
    }

    fn expect(&mut self, kinds: &[Operand], expected: Expected) -> Result<(), Expected> {
        if self.eat(kinds) { Ok(()) } else { Err(expected) }
    }

    fn several(&mut self, kinds: &[Operand], expected: Expected) -> Result<(), Expected> {
        self.expect(kinds, expected)?;
        while self.eat(kinds) {}
        Ok(())
    }

    /// Runs of symbols, each after its `<type>`. `symbol` reads one, if there is one.
    fn typed(&mut self, symbol: impl Fn(&mut Self) -> bool) -> Result<(), Expected> {
        self.eat(&[Type]);
        loop {
            if !symbol(self) {
                return Err("a name");
            }
            while symbol(self) {}
            if !self.eat(&[Type]) {
                return Ok(());
            }
        }
    }

    fn numbered_name(&mut self) -> bool {
        let is_there = self.eat(&[Word, Character]);
        if is_there {
            self.eat(&[Integer]);
        }
        is_there
    }

    fn read(&mut self, directive: &str) -> Result<(), Expected> {
        const CODE: Expected = "code in braces";
        match directive {
            "%token" => self.typed(|it| {
                let is_there = it.numbered_name();
                if is_there {
                    it.eat(&[Text, Translatable]);
                }
                is_there
            }),
            "%left" | "%right" | "%nonassoc" | "%precedence" => {
                self.typed(|it| it.numbered_name() || it.eat(&[Text]))
            }
            "%nterm" => self.typed(|it| it.eat(&[Word])),
            "%type" => self.typed(|it| it.eat(&[Word, Character, Text])),
            "%start" => self.several(&[Word, Character, Text], "a rule's name"),
            "%destructor" | "%printer" => {
                self.expect(&[Block], CODE)?;
                self.several(&[Word, Character, Text, Type, AnyType], "a symbol or a `<type>`")
            }
            "%code" | "%union" => {
                self.eat(&[Word]);
                self.expect(&[Block], CODE)
            }
            "%initial-action" => self.expect(&[Block], CODE),
            "%param" | "%parse-param" | "%lex-param" => {
                self.several(&[Block], "a declaration in braces")
            }
            "%define" => {
                self.expect(&[Word], "a variable's name")?;
                self.eat(&[Word, Text, Block]);
                Ok(())
            }
            "%expect" | "%expect-rr" => self.expect(&[Integer], "a number"),
            "%header" => {
                self.eat(&[Text]);
                Ok(())
            }
            "%name-prefix" | "%file-prefix" | "%output" => {
                self.eat(&[Equals]);
                self.expect(&[Text], "text in double quotes")
            }
            "%language" | "%skeleton" | "%require" => self.expect(&[Text], "text in double quotes"),
            _ => Ok(()),
        }
    }
}

/// Returns whether the operands are as they should be.
pub(crate) fn check(findings: &mut Findings, parse: &Parse, declaration: Declaration) -> bool {
    let Declaration { keyword, name, spelling, node } = declaration;
    // Another diagnostic has said what is wrong with these.
    let is_modifier = matches!(name, "%prec" | "%dprec" | "%merge" | "%empty");
    if !spelling.is_bisons() || is_modifier || parse.has_error_in(node.range) {
        return !name.is_empty();
    }
    let mut is_valid = true;
    // Each operand is checked by itself as the cursor comes to it, so none is after the first
    // fault.
    let parts = declaration.operands().inspect(|&part| match part.kind {
        Number => is_valid &= check_number(findings, part),
        // A symbol's literal is checked where it first occurs.
        Literal if !declaration.lists_symbols() => literals::check(findings, part),
        Action if name.ends_with("param") => check_parameter(findings, part),
        _ => {}
    });
    let mut cursor = Cursor { parts: parts.peekable() };
    let outcome = cursor.read(name);
    let next = cursor.parts.next();
    let written = || quoted(keyword.text());
    let fault = match (outcome, next) {
        (Ok(()), None) => return is_valid,
        (Err(expected), None) => refusal(keyword.range, format!("{} needs {expected}", written())),
        (Err(expected), Some(found)) => {
            let message = format!("{} takes {expected} here, not {}", written(), describe(found));
            refusal(first_line(found), message)
        }
        (Ok(()), Some(found)) => refusal(first_line(found), surplus(parse, declaration, found)),
    };
    // Without these the tables would be a guess.
    let lacks_count = name.starts_with("%expect") && outcome.is_err();
    let may_lose_tokens = declaration.declares_tokens()
        && next.is_some_and(|it| matches!(Operand::of(it), Block | Other));
    let is_unread = lacks_count || may_lose_tokens;
    findings.add(if is_unread { Diagnostic { code: Code::Syntax, ..fault } } else { fault });
    false
}

fn first_line(part: Element) -> TextRange {
    let line = part.text().lines().next().unwrap_or_default();
    super::actions::within(part, 0..line.len())
}

fn describe(part: Element) -> String {
    if part.kind == Action { "code in braces".to_owned() } else { quoted(part.text()) }
}

fn surplus(parse: &Parse, declaration: Declaration, found: Element) -> String {
    let before = parse.text()[..found.range.start().into()].trim_end_matches([' ', '\t']);
    let part = describe(found);
    let keyword = quoted(declaration.keyword.text());
    match (declaration.name, Operand::of(found)) {
        (_, Word) if before.ends_with(['\n', '\r']) => {
            format!("{part} is in no declaration; is a `%token` or a `%%` missing before it?")
        }
        ("%nterm", Integer | Text | Character) => {
            format!("{part} is for a token, not for {keyword}")
        }
        ("%define", Integer | Character | Equals) => {
            format!("unexpected {part}: a value is a word, a string or code in braces")
        }
        _ => format!("unexpected {part} in {keyword}"),
    }
}

/// Returns whether Bison takes it.
pub(super) fn check_number(findings: &mut Findings, written: Element) -> bool {
    let text = written.text();
    let predicate = match number(text) {
        Some(value) if i32::try_from(value).is_ok() => return true,
        None if !text.bytes().all(|it| it.is_ascii_digit()) => {
            "is neither a number nor a name, which cannot start with a digit"
        }
        _ => "is too large",
    };
    findings.refuse(written.range, format!("{} {predicate}", quoted(text)));
    false
}

fn check_parameter(findings: &mut Findings, code: Element) {
    if !inside(code.text()).contains(|c: char| c.is_ascii_alphabetic() || c == '_') {
        findings.refuse(code.range, "this parameter has no name");
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn one_error_for_each_declaration() {
        check_only(
            "",
            "
%token \"a\" \"b\"
       ^^^ invalid-declaration: takes a name here
%type <n>
^^^^^ invalid-declaration: needs a name
%define api.pure full
NUM ID
^^^ invalid-declaration: is a `%token` or a `%%` missing
%token A 12abc
         ^^^^^ invalid-declaration: neither a number nor a name
%%
s: NUM ID;
",
        );
    }
}
