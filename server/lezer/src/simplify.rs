//! Inlines small anonymous rules, then merges equal ones. Both decide which conflicts there are,
//! so they follow the generator even where it slips; `docs/lezer.md` says where.
//!
//! Inlining goes in passes. Each chooses some rules, puts their bodies for their uses, and drops
//! them. That may leave other rules small enough, so it goes on until a pass chooses none.

use grammar_analysis::{Cancel, Limit, Nonterminal, Symbol, Work};
use rustc_hash::FxHashMap;

use super::expand::{Body, Expanded, Overflow, Part, Production, Role};

/// A step is about one symbol that is read or copied. Past the limit, the grammar is not checked.
const WORK: Limit = Limit { unit: "steps of inlining", most: 4_000_000 };
/// A rule with one production of at most this many symbols is inlined unasked.
const LONGEST_INLINED: usize = 2;

/// A production, and when it was last rewritten. The generator lists a state's items by that.
pub struct Dated {
    pub production: Production,
    pub date: usize,
}

struct Simplifier<'a> {
    expanded: &'a Expanded,
    clock: usize,
    work: Work,
}

/// By nonterminal: the bodies to put for it, if it is inlined in this pass.
type Replacements = Vec<Option<Vec<Body>>>;

fn by_head(productions: &[Dated]) -> impl Iterator<Item = (Nonterminal, &[Dated])> {
    let groups = productions.chunk_by(|a, b| a.production.head == b.production.head);
    groups.map(|group| (group[0].production.head, group))
}

fn mentioned(body: &Body) -> impl Iterator<Item = Nonterminal> + '_ {
    body.parts.iter().filter_map(|part| part.symbol.nonterminal())
}

/// The productions of one head stay adjacent.
pub fn simplify(expanded: &Expanded) -> Result<Vec<Dated>, Overflow> {
    let dated = expanded.productions.iter().cloned().enumerate();
    let mut productions: Vec<_> =
        dated.map(|(date, production)| Dated { production, date }).collect();
    let work = Work::new(WORK, &Cancel::default());
    let mut simplifier = Simplifier { expanded, clock: productions.len(), work };
    let mut is_first_pass = true;
    loop {
        let replacements = simplifier.choose(&productions, is_first_pass);
        is_first_pass = false;
        if replacements.iter().all(Option::is_none) {
            return Ok(simplifier.merge(productions));
        }
        productions = simplifier.inline(productions, &replacements)?;
    }
}

