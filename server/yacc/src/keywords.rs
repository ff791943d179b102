//! What a `%` keyword means: in Bison's spelling, in an old one, in another Yacc's, or misspelt.

use super::directives::DIRECTIVES;
use grammar_seam::nearest;

/// Bison takes these too, though completion does not offer them. All but the first are deprecated.
const UNLISTED: [&str; 5] = [
    "%nondeterministic-parser",
    "%name-prefix",
    "%pure-parser",
    "%error-verbose",
    "%fixed-output-files",
];
const MODIFIERS: [&str; 6] = ["%prec", "%empty", "%dprec", "%merge", "%expect", "%expect-rr"];
/// Those in which Bison still takes `_` for `-`.
const UNDERSCORED: [&str; 9] = [
    "%default-prec",
    "%no-default-prec",
    "%no-lines",
    "%token-table",
    "%expect-rr",
    "%name-prefix",
    "%pure-parser",
    "%error-verbose",
    "%fixed-output-files",
];

/// Berkeley Yacc takes these in capitals too.
const CASELESS: [&str; 8] =
    ["%token", "%type", "%left", "%right", "%nonassoc", "%start", "%union", "%prec"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    Accepted,
    Underscored,
    /// Only the named generator takes it.
    Foreign(&'static str),
    Misspelt,
    Unknown,
}

impl Spelling {
    pub fn is_bisons(self) -> bool {
        matches!(self, Self::Accepted | Self::Underscored)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Meaning {
    /// The keyword as Bison writes it. Empty if Bison has none for it.
    pub name: &'static str,
    pub spelling: Spelling,
}

fn known() -> impl Iterator<Item = &'static str> {
    DIRECTIVES.iter().map(|it| it.keyword).chain(UNLISTED).chain(MODIFIERS)
}

fn exactly(keyword: &str) -> Option<&'static str> {
    match keyword {
        "%token" | "%term" => Some("%token"),
        "%type" => Some("%type"),
        "%binary" => Some("%nonassoc"),
        "%defines" => Some("%header"),
        _ => known().find(|&it| it == keyword),
    }
}

fn of_another_yacc(keyword: &str) -> Option<Meaning> {
    let (name, tool) = match keyword {
        "%<" => ("%left", "AT&T Yacc"),
        "%>" => ("%right", "AT&T Yacc"),
        "%2" => ("%nonassoc", "AT&T Yacc"),
        "%0" => ("%token", "AT&T Yacc"),
        "%=" => ("%prec", "AT&T Yacc"),
        "%ident" => ("", "Berkeley Yacc"),
        "%thong" | "%raw" | "%semantic_parser" | "%semantic-parser" => ("", "Bison 1"),
        "%namespace" | "%using" | "%partial" | "%parsertype" | "%visibility" | "%YYSTYPE" => {
            ("", "GPPG")
        }
        "%baseclass-preinclude" | "%class-name" | "%polymorphic" | "%scanner" | "%stype" => {
            ("", "Bisonc++")
        }
        "%rule" | "%after-shift" | "%before-reduce" | "%after-reduce" => ("", "Lrama"),
        _ => {
            let name = exactly(&keyword.to_ascii_lowercase())?;
            if !CASELESS.contains(&name) {
                return None;
            }
            (name, "Berkeley Yacc")
        }
    };
    Some(Meaning { name, spelling: Spelling::Foreign(tool) })
}

/// The meaning of a keyword that some Yacc takes.
pub(super) fn meaning(keyword: &str) -> Meaning {
    if let Some(name) = exactly(keyword) {
        return Meaning { name, spelling: Spelling::Accepted };
    }
    let hyphenated = keyword.replace('_', "-");
    if let Some(name) = UNDERSCORED.into_iter().find(|&it| it == hyphenated) {
        return Meaning { name, spelling: Spelling::Underscored };
    }
    of_another_yacc(keyword).unwrap_or(Meaning { name: "", spelling: Spelling::Unknown })
}

/// As [`meaning`], but a slip is read as what was meant. That takes far longer.
pub(super) fn likely_meaning(keyword: &str) -> Meaning {
    match meaning(keyword) {
        Meaning { spelling: Spelling::Unknown, .. }
            if let Some(name) = nearest(keyword, known()) =>
        {
            Meaning { name, spelling: Spelling::Misspelt }
        }
        found => found,
    }
}

/// What the keyword means inside an alternative, if it may stand there.
pub(super) fn modifier(keyword: &str) -> Option<&'static str> {
    let exact = MODIFIERS.into_iter().find(|&it| it == keyword);
    exact.or_else(|| Some(likely_meaning(keyword).name).filter(|it| MODIFIERS.contains(it)))
}
