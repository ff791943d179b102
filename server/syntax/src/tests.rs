use expect_test::{Expect, expect};
use fastrand::Rng;

use crate::ast::Element;
use crate::{FileKind, Parse, Reading, SyntaxKind, text_range};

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
    let parse = Parse::new(text, FileKind::Grammar);
    let mut actual = format!("{}\n{}\n", parse.reading().key(), outline(parse.root()));
    for error in parse.errors() {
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
        ("S -> ( S ) | [ S ] | a", Reading::Bnf, false),
        ("S -> S S + | S S * | a", Reading::Bnf, false),
        ("S->SS+|SS*|a", Reading::Compact, true),
        ("S -> 0S1 | 01", Reading::Compact, true),
        ("E -> E1 + T | T\nT -> id", Reading::Bnf, false),
        ("A -> ab | ac", Reading::Compact, true),
        ("S -> IF E THEN S | ID\nE -> NUM", Reading::Bnf, false),
        ("op -> ( | ) | [ | ]", Reading::Bnf, false),
        ("expr -> term { + term }", Reading::Ebnf, true),
        ("expr -> term { addop term }", Reading::Ebnf, false),
        ("E -> E '+' T | ( E )", Reading::Bnf, true),
        ("list ::= \"[\" ( item", Reading::Ebnf, false),
    ] {
        let parse = Parse::new(text, FileKind::Grammar);
        assert_eq!((parse.reading(), parse.doubt().is_some()), (reading, has_doubt), "{text}");
    }
}

#[test]
fn deep_nesting_is_a_limit() {
    for body in ["(".repeat(50_000), format!("a{}", "*".repeat(50_000)), "\"+\" - ".repeat(50_000)]
    {
        let parse = Parse::new(format!("%notation ebnf\ns -> {body} \"b\""), FileKind::Grammar);
        assert!(matches!(parse.errors(), [error] if error.is_limit));
    }
}

#[test]
fn an_edit_keeps_the_nodes_of_other_rules() {
    for (kind, start) in [(FileKind::Grammar, ""), (FileKind::Yacc, "%%\n")] {
        let text = format!("{start}{}", "rule : a b c d ;\n".repeat(9));
        let before = Parse::new(&text, kind);
        let after = before.edited(text_range(text.len() / 2, text.len() / 2), "x");
        let (before, after) = (before.syntax(), after.syntax());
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
            [(FileKind::Grammar, ""), (FileKind::Yacc, "%token a\n%%\n")][round % 2];
        let mut parse = Parse::new(format!("{start}{}", fragments(&mut random, 60)), kind);
        for _ in 0..25 {
            let old = parse.text().to_owned();
            let from = old.floor_char_boundary(random.usize(..=old.len()));
            let to = old.floor_char_boundary(from + random.usize(..8));
            parse = parse.edited(text_range(from, to), &fragments(&mut random, 3));
            let fresh = Parse::new(parse.text(), kind);
            assert_eq!(parse.syntax().to_string(), parse.text());
            assert!(
                parse.syntax().green() == fresh.syntax().green(),
                "{old:?} became {:?}",
                parse.text()
            );
            assert_eq!((parse.errors(), parse.doubt()), (fresh.errors(), fresh.doubt()));
        }
    }
}
