//! Puts rewritten rules into the file: in place of the old ones, with their comments, and with each
//! new rule right after the one that it comes from.

use grammar_analysis::Nonterminal;
use grammar_analysis::rewrite::{Alternative, Draft, Naming, Word};
use grammar_model::{Edit, Role, wording};
use grammar_syntax::ast::Element;
use grammar_syntax::{SyntaxKind, TextRange, TextSize};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::actions::Actions;
use super::family::Family;
use super::printer::{Construct, Printer, has_parents_value, was_in_place};
use crate::base::{Attempt, Context, Plan, refuse};

/// Constructs are written by recursion, so deeper ones become rules.
const DEEPEST_CONSTRUCT: usize = 64;

/// For each of the user's rules, itself if it changed, and the new rules that come from it.
type Families = FxHashMap<Nonterminal, Vec<Nonterminal>>;

pub(crate) fn write_rules(context: Context, draft: &mut Draft, actions: &Actions) -> Attempt<Plan> {
    let changed = changed_rules(context, draft);
    let printer = Printer::new(context, draft, actions, changed);
    let mut families = Families::default();
    for head in printer.changed.iter().copied().sorted() {
        let rule = draft.rule(head);
        let needs_edit = match rule.naming {
            Naming::Kept => true,
            Naming::InPlace => false,
            _ => !rule.is_removed,
        };
        if needs_edit {
            families.entry(rule.parent).or_default().push(head);
        }
    }
    let mut nodes = FxHashMap::<_, Vec<_>>::default();
    for node in context.file.parse().root().all(SyntaxKind::Rule) {
        if let Some(rule) = context.model.map.rule_at(node.range.start())
            && rule.range == node.range
            && families.contains_key(&rule.head)
        {
            if rule.is_broken {
                let name = wording::symbol(printer.grammar(), rule.head);
                return refuse(format!("{name} has a syntax error"));
            }
            nodes.entry(rule.head).or_default().push(node);
        }
    }
    check_no_action_is_lost(&printer)?;
    let mut edits = directive_edits(&printer, &families);
    for (&parent, nodes) in &nodes {
        edits.extend(Family::new(&printer, parent, nodes).edits(&families[&parent])?);
    }
    edits.retain(|edit| context.file.text()[edit.range] != edit.text);
    Ok(Plan { edits, changed: nodes.into_keys().sorted().collect(), ..Plan::default() })
}

/// The touched rules, and whatever holds a touched EBNF construct, since that is part of its text.
/// A construct that cannot be written in place becomes a rule.
fn changed_rules(context: Context, draft: &mut Draft) -> FxHashSet<Nonterminal> {
    let is_construct = |it: Nonterminal| {
        draft.rule(it).naming == Naming::InPlace || was_in_place(context.model.grammar(), it)
    };
    let mut holders = FxHashMap::<_, Vec<_>>::default();
    for head in draft.heads() {
        let used = draft.alternatives(head).iter().flat_map(Alternative::rules);
        for inner in used.filter(|&it| is_construct(it) && it != head) {
            holders.entry(inner).or_default().push(head);
        }
    }
    let mut pending = draft.touched().iter().map(|&it| (it, 0)).collect_vec();
    let mut changed = FxHashSet::default();
    while let Some((head, depth)) = pending.pop() {
        if !draft.rule(head).is_removed
            && (depth > DEEPEST_CONSTRUCT || Construct::of(draft, head).is_none())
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
    let Printer { draft, actions, .. } = printer;
    let heads = draft.heads();
    let parts = heads.iter().flat_map(|&it| draft.alternatives(it)).flat_map(|it| &it.parts);
    let shared = draft.shared_actions.iter().map(|&action| Word::Action(action));
    let kept: FxHashSet<_> =
        parts.map(|it| it.word).filter(|it| it.is_action()).chain(shared).collect();
    for (index, code) in (0..).zip(&actions.codes) {
        if !kept.contains(&Word::Action(index)) && !actions.is_blank(index) {
            let rule = wording::production(printer.grammar(), code.production);
            return refuse(format!("the action of {rule} would be lost"));
        }
    }
    Ok(())
}

/// Directives drop the rules that are gone. In Yacc, a rule with its parent's value gets its type.
fn directive_edits(printer: &Printer, families: &Families) -> Vec<Edit> {
    let Context { file, model, .. } = printer.context;
    let mention = |part: Element| {
        let found = model.map.occurrence_at(part.range.start());
        found.filter(|it| it.range == part.range && it.role == Role::Mention)
    };
    let is_gone = |rule| printer.draft.rule(rule).is_removed;
    let mut edits = Vec::new();
    for directive in file.parse().root().all(SyntaxKind::Directive) {
        let passes_type = file.format().conventions().runs_actions
            && directive.parts().next().is_some_and(|it| it.text() != "%start");
        let added = |rule| if passes_type { heirs(printer, families, rule) } else { String::new() };
        let vanishes = |rule| is_gone(rule) && added(rule).is_empty();
        let mentions = directive.parts().filter_map(mention).collect_vec();
        if !mentions.is_empty()
            && mentions.iter().all(|it| it.symbol.nonterminal().is_some_and(vanishes))
        {
            edits.push(Edit::delete_tidily(file.text(), directive.range));
            continue;
        }
        for mention in mentions {
            let Some(rule) = mention.symbol.nonterminal() else { continue };
            let before = file.text()[..mention.range.start().into()].trim_end_matches([' ', '\t']);
            let start = if is_gone(rule) { TextSize::of(before) } else { mention.range.end() };
            edits.push(Edit::replace(TextRange::new(start, mention.range.end()), added(rule)));
        }
    }
    edits
}

/// The names of the new rules that have this one's value, each after a space.
fn heirs(printer: &Printer, families: &Families, parent: Nonterminal) -> String {
    let is_heir = |&&head: &&Nonterminal| {
        let naming = printer.draft.rule(head).naming;
        naming != Naming::Kept && has_parents_value(naming)
    };
    let family = families.get(&parent).into_iter().flatten();
    family.filter(is_heir).map(|&it| format!(" {}", printer.name(it))).collect()
}
