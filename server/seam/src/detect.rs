//! How a text comes to its format.

use std::fmt::Debug;
use std::sync::Arc;

use crate::Format;
use crate::unread::Unread;

/// In bytes. Larger files are not read.
pub const FILE_SIZE_LIMIT: usize = 8 << 20;
/// A line may be a rule, which costs far more than its bytes.
const LINE_LIMIT: usize = 400_000;

/// How a format is recognised and first parsed. It is all that a format's crate must export.
#[derive(Debug)]
pub struct Registration {
    /// The file extensions and the editors' language ids that mean this format.
    pub extensions: &'static [&'static str],
    pub language_ids: &'static [&'static str],
    /// Gets the text, and whether the file's name says that it has this format.
    pub detect: fn(&str, bool) -> Option<Claim>,
    pub parse: fn(&str) -> Arc<dyn Format>,
}

/// There is one for each format, in a `static`.
impl PartialEq for Registration {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Registration {}

/// Whose format a text has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    Format(&'static Registration),
    /// The named tool's, which is not supported.
    Foreign(&'static str),
}

/// Chooses a file's format. It is asked about each version, since an edit can change the answer.
pub trait Detect: Debug + Send + Sync + 'static {
    fn detect(&self, text: &str) -> Claim;
}

/// Reads every text in this one format.
impl Detect for &'static Registration {
    fn detect(&self, _text: &str) -> Claim {
        Claim::Format(self)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detected {
    Format(&'static Registration),
    Unread(Unread),
}

impl Detected {
    pub fn of(text: &str, detector: &dyn Detect) -> Self {
        if let Some(excess) = excess(text) {
            return Self::Unread(excess);
        }
        match detector.detect(text) {
            Claim::Format(format) => Self::Format(format),
            Claim::Foreign(tool) => Self::Unread(Unread::Foreign(tool)),
        }
    }

    pub fn parse(self, text: &str) -> Arc<dyn Format> {
        match self {
            Self::Format(format) => (format.parse)(text),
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
