//! Which rules are lexical, and the patterns that they become.

use grammar_model::lexical::{LexicalRole, Patterns};
use grammar_model::{Code, apply_edits};
use itertools::Itertools;

use crate::testing::{check_fix, check_only};
use grammar_seam::SourceFile;

fn file(text: &str) -> SourceFile {
    SourceFile::new(text, &crate::REGISTRATION)
}

/// The lexical rules, with each token in brackets.
fn split(text: &str) -> String {
    let file = file(text);
    let rules = file.sound_model().unwrap().options.lexical.own_rules();
    let shown = rules.map(|rule| match rule.role {
        LexicalRole::Token(_) => format!("[{}]", rule.name),
        LexicalRole::Skipped => format!("skip:{}", rule.name),
        _ => rule.name.to_string(),
    });
    shown.collect_vec().join(" ")
}

/// The pattern of the first lexical rule.
fn pattern(text: &str) -> Option<String> {
    Patterns::of(&file(text).sound_model().unwrap().options).whole.remove(0)
}

const SUMS: &str = "sum ::= NUM ('+' NUM)*\nNUM ::= DIGIT+\nDIGIT ::= [0-9]\n";

#[test]
fn the_case_of_the_names_sets_lexical_rules_apart() {
    assert_eq!(split(SUMS), "[NUM] DIGIT");
    let wirth = r#"Sum = num { "+" num } . num = digit { digit } . digit = "0" … "9" ."#;
    assert_eq!(split(wirth), "[num] digit");
    assert_eq!(split("sum ::= Num ('+' Num)*\nNum ::= ('0' | '1')+"), "[Num]");
    assert_eq!(split("DIGIT ::= [0-9]\nNUM ::= DIGIT+\nsum ::= NUM ('+' NUM)*"), "DIGIT [NUM]");
}

#[test]
fn nothing_is_inferred_where_the_split_is_not_plain() {
    for text in [
        // One case.
        "sum ::= num ('+' num)*\nnum ::= [0-9]+",
        // All characters.
        "name ::= LETTER (LETTER | DIGIT)*\nLETTER ::= [a-z]\nDIGIT ::= [0-9]",
        "pair ::= NAME '=' [0-9]+\nNAME ::= [a-z]+",
        "list ::= NAME (WS NAME)*\nNAME ::= [a-z]+\nWS ::= (#x20 | #x9)+",
        "Pair = Name text . Name = letter { letter } . letter = 'a'…'z' . text = '<' { letter } '>' .",
        // No characters.
        "list ::= ITEM (',' ITEM)*\nITEM ::= 'x' | 'y' 'z'+",
        "s ::= A B\nA ::= [a-z]+\nB ::= [0-9]+",
        // Phrases, though they are regular.
        "Program = { stmt } . stmt = 'print' name . name = 'a'…'z' { 'a'…'z' } .",
        "top ::= SUM ';'\nSUM ::= SUM '+' NUM | NUM\nNUM ::= [0-9]+",
        "top ::= TREE*\nTREE ::= [a-z]+ | '(' TREE* ')'",
        // A textbook's answer is about the rules as they stand.
        "Sum -> num + num\nnum -> digit | digit num\ndigit -> 0 | 1",
    ] {
        assert_eq!(split(text), "", "{text}");
    }
}

#[test]
fn a_rule_that_no_scanner_could_give_stays_in_the_grammar() {
    let text = "e ::= SIGN NUM ((ADD | REL) NUM)*\nSIGN ::= '-'?\nADD ::= '+' | '-'\n\
                REL ::= '<' | '>'\nNUM ::= [0-9]+";
    assert_eq!(split(text), "[REL] [NUM]");
    let text = "e ::= ATOM '^' NUM\nATOM ::= NUM | NAME\nNUM ::= [0-9]+\nNAME ::= [a-z]+";
    assert_eq!(split(text), "[NUM] [NAME]");
    assert_eq!(
        split("use ::= PATH 'as' NAME\nPATH ::= NAME ('.' NAME)*\nNAME ::= [a-z]+"),
        "[NAME]"
    );
}

#[test]
fn one_note_offers_both_directives() {
    check_only(
        "notation",
        "
sum ::= NUM ('+' NUM)*
NUM ::= [0-9]+
^^^ notation: `NUM` is read as a token
",
    );
    check_fix(SUMS, "Keep the tokens", &format!("%lexical NUM\n{SUMS}"));
    check_fix(SUMS, "Read every rule", &format!("%lexical none\n{SUMS}"));
    for (fix, expected) in file(SUMS).reading_diagnostics()[0].fixes.iter().zip(["[NUM] DIGIT", ""])
    {
        let fixed = apply_edits(SUMS, &fix.edits);
        assert_eq!((&*split(&fixed), file(&fixed).reading_diagnostics()), (expected, &[][..]));
    }
}

