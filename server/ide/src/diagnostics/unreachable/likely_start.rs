//! The rule that was probably meant as the start symbol, where the first rule leads to little.

use std::cmp::Reverse;

use grammar_analysis::graph::Graph;
use grammar_analysis::{Grammar, Nonterminal};
use grammar_syntax::SyntaxKind;
use grammar_syntax::ast::Element;

use crate::diagnostics::Checker;
use crate::{Edit, line_ending};

/// Each candidate costs a walk of the grammar.
const MOST_CANDIDATES: usize = 32;
/// Fewer stranded rules than this are as likely to be leftovers as a sign of the wrong start.
const FEWEST_STRANDED: usize = 3;
/// Words in the names of start symbols. They choose among rules that lead to one another.
const TELLING_WORDS: [&str; 9] =
    ["start", "program", "file", "unit", "module", "document", "grammar", "goal", "root"];

pub(super) struct LikelyStart {
    pub rule: Nonterminal,
    /// Declares it.
    pub edit: Edit,
    /// Whether it would bring back most of the grammar, so that nothing should be deleted yet.
    pub is_evident: bool,
}

/// `groups` holds the unreachable rules that nothing else leads to. Those of one group lead to one
/// another.
pub(super) fn find(
    checker: &Checker,
    uses: &Graph,
    groups: &[Vec<Nonterminal>],
) -> Option<LikelyStart> {
    let grammar = checker.grammar;
    let usefulness = checker.model.analysis().usefulness();
    let format = checker.document.format();
    let parse = checker.document.parse();
    let is_start =
        |it: Element| it.first(SyntaxKind::Keyword).is_some_and(|it| it.text() == "%start");
    if !format.directives().iter().any(|it| it.keyword == "%start")
        || parse.root().all(SyntaxKind::Directive).any(is_start)
    {
        return None;
    }
    let has_telling_name = |rule: Nonterminal| {
        let name = grammar.name(rule).to_lowercase();
        name == "s" || TELLING_WORDS.iter().any(|word| name.contains(word))
    };
    let best_of = |group: &Vec<Nonterminal>| {
        let rules = group.iter().copied().filter(|&it| !grammar.is_helper(it));
        let rules = rules.filter(|&it| usefulness.is_productive(it));
        rules.min_by_key(|&it| (!has_telling_name(it), it))
    };
    let candidates = groups.iter().filter_map(best_of).take(MOST_CANDIDATES);
    let reaches = candidates.map(|rule| (rules_reached(grammar, uses, rule), rule));
    let (reached, rule) =
        reaches.max_by_key(|&(reached, rule)| (reached, has_telling_name(rule), Reverse(rule)))?;
    let reached_now = rules_reached(grammar, uses, grammar.start());
    let gain = reached.checked_sub(reached_now).filter(|&gain| gain > 0)?;

    let written = &parse.text()[checker.model.map.definition(rule)];
    let line = format!("%start {written}{}", line_ending(parse.text()));
    let edit = Edit::insert(format.printing()?.end_of_declarations(parse), line);
    // The file is read again, to be sure that the edit does what it says.
    let tried = checker.document.tried(std::slice::from_ref(&edit));
    let after = tried.model()?.grammar();
    if after.name(after.start()) != grammar.name(rule) {
        return None;
    }
    let is_evident = gain >= FEWEST_STRANDED && gain > reached_now;
    Some(LikelyStart { rule, edit, is_evident })
}

/// How many of the user's rules `top` leads to, itself included.
fn rules_reached(grammar: &Grammar, uses: &Graph, top: Nonterminal) -> usize {
    let mut is_seen = vec![false; uses.len()];
    super::claim(grammar, uses, &mut is_seen, top).len()
}
