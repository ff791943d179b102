use expect_test::{Expect, expect};
use grammar_analysis::Cancel;
use grammar_render::{Block, Page};

use crate::Settings;
use crate::testing::with_cursor;

/// The tables of a hover whose first heading cell starts with one of `titles`.
fn check(text: &str, titles: &[&str], expected: Expect) {
    let (document, offset) = with_cursor(text);
    let hover = super::hover(&document, offset, &Settings::default(), &Cancel::default());
    let mut blocks = hover.unwrap().unwrap().page.blocks;
    blocks.retain(|block| {
        matches!(block, Block::Table(it) if titles.iter().any(|title| it.header[0].text.unmarked().starts_with(title)))
    });
    expected.assert_eq(&Page { blocks }.to_markdown());
}

#[test]
fn a_nonterminal_shows_its_sets_and_row() {
    check(
        "S -> A$0 a | '|'\nA -> a | '|' b | ε",
        &["A", "On"],
        expect![[r#"
            | `A`        | nonterminal |
            | -------- | ----------- |
            | Nullable | yes         |
            | FIRST    | `a` `\|`         |
            | FOLLOW   | `a`           |

            | On  | LL(1) expands to   |
            | --- | ------------------ |
            | `a`   | ⚠ **conflict**: `a` or `ε` |
            | `\|`   | `\| b`                |
        "#]],
    );
}

#[test]
fn a_bar_shows_the_predict_set() {
    check(
        "S -> A c\nA -> a $0| ε",
        &["Production"],
        expect![[r#"
        | Production 3 | `A -> ε` |
        | ------------ | ------ |
        | Predict set  | `c`      |
    "#]],
    );
}

#[test]
fn a_terminal_shows_its_precedence() {
    check(
        "%left +\n%right $0-\nE -> E + E | - E | n",
        &["-"],
        expect![[r#"
        | `-`          | terminal                        |
        | ---------- | ------------------------------- |
        | Precedence | level 2 of 2, right-associative |
        | Can start  | `E`                               |
        | Can follow | no rule                         |
    "#]],
    );
}

#[test]
fn an_lr_conflict_shows_its_state() {
    check(
        "%parser lalr1\nE -> E $0+ E | n",
        &["State", "On"],
        expect![[r#"
            | State 4 of LALR(1) | Lookaheads |
            | ------------------ | ---------- |
            | ⚠ `E -> E + E •`     | `+` `$`        |
            | ⚠ `E -> E • + E`     | `+` `$`        |

            | On  | ACTION / GOTO                            |
            | --- | ---------------------------------------- |
            | `+`   | ⚠ **conflict**: shift 3 or reduce `E -> E + E` |
            | `$`   | reduce `E -> E + E`                        |
        "#]],
    );
}

#[test]
fn a_conflict_starts_with_both_groupings_and_its_cost() {
    let (document, offset) = with_cursor("%parser lalr1\nS -> A a b\nA -> a | $0ε");
    let hover = super::hover(&document, offset, &Settings::default(), &Cancel::default());
    let glance = hover.unwrap().unwrap().glances.remove(0);
    assert_eq!(
        glance.page.to_plain(),
        "shift   [A: • a] a b\nreduce  [A: ε] • a b\n\nNeeds 2 tokens of lookahead.\n"
    );
    let cost = glance.cost.unwrap().unmarked();
    assert_eq!(cost, "Lost sentence: a b is rejected, because the parser shifts a.");
}

#[test]
fn a_file_checked_only_for_lr_shows_no_ll1_conflict() {
    let shows_ll1 = |text: &str| {
        let (document, offset) = with_cursor(text);
        let hover = super::hover(&document, offset, &Settings::default(), &Cancel::default());
        hover.unwrap().unwrap().page.to_plain().contains("LL(1)")
    };
    for rules in ["$0E -> E + n | n", "E -> E + n $0| n"] {
        assert!(shows_ll1(rules));
        assert!(!shows_ll1(&format!("%parser lalr1\n{rules}")));
    }
}

#[test]
fn a_long_set_is_cut_with_a_count() {
    let alternatives: Vec<_> = (0..30).map(|index| format!("t{index}")).collect();
    check(
        &format!("$0s -> {}", alternatives.join(" | ")),
        &["s"],
        expect![[r#"
            | `s`        | start symbol                                 |
            | -------- | -------------------------------------------- |
            | Nullable | no                                           |
            | FIRST    | `t0` `t1` `t2` `t3` `t4` `t5` `t6` `t7`                      |
            |          | `t8` `t9` `t10` `t11` `t12` `t13` `t14` `t15`                |
            |          | `t16` `t17` `t18` `t19` `t20` `t21` `t22` `t23` … and 6 more |
            | FOLLOW   | `$`                                            |
        "#]],
    );
}
