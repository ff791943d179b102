use grammar_ide::Settings;
use serde_json::Value;

pub(crate) const SECTION: &str = "grammar-ls";

/// The user's settings. An entry that is missing or malformed keeps its default.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Config {
    pub settings: Settings,
    pub inlay_hints: bool,
    pub code_lens: bool,
    pub counterexamples: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self::from_json(&Value::Null)
    }
}

impl Config {
    /// Takes the section, or an object that holds it.
    pub fn from_json(value: &Value) -> Self {
        let section = value.get(SECTION).unwrap_or(value);
        let flag = |key, default| section.get(key).and_then(Value::as_bool).unwrap_or(default);
        let names: Vec<_> = match section.get("parsers") {
            Some(Value::Array(names)) => names.iter().filter_map(Value::as_str).collect(),
            Some(Value::String(names)) => {
                names.split([',', ' ']).filter(|it| !it.is_empty()).collect()
            }
            _ => Vec::new(),
        };
        let method = |name: &str| {
            name.parse().inspect_err(|error| tracing::warn!("setting `parsers`: {error}")).ok()
        };
        Self {
            settings: Settings {
                default_parsers: names.into_iter().filter_map(method).collect(),
                ..Settings::default()
            },
            inlay_hints: flag("inlayHints", false),
            code_lens: flag("codeLens", true),
            counterexamples: flag("counterexamples", true),
        }
    }
}
