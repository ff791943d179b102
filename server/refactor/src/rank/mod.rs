//! A checked cure: what is known about it, its title, and its place among the others. Both the
//! editor and the command line choose by what a `Cure` carries.

mod cure;

pub use cure::{Cure, Found, Means};
pub(crate) use cure::{Obstacle, capitalised};
