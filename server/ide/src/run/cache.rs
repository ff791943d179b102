//! The automata that outlive a version. They depend on texts alone, not on terminals or positions,
//! so an edit to a rule never rebuilds those of the patterns.

use std::sync::{Arc, Mutex, PoisonError};

use grammar_analysis::{Cancel, Limit, Memo, Outcome, Stopped, Work};
use grammar_runtime::lexical::{Automata, Expressions, Source};

/// How many states may be built in looking for the pattern that is past a limit.
const STATES_TRIED: Limit = Limit { unit: "states of single patterns", most: 100_000 };

/// Shared by all versions of one document.
#[derive(Debug, Default)]
pub(super) struct Cache {
    pub(super) patterns: Latest<Source, Patterns>,
    pub(super) literals: Latest<String, Memo<Automata>>,
}

/// A list, and what has been computed from it so far.
#[derive(Debug)]
pub(super) struct Entry<K, V> {
    pub key: Vec<K>,
    pub value: V,
}

/// The entry of the list that was last asked for. An older version that is still at work keeps its
/// own alive.
#[derive(Debug)]
pub(super) struct Latest<K, V>(Mutex<Option<Arc<Entry<K, V>>>>);

impl<K, V> Default for Latest<K, V> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<K: PartialEq, V: Default> Latest<K, V> {
    pub fn get(&self, key: Vec<K>) -> Arc<Entry<K, V>> {
        let mut latest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|it| it.key != key);
        latest.get_or_insert_with(|| Arc::new(Entry { key, value: V::default() })).clone()
    }
}

#[derive(Debug, Default)]
pub(super) struct Patterns {
    expressions: Memo<Expressions>,
    automata: Memo<Result<Automata, TooLarge>>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct TooLarge {
    pub limit: Limit,
    /// The source that passes the limit alone, if one was found.
    pub culprit: Option<usize>,
}

/// The sources that are the scanner's rules: all but the fragments.
pub(super) fn rule_sources(sources: &[Source]) -> impl Iterator<Item = usize> + '_ {
    (0..sources.len()).filter(|&it| matches!(sources[it], Source::Pattern(_)))
}

impl Patterns {
    pub fn expressions(&self, sources: &[Source], cancel: &Cancel) -> Outcome<&Expressions> {
        self.expressions.get_or_compute(|| Expressions::read(sources, cancel))
    }

    pub fn automata(
        &self,
        sources: &[Source],
        cancel: &Cancel,
    ) -> Outcome<&Result<Automata, TooLarge>> {
        let expressions = self.expressions(sources, cancel)?;
        self.automata.get_or_compute(|| {
            let roots: Vec<_> =
                rule_sources(sources).filter_map(|it| expressions.root(it)).collect();
            let limit = match Automata::new(expressions, &roots, cancel) {
                Err(Stopped::Limit(limit)) => limit,
                built => return built.map(Ok),
            };
            if roots.len() == 1 {
                return Ok(Err(TooLarge { limit, culprit: rule_sources(sources).next() }));
            }
            // Each pattern is built alone, to find one to blame.
            let mut states = Work::new(STATES_TRIED, cancel);
            for (source, &root) in rule_sources(sources).zip(&roots) {
                let alone = match Automata::new(expressions, &[root], cancel) {
                    Err(Stopped::Limit(limit)) => {
                        return Ok(Err(TooLarge { limit, culprit: Some(source) }));
                    }
                    built => built?,
                };
                states.add(alone.nfa.state_count() + alone.dfa().state_count());
                if states.is_spent() {
                    break;
                }
            }
            Ok(Err(TooLarge { limit, culprit: None }))
        })
    }

    pub fn ready(&self) -> Option<&Automata> {
        self.automata.ready()?.as_ref().ok()
    }
}
