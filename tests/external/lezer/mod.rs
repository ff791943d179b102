//! Lezer files against the generator: random grammars as it judges them now, and the corpus as it
//! has judged it.

mod generator;

use grammar_analysis::Cancel;
use grammar_ide::{Code, Diagnostic, Severity, Subject, explain};
use itertools::Itertools;
use serde_json::Value;

use crate::corpus;
use crate::support::lezer::{agrees, check, document, fixes, with_severity};
use crate::support::{lezer_random, list, text};
use generator::{Judgement, judge};

fn random_count() -> u64 {
    std::env::var("GRAMMAR_RANDOM_COUNT").map_or(4000, |count| count.parse().unwrap())
}

/// The generator's fault that `docs/lezer.md` says is not copied.
fn is_known_fault(source: &str, verdict: &str) -> bool {
    verdict.contains("reduce conflict") && source.contains('~')
}

/// The generator crashes on nearly every reduction that never ends, and builds the others.
fn is_only_endless(found: &[Diagnostic]) -> bool {
    let errors = with_severity(found, Severity::Error);
    !errors.is_empty() && errors.iter().all(|it| it.code == Code::Cycle)
}

fn disagreement(source: &str, judgement: &Judgement, found: &[Diagnostic]) -> Option<String> {
    let verdict = judgement.error.as_deref().map_or("ok", |it| it.lines().next().unwrap_or(it));
    let warnings = with_severity(found, Severity::Warning);
    let unused =
        warnings.iter().filter(|it| it.code == Code::Unreachable).map(|it| &source[it.range]);
    let expected = judgement
        .warnings
        .iter()
        .filter_map(|it| it.strip_prefix("Unused rule '")?.split('\'').next());
    let warns_alike = warnings.is_empty() == judgement.warnings.is_empty()
        && unused.sorted().eq(expected.sorted());
    let messages = found.iter().map(|it| format!("{}: {}", it.code.key(), it.message)).join("\n");
    (!agrees(verdict, found) || verdict == "ok" && !warns_alike)
        .then(|| format!("{source}\n{judgement:?}\n{messages}\n"))
}

#[track_caller]
fn compare(sources: &[String]) {
    let (mut wrong, mut excused, mut built) = (Vec::new(), 0, 0);
    for (source, judgement) in sources.iter().zip_eq(judge(sources)) {
        built += usize::from(judgement.error.is_none());
        let document = grammar_ide::Document::new(
            source,
            grammar_ide::FileKind::default().or_language("lezer"),
        );
        let found = check(&document);
        let is_excused = match &judgement.error {
            Some(verdict) => is_known_fault(source, verdict),
            None => is_only_endless(&found),
        };
        match disagreement(source, &judgement, &found) {
            Some(_) if is_excused => excused += 1,
            found => wrong.extend(found),
        }
    }
    println!("{} grammars, {built} build, {excused} differ in a documented way", sources.len());
    wrong.sort_by_key(String::len);
    assert!(wrong.is_empty(), "{} differ:\n{}", wrong.len(), wrong.iter().take(8).join("\n"));
    assert!(built * 20 > sources.len() && excused * 500 <= sources.len());
}

#[test]
fn random_grammars_get_the_generators_verdict() {
    compare(
        &(0..random_count())
            .map(|seed| lezer_random::grammar(&mut fastrand::Rng::with_seed(seed)))
            .collect_vec(),
    );
}

#[test]
fn random_typing_slips_get_the_generators_verdict() {
    let sound = (0..).map(fastrand::Rng::with_seed).filter_map(|mut random| {
        let source = lezer_random::grammar(&mut random);
        let builds = with_severity(&check(&document(&source)), Severity::Error).is_empty();
        builds.then(|| [(); 4].map(|()| lezer_random::mistyped(&mut random, &source)))
    });
    compare(&sound.flatten().take(random_count() as usize).collect_vec());
}

fn read(file: &str) -> String {
    std::fs::read_to_string(corpus("lezer").join(file)).unwrap()
}

