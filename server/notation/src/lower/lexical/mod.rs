//! Parts a file's lexical rules from its grammar.
//!
//! | file | job |
//! | --- | --- |
//! | `declarations` | what directives and markers say |
//! | `definitions`, `prose`, `recursion` | each rule as a regular expression |
//! | `traits`, `inference` | which rules are lexical, where the file does not say |
//! | `outcome`, `report` | the lexical rules of the model, and the diagnostics about them |

mod declarations;
mod definitions;
mod inference;
mod outcome;
mod prose;
mod recursion;
mod report;
#[cfg(test)]
mod tests;
mod traits;

use grammar_analysis::{Symbol, Terminal};
use grammar_model::Role;
use grammar_model::lexical::{Mention, names_in_pattern};
use grammar_syntax::SyntaxKind::Name;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange, name_value, text_range};
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use super::names::Lowering;
use crate::parse::{Dialect, Reading};
use declarations::Declarations;
pub(super) use declarations::says_none;
pub(super) use definitions::Trial;
use definitions::{Definition, index_of};
pub(super) use outcome::finish;
use traits::Traits;

/// A file's rules, each on one side. Rules are indices into the definitions.
#[derive(Default)]
pub(super) struct Split {
    definitions: Vec<Definition>,
    traits: Vec<Traits>,
    is_lexical: Vec<bool>,
    is_inferred: bool,
    skipped: Vec<usize>,
    /// Every place that names a rule, on either side.
    mentions: Vec<Mention>,
    /// The lexical rules, by each place that names one and by name.
    by_place: FxHashMap<TextRange, usize>,
    by_name: FxHashMap<SmolStr, usize>,
    /// The rules that the grammar or a directive has used so far.
    tokens: FxHashMap<usize, Terminal>,
    /// Rules that a pattern, an exception in the grammar or `%allow` names.
    excused: Vec<usize>,
}

/// A lexical rule that nothing uses is dropped between tokens if its name says so.
fn is_named_for_skipping(name: &str) -> bool {
    let name = name.to_lowercase().replace(['_', '-', ' '], "");
    ["ws", "whitespace", "whitespaces", "pass", "skip", "ignore", "ignored"].contains(&&*name)
        || name.trim_end_matches('s').ends_with("comment")
}

