//! Gathers what a report shows from a document.

mod places;

use grammar_analysis::{Cancel, Outcome, Stopped};
pub use grammar_report::stepper_exports;
use grammar_report::{Example, Omitted, Opening, Part, Problem, Report, Token};
use grammar_syntax::TextSize;

use crate::explain::Urgency;
use crate::run::{self, Failure, Lexicon, Parser, Recovery, Request};
use crate::{
    Code, Diagnostic, Document, Model, PatternRole, Settings, Severity, explain, overview,
};
use places::Places;

/// Four times PostgreSQL. A grammar with more items gets only the parsers that it is checked for,
/// and few problems, since one counterexample can be as large as the grammar.
const HUGE: usize = 50_000;
const MOST_PROBLEMS_IF_HUGE: usize = 5;
const MOST_PROBLEMS: usize = 100;
const MOST_TOKENS: usize = 100;
const MOST_EXAMPLES: usize = 50;
/// Once the automata so far have this many states, further tokens are left out.
const MOST_TOKEN_STATES: usize = 20_000;
/// Once the runs so far took this many steps, further examples are left out.
const MOST_EXAMPLE_WORK: usize = 2_000_000;

/// The first few examples of a small grammar can be stepped through with other parsers too.
const MOST_EXAMPLES_WITH_OTHERS: usize = 5;
const MOST_TOKENS_WITH_OTHERS: usize = 30;
const MOST_ITEMS_WITH_OTHERS: usize = 1000;

fn request(parser: Option<Parser>) -> Request {
    Request { parser, recovery: Recovery::None, trees: 1, ..Request::default() }
}

/// Where the page is to open.
#[derive(Debug, Default)]
pub struct Destination {
    pub section: Option<String>,
    /// The problem at this place, if there is one, and not its section.
    pub offset: Option<TextSize>,
    /// Tells problems at one place apart.
    pub code: Option<Code>,
}

/// Owns what a [`Report`] borrows.
pub struct Source<'a> {
    title: &'a str,
    document: &'a Document,
    model: &'a Model,
    settings: &'a Settings,
    cancel: &'a Cancel,
    places: Places<'a>,
    destination: Destination,
    /// Each example's text, and for an `%accept` where that starts.
    sentences: Vec<(Option<TextSize>, String)>,
}

/// A limit or an error in a pattern costs only the part that it is about.
fn explained<T>(result: Result<T, Failure>) -> Outcome<Result<T, String>> {
    match result {
        Err(Failure::Stopped(Stopped::Cancelled)) => Err(Stopped::Cancelled),
        result => Ok(result.map_err(|it| it.to_string())),
    }
}

impl<'a> Source<'a> {
    pub fn new(
        title: &'a str,
        document: &'a Document,
        model: &'a Model,
        settings: &'a Settings,
        cancel: &'a Cancel,
    ) -> Self {
        let accepted = model.options.examples.iter().filter(|it| it.should_accept);
        let sentences = accepted
            .map(|it| (Some(it.range.start()), run::example_text(document, it.range)))
            .collect();
        Self {
            title,
            document,
            model,
            settings,
            cancel,
            places: Places::new(document.text()),
            destination: Destination::default(),
            sentences,
        }
    }

    pub fn opening_at(self, destination: Destination) -> Self {
        Self { destination, ..self }
    }

    /// Shows these examples, if there are any, instead of the file's own.
    pub fn with_inputs(mut self, inputs: &[String]) -> Self {
        if !inputs.is_empty() {
            self.sentences = inputs.iter().map(|text| (None, text.clone())).collect();
        }
        self
    }

