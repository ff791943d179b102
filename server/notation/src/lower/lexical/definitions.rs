//! Reads every rule as an expression over characters. A trial lowering resolves the names, so a
//! rule is read in the same way whichever side of the split it ends up on.

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_model::ebnf::{Alternative, Part, PartKind, Repetition};
use grammar_model::lexical::{Regular, escape_character};
use grammar_model::{Role, Spelling};
use grammar_syntax::SyntaxKind::{Comment, Name};
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, is_name};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::super::names::{Lowering, is_angled};
use super::declarations::Declarations;
use super::{prose, recursion};

/// What a trial lowering keeps, in place of expanding it.
#[derive(Default)]
pub(in super::super) struct Trial {
    pub alternatives: Vec<(Nonterminal, Alternative)>,
    /// The `b` of each `a - b`, by the place of the whole.
    pub excepted: FxHashMap<TextRange, Part>,
}

/// A head with all its rules.
pub(super) struct Definition {
    pub name: SmolStr,
    /// The name in its first rule.
    pub head: TextRange,
    pub places: Vec<TextRange>,
    /// Its rules are indices into the definitions. Recursion at either end has become a loop.
    pub body: Regular,
    /// The other definitions that it names, in broken alternatives too.
    pub uses: Vec<usize>,
    pub is_broken: bool,
    /// `%token NAME /pattern/` takes its place.
    pub has_pattern: bool,
    pub gaps: Vec<Gap>,
}

/// A place whose text is not known.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub range: TextRange,
    /// It is a description, and no name that lacks its rule.
    pub is_prose: bool,
}

/// The augmented start comes before the heads.
pub(super) fn index_of(head: Nonterminal) -> usize {
    head.index() - 1
}

pub(super) fn read(
    lowering: &Lowering,
    trial: &Trial,
    rules: &[Element],
    declarations: &Declarations,
) -> Vec<Definition> {
    let grammar = lowering.model.grammar.so_far();
    let map = &lowering.model.map;
    let mut definitions: Vec<_> = (grammar.nonterminals())
        .map(|head| Definition {
            name: grammar.name(head).into(),
            head: map.definition(head),
            places: Vec::new(),
            body: Regular::Unknown,
            uses: Vec::new(),
            is_broken: false,
            has_pattern: declarations.tokens.contains(grammar.name(head)),
            gaps: Vec::new(),
        })
        .collect();
    for rule in &map.rules {
        definitions[index_of(rule.head)].places.push(rule.range);
        definitions[index_of(rule.head)].is_broken |= rule.is_broken;
    }
    for occurrence in map.occurrences.iter().filter(|it| it.role != Role::Head) {
        if let (Symbol::Nonterminal(used), Some(user)) =
            (occurrence.symbol, map.rule_at(occurrence.range.start()))
            && used != user.head
        {
            definitions[index_of(user.head)].uses.push(index_of(used));
        }
    }
    let descriptions: FxHashMap<_, _> = (rules.iter().filter(|&&it| lowering.is_described(it)))
        .filter_map(|rule| Some((lowering.head_named(rule.first(Name)?)?, rule.first(Comment)?)))
        .collect();
    let mut alternatives = vec![Vec::new(); definitions.len()];
    for (head, alternative) in &trial.alternatives {
        alternatives[index_of(*head)].push(alternative);
    }
    let spellings = lowering.model.options.spellings.iter().map(|(it, spelling)| (*it, spelling));
    let spellings = spellings.collect();
    let mut reader = Reader { lowering, trial, declarations, spellings, gaps: Vec::new() };
    for (head, definition) in grammar.nonterminals().zip(&mut definitions) {
        let body = match descriptions.get(&head) {
            Some(comment) => reader.described(comment.text(), definition.head),
            None => reader.choice(alternatives[index_of(head)].iter().copied()),
        };
        definition.gaps = std::mem::take(&mut reader.gaps);
        definition.body = match declarations.patterns.get(&*definition.name) {
            // The cure for a description that cannot be read is a pattern of the same name.
            Some(pattern) if definition.has_pattern || !definition.gaps.is_empty() => {
                definition.gaps.clear();
                Regular::Set { written: definition.name.clone(), pattern: pattern.clone() }
            }
            _ => recursion::as_loops(body, index_of(head)),
        };
        // A description may name a rule, too.
        definition.uses.extend(definition.body.rules().filter(|&used| used != index_of(head)));
        definition.uses.sort_unstable();
        definition.uses.dedup();
    }
    definitions
}

