//! What outlives one version of a file.

use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex, PoisonError};

use grammar_analysis::lr::TableSource;
use grammar_analysis::{Analysis, Grammar};
use rustc_hash::FxHashMap;

/// Holds one value of each type, so that the crates above can keep results here.
#[derive(Debug, Default)]
pub struct Cache(Mutex<FxHashMap<TypeId, Arc<dyn Any + Send + Sync>>>);

impl Cache {
    pub fn get<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut values = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let value = values.entry(TypeId::of::<T>()).or_insert_with(|| Arc::new(T::default()));
        value.clone().downcast().unwrap_or_default()
    }
}

/// What is computed from the grammar alone, and so outlives edits that leave the grammar equal.
#[derive(Debug)]
pub(crate) struct Derived {
    pub analysis: Analysis,
    pub cache: Cache,
}

/// What all versions of one file share.
#[derive(Debug, Default)]
pub struct History {
    latest: Mutex<Option<Arc<Derived>>>,
    pub cache: Cache,
}

impl History {
    /// That of the latest version, if its grammar is equal and its tables have the same source.
    pub(crate) fn derive(
        &self,
        grammar: Grammar,
        source: Option<Arc<dyn TableSource>>,
    ) -> Arc<Derived> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let address = |source: &Arc<dyn TableSource>| Arc::as_ptr(source).addr();
        latest.take_if(|known| {
            *known.analysis.grammar() != grammar
                || known.analysis.table_source().map(address) != source.as_ref().map(address)
        });
        let fresh = || Derived {
            analysis: Analysis::new(grammar).with_table_source(source),
            cache: Cache::default(),
        };
        latest.get_or_insert_with(|| Arc::new(fresh())).clone()
    }
}
