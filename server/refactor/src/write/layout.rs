//! Puts rewritten rules into the file: in place of the old ones, with their comments, and with each
//! new rule right after the one that it comes from.

use grammar_analysis::Nonterminal;
use grammar_analysis::rewrite::{Alternative, Draft, Naming, Word};
use grammar_model::{Edit, Role, wording};
use grammar_seam::{end_of_line, quoted_like_others};
use grammar_syntax::ast::Element;
use grammar_syntax::{SyntaxKind, TextRange, TextSize};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::actions::Actions;
use super::printer::{Printer, construct};
use super::shape::Shape;
use crate::base::{Attempt, Context, Plan, refuse};

/// Constructs are written by recursion, so deeper ones become rules.
const DEEPEST_CONSTRUCT: usize = 64;

pub(crate) fn write_rules(context: Context, draft: &mut Draft, actions: &Actions) -> Attempt<Plan> {
    let changed = changed_rules(context, draft);
    let printer = Printer::new(context, draft, actions, changed);
    let (map, text) = (&context.model.map, context.file.text());
    let mut families = FxHashMap::<_, Vec<_>>::default();
    for head in printer.changed.iter().copied().sorted() {
        let rule = draft.rule(head);
        if rule.naming == Naming::Kept || rule.naming != Naming::InPlace && !rule.is_removed {
            families.entry(rule.parent).or_default().push(head);
        }
    }
    let mut nodes = FxHashMap::<_, Vec<_>>::default();
    for node in context.file.parse().root().all(SyntaxKind::Rule) {
        if let Some(rule) = map
            .rule_at(node.range.start())
            .filter(|it| it.range == node.range && families.contains_key(&it.head))
        {
            if rule.is_broken {
                return refuse(format!(
                    "{} has a syntax error",
                    wording::symbol(context.model.grammar(), rule.head)
                ));
            }
            nodes.entry(rule.head).or_default().push(node);
        }
    }
    check_no_action_is_lost(&printer)?;
    let mut edits = mentions(&printer, &families);
    for (&parent, nodes) in &nodes {
        edits.extend(Family::new(&printer, parent, nodes).edits(&families[&parent])?);
    }
    edits.retain(|edit| text[edit.range] != edit.text);
    Ok(Plan { edits, changed: nodes.into_keys().sorted().collect(), ..Plan::default() })
}

/// The touched rules, and whatever holds a touched EBNF construct, since that is part of its text.
fn changed_rules(context: Context, draft: &mut Draft) -> FxHashSet<Nonterminal> {
    let grammar = context.model.grammar();
    let is_construct = |draft: &Draft, it: Nonterminal| {
        draft.rule(it).naming == Naming::InPlace
            || it.index() < grammar.nonterminal_bound() && grammar.is_helper(it)
    };
    let mut holders = FxHashMap::<_, Vec<_>>::default();
    for head in draft.heads() {
        for inner in draft
            .alternatives(head)
            .iter()
            .flat_map(Alternative::rules)
            .filter(|&it| is_construct(draft, it) && it != head)
        {
            holders.entry(inner).or_default().push(head);
        }
    }
    let mut pending = draft.touched().iter().map(|&it| (it, 0)).collect_vec();
    let mut changed = FxHashSet::default();
    while let Some((head, depth)) = pending.pop() {
        if !draft.rule(head).is_removed
            && (depth > DEEPEST_CONSTRUCT || construct(draft, head).is_none())
        {
            draft.give_name(head);
        }
        if changed.insert(head) {
            pending.extend(holders.get(&head).into_iter().flatten().map(|&it| (it, depth + 1)));
        }
    }
    changed
}

fn check_no_action_is_lost(printer: &Printer) -> Attempt<()> {
    let (draft, actions) = (printer.draft, printer.actions);
    let heads = draft.heads();
    let parts = heads.iter().flat_map(|&it| draft.alternatives(it)).flat_map(|it| &it.parts);
    let shared = draft.shared_actions.iter().map(|&action| Word::Action(action));
    let kept: FxHashSet<_> =
        parts.map(|it| it.word).filter(|it| it.is_action()).chain(shared).collect();
    match (0..actions.codes.len() as u32)
        .find(|&it| !kept.contains(&Word::Action(it)) && !actions.is_blank(it))
    {
        Some(lost) => {
            let rule = wording::production(
                printer.context.model.grammar(),
                actions.codes[lost as usize].production,
            );
            refuse(format!("the action of {rule} would be lost"))
        }
        None => Ok(()),
    }
}

