//! Grammars typed key by key, by a client that says nothing about itself.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::client::{Client, full_capabilities};
use crate::support::{codes, list, project_path, text};

const CONFLICTS: [&str; 5] =
    ["left-recursion", "first-first", "first-follow", "shift-reduce", "reduce-reduce"];
/// Somewhat less than the server's pause. If the machine stalls for longer, errors rightly show.
const STALL: Duration = Duration::from_millis(600);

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

#[test]
fn only_conflicts_show_and_no_list_opens_and_the_end_equals_a_fresh_run() {
    let type_whole = |name: &str| {
        let grammar = std::fs::read_to_string(project_path(&format!("grammars/{name}"))).unwrap();
        let mut typist = Typist::new(name, json!({"counterexamples": false}));
        let (mut shown, mut previous_key, mut has_stalled) = (Vec::new(), Instant::now(), false);
        for (offset, key) in grammar.char_indices() {
            let pressed = Instant::now();
            shown = typist.press(&key.to_string());
            let (offered, lens) = (typist.completions(), typist.lens());
            has_stalled |= std::mem::replace(&mut previous_key, pressed).elapsed() > STALL;
            let is_calm = codes(&shown).iter().all(|code| CONFLICTS.contains(code))
                && offered.is_empty()
                && !lens["title"].to_string().contains("error");
            assert!(is_calm || has_stalled, "{}\n{shown:?} {offered:?} {lens}", &grammar[..offset]);
            typist.client.unread.retain(|message| message["params"]["version"] == typist.version);
        }
        let fresh = Typist::new("other", json!({"counterexamples": false}))
            .client
            .open(&typist.uri, &grammar);
        while shown != fresh {
            shown = typist.client.diagnostics(&typist.uri, typist.version);
        }
    };
    ["expr.grammar", "dangling-else.grammar", "json.grammar", "calc.y"]
        .into_iter()
        .for_each(type_whole);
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
