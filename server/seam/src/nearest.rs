//! Finds what a misspelt name may have been meant as.

/// The known name that is at most a slip or two away.
pub fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
    let (own, slips) = (plain(name), [0, 1, 2][(name.len() / 4).min(2)]);
    let candidates = known.filter(|it| it.len().abs_diff(name.len()) <= 2 && it.len() < 80);
    let distances = candidates.map(|it| (strsim::osa_distance(&own, &plain(it)), it));
    distances.filter(|&(distance, _)| distance <= slips).min().map(|(_, name)| name)
}
