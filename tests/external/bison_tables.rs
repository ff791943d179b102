//! Compares every state and every table action with `bison --xml`.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::process::Command;

use grammar_analysis::lr::{Action, State};
use grammar_analysis::testing::{grammar, random_grammar_text, with_random_precedence};
use grammar_analysis::{Analysis, Cancel, Production, Symbol};
use grammar_ide::{Code, Document, FileKind, Settings, Severity};
use itertools::Itertools;
use roxmltree::Node;

pub struct Report {
    pub xml: String,
    pub warnings: String,
}

/// `None` if Bison rejects the grammar.
pub fn run_bison(source: &str) -> Option<Report> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("g.y"), source).unwrap();
    // An empty skeleton skips code generation. Without default reductions, every cell is listed.
    std::fs::write(folder.path().join("empty.m4"), "").unwrap();
    let options = [
        "--skeleton=./empty.m4",
        "-Flr.default-reduction=accepting",
        "-Wprecedence",
        "-fno-caret",
        "--xml=g.xml",
        "g.y",
    ];
    let output = Command::new("bison")
        .current_dir(folder.path())
        .env("LC_ALL", "C")
        .args(options)
        .output()
        .expect("bison");
    let xml = std::fs::read_to_string(folder.path().join("g.xml")).ok()?;
    Some(Report { xml, warnings: String::from_utf8_lossy(&output.stderr).into() })
}

pub fn all<'a>(node: Node<'a, 'a>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants().filter(move |it| it.has_tag_name(tag))
}

pub fn number(node: Node, attribute: &str) -> usize {
    node.attribute(attribute).unwrap().parse().unwrap()
}

/// The sum of the numbers before `kind` in Bison's summary lines.
fn reported(warnings: &str, kind: &str) -> Option<usize> {
    warnings.lines().find_map(|line| match line.split_once(&format!("{kind} conflicts: ")) {
        Some((_, counts)) => counts.split(' ').next()?.parse().ok(),
        None => line.split_once(&format!(" {kind} conflict"))?.0.rsplit(' ').next()?.parse().ok(),
    })
}

fn compare(name: &str, source: &str, report: &Report) {
    let document = Document::new(source, FileKind::of("grammar.y"));
    let model = document.sound_model().unwrap_or_else(|error| panic!("{name}: {error:?}"));
    let (analysis, grammar) = (model.analysis(), model.grammar());
    let table = analysis.lr(model.options.generator_method.unwrap(), &Cancel::default()).unwrap();
    let xml = roxmltree::Document::parse(&report.xml).unwrap();

    // Bison moves useless rules to the end; the others are in our order, which pairs the symbols.
    let productions = analysis.usefulness().productions().iter().copied().sorted().collect_vec();
    let rules = all(xml.root(), "rule")
        .filter(|it| it.attribute("usefulness") != Some("useless-in-grammar"))
        .collect_vec();
    assert_eq!(rules.len(), productions.len(), "{name}");
    let mut symbols = HashMap::<&str, Symbol>::new();
    for (&rule, &production) in rules.iter().zip(&productions) {
        for (written, &symbol) in all(rule, "symbol").zip_eq(grammar.body(production)) {
            assert_eq!(*symbols.entry(written.text().unwrap()).or_insert(symbol), symbol, "{name}");
        }
    }

    let states = all(xml.root(), "state").collect_vec();
    assert_eq!(table.states().len(), states.len() - 1, "{name}: states");
    let mut ours = HashMap::from([(0, State::START)]);
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        let (theirs, state) = (states[index], ours[&index]);
        let symbol = |node: Node| symbols[node.attribute("symbol").unwrap()];
        let mut cells = BTreeMap::<Symbol, BTreeSet<Option<Production>>>::new();
        for transition in all(theirs, "transition") {
            let target = table.automaton().transition(state, symbol(transition)).unwrap();
            let known = ours.insert(number(transition, "state"), target);
            assert_eq!(known.unwrap_or(target), target, "{name}: state {index}");
            pending.extend(known.is_none().then(|| number(transition, "state")));
            cells.entry(symbol(transition)).or_default().insert(None);
        }
        for reduction in
            all(theirs, "reduction").filter(|it| it.attribute("rule") != Some("accept"))
        {
            cells
                .entry(symbol(reduction))
                .or_default()
                .insert(Some(productions[number(reduction, "rule")]));
        }
        all(theirs, "error").for_each(|error| _ = cells.remove(&symbol(error)));
        cells.retain(|symbol, _| symbol.terminal().is_some());
        let cell = |token| {
            let actions = table
                .actions(state, token)
                .map(|it| if let Action::Reduce(it) = it { Some(it) } else { None });
            (Symbol::from(token), actions.collect())
        };
        assert_eq!(
            table.expected(state).iter().map(cell).collect::<BTreeMap<_, _>>(),
            cells,
            "{name}: state {index}"
        );
    }

    let diagnostics = document.diagnostics(&Settings::default(), &Cancel::default()).unwrap();
    let counts = [
        ("shift/reduce", Code::ShiftReduce, table.counts().shift_reduce),
        ("reduce/reduce", Code::ReduceReduce, table.counts().reduce_reduce),
    ];
    for (kind, code, count) in counts {
        let is_warned =
            diagnostics.iter().any(|it| it.code == code && it.severity == Severity::Warning);
        assert_eq!(
            reported(&report.warnings, kind).unwrap_or(0),
            if is_warned { count } else { 0 },
            "{name}: {kind}"
        );
    }
    let useless = report
        .warnings
        .lines()
        .filter(|it| it.contains("useless precedence") && !it.contains("use %"))
        .count();
    assert_eq!(
        diagnostics.iter().filter(|it| it.code == Code::UselessPrecedence).count(),
        useless,
        "{name}: {}",
        report.warnings
    );
}

