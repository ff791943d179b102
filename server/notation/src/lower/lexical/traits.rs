//! What can be told about the texts of each rule without building its automaton.

use grammar_analysis::graph::{Graph, components};
use grammar_model::ebnf::Repetition;
use grammar_model::lexical::Regular;
use itertools::iproduct;

use super::definitions::Definition;

/// A rule with more texts than this, or longer ones, is no list of operators or keywords.
const MOST_WORDS: usize = 128;
const LONGEST_WORD: usize = 32;
/// A choice of this many single letters stands for a class. Toy grammars choose among fewer.
const FEWEST_LETTERS: usize = 8;
/// These stand between the tokens of a phrase, and hardly ever after a word inside a token.
const OPERATORS: [&str; 8] = ["+", "*", "=", ",", ";", "(", ":=", "=="];

#[derive(Debug, Clone, Default)]
pub(super) struct Traits {
    /// It is on a cycle of rules.
    pub is_recursive: bool,
    /// It holds recursion, a syntax error or text that is not known.
    pub is_unknown: bool,
    pub is_nullable: bool,
    pub has_loop: bool,
    /// It holds a class, a description, or a choice that stands for a class.
    pub has_class: bool,
    pub is_one_character: bool,
    /// All its text is white space, and some of that is a plain space.
    pub is_only_white: bool,
    pub has_space: bool,
    /// It reads as several tokens: a keyword and then a rule, or a word and then an operator.
    pub is_phrase: bool,
    /// All its texts, if they are few.
    pub words: Option<Vec<String>>,
    starts_with_operator: bool,
    ends_with_word: bool,
}

/// Also returns the definitions in an order in which each comes after those that it uses.
pub(super) fn of_all(definitions: &[Definition]) -> (Vec<Traits>, Vec<usize>) {
    let mut graph = Graph::default();
    for definition in definitions {
        graph.push(definition.uses.iter().map(|&used| used as u32));
    }
    let unknown = Traits { is_unknown: true, ..Traits::default() };
    let mut traits = vec![unknown; definitions.len()];
    let components = components(&graph);
    for members in components.iter() {
        for rule in members.iter().map(|&member| member as usize) {
            let Definition { body, is_broken, .. } = &definitions[rule];
            let is_recursive = members.len() > 1 || body.rules().any(|used| used == rule);
            let own = of(body, &traits);
            let is_unknown = own.is_unknown || is_recursive || *is_broken;
            traits[rule] = Traits { is_recursive, is_unknown, ..own };
        }
    }
    (traits, components.cells().iter().map(|&rule| rule as usize).collect())
}

