//! Compares errors and warnings with Bison's own, on the recorded cases, on small slips in Bison's
//! examples, and on random sets of options.

use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;

use fastrand::Rng;
use grammar_ide::{Document, FileKind, Severity, apply_edits};
use itertools::Itertools;

use crate::support::verdict::{diagnostics, disagreement};
use crate::support::{cases, text};

struct Outcome {
    verdict: &'static str,
    messages: String,
}

fn bison(source: &str, options: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("g.y"), source).unwrap();
    let mut command = Command::new("bison");
    command.current_dir(folder.path()).env("LC_ALL", "C").args(options).args(["-fno-caret", "g.y"]);
    let output = command.output().expect("bison");
    let messages = String::from_utf8_lossy(&output.stderr).into_owned();
    let verdict = match output.status.success() {
        false => "refuses",
        true if messages.contains("warning: ") => "warns",
        true => "accepts",
    };
    Outcome { verdict, messages }
}

/// With `--header` where only that is missing, as Bison's examples are built.
fn built(source: &str) -> Outcome {
    let plain = bison(source, &[]);
    let variables = ["api.header.include", "api.location.include"];
    match variables.iter().any(|it| plain.messages.contains(&format!("'{it}' is not used"))) {
        true => bison(source, &["--header"]),
        false => plain,
    }
}

fn rounds(by_default: usize) -> usize {
    std::env::var("GRAMMAR_RANDOM_COUNT").map_or(by_default, |it| it.parse().unwrap())
}

/// Compares each source, and returns how many Bison refuses.
fn compare(sources: impl Iterator<Item = (String, String)>) -> usize {
    let (mut refused, mut wrong) = (0, Vec::new());
    for (name, source) in sources {
        let Outcome { verdict, messages } = built(&source);
        refused += usize::from(verdict == "refuses");
        wrong.extend(disagreement(&source, verdict).map(|it| format!("{name}\n{it}\n{messages}")));
    }
    assert!(wrong.is_empty(), "{} differ:\n{}", wrong.len(), wrong.join("\n"));
    refused
}

#[test]
fn the_recorded_verdicts_are_bisons() {
    for case in cases("bison-probes") {
        assert_eq!(bison(text(&case["text"]), &[]).verdict, case["bison"], "{case}");
    }
}

