//! Automata to look at: those of one pattern, of one token, or of all a file's tokens.

use grammar_analysis::{Cancel, Terminal};
use grammar_render::run::automata::Named;
use grammar_runtime::lexical::{Automata, Expressions, Source};
use grammar_seam::TokenPattern;
use grammar_syntax::text_range;

use super::Failure;
use super::cache::rule_sources;
use super::lexicon::Sources;
use super::spellings::literals;
use crate::wording::quoted;
use crate::{Code, Diagnostic, Model, SourceFile};

/// The ranges of its errors are in `regex`.
pub fn regex_automata(regex: &str, cancel: &Cancel) -> Result<Named, Failure> {
    let expressions = Expressions::read(&[Source::Regex(regex.to_owned())], cancel)?;
    let Some(root) = expressions.root(0) else {
        let errors = expressions.errors.iter().map(|it| {
            let range = it.range.clone().unwrap_or_default();
            Diagnostic::new(Code::Syntax, text_range(range.start, range.end), &it.message)
        });
        return Err(Failure::Patterns(errors.collect()));
    };
    Ok(Named {
        automata: Automata::new(&expressions, &[root], cancel)?,
        rules: vec![regex.to_owned()],
    })
}

/// The automata of the token or fragment with this name, or of the whole scanner.
pub fn automata(
    document: &SourceFile,
    model: &Model,
    name: Option<&str>,
    cancel: &Cancel,
) -> Result<Named, Failure> {
    if let Some(scanner) = document.format().own_scanner() {
        return listed_automata(scanner.token_patterns(document), name, cancel);
    }
    let grammar = model.grammar();
    let sources = Sources::new(document, model);
    let mut expressions = sources.sound(model, cancel)?.clone();
    let label = |owner: Option<Terminal>| owner.map_or("%skip", |it| grammar.name(it));
    let is_wanted = |it: &str| name.is_none_or(|name| name == it);
    let mut rules = Vec::new();
    for (text, owner) in literals(document, model).owners {
        if is_wanted(label(owner)) {
            rules.push((expressions.literal(&text), label(owner).to_owned()));
        }
    }
    for source in rule_sources(sources.list()) {
        let label = label(sources.origins[source].owner());
        if is_wanted(label)
            && let Some(root) = expressions.root(source)
        {
            rules.push((root, label.to_owned()));
        }
    }
    // A name that no token has may be a fragment's.
    if let Some(name) = name
        && rules.is_empty()
    {
        let root = sources.fragment(name).and_then(|it| expressions.root(it));
        let unknown =
            || Failure::Refused(format!("there is no token or fragment {}", quoted(name)));
        rules.push((root.ok_or_else(unknown)?, name.to_owned()));
    }
    let (roots, rules): (Vec<_>, _) = rules.into_iter().unzip();
    Ok(Named { automata: Automata::new(&expressions, &roots, cancel)?, rules })
}

/// For a format that lists its patterns itself.
fn listed_automata(
    patterns: Vec<TokenPattern>,
    name: Option<&str>,
    cancel: &Cancel,
) -> Result<Named, Failure> {
    let wanted = patterns.into_iter().filter(|it| name.map_or(it.is_token, |name| it.name == name));
    let (rules, regexes): (Vec<_>, Vec<_>) = wanted.map(|it| (it.name, it.regex)).unzip();
    if let Some(name) = name
        && rules.is_empty()
    {
        return Err(Failure::Refused(format!("there is no token rule {}", quoted(name))));
    }
    let unfit = |index: usize| {
        Failure::Refused(format!(
            "{} has an error, matches nothing or is too large to draw",
            quoted(&rules[index])
        ))
    };
    let sources = regexes
        .into_iter()
        .enumerate()
        .map(|(index, regex)| regex.map(Source::Regex).ok_or_else(|| unfit(index)));
    let expressions = Expressions::read(&sources.collect::<Result<Vec<_>, _>>()?, cancel)?;
    let roots = (0..rules.len()).map(|index| expressions.root(index).ok_or_else(|| unfit(index)));
    Ok(Named {
        automata: Automata::new(&expressions, &roots.collect::<Result<Vec<_>, _>>()?, cancel)?,
        rules,
    })
}
