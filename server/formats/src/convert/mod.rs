//! Writes a file's grammar in another format. The model becomes a [`Listing`], which knows no
//! format; the target's printer writes that; and the result is read again and compared.

mod loops;
mod losses;
#[cfg(test)]
mod tests;
mod wrappers;

use std::str::FromStr;

use grammar_analysis::{Cancel, LrMethod, Method, Outcome, unless_limited};
use grammar_model::{Model, PlainRules, Recursion, Settings};
use grammar_notation::Reading;
use grammar_seam::SourceFile;
use grammar_seam::listing::{Conflicts, Converted, Listing, Rule};
use rustc_hash::FxHashSet;

use crate::FileKind;

/// Loops that bring a conflict are undone a few at a time. At this try, all that are left are.
const MOST_TRIES: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Bnf,
    Ebnf,
    Yacc,
}

impl Target {
    pub const ALL: [Self; 3] = [Self::Yacc, Self::Bnf, Self::Ebnf];

    /// Also the reading of the result.
    pub fn key(self) -> &'static str {
        match self {
            Self::Bnf => "bnf",
            Self::Ebnf => "ebnf",
            Self::Yacc => "yacc",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Bnf => "BNF",
            Self::Ebnf => "EBNF",
            Self::Yacc => "Yacc",
        }
    }

    /// What editors call the language of the result.
    pub fn language_id(self) -> &'static str {
        match self {
            Self::Bnf | Self::Ebnf => "grammar",
            Self::Yacc => "yacc",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Bnf | Self::Ebnf => "grammar",
            Self::Yacc => "y",
        }
    }

    fn print(self, listing: &Listing) -> Converted {
        match self {
            Self::Bnf => grammar_notation::print(listing, Reading::Bnf),
            Self::Ebnf => grammar_notation::print(listing, Reading::Ebnf),
            Self::Yacc => grammar_yacc::print(listing),
        }
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(key: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|target| key.eq_ignore_ascii_case(target.key()));
        known.ok_or_else(|| format!("`{key}` is not `bnf`, `ebnf` or `yacc`"))
    }
}

/// The inner error says why the grammar cannot be written in that form.
pub fn convert(
    file: &SourceFile,
    target: Target,
    settings: &Settings,
    cancel: &Cancel,
) -> Outcome<Result<Converted, String>> {
    let _span = tracing::debug_span!("convert").entered();
    let model = match file.sound_model() {
        Ok(model) => file.written_model().unwrap_or(model),
        Err(error) => return Ok(Err(error.message)),
    };
    let conventions = file.format().conventions();
    if conventions.runs_actions && file.format().reading() == target.key() {
        // Printing it anew could only lose its code.
        return Ok(Ok(Converted { text: file.text().to_owned(), notes: Vec::new() }));
    }
    let methods = file.methods(settings);
    let method = lr_method(model, &methods, target, cancel)?;
    let plain = plain_rules(model, &methods, method, target, cancel)?;
    let mut listing = Listing::new(file, model, plain.as_ref(), method);

    // Write the rules as a person would, and keep what it takes to go back on that.
    let mut polish = Polish::default();
    if target == Target::Ebnf && !conventions.has_ebnf {
        polish.unfolded = loops::fold(&mut listing);
    }
    if plain.is_some() {
        polish.wrapped = wrappers::remove(&mut listing);
    }

    let before = conflicts(model, method, cancel)?;
    let Some(Checked { mut converted, conflicts: after }) =
        print_checked(&mut listing, target, polish, before, cancel)?
    else {
        return Ok(Err(format!("this grammar cannot be written as {}", target.title())));
    };
    // A `%expect` that held for the file is written with the result's numbers.
    if after.is_some() && before.is_some_and(|it| it.are_expected(model)) {
        listing.expected = after;
        converted = target.print(&listing);
    }

    let mut notes = losses::of(file, model, &listing);
    notes.append(&mut converted.notes);
    if let (Some(before), Some(after)) = (before, after)
        && after.exceeds(before)
    {
        notes.push(format!(
            "the {} table has {} conflicts, where it had {}",
            method.title(),
            after.total(),
            before.total()
        ));
    }
    Ok(Ok(Converted { notes, ..converted }))
}

