//! LR on EBNF: the verdicts of the right-linear form, shown in the user's own rules.

use fastrand::Rng;
use grammar_analysis::testing::language;
use grammar_analysis::{Cancel, Grammar, LrMethod, Method};
use grammar_ide::explain::{Verdict, explain_all};
use grammar_ide::refactor::{Kind, Scope, refactor};
use grammar_ide::{Document, FileKind, Settings};
use grammar_model::Recursion;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::ebnf::Ebnf;
use crate::support::{codes, diagnostics, json, list, run, text};

const LIST: &str = "%parser lalr1\nlist ::= \"[\" \"x\" (\",\" \"x\")* \",\"? \"]\"\n";
const DANGLING: &str = "%parser lalr1\nstmt ::= \"x\" | \"if\" stmt (\"else\" stmt)?\n";

fn random_grammars(seed: u64, count: usize) -> impl Iterator<Item = Ebnf> {
    let mut random = Rng::with_seed(seed);
    let count = std::env::var("GRAMMAR_RANDOM_COUNT").map_or(count, |it| it.parse().unwrap());
    (0..count).map(move |_| Ebnf::random(&mut random))
}

fn document(text: impl Into<String>) -> Document {
    Document::new(text, FileKind::default())
}

fn is_in(document: &Document, method: Method) -> bool {
    let analysis = document.sound_model().unwrap().analysis();
    analysis.conflict_count(method, &Cancel::default()).unwrap() == 0
}

fn sentences(grammar: &Grammar) -> Vec<String> {
    let spelled = |tokens: Vec<_>| tokens.into_iter().map(|it| grammar.name(it)).join(" ");
    language(grammar, 4).into_iter().map(spelled).sorted().collect()
}

#[test]
fn each_lr_class_is_that_of_an_independent_right_linear_form() {
    for ebnf in random_grammars(1, 300) {
        let (ours, reference) = (document(ebnf.text()), document(ebnf.right_linear()));
        for method in Method::CLASSES.into_iter().filter(|it| it.lr().is_some()) {
            assert_eq!(
                is_in(&ours, method),
                is_in(&reference, method),
                "{method:?}\n{}",
                ours.text()
            );
        }
    }
}

#[test]
fn everyday_idioms_have_no_conflict() {
    for rules in [
        LIST,
        "%parser lalr1\nnum ::= \"-\"? \"d\" | \"-\"? \"d\" \".\" \"d\"\n",
        "%parser lalr1\nfile ::= use* fn*\nuse ::= \"pub\"? \"use\"\nfn ::= \"pub\"? \"fn\"\n",
    ] {
        assert_eq!(diagnostics(rules), [] as [Value; 0], "{rules}");
    }
}

#[test]
fn a_conflict_of_merged_lookaheads_in_the_minimal_form_counts() {
    // Only the minimal automata lead to one state after `p m c` and `q n c`.
    let rules = "s ::= 'p' (a 'x' | b 'y' | d) | 'q' (a 'y' | b 'x' | e)\n\
                 a ::= 'm' 'c' | 'n' 'c' | 'i'+\n\
                 b ::= 'm' 'c' | 'n' 'c' | 'j'+\n\
                 d ::= 'n' 'c' 'z'\n\
                 e ::= 'm' 'c' 'z'\n";
    assert!(is_in(&document(rules.replace('+', "")), Method::LALR1));
    assert!(!is_in(&document(rules), Method::LALR1));
    assert!(is_in(&document(rules), Method::Lr(LrMethod::Lr1)));
}

#[test]
fn a_conflict_is_blamed_on_its_own_alternative_and_shown_in_it() {
    let found = diagnostics(DANGLING);
    assert_eq!(codes(&found), ["shift-reduce"]);
    assert_eq!(found[0]["range"]["start"], json!({"line": 1, "character": 15}));
    let shown = run(&["analyze", "-", "--parser", "lalr1", "--tables"], DANGLING).stdout;
    for item in ["stmt -> \"if\" stmt (• \"else\" stmt)?", "stmt -> \"if\" stmt (\"else\" stmt)? •"]
    {
        assert!(shown.contains(item), "{shown}");
    }
}

#[test]
fn precedence_follows_the_way_through_an_alternative() {
    let rules = "%parser lalr1\n%left '+' '-'\n%left '*'\n\
                 e ::= e ('+' | '-' | '*') e | 'f' '(' (e (',' e)*)? ')' | 'n'\n";
    assert_eq!(diagnostics(rules), [] as [Value; 0]);
    let parsed = json("parse", &["--input", "n * n - n"], rules);
    assert_eq!(parsed["rightmost"][2], json!(["e", "-", "n"]));
    let optional = "%parser lalr1\n%nonassoc LOW\n%nonassoc 'else'\n\
                    s ::= 'if' s ('else' s | %prec LOW) | 'x'\n";
    assert_eq!(diagnostics(optional), [] as [Value; 0]);
}