/// `rules` are the traits of the rules that it names.
pub(super) fn of(regular: &Regular, rules: &[Traits]) -> Traits {
    let parts: Vec<_> = regular.children().iter().map(|part| of(part, rules)).collect();
    let any = |holds: fn(&Traits) -> bool| parts.iter().any(holds);
    let all = |holds: fn(&Traits) -> bool| parts.iter().all(holds);
    let inherited = Traits {
        is_unknown: any(|it| it.is_unknown),
        has_loop: any(|it| it.has_loop),
        has_class: any(|it| it.has_class),
        is_only_white: all(|it| it.is_only_white),
        has_space: any(|it| it.has_space),
        is_phrase: any(|it| it.is_phrase),
        starts_with_operator: any(|it| it.starts_with_operator),
        ends_with_word: any(|it| it.ends_with_word),
        ..Traits::default()
    };
    match regular {
        Regular::Text(text) => Traits {
            is_one_character: text.chars().count() == 1,
            is_only_white: text.trim().is_empty(),
            has_space: text.contains(' '),
            words: Some(vec![text.clone()]),
            starts_with_operator: OPERATORS.contains(&text.as_str()),
            ..inherited
        },
        Regular::Set { pattern, .. } => Traits {
            has_class: true,
            is_one_character: true,
            is_only_white: is_white_class(pattern),
            has_space: pattern.contains(' ') || pattern.contains("\\s"),
            ..inherited
        },
        Regular::Unknown => {
            Traits { is_unknown: true, has_class: true, is_only_white: false, ..inherited }
        }
        Regular::Rule(rule) => {
            let named = &rules[*rule];
            Traits { ends_with_word: named.has_loop, is_recursive: false, ..named.clone() }
        }
        Regular::Choice(choices) => Traits {
            is_nullable: any(|it| it.is_nullable),
            has_class: inherited.has_class || stands_for_class(choices),
            is_one_character: all(|it| it.is_one_character),
            words: parts
                .iter()
                .try_fold(Vec::new(), |words, part| few([words, part.words.clone()?].concat())),
            ..inherited
        },
        Regular::Sequence(written) => Traits {
            is_nullable: all(|it| it.is_nullable),
            is_phrase: inherited.is_phrase
                || parts.windows(2).any(|it| it[0].ends_with_word && it[1].starts_with_operator)
                || written.windows(2).any(|pair| is_keyword_and_rule(pair, rules)),
            words: parts.iter().try_fold(vec![String::new()], |starts, part| {
                let pairs = iproduct!(&starts, part.words.as_ref()?).take(MOST_WORDS + 1);
                few(pairs.map(|(start, end)| format!("{start}{end}")).collect())
            }),
            starts_with_operator: parts.first().is_some_and(|it| it.starts_with_operator),
            ends_with_word: parts.last().is_some_and(|it| it.ends_with_word),
            ..inherited
        },
        Regular::Repeat(_, Repetition::Optional) => Traits {
            is_nullable: true,
            words: parts[0].words.clone().map(|words| [words, vec![String::new()]].concat()),
            ..inherited
        },
        Regular::Repeat(_, repetition) => Traits {
            is_nullable: parts[0].is_nullable || *repetition == Repetition::AnyNumber,
            has_loop: true,
            ..inherited
        },
        Regular::Times(_, count) => {
            Traits { is_nullable: parts[0].is_nullable || *count == 0, ..inherited }
        }
        Regular::Except(_) => Traits {
            is_unknown: inherited.is_unknown,
            is_nullable: parts[0].is_nullable && !parts[1].is_nullable,
            words: None,
            ..parts[0].clone()
        },
    }
}

fn few(words: Vec<String>) -> Option<Vec<String>> {
    let are_few = words.len() <= MOST_WORDS && words.iter().all(|it| it.len() <= LONGEST_WORD);
    are_few.then_some(words)
}

fn is_white_class(pattern: &str) -> bool {
    let members = ["\\n", "\\r", "\\t", "\\s", "\\x{B}", "\\x{C}", " ", "[", "]"];
    members.iter().fold(pattern.to_owned(), |rest, member| rest.replace(member, "")).is_empty()
}

/// `"0" | "1"`, or a good part of an alphabet.
fn stands_for_class(choices: &[Regular]) -> bool {
    let characters = choices.iter().filter_map(|choice| match choice {
        Regular::Text(text) => text.parse::<char>().ok(),
        _ => None,
    });
    characters.clone().filter(char::is_ascii_digit).count() > 1
        || characters.filter(|c| c.is_alphabetic()).count() >= FEWEST_LETTERS
}

/// As in `"print" name`.
fn is_keyword_and_rule(pair: &[Regular], rules: &[Traits]) -> bool {
    let is_keyword = |text: &str| text.len() > 1 && text.chars().all(char::is_alphabetic);
    match pair {
        [Regular::Text(text), Regular::Rule(rule)] => is_keyword(text) && rules[*rule].has_loop,
        [Regular::Text(text), Regular::Unknown] => is_keyword(text),
        [Regular::Text(first), Regular::Text(second)] => is_keyword(first) && is_keyword(second),
        _ => false,
    }
}