/// `None` if the rules can stay as they are written: they have no operator, or the target has EBNF.
fn plain_rules(
    model: &Model,
    methods: &[Method],
    method: LrMethod,
    target: Target,
    cancel: &Cancel,
) -> Outcome<Option<PlainRules>> {
    let is_plain = |production| model.written(production).iter().all(|it| it.symbol().is_some());
    if target == Target::Ebnf || model.grammar().productions().all(is_plain) {
        return Ok(None);
    }
    let is_top_down = target == Target::Bnf && methods.iter().any(|method| method.is_ll());
    let recursion = if is_top_down { Recursion::Right } else { Recursion::Left };
    model.plain_rules(recursion, method, None, cancel).map(Some)
}

/// The changes to a listing that only make it read better. Each may bring a conflict.
#[derive(Default)]
struct Polish {
    /// All rules, as they were before any wrapper was removed.
    wrapped: Option<Vec<Rule>>,
    /// Each rule that has become a loop or an option, as it was.
    unfolded: Vec<loops::Unfolded>,
}

/// A text that reads back as its listing.
struct Checked {
    converted: Converted,
    /// `None` if its table is past a limit.
    conflicts: Option<Conflicts>,
}

/// Prints the listing and reads it back. While the result has more conflicts than the file had
/// `before`, some polish is undone, until none is left. `None` if the text reads as other rules.
fn print_checked(
    listing: &mut Listing,
    target: Target,
    mut polish: Polish,
    before: Option<Conflicts>,
    cancel: &Cancel,
) -> Outcome<Option<Checked>> {
    let mut tries = 0;
    loop {
        tries += 1;
        let (converted, file) = printed(listing, target);
        let Some(result) = file.sound_model().ok().filter(|it| listing.is_read_as(it)) else {
            return Ok(None);
        };
        let after = conflicts(result, listing.method, cancel)?;
        let has_more = before.zip(after).is_some_and(|(before, after)| after.exceeds(before));
        if has_more && let Some(rules) = polish.wrapped.take() {
            listing.rules = rules;
        } else if has_more && !polish.unfolded.is_empty() {
            let table = result.analysis().lr(listing.method, cancel)?;
            let blamed = if tries < MOST_TRIES {
                loops::blamed(result.grammar(), table)
            } else {
                FxHashSet::default()
            };
            loops::unfold(listing, &mut polish.unfolded, &blamed);
        } else {
            return Ok(Some(Checked { converted, conflicts: after }));
        }
    }
}

/// The text, and the file that it is read as.
fn printed(listing: &mut Listing, target: Target) -> (Converted, SourceFile) {
    let converted = target.print(listing);
    let file = SourceFile::new(converted.text.clone(), FileKind::default());
    // The names alone made some rules lexical, so the text must say that none is.
    if file.model().is_some_and(|it| it.options.lexical.is_inferred) && !listing.denies_lexical {
        listing.denies_lexical = true;
        return printed(listing, target);
    }
    (converted, file)
}

/// The table whose conflicts must not grow: the file's strongest, and one that Bison can build.
fn lr_method(
    model: &Model,
    methods: &[Method],
    target: Target,
    cancel: &Cancel,
) -> Outcome<LrMethod> {
    Ok(match methods.iter().filter_map(|method| method.lr()).max() {
        // It parses alike, and Bison builds it far sooner.
        Some(LrMethod::Lr1) if target == Target::Yacc => LrMethod::Ielr1,
        Some(method) if target == Target::Yacc => method.max(LrMethod::Lalr1),
        Some(method) => method,
        // Every LL(1) grammar is LR(1), but a few are not LALR(1).
        None => {
            let total = |method| Ok(conflicts(model, method, cancel)?.map(Conflicts::total));
            let needs_ielr =
                total(LrMethod::Lalr1)? > Some(0) && total(LrMethod::Ielr1)? == Some(0);
            if needs_ielr { LrMethod::Ielr1 } else { LrMethod::Lalr1 }
        }
    })
}

/// `None` if the table is past a limit.
fn conflicts(model: &Model, method: LrMethod, cancel: &Cancel) -> Outcome<Option<Conflicts>> {
    let Some(table) = unless_limited(model.analysis().lr(method, cancel))? else { return Ok(None) };
    let counts = table.counts();
    Ok(Some(Conflicts { shift_reduce: counts.shift_reduce, reduce_reduce: counts.reduce_reduce }))
}
