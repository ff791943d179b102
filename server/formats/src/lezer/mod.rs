//! Lezer grammars, with the verdict of `@lezer/generator` 1.8.1.
//!
//! | part | job |
//! | --- | --- |
//! | `detect`, `syntax`, `read` | text to a tree, and the tree to the typed declarations of `ast` |
//! | `expand`, `simplify`, `lower` | declarations to productions, with the errors in names and props |
//! | `build`, `lr`, `tokens` | the automaton and the tokenizer, which know no positions |
//! | `check` | their faults as diagnostics |

mod ast;
mod build;
mod characters;
mod check;
mod detect;
mod directives;
mod expand;
mod lower;
mod lr;
mod marks;
mod read;
mod simplify;
mod spelling;
mod syntax;
mod tokens;

use std::sync::{Arc, OnceLock};

use grammar_analysis::{Cancel, Outcome};
use grammar_model::{Diagnostic, History, Lowered, Model};
use grammar_syntax::{Change, Parse, Piece, Segments, TextSize, Tree};

use crate::detect::{Claim, Registration};
use crate::spacing::{Gap, Item};
use crate::{Conventions, DirectiveInfo, Format, Generator, Operands, SourceFile, Style};
use check::Checker;
use lower::Lowering;

pub(crate) static REGISTRATION: Registration = Registration {
    extensions: &[],
    language_ids: &["lezer"],
    detect: |text, is_named| (is_named || detect::is_lezer(text)).then_some(Claim::Own),
    parse: |text| Arc::new(Lezer::new(Segments::new(text, syntax::Parser::default()))),
};

#[derive(Debug)]
struct Lezer {
    pieces: Segments<syntax::State, Piece>,
    /// Set once this version is lowered.
    lowering: OnceLock<Lowering>,
}

impl Lezer {
    fn new(pieces: Segments<syntax::State, Piece>) -> Self {
        Self { pieces, lowering: OnceLock::new() }
    }

    fn checker<'a>(&'a self, file: &'a SourceFile, cancel: &'a Cancel) -> Option<Checker<'a>> {
        let (model, lowering) = (file.model()?, self.lowering.get()?);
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

    fn generator(&self) -> Option<&dyn Generator> {
        Some(self)
    }

    fn conventions(&self) -> Conventions {
        Conventions { has_ebnf: true, empty_word: "()", ..Conventions::default() }
    }

    fn style<'a>(&self, _: &'a Parse, _: &Model) -> Style<'a> {
        Style::default()
    }

    fn spacing(&self, _: &[Item]) -> Vec<Vec<Gap>> {
        Vec::new()
    }

    fn end_of_declarations(&self, _: &Parse) -> TextSize {
        TextSize::new(0)
    }

    fn directives(&self) -> &'static [DirectiveInfo] {
        directives::DIRECTIVES
    }

    fn operands(&self, _: &[&str]) -> Option<Operands> {
        None
    }

    fn spell_name(&self, name: &str) -> Option<String> {
        let is_name =
            !name.is_empty() && name != "_" && name.chars().all(syntax::is_name_character);
        is_name.then(|| name.to_owned())
    }
}

impl Generator for Lezer {
    fn check(&self, file: &SourceFile, cancel: &Cancel) -> Outcome<Vec<Diagnostic>> {
        self.checker(file, cancel).map_or(Ok(Vec::new()), Checker::check)
    }
}
