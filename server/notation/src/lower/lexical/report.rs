//! The diagnostics about lexical rules: that they were inferred, that a token's text is not known,
//! that one is unused, and that a name is nearly one of theirs.

use grammar_model::lexical::{Lexical, LexicalRole};
use grammar_model::wording::{joined, quoted};
use grammar_model::{Code, Diagnostic, Edit, MOST_DIAGNOSTICS, Role, Severity};
use grammar_syntax::{TextRange, is_name};
use itertools::Itertools;

use super::super::doubt::doubt;
use super::super::names::Lowering;
use super::Split;
use super::definitions::Definition;
use crate::edits;
use grammar_seam::nearest;

/// Each search for a near name reads all the lexical rules.
const MOST_SEARCHES: usize = 200;
/// A shorter name is near too many others.
const SHORTEST_MISSPELT: usize = 4;

pub(super) fn diagnostics(
    lowering: &Lowering,
    roles: &[Option<LexicalRole>],
    lexical: &Lexical,
) -> Vec<Diagnostic> {
    let split = &lowering.lexical;
    let mut found = Vec::from_iter(inferred(lowering, lexical));
    let mut described = Vec::new();
    for (rule, role) in roles.iter().enumerate() {
        let Some(role) = role else { continue };
        let definition = &split.definitions[rule];
        let traits = &split.traits[rule];
        let name = quoted(&definition.name);
        let is_token = matches!(role, LexicalRole::Token(_));
        if traits.is_recursive {
            let message = format!(
                "{name} refers to itself other than at its start or end, so no pattern matches it; \
                 a token that needs it matches only its own name"
            );
            let severity = if is_token { Severity::Warning } else { Severity::Information };
            found.extend(doubt(severity, &[definition.head], message));
        } else if is_token && traits.is_nullable && !traits.is_unknown {
            let message = format!(
                "{name} can be empty, but a token cannot, so it matches only the rest; \
                 make it optional where it may be left out"
            );
            found.extend(doubt(Severity::Warning, &[definition.head], message));
        }
        if *role == LexicalRole::Unused && !definition.is_broken {
            found.push(unused(lowering, definition));
        }
        if !split.is_lexical[rule] {
            continue;
        }
        for gap in &definition.gaps {
            if gap.is_prose {
                described.push(gap.range);
            } else if found.len() <= MOST_DIAGNOSTICS {
                found.push(undefined(lowering, gap.range, found.len() < MOST_SEARCHES));
            }
        }
    }
    let message = "this text is only described, so a token that needs it matches only its own name; \
                   give the rule a pattern with `%token` or `%fragment`";
    found.extend(doubt(Severity::Information, &described, message));
    found
}

fn inferred(lowering: &Lowering, lexical: &Lexical) -> Option<Diagnostic> {
    let parse = lowering.model.parse;
    let tokens = lexical.rules.iter().filter(|rule| lexical.is_inferred && rule.token().is_some());
    let tokens = tokens.collect_vec();
    let names = joined(tokens.iter().map(|rule| quoted(&rule.name)), "and");
    let message = match tokens.len() {
        1 => format!("{names} is read as a token: a rule over characters, named in another case"),
        _ => format!("{names} are read as tokens: rules over characters, named in another case"),
    };
    let alone = lexical.rules.iter().filter(|rule| rule.stands_alone());
    let kept = edits::set_lexical(parse, &alone.map(|rule| &*rule.name).collect_vec());
    let related = tokens.iter().skip(1).map(|rule| (rule.definition, "also a token".to_owned()));
    let note = doubt(Severity::Information, &[tokens.first()?.definition], message)?
        .with_all_related(related)
        .with_fix("Keep the tokens: name them in `%lexical`", kept)
        .with_fix("Read every rule as syntax: `%lexical none`", edits::set_lexical(parse, &[]));
    Some(note)
}

fn unused(lowering: &Lowering, definition: &Definition) -> Diagnostic {
    let parse = lowering.model.parse;
    let name = quoted(&definition.name);
    let skip = format!("%skip {}", edits::operand(&definition.name));
    let message = format!("no rule uses the lexical rule {name}, so the scanner leaves it out");
    let remove = |&place: &TextRange| Edit::delete_tidily(parse.text(), place);
    let mut diagnostic = Diagnostic::new(Code::Unreachable, definition.head, message);
    let is_only_defined = lowering.lexical.mentions.iter().all(|mention| {
        mention.is_head || lowering.lexical.definitions[mention.rule].head != definition.head
    });
    if is_only_defined {
        let removal = definition.places.iter().map(remove).collect();
        diagnostic = diagnostic.with_fix(format!("Remove {name}"), removal);
    }
    diagnostic
        .with_fix(format!("Skip {name} between tokens"), vec![edits::add_directive(parse, &skip)])
}

impl Split {
    /// The lexical rule whose name is a slip away.
    fn meant(&self, written: &str) -> Option<&Definition> {
        let name = nearest(written, self.by_name.keys().map(|name| &**name))?;
        Some(&self.definitions[self.by_name[name]])
    }
}

fn undefined(lowering: &Lowering, place: TextRange, may_search: bool) -> Diagnostic {
    let text = lowering.model.parse.text();
    let problem = format!("{} has no rule", quoted(&text[place]));
    let meant = if may_search { lowering.lexical.meant(&text[place]) } else { None };
    match meant {
        Some(meant) => did_you_mean(&problem, &[place], &text[meant.head]),
        None => {
            let message = format!("{problem}, so a token that needs it matches only its own name");
            Diagnostic::new(Code::UndefinedSymbol, place, message)
        }
    }
}

fn did_you_mean(problem: &str, places: &[TextRange], meant: &str) -> Diagnostic {
    let message = format!("{problem}; did you mean {}?", quoted(meant));
    let edits = places.iter().map(|&place| Edit::replace(place, meant)).collect();
    let others = places[1..].iter().map(|&place| (place, "also used here".to_owned()));
    Diagnostic::new(Code::UndefinedSymbol, places[0], message)
        .with_all_related(others)
        .with_fix(format!("Change to {}", quoted(meant)), edits)
}

/// Names in the grammar that have no rule, and are nearly those of lexical rules.
pub(super) fn misspelt_tokens(lowering: &mut Lowering) {
    let text = lowering.model.parse.text();
    let map = &lowering.model.map;
    let undeclared = map.occurrences.iter().filter_map(|occurrence| {
        let token = occurrence.symbol.terminal()?;
        let written = &text[occurrence.range];
        let is_bare = is_name(written) && written.len() >= SHORTEST_MISSPELT;
        (occurrence.role == Role::Use && is_bare && !lowering.declared.contains(&token))
            .then_some((token, occurrence.range))
    });
    let undeclared = undeclared.into_group_map().into_iter().sorted_by_key(|&(token, _)| token);
    for (token, places) in undeclared.take(MOST_SEARCHES) {
        let written = &text[places[0]];
        let Some(meant) = lowering.lexical.meant(written) else { continue };
        let problem = format!("{} has no rule, so it is read as a terminal", quoted(written));
        let declaration = edits::add_directive(lowering.model.parse, &format!("%token {written}"));
        let mut diagnostic = did_you_mean(&problem, &places, &text[meant.head])
            .with_fix(format!("Declare {} as a token", quoted(written)), vec![declaration]);
        diagnostic.rule = lowering.model.map.rule_at(places[0].start()).map(|rule| rule.head);
        lowering.model.report(diagnostic);
        // So that it is not blamed twice.
        lowering.declared.insert(token);
    }
}
