//! Turns a rule's recursion at either end into loops (Arden 1961):
//! `A = a A | A b | c` is `a* c b*`.

use grammar_model::ebnf::Repetition;
use grammar_model::lexical::Regular;

pub(super) fn sequence(mut parts: Vec<Regular>) -> Regular {
    parts.retain(|part| !matches!(part, Regular::Sequence(inner) if inner.is_empty()));
    if parts.len() == 1 { parts.remove(0) } else { Regular::Sequence(parts) }
}

/// A choice of nothing matches nothing, which no pattern can say.
pub(super) fn choice(mut choices: Vec<Regular>) -> Regular {
    match choices.len() {
        0 => Regular::Unknown,
        1 => choices.remove(0),
        _ => Regular::Choice(choices),
    }
}

#[derive(Clone, Copy)]
enum End {
    First,
    Last,
}

/// The body of the rule `own`. It stays as it is if the rule also occurs in its own middle.
pub(super) fn as_loops(body: Regular, own: usize) -> Regular {
    let is_recursive = |regular: &Regular| regular.rules().any(|rule| rule == own);
    if !is_recursive(&body) {
        return body;
    }
    let Ways { again: before, out: Some(rest) } = split(&body, own, End::Last) else { return body };
    let Ways { again: after, out: Some(core) } = split(&rest, own, End::First) else { return body };
    let repeated = |again: Regular| Regular::Repeat(again.into(), Repetition::AnyNumber);
    let parts = [before.map(repeated), Some(core), after.map(repeated)];
    let solved = sequence(parts.into_iter().flatten().collect());
    if is_recursive(&solved) { body } else { solved }
}

/// `inner` and then `outer`, going towards the end.
fn join(inner: Regular, outer: Regular, end: End) -> Regular {
    match end {
        End::Last => sequence(vec![inner, outer]),
        End::First => sequence(vec![outer, inner]),
    }
}

/// An expression as `again own | out`, or as `own again | out`.
struct Ways {
    again: Option<Regular>,
    out: Option<Regular>,
}

fn split(regular: &Regular, own: usize, end: End) -> Ways {
    let nothing = || Regular::Sequence(Vec::new());
    let any_of = |choices: Vec<Regular>| (!choices.is_empty()).then(|| choice(choices));
    let ways = match regular {
        Regular::Rule(rule) if *rule == own => Some(Ways { again: Some(nothing()), out: None }),
        Regular::Choice(choices) => {
            let (mut again, mut out) = (Vec::new(), Vec::new());
            for ways in choices.iter().map(|it| split(it, own, end)) {
                again.extend(ways.again);
                out.extend(ways.out);
            }
            Some(Ways { again: any_of(again), out: any_of(out) })
        }
        Regular::Repeat(operand, Repetition::Optional) => {
            let Ways { again, out } = split(operand, own, end);
            let optional = |out: Regular| Regular::Repeat(out.into(), Repetition::Optional);
            Some(Ways { again, out: Some(out.map_or_else(nothing, optional)) })
        }
        Regular::Sequence(parts) => {
            let parted = match end {
                End::First => parts.split_first(),
                End::Last => parts.split_last(),
            };
            parted.map(|(outermost, others)| {
                let Ways { again, out } = split(outermost, own, end);
                let with_others = |it| join(sequence(others.to_vec()), it, end);
                Ways { again: again.map(with_others), out: out.map(with_others) }
            })
        }
        _ => None,
    };
    ways.unwrap_or_else(|| Ways { again: None, out: Some(regular.clone()) })
}
