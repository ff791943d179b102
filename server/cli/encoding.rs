//! Between a file's bytes and its text, in both directions.

use anyhow::{Result, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::code_page;

/// How a file was saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Saved {
    pub encoding: &'static Encoding,
    /// It has a byte-order mark that the text does not hold.
    pub has_mark: bool,
    /// Nothing in the file confirms the encoding.
    pub is_guess: bool,
}

pub fn by_label(label: &str) -> Result<&'static Encoding, String> {
    let plain = label
        .to_ascii_lowercase()
        .replace("utf16", "utf-16")
        .replace("latin-", "latin")
        .replace("16-", "16");
    Encoding::for_label_no_replacement(plain.as_bytes()).ok_or_else(|| {
        "not a known encoding; try utf-8, utf-16le, windows-1252 or shift_jis".to_owned()
    })
}

/// UTF-16 without a byte-order mark shows in the zero halves of its ASCII characters.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |from| sample.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd * 5 > sample.len() && even * 8 < odd => Some(UTF_16LE),
        (even, odd) if even * 5 > sample.len() && odd * 8 < even => Some(UTF_16BE),
        _ => None,
    }
}

/// The line of the first invalid byte, if most of what is not ASCII is valid UTF-8.
fn damaged_utf8_line(bytes: &[u8]) -> Option<usize> {
    // Inside Chinese or Japanese words, some pairs of bytes are valid by chance.
    let words = bytes.split(u8::is_ascii).filter_map(|word| str::from_utf8(word).ok());
    let valid: usize = words.map(|word| word.chars().count()).sum();
    let invalid = bytes.utf8_chunks().filter(|it| !it.invalid().is_empty()).count();
    let before = bytes.utf8_chunks().next()?.valid();
    (valid >= invalid).then(|| before.matches('\n').count() + 1)
}

pub fn decode(bytes: Vec<u8>, chosen: Option<&'static Encoding>) -> Result<(String, Saved)> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        bail!("it is saved as UTF-32; save it as UTF-8");
    }
    let mark = Encoding::for_bom(&bytes);
    let known = mark.map(|it| it.0).or(chosen).or_else(|| unmarked_utf16(&bytes));
    let mut saved =
        Saved { encoding: known.unwrap_or(UTF_8), has_mark: mark.is_some(), is_guess: false };
    let bytes = match known {
        Some(_) => bytes,
        None => match String::from_utf8(bytes) {
            Ok(text) => return Ok((text, saved)),
            Err(error) => {
                if let Some(line) = damaged_utf8_line(error.as_bytes()) {
                    bail!(
                        "line {line} is not valid UTF-8, though other text is; mend it, or name the encoding with --encoding"
                    );
                }
                saved =
                    Saved { encoding: code_page::guess(error.as_bytes()), is_guess: true, ..saved };
                error.into_bytes()
            }
        },
    };
    let content = &bytes[mark.map_or(0, |it| it.1)..];
    match saved.encoding.decode_without_bom_handling_and_without_replacement(content) {
        Some(text) => Ok((text.into_owned(), saved)),
        None => {
            bail!("it is not valid {}; name its encoding with --encoding", saved.encoding.name())
        }
    }
}

pub fn encode(text: &str, saved: Saved) -> Result<Vec<u8>> {
    let marked = format!("{}{text}", if saved.has_mark { "\u{feff}" } else { "" });
    if saved.encoding == UTF_16LE || saved.encoding == UTF_16BE {
        let to_bytes = if saved.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Ok(marked.encode_utf16().flat_map(to_bytes).collect());
    }
    // Where the encoding has no ε, any ε is one that a fix wrote.
    let has_epsilon = !saved.encoding.encode("ε").2;
    let text = if has_epsilon { marked } else { marked.replace('ε', "%empty") };
    let (bytes, _, is_lossy) = saved.encoding.encode(&text);
    if is_lossy {
        bail!("the result has characters that {} cannot hold", saved.encoding.name());
    }
    Ok(bytes.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_written_back_as_it_was_saved() {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
        let files = [
            b"S -> \xe9".to_vec(),
            "\u{feff}S -> é".into(),
            utf16("S -> é"),
            utf16("\u{feff}S -> é"),
        ];
        for bytes in files {
            let (text, saved) = decode(bytes.clone(), None).unwrap();
            assert_eq!(text, "S -> é");
            assert_eq!(encode(&text, saved).unwrap(), bytes);
        }
    }

    #[test]
    fn damaged_utf8_is_not_taken_for_a_code_page() {
        let error = decode(["S → ε\n".as_bytes(), b"A -> \xe9"].concat(), None).unwrap_err();
        assert!(error.to_string().starts_with("line 2 is not valid UTF-8"));
    }
}
