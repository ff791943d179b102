//! The small edits that a cure is made of: how each is planned, and what its title says.

use grammar_analysis::rewrite::{self, Draft};
use grammar_analysis::{Item, LrMethod, Method, Nonterminal, Outcome, Production, Symbol};
use grammar_model::wording;
use itertools::Itertools;

use super::by_kind::plan;
use crate::base::{Attempt, Context, Kind, Plan, Scope, refuse};
use crate::conflicts::clashes;
use crate::write::{Actions, drafted, plain_draft, rewritten};

/// Its symbols and productions are those of the grammar that it is applied to.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Precedence(Nonterminal),
    Levels(Nonterminal),
    MatchedOpen(Nonterminal),
    Ielr,
    Inline(Vec<Nonterminal>),
    /// The rule after the dot, in these places only.
    InlineAt(Vec<Item>),
    MergeTwins {
        kept: Nonterminal,
        twin: Nonterminal,
    },
    RemoveDerived(Vec<Production>),
    NonEmpty(Nonterminal),
    Unjoin(Nonterminal),
    Flatten {
        outer: Nonterminal,
        inner: Nonterminal,
    },
    RecurseOnTheLeft(Nonterminal),
    MoveFollower(Nonterminal, Symbol),
    /// The mid-rule actions after these dots.
    ShareAction(Vec<Item>),
    LeftRecursion(Nonterminal),
    Loop(Nonterminal),
    LeftFactor(Nonterminal),
    AbsorbFollow(Nonterminal),
}

/// What a step does to parse trees, least first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    None,
    Shape,
    /// Operators get an associativity, and keep any that was declared.
    Levels,
    Associativity,
}

impl Effect {
    pub fn in_words(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Shape => Some("changes tree shape"),
            Self::Levels => Some("changes tree shape, fixes associativity"),
            Self::Associativity => Some("changes tree shape and associativity"),
        }
    }
}

impl Step {
    /// The refactoring that does the same, and its rule.
    pub fn as_kind(&self) -> Option<(Kind, Nonterminal)> {
        Some(match *self {
            Self::Precedence(rule) => (Kind::Precedence, rule),
            Self::Levels(rule) => (Kind::Levels, rule),
            Self::MatchedOpen(rule) => (Kind::MatchedOpen, rule),
            Self::LeftRecursion(rule) => (Kind::LeftRecursion, rule),
            Self::Loop(rule) => (Kind::Loop, rule),
            Self::LeftFactor(rule) => (Kind::LeftFactor, rule),
            Self::Inline(ref rules) => (Kind::Inline, *rules.first()?),
            _ => return None,
        })
    }

    pub fn effect(&self) -> Effect {
        match self {
            Self::Precedence(_) | Self::Ielr | Self::ShareAction(_) => Effect::None,
            Self::Levels(_) => Effect::Levels,
            Self::RecurseOnTheLeft(_) | Self::LeftRecursion(_) | Self::Loop(_) => {
                Effect::Associativity
            }
            _ => Effect::Shape,
        }
    }

    /// It has no edits if the rules lack the shape that the step is for.
    pub fn plan(&self, context: Context) -> Attempt<Plan> {
        // These apply only where no action is in the way.
        let mended = |mend: &dyn Fn(&mut Draft) -> Outcome<bool>| {
            drafted(
                context,
                |draft| if mend(draft)? { Ok(()) } else { blame_actions(context, mend) },
            )
        };
        match *self {
            Self::Ielr => Ok(ielr(context)),
            Self::Inline(ref rules) => rewritten(context, |draft| {
                rules.iter().try_for_each(|&it| rewrite::inline(draft, it))
            }),
            Self::InlineAt(ref places) => {
                rewritten(context, |draft| rewrite::inline_at(draft, places))
            }
            Self::MergeTwins { kept, twin } => mended(&|it| rewrite::merge_twins(it, kept, twin)),
            Self::RemoveDerived(ref productions) => remove_derived(context, productions),
            Self::NonEmpty(rule) => mended(&|draft| rewrite::make_non_empty(draft, rule)),
            Self::Unjoin(rule) => mended(&|draft| rewrite::unjoin_list(draft, rule)),
            Self::Flatten { outer, inner } => mended(&|it| rewrite::flatten_list(it, outer, inner)),
            Self::RecurseOnTheLeft(rule) => mended(&|it| rewrite::recurse_on_the_left(it, rule)),
            Self::MoveFollower(rule, next) => {
                mended(&|it| rewrite::move_follower_in(it, rule, next))
            }
            Self::ShareAction(ref places) => share_action(context, places),
            Self::AbsorbFollow(rule) => {
                rewritten(context, |draft| rewrite::absorb_follow(draft, rule))
            }
            Self::Precedence(rule) => plan(context, Kind::Precedence, &Scope::Rule(rule)),
            Self::Levels(rule) => plan(context, Kind::Levels, &Scope::Rule(rule)),
            Self::MatchedOpen(rule) => plan(context, Kind::MatchedOpen, &Scope::Rule(rule)),
            Self::LeftRecursion(rule) => plan(context, Kind::LeftRecursion, &Scope::Rule(rule)),
            Self::Loop(rule) => plan(context, Kind::Loop, &Scope::Rule(rule)),
            Self::LeftFactor(rule) => plan(context, Kind::LeftFactor, &Scope::Rule(rule)),
        }
    }

