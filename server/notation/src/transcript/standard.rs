//! The layout of the C, C++, C# and Java standards: a rule's name alone on its line, then one
//! alternative a line. `x_opt` is optional, and after `one of` every word is an alternative.

use grammar_syntax::{is_blank, is_name, is_word_char, length_while, word_length};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::lines::{Line, Opening, Page, Role, is_literal, lines, unquoted, words};
use super::writer::Writer;
use crate::guess::Guess;
use crate::parse::{Reading, angle_name_length, literal_length};
use crate::share::{HALF, Share, share};

/// What a subscript "opt" turns into when it is copied. Longer ones come before their endings.
const OPT_SPELLINGS: [&str; 10] =
    ["<sub>opt</sub>", "_{opt}", "(opt)", "[opt]", "~opt~", "_opt_", "_opt", "-opt", "ₒₚₜ", "opt"];
const ONE_OF: [&str; 4] = ["one of the following", "(one of)", "one of:", "one of"];
/// The rules whose name must stand alone. Standards put a few short ones on one line.
const LAID_OUT: Share = share(2, 3);
/// Rows with a bar, for each rule of several rows. With more, bars are what parts the alternatives.
const MOST_WITH_BARS: Share = share(1, 3);
/// With nothing else to go by, it takes this many rules of several rows. One may just be wrapped.
const FEWEST_LONG_RULES: usize = 2;
/// A symbol is searched for its end no further than this, in bytes, so long lines stay linear.
const LONGEST_SYMBOL: usize = 200;

struct Rule<'a> {
    head: &'a str,
    sign: &'a str,
    one_of: Option<&'a str>,
    /// The text of each line after the sign, without any comment.
    rows: Vec<&'a str>,
    /// Nothing but `one of` follows the sign on its line.
    is_in_layout: bool,
}

fn uncommented(text: &str) -> &str {
    let end = [" //", "\t//", " /* "].iter().filter_map(|opener| text.find(opener)).min();
    let end = end.filter(|&end| text[end + " //".len()..].contains(is_word_char));
    if text.starts_with("//") {
        ""
    } else {
        text[..end.unwrap_or(text.len())].trim_end_matches(is_blank)
    }
}

impl<'a> Rule<'a> {
    fn new(Opening { head, sign, body }: Opening<'a>) -> Self {
        let mut rule = Self { head, sign, one_of: None, rows: Vec::new(), is_in_layout: false };
        rule.add_row(body);
        rule.is_in_layout = rule.rows.is_empty() || rule.one_of.is_some();
        rule
    }

    fn add_row(&mut self, text: &'a str) {
        let mut row = uncommented(text);
        let phrase = ONE_OF.iter().find(|phrase| {
            row.strip_prefix(*phrase)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(is_blank))
        });
        if let Some(phrase) = phrase
            && self.rows.is_empty()
            && self.one_of.is_none()
        {
            self.one_of = Some(&row[..phrase.len()]);
            row = row[phrase.len()..].trim_start_matches(is_blank);
        }
        if !row.is_empty() {
            self.rows.push(row);
        }
    }

    /// Rows that are alternatives, and no list of words.
    fn alternatives(&self) -> &[&'a str] {
        if self.one_of.is_some() { &[] } else { &self.rows }
    }

    /// `a | b` in the rule for `a` is the operator, as `a` alone would be no alternative.
    fn separates_by_bars(&self, row: &str) -> bool {
        let is_operator = words(row)
            .collect_tuple()
            .is_some_and(|(left, _, right)| [left, right].contains(&self.head));
        !is_operator && row.len() > "| ".len() && words(row).contains("|")
    }

    /// Read as one alternative, the rule could never end.
    fn needs_alternatives(&self) -> bool {
        let is_recursive = |row: &&str| {
            let is_balanced =
                row.matches(['(', '[', '{']).count() == row.matches([')', ']', '}']).count();
            is_balanced && [words(row).next(), words(row).next_back()].contains(&Some(self.head))
        };
        let rows = self.alternatives();
        rows.iter().any(is_recursive)
            && rows.iter().any(|row| !words(row).contains(self.head))
            && !rows.iter().any(|row| self.separates_by_bars(row) || row.ends_with(['(', '[', '{']))
    }

    fn has_terminator(&self) -> bool {
        let ends = self.alternatives().iter().positions(|row| row.ends_with([';', '.']));
        ends.eq([self.rows.len().saturating_sub(1)])
    }
}

