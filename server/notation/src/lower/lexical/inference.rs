//! Infers which rules are lexical, where that is plain: they are regular, they spell words out of
//! characters, and the case of their names sets them apart. In any doubt, there are none.

use grammar_model::ebnf::Repetition;
use grammar_model::lexical::Regular;
use itertools::Itertools;

use super::definitions::Definition;
use super::traits::{self, Traits};
use crate::share::{Share, share};

/// Each round moves some rules back to the grammar. Real specifications need two or three.
const MOST_ROUNDS: usize = 16;
/// The share of the names in a case that must be those of lexical rules, for the case to mean it.
const CONVENTION: Share = share(3, 4);

/// The ways to name a token, likeliest first: `NUMBER`, Go's `int_lit`, and ANTLR's `Number`.
const CONVENTIONS: [fn(&str) -> bool; 3] = [
    |name| name.contains(char::is_uppercase) && !name.contains(char::is_lowercase),
    |name| name.starts_with(char::is_lowercase),
    |name| name.starts_with(char::is_uppercase),
];

/// Whether some way to name a token would part these names.
pub(super) fn has_two_cases<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
    CONVENTIONS.iter().any(|fits| !names.clone().map(fits).all_equal())
}

pub(super) struct Evidence<'a> {
    pub definitions: &'a [Definition],
    pub traits: &'a [Traits],
    /// Each definition comes after those that it uses.
    pub order: &'a [usize],
    /// The rules that `%start` names, or else the first, unless other rules are made of it.
    pub starts: &'a [usize],
    /// The literals in directives, which are tokens of their own.
    pub declared: Vec<&'a str>,
}

