use fastrand::Rng;
use grammar_model::{Code, Severity, apply_edits};
use grammar_syntax::text_range;
use itertools::Itertools;

use grammar_seam::SourceFile;

fn file(text: &str) -> SourceFile {
    SourceFile::new(text, &crate::REGISTRATION)
}

/// The user's own rules, with each EBNF construct as its label.
fn rules(file: &SourceFile) -> String {
    let grammar =
        file.sound_model().unwrap_or_else(|error| panic!("{error:?} in {}", file.text())).grammar();
    let own = grammar.productions().filter(|&it| !grammar.is_helper(grammar.head(it)));
    let body = |it| match grammar.body(it) {
        [] => "ε".to_owned(),
        symbols => symbols.iter().map(|&symbol| grammar.label(symbol)).join(" "),
    };
    let by_head = own.chunk_by(|&it| grammar.head(it));
    by_head
        .into_iter()
        .map(|(head, mut all)| {
            format!("{}: {}", grammar.name(head), all.by_ref().map(body).join(" | "))
        })
        .join("; ")
}

/// Each text, and the rules that it must be read as.
const SAMPLES: &[(&str, &str)] = &[
    (r"S \rightarrow p S q \mid \epsilon", "S: p S q | ε"),
    (r"$S \to aSb \mid \varepsilon$", "S: a S b | ε"),
    (
        r"$$S \to S_1 \mid S_2, \qquad S_1 \to 0S_11 \mid \varepsilon, \quad S_2 \to 1S_{2}0 \mid c.$$",
        "S: S₁ | S₂; S₁: 0 S₁ 1 | ε; S₂: 1 S₂ 0 | c",
    ),
    ("S $\\to$ a S $|$ b\n", "S: a S | b"),
    (
        "The grammar:\n\\begin{align*}\n1.\\quad E &\\to TE' && \\text{start} \\\\\nE^\\prime &\\to +TE' \\\\\n &\\mid \\epsilon \\\\[2mm]\nT &\\to (E) \\mid \\mathbf{id} \\tag{3}\n\\end{align*}\nHere $A \\to \\alpha$ is called a rule of the grammar.\n$$E \\Rightarrow TE'$$\n",
        "E: T E'; E': + T E' | ε; T: ( E ) | id",
    ),
    (
        "```math\n\\langle\\text{if stmt}\\rangle &::= \\texttt{if}\\ \\langle e\\rangle\\ \\{\\, \\text{do\\_it} \\,\\} \\\\\n\\langle e \\rangle &::= x \\le y\n```\n",
        "if stmt: if e { do_it }; e: x ≤ y",
    ),
    (
        "$$\n\\begin{align}\n[\\text{Prog}] &\\to [\\text{Stmt}]^* \\\\\n\\text{[Stmt]} &\\to\n\\begin{cases}\n\\text{say}([\\text{Prog}]); & \\text{prec} = 1 \\\\\n\\text{x} * \\text{y} \\\\\n\\end{cases}\n\\end{align}\n$$\n",
        "Prog: Stmt*; Stmt: say ( Prog ) ; | x * y",
    ),
    (r"Let $P = \{ S \to aA, A \to b \}$.", "S: a A; A: b"),
    ("- $S \\to A b$ (the start)\n- $A \\to a$\n", "S: A b; A: a"),
    (
        "(6.5.1) call:\n    name ( args_opt )\n    call -> name\n\nargs:\n    name\n    args | name\n    default : sign ;\nsign: one of\n    + -\n    |= '\n",
        "call: name ( args? ) | call -> name; args: name | args | name | default : sign ;; sign: + | - | |= | '",
    ),
    ("list:\nitem\nlist , itemopt\n\nitem:\nx\n", "list: item | list , item?; item: x"),
    (
        "Block:\n  { [Names] }\nNames:\n  id {, id}\n  Names Op\nOp:\n  (one of)\n  + -\n",
        "Block: { [Names] }; Names: id { \",\" id} | Names Op; Op: + | -",
    ),
    (
        "Created by PLY\n\nGrammar\n\nRule 0     S' -> top\nRule 1     empty -> <empty>\nRule 2     top -> top | X ;\nRule 3     top -> empty\n\nTerminals, with rules where they appear\n\nX : 2\n\nstate 0\n\n    (0) S' -> . top\n",
        "empty: ε; top: top | X ; | empty",
    ),
    (
        "Grammar\n\n    0 $accept: e $end\n\n    1 $@1: %empty\n\n    2 e: e \"plus sign\" $@1 t.x\n    3  | ε\n\n    4 t.x: '(' e ')'\n\n\nState 0\n\n    0 $accept: • e $end\n",
        "action 1: ε; e: e 'plus sign' <action 1> t.x | ε; t.x: ( e )",
    ),
    ("\x1b[1;32mS\x1b[0m -> a S | b\n", "S: a S | b"),
    ("S -> a S 0.25\nS -> b 0.75\n", "S: a S | b"),
    ("$S → a S | b$\n", "S: a S | b"),
    ("`<a>` → x `<b>`\n  | `<b>``<b>`\n`<b>` → y\n", "a: x b | b b; b: y"),
    (
        "```\na = b \"x\" ;\nb = \"y\" ;\n```\n```js\nlet x = 1;\nx = x + 2;\nf(x);\n```\nText -> Tokens -> Tree\n",
        "a: b x; b: y",
    ),
    ("S -> a S | b\n\nS => a S => a b\n\nFIRST(S) = { a, b }\n", "S: a S | b"),
    ("S -> a T\nT -> b\n\nNonterminals: S, T\nStart symbol: S\n", "S: a T; T: b"),
    ("e : e PLUS NUM | NUM ;\nf : e ;\n\nPLUS \"+\"\nNUM [0-9]+\n", "e: e PLUS NUM | NUM; f: e"),
    ("s -> x s | y\n\n    The language is a list of letters.\n", "s: x s | y"),
    ("S>N V\nN>owls|bats\nV>fly\n", "S: N V; N: owls | bats; V: fly"),
    ("list :: item list\n  | item\nitem :: 'x'\n", "list: item list | item; item: x"),
    ("a ::== b c\nb ::== x\nc ::== y\n", "a: b c; b: x; c: y"),
    ("S\tA\tB\nA\t\"\nA\t:\nB\ty\nB\t|\n", "S: A B; A: \" | :; B: y | |"),
    ("<cmd> ::= \"GO\" [Place] [x]\n[Place] ::= \"n\"\n", "cmd: GO Place [x]; Place: n"),
    (
        "stmt : KEYWORD:IF expr\n       KEYWORD:THEN stmt\n     : expr\nexpr : INT\n",
        "stmt: KEYWORD:IF expr KEYWORD:THEN stmt | expr; expr: INT",
    ),
    ("s -> <(> s <)> | t <||> t\nt -> x\n", "s: ( s ) | t || t; t: x"),
    ("S -> N 'fly' [1.0]\nN -> 'owls' [0.3] | 'bats' [.7]\n", "S: N fly; N: owls | bats"),
    ("e : e '+' e  # Sum\n  | '-' e # a sign (unary)\n  | N\n", "e: e + e | - e | N"),
    (
        "**list** &rarr; *item* **list** \\| &epsilon;<br>\n**item** &rarr; x * y<br>\n",
        "list: item list | ε; item: x * y",
    ),
    ("1. `S -> a S`\n2. `S -> b`\n", "S: a S | b"),
    ("S -> a S | b\n\n# Tokens\n| name | text |\n|---|---|\n| a | x |\n", "S: a S | b"),
    (
        "s = 'a' t .\nt = 'b' .\n\nNotes:\n- the grammar isn't finished yet, see [1].\n- spaces: blank, tab\n",
        "s: a t; t: b",
    ),
    (
        "s -> s PLUS n | n\n\nExpressions\n\nn -> NUM\n\nPLUS \"+\"\nNUM [0-9]+\nSPACE \" \"\n",
        "s: s PLUS n | n; n: NUM",
    ),
    ("S -> a S | b\nNote: this language is regular, of course\n", "S: a S | b"),
];

