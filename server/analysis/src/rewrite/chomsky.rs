//! Chomsky normal form: each alternative is one token or two rules, and only the start symbol may be
//! empty. The steps come in the order of Hopcroft and Ullman (1979), so that a textbook grammar gets
//! the textbook's answer, and one that is in the form already stays as it is.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{
    Alternative, Draft, Naming, Part, Word, expand_ebnf, remove_epsilon, remove_unit_rules,
    remove_useless,
};
use crate::{Analysis, Cancel, Grammar, GrammarBuilder, Nonterminal, Outcome, Terminal};

/// The grammar in normal form, without its actions. An empty language is left with no rule.
pub fn chomsky_draft<'a>(analysis: &'a Analysis, cancel: &'a Cancel) -> Outcome<Draft<'a>> {
    let mut draft = Draft::new(analysis, cancel, |it| Draft::plain_parts(analysis.grammar(), it));
    remove_useless(&mut draft)?;
    if !draft.heads().is_empty() {
        normalize(&mut draft)?;
    }
    Ok(draft)
}

/// The draft as a grammar with the same symbol numbers. New rules follow the one that they come from.
pub fn chomsky_grammar(draft: &Draft, name: impl Fn(Nonterminal) -> SmolStr) -> Grammar {
    let old = draft.analysis.grammar();
    let mut builder = GrammarBuilder::default();
    for token in (1..old.terminal_bound()).map(Terminal::new) {
        builder.terminal(old.name(token));
        builder.set_label(token.into(), old.label(token).into());
    }
    for head in (1..draft.rules.len()).map(Nonterminal::new) {
        builder.nonterminal(name(head));
    }
    for head in draft.heads().into_iter().sorted_by_key(|&head| draft.rule(head).parent) {
        for alternative in draft.alternatives(head) {
            builder.production(head, &alternative.plain_body());
        }
    }
    builder.finish(old.start())
}

fn normalize(draft: &mut Draft) -> Outcome<()> {
    expand_ebnf(draft, None);
    remove_epsilon(draft)?;
    remove_unit_rules(draft)?;
    draft.drop_orphans();
    let mut shared = SharedRules::default();
    change_alternatives(draft, |draft, head, parts| {
        while parts.len() > 2 {
            let pair = parts.split_off(parts.len() - 2);
            parts.push(shared.rule_for(draft, head, Naming::Numbered, pair)?);
        }
        Ok(())
    })?;
    // The rules for tokens stand together at the end, as in textbooks.
    let parents = draft.heads().into_iter().map(|head| draft.rule(head).parent);
    let last = parents.filter(|&it| !draft.analysis.grammar().is_helper(it)).max();
    change_alternatives(draft, |draft, head, parts| {
        if parts.len() != 2 {
            return Ok(());
        }
        let parent = last.unwrap_or(head);
        for part in parts {
            if let Word::Token(token) = part.word {
                *part = shared.rule_for(draft, parent, Naming::ForToken(token), vec![*part])?;
            }
        }
        Ok(())
    })
}

fn change_alternatives(
    draft: &mut Draft,
    mut change: impl FnMut(&mut Draft, Nonterminal, &mut Vec<Part>) -> Outcome<()>,
) -> Outcome<()> {
    for head in draft.heads() {
        let mut alternatives = draft.alternatives(head).to_vec();
        alternatives.iter_mut().try_for_each(|it| change(draft, head, &mut it.parts))?;
        draft.set(head, alternatives)?;
    }
    Ok(())
}

/// The new rules by their one alternative, so that equal tokens and equal tails share one.
#[derive(Default)]
struct SharedRules {
    by_body: FxHashMap<Vec<Word>, Nonterminal>,
}

impl SharedRules {
    fn rule_for(
        &mut self,
        draft: &mut Draft,
        user: Nonterminal,
        naming: Naming,
        parts: Vec<Part>,
    ) -> Outcome<Part> {
        let body = Alternative::of(parts);
        if let Some(&known) = self.by_body.get(&body.words()) {
            return Ok(known.into());
        }
        let rule = draft.add(user, naming, false);
        self.by_body.insert(body.words(), rule);
        draft.set(rule, vec![body])?;
        Ok(rule.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Symbol;
    use crate::testing::{grammar, language, random_grammars};

    /// The normal form, and whether anything changed.
    fn normal_form(analysis: &Analysis) -> (Grammar, bool) {
        let cancel = Cancel::default();
        let draft = chomsky_draft(analysis, &cancel).unwrap();
        (chomsky_grammar(&draft, |it| it.index().to_string().into()), !draft.touched().is_empty())
    }

    #[test]
    fn random_grammars_keep_their_language_and_reach_the_form() {
        for analysis in random_grammars(31, 300).map(Analysis::new) {
            let before = analysis.grammar();
            let (after, _) = normal_form(&analysis);
            assert_eq!(language(before, 3), language(&after, 3), "{before:?}");
            let is_start_used =
                after.productions().any(|it| after.body(it).contains(&after.start().into()));
            for production in after.productions() {
                assert!(match after.body(production) {
                    [] => after.head(production) == after.start() && !is_start_used,
                    [Symbol::Terminal(_)] | [Symbol::Nonterminal(_), Symbol::Nonterminal(_)] =>
                        true,
                    _ => false,
                });
            }
        }
    }

    #[test]
    fn a_grammar_in_the_form_stays() {
        let text = "S -> A B | B C | S S\nA -> B A | a\nB -> C C | b\nC -> A B | a";
        assert!(!normal_form(&Analysis::new(grammar(text))).1);
    }
}
