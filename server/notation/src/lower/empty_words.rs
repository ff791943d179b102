//! `notation` for a word or sign of the author's own for the empty string. It shows in where it
//! stands: only ever alone, as the way out of rules that otherwise go on.

use grammar_model::{Diagnostic, Edit, Severity, wording};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, is_word_char, literal_value, name_value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::doubt::{doubt, each};
use super::names::Lowering;
use super::undefined::is_token_name;
use crate::parse::Reading;
use crate::transcript::quoted;
use grammar_seam::nearest;

/// One rule that ends with these is evidence enough.
const KNOWN: [&str; 29] = [
    "$",
    "~",
    "Ø",
    "ø",
    "nothing",
    "rien",
    "vide",
    "nada",
    "vacio",
    "vacío",
    "vacia",
    "vacía",
    "vazio",
    "vazia",
    "nulo",
    "vuoto",
    "leer",
    "nichts",
    "leeg",
    "puste",
    "kosong",
    "boş",
    "rỗng",
    "пусто",
    "эпсилон",
    "空",
    "空串",
    "空字",
    "エプシロン",
];
/// A slip away from one of these is as good.
const USUAL: [&str; 3] = ["epsilon", "lambda", "empty"];
/// No terminal is by chance the only way out of this many lists.
const MANY_LISTS: usize = 3;
/// In bytes. A shorter word is near one of the usual ones by chance.
const SHORTEST_MISSPELT: usize = 5;
/// In bytes. A shorter name at the end of a list is more likely a token, such as `end`.
const SHORTEST_WORD: usize = 4;

/// The alternatives of one nonterminal, as rows of parts.
struct Choices<'a> {
    head: &'a str,
    rows: Vec<Vec<Element<'a>>>,
}

impl Choices<'_> {
    fn is_head(&self, part: Option<&Element>) -> bool {
        part.is_some_and(|part| {
            part.kind == Name && name_value(part.text()) == name_value(self.head)
        })
    }

    /// `rest -> , item rest`, but not `sum -> sum + sum`.
    fn is_list(&self) -> bool {
        self.rows
            .iter()
            .any(|row| row.len() > 1 && self.is_head(row.first()) != self.is_head(row.last()))
    }

    /// Whether it is the one terminal that stands alone in the rule, beside something longer.
    fn has_one_way_out(&self, lowering: &Lowering) -> bool {
        let lone =
            self.rows.iter().filter(|row| matches!(row[..], [only] if is_terminal(lowering, only)));
        lone.count() == 1 && self.rows.len() > 1
    }
}

fn is_terminal(lowering: &Lowering, part: Element) -> bool {
    matches!(part.kind, Name | Literal | Punctuation)
        && !(part.kind == Name && lowering.heads.contains_key(&name_value(part.text())))
}

fn is_known(word: &str) -> bool {
    let word = name_value(word).to_lowercase();
    KNOWN.iter().any(|known| known.to_lowercase() == word)
        || word.len() >= SHORTEST_MISSPELT
            && nearest(&word, USUAL.into_iter())
                .is_some_and(|usual| usual[..1] == word[..word.floor_char_boundary(1)])
}

pub(super) fn find(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    // Each terminal that is a whole alternative, with the head and the place of each such use.
    let mut lone = FxHashMap::<_, Vec<(&str, TextRange)>>::default();
    for (rule, alternative) in
        rules.iter().flat_map(|rule| rule.all(Alternative).map(move |it| (rule, it)))
    {
        if let Ok(only) = alternative.parts().filter(|part| part.kind != Action).exactly_one()
            && is_terminal(lowering, only)
        {
            lone.entry(only.text())
                .or_default()
                .extend(rule.first(Name).map(|head| (head.text(), only.range)));
        }
    }
    lone.retain(|word, places| !places.is_empty() && !is_token_name(word));
    if lone.is_empty() {
        return None;
    }
    let text = lowering.model.parse.text();
    // Keep those that stand nowhere else.
    let written = lowering.model.map.occurrences.iter().map(|it| &text[it.range]);
    let uses = written.filter(|word| lone.contains_key(word)).counts();
    lone.retain(|word, places| uses.get(word).is_none_or(|&count| count <= places.len()));
    // Their rules must have no other way out.
    let mut choices = FxHashMap::default();
    for (head, _) in lone.values().flatten() {
        choices.insert(*head, Choices { head, rows: Vec::new() });
    }
    for rule in rules {
        if let Some(own) = rule.first(Name).and_then(|head| choices.get_mut(head.text())) {
            own.rows.extend(
                rule.all(Alternative)
                    .map(|it| it.parts().filter(|part| part.kind != Action).collect()),
            );
        }
    }
    choices.retain(|_, own| own.has_one_way_out(lowering));

    let suspects = lone.iter().filter_map(|(&word, places)| {
        let holders: Vec<_> =
            places.iter().map(|(head, _)| choices.get(head)).collect::<Option<_>>()?;
        Some((
            severity(word, &holders)?,
            word,
            places.iter().map(|&(_, place)| place).collect_vec(),
        ))
    });
    let (severity, word, places) = suspects.min_by_key(|(severity, _, places)| {
        (*severity, std::cmp::Reverse(places.len()), places[0].start())
    })?;
    let shown = wording::quoted(word);
    let message = format!(
        "{shown} only ever stands alone, and is read as a terminal; if it means the empty string, write `ε`"
    );
    let replaced = |by: &str| each(&places, |place| Edit::replace(place, by));
    let diagnostic = doubt(severity, &places, message)?
        .with_fix(format!("Read {shown} as empty: write `ε`"), replaced("ε"));
    let declaration = crate::edits::add_directive(lowering.model.parse, &format!("%token {word}"));
    Some(if word.starts_with(is_word_char) || word.starts_with(['<', '"', '\'']) {
        diagnostic.with_fix(format!("Keep {shown} as a terminal: declare it"), vec![declaration])
    } else {
        diagnostic
            .with_fix(format!("Keep {shown} as a terminal: quote it"), replaced(&quoted(word)))
    })
}

