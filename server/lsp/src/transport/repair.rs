//! Mends what real clients send and the strict protocol types would reject. A rejected
//! `didChange` gets no reply, and would leave the document out of step for good.

use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

/// Of an escape such as `\ud83d`.
const ESCAPE_LENGTH: usize = 6;

/// `None` if the body is not JSON.
pub(super) fn parse(body: &[u8]) -> Option<Value> {
    let lenient =
        |_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body)));
    serde_json::from_slice(body).or_else(lenient).ok()
}

/// An editor's buffer may hold half a surrogate pair. U+FFFD has the same width in UTF-16.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let length = match (unit(rest), rest.get(ESCAPE_LENGTH..).and_then(unit)) {
            // A high surrogate and then a low one.
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => 2 * ESCAPE_LENGTH,
            (Some(0xd800..0xe000), _) => {
                mended += "\\ufffd";
                rest = &rest[ESCAPE_LENGTH..];
                continue;
            }
            // The next character goes with it, since that may be a backslash too.
            _ => rest.ceil_char_boundary(2),
        };
        mended += &rest[..length];
        rest = &rest[length..];
    }
    mended + rest
}

pub(super) fn normalise(message: &mut Value, uris: &UriSpellings) {
    let Some(fields) = message.as_object_mut() else { return };
    match fields.get("method").and_then(Value::as_str) {
        Some("shutdown" | "exit") => _ = fields.remove("params"),
        Some("initialized") => _ = fields.insert("params".into(), json!({})),
        Some("initialize") => fields.get_mut("params").into_iter().for_each(pass_capabilities_raw),
        _ => {}
    }
    fields.get_mut("params").into_iter().for_each(|params| mend(params, uris));
}

/// The protocol's enumerations may grow, and the typed ones reject a value that they do not know.
fn pass_capabilities_raw(params: &mut Value) {
    if let Some(params) = params.as_object_mut() {
        let raw = params.remove("capabilities");
        params.insert("capabilities".into(), json!({"experimental": raw}));
        params.remove("trace");
    }
}

fn mend(value: &mut Value, uris: &UriSpellings) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| mend(item, uris)),
        Value::Object(fields) => {
            for (key, value) in fields {
                match (key.as_str(), &mut *value) {
                    ("uri" | "rootUri", Value::String(uri)) => uris.normalise(uri),
                    // `as` saturates, which is the clamping that is wanted.
                    ("line" | "character", Value::Number(it)) => {
                        *value = (it.as_f64().unwrap_or(0.0) as u32).into()
                    }
                    // They may be other servers', and ours are known better here.
                    ("context", Value::Object(context)) => {
                        _ = context.insert("diagnostics".into(), json!([]))
                    }
                    _ => mend(value, uris),
                }
            }
        }
        _ => {}
    }
}

/// `Url` rewrites a URI with a space or an accent, and the client would not know it again.
/// So this maps each rewritten URI to the client's latest spelling, which goes out in its place.
#[derive(Default)]
pub(super) struct UriSpellings(RwLock<FxHashMap<String, String>>);

impl UriSpellings {
    fn normalise(&self, uri: &mut String) {
        let opaque =
            || format!("opaque:{}", uri.bytes().map(|it| format!("{it:02x}")).collect::<String>());
        let normal = Url::parse(uri).map_or_else(|_| opaque(), String::from);
        let mut spellings = self.0.write().unwrap_or_else(PoisonError::into_inner);
        if normal == *uri {
            spellings.remove(uri);
        } else {
            spellings.insert(normal.clone(), std::mem::replace(uri, normal));
        }
    }

    pub fn serialise(&self, message: &impl Serialize) -> serde_json::Result<Vec<u8>> {
        let spellings = self.0.read().unwrap_or_else(PoisonError::into_inner);
        if spellings.is_empty() {
            return serde_json::to_vec(message);
        }
        let mut message = serde_json::to_value(message)?;
        respell(&mut message, &spellings);
        serde_json::to_vec(&message)
    }
}

fn respell(value: &mut Value, spellings: &FxHashMap<String, String>) {
    let spelled = |uri: String| spellings.get(&uri).cloned().unwrap_or(uri);
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| respell(item, spellings)),
        Value::Object(fields) => {
            for (key, value) in fields {
                match (key.as_str(), value) {
                    ("uri", Value::String(uri)) => *uri = spelled(std::mem::take(uri)),
                    ("changes", Value::Object(by_uri)) => {
                        *by_uri = std::mem::take(by_uri)
                            .into_iter()
                            .map(|(uri, it)| (spelled(uri), it))
                            .collect();
                    }
                    (_, value) => respell(value, spellings),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_surrogate_pair_becomes_a_replacement_character() {
        assert_eq!(parse(br#""\ud83d\ude00\ud83d \\ud83d""#), Some("😀\u{fffd} \\ud83d".into()));
        assert_eq!(parse(b"{\\"), None);
    }
}
