//! The text of each conversion, and round trips.

use expect_test::{Expect, expect};
use grammar_analysis::Cancel;
use grammar_model::Settings;

use super::{Converted, Target, convert};
use grammar_seam::SourceFile;

use crate::FileKind;

fn file(text: &str) -> SourceFile {
    SourceFile::new(text, FileKind::default())
}

#[track_caller]
fn converted(text: &str, target: Target) -> Converted {
    convert(&file(text), target, &Settings::default(), &Cancel::default()).unwrap().unwrap()
}

/// The result, and then its notes. It must read without a doubt.
#[track_caller]
fn check(text: &str, target: Target, expected: Expect) {
    let Converted { text, notes } = converted(text, target);
    assert_eq!(file(&text).reading_diagnostics(), [], "{text}");
    expected
        .assert_eq(&(text + &notes.iter().map(|it| format!("note: {it}\n")).collect::<String>()));
}

const CALLS: &str = r#"// Calls and sums.
%parser lalr1
%left "+"
%right NEG
call' ::= NAME "(" (expr ("," expr)*)? ")"  // no trailing comma
expr ::= expr "+" expr | "-" expr %prec NEG | call' | "if" | NUM
@terminals
NAME ::= ([a-z]+ - "if") [0-9]?
NUM ::= DIGIT+ ([eE] DIGIT+)?
DIGIT ::= "0".."9"
%accept "f(1 + g(), -2)"
"#;

