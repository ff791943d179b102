//! Cures for conflicts, as quick fixes and through `fix`.

use std::collections::BTreeSet;

use expect_test::expect;
use grammar_analysis::lr::table_accepts;
use grammar_analysis::testing::language;
use grammar_analysis::{Cancel, Method};
use grammar_ide::{Document, FileKind, Settings};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::{cases, list, run, text};

const CONFLICTS: [&str; 5] =
    ["shift-reduce", "reduce-reduce", "first-first", "first-follow", "left-recursion"];

/// A server that has the text open, and its first conflict.
struct Opened {
    client: Client,
    uri: &'static str,
    conflict: Option<Value>,
}

impl Opened {
    fn new(source: &str) -> Self {
        let uri = if source.contains("%%") { "file:///g.y" } else { "file:///g.grammar" };
        let mut client = Client::start();
        let diagnostics = client.open(uri, source);
        let conflict = diagnostics.into_iter().find(|it| CONFLICTS.contains(&text(&it["code"])));
        Self { client, uri, conflict }
    }

    fn quick_fixes(&mut self) -> Vec<Value> {
        let mut actions = self.client.actions(self.uri, &self.conflict.as_ref().unwrap()["range"]);
        actions.retain(|action| action["kind"] == "quickfix");
        actions
    }
}

/// The first conflict's help, its quick fixes, and the text after the first of them.
fn story(source: &str) -> String {
    let mut opened = Opened::new(source);
    let fixes = opened.quick_fixes();
    let title = |fix: &Value| match fix["disabled"]["reason"].as_str() {
        Some(reason) => format!("- {}: {reason}\n", text(&fix["title"])),
        None => format!("+ {}\n", text(&fix["title"])),
    };
    let best = fixes.first().filter(|fix| fix["disabled"].is_null());
    let after = best.map(|fix| opened.client.applied(opened.uri, source, fix)).unwrap_or_default();
    let message = text(&opened.conflict.as_ref().unwrap()["message"]);
    let help = message.lines().filter(|line| line.starts_with("help: ")).join("\n");
    format!("{help}\n{}{after}", fixes.iter().map(title).join(""))
}

fn stories(sources: &[&str]) -> String {
    sources.iter().map(|source| story(source)).join("────\n")
}

/// The sentences of up to seven tokens, and whether the file's LR parser accepts them all.
fn sentences(source: &str) -> (BTreeSet<String>, bool) {
    let document = Document::new(source, FileKind::default());
    let (analysis, cancel) = (document.model().unwrap().analysis(), Cancel::default());
    let all = language(analysis.grammar(), 7);
    let accepts_all =
        document.methods(&Settings::default()).iter().filter_map(|it| it.lr()).all(|method| {
            let table = analysis.lr(method, &cancel).unwrap();
            all.iter().all(|sentence| table_accepts(analysis.for_lr().grammar(), table, sentence))
        });
    let shown =
        all.iter().map(|it| it.iter().map(|&token| analysis.grammar().name(token)).join(" "));
    (shown.collect(), accepts_all)
}

#[test]
fn the_first_fix_cures_every_case_and_so_does_the_chain() {
    for case in cases("cures") {
        let first = text(&case["text"]);
        let cured = (sentences(first).0, true);
        let mut source = first.to_owned();
        for round in 0.. {
            let mut opened = Opened::new(&source);
            if opened.conflict.is_none() {
                break;
            }
            assert!(round < 4, "{source}");
            let best = opened.quick_fixes().remove(0);
            assert_eq!(best["isPreferred"], true, "{best}");
            source = opened.client.applied(opened.uri, &source, &best);
        }
        assert_eq!(sentences(&source), cured, "{source}");

        let method = if first.contains("%parser ll1") { Method::Ll1 } else { Method::LALR1 };
        let chained = run(&["fix", "-", "--apply", method.key()], first);
        assert_eq!((chained.status, sentences(&chained.stdout)), (0, cured), "{chained:?}");
        assert!(Opened::new(&chained.stdout).conflict.is_none(), "{chained:?}");
    }
}