/// Directives drop the rules that are gone. In Yacc, a rule with its parent's value gets its type.
fn mentions(printer: &Printer, families: &FxHashMap<Nonterminal, Vec<Nonterminal>>) -> Vec<Edit> {
    let (context, draft) = (printer.context, printer.draft);
    let mut edits = Vec::new();
    for directive in context.file.parse().root().all(SyntaxKind::Directive) {
        let named = |it: Element| {
            context
                .model
                .map
                .occurrence_at(it.range.start())
                .filter(|found| found.range == it.range && found.role == Role::Mention)
        };
        let mentions = directive.parts().filter_map(named).collect_vec();
        let rules = mentions.iter().filter_map(|it| Some((it.range, it.symbol.nonterminal()?)));
        let passes_type = context.file.format().conventions().runs_actions
            && directive.parts().next().is_some_and(|it| it.text() != "%start");
        let heirs = |parent| {
            let family = families.get(&parent).into_iter().flatten().filter(|_| passes_type);
            let heirs = family.filter(|&&it| {
                !matches!(draft.rule(it).naming, Naming::Kept | Naming::Primed | Naming::Marker)
            });
            heirs.map(|&it| format!(" {}", printer.name(it))).collect::<String>()
        };
        let is_gone = |&(_, rule): &(TextRange, Nonterminal)| draft.rule(rule).is_removed;
        let vanished = rules.clone().filter(|it| is_gone(it) && heirs(it.1).is_empty()).count();
        if vanished > 0 && vanished == mentions.len() {
            edits.push(Edit::delete_tidily(context.file.text(), directive.range));
            continue;
        }
        for mention @ (range, parent) in rules {
            let before = context.file.text()[..range.start().into()].trim_end_matches([' ', '\t']);
            let start = if is_gone(&mention) { TextSize::of(before) } else { range.end() };
            edits.push(Edit::replace(TextRange::new(start, range.end()), heirs(parent)));
        }
    }
    edits
}

struct Comment<'a> {
    text: &'a str,
    range: TextRange,
    /// The alternative that it is about, and whether it stands on a line above that.
    alternative: TextRange,
    is_above: bool,
}

/// One of the user's nonterminals: the places where it is written, and the rules that come from it.
struct Family<'a> {
    printer: &'a Printer<'a>,
    parent: Nonterminal,
    nodes: &'a [Element<'a>],
    shape: Shape<'a>,
    /// Those that have no place yet.
    comments: Vec<Comment<'a>>,
}

