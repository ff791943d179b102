//! A small LSP client that drives the server over standard input and output.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use super::{BINARY, list, text};

/// Only ends a test that would hang; no test measures time.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    pub process: Child,
    pub stdin: Option<ChildStdin>,
    incoming: Receiver<Value>,
    /// Messages that arrived while another was awaited.
    pub unread: VecDeque<Value>,
    next_id: u64,
    /// The result of `initialize`.
    pub server: Value,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
}

pub fn full_capabilities() -> Value {
    json!({
        "textDocument": {
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "publishDiagnostics": {"relatedInformation": true, "versionSupport": true},
            "codeAction": {
                "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix", "refactor"]}},
                "disabledSupport": true, "isPreferredSupport": true, "dataSupport": true,
                "resolveSupport": {"properties": ["edit"]},
            },
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "rename": {"prepareSupport": true},
        },
    })
}

pub fn position(line: usize, character: usize) -> Value {
    json!({"line": line, "character": character})
}

pub fn range([a, b, c, d]: [usize; 4]) -> Value {
    json!({"start": position(a, b), "end": position(c, d)})
}

/// Applies protocol edits, in UTF-16 columns, to a text with `\n` or `\r\n` line ends.
pub fn apply_edits(before: &str, edits: &Value) -> String {
    let offset = |at: &Value| {
        let start: usize = before
            .split_inclusive('\n')
            .take(at["line"].as_u64().unwrap() as usize)
            .map(str::len)
            .sum();
        let mut column = at["character"].as_i64().unwrap();
        let mut is_past = |c: char| {
            column -= c.len_utf16() as i64;
            column < 0
        };
        before[start..].find(&mut is_past).map_or(before.len(), |it| start + it)
    };
    let mut after = before.to_owned();
    for edit in list(edits).iter().rev() {
        after.replace_range(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            text(&edit["newText"]),
        );
    }
    after
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok().filter(|&it| it > 0)?;
    let length = header.strip_prefix("Content-Length: ").expect("only protocol on standard output");
    let mut body = vec![0; length.trim().parse::<usize>().unwrap() + 2];
    Read::read_exact(output, &mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}

impl Client {
    /// A server that has not been initialised.
    pub fn spawn() -> Self {
        Self::spawn_from(Command::new(BINARY).env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR")))
    }

    pub fn spawn_from(command: &mut Command) -> Self {
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, incoming) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it).ok())
        });
        let stdin = process.stdin.take();
        Self {
            process,
            stdin,
            incoming,
            unread: VecDeque::new(),
            next_id: 0,
            server: Value::Null,
            settings: Value::Null,
        }
    }

    pub fn start() -> Self {
        Self::with(json!({"capabilities": full_capabilities()}))
    }

    /// Initialises the server with these parameters.
    pub fn with(parameters: Value) -> Self {
        let mut client = Self::spawn();
        client.server = client.request("initialize", parameters);
        client.notify("initialized", json!({}));
        client
    }

    pub fn send_bytes(&mut self, body: &[u8]) {
        let framed = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.stdin.as_mut().unwrap().write_all(&framed).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_bytes(
            json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string().as_bytes(),
        );
    }

    /// Sends a request without waiting, and returns its id.
    pub fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        let request =
            json!({"jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params});
        self.send_bytes(request.to_string().as_bytes());
        self.next_id
    }

    /// The whole response, with its result or its error.
    pub fn response(&mut self, id: u64) -> Value {
        self.wait_for(|it| it["id"] == id && it.get("method").is_none())
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut response = self.response(id);
        assert!(response.get("error").is_none(), "{method}: {response}");
        response["result"].take()
    }

    /// The error of a request that must fail.
    #[track_caller]
    pub fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.response(id).get("error").unwrap_or_else(|| panic!("{method} succeeded")).clone()
    }

    /// The first message that matches. The server's own requests are answered on the way.
    pub fn wait_for(&mut self, matches: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&matches) {
            return self.unread.remove(index).unwrap();
        }
        loop {
            let message = self.incoming.recv_timeout(PATIENCE).expect("a message from the server");
            if let (Some(id), Some(method)) = (message.get("id"), message["method"].as_str()) {
                let result = match method {
                    "workspace/configuration" => json!([self.settings]),
                    "workspace/applyEdit" => json!({"applied": true}),
                    "window/showDocument" => json!({"success": true}),
                    _ => Value::Null,
                };
                self.send_bytes(
                    json!({"jsonrpc": "2.0", "id": id, "result": result}).to_string().as_bytes(),
                );
            }
            if matches(&message) {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    /// Opens version 1, and returns its first diagnostics.
    pub fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        let item = json!({"uri": uri, "languageId": "grammar", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        self.diagnostics(uri, 1)
    }

    pub fn change(&mut self, uri: &str, version: i32, place: [usize; 4], text: &str) {
        let changes = json!([{"range": range(place), "text": text}]);
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": changes}),
        );
    }

    /// The next diagnostics for this version.
    pub fn diagnostics(&mut self, uri: &str, version: i32) -> Vec<Value> {
        let is_wanted = |it: &Value| {
            it["params"]["uri"] == uri
                && it["params"]["version"] == version
                && it["params"]["diagnostics"].is_array()
        };
        list(&self.wait_for(is_wanted)["params"]["diagnostics"]).to_vec()
    }

    /// A `textDocument/` request at a position.
    #[track_caller]
    pub fn at(&mut self, method: &str, uri: &str, line: usize, character: usize) -> Value {
        let params = json!({"textDocument": {"uri": uri}, "position": position(line, character), "context": {"includeDeclaration": true, "triggerKind": 1}});
        self.request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    pub fn hover_text(&mut self, uri: &str, line: usize, character: usize) -> String {
        text(&self.at("hover", uri, line, character)["contents"]["value"]).to_owned()
    }

    pub fn actions(&mut self, uri: &str, place: &Value) -> Vec<Value> {
        let params =
            json!({"textDocument": {"uri": uri}, "range": place, "context": {"diagnostics": []}});
        list(&self.request("textDocument/codeAction", params)).to_vec()
    }

    /// The text after an action, which is resolved first if it has no edit yet.
    #[track_caller]
    pub fn applied(&mut self, uri: &str, before: &str, action: &Value) -> String {
        let action = if action["edit"].is_null() {
            self.request("codeAction/resolve", action.clone())
        } else {
            action.clone()
        };
        apply_edits(before, &action["edit"]["changes"][uri])
    }

    #[track_caller]
    pub fn command(&mut self, name: &str, argument: Value) -> Value {
        self.request("workspace/executeCommand", json!({"command": name, "arguments": [argument]}))
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        self.process.wait().unwrap().code()
    }

    /// A figure from Linux's `/proc/PID/status`, such as `VmHWM`, in kB.
    pub fn memory(&self, field: &str) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?;
        status
            .lines()
            .find_map(|line| line.strip_prefix(field)?.split_whitespace().nth(1)?.parse().ok())
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