#[test]
fn the_fix_that_leaves_the_fewest_conflicts_is_first() {
    let operators = "E -> E + E | E * E | ( E ) | id\n";
    expect![[r#"

        + Make LL(1) (changes tree shape; 0 conflicts left)
        + Rewrite `E` into precedence levels, then eliminate left recursion in `E`, then eliminate left recursion in `E1` (changes tree shape and associativity; 0 conflicts left)
        + Declare precedence and associativity for the operators of `E` (2 LL(1) conflicts left)
        + Rewrite `E` into precedence levels (changes tree shape, fixes associativity; 4 LL(1) conflicts left)
        + Eliminate left recursion in `E` (changes tree shape and associativity; 10 conflicts left)
        + Check as LALR(1) only
        + Check as LL(1) only
        E -> E1 E'
        E' -> + E1 E' | ε
        E1 -> E2 E1'
        E1' -> * E2 E1' | ε
        E2 -> ( E ) | id
    "#]].assert_eq(&stories(&[operators]));

    let mut opened = Opened::new(operators);
    let (range, context) =
        (&opened.conflict.unwrap()["range"], json!({"diagnostics": [], "only": ["refactor"]}));
    let request = json!({"textDocument": {"uri": opened.uri}, "range": range, "context": context});
    let rewrites = opened.client.request("textDocument/codeAction", request);
    assert!(list(&rewrites).iter().all(|it| text(&it["kind"]).starts_with("refactor.")));
    for wanted in ["into precedence levels", "Eliminate left recursion"] {
        assert!(list(&rewrites).iter().any(|it| text(&it["title"]).contains(wanted)), "{rewrites}");
    }
}

#[test]
fn fixes_that_once_broke_a_file() {
    expect![[r#"
        help: the same text completes each; leave one way to derive it, or inline them
        + Remove `e -> ELSE i`, which others derive (changes tree shape; 1 conflict left)
        %token IF ELSE X
        %%
        s: i | X;
        i: IF s e;
        e: | ELSE s;
        ────
        help: it holds no token, so `%left` cannot apply; inline `op`
        + Inline `op` (changes tree shape; 0 conflicts left)
        + Keep today's choice: declare precedence to shift `'+'` and `'*'` (0 conflicts left)
        - Rewrite `e` into precedence levels: `op` stands for operators of several levels
        %token N
        %left '+'
        %left '*'
        %%
        e: e '+' e | e '*' e | N;
        ────
        help: nothing says how the operators group; declare `%left` or `%right`
        + Declare precedence and associativity for the operators of `e` (0 conflicts left)
        + Rewrite `e` into precedence levels (changes tree shape, fixes associativity; 0 conflicts left)
        %token <n> N
        %left '/' <op> '*'
        %expect 0
        %%
        e: e '*' e | e[a] '/' e[b] | N;
    "#]].assert_eq(&stories(&[
        "%token IF ELSE X\n%%\ns: i | X;\ni: IF s e;\ne: | ELSE i | ELSE s;\n",
        "%token N\n%left '+'\n%left '*'\n%%\ne: e op e | N;\nop: '+' | '*';\n",
        "%token <n> N\n%left <op> '*'\n%expect 3\n%%\ne: e '*' e | e[a] '/' e[b] | N;\n",
    ]));
    let mixed = "%token N\n%left '*'\n%left '+'\n%%\ne: e op e | N;\nop: '+' | '*';\n";
    let levels = run(&["fix", "-", "--apply", "levels"], mixed).stdout;
    assert!(levels.ends_with("e: e '*' e1 | e1;\ne1: e1 '+' e2 | e2;\ne2: N;\n"), "{levels}");
}

#[test]
fn lists_lookahead_and_merged_states() {
    expect![[r#"
        help: `'x'` can also follow `file`; move what follows into it, or add an end mark
        + Let the list `file` take one element of `block` at a time (changes tree shape; 0 conflicts left)
        + Keep today's choice: declare precedence to shift `'x'` (1 conflict left)
        %%
        file: file 'x' | 'x';
        ────
        help: the rules match the same text; make them one, or inline them
        + Move `':'` into `key`, which it follows, then move `':'` into `path`, which it follows (changes tree shape; 0 conflicts left)
        %%
        s: key 'n' | path 'm';
        key: 'i' ':' { $$ = 1; };
        path: 'i' ':' { $$ = 2; };
        ────
        help: the rules match the same text; make them one, or inline them
        + Build an IELR(1) table, which keeps the merged states apart (0 conflicts left)
        + Move `'d'` into `p`, which it follows (changes tree shape; 0 conflicts left)
        + Move `'f'` into `p`, which it follows (changes tree shape; 0 conflicts left)
        %define lr.type ielr
        %%
        s: 'a' p 'd' | 'b' q 'd' | 'a' q 'f' | 'b' p 'f';
        p: 'c' { $$ = 1; };
        q: 'c' { $$ = 2; };
    "#]].assert_eq(&stories(&[
        "%%\nfile: file block | block;\nblock: block 'x' | 'x';\n",
        "%%\ns: key ':' 'n' | path ':' 'm';\nkey: 'i' { $$ = 1; };\npath: 'i' { $$ = 2; };\n",
        "%%\ns: 'a' p 'd' | 'b' q 'd' | 'a' q 'f' | 'b' p 'f';\np: 'c' { $$ = 1; };\nq: 'c' { $$ = 2; };\n",
    ]));
}

