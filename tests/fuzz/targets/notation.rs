#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| grammar_fuzz::exercise(
    text,
    grammar_ide::FileKind::default()
));
