//! The text of each conversion, and round trips.