impl<'a> Family<'a> {
    fn new(printer: &'a Printer<'a>, parent: Nonterminal, nodes: &'a [Element<'a>]) -> Self {
        let text = printer.context.file.text();
        let mut comments = Vec::new();
        for node in nodes {
            let alternatives = node.all(SyntaxKind::Alternative).map(|it| it.range).collect_vec();
            for comment in node.tokens().filter(|it| it.kind == SyntaxKind::Comment) {
                let is_above = text[..comment.range.start().into()]
                    .trim_end_matches([' ', '\t'])
                    .ends_with(['\n', '\r']);
                let before = alternatives.partition_point(|it| it.start() <= comment.range.start());
                let is_inside =
                    before > 0 && comment.range.start() < alternatives[before - 1].end();
                let index = if is_above && !is_inside {
                    before.min(alternatives.len() - 1)
                } else {
                    before.saturating_sub(1)
                };
                comments.push(Comment {
                    text: comment.text(),
                    range: comment.range,
                    alternative: alternatives[index],
                    is_above: is_above && before > 0 && index == before,
                });
            }
        }
        Self { printer, parent, nodes, shape: Shape::new(text, nodes[0], &printer.style), comments }
    }

    fn edits(mut self, heads: &[Nonterminal]) -> Attempt<Vec<Edit>> {
        let (text, newline) = (self.printer.context.file.text(), self.printer.style.newline);
        let next_line = format!("{newline}{}", self.shape.indent);
        let (first, last) = (self.nodes[0].range, self.nodes[self.nodes.len() - 1].range);
        let is_rewritten = heads.contains(&self.parent);
        let is_removed = self.printer.draft.rule(self.parent).is_removed;
        let own = if is_rewritten && !is_removed { self.rule(self.parent)? } else { String::new() };
        let line_end = end_of_line(text, if is_rewritten { first } else { last });
        let is_spaced =
            text[line_end.into()..].starts_with(&newline.repeat(2)) && self.shape.is_one_per_line;
        let separator = format!("{}{next_line}", if is_spaced { newline } else { "" });
        let mut added = String::new();
        for &head in heads.iter().filter(|&&it| it != self.parent).collect_vec() {
            added += &format!("{separator}{}", self.rule(head)?);
        }
        if !is_rewritten {
            return Ok(vec![Edit::insert(line_end, added)]);
        }

        let strays: String =
            self.comments.iter().map(|it| format!("{}{next_line}", it.text)).collect();
        let mut edits =
            self.nodes[1..].iter().map(|it| Edit::delete_tidily(text, it.range)).collect_vec();
        if is_removed {
            let rest = format!("{strays}{}", added.trim_start());
            edits.push(if rest.is_empty() {
                Edit::delete_tidily(text, first)
            } else {
                Edit::replace(first, rest.trim_end())
            });
        } else {
            let name = self.nodes[0].first(SyntaxKind::Name).map_or(first, |it| it.range);
            edits.push(Edit::replace(
                first,
                format!("{strays}{}{own}", &text[TextRange::new(first.start(), name.start())]),
            ));
            edits.push(Edit::insert(line_end, added));
        }
        Ok(edits)
    }

    /// A bare `;` or `.` at the end of a rule would need quotes that it has nowhere else. So a new
    /// rule ends with another alternative if it can.
    fn in_writable_order(&self, head: Nonterminal) -> Vec<&'a Alternative> {
        let (draft, grammar) = (self.printer.draft, self.printer.context.model.grammar());
        let ends_in_stop = |alternative: &&Alternative| {
            let last = alternative.parts.last().map(|part| part.word);
            matches!(last, Some(Word::Token(token)) if matches!(grammar.label(token), ";" | "."))
        };
        let mut alternatives = draft.alternatives(head).iter().collect_vec();
        let is_open = self.shape.closing.is_empty() && self.printer.style.has_bare_terminals;
        if let Some(at) = alternatives.iter().rposition(|it| !ends_in_stop(it))
            && is_open
            && head != self.parent
        {
            alternatives[at..].rotate_left(1);
        }
        alternatives
    }

    fn rule(&mut self, head: Nonterminal) -> Attempt<String> {
        let (printer, shape) = (self.printer, &self.shape);
        let (name, newline) = (printer.name(head), printer.style.newline);
        let (opening, line_bar) = if head == self.parent {
            (shape.opening.clone(), shape.line_bar.clone())
        } else {
            shape.renamed(name)
        };
        let bar_line = &line_bar[..line_bar.len() - line_bar.trim_start().len()];
        let repeats_head =
            self.nodes.len() > 1 && self.nodes.iter().all(|it| it.first(SyntaxKind::Bar).is_none());
        let alternatives = self.in_writable_order(head);
        let mut written = format!("{name}{opening}");
        let mut ends_in_comment = false;
        for (index, alternative) in alternatives.iter().enumerate() {
            let place = alternative.origin.map(|it| printer.context.model.map.production(it).range);
            let is_intact = printer.is_intact(head, alternative);
            let own = self.comments.extract_if(.., |it| Some(it.alternative) == place);
            let own = own.filter(|it| !(is_intact && it.alternative.contains_range(it.range)));
            let (above, beside): (Vec<_>, Vec<_>) =
                own.partition(|it| it.is_above && index > 0 && !repeats_head);
            written.extend(above.iter().map(|it| format!("{bar_line}{}", it.text)));
            if index > 0 && repeats_head {
                written += &format!(
                    "{}{newline}{}{name}{opening}",
                    closing(shape, ends_in_comment, bar_line),
                    shape.indent
                );
            } else if index > 0 {
                written += if shape.is_one_per_line || ends_in_comment || !above.is_empty() {
                    &line_bar
                } else {
                    &shape.bar
                };
            }
            let body = printer.alternative(head, alternative)?;
            if body.is_empty() {
                written.truncate(written.trim_end_matches(' ').len());
            }
            let is_last = index + 1 == alternatives.len() || repeats_head;
            // At the end of a rule, a bare `;` or `.` could be taken for a terminator.
            let is_bare_stop = is_last
                && !is_intact
                && shape.closing.is_empty()
                && printer.style.has_bare_terminals
                && (body.ends_with(" ;") || body.ends_with(" .") || body == ";" || body == ".");
            written += &if is_bare_stop {
                let (start, stop) = body.split_at(body.len() - 1);
                format!(
                    "{start}{}",
                    quoted_like_others(printer.context.file.text(), printer.context.model, stop)
                )
            } else {
                body
            };
            ends_in_comment = false;
            for comment in beside {
                written += &format!(
                    "{}{}",
                    if ends_in_comment || comment.text.starts_with('#') { bar_line } else { " " },
                    comment.text
                );
                ends_in_comment = !comment.text.ends_with("*/") && !comment.text.ends_with("*)")
                    || comment.text.starts_with("//");
            }
        }
        Ok(written + &closing(shape, ends_in_comment, bar_line))
    }
}

fn closing(shape: &Shape, after_line_comment: bool, bar_line: &str) -> String {
    match after_line_comment && !shape.closing.is_empty() && !shape.closing.contains(['\n', '\r']) {
        true => format!("{bar_line}{}", shape.closing.trim_start()),
        false => shape.closing.clone(),
    }
}
