//! From the tree of a `.grammar` file to its model. `lower` and `read_rules` give the passes in order.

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
    // 1. The lexical rules are set apart first, since their names are terminals in the others.
    lowering.lexical = Split::find(parse, &parsed.dialect, &all);
    // 2. So are the names of rules that are only described in a comment: they must get no head.
    let (mut described, written): (Vec<Element>, Vec<Element>) =
        all.iter().partition(|&&it| lowering.is_described(it));
    described.retain(|&it| !lowering.lexical.is_lexical(it));
    let rules: Vec<_> =
        written.iter().copied().filter(|&it| !lowering.lexical.is_lexical(it)).collect();
    // 3. The grammar. It takes all the rules to tell whether a leading bar makes an alternative.
    lowering.doubts.bars_are_decoration = bars_are_decoration(parse, &written);
    read_rules(&mut lowering, &rules);
    for name in described.iter().filter_map(|rule| rule.first(Name)) {
        lowering.doubts.described.push(name.range);
        let symbol = lowering.resolve(name);
        lowering.declared.extend(symbol.terminal());
        lowering.model.occurs(symbol, name.range, Role::Declaration);
    }
    // 4. The helper rules of EBNF complete the grammar, which all that follows reads.
    std::mem::take(&mut lowering.expander).finish(&mut lowering.model);
    // 5. Doubts go by how the grammar uses each symbol, so they come before lexical rules add to that.
    doubts::report(&mut lowering, parsed.doubt.as_ref(), &written);
    // 6. Only the whole grammar shows which lexical rules are tokens.
    lexical::finish(&mut lowering);
    // 7. This leaves out the names that step 6 has blamed as misspelt tokens.
    undefined::report(&mut lowering);
    // 8. Several entry points get a start rule that nobody wrote, so it comes after the checks of
    // the text, and before the right-linear form, which needs every rule.
    let start = lowering.model.choose_start(&lowering.entries).or(lowering.start);
    lowering.model.add_right_linear_form();
    // 9. Any step above may report a syntax error, so they are merged last.
    floods::merge(parse, &mut lowering.model.diagnostics);
    lowering.model.finish(start, history)
}

/// Also the trial lowering, by which `Split::find` sees the rules.
fn read_rules<'a>(lowering: &mut Lowering<'a>, rules: &[Element<'a>]) {
    let root = lowering.model.parse.root();
    // Heads go first: a name is a terminal only if no rule anywhere has it.
    lowering.declare_heads(rules);
    // Directives come before the rules, which need their aliases and precedence. Tokens go first, so
    // that a precedence declaration above one can use its alias.
    let declares_tokens = |it: &Element| it.first(Keyword).is_some_and(|it| it.text() == "%token");
    let (tokens, others): (Vec<_>, Vec<_>) = root.all(Directive).partition(declares_tokens);
    tokens.into_iter().chain(others).for_each(|directive| lowering.directive(directive));
    lowering.model.options.patterns.sort_by_key(|pattern| pattern.range.start());
    // The rules need the start symbol too, since only its alternatives may end in `$`.
    lowering.start = lowering.start.or_else(|| lowering.start_in_header()).or_else(|| {
        // A line above the first whole rule is more likely a stray than the start.
        let first = rules.iter().find(|it| it.first(Sign).is_some()).or(rules.first())?;
        Some(lowering.heads.get(&name_value(first.first(Name)?.text()))?.nonterminal)
    });
    rules.iter().for_each(|&rule| lowering.rule(rule));
}
