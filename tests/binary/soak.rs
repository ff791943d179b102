//! Many documents under random edits and requests. `GRAMMAR_SOAK_EDITS` sets how many edits.

use fastrand::Rng;
use grammar_analysis::testing::random_grammar_text;
use serde_json::{Value, json};

use crate::support::client::{Client, full_capabilities, position, range};

const DOCUMENTS: usize = 50;
const WORDS: [&str; 24] = [
    " ",
    " ",
    "\n",
    " a",
    " b",
    " S",
    " A",
    " B",
    " |",
    " ε",
    "\nA -> ",
    "\nB : ",
    ";",
    "(",
    ")",
    "*",
    "\"",
    "'",
    "{",
    "}",
    "/*",
    "*/",
    "\n%left a\n",
    "\n%accept \"a b\"\n",
];
const REQUESTS: [&str; 14] = [
    "hover",
    "codeAction",
    "codeLens",
    "completion",
    "definition",
    "references",
    "documentSymbol",
    "foldingRange",
    "formatting",
    "inlayHint",
    "prepareRename",
    "rename",
    "selectionRange",
    "semanticTokens/full",
];

struct Buffer {
    uri: String,
    version: i32,
    text: Vec<char>,
}

impl Buffer {
    fn place(&self, index: usize) -> [usize; 2] {
        let before = &self.text[..index];
        [
            before.iter().filter(|&&c| c == '\n').count(),
            before.iter().rev().take_while(|&&c| c != '\n').count(),
        ]
    }

    fn edit(&mut self, client: &mut Client, random: &mut Rng) {
        let start = random.usize(..=self.text.len());
        let (mut span, mut word) = (
            start..(start + random.usize(..5)).min(self.text.len()),
            WORDS[random.usize(..WORDS.len())].to_owned(),
        );
        // Random edits soon leave nothing but errors, so now and then a sound grammar returns.
        if random.usize(..12) == 0 {
            (span, word) = (0..self.text.len(), sound_text(&self.uri, random));
        }
        let ([a, b], [c, d]) = (self.place(span.start), self.place(span.end));
        self.version += 1;
        client.change(&self.uri, self.version, [a, b, c, d], &word);
        self.text.splice(span, word.chars());
    }
}

fn sound_text(uri: &str, random: &mut Rng) -> String {
    let text = random_grammar_text(random);
    if uri.ends_with(".y") {
        format!("%token a b c d f\n%%\n{}", text.replace("->", ":").replace('ε', "{ }"))
    } else {
        text
    }
}

fn ask_something(client: &mut Client, buffer: &Buffer, random: &mut Rng) -> u64 {
    let [line, column] = buffer.place(random.usize(..=buffer.text.len()));
    let params = json!({
        "textDocument": {"uri": buffer.uri}, "position": position(line, column), "positions": [position(line, column)],
        "range": range([line, column, line, column + 3]), "newName": "N", "options": {"tabSize": 2, "insertSpaces": true},
        "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1},
    });
    let id =
        client.ask(&format!("textDocument/{}", REQUESTS[random.usize(..REQUESTS.len())]), params);
    if random.usize(..8) == 0 {
        client.notify("$/cancelRequest", json!({"id": id}));
    }
    id
}

/// Counterexamples arrive later and as related information, so that is left out.
fn comparable(mut diagnostics: Vec<Value>) -> Vec<Value> {
    diagnostics.iter_mut().for_each(|it| it["relatedInformation"] = Value::Null);
    diagnostics
}

#[test]
fn every_request_is_answered_and_the_diagnostics_equal_a_fresh_run() {
    let edits: usize = std::env::var("GRAMMAR_SOAK_EDITS").map_or(1500, |it| it.parse().unwrap());
    let mut random = Rng::with_seed(9);
    let mut client = Client::with(
        json!({"capabilities": full_capabilities(), "initializationOptions": {"inlayHints": true}}),
    );
    let mut buffers: Vec<_> = (0..DOCUMENTS)
        .map(|index| {
            let uri = format!("file:///{index}.{}", if index % 3 == 0 { "y" } else { "grammar" });
            let text = sound_text(&uri, &mut random);
            client.open(&uri, &text);
            Buffer { uri, version: 1, text: text.chars().collect() }
        })
        .collect();

    let (mut pending, mut memory) = (Vec::new(), Vec::new());
    for round in 1..=edits {
        let buffer = &mut buffers[random.usize(..DOCUMENTS)];
        buffer.edit(&mut client, &mut random);
        pending.extend(random.bool().then(|| ask_something(&mut client, buffer, &mut random)));
        if round % 50 == 0 || round == edits {
            for id in pending.drain(..) {
                let response = client.response(id);
                assert!(
                    ![-32603, -32602].iter().any(|code| response["error"]["code"] == *code),
                    "{response}"
                );
            }
            let is_current = |it: &Value| {
                buffers.iter().any(|buffer| {
                    it["params"]["uri"] == buffer.uri && it["params"]["version"] == buffer.version
                })
            };
            client.unread.retain(is_current);
            memory.extend(client.memory("VmRSS"));
        }
    }

    let mut fresh = Client::start();
    for buffer in &buffers {
        let expected = comparable(fresh.open(&buffer.uri, &String::from_iter(&buffer.text)));
        assert!(
            !expected.iter().any(|it| it["message"].to_string().contains("internal error")),
            "{:?}",
            String::from_iter(&buffer.text)
        );
        if buffer.version > 1 {
            // What a keystroke brought may come only after a pause.
            while comparable(client.diagnostics(&buffer.uri, buffer.version)) != expected {}
        }
    }
    if edits >= 50_000 && !memory.is_empty() {
        let [first, second] = [&memory[..memory.len() / 2], &memory[memory.len() / 2..]]
            .map(|half| *half.iter().max().unwrap());
        eprintln!(
            "resident memory at most {first} kB in the first half, {second} kB in the second"
        );
        assert!(second < first + first / 4);
    }
}
