//! Writes a draft's alternatives as text. What did not change is copied as it was written.

use grammar_analysis::rewrite::{Alternative, Draft, Naming, Part, Word};
use grammar_analysis::{Nonterminal, Symbol};
use grammar_model::{Role, wording};
use grammar_seam::Style;
use grammar_syntax::ast::Element;
use grammar_syntax::{SyntaxKind, is_name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::actions::Actions;
use super::names::new_names;
use crate::base::{Attempt, Context, refuse};

pub(crate) struct Printer<'a> {
    pub context: Context<'a>,
    pub draft: &'a Draft<'a>,
    pub actions: &'a Actions<'a>,
    pub style: Style<'a>,
    /// The changed rules, and the EBNF constructs that hold a changed one.
    pub changed: FxHashSet<Nonterminal>,
    names: FxHashMap<Nonterminal, String>,
    uses_values: bool,
}

/// The alternatives of an EBNF construct, and its operator if it has one.
pub(crate) fn construct(
    draft: &Draft,
    head: Nonterminal,
) -> Option<(Vec<Alternative>, Option<char>)> {
    let (empty, mut choices): (Vec<_>, Vec<_>) =
        draft.alternatives(head).iter().cloned().partition(|it| it.parts.is_empty());
    let is_loop = !empty.is_empty()
        && choices.iter().all(|it| it.parts.last().is_some_and(|it| it.word == Word::Rule(head)));
    if is_loop {
        choices.iter_mut().for_each(|it| _ = it.parts.pop());
    }
    let operator = (!empty.is_empty()).then_some(if is_loop { '*' } else { '?' });
    let is_writable = !choices.is_empty() && !choices.iter().any(|it| it.rules().contains(&head));
    is_writable.then_some((choices, operator))
}

impl<'a> Printer<'a> {
    pub fn new(
        context: Context<'a>,
        draft: &'a Draft<'a>,
        actions: &'a Actions<'a>,
        changed: FxHashSet<Nonterminal>,
    ) -> Self {
        let (style, uses_values) =
            (context.printing.style(context.file.parse(), context.model), actions.use_values());
        let names = new_names(context, draft, style.names);
        Self { context, draft, actions, style, changed, names, uses_values }
    }

    /// The name that a rule gets here, if it had none.
    pub fn new_name(&self, head: Nonterminal) -> Option<&str> {
        self.names.get(&head).map(String::as_str)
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
        // It may have to be quoted.
        let is_backtick = |it: &Part| matches!(it.word, Word::Token(token) if self.context.model.grammar().name(token) == "`");
        let holds_change = |it: Nonterminal| self.changed.contains(&it) && self.was_in_place(it);
        alternative.origin.is_some_and(|it| {
            self.context.model.grammar().head(it) == head && self.draft.original(it) == *alternative
        }) && self.draft.rule(head).naming == Naming::Kept
            && !alternative.rules().any(holds_change)
            && !alternative.parts.iter().any(is_backtick)
    }

    fn was_in_place(&self, head: Nonterminal) -> bool {
        let grammar = self.context.model.grammar();
        head.index() < grammar.nonterminal_bound() && grammar.is_helper(head)
    }

