//! Writes a grammar as a `.grammar` file, in the style of W3C's specifications: `::=`, quoted
//! literals, and in EBNF the postfix operators.

mod lexical;
mod names;

use grammar_analysis::{Method, Symbol, Terminal};
use grammar_model::PatternRole;
use grammar_model::ebnf::Repetition;
use grammar_model::wording::{joined, quoted};
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::parse::Reading;
use grammar_seam::directives::precedence_keyword;
use grammar_seam::listing::{Converted, Item, Listing, Row, Rule, Subject};
use names::{Names, literal};

/// Directives are continued on another line past this column.
const WIDTH: usize = 100;

struct Printer<'a> {
    listing: &'a Listing<'a>,
    names: Names,
    /// A token without precedence, for `%prec`.
    neutral: Option<String>,
}

pub fn print(listing: &Listing, reading: Reading) -> Converted {
    let mut names = Names::new(listing, reading);
    let neutral = listing.needs_neutral_token().then(|| names.fresh("NO_PRECEDENCE"));
    let as_rules =
        if reading == Reading::Ebnf { lexical::as_rules(listing, &mut names) } else { None };
    let lexis = as_rules.unwrap_or_else(|| lexical::as_patterns(listing, &names));
    let mut printer = Printer { listing, names, neutral };
    let sections = [
        listing.comments.above(Subject::File),
        printer.options(reading),
        [printer.tokens(), lexis.first, printer.patterns(), lexis.last].concat(),
        printer.precedence(),
        listing.rules.iter().map(|rule| printer.rule(rule)).collect(),
        lexis.rules,
        printer.examples(),
    ];
    let text = sections.into_iter().filter(|section| !section.is_empty()).join("\n");
    Converted { text, notes: losses(listing) }
}

