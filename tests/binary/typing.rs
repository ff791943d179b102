//! Grammars typed key by key, by a client that says nothing about itself.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::client::{Client, full_capabilities};
use crate::support::{codes, list, project_path, text};

const CONFLICTS: [&str; 5] =
    ["left-recursion", "first-first", "first-follow", "shift-reduce", "reduce-reduce"];
/// Somewhat less than the server's pause. If the machine stalls for longer, errors rightly show.
const STALL: Duration = Duration::from_millis(600);
/// After a stall the file is typed again from its start, so that no key goes unchecked.
const MOST_ATTEMPTS: usize = 5;

struct Typist {
    client: Client,
    uri: String,
    version: i32,
    line: usize,
    column: usize,
}

impl Typist {
    fn new(name: &str, options: Value) -> Self {
        let mut capabilities = full_capabilities();
        capabilities["workspace"] = json!({"codeLens": {"refreshSupport": true}});
        let mut client =
            Client::with(json!({"capabilities": capabilities, "initializationOptions": options}));
        let uri = format!("file:///{name}");
        client.open(&uri, "");
        Self { client, uri, version: 1, line: 0, column: 0 }
    }

    /// The first diagnostics after the last of the keys.
    fn press(&mut self, keys: &str) -> Vec<Value> {
        for key in keys.chars() {
            self.version += 1;
            let place = [self.line, self.column, self.line, self.column];
            self.client.change(&self.uri, self.version, place, &key.to_string());
            match key {
                '\n' => (self.line, self.column) = (self.line + 1, 0),
                _ => self.column += key.len_utf16(),
            }
        }
        self.client.diagnostics(&self.uri, self.version)
    }

    fn completions(&mut self) -> Vec<String> {
        let result = self.client.at("completion", &self.uri, self.line, self.column);
        let items = list(result.get("items").unwrap_or(&result));
        items.iter().map(|item| text(&item["label"]).to_owned()).collect()
    }

    fn lens(&mut self) -> Value {
        self.client.at("codeLens", &self.uri, 0, 0)[0]["command"].clone()
    }
}

/// Types a file, and asserts that nothing but conflicts shows after any key, and that the last
/// diagnostics are those of a fresh run. False if a stall brought errors out, which proves nothing.
fn is_typed_calmly(name: &str, grammar: &str) -> bool {
    let options = json!({"counterexamples": false});
    let mut typist = Typist::new(name, options.clone());
    let mut shown = Vec::new();
    let mut previous_key = Instant::now();
    let mut has_stalled = false;
    for (offset, key) in grammar.char_indices() {
        let pressed = Instant::now();
        shown = typist.press(&key.to_string());
        let offered = typist.completions();
        let lens = typist.lens();
        let typed = &grammar[..offset];
        assert!(offered.is_empty(), "{typed}\n{offered:?}");

        has_stalled |= previous_key.elapsed() > STALL;
        previous_key = pressed;
        let shows_error = codes(&shown).iter().any(|code| !CONFLICTS.contains(code))
            || lens["title"].to_string().contains("error");
        if shows_error {
            assert!(has_stalled, "{typed}\n{shown:?} {lens}");
            return false;
        }
        typist.client.unread.retain(|message| message["params"]["version"] == typist.version);
    }
    let fresh = Typist::new("other", options).client.open(&typist.uri, grammar);
    while shown != fresh {
        shown = typist.client.diagnostics(&typist.uri, typist.version);
    }
    true
}

#[test]
fn only_conflicts_show_and_no_list_opens_and_the_end_equals_a_fresh_run() {
    for name in ["expr.grammar", "dangling-else.grammar", "json.grammar", "calc.y"] {
        let grammar = std::fs::read_to_string(project_path(&format!("grammars/{name}"))).unwrap();
        let is_calm = (0..MOST_ATTEMPTS).any(|_| is_typed_calmly(name, &grammar));
        assert!(is_calm, "{name}: errors showed after a stall in each of {MOST_ATTEMPTS} attempts");
    }
}

#[test]
fn a_pause_brings_the_error_and_its_lens() {
    let mut typist = Typist::new("a.grammar", json!({}));
    typist.press("%parser lalr1\nE -> E + E | id");
    let before = typist.lens();
    assert_eq!(before["arguments"][0]["section"], "conflicts");
    let mut shown = typist.press(" %prec");
    let is_steady = typist.lens() == before;
    while !codes(&shown).contains(&"syntax") {
        shown = typist.client.diagnostics(&typist.uri, typist.version);
    }
    if is_steady {
        typist.client.wait_for(|message| message["method"] == "workspace/codeLens/refresh");
    }
    assert!(text(&typist.lens()["title"]).contains("syntax error"));
    let verdict = typist.client.command("grammar-ls.verdict", json!({"uri": typist.uri}));
    assert_eq!(verdict["hasErrors"], true);
}

#[test]
fn a_list_comes_when_it_is_asked_for_or_known_to_be_safe() {
    let mut typist = Typist::new("a.grammar", json!({}));
    typist.press("expr -> e");
    typist.completions();
    assert_eq!(typist.completions(), ["expr"]);

    let mut typist = Typist::new("a.grammar", json!({"completeWhileTyping": ["grammar"]}));
    typist.press("expr -> ep");
    assert_eq!(typist.completions(), ["expr", "ε"]);
}
