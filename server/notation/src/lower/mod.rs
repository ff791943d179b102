//! From the tree of a `.grammar` file to its model: first the lexical rules are set apart, then
//! come the heads, the directives and the rules, and last what may have been misread.

mod annotations;
mod bars;
mod classes;
mod counted;
mod directives;
mod doubt;
mod doubts;
mod empty_words;
mod floods;
mod guesses;
mod lexical;
mod maybe_empty;
mod names;
mod odd_terminals;
mod quoting;
mod rules;
mod undefined;

use grammar_model::{History, Lowered, Role};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, name_value};

use super::parse::Parsed;

pub(super) use bars::bars_are_decoration;
use lexical::Split;
use names::Lowering;

pub(super) fn lower(parsed: &Parsed, parse: &Parse, history: &History) -> Lowered {
    let all: Vec<_> = parse.root().all(Rule).collect();
    let mut lowering = Lowering::new(parse, &parsed.dialect);
    lowering.lexical = Split::find(parse, &parsed.dialect, &all);
    let (described, written): (Vec<Element>, Vec<Element>) =
        all.iter().partition(|&&it| lowering.is_described(it));
    let [described, rules] = [&described, &written].map(|rules| {
        rules.iter().copied().filter(|&it| !lowering.lexical.is_lexical(it)).collect::<Vec<_>>()
    });
    lowering.doubts.bars_are_decoration = bars_are_decoration(parse, &written);
    read_rules(&mut lowering, &rules);
    for name in described.iter().filter_map(|rule| rule.first(Name)) {
        lowering.doubts.described.push(name.range);
        let symbol = lowering.resolve(name);
        lowering.declared.extend(symbol.terminal());
        lowering.model.occurs(symbol, name.range, Role::Declaration);
    }
    std::mem::take(&mut lowering.expander).finish(&mut lowering.model);
    doubts::report(&mut lowering, parsed.doubt.as_ref(), &written);
    lexical::finish(&mut lowering);
    undefined::report(&mut lowering);
    let start = lowering.model.choose_start(&lowering.entries).or(lowering.start);
    lowering.model.add_right_linear_form();
    floods::merge(parse, &mut lowering.model.diagnostics);
    lowering.model.finish(start, history)
}

fn read_rules<'a>(lowering: &mut Lowering<'a>, rules: &[Element<'a>]) {
    let root = lowering.model.parse.root();
    lowering.declare_heads(rules);
    // Tokens go first, so that a precedence declaration above one can use its alias.
    let declares_tokens = |it: &Element| it.first(Keyword).is_some_and(|it| it.text() == "%token");
    let (tokens, others): (Vec<_>, Vec<_>) = root.all(Directive).partition(declares_tokens);
    tokens.into_iter().chain(others).for_each(|directive| lowering.directive(directive));
    lowering.model.options.patterns.sort_by_key(|pattern| pattern.range.start());
    lowering.start = lowering.start.or_else(|| lowering.start_in_header()).or_else(|| {
        // A line above the first whole rule is more likely a stray than the start.
        let first = rules.iter().find(|it| it.first(Sign).is_some()).or(rules.first())?;
        Some(lowering.heads.get(&name_value(first.first(Name)?.text()))?.nonterminal)
    });
    rules.iter().for_each(|&rule| lowering.rule(rule));
}
