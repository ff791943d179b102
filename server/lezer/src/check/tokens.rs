//! `token-overlap`, and the other faults of the tokenizer.

use grammar_analysis::{Outcome, Terminal};
use grammar_model::{Code, Diagnostic, MOST_DIAGNOSTICS, Subject, wording};
use grammar_syntax::TextRange;

use super::Checker;
use super::inputs::Inputs;
use crate::lr::{Automaton, State};
use crate::tokens::{Fault, Faults, MOST_GROUPS, Tokenizer, Witness};

pub(super) fn describe(
    checker: Checker,
    tokenizers: &[Tokenizer],
    automaton: Option<&Automaton>,
    faults: &Faults,
) -> Outcome<Vec<Diagnostic>> {
    let mut found = Vec::new();
    let mut inputs = None;
    let writer = Writer { checker, tokenizers, automaton };
    for (fault, &state) in faults.iter().take(MOST_DIAGNOSTICS + 1) {
        checker.cancel.check()?;
        let (mut diagnostic, help) = writer.fault(fault, state);
        if let Some((automaton, state)) = automaton.zip(state) {
            let inputs = inputs.get_or_insert_with(|| Inputs::new(checker, tokenizers));
            let start = checker.symbol(automaton.start_of(state));
            diagnostic.message += &match inputs.reaching(automaton, state) {
                Some(_) if automaton.way_to(state).is_empty() => {
                    format!("\ninput: the start of {start}")
                }
                Some(input) => {
                    format!("\ninput: {input} •\nafter: {}", checker.way_to(automaton, state))
                }
                None => format!("\nafter: {}", checker.way_to(automaton, state)),
            };
        }
        diagnostic.message += &format!("\nhelp: {help}");
        found.push(diagnostic);
    }
    Ok(found)
}

struct Writer<'a> {
    checker: Checker<'a>,
    tokenizers: &'a [Tokenizer],
    automaton: Option<&'a Automaton>,
}

