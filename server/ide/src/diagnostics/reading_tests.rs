use expect_test::{Expect, expect};
use itertools::Itertools;

use crate::testing::{check_diagnostics, check_fix, check_only, document};

fn check(text: &str, expected: Expect) {
    let document = document(text);
    let grammar = document.model().unwrap().grammar();
    let mut productions = grammar.productions().map(|it| {
        let body = grammar.body(it).iter().map(|&symbol| grammar.name(symbol)).join(" ");
        format!("{} -> {body}", grammar.name(grammar.head(it)))
    });
    expected.assert_eq(&productions.join("; "));
}

#[test]
fn helpers_come_after_the_users_productions() {
    check(
        "a ::= (b | \"c\")+ [d] {e f}\nb ::= (x y) \"0\"..\"9\"?",
        expect![
            "a -> a.1 a.2 a.3 a.4; b -> x y b.1; a.1 -> b; a.1 -> c; a.2 -> a.1 a.2; a.2 -> ; a.3 -> d; a.3 -> ; a.4 -> e f a.4; a.4 -> ; b.1 -> 0..9; b.1 -> "
        ],
    );
}

#[test]
fn a_literal_keeps_its_quotes_only_where_it_would_collide() {
    check("S -> 'S' '$' '+' + S $ | x", expect!["S -> 'S' '$' + + S; S -> x"]);
    check(
        "%token a PLUS \"+\"\n%%\ns: a 'a' \"+\" '-' \"-\" '\\n' '\\012' '*';",
        expect![[r#"s -> a 'a' PLUS '-' "-" \n \n *"#]],
    );
}

#[test]
fn a_bare_name_beside_angle_names_is_a_terminal() {
    check("<s> ::= <if>\n<if> ::= if <s> | <empty>", expect!["s -> if; if -> 'if' s; if -> "]);
}

#[test]
fn a_declared_word_does_not_mean_empty() {
    check(
        "%token lambda\nS -> lambda | EPS | a empty",
        expect!["S -> lambda; S -> ; S -> a empty"],
    );
}

#[test]
fn latex_for_epsilon_means_empty() {
    check("S -> a T | \\epsilon\nT -> b | \\varepsilon", expect!["S -> a T; S -> ; T -> b; T -> "]);
}

#[test]
fn a_subscript_stays_with_its_letter() {
    check("A -> Aα₁ | β₂", expect!["A -> A α₁; A -> β₂"]);
}

#[test]
fn what_looks_out_of_place_in_ebnf_gets_one_doubt() {
    check_only(
        "notation",
        "
s -> if ( e ) s [ else s ] | x
        ^ notation: this bare `(`
",
    );
    check_only(
        "notation",
        "
n ::= ('0' | ... | '9' | '.')+ | ...
                                 ^^^ notation: these dots
",
    );
}

#[test]
fn mid_rule_actions_are_numbered_before_their_rule() {
    check(
        "%token END 0 \"end\"\n%%\ns: 'a' {} <t>{} \"end\" {} | error {} {};",
        expect!["$@1 -> ; $@2 -> ; s -> a $@1 $@2 $; $@3 -> ; s -> error $@3"],
    );
}

#[test]
fn layout_that_is_no_part_of_the_grammar() {
    check("a:\n | b\nb:\n | c\nc:\n | x { c.val = 1 }", expect!["a -> b; b -> c; c -> x"]);
    check("[1] tag ::= '<' name [ WFC: Unique Att Spec ]\n", expect!["tag -> < name"]);
    check("Axiom = T\nP = {\nS -> a\nT -> S\n}\n", expect!["S -> a; T -> S"]);
    check(
        "s = letter { \"_\" } .\nletter = /* any letter */ .",
        expect!["s -> letter s.1; s.1 -> _ s.1; s.1 -> "],
    );
}

#[test]
fn undefined_names_by_spelling_and_by_style() {
    check_only(
        "undefined-symbol",
        "
program -> statement program | ε
statement -> print expresion | call arg-list
                   ^^^^^^^^^ undefined-symbol: did you mean `expression`?
                                    ^^^^^^^^ undefined-symbol: missing nonterminal
expression -> num | digits
digits -> digit digits | NUMBER
",
    );
    check_diagnostics(
        "
S -> A B c
       ^ undefined-symbol
A -> a
",
    );
    check_diagnostics("S -> IF E THEN S | ID\nE -> NUM\n");
    check_fix("S -> aS1b\nS1 -> c\n", "Change to", "S -> a S1 b\nS1 -> c\n");
    check_fix("s -> exprr exprr\nexpr -> n\n", "Change to", "s -> expr expr\nexpr -> n\n");
}

#[test]
fn yacc_declarations_are_checked() {
    check_diagnostics(
        "
%token NUMBER
%frobnicate x
^^^^^^^^^^^ notation: is not a Bison directive
%name-prefix=\"x\"
^^^^^^^^^^^^ doubtful-declaration: is deprecated
%%
s: NUMBR;
   ^^^^^ undefined-symbol: did you mean `NUMBER`?
NUMBER: s;
^^^^^^ syntax: is a token
",
    );
}

#[test]
fn each_doubt_names_its_cause() {
    check_only(
        "notation",
        "
stmt -> print e
        goto n
        ^^^^ notation: a `|` is missing
        stop
digit -> 0 | ... | 9
             ^^^ notation: these dots
opt ->
   | x
   ^ notation: empty first alternative
two -> a three -> b
               ^^ notation: stands inside a rule
",
    );
}

#[test]
fn a_doubt_offers_the_other_readings() {
    check_fix(
        "// sums\nS->aSb|c\n",
        "Read the file as `bnf`",
        "// sums\n%notation bnf\nS->aSb|c\n",
    );
    check_fix("S -> a S | e\n", "Read `e` as empty", "S -> a S | ε\n");
}

#[test]
fn allow_silences_a_code_in_named_rules() {
    check_diagnostics(
        "
%allow left-recursion E
E -> E + T | T
T -> T * n | n
     ^^^^^ left-recursion
",
    );
}