impl Split {
    pub fn find<'a>(parse: &'a Parse, dialect: &'a Dialect, rules: &[Element<'a>]) -> Self {
        // 1. What the file says comes first, since most files need none of what follows.
        let declarations = Declarations::read(parse);
        let heads = rules.iter().filter_map(|rule| rule.first(Name));
        let may_infer = !declarations.settles_split()
            && dialect.reading == Reading::Ebnf
            && inference::has_two_cases(heads.map(|it| it.text().trim_start_matches('<')));
        let is_declared = declarations.settles_split() || !declarations.skipped.is_empty();
        if declarations.has_none || !(may_infer || is_declared) {
            return Self::default();
        }

        // 2. A trial lowering, with every rule in the grammar, resolves the names. From it come the
        // rules as expressions over characters, and from those their traits.
        let mut lowering = Lowering::new(parse, dialect);
        lowering.trial = Some(Trial::default());
        lowering.doubts.bars_are_decoration = super::bars_are_decoration(parse, rules);
        super::read_rules(&mut lowering, rules);
        let trial = lowering.trial.take().unwrap_or_default();
        let definitions = definitions::read(&lowering, &trial, rules, &declarations);
        let (traits, order) = traits::of_all(&definitions);
        let mut split = Self { definitions, traits, ..Self::default() };
        split.gather_mentions(&lowering, &declarations);

        // 3. The tokens are chosen: by inference or a marker, then by name. A start symbol overrules all.
        let starts = split.starts(&lowering, &declarations);
        let grammar = lowering.model.grammar.so_far();
        let evidence = inference::Evidence {
            definitions: &split.definitions,
            traits: &split.traits,
            order: &order,
            starts: &starts,
            declared: lowering.declared.iter().map(|&token| grammar.name(token)).collect(),
        };
        let inferred = if may_infer { evidence.infer() } else { None };
        split.is_inferred = inferred.is_some();
        let mut is_chosen = inferred.unwrap_or_else(|| split.after_marker(&declarations));
        let rule_of = |name: &Element<'a>| lowering.head_named(*name).map(index_of);
        split.skipped = declarations.skipped.iter().filter_map(rule_of).collect();
        for rule in declarations.named.iter().filter_map(rule_of).chain(split.skipped.clone()) {
            is_chosen[rule] = true;
        }
        starts.iter().for_each(|&start| is_chosen[start] = false);
        // 4. Their parts follow from that choice.
        split.settle(&is_chosen, &starts);
        split
    }

    fn gather_mentions(&mut self, lowering: &Lowering, declarations: &Declarations) {
        for occurrence in &lowering.model.map.occurrences {
            if let Symbol::Nonterminal(head) = occurrence.symbol {
                let is_head = occurrence.role == Role::Head;
                self.mentions.push(Mention {
                    range: occurrence.range,
                    rule: index_of(head),
                    is_head,
                });
            }
        }
        let text = lowering.model.parse.text();
        for &place in &declarations.pattern_places {
            for name in names_in_pattern(&text[place]) {
                let range = text_range(name.start, name.end) + place.start();
                let is_fragment = declarations.patterns.contains_key(&text[range]);
                if !is_fragment && let Some(head) = lowering.heads.get(&text[range]) {
                    let rule = index_of(head.nonterminal);
                    self.mentions.push(Mention { range, rule, is_head: false });
                    self.excused.push(rule);
                }
            }
        }
        self.mentions.sort_by_key(|mention| mention.range.start());
        self.mentions.dedup_by_key(|mention| mention.range);
    }

    /// The rules that must stay in the grammar. A file may open with its tokens, so the first rule
    /// is one only if it is not named as lexical, and no other rule is made of it.
    fn starts(&self, lowering: &Lowering, declarations: &Declarations) -> Vec<usize> {
        if !lowering.entries.is_empty() {
            return lowering.entries.iter().copied().map(index_of).collect();
        }
        let Some(first) = lowering.start.map(index_of) else { return Vec::new() };
        let mut named = declarations.named.iter().chain(&declarations.skipped);
        let may_be_token = named.any(|it| name_value(it.text()) == *self.definitions[first].name)
            || !self.traits[first].is_recursive
                && self.definitions.iter().any(|definition| definition.uses.contains(&first));
        if may_be_token { Vec::new() } else { vec![first] }
    }

    fn after_marker(&self, declarations: &Declarations) -> Vec<bool> {
        let is_before = |definition: &Definition, marker| definition.head.start() < marker;
        let has_rule_before =
            |&marker: &_| self.definitions.first().is_some_and(|it| is_before(it, marker));
        let marker = declarations.marker.filter(has_rule_before);
        self.definitions.iter().map(|it| marker.is_some_and(|at| !is_before(it, at))).collect()
    }

    /// The rules that `from` leads to, without going through those that `stops` holds for.
    fn reached(
        &self,
        from: impl Iterator<Item = usize>,
        stops: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let mut pending: Vec<_> = from.collect();
        let mut is_reached = vec![false; self.definitions.len()];
        while let Some(rule) = pending.pop() {
            if !stops(rule) && !std::mem::replace(&mut is_reached[rule], true) {
                pending.extend(&self.definitions[rule].uses);
            }
        }
        is_reached
    }

    /// A rule that only the chosen ones lead to is lexical as well.
    fn settle(&mut self, is_chosen: &[bool], starts: &[usize]) {
        let rules = 0..self.definitions.len();
        let is_part = self.reached(rules.clone().filter(|&rule| is_chosen[rule]), |_| false);
        let roots = rules.filter(|&rule| !is_part[rule]).chain(starts.iter().copied());
        let is_syntax = self.reached(roots, |rule| is_chosen[rule]);
        if !is_syntax.contains(&true) {
            *self = Self::default();
            return;
        }
        self.is_lexical = is_syntax.iter().map(|is_syntax| !is_syntax).collect();
        for mention in self.mentions.iter().filter(|mention| self.is_lexical[mention.rule]) {
            self.by_place.insert(mention.range, mention.rule);
            self.by_name.insert(self.definitions[mention.rule].name.clone(), mention.rule);
        }
    }

    /// Whether the name that is written here is that of a lexical rule.
    pub fn is_named_at(&self, place: TextRange) -> bool {
        self.by_place.contains_key(&place)
    }

    pub fn has_rule(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn is_lexical(&self, rule: Element) -> bool {
        !self.by_place.is_empty() && rule.first(Name).is_some_and(|it| self.is_named_at(it.range))
    }

    /// Something names the lexical rule here without making it a token, so it is not unused.
    pub fn excuse(&mut self, place: TextRange) -> bool {
        let rule = self.by_place.get(&place);
        self.excused.extend(rule);
        rule.is_some()
    }
}

impl Lowering<'_> {
    /// The terminal for the lexical rule that is named here, if one is.
    pub fn lexical_token(&mut self, place: TextRange) -> Option<Terminal> {
        let rule = *self.lexical.by_place.get(&place)?;
        let name = &self.lexical.definitions[rule].name;
        let grammar = &mut self.model.grammar;
        let token = *self.lexical.tokens.entry(rule).or_insert_with(|| {
            let token = grammar.terminal(name.clone());
            if name.contains(' ') {
                grammar.set_label(token.into(), format_smolstr!("<{name}>"));
            }
            token
        });
        self.declared.insert(token);
        Some(token)
    }
}
