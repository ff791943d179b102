//! `notation` for terminals that were more likely meant as notation.

use grammar_model::{Diagnostic, Edit, Fix, Severity};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, literal_value};
use itertools::Itertools;

use super::doubt::{doubt, each};
use super::names::Lowering;
use crate::parse::Reading;

/// It takes this many plain words to make a remark, or one after a wide gap.
const REMARK_WORDS: usize = 2;
/// No more of a line is read for one, in bytes, so long lines stay linear.
const LONGEST_REMARK: usize = 200;

/// Bare punctuation or a literal, with what stands around it.
#[derive(Clone, Copy)]
struct Place<'a> {
    rule: Element<'a>,
    sign: &'a str,
    last_bar: Option<TextRange>,
    alternative: Element<'a>,
    token: Element<'a>,
}

pub(super) fn find(lowering: &Lowering, rules: &[Element]) -> Vec<Diagnostic> {
    let text = lowering.model.parse.text();
    let terminator = lowering.dialect.terminator;
    let mut places = Vec::new();
    for &rule in rules {
        let sign = rule.first(Sign).map_or("", Element::text);
        let last_bar = rule.all(Bar).last().map(|it| it.range);
        for alternative in rule.all(Alternative) {
            let tokens =
                alternative.children().filter(|it| matches!(it.kind, Punctuation | Literal));
            places.extend(tokens.map(|token| Place { rule, sign, last_bar, alternative, token }));
        }
    }
    let those = |holds: &dyn Fn(&Place, &str) -> bool| {
        places.iter().filter(|it| holds(it, it.token.text())).map(|it| it.token.range).collect_vec()
    };
    let quotable = |places: Vec<TextRange>, message: &str, meant: Option<(&str, &str)>| {
        let mut diagnostic = doubt(Severity::Warning, &places, message)?;
        if let Some((title, replacement)) = meant {
            diagnostic =
                diagnostic.with_fix(title, each(&places, |it| Edit::replace(it, replacement)));
        }
        let quoted = each(&places, |it| Edit::replace(it, format!("\"{}\"", &text[it])));
        Some(diagnostic.with_fix("Keep it as a terminal: quote it", quoted))
    };

    let signs = those(&|place, mark| match place.sign {
        ":" | "=" | ":=" => {
            matches!(mark, "->" | "→") && text[place.alternative.range].starts_with('{')
        }
        sign => mark == sign,
    });
    let dots = those(&|place, mark| {
        matches!(mark, "..." | "…" | "..")
            && place.token.range == place.alternative.range
            && !lowering.lexical.is_lexical(place.rule)
    });
    let stops = those(&|place, mark| {
        terminator.is_some_and(|it| mark.chars().eq([it]))
            && place.token.range.end() == place.alternative.range.end()
            && place.last_bar.is_some_and(|bar| bar.start() > place.token.range.start())
    });
    let has_no_choice =
        rules.len() == lowering.heads.len() && rules.iter().all(|it| it.first(Bar).is_none());
    let slashes = those(&|place, mark| {
        mark == "/" && has_no_choice && place.rule.range.end() > place.token.range.end()
    });
    let remarks =
        those(&|place, mark| matches!(mark, "#" | "--") && starts_remark(lowering, place));
    let swallowed = those(&|place, literal| {
        place.token.kind == Literal
            && literal.contains(' ')
            && lowering.heads.contains_key(literal_value(literal).trim())
    });
    let left_out = quotable(
        dots,
        "these dots are read as a terminal, not as the alternatives that they leave out",
        None,
    );
    let found = [
        quotable(
            signs,
            "this sign stands inside a rule, so it is read as a terminal; a new rule starts on a line of its own",
            None,
        ),
        left_out.map(|mut diagnostic| {
            diagnostic.fixes.splice(0..0, written_out(text, rules));
            diagnostic
        }),
        quotable(
            stops,
            "this is read as a terminal, but at the end of a rule it is read as the rule's terminator",
            None,
        ),
        quotable(
            slashes,
            "`/` is read as a terminal; alternatives are separated by `|`",
            Some(("Separate alternatives: write `|`", "|")),
        ),
        quotable(
            remarks,
            "this and the words after it are read as terminals; a comment here starts with `//`",
            Some(("Start a comment: write `//`", "//")),
        ),
        doubt(
            Severity::Warning,
            &swallowed,
            "this is read as one quoted terminal; to mean the quote marks themselves, quote each",
        ),
        trailing_numbers(text, rules),
        repeated_options(lowering, rules),
    ];
    found.into_iter().flatten().collect()
}

