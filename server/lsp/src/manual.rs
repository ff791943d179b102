//! Diagnostics link to their pages in the manual. The pages are built into the binary, and are
//! written to the user's cache so that the links work offline and match this version.

use std::path::PathBuf;
use std::sync::OnceLock;

use grammar_ide::Code;
use tower_lsp::lsp_types::Url;

use crate::cache;

fn unpack() -> std::io::Result<PathBuf> {
    let folder = cache::folder("docs/diagnostics")?;
    for code in Code::ALL {
        let path = folder.join(format!("{}.md", code.key()));
        if std::fs::read_to_string(&path).ok().as_deref() != Some(code.page()) {
            std::fs::write(path, code.page())?;
        }
    }
    Ok(folder)
}

pub(crate) fn page_of(code: Code) -> Option<Url> {
    static FOLDER: OnceLock<Option<PathBuf>> = OnceLock::new();
    let folder = FOLDER.get_or_init(|| {
        unpack().inspect_err(|error| tracing::warn!("cannot write the manual: {error}")).ok()
    });
    Url::from_file_path(folder.as_ref()?.join(format!("{}.md", code.key()))).ok()
}