struct Reader<'a, 'text> {
    lowering: &'a Lowering<'text>,
    trial: &'a Trial,
    declarations: &'a Declarations<'a>,
    spellings: FxHashMap<Terminal, &'a Spelling>,
    gaps: Vec<Gap>,
}

impl Reader<'_, '_> {
    fn choice<'p>(&mut self, alternatives: impl Iterator<Item = &'p Alternative>) -> Regular {
        let mut choices = Vec::new();
        for alternative in alternatives {
            let parts = alternative.parts.iter().map(|part| self.part(part)).collect();
            choices.push(recursion::sequence(parts));
            // `"a" | … | "z"` leaves out the letters between.
            if let [.., Regular::Text(low), Regular::Unknown, Regular::Text(high)] = &choices[..]
                && self.gaps.last().is_some_and(|gap| is_dots(self.written(gap.range)))
                && let Some(range) = character_range(low, high)
            {
                self.gaps.pop();
                choices.splice(choices.len() - 3.., [range]);
            }
        }
        recursion::choice(choices)
    }

    fn written(&self, range: TextRange) -> &str {
        &self.lowering.model.parse.text()[range]
    }

    fn part(&mut self, part: &Part) -> Regular {
        match &part.kind {
            PartKind::Symbol(Symbol::Nonterminal(rule)) => Regular::Rule(index_of(*rule)),
            PartKind::Symbol(Symbol::Terminal(terminal)) => self.terminal(*terminal, part.range),
            PartKind::Construct(construct) => {
                let operand = self.choice(construct.choices.iter());
                match construct.repetition {
                    Repetition::Once => operand,
                    repetition => Regular::Repeat(operand.into(), repetition),
                }
            }
            PartKind::Times { count, operand, .. } => {
                Regular::Times(self.part(operand).into(), *count)
            }
            PartKind::Except(operand) => {
                let kept = self.part(operand);
                let removed = self.trial.excepted.get(&part.range).map(|it| self.part(it));
                Regular::Except([kept, removed.unwrap_or(Regular::Sequence(Vec::new()))].into())
            }
        }
    }

    fn terminal(&mut self, terminal: Terminal, range: TextRange) -> Regular {
        let lowering = self.lowering;
        let name = lowering.model.grammar.so_far().name(terminal);
        let written = &lowering.model.parse.text()[range];
        let is_angled_name = is_angled(written) && written.contains(char::is_alphabetic);
        let declared = if is_name(written) || is_angled_name {
            self.declarations.patterns.get(name)
        } else {
            None
        };
        match (declared, self.spellings.get(&terminal)) {
            (Some(pattern), _) | (_, Some(Spelling::Class(pattern))) => {
                Regular::Set { written: written.into(), pattern: pattern.clone() }
            }
            (_, Some(Spelling::Text(text))) => Regular::Text(text.clone()),
            _ if is_angled_name && !name.contains(' ') => self.gap(range, false),
            _ if is_angled_name || written.len() > "??".len() && written.starts_with('?') => {
                self.described(written, range)
            }
            _ if is_dots(written) => self.gap(range, true),
            // Where terminals are quoted, a bare word is no text.
            _ if is_name(written) && lowering.dialect.quotes_terminals => {
                self.gap(range, written.contains(' '))
            }
            _ => Regular::Text(name.into()),
        }
    }

    fn described(&mut self, description: &str, range: TextRange) -> Regular {
        let rule_named = |name: &str| Some(index_of(self.lowering.heads.get(name)?.nonterminal));
        prose::read(description, &rule_named).unwrap_or_else(|| self.gap(range, true))
    }

    fn gap(&mut self, range: TextRange, is_prose: bool) -> Regular {
        self.gaps.push(Gap { range, is_prose });
        Regular::Unknown
    }
}

fn is_dots(written: &str) -> bool {
    matches!(written, ".." | "..." | "…" | "⋯")
}

/// The class from one character to another, if that is what the two texts are.
pub(super) fn character_range(low: &str, high: &str) -> Option<Regular> {
    let (low, high) = (low.parse::<char>().ok()?, high.parse::<char>().ok()?);
    let pattern = format!("[{}-{}]", escape_character(low), escape_character(high));
    (low <= high).then(|| Regular::Set { written: SmolStr::new(&pattern), pattern })
}
