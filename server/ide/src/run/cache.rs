//! The automata that outlive a version. They depend on texts alone, not on terminals or positions,
//! so an edit to a rule never rebuilds those of the patterns.

use std::sync::{Arc, Mutex, PoisonError};

use grammar_analysis::{Cancel, Limit, Memo, Outcome, Stopped};
use grammar_runtime::lexical::{Automata, Expressions, Source};

/// How many states may be built in looking for the pattern that is past a limit.
const MOST_STATES_TRIED: usize = 100_000;

/// Shared by all versions of one document.
#[derive(Debug, Default)]
pub(super) struct Cache {
    pub(super) patterns: Latest<Source, Patterns>,
    pub(super) literals: Latest<String, Memo<Automata>>,
}

type Entry<K, V> = Arc<(Vec<K>, V)>;

/// What belongs to the list that was last asked for.
#[derive(Debug)]
pub(super) struct Latest<K, V>(Mutex<Option<Entry<K, V>>>);

impl<K, V> Default for Latest<K, V> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<K: PartialEq, V: Default> Latest<K, V> {
    pub fn get(&self, key: Vec<K>) -> Entry<K, V> {
        let mut latest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|it| it.0 != key);
        latest.get_or_insert_with(|| Arc::new((key, V::default()))).clone()
    }
}

#[derive(Debug, Default)]
pub(super) struct Patterns {
    expressions: Memo<Expressions>,
    /// At a limit, the source that passes it alone, if one does.
    automata: Memo<Result<Automata, (Limit, Option<usize>)>>,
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
    ) -> Outcome<&Result<Automata, (Limit, Option<usize>)>> {
        let expressions = self.expressions(sources, cancel)?;
        self.automata.get_or_compute(|| {
            let roots: Vec<_> =
                rule_sources(sources).filter_map(|it| expressions.root(it)).collect();
            let limit = match Automata::new(expressions, &roots, cancel) {
                Err(Stopped::Limit(limit)) => limit,
                built => return built.map(Ok),
            };
            let mut states = 0;
            for (source, &root) in rule_sources(sources).zip(&roots).filter(|_| roots.len() > 1) {
                match Automata::new(expressions, &[root], cancel) {
                    Err(Stopped::Limit(limit)) => return Ok(Err((limit, Some(source)))),
                    built => {
                        states += built.map(|it| it.nfa.state_count() + it.dfa().state_count())?
                    }
                }
                if states > MOST_STATES_TRIED {
                    break;
                }
            }
            Ok(Err((limit, rule_sources(sources).next().filter(|_| roots.len() == 1))))
        })
    }

    pub fn ready(&self) -> Option<&Automata> {
        self.automata.ready()?.as_ref().ok()
    }
}
