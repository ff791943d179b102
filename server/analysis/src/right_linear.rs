//! The right-linear form of EBNF rules (Heilbrunner 1979), which is what LR parsers are built from.
//!
//! A rule with operators is an automaton over symbols. Each state is a nonterminal, a *rest* of the
//! rule; each move and each way to end is a production, a *link*. They are numbered after the
//! grammar's own symbols and productions and lie beyond its bounds: a grammar can show them, but
//! only its [`Grammar::in_form`] has them among its rules.
//!
//! ```text
//! as written      list -> item ("," item)*
//! links           list -> item R1       R1 -> "," R2 | ε       R2 -> item R1
//! ```

use std::ops::Range;

use itertools::Itertools;
use smol_str::SmolStr;

use crate::grammar::NonterminalInfo;
use crate::{Grammar, Item, Limit, Nonterminal, Production, Symbol};

/// A link that several alternatives share is shown with so many of them.
const MOST_SHOWN: usize = 3;

/// A place in one of the user's alternatives that a link stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// The item of that alternative with the dot before the symbol, or before its construct.
    pub item: Item,
    /// Where the symbol starts and ends in the alternative's text. At the end, both are its length.
    pub before: u32,
    pub after: u32,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct RightLinear {
    /// The rules that have operators, in ascending order.
    pub rules: Vec<Nonterminal>,
    /// Each of their alternatives as it was written, in ascending order.
    pub texts: Vec<(Production, SmolStr)>,
    /// For each link, in ascending order. Never empty.
    pub places: Vec<Vec<Place>>,
    /// The numbers of the links in which each alternative keeps its own end.
    pub links: Range<usize>,
    /// The links of the minimal automata, where those differ.
    pub minimal_links: Option<Range<usize>>,
    /// The rule whose automaton is too large. There are no links then.
    pub excess: Option<(Nonterminal, Limit)>,
}

impl Grammar {
    pub fn right_linear(&self) -> &RightLinear {
        &self.right_linear
    }

    fn places(&self, production: Production) -> Option<&[Place]> {
        let form = &self.right_linear;
        form.places.get(production.index().checked_sub(form.links.start)?).map(Vec::as_slice)
    }

    pub fn is_link(&self, production: Production) -> bool {
        self.places(production).is_some()
    }

    /// Whether the symbol is a state of some rule's automaton.
    pub fn is_rest(&self, symbol: impl Into<Symbol>) -> bool {
        symbol.into().nonterminal().is_some_and(|it| it.index() >= self.first_rest)
    }

    /// Whether the nonterminal stands for a part of an EBNF rule: a construct or a rest.
    pub fn is_part_of_ebnf(&self, nonterminal: Nonterminal) -> bool {
        let has_operators = |rule| self.right_linear.rules.binary_search(&rule).is_ok();
        self.is_helper(nonterminal)
            && nonterminal != self.start
            && has_operators(self.owner(nonterminal))
    }

    /// For a link, the first of the user's alternatives that it is part of. Any other production
    /// is its own.
    pub fn written_as(&self, production: Production) -> Production {
        self.places(production).map_or(production, |places| places[0].item.production)
    }

    /// The items of the user's alternatives that an item with a symbol after its dot stands for.
    /// A dot inside a construct stands before it.
    pub fn written_items(&self, item: Item) -> Vec<Item> {
        let Some(places) = self.places(item.production) else { return vec![item] };
        places.iter().map(|place| place.item).dedup().collect()
    }

    /// Where an item's dot is in the alternative that [`Self::written_as`] gives.
    pub fn written_dot(&self, item: Item) -> u32 {
        let Some(places) = self.places(item.production) else { return item.dot };
        let end = self.body(places[0].item.production).len() as u32;
        if self.rest(item).is_empty() { end } else { end.min(places[0].item.dot + item.dot) }
    }

    /// Whether reducing it decides that an alternative is complete. Further links only take that
    /// alternative off the stack, one symbol at a time.
    pub fn ends_alternative(&self, production: Production) -> bool {
        !self.is_link(production) || self.body(production).is_empty()
    }

    /// The user's rule for a link, with a dot at each place that `dot` stands for.
    pub(crate) fn show_link(&self, link: Production, dot: Option<u32>) -> Option<String> {
        let places = self.places(link)?;
        let texts = &self.right_linear.texts;
        let show = |places: &[Place]| {
            let found = texts.binary_search_by_key(&places[0].item.production, |&(it, _)| it);
            let text = found.map_or("", |index| &texts[index].1);
            // A link is a symbol and a rest, so its dot is before the symbol, after it or at the end.
            let offset = |place: &Place| match dot? {
                0 => Some(place.before as usize),
                1 => Some(place.after as usize),
                _ => Some(text.len()),
            };
            with_dots(text, places.iter().filter_map(offset).dedup())
        };
        let mut alternatives = places.chunk_by(|a, b| a.item.production == b.item.production);
        let shown = alternatives.by_ref().take(MOST_SHOWN).map(show).join(" | ");
        let more = if alternatives.next().is_some() { " | …" } else { "" };
        Some(format!("{} -> {shown}{more}", self.label(self.owner(self.head(link)))))
    }

    /// The grammar whose rules with operators are made of these links. Every number stays: the
    /// productions that are no part of it go to a rule that nothing uses.
    pub(crate) fn in_form(&self, links: &Range<usize>) -> Self {
        let mut form = self.clone();
        let unused = Nonterminal::new(form.nonterminals.len());
        form.nonterminals.push(NonterminalInfo {
            name: "$unused".into(),
            label: None,
            owner: None,
        });
        // Out go the links of the other form.
        for index in (self.production_bound..self.heads.len()).filter(|it| !links.contains(it)) {
            form.heads[index] = unused;
        }
        // And so do the productions that the links replace, with their helpers.
        let mut pending = self.right_linear.rules.clone();
        while let Some(head) = pending.pop() {
            for &production in self.alternatives(head) {
                if std::mem::replace(&mut form.heads[production.index()], unused) != unused {
                    let used = self.body(production).iter().filter_map(|it| it.nonterminal());
                    pending.extend(used.filter(|&it| self.is_helper(it)));
                }
            }
        }
        form.nonterminal_bound = form.nonterminals.len();
        form.production_bound = form.heads.len();
        form.index_alternatives();
        form
    }

    /// Whether this is a grammar as written, and LR parsers need another form of it.
    pub(crate) fn has_links_beyond(&self) -> bool {
        self.production_bound < self.heads.len()
    }
}

fn with_dots(text: &str, offsets: impl Iterator<Item = usize>) -> String {
    let mut shown = String::new();
    let mut copied = 0;
    for offset in offsets {
        shown += &text[copied..offset];
        let space = |is_needed| if is_needed { " " } else { "" };
        let before = space(!shown.is_empty() && !shown.ends_with([' ', '(']));
        let after = space(offset < text.len() && !text[offset..].starts_with([' ', ')']));
        shown.extend([before, "•", after]);
        copied = offset;
    }
    shown += &text[copied..];
    if shown.is_empty() { "ε".into() } else { shown }
}
