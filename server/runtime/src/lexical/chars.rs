use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

const MOST_RANGES_IN_LABEL: usize = 8;

/// Sorted ranges that neither overlap nor touch.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct CharSet(Vec<(char, char)>);

impl FromIterator<(char, char)> for CharSet {
    fn from_iter<I: IntoIterator<Item = (char, char)>>(ranges: I) -> Self {
        let ranges = ranges.into_iter().map(|(low, high)| ClassUnicodeRange::new(low, high));
        let mut merged: Vec<(char, char)> = Vec::new();
        // The library keeps apart the ranges on either side of the surrogates.
        for range in ClassUnicode::new(ranges).iter() {
            match merged.last_mut() {
                Some((_, high)) if after(*high) == Some(range.start()) => *high = range.end(),
                _ => merged.push((range.start(), range.end())),
            }
        }
        Self(merged)
    }
}

pub(super) fn after(c: char) -> Option<char> {
    (c..=char::MAX).nth(1)
}

pub(super) fn before(c: char) -> Option<char> {
    ('\0'..c).next_back()
}

impl CharSet {
    pub fn ranges(&self) -> &[(char, char)] {
        &self.0
    }

    pub(super) fn contains(&self, c: char) -> bool {
        let at = self.0.partition_point(|&(_, high)| high < c);
        self.0.get(at).is_some_and(|&(low, _)| low <= c)
    }

    pub fn size(&self) -> usize {
        self.0.iter().map(|&(low, high)| (low..=high).count()).sum()
    }

    fn complement(&self) -> Self {
        // A gap runs from just after one range to just before the next.
        let lows = std::iter::once(Some('\0')).chain(self.0.iter().map(|&(_, high)| after(high)));
        let highs = self.0.iter().map(|&(low, _)| before(low)).chain([Some(char::MAX)]);
        Self(lows.zip(highs).filter_map(|(low, high)| low.zip(high)).collect())
    }

    /// Members to show in samples, the most readable first.
    pub fn examples(&self) -> impl Iterator<Item = char> + '_ {
        let within = move |(from, to): (char, char)| {
            self.0.iter().flat_map(move |&(low, high)| low.max(from)..=high.min(to))
        };
        let letters = [('a', 'z'), ('0', '9'), ('A', 'Z')];
        let signs = [('!', '/'), (':', '@'), ('[', '`'), ('{', '~'), (' ', ' ')];
        let rest = [('¡', char::MAX), ('\0', '\x1f'), ('\x7f', '\u{a0}')];
        letters.into_iter().chain(signs).chain(rest).flat_map(within)
    }

    /// `a`, `[0-9]` or `[^"]`. A long class ends in `…`.
    pub fn label(&self) -> String {
        let complement = self.complement();
        let (sign, ranges) = match self.0[..] {
            [(low, high)] if low == high && low != 'ε' => return shown(low),
            _ if complement.0.is_empty() => return "any".to_owned(),
            [('\0', _), .., (_, char::MAX)] => ("^", &complement.0),
            _ if complement.0.len() <= self.0.len() && self.size() > complement.size() => {
                ("^", &complement.0)
            }
            _ => ("", &self.0),
        };
        let member = |c| if "[]\\^-".contains(c) { format!("\\{c}") } else { shown(c) };
        let mut label = format!("[{sign}");
        for &(low, high) in ranges.iter().take(MOST_RANGES_IN_LABEL) {
            label += &member(low);
            if low != high {
                label += if after(low) == Some(high) { "" } else { "-" };
                label += &member(high);
            }
        }
        label + if ranges.len() > MOST_RANGES_IN_LABEL { "…]" } else { "]" }
    }
}

fn shown(c: char) -> String {
    match c {
        ' ' => "␣".to_owned(),
        '"' | '\'' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    }
}