fn rules<'a>(lines: impl Iterator<Item = Line<'a>>) -> Vec<Rule<'a>> {
    let mut rules: Vec<Rule> = Vec::new();
    // The indentation of the name of the last rule, while more rows may follow.
    let mut open = None;
    let mut has_indented_rows = false;
    let mut after_blank = false;
    for line in lines {
        let is_indented = open.is_some_and(|indent| line.indent > indent);
        // A preprocessor's rules start with `#`.
        let is_row = line.role == Role::Content
            || is_indented && line.text.starts_with('#') && line.text.contains("new-line");
        if !is_row {
            after_blank |= line.role == Role::Blank;
            if !matches!(line.role, Role::Blank | Role::Comment) {
                open = None;
            }
            continue;
        }
        let opened = if is_indented { None } else { line.opening.map(Rule::new) };
        let last = if open.is_some() { rules.last_mut() } else { None };
        // Copying from a PDF loses the indentation. Then a rule goes on up to a blank line.
        let may_be_flush = last.as_ref().is_some_and(|rule| {
            rule.is_in_layout && !has_indented_rows && (!after_blank || rule.rows.is_empty())
        });
        match (opened, last) {
            (Some(rule), _) if rule.is_in_layout || !may_be_flush => {
                rules.push(rule);
                open = Some(line.indent);
                has_indented_rows = false;
            }
            (_, Some(rule)) if is_indented || may_be_flush => {
                rule.add_row(line.text);
                has_indented_rows |= is_indented;
            }
            _ => open = None,
        }
        after_blank = false;
    }
    rules
}

/// What the rows of a file hold.
struct Vocabulary<'a> {
    heads: FxHashSet<&'a str>,
    words: FxHashSet<&'a str>,
}

impl<'a> Vocabulary<'a> {
    fn new(rules: &[Rule<'a>]) -> Self {
        let rows = rules.iter().flat_map(|rule| &rule.rows);
        Self {
            heads: rules.iter().map(|rule| rule.head).collect(),
            words: rows.flat_map(|row| words(row)).collect(),
        }
    }

    /// The word without its "opt". A name that merely ends so has a rule, or an unknown stem.
    fn stem<'w>(&self, word: &'w str) -> Option<&'w str> {
        let (stem, spelling) =
            OPT_SPELLINGS.iter().find_map(|it| Some((word.strip_suffix(it)?, *it)))?;
        let is_known =
            self.heads.contains(stem) || self.words.contains(stem) || !stem.ends_with(is_word_char);
        (!self.heads.contains(word) && (is_known || spelling != "opt")).then_some(stem)
    }
}

/// How the rows of a file are read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rows {
    /// All punctuation is terminals.
    Literal,
    /// As Java's are: brackets that touch their content make it optional or repeat it.
    TightBrackets,
    /// They quote terminals or use operators, so they are in the plain notation already.
    Plain,
}

fn has_operators(row: &str) -> bool {
    unquoted(row).any(|(at, c)| {
        matches!(c, '*' | '+' | '?')
            && row[..at].ends_with(|c| is_word_char(c) || matches!(c, ')' | '"' | '\'' | ']'))
            && !row[at + 1..].starts_with(|next| next == c || next == '=' || is_word_char(next))
    })
}

/// Why the lines of a file are taken for alternatives.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    /// `one of`, an optional nonterminal, or a rule that could otherwise never end.
    Sure,
    /// Only that the grammar would otherwise have no choice at all.
    Likely,
}

