//! Keeps the control characters of a grammar, an input or a file's name away from the terminal.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use grammar_analysis::{is_control, visible};
use itertools::Itertools;

/// A writer that spells out control characters as `\u001b`, which JSON reads as the character
/// itself. Line ends and tabs pass.
pub struct Screen<W> {
    inner: W,
    is_exact: bool,
}

impl<W: Write> Screen<W> {
    pub fn new(inner: W) -> Self {
        Self { inner, is_exact: false }
    }

    /// Lets everything pass, for a file's text on its way to another file.
    pub fn exact(inner: W) -> Self {
        Self { inner, is_exact: true }
    }

    /// For text that has colours of its own, and is safe otherwise.
    pub fn write_styled(&mut self, text: &str) -> io::Result<()> {
        self.inner.write_all(text.as_bytes())
    }
}

impl<W: Write> Write for Screen<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_exact || doubtful_places(bytes).next().is_none() {
            self.inner.write_all(bytes)?;
        } else if let Ok(text) = str::from_utf8(bytes) {
            self.inner.write_all(spelled_out(text).as_bytes())?;
        } else {
            for chunk in bytes.utf8_chunks() {
                self.inner.write_all(spelled_out(chunk.valid()).as_bytes())?;
                self.inner.write_all(chunk.invalid())?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Where a byte is not plain ASCII. Nearly all are, so they are passed over a block at a time.
fn doubtful_places(bytes: &[u8]) -> impl Iterator<Item = usize> {
    const BLOCK: usize = 32;
    let is_doubtful = |byte: &u8| !matches!(byte, b' '..=b'~' | b'\n');
    // Unlike `any`, this has no branch, and so compiles to vector instructions.
    let has_doubt = move |block: &[u8]| block.iter().fold(false, |has, it| has | is_doubtful(it));
    let blocks = bytes.chunks(BLOCK).enumerate().filter(move |(_, block)| has_doubt(block));
    blocks.flat_map(move |(index, block)| {
        block.iter().positions(is_doubtful).map(move |at| index * BLOCK + at)
    })
}

fn spelled_out(text: &str) -> Cow<'_, str> {
    let mut shown = String::new();
    let mut copied = 0;
    for at in doubtful_places(text.as_bytes()).filter(|&at| text.is_char_boundary(at)) {
        let rest = &text[at..];
        let Some(c) = rest.chars().next().filter(|&c| is_control(c)) else { continue };
        if c == '\t' || rest.starts_with("\r\n") {
            continue;
        }
        shown += &format!("{}\\u{:04x}", &text[copied..at], u32::from(c));
        copied = at + c.len_utf8();
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(shown + &text[copied..]) }
}

/// A file's name on one line.
pub fn name_of(path: &Path) -> String {
    visible(&path.to_string_lossy()).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_control_character_is_spelled_out_wherever_it_stands() {
        for before in 0..100 {
            let plain = "a".repeat(before);
            let mut screen = Screen::new(Vec::new());
            screen.write_all(format!("{plain}\u{202e}→\t{plain}\u{1b}\r\n").as_bytes()).unwrap();
            let expected = format!("{plain}\\u202e→\t{plain}\\u001b\r\n");
            assert_eq!(String::from_utf8(screen.inner).unwrap(), expected);
        }
    }
}
