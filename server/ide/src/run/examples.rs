//! `example-failed` and `example-ambiguous`: `%accept` and `%reject` are tests that run on each edit.

use grammar_analysis::{Limit, Outcome, Stopped, Work};
use grammar_render::run::Parsed;
use grammar_runtime::parsing::{Parser, Recovery, TreeCount};
use grammar_syntax::{TextRange, decode_escapes, text_range};

use super::{Failure, Lexicon, Request};
use crate::diagnostics::Checker;
use crate::{Code, Diagnostic, Example, SourceFile};

/// A run counts its parser's steps, and one for each symbol of the grammar, so that no example is
/// free. The limit is checked between examples; each run has the parser's own limits.
const STEPS: Limit = Limit { unit: "steps for all the examples", most: 20_000_000 };

/// The text that the quoted literal at `range` stands for.
pub fn example_text(document: &SourceFile, range: TextRange) -> String {
    decode_escapes(&document.text()[range]).into_iter().map(|(_, c)| c).collect()
}

/// Where a part of the example's text is written. Its end is the closing quote.
fn written(document: &SourceFile, example: &Example, part: std::ops::Range<usize>) -> TextRange {
    let literal = &document.text()[example.range];
    let decoded = decode_escapes(literal);
    let closing = literal.floor_char_boundary(literal.len() - 1);
    let text = example_text(document, example.range);
    let place = |offset| decoded.get(text[..offset].chars().count()).map_or(closing, |&(at, _)| at);
    let (start, end) = if part.is_empty() {
        (closing, literal.len())
    } else {
        (place(part.start), place(part.end))
    };
    text_range(start, end) + example.range.start()
}

pub(super) fn check(checker: &mut Checker, lexicon: &Lexicon) -> Outcome<()> {
    let request = Request { recovery: Recovery::None, is_brief: true, ..Request::default() };
    let symbols = checker.grammar.nonterminal_bound() + checker.grammar.terminal_bound();
    let mut work = Work::new(STEPS, checker.cancel);
    for example in &checker.model.options.examples {
        let text = example_text(checker.document, example.range);
        let outcome = work
            .check()
            .map_err(Failure::from)
            .and_then(|()| lexicon.parse(checker.methods, &text, request, checker.cancel));
        match outcome {
            Ok(parsed) => {
                work.add(parsed.run.work + symbols);
                checker.report(judge(lexicon, example, &parsed)?);
            }
            Err(Failure::Stopped(Stopped::Cancelled)) => return Err(Stopped::Cancelled),
            Err(Failure::Stopped(Stopped::Limit(limit))) => {
                let message =
                    format!("this example and those after it are not run: it would take {limit}");
                checker.report([Diagnostic::new(Code::Limit, example.range, message)]);
                break;
            }
            Err(failure) => checker.report([Diagnostic::new(
                Code::ExampleFailed,
                example.range,
                failure.to_string(),
            )]),
        }
    }
    Ok(())
}

fn judge(lexicon: &Lexicon, example: &Example, parsed: &Parsed) -> Outcome<Option<Diagnostic>> {
    let failed = |range, message: String| Diagnostic::new(Code::ExampleFailed, range, message);
    if !example.should_accept {
        let message = "this example should be rejected, but it is accepted";
        return Ok(parsed.run.errors.is_empty().then(|| failed(example.range, message.into())));
    }
    if let Some(error) = parsed.run.errors.first() {
        let mut message = format!("this example is rejected: {}", parsed.error_message(error));
        message.extend(lexicon.misreading(parsed)?.map(|it| format!("\n{it}")));
        let range = written(lexicon.document, example, parsed.range(error.at));
        return Ok(Some(failed(range, message)));
    }
    if parsed.run.tree_count == TreeCount::Exactly(1) {
        return Ok(None);
    }
    let mut message =
        format!("this example is accepted, but it is ambiguous: it has {}", parsed.tree_count());
    if !lexicon.model.options.precedences.is_empty() && parsed.run.parser == Parser::Earley {
        message +=
            "\nconflicts remain, so it is run by the Earley parser, which ignores precedence";
    }
    Ok(Some(Diagnostic::new(Code::ExampleAmbiguous, example.range, message)))
}
