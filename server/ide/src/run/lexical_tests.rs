//! Lexical rules as the editor and the scanner see them.

use grammar_analysis::Cancel;
use grammar_syntax::TextRange;

use crate::highlight::{Class, highlights};
use crate::testing::{check_only, diagnostics, document, with_cursor};
use crate::{Code, Settings, apply_edits, navigation, rename};

/// No example fails, and every pattern can be built.
#[track_caller]
fn check_examples(text: &str) {
    let mut found = diagnostics(text);
    found.retain(|it| it.code != Code::Notation);
    assert_eq!(found, []);
}

#[test]
fn tokens_match_what_their_rules_spell() {
    check_examples(
        r#"
list ::= (NAME ',' | BOOL | TEXT | 'end' ';')*
NAME ::= (LETTER+ - ('if' | 'do' LETTER*)) '!'?
BOOL ::= 'yes?' | 'no'
TEXT ::= '<!' (CHAR* - (CHAR* '->' CHAR*)) '->'
CHAR ::= [#x20-#x7E] - [#x40$]
LETTER ::= [a-z]
COMMENT ::= '#' [^#xA]*
%accept "iff, d!, <! a - > b -> no end; # remark"
%reject "if," "done,"
%reject "<! @ ->"
%reject "<! a -> ->"
%reject "end"
"#,
    );
}

#[test]
fn a_token_without_a_loop_wins_a_tie() {
    check_examples("s ::= NAME BOOL\nNAME ::= [a-z]+\nBOOL ::= 'yes' | 'no'\n%accept 'a no'");
}

#[test]
fn patterns_and_lexical_rules_name_each_other() {
    check_examples(
        "%fragment digit /\\d/\n%token TAG /@{NUM}/\n%lexical NUM\n\
         s ::= (NUM | TAG)+\nNUM ::= digit+\n%accept '12 @34'\n%reject '@ 34'",
    );
}

#[test]
fn an_exception_that_leaves_nothing_is_an_error() {
    check_only(
        "syntax",
        "
s ::= NONE+
@terminals
NONE ::= 'a' - [a-z]
^^^^ syntax: leaves nothing
",
    );
}

#[test]
fn each_entry_point_is_a_parser_of_its_own() {
    check_examples(
        "%start query update\nquery -> head ask\nupdate -> head drop\nhead -> base head | ε\n\
         %accept 'base ask' 'base drop'\n%reject 'ask drop'",
    );
}

#[test]
fn an_unreachable_family_can_become_an_entry_point() {
    let rules =
        "query -> ask where\nwhere -> if test\ntest -> x\nupdate -> drop graph\ngraph -> g\n";
    let fixed = format!("%start query update\n{rules}");
    crate::testing::check_fix(rules, "Make `update` another entry", &fixed);
}

const SUMS: &str = "sum ::= NUM ('+' NUM)*\nNUM ::= DIGIT+ ('.' DIGIT+)?\nDIGIT ::= [0-9]\n";

#[test]
fn hover_shows_the_pattern_and_its_automata() {
    for (cursor, words) in [("NUM (", r"/{DIGIT}+(\.{DIGIT}+)?/"), ("DIGIT+ (", "part of other")] {
        let (document, offset) = with_cursor(&SUMS.replacen(cursor, &format!("$0{cursor}"), 1));
        let hover = crate::hover(&document, offset, &Settings::default(), &Cancel::default());
        let text = hover.unwrap().unwrap().page.to_plain();
        assert!(text.contains(words) && text.contains("DFA"), "{text}");
    }
}

#[test]
fn lexical_rules_are_found_listed_and_coloured() {
    let (file, offset) = with_cursor(&SUMS.replacen("DIGIT", "$0DIGIT", 1));
    let references = navigation::references(&file, offset);
    assert!(references.iter().map(|it| it.is_definition).eq([false, false, true]));
    let outline = navigation::outline(&document(SUMS));
    assert!(outline.iter().map(|it| &it.detail).eq(["1 alternative", "token", "lexical rule"]));
    let found = highlights(&file, TextRange::at(offset, 1.into()));
    assert_eq!(found[0].class, Class::Pattern);
}

#[test]
fn a_new_name_keeps_the_split() {
    let renamed = |old: &str, new: &str| {
        let (file, offset) = with_cursor(&SUMS.replacen(old, &format!("$0{old}"), 1));
        rename::rename(&file, offset, new).map(|it| apply_edits(file.text(), &it.edits))
    };
    assert_eq!(renamed("DIGIT", "FIGURE").unwrap(), SUMS.replace("DIGIT", "FIGURE"));
    assert_eq!(
        renamed("NUM", "num").unwrap(),
        format!("%lexical NUM\n{SUMS}").replace("NUM", "num")
    );
    assert_eq!(
        renamed("sum", "SUM").unwrap(),
        format!("%lexical NUM\n{SUMS}").replace("sum", "SUM")
    );
    assert!(renamed("NUM", "DIGIT").unwrap_err().contains("already"));
}