    pub fn alternative(&self, head: Nonterminal, alternative: &Alternative) -> Attempt<String> {
        let (model, text) = (self.context.model, self.context.file.text());
        if let Some(origin) = alternative.origin.filter(|_| self.is_intact(head, alternative)) {
            return Ok(text[model.map.production(origin).range].to_owned());
        }
        self.check_values(head, alternative)?;
        let node = alternative.origin.and_then(|it| self.actions.node(it));
        if node.is_some_and(|it| {
            it.tokens().any(|it| it.kind == SyntaxKind::Operator && it.text() == "-")
                && self
                    .context
                    .file
                    .reading_diagnostics()
                    .iter()
                    .any(|found| it.range.contains_range(found.range))
        }) {
            return refuse("an exception with `-` would be lost");
        }
        let mut words = self.words(head, &alternative.parts)?;
        let is_empty = alternative.parts.iter().all(|it| matches!(it.word, Word::Action(_)))
            && alternative.parts.len() <= 1;
        if is_empty {
            words.insert(0, self.style.empty.to_owned());
        }
        let mut written = self.joined(words);
        let ends_input = node.and_then(|it| it.parts().last()).is_some_and(|it| it.text() == "$");
        if ends_input
            && head == model.grammar().start()
            && alternative.origin.is_some_and(|it| model.grammar().head(it) == head)
        {
            written += &format!("{}$", self.style.space.trim_start_matches(','));
        }
        let modifiers = node.into_iter().flat_map(|it| it.all(SyntaxKind::Modifier));
        Ok(std::iter::once(&*written).chain(modifiers.map(|it: Element| &text[it.range])).join(" "))
    }

    /// In Yacc an alternative without an action has the value of its first symbol.
    fn check_values(&self, head: Nonterminal, alternative: &Alternative) -> Attempt<()> {
        let grammar = self.context.model.grammar();
        let name = wording::symbol(grammar, self.draft.rule(head).parent);
        let old_rules = alternative.rules().filter(|it| it.index() < grammar.nonterminal_bound());
        if self.uses_values
            && old_rules
                .flat_map(|it| grammar.alternatives(it))
                .any(|&it| self.actions.reaches_below(it))
        {
            return refuse(format!(
                "a rule that {name} uses reads values from below its own start, with `$0` or less"
            ));
        }
        let origin = alternative
            .origin
            .filter(|&it| grammar.head(it) == head && !grammar.body(it).is_empty());
        let has_action =
            matches!(alternative.parts.last(), Some(Part { word: Word::Action(_), .. }));
        let keeps_first = origin.is_none_or(|it| {
            alternative.parts.first().is_some_and(|first| first.stands_for == Some((it, 0)))
        });
        let is_typed = || {
            self.context.model.map.occurrences_of(head.into()).any(|it| it.role == Role::Mention)
        };
        if self.uses_values
            && !has_action
            && !keeps_first
            && (is_typed() || !self.context.model.options.declares_types)
        {
            return refuse(format!("{name} would get its value from another symbol"));
        }
        Ok(())
    }

    fn joined(&self, words: Vec<String>) -> String {
        let mut written = String::new();
        for word in words {
            // Without spaces, two marks or two small letters could run together.
            let class = |c: Option<char>| {
                c.map(|c| (c.is_lowercase(), c.is_alphanumeric() || "()[]{}'".contains(c)))
            };
            let ends = [class(written.chars().next_back()), class(word.chars().next())];
            let would_merge = matches!(ends, [Some((_, false)), Some((_, false))])
                || matches!(ends, [Some((true, _)), Some((true, _))]) && word.len() > 1;
            written += match self.style.space {
                _ if written.is_empty() => "",
                "" if would_merge || !is_name(&word) && word.len() > 2 => " ",
                space => space,
            };
            written += &word;
        }
        written
    }