#[test]
fn ebnf_to_yacc() {
    check(
        CALLS,
        Target::Yacc,
        expect![[r#"
        // Calls and sums.

        %code {
          int yylex(void);
          void yyerror(const char *message);
        }

        %token NAME  // /{NAME_1 - NAME_2}[0-9]?/
        %token IF "if"
        %token NUM  // /{DIGIT}+([eE]{DIGIT}+)?/

        %left '+'
        %right NEG

        %%

        // no trailing comma
        call_prime
          : NAME '(' call_opt ')'
          ;

        expr_list
          : expr
          | expr_list ',' expr
          ;

        call_opt
          : expr_list
          | %empty
          ;

        expr
          : expr '+' expr
          | '-' expr %prec NEG
          | call_prime
          | "if"
          | NUM
          ;
        note: Yacc has no scanner, so `yylex` must match the patterns of `NAME` and `NUM`
        note: the `%accept` and `%reject` examples are left out
    "#]],
    );
}

#[test]
fn ebnf_to_bnf() {
    check(
        CALLS,
        Target::Bnf,
        expect![[r#"
        // Calls and sums.

        %notation bnf
        %parser lalr1

        %token NAME /{NAME_1 - NAME_2}[0-9]?/
        %token NUM /{DIGIT}+([eE]{DIGIT}+)?/
        %fragment NAME_1 /[a-z]+/
        %fragment NAME_2 /if/
        %fragment DIGIT /[0-9]/

        %left "+"
        %right NEG

        // no trailing comma
        call' ::= NAME "(" call_opt ")"
        expr_list ::= expr
                    | expr_list "," expr
        call_opt ::= expr_list
                   | ε
        expr ::= expr "+" expr
               | "-" expr %prec NEG
               | call'
               | "if"
               | NUM

        %accept "f(1 + g(), -2)"
    "#]],
    );
}

#[test]
fn ebnf_to_ebnf() {
    check(
        CALLS,
        Target::Ebnf,
        expect![[r#"
        // Calls and sums.

        %notation ebnf
        %parser lalr1

        %lexical NAME NUM

        %left "+"
        %right NEG

        // no trailing comma
        call' ::= NAME "(" (expr ("," expr)*)? ")"
        expr ::= expr "+" expr
               | "-" expr %prec NEG
               | call'
               | "if"
               | NUM

        NAME ::= (([a-z]+) - "if") [0-9]?
        NUM ::= DIGIT+ (("e" | "E") DIGIT+)?
        DIGIT ::= [0-9]

        %accept "f(1 + g(), -2)"
    "#]],
    );
}

#[test]
fn yacc_to_ebnf() {
    let text = r#"%{ int depth; %}
%union { int n; }
%token <n> NUM "number" LE "<=" EOL "end of line"
%nonassoc LE
%expect 0
%%
lines: %empty | lines line ;
line: { depth++; } args.opt EOL { depth--; } | error EOL ;
args.opt: | args ;
args: test | args ',' test ;
test: test "<=" test | NUM | '\n' ;
"#;
    check(
        text,
        Target::Ebnf,
        expect![[r#"
        %notation ebnf
        %parser lalr1
        %expect 0

        %token EOL error
        %token NUM "number" NUM "NUM"
        %token LE "<="

        %nonassoc LE

        lines ::= line*
        line ::= <args.opt> EOL
               | error EOL
        <args.opt> ::= args?
        args ::= test ("," test)*
        test ::= test LE test
               | NUM
               | "\n"
        note: 2 actions are left out
        note: the host code is left out
        note: the types of the symbols' values are left out
        note: `%union` is left out
        note: `error` becomes a token like any other, so its rules recover nothing
    "#]],
    );
    assert_eq!(converted(text, Target::Yacc).text, text);
}

#[test]
fn names_that_bison_or_c_would_refuse_are_changed() {
    let text = "<término uno> -> while error id E' 表达式 <= += @base é NULL 10 x X\n\
                E' -> ε\n表达式 -> T_NULL\nerror -> \"'\" \"\\\\\" \"a\\\"b\"\n";
    check(
        &format!("%notation bnf\n{}", text.replace("@base", "'@base'")),
        Target::Yacc,
        expect![[r#"
        %code {
          int yylex(void);
          void yyerror(const char *message);
        }

        %token WHILE "while"
        %token id
        %token LE "<="
        %token PLUS_EQUAL "+="
        %token AT_BASE "@base"
        %token E "é"
        %token T_NULL_2 "NULL"
        %token TOKEN_10 "10"
        %token X
        %token T_NULL
        %token A_QUOTE_B "a\"b"

        %%

        termino_uno
          : "while" error_2 id E_prime Biao_Da_Shi "<=" "+=" "@base" "é" "NULL" "10" 'x' X
          ;

        E_prime
          : %empty
          ;

        Biao_Da_Shi
          : T_NULL
          ;

        error_2
          : '\'' '\\' "a\"b"
          ;
    "#]],
    );
}

#[test]
fn a_list_stays_recursive_where_a_loop_would_conflict() {
    let text = "s -> list , end | words\nlist -> x | list , x\nwords -> w | w words\n";
    check(
        text,
        Target::Ebnf,
        expect![[r#"
        %notation ebnf

        %token end x w

        s ::= list "," end
            | words
        list ::= x
               | list "," x
        words ::= w+
    "#]],
    );
}

#[test]
fn a_grammar_that_needs_more_than_lalr_says_so_to_bison() {
    let rules = "S -> a A | b B\nA -> E c | F d\nB -> F c | E d\nE -> G\nF -> G\nG -> ε\n";
    for parser in ["ll1", "lr1"] {
        let text = converted(&format!("%parser {parser}\n{rules}"), Target::Yacc).text;
        assert!(text.contains("%define lr.type ielr\n"), "{text}");
    }
}

#[test]
fn rules_that_were_syntax_are_not_taken_for_tokens() {
    let text = "sum -> NUM | sum + NUM\nNUM -> BIT | NUM BIT\nBIT -> '0' | '1'\n";
    assert!(converted(text, Target::Ebnf).text.contains("%lexical none\n"));
}

#[test]
fn a_second_round_trip_changes_nothing() {
    let textbook =
        "E -> T E'\nE' -> + T E' | ε\nT -> ( E ) | id | 'if' | '$' | \"E\" | 'ε' | eps x\n";
    let entries = "%start a b\na -> x* [a-z] ? any ?\nb -> (x | y)+ \"0\"..\"9\"\n";
    for text in [CALLS, textbook, entries] {
        for (there, back) in itertools::iproduct!(Target::ALL, Target::ALL) {
            let trip = |text: &str| converted(&converted(text, there).text, back).text;
            let once = trip(&trip(text));
            assert_eq!(trip(&once), once, "{there:?} and {back:?}");
        }
    }
}

#[test]
fn the_rules_of_a_lezer_file_are_converted() {
    let text = "@top List { \"[\" Name* \"]\" }\n@tokens { Name { @asciiLetter+ } }\n";
    for target in Target::ALL {
        let Converted { text, notes } = converted(text, target);
        assert!(text.contains("%token Name") && !notes.is_empty(), "{text}");
    }
}

#[test]
fn a_file_with_a_syntax_error_is_refused() {
    let outcome =
        convert(&file("%%\na: 'x"), Target::Bnf, &Settings::default(), &Cancel::default());
    assert!(outcome.unwrap().is_err());
}