    /// An order to the editor, with a small first letter.
    pub fn phrase(&self, context: Context) -> String {
        let grammar = context.model.grammar();
        let name = |rule: Nonterminal| wording::symbol(grammar, rule);
        let names =
            |rules: Vec<Nonterminal>| wording::joined(rules.into_iter().unique().map(name), "and");
        let holders = |places: &[Item]| {
            names(places.iter().map(|it| grammar.owner(grammar.head(it.production))).collect())
        };
        match *self {
            Self::Precedence(rule) => precedence_phrase(context, rule),
            Self::Levels(rule) => format!("rewrite {} into precedence levels", name(rule)),
            Self::MatchedOpen(rule) => {
                format!("rewrite {} into matched and open statements", name(rule))
            }
            Self::Ielr => "build an IELR(1) table, which keeps the merged states apart".into(),
            Self::Inline(ref rules) => format!("inline {}", names(rules.clone())),
            Self::InlineAt(ref places) => {
                let inlined =
                    places.iter().filter_map(|&it| grammar.next_symbol(it)?.nonterminal());
                format!("inline {} in {}", names(inlined.collect()), holders(places))
            }
            Self::MergeTwins { kept, twin } => {
                format!("use {} in place of {}, which is the same", name(kept), name(twin))
            }
            Self::RemoveDerived(ref productions) => {
                let removed = match productions[..] {
                    [only] => wording::production(grammar, only),
                    _ => {
                        let rules = productions.iter().map(|&it| grammar.owner(grammar.head(it)));
                        format!("{} alternatives of {}", productions.len(), names(rules.collect()))
                    }
                };
                format!("remove {removed}, which others derive")
            }
            Self::NonEmpty(rule) => format!("make {} optional instead of empty", name(rule)),
            Self::Unjoin(rule) => {
                format!("let the list {} grow by one element at a time", name(rule))
            }
            Self::Flatten { outer, inner } => {
                format!(
                    "let the list {} take one element of {} at a time",
                    name(outer),
                    name(inner)
                )
            }
            Self::RecurseOnTheLeft(rule) => format!("make the list {} left-recursive", name(rule)),
            Self::MoveFollower(rule, next) => format!(
                "move {} into {}, which it follows",
                wording::symbol(grammar, next),
                name(rule)
            ),
            Self::ShareAction(ref places) if places.len() == 1 => {
                format!("give the mid-rule action in {} a rule", holders(places))
            }
            Self::ShareAction(ref places) => {
                format!("merge the equal mid-rule actions in {}", holders(places))
            }
            Self::LeftRecursion(rule) => format!("eliminate left recursion in {}", name(rule)),
            Self::Loop(rule) => format!("write the left recursion in {} as a loop", name(rule)),
            Self::LeftFactor(rule) => format!("left-factor {}", name(rule)),
            Self::AbsorbFollow(rule) => {
                format!("factor {} together with what follows it", wording::rule(grammar, rule))
            }
        }
    }
}

fn precedence_phrase(context: Context, rule: Nonterminal) -> String {
    let grammar = context.model.grammar();
    let clashes = clashes(context, &Scope::Rule(rule)).unwrap_or_default();
    match clashes.iter().find(|clash| clash.is_dangling(grammar)) {
        Some(clash) if !clashes.iter().any(|it| it.has_operator_token(grammar)) => format!(
            "declare precedence, so that {} joins the nearest statement",
            wording::symbol(grammar, clash.token)
        ),
        _ => format!(
            "declare precedence and associativity for the operators of {}",
            wording::symbol(grammar, rule)
        ),
    }
}

/// Refuses if the step would apply but for the actions.
fn blame_actions(context: Context, mend: &dyn Fn(&mut Draft) -> Outcome<bool>) -> Attempt<()> {
    if mend(&mut plain_draft(context))? {
        refuse("its actions would no longer run as they do now")
    } else {
        Ok(())
    }
}

fn ielr(context: Context) -> Plan {
    // Choosing one parser would silence the warnings for the others.
    if context.methods() != [Method::LALR1] {
        return Plan::default();
    }
    let edits = context.printing.choose_parser(context.file.parse(), Method::Lr(LrMethod::Ielr1));
    Plan { edits: edits.unwrap_or_default(), ..Plan::default() }
}

fn remove_derived(context: Context, productions: &[Production]) -> Attempt<Plan> {
    let analysis = context.model.analysis();
    let actions = Actions::new(context);
    let plan = rewritten(context, |draft| {
        productions.iter().try_for_each(|&it| rewrite::remove_alternative(draft, it))
    })?;
    let is_usable = |other| !productions.contains(&other) && !actions.does_something(other);
    if !productions.iter().all(|&it| rewrite::is_derived_by_others(analysis, it, is_usable)) {
        return refuse("the actions of the alternatives that derive it would run in its place");
    }
    Ok(plan)
}

fn share_action(context: Context, places: &[Item]) -> Attempt<Plan> {
    let map = &context.model.map;
    let code = |place: &Item| &context.file.text()[map.item(*place)];
    let uses_values = places.iter().any(|it| !context.file.value_references(code(it)).is_empty());
    drafted(context, |draft| {
        if !rewrite::share_action(draft, places, uses_values)? {
            return refuse("the actions use values, and different symbols come before them");
        }
        Ok(())
    })
}