impl Writer<'_> {
    fn name(&self, token: Terminal) -> String {
        if token == Terminal::END {
            "the end of the input".into()
        } else {
            self.checker.symbol(token)
        }
    }

    fn definition(&self, token: Terminal) -> TextRange {
        self.checker.plain.expanded.tokens[token.index()].definition
    }

    /// Where the state takes the token, or failing that where it is first used.
    fn use_in(&self, state: Option<State>, token: Terminal) -> TextRange {
        let Checker { plain, model, .. } = self.checker;
        let items = self.automaton.zip(state).map(|(automaton, state)| {
            automaton.items_before(plain.rules.marked(), state, token.into())
        });
        let shifted = items.and_then(|items| Some(model.map.item(*items.first()?)));
        shifted.unwrap_or(plain.expanded.tokens[token.index()].first_use)
    }

    fn block_head(&self, block: usize) -> TextRange {
        let start = self.checker.model.map.definition(self.checker.grammar().start());
        self.checker.file.token_blocks[block].head.unwrap_or(start)
    }

    /// The diagnostic's first line, and its cure in words.
    fn fault(&self, fault: &Fault, state: Option<State>) -> (Diagnostic, &'static str) {
        let file = self.checker.file;
        match *fault {
            Fault::Overlap { tokens, is_forced: true } => {
                let [first, second] = tokens.map(|token| self.name(token));
                let message = format!(
                    "{first} and {second} are declared to `@conflict`, and both may come here"
                );
                (
                    self.about_pair(tokens, state, message),
                    "keep them apart in the rules, or remove the `@conflict`",
                )
            }
            Fault::Overlap { tokens, .. } => {
                let message = format!("{}, and both may come here", self.overlap(0, tokens));
                let diagnostic = Diagnostic {
                    subject: Subject::Tokens(tokens),
                    ..self.about_pair(tokens, state, message)
                };
                (
                    diagnostic,
                    "order them with `@precedence` in `@tokens`, or `@specialize` a keyword",
                )
            }
            Fault::LocalOverlap { block, tokens } => {
                let message =
                    format!("{}, and both are in one `@local tokens`", self.overlap(block, tokens));
                let diagnostic = Diagnostic {
                    subject: Subject::Tokens(tokens),
                    ..self.about_pair(tokens, None, message)
                };
                (diagnostic, "order them with `@precedence` in that block")
            }
            Fault::Empty(token) => {
                let message = format!("the token {} can match the empty text", self.name(token));
                let diagnostic =
                    Diagnostic::new(Code::InvalidDeclaration, self.definition(token), message);
                (diagnostic, "let it match at least one character, and put `?` where it is used")
            }
            Fault::CyclicPrecedence { block, ref tokens } => (
                self.cycle(block, tokens),
                "reorder or remove an entry; a token also ranks above one that is its start",
            ),
            Fault::SkippedAndUsed(token) => {
                let message = format!(
                    "{} is skipped here, so this rule cannot also take it",
                    self.name(token)
                );
                let diagnostic =
                    Diagnostic::new(Code::SkipConflict, self.use_in(state, token), message);
                (diagnostic, "put the rule into a `@skip { … } { … }` block that does not skip it")
            }
            Fault::MixedWithLocal { local, other, is_skipped } => {
                let verb = if is_skipped { "is skipped" } else { "may come" };
                let message = format!(
                    "{} is a local token, but {} {verb} at the same place",
                    self.name(local),
                    self.name(other)
                );
                let diagnostic =
                    Diagnostic::new(Code::TokenOverlap, self.use_in(state, local), message);
                let related = (other != Terminal::END).then(|| {
                    (self.use_in(state, other), format!("{} {verb} here", self.name(other)))
                });
                (
                    diagnostic.with_all_related(related),
                    "use local tokens in a `@skip {} { … }` rule that ends with one of them",
                )
            }
            Fault::ExternalRival { external, own, rival } => {
                let import = &file.externals[external].import;
                let message = format!(
                    "{} and {} may both come here, but `{}` declares them to `@conflict`",
                    self.name(own),
                    self.name(rival),
                    import.text
                );
                let diagnostic = self
                    .about_pair([own, rival], state, message)
                    .with_related(import.range, "the tokenizer");
                (diagnostic, "keep them apart in the rules, or remove the `@conflict`")
            }
            Fault::TooManyGroups(count) => {
                let message = format!(
                    "keeping the overlapping tokens apart takes {count} token groups, and Lezer has {MOST_GROUPS}"
                );
                (
                    Diagnostic::new(Code::TokenOverlap, self.block_head(0), message),
                    "join overlapping tokens, or order them with `@precedence`",
                )
            }
            Fault::TableTooLarge { block, size } => {
                let message = format!(
                    "the table for these tokens has {size} entries, and Lezer addresses 65536"
                );
                (
                    Diagnostic::new(Code::InvalidDeclaration, self.block_head(block), message),
                    "make keywords with `@specialize`, and use wider character ranges",
                )
            }
        }
    }

    fn overlap(&self, block: usize, tokens: [Terminal; 2]) -> String {
        let [first, second] = tokens.map(|token| self.name(token));
        let shown = |text: &dyn ToString| wording::quoted(&text.to_string());
        match self.tokenizers[block].witness(tokens) {
            Some(Witness::SameText(text)) => {
                format!("{first} and {second} both match {}", shown(&text))
            }
            Some(Witness::Prefix { shorter, start, longer, whole }) => {
                let longer = self.name(longer);
                let shorter = self.name(shorter);
                format!(
                    "{longer} matches {}, {shorter} matches its start {}",
                    shown(&whole),
                    shown(&start)
                )
            }
            None => format!("{first} and {second} overlap"),
        }
    }

    /// It stands on a string's use if one of the two is a string, since that is where it is cured.
    fn about_pair(
        &self,
        mut tokens: [Terminal; 2],
        state: Option<State>,
        message: String,
    ) -> Diagnostic {
        let is_string =
            |token: Terminal| self.checker.plain.expanded.tokens[token.index()].text.is_some();
        tokens.sort_by_key(|&token| (is_string(token), self.definition(token).start()));
        let [other, own] = tokens;
        let range = if is_string(own) { self.use_in(state, own) } else { self.definition(own) };
        let definitions = tokens.into_iter().filter(|&it| !is_string(it));
        let definitions = definitions
            .map(|it| (self.definition(it), format!("{} is defined here", self.name(it))));
        let uses = [own, other]
            .map(|it| (self.use_in(state, it), format!("{} is used here", self.name(it))));
        let related = uses.into_iter().chain(definitions).filter(|&(place, _)| place != range);
        Diagnostic::new(Code::TokenOverlap, range, message).with_all_related(related)
    }

    fn cycle(&self, block: usize, tokens: &[Terminal]) -> Diagnostic {
        let entries = &self.checker.plain.tokens.lexicon.groups[block].precedences;
        let lists = self.checker.file.token_blocks[block].precedences.iter().zip(entries);
        let lists =
            lists.filter(|(_, entries)| entries.iter().flatten().any(|it| tokens.contains(it)));
        let mut ranges: Vec<_> = lists.map(|(list, _)| list.range).collect();
        let names = wording::joined(tokens.iter().map(|&token| self.name(token)), "and");
        let range = ranges.pop().unwrap_or(self.block_head(block));
        Diagnostic::new(
            Code::InvalidDeclaration,
            range,
            format!("the precedence of {names} runs in a circle"),
        )
        .with_all_related(
            ranges.into_iter().map(|range| (range, "this list ranks them too".to_owned())),
        )
    }
}
