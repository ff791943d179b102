//! Which format a file has, by its name and its content.

use std::path::Path;

use grammar_seam::{Claim, Detect, Registration};

/// In the order in which they are asked about a text.
static FORMATS: [&Registration; 3] =
    [&grammar_yacc::REGISTRATION, &grammar_lezer::REGISTRATION, FALLBACK];

/// It takes what the others leave.
const FALLBACK: &Registration = &grammar_notation::REGISTRATION;

/// Files that a search through a folder picks up, and whose content decides their format.
const OPEN_EXTENSIONS: [&str; 3] = ["grammar", "bnf", "ebnf"];

/// What a file's name says about its format. By default it says nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct FileKind(Option<Claim>);

impl FileKind {
    pub fn of(path: impl AsRef<Path>) -> Self {
        let extension = extension(path.as_ref());
        let own = FORMATS.into_iter().find(|format| format.extensions.contains(&&*extension));
        Self(own.map(Claim::Format).or(foreign_tool(&extension).map(Claim::Foreign)))
    }

    /// Where the name says nothing, the editor's language id may.
    pub fn or_language(self, id: &str) -> Self {
        let named = FORMATS.into_iter().find(|format| format.language_ids.contains(&id));
        Self(self.0.or(named.map(Claim::Format)))
    }

    /// Whether a search through a folder should pick this file up.
    pub fn is_grammar_file(path: &Path) -> bool {
        matches!(Self::of(path), Self(Some(Claim::Format(_))))
            || OPEN_EXTENSIONS.contains(&&*extension(path))
    }
}

impl Detect for FileKind {
    fn detect(&self, text: &str) -> Claim {
        let claim = match self.0 {
            Some(Claim::Format(named)) => (named.detect)(text, true),
            Some(foreign) => Some(foreign),
            None => FORMATS.iter().find_map(|format| (format.detect)(text, false)),
        };
        claim.unwrap_or(Claim::Format(FALLBACK))
    }
}

fn extension(path: &Path) -> String {
    path.extension().and_then(|it| it.to_str()).unwrap_or_default().to_ascii_lowercase()
}

fn foreign_tool(extension: &str) -> Option<&'static str> {
    match extension {
        "g4" => Some("ANTLR"),
        "abnf" => Some("ABNF"),
        "ly" => Some("Happy"),
        "mly" => Some("Menhir"),
        "lalrpop" => Some("LALRPOP"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use grammar_seam::SourceFile;

    use super::FileKind;

    fn tool(name: &str, text: &str) -> Option<String> {
        let file = SourceFile::new(text, FileKind::of(name));
        let message = &file.reading_diagnostics().first().filter(|_| file.is_foreign())?.message;
        Some(message.split(' ').nth(4)?.to_owned())
    }

    #[test]
    fn a_relative_of_yacc_is_named_by_its_content() {
        for (expected, text) in [
            (
                "Happy",
                "{\nmodule Sum where\nf x' = x'\n}\n%name sum\n%tokentype { Token }\n%%\nS : n { $1 }\n",
            ),
            ("Happy", "%name sum\n%%\nSum :: { Int }\n  : n { $1 }\n"),
            ("Happy", "Sums.\n\n> %name sum\n> %tokentype { Token }\n> %%\n> S : n { $1 }\n"),
            ("grmtools", "%start Sum\n%%\nSum -> Result<u8, ()>:\n  Sum '+' 'N' { $1 } ;\n"),
            ("grmtools", "%%\n// sums\nSum -> ast::Sum: 'N' { todo!() } ;\n"),
            ("grmtools", "%actiontype u8\n%%\nSum: 'N' { 1 } ;\n"),
            ("Menhir", "(* don't *)\n%token N\n%start <int> sum\n%%\nsum: N { 1 }\n"),
            ("Menhir", "%token <int> N\n%%\nsum:\n| a = sum PLUS b = N { a + b }\n"),
            ("Menhir", "%%\nlet sum := N; { 1 }\n"),
            ("Jison", "%lex\n%%\n\"+\" return '+'\n/lex\n%%\nsum: '+';\n"),
            ("LALRPOP", "use std::str;\n\ngrammar;\n\npub Sum: u8 = { <a:Sum> \"+\" => a };\n"),
        ] {
            for name in ["sum.y", "sum.txt"] {
                assert_eq!(tool(name, text).as_deref(), Some(expected), "{name}: {text}");
            }
        }
    }

    #[test]
    fn a_relative_of_yacc_is_named_by_its_extension() {
        for (name, expected) in [("a.ly", "Happy"), ("a.mly", "Menhir"), ("a.lalrpop", "LALRPOP")] {
            assert_eq!(tool(name, "%%\nsum: N;").as_deref(), Some(expected));
        }
    }

    #[test]
    fn bison_files_and_their_slips_are_not_foreign() {
        for text in [
            "/*\n%tokentype { Token }\n*/\n%%\ns: 'a';",
            "%{\n#if 0\n%actiontype u8\n#endif\n%}\n%%\ns: 'a';",
            "%%\ns: 'a' {\nout -> next: x = y; if (x) { x; }\n};\n/*\n| a = b { a }\n*/",
            "%%\ns: 'a';\n%%\nlet x := 1;",
            "/*\ngrammar;\npub\n%tokentype { T }\n*/ %% s: 'a';",
            "%%\nE -> E + T | T\nT -> id : type\n",
            "%%\nassign: id = expr { $$ = f(id); };",
            "%name calc\n%error verbose\n%%\ns:: 'a';",
        ] {
            assert_eq!(tool("grammar.y", text), None, "{text}");
        }
    }
}
