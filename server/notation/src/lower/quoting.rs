//! Bare punctuation, where it is out of place: in a file that quotes its other terminals, or that
//! uses the same marks as EBNF.

use grammar_model::{Diagnostic, Edit, Fix, Severity, apply_edits};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, is_word_char, literal_value, name_value};
use itertools::Itertools;

use super::doubt::{doubt, each};
use super::names::Lowering;
use crate::edits;
use crate::parse::{Parsed, Reading};
use crate::transcript::quoted;

/// With this many different marks in quotes for each bare one, quoting is the file's habit.
const QUOTED_MARKS_A_BARE: usize = 3;
/// Quoted words say less about punctuation, so it takes more terminals of any kind.
const LITERALS_A_BARE: usize = 6;
/// This many commas, with one between every two symbols, are hardly terminals.
const MANY_COMMAS: usize = 3;
/// In the title of a fix.
const MOST_SHOWN_MARKS: usize = 8;
/// A larger text is not read a second time, on every keystroke, to see if a fix needs a directive.
const LARGEST_REREAD: usize = 32 << 10;

/// With the kind of quote that the rules use first.
fn quote_each(text: &str, rules: &[Element], places: &[TextRange]) -> Vec<Edit> {
    let first = rules.iter().flat_map(|rule| rule.tokens()).find(|token| token.kind == Literal);
    let has_single = first.is_some_and(|literal| literal.text().starts_with('\''));
    let quoted = |mark: &str| {
        if has_single && !mark.contains(['\'', '\\']) { format!("'{mark}'") } else { quoted(mark) }
    };
    each(places, |place| {
        // Right after a name or a quote, the opening quote could be misread.
        let touches = |c: char| is_word_char(c) || matches!(c, '"' | '\'');
        let (before, after) = (&text[..place.start().into()], &text[place.end().into()..]);
        let follows_quoted =
            places.binary_search_by_key(&place.start(), |other| other.end()).is_ok();
        let lead = if before.ends_with(touches) || follows_quoted { " " } else { "" };
        let trail = if after.starts_with(touches) { " " } else { "" };
        Edit::replace(place, format!("{lead}{}{trail}", quoted(&text[place])))
    })
}

/// In the `ebnf` reading the survey's doubt says the same.
pub(super) fn stray_punctuation(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    let parts = || rules.iter().flat_map(|rule| rule.all(Alternative)).flat_map(Element::parts);
    if lowering.dialect.reading != Reading::Bnf || !parts().any(|part| part.kind == Literal) {
        return None;
    }
    let is_needless = |value: &str| {
        !value.contains(is_word_char) && !value.contains(['|', '"', '\'', '#', '$', ' '])
    };
    let literals = parts()
        .filter(|part| part.kind == Literal)
        .map(|part| literal_value(part.text()))
        .unique()
        .collect_vec();
    let quoted_marks = literals.iter().filter(|value| is_needless(value)).count();
    let is_declared = |part: &Element| {
        lowering
            .terminals
            .get(&name_value(part.text()))
            .is_some_and(|it| lowering.declared.contains(it))
    };
    let bare = parts()
        .filter(|part| {
            part.kind == Punctuation
                && !matches!(part.text(), "$" | "..." | "…" | "..")
                && !is_declared(part)
        })
        .collect_vec();
    let bare_marks = bare.iter().map(|part| part.text()).unique().count();
    let places = bare.iter().map(|part| part.range).collect_vec();
    let text = lowering.model.parse.text();
    let first = bare.first()?.text();
    let keep = quote_each(text, rules, &places);

    let is_comma = |part: &Element| part.kind == Punctuation && part.text() == ",";
    let mut neighbours = rules
        .iter()
        .flat_map(|rule| rule.all(Alternative))
        .flat_map(|it| it.parts().tuple_windows());
    if bare.iter().all(is_comma)
        && neighbours.all(|(left, right)| is_comma(&left) != is_comma(&right))
    {
        if literals.len() <= 1 {
            return None;
        }
        let severity =
            if places.len() >= MANY_COMMAS { Severity::Warning } else { Severity::Information };
        let message = "other terminals are quoted, but this `,` is read as one too; if commas only part the symbols, as in ISO EBNF, remove them";
        let removal = each(&places, |place| {
            Edit::replace(place, if text[place.end().into()..].starts_with(' ') { "" } else { " " })
        });
        let diagnostic = doubt(severity, &places, message)?;
        return Some(
            diagnostic
                .with_fix("Remove the commas", removal)
                .with_fix("Keep them as terminals: quote them", keep),
        );
    }
    let severity = if quoted_marks >= QUOTED_MARKS_A_BARE * bare_marks {
        Severity::Warning
    } else if literals.len() >= LITERALS_A_BARE * bare_marks {
        Severity::Information
    } else {
        return None;
    };
    let message = format!("other terminals are quoted, but this bare `{first}` is read as one too");
    let removal = each(&places, |place| Edit::delete_tidily(text, place));
    Some(
        doubt(severity, &places, message)?
            .with_fix("Keep it as a terminal: quote it", keep)
            .with_fix("Remove it", removal),
    )
}