#[test]
fn a_marker_or_a_directive_says_which_rules_are_lexical() {
    for marker in ["@terminals", "<?TOKENS?>"] {
        let text = format!("top ::= 'x' word\n{marker}\nword ::= letter+\nletter ::= [a-z]\n");
        assert_eq!(split(&text), "[word] letter");
        assert_eq!(file(&text).reading_diagnostics(), []);
        assert_eq!(split(&format!("%lexical none\n{text}")), "");
    }
    assert_eq!(file("s ::= L+\n@terminals\nL ::= 'a' | … | 'z'").reading_diagnostics(), []);
    let text = "%lexical num\nsum -> num + digit\nnum -> digit | num digit\ndigit -> 0 | 1";
    assert_eq!((&*split(text), pattern(text).unwrap()), ("[num]", "{digit}{digit}*".into()));
    assert_eq!(split("%lexical <a b>\n<a b> ::= 'x' 'y'\n<top> ::= <a b> <a b>"), "[a b]");
}

#[test]
fn a_start_symbol_is_never_lexical() {
    assert_eq!(split("@terminals\nname ::= [a-z] rest*\nrest ::= [a-z0-9]"), "");
    check_only(
        "",
        "
%lexical top
         ^^^ notation: cannot be lexical
top -> a b
",
    );
}

#[test]
fn a_keyword_is_not_the_token_of_the_same_name() {
    let file = file("type ::= 'INT' INT EMPTY\n@terminals\nINT ::= [0-9]+\nEMPTY ::= '()'");
    let grammar = file.model().unwrap().grammar();
    let production = grammar.productions().exactly_one().ok().unwrap();
    assert_eq!(grammar.show_production(production), "type -> 'INT' INT EMPTY");
}

#[test]
fn rules_become_patterns() {
    for (body, expected) in [
        ("'0x' ([0-9] | 'a'..'f')+ '.'?", r"0x([0-9]|[a-f])+\.?"),
        ("'a' | 'b' | ... | 'z'", "a|[b-z]"),
        (r"[^<\]-[#x00-#x20]", "{T_1 - T_2}"),
        ("[a-z] T?", "[a-z]*[a-z]"),
        ("'a' T | T 'b' | 'c'", "a*cb*"),
        ("([a-z]+ - 'if') ':'", "{T_1 - T_2}:"),
        ("'\"' <any char except '\"'>* '\"'", "\"{T_1 - T_2}*\""),
        ("? '0' to '9' ? 'x'+", "[0-9]x+"),
    ] {
        let text = format!("%notation ebnf\ntop ::= T\n@terminals\nT ::= {body}\n");
        assert_eq!(pattern(&text).as_deref(), Some(expected), "{body}");
    }
}

#[test]
fn a_description_is_read_only_if_every_word_is_understood() {
    let described = |words: &str| {
        pattern(&format!("%lexical c\nTop = c {{ \",\" c }} .\nc = /* {words} */ .\n"))
    };
    assert_eq!(described("the Unicode code point U+000A").unwrap(), r"\n");
    assert_eq!(described("a Unicode code point categorized as \"Letter\"").unwrap(), r"\p{L}");
    assert_eq!(described("any printable character"), None);
    assert_eq!(described("any character except a"), None);
    let cured = "%lexical c\n%fragment c /[ -~]/\nTop = c { \",\" c } .\nc = /* printable */ .\n";
    assert_eq!(file(cured).reading_diagnostics(), []);
    assert_eq!(pattern(cured).unwrap(), "{c}");
}

#[test]
fn what_a_token_cannot_match_is_said() {
    check_only(
        "",
        "
top ::= NEST TEXT NAME NUMBER
@terminals
NEST ::= '(' NEST* ')'
^^^^ notation: refers to itself
TEXT ::= [^<]*
^^^^ notation: can be empty
NAME ::= LETER+
         ^^^^^ undefined-symbol: did you mean `LETTER`?
NUMBER ::= [0-9]+ LETTER?
LETTER ::= [a-z]
",
    );
    check_only(
        "",
        "
top ::= NUMBR '+' NUMBER
        ^^^^^ undefined-symbol: did you mean `NUMBER`?
@terminals
NUMBER ::= [0-9]+
",
    );
}

#[test]
fn an_unused_rule_is_skipped_or_blamed() {
    let text = "top ::= A+\n@terminals\nA ::= [a-z]\nCOMMENT ::= '#' [^#xA]*\nNIL ::= '()'\n";
    assert_eq!(split(text), "[A] skip:COMMENT NIL");
    let codes =
        |text: &str| file(text).reading_diagnostics().iter().map(|it| it.code).collect_vec();
    assert_eq!(codes(text), [Code::Unreachable]);
    check_fix(text, "Skip", &format!("%skip NIL\n{text}"));
    check_fix(text, "Remove", &text.replace("NIL ::= '()'\n", ""));
    for cure in ["%skip NIL", "%allow unreachable NIL", "%skip /{NIL}+/"] {
        assert_eq!(codes(&format!("{cure}\n{text}")), [], "{cure}");
    }
}

#[test]
fn a_half_typed_rule_does_not_change_the_split() {
    for typed in ["DIGIT+ ('.'", "DIGIT+ '.' DIG"] {
        let file = file(&SUMS.replace("DIGIT+", typed));
        assert_eq!(file.model().unwrap().options.lexical.rules.len(), 2, "{typed}");
    }
}
