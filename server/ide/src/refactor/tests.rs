mod random;

use expect_test::{Expect, expect};
use grammar_analysis::Cancel;
use grammar_syntax::TextRange;
use itertools::Itertools;

use super::{Kind, Refusal, Scope, refactor};
use crate::testing::{document, with_cursor};
use crate::{Change, Settings, apply_edits, code_actions};

fn fixed(text: &str, kind: Kind, rule: Option<&str>) -> Result<String, Refusal> {
    let document = document(text);
    let named =
        |name| document.model().unwrap().grammar().find(name).unwrap().nonterminal().unwrap();
    let scope = rule.map_or(Scope::File, |it| Scope::Rule(named(it)));
    refactor(&document, kind, &scope, &Settings::default(), &Cancel::default())
        .map(|edits| apply_edits(text, &edits))
}

fn check_rule(kind: Kind, rule: Option<&str>, texts: &[&str], expected: Expect) {
    let show =
        |text: &&str| fixed(text, kind, rule).unwrap_or_else(|refusal| format!("{refusal:?}\n"));
    expected.assert_eq(&texts.iter().map(show).join("────\n"));
}

fn check(kind: Kind, texts: &[&str], expected: Expect) {
    check_rule(kind, None, texts, expected);
}

#[test]
fn left_recursion_keeps_the_files_style() {
    check(
        Kind::LeftRecursion,
        &[
            "// sums\nE -> E + T // add\n   /* then */\n   | E - T\n   | T // last\nT  ->  id | λ\n",
            "E->E+T|T\nT->TF|F\nF->(E)|id\n",
            "1. <list> ::= <list> \",\" <x>\n2. <list> ::= <x>\n3. <x> ::= a\n",
            "sum = sum, \"+\", { d } | d ;\nd = \"0\" ;\n",
            "sum -> sum + n | n sum'\nsum' -> !\n",
        ],
        expect![[r#"
        // sums
        E -> T E' // last
        E' -> + T E' // add
            /* then */
            | - T E'
            | λ
        T  ->  id | λ
        ────
        E->TE'
        E'->+TE'|ε
        T->FT'
        T'->FT'|ε
        F->(E)|id
        ────
        1. <list> ::= <x> <list'>
        <list'> ::= "," <x> <list'>
        <list'> ::= ε
        3. <x> ::= a
        ────
        sum = d, sum' ;
        sum' = "+", { d }, sum' | ε ;
        d = "0" ;
        ────
        sum -> n sum' sum''
        sum'' -> + n sum'' | ε
        sum' -> !
    "#]],
    );
    assert_eq!(
        fixed("a -> a b | c\r\nb -> d", Kind::LeftRecursion, None).unwrap(),
        "a -> c a'\r\na' -> b a' | ε\r\nb -> d"
    );
}

#[test]
fn indirect_hidden_and_cyclic_recursion() {
    check(
        Kind::LeftRecursion,
        &[
            "S -> A a | b\nA -> A c | S d | ε\n",
            "S -> H S x | s\nH -> h | ε\n",
            "S -> A | a\nA -> S\n",
            "top -> x | stuck\nstuck -> stuck y\n",
            "e ::= (e \"+\")? t+\nt ::= \"n\"\n",
        ],
        expect![[r#"
        S -> A a | b
        A -> b d A' | A'
        A' -> c A' | a d A' | ε
        ────
        S -> h S x S' | s S'
        S' -> x S' | ε
        ────
        S -> A | a
        A -> a
        ────
        top -> x | stuck
        stuck -> stuck y
        ────
        e ::= e1 t+
        e1 ::= e'
        e' ::= t+ "+" e' | ε
        t ::= "n"
    "#]],
    );
}

#[test]
fn loops() {
    check(
        Kind::Loop,
        &["e ::= e \"+\" t | e \"-\" t | t\nt ::= t (\"!\" | \"?\") | \"n\" | \"m\"+\n"],
        expect![[r#"
        e ::= t ("+" t | "-" t)*
        t ::= ("n" | "m"+) ("!" | "?")*
    "#]],
    );
}

#[test]
fn factoring_repeats_and_looks_through_rules() {
    check(
        Kind::LeftFactor,
        &[
            "A -> a b c | a b d | a f | g\n",
            "stmt -> call | assign | stop\ncall -> id ( )\nassign -> id = n\n",
            "S -> A | B\nA -> ( A ) | a\nB -> ( B ] | b\n",
            "s ::= (\"a\" \"b\" | \"a\" \"c\")* \"d\"\n",
        ],
        expect![[r#"
        A -> a A' | g
        A' -> b A'' | f
        A'' -> c | d
        ────
        stmt -> id stmt' | stop
        stmt' -> ( ) | = n
        ────
        S -> A | B
        A -> ( A ) | a
        B -> ( B ] | b
        ────
        s ::= ("a" s')* "d"
        s' ::= "b" | "c"
    "#]],
    );
}

#[test]
fn make_ll1_succeeds_or_names_what_remains() {
    check(
        Kind::Ll1,
        &[
            "E -> E + T | T\nT -> id | id ( E )\n",
            "S -> A a b\nA -> a A | ε\n",
            "P -> i E t P | i E t P else P | a\nE -> b\n",
        ],
        expect![[r#"
            E -> T E'
            E' -> + T E' | ε
            T -> id T'
            T' -> ( E ) | ε
            ────
            S -> a S'
            S' -> a S' | b
            ────
            Because("no LL(1) form was found; after removing left recursion and factoring, a first-follow conflict remains: `P'`: on `else`, LL(1) cannot tell whether the rule matches it or is empty (1 conflict) (`else` can follow `P'`, because `P'` ends `P` and follows it)")
        "#]],
    );
}

#[test]
fn operators_and_the_dangling_else() {
    let operators = "E -> E * E | E + E | E - E | E ^ E | - E | ( E ) | id\n";
    let dangling = "S -> if c then S | if c then S else S | while c S | x\n";
    check(
        Kind::Precedence,
        &[operators, dangling, "%left '*'\n%%\ne: e '+' e { $$ = $1 + $3; } | e '*' e | 'n';\n"],
        expect![[r#"
        %left + -
        %left *
        %right ^
        %precedence UNARY
        E -> E * E | E + E | E - E | E ^ E | - E %prec UNARY | ( E ) | id
        ────
        %precedence then
        %precedence else
        S -> if c then S | if c then S else S | while c S | x
        ────
        %left '+'
        %left '*'
        %%
        e: e '+' e { $$ = $1 + $3; } | e '*' e | 'n';
    "#]],
    );
    check(
        Kind::Levels,
        &[operators, "%type <n> e\n%%\ne: e '+' e { $$ = $1 + $3; } | e '*' e | 'n';\n"],
        expect![[r#"
        E -> E + E1 | E - E1 | E1
        E1 -> E1 * E2 | E2
        E2 -> E3 ^ E2 | E3
        E3 -> - E3 | E4
        E4 -> ( E ) | id
        ────
        %type <n> e e1 e2
        %%
        e: e '+' e1 { $$ = $1 + $3; } | e1;
        e1: e1 '*' e2 | e2;
        e2: 'n';
    "#]],
    );
    check(
        Kind::MatchedOpen,
        &[dangling],
        expect![[r#"
        S -> matched_S | open_S
        matched_S -> if c then matched_S else matched_S | while c matched_S | x
        open_S -> if c then S | if c then matched_S else open_S | while c open_S
    "#]],
    );
}

#[test]
fn equality_is_below_comparison_and_a_member_above_a_sign() {
    check(
        Kind::Precedence,
        &["%token EQ\n%%\ne: e '.' e | e '<' e | e EQ e | '!' e | e '+' e | 'n';\n"],
        expect![[r#"
        %token EQ
        %left EQ
        %left '<'
        %left '+'
        %precedence '!'
        %left '.'
        %%
        e: e '.' e | e '<' e | e EQ e | '!' e | e '+' e | 'n';
    "#]],
    );
}

#[test]
fn cleanups() {
    check(
        Kind::Epsilon,
        &["S -> a S B | ε\nB -> b | ε\n"],
        expect![[r#"
        S -> S1 | ε
        S1 -> a S1 B | a B | a S1 | a
        B -> b
    "#]],
    );
    check(
        Kind::UnitRules,
        &["E -> E + T | T\nT -> F\nF -> id | ( E )\n"],
        expect![[r#"
        E -> E + T | id | ( E )
        T -> id | ( E )
    "#]],
    );
    check(
        Kind::Useless,
        &["%allow cycle U\nS -> a | a | U\nU -> U b\n// kept\nV -> c\n"],
        expect![[r#"
        S -> a
        // kept
    "#]],
    );
    check(
        Kind::ExpandEbnf,
        &["list ::= \"[\" (item (\",\" item)*)? \"]\"\nitem ::= \"x\"+\n"],
        expect![[r#"
        list ::= "[" list2 "]"
        list1 ::= "," item list1 | ε
        list2 ::= item list1 | ε
        item ::= "x" item1
        item1 ::= "x" item1 | ε
    "#]],
    );
    check_rule(
        Kind::Inline,
        Some("op"),
        &["e ::= n (op n)+ | op\nop ::= \"+\" | \"-\"\n"],
        expect![[r#"
        e ::= n "+" n ("+" n | "-" n)* | n "-" n ("+" n | "-" n)* | "+" | "-"
    "#]],
    );
}

#[test]
fn yacc_actions_are_kept_right_or_the_fix_is_refused() {
    check(
        Kind::LeftRecursion,
        &[
            "%%\nlist\n  : list 'x' { count(); }\n  | 'y'\n  ;\n",
            "%%\nsum: sum '+' 'n' { $$ = $1 + $3; } | 'n';\n",
        ],
        expect![[r#"
        %%
        list
          : 'y' list_tail
          ;
        list_tail
          : 'x' { count(); } list_tail
          | %empty
          ;
        ────
        Because("the action of `sum -> sum '+' 'n'` uses `$$`, which would no longer mean the same")
    "#]],
    );
    check_rule(
        Kind::Inline,
        Some("t"),
        &[
            "%type <n> t s 'a' 'c' 'd'\n%%\ns: t 'c' { f($1, $2, @2, \"$2\"); };\nt: 'a' 'b' | 'd';\n",
            "%%\ns: t 'c' { f($t); };\nt: 'a' 'b';\n",
            "%%\ns: t 'c' { f($1); };\nt: 'a' { $$ = 1; };\n",
        ],
        expect![[r#"
        %type <n> s 'a' 'c' 'd'
        %%
        s: 'a' 'b' 'c' { f($1, $3, @3, "$2"); } | 'd' 'c' { f($1, $2, @2, "$2"); };
        ────
        Because("the action of `s -> t 'c'` uses `$t`, which would no longer mean the same")
        ────
        Because("the action of `t -> 'a'` uses `$$`, which would no longer mean the same")
    "#]],
    );
}

#[test]
fn actions_at_a_cursor() {
    let titles = |text: &str, length: u32| {
        let (document, offset) = with_cursor(text);
        let actions = code_actions(
            &document,
            TextRange::at(offset, length.into()),
            &Settings::default(),
            &Cancel::default(),
        )
        .unwrap();
        let mark = |it: &crate::Action| {
            if it.is_preferred {
                "*"
            } else if matches!(it.change, Change::Disabled(_)) {
                "-"
            } else {
                " "
            }
        };
        actions.iter().map(|it| format!("{} {}\n", mark(it), it.title)).join("")
    };
    let texts = [
        ("$0E -> E + n | n\n", 0),
        ("%parser lalr1\nE -> $0E + E | n\n", 3),
        ("%parser lalr1\nS -> A x y | a x z\nA -> $0a\n", 0),
        ("S -> if c S T | x\nT -> $0else S | ε\n", 0),
    ];
    expect![[r#"
        * Eliminate left recursion in `E` (changes tree shape and associativity; 0 conflicts left)
          Make LL(1) (changes tree shape; 0 conflicts left)
        ────
        * Declare precedence and associativity for the operators of `E` (0 conflicts left)
          Rewrite `E` into precedence levels (changes tree shape, fixes associativity; 0 conflicts left)
          Check as LL(1) only
          Eliminate left recursion in `E` (changes tree shape and associativity)
          Extract into a new rule (changes tree shape)
        ────
        * Inline `A` (changes tree shape; 0 conflicts left)
          Move `x` into `A`, which it follows (changes tree shape; 0 conflicts left)
          Keep today's choice: declare precedence to shift `x` (the parser still rejects `a x y`; 0 conflicts left)
          Check as LL(1) only
        ────
        * Declare precedence, so that `else` joins the nearest statement (1 LL(1) conflict left)
          Check as LALR(1) only
        - Make LL(1)
        - Rewrite `T` into matched and open statements
          Remove all ε-productions (changes tree shape)
    "#]]
    .assert_eq(&texts.map(|(text, length)| titles(text, length)).join("────\n"));
}

#[test]
fn a_dangling_else_in_a_rule_of_its_own_is_split_along_the_way_to_it() {
    check(
        Kind::MatchedOpen,
        &[
            "%token IF ELSE DO X\n%type <n> stmt cond\n%type <m> loop\n%%\nstmt: cond | loop | X;\ncond: IF stmt { $$ = $2; } | IF stmt ELSE stmt { $$ = $4; };\nloop: DO stmt { $$ = 1; };\n",
        ],
        expect![[r#"
            %token IF ELSE DO X
            %type <n> stmt matched_stmt open_stmt matched_cond open_cond
            %type <m> matched_loop open_loop
            %%
            stmt: matched_stmt | open_stmt;
            matched_stmt: matched_cond | matched_loop | X;
            open_stmt: open_cond | open_loop;
            matched_cond: IF matched_stmt ELSE matched_stmt { $$ = $4; };
            open_cond: IF stmt { $$ = $2; } | IF matched_stmt ELSE open_stmt { $$ = $4; };
            matched_loop: DO matched_stmt { $$ = 1; };
            open_loop: DO open_stmt { $$ = 1; };
        "#]],
    );
}

#[test]
fn rules_that_clash_with_each_other_are_inlined_together() {
    let fixed = fixed("S -> A x y | B x z\nA -> a\nB -> a\n", Kind::Inline, None);
    assert_eq!(fixed.unwrap(), "S -> a x y | a x z\n");
}

#[test]
fn an_optional_start_is_factored_with_what_follows_it() {
    let fixed = fixed("S -> A a b\nA -> a | ε\n", Kind::Ll1, None);
    assert_eq!(fixed.unwrap(), "S -> a S'\nS' -> a b | b\n");
}

#[test]
fn leading_bars_that_are_layout_are_kept() {
    let fixed = fixed("s:\n | s a\n | a\na:\n | b\nb:\n | x\n", Kind::LeftRecursion, None);
    assert_eq!(fixed.unwrap(), "s:\n | a s'\ns':\n | a s'\n | ε\na:\n | b\nb:\n | x\n");
}

#[test]
fn a_bare_backtick_is_quoted_when_it_is_copied() {
    let fixed = fixed("S -> x A `\nA -> a | ε\n", Kind::Epsilon, None);
    assert_eq!(fixed.unwrap(), "S -> x A \"`\" | x \"`\"\nA -> a\n");
}

#[test]
fn a_second_start_symbol_does_not_lose_the_empty_sentence() {
    let text = "%start s a\n%%\ns: 'x' a;\na: %empty | 'y';\n";
    assert!(matches!(fixed(text, Kind::Epsilon, None), Err(Refusal::Because(_))));
    assert_eq!(fixed(text, Kind::LeftFactor, None).unwrap(), text);
}

#[test]
fn an_action_can_move_into_a_loop() {
    let fixed = fixed("%notation ebnf\ne : n | e '+' n { print(x) } ;\n", Kind::Loop, None);
    assert_eq!(fixed.unwrap(), "%notation ebnf\ne : n ('+' n { print(x) })* ;\n");
}

#[test]
fn wide_rules_are_not_multiplied_out() {
    let wide = (0..5000).map(|it| format!("s t{it} s")).join(" | ");
    let factored = fixed(&format!("s -> {wide} | n\n"), Kind::LeftFactor, None).unwrap();
    assert!(factored.starts_with("s -> s s' | n\ns' -> t0 s | t1 s"));
    let long = format!("top -> {}\nw -> {}\n", "w ".repeat(5000), wide.replace('s', "k"));
    assert!(
        matches!(fixed(&long, Kind::Inline, Some("w")), Err(Refusal::Because(it)) if it.contains("3000000"))
    );
}
