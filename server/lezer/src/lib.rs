//! Lezer grammars, with the verdict of `@lezer/generator` 1.8.1.
//!
//! | part | job |
//! | --- | --- |
//! | `detect`, `syntax`, `read` | text to a tree, and the tree to the typed declarations of `ast` |
//! | `expand`, `simplify`, `lower` | declarations to productions, with the errors in names and props |
//! | `build`, `lr`, `tokens` | the automaton and the tokenizer, which know no positions |
//! | `check` | their faults as diagnostics |
//! | `fixes` | markers, keywords and token precedence, each tried before it is offered |
//! | `names`, `suggestions`, `written`, `regex` | what the editor shows |

mod ast;
mod build;
mod characters;
mod check;
mod classes;
mod detect;
mod directives;
mod expand;
mod fixes;
mod lower;
mod lr;
mod marks;
mod names;
mod read;
mod regex;
mod simplify;
mod spelling;
mod suggestions;
mod syntax;
mod tokens;
mod written;

use std::sync::{Arc, OnceLock};

use grammar_analysis::{Cancel, Outcome};
use grammar_model::{Diagnostic, Fix, History, Lowered, Model};
use grammar_seam::{
    Claim, Conventions, DirectiveInfo, Format, Names, OwnNames, OwnScanner, OwnVerdict,
    Registration, SourceFile, Suggestion, TokenPattern,
};
use grammar_syntax::{Change, Parse, Piece, Segments, TextRange, TextSize, Tree};

use check::Checker;
use lower::Lowering;

pub static REGISTRATION: Registration = Registration {
    extensions: &[],
    language_ids: &["lezer"],
    detect: |text, is_named| {
        (is_named || detect::is_lezer(text)).then_some(Claim::Format(&REGISTRATION))
    },
    parse: |text| Arc::new(Lezer::parsed(text)),
};

#[derive(Debug)]
struct Lezer {
    pieces: Segments<syntax::State, Piece>,
    /// Set once this version is lowered.
    lowering: OnceLock<Lowering>,
    written: OnceLock<Option<Model>>,
    index: OnceLock<names::Index>,
}

impl Lezer {
    fn new(pieces: Segments<syntax::State, Piece>) -> Self {
        Self { pieces, lowering: OnceLock::new(), written: OnceLock::new(), index: OnceLock::new() }
    }

    fn parsed(text: &str) -> Self {
        Self::new(Segments::new(text, syntax::Parser::default()))
    }

    fn lowering(&self, file: &SourceFile) -> Option<&Lowering> {
        // Asking the file for its model is what lowers it.
        file.model();
        self.lowering.get()
    }

    fn index(&self, file: &SourceFile) -> Option<&names::Index> {
        let lowering = self.lowering(file)?;
        Some(self.index.get_or_init(|| names::index(file.text(), &lowering.file)))
    }

    fn checker<'a>(&'a self, file: &'a SourceFile, cancel: &'a Cancel) -> Option<Checker<'a>> {
        let model = file.model()?;
        let lowering = self.lowering.get()?;
        Some(Checker {
            text: file.text(),
            file: &lowering.file,
            plain: lowering.plain.as_ref()?,
            model,
            cancel,
        })
    }
}

impl Format for Lezer {
    fn edited(&self, text: &str, change: Change) -> Arc<dyn Format> {
        Arc::new(Self::new(self.pieces.edited(text, change, syntax::Parser::default())))
    }

    fn tree(&self, _: &str) -> Tree {
        Tree::of(&self.pieces)
    }

    fn reading(&self) -> &'static str {
        "lezer"
    }

    fn lower(&self, parse: &Parse, history: &History) -> Lowered {
        let (lowered, lowering) = lower::lower(parse, history);
        self.lowering.get_or_init(|| lowering);
        lowered
    }

    fn own_verdict(&self) -> Option<&dyn OwnVerdict> {
        Some(self)
    }

    fn own_names(&self) -> Option<&dyn OwnNames> {
        Some(self)
    }

    fn own_scanner(&self) -> Option<&dyn OwnScanner> {
        Some(self)
    }

    fn conventions(&self) -> Conventions {
        Conventions { has_ebnf: true, empty_word: "()", ..Conventions::default() }
    }

    fn directives(&self) -> &'static [DirectiveInfo] {
        directives::DIRECTIVES
    }

    fn spell_name(&self, name: &str) -> Option<String> {
        let is_name =
            !name.is_empty() && name != "_" && name.chars().all(syntax::is_name_character);
        is_name.then(|| name.to_owned())
    }
}

impl OwnVerdict for Lezer {
    fn check(&self, file: &SourceFile, cancel: &Cancel) -> Outcome<Vec<Diagnostic>> {
        self.checker(file, cancel).map_or(Ok(Vec::new()), Checker::check)
    }

    fn is_slow(&self, file: &SourceFile) -> bool {
        let cancel = Cancel::default();
        self.checker(file, &cancel).is_some_and(|it| it.is_decidable() && it.plain.rules.is_slow())
    }

    fn fixes(
        &self,
        file: &SourceFile,
        diagnostic: &Diagnostic,
        cancel: &Cancel,
    ) -> Outcome<Vec<Fix>> {
        self.checker(file, cancel)
            .map_or(Ok(Vec::new()), |checker| fixes::fixes(file, checker, diagnostic))
    }

    fn state_count(&self, file: &SourceFile, cancel: &Cancel) -> Outcome<Option<usize>> {
        let checker = self.checker(file, cancel).filter(|checker| checker.is_decidable());
        checker.map(|it| Ok(it.plain.rules.states(cancel)?.automaton.state_count())).transpose()
    }

    fn written_model<'a>(&'a self, file: &SourceFile) -> Option<&'a Model> {
        let Lowering { file: declared, plain } = self.lowering(file)?;
        self.written
            .get_or_init(|| written::model(file.parse(), declared, plain.as_ref()?))
            .as_ref()
    }
}

impl OwnNames for Lezer {
    fn names<'a>(&'a self, file: &SourceFile) -> Option<&'a Names> {
        self.index(file).map(|index| &index.names)
    }

    fn suggestions(&self, file: &SourceFile, offset: TextSize) -> (TextRange, Vec<Suggestion>) {
        match self.lowering(file).zip(self.index(file)) {
            Some((lowering, index)) => {
                suggestions::suggest(file.parse(), &lowering.file, index, offset)
            }
            None => (TextRange::empty(offset), Vec::new()),
        }
    }
}

impl OwnScanner for Lezer {
    fn token_patterns(&self, file: &SourceFile) -> Vec<TokenPattern> {
        match self.lowering(file) {
            Some(Lowering { file, plain: Some(plain) }) => {
                regex::token_patterns(file, &plain.expanded, &plain.tokens.lexicon.origins)
            }
            _ => Vec::new(),
        }
    }

    fn why_not_run(&self, file: &SourceFile) -> String {
        match self.lowering(file).and_then(|lowering| lowering.file.externals.first()) {
            Some(external) => format!(
                "this Lezer grammar cannot be run here: `{}` is JavaScript",
                external.import.text
            ),
            None => {
                "a Lezer grammar is checked but not run; `lezer-generator` builds its parser".into()
            }
        }
    }
}
