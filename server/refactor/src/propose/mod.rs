//! Plans that may help. A plan has its edits, but nothing about it is checked yet.
//!
//! `by_kind` plans the refactorings that a user asks for by name. A cure is made of `step`s, which
//! `bottom_up` and `top_down` propose from a conflict: a new cure is a new `Step` and a place
//! in one of those two. `convention` alone decides how an operator ranks.

mod advice;
mod ambiguity;
mod bottom_up;
mod by_kind;
mod chomsky;
mod convention;
mod expansion;
mod precedence;
mod shapes;
mod step;
mod todays_choice;
mod top_down;

pub(crate) use ambiguity::rules_of_mixed_operators;
pub(crate) use bottom_up::lr_proposals;
pub(crate) use by_kind::plan;
pub use chomsky::named_normal_form;
pub(crate) use step::{Effect, Step};
pub(crate) use todays_choice::plan_todays_choice;
pub(crate) use top_down::{ll1_proposals, textbook_steps};