pub fn as_yacc(text: &str, kind: &str) -> String {
    let (directives, rules): (Vec<_>, Vec<_>) =
        text.lines().partition(|line| line.starts_with('%'));
    let rules =
        rules.iter().map(|rule| rule.replace("->", ":").replace('ε', "%empty") + ";").join("\n");
    format!("%define lr.type {kind}\n%token a b c d f\n{}\n%%\n{rules}\n", directives.join("\n"))
}

#[test]
fn random_grammars_with_precedence() {
    let count = std::env::var("GRAMMAR_RANDOM_COUNT").map_or(1000, |it| it.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(5);
    let mut compared = 0;
    for round in 0..count {
        let text = random_grammar_text(&mut random);
        let text = if round % 4 == 0 { text } else { with_random_precedence(&text, &mut random) };
        // With useless rules, Bison 3.8.2 splits states that it does not split once they are deleted.
        let analysis = Analysis::new(grammar(&text));
        let is_reduced =
            analysis.usefulness().productions().len() == analysis.grammar().production_bound();
        for kind in
            ["lalr", "ielr", "canonical-lr"].into_iter().take(if is_reduced { 3 } else { 1 })
        {
            let source = as_yacc(&text, kind);
            match run_bison(&source) {
                Some(report) => {
                    compare(&source, &source, &report);
                    compared += 1;
                }
                None => {
                    let found = Document::new(&*source, FileKind::of("grammar.y"))
                        .diagnostics(&Settings::default(), &Cancel::default());
                    assert!(
                        found.unwrap().iter().any(|it| it.code == Code::Unproductive),
                        "{source}"
                    );
                }
            }
        }
    }
    assert!(compared > count);
}

fn compare_file(path: &Path, prefix: &str) {
    let source = format!("{prefix}{}", std::fs::read_to_string(path).unwrap());
    compare(
        &path.display().to_string(),
        &source,
        &run_bison(&source).unwrap_or_else(|| panic!("Bison rejects {path:?}")),
    );
}

/// The XML of the three SQL grammars would take gigabytes; `corpus` checks their counts.
#[test]
#[ignore = "needs the corpus"]
fn corpus_grammars_as_lalr_and_ielr() {
    for path in crate::yacc_files().iter().filter(|it| it.metadata().unwrap().len() < 100_000) {
        compare_file(path, "");
        compare_file(path, "%define lr.type ielr\n");
    }
    compare_file(&crate::corpus("yacc/ansi-c11.y"), "%define lr.type canonical-lr\n");
}

#[test]
fn bisons_own_examples() {
    for path in crate::bison_examples() {
        compare_file(&path, "");
        let found = crate::support::diagnostics(std::fs::read(&path).unwrap());
        assert!(
            found.iter().all(|it| it["severity"] == 4 || it["code"] == "useless-precedence"),
            "{path:?}: {found:?}"
        );
    }
}

#[test]
fn corners_of_the_format() {
    for source in [
        "%token END 0 \"eof\"\n%%\ns: l END | l ';'; l: %empty | l 'x' \"eof\";",
        "%no-default-prec\n%left '+' '*'\n%%\ne: e '+' e %prec '+' | e '*' e | 'n';",
        "%define lr.keep-unreachable-state\n%left 'x'\n%%\ns: a 'x' | 'x' 'x' b; a: 'x'; b: 'b' | 'b';",
        "%left \"+\"\n%token <a<b>> P 300 \"+\" Q _(\"q\")\n%%\ne[r]: e[a] P e { } ;; | \"q\" <int>{ } { } e %prec P | Q\n%type <x> e;\nf: error",
        "%glr-parser\n%expect 0\n%expect-rr 1\n%%\ns: a %dprec 1 | b %merge <f>; a: %?{ p() } 'x' | 'y'; b: '\\171';",
        "%name-prefix=\"x\"\n%pure_parser\n%term A\n%binary B\n%start t\n%%\ns: A; t: t B t | s",
    ] {
        compare(
            source,
            source,
            &run_bison(source).unwrap_or_else(|| panic!("Bison rejects {source}")),
        );
    }
}
