//! Writes a draft's alternatives as text. What did not change is copied as it was written.
//!
//! In a draft, an EBNF construct is a rule of its own, and is written back where it is used:
//!
//! ```text
//! written      in a draft
//! (a | b)      H        H -> a | b
//! a?           H        H -> a | ε
//! a*           H        H -> a H | ε
//! a+           a H      H -> a H | ε
//! ```

use grammar_analysis::rewrite::{Alternative, Draft, Naming, Part, Word};
use grammar_analysis::{Grammar, Nonterminal, Symbol};
use grammar_model::{Role, wording};
use grammar_seam::Style;
use grammar_syntax::ast::Element;
use grammar_syntax::{SyntaxKind, is_name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::actions::{Actions, Decorations, NewPlace};
use super::names::new_names;
use crate::base::{Attempt, Context, refuse};

pub(super) struct Printer<'a> {
    pub context: Context<'a>,
    pub draft: &'a Draft<'a>,
    pub actions: &'a Actions<'a>,
    pub style: Style<'a>,
    /// The changed rules, and the EBNF constructs that hold a changed one.
    pub changed: FxHashSet<Nonterminal>,
    /// For the rules that had none.
    names: FxHashMap<Nonterminal, String>,
    /// Some action of the file refers to a value.
    uses_values: bool,
}

/// A rule of a draft, as EBNF writes it in place.
pub(super) struct Construct {
    choices: Vec<Alternative>,
    /// `None` for a plain group.
    operator: Option<char>,
}

impl Construct {
    /// `None` if the rule has no such form: it is only empty, or uses itself other than as a loop.
    pub fn of(draft: &Draft, head: Nonterminal) -> Option<Self> {
        let (empty, mut choices): (Vec<_>, Vec<_>) =
            draft.alternatives(head).iter().cloned().partition(|it| it.parts.is_empty());
        let goes_round =
            |it: &Alternative| it.parts.last().is_some_and(|it| it.word == Word::Rule(head));
        let operator = if empty.is_empty() {
            None
        } else if choices.iter().all(goes_round) {
            for choice in &mut choices {
                choice.parts.pop();
            }
            Some('*')
        } else {
            Some('?')
        };
        let uses_itself = choices.iter().any(|it| it.rules().contains(&head));
        (!choices.is_empty() && !uses_itself).then_some(Self { choices, operator })
    }
}

/// Whether a rule of a draft is one that the file has as an EBNF construct or a mid-rule action.
pub(super) fn was_in_place(grammar: &Grammar, head: Nonterminal) -> bool {
    head.index() < grammar.nonterminal_bound() && grammar.is_helper(head)
}

impl<'a> Printer<'a> {
    pub fn new(
        context: Context<'a>,
        draft: &'a Draft<'a>,
        actions: &'a Actions<'a>,
        changed: FxHashSet<Nonterminal>,
    ) -> Self {
        let style = context.style();
        let names = new_names(context, draft, style.names);
        Self { context, draft, actions, style, changed, names, uses_values: actions.use_values() }
    }

