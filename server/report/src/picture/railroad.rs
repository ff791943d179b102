//! A rule's railroad diagram. It is drawn from the rule's EBNF tree.

use grammar_analysis::{Grammar, Limit, Nonterminal, Outcome, Symbol};
use grammar_model::Model;
use grammar_model::ebnf::{Construct, Part, PartKind, Repetition};
use itertools::Itertools;
use maud::{PreEscaped, html};
use railroad::{
    Choice, Empty, Node, NonTerminal, Optional, Repeat, Sequence, SimpleEnd, SimpleStart, Terminal,
    svg,
};

use super::{Picture, visible};

const BOXES: Limit = Limit { unit: "boxes in a railroad diagram", most: 3000 };
const MARGIN: i64 = 6;

type Track = Box<dyn Node>;

pub struct Railroad {
    pub picture: Picture,
    pub boxes: usize,
}

struct Builder<'a> {
    grammar: &'a Grammar,
    boxes: usize,
}

impl Railroad {
    pub fn new(model: &Model, rule: Nonterminal) -> Outcome<Self> {
        let grammar = model.grammar();
        let alternatives =
            grammar.alternatives(rule).iter().map(|&it| model.written(it)).collect_vec();
        let mut builder = Builder { grammar, boxes: 0 };
        let inner = builder.choice(&alternatives.iter().map(|parts| &parts[..]).collect_vec())?;
        let track = Sequence::<Track>::new(vec![Box::new(SimpleStart), inner, Box::new(SimpleEnd)]);
        let geometry = track.compute_geometry();
        let mut drawn = String::new();
        // Writing to a string cannot fail.
        _ = track.render_with_geometry(
            &mut svg::Renderer::new(&mut drawn),
            MARGIN,
            MARGIN,
            svg::HDir::LTR,
            &geometry,
        );
        let picture = Picture {
            width: (geometry.width + 2 * MARGIN) as f64,
            height: (geometry.height + 2 * MARGIN) as f64,
            content: html! { g.railroad { (PreEscaped(drawn)) } },
        };
        Ok(Self { picture, boxes: builder.boxes })
    }
}

impl Builder<'_> {
    fn choice(&mut self, alternatives: &[&[Part]]) -> Outcome<Track> {
        let filled = alternatives.iter().filter(|parts| !parts.is_empty());
        let mut tracks: Vec<_> = filled.map(|parts| self.sequence(parts)).try_collect()?;
        let can_skip = tracks.len() < alternatives.len();
        let track: Track = match tracks.len() {
            0 => return Ok(Box::new(Empty)),
            1 => tracks.remove(0),
            _ => Box::new(Choice::new(tracks)),
        };
        Ok(if can_skip { Box::new(Optional::new(track)) } else { track })
    }

    fn sequence(&mut self, parts: &[Part]) -> Outcome<Track> {
        // From the right, since a loop may take in the parts before it.
        let mut rest = parts;
        let mut tracks = Vec::<Track>::new();
        while let Some((part, before)) = rest.split_last() {
            rest = before;
            let Some((separator, round)) = loop_after(before, part) else {
                tracks.push(self.part(part)?);
                continue;
            };
            rest = &before[..before.len() - round.len()];
            let way_back = separator.map_or(Ok(Box::new(Empty) as Track), |it| self.part(it))?;
            tracks.push(Box::new(Repeat::new(self.sequence(round)?, way_back)));
        }
        tracks.reverse();
        Ok(if tracks.len() == 1 { tracks.remove(0) } else { Box::new(Sequence::new(tracks)) })
    }

    fn part(&mut self, part: &Part) -> Outcome<Track> {
        self.boxes += 1;
        BOXES.check(self.boxes)?;
        Ok(match &part.kind {
            PartKind::Symbol(symbol) => self.boxed(*symbol),
            PartKind::Construct(construct) => {
                let choices = construct.choices.iter().map(|it| &it.parts[..]).collect_vec();
                let once = self.choice(&choices)?;
                match construct.repetition {
                    Repetition::Once => once,
                    Repetition::Optional => Box::new(Optional::new(once)),
                    Repetition::AnyNumber => Box::new(Optional::new(Repeat::new(once, Empty))),
                    Repetition::OneOrMore => Box::new(Repeat::new(once, Empty)),
                }
            }
            PartKind::Times { count, operand, .. } => {
                Box::new(Sequence::new((0..*count).map(|_| self.part(operand)).try_collect()?))
            }
            PartKind::Except(operand) => self.part(operand)?,
        })
    }

    fn is_action(&self, nonterminal: Nonterminal) -> bool {
        let is_empty = |&it: &_| self.grammar.body(it).is_empty();
        self.grammar.is_helper(nonterminal)
            && self.grammar.alternatives(nonterminal).iter().all(is_empty)
    }

    fn boxed(&self, symbol: Symbol) -> Track {
        let label = visible(self.grammar.label(symbol));
        match symbol {
            Symbol::Terminal(_) => Box::new(Terminal::new(label)),
            // A mid-rule action reads nothing.
            Symbol::Nonterminal(it) if self.is_action(it) => Box::new(Empty),
            Symbol::Nonterminal(_) => Box::new(NonTerminal::new(label)),
        }
    }
}

/// The separator and the round, if `part` repeats what `before` ends in: `x x*` or `x ("," x)*`.
fn loop_after<'a>(before: &[Part], part: &'a Part) -> Option<(Option<&'a Part>, &'a [Part])> {
    let PartKind::Construct(Construct { choices, repetition: Repetition::AnyNumber, .. }) =
        &part.kind
    else {
        return None;
    };
    let [only] = &choices[..] else { return None };
    let is_before = |round: &[Part]| {
        let is_same = |(a, b): (&Part, &Part)| a.symbol().is_some() && a.symbol() == b.symbol();
        (1..=before.len()).contains(&round.len())
            && round.iter().rev().zip(before.iter().rev()).all(is_same)
    };
    match &only.parts[..] {
        round if is_before(round) => Some((None, round)),
        [separator, round @ ..] if is_before(round) => Some((Some(separator), round)),
        _ => None,
    }
}