fn severity(word: &str, holders: &[&Choices]) -> Option<Severity> {
    let lists = holders.iter().filter(|it| it.is_list()).count();
    let is_quoted = word.starts_with(['"', '\'']);
    let value = if is_quoted { literal_value(word) } else { name_value(word) };
    let is_sign = !value.contains(is_word_char);
    let is_small_letter = value.chars().count() == 1
        && !value.starts_with(char::is_uppercase)
        && value.is_ascii()
        && !is_sign;
    let is_primed = |it: &&Choices| name_value(it.head).ends_with('\'');
    if is_quoted {
        let is_empty_word =
            matches!(&*value, "E" | "e" | "ε" | "eps") || is_known(&value) && !is_sign;
        return (is_empty_word && lists >= MANY_LISTS).then_some(Severity::Warning);
    }
    let is_likely = is_known(word) && (!is_sign || lists > 0 || holders.len() > 1)
        || !is_small_letter && lists >= MANY_LISTS
        || is_sign && lists > 0 && holders.len() >= MANY_LISTS
        || !is_small_letter && lists > 1 && (is_sign || holders.iter().all(is_primed));
    let is_plain_list = |it: &&Choices| {
        it.rows.len() == 2 && it.rows.iter().any(|row| row.len() == 2 && it.is_head(row.last()))
    };
    let is_possible = is_known(word)
        || holders.iter().all(is_plain_list)
            && (!value.is_ascii()
                || is_sign
                || value.len() >= SHORTEST_WORD && value.contains(char::is_lowercase));
    if is_likely { Some(Severity::Warning) } else { is_possible.then_some(Severity::Information) }
}

/// `e (nothing)` and `ε (the empty string)`: a word for empty, and a remark that says so.
pub(super) fn remarked(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    let text = lowering.model.parse.text();
    let says_empty = |alternative: &Element| {
        let Some((mark, remark)) =
            text[alternative.range].strip_suffix(')').and_then(|it| it.split_once('('))
        else {
            return false;
        };
        let words = || remark.split_whitespace();
        let has_mark = match mark.trim_end() {
            // In EBNF that is a group, in which the word already means empty.
            "" => lowering.dialect.reading != Reading::Ebnf,
            short => {
                matches!(short, "e" | "ε" | "ϵ" | "λ" | "eps" | "epsilon" | "^" | "#" | "@" | "$")
                    && short != mark
            }
        };
        has_mark
            && words().all(|word| {
                word.chars().all(char::is_alphabetic) && !lowering.heads.contains_key(word)
            })
            && words().any(is_known)
    };
    let places = rules
        .iter()
        .flat_map(|rule| rule.all(Alternative))
        .filter(says_empty)
        .map(|it| it.range)
        .collect_vec();
    let message =
        "this is read as terminals, the remark in parentheses too; the empty string is written `ε`";
    let diagnostic = doubt(Severity::Warning, &places, message)?;
    Some(
        diagnostic.with_fix(
            "Read it as empty: write `ε`",
            each(&places, |place| Edit::replace(place, "ε")),
        ),
    )
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn a_lone_word_or_sign_that_ends_lists_may_mean_empty() {
        check_fix("S -> p L\nL -> x L\nL -> $\n", "Read `$`", "S -> p L\nL -> x L\nL -> ε\n");
        check_fix("s -> mot s | rien\n", "Read `rien`", "s -> mot s | ε\n");
        check_fix("s -> a s | epslion\n", "Read `epslion`", "s -> a s | ε\n");
        check_fix("s -> a s | rien\n", "Keep `rien`", "%token rien\ns -> a s | rien\n");
        check_only(
            "notation",
            "
E -> T E'
E' -> + T E' | zip
               ^^^ notation: only ever stands alone
T -> id T'
T' -> * id T' | zip
",
        );
    }

    #[test]
    fn an_ordinary_last_alternative_is_left_alone() {
        for text in [
            "A -> a B | b\nB -> a B | b\nC -> c C | b\nD -> d D | b\n",
            "E -> E + T | id\nT -> T * F | id\nF -> F ! | id\n",
            "anchor -> ^ | $ | ( anchor )\n",
            "s -> a s | rien | b t\nt -> ε\n",
            "%token rien\ns -> a s | rien\n",
        ] {
            check_only("notation", text);
        }
    }

    #[test]
    fn a_remark_that_says_empty() {
        check_fix("S -> a S | ε (the empty string)\n", "Read it as empty", "S -> a S | ε\n");
        check_only("notation", "S -> a S | f ( empty ) | ( x )\n");
    }
}
