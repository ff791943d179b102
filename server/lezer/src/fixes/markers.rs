//! Cures for an LR conflict: a `!` marker with its `@precedence` entry, or a pair of `~` markers.

use std::collections::VecDeque;

use grammar_analysis::counterexample::{LrExplainer, Verdict};
use grammar_analysis::{
    Associativity, Item, LrMethod, Outcome, Production, Symbol, unless_limited,
};
use grammar_model::{Edit, Fix, line_ending};
use grammar_seam::operators::{self, Rank};
use grammar_syntax::{Parse, SyntaxKind, TextRange, TextSize};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::indent_before;
use crate::ast::Binding;
use crate::check::{Checker, ConflictGroup};
use crate::lr::{Clash, Rival};
use crate::marks::Marks;
use crate::syntax::is_name_character;

/// How many of a diagnostic's conflicts are looked at for places to mark.
const MOST_CLASHES: usize = 2000;
/// For the search whether the conflict is an ambiguity.
const PROOF_STEPS: usize = 200_000;

struct Proposer<'a> {
    parse: &'a Parse,
    checker: Checker<'a>,
    /// The index in `@precedence` just above the level at which the actions tie.
    above_tie: usize,
}

pub fn proposals(parse: &Parse, group: &ConflictGroup) -> Outcome<Vec<Fix>> {
    let checker = group.checker;
    let nearest = group.nearest();
    let marked = checker.plain.rules.marked();
    let levels = &checker.file.levels;
    let shifts = group
        .clashes()
        .take(MOST_CLASHES)
        .filter_map(|clash| shifting_item(group, clash))
        .unique()
        .collect_vec();
    // `@precedence` lists the tightest level first, while a height counts from the loosest, from 1.
    let rivals = shifts.iter().copied().chain([marked.end(nearest.reduction)]);
    let rank = rivals.map(|it| marked.marks(it).rank).max().unwrap_or(0);
    let height = (rank + 1) / Marks::LEVEL;
    let proposer = Proposer { parse, checker, above_tie: levels.len() - height as usize };

    let reductions = group.reductions();
    let ends = reductions.iter().map(|&it| checker.model.map.production(it).focus).collect_vec();
    let verdict = verdict(group)?;
    let mut ranked = proposer.associativity(nearest.reduction, &shifts);
    // If more input is known to tell the two apart, a fixed choice would reject sentences.
    if ranked.is_empty() && !matches!(verdict, Some(Verdict::Undecided { lookahead: Some(_) })) {
        ranked.extend(proposer.prefer_shift(nearest, &shifts));
        // Always ending an alternative leaves no way into a longer one that starts with it.
        let end = marked.end(nearest.reduction);
        let head = |item: &Item| checker.grammar().head(item.production);
        if !shifts.iter().any(|item| item.dot == end.dot && head(item) == head(&end)) {
            ranked.extend(reductions.iter().map(|&it| proposer.prefer_end(it, nearest.rival)));
        }
    }

    let name = proposer.fresh_name(&proposer.rule_word(reductions[0]), '~');
    let mut edits =
        ends.iter().flat_map(|&end| proposer.after(end, &format!("~{name}"))).collect_vec();
    edits.extend(
        shifts.iter().map(|&item| before(checker.model.map.item(item), &format!("~{name}"))),
    );
    let split =
        Fix { title: format!("Mark both with `~{name}`, so that the parser tries each"), edits };
    // Trying both rejects nothing, so it is the likelier cure unless there really are two trees.
    ranked.insert(if verdict == Some(Verdict::Ambiguous) { ranked.len() } else { 0 }, split);
    Ok(ranked)
}

fn verdict(group: &ConflictGroup) -> Outcome<Option<Verdict>> {
    let analysis = group.checker.model.analysis();
    let cancel = group.checker.cancel;
    let verdict = LrExplainer::new(analysis, LrMethod::Lr1, cancel).and_then(|explainer| {
        let conflict = &analysis.lr(LrMethod::Lr1, cancel)?.conflicts()[group.members[0]];
        Ok(explainer.with_proof_steps(PROOF_STEPS).explain(conflict, cancel)?.verdict())
    });
    Ok(unless_limited(verdict)?.flatten())
}