fn examples() -> Vec<(PathBuf, String)> {
    let paths = crate::bison_examples().into_iter();
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The tokens of the grammar itself, and the references in its actions.
fn targets(source: &str) -> Vec<Range<usize>> {
    let document = Document::new(source, FileKind::of("grammar.y"));
    let mut targets = Vec::new();
    for token in document.parse().root().tokens().filter(|it| !it.kind.is_trivia()) {
        let start = usize::from(token.range.start());
        targets.push(start..token.range.end().into());
        for (at, _) in token.text().match_indices(['$', '@']) {
            let rest = &token.text()[at + 1..];
            let length = rest.find(|c: char| !c.is_alphanumeric() && c != '$').unwrap_or(0);
            targets.push(start + at..start + at + 1 + length);
        }
    }
    targets
}

/// What a slip of the hand or the mind may put somewhere.
const STRAYS: [&str; 32] = [
    "$$",
    "$1",
    "$2",
    "$4",
    "$0",
    "@3",
    "$exp",
    "$<int>1",
    "$",
    ";",
    ":",
    "|",
    ",",
    "=",
    "'",
    "\"",
    "{",
    "}",
    "{ }",
    "{ $$ = 0; }",
    "<int>",
    "[a]",
    "0",
    "43",
    "'+'",
    "\"x\"",
    "%empty",
    "%prec",
    "%dprec 1",
    "%%",
    "error",
    "ghost",
];

/// The range to replace, and with what.
fn slip(source: &str, targets: &[Range<usize>], random: &mut Rng) -> (Range<usize>, String) {
    let target = random.choice(targets).unwrap().clone();
    let other = &source[random.choice(targets).unwrap().clone()];
    let stray = random.choice(STRAYS).unwrap();
    let line_start = source[..target.start].rfind('\n').map_or(0, |at| at + 1);
    let line = line_start
        ..source[target.start..].find('\n').map_or(source.len(), |at| target.start + at + 1);
    let letter = source.floor_char_boundary(random.usize(target.clone()));
    let letter = letter..source.ceil_char_boundary(letter + 1);
    match random.usize(..9) {
        0 => (target, String::new()),
        1 => (target.end..target.end, format!(" {}", &source[target])),
        2 => (target, other.to_owned()),
        3 => (target, stray.to_owned()),
        4 => (target.end..target.end, format!(" {stray} ")),
        5 => (letter, String::new()),
        6 => (letter, random.alphanumeric().to_string()),
        7 => (line, String::new()),
        _ => (line.end..line.end, source[line].to_owned()),
    }
}

/// Each with its description.
fn slipped_examples(count: usize, seed: u64) -> impl Iterator<Item = (String, String)> {
    let (mut random, examples) = (Rng::with_seed(seed), examples());
    (0..count).map(move |round| {
        let (path, source) = &examples[round % examples.len()];
        let (range, typed) = slip(source, &targets(source), &mut random);
        let line = 1 + source[..range.start].matches('\n').count();
        let [old, new] =
            [&source[range.clone()], &typed].map(|it| it.chars().take(60).collect::<String>());
        let name = format!("{}:{line}: {old:?} to {new:?}", path.display());
        (name, [&source[..range.start], &typed, &source[range.end..]].concat())
    })
}

#[test]
fn slips_in_bisons_examples() {
    let count = rounds(400);
    let refused = compare(slipped_examples(count, 14));
    assert!((count / 4..count * 9 / 10).contains(&refused), "{refused} of {count} are refused");
}

#[test]
fn some_quick_fix_of_a_lone_error_satisfies_bison() {
    let mut mended = 0;
    for (name, source) in slipped_examples(rounds(400), 15) {
        let found = diagnostics(&source);
        let errors = found.iter().filter(|it| it.severity == Severity::Error);
        let Ok(error) = errors.exactly_one() else { continue };
        let mut fixed = error.fixes.iter().map(|fix| apply_edits(&source, &fix.edits));
        // A fix may bring to light what the error hid.
        let is_clean =
            |it: &String| diagnostics(it).iter().all(|it| it.severity != Severity::Error);
        if let Some(fixed) = fixed.find(is_clean) {
            let outcome = built(&fixed);
            assert_ne!(outcome.verdict, "refuses", "{name}: {}", outcome.messages);
            mended += 1;
        }
    }
    assert!(mended >= 20, "{mended}");
}

const GENERATORS: [&str; 9] = [
    "",
    "%glr-parser",
    "%language \"c++\"",
    "%language \"c++\" %glr-parser",
    "%skeleton \"glr2.cc\"",
    "%skeleton \"lalr1.cc\" %locations",
    "%language \"c++\" %locations %header",
    "%language \"java\"",
    "%language \"d\"",
];
const DIRECTIVES: &str = "%locations, %header, %debug, %yacc, %token-table, %union { int i; }, \
    %pure-parser, %name-prefix \"x\", %code requires {}, %code imports {}, %code epilogue {}, \
    %code init {}, %destructor {} A, %printer {} <>, %param {int x}, %initial-action { @$; }";
const DEFINITIONS: &str = "api.filename.type {x}, api.header.include {\"x\"}, api.location.file none, \
    api.location.file \"l.hh\", api.location.include {\"x\"}, api.location.type {x}, api.namespace {x}, \
    api.package {x}, api.parser.abstract, api.parser.annotations {x}, api.parser.class {x}, \
    api.parser.extends {x}, api.parser.final, api.parser.implements {x}, api.parser.public, \
    api.parser.strictfp, api.position.type {x}, api.prefix {x}, api.pure, api.pure full, \
    api.push-pull both, api.push-pull push, api.symbol.prefix {x}, api.token.constructor, \
    api.token.prefix {x}, api.token.raw, api.value.automove, api.value.type {x}, api.value.type union, \
    api.value.type variant, api.value.union.name x, define_location_comparison, init_throws {x}, \
    lex_throws {x}, throws {x}, parse.assert, parse.error custom, parse.error detailed, parse.lac full, \
    parse.lac.memory-trace full, parse.trace, posix, lr.default-reduction accepting, lr.type ielr";

/// Options that are valid alone, so that what is refused is their combination.
#[test]
fn options_in_each_skeleton() {
    let defines = DEFINITIONS.split(", ").map(|it| format!("%define {it}"));
    let options = DIRECTIVES.split(", ").map(str::to_owned).chain(defines).collect_vec();
    let mut random = Rng::with_seed(16);
    let sources = (0..rounds(200)).map(|round| {
        let action = random.choice(["", "{ $$ = $1; }", "{ @$ = @1; }"]).unwrap();
        let file = |head: &str| format!("{head}\n%token A\n%%\ns: A {action};\n");
        let mut head = GENERATORS[round % GENERATORS.len()].to_owned();
        // Options are added for as long as they seem valid, and some files get one too many.
        for option in random
            .choose_multiple(&options, 12)
            .into_iter()
            .sorted_by_cached_key(|_| random.u32(..))
        {
            let longer = format!("{head}\n{option}");
            let is_refused =
                diagnostics(&file(&longer)).iter().any(|it| it.severity == Severity::Error);
            if is_refused && random.usize(..6) == 0 {
                head = longer;
                break;
            } else if !is_refused {
                head = longer;
            }
        }
        (file(&head), file(&head))
    });
    assert!(compare(sources) > 0);
}