fn evidence(rules: &[Rule]) -> Option<Evidence> {
    let laid_out = || rules.iter().filter(|rule| rule.is_in_layout);
    let rows = || laid_out().flat_map(Rule::alternatives);
    let has_leading_bars =
        rows().any(|row| row.starts_with("| ") || row.ends_with(" |") || *row == "|");
    if has_leading_bars || !share(laid_out().count(), rules.len()).is_at_least(LAID_OUT) {
        return None;
    }
    if laid_out().any(|rule| rule.one_of.is_some() && !rule.rows.is_empty()) {
        return Some(Evidence::Sure);
    }
    let long = || laid_out().filter(|rule| rule.alternatives().len() > 1);
    let with_bars = laid_out().flat_map(|rule| {
        rule.rows.iter().filter(|row| {
            rule.separates_by_bars(row)
                || row.contains('|') && !words(row).any(|it| it.starts_with('|'))
        })
    });
    let with_bars = with_bars.count();
    let terminated = rules.iter().filter(|rule| rule.has_terminator()).count();
    if share(with_bars, long().count()).is_over(MOST_WITH_BARS)
        || share(terminated, rules.len()).is_over(HALF)
    {
        return None;
    }
    let vocabulary = Vocabulary::new(rules);
    let counts = rules.iter().counts_by(|rule| rule.head);
    let has_no_choice = with_bars == 0
        && counts.len() == rules.len()
        && !rows().any(|row| has_operators(row) || words(row).any(is_literal));
    let has_optional_rule = rows()
        .flat_map(|row| words(row))
        .any(|word| vocabulary.stem(word).is_some_and(|stem| vocabulary.heads.contains(stem)));
    if has_optional_rule || long().any(|rule| rule.needs_alternatives() && counts[rule.head] == 1) {
        return Some(Evidence::Sure);
    }
    let is_likely =
        has_no_choice && long().filter(|rule| rule.sign == ":").count() >= FEWEST_LONG_RULES;
    is_likely.then_some(Evidence::Likely)
}

pub(super) fn transcribe<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let is_alone = |body: &str| uncommented(body).is_empty() || body.contains("one of");
    if !page.openings().any(|opening| is_alone(opening.body)) {
        return None;
    }
    let evidence = evidence(&rules(page.sample.iter().copied()))?;
    let rules = rules(lines(page.text));
    let vocabulary = Vocabulary::new(&rules);
    let rows = || rules.iter().filter(|rule| rule.is_in_layout).flat_map(Rule::alternatives);
    let all_words = || rows().flat_map(|row| words(row));
    let has_options = all_words().any(|word| vocabulary.stem(word).is_some());
    let opens_loop = |word: &str| {
        word.strip_prefix('{').is_some_and(|rest| rest.starts_with(|c| is_word_char(c) || c == ','))
    };
    let reading = if has_options {
        Rows::Literal
    } else if all_words().any(is_literal) || rows().any(|row| has_operators(row)) {
        Rows::Plain
    } else if all_words().any(opens_loop) {
        Rows::TightBrackets
    } else {
        Rows::Literal
    };

    let mut writer = Writer::new(page.text);
    for rule in &rules {
        if let (Evidence::Likely, [_, second, ..]) = (evidence, rule.alternatives()) {
            writer.guess(Guess::AlternativeALine, page.span(second));
        }
        let mut bars = std::iter::once("  ").chain(std::iter::repeat("| "));
        if let Some(phrase) = rule.one_of {
            writer.remove(page.span(phrase));
            for (word, bar) in rule.rows.iter().flat_map(|row| words(row)).zip(&mut bars) {
                writer.insert(page.span(word).start, bar);
                match word {
                    // Bare, it would be suspected of meaning empty.
                    "e" => writer.replace(page.span(word), "\"e\""),
                    _ => writer.symbol(page.span(word)),
                }
            }
        }
        for (row, bar) in rule.alternatives().iter().zip(bars) {
            writer.insert(page.span(row).start, bar);
            if reading != Rows::Plain {
                RowWriter { page, writer: &mut writer, vocabulary: &vocabulary, reading }
                    .row(rule, row);
            }
        }
    }
    writer.reading = match reading {
        Rows::Plain => None,
        Rows::Literal if !has_options => Some(Reading::Bnf),
        Rows::Literal | Rows::TightBrackets => Some(Reading::Ebnf),
    };
    Some(writer.finish())
}

