use expect_test::{Expect, expect};
use fastrand::Rng;
use grammar_analysis::testing::random_grammar_text;

use crate::apply_edits;
use crate::testing::document;

fn formatted(text: &str) -> String {
    let result = apply_edits(text, &super::format(&document(text)).unwrap());
    assert_eq!(super::format(&document(&result)), Ok(Vec::new()), "not idempotent: {result:?}");
    result
}

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&formatted(text));
}

#[test]
fn signs_and_bars_line_up() {
    check(
        "\n  // sums\nexpr->expr+term   // left\n// right\n|term\nt ->(expr)|n\n\n\n\n\nlonger-name→a\n\t| b",
        expect![[r#"
        // sums
        expr -> expr + term   // left
              // right
              | term
        t    -> ( expr ) | n


        longer-name → a
                    | b
    "#]],
    );
}

#[test]
fn ebnf_keeps_what_touches() {
    check(
        "list::=\"[\"  ( item (\",\" item)* )?\n\"]\";\nitem::=\"a\"..\"z\"|list\n;",
        expect![[r#"
        list ::= "[" ( item ("," item)* )?
                 "]" ;
        item ::= "a".."z" | list
               ;
    "#]],
    );
}

#[test]
fn compact_stays_compact() {
    check(
        "E->TE'\nE'->+TE'|ε\nT->id",
        expect![[r#"
        E  -> TE'
        E' -> +TE' | ε
        T  -> id
    "#]],
    );
}

#[test]
fn yacc_actions_and_declarations_stay() {
    check(
        "%token   A  B\n%%\ns:A[x]  B{ f( $1 ,\n   $2 ); }|/* none */\n  {  } | s\nA %prec B;\n%%\n int  x;",
        expect![[r#"
        %token   A  B
        %%
        s
          : A[x] B { f( $1 ,
           $2 ); }
          | /* none */
          {  }
          | s
            A %prec B
          ;
        %%
         int  x;"#]],
    );
}

#[test]
fn line_ends_are_kept() {
    assert_eq!(formatted("a->b\r\n|c"), "a -> b\r\n   | c\r\n");
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone() {
    assert!(super::format(&document("a  ->  \"b\n")).unwrap_err().contains("never closed"));
}

#[test]
fn any_layout_keeps_its_grammar() {
    let mut random = Rng::with_seed(11);
    for _ in 0..200 {
        let gaps = [" ", " ", "  ", "\t", "\n    ", " /* c */ ", " // c\n  "];
        let text: String = random_grammar_text(&mut random)
            .split(' ')
            .flat_map(|word| [word, gaps[random.usize(..gaps.len())]])
            .collect();
        let before = document(&text);
        let after = document(&formatted(&text));
        assert_eq!(before.model().unwrap().grammar(), after.model().unwrap().grammar());
    }
}
