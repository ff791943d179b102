//! The directives of the notation, and what each takes.

use std::sync::LazyLock;

use grammar_analysis::Method;
use grammar_model::Code;

use super::parse::Reading;
use grammar_seam::directives::{
    DirectiveInfo, EXPECT, EXPECT_RR, LEFT, NONASSOC, Operands, PRECEDENCE, RIGHT, info,
    shared_operands,
};

static PARSER_OPERANDS: LazyLock<String> =
    LazyLock::new(|| itertools::join(Method::all().map(Method::key), "|") + "...");

pub(super) static DIRECTIVES: LazyLock<Vec<DirectiveInfo>> = LazyLock::new(|| {
    vec![
        info(
            "%start",
            "NAME...",
            "Names the start symbol, or several entry points; otherwise it is the first rule's head.",
        ),
        info("%parser", &PARSER_OPERANDS, "The parsers that the grammar is checked for."),
        info("%notation", "bnf|ebnf|compact", "Pins how the file is read."),
        LEFT,
        RIGHT,
        NONASSOC,
        PRECEDENCE,
        EXPECT,
        EXPECT_RR,
        info("%token", "NAME /pattern/", "Declares a terminal, with the text that it matches."),
        info("%fragment", "NAME /pattern/", "Names a pattern, for use as {NAME} in others."),
        info("%skip", "/pattern/", "Text, or a lexical rule, that may stand between tokens."),
        info("%lexical", "NAME...", "Makes rules into tokens; `%lexical none` says that none is."),
        info("%accept", "\"text\"", "A test: the grammar must accept this text."),
        info("%reject", "\"text\"", "A test: the grammar must reject this text."),
        info(
            "%allow",
            "CODE RULE...",
            "Silences a diagnostic, in the named rules or in the whole file.",
        ),
    ]
});

pub(super) fn operands(words: &[&str]) -> Option<Operands> {
    Some(Operands::Words(match words {
        ["%parser", ..] => Method::all().map(|it| (it.key(), it.title())).collect(),
        ["%notation"] => Reading::ALL.iter().map(|it| (it.key(), "a reading")).collect(),
        ["%allow"] => Code::ALL.iter().map(|it| (it.key(), it.summary())).collect(),
        ["%allow", ..] => return Some(Operands::Nonterminals),
        ["%lexical" | "%skip", ..] => return Some(Operands::Symbols),
        _ => return shared_operands(words),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_help_for_parser_names_every_method() {
        let help = DIRECTIVES.iter().find(|it| it.keyword == "%parser").unwrap();
        let named: Vec<_> = help.operands.trim_end_matches('.').split('|').collect();
        let Some(Operands::Words(offered)) = operands(&["%parser"]) else { panic!("no words") };
        for key in Method::all().map(Method::key).chain(["ielr1", "ll2", "ll9"]) {
            assert!(named.contains(&key), "{key}");
            assert!(offered.iter().any(|&(word, _)| word == key), "{key}");
        }
    }
}