impl Simplifier<'_> {
    fn role(&self, head: Nonterminal) -> Role {
        self.expanded.instances[head.index()].role
    }

    fn dated(&mut self, production: Production) -> Dated {
        self.clock += 1;
        Dated { production, date: self.clock }
    }

    fn choose(&self, productions: &[Dated], is_first_pass: bool) -> Replacements {
        let count = self.expanded.instances.len();
        let mut own_skip = vec![0; count];
        for (head, group) in by_head(productions) {
            own_skip[head.index()] = group[0].production.skip;
        }
        // By rule: whether it uses itself, and whether a rule with another skip set uses it.
        let mut is_recursive = vec![false; count];
        let mut crosses_skips = vec![false; count];
        for Dated { production, .. } in productions {
            for used in mentioned(&production.body) {
                is_recursive[used.index()] |= used == production.head;
                crosses_skips[used.index()] |= own_skip[used.index()] != production.skip;
            }
        }
        let candidates = || by_head(productions).filter(|(head, _)| !is_recursive[head.index()]);
        let mut chosen: Replacements = vec![None; count];
        // A rule marked `@inline` goes at once, with all its productions.
        for (head, group) in candidates() {
            if is_first_pass && self.role(head) == Role::Inline {
                chosen[head.index()] =
                    Some(group.iter().map(|it| it.production.body.clone()).collect());
            }
        }
        // A small rule goes unasked, unless that changes what is skipped between its symbols. One
        // that uses a rule chosen so far waits for the next pass.
        for (head, group) in candidates() {
            if let [Dated { production: Production { body, .. }, .. }] = group
                && self.role(head) == Role::Anonymous
                && body.parts.len() <= LONGEST_INLINED
                && (body.parts.len() == 1 || !crosses_skips[head.index()])
                && mentioned(body).all(|used| chosen[used.index()].is_none())
            {
                chosen[head.index()] = Some(vec![body.clone()]);
            }
        }
        chosen
    }

    /// The guests' bodies are not rewritten themselves. So a chosen rule that one of them uses
    /// stays in it, and has lost its productions.
    fn inline(&mut self, old: Vec<Dated>, chosen: &Replacements) -> Result<Vec<Dated>, Overflow> {
        let mut new = Vec::with_capacity(old.len());
        for dated in old.into_iter().filter(|it| chosen[it.production.head.index()].is_none()) {
            let Production { head, ref body, skip } = dated.production;
            self.spend(body.marks.len(), body)?;
            if mentioned(body).all(|used| chosen[used.index()].is_none()) {
                new.push(dated);
                continue;
            }
            for body in self.inline_into(body, chosen)? {
                new.push(self.dated(Production { head, body, skip }));
            }
        }
        Ok(new)
    }

    fn spend(&mut self, steps: usize, body: &Body) -> Result<(), Overflow> {
        self.work.spend(steps).map_err(|_| Overflow {
            range: body.range,
            message: format!("the grammar is not checked: it takes {WORK}"),
        })
    }

    /// The host's bodies, built from left to right. Each inlined part multiplies them by its own.
    fn inline_into(&mut self, host: &Body, chosen: &Replacements) -> Result<Vec<Body>, Overflow> {
        let mut bodies =
            vec![Body { parts: Vec::new(), marks: vec![host.marks[0]], range: host.range }];
        for (position, &part) in host.parts.iter().enumerate() {
            let guests = part.symbol.nonterminal().and_then(|used| chosen[used.index()].as_ref());
            let Some(guests) = guests else {
                self.spend(bodies.len(), host)?;
                for body in &mut bodies {
                    body.parts.push(part);
                    body.marks.push(host.marks[position + 1]);
                }
                continue;
            };
            for start in std::mem::take(&mut bodies) {
                for guest in guests {
                    self.spend(start.marks.len() + guest.marks.len(), host)?;
                    let mut body = start.clone();
                    splice(&mut body, guest, host, position);
                    // `kw<"if">` says more than the one symbol in its template.
                    if guests.len() == 1
                        && guest.parts.len() == 1
                        && let Some(last) = body.parts.last_mut()
                    {
                        last.range = part.range;
                    }
                    bodies.push(body);
                }
            }
        }
        Ok(bodies)
    }

    /// Each anonymous rule gives way to the last one with the same productions. There is one
    /// round only: rules that become equal through it stay apart.
    fn merge(&mut self, mut productions: Vec<Dated>) -> Vec<Dated> {
        let mut twins = FxHashMap::<Vec<_>, Vec<Nonterminal>>::default();
        for (head, group) in by_head(&productions) {
            if matches!(self.role(head), Role::Anonymous | Role::Skip) {
                let shapes = group.iter().map(|Dated { production, .. }| {
                    let symbols: Vec<_> =
                        production.body.parts.iter().map(|it| it.symbol).collect();
                    (production.skip, symbols, &production.body.marks)
                });
                twins.entry(shapes.collect()).or_default().push(head);
            }
        }
        let mut merged = FxHashMap::default();
        for (&last, others) in twins.values().filter_map(|heads| heads.split_last()) {
            merged.extend(others.iter().map(|&other| (other, last)));
        }
        productions.retain(|dated| !merged.contains_key(&dated.production.head));
        for dated in &mut productions {
            for Part { symbol, .. } in &mut dated.production.body.parts {
                if let Some(&twin) = symbol.nonterminal().and_then(|used| merged.get(&used)) {
                    *symbol = Symbol::Nonterminal(twin);
                    self.clock += 1;
                    dated.date = self.clock;
                }
            }
        }
        productions
    }
}

/// Appends `guest` in place of the host's part at `position`.
///
/// The marks before the guest are read at the host's position, not at the end of the body so far,
/// and an empty guest still adds a position. So they slip after a guest whose length is not one.
///
/// ```text
/// host   0 A 1 b 2 c 3      digits are the host's marks
/// A      x y
/// body   0 x . y 1 b 2 c 3  if `b` is inlined too, the marks at `.` replace those at 1
/// ```
fn splice(body: &mut Body, guest: &Body, host: &Body, position: usize) {
    let end = body.marks.len() - 1;
    let guest_end = guest.marks.len() - 1;
    body.marks[end] = body.marks[position] | guest.marks[0];
    body.marks.extend(guest.marks.iter().take(guest_end).skip(1));
    body.marks.push(host.marks[position + 1] | guest.marks[guest_end]);
    body.parts.extend_from_slice(&guest.parts);
    debug_assert!(body.marks.len() > body.parts.len());
}
