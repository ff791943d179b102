//! Writes the lists and options of a plain grammar with EBNF's operators, one rule at a time.

use grammar_analysis::lr::LrTable;
use grammar_analysis::{Grammar, Symbol};

use grammar_model::ebnf::Repetition;
use rustc_hash::FxHashSet;

use grammar_seam::listing::{Item, Listing, Row, Rule};

/// A group of more alternatives than this is harder to read than the rule was.
const MOST_CHOICES: usize = 4;

/// A rule as it was, with its place in the listing.
pub(super) struct Unfolded {
    index: usize,
    rule: Rule,
}

pub(super) fn fold(listing: &mut Listing) -> Vec<Unfolded> {
    let mut unfolded = Vec::new();
    for (index, rule) in listing.rules.iter_mut().enumerate() {
        if let Some(items) = folded(listing.grammar, rule) {
            let folded = Rule { head: rule.head, rows: vec![Row::of(items)] };
            unfolded.push(Unfolded { index, rule: std::mem::replace(rule, folded) });
        }
    }
    unfolded
}

/// A loop decides sooner than recursion does where a list ends, and that can be a conflict. These
/// are the rules that reduce in a conflict of the result, by their places in the listing.
pub(super) fn blamed(result: &Grammar, table: &LrTable) -> FxHashSet<usize> {
    let reductions = table.conflicts().iter().flat_map(|conflict| &conflict.reductions);
    // The result numbers its rules in the order of the listing, after the augmented start.
    reductions.filter_map(|&it| result.owner(result.head(it)).index().checked_sub(1)).collect()
}

/// Puts back the folded rules that are blamed, or all of them if none is.
pub(super) fn unfold(
    listing: &mut Listing,
    unfolded: &mut Vec<Unfolded>,
    blamed: &FxHashSet<usize>,
) {
    let is_everyone = !unfolded.iter().any(|it| blamed.contains(&it.index));
    for old in unfolded.extract_if(.., |it| is_everyone || blamed.contains(&it.index)) {
        listing.rules[old.index] = old.rule;
    }
}

/// The one alternative that says what the rule does, if it is a plain list or option:
///
/// | rule | folded |
/// | --- | --- |
/// | `r -> a \| ε` | `a?` |
/// | `r -> r a \| a`, `r -> a r \| a` | `a+` |
/// | `r -> r a \| b` | `b a*` |
/// | `r -> a r \| b` | `a* b` |
fn folded(grammar: &Grammar, rule: &Rule) -> Option<Vec<Item>> {
    let own = Item::Symbol(rule.head.into());
    // Precedence ranks whole alternatives, so those must stay as they are.
    let is_ranked = |row: &Row| {
        let mut tokens = row.symbols().into_iter().filter_map(Symbol::terminal);
        row.lender.is_some() || tokens.any(|it| grammar.precedence(it).is_some())
    };
    if rule.rows.iter().any(is_ranked) {
        return None;
    }
    let (recursive, bases): (Vec<&[Item]>, Vec<&[Item]>) =
        rule.rows.iter().map(|row| &row.items[..]).partition(|items| items.contains(&own));
    if recursive.is_empty() {
        let (&[[], only] | &[only, []]) = &bases[..] else { return None };
        return (!only.is_empty()).then(|| vec![group(&[only], Repetition::Optional)]);
    }
    if bases.is_empty() || bases.len().max(recursive.len()) > MOST_CHOICES {
        return None;
    }
    let own = std::slice::from_ref(&own);
    let is_step = |step: &&[Item]| !step.is_empty() && !step.contains(&own[0]);
    // What each round adds, if all recursion is on the left; and the same for the right.
    let after: Option<Vec<_>> =
        recursive.iter().map(|items| items.strip_prefix(own).filter(is_step)).collect();
    let before: Option<Vec<_>> =
        recursive.iter().map(|items| items.strip_suffix(own).filter(is_step)).collect();
    Some(match (after, before) {
        (Some(steps), _) | (_, Some(steps)) if steps == bases => {
            vec![group(&steps, Repetition::OneOrMore)]
        }
        (Some(steps), _) => [once(&bases), vec![group(&steps, Repetition::AnyNumber)]].concat(),
        (_, Some(steps)) => match (&steps[..], &bases[..]) {
            // `a "," list | a` is `a ("," a)*`.
            (&[step], &[base]) if !base.is_empty() && step.starts_with(base) => {
                let turned = [&step[base.len()..], base].concat();
                [base, &[group(&[&turned], Repetition::AnyNumber)]].concat()
            }
            _ => [vec![group(&steps, Repetition::AnyNumber)], once(&bases)].concat(),
        },
        (None, None) => return None,
    })
}

fn group(choices: &[&[Item]], repetition: Repetition) -> Item {
    Item::Group(choices.iter().map(|items| Row::of(items.to_vec())).collect(), repetition)
}

fn once(choices: &[&[Item]]) -> Vec<Item> {
    match choices {
        [only] => only.to_vec(),
        [[], other] | [other, []] => vec![group(&[other], Repetition::Optional)],
        _ => vec![group(choices, Repetition::Once)],
    }
}
