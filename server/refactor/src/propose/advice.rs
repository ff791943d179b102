//! The cause of a conflict and its cure, in one line. It is read from the shape of the rules without
//! any search, so every warning has it at once, also where no edit will turn out to be safe.

use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::{Fixity, Parser};
use grammar_analysis::{Associativity, Grammar, Item, Production, Symbol};
use grammar_model::{Code, Diagnostic, Subject, wording};
use itertools::Itertools;

use super::convention::is_separator;
use crate::base::Context;
use crate::conflicts::{Clash, action_place, clashes_in};

impl Context<'_> {
    /// `None` if the diagnostic is no conflict.
    pub fn advice(self, diagnostic: &Diagnostic) -> Option<String> {
        match &diagnostic.subject {
            Subject::LrConflict { method, reductions, conflicts } => {
                let parser = self.parser(*method).ok()?;
                let cell = Conflict {
                    shifts: diagnostic.code == Code::ShiftReduce,
                    reductions: reductions[..].into(),
                    ..parser.table.conflicts()[*conflicts.first()?]
                };
                Some(bottom_up(self, parser, &cell))
            }
            Subject::Ll1Conflict { .. } => Some(match diagnostic.code {
                Code::FirstFollow => "the token can also come after it; factor the two together, or add an end mark",
                _ => "they start alike; left-factor them, or start each with a token of its own",
            }.into()),
            _ => None,
        }
    }
}

fn bottom_up(context: Context, parser: Parser, cell: &Conflict) -> String {
    let grammar = context.model.grammar();
    let reduced = cell.reductions[0];
    // The links of an EBNF rule's automaton have no shape that would tell anything.
    let clashes = clashes_in(parser, std::slice::from_ref(cell)).into_iter();
    let is_written =
        |clash: &Clash| !grammar.is_link(clash.reduced) && !grammar.is_link(clash.shifted);
    let clashes = clashes.filter(is_written).collect_vec();
    let token = wording::symbol(grammar, cell.token);
    let rule = wording::symbol(grammar, grammar.owner(grammar.head(reduced)));
    if let Some(advice) = for_actions(context, cell, &clashes) {
        return advice;
    }
    if !cell.shifts {
        let bodies = cell.reductions.iter().map(|&it| grammar.body(grammar.written_as(it)));
        return if bodies.clone().all_equal() {
            "the rules match the same text; make them one, or inline them".into()
        } else {
            "the same text completes each; leave one way to derive it, or inline them".into()
        };
    }
    let left = context.printing.precedence_keyword(Associativity::Left);
    let right = context.printing.precedence_keyword(Associativity::Right);
    let for_operators =
        || format!("nothing says how the operators group; declare `{left}` or `{right}`");
    let written = grammar.written_as(reduced);
    match (Fixity::of(grammar, written), grammar.body(written)) {
        _ if clashes.iter().any(|clash| clash.is_dangling(grammar)) => {
            format!("{token} can join either statement; declare precedence for the nearest")
        }
        (Some(Fixity::Infix), &[_, Symbol::Nonterminal(operator), _]) => format!(
            "it holds no token, so `{left}` cannot apply; inline {}",
            wording::symbol(grammar, operator)
        ),
        (Some(Fixity::Infix), body) if body.len() == 2 || is_separator(grammar, body[1]) => {
            format!("{rule} is joined to itself; let it grow by one element at a time")
        }
        (Some(Fixity::Infix), _) => for_operators(),
        _ if clashes.iter().any(|clash| clash.has_operator_token(grammar)) => for_operators(),
        (_, []) => {
            format!("{token} can also follow an empty {rule}; write its users with and without it")
        }
        _ => {
            format!("{token} can also follow {rule}; move what follows into it, or add an end mark")
        }
    }
}

/// A mid-rule action has to run before the parser knows which alternative it is in.
fn for_actions(context: Context, cell: &Conflict, clashes: &[Clash]) -> Option<String> {
    let grammar = context.model.grammar();
    let places = cell.reductions.iter().filter_map(|&it| action_place(context, it)).collect_vec();
    let first = *places.first()?;
    let code = |place: &Item| {
        context.file.text()[context.model.map.item(*place)].split_whitespace().join(" ")
    };
    if places.len() > 1 && places.iter().map(code).all_equal() {
        return Some("each copy of an action is a rule of its own; let them share one rule".into());
    }
    let shifted = clashes.iter().map(|it| Item { production: it.shifted, dot: it.dot as u32 });
    let rivals = places[1..].iter().map(|place| place.advanced()).chain(shifted);
    let rest = symbols_after(grammar, first.advanced());
    let shared = |rival: Item| {
        rest.iter()
            .zip(symbols_after(grammar, rival))
            .take_while(|(own, other)| *own == other)
            .count()
    };
    let goal = match rest.get(rivals.map(shared).max().unwrap_or(0)) {
        Some(&symbol) => format!("past {}", wording::symbol(grammar, symbol)),
        None => "to the end".into(),
    };
    Some(format!("the action would run before the parser can choose; move it {goal}"))
}

/// Without further actions, and without the end of input.
fn symbols_after(grammar: &Grammar, item: Item) -> Vec<Symbol> {
    let is_written = |symbol: &Symbol| {
        item.production != Production::ACCEPT
            && symbol.nonterminal().is_none_or(|it| !grammar.is_helper(it))
    };
    grammar.rest(item).iter().copied().filter(is_written).collect()
}
