//! The quick fixes for conflicts and overlaps.

use expect_test::expect;

use crate::support::lezer::{check, document, fixes};

/// Every fix of the first diagnostic.
fn offered(source: &str) -> String {
    let document = document(source);
    let all = fixes(&document, &check(&document)[0]).into_iter();
    all.map(|(title, text)| format!("# {title}\n{text}\n")).collect()
}

/// Takes the first fix until nothing is left to say.
fn cured(source: &str) -> String {
    let mut source = source.to_owned();
    for _ in 0..8 {
        let document = document(&source);
        let Some(first) = check(&document).into_iter().next() else { return source };
        (_, source) = fixes(&document, &first)
            .into_iter()
            .next()
            .unwrap_or_else(|| panic!("{source}: {first:?}"));
    }
    panic!("not cured: {source}")
}

#[test]
fn an_operator_gets_a_marker_with_its_entry() {
    expect![[r##"
        # Mark `"+"` with `!plus`, left-associative
        @precedence { plus @left }

        @top T { E } E { E !plus "+" E | "n" }
        # Mark `"+"` with `!plus`, right-associative
        @precedence { plus @right }

        @top T { E } E { E !plus "+" E | "n" }
        # Mark both with `~e`, so that the parser tries each
        @top T { E } E { E ~e "+" E ~e | "n" }
    "##]]
    .assert_eq(&offered(r#"@top T { E } E { E "+" E | "n" }"#));
    expect![[r#"
        @precedence { power @right, times @left, plus @left }

        @top T { E } E { E !plus ("+" | "-") E | E !times "*" E | E !power "^" E | "n" }"#]]
    .assert_eq(&cured(r#"@top T { E } E { E ("+" | "-") E | E "*" E | E "^" E | "n" }"#));
    expect![[r#"
        @precedence {
          times @left,
          sum @left
        }
        @top T { E } E { E !sum '+' E | E !times op E | 'n' } op { '*' | '/' }"#]]
    .assert_eq(&cured(
        "@precedence {\n  sum\n}\n@top T { E } E { E !sum '+' E | E op E | 'n' } op { '*' | '/' }",
    ));
}

#[test]
fn the_dangling_else_goes_on() {
    expect![[r#"
        @precedence { else }

        @top T { S } S { "if" S (!else "else" S)? | "x" }"#]]
    .assert_eq(&cured(r#"@top T { S } S { "if" S ("else" S)? | "x" }"#));
}

#[test]
fn what_later_input_decides_is_left_to_the_parser() {
    expect![[r##"
        # Mark both with `~a`, so that the parser tries each
        @top T { A "x" "y" | B "x" "z" } A { "q" ~a } B { "q" ~a }
    "##]]
    .assert_eq(&offered(r#"@top T { A "x" "y" | B "x" "z" } A { "q" } B { "q" }"#));
    expect![[r#"@top T { "[" Item ("," Item)* ","? "]" } Item { Name ~item "," "!" | Name ~item } Name { "n" }"#]].assert_eq(&cured(
        r#"@top T { "[" Item ("," Item)* ","? "]" } Item { Name "," "!" | Name } Name { "n" }"#,
    ));
}

#[test]
fn a_keyword_is_specialized_or_ranked_with_a_word_on_what_that_splits() {
    expect![[r##"
        # Make `"in"` a keyword, by specializing `Name`
        @top T { @specialize[@name=in]<Name, "in"> | 'is' Name | Name }
        @tokens {
          Name { @asciiLetter+ }
        }
        # Make all 2 words that overlap `Name` keywords, by specializing it
        @top T { @specialize[@name=in]<Name, "in"> | @specialize<Name, "is"> Name | Name }
        @tokens {
          Name { @asciiLetter+ }
        }
        # Give `"in"` precedence over `Name`, which then splits `"ina"` after `"in"`
        @top T { 'in' | 'is' Name | Name }
        @tokens {
          Name { @asciiLetter+ }
          @precedence { "in", Name }
          'in'
        }
    "##]]
    .assert_eq(&offered(
        "@top T { 'in' | 'is' Name | Name }\n@tokens {\n  Name { @asciiLetter+ }\n  'in'\n}",
    ));
    expect![[r#"
        @top T { If | Name }
        If[@inline] { @specialize[@name=If]<Name, "if"> }
        @tokens {
          Name { @asciiLetter+ }
        }"#]]
    .assert_eq(&cured(
        "@top T { If | Name }\n@tokens {\n  If { 'if' }\n  Name { @asciiLetter+ }\n}",
    ));
}

#[test]
fn precedence_that_would_hide_a_token_is_not_offered() {
    expect![[r##"
        # Give `Float` precedence over `Int`, which splits no text
        @top T { Int | Float } @tokens { Int { @digit+ } Float { Int "." } @precedence { Float, Int } }
    "##]].assert_eq(&offered(
        r#"@top T { Int | Float } @tokens { Int { @digit+ } Float { Int "." } }"#,
    ));
}