    fn words(&self, head: Nonterminal, parts: &[Part]) -> Attempt<Vec<String>> {
        let mut words: Vec<String> = Vec::new();
        for (at, part) in parts.iter().enumerate() {
            let (tag, label) = self.decorations(part);
            let word = match part.word {
                Word::Action(index) => {
                    let rule = self.draft.rule(head);
                    let from = self
                        .context
                        .model
                        .grammar()
                        .head(self.actions.codes[index as usize].production);
                    let keeps_value = rule.parent == from
                        && !matches!(rule.naming, Naming::Primed | Naming::Marker);
                    format!(
                        "{tag}{}{label}",
                        self.actions.moved(
                            parts,
                            at,
                            index,
                            keeps_value,
                            &self.reference_names(head, parts)
                        )?
                    )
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

    fn decorations(&self, part: &Part) -> (&str, &str) {
        match (part.word, part.stands_for) {
            (_, Some((production, index))) => self
                .actions
                .decorations(production, self.context.model.map.body(production)[index as usize]),
            (Word::Action(index), None) => {
                let code = self.actions.codes[index as usize];
                self.actions.decorations(code.production, code.range)
            }
            _ => ("", ""),
        }
    }

    /// What `$name` would call the head and then each part.
    fn reference_names(&self, head: Nonterminal, parts: &[Part]) -> Vec<String> {
        let name =
            |part: &Part| match (self.decorations(part).1.trim_matches(['[', ']', ' ']), part.word)
            {
                ("", Word::Rule(rule)) => self.name(rule).to_owned(),
                ("", Word::Token(token)) => self.spelling(part, token.into()).to_owned(),
                (label, _) => label.to_owned(),
            };
        let end =
            usize::from(self.context.model.map.definition(self.draft.rule(head).parent).end());
        let label = self.context.file.text()[end..]
            .trim_start()
            .strip_prefix('[')
            .and_then(|it| it.split(']').next());
        let own = label
            .filter(|_| self.draft.rule(head).naming == Naming::Kept)
            .unwrap_or(self.name(head));
        std::iter::once(own.to_owned()).chain(parts.iter().map(name)).collect()
    }

    fn spelling(&self, part: &Part, symbol: Symbol) -> &str {
        let model = self.context.model;
        let own = part
            .stands_for
            .filter(|it| model.grammar().body(it.0)[it.1 as usize] == symbol)
            .map(|it| model.map.body(it.0)[it.1 as usize]);
        let place = own.or_else(|| {
            model.map.occurrences_of(symbol).find(|it| it.role == Role::Use).map(|it| it.range)
        });
        match place.map_or(model.grammar().name(symbol), |it| &self.context.file.text()[it]) {
            // Two bare ones on a line would quote what stands between them.
            "`" => "\"`\"",
            written => written,
        }
    }

    /// `a+` was lowered to `a` and a loop. If the two are still together, `words` gives `a` back.
    fn in_place(
        &self,
        head: Nonterminal,
        before: &[Part],
        words: &mut Vec<String>,
    ) -> Attempt<String> {
        let written = self.was_in_place(head).then(|| self.name(head));
        let is_plus = written
            .is_some_and(|it| it.ends_with(['+', '-', '＋']) && self.draft.rule(head).is_nullable);
        if let Some(written) = written.filter(|_| !self.changed.contains(&head) && !is_plus) {
            return Ok(written.to_owned());
        }
        let Some((choices, mut operator)) = construct(self.draft, head) else {
            return refuse("an EBNF construct cannot be written back");
        };
        let is_paired = matches!(&choices[..], [only] if is_plus && before.iter().map(|it| it.word).collect_vec().ends_with(&only.words()));
        if is_paired
            && !self.style.has_braces
            && words.len() >= choices[0].parts.len()
            && choices[0].rules().all(|it| {
                self.draft.rule(it).naming != Naming::InPlace || choices[0].parts.len() == 1
            })
        {
            words.truncate(words.len() - choices[0].parts.len());
            operator = Some('+');
        }
        let inner = choices
            .iter()
            .map(|it| self.alternative(head, it))
            .collect::<Attempt<Vec<_>>>()?
            .join(" | ");
        let is_atom = matches!(&choices[..], [only] if only.parts.len() == 1)
            && inner.ends_with(|c: char| c.is_alphanumeric() || "\"'>)’”".contains(c));
        Ok(match operator {
            Some('*') if self.style.has_braces => format!("{{ {inner} }}"),
            Some('?') if self.style.has_braces => format!("[ {inner} ]"),
            Some(operator) if is_atom => format!("{inner}{operator}"),
            _ => format!("({inner}){}", String::from_iter(operator)),
        })
    }
}
