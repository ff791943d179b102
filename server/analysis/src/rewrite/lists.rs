//! Mends lists: turns right recursion around, flattens a list of lists, and gives elements to a
//! list that is joined to itself. Each returns whether the rule had the shape that it mends.

use itertools::Itertools;

use super::{Alternative, Draft, Naming, Part, Word};
use crate::{Nonterminal, Outcome};

const LONGEST_SEPARATOR: usize = 2;

/// A rule that derives just its elements, any number of them, with the separator between them.
struct List {
    is_left_recursive: bool,
    separator: Vec<Word>,
    elements: Vec<Vec<Part>>,
    can_be_empty: bool,
}

fn words(parts: &[Part]) -> Vec<Word> {
    parts.iter().map(|part| part.word).collect()
}

impl List {
    /// `None` also if an action does anything, since it would no longer run in the same order.
    fn of(draft: &Draft, head: Nonterminal) -> Option<Self> {
        let bodies = draft.alternatives(head).iter().map(|it| draft.without_blank_action(it));
        let bodies = bodies.collect_vec();
        if bodies.iter().copied().flatten().any(|part| part.word.is_action()) {
            return None;
        }
        [true, false].into_iter().find_map(|is_left| Self::growing(&bodies, head, is_left))
    }

    /// Reads the bodies as a list that grows at one end. A step is what a recursive body adds, and
    /// the other bodies are bases. Each step must be the separator and an element, and the bases
    /// must be those same elements.
    fn growing(bodies: &[&[Part]], head: Nonterminal, is_left_recursive: bool) -> Option<Self> {
        let mut steps = Vec::new();
        let mut bases = Vec::new();
        for &body in bodies {
            match if is_left_recursive { body.split_first() } else { body.split_last() } {
                Some((end, step)) if end.word == Word::Rule(head) => steps.push(step),
                _ => bases.push(body),
            }
        }
        let can_be_empty = bases.iter().any(|base| base.is_empty());
        let bases = bases.iter().filter(|base| !base.is_empty()).map(|base| words(base));
        let bases = bases.sorted().collect_vec();
        let with_separator = |length: usize| {
            let split = steps.iter().map(|step| {
                let element = step.len().checked_sub(length)?;
                Some(if is_left_recursive {
                    (words(&step[..length]), step[length..].to_vec())
                } else {
                    (words(&step[element..]), step[..element].to_vec())
                })
            });
            let (separators, elements): (Vec<_>, Vec<_>) = split.collect::<Option<_>>()?;
            let repeated = elements.iter().map(|element| words(element)).sorted().collect_vec();
            let is_list = if can_be_empty {
                length == 0 && bases.iter().all(|base| repeated.contains(base))
            } else {
                bases == repeated
            };
            if !is_list {
                return None;
            }
            let separator = separators.into_iter().all_equal_value().ok()?;
            Some(Self { is_left_recursive, separator, elements, can_be_empty })
        };
        (0..=LONGEST_SEPARATOR).find_map(with_separator)
    }
}

/// `L -> x | x , L` becomes `L -> x | L , x`, so that the list need not end before a `,` is read.
pub fn recurse_on_the_left(draft: &mut Draft, head: Nonterminal) -> Outcome<bool> {
    let Some(list) = List::of(draft, head).filter(|list| !list.is_left_recursive) else {
        return Ok(false);
    };
    let mut alternatives = draft.alternatives(head).to_vec();
    for alternative in &mut alternatives {
        let length = draft.without_blank_action(alternative).len();
        let body = &mut alternative.parts[..length];
        if body.last().is_some_and(|last| last.word == Word::Rule(head)) {
            // `x , L` turns into `L x ,` and then into `L , x`.
            body.rotate_right(1);
            body[1..].rotate_right(list.separator.len());
        }
    }
    draft.set(head, alternatives).map(|()| true)
}

/// The lists that can make up a whole element of `outer`, directly or through one unit rule.
pub fn inner_lists(draft: &Draft, outer: Nonterminal) -> Vec<Nonterminal> {
    let Some(list) = List::of(draft, outer) else { return Vec::new() };
    let direct = list.elements.iter().filter_map(|element| sole_rule(element));
    let indirect = direct.clone().flat_map(|middle| draft.alternatives(middle));
    let indirect = indirect.filter_map(|it| sole_rule(draft.without_blank_action(it)));
    let is_alike = |&inner: &Nonterminal| {
        inner != outer && List::of(draft, inner).is_some_and(|it| it.separator == list.separator)
    };
    direct.chain(indirect).unique().filter(is_alike).collect()
}

