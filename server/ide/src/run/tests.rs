use std::sync::Arc;

use expect_test::{Expect, expect};
use grammar_analysis::Cancel;
use grammar_syntax::text_range;
use itertools::Itertools;

use super::*;
use crate::testing::{check_only, diagnostics, document, with_cursor};
use crate::{Code, Document, Settings, Severity};

fn scanned(grammar: &str, text: &str) -> String {
    let document = document(grammar);
    let cancel = Cancel::default();
    let model = document.sound_model().unwrap();
    let tokens = Lexicon::new(&document, model, &cancel).unwrap().scan(text, &cancel).unwrap();
    tokens.iter().map(|it| it.known().map_or("?", |it| model.grammar().name(it))).join(" ")
}

#[test]
fn the_longest_match_wins_then_a_literal_then_the_earlier_pattern() {
    let grammar =
        "%token HEX /[a-f]+/\n%token ID /\\p{L}+/\n%left neg\nS -> if | '<' | '<=' | HEX | ID";
    assert_eq!(scanned(grammar, "if iffy<=<fab ñu neg 12 if"), "if ID <= < HEX ID ID ? if");
}

#[test]
fn white_space_is_skipped_until_the_file_says_which() {
    assert_eq!(scanned("%skip /#.*/\nS -> a", "a # b\n a"), "a a");
    assert_eq!(scanned("%skip / +/\nS -> a", "a \na"), "a ? a");
    assert_eq!(scanned("%token NL /\\n/\nS -> a NL", "a \n a"), "a NL a");
}

#[test]
fn a_yacc_token_matches_its_name_and_an_alias_that_hides_nothing() {
    let grammar = "%token LE \"<=\" A \"B\" B PAIR \"A B\" EOL \"end of line\"\n%%\ns: LE A B PAIR EOL '\\n' | error;";
    assert_eq!(scanned(grammar, "LE <= B A B PAIR end of line error"), "LE LE B A B PAIR EOL ?");
}

#[test]
fn bad_patterns_are_marked_where_they_go_wrong() {
    check_only(
        "syntax",
        r"
%fragment d /[0-9]/
%fragment r /x{r}/
              ^^^ syntax: in terms of itself
%fragment d /y/
          ^ syntax: defined twice
%token A /{d}é[z-a]/
               ^^^ syntax: invalid character class range
%token B /a{digit}/
           ^^^^^^^ syntax: no fragment `digit`
%token C /{d}*/
          ^^^^ syntax: empty string
%token D /a.*?b/
            ^^ syntax: lazy
%token E /{r}\p{Lu}[{x}]a{2}/
S -> A B C D E",
    );
}

#[test]
fn a_shadowed_token_has_a_witness() {
    check_only(
        "token-shadowed",
        r"
%token ID /[a-z]+/
          -------- also matches `if`
%token IF /if/
       ^^ token-shadowed: `if`, for one, is read as `ID`
%token SIGN /[+-]/
       ^^^^ token-shadowed: `+`, for one, is read as `+`
S -> ID IF SIGN '+' '-' 'while'",
    );
}

#[test]
fn a_failed_example_is_marked_at_its_token() {
    check_only(
        "example",
        r#"
S -> é S | stop
%accept "é\té stop"
%accept "é\té stop stop"
                   ^^^^ example-failed: unexpected `stop`; expected the end of input
%accept "é é"
            ^ example-failed: unexpected end of input; expected `é` or `stop`
%accept "é ?? stop"
           ^^ example-failed: no token matches `??`
%reject "é"
%reject "stop"
        ^^^^^^ example-failed: it is accepted"#,
    );
}

#[test]
fn an_ambiguous_example_is_no_error_and_a_broken_file_runs_none() {
    let of_examples = |text| {
        diagnostics(text)
            .into_iter()
            .filter(|it| it.code.key().starts_with("example"))
            .collect_vec()
    };
    let found = of_examples("E -> E + E | n\n%accept \"n + n + n\"");
    assert_eq!((found[0].code, found[0].severity), (Code::ExampleAmbiguous, Severity::Information));
    assert!(found[0].message.contains("2 trees"));
    assert_eq!(of_examples("%left +\nE -> E + E | n\n%accept \"n + n + n\""), []);
    assert_eq!(of_examples("%start\nE -> n\n%accept \"x\""), []);
}

#[test]
fn an_edit_to_a_rule_keeps_the_automata_of_the_patterns() {
    let before = document("S -> ID\n%token ID /\\p{L}+/");
    let cached = |it: &Document| {
        it.diagnostics(&Settings::default(), &Cancel::default()).unwrap();
        it.shared_cache()
            .get::<super::cache::Cache>()
            .patterns
            .get(spellings::sources(it, it.model().unwrap()).0)
    };
    let first = cached(&before);
    assert!(
        first.value.ready().is_some()
            && Arc::ptr_eq(&first, &cached(&before.edited(text_range(4, 4), " word")))
    );
}

fn check_hover(text: &str, blocks: usize, expected: Expect) {
    let (document, offset) = with_cursor(text);
    let mut page = crate::hover(&document, offset, &Settings::default(), &Cancel::default())
        .unwrap()
        .unwrap()
        .page;
    page.blocks.drain(..page.blocks.len() - blocks);
    expected.assert_eq(&page.to_plain());
}

#[test]
fn hovers_show_automata_trees_and_sentences() {
    check_hover(
        "%token N /[0-9]+(x[0-9])?/\nS -> $0N",
        2,
        expect![[r#"
        States   NFA 8, DFA 4, minimal DFA 4
        ────────────────────────────────────
        Matches  0 01 012 0x0 0123

        State  [0-9]  x  Accepts
        ────────────────────────
        A      B
        B      B      C  yes
        C      D
        D                yes
    "#]],
    );
    check_hover(
        "%fragment d /[01]/\n%token N /{$0d}+/\nS -> N",
        2,
        expect![[r#"
        States   NFA 2, DFA 2, minimal DFA 2
        ────────────────────────────────────
        Matches  0

        State  [01]  Accepts
        ────────────────────
        A      B
        B            yes
    "#]],
    );
    check_hover(
        "%token N /[0-9]+/\nS -> N + N\n%accept \"1 $0+ 23\"",
        2,
        expect![[r#"
        Accepted by the LL(1) parser: 1 tree

        S
        ├─ N = 1
        ├─ +
        └─ N = 23
    "#]],
    );
    check_hover(
        "$0S -> ( S ) S | ε",
        1,
        expect![[r#"
        Shortest sentences
        ──────────────────
        ε
        ( )
        ( ( ) )
        ( ) ( )
        ( ( ( ) ) )
    "#]],
    );
}