    /// The grammar before the rewrite.
    pub fn grammar(&self) -> &'a Grammar {
        self.context.model.grammar()
    }

    /// A new EBNF construct has no text yet, and goes by its rule's name.
    pub fn name(&self, head: Nonterminal) -> &str {
        let Context { file, model, .. } = self.context;
        let is_new = head.index() >= model.grammar().nonterminal_bound();
        let written = if is_new { self.draft.rule(head).parent } else { head };
        self.names.get(&head).map_or(&file.text()[model.map.definition(written)], String::as_str)
    }

    /// Whether it is one of the user's alternatives, unchanged and in its own rule.
    pub fn is_intact(&self, head: Nonterminal, alternative: &Alternative) -> bool {
        let grammar = self.grammar();
        let Some(origin) = alternative.origin else { return false };
        let is_changed_construct =
            |it: Nonterminal| self.changed.contains(&it) && was_in_place(grammar, it);
        let may_need_quotes =
            |it: &Part| matches!(it.word, Word::Token(token) if grammar.name(token) == "`");
        grammar.head(origin) == head
            && self.draft.original(origin) == *alternative
            && self.draft.rule(head).naming == Naming::Kept
            && !alternative.rules().any(is_changed_construct)
            && !alternative.parts.iter().any(may_need_quotes)
    }

    pub fn alternative(&self, head: Nonterminal, alternative: &Alternative) -> Attempt<String> {
        let Context { file, model, .. } = self.context;
        if let Some(origin) = alternative.origin
            && self.is_intact(head, alternative)
        {
            return Ok(file.text()[model.map.production(origin).range].to_owned());
        }
        self.check_values(head, alternative)?;
        let node = alternative.origin.and_then(|it| self.actions.node(it));
        if node.is_some_and(|it| self.has_unread_exception(it)) {
            return refuse("an exception with `-` would be lost");
        }

        let mut words = self.words(head, &alternative.parts)?;
        // Of two actions, the first is a symbol.
        if let [] | [Part { word: Word::Action(_), .. }] = alternative.parts[..] {
            words.insert(0, self.style.empty.to_owned());
        }
        let mut written = self.joined(words);

        // The rest is not in the draft, and is taken from the alternative that this one comes from.
        let Some((origin, node)) = alternative.origin.zip(node) else { return Ok(written) };
        let ends_input = node.parts().last().is_some_and(|it| it.text() == "$");
        if ends_input && head == self.grammar().start() && self.grammar().head(origin) == head {
            written += self.style.space.trim_start_matches(',');
            written += "$";
        }
        for modifier in node.all(SyntaxKind::Modifier) {
            written += " ";
            written += &file.text()[modifier.range];
        }
        Ok(written)
    }

    /// Whether the alternative has an `a - b` that the grammar leaves out, as a diagnostic then says.
    fn has_unread_exception(&self, alternative: Element) -> bool {
        let diagnostics = self.context.file.reading_diagnostics();
        alternative
            .tokens()
            .filter(|it| it.kind == SyntaxKind::Operator && it.text() == "-")
            .any(|minus| diagnostics.iter().any(|it| minus.range.contains_range(it.range)))
    }

    /// The ways to change a value that the text of the alternative's own actions does not show.
    fn check_values(&self, head: Nonterminal, alternative: &Alternative) -> Attempt<()> {
        if !self.uses_values {
            return Ok(());
        }
        let model = self.context.model;
        let grammar = self.grammar();
        let name = wording::symbol(grammar, self.draft.rule(head).parent);
        let old_rules = alternative.rules().filter(|it| it.index() < grammar.nonterminal_bound());
        if old_rules
            .flat_map(|it| grammar.alternatives(it))
            .any(|&it| self.actions.reaches_below(it))
        {
            return refuse(format!(
                "a rule that {name} uses reads values from below its own start, with `$0` or less"
            ));
        }

        // In Yacc an alternative without an action has the value of its first symbol.
        let has_action = alternative.parts.last().is_some_and(|it| it.word.is_action());
        let first = alternative.parts.first().and_then(|it| it.stands_for);
        let has_new_first = alternative.origin.is_some_and(|origin| {
            grammar.head(origin) == head
                && !grammar.body(origin).is_empty()
                && first != Some((origin, 0))
        });
        // Where types are declared, a rule without one has no value.
        let has_value = || {
            !model.options.declares_types
                || model.map.occurrences_of(head.into()).any(|it| it.role == Role::Mention)
        };
        if !has_action && has_new_first && has_value() {
            return refuse(format!("{name} would get its value from another symbol"));
        }
        Ok(())
    }

    fn joined(&self, words: Vec<String>) -> String {
        let mut written = String::new();
        for word in words {
            if let Some(last) = written.chars().next_back() {
                let is_forced = self.style.space.is_empty() && needs_space(last, &word);
                written += if is_forced { " " } else { self.style.space };
            }
            written += &word;
        }
        written
    }

    fn words(&self, head: Nonterminal, parts: &[Part]) -> Attempt<Vec<String>> {
        let mut words = Vec::new();
        for (at, part) in parts.iter().enumerate() {
            let Decorations { tag, label } = self.decorations(part);
            let word = match part.word {
                Word::Action(index) => {
                    format!("{tag}{}{label}", self.action(head, parts, at, index)?)
                }
                Word::Rule(inner) if self.draft.rule(inner).naming == Naming::InPlace => {
                    self.in_place(inner, &parts[..at], &mut words)?
                }
                Word::Rule(inner) => format!("{}{label}", self.name(inner)),
                Word::Token(token) => format!("{}{label}", self.spelling(part, token.into())),
            };
            words.push(word);
        }
        Ok(words)
    }

    /// The action with this index, which stands at `parts[at]`.
    fn action(&self, head: Nonterminal, parts: &[Part], at: usize, index: u32) -> Attempt<String> {
        let rule = self.draft.rule(head);
        let old_head = self.grammar().head(self.actions.codes[index as usize].production);
        let keeps_value = rule.parent == old_head && has_parents_value(rule.naming);
        let names = self.reference_names(head, parts);
        self.actions.moved(index, NewPlace { parts, at, keeps_value, names: &names })
    }

    fn decorations(&self, part: &Part) -> Decorations<'a> {
        if let Some((production, index)) = part.stands_for {
            let place = self.context.model.map.body(production)[index as usize];
            self.actions.decorations(production, place)
        } else if let Word::Action(index) = part.word {
            let code = self.actions.codes[index as usize];
            self.actions.decorations(code.production, code.range)
        } else {
            Decorations::default()
        }
    }

    /// What `$name` would call the head and then each part: its `[label]`, or else its symbol.
    fn reference_names(&self, head: Nonterminal, parts: &[Part]) -> Vec<&str> {
        let mut names = vec![self.label_of(head).unwrap_or(self.name(head))];
        for part in parts {
            let label = self.decorations(part).label.trim_matches(['[', ']', ' ']);
            names.push(match part.word {
                Word::Rule(rule) if label.is_empty() => self.name(rule),
                Word::Token(token) if label.is_empty() => self.spelling(part, token.into()),
                _ => label,
            });
        }
        names
    }

    /// The `[label]` after a rule's head, which new rules do not inherit.
    fn label_of(&self, head: Nonterminal) -> Option<&str> {
        let rule = self.draft.rule(head);
        if rule.naming != Naming::Kept {
            return None;
        }
        let end = self.context.model.map.definition(rule.parent).end();
        let after_head = self.context.file.text()[end.into()..].trim_start();
        after_head.strip_prefix('[')?.split(']').next()
    }

    /// As the token was written in the place that the part comes from, or else at its first use.
    fn spelling(&self, part: &Part, token: Symbol) -> &str {
        let Context { file, model, .. } = self.context;
        let place = match part.stands_for {
            Some((production, index))
                if model.grammar().body(production)[index as usize] == token =>
            {
                Some(model.map.body(production)[index as usize])
            }
            _ => model.map.occurrences_of(token).find(|it| it.role == Role::Use).map(|it| it.range),
        };
        match place.map_or(model.grammar().name(token), |it| &file.text()[it]) {
            // Two bare ones on a line would quote what stands between them.
            "`" => "\"`\"",
            written => written,
        }
    }

    /// Writes an EBNF construct. `before` are the parts to its left, and `words` their text, from
    /// which the `a` of an `a+` is taken back.
    fn in_place(
        &self,
        head: Nonterminal,
        before: &[Part],
        words: &mut Vec<String>,
    ) -> Attempt<String> {
        let mut was_plus = false;
        if was_in_place(self.grammar(), head) {
            // Its name is its text. `{ a }-` is ISO's way to write `a+`.
            let written = self.name(head);
            was_plus = written.ends_with(['+', '-', '＋']) && self.draft.rule(head).is_nullable;
            if !was_plus && !self.changed.contains(&head) {
                return Ok(written.to_owned());
            }
        }
        let Some(Construct { choices, mut operator }) = Construct::of(self.draft, head) else {
            return refuse("an EBNF construct cannot be written back");
        };
        if let [repeated] = &choices[..]
            && was_plus
            && !self.style.has_braces
            && self.ends_in_copy(before, repeated)
            && let Some(kept) = words.len().checked_sub(repeated.parts.len())
        {
            words.truncate(kept);
            operator = Some('+');
        }

        let written: Vec<_> = choices.iter().map(|it| self.alternative(head, it)).try_collect()?;
        let inner = written.join(" | ");
        // One name, literal or group takes an operator without further brackets.
        let is_atom = matches!(&choices[..], [only] if only.parts.len() == 1)
            && inner.ends_with(|c: char| c.is_alphanumeric() || "\"'>)’”".contains(c));
        Ok(match operator {
            Some('*') if self.style.has_braces => format!("{{ {inner} }}"),
            Some('?') if self.style.has_braces => format!("[ {inner} ]"),
            Some(operator) if is_atom => format!("{inner}{operator}"),
            Some(operator) => format!("({inner}){operator}"),
            None => format!("({inner})"),
        })
    }

    /// Whether the parts end in what a loop repeats, and were written as one word each. A construct
    /// among several parts may be an `a+` itself, whose two parts became one word.
    fn ends_in_copy(&self, parts: &[Part], repeated: &Alternative) -> bool {
        let is_construct = |it| self.draft.rule(it).naming == Naming::InPlace;
        parts.iter().map(|it| it.word).collect_vec().ends_with(&repeated.words())
            && (repeated.parts.len() == 1 || !repeated.rules().any(is_construct))
    }
}

/// A tail or a marker stands for only a piece of the rule that it comes from.
pub(super) fn has_parents_value(naming: Naming) -> bool {
    !matches!(naming, Naming::Primed | Naming::Marker)
}

/// In a file that writes no spaces, whether `word` would be misread right after the character `last`.
fn needs_space(last: char, word: &str) -> bool {
    /// A name with its prime, or a pair such as `<=`.
    const LONGEST_SHORT_WORD: usize = 2;
    let is_mark = |c: char| !c.is_alphanumeric() && !"()[]{}'".contains(c);
    let joins_marks = is_mark(last) && word.starts_with(is_mark);
    let joins_letters =
        last.is_lowercase() && word.starts_with(char::is_lowercase) && word.len() > 1;
    joins_marks || joins_letters || !is_name(word) && word.len() > LONGEST_SHORT_WORD
}