#[test]
fn each_layout_is_read_as_meant() {
    let misread = SAMPLES.iter().map(|&(text, expected)| (text, expected, rules(&file(text))));
    let misread = misread.filter(|(_, expected, found)| expected != found).collect_vec();
    assert!(misread.is_empty(), "{misread:#?}");
    for (text, expected) in SAMPLES {
        assert_eq!(rules(&file(&format!("\u{feff}{}", text.replace('\n', "\r\n")))), *expected);
    }
}

#[test]
fn the_fix_of_a_note_keeps_the_rules_and_ends_the_note() {
    let mut count = 0;
    for (text, expected) in SAMPLES {
        let before = file(text);
        let fixes = before
            .reading_diagnostics()
            .iter()
            .flat_map(|it| it.fixes.iter().map(move |fix| (it, fix)));
        for (note, fix) in fixes.filter(|(_, fix)| {
            fix.title.starts_with("Write the rules") || fix.title.ends_with("comments")
        }) {
            let after = file(&apply_edits(text, &fix.edits));
            assert_eq!(rules(&after), *expected, "{}", after.text());
            assert!(
                after.reading_diagnostics().iter().all(|it| it.message != note.message),
                "{}",
                after.text()
            );
            count += 1;
        }
    }
    assert!(count > 12);
}