/// Collects the bare punctuation of EBNF that would be pointless as notation.
struct Terminals<'a> {
    text: &'a str,
    /// The file repeats with `*`, so it has no use for braces.
    has_postfix: bool,
    /// Brackets that are terminals have quotes or names already, so the bare ones are notation.
    quotes_notation: bool,
    found: Vec<TextRange>,
}

impl Terminals<'_> {
    /// `a + b` and `a+b`, but not `a+ b` or `[0-9]+.`.
    fn is_infix(&self, repeat: Element, next: Option<&Element>) -> bool {
        let Some(((operand, operator), next)) = repeat.parts().collect_tuple().zip(next) else {
            return false;
        };
        let is_spaced = operand.range.end() < operator.range.start();
        !self.quotes_notation
            && operand.kind == Name
            && next.kind != Punctuation
            && matches!(operator.text(), "*" | "+")
            && is_spaced == (operator.range.end() < next.range.start())
    }

    /// The parser limits how deep this goes.
    fn alternative(&mut self, alternative: Element, is_alone_in_loop: bool) {
        let parts = alternative.parts().filter(|part| part.kind != Modifier).collect_vec();
        for (index, &part) in parts.iter().enumerate() {
            match part.kind {
                Repeat if self.is_infix(part, parts.get(index + 1)) => {
                    part.parts().take(1).for_each(|operand| self.part(operand, false));
                    self.found.extend(part.first(Operator).map(|operator| operator.range));
                }
                _ => self.part(part, is_alone_in_loop && parts.len() == 1),
            }
        }
    }

    fn part(&mut self, part: Element, is_alone_in_loop: bool) {
        match part.kind {
            Punctuation if part.text() != "$" => self.found.push(part.range),
            Repeat => match part.parts().next() {
                Some(group) if group.kind == Group => {
                    group.all(Alternative).for_each(|it| self.alternative(it, true))
                }
                operand => operand.into_iter().for_each(|it| self.part(it, false)),
            },
            Group => {
                let only = part.all(Alternative).exactly_one().ok();
                let holds_construct =
                    only.is_some_and(|it| it.parts().map(|inner| inner.kind).eq([Repeat]));
                let is_pointless = match part.first(Open).map(Element::text) {
                    _ if self.quotes_notation => false,
                    Some("(") => only.is_some() && !holds_construct,
                    Some("[") => only.is_some_and(|it| it.range.is_empty()) || is_alone_in_loop,
                    _ => only.is_some_and(|it| {
                        it.range.is_empty()
                            || self.has_postfix
                                && self.text[it.range].starts_with(|c| is_word_char(c) || c == '<')
                    }),
                };
                if is_pointless {
                    self.found.extend(part.first(Open).map(|open| open.range));
                }
                part.all(Alternative).for_each(|it| self.alternative(it, false));
                if is_pointless {
                    self.found.extend(part.first(Close).map(|close| close.range));
                }
            }
            _ => {}
        }
    }
}