#[test]
fn a_trace_reduces_a_whole_alternative_and_a_tree_has_only_rules() {
    let leaves = ["[", "x", ",", "x", ",", "]"].map(|it| json!({"symbol": it}));
    for parser in ["lalr1", "earley", "backtrack"] {
        let parsed = json("parse", &["--input", "[ x , x , ]", "--parser", parser], LIST);
        assert_eq!(parsed["tree"], json!({"symbol": "list", "children": leaves}), "{parser}");
    }
    let parsed = json("parse", &["--input", "[ x , x , ]"], LIST);
    let reductions = list(&parsed["steps"]).iter().filter(|it| it["kind"] == "reduce");
    let actions =
        reductions.map(|it| (text(&it["action"]), list(&it["stack"]).len())).collect_vec();
    assert_eq!(actions, [("reduce list -> \"[\" \"x\" (\",\" \"x\")* \",\"? \"]\"", 6)]);
    assert_eq!(parsed["productions"], json!([1]));
}

#[test]
fn no_run_shows_a_state_of_a_rule() {
    let recoveries = ["repair", "panic", "none"];
    for (ebnf, recovery) in random_grammars(2, 24).zip(recoveries.into_iter().cycle()) {
        for parser in ["slr1", if recovery == "panic" { "lalr1" } else { "earley" }] {
            let options = ["--input", "a b a c", "--parser", parser, "--recovery", recovery];
            let shown = run(&[&["parse", "-"], &options[..]].concat(), ebnf.text()).stdout;
            assert!(!shown.contains("rest of"), "{shown}");
        }
    }
}

#[test]
fn counterexamples_hold_only_the_users_symbols() {
    for ebnf in random_grammars(3, 40) {
        let document = document(ebnf.text());
        let model = document.sound_model().unwrap();
        let explained =
            explain_all(model.analysis(), &[Method::LALR1], &Cancel::default(), &mut |_, _, _| {});
        for example in explained.unwrap().examples {
            let [left, right] = &example.derivations;
            for tree in [&left.tree, &right.tree] {
                let rules = tree.preorder().filter_map(|(node, _)| tree.symbol(node).nonterminal());
                assert!(
                    rules.into_iter().all(|it| !model.grammar().is_helper(it)),
                    "{}",
                    ebnf.text()
                );
            }
            if example.verdict() == Some(Verdict::Ambiguous) {
                assert_eq!(
                    (left.leaves(), left.point),
                    (right.leaves(), right.point),
                    "{}",
                    ebnf.text()
                );
                assert_ne!(left.tree, right.tree, "{}", ebnf.text());
            }
        }
    }
}

#[test]
fn plain_rules_keep_the_language_and_add_no_conflict() {
    let cancel = Cancel::default();
    for (ebnf, recursion) in
        random_grammars(4, 200).zip([Recursion::Left, Recursion::Right].into_iter().cycle())
    {
        let document = document(ebnf.text());
        let model = document.sound_model().unwrap();
        let plain = model.plain_rules(recursion, LrMethod::Lalr1, None, &cancel).unwrap();
        assert_eq!(sentences(plain.grammar()), sentences(model.grammar()), "{}", ebnf.text());
        let kept = [Some(Method::LALR1), (recursion == Recursion::Right).then_some(Method::Ll1)];
        for method in kept.into_iter().flatten().filter(|&it| is_in(&document, it)) {
            assert_eq!(plain.analysis.conflict_count(method, &cancel), Ok(0), "{}", ebnf.text());
        }
    }
}

#[test]
fn expanding_ebnf_adds_no_conflict() {
    let samples = [LIST.to_owned()].into_iter();
    for text in samples.chain(random_grammars(5, 80).map(|it| it.text())) {
        let before = document(text);
        if !is_in(&before, Method::LALR1) {
            continue;
        }
        let edits = refactor(
            &before,
            Kind::ExpandEbnf,
            &Scope::File,
            &Settings::default(),
            &Cancel::default(),
        );
        let after = Document::from(
            before.tried(&edits.unwrap_or_else(|it| panic!("{it:?}\n{}", before.text()))),
        );
        let grammar = after.sound_model().unwrap().grammar();
        assert!(grammar.nonterminals().all(|it| !grammar.is_helper(it)), "{}", after.text());
        for method in [Method::Ll1, Method::LALR1].into_iter().filter(|&it| is_in(&before, it)) {
            assert!(is_in(&after, method), "{}\n{}", before.text(), after.text());
        }
    }
}

#[test]
fn an_automaton_past_its_limit_is_named() {
    let rules =
        format!("%parser lalr1\ns ::= t\nt ::= ('a' | 'b')* 'a'{}\n", " ('a' | 'b')".repeat(20));
    let found = diagnostics(rules);
    assert_eq!(codes(&found), ["limit"]);
    assert_eq!(found[0]["range"]["start"]["line"], 2);
}
