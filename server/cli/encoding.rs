//! Between a file's bytes and its text, in both directions.

use anyhow::{Result, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::code_page;

/// How many bytes at a file's start are looked at for UTF-16.
const SAMPLE: usize = 4096;
/// In UTF-16, more than one byte in so many is the zero half of an ASCII character.
const BYTES_PER_ZERO: usize = 5;
/// And those zeros are more than so many times the zeros in the other half.
const ZEROS_PER_STRAY: usize = 8;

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
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let zeros = |from| sample.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let [even, odd] = [0, 1].map(zeros);
    let is_high_half = |zeros: usize, strays: usize| {
        zeros * BYTES_PER_ZERO > sample.len() && zeros > strays * ZEROS_PER_STRAY
    };
    if is_high_half(odd, even) {
        Some(UTF_16LE)
    } else if is_high_half(even, odd) {
        Some(UTF_16BE)
    } else {
        None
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
    if let Some((encoding, mark_length)) = Encoding::for_bom(&bytes) {
        return decode_as(
            &bytes[mark_length..],
            Saved { encoding, has_mark: true, is_guess: false },
        );
    }
    if let Some(encoding) = chosen.or_else(|| unmarked_utf16(&bytes)) {
        return decode_as(&bytes, Saved { encoding, has_mark: false, is_guess: false });
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok((text, Saved { encoding: UTF_8, has_mark: false, is_guess: false })),
        Err(error) => error.into_bytes(),
    };
    if let Some(line) = damaged_utf8_line(&bytes) {
        bail!(
            "line {line} is not valid UTF-8, though other text is; mend it, or name the encoding with --encoding"
        );
    }
    decode_as(&bytes, Saved { encoding: code_page::guess(&bytes), has_mark: false, is_guess: true })
}

fn decode_as(content: &[u8], saved: Saved) -> Result<(String, Saved)> {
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
    let (_, _, lacks_epsilon) = saved.encoding.encode("ε");
    let text = if lacks_epsilon { marked.replace('ε', "%empty") } else { marked };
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
