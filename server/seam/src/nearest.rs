//! Finds what a misspelt name may have been meant as.

/// A slip is a letter that is added, lost, changed or swapped with the next.
const MOST_SLIPS: usize = 2;
/// A short name is near too many others, so each slip takes this many bytes of name.
const BYTES_PER_SLIP: usize = 4;
/// In bytes. Comparing two names takes the product of their lengths.
const TOO_LONG: usize = 80;

/// The known name that is at most a slip or two away. Case and separators do not count.
pub fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
    let own = plain(name);
    let slips = (name.len() / BYTES_PER_SLIP).min(MOST_SLIPS);
    let candidates =
        known.filter(|it| it.len().abs_diff(name.len()) <= MOST_SLIPS && it.len() < TOO_LONG);
    let distances = candidates.map(|it| (strsim::osa_distance(&own, &plain(it)), it));
    distances.filter(|&(distance, _)| distance <= slips).min().map(|(_, name)| name)
}
