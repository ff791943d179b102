//! Names that are neither declared as tokens nor have a rule.

use grammar_model::wording::quoted;
use grammar_model::{Code, Diagnostic, Edit, Severity};
use grammar_syntax::{Parse, TextRange};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Findings;
use super::fixes::Declarer;
use grammar_seam::nearest;

/// How many names are compared with all known ones.
const MOST_GUESSES: usize = 20;
/// How many lines with a syntax error are searched for each name.
const MOST_BROKEN_LINES: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// In `%type`, `%destructor` or `%printer`, which Bison lets pass.
    Mentioned,
    /// In a rule.
    Used,
    Start,
    /// After `%prec`, which makes it a token wherever else it stands.
    Precedence,
}

/// The greatest need for a name, and where it first arose.
#[derive(Clone, Copy)]
struct Demand {
    need: Need,
    range: TextRange,
}

#[derive(Default)]
pub(crate) struct Undefined<'a> {
    names: FxHashMap<&'a str, Demand>,
    /// Words in declarations that could not be read, which may be what declares them.
    pub excused: FxHashSet<&'a str>,
}

impl<'a> Undefined<'a> {
    pub fn add(&mut self, name: &'a str, range: TextRange, need: Need) {
        let demand = Demand { need, range };
        let known = self.names.entry(name).or_insert(demand);
        if known.need < need {
            *known = demand;
        }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    pub fn report<'b>(
        &self,
        findings: &mut Findings,
        parse: &Parse,
        declarer: &Declarer,
        symbols: impl Iterator<Item = &'b str> + Clone,
    ) {
        // A line with a syntax error may be what declares the name.
        let line = |range: TextRange| parse.text()[range.start().into()..].lines().next();
        let broken = parse
            .errors()
            .iter()
            .take(MOST_BROKEN_LINES)
            .filter_map(|it| line(it.range))
            .collect_vec();
        let is_excused =
            |name| self.excused.contains(name) || broken.iter().any(|it| it.contains(name));
        let names = self.names.iter().sorted_by_key(|(_, demand)| demand.range.start());
        let names = names.filter(|&(&name, _)| !is_excused(name));
        for (index, (&name, &Demand { need, range })) in names.enumerate() {
            if findings.is_full() {
                return;
            }
            let mut diagnostic = undefined(name, need, range);
            let known = symbols.clone().filter(|it| !self.contains(it));
            if index < MOST_GUESSES
                && let Some(meant) = nearest(name, known)
            {
                diagnostic.message += &format!("; did you mean `{meant}`?");
                diagnostic = diagnostic
                    .with_fix(format!("Change to `{meant}`"), vec![Edit::replace(range, meant)]);
            }
            if matches!(need, Need::Used | Need::Precedence) {
                diagnostic = diagnostic
                    .with_fix(format!("Declare `%token {name}`"), vec![declarer.token(name)]);
            }
            findings.add(diagnostic);
        }
    }
}

fn undefined(name: &str, need: Need, range: TextRange) -> Diagnostic {
    let name = quoted(name);
    let neither = format!("{name} is not declared as a token and has no rule");
    let (severity, message) = match need {
        Need::Mentioned => (Severity::Warning, neither),
        Need::Used => (Severity::Error, neither),
        Need::Start => (Severity::Error, format!("the start symbol {name} has no rule")),
        Need::Precedence => {
            (Severity::Warning, format!("{name} is not declared, so it has no precedence to give"))
        }
    };
    Diagnostic::new(Code::UndefinedSymbol, range, message).with_severity(severity)
}

#[cfg(test)]
mod tests {
    use grammar_model::Severity::{Error, Warning};

    use grammar_seam::SourceFile;

    #[test]
    fn only_a_name_that_the_parser_needs_is_an_error() {
        let severities = |text: &str| {
            let file = SourceFile::new(text, &crate::REGISTRATION);
            file.reading_diagnostics().iter().map(|it| it.severity).collect::<Vec<_>>()
        };
        assert_eq!(severities("%type <n> ghost\n%%\ns: 'a';"), [Warning]);
        assert_eq!(severities("%type <n> ghost\n%%\ns: ghost ghost { $1; };"), [Error]);
        assert_eq!(severities("%%\ns: NEG %prec NEG;"), [Warning]);
    }
}
