//! Which parsers a file is checked for.

use grammar_analysis::Method;

use crate::Options;

/// What the user chose outside the file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Settings {
    /// `--parser`, which overrides `%parser`.
    pub forced_parsers: Vec<Method>,
    /// The editor's setting, which `%parser` overrides.
    pub default_parsers: Vec<Method>,
}

impl Settings {
    /// The parsers that anyone asked for, weakest first. Empty if nobody did.
    fn chosen_methods(&self, options: &Options) -> Vec<Method> {
        let choices = [&self.forced_parsers, &options.parsers, &self.default_parsers];
        let mut methods =
            choices.into_iter().find(|it| !it.is_empty()).cloned().unwrap_or_default();
        methods.sort();
        methods.dedup();
        methods
    }

    /// Those, or else the one that the file's generator builds, or else LL(1) and LALR(1).
    pub fn methods(&self, options: &Options) -> Vec<Method> {
        match (self.chosen_methods(options), options.generator_method) {
            (chosen, _) if !chosen.is_empty() => chosen,
            (_, Some(method)) => vec![Method::Lr(method)],
            (_, None) => vec![Method::Ll1, Method::LALR1],
        }
    }
}
