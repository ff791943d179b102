//! Chooses a parser, runs it on a text, and says what the reader should know about the result.

use grammar_analysis::{Cancel, LrMethod, Method, Outcome, unless_limited};
use grammar_render::counted;
use grammar_render::run::{Parsed, shown};
use grammar_runtime::parsing::{self, MOST_ERRORS, Options, Parser, Recovery, Refusal, TreeCount};

use super::{Failure, Lexicon};
use crate::{Model, Settings, SourceFile, wording};

#[derive(Debug, Clone, Copy)]
pub struct Request {
    /// `None` is the file's own parser where it is GLR or has no conflict, and else Earley.
    pub parser: Option<Parser>,
    pub recovery: Recovery,
    /// Keep no trace and build no tree.
    pub is_brief: bool,
    /// How many trees of an ambiguous input to build.
    pub trees: usize,
}

impl Default for Request {
    fn default() -> Self {
        Self { parser: None, recovery: Recovery::default(), is_brief: false, trees: 3 }
    }
}

pub fn parse<'a>(
    document: &'a SourceFile,
    model: &'a Model,
    settings: &Settings,
    text: &'a str,
    request: Request,
    cancel: &Cancel,
) -> Result<Parsed<'a>, Failure> {
    Lexicon::new(document, model, cancel)?.parse(&document.methods(settings), text, request, cancel)
}

/// GLR runs on the strongest of the file's own LR tables.
fn glr(methods: &[Method]) -> Parser {
    Parser::Glr(methods.iter().filter_map(|it| it.lr()).max().unwrap_or(LrMethod::Lalr1))
}

/// The first of `methods` without conflicts. Earley stands in, unless the recovery needs a table.
fn choose(
    model: &Model,
    methods: &[Method],
    recovery: Recovery,
    cancel: &Cancel,
) -> Outcome<Parser> {
    if model.options.is_glr && glr(methods).offers(recovery) {
        return Ok(glr(methods));
    }
    let fitting = methods.iter().copied().filter(|&it| Parser::Table(it).offers(recovery));
    for method in fitting.clone() {
        if unless_limited(model.analysis().conflict_count(method, cancel))? == Some(0) {
            return Ok(Parser::Table(method));
        }
    }
    let table = Parser::Table(fitting.max().unwrap_or(Method::LALR1));
    Ok(if Parser::Earley.offers(recovery) { Parser::Earley } else { table })
}

/// Why the recovery in a rejected input is not what was asked for.
fn recovery_note(parsed: &Parsed, asked: Recovery) -> Option<String> {
    if parsed.run.errors.len() == MOST_ERRORS {
        return Some(format!("recovery stops at {MOST_ERRORS} errors"));
    }
    let is_replaced = parsed.run.recovery != asked;
    let note = match asked {
        Recovery::Global if is_replaced => {
            "the parser does not take the nearest sentence, so these repairs are phrase-level"
        }
        Recovery::Repair if is_replaced => {
            "no phrase-level repair was found, so this is the global correction"
        }
        Recovery::ErrorRules if parsed.grammar.error_token().is_none() => {
            "no rule uses Yacc's `error` token"
        }
        _ => return None,
    };
    Some(note.into())
}

