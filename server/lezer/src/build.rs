//! The costly part of a check: what the generator would find in the automaton and the tokens.
//! It holds no position, so it outlives edits that only move text.

use std::sync::{Arc, Mutex, PoisonError};

use grammar_analysis::lr::{LrTable, TableSource};
use grammar_analysis::{Cancel, Grammar, Memo, Outcome};

use super::lr::{self, Actions, Annotations, Automaton, Marked};
use super::tokens::{Lexicon, Tokenizer};

/// From this many edges on, the tokens' automata are worth a thread of their own.
const TWO_THREADS: usize = 300;
/// An automaton of fewer productions is built in about a millisecond.
const NOTICEABLE: usize = 100;

#[derive(Debug)]
pub struct States {
    pub automaton: Automaton,
    pub actions: Actions,
}

/// The productions after inlining, and their automaton once it is asked for.
#[derive(Debug)]
pub struct Rules {
    grammar: Grammar,
    notes: Annotations,
    states: Memo<States>,
}

impl Rules {
    pub fn marked(&self) -> Marked<'_> {
        Marked { grammar: &self.grammar, notes: &self.notes }
    }

    pub fn is_slow(&self) -> bool {
        self.states.ready().is_none() && self.grammar.production_bound() >= NOTICEABLE
    }

    pub fn states(&self, cancel: &Cancel) -> Outcome<&States> {
        self.states.get_or_compute(|| {
            let span = tracing::debug_span!("lezer states").entered();
            let automaton = Automaton::new(self.marked(), cancel)?;
            drop(span);
            let _span = tracing::debug_span!("lezer actions").entered();
            Ok(States { actions: Actions::new(self.marked(), &automaton, cancel)?, automaton })
        })
    }
}

impl TableSource for Rules {
    fn lr1(&self, cancel: &Cancel) -> Outcome<LrTable> {
        let states = self.states(cancel)?;
        lr::table(self.marked(), &states.automaton, &states.actions.clashes, cancel)
    }
}

/// The terminals, and one automaton for each block once they are asked for.
#[derive(Debug)]
pub struct Tokens {
    pub lexicon: Lexicon,
    tokenizers: Memo<Vec<Tokenizer>>,
}

impl Tokens {
    pub fn tokenizers(&self, cancel: &Cancel) -> Outcome<&[Tokenizer]> {
        let tokenizers = self.tokenizers.get_or_compute(|| {
            let _span = tracing::debug_span!("lezer tokens").entered();
            self.lexicon.groups.iter().map(|group| Tokenizer::new(&group.nfa, cancel)).collect()
        });
        tokenizers.map(Vec::as_slice)
    }
}

/// Works out both halves at once. Their outcomes are then ready to be asked for.
pub fn prepare(rules: &Rules, tokens: &Tokens, cancel: &Cancel) {
    let edges: usize = tokens.lexicon.groups.iter().map(|group| group.nfa.size()).sum();
    if edges >= TWO_THREADS && tokens.tokenizers.ready().is_none() {
        std::thread::scope(|scope| {
            // If no thread can be started, the tokens are worked out when they are asked for.
            _ = std::thread::Builder::new()
                .spawn_scoped(scope, || tokens.tokenizers(cancel).is_ok());
            _ = rules.states(cancel);
        });
    }
}

/// The two halves of a file's latest version. An edit to one leaves the other.
#[derive(Debug, Default)]
pub struct Latest {
    rules: Mutex<Option<Arc<Rules>>>,
    tokens: Mutex<Option<Arc<Tokens>>>,
}

impl Latest {
    pub fn rules(&self, grammar: Grammar, notes: Annotations) -> Arc<Rules> {
        let mut latest = self.rules.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|known| known.grammar != grammar || known.notes != notes);
        latest
            .get_or_insert_with(|| Arc::new(Rules { grammar, notes, states: Memo::default() }))
            .clone()
    }

    pub fn tokens(&self, lexicon: Lexicon) -> Arc<Tokens> {
        let mut latest = self.tokens.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|known| known.lexicon != lexicon);
        latest
            .get_or_insert_with(|| Arc::new(Tokens { lexicon, tokenizers: Memo::default() }))
            .clone()
    }
}
