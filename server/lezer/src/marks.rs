//! What the markers `!name` and `~name` say about one position in a production.

use std::ops::BitOr;

/// Each bit stands for one `~name`.
pub type Ambiguities = u128;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Marks {
    /// The higher rank wins a conflict. 0 if there is no marker.
    pub rank: u32,
    /// Shifting from here drops the items with a lower cut.
    pub cut: u32,
    /// Two actions that share one of these may both stay.
    pub ambiguities: Ambiguities,
}

impl Marks {
    /// Levels are this far apart, which leaves room for `@left` above and `@right` below each.
    pub const LEVEL: u32 = 4;
}

/// Markers that meet at one position.
impl BitOr for Marks {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            rank: self.rank.max(other.rank),
            cut: self.cut.max(other.cut),
            ambiguities: self.ambiguities | other.ambiguities,
        }
    }
}