/// The kernel item that leads to a conflict's shift. A marker there ranks the shift in this place
/// alone, unlike one in the rule that the token starts.
fn shifting_item(group: &ConflictGroup, clash: &Clash) -> Option<Item> {
    let checker = group.checker;
    let automaton = &group.states.automaton;
    let marked = checker.plain.rules.marked();
    let focus = |it| checker.model.map.production(it).focus;
    // An item with its dot at the start is only in the state because another waits for its rule.
    let mut pending = VecDeque::from(group.shift_items(clash));
    let mut seen = FxHashSet::default();
    let mut outermost = Vec::new();
    while let Some(item) = pending.pop_front() {
        let head = checker.grammar().head(item.production);
        if item.dot > 0 || marked.notes.starts.contains(&head) {
            outermost.push(item);
        } else if seen.insert(head) {
            pending.extend(automaton.items_before(marked, clash.state, head.into()));
        }
    }
    // Best is an item of the reduced production, and then one of the same written alternative.
    outermost.retain(|item| !marked.joins_repeat(item.production));
    let is_beside = |item: &&Item| focus(item.production) == focus(clash.reduction);
    let own =
        outermost.iter().filter(is_beside).min_by_key(|item| item.production != clash.reduction);
    own.or(outermost.first()).copied().or_else(|| group.shift_items(clash).first().copied())
}

fn before(range: TextRange, marker: &str) -> Edit {
    Edit::insert(range.start(), format!("{marker} "))
}