/// Each grammar's file, whether it builds, and its number of states.
fn expectations() -> Vec<(String, bool, Option<usize>)> {
    let row = |line: &str| {
        let (file, builds, states) = line.split('\t').next_tuple().unwrap();
        (file.to_owned(), builds != "no", states.parse().ok())
    };
    read("EXPECTED.tsv").lines().skip(1).map(row).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_grammars_build_with_the_generators_number_of_states() {
    for (file, builds, states) in expectations() {
        let document = document(&read(&file));
        let found = check(&document);
        let errors = with_severity(&found, Severity::Error);
        assert_eq!(errors.is_empty(), builds, "{file}: {errors:?}");
        if let Some(states) = states {
            let generator = document.format().own_verdict().unwrap();
            let ours = generator.state_count(&document, &Cancel::default()).unwrap().unwrap();
            // Where the generator loses a `~name`, it tells a few more states apart.
            let slack = if document.text().contains('~') { states / 50 } else { 0 };
            println!("{file}: {ours} states, and {states} in the generator");
            assert!(ours.abs_diff(states) <= slack, "{file}: {ours} and not {states}");
        }
    }
}

/// Each mutant's case and text.
fn mutants() -> Vec<(Value, String)> {
    let cases: Vec<Value> = serde_json::from_str(&read("mutants.json")).unwrap();
    let mutate = |case: Value| {
        let mut units = read(text(&case["file"])).encode_utf16().collect_vec();
        let [start, end] = ["start", "end"].map(|key| case[key].as_u64().unwrap() as usize);
        units.splice(start..end, text(&case["insert"]).encode_utf16());
        (case, String::from_utf16(&units).unwrap())
    };
    cases.into_iter().map(mutate).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_mutants_get_the_generators_verdict_and_name_its_rules() {
    for (case, source) in mutants() {
        let found = check(&document(&source));
        assert!(agrees(text(&case["verdict"]), &found), "{case}: {found:?}");
        let said = with_severity(&found, Severity::Error).iter().map(|it| &it.message).join("\n");
        // The generator numbers inline rules, and spells repeats its own way.
        let bare = |name: &'_ str| {
            name.split(|c: char| !c.is_alphabetic() && c != '_')
                .find(|it| !it.is_empty())
                .unwrap_or("")
                .to_owned()
        };
        let names = list(&case["rules"]);
        assert!(
            names.is_empty() || names.iter().any(|it| said.contains(&bare(text(it)))),
            "{case}: {said}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_mutants_get_examples_and_fixes_that_the_generator_accepts() {
    /// The generator takes about a second for a grammar of this many bytes.
    const SMALL: usize = 4000;
    let (mut faults, mut fixed, mut cured) = (0, 0, Vec::new());
    for (case, source) in mutants() {
        let document = document(&source);
        let found = check(&document);
        let Some(first) = found.iter().find(|it| it.subject != Subject::Text) else { continue };
        if let Subject::LrConflict { .. } = first.subject {
            let example =
                explain::example_for(document.model().unwrap(), first, &Cancel::default());
            assert!(example.unwrap().is_some(), "{case}");
        }
        faults += 1;
        let Some((_, text)) = fixes(&document, first).into_iter().next() else {
            println!("no fix for {case}: {}", first.message);
            continue;
        };
        fixed += 1;
        if text.len() < SMALL && agrees("ok", &check(&crate::support::lezer::document(&text))) {
            cured.push(text);
        }
    }
    println!(
        "{fixed} of {faults} faults have a fix; {} cured files go to the generator",
        cured.len()
    );
    assert!(fixed * 10 >= faults * 9 && cured.len() >= 10);
    for (text, judgement) in cured.iter().zip(judge(&cured)) {
        assert_eq!(judgement.error, None, "{text}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_rules_that_are_half_typed_cause_no_other_error() {
    for (file, ..) in
        expectations().into_iter().filter(|&(_, builds, states)| builds && states < Some(6000))
    {
        let whole = document(&read(&file));
        for entry in grammar_ide::navigation::outline(&whole)
            .into_iter()
            .filter(|it| it.range != it.name_range)
        {
            let end = grammar_syntax::TextRange::empty(
                entry.range.end() - grammar_syntax::TextSize::of('}'),
            );
            let found = check(&whole.edited(end, " ("));
            let errors = with_severity(&found, Severity::Error);
            assert!(
                matches!(errors[..], [only] if only.code == Code::Syntax),
                "{file}, {}: {errors:?}",
                entry.name
            );
        }
    }
}
