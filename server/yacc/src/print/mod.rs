//! Writes plain rules as a file that Bison builds into a parser in C.

mod names;

use grammar_analysis::{LrMethod, Symbol};
use grammar_model::PatternRole;
use grammar_model::lexical::LexicalRole;
use grammar_model::wording::{joined, quoted, symbol};
use itertools::Itertools;

use grammar_seam::directives::precedence_keyword;
use grammar_seam::listing::{Converted, Listing, Row, Rule, Subject};
use names::Names;

/// What the parser calls, and its user supplies.
const PROLOGUE: &str = "%code {\n  int yylex(void);\n  void yyerror(const char *message);\n}\n";
/// A pattern is a reminder for whoever writes the scanner, and a long one is cut.
const LONGEST_PATTERN: usize = 72;

struct Printer<'a> {
    listing: &'a Listing<'a>,
    names: Names,
    /// A token without precedence, for `%prec`.
    neutral: Option<String>,
}

pub fn print(listing: &Listing) -> Converted {
    let mut names = Names::new(listing);
    let neutral = listing.needs_neutral_token().then(|| names.fresh("NO_PRECEDENCE".into()));
    let printer = Printer { listing, names, neutral };
    let declarations = [
        listing.comments.above(Subject::File),
        PROLOGUE.to_owned(),
        printer.options(),
        printer.tokens(),
        printer.precedence(),
        "%%\n".to_owned(),
    ];
    let rules = listing.rules.iter().filter(|rule| !rule.rows.is_empty());
    let sections = declarations.into_iter().chain(rules.map(|rule| printer.rule(rule)));
    Converted { text: sections.filter(|it| !it.is_empty()).join("\n"), notes: losses(listing) }
}

impl Printer<'_> {
    fn spell(&self, symbol: impl Into<Symbol>) -> &str {
        self.names.spellings.get(&symbol.into()).map_or("", String::as_str)
    }

    fn options(&self) -> String {
        let listing = self.listing;
        let mut lines = Vec::new();
        if listing.method > LrMethod::Lalr1 {
            lines.push("%define lr.type ielr".to_owned());
        }
        // Outside GLR, `%expect` makes any reduce/reduce conflict an error.
        if let Some(conflicts) = listing.expected
            && conflicts.reduce_reduce == 0
        {
            lines.push(format!("%expect {}", conflicts.shift_reduce));
        }
        if listing.names_start() {
            lines.push(format!(
                "%start {}",
                listing.starts.iter().map(|&it| self.spell(it)).join(" ")
            ));
        }
        let ruleless = listing.rules.iter().filter(|rule| rule.rows.is_empty());
        lines.extend(ruleless.map(|rule| format!("%nterm {}", self.spell(rule.head))));
        lines.into_iter().map(|line| line + "\n").collect()
    }

    fn tokens(&self) -> String {
        let mut text = String::new();
        for token in &self.listing.tokens {
            let Some(declaration) = self.names.declarations.get(&token.terminal) else { continue };
            let only_lends =
                !token.is_used && self.listing.grammar.precedence(token.terminal).is_some();
            if only_lends && declaration == self.spell(token.terminal) {
                continue;
            }
            text += &format!("%token {declaration}");
            if let Some(pattern) = token.pattern.as_ref().or(token.class.as_ref()) {
                let shown = &pattern[..pattern.floor_char_boundary(LONGEST_PATTERN)];
                text += &format!("  // /{shown}{}", if shown == pattern { "/" } else { " ..." });
            }
            text.push('\n');
        }
        text.extend(self.neutral.iter().map(|name| format!("%token {name}\n")));
        text
    }

    fn precedence(&self) -> String {
        let levels = self.listing.levels().into_iter().map(|(associativity, tokens)| {
            let tokens = tokens.into_iter().map(|token| self.spell(token)).join(" ");
            format!("{} {tokens}\n", precedence_keyword(associativity))
        });
        levels.collect()
    }

    fn rule(&self, rule: &Rule) -> String {
        let comments = self.listing.comments.above(Subject::Rule(rule.head));
        let rows = rule.rows.iter().map(|row| self.row(row)).join("\n  | ");
        format!("{comments}{}\n  : {rows}\n  ;\n", self.spell(rule.head))
    }

    fn row(&self, row: &Row) -> String {
        let symbols = row.symbols().into_iter().map(|symbol| self.spell(symbol)).join(" ");
        let body = if symbols.is_empty() { "%empty" } else { &symbols };
        match row.lender.and_then(|it| it.map(|it| self.spell(it)).or(self.neutral.as_deref())) {
            Some(lender) => format!("{body} %prec {lender}"),
            None => body.to_owned(),
        }
    }
}

fn losses(listing: &Listing) -> Vec<String> {
    let Listing { grammar, options, .. } = *listing;
    let mut notes = Vec::new();
    let described = options.lexical.rules.iter().filter_map(|rule| rule.token());
    let patterned = listing
        .tokens
        .iter()
        .filter(|token| token.pattern.is_some() || token.class.is_some() || token.texts.len() > 1);
    let patterned = patterned.map(|token| token.terminal).chain(described).unique();
    let mut scanned = patterned.map(|token| symbol(grammar, token)).collect_vec();
    if listing.patterns.iter().any(|(role, _)| *role == PatternRole::Skip)
        || options.lexical.rules.iter().any(|rule| rule.role == LexicalRole::Skipped)
    {
        scanned.insert(0, quoted("%skip"));
    }
    if !scanned.is_empty() {
        let names = joined(scanned, "and");
        notes.push(format!("Yacc has no scanner, so `yylex` must match the patterns of {names}"));
    }
    if !listing.examples.is_empty() {
        notes.push("the `%accept` and `%reject` examples are left out".to_owned());
    }
    if !options.allowed.is_empty() {
        notes.push("`%allow` is left out".to_owned());
    }
    if listing.expected.is_some_and(|conflicts| conflicts.reduce_reduce > 0) {
        notes.push("`%expect` and `%expect-rr` are left out: Bison takes both only for GLR".into());
    }
    notes
}