impl Evidence<'_> {
    /// For each definition, whether it is lexical.
    pub fn infer(&self) -> Option<Vec<bool>> {
        CONVENTIONS.into_iter().find_map(|fits| self.by_convention(fits))
    }

    fn by_convention(&self, fits: fn(&str) -> bool) -> Option<Vec<bool>> {
        let is_named_so = self.definitions.iter().map(|it| fits(&it.name)).collect_vec();
        let mut is_lexical = vec![false; self.definitions.len()];
        // Take every rule that is named so and could be lexical, from the parts up.
        for &rule in self.order {
            is_lexical[rule] = is_named_so[rule]
                && self.may_be_lexical(rule)
                && self.definitions[rule].uses.iter().all(|&used| is_lexical[used]);
        }
        let count = |flags: &[bool]| flags.iter().filter(|&&flag| flag).count();
        if !share(count(&is_lexical), count(&is_named_so)).is_at_least(CONVENTION)
            || self.starts.iter().any(|&start| is_named_so[start])
        {
            return None;
        }
        // A rule that cannot be a token goes back to the grammar, which makes tokens of its parts.
        for _ in 0..MOST_ROUNDS {
            let tokens = self.tokens(&is_lexical);
            let unfit = self.unfit_tokens(&tokens, &is_lexical);
            if unfit.is_empty() {
                let is_plain = tokens.iter().any(|&token| self.spells_a_word(token))
                    && !self.syntax(&is_lexical).any(|it| self.works_on_characters(&it.body));
                return is_plain.then_some(is_lexical);
            }
            unfit.into_iter().for_each(|token| is_lexical[token] = false);
        }
        None
    }

    fn may_be_lexical(&self, rule: usize) -> bool {
        let definition = &self.definitions[rule];
        let traits = &self.traits[rule];
        // A slip in a name must not change how the whole file is read.
        let has_known_characters = definition.body.nodes().any(|node| match node {
            Regular::Set { .. } => true,
            Regular::Rule(used) => self.traits[*used].has_class,
            _ => false,
        });
        let is_over_characters =
            has_known_characters || definition.gaps.iter().all(|gap| gap.is_prose);
        let is_regular = !traits.is_recursive || super::is_named_for_skipping(&definition.name);
        is_regular && is_over_characters && !traits.is_phrase
    }

    fn syntax(&self, is_lexical: &[bool]) -> impl Iterator<Item = &Definition> {
        let flagged = self.definitions.iter().zip(is_lexical);
        flagged.filter(|(_, is_lexical)| !**is_lexical).map(|(definition, _)| definition)
    }

    /// The lexical rules that the others use, in ascending order.
    fn tokens(&self, is_lexical: &[bool]) -> Vec<usize> {
        let used = self.syntax(is_lexical).flat_map(|definition| &definition.uses).copied();
        used.filter(|&rule| is_lexical[rule]).sorted_unstable().dedup().collect()
    }

    /// Rules that no scanner could give as one token: those that can be empty, and those that can
    /// be just another token, as Go's `binary_op` and `unary_op` can both be `-`.
    fn unfit_tokens(&self, tokens: &[usize], is_lexical: &[bool]) -> Vec<usize> {
        let nodes = self.syntax(is_lexical).flat_map(|definition| definition.body.nodes());
        let literals = nodes.filter_map(|node| match node {
            Regular::Text(text) => Some(text.as_str()),
            _ => None,
        });
        let words = |token: usize| self.traits[token].words.iter().flatten().map(String::as_str);
        let listed = tokens.iter().flat_map(|&token| words(token).unique());
        let owners = literals.chain(self.declared.iter().copied()).chain(listed).counts();
        // For each rule, whether all of its text can be that of a token.
        let mut can_be_token = vec![false; self.definitions.len()];
        for &rule in self.order.iter().filter(|&&rule| is_lexical[rule]) {
            let is_wanted = |used: usize| can_be_token[used] || tokens.binary_search(&used).is_ok();
            can_be_token[rule] = self.can_be_only(&self.definitions[rule].body, &is_wanted);
        }
        let is_unfit = |&token: &usize| {
            self.traits[token].is_nullable
                || words(token).any(|word| owners[word] > 1)
                || can_be_token[token]
        };
        tokens.iter().copied().filter(is_unfit).collect()
    }

    /// Whether one of the wanted rules can make up all of the expression's text.
    fn can_be_only(&self, regular: &Regular, is_wanted: &dyn Fn(usize) -> bool) -> bool {
        let any_of = |parts: &[Regular]| parts.iter().any(|it| self.can_be_only(it, is_wanted));
        match regular {
            Regular::Rule(rule) => is_wanted(*rule),
            Regular::Sequence(parts) => {
                let needed = parts.iter().filter(|it| !traits::of(it, self.traits).is_nullable);
                match needed.at_most_one() {
                    Ok(Some(only)) => self.can_be_only(only, is_wanted),
                    Ok(None) => any_of(parts),
                    Err(_) => false,
                }
            }
            Regular::Choice(_) | Regular::Repeat(..) => any_of(regular.children()),
            _ => false,
        }
    }

    /// A single letter names a nonterminal in any textbook.
    fn spells_a_word(&self, token: usize) -> bool {
        let definition = &self.definitions[token];
        let traits = &self.traits[token];
        let letters = definition.name.chars().filter(|c| c.is_alphabetic()).count();
        let is_only_described = definition.body == Regular::Unknown && !definition.is_broken;
        letters > 1 && traits.has_class && !traits.is_one_character && !is_only_described
    }

    /// Whether a rule of the grammar spells words or white space itself, as if it had no scanner.
    fn works_on_characters(&self, body: &Regular) -> bool {
        body.nodes().any(|node| match node {
            Regular::Set { pattern, .. } if pattern.starts_with('[') => {
                pattern.starts_with("[^")
                    || pattern.contains(|c: char| c.is_alphanumeric() || c == ' ')
            }
            Regular::Repeat(operand, Repetition::AnyNumber | Repetition::OneOrMore) => {
                let repeated = traits::of(operand, self.traits);
                repeated.is_one_character && repeated.has_class
            }
            Regular::Text(text) => text == " ",
            Regular::Rule(rule) => self.traits[*rule].is_only_white && self.traits[*rule].has_space,
            _ => false,
        })
    }
}
