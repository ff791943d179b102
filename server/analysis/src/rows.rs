//! A list of lists, for tables that are written once and read often.

use std::ops::{Index, Range};

/// Rows of any length in one allocation.
///
/// ```text
/// starts   0     2 2       5        three rows: [a, b], [] and [c, d, e]
/// cells    a  b    c  d  e
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rows<T> {
    starts: Vec<u32>,
    cells: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { starts: vec![0], cells: Vec::new() }
    }
}

impl<T> Rows<T> {
    /// Makes room for so many more cells.
    pub fn reserve(&mut self, cells: usize) {
        self.cells.reserve(cells);
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.cells.extend(row);
        self.end_row();
    }

    /// Adds a cell to the row that [`Self::end_row`] will end.
    #[inline]
    pub fn add(&mut self, cell: T) {
        self.cells.push(cell);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.starts.push(self.cells.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Where a row lies in [`Self::cells`].
    #[inline]
    pub fn span(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    pub fn cells(&self) -> &[T] {
        &self.cells
    }

    pub fn cells_mut(&mut self) -> &mut [T] {
        &mut self.cells
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|row| &self[row])
    }
}

impl<T: Copy> Rows<T> {
    /// Sorts `(row, cell)` pairs into rows, keeping their order within each.
    pub fn from_pairs(row_count: usize, pairs: &[(u32, T)]) -> Self {
        // A counting sort. First each row's start is set to its end.
        let mut starts = vec![0u32; row_count + 1];
        for &(row, _) in pairs {
            starts[row as usize] += 1;
        }
        for row in 1..=row_count {
            starts[row] += starts[row - 1];
        }
        // Filling the rows from the back then moves each start to its place.
        let mut cells = pairs.first().map_or(Vec::new(), |&(_, any)| vec![any; pairs.len()]);
        for &(row, cell) in pairs.iter().rev() {
            starts[row as usize] -= 1;
            cells[starts[row as usize] as usize] = cell;
        }
        debug_assert_eq!(starts[row_count] as usize, cells.len(), "a row is out of range");
        Self { starts, cells }
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.cells[self.span(row)]
    }
}
