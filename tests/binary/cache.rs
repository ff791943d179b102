//! What the server leaves on disk and in its log.

use std::fs::{self, File};
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use serde_json::json;

use crate::support::client::Client;
use crate::support::{BINARY, text};

fn start(command: &mut Command) -> Client {
    let mut client = Client::spawn_from(command);
    client.request("initialize", json!({"capabilities": {}}));
    client.notify("initialized", json!({}));
    client
}

#[cfg(target_os = "linux")]
#[test]
fn reports_are_private_and_old_ones_go() {
    use std::os::unix::fs::PermissionsExt;
    let cache = tempfile::tempdir().unwrap();
    let older_version = cache.path().join("grammar-ls/0.0.1/reports");
    fs::create_dir_all(&older_version).unwrap();
    let [old, recent] = [("old.html", 30), ("recent.html", 1)].map(|(name, days)| {
        let written = SystemTime::now() - Duration::from_secs(days * 24 * 60 * 60);
        File::create(older_version.join(name)).unwrap().set_modified(written).unwrap();
        older_version.join(name)
    });
    let mut client = start(Command::new(BINARY).env("XDG_CACHE_HOME", cache.path()));
    client.open("file:///a.grammar", "S -> a");
    let result = client.command("grammar-ls.openReport", json!({"uri": "file:///a.grammar"}));
    let report = std::path::Path::new(text(&result["uri"]).strip_prefix("file://").unwrap());
    for path in [report, report.parent().unwrap(), &older_version] {
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0, "{path:?}");
    }
    assert!(!old.exists() && recent.exists());
}

#[test]
fn the_log_gives_each_request_with_its_time() {
    let mut command = Command::new(BINARY);
    command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR")).env("GRAMMAR_LS_LOG", "info");
    let mut client = start(command.stderr(Stdio::piped()));
    client.open("file:///a.grammar", "S -> a");
    client.hover_text("file:///a.grammar", 0, 0);
    client.stdin = None;
    let mut log = String::new();
    client.process.stderr.take().unwrap().read_to_string(&mut log).unwrap();
    let is_timed_hover =
        |line: &str| line.contains("textDocument/hover") && line.contains("time.busy");
    assert!(log.lines().any(is_timed_hover), "{log}");
}
