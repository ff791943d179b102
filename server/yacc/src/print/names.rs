//! Gives each symbol a spelling that Bison takes. A token's name also becomes a constant in C, so
//! it must not be one of C's words.

use grammar_analysis::{Symbol, Terminal};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use grammar_seam::listing::{Listing, Token};

/// What Bison defines, or makes a name of its own from.
const BUILT_IN: [&str; 6] = ["error", "YYEOF", "YYerror", "YYUNDEF", "YYEMPTY", "YYACCEPT"];
/// The keywords of C and C++, and the names in the C library and in Flex that tokens often have.
const TAKEN_IN_C: &str = "alignas alignof and asm auto bool break case catch char class const \
    constexpr continue default delete do double else enum explicit export extern false float for \
    friend goto if inline int long namespace new not nullptr operator or private protected public \
    register restrict return short signed sizeof static struct switch template this throw true try \
    typedef typeof union unsigned using virtual void volatile while xor \
    abort abs assert atoi close cos div errno exit exp free getc gets index log main malloc open pow \
    printf putc puts rand random read remove rename scanf select sin sqrt stderr stdin stdout system \
    tan time write BEGIN BIG_ENDIAN BUFSIZ DOMAIN ECHO EOF FILE INITIAL NULL OVERFLOW REJECT";

/// Whole operators first; any other is named by its characters.
const SIGNS: [(&str, &str); 47] = [
    ("<=", "LE"),
    (">=", "GE"),
    ("==", "EQ"),
    ("!=", "NE"),
    ("<>", "NE"),
    ("&&", "AND"),
    ("||", "OR"),
    ("->", "ARROW"),
    (":=", "ASSIGN"),
    ("++", "INCREMENT"),
    ("--", "DECREMENT"),
    ("<<", "SHIFT_LEFT"),
    (">>", "SHIFT_RIGHT"),
    ("...", "ELLIPSIS"),
    ("\n", "NEWLINE"),
    ("!", "BANG"),
    ("\"", "QUOTE"),
    ("#", "HASH"),
    ("$", "DOLLAR"),
    ("%", "PERCENT"),
    ("&", "AMP"),
    ("'", "APOSTROPHE"),
    ("(", "LPAREN"),
    (")", "RPAREN"),
    ("*", "STAR"),
    ("+", "PLUS"),
    (",", "COMMA"),
    ("-", "MINUS"),
    (".", "DOT"),
    ("/", "SLASH"),
    (":", "COLON"),
    (";", "SEMICOLON"),
    ("<", "LT"),
    ("=", "EQUAL"),
    (">", "GT"),
    ("?", "QUESTION"),
    ("@", "AT"),
    ("[", "LBRACKET"),
    ("\\", "BACKSLASH"),
    ("]", "RBRACKET"),
    ("^", "CARET"),
    ("_", "UNDERSCORE"),
    ("`", "BACKQUOTE"),
    ("{", "LBRACE"),
    ("|", "BAR"),
    ("}", "RBRACE"),
    ("~", "TILDE"),
];

#[derive(Default)]
pub(super) struct Names {
    /// How rules write each symbol.
    pub spellings: FxHashMap<Symbol, String>,
    /// For each token that needs a `%token`, its name and any alias.
    pub declarations: FxHashMap<Terminal, String>,
    taken: FxHashSet<String>,
}

impl Names {
    pub fn new(listing: &Listing) -> Self {
        let grammar = listing.grammar;
        let mut names =
            Self { taken: BUILT_IN.map(String::from).into_iter().collect(), ..Self::default() };
        // Names that are right as they are come first, so that no new one takes their place.
        let (kept, changed): (Vec<_>, Vec<_>) = listing
            .rules
            .iter()
            .map(|rule| rule.head)
            .partition(|&it| is_identifier(grammar.name(it)));
        let (named, literals): (Vec<_>, Vec<_>) = (listing.tokens.iter())
            .partition(|token| token.has_name && is_constant(grammar.name(token.terminal)));
        for head in kept {
            let name = names.fresh(grammar.name(head).to_owned());
            names.spellings.insert(head.into(), name);
        }
        named.into_iter().for_each(|token| names.add_token(listing, token));
        for head in changed {
            let name = names.fresh(identifier(&grammar.name(head).replace('\'', "_prime"), "rule"));
            names.spellings.insert(head.into(), name);
        }
        literals.into_iter().for_each(|token| names.add_token(listing, token));
        names
    }

