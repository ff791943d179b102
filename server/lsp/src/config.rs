//! Settings. The initialisation options lie underneath; on top lies the section that the client last
//! pushed or was asked for, which replaces the one before it as a whole.

use grammar_ide::Settings;
use serde::Deserialize;
use serde_json::{Map, Value};

pub(crate) const SECTION: &str = "grammar-ls";
/// An object with one of these is the section itself, and not all of an editor's settings.
const KEYS: [&str; 6] =
    ["parsers", "inlayHints", "codeLens", "counterexamples", "completeWhileTyping", "reportLink"];

/// How a hover leads to the report in this client.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum ReportLink {
    /// The client's command, which a `command:` link may run.
    Command(String),
    /// What the user can type instead.
    Hint(String),
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(untagged)]
pub(crate) enum Languages {
    All(bool),
    Only(Vec<String>),
}

impl Languages {
    pub fn covers(&self, language: &str) -> bool {
        match self {
            Self::All(is_on) => *is_on,
            Self::Only(languages) => languages.iter().any(|listed| listed == language),
        }
    }
}

/// The user's settings. An entry that is missing or malformed keeps its default.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Config {
    pub settings: Settings,
    pub inlay_hints: bool,
    pub code_lens: bool,
    pub counterexamples: bool,
    /// Where Enter accepts no completion, so that a list may open by itself.
    pub complete_while_typing: Languages,
    pub report_link: Option<ReportLink>,
}

impl Default for Config {
    fn default() -> Self {
        Self::from_section(&Map::new())
    }
}

impl Config {
    fn from_section(section: &Map<String, Value>) -> Self {
        let flag = |key, default| section.get(key).and_then(Value::as_bool).unwrap_or(default);
        let names: Vec<_> = match section.get("parsers") {
            Some(Value::Array(names)) => names.iter().filter_map(Value::as_str).collect(),
            Some(Value::String(names)) => {
                names.split([',', ' ']).filter(|name| !name.is_empty()).collect()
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
            complete_while_typing: entry(section, "completeWhileTyping")
                .unwrap_or(Languages::All(false)),
            report_link: entry(section, "reportLink"),
        }
    }
}

fn entry<'a, T: Deserialize<'a>>(section: &'a Map<String, Value>, key: &str) -> Option<T> {
    T::deserialize(section.get(key)?).ok()
}

/// Takes the section, or an object that holds it. A `null` entry counts as missing.
fn section_of(value: &Value) -> Map<String, Value> {
    let entries = value.get(SECTION).unwrap_or(value).as_object().into_iter().flatten();
    let given = entries.filter(|(_, value)| !value.is_null());
    given.map(|(key, value)| (key.clone(), value.clone())).collect()
}

/// A request for the section, whose answer anything newer overrides.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Turn(u64);

/// What the client has said about settings.
#[derive(Default)]
pub(crate) struct Sources {
    initial: Map<String, Value>,
    latest: Map<String, Value>,
    is_latest_pushed: bool,
    turn: Turn,
}

impl Sources {
    pub fn config(&self) -> Config {
        let mut section = self.initial.clone();
        section.extend(self.latest.clone());
        Config::from_section(&section)
    }

    pub fn initialise(&mut self, options: &Value) {
        self.initial = section_of(options);
    }

    /// Takes a `didChangeConfiguration`, and returns whether the section must now be asked for.
    pub fn push(&mut self, settings: &Value, can_pull: bool) -> bool {
        let Some(entries) = settings.as_object() else { return can_pull };
        let is_ours = KEYS.iter().chain([&SECTION]).any(|&key| entries.contains_key(key));
        if is_ours || entries.is_empty() && !can_pull {
            self.latest = section_of(settings);
            self.is_latest_pushed = true;
            self.next_turn();
            return false;
        }
        // Another tool's section says nothing about one of ours that was pushed.
        can_pull && (entries.is_empty() || !self.is_latest_pushed)
    }

    pub fn begin_pull(&mut self) -> Turn {
        self.next_turn()
    }

    pub fn finish_pull(&mut self, turn: Turn, section: &Value) {
        if turn == self.turn {
            self.latest = section_of(section);
            self.is_latest_pushed = false;
        }
    }

    fn next_turn(&mut self) -> Turn {
        let Turn(number) = self.turn;
        self.turn = Turn(number + 1);
        self.turn
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn pull(sources: &mut Sources, section: Value) {
        let turn = sources.begin_pull();
        sources.finish_pull(turn, &section);
    }

    #[test]
    fn another_tools_section_changes_nothing() {
        let mut sources = Sources::default();
        sources.push(&json!({SECTION: {"codeLens": false}}), true);
        for can_pull in [false, true] {
            assert!(!sources.push(&json!({"python": {"codeLens": true}}), can_pull));
            assert!(!sources.config().code_lens);
        }
    }

    #[test]
    fn a_pull_keeps_the_initialisation_options_that_it_does_not_name() {
        let mut sources = Sources::default();
        sources.initialise(&json!({"inlayHints": true, "codeLens": false}));
        pull(&mut sources, json!({"codeLens": true, "inlayHints": null}));
        assert!(sources.config().inlay_hints && sources.config().code_lens);
    }

    #[test]
    fn a_removed_setting_goes_back_to_what_lay_under_it() {
        let removals: [fn(&mut Sources); 5] = [
            |sources| pull(sources, json!(null)),
            |sources| pull(sources, json!({})),
            |sources| _ = sources.push(&json!({SECTION: null}), true),
            |sources| _ = sources.push(&json!({SECTION: {"parsers": []}}), true),
            |sources| _ = sources.push(&json!({}), false),
        ];
        for remove in removals {
            let mut sources = Sources::default();
            sources.initialise(&json!({SECTION: {"inlayHints": true}}));
            let before = sources.config();
            sources.push(&json!({"inlayHints": false, "codeLens": false}), true);
            assert_ne!(sources.config(), before);
            remove(&mut sources);
            assert_eq!(sources.config(), before);
        }
    }

    #[test]
    fn a_late_answer_does_not_undo_a_push() {
        let mut sources = Sources::default();
        let turn = sources.begin_pull();
        sources.push(&json!({"codeLens": false}), true);
        sources.finish_pull(turn, &json!(null));
        assert!(!sources.config().code_lens);
    }
}
