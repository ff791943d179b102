//! Every quick fix that is offered on a conflict, against Bison: the file builds, that conflict is
//! gone, the title's count is Bison's, and the parser accepts and groups as it did.

mod table;

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use grammar_analysis::Cancel;
use grammar_analysis::testing::{random_grammar_text, with_random_precedence};
use grammar_ide::FileKind;
use grammar_ide::refactor::cures_for;
use grammar_ide::{
    ActionKind, Change, Diagnostic, Document, Settings, Subject, apply_edits, code_actions,
};
use itertools::Itertools;

use self::table::{Parse, Rule, Table};
use crate::{corpus, yacc_files};

/// Bison takes seconds on a larger file, so only a few of its fixes are tried unless
/// `GRAMMAR_EVERY_FIX` is set.
const LARGE_FILE: usize = 50_000;
const WARNINGS_OF_A_LARGE_FILE: usize = 2;

struct Offered {
    title: String,
    text: String,
    /// The reductions of the warning, as numbered among the useful productions.
    reductions: Vec<usize>,
}

fn offered(source: &str, most_warnings: usize) -> Vec<Offered> {
    let (settings, cancel) = (Settings::default(), Cancel::default());
    let document = Document::new(source, FileKind::of("g.y"));
    let useful = document
        .model()
        .unwrap()
        .analysis()
        .usefulness()
        .productions()
        .iter()
        .sorted()
        .collect_vec();
    let diagnostics = document.diagnostics(&settings, &cancel).unwrap();
    let mut fixes = Vec::new();
    let is_conflict = |it: &&Diagnostic| matches!(it.subject, Subject::LrConflict { .. });
    for warning in diagnostics.iter().filter(is_conflict).take(most_warnings) {
        let Subject::LrConflict { reductions, .. } = &warning.subject else { continue };
        // Once as the editor sees them at first, and once after the search.
        let early = code_actions(&document, warning.range, &settings, &cancel).unwrap();
        cures_for(&document, warning, &settings, &cancel).unwrap();
        let late = code_actions(&document, warning.range, &settings, &cancel).unwrap();
        for action in early.into_iter().chain(late) {
            if let (ActionKind::QuickFix, Change::Edits(edits)) = (action.kind, &action.change)
                && action.diagnostics.contains(warning)
            {
                fixes.push(Offered {
                    text: apply_edits(source, edits),
                    title: action.title,
                    reductions: reductions
                        .iter()
                        .map(|it| useful.binary_search(&it).unwrap())
                        .collect(),
                });
            }
        }
    }
    fixes
}

fn crosses(old: &Parse, new: &Parse) -> bool {
    let mut pairs = old.phrases.iter().cartesian_product(&new.phrases);
    pairs.any(|(&(a, b), &(c, d))| a < c && c < b && b < d || c < a && a < d && d < b)
}

/// Returns how many fixes were checked. `inputs` gets the old table and the new one.
fn check_fixes(
    name: &str,
    source: &str,
    most_warnings: usize,
    inputs: impl for<'t> Fn(&'t Table, &'t Table) -> Vec<Vec<&'t str>>,
) -> usize {
    let fixes = offered(source, most_warnings);
    let Some(old) = fixes.first().and_then(|_| Table::new(source).ok()) else { return 0 };
    let by_text = fixes.iter().into_group_map_by(|fix| &fix.text);
    for (text, fixes) in &by_text {
        let title = &fixes[0].title;
        let story = format!("{name}: {title}\n{}", if text.len() < 2000 { text } else { "" });
        let new = Table::new(text).unwrap_or_else(|error| panic!("{story}\n{error}"));
        assert!(new.conflicts < old.conflicts, "{story}");
        assert!(
            title.contains(&format!("{} conflict", new.conflicts)),
            "{story}\n{}",
            new.conflicts
        );
        fixes.iter().for_each(|fix| check_is_gone(fix, &old, &new, &story));
        if title.starts_with("Keep today's choice") && old.rules == new.rules {
            assert!(old.acts_like(&new), "{story}");
            continue;
        }
        for input in inputs(&old, &new) {
            let Some(before) = old.parse(&input) else { continue };
            let after = new.parse(&input).unwrap_or_else(|| panic!("{story}\nloses {input:?}"));
            let must_group_alike = !before.met_conflict && !title.contains("and associativity;");
            assert!(!must_group_alike || !crosses(&before, &after), "{story}\nregroups {input:?}");
        }
    }
    by_text.len()
}