impl<'a> Lexicon<'a> {
    /// `methods` are the file's own parsers.
    pub fn parse<'t>(
        &self,
        methods: &[Method],
        text: &'t str,
        request: Request,
        cancel: &Cancel,
    ) -> Result<Parsed<'t>, Failure>
    where
        'a: 't,
    {
        let Request { recovery, is_brief, .. } = request;
        let parser = match request.parser {
            Some(Parser::Glr(_)) => glr(methods),
            Some(parser) => parser,
            None => choose(self.model, methods, recovery, cancel)?,
        };
        let trees = if is_brief { 0 } else { request.trees };
        let options = Options { parser, recovery, keeps_trace: !is_brief, trees };
        let mut tokens = self.scan(text, cancel)?;
        super::entries::mark(self.model, &mut tokens, options, cancel)
            .map_err(|it| self.refusal(it, options))?;
        let mut run = parsing::parse(self.model.analysis(), &tokens, options, cancel)
            .map_err(|it| self.refusal(it, options))?;
        // CYK's table names its helper rules as the refactoring to Chomsky's form does.
        if let Some(triangle) = &mut run.trace.triangle
            && let Some(context) =
                crate::refactor::context(self.document, &Settings::default(), cancel)
        {
            triangle.normal_form = grammar_refactor::named_normal_form(context)?;
        }
        let mut parsed = Parsed {
            grammar: self.model.grammar(),
            text,
            tokens,
            run,
            notes: Vec::new(),
            is_brief,
        };
        parsed.notes = self.notes(&parsed, recovery, cancel)?;
        Ok(parsed)
    }

    fn refusal(&self, refusal: Refusal, options: Options) -> Failure {
        let grammar = self.model.grammar();
        let parser = options.parser.title();
        Failure::Refused(match refusal {
            Refusal::Stopped(stopped) => return stopped.into(),
            Refusal::LeftRecursion(rules) => format!(
                "backtracking would never end on the left recursion in {}; remove it, or use an LR parser or `earley`",
                wording::joined(rules.iter().map(|&it| wording::rule(grammar, it)), "and"),
            ),
            Refusal::Loops { at, rule } => format!(
                "the {parser} parser would never get past token {}: its table's first actions go round in a circle{}; `earley` runs any grammar",
                at + 1,
                rule.map_or(String::new(), |it| format!(" through {}", wording::rule(grammar, it))),
            ),
            Refusal::Recovery => format!(
                "the recovery `{}` needs {} parser, which the {parser} parser is not",
                options.recovery.key(),
                if options.recovery == Recovery::Panic { "an LL or LR" } else { "an LR" },
            ),
        })
    }

    fn notes(&self, parsed: &Parsed, asked: Recovery, cancel: &Cancel) -> Outcome<Vec<String>> {
        let run = &parsed.run;
        let mut notes = Vec::from_iter(self.misreading(parsed)?);
        match run.parser {
            Parser::Table(method) => {
                // LL(k) runs without its verdict, which may be past a limit.
                let conflicts = self.model.analysis().conflict_count(method, cancel);
                let conflicts = unless_limited(conflicts)?.unwrap_or(0);
                let choice = if method.is_ll() {
                    "takes the earliest alternative"
                } else {
                    "shifts if it can, and else reduces by the earliest production"
                };
                if conflicts > 0 {
                    notes.push(format!(
                        "the {} table has {}, where the parser {choice}",
                        method.title(),
                        counted(conflicts, "conflict")
                    ));
                }
            }
            Parser::Glr(_) => {}
            Parser::Earley | Parser::Cyk if run.tree_count == TreeCount::Exactly(0) => {}
            _ if self.model.options.precedences.is_empty() => {}
            parser => notes.push(format!(
                "the {} parser ignores precedence declarations; the LR parsers and GLR follow them",
                parser.title()
            )),
        }
        if !run.is_accepted() {
            notes.extend(recovery_note(parsed, asked));
        }
        Ok(notes)
    }

    /// Says so if the first error's text also matches a token that would have fitted.
    pub(super) fn misreading(&self, parsed: &Parsed) -> Outcome<Option<String>> {
        let Some(error) = parsed.run.errors.first() else { return Ok(None) };
        let Some(read) = parsed.tokens.get(error.at).and_then(|it| it.known()) else {
            return Ok(None);
        };
        let text = &parsed.text[parsed.range(error.at)];
        let mut others =
            self.patterns()?.rules_matching(text).filter_map(|it| self.pattern_owners[it as usize]);
        Ok(others.find(|&it| error.expected.contains(it)).map(|other| {
            let [other, read] = [other, read].map(|it| wording::symbol(parsed.grammar, it));
            format!(
                "`{}` also matches {other}, but the scanner always reads it as the token {read}",
                shown(text)
            )
        }))
    }
}
