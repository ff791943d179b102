//! Reads a grammar's conflicts: what a warning is about, which productions meet in it, and how
//! many there are. Nothing here changes a grammar.

mod clash;
mod marks;
mod tally;
mod target;
mod written;

pub(crate) use clash::{Clash, clashes, clashes_in};
pub(crate) use marks::{Mark, Marker, Rivalry, cells_of};
pub(crate) use tally::Tally;
pub(crate) use target::Target;
pub(crate) use written::{
    action_place, alternative_of, has_links, with_written_parser, written_cells,
};
