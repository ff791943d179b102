//! Inputs that are too large or too strange get a diagnostic, and the cheaper analyses still work.

use itertools::Itertools;

use crate::support::{self, codes, diagnostics, text};

/// Its LR automaton must remember which tokens it has seen, and so has about 2^n states.
pub fn exponential_states(n: usize) -> String {
    let rule = |own| {
        let others = (0..n).filter(|&it| it != own).map(|it| format!("a{it} x{own}")).join(" | ");
        format!("x{own} -> {others} | b{own}\n")
    };
    format!(
        "%parser ll1 lalr1\ns -> {}\n{}",
        (0..n).map(|it| format!("x{it}")).join(" | "),
        (0..n).map(rule).join("")
    )
}

#[test]
fn too_many_states_leave_ll1_working() {
    let found = diagnostics(exponential_states(24));
    assert_eq!(codes(&found), ["limit", "first-first"]);
    assert!(text(&found[0]["message"]).starts_with("LALR(1) is not checked"));
}

#[test]
fn a_file_past_the_size_limit_is_not_read() {
    let run = support::run(&["check", "-"], "s -> é\n".repeat(1_100_000));
    assert!(
        run.status == 1 && run.stdout.starts_with("error[limit]: the file is larger than 8 MiB"),
        "{run:?}"
    );
}

#[test]
fn a_file_with_too_many_lines_is_not_read_but_can_be_edited() {
    let (mut client, uri) = (support::client::Client::start(), "file:///long.grammar");
    assert_eq!(codes(&client.open(uri, &"x\n".repeat(400_001))), ["limit"]);
    assert_eq!(client.at("completion", uri, 5, 1), serde_json::json!([]));
    client.change(uri, 2, [0, 1, 400_001, 0], " -> x");
    assert_eq!(codes(&client.diagnostics(uri, 2)), ["unproductive"]);
}

#[test]
fn deep_nesting_costs_its_own_rule() {
    let nested = format!("{}a{}", "(".repeat(200_000), ")*".repeat(200_000));
    assert_eq!(
        codes(&diagnostics(format!("s -> t | u\nt -> {nested}\nu -> u x | x\n"))),
        ["limit", "left-recursion"]
    );
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let chain = (0..30_000).map(|it| format!("n{it} -> n{} x\n", it + 1)).join("");
    assert_eq!(codes(&diagnostics(format!("{chain}n30000 -> n0 y | z\n"))), ["left-recursion"]);
}

#[test]
fn a_wide_rule_is_one_conflict() {
    let alternatives = (0..20_000).map(|it| format!("k t{it}")).join(" | ");
    assert_eq!(codes(&diagnostics(format!("s -> {alternatives}\n"))), ["first-first"]);
}

#[test]
fn diagnostics_are_capped() {
    let found = diagnostics((0..1500).map(|it| format!("n{it} -> x\n")).join(""));
    assert_eq!((found.len(), codes(&found).iter().filter(|&&it| it == "limit").count()), (1000, 1));
}

#[test]
fn random_bytes_are_one_error() {
    let mut random = fastrand::Rng::with_seed(3);
    let bytes: Vec<_> = (0..100_000).map(|_| random.u8(..)).collect();
    assert_eq!(codes(&diagnostics(bytes)), ["syntax"]);
}
