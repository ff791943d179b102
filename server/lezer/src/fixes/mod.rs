//! Quick fixes. Each is only a proposal until the edited file has been analysed again: it must
//! remove its fault and bring no other.

mod markers;
mod tokens;

use std::collections::BTreeSet;

use grammar_analysis::{Outcome, unless_limited};
use grammar_model::{Diagnostic, Fix, History, Severity, Subject, apply_edits};
use grammar_syntax::{Parse, TextSize, line_start};

use super::Lezer;
use super::check::{Checker, ConflictGroup};
use super::lower::lower;
use super::lr::{Clash, endless_reduction};
use super::syntax::is_name_character;
use super::tokens::{Fault, find_faults};
use grammar_seam::{Format, SourceFile};

/// A fault in words that survive an edit, unlike the numbers of symbols and states.
type Key = String;

/// The label of a repeat or a template's instance spells out its markers, which a fix may add.
fn without_markers(label: &str) -> String {
    let mut kept = String::new();
    let mut is_quoted = false;
    let mut characters = label.chars().peekable();
    while let Some(c) = characters.next() {
        is_quoted ^= c == '"';
        match c {
            '\\' => kept.extend(characters.next()),
            '!' | '~' if !is_quoted => {
                while characters.next_if(|&c| is_name_character(c)).is_some() {}
            }
            '(' | ')' | ' ' if !is_quoted => {}
            _ => kept.push(c),
        }
    }
    kept
}

fn clash_key(checker: Checker, clash: &Clash) -> Key {
    let grammar = checker.grammar();
    let rule = |production| without_markers(&grammar.show_production(production));
    let rival = clash.rival.reduction().map(rule);
    let own = Some(rule(clash.reduction));
    format!(
        "{} {:?} {:?}",
        without_markers(grammar.label(clash.token)),
        own.as_ref().min(rival.as_ref()),
        own.as_ref().max(rival.as_ref())
    )
}

fn fault_key(checker: Checker, fault: &Fault) -> Key {
    let label = |&token| checker.grammar().label(token);
    match fault {
        Fault::Overlap { tokens, .. } | Fault::LocalOverlap { tokens, .. } => {
            format!("{:?}", tokens.iter().map(label).collect::<BTreeSet<_>>())
        }
        Fault::Empty(token) | Fault::SkippedAndUsed(token) => label(token).to_owned(),
        other => format!("{:?}", std::mem::discriminant(other)),
    }
}

/// All that keeps a file from building.
struct Health {
    reading_errors: usize,
    has_skip_clash: bool,
    reduces_for_ever: bool,
    clashes: Vec<Key>,
    faults: BTreeSet<Key>,
}

impl Health {
    fn of(reading: &[Diagnostic], checker: Checker) -> Outcome<Self> {
        let plain = checker.plain;
        let cancel = checker.cancel;
        let states = plain.rules.states(cancel)?;
        let faults = find_faults(
            &plain.tokens.lexicon,
            plain.tokens.tokenizers(cancel)?,
            Some(&states.actions),
            cancel,
        )?;
        Ok(Self {
            reading_errors: reading.iter().filter(|it| it.severity == Severity::Error).count(),
            has_skip_clash: !states.automaton.skip_clashes.is_empty(),
            reduces_for_ever: endless_reduction(
                plain.rules.marked(),
                &states.automaton,
                &states.actions,
                cancel,
            )?
            .is_some(),
            clashes: states.actions.clashes.iter().map(|clash| clash_key(checker, clash)).collect(),
            faults: faults.keys().map(|fault| fault_key(checker, fault)).collect(),
        })
    }

    /// `cured` are the keys that must be gone.
    fn improves_on(&self, before: &Self, cured: &BTreeSet<Key>) -> bool {
        let known: BTreeSet<_> = before.clashes.iter().chain(&before.faults).collect();
        let is_tolerated = |key| known.contains(key) && !cured.contains(key);
        self.reading_errors <= before.reading_errors
            && (before.reduces_for_ever || !self.reduces_for_ever)
            && (before.has_skip_clash || !self.has_skip_clash)
            && self.clashes.iter().chain(&self.faults).all(is_tolerated)
    }
}

pub fn fixes(file: &SourceFile, checker: Checker, diagnostic: &Diagnostic) -> Outcome<Vec<Fix>> {
    Ok(unless_limited(tried_fixes(file, checker, diagnostic))?.unwrap_or_default())
}

fn tried_fixes(file: &SourceFile, checker: Checker, diagnostic: &Diagnostic) -> Outcome<Vec<Fix>> {
    let (proposals, cured) = match diagnostic.subject {
        Subject::LrConflict { ref conflicts, .. } => {
            let states = checker.plain.rules.states(checker.cancel)?;
            let Some(group) = ConflictGroup::all(checker, states)
                .into_iter()
                .find(|it| it.members.first() == conflicts.first())
            else {
                return Ok(Vec::new());
            };
            let cured = group.clashes().map(|clash| clash_key(checker, clash)).collect();
            (markers::proposals(file.parse(), &group)?, cured)
        }
        Subject::Tokens(tokens) => {
            let cured = fault_key(checker, &Fault::Overlap { tokens, is_forced: false });
            (tokens::proposals(checker, tokens)?, BTreeSet::from([cured]))
        }
        _ => return Ok(Vec::new()),
    };
    let before = Health::of(file.reading_diagnostics(), checker)?;
    let mut fixes = Vec::<Fix>::new();
    for mut proposal in proposals {
        proposal.edits.sort_by_key(|edit| edit.range.start());
        proposal.edits.dedup();
        if proposal.edits.is_empty() || fixes.iter().any(|known| known.edits == proposal.edits) {
            continue;
        }
        let text = apply_edits(file.text(), &proposal.edits);
        let lezer = Lezer::parsed(&text);
        let parse = Parse::new(text.clone(), lezer.tree(&text));
        let (lowered, lowering) = lower(&parse, &History::default());
        let Some((model, plain)) = lowered.model.as_ref().zip(lowering.plain.as_ref()) else {
            continue;
        };
        let after =
            Checker { text: &text, file: &lowering.file, plain, model, cancel: checker.cancel };
        let health = unless_limited(Health::of(&lowered.diagnostics, after))?;
        if after.is_decidable() && health.is_some_and(|it| it.improves_on(&before, &cured)) {
            fixes.push(proposal);
        }
    }
    Ok(fixes)
}

/// The blanks before `offset`, if nothing else stands before it on its line.
fn indent_before(text: &str, offset: TextSize) -> Option<&str> {
    Some(&text[line_start(text, offset.into())..offset.into()]).filter(|it| it.trim().is_empty())
}
