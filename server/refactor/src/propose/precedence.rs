//! Declares precedence for ambiguous operators and for a dangling else, by convention and among
//! the declarations that are there.

use std::collections::BTreeMap;

use grammar_analysis::{Associativity, Production, Terminal};
use grammar_seam::operators::Rank;
use grammar_seam::{PrecedenceChange, Ranked};
use itertools::Itertools;

use super::convention::{Convention, UNKNOWN, is_assignment, is_sign};
use crate::base::{Attempt, Context, Plan, Scope};
use crate::conflicts::{Clash, alternative_of, clashes};
use crate::write::{Declarations, Level};

/// Where a new level goes, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Height {
    /// A statement without its else, which must lose to the `else`.
    BeforeElse,
    Else,
    /// A construct such as `let x = e in e`, whose last operand goes as far as it can.
    OpenEnded,
    Operator(Rank),
    Postfix,
}

struct NewLevel {
    associativity: Associativity,
    members: Vec<Ranked>,
}

struct NewLevels<'a> {
    context: Context<'a>,
    declarations: Declarations<'a>,
    levels: BTreeMap<Height, NewLevel>,
}

pub(crate) fn plan_precedence(context: Context, scope: &Scope) -> Attempt<Plan> {
    let grammar = context.model.grammar();
    let clashes = clashes(context, scope)?;
    let operators = clashes.iter().filter(|clash| clash.has_operator_token(grammar));
    let dangling = clashes.iter().filter(|clash| clash.is_dangling(grammar));
    let settles =
        operators.clone().chain(dangling.clone()).map(|it| it.reduced).unique().collect_vec();
    if settles.is_empty() {
        return Ok(Plan::default());
    }
    let declarations = Declarations::new(context)?;
    let mut new = NewLevels { context, declarations, levels: BTreeMap::new() };
    for clash in operators.clone().sorted_by_key(|clash| clash.token) {
        new.shifted_operator(clash);
    }
    for reduced in operators.map(|clash| clash.reduced).unique() {
        new.reduced_operator(reduced);
    }
    for clash in dangling.clone() {
        new.token(clash.token, Height::Else, Associativity::Unspecified);
    }
    for reduced in dangling.map(|clash| clash.reduced).unique() {
        new.production(reduced, Height::BeforeElse, "NO_ELSE");
    }
    Ok(Plan { settles, ..new.finish()? })
}

impl NewLevels<'_> {
    fn height_of(&self, member: &Ranked) -> Option<Height> {
        let found = self.levels.iter().find(|(_, level)| level.members.contains(member));
        found.map(|(&height, _)| height)
    }

    /// The first height that a member is given is the one that it keeps.
    fn add(&mut self, member: Ranked, height: Height, associativity: Associativity) {
        if self.height_of(&member).is_none() {
            let level = NewLevel { associativity, members: Vec::new() };
            self.levels.entry(height).or_insert(level).members.push(member);
        }
    }

    fn token(&mut self, token: Terminal, height: Height, associativity: Associativity) {
        if self.context.model.grammar().precedence(token).is_none() {
            self.add(Ranked::Token(token), height, associativity);
        }
    }

    /// Ranks `token` where `operator` belongs.
    fn by_convention(&mut self, token: Terminal, operator: Terminal) {
        let usual = Convention::of(self.context.model.grammar(), operator);
        self.token(token, Height::Operator(usual.rank), usual.associativity);
    }

    fn shifted_operator(&mut self, clash: &Clash) {
        let body = self.context.model.grammar().body(clash.shifted);
        let is_infix = body.first() == body.last();
        if is_infix {
            self.by_convention(clash.token, clash.token);
        } else {
            self.token(clash.token, Height::Postfix, Associativity::Unspecified);
        }
    }

    /// A production has the precedence of its last token, which in `e ? e : e` is not the operator.
    fn reduced_operator(&mut self, production: Production) {
        let grammar = self.context.model.grammar();
        if grammar.production_precedence(production).is_some() {
            return;
        }
        let body = grammar.body(production);
        let is_infix = body.first() == body.last();
        match (body[1].terminal(), grammar.precedence_token(production)) {
            (Some(operator), Some(last)) if is_infix => self.by_convention(last, operator),
            _ if is_sign(grammar, production) => {
                self.production(production, Height::Operator(Rank::Prefix), "UNARY")
            }
            (_, Some(last)) if is_assignment(grammar, last) => self.by_convention(last, last),
            _ => self.production(production, Height::OpenEnded, "OPEN_ENDED"),
        }
    }

    /// Through its last token if that has no other job, and otherwise through a stand-in.
    fn production(&mut self, production: Production, height: Height, stem: &str) {
        let grammar = self.context.model.grammar();
        let production = alternative_of(self.context, production);
        if grammar.production_precedence(production).is_some() {
            return;
        }
        // Below the operators only a keyword will do: a mark such as `)` ends other things too.
        let is_operator = matches!(height, Height::Operator(_));
        if let Some(last) = grammar.precedence_token(production)
            && (is_operator || grammar.name(last).contains(char::is_alphabetic))
            && self.height_of(&Ranked::Token(last)).is_none_or(|listed| listed == height)
        {
            return self.token(last, height, Associativity::Unspecified);
        }
        let stand_in = self.declarations.free_name(stem);
        self.add(Ranked::StandIn(stand_in.clone()), height, Associativity::Unspecified);
        self.declarations.changes.push(PrecedenceChange::Lend { stand_in, to: production });
    }

    /// Fits each new level among the declared ones. It joins one that has an operator of its height,
    /// and otherwise goes below the first whose operators are all tighter.
    fn finish(mut self) -> Attempt<Plan> {
        let grammar = self.context.model.grammar();
        let usual_height =
            |&token: &Terminal| Height::Operator(Convention::of(grammar, token).rank);
        let declared = &self.declarations.levels;
        for (height, NewLevel { associativity, members }) in self.levels {
            let is_known = height != Height::Operator(UNKNOWN);
            let same = declared.iter().find(|level| {
                is_known
                    && level.precedence.associativity == associativity
                    && level.tokens.iter().any(|it| usual_height(it) == height)
            });
            let change = match same {
                Some(same) => PrecedenceChange::JoinLevel { level: same.precedence.level, members },
                None => {
                    let is_looser =
                        |level: &&Level| level.tokens.iter().any(|it| usual_height(it) <= height);
                    let below = declared.iter().take_while(is_looser).last();
                    let above = below.map_or(0, |level| level.precedence.level);
                    PrecedenceChange::AddLevel { above, associativity, members }
                }
            };
            self.declarations.changes.push(change);
        }
        self.declarations.into_plan()
    }
}
