//! Names what a file says and a listing does not hold, so that no printer can write it.

use grammar_model::Model;
use grammar_model::wording::{joined, quoted};
use grammar_syntax::SyntaxKind::{Action, Code, Except, Keyword, Rule, Tag};
use grammar_syntax::name_value;
use itertools::Itertools;

use grammar_seam::SourceFile;
use grammar_seam::listing::Listing;

/// The directives whose meaning is in the listing.
const CARRIED: [&str; 20] = [
    "%token",
    "%term",
    "%nterm",
    "%left",
    "%right",
    "%nonassoc",
    "%binary",
    "%precedence",
    "%prec",
    "%start",
    "%expect",
    "%expect-rr",
    "%notation",
    "%parser",
    "%lexical",
    "%fragment",
    "%skip",
    "%accept",
    "%reject",
    "%allow",
];

pub(super) fn of(file: &SourceFile, model: &Model, listing: &Listing) -> Vec<String> {
    let root = file.parse().root();

    let mut notes = Vec::new();
    let actions = root.all(Rule).flat_map(|rule| rule.tokens()).filter(|it| it.kind == Action);
    match actions.count() {
        0 => {}
        1 => notes.push("1 action is left out".to_owned()),
        count => notes.push(format!("{count} actions are left out")),
    }
    if root.tokens().any(|token| token.kind == Code && !token.text().trim().is_empty()) {
        notes.push("the host code is left out".to_owned());
    }
    if root.tokens().any(|token| token.kind == Tag) {
        notes.push("the types of the symbols' values are left out".to_owned());
    }

    let keywords = root.tokens().filter(|token| token.kind == Keyword);
    let keywords = keywords.map(|token| name_value(token.text()).replace('_', "-")).unique();
    let dropped =
        keywords.filter(|it| !CARRIED.contains(&&**it)).map(|it| quoted(&it)).collect_vec();
    if !dropped.is_empty() {
        let verb = if dropped.len() == 1 { "is" } else { "are" };
        notes.push(format!("{} {verb} left out", joined(dropped, "and")));
    }
    if !model.options.expectations.is_empty() && listing.expected.is_none() {
        notes.push("`%expect` is left out, as it does not give the number of all conflicts".into());
    }

    let exceptions = file.parse().syntax().descendants().filter(|node| node.kind() == Except);
    let holders = exceptions.filter_map(|node| model.map.rule_at(node.text_range().start()));
    let holders =
        holders.map(|rule| quoted(model.grammar().label(rule.head))).unique().collect_vec();
    if !holders.is_empty() {
        let rules = joined(holders, "and");
        notes.push(format!(
            "in {rules}, `a - b` is written as `a`: an exception is not context-free"
        ));
    }
    if file.format().own_scanner().is_some() {
        notes.push("the token rules, skip sets, markers and props are not carried over".to_owned());
    }
    notes
}
