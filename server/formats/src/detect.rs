//! Which format a file has, by its name and its content. This is the one list of formats.

use std::path::Path;
use std::sync::Arc;

use crate::unread::Unread;
use crate::{Format, foreign, lezer, notation, yacc};

/// In bytes. Larger files are not read.
pub const FILE_SIZE_LIMIT: usize = 8 << 20;
/// A line may be a rule, which costs far more than its bytes.
const LINE_LIMIT: usize = 400_000;

/// In the order in which they are asked about a text. The last takes what the others leave.
static FORMATS: [&Registration; 3] =
    [&yacc::REGISTRATION, &lezer::REGISTRATION, &notation::REGISTRATION];

/// Files that a search through a folder picks up, and whose content decides their format.
const OPEN_EXTENSIONS: [&str; 3] = ["grammar", "bnf", "ebnf"];

/// How a format is recognised and first parsed.
pub(crate) struct Registration {
    /// The file extensions and the editors' language ids that mean this format.
    pub extensions: &'static [&'static str],
    pub language_ids: &'static [&'static str],
    /// Gets the text, and whether the file's name says that it has this format.
    pub detect: fn(&str, bool) -> Option<Claim>,
    pub parse: fn(&str) -> Arc<dyn Format>,
}

pub(crate) enum Claim {
    Own,
    /// It only looks like this format, and is the named tool's.
    Foreign(&'static str),
}

/// What a file's name says about its format. By default it says nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct FileKind(Option<Detected>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detected {
    /// An index into [`FORMATS`].
    Format(usize),
    Unread(Unread),
}

fn extension(path: &Path) -> String {
    path.extension().and_then(|it| it.to_str()).unwrap_or_default().to_ascii_lowercase()
}

impl FileKind {
    pub fn of(path: impl AsRef<Path>) -> Self {
        let extension = extension(path.as_ref());
        let own = FORMATS.iter().position(|it| it.extensions.contains(&&*extension));
        let foreign = foreign::of_extension(&extension).map(Unread::Foreign);
        Self(own.map(Detected::Format).or(foreign.map(Detected::Unread)))
    }

    /// Where the name says nothing, the editor's language id may.
    pub fn or_language(self, id: &str) -> Self {
        let named = FORMATS.iter().position(|it| it.language_ids.contains(&id));
        Self(self.0.or(named.map(Detected::Format)))
    }

    /// Whether a search through a folder should pick this file up.
    pub fn is_grammar_file(path: &Path) -> bool {
        matches!(Self::of(path), Self(Some(Detected::Format(_))))
            || OPEN_EXTENSIONS.contains(&&*extension(path))
    }

    pub(crate) fn detect(self, text: &str) -> Detected {
        let ask = |index: usize, is_named| {
            (FORMATS[index].detect)(text, is_named).map(|claim| match claim {
                Claim::Own => Detected::Format(index),
                Claim::Foreign(tool) => Detected::Unread(Unread::Foreign(tool)),
            })
        };
        let detected = excess(text).map(Detected::Unread).or_else(|| match self.0 {
            Some(Detected::Format(index)) => ask(index, true),
            Some(unread) => Some(unread),
            None => (0..FORMATS.len()).find_map(|index| ask(index, false)),
        });
        detected.unwrap_or(Detected::Format(FORMATS.len() - 1))
    }
}

impl Detected {
    pub fn parse(self, text: &str) -> Arc<dyn Format> {
        match self {
            Self::Format(index) => (FORMATS[index].parse)(text),
            Self::Unread(unread) => Arc::new(unread),
        }
    }
}

fn excess(text: &str) -> Option<Unread> {
    if text.len() > FILE_SIZE_LIMIT {
        return Some(Unread::TooLarge { most_bytes: FILE_SIZE_LIMIT });
    }
    let has_too_many = |end| memchr::memchr_iter(end, text.as_bytes()).count() > LINE_LIMIT;
    (text.len() > LINE_LIMIT && (has_too_many(b'\n') || has_too_many(b'\r')))
        .then_some(Unread::TooLong { most_lines: LINE_LIMIT })
}
