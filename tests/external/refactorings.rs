//! Every refactoring on real grammars. Yacc results must still pass Bison.

use grammar_ide::refactor::Kind;

use crate::support::run;
use crate::{corpus, yacc_files};

/// Each fixed text. A refusal is fine, unless it is the last check catching a wrong rewrite.
fn fixes(path: &std::path::Path) -> impl Iterator<Item = (Kind, String)> {
    Kind::ALL.iter().filter(|&&it| it != Kind::Extract).filter_map(move |&kind| {
        let fixed = run(&["fix", path.to_str().unwrap(), "--apply", kind.key()], "");
        let reason = fixed.stderr.rsplit("error: ").next().unwrap_or_default();
        assert!(
            fixed.status <= 1
                && !reason.contains("same language")
                && !reason.contains("cannot be written"),
            "{path:?} {kind:?}: {reason}"
        );
        (fixed.status == 0).then_some((kind, fixed.stdout))
    })
}

#[test]
#[ignore = "needs the corpus"]
fn typed_grammars_lose_their_left_recursion() {
    for path in std::fs::read_dir(corpus("typed")).unwrap().map(|it| it.unwrap().path()) {
        for (_, text) in fixes(&path).filter(|it| it.0 == Kind::LeftRecursion) {
            assert_eq!(
                crate::support::json("analyze", &["--parser", "ll1"], text)["left_recursive"],
                serde_json::json!([]),
                "{path:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn bison_accepts_every_rewritten_yacc_file() {
    let folder = tempfile::tempdir().unwrap();
    let small = yacc_files().into_iter().filter(|it| it.metadata().unwrap().len() < 7000);
    let mut checked = 0;
    for path in small.chain([crate::support::project_path("grammars/calc.y")]) {
        for (kind, text) in
            fixes(&path).filter(|it| it.1 != std::fs::read_to_string(&path).unwrap())
        {
            // The number of conflicts may change.
            let text =
                text.lines().filter(|it| !it.starts_with("%expect")).collect::<Vec<_>>().join("\n");
            std::fs::write(folder.path().join("g.y"), text).unwrap();
            let bison = std::process::Command::new("bison")
                .current_dir(folder.path())
                .args(["-Wnone", "-fsyntax-only", "g.y"])
                .output()
                .unwrap();
            assert!(
                bison.status.success(),
                "{path:?} {kind:?}: {}",
                String::from_utf8_lossy(&bison.stderr)
            );
            checked += 1;
        }
    }
    assert!(checked > 30);
}
