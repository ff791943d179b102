use expect_test::{Expect, expect};
use fastrand::Rng;
use grammar_syntax::ast::Element;
use grammar_syntax::{SyntaxKind, text_range};

use grammar_seam::SourceFile;

use crate::FileKind;

fn outline(element: Element) -> String {
    if element.is_token() {
        return element.text().to_owned();
    }
    let parts: Vec<_> = element.parts().map(outline).collect();
    match element.kind {
        SyntaxKind::Root => parts.join("\n"),
        SyntaxKind::Alternative => format!("⟦{}⟧", parts.join(" ")),
        kind => format!("{kind:?}⟦{}⟧", parts.join(" ")),
    }
}

fn check(text: &str, expected: Expect) {
    let file = SourceFile::new(text, FileKind::default());
    let mut actual = format!("{}\n{}\n", file.format().reading(), outline(file.parse().root()));
    for error in file.parse().errors() {
        actual += &format!("error at `{}`: {}\n", &text[error.range], error.message);
    }
    expected.assert_eq(&actual);
}

#[test]
fn ebnf_operators() {
    check(
        "a ::= (b | \"+\")* [a-z]+ \"0\"..\"9\" c - \"x\" %prec P\n",
        expect![[r#"
        ebnf
        Rule⟦a ::= ⟦Repeat⟦Group⟦( ⟦b⟧ | ⟦"+"⟧ )⟧ *⟧ Repeat⟦[a-z] +⟧ Range⟦"0" .. "9"⟧ Except⟦c - "x"⟧ Modifier⟦%prec P⟧⟧⟧
    "#]],
    );
}

#[test]
fn iso_ebnf() {
    check(
        "digit list = 3 * digit, { \",\", ? any text ? }- ; (* note *)\ndigit = \"0\" ;",
        expect![[r#"
        ebnf
        Rule⟦digit list = ⟦Times⟦3 * digit⟧ , Repeat⟦Group⟦{ ⟦"," , ? any text ?⟧ }⟧ -⟧⟧ ;⟧
        Rule⟦digit = ⟦"0"⟧ ;⟧
    "#]],
    );
}

#[test]
fn compact_words() {
    check(
        "E->TE'|E-id\nE'->ifEthenT|ε\nT->ab",
        expect![[r#"
        compact
        Rule⟦E -> ⟦T E'⟧ | ⟦E - id⟧⟧
        Rule⟦E' -> ⟦if E then T⟧ | ⟦ε⟧⟧
        Rule⟦T -> ⟦a b⟧⟧
    "#]],
    );
}

#[test]
fn numbered_lines_and_repeated_arrows() {
    check(
        "1. E -> E + T\n2.    | T\nT -> a\n  -> b\n",
        expect![[r#"
        bnf
        Rule⟦1. E -> ⟦E + T⟧ 2. | ⟦T⟧⟧
        Rule⟦T -> ⟦a⟧ -> ⟦b⟧⟧
    "#]],
    );
}

#[test]
fn a_header_and_a_fence_are_not_rules() {
    check(
        "Grammar:\n```\nT = { a }\nS -> a\n```\nNote: it is small\n",
        expect![[r#"
        bnf
        Grammar:
        ```
        T = { a }
        Rule⟦S -> ⟦a⟧⟧
        ```
        Note: it is small
    "#]],
    );
}

#[test]
fn a_half_typed_rule_costs_one_error() {
    check(
        "%notation ebnf\nstmt -> ( | [ \"a\"\nhalf\nnext -> \"b\n",
        expect![[r#"
        ebnf
        Directive⟦%notation ebnf⟧
        Rule⟦stmt -> ⟦Group⟦( ⟦⟧ | ⟦Group⟦[ ⟦"a" half⟧⟧⟧⟧⟧⟧
        Rule⟦next -> ⟦"b⟧⟧
        error at `[`: this `[` is never closed: `]` is missing
        error at `"b`: this quote is never closed on its line
    "#]],
    );
}

#[test]
fn yacc_without_semicolons() {
    check(
        "%token <a<b>> N 1 _(\"n\")\n%%\ns[x]: t[y] <i>{ } N { '}' } %prec N\nt: ;; | N\n%left N;\n%%\n}",
        expect![[r#"
        yacc
        Directive⟦%token <a<b>> N 1 _("n")⟧
        %%
        Rule⟦s [x] : ⟦t [y] <i> { } N { '}' } Modifier⟦%prec N⟧⟧⟧
        Rule⟦t : ⟦⟧ ; ; | ⟦N⟧⟧
        Directive⟦%left N ;⟧
        %%

        }
    "#]],
    );
}

#[test]
fn an_open_action_ends_at_the_next_alternative() {
    check(
        "%%\ns: a { f(\n  | b { }\n  ;\nt: c ;",
        expect![[r#"
        yacc
        %%
        Rule⟦s : ⟦a { f(⟧ | ⟦b { }⟧ ;⟧
        Rule⟦t : ⟦c⟧ ;⟧
        error at `{`: this `{` is never closed: `}` is missing
    "#]],
    );
}

#[test]
fn readings() {
    for (text, reading, has_doubt) in [
        ("S -> ( S ) | [ S ] | a", "bnf", false),
        ("S -> S S + | S S * | a", "bnf", false),
        ("S->SS+|SS*|a", "compact", true),
        ("S -> 0S1 | 01", "compact", true),
        ("E -> E1 + T | T\nT -> id", "bnf", false),
        ("A -> ab | ac", "compact", true),
        ("S -> IF E THEN S | ID\nE -> NUM", "bnf", false),
        ("op -> ( | ) | [ | ]", "bnf", false),
        ("expr -> term { + term }", "ebnf", true),
        ("expr -> term { addop term }", "ebnf", false),
        ("E -> E '+' T | ( E )", "bnf", true),
        ("list ::= \"[\" ( item", "ebnf", false),
    ] {
        let file = SourceFile::new(text, FileKind::default());
        assert_eq!(
            (file.format().reading(), file.format().doubt().is_some()),
            (reading, has_doubt),
            "{text}"
        );
    }
}

#[test]
fn deep_nesting_is_a_limit() {
    for body in ["(".repeat(50_000), format!("a{}", "*".repeat(50_000)), "\"+\" - ".repeat(50_000)]
    {
        let file =
            SourceFile::new(format!("%notation ebnf\ns -> {body} \"b\""), FileKind::default());
        assert!(matches!(file.parse().errors(), [error] if error.is_limit));
    }
}

#[test]
fn an_edit_keeps_the_nodes_of_other_rules() {
    for (kind, start) in [(FileKind::default(), ""), (FileKind::of("grammar.y"), "%%\n")] {
        let text = format!("{start}{}", "rule : a b c d ;\n".repeat(9));
        let before = SourceFile::new(&text, kind);
        let after = before.edited(text_range(text.len() / 2, text.len() / 2), "x");
        let (before, after) = (before.parse().syntax(), after.parse().syntax());
        let pairs = before.children().zip(after.children());
        let reused = pairs.filter(|(old, new)| std::ptr::eq(&*old.green(), &*new.green())).count();
        assert!(reused >= 7, "{reused}");
    }
}

const FRAGMENTS: &[&str] = &[
    "\n",
    "\n",
    "\n",
    "\r\n",
    " ",
    " ",
    "  ",
    "S",
    "A'",
    "id",
    "aSb",
    "expr",
    "é",
    "->",
    " -> ",
    "::=",
    ":",
    "=",
    "|",
    ";",
    ".",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "*",
    "+",
    "?",
    ",",
    "-",
    "\"",
    "'",
    "\"+\"",
    "'x'",
    "<",
    ">",
    "<a b>",
    "ε",
    "/*",
    "*/",
    "//",
    "(*",
    "*)",
    "#",
    "1.",
    "```",
    "%left",
    "%token",
    "%prec",
    "/a/",
    "%notation ebnf",
    "%{",
    "%}",
    "%?",
    "\\",
    "\nS -> a b\n",
    "\nt : u | v ;\n",
    "[a-z]",
    "`",
    "\0",
    "R\"(",
];

fn fragments(random: &mut Rng, most: usize) -> String {
    (0..random.usize(..=most)).map(|_| FRAGMENTS[random.usize(..FRAGMENTS.len())]).collect()
}

#[test]
fn any_series_of_edits_gives_the_tree_of_a_fresh_parse() {
    let mut random = Rng::with_seed(7);
    for round in 0..160 {
        let (kind, start) =
            [(FileKind::default(), ""), (FileKind::of("grammar.y"), "%token a\n%%\n")][round % 2];
        let mut file = SourceFile::new(format!("{start}{}", fragments(&mut random, 60)), kind);
        for _ in 0..25 {
            let old = file.text().to_owned();
            let from = old.floor_char_boundary(random.usize(..=old.len()));
            let to = old.floor_char_boundary(from + random.usize(..8));
            file = file.edited(text_range(from, to), &fragments(&mut random, 3));
            let fresh = SourceFile::new(file.text(), kind);
            assert_eq!(file.parse().syntax().to_string(), file.text());
            assert!(
                file.parse().syntax().green() == fresh.parse().syntax().green(),
                "{old:?} became {:?}",
                file.text()
            );
            assert_eq!(
                (file.parse().errors(), file.format().doubt()),
                (fresh.parse().errors(), fresh.format().doubt())
            );
        }
    }
}
