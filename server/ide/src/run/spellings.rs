//! Which texts and patterns stand for each terminal. No owner means that the text is skipped.

use std::collections::BTreeMap;

use grammar_analysis::{Symbol, Terminal};
use grammar_model::lexical::{Fragment, LexicalRule, Patterns};
use grammar_runtime::lexical::Source;
use grammar_syntax::TextRange;
use rustc_hash::FxHashSet;

use super::example_text;
use crate::{Model, Pattern, PatternRole, SourceFile, Spelling};

/// Where a source comes from.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    Declared(&'a Pattern),
    /// An EBNF class or range.
    Class(Terminal),
    Lexical(&'a LexicalRule),
}

impl Origin<'_> {
    pub fn owner(self) -> Option<Terminal> {
        match self {
            Self::Declared(&Pattern { role: PatternRole::Token(it), .. }) | Self::Class(it) => {
                Some(it)
            }
            Self::Declared(_) => None,
            Self::Lexical(rule) => rule.token(),
        }
    }

    pub fn range(self, model: &Model) -> TextRange {
        match self {
            Self::Declared(pattern) => pattern.range,
            Self::Class(terminal) => first_range(model, terminal),
            Self::Lexical(rule) => rule.definition,
        }
    }
}

pub(super) fn first_range(model: &Model, terminal: Terminal) -> TextRange {
    let first = model.map.occurrences_of(terminal.into()).next();
    first.map_or(model.map.definition(model.grammar().start()), |it| it.range)
}

/// Between the slashes. `None` for `%skip "text"`.
pub(super) fn pattern_text<'a>(document: &'a SourceFile, pattern: &Pattern) -> Option<&'a str> {
    document.text()[pattern.range].strip_prefix('/')?.strip_suffix('/')
}

/// In the order in which they win a tie: classes match one character, so they come before all
/// that is declared, as literals do. So do lexical rules without a loop, which are like keywords.
pub(super) fn sources<'a>(
    document: &SourceFile,
    model: &'a Model,
) -> (Vec<Source>, Vec<Origin<'a>>) {
    let classes =
        model.options.spellings.iter().filter_map(|(terminal, spelling)| match spelling {
            Spelling::Class(text) => {
                Some((Source::Pattern(text.clone()), Origin::Class(*terminal)))
            }
            Spelling::Text(_) => None,
        });
    let declared = model.options.patterns.iter().filter_map(|it| {
        let pattern = pattern_text(document, it)?.to_owned();
        let source = match &it.role {
            PatternRole::Fragment(name) => Source::Fragment { name: name.clone(), pattern },
            _ => Source::Pattern(pattern),
        };
        Some((source, Origin::Declared(it)))
    });
    let rules = &model.options.lexical.rules;
    let patterns = Patterns::of(&model.options);
    let scanned = rules.iter().zip(patterns.whole).filter(|(rule, _)| rule.is_scanned());
    let (keywords, words): (Vec<_>, Vec<_>) = scanned.partition(|(rule, _)| rule.is_finite);
    let source = |(rule, pattern): (&'a LexicalRule, Option<String>)| {
        Some((Source::Pattern(pattern?), Origin::Lexical(rule)))
    };
    let fragments = patterns.fragments.into_iter().map(|Fragment { rule, name, pattern }| {
        (Source::Fragment { name, pattern }, Origin::Lexical(&rules[rule]))
    });
    (classes.chain(keywords.into_iter().filter_map(source)))
        .chain(declared)
        .chain(words.into_iter().filter_map(source))
        .chain(fragments)
        .unzip()
}

#[derive(Default)]
pub(super) struct Literals {
    pub owners: BTreeMap<String, Option<Terminal>>,
    /// Terminals whose text has another owner.
    pub losers: Vec<(Terminal, String)>,
}

impl Literals {
    /// The first to claim a text keeps it.
    fn add(&mut self, text: &str, owner: Option<Terminal>) {
        if !text.is_empty() && *self.owners.entry(text.to_owned()).or_insert(owner) != owner {
            self.losers.extend(owner.map(|it| (it, text.to_owned())));
        }
    }
}

/// The texts that are matched as they stand, claimed in order of how sure their meaning is.
pub(super) fn literals(document: &SourceFile, model: &Model) -> Literals {
    let grammar = model.grammar();
    let options = &model.options;
    let may_describe = document.format().conventions().aliases_may_describe;
    let is_text = |it: Terminal| {
        it != Terminal::END && Some(it) != grammar.error_token() && !model.map.is_hole(it)
    };
    let mut literals = Literals::default();

    // First what is quoted. An alias may be a mere description, such as "end of line", so it waits.
    let mut aliases = Vec::new();
    for &(terminal, ref spelling) in &options.spellings {
        let Spelling::Text(text) = spelling else { continue };
        if !is_text(terminal) {
            continue;
        }
        let name = grammar.name(terminal);
        let has_own_name =
            name != text && name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        if may_describe && has_own_name {
            aliases.push((terminal, text.as_str()));
        } else {
            literals.add(text, Some(terminal));
        }
    }

    // Then the names of the terminals that nothing else spells.
    let patterned = options.patterns.iter().filter_map(|it| Origin::Declared(it).owner());
    let lexical = options.lexical.rules.iter().filter(|rule| rule.is_scanned());
    let mut spelt: FxHashSet<_> = patterned.chain(lexical.filter_map(LexicalRule::token)).collect();
    if !may_describe {
        spelt.extend(options.spellings.iter().map(|&(terminal, _)| terminal));
    }
    let mut is_used = vec![false; grammar.terminal_bound()];
    let symbols = grammar.productions().flat_map(|it| grammar.body(it)).copied();
    symbols.filter_map(Symbol::terminal).for_each(|it| is_used[it.index()] = true);
    for terminal in grammar.terminals().filter(|&it| is_text(it) && !spelt.contains(&it)) {
        // A name that only lends its precedence to `%prec` is no word of the language.
        if is_used[terminal.index()] || grammar.precedence(terminal).is_none() {
            literals.add(grammar.name(terminal), Some(terminal));
        }
    }

    // Then the texts that are skipped.
    for pattern in options.patterns.iter().filter(|it| pattern_text(document, it).is_none()) {
        literals.add(&example_text(document, pattern.range), None);
    }

    // Last the aliases, with single words before phrases.
    let (phrases, words): (Vec<_>, Vec<_>) =
        aliases.into_iter().partition(|(_, text)| text.trim().contains(' '));
    for (terminal, word) in words {
        literals.add(word, Some(terminal));
    }
    for (terminal, phrase) in phrases {
        // As the longest match, it would swallow a run of other tokens.
        if !phrase.split_whitespace().all(|it| literals.owners.contains_key(it)) {
            literals.add(phrase, Some(terminal));
        }
    }
    literals
}