#[test]
fn actions_stay_right() {
    expect![[r#"
        help: each copy of an action is a rule of its own; let them share one rule
        + Merge the equal mid-rule actions in `s` (0 conflicts left)
        %%
        s: 'a' s_action 'b' 'c' { f($3); } | 'a' s_action 'b' 'd';
        s_action: %empty { open(); };
        ────
        help: each copy of an action is a rule of its own; let them share one rule
        + Merge the equal mid-rule actions in `s` (0 conflicts left)
        %%
        s: s_action 'b' 'c' { f($3); } | s_action 'b' 'd' { g(); };
        s_action: 'a' { open($1); };
        ────
        help: the action would run before the parser can choose; move it past `'c'`
        ────
        help: the action would run before the parser can choose; move it past `'c'`
        + Keep today's choice: declare precedence to shift `'b'` (the parser still rejects `'a' 'b' 'c'`; 0 conflicts left)
        %precedence PREFER_SHIFT
        %precedence 'b'
        %%
        s: 'a' s_action 'b' 'c' | 'a' 'b' 'd';
        s_action: %empty %prec PREFER_SHIFT { f(); };
        ────
        help: `'x'` can also follow an empty `l`; write its users with and without it
        + Keep today's choice: declare precedence to shift `'x'` (0 conflicts left)
        - Remove `l -> 'x'`, which others derive: the action of `l -> 'x'` would be lost
        %precedence PREFER_SHIFT
        %precedence 'x'
        %%
        l: %empty %prec PREFER_SHIFT { $$ = 0; } | 'x' { $$ = 1; } | l 'x' { $$ = $1 + 1; };
    "#]].assert_eq(&stories(&[
        "%%\ns: 'a' { open(); } 'b' 'c' { f($3); } | 'a' { open(); } 'b' 'd';\n",
        "%%\ns: 'a' { open($1); } 'b' 'c' { f($4); } | 'a' { open($1); } 'b' 'd' { g(); };\n",
        "%%\ns: 'a' { f(); } 'b' 'c' | 'a' { g(); } 'b' 'd';\n",
        "%%\ns: 'a' { f(); } 'b' 'c' | 'a' 'b' 'd';\n",
        "%%\nl: %empty { $$ = 0; } | 'x' { $$ = 1; } | l 'x' { $$ = $1 + 1; };\n",
    ]));
}