fn sole_rule(parts: &[Part]) -> Option<Nonterminal> {
    parts.iter().exactly_one().ok()?.word.rule()
}

/// Where a whole element of `outer` is one of its [`inner_lists`], one element of that will do.
pub fn flatten_list(draft: &mut Draft, outer: Nonterminal, inner: Nonterminal) -> Outcome<bool> {
    let (Some(list), Some(inner_list)) = (List::of(draft, outer), List::of(draft, inner)) else {
        return Ok(false);
    };
    let mut elements = inner_list.elements.into_iter().map(Alternative::of).collect_vec();
    if inner_list.can_be_empty {
        elements.push(Alternative::default());
    }
    // The place of the element in one of the outer list's alternatives, if it is one rule.
    let place = |draft: &Draft, alternative: &Alternative, rule: Nonterminal| {
        let body = draft.without_blank_action(alternative);
        let is_step = |end: Option<&Part>| end.is_some_and(|it| it.word == Word::Rule(outer));
        let at = match list.is_left_recursive {
            _ if body.len() == 1 => 0,
            _ if body.len() != list.separator.len() + 2 => return None,
            true if is_step(body.first()) => body.len() - 1,
            false if is_step(body.last()) => 0,
            _ => return None,
        };
        (body[at].word == Word::Rule(rule)).then_some(at)
    };
    // A unit rule between the two lists can change with them, if nothing else uses it.
    let is_only_an_element = |middle: Nonterminal| {
        let alternatives = draft.alternatives(outer).iter();
        let as_element = alternatives.filter(|it| place(draft, it, middle).is_some()).count();
        as_element == draft.analysis.usefulness().uses(middle).len()
    };
    let middles = list.elements.iter().filter_map(|element| sole_rule(element));
    let middles = middles.filter(|&it| it != inner && it != outer && is_only_an_element(it));
    let mut has_changed = false;
    for head in std::iter::once(outer).chain(middles).collect_vec() {
        let mut alternatives = Vec::new();
        for alternative in draft.alternatives(head) {
            let is_unit = sole_rule(draft.without_blank_action(alternative)) == Some(inner);
            let found =
                if head == outer { place(draft, alternative, inner) } else { is_unit.then_some(0) };
            match found {
                Some(at) => {
                    alternatives.extend(elements.iter().map(|it| alternative.spliced(at, it)))
                }
                None => alternatives.push(alternative.clone()),
            }
        }
        if alternatives != draft.alternatives(head) {
            alternatives.retain(|it| sole_rule(draft.without_blank_action(it)) != Some(head));
            draft.set(head, alternatives)?;
            if head != outer {
                draft.redefined.insert(head);
            }
            has_changed = true;
        }
    }
    Ok(has_changed)
}

/// `L -> L , L | x` becomes `L -> L , x | x`. Several kinds of element get a rule of their own.
pub fn unjoin_list(draft: &mut Draft, head: Nonterminal) -> Outcome<bool> {
    let own = Word::Rule(head);
    let is_joined = |alternative: &Alternative| match alternative.symbols() {
        [first, .., last] => first.word == own && last.word == own,
        _ => false,
    };
    let (joins, mut others): (Vec<_>, Vec<_>) =
        draft.alternatives(head).iter().cloned().partition(is_joined);
    let [join] = &joins[..] else { return Ok(false) };
    let last = join.symbols().len() - 1;
    // Without a separator, the empty list is the only base that is needed.
    let has_separator = last > 1;
    let empty = match others.iter().position(|it| it.symbols().is_empty()) {
        Some(at) if !has_separator => Some(others.remove(at)),
        _ => None,
    };
    let element = match &others[..] {
        [] => return Ok(false),
        [only] if !only.parts.iter().any(|part| part.word.is_action()) => only.clone(),
        _ => {
            let is_nullable = others.iter().any(|it| draft.all_nullable(it.symbols()));
            let element = draft.add(head, Naming::Suffixed("item"), is_nullable);
            draft.set(element, others)?;
            Alternative::of([element.into()])
        }
    };
    let mut alternatives = vec![join.spliced(last, &element), empty.unwrap_or(element)];
    if draft.alternatives(head).first() != Some(join) {
        alternatives.reverse();
    }
    draft.set(head, alternatives).map(|()| true)
}
