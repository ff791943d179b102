//! From the tree to the model. Its grammar is the one that the generator builds its automaton
//! from: multiplied out, inlined and merged. `written` has the rules as their author sees them.

use std::sync::Arc;

use grammar_analysis::{LrMethod, Nonterminal, Symbol, Terminal};
use grammar_model::{
    Body, Code, Diagnostic, History, Lowered, ModelBuilder, ProductionSource, Role as Use,
    RuleSource,
};
use grammar_syntax::{Parse, TextRange};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::ast::File;
use super::build::{Latest, Rules, Tokens};
use super::expand::{Expanded, Instance, Overflow, Role, expand};
use super::lr::Annotations;
use super::marks::Marks;
use super::read::read;
use super::simplify::{Dated, simplify};
use super::tokens::Origin;

/// What the checks need of one version, beside its model.
#[derive(Debug)]
pub struct Lowering {
    pub file: File,
    /// `None` without a `@top` rule, and past a limit.
    pub plain: Option<Plain>,
}

#[derive(Debug)]
pub struct Plain {
    pub expanded: Expanded,
    pub rules: Arc<Rules>,
    pub tokens: Arc<Tokens>,
    /// By the model's nonterminal: its number in `expanded`. Terminals have one number in both.
    instances: Vec<Option<Nonterminal>>,
}

impl Plain {
    pub fn instance(&self, head: Nonterminal) -> Option<&Instance> {
        let instance = (*self.instances.get(head.index())?)?;
        Some(&self.expanded.instances[instance.index()])
    }
}

pub fn lower(parse: &Parse, history: &History) -> (Lowered, Lowering) {
    let mut builder = ModelBuilder::new(parse);
    builder.grammar.refuse_conflicts();
    builder.options.generator_method = Some(LrMethod::Lr1);
    let file = read(parse.root(), parse.errors(), &mut builder.diagnostics);
    let simplified =
        expand(&file, &mut builder.diagnostics).and_then(|it| Ok((simplify(&it)?, it)));
    let (plain, start) = match simplified {
        Ok((productions, expanded)) => {
            flatten(&mut builder, expanded, productions, history).unzip()
        }
        Err(Overflow { range, message }) => {
            builder.diagnostics.push(Diagnostic::new(Code::Limit, range, message));
            (None, None)
        }
    };
    builder.table_source = plain.as_ref().map(|plain| plain.rules.clone() as _);
    (builder.finish(start, history), Lowering { file, plain })
}

/// The names of an expansion's rules, which both of its models use.
pub struct Symbols {
    /// By instance. They are unique, though inline rules may share a label.
    pub names: Vec<SmolStr>,
    pub in_file_order: Vec<usize>,
}

impl Symbols {
    /// Adds the terminals to the model.
    pub fn new(builder: &mut ModelBuilder, expanded: &Expanded, origins: &[Origin]) -> Self {
        let mut counts = FxHashMap::<&str, usize>::default();
        let mut unique = |label| {
            let count = counts.entry(label).and_modify(|count| *count += 1).or_insert(1);
            if *count == 1 { SmolStr::from(label) } else { format_smolstr!("{label}#{count}") }
        };
        let labels: FxHashSet<_> = expanded.tokens.iter().map(|token| &*token.label).collect();
        for (index, (token, origin)) in expanded.tokens.iter().zip(origins).enumerate().skip(1) {
            let terminal = builder.grammar.terminal(unique(&token.label));
            // A keyword goes by its text alone, unless a plain string has the same.
            let text = match origin {
                Origin::Specialized(base) => {
                    token.label.strip_prefix(&*expanded.tokens[base.index()].label)
                }
                _ => None,
            };
            let text = text.and_then(|it| it.strip_prefix('/')).filter(|it| !labels.contains(it));
            builder
                .grammar
                .set_label(terminal.into(), text.map_or(token.label.clone(), SmolStr::from));
            builder.occurs(Terminal::new(index), token.definition, Use::Declaration);
        }
        let instances = &expanded.instances;
        let in_file_order = (0..instances.len())
            .sorted_by_key(|&it| instances[it].definition.start())
            .collect_vec();
        let mut names = vec![SmolStr::default(); instances.len()];
        in_file_order.iter().for_each(|&index| names[index] = unique(&instances[index].label));
        Self { names, in_file_order }
    }
}

/// Takes the alternatives that are one token out of the skip sets: they need no states.
/// Gives the first symbols of each set's alternatives.
fn split_skips(expanded: &Expanded, productions: &mut Vec<Dated>) -> Vec<Vec<Symbol>> {
    let mut openers = vec![Vec::new(); expanded.skips.len()];
    let sets: FxHashMap<_, _> =
        expanded.skips.iter().enumerate().map(|(index, set)| (set.head, index)).collect();
    let mut compound = FxHashSet::default();
    productions.retain(|Dated { production, .. }| {
        let Some(&set) = sets.get(&production.head) else { return true };
        let Some(first) = production.body.parts.first().map(|part| part.symbol) else {
            return false;
        };
        openers[set].push(first);
        if production.body.parts.len() > 1 || first.nonterminal().is_some() {
            compound.insert((set, first));
        }
        compound.contains(&(set, first))
    });
    openers
}