impl Proposer<'_> {
    /// For an alternative that conflicts with itself, as `e "+" e` does.
    fn associativity(&self, reduction: Production, shifts: &[Item]) -> Vec<Fix> {
        let grammar = self.checker.grammar();
        let map = &self.checker.model.map;
        let focus = map.production(reduction).focus;
        let is_own = |item: &&Item| item.production == reduction;
        let Some(&item) = shifts.iter().find(is_own) else { return Vec::new() };
        let Some((operator, place)) =
            grammar.next_symbol(item).zip(self.part_of(focus, map.item(item)))
        else {
            return Vec::new();
        };
        let usual = self.text_of(operator).and_then(operators::by_spelling);
        let mut sides = ["left", "right"];
        if usual.is_some_and(|it| it.associativity == Associativity::Right) {
            sides.reverse();
        }
        let shown =
            grammar_model::wording::quoted(&self.checker.text[place].split_whitespace().join(" "));
        // A level that both sides have already lacks only its associativity.
        let tied = self
            .checker
            .file
            .levels
            .get(self.above_tie)
            .filter(|level| level.binding == Binding::Plain);
        let fix = |side: &str| {
            if let Some(level) = tied {
                let edits = vec![Edit::insert(level.range.end(), format!(" @{side}"))];
                return Fix {
                    title: format!("Make `!{}` {side}-associative", level.name.text),
                    edits,
                };
            }
            let word = usual.map_or_else(|| self.rule_word(reduction), |it| it.name.to_owned());
            let name = self.fresh_name(&word, '!');
            let position = usual.map_or(self.above_tie, |it| self.position_for(it.rank));
            let neighbour = self.neighbour_in_words(position);
            let mut edits = vec![before(place, &format!("!{name}"))];
            edits.push(self.new_level(position, &format!("{name} @{side}")));
            Fix {
                title: format!("Mark {shown} with `!{name}`, {side}-associative{neighbour}"),
                edits,
            }
        };
        sides.map(fix).into()
    }

    fn prefer_shift(&self, nearest: &Clash, shifts: &[Item]) -> Option<Fix> {
        let first = shifts.first()?;
        let map = &self.checker.model.map;
        let word =
            self.text_of(nearest.token.into()).filter(|text| text.chars().all(char::is_alphabetic));
        let name = self
            .fresh_name(&word.map_or_else(|| self.rule_word(first.production), str::to_owned), '!');
        let mut edits =
            shifts.iter().map(|&item| before(map.item(item), &format!("!{name}"))).collect_vec();
        edits.push(self.new_level(self.above_tie, &name));
        let rule = self.checker.rule(self.checker.grammar().head(first.production));
        Some(Fix { title: format!("Always go on with {rule} here: mark it with `!{name}`"), edits })
    }

    fn prefer_end(&self, production: Production, rival: Rival) -> Fix {
        let name = self.fresh_name(&self.rule_word(production), '!');
        let mut edits =
            self.after(self.checker.model.map.production(production).focus, &format!("!{name}"));
        edits.push(self.new_level(self.above_tie, &name));
        let rule = self.checker.rule(self.checker.grammar().head(production));
        let verb = if rival == Rival::Shift { "end" } else { "choose" };
        Fix { title: format!("Always {verb} {rule} here: mark it with `!{name}`"), edits }
    }

    /// The text of a token, or of the first token that a rule of single tokens stands for.
    fn text_of(&self, mut symbol: Symbol) -> Option<&str> {
        let grammar = self.checker.grammar();
        if let Symbol::Nonterminal(head) = symbol {
            symbol =
                *grammar.body(*grammar.alternatives(head).first()?).iter().exactly_one().ok()?;
        }
        self.checker.plain.expanded.tokens.get(symbol.terminal()?.index())?.text.as_deref()
    }

    /// A new level goes last, where it changes no contest that a marker decides now. But an operator
    /// with a usual rank goes above the first marked one that is usually looser.
    fn position_for(&self, own: Rank) -> usize {
        let marked = self.checker.plain.rules.marked();
        let mut position = self.above_tie;
        for production in marked.grammar.productions() {
            let &[_, operator, _, ..] = marked.grammar.body(production) else { continue };
            let height = marked.marks(Item { production, dot: 1 }).rank / Marks::LEVEL;
            let usual = self.text_of(operator).and_then(operators::by_spelling);
            if height > 0 && usual.is_some_and(|it| it.rank < own) {
                position = position.min(self.checker.file.levels.len() - height as usize);
            }
        }
        position
    }

    /// The end of a title, which says where a new level goes.
    fn neighbour_in_words(&self, position: usize) -> String {
        let levels = &self.checker.file.levels;
        match (levels.get(position), levels.last()) {
            (Some(below), _) => format!(" and above `!{}`", below.name.text),
            (None, Some(above)) => format!(" and below `!{}`", above.name.text),
            (None, None) => String::new(),
        }
    }

    fn rule_word(&self, production: Production) -> String {
        let grammar = self.checker.grammar();
        let label = grammar.label(grammar.owner(grammar.head(production)));
        let mut word =
            label.chars().skip_while(|c| !c.is_alphabetic()).take_while(|&c| is_name_character(c));
        word.next().map_or("prefer".to_owned(), |first| first.to_lowercase().chain(word).collect())
    }

    fn fresh_name(&self, word: &str, sign: char) -> String {
        let is_taken = |name: &str| match sign {
            '!' => self.checker.file.levels.iter().any(|level| level.name.text == name),
            _ => self.checker.text.contains(&format!("{sign}{name}")),
        };
        let mut names =
            [word.to_owned()].into_iter().chain((2..).map(|number| format!("{word}{number}")));
        names.find(|name| !is_taken(name)).unwrap_or_default()
    }

    /// The operand of the alternative at `focus` that holds `inner`.
    fn part_of(&self, focus: TextRange, inner: TextRange) -> Option<TextRange> {
        let root = self.parse.syntax();
        let mut around = root.token_at_offset(focus.start()).right_biased()?.parent_ancestors();
        let alternative = around
            .find(|node| node.kind() == SyntaxKind::Alternative && node.text_range() == focus)?;
        let mut parts = alternative.children_with_tokens().map(|part| part.text_range());
        // A symbol that was inlined from another rule is marked where it stands.
        Some(parts.find(|part| part.contains_range(inner)).unwrap_or(inner))
    }

    /// An operand with a `?`, `*` or `+` after it needs parentheses to hold a marker.
    fn is_repeated(&self, range: TextRange) -> bool {
        self.checker.text[range.end().into()..].trim_start().starts_with(['?', '*', '+'])
    }

    /// Puts a marker at the end of an alternative, or inside the braces of an empty rule.
    fn after(&self, range: TextRange, marker: &str) -> Vec<Edit> {
        let written = &self.checker.text[range];
        match written.strip_suffix('}').filter(|rest| rest.trim_end().ends_with('{')) {
            Some(rest) => {
                vec![Edit::insert(range.start() + TextSize::of(rest), format!("{marker} "))]
            }
            None if self.is_repeated(range) => vec![
                Edit::insert(range.start(), "("),
                Edit::insert(range.end(), format!(" {marker})")),
            ],
            None => vec![Edit::insert(range.end(), format!(" {marker}"))],
        }
    }

    fn new_level(&self, position: usize, entry: &str) -> Edit {
        let Checker { text, file, .. } = self.checker;
        let newline = line_ending(text);
        let separator = |neighbour: TextRange| match indent_before(text, neighbour.start()) {
            Some(indent) => format!(",{newline}{indent}"),
            None => ", ".to_owned(),
        };
        match (file.levels.get(position), file.levels.last(), file.precedence) {
            (Some(below), ..) => {
                Edit::insert(below.range.start(), format!("{entry}{}", separator(below.range)))
            }
            (None, Some(last), _) => {
                Edit::insert(last.range.end(), format!("{}{entry}", separator(last.range)))
            }
            (None, None, Some(empty)) => Edit::replace(empty, format!("@precedence {{ {entry} }}")),
            (None, None, None) => {
                let first = self
                    .parse
                    .root()
                    .parts()
                    .next()
                    .map_or(TextSize::new(0), |item| item.range.start());
                Edit::insert(first, format!("@precedence {{ {entry} }}{newline}{newline}"))
            }
        }
    }
}
