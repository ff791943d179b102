//! Runs every editor feature on a text, and checks what must hold for any text.

use grammar_analysis::Cancel;
use grammar_ide::{
    Document, Edit, FileKind, Settings, apply_edits, completion, format, highlight, hover,
    inlay_hints, navigation, rename, report, run, structure,
};
use grammar_syntax::{TextRange, TextSize};

fn check_edits(text: &str, edits: &[Edit]) {
    let mut ranges: Vec<_> = edits.iter().map(|edit| edit.range).collect();
    ranges.sort_by_key(|range| (range.start(), range.end()));
    assert!(ranges.windows(2).all(|pair| pair[0].end() <= pair[1].start()), "{edits:?}");
    ranges.into_iter().for_each(|range| _ = &text[range]);
}

/// Runs one parser on the file's own last line, and now and then writes the report.
fn run_grammar(document: &Document, settings: &Settings, cancel: &Cancel) {
    let (Ok(model), text) = (document.sound_model(), document.text()) else { return };
    let choice: usize = text.bytes().map(usize::from).sum();
    let request = run::Request {
        parser: run::Parser::all().nth(choice % 9),
        recovery: run::Recovery::ALL[choice % run::Recovery::ALL.len()],
        ..run::Request::default()
    };
    let input = text.lines().last().and_then(|it| it.rsplit(['>', ':']).next()).unwrap_or_default();
    if let Ok(parsed) = run::parse(document, model, settings, input, request, cancel) {
        assert_eq!(parsed.run.is_accepted(), parsed.run.errors.is_empty());
        parsed.page().to_plain();
    }
    if choice.is_multiple_of(64) {
        let source = report::Source::new("fuzz", document, model, settings, cancel);
        source.report(None).unwrap().to_html().unwrap();
    }
}

pub fn exercise(text: &str, kind: FileKind) {
    let (document, settings, cancel) =
        (Document::new(text, kind), Settings::default(), Cancel::default());
    assert_eq!(document.parse().syntax().to_string(), text);
    for diagnostic in document.diagnostics(&settings, &cancel).unwrap().iter() {
        _ = &text[diagnostic.range];
        diagnostic.related.iter().for_each(|it| _ = &text[it.range]);
        diagnostic.fixes.iter().for_each(|it| check_edits(text, &it.edits));
    }

    let whole = TextRange::up_to(TextSize::of(text));
    highlight::highlights(&document, whole).iter().for_each(|it| _ = &text[it.range]);
    inlay_hints::inlay_hints(&document, whole, &cancel).unwrap();
    structure::folds(&document);
    assert!(navigation::outline(&document).iter().all(|it| it.range.contains_range(it.name_range)));
    for offset in [text.len() / 3, text.len() / 2, text.len()] {
        let offset = TextSize::new(text.floor_char_boundary(offset) as u32);
        hover(&document, offset, &settings, &cancel).unwrap();
        _ = &text[completion::complete(&document, offset).0];
        structure::selections(&document, offset);
        rename::rename(&document, offset, "N").iter().for_each(|it| check_edits(text, &it.edits));
    }

    run_grammar(&document, &settings, &cancel);

    if let Ok(edits) = format::format(&document) {
        check_edits(text, &edits);
        let formatted = Document::new(apply_edits(text, &edits), kind);
        assert_eq!(format::format(&formatted).unwrap_or_default(), [], "{:?}", formatted.text());
    }
}