/// Settles an `ebnf` reading in which some bare marks are terminals, as in `E -> T { + T }`.
pub(super) fn settling_fix(lowering: &Lowering, rules: &[Element]) -> Option<Fix> {
    let parse = lowering.model.parse;
    let tokens = rules.iter().flat_map(|rule| rule.tokens());
    let has_postfix = tokens.tuple_windows().any(|(operand, operator)| {
        operator.kind == Operator && (operand.kind == Name || operand.text() == ")")
    });
    let is_bracket = |token: Element| match token.kind {
        Literal => matches!(&*literal_value(token.text()), "(" | ")"),
        kind => kind == Name && token.text().to_uppercase().ends_with("LPAREN"),
    };
    let quotes_notation = rules.iter().flat_map(|rule| rule.tokens()).any(is_bracket);
    let mut terminals =
        Terminals { text: parse.text(), has_postfix, quotes_notation, found: Vec::new() };
    rules
        .iter()
        .flat_map(|rule| rule.all(Alternative))
        .for_each(|it| terminals.alternative(it, false));
    let marks = terminals.found.iter().map(|&place| &parse.text()[place]).unique().collect_vec();
    let shown = marks
        .iter()
        .take(MOST_SHOWN_MARKS)
        .map(|mark| format!("`{mark}`"))
        .chain((marks.len() > MOST_SHOWN_MARKS).then(|| "…".to_owned()));
    let title = format!("Quote the terminals {}", shown.format(" "));
    let mut edits = quote_each(parse.text(), rules, &terminals.found);
    if edits.is_empty() {
        return None;
    }
    let is_settled = parse.text().len() <= LARGEST_REREAD && {
        let after = Parsed::new(&apply_edits(parse.text(), &edits));
        after.doubt.is_none() && after.dialect.reading == Reading::Ebnf
    };
    if !is_settled {
        edits.splice(0..0, edits::set_directive(parse, "%notation", Reading::Ebnf.key()));
    }
    Some(Fix { title, edits })
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn quoting_settles_a_mixed_reading() {
        check_fix(
            "E -> T { + T }\nT -> F { * F }\nF -> ( E ) | id\n",
            "Quote the terminals `+` `*` `(` `)`",
            "E -> T { \"+\" T }\nT -> F { \"*\" F }\nF -> \"(\" E \")\" | id\n",
        );
        check_fix(
            "e -> t ((+ | -) t)*\nt -> id ( [ e ] )* | (e) | { e ; } | t * t\n",
            "Quote the terminals",
            "e -> t ((\"+\" | \"-\") t)*\nt -> id ( \"[\" e \"]\" )* | \"(\" e \")\" | \"{\" e \";\" \"}\" | t \"*\" t\n",
        );
    }

    #[test]
    fn groups_and_operators_that_are_meant_stay() {
        check_fix(
            "E -> T { ( + | - ) T }\nT -> [0-9]+.[0-9]+\n",
            "Quote the terminals",
            "E -> T { ( \"+\" | \"-\" ) T }\nT -> [0-9]+\".\"[0-9]+\n",
        );
        check_fix(
            "s -> ('(' s * ')') | (x : s)? y\n",
            "Quote the terminals `:`",
            "s -> ('(' s * ')') | (x ':' s)? y\n",
        );
    }

    #[test]
    fn bare_punctuation_among_quoted_terminals() {
        check_fix(
            "S -> 'p', T, 'q'\nT -> 'r',T | ε\n",
            "Remove the commas",
            "S -> 'p' T 'q'\nT -> 'r' T | ε\n",
        );
        check_only(
            "notation",
            "
s -> id '=' e ;
              ^ notation: other terminals are quoted
e -> e '+' t | t
t -> t '*' id | id
",
        );
        check_only("notation", "s -> 'if' ( e ) s | id = e ;\ne -> e '|' id | id\n");
    }
}