fn flatten(
    builder: &mut ModelBuilder,
    mut expanded: Expanded,
    mut productions: Vec<Dated>,
    history: &History,
) -> Option<(Plain, Nonterminal)> {
    if !expanded.instances.iter().any(|instance| instance.role == Role::Top) {
        return None;
    }
    let lexicon = std::mem::take(&mut expanded.lexicon);
    let symbols = Symbols::new(builder, &expanded, &lexicon.origins);
    let openers = split_skips(&expanded, &mut productions);
    let Numbering { instances, heads } =
        add_nonterminals(builder, &expanded, &productions, &openers, &symbols);
    let renumbered =
        |symbol: Symbol| symbol.nonterminal().map_or(symbol, |it| heads[it.index()].into());
    let role = |instance: Nonterminal| expanded.instances[instance.index()].role;
    let have_role = |wanted| instances.iter().map(|it| it.map(role) == Some(wanted)).collect();
    // The first production of every grammar is `accept -> start $`, with its three items.
    let mut notes = Annotations {
        marks: vec![Marks::default(); 3],
        skips: vec![0],
        order: vec![0],
        is_repeat: have_role(Role::Repeat),
        is_top: have_role(Role::Top),
        starts: Vec::new(),
        skip_openers: openers
            .into_iter()
            .map(|all| all.into_iter().map(renumbered).collect())
            .collect(),
    };

    productions.sort_by_key(|dated| heads[dated.production.head.index()]);
    let mut body = Body::default();
    for Dated { production, date } in &productions {
        let head = heads[production.head.index()];
        let range = production.body.range;
        body.clear();
        for part in &production.body.parts {
            body.push(renumbered(part.symbol), part.range);
        }
        builder.production(head, &body, None, source(head, range));
        notes.marks.extend(&production.body.marks[..=body.symbols.len()]);
        notes.skips.push(production.skip as u32);
        notes.order.push(*date as u32);
    }
    let defined = productions.iter().map(|dated| dated.production.head).dedup();
    let starts = defined.filter(|&it| matches!(role(it), Role::Top | Role::Skip));
    let starts = starts.sorted_by_key(|&it| (role(it) == Role::Skip, it));
    notes.starts = starts.map(|it| heads[it.index()]).collect();
    let start = join_starts(builder, &mut notes);

    let latest = history.cache.get::<Latest>();
    let rules = latest.rules(builder.grammar.clone().finish(start), notes);
    Some((Plain { expanded, rules, tokens: latest.tokens(lexicon), instances }, start))
}

fn source(head: Nonterminal, range: TextRange) -> ProductionSource {
    ProductionSource { range, focus: range, marker: range, rule: head.index() as u32 - 1 }
}

fn add_rule(builder: &mut ModelBuilder, head: Nonterminal, name: TextRange) {
    builder.map.rules.push(RuleSource { head, name, range: name, is_broken: false });
}

/// Inlining drops instances, so the model numbers its nonterminals anew.
struct Numbering {
    /// By the model's nonterminal. The accepting one has no instance.
    instances: Vec<Option<Nonterminal>>,
    /// By instance. It means nothing for one that is gone.
    heads: Vec<Nonterminal>,
}

/// Adds the instances that are left, in file order.
fn add_nonterminals(
    builder: &mut ModelBuilder,
    expanded: &Expanded,
    productions: &[Dated],
    openers: &[Vec<Symbol>],
    Symbols { names, in_file_order }: &Symbols,
) -> Numbering {
    let mut is_left = vec![false; expanded.instances.len()];
    let symbols = productions.iter().flat_map(|Dated { production, .. }| {
        production.body.parts.iter().map(|part| part.symbol).chain([production.head.into()])
    });
    let symbols = symbols.chain(openers.iter().flatten().copied());
    symbols.filter_map(Symbol::nonterminal).for_each(|it| is_left[it.index()] = true);
    let left = in_file_order.iter().copied().filter(|&index| is_left[index]).collect_vec();
    let mut heads = vec![Nonterminal::ACCEPT; is_left.len()];
    for (position, &index) in left.iter().enumerate() {
        heads[index] = Nonterminal::new(position + 1);
    }
    for &index in &left {
        let Instance { label, definition, owner, .. } = &expanded.instances[index];
        let name = names[index].clone();
        match owner.filter(|owner| is_left[owner.index()]) {
            Some(owner) => builder.helper(name, label.clone(), heads[owner.index()], *definition),
            None => builder.nonterminal(&name, *definition),
        };
        builder.grammar.set_label(heads[index].into(), label.clone());
        add_rule(builder, heads[index], *definition);
    }
    let left = left.into_iter().map(|it| Some(Nonterminal::new(it)));
    Numbering { instances: [None].into_iter().chain(left).collect(), heads }
}

/// A model has one start symbol. With several starts, each but the first is entered by a token
/// of its own, which the automaton never sees.
fn join_starts(builder: &mut ModelBuilder, notes: &mut Annotations) -> Nonterminal {
    let starts = notes.starts.clone();
    if let [only] = starts[..] {
        return only;
    }
    let range = builder.map.definition(starts[0]);
    let all = builder.nonterminal("@top", range);
    add_rule(builder, all, range);
    notes.is_repeat.push(false);
    notes.is_top.push(false);
    for (index, &start) in starts.iter().enumerate() {
        let mut body = Body::default();
        let range = builder.map.definition(start);
        if index > 0 {
            let entry = format_smolstr!("‹{}›", builder.grammar.so_far().name(start));
            body.push(builder.grammar.terminal(entry), range);
        }
        body.push(start, range);
        builder.production(all, &body, None, source(all, range));
        notes.marks.extend(vec![Marks::default(); body.symbols.len() + 1]);
        notes.skips.push(0);
        notes.order.push(0);
    }
    all
}
