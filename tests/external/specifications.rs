//! Specifications that define their tokens and their syntax in one notation.

use serde_json::{Value, json};

use crate::corpus;
use crate::support::{self, codes, list};

const TURTLE: &str = r#"
@base <http://example.org/library/> .
@prefix dc: <http://purl.org/dc/terms/> .
PREFIX : <#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>

<book/7> a :Book ;
    dc:title "Über \"Grammatik\"\u0021"@de-AT, 'On grammar'@en ;
    dc:abstract """Two lines,
with "quotes" in them""" ;
    :pages 312 ; :weight 0.45 ; :sold -1.2e3 ; :inPrint true ;
    dc:issued "2019-04-01"^^xsd:date ;
    :authors ( _:first [ :name "Ωmega" ] [] ) ; :shelf :a.b%20c\- .
<< _:first :wrote <book/7> >> :certainty 0.9 {| :source <catalogue> |} .
"#;

const QUERY: &str = r#"
PREFIX dc: <http://purl.org/dc/terms/>
SELECT DISTINCT ?title (COUNT(?author) AS ?authors)
FROM <http://example.org/library>
WHERE {
  ?book a dc:Text ; dc:title ?title ; dc:creator/^dc:member* ?author .
  OPTIONAL { ?book dc:extent $pages FILTER (?pages > 100 && ?pages <= 2.5e3 -1) }
  { ?book dc:language "de" } UNION { ?book dc:language 'en'@en }
  FILTER NOT EXISTS { ?book dc:isReplacedBy [] }
  BIND (NOW() AS ?time)
  VALUES (?x ?y) { (1 UNDEF) }
}
GROUP BY ?title HAVING (COUNT(*) > 1) ORDER BY DESC(?authors) LIMIT 10
"#;

const UPDATE: &str = "PREFIX : <#> INSERT DATA { :a :b 1 } ; CLEAR SILENT GRAPH <old>";

fn source(relative: &str) -> String {
    std::fs::read_to_string(corpus(relative)).unwrap()
}

fn accepts(grammar: &str, parser: &str, input: &str) -> bool {
    let run = support::json("parse", &["--brief", "--parser", parser, "--input", input], grammar);
    run["accepted"] == true
}

fn lexical(grammar: &str) -> Vec<Value> {
    list(&support::json("analyze", &["--parser", "ll1"], grammar)["lexical"]).to_vec()
}

#[test]
#[ignore = "needs the corpus"]
fn turtle_and_sparql_have_no_conflict() {
    let sparql = format!("%start QueryUnit UpdateUnit\n{}", source("specs/sparql.bnf"));
    for grammar in [source("specs/turtle.bnf"), sparql] {
        assert_eq!(codes(&support::diagnostics(&grammar)), [""; 0]);
        // Without the marker, the case of the names says the same.
        let unmarked = grammar.replace("@terminals", "");
        assert_eq!(codes(&support::diagnostics(&unmarked)), ["notation"]);
        assert_eq!(lexical(&unmarked), lexical(&grammar));
        assert!(support::productions(&grammar).iter().all(|it| it[0] != "IRIREF"));
    }
    assert_eq!(codes(&support::diagnostics(source("specs/sparql.bnf"))), ["unreachable"]);
}

#[test]
#[ignore = "needs the corpus"]
fn real_documents_are_parsed_in_every_form_of_the_grammar() {
    let sparql = format!("%start QueryUnit UpdateUnit\n{}", source("specs/sparql.bnf"));
    let cases = [
        (source("specs/turtle.bnf"), &[TURTLE][..], "<a> <b> <c d> ."),
        (sparql, &[QUERY, UPDATE], "ASK { <a b> ?p ?o }"),
    ];
    for (grammar, inputs, wrong) in cases {
        let converted = |to| support::run(&["convert", "-", "--to", to], &grammar).stdout;
        for grammar in [converted("bnf"), converted("ebnf"), grammar.clone()] {
            for parser in ["ll1", "lalr1"] {
                assert!(inputs.iter().all(|input| accepts(&grammar, parser, input)), "{grammar}");
                assert!(!accepts(&grammar, parser, wrong));
            }
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_tokens_of_go_and_lox_are_inferred() {
    let (go, lox) = (source("typed/go.ebnf"), source("typed/lox.ebnf"));
    assert_eq!(json!(lexical(&lox)), json!(["ALPHA", "DIGIT", "IDENTIFIER", "NUMBER", "STRING"]));
    assert!(accepts(&lox, "earley", "var x1 = \"a b\" + 2.5; print x1 >= 10; EOF"));
    assert!(["identifier", "int_lit", "letter"].iter().all(|it| lexical(&go).contains(&json!(it))));
    let program = r#"package main; import "fmt";
        func größe(n int) float64 { x := -n * 0x1F; x += 'é'; fmt.Println(`a`, "b\n"); return 1.5e3; };"#;
    assert!(accepts(&go, "earley", program));
}
