//! `{2}`, `{2,}` and `{1,3}` right after an operand, as regular expressions have them.

/// Room for two numbers of any useful size.
const LONGEST: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Counts {
    pub least: usize,
    /// `None` for no limit.
    pub most: Option<usize>,
}

impl Counts {
    /// The counts that start the text, and their length. `{0}` and `{1}` would be pointless as
    /// counts, so they stay loops over a digit.
    pub fn read(text: &str) -> Option<(Self, usize)> {
        let end = text.strip_prefix('{')?.bytes().take(LONGEST).position(|byte| byte == b'}')?;
        let inner = &text[1..=end];
        let number =
            |digits: &str| if digits.starts_with('+') { None } else { digits.parse().ok() };
        let counts = match inner.split_once(',') {
            None => {
                let count = number(inner).filter(|&count| count > 1)?;
                Self { least: count, most: Some(count) }
            }
            Some((least, "")) => Self { least: number(least)?, most: None },
            Some((least, most)) => {
                Self { least: number(least)?, most: Some(number(most.trim_start_matches(' '))?) }
            }
        };
        counts.most.is_none_or(|most| most >= counts.least.max(1)).then_some((counts, end + 2))
    }
}
