//! An edit inside code moves the last lowering, which must equal a new one.

use grammar_syntax::text_range;

use grammar_seam::SourceFile;

const TYPED: &str = "%{ a %}\n%union { int i; }\n%type <i> e\n%left '+' /* b */\n%pure-parser
%destructor { f($$); } <i>\n%define api.location.type {L}\n%expect 0\n%%
e: { c } e[l] '+' e { $$ = $l + $9; } // e\n | /* f */ { g($0); } | t;\nt: X { };\n%%\nh i";
const UNTYPED: &str = "%code { a }\n%%\ns: t { b } | { $$; } 'x'; /**/\nt: { c };";

fn file(text: &str) -> SourceFile {
    SourceFile::new(text, &crate::REGISTRATION)
}

fn lowering(file: &SourceFile) -> String {
    let model = file.model().map(|it| (&it.map, &it.options, it.grammar()));
    format!("{model:?} {:?}", file.reading_diagnostics())
}

#[test]
fn a_moved_lowering_equals_a_fresh_one() {
    let keys = ["", "xy", "}", "} {", "*/", "\n", "\r", "$", "$2", "$<i>1", "@1", "'", "\"", "`{`"];
    for text in [TYPED, UNTYPED] {
        let before = file(text);
        assert!(before.model().is_some());
        for (start, deleted, typed) in itertools::iproduct!(0..text.len(), 0..2, keys) {
            let after = before.edited(text_range(start, start + deleted), typed);
            if after.is_lowered() {
                assert_eq!(lowering(&after), lowering(&file(after.text())), "{}", after.text());
            }
        }
    }
}

#[test]
fn typing_in_code_and_comments_lowers_nothing() {
    for (place, keys) in [
        ("$l + $9;", " $4 + $<i>2 + $e; f('x', \"y\");"),
        ("f($$);", " g($1);"),
        ("%{ a", " b;"),
        ("/* b", " more"),
        ("// e", " more"),
        ("h i", " more"),
    ] {
        let mut current = file(TYPED);
        let start = TYPED.find(place).unwrap() + place.len();
        current.model();
        for (offset, key) in (start..).zip(keys.chars()) {
            current = current.edited(text_range(offset, offset), &key.to_string());
            assert!(current.is_lowered(), "{}", current.text());
            assert_eq!(lowering(&current), lowering(&file(current.text())));
        }
    }
}