/// Writes `a | b | c | d` for `a | ... | d`, if all the dots stand between letters or digits.
fn written_out(text: &str, rules: &[Element]) -> Option<Fix> {
    let character = |written: &str| written.trim_matches(['"', '\'']).chars().exactly_one().ok();
    let triples =
        rules.iter().flat_map(|rule| rule.all(Alternative).map(|it| it.range).tuple_windows());
    let gaps = triples.filter(|&(_, dots, _)| matches!(&text[dots], "..." | "…" | ".."));
    let edits = gaps.map(|(before, dots, after)| {
        let (low, high) = (character(&text[before])?, character(&text[after])?);
        let is_kind = |(first, last): (char, char)| first <= low && low < high && high <= last;
        let between =
            (low..high).skip(1).map(|c| text[before].replace(low, &c.to_string())).join(" | ");
        let is_run =
            [('0', '9'), ('a', 'z'), ('A', 'Z')].into_iter().any(is_kind) && !between.is_empty();
        is_run.then(|| Edit::replace(dots, between))
    });
    let edits = edits.collect::<Option<Vec<_>>>().filter(|edits| !edits.is_empty())?;
    Some(Fix { title: "Write the alternatives out".to_owned(), edits })
}

/// `[a b]*` repeats an option, so its brackets were more likely meant to group.
fn repeated_options(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    let has_ebnf = lowering.dialect.reading == Reading::Ebnf;
    let mut pending = if has_ebnf { rules.to_vec() } else { Vec::new() };
    let mut brackets = Vec::new();
    while let Some(node) = pending.pop() {
        pending.extend(node.children().filter(|child| !child.is_token()));
        if node.kind == Repeat
            && let Some((group, operator)) = node.parts().collect_tuple()
            && let (Some(open), Some(close)) = (group.first(Open), group.first(Close))
            && open.text() == "["
            && matches!(operator.text(), "*" | "+")
            && close.range.end() == operator.range.start()
        {
            brackets.push((open.range, close.range));
        }
    }
    brackets.sort_by_key(|(open, _)| open.start());
    let places = brackets.iter().map(|&(open, _)| open).collect_vec();
    let edits = brackets
        .iter()
        .flat_map(|&(open, close)| [Edit::replace(open, "("), Edit::replace(close, ")")]);
    let message =
        "`[ ]` is read as an option, and a repeated option is ambiguous; to group, write `( )`";
    Some(
        doubt(Severity::Warning, &places, message)?
            .with_fix("Group with parentheses", edits.collect()),
    )
}

/// Whether the line goes on with a few plain words, none of which has a rule.
fn starts_remark(lowering: &Lowering, place: &Place) -> bool {
    let text = lowering.model.parse.text();
    let rest = &text[place.token.range.end().into()..];
    let line = rest[..rest.floor_char_boundary(LONGEST_REMARK)].lines().next().unwrap_or_default();
    let is_word =
        |word: &str| word.chars().all(char::is_alphabetic) && !lowering.heads.contains_key(word);
    let is_set_apart = text[..place.token.range.start().into()].ends_with("  ");
    place.token.range.start() > place.alternative.range.start()
        && line.split_whitespace().count() >= if is_set_apart { 1 } else { REMARK_WORDS }
        && line.split_whitespace().all(is_word)
}

/// `E -> E + T   (1)`, as textbooks number productions in the margin.
fn trailing_numbers(text: &str, rules: &[Element]) -> Option<Diagnostic> {
    let number = |rule: &Element| {
        let (before, digits) = text[rule.range].strip_suffix(')')?.rsplit_once('(')?;
        let start = rule.range.start() + grammar_syntax::TextSize::of(before);
        Some((digits.parse::<u32>().ok()?, TextRange::new(start, rule.range.end())))
    };
    let numbers: Vec<_> = rules.iter().map(number).collect::<Option<_>>()?;
    let (numbers, places): (Vec<_>, Vec<_>) = numbers.into_iter().unzip();
    if numbers.len() <= 1 || !numbers.is_sorted_by(|a, b| a < b) {
        return None;
    }
    let message = "this is read as part of the rule; if it is the rule's number, write it first or in a comment";
    let diagnostic = doubt(Severity::Warning, &places, message)?;
    Some(diagnostic.with_fix(
        "Turn the numbers into comments",
        each(&places, |it| Edit::insert(it.start(), "// ")),
    ))
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn each_has_a_fix_that_says_what_was_meant() {
        check_fix("S -> a S / b\n", "Separate", "S -> a S | b\n");
        check_fix(
            "S -> a S | b # the base case\n",
            "Start a comment",
            "S -> a S | b // the base case\n",
        );
        check_fix(
            "S -> a S (1)\nS -> b (2)\n",
            "Turn the numbers",
            "S -> a S // (1)\nS -> b // (2)\n",
        );
        check_fix("S -> a S  # More\n   | b\n", "Start a comment", "S -> a S  // More\n   | b\n");
        check_fix("d -> '0' | … | '3' | 'x'\n", "Write the", "d -> '0' | '1' | '2' | '3' | 'x'\n");
        check_fix("s ::= [a \",\"]* a\n", "Group with", "s ::= (a \",\")* a\n");
        check_fix("T -> int | T -> T\n", "Keep it", "T -> int | T \"->\" T\n");
    }

    #[test]
    fn operators_are_left_alone() {
        check_only("notation", "E -> E / n\nE -> E # n\nE -> n -- E\nop -> + | ^\n");
    }
}
