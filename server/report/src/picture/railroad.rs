//! A rule's railroad diagram. Helper rules turn back into the options and loops that they stand for.

use grammar_analysis::{Grammar, Limit, Nonterminal, Outcome, Symbol};
use itertools::Itertools;
use maud::{PreEscaped, html};
use railroad::{
    Choice, Empty, Node, NonTerminal, Optional, Repeat, Sequence, SimpleEnd, SimpleStart, Terminal,
    svg,
};

use super::{Picture, visible};

const BOXES: Limit = Limit { unit: "boxes in a railroad diagram", most: 3000 };
/// A helper that is nested deeper shows as a box with its text, which bounds the recursion.
const DEEPEST: usize = 12;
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
    pub fn new(grammar: &Grammar, rule: Nonterminal) -> Outcome<Self> {
        let mut builder = Builder { grammar, boxes: 0 };
        let inner = builder.choice(&builder.bodies(rule), 0)?;
        let track = Sequence::<Track>::new(vec![Box::new(SimpleStart), inner, Box::new(SimpleEnd)]);
        let (geometry, mut drawn) = (track.compute_geometry(), String::new());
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

impl<'a> Builder<'a> {
    fn bodies(&self, head: Nonterminal) -> Vec<&'a [Symbol]> {
        self.grammar.alternatives(head).iter().map(|&it| self.grammar.body(it)).collect()
    }

    fn choice(&mut self, bodies: &[&[Symbol]], depth: usize) -> Outcome<Track> {
        let filled = bodies.iter().filter(|it| !it.is_empty());
        let mut tracks: Vec<_> = filled.map(|it| self.sequence(it, depth)).try_collect()?;
        let can_skip = tracks.len() < bodies.len();
        let track: Track = match tracks.len() {
            0 => return Ok(Box::new(Empty)),
            1 => tracks.remove(0),
            _ => Box::new(Choice::new(tracks)),
        };
        Ok(if can_skip { Box::new(Optional::new(track)) } else { track })
    }

    fn sequence(&mut self, symbols: &[Symbol], depth: usize) -> Outcome<Track> {
        // From the right, since a loop may take in the symbols before it.
        let (mut rest, mut tracks) = (symbols, Vec::<Track>::new());
        while let Some((&symbol, before)) = rest.split_last() {
            rest = before;
            self.boxes += 1;
            BOXES.check(self.boxes)?;
            let helper =
                symbol.nonterminal().filter(|&it| self.grammar.is_helper(it) && depth < DEEPEST);
            let Some(helper) = helper else {
                tracks.push(self.boxed(symbol));
                continue;
            };
            let bodies = self.bodies(helper);
            let rounds = bodies.iter().filter_map(|it| it.strip_suffix(&[symbol])).collect_vec();
            tracks.push(match rounds[..] {
                [] => self.choice(&bodies, depth + 1)?,
                // `x x*`
                [round] if let Some(before) = rest.strip_suffix(round) => {
                    rest = before;
                    Box::new(Repeat::new(self.sequence(round, depth + 1)?, Empty))
                }
                // `x (',' x)*`
                [[separator @ Symbol::Terminal(_), round @ ..]]
                    if !round.is_empty()
                        && let Some(before) = rest.strip_suffix(round) =>
                {
                    rest = before;
                    Box::new(Repeat::new(self.sequence(round, depth + 1)?, self.boxed(*separator)))
                }
                _ => Box::new(Optional::new(Repeat::new(self.choice(&rounds, depth + 1)?, Empty))),
            });
        }
        tracks.reverse();
        Ok(if tracks.len() == 1 { tracks.remove(0) } else { Box::new(Sequence::new(tracks)) })
    }

    fn boxed(&self, symbol: Symbol) -> Track {
        let label = visible(self.grammar.label(symbol));
        match symbol {
            Symbol::Terminal(_) => Box::new(Terminal::new(label)),
            Symbol::Nonterminal(_) => Box::new(NonTerminal::new(label)),
        }
    }
}
