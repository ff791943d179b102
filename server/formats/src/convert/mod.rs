//! Writes a file's grammar in another format. The model becomes a [`Listing`], which knows no
//! format; the target's printer writes that; and the result is read again and compared.

mod loops;
mod losses;
#[cfg(test)]
mod tests;
mod wrappers;

use std::str::FromStr;

use grammar_analysis::{Cancel, LrMethod, Method, Outcome, Stopped};
use grammar_model::{Model, Recursion, Settings};
use grammar_notation::Reading;
use grammar_seam::SourceFile;
use grammar_seam::listing::{Conflicts, Converted, Listing};

use crate::FileKind;

/// Loops that bring a conflict are undone a few at a time. After so many tries, all are.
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
    let is_plain = |production| model.written(production).iter().all(|it| it.symbol().is_some());
    let has_operators = !model.grammar().productions().all(is_plain);
    let is_top_down = target == Target::Bnf && methods.iter().any(|method| method.is_ll());
    let recursion = if is_top_down { Recursion::Right } else { Recursion::Left };
    let plain = (has_operators && target != Target::Ebnf)
        .then(|| model.plain_rules(recursion, method, None, cancel))
        .transpose()?;
    let mut listing = Listing::new(file, model, plain.as_ref(), method);
    let mut unfolded = match target == Target::Ebnf && !conventions.has_ebnf {
        true => loops::fold(&mut listing),
        false => Vec::new(),
    };
    let mut wrapped = plain.as_ref().and_then(|_| wrappers::remove(&mut listing));

    let before = conflicts(model, method, cancel)?;
    let mut tries = 0;
    loop {
        tries += 1;
        let (mut converted, result) = printed(&mut listing, target);
        let Some(after) = result.sound_model().ok().filter(|it| listing.is_read_as(it)) else {
            return Ok(Err(format!("this grammar cannot be written as {}", target.title())));
        };
        let now = conflicts(after, method, cancel)?;
        let has_more = before.zip(now).is_some_and(|(before, now)| now.exceeds(before));
        if has_more && let Some(rules) = wrapped.take() {
            listing.rules = rules;
            continue;
        }
        if has_more && !unfolded.is_empty() {
            let table = after.analysis().lr(method, cancel)?;
            let blamed = (tries < MOST_TRIES).then_some((after, table));
            loops::unfold(&mut listing, &mut unfolded, blamed);
            continue;
        }
        if let Some(now) = now.filter(|_| before.is_some_and(|it| it.are_expected(model))) {
            listing.expected = Some(now);
            converted = target.print(&listing);
        }
        let mut notes = losses::of(file, model, &listing);
        let left = "the token rules, skip sets, markers and props are not carried over";
        notes.extend(file.format().own_scanner().map(|_| left.to_owned()));
        notes.append(&mut converted.notes);
        notes.extend(before.zip(now).filter(|_| has_more).map(|(before, now)| {
            let (before, now) = (before.total(), now.total());
            format!("the {} table has {now} conflicts, where it had {before}", method.title())
        }));
        return Ok(Ok(Converted { notes, ..converted }));
    }
}

/// The text, and the file that it is read as.
fn printed(listing: &mut Listing, target: Target) -> (Converted, SourceFile) {
    let converted = target.print(listing);
    let file = SourceFile::new(converted.text.clone(), FileKind::default());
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
    match model.analysis().lr(method, cancel).map(|table| table.counts()) {
        Ok(counts) => Ok(Some(Conflicts {
            shift_reduce: counts.shift_reduce,
            reduce_reduce: counts.reduce_reduce,
        })),
        Err(Stopped::Limit(_)) => Ok(None),
        Err(Stopped::Cancelled) => Err(Stopped::Cancelled),
    }
}
