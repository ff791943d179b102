//! The numbers that `%expect` and `%expect-rr` state.

use grammar_model::{Code, Model};

#[derive(Debug, Clone, Copy)]
pub struct Conflicts {
    pub shift_reduce: usize,
    pub reduce_reduce: usize,
}

impl Conflicts {
    pub fn total(self) -> usize {
        self.shift_reduce + self.reduce_reduce
    }

    pub fn exceeds(self, other: Self) -> bool {
        self.shift_reduce > other.shift_reduce || self.reduce_reduce > other.reduce_reduce
    }

    /// Whether the file has `%expect` or `%expect-rr`, and they account for just these.
    pub fn are_expected(self, model: &Model) -> bool {
        let whole = model.options.expectations.iter().filter(|it| it.production.is_none());
        let expected = |code| whole.clone().find(|it| it.code == code).map_or(0, |it| it.count);
        whole.clone().next().is_some()
            && expected(Code::ShiftReduce) == self.shift_reduce
            && expected(Code::ReduceReduce) == self.reduce_reduce
    }
}