    /// With `only`, just what that part needs.
    pub fn report(&self, only: Option<&Part>) -> Outcome<Report<'_>> {
        let mut report = Report {
            title: self.title,
            reading: self.document.format().reading(),
            model: self.document.written_model().unwrap_or(self.model),
            analysis: self.model.analysis(),
            methods: if self.is_huge() {
                self.document.methods(self.settings)
            } else {
                overview::methods(self.model, self.settings)
            },
            checked: self.document.methods(self.settings),
            problems: Vec::new(),
            tokens: Vec::new(),
            examples: Vec::new(),
            omitted: Omitted::default(),
            places: Vec::new(),
            opens_at: self.destination.section.clone().map(Opening::Section),
            cancel: self.cancel,
        };
        match only {
            None => {
                report.places = self.places.of_grammar(self.model);
                self.add_problems(&mut report)?;
                self.add_tokens(&mut report)?;
                self.add_examples(&mut report, None)?;
                self.add_other_runs(&mut report)?;
            }
            Some(Part::Conflict(..)) => self.add_problems(&mut report)?,
            Some(Part::Token(_, name)) => report.tokens.push(self.token(name, "")?),
            Some(Part::Trace(_) | Part::Tree(_)) => self.add_examples(&mut report, None)?,
            Some(Part::Run(part, _)) => self.add_examples(&mut report, Some(part.parser()))?,
            Some(_) => {}
        }
        Ok(report)
    }

    fn is_huge(&self) -> bool {
        self.model.grammar().item_bound() > HUGE
    }

    /// Of those on the destination's line or around it, the nearest, and then the narrowest.
    fn wanted_problem(&self, problems: &[Diagnostic]) -> Option<usize> {
        let offset = self.destination.offset?;
        let code = self.destination.code;
        let line_of = |offset| {
            let (line, _) = self.places.of(offset);
            line
        };
        let candidates = problems.iter().enumerate().filter(|(_, problem)| {
            problem.range.contains_inclusive(offset)
                || line_of(problem.range.start()) == line_of(offset)
        });
        let best = candidates.min_by_key(|(_, problem)| {
            let nearest = offset.clamp(problem.range.start(), problem.range.end());
            let distance = u32::from(nearest).abs_diff(offset.into());
            (Some(problem.code) != code, distance, problem.range.len())
        });
        best.map(|(index, _)| index)
    }

    fn add_problems(&self, report: &mut Report) -> Outcome<()> {
        let all = self.document.diagnostics(self.settings, self.cancel)?;
        let mut shown = all.to_vec();
        shown.sort_by_key(|it| it.severity);
        let most = if self.is_huge() { MOST_PROBLEMS_IF_HUGE } else { MOST_PROBLEMS };
        let wanted = self.wanted_problem(&shown).map(|index| {
            // One that would be cut takes the last place.
            let place = index.min(most - 1);
            shown.swap(index, place);
            shown[place].clone()
        });
        shown.truncate(most);
        report.omitted.problems = all.len() - shown.len();
        explain::find_examples(self.document, &shown, self.cancel, &mut |_, _| {})?;
        let mut explained = Vec::new();
        for diagnostic in shown {
            let example = explain::example_for(self.model, &diagnostic, self.cancel)?;
            explained.push((diagnostic, example));
        }
        explained.sort_by_key(|(diagnostic, example)| {
            (diagnostic.severity, example.as_deref().map_or(Urgency::Unknown, Urgency::of))
        });
        for (diagnostic, example) in explained {
            if wanted.as_ref() == Some(&diagnostic) {
                report.opens_at = Some(Opening::Problem(report.problems.len() + 1));
            }
            let line = |it: &crate::Related| self.places.of(it.range.start()).0 + 1;
            // An example says all that the related places would.
            let notes = if example.is_some() { &[][..] } else { &diagnostic.related };
            report.problems.push(Problem {
                severity: match diagnostic.severity {
                    Severity::Error => "error",
                    Severity::Warning => "warning",
                    Severity::Information | Severity::Hint => "note",
                },
                code: diagnostic.code.key(),
                place: self.places.of(diagnostic.range.start()),
                notes: notes
                    .iter()
                    .map(|it| format!("line {}: {}", line(it), it.message))
                    .collect(),
                message: diagnostic.message,
                example,
            });
        }
        Ok(())
    }

    fn token(&self, name: &str, pattern: &str) -> Outcome<Token> {
        let automata =
            explained(run::automata(self.document, self.model, Some(name), self.cancel))?;
        Ok(Token { name: name.into(), pattern: pattern.into(), automata })
    }

    fn add_tokens(&self, report: &mut Report) -> Outcome<()> {
        let listed =
            self.document.format().own_scanner().map(|it| it.token_patterns(self.document));
        let mut patterns = indexmap::IndexMap::<_, Vec<_>>::new();
        for pattern in &self.model.options.patterns {
            let name = match pattern.role {
                PatternRole::Token(token) => self.model.grammar().name(token),
                PatternRole::Skip => "%skip",
                PatternRole::Fragment(_) => continue,
            };
            patterns.entry(name).or_default().push(&self.document.text()[pattern.range]);
        }
        for rule in self.model.options.lexical.rules.iter().filter(|rule| rule.is_scanned()) {
            let name = if rule.token().is_some() { &rule.name } else { "%skip" };
            let written = rule.places.iter().map(|&place| &self.document.text()[place]);
            patterns.entry(name).or_default().extend(written);
        }
        // A string's automaton is a plain chain.
        for token in listed.iter().flatten().filter(|it| it.is_token && it.written != it.definition)
        {
            patterns.entry(&token.name).or_default().push(&self.document.text()[token.written]);
        }
        let mut states = 0;
        for (name, texts) in patterns.iter().take(MOST_TOKENS) {
            let token = self.token(name, &texts.join("  "))?;
            // One that failed may have cost as much as the limit allows.
            states += token.automata.as_ref().map_or(MOST_TOKEN_STATES / 2, |it| {
                it.automata.nfa.state_count() + it.automata.dfa().state_count()
            });
            report.tokens.push(token);
            if states > MOST_TOKEN_STATES {
                break;
            }
        }
        report.omitted.tokens = patterns.len() - report.tokens.len();
        Ok(())
    }

    fn add_examples<'r>(&'r self, report: &mut Report<'r>, parser: Option<Parser>) -> Outcome<()> {
        if self.sentences.is_empty() {
            return Ok(());
        }
        let lexicon = explained(Lexicon::new(self.document, self.model, self.cancel))?;
        let mut work = 0;
        for (start, text) in self.sentences.iter().take(MOST_EXAMPLES) {
            let run = match &lexicon {
                Ok(lexicon) => {
                    explained(lexicon.parse(&report.checked, text, request(parser), self.cancel))?
                }
                Err(reason) => Err(reason.clone()),
            };
            work += run.as_ref().map_or(MOST_EXAMPLE_WORK / 2, |it| it.run.work);
            report.examples.push(Example {
                text,
                place: start.map(|it| self.places.of(it)),
                run,
                other_runs: Vec::new(),
            });
            if work > MOST_EXAMPLE_WORK {
                break;
            }
        }
        report.omitted.examples = self.sentences.len() - report.examples.len();
        Ok(())
    }

    fn add_other_runs<'r>(&'r self, report: &mut Report<'r>) -> Outcome<()> {
        if report.examples.is_empty() || self.model.grammar().item_bound() > MOST_ITEMS_WITH_OTHERS
        {
            return Ok(());
        }
        let Ok(lexicon) = explained(Lexicon::new(self.document, self.model, self.cancel))? else {
            return Ok(());
        };
        let longer =
            report.methods.iter().filter(|it| it.llk().is_some()).map(|&it| Parser::Table(it));
        let parsers: Vec<_> = longer.chain([Parser::GLR, Parser::Cyk]).collect();
        for example in report.examples.iter_mut().take(MOST_EXAMPLES_WITH_OTHERS) {
            let Ok(own) = &example.run else { continue };
            if own.tokens.len() > MOST_TOKENS_WITH_OTHERS {
                continue;
            }
            for &parser in parsers.iter().filter(|it| it.key() != own.run.parser.key()) {
                let run = lexicon.parse(
                    &report.checked,
                    example.text,
                    request(Some(parser)),
                    self.cancel,
                );
                example.other_runs.extend(explained(run)?);
            }
        }
        Ok(())
    }
}