#[test]
fn conflicts_in_ebnf_rules() {
    expect![[r#"
        help: `else` can also follow `stmt`; move what follows into it, or add an end mark
        + Declare precedence, so that `else` joins the nearest statement (0 conflicts left)
        + Check as LL(1) only
        - Rewrite `stmt` into matched and open statements: the statement must be written out with and without its last part; inline or expand that part first
        %parser lalr1
        %precedence "if"
        %precedence "else"
        stmt ::= "x" | "if" stmt ("else" stmt)? | "{" stmt* "}"
        ────
        help: nothing says how the operators group; declare `%left` or `%right`
        + Declare precedence and associativity for the operators of `e` (0 conflicts left)
        + Rewrite `e` into precedence levels (changes tree shape, fixes associativity; 0 conflicts left)
        + Check as LL(1) only
        %parser lalr1
        %left "+"
        %left "*"
        e ::= e "+" e | e "*" e | "(" e ("," e)* ")" | "n"
        ────
        help: it holds no token, so `%left` cannot apply; inline `("+" | "*")`
        + Inline `("+" | "*")`, then declare precedence and associativity for the operators of `e` (changes tree shape; 0 conflicts left)
        + Inline `("+" | "*")`, then rewrite `e` into precedence levels (changes tree shape, fixes associativity; 0 conflicts left)
        + Keep today's choice: declare precedence to shift `+` and `*` (0 conflicts left)
        + Check as LL(1) only
        - Rewrite `e` into precedence levels: `("+" | "*")` stands for operators of several levels
        %parser lalr1
        %left "+"
        %left "*"
        e ::= e "+" e | e "*" e | "n"
        ────
        help: `,` can also follow `items`; move what follows into it, or add an end mark
        + Inline `items` (changes tree shape; 0 conflicts left)
        + Move `,` into `items`, which it follows (changes tree shape; 0 conflicts left)
        + Keep today's choice: declare precedence to shift `,` (the parser still rejects `[ x , ]`; 0 conflicts left)
        + Check as LL(1) only
        %parser lalr1
        s ::= "[" "x" ("," "x")* "," "]"
        ────
        help: `(` can also follow `call`; move what follows into it, or add an end mark
        + Inline `("(" s ")")?`, then inline `call`, then move `)` into `s`, which it follows (changes tree shape; 0 conflicts left)
        + Keep today's choice: declare precedence to shift `(` (the parser still rejects `f ( ) !`; 0 conflicts left)
        + Check as LL(1) only
        %parser lalr1
        s ::= ("f" "(" s1 | "f" | "(" ")" "!")*
        s1 ::= ("f" "(" s1 | "f" | "(" ")" "!")* ")"
    "#]].assert_eq(&stories(&[
        "%parser lalr1\nstmt ::= \"x\" | \"if\" stmt (\"else\" stmt)? | \"{\" stmt* \"}\"\n",
        "%parser lalr1\ne ::= e \"+\" e | e \"*\" e | \"(\" e (\",\" e)* \")\" | \"n\"\n",
        "%parser lalr1\ne ::= e (\"+\" | \"*\") e | \"n\"\n",
        "%parser lalr1\ns ::= \"[\" items \",\" \"]\"\nitems ::= \"x\" (\",\" \"x\")*\n",
        "%parser lalr1\ns ::= call*\ncall ::= \"f\" (\"(\" s \")\")? | \"(\" \")\" \"!\"\n",
    ]));
}

#[test]
fn precedence_is_not_offered_to_a_glr_parser() {
    let fixes = story("%glr-parser\n%%\ne: e '+' e | 'n';\n");
    assert!(fixes.contains("- Declare precedence") && !fixes.contains("today's"), "{fixes}");
}

#[test]
fn a_large_grammar_has_its_last_resort_at_once_and_its_cure_later() {
    let filler = (0..100).map(|it| format!("'f' \"t{it}\"")).join(" | ");
    let mut opened = Opened::new(&format!("%%\ns: l '.' | {filler};\nl: %empty | 'x' | l 'x';\n"));
    loop {
        let titles =
            opened.quick_fixes().iter().map(|it| text(&it["title"]).to_owned()).collect_vec();
        assert!(titles.last().unwrap().starts_with("Keep today's choice"), "{titles:?}");
        if titles[0].starts_with("Remove `l -> 'x'`") {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}

#[test]
fn fix_says_what_it_leaves() {
    let source = "%%\ns: a | b | l '.';\na: 'c' { f(); };\nb: 'c' { g(); };\nl: l l | 'x';\n";
    let partly = run(&["fix", "-", "--apply", "lalr1", "--format", "json"], source);
    let result = partly.json();
    assert!(partly.status == 1 && partly.stderr.contains("reduce-reduce"), "{partly:?}");
    assert!(text(&result["text"]).contains("l: l 'x' | 'x';"), "{result}");
    assert_eq!([list(&result["applied"]).len(), list(&result["remaining"]).len()], [1, 1]);

    let idle = run(&["fix", "-", "--apply", "precedence"], source);
    assert_eq!((idle.status, &*idle.stdout), (0, source));
    assert!(idle.stderr.contains("no conflict is between operator tokens"), "{idle:?}");
    assert_eq!(run(&["fix", "-", "--apply", "precedence"], "s -> a\n").stderr, "");
}
