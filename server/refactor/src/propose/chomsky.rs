//! Chomsky normal form as a refactoring, and the same form with the same names for the CYK parser.

use grammar_analysis::rewrite::{self, Draft};
use grammar_analysis::{Grammar, Outcome};
use grammar_seam::NameStyle;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::actions_in_rules::Actions;
use crate::plan::Plan;
use crate::printer::Printer;
use crate::{Attempt, Context, layout, refuse};

/// The form has no place for an action, so the draft holds none, and one that does anything is
/// refused as lost.
fn draft<'a>(context: Context<'a>) -> Outcome<Draft<'a>> {
    rewrite::chomsky_draft(context.model.analysis(), context.cancel)
}

pub(crate) fn plan(context: Context) -> Attempt<Plan> {
    let (analysis, grammar) = (context.model.analysis(), context.model.grammar());
    if !analysis.usefulness().is_productive(grammar.start()) {
        return refuse("the start symbol derives no sentence");
    }
    let mut draft = draft(context)?;
    if draft.touched().is_empty() {
        return Ok(Plan::default());
    }
    Ok(Plan { drops_empty: true, ..layout::write(context, &mut draft, &Actions::new(context))? })
}

/// The grammar's normal form, with the names that the refactoring gives its rules.
pub fn named_normal_form(context: Context) -> Outcome<Grammar> {
    let (draft, actions) = (draft(context)?, Actions::new(context));
    let printer = Printer::new(context, &draft, &actions, FxHashSet::default());
    Ok(rewrite::chomsky_grammar(&draft, |head| {
        let name = printer.new_name(head);
        name.map_or(context.model.grammar().name(draft.rule(head).parent), |it| {
            it.trim_matches(['<', '>'])
        })
        .into()
    }))
}

/// A name for a token's own rule: `T_id`, or `t_plus` among rules in lower case, or just `A` for `a`
/// where a name is one letter. `attempt` counts from 1, and each gives another name.
pub(crate) fn token_rule_name(
    token: &str,
    parent: &str,
    style: NameStyle,
    attempt: usize,
) -> String {
    const MARKS: &str = "+ plus - minus * star / slash % percent ^ caret ( open ) close \
        [ open_bracket ] close_bracket { open_brace } close_brace < less > greater = equals \
        , comma ; semicolon : colon . dot ! bang ? question & and | bar ~ tilde # hash @ at";
    let token = token.trim_matches(['\'', '"']);
    if style == NameStyle::OnlyPrimes {
        let own =
            token.chars().next().filter(char::is_ascii_lowercase).map(|c| c.to_ascii_uppercase());
        let letters = own.into_iter().chain(('A'..='Z').rev()).collect_vec();
        let (primes, letter) = ((attempt - 1) / letters.len(), (attempt - 1) % letters.len());
        return format!("{}{}", letters[letter], "'".repeat(primes));
    }
    let prefix = if parent.starts_with(char::is_lowercase) { "t" } else { "T" };
    let is_word = !token.is_empty() && token.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let mut marks = MARKS.split_whitespace().tuples();
    let word = marks.find_map(|(mark, word)| (mark == token).then_some(word));
    let number = if attempt > 1 { attempt.to_string() } else { String::new() };
    format!("{prefix}_{}{number}", word.unwrap_or(if is_word { token } else { "mark" }))
}
