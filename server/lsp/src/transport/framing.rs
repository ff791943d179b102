//! Cuts the input into messages at their `Content-Length` headers.

use std::io::{BufRead, Read};

/// A longer line is read in pieces.
const LONGEST_HEADER: u64 = 1 << 16;
/// A header may lie, so it gets no more memory than this before the body has come.
const MOST_RESERVED: u64 = 1 << 28;

/// The next message's body, or `None` at the end of input. Anything before a `Content-Length`
/// header is skipped, so that one message with a wrong length does not spoil the rest.
pub(super) fn read_message(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    let mut line = Vec::new();
    loop {
        line.clear();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // The end of a body whose length was too short may stand before the header on its line.
        if let Some((_, value)) = header.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        } else if let Some(length) = length
            && header.trim().is_empty()
        {
            let mut body = Vec::with_capacity(length.min(MOST_RESERVED) as usize);
            let read = input.take(length).read_to_end(&mut body).ok()?;
            return (read as u64 == length).then_some(body);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_after_a_wrong_length() {
        let mut input =
            &b"Content-Length: 1\r\n\r\n{}content-length: 2\r\nContent-Type: x\r\n\r\n[]"[..];
        let bodies: Vec<_> = std::iter::from_fn(|| read_message(&mut input)).collect();
        assert_eq!(bodies, [&b"{"[..], b"[]"]);
    }
}
