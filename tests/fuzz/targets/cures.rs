//! Every cure must lower the conflicts, keep the language by the plain enumerator, and leave a
//! parser that accepts the short sentences that the old one did.
#![no_main]

use std::collections::BTreeSet;

use grammar_analysis::lr::table_accepts;
use grammar_analysis::testing::language;
use grammar_analysis::{Cancel, Method};
use grammar_ide::refactor::cures_for;
use grammar_ide::{Document, FileKind, Settings, Subject, apply_edits};

const LONGEST: usize = 3;
/// The enumerator is slow beyond this.
const MOST_TOKENS: usize = 10;

type Sentences = BTreeSet<Vec<String>>;

struct Verdict {
    derived: Sentences,
    accepted: Sentences,
    conflicts: usize,
}

fn verdict(document: &Document) -> Option<Verdict> {
    let model = document.sound_model().ok()?;
    let (analysis, grammar) = (model.analysis(), model.grammar());
    let methods = document.methods(&Settings::default());
    let method = methods.iter().rev().find_map(|method| method.lr()).or(Method::LALR1.lr())?;
    let table = analysis.lr(method, &Cancel::default()).ok()?;
    let mut verdict = Verdict {
        derived: Sentences::new(),
        accepted: Sentences::new(),
        conflicts: table.counts().total(),
    };
    for sentence in language(grammar, LONGEST) {
        let names =
            sentence.iter().map(|&it| grammar.name(it).trim_matches(['\'', '"']).to_owned());
        if table_accepts(analysis.for_lr().grammar(), table, &sentence) {
            verdict.accepted.insert(names.clone().collect());
        }
        verdict.derived.insert(names.collect());
    }
    Some(verdict)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (document, settings, cancel) =
        (Document::new(text, FileKind::default()), Settings::default(), Cancel::default());
    if document.model().is_none_or(|model| model.grammar().terminal_bound() > MOST_TOKENS) {
        return;
    }
    let diagnostics = document.diagnostics(&settings, &cancel).unwrap();
    let choice: usize = text.bytes().map(usize::from).sum();
    let Some(warning) = diagnostics.get(choice % diagnostics.len().max(1)) else { return };
    let Some(found) = cures_for(&document, warning, &settings, &cancel).unwrap() else { return };
    let Some(before) = verdict(&document) else { return };
    let strongest = document.methods(&settings).iter().rev().find_map(|method| method.lr());
    for cure in &found.cures {
        let edited = Document::new(apply_edits(text, &cure.edits), FileKind::default());
        let story = format!("{} gave {:?}", cure.title(), edited.text());
        let after = verdict(&edited).expect(&story);
        assert_eq!(after.derived, before.derived, "{story}");
        if let Subject::LrConflict { method, .. } = warning.subject {
            assert!(before.accepted.is_subset(&after.accepted), "{story}");
            assert!(Some(method) != strongest || after.conflicts < before.conflicts, "{story}");
        }
    }
});
