//! Lists of numbers, each stored once.

use grammar_analysis::TokenSet;
use rustc_hash::FxHashMap;

/// A row is cut where its keys cross a multiple of this. A thousand states of an SQL grammar shift
/// the same 400 keywords and differ in a few other tokens, so they share most pieces.
const PIECE: u32 = 32;

#[derive(Default)]
pub struct Pool {
    ids: FxHashMap<Vec<u32>, u32>,
    sets: FxHashMap<TokenSet, u32>,
    /// How many numbers the lists hold.
    pub size: usize,
}

impl Pool {
    pub fn list(&mut self, numbers: &[u32]) -> u32 {
        if let Some(&id) = self.ids.get(numbers) {
            return id;
        }
        self.size += numbers.len();
        self.ids.insert(numbers.to_vec(), self.ids.len() as u32);
        self.ids.len() as u32 - 1
    }

    /// A list of pieces. Each entry starts with its key, and the keys ascend.
    pub fn row<const N: usize>(&mut self, entries: &[[u32; N]]) -> u32 {
        let pieces = entries.chunk_by(|a, b| a[0] / PIECE == b[0] / PIECE);
        let pieces: Vec<_> = pieces.map(|it| self.list(it.as_flattened())).collect();
        self.list(&pieces)
    }

    pub fn set(&mut self, tokens: &TokenSet) -> u32 {
        if let Some(&id) = self.sets.get(tokens) {
            return id;
        }
        let id = self.row(&tokens.iter().map(|it| [it.index() as u32]).collect::<Vec<_>>());
        self.sets.insert(tokens.clone(), id);
        id
    }

    pub fn into_lists(self) -> Vec<Vec<u32>> {
        let mut lists = vec![Vec::new(); self.ids.len()];
        self.ids.into_iter().for_each(|(list, id)| lists[id as usize] = list);
        lists
    }
}
