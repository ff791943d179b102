//! Cuts a line of LaTeX into what it shows: words, marks and signs, without fonts and spacing.

use grammar_syntax::{is_blank, is_prime, is_word_char, length_while};

use super::commands::{Command, command};
use crate::parse::{literal_length, strong_sign_length};
use crate::transcript::writer::{Span, quoted};

/// Arguments and quotes are searched for their end no further than this, in bytes.
const WINDOW: usize = 200;
/// The `2mm]` of `\\[2mm]` is no longer than this, in bytes.
const LONGEST_HEIGHT: usize = 8;
/// `\text{…}` and `\mathit{…}` are fonts, but `\t{` may be an escape in a plain grammar.
const SHORTEST_FONT: usize = "text".len();

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// Words in angle or square brackets.
    Name,
    Literal,
    Mark,
    Sign,
    Bar,
    Empty,
    /// A superscript `*`, `+` or `?`, or a subscript "opt".
    Operator,
    /// `&`
    Column,
    WideSpace,
    /// `\\`
    LineBreak,
    /// `$`, `$$`, `\(`, `\[` or the end of one.
    Dollar,
    Begin,
    End,
}

#[derive(Debug, Clone)]
pub(super) struct Atom {
    pub kind: Kind,
    /// In the plain notation.
    pub text: String,
    pub span: Span,
    /// A space or a change of font parts it from the atom before.
    pub is_apart: bool,
    /// It has a font all to itself, as `\texttt{(}` has.
    pub is_styled: bool,
}

impl Atom {
    pub fn shows(&self) -> bool {
        use Kind::*;
        !matches!(self.kind, Column | WideSpace | LineBreak | Dollar | Begin | End)
    }

    pub fn is_mark(&self, marks: &[&str]) -> bool {
        self.kind == Kind::Mark && marks.contains(&&*self.text)
    }
}

#[derive(Default)]
pub(super) struct Scanned {
    pub atoms: Vec<Atom>,
    /// It has a command that no plain grammar would.
    pub is_latex: bool,
}

/// An open `{`.
enum Group {
    /// It is a terminal.
    Shown,
    /// `start` is that of its command, if it has one.
    Hidden { start: usize, atoms_before: usize },
}

struct Scanner<'a> {
    /// Up to the end of the line.
    text: &'a str,
    at: usize,
    found: Scanned,
    groups: Vec<Group>,
    is_apart: bool,
}

/// The atoms of `text[start..]`, which is one line.
pub(super) fn scan(text: &str, start: usize) -> Scanned {
    // Markdown's block quotes.
    let at = start + length_while(&text[start..], |c| c == '>' || c == ' ');
    let mut scanner =
        Scanner { text, at, found: Scanned::default(), groups: Vec::new(), is_apart: true };
    while let Some(c) = scanner.rest().chars().next() {
        scanner.step(c);
    }
    let is_formula = text[at..].starts_with('$') && text.ends_with('$');
    scanner.found.is_latex |=
        is_formula && scanner.found.atoms.iter().any(|atom| atom.kind == Kind::Sign);
    scanner.found
}

/// What stands in the braces that start the text, and their length.
fn braced(text: &str) -> Option<(&str, usize)> {
    if !text.starts_with('{') {
        return None;
    }
    let mut depth = 0;
    let closes = |byte: u8| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    };
    let end = text.bytes().take(WINDOW).position(closes)?;
    Some((&text[1..end], end + 1))
}