    pub fn fresh(&mut self, wanted: String) -> String {
        let numbered = (2..).map(|number| format!("{wanted}_{number}"));
        let mut candidates = std::iter::once(wanted.clone()).chain(numbered);
        candidates.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    fn add_token(&mut self, listing: &Listing, token: &Token) {
        let terminal = token.terminal;
        let own = listing.grammar.name(terminal);
        let text = token.texts.first().map_or(own, String::as_str);
        let is_mere_text = !token.has_name || text == own && !own.contains(char::is_uppercase);
        let spelling = if terminal == Terminal::END {
            "YYEOF".to_owned()
        } else if Some(terminal) == listing.grammar.error_token() {
            "error".to_owned()
        } else if is_mere_text
            && !has_pattern(token)
            && let Some(literal) = character(text)
            && self.taken.insert(literal.clone())
        {
            literal
        } else {
            self.declare(token, own, text)
        };
        self.spellings.insert(terminal.into(), spelling);
    }

    /// Gives a `%token` to the token that is called `own` and matches `text`. Returns its spelling.
    fn declare(&mut self, token: &Token, own: &str, text: &str) -> String {
        let wanted = if token.has_name && is_constant(own) {
            own.to_owned()
        } else if token.class.is_some() {
            class_name(own)
        } else {
            constant(if token.has_name { own } else { text })
        };
        let is_free = !self.taken.contains(&wanted) && is_constant(&wanted);
        let name = self.fresh(if is_free { wanted } else { format!("T_{wanted}") });
        let needs_alias = !has_pattern(token) && (!token.has_name || text != name);
        if needs_alias
            && let Some(alias) = string(text)
            && self.taken.insert(alias.clone())
        {
            self.declarations.insert(token.terminal, format!("{name} {alias}"));
            // Rules keep a name that the file gave to a text.
            return if token.has_name && !token.texts.is_empty() { name } else { alias };
        }
        self.declarations.insert(token.terminal, name.clone());
        name
    }
}

fn has_pattern(token: &Token) -> bool {
    token.pattern.is_some() || token.class.is_some()
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn is_constant(name: &str) -> bool {
    is_identifier(name)
        && !["yy", "YY"].iter().any(|prefix| name.starts_with(prefix))
        && !BUILT_IN.contains(&name)
        && !TAKEN_IN_C.split_whitespace().contains(name)
}

/// The words of a name in Latin letters. `prefix` goes before a digit, or stands for no words.
fn identifier(name: &str, prefix: &str) -> String {
    let latin = deunicode::deunicode(name);
    let words = latin.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let starts_with_letter = words.clone().next().is_some_and(is_identifier);
    (!starts_with_letter).then_some(prefix).into_iter().chain(words).join("_")
}

/// `IF` for `if`, `IS_BLANK` for `isBlank`, `AT_PREFIX` for `@prefix`, `PLUS_EQUAL` for `+=`.
fn constant(text: &str) -> String {
    let sign = |text: &str| SIGNS.iter().find(|(sign, _)| *sign == text).map(|&(_, name)| name);
    let latin = deunicode::deunicode(text);
    if let Some(name) = sign(text).or(sign(&latin)) {
        return name.to_owned();
    }
    let is_word =
        latin.starts_with(char::is_alphanumeric) && latin.ends_with(char::is_alphanumeric);
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in latin.chars() {
        let joins_words = is_word && matches!(c, '-' | '_');
        match sign(&c.to_string()) {
            Some(name) if !joins_words => spaced += &format!(" {name} "),
            _ if c.is_uppercase() && previous.is_lowercase() => spaced.extend([' ', c]),
            _ => spaced.push(c),
        }
        previous = c;
    }
    identifier(&spaced, "TOKEN").to_uppercase()
}

/// `CHAR_a_z` for `[a-z]`, and `CHAR_not_QUOTE` for `[^"]`.
fn class_name(class: &str) -> String {
    let members = class.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(class);
    let (prefix, members) =
        members.strip_prefix('^').map_or(("CHAR", members), |it| ("CHAR_not", it));
    if members.contains(char::is_alphanumeric) {
        identifier(&format!("{prefix} {members}"), prefix)
    } else {
        format!("{prefix}_{}", constant(members))
    }
}

fn escaped(c: char, quote: char) -> String {
    match c {
        '\n' | '\r' | '\t' | '\\' => c.escape_default().to_string(),
        _ if c == quote => format!("\\{c}"),
        _ if c.is_ascii_control() => format!("\\{:03o}", u32::from(c)),
        _ => c.to_string(),
    }
}

/// `'+'`. It stands for one byte, and NUL is the end of input.
fn character(text: &str) -> Option<String> {
    let c = text.parse::<char>().ok().filter(|&c| c.is_ascii() && c != '\0')?;
    Some(format!("'{}'", escaped(c, '\'')))
}

fn string(text: &str) -> Option<String> {
    let inner: String = text.chars().map(|c| escaped(c, '"')).collect();
    (!text.is_empty() && !text.contains('\0')).then(|| format!("\"{inner}\""))
}
