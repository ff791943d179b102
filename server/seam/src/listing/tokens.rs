//! What a printer must know about each terminal: whether it has a name, and what text it matches.

use grammar_analysis::{Symbol, Terminal};
use grammar_model::lexical::Patterns;
use grammar_model::{Model, PatternRole, Role, Spelling};
use grammar_syntax::{fold, is_word_char};

use crate::SourceFile;

#[derive(Debug, Clone)]
pub struct Token {
    pub terminal: Terminal,
    /// It is written by a name somewhere, and not only as a literal or a class.
    pub has_name: bool,
    /// A rule holds it, so it does more than lend its precedence.
    pub is_used: bool,
    /// What it matches, if that is not simply its name.
    pub texts: Vec<String>,
    /// The pattern of an EBNF class or range.
    pub class: Option<String>,
    /// Its first pattern, declared or from a lexical rule, without slashes.
    pub pattern: Option<String>,
}

/// In order of appearance. The end of input is one only where a rule or a declaration names it.
pub(super) fn of(file: &SourceFile, model: &Model) -> Vec<Token> {
    let grammar = model.grammar();
    let options = &model.options;
    let blank = |index| Token {
        terminal: Terminal::new(index),
        has_name: false,
        is_used: false,
        texts: Vec::new(),
        class: None,
        pattern: None,
    };
    let mut tokens: Vec<_> = (0..grammar.terminal_bound()).map(blank).collect();
    for occurrence in &model.map.occurrences {
        if let Symbol::Terminal(terminal) = occurrence.symbol {
            let token = &mut tokens[terminal.index()];
            token.has_name |= is_written_as_name(&file.text()[occurrence.range]);
            token.is_used |= occurrence.role == Role::Use;
        }
    }
    for (terminal, spelling) in &options.spellings {
        let token = &mut tokens[terminal.index()];
        match spelling {
            Spelling::Text(text) => token.texts.push(text.clone()),
            Spelling::Class(pattern) => token.class = Some(pattern.clone()),
        }
    }
    // Backwards, so that a token's first pattern stays.
    for pattern in options.patterns.iter().rev() {
        if let PatternRole::Token(terminal) = pattern.role {
            let written = &file.text()[pattern.range];
            tokens[terminal.index()].pattern = Some(written[1..written.len() - 1].to_owned());
        }
    }
    for (rule, pattern) in options.lexical.rules.iter().zip(Patterns::of(options).whole) {
        if let Some(terminal) = rule.token()
            && rule.is_scanned()
        {
            tokens[terminal.index()].pattern = pattern;
        }
    }
    if file.format().conventions().aliases_may_describe {
        for token in tokens.iter_mut().filter(|token| token.has_name) {
            settle_alias(grammar.name(token.terminal), &mut token.texts);
        }
    }
    let is_marker = |token: &Token| options.entries.iter().any(|it| it.marker == token.terminal);
    let is_idle_end = |token: &Token| {
        token.terminal == Terminal::END
            && !token.is_used
            && grammar.precedence(Terminal::END).is_none()
    };
    tokens.retain(|token| !is_marker(token) && !is_idle_end(token));
    tokens
}

fn is_written_as_name(written: &str) -> bool {
    let inner = written.strip_prefix(|c| matches!(fold(c), '<' | '.')).unwrap_or(written);
    inner.starts_with(is_word_char) && !written.starts_with("_(")
}

/// An alias such as `"<="` or `"if"` is the token's text. One such as `"end of line"` describes
/// it. One such as `"number"` may do either, so the token keeps matching its name as well.
fn settle_alias(name: &str, texts: &mut Vec<String>) {
    let letters = |text: &str| text.to_uppercase().replace(|c: char| !c.is_alphabetic(), "");
    let is_text = |text: &String| letters(name).contains(&letters(text));
    texts.retain(|text| is_text(text) || !text.contains(' '));
    if !texts.iter().all(is_text) {
        texts.push(name.to_owned());
    }
}
