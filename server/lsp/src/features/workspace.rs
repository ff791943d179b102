//! Workspace symbols: open documents as they are now, and the other grammar files from disk.

use std::path::Path;

use grammar_analysis::Cancel;
use grammar_ide::{Document, FILE_SIZE_LIMIT, FileKind, navigation};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{SymbolInformation, Url};

use super::structure::flat_symbol;
use crate::background::in_background;
use crate::convert::Converter;
use crate::session::Session;

const MOST_SYMBOLS: usize = 2000;
/// Files and folders of any kind that are looked at, in all the workspace's folders together.
const MOST_ENTRIES: usize = 100_000;

pub async fn symbols(session: &Session, query: String) -> Result<Vec<SymbolInformation>> {
    let (mut open, folders, support) = {
        let state = session.state();
        let open: Vec<_> = state
            .buffers
            .iter()
            .map(|(uri, buffer)| (uri.clone(), buffer.latest.document.clone()))
            .collect();
        (open, state.folders.clone(), state.support.clone())
    };
    let cancel = Cancel::default();
    in_background(cancel.clone(), move || {
        let matches = |uri: &Url, document: &Document| {
            let converter = Converter::new(uri, document.text(), &support);
            let entries = navigation::outline(document).into_iter();
            entries
                .filter(|it| navigation::matches_query(&it.name, &query))
                .map(|it| flat_symbol(&converter, &it))
                .collect::<Vec<_>>()
        };
        open.sort_by(|(first, _), (second, _)| first.cmp(second));
        let mut found: Vec<_> =
            open.iter().flat_map(|(uri, document)| matches(uri, document)).collect();
        let mut seen: Vec<_> = open.iter().filter_map(|(uri, _)| uri.to_file_path().ok()).collect();
        for entry in folders.iter().flat_map(ignore::Walk::new).take(MOST_ENTRIES).flatten() {
            cancel.check()?;
            let is_wanted = found.len() < MOST_SYMBOLS && FileKind::is_grammar_file(entry.path());
            if is_wanted && !seen.iter().any(|it| it == entry.path()) {
                found.extend(
                    read(entry.path()).iter().flat_map(|(uri, document)| matches(uri, document)),
                );
                seen.push(entry.into_path());
            }
        }
        found.truncate(MOST_SYMBOLS);
        Ok(found)
    })
    .await
}

fn read(path: &Path) -> Option<(Url, Document)> {
    path.metadata().ok().filter(|it| it.is_file() && it.len() <= FILE_SIZE_LIMIT as u64)?;
    let bytes = std::fs::read(path).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    Some((
        Url::from_file_path(path).ok()?,
        Document::new(text.trim_start_matches('\u{feff}'), FileKind::of(path)),
    ))
}
