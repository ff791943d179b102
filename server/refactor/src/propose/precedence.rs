//! Declares precedence for ambiguous operators and for a dangling else, by convention and among
//! the declarations that are there.

use std::collections::BTreeMap;

use grammar_analysis::{Associativity, Production, Terminal};
use grammar_seam::{PrecedenceChange, Ranked};
use itertools::Itertools;

use super::convention::{UNARY, UNKNOWN, conventional, is_assignment, is_sign};
use crate::base::{Attempt, Context, Plan, Scope};
use crate::conflicts::{Clash, alternative_of, clashes};
use crate::write::{Declarations, Level};

/// Ranks beside those of [`conventional`]. The two of a dangling else are below every operator, and
/// so is a construct such as `let x = e in e`, whose last operand goes as far as it can.
const BEFORE_ELSE: i64 = -3;
const ELSE: i64 = -2;
const OPEN_ENDED: i64 = -1;
const POSTFIX: i64 = UNARY as i64 + 1;

struct NewLevel {
    associativity: Associativity,
    members: Vec<Ranked>,
}

struct NewLevels<'a> {
    context: Context<'a>,
    declarations: Declarations<'a>,
    /// By conventional rank.
    levels: BTreeMap<i64, NewLevel>,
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
        new.token(clash.token, ELSE, Associativity::Unspecified);
    }
    for reduced in dangling.map(|clash| clash.reduced).unique() {
        new.production(reduced, BEFORE_ELSE, "NO_ELSE");
    }
    Ok(Plan { settles, ..new.finish()? })
}

impl NewLevels<'_> {
    fn rank_of(&self, member: &Ranked) -> Option<i64> {
        let found = self.levels.iter().find(|(_, level)| level.members.contains(member));
        found.map(|(&rank, _)| rank)
    }

    /// The first rank that a member is given is the one that it keeps.
    fn add(&mut self, member: Ranked, rank: i64, associativity: Associativity) {
        if self.rank_of(&member).is_none() {
            let level = NewLevel { associativity, members: Vec::new() };
            self.levels.entry(rank).or_insert(level).members.push(member);
        }
    }

    fn token(&mut self, token: Terminal, rank: i64, associativity: Associativity) {
        if self.context.model.grammar().precedence(token).is_none() {
            self.add(Ranked::Token(token), rank, associativity);
        }
    }

    /// Ranks `token` where `operator` belongs.
    fn by_convention(&mut self, token: Terminal, operator: Terminal) {
        let (rank, is_right) = conventional(self.context.model.grammar(), operator.into());
        let associativity = if is_right { Associativity::Right } else { Associativity::Left };
        self.token(token, rank.into(), associativity);
    }

    fn shifted_operator(&mut self, clash: &Clash) {
        let body = self.context.model.grammar().body(clash.shifted);
        let is_infix = body.first() == body.last();
        if is_infix {
            self.by_convention(clash.token, clash.token);
        } else {
            self.token(clash.token, POSTFIX, Associativity::Unspecified);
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
            _ if is_sign(grammar, production) => self.production(production, UNARY.into(), "UNARY"),
            (_, Some(last)) if is_assignment(grammar, last) => self.by_convention(last, last),
            _ => self.production(production, OPEN_ENDED, "OPEN_ENDED"),
        }
    }

    /// Through its last token if that has no other job, and otherwise through a stand-in.
    fn production(&mut self, production: Production, rank: i64, stem: &str) {
        let grammar = self.context.model.grammar();
        let production = alternative_of(self.context, production);
        if grammar.production_precedence(production).is_some() {
            return;
        }
        // Below the operators only a keyword will do: a mark such as `)` ends other things too.
        let is_operator = rank > OPEN_ENDED;
        if let Some(last) = grammar.precedence_token(production)
            && (is_operator || grammar.name(last).contains(char::is_alphabetic))
            && self.rank_of(&Ranked::Token(last)).is_none_or(|listed| listed == rank)
        {
            return self.token(last, rank, Associativity::Unspecified);
        }
        let stand_in = self.declarations.free_name(stem);
        self.add(Ranked::StandIn(stand_in.clone()), rank, Associativity::Unspecified);
        self.declarations.changes.push(PrecedenceChange::Lend { stand_in, to: production });
    }

    /// Fits each new level among the declared ones. It joins one that has an operator of its rank,
    /// and otherwise goes below the first whose operators are all tighter.
    fn finish(mut self) -> Attempt<Plan> {
        let grammar = self.context.model.grammar();
        let usual_rank = |&token: &Terminal| i64::from(conventional(grammar, token.into()).0);
        let declared = &self.declarations.levels;
        for (rank, NewLevel { associativity, members }) in self.levels {
            let is_known = rank != i64::from(UNKNOWN);
            let same = declared.iter().find(|level| {
                is_known
                    && level.precedence.associativity == associativity
                    && level.tokens.iter().any(|it| usual_rank(it) == rank)
            });
            let change = match same {
                Some(same) => PrecedenceChange::JoinLevel { level: same.precedence.level, members },
                None => {
                    let is_looser =
                        |level: &&Level| level.tokens.iter().any(|it| usual_rank(it) <= rank);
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