impl Printer<'_> {
    fn spell(&self, symbol: impl Into<Symbol>) -> &str {
        self.names.spellings.get(&symbol.into()).map_or("", String::as_str)
    }

    fn options(&self, reading: Reading) -> String {
        let listing = self.listing;
        let options = listing.options;
        let mut lines = vec![format!("%notation {}", reading.key())];
        let parsers =
            options.parsers.iter().copied().chain(options.generator_method.map(Method::Lr));
        let parsers = parsers.map(Method::key).unique().join(" ");
        if !parsers.is_empty() {
            lines.push(format!("%parser {parsers}"));
        }
        if listing.names_start() {
            lines.push(format!(
                "%start {}",
                listing.starts.iter().map(|&it| self.spell(it)).join(" ")
            ));
        }
        if listing.denies_lexical {
            lines.push("%lexical none".to_owned());
        }
        if let Some(expected) = listing.expected {
            lines.push(format!("%expect {}", expected.shift_reduce));
            if expected.reduce_reduce > 0 {
                lines.push(format!("%expect-rr {}", expected.reduce_reduce));
            }
        }
        for &(code, rule) in &options.allowed {
            let words = ["%allow", code.key()].into_iter().chain(rule.map(|rule| self.spell(rule)));
            lines.push(words.collect_vec().join(" "));
        }
        lines.into_iter().map(|line| line + "\n").collect()
    }

    /// Every bare name is declared, or it might be taken for a rule that is missing.
    fn tokens(&mut self) -> String {
        let mut bare = Vec::from_iter(self.neutral.clone());
        let mut others = String::new();
        for token in &self.listing.tokens {
            let own = self.listing.grammar.name(token.terminal);
            let spelling = self.spell(token.terminal).to_owned();
            let is_named = self.names.named.contains(&token.terminal);
            let is_written_as_class = !is_named && spelling != literal(own);
            if !is_written_as_class && let Some(class) = &token.class {
                others += &format!("%token {spelling} /{class}/\n");
            } else if is_named {
                let texts = token
                    .texts
                    .iter()
                    .filter(|&text| !text.is_empty() && (text == own || self.names.claim(text)));
                let texts = texts.map(|text| format!("{spelling} {}", literal(text))).join(" ");
                let is_ranked = self.listing.grammar.precedence(token.terminal).is_some();
                if !texts.is_empty() && token.terminal != Terminal::END {
                    others += &format!("%token {texts}\n");
                } else if token.pattern.is_none() && !is_ranked {
                    bare.push(spelling);
                }
            }
        }
        wrapped("%token", &bare) + &others
    }

    fn patterns(&self) -> String {
        let lines = self.listing.patterns.iter().map(|(role, written)| match role {
            PatternRole::Token(token) => format!("%token {} {written}\n", self.spell(*token)),
            PatternRole::Fragment(name) => format!("%fragment {name} {written}\n"),
            PatternRole::Skip => format!("%skip {written}\n"),
        });
        lines.collect()
    }

    fn precedence(&self) -> String {
        let levels = self.listing.levels().into_iter().map(|(associativity, tokens)| {
            let tokens = tokens.into_iter().map(|token| self.spell(token)).join(" ");
            format!("{} {tokens}\n", precedence_keyword(associativity))
        });
        levels.collect()
    }

    fn rule(&self, rule: &Rule) -> String {
        let name = self.spell(rule.head);
        let mut rows = rule.rows.iter().map(|row| self.row(row)).collect_vec();
        // A rule needs an alternative, and this one derives nothing.
        if rows.is_empty() {
            rows.push(name.to_owned());
        }
        self.listing.comments.above(Subject::Rule(rule.head)) + &rule_text(name, &rows)
    }

    fn row(&self, row: &Row) -> String {
        let items = row.items.iter().map(|item| self.item(item)).join(" ");
        let body = if items.is_empty() { "ε" } else { &items };
        match row.lender.and_then(|it| it.map(|it| self.spell(it)).or(self.neutral.as_deref())) {
            Some(lender) => format!("{body} %prec {lender}"),
            None => body.to_owned(),
        }
    }

    fn item(&self, item: &Item) -> String {
        match item {
            Item::Symbol(symbol) => self.spell(*symbol).to_owned(),
            Item::Group(rows, repetition) => {
                let inner = rows.iter().map(|row| self.row(row)).join(" | ");
                let is_one_symbol = matches!(&rows[..],
                    [Row { items, lender: None }] if matches!(items[..], [Item::Symbol(_)]));
                if is_one_symbol && *repetition != Repetition::Once {
                    inner + operator(*repetition)
                } else {
                    format!("({inner}){}", operator(*repetition))
                }
            }
        }
    }

    fn examples(&self) -> String {
        let lines = self.listing.examples.iter().map(|(text, should_accept)| {
            format!("{} {}\n", if *should_accept { "%accept" } else { "%reject" }, literal(text))
        });
        lines.collect()
    }
}

fn operator(repetition: Repetition) -> &'static str {
    match repetition {
        Repetition::Once => "",
        Repetition::Optional => "?",
        Repetition::AnyNumber => "*",
        Repetition::OneOrMore => "+",
    }
}

/// One alternative a line, with the bars under the end of the sign.
fn rule_text(name: &str, rows: &[String]) -> String {
    let bar = format!("\n{}| ", " ".repeat(name.width() + " ::".len()));
    format!("{name} ::= {}\n", rows.join(&bar))
}

/// The directive, as often as its operands need.
fn wrapped(keyword: &str, operands: &[String]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for operand in operands {
        match lines.last_mut().filter(|line| line.width() + operand.width() < WIDTH) {
            Some(line) => *line += &format!(" {operand}"),
            None => lines.push(format!("{keyword} {operand}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

fn losses(listing: &Listing) -> Vec<String> {
    let mut notes = Vec::new();
    let is_used = |wanted| listing.tokens.iter().any(|it| it.terminal == wanted && it.is_used);
    if listing.grammar.error_token().is_some_and(is_used) {
        notes.push(
            "`error` becomes a token like any other, so its rules recover nothing".to_owned(),
        );
    }
    if is_used(Terminal::END) {
        notes.push(
            "where a rule names the end of input, it becomes the token `END_OF_INPUT`".into(),
        );
    }
    let unknown = listing.options.lexical.own_rules().filter(|rule| rule.body.is_none());
    let unknown = unknown.map(|rule| quoted(&rule.name)).collect_vec();
    if !unknown.is_empty() {
        let names = joined(unknown, "and");
        notes.push(format!("no pattern says what {names} may match, so that text is left out"));
    }
    notes
}
