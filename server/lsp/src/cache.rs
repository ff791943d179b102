//! Files that the server hands to the editor or to a browser. A report holds the user's grammar, so
//! only that user may read it, and it does not stay for long.

use std::cmp::Reverse;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const REPORTS: &str = "reports";
/// Long enough to reload a browser's tab after a weekend.
const REPORT_LIFETIME: Duration = Duration::from_secs(7 * 24 * 60 * 60);
/// A large grammar's report has several megabytes.
const MOST_REPORTS: usize = 20;

/// It holds a folder for each version.
fn root() -> io::Result<PathBuf> {
    Ok(dirs::cache_dir().ok_or(io::ErrorKind::NotFound)?.join("grammar-ls"))
}

pub(crate) fn folder(inner: &str) -> io::Result<PathBuf> {
    let folder = root()?.join(env!("CARGO_PKG_VERSION")).join(inner);
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Elsewhere a user's cache is private already.
fn make_private(_folder: &Path) -> io::Result<()> {
    #[cfg(unix)]
    fs::set_permissions(_folder, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    Ok(())
}

pub(crate) fn write_report(name: &str, page: &str) -> io::Result<PathBuf> {
    let folder = folder(REPORTS)?;
    make_private(&folder)?;
    // A temporary file is private from the start, and a browser never sees half of it.
    let mut file = tempfile::NamedTempFile::new_in(&folder)?;
    file.write_all(page.as_bytes())?;
    let path = folder.join(name);
    file.persist(&path)?;
    remove_old_reports();
    Ok(path)
}

/// Those of other versions too. What cannot be removed now is tried again next time.
pub(crate) fn remove_old_reports() {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let mut reports = Vec::new();
    for version in root().iter().flat_map(|root| entries(root)) {
        let folder = version.path().join(REPORTS);
        _ = make_private(&folder);
        reports.extend(
            entries(&folder).filter_map(|report| {
                Some((report.metadata().ok()?.modified().ok()?, report.path()))
            }),
        );
    }
    reports.sort_by_key(|&(written, _)| Reverse(written));
    for (newer, (written, path)) in reports.into_iter().enumerate() {
        if newer >= MOST_REPORTS || written.elapsed().is_ok_and(|age| age > REPORT_LIFETIME) {
            _ = fs::remove_file(path);
        }
    }
}