fn check_is_gone(fix: &Offered, old: &Table, new: &Table, story: &str) {
    let own = fix.reductions.iter().map(|&index| &old.rules[index]).sorted().collect_vec();
    // Mid-rule actions are numbered anew, and two copies of an alternative have one name.
    let is_named = |rule: &&Rule| {
        !rule.head.contains('@') && old.rules.iter().filter(|other| other == rule).count() == 1
    };
    let remaining = new.contests().into_iter().find(|(rules, _)| *rules == own);
    assert_eq!(remaining.filter(|_| own.iter().all(is_named)), None, "{story}");
}

/// Sentences of both grammars, most of them through the rules that differ or are contested.
fn corpus_inputs<'t>(old: &'t Table, new: &'t Table) -> Vec<Vec<&'t str>> {
    let around = |own: &'t Table, other: &Table| {
        let theirs: BTreeSet<_> = other.rules.iter().collect();
        let contested: BTreeSet<_> =
            own.contests().into_iter().flat_map(|(rules, _)| rules).collect();
        let is_new = |rule: &Rule| {
            !theirs.contains(rule) && !rule.head.contains('@') && !rule.body.concat().contains('@')
        };
        [own.sentences(is_new, 150), own.sentences(|rule| contested.contains(rule), 30)].concat()
    };
    [around(old, new), around(new, old), old.sentences(|_| true, 1)].concat()
}

#[test]
#[ignore = "needs the corpus"]
fn every_fix_on_the_corpus_is_safe() {
    let students = std::fs::read_dir(corpus("students")).unwrap().map(|it| it.unwrap().path());
    let takes_all = std::env::var_os("GRAMMAR_EVERY_FIX").is_some();
    let mut checked = 0;
    for path in yacc_files().into_iter().chain(students) {
        let source = std::fs::read_to_string(&path).unwrap();
        let most = if takes_all || source.len() < LARGE_FILE {
            usize::MAX
        } else {
            WARNINGS_OF_A_LARGE_FILE
        };
        checked += check_fixes(&path.display().to_string(), &source, most, corpus_inputs);
    }
    println!("{checked} fixes");
    assert!(checked > 80, "{checked}");
}

/// Rules that are rich in what the cures are for: operators, optional parts and lists.
fn random_idioms(random: &mut Rng) -> String {
    let shapes = [
        "H t H", "H t H", "H H", "t H", "H t", "t H t", "H N H", "t H N", "t H t H", "H N",
        "N t H", "N", "N t", "t", "ε",
    ];
    let heads = &["S", "A", "B"][..random.usize(1..=3)];
    let rule = |&head: &&str| {
        let mut alternatives = (0..random.usize(1..=3)).map(|_| {
            let words = shapes[random.usize(..shapes.len())].split(' ').map(|word| match word {
                "H" => head,
                "N" => heads[random.usize(..heads.len())],
                "t" => ["a", "b", "c"][random.usize(..3)],
                other => other,
            });
            words.collect_vec().join(" ")
        });
        format!("{head} -> {} | {}\n", alternatives.join(" | "), ["d", "a"][random.usize(..2)])
    };
    heads.iter().map(rule).collect()
}

fn as_yacc(text: &str) -> String {
    let (declarations, rules): (Vec<_>, Vec<_>) = text.lines().partition(|it| it.starts_with('%'));
    let rules = rules.iter().map(|rule| rule.replace(" ->", ":").replace('ε', "%empty") + ";\n");
    format!("%token a b c d f\n{}\n%%\n{}", declarations.join("\n"), rules.collect::<String>())
}

#[test]
fn every_fix_on_random_grammars_with_precedence_is_safe() {
    let count = std::env::var("GRAMMAR_RANDOM_COUNT").map_or(150, |it| it.parse().unwrap());
    let (mut random, mut seen, mut checked) = (Rng::with_seed(12), HashSet::new(), 0);
    for round in 0..count {
        let text = if round % 3 == 0 {
            random_grammar_text(&mut random)
        } else {
            random_idioms(&mut random)
        };
        let text = if round % 4 == 0 { text } else { with_random_precedence(&text, &mut random) };
        let source = as_yacc(&text);
        if seen.insert(text) {
            checked += check_fixes(&source, &source, usize::MAX, |old, _| {
                [old.all_strings(5), old.sentences(|_| true, 40)].concat()
            });
        }
    }
    println!("{checked} fixes");
    assert!(checked > count / 3, "{checked}");
}