/// The text without commands, braces and escapes.
fn shown(latex: &str) -> String {
    let mut shown = String::new();
    let mut rest = latex;
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let name = &rest[..length_while(rest, |c| c.is_ascii_alphabetic())];
        match (c, command(name)) {
            ('\\', _) if rest.starts_with(['{', '}', '_', '%', '&', '#', '$']) => {
                shown += &rest[..1];
                rest = &rest[1..];
            }
            ('\\', Some(Command::Mark(text) | Command::Letter(text))) => {
                shown += text;
                rest = &rest[name.len()..];
            }
            ('\\', _) if name == "prime" => {
                shown.push('\'');
                rest = &rest[name.len()..];
            }
            ('\\', _) if rest[name.len()..].starts_with('{') => rest = &rest[name.len()..],
            ('{' | '}', _) if latex.len() > 1 => {}
            _ => shown.push(c),
        }
    }
    shown
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn push(&mut self, kind: Kind, text: &str, length: usize) {
        let span = self.at..self.at + length;
        let is_apart = std::mem::take(&mut self.is_apart);
        self.at = span.end;
        self.found.atoms.push(Atom {
            kind,
            text: text.to_owned(),
            span,
            is_apart,
            is_styled: false,
        });
    }

    fn space(&mut self, length: usize) {
        self.at += length;
        self.is_apart = true;
    }

    /// Adds to the atom that ends here, if it is of this kind and `may_grow`.
    fn extend(&mut self, kind: Kind, text: &str, length: usize, may_grow: impl Fn(&Atom) -> bool) {
        match self.found.atoms.last_mut() {
            Some(last) if last.span.end == self.at && last.kind == kind && may_grow(last) => {
                last.text += text;
                last.span.end += length;
                self.at += length;
            }
            _ => self.push(kind, text, length),
        }
    }

    fn letters(&mut self, text: &str, length: usize) {
        let is_open = |last: &Atom| {
            !last.is_styled && !last.text.ends_with(|c| is_prime(c) || ('₀'..='₉').contains(&c))
        };
        self.extend(Kind::Word, text, length, is_open);
    }

    fn mark(&mut self, text: &str, length: usize) {
        let stands_alone = |mark: &str| {
            mark.starts_with(['(', ')', '[', ']', '{', '}', ',', ';', '$', '⟨', '⟩', '<'])
        };
        let may_join = |last: &Atom| {
            !last.is_styled
                && !stands_alone(text)
                && (text == "=" && last.text == "<"
                    || !stands_alone(&last.text) && (last.text != ">" || text == "="))
        };
        self.extend(Kind::Mark, text, length, may_join);
    }

    fn follows_word(&self) -> bool {
        self.found
            .atoms
            .last()
            .is_some_and(|last| last.span.end == self.at && last.kind == Kind::Word)
    }

    fn step(&mut self, c: char) {
        let rest = self.rest();
        match c {
            _ if is_blank(c) || c == '~' => self.space(c.len_utf8()),
            '%' if rest.starts_with("%empty") => self.push(Kind::Empty, "%empty", "%empty".len()),
            '%' => self.at = self.text.len(),
            '\\' => self.command(),
            '$' => self.push(Kind::Dollar, "", if rest.starts_with("$$") { 2 } else { 1 }),
            '&' => self.push(Kind::Column, "", 1),
            '|' => self.push(Kind::Bar, "|", 1),
            '{' => self.open(0),
            '}' => self.close(),
            '^' => self.superscript(),
            '_' if self.follows_word() => self.subscript(),
            _ if is_prime(c) && self.follows_word() => {
                self.extend(Kind::Word, "'", c.len_utf8(), |_| true)
            }
            '"' | '\'' | '`' | '“' | '‘' if self.literal() => {}
            'ε' | 'ϵ' | 'λ' => self.push(Kind::Empty, "ε", c.len_utf8()),
            _ if is_word_char(c) => self.letters(&rest[..c.len_utf8()], c.len_utf8()),
            // In a font, `if-stmt` is one word; in a formula, `E-T` is three symbols.
            '-' if !self.groups.is_empty()
                && self.follows_word()
                && rest[1..].starts_with(is_word_char) =>
            {
                self.letters("-", 1)
            }
            _ if let Some(length) = strong_sign_length(rest) => self.push(
                Kind::Sign,
                if rest[..length].ends_with('=') { "::=" } else { "->" },
                length,
            ),
            ':' if rest.starts_with(":=") => self.push(Kind::Sign, ":=", 2),
            _ => self.mark(&rest[..c.len_utf8()], c.len_utf8()),
        }
    }

    fn command(&mut self) {
        let after = &self.rest()[1..];
        let letters = length_while(after, |c| c.is_ascii_alphabetic());
        // A command is letters, or one character of any other kind.
        let name_length =
            if letters > 0 { letters } else { after.chars().next().map_or(0, char::len_utf8) };
        let (name, argument) = after.split_at(name_length);
        let length = 1 + name_length;
        let known = command(name);
        self.found.is_latex |= matches!(known, Some(Command::Sign(_)))
            || matches!(name, "mid" | "vert" | "langle")
            || name.starts_with(['t', 'm'])
                && name.len() >= SHORTEST_FONT
                && argument.starts_with('{');
        match (known, name) {
            (Some(Command::Sign(sign)), _) => self.push(Kind::Sign, sign, length),
            (Some(Command::Bar), _) => self.push(Kind::Bar, "|", length),
            (Some(Command::Empty), _) => self.push(Kind::Empty, "ε", length),
            (Some(Command::Mark(mark)), _) => self.push(Kind::Mark, mark, length),
            (Some(Command::Letter(letter)), _) => {
                self.is_apart = true;
                self.push(Kind::Word, letter, length);
            }
            (Some(Command::Space), _) | (None, "") => self.space(length),
            (Some(Command::WideSpace), _) => {
                self.push(Kind::WideSpace, "", length);
                self.is_apart = true;
            }
            (Some(Command::LineBreak), _) => {
                // `\\[2mm]`, and the `\\\` or `\\\\` that some Markdown needs.
                let height = argument
                    .strip_prefix('[')
                    .filter(|it| it.starts_with(|c: char| c.is_ascii_digit()));
                let height = height
                    .and_then(|it| it.bytes().take(LONGEST_HEIGHT).position(|byte| byte == b']'))
                    .map_or(0, |end| end + 2);
                self.push(Kind::LineBreak, "", length + height);
            }
            // `\right.` is a bracket that does not show.
            (Some(Command::Silent), _) => {
                self.at += length
                    + usize::from(matches!(name, "left" | "right") && argument.starts_with('.'))
            }
            (Some(Command::SilentWithArgument), _) => {
                self.space(length + braced(argument).map_or(0, |(_, length)| length))
            }
            (None, "(" | ")" | "[" | "]") => self.push(Kind::Dollar, "", length),
            (None, "begin" | "end") if let Some((environment, width)) = braced(argument) => {
                let has_columns = name == "begin"
                    && ["array", "tabular", "alignat"].iter().any(|it| environment.starts_with(it));
                let columns = match braced(&argument[width..]) {
                    Some((_, length)) if has_columns => length,
                    _ => 0,
                };
                self.push(
                    if name == "begin" { Kind::Begin } else { Kind::End },
                    environment,
                    length + width + columns,
                );
            }
            (None, "_") => self.letters("_", length),
            (None, _) if letters == 0 => self.mark(name, length),
            (None, _) if argument.starts_with('{') => self.open(length),
            (None, _) => {
                self.is_apart = true;
                self.push(Kind::Word, name, length);
            }
        }
    }

    /// The brace follows a command of this length.
    fn open(&mut self, command: usize) {
        // Whoever writes `{ stmts }` means the braces, though LaTeX would not show them.
        if command == 0 && self.rest()[1..].starts_with(is_blank) {
            self.groups.push(Group::Shown);
            return self.mark("{", 1);
        }
        self.groups.push(Group::Hidden { start: self.at, atoms_before: self.found.atoms.len() });
        self.space(command + 1);
    }

    fn close(&mut self) {
        let Some(Group::Hidden { start, atoms_before }) = self.groups.pop() else {
            return self.mark("}", 1);
        };
        self.space(1);
        if let [only] = &mut self.found.atoms[atoms_before..]
            && only.shows()
        {
            only.span = start..self.at;
            only.is_styled = true;
        }
    }

    /// What follows `^` or `_`, and its length with that mark.
    fn script(&self) -> (String, usize) {
        let after = &self.rest()[1..];
        // Without braces, the script is one command with its argument, or one character.
        let single = match after.strip_prefix('\\') {
            Some(name) => {
                let command = 1 + length_while(name, |c| c.is_ascii_alphabetic());
                command + braced(&after[command..]).map_or(0, |(_, length)| length)
            }
            None => after.chars().next().map_or(0, char::len_utf8),
        };
        let (argument, length) = braced(after).unwrap_or((&after[..single], single));
        (shown(argument).trim().to_owned(), 1 + length)
    }

    fn superscript(&mut self) {
        let (script, length) = self.script();
        match &*script {
            "*" | "+" | "?" => self.push(Kind::Operator, &script, length),
            "'" | "''" if self.follows_word() => self.extend(Kind::Word, &script, length, |_| true),
            _ => self.mark("^", 1),
        }
    }

    fn subscript(&mut self) {
        let (script, length) = self.script();
        let follows_capital =
            self.found.atoms.last().is_some_and(|last| last.text.ends_with(char::is_uppercase));
        let lowered = |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10)?);
        let text = match script.chars().map(lowered).collect::<Option<String>>() {
            _ if script == "opt" => return self.push(Kind::Operator, "?", length),
            Some(digits) if follows_capital && !digits.is_empty() => digits,
            _ if script.chars().all(is_word_char) => format!("_{script}"),
            _ => return self.letters("_", 1),
        };
        self.extend(Kind::Word, &text, length, |_| true);
    }

    /// `"a"`, `'a'`, or TeX's own `` `a' ``.
    fn literal(&mut self) -> bool {
        let rest = &self.rest()[..self.rest().floor_char_boundary(WINDOW)];
        let between = |open: &str, close: &str| {
            let inner = rest.strip_prefix(open)?.split_once(close)?.0;
            Some((inner, open.len() + inner.len() + close.len()))
        };
        let plain = || {
            let mut inner = rest[..literal_length(rest)?].chars();
            let length = inner.as_str().len();
            inner.next().zip(inner.next_back()).map(|_| (inner.as_str(), length))
        };
        let found = between("``", "''").or_else(|| between("`", "'")).or_else(plain);
        // A closing quote in another font, as in `\text{'}a\text{'}`, would take the brace with it.
        let Some((inner, length)) =
            found.filter(|(inner, _)| !inner.starts_with('}') || inner.len() == 1)
        else {
            return false;
        };
        self.push(Kind::Literal, &quoted(&shown(inner)), length);
        true
    }
}