struct RowWriter<'w, 'a> {
    page: &'w Page<'a>,
    writer: &'w mut Writer<'a>,
    vocabulary: &'w Vocabulary<'a>,
    reading: Rows,
}

impl RowWriter<'_, '_> {
    fn row(&mut self, rule: &Rule, row: &str) {
        let has_bars = rule.separates_by_bars(row);
        let mut open_brackets = 0usize;
        let mut rest = row;
        while !rest.is_empty() {
            let (symbol, after) = rest.split_at(self.symbol_length(rest));
            let follows_blank = self.page.text[..self.page.span(symbol).start].ends_with(is_blank);
            let is_tight = self.reading == Rows::TightBrackets;
            // An "opt" that starts its row has nothing to make optional.
            let is_leading_opt = rest.len() == row.len() && OPT_SPELLINGS.contains(&symbol);
            let stem = if is_leading_opt { None } else { self.vocabulary.stem(symbol) };
            match symbol {
                "|" if has_bars => {}
                "{" | "["
                    if is_tight
                        && !after.is_empty()
                        && !after.starts_with(|c| is_blank(c) || c == ']') =>
                {
                    open_brackets += 1
                }
                "}" | "]" if open_brackets > 0 && !follows_blank => open_brackets -= 1,
                _ if let Some(stem) = stem => {
                    if !stem.is_empty() {
                        self.symbol(stem);
                    }
                    let is_glued = &symbol[stem.len()..] == "opt" && stem.ends_with(is_word_char);
                    if is_glued && !self.vocabulary.heads.contains(stem) {
                        self.writer.guess(Guess::GluedOpt, self.page.span(symbol));
                    }
                    self.writer.replace(self.page.span(&symbol[stem.len()..]), "?");
                }
                _ => self.symbol(symbol),
            }
            rest = after.trim_start_matches(is_blank);
        }
    }

    fn symbol(&mut self, symbol: &str) {
        let span = self.page.span(symbol);
        // A quote right after a name would be its prime, and one after a quote its content.
        if !is_name(symbol) && !self.page.text[..span.start].ends_with(is_blank) {
            self.writer.insert(span.start, " ");
        }
        self.writer.symbol(span);
    }

    fn symbol_length(&self, text: &str) -> usize {
        let stands_alone = |c| "()[]{},;'\"".contains(c);
        let opt =
            OPT_SPELLINGS.iter().find(|it| !it.starts_with(is_word_char) && text.starts_with(*it));
        if let Some(opt) = opt {
            return opt.len();
        }
        let window = &text[..text.floor_char_boundary(LONGEST_SYMBOL)];
        let word = &text[..length_while(window, |c| !is_blank(c))];
        if let Some(length) = literal_length(word)
            && length > "''".len()
        {
            return length;
        }
        if word.contains('>')
            && let Some(length) = angle_name_length(text, false)
        {
            return length;
        }
        match (text.chars().next(), word_length(text)) {
            (Some(first), 0) if stands_alone(first) => 1,
            (Some(first), 0) => {
                length_while(word, |c| !is_word_char(c) && !stands_alone(c)).max(first.len_utf8())
            }
            // `expression_{opt}`
            (_, length) if text[..length].ends_with('_') && text[length..].starts_with("{opt}") => {
                length + "{opt}".len()
            }
            (_, length) => length,
        }
    }
}