#[test]
fn a_plain_file_has_no_transcript() {
    for text in [
        "command ::= \"\\to\" | \"\\mid\" word\nword ::= \"\\text{\"\n",
        "A rule such as\n$A \\to \\alpha$\n```\nS -> a T\nT -> b\n```\n",
        "program =\n  header\n  [ block ]\nheader =\n  \"a\"\n  \"b\"\n",
        "list:\n  item\n  list\n  ;\nitem:\n  x\n  ;\n",
        "s ->\n  a s_opt\ns_opt ->\n  s | ε\n",
        "E->+T\nT->+F\nF->+E|x\n",
        "// Sipser\n# balanced\nA -> 0 A 1 | B\nB -> a # B | #\n",
        "a -> b [ 1 ]\nb -> c [ 2 ]\n",
    ] {
        assert!(super::transcribe(text).is_none(), "{text}");
    }
}

#[test]
fn a_rule_with_a_slip_keeps_its_error() {
    for slip in ["B b", "B A b", "else part -> a", "half", "B b\nB A\nB c A"] {
        let broken = file(&format!("S -> A B\nA -> a\n\n{slip}\n"));
        let is_error = |it: &grammar_model::Diagnostic| {
            it.code == Code::Syntax && it.severity == Severity::Error
        };
        assert!(broken.reading_diagnostics().iter().any(is_error), "{slip}");
    }
}

#[test]
fn edits_give_a_whole_tree_that_equals_a_fresh_one() {
    let mut random = Rng::with_seed(14);
    for (text, _) in SAMPLES.iter().cycle().take(2 * SAMPLES.len()) {
        let mut edited = file(text);
        for _ in 0..8 {
            let (old, (other, _)) = (edited.text().to_owned(), random.choice(SAMPLES).unwrap());
            let mut slice = |text: &str, most: usize| {
                let start = text.floor_char_boundary(random.usize(..=text.len()));
                text_range(start, text.floor_char_boundary(start + random.usize(..most)))
            };
            edited = edited.edited(slice(&old, 4), &other[slice(other, 12)]);
            let fresh = file(edited.text());
            assert_eq!(edited.parse().syntax().to_string(), edited.text());
            assert!(
                edited.parse().syntax().green() == fresh.parse().syntax().green(),
                "{}",
                edited.text()
            );
            assert_eq!(edited.reading_diagnostics(), fresh.reading_diagnostics());
            let mut ranges = fresh
                .model()
                .into_iter()
                .flat_map(|model| &model.map.occurrences)
                .map(|it| it.range);
            assert!(
                ranges
                    .all(|range| fresh.text().get(std::ops::Range::<usize>::from(range)).is_some())
            );
        }
    }
}
