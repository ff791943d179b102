//! Bison's skeletons, and the `%define` variables and `%code` qualifiers that each of them reads.

use Needs::*;
use Skeleton::*;
use Takes::*;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Skeleton {
    YaccC,
    GlrC,
    Lalr1Cc,
    GlrCc,
    Glr2Cc,
    Java,
    D,
}

const ALL: &[Skeleton] = &[YaccC, GlrC, Lalr1Cc, GlrCc, Glr2Cc, Java, D];
const IN_C: &[Skeleton] = &[YaccC, GlrC];
const IN_CXX: &[Skeleton] = &[Lalr1Cc, GlrCc, Glr2Cc];
const C_FAMILY: &[Skeleton] = &[YaccC, GlrC, Lalr1Cc, GlrCc, Glr2Cc];
const JAVA_AND_D: &[Skeleton] = &[Java, D];

pub(super) const LANGUAGES: [&str; 4] = ["c", "c++", "d", "java"];

impl Skeleton {
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.iter().copied()
    }

    pub fn file(self) -> &'static str {
        match self {
            YaccC => "yacc.c",
            GlrC => "glr.c",
            Lalr1Cc => "lalr1.cc",
            GlrCc => "glr.cc",
            Glr2Cc => "glr2.cc",
            Java => "lalr1.java",
            D => "lalr1.d",
        }
    }

    pub fn of_language(language: &str, is_glr: bool) -> Option<Self> {
        Some(match (&*language.to_ascii_lowercase(), is_glr) {
            ("c", false) => YaccC,
            ("c", true) => GlrC,
            ("c++", false) => Lalr1Cc,
            ("c++", true) => GlrCc,
            ("java", _) => Java,
            ("d", _) => D,
            _ => return None,
        })
    }

    pub fn is_cxx(self) -> bool {
        IN_CXX.contains(&self)
    }

    /// Such as "a GLR parser in C".
    pub fn description(self) -> &'static str {
        match self {
            YaccC => "a parser in C",
            GlrC => "a GLR parser in C",
            Lalr1Cc => "a parser in C++",
            GlrCc | Glr2Cc => "a GLR parser in C++",
            Java => "a parser in Java",
            D => "a parser in D",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Takes {
    /// Nothing, `true` or `false`, in any quoting.
    Boolean,
    /// One of these, without quotes or braces.
    Word(&'static [&'static str]),
    /// Anything, in braces.
    Braces,
    /// One of these, or anything in braces.
    WordOrBraces(&'static [&'static str]),
    /// Anything without quotes or braces.
    Identifier,
    /// `none`, or anything in quotes.
    File,
    Anything,
}

/// Without this the skeleton never reads the variable, and Bison refuses one that is not read.
/// A header is taken for granted: builds ask for it with `--header`, as Bison's own examples do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Needs {
    Nothing,
    Locations,
    /// Locations, in the class that Bison generates for them.
    LocationClass,
    /// That class, in a file of its own.
    LocationFile,
    Union,
    Lac,
    SymbolsRead,
}

pub(super) struct Variable {
    pub name: &'static str,
    pub skeletons: &'static [Skeleton],
    pub takes: Takes,
    pub needs: Needs,
    pub meaning: &'static str,
}

const fn row(
    name: &'static str,
    skeletons: &'static [Skeleton],
    takes: Takes,
    needs: Needs,
    meaning: &'static str,
) -> Variable {
    Variable { name, skeletons, takes, needs, meaning }
}

const BOOLEANS: &[&str] = &["true", "false", ""];
const C_VALUE_TYPES: &[&str] = &["union", "union-directive", "none", "yystype"];
const CXX_VALUE_TYPES: &[&str] = &["variant", "union", "union-directive", "none", "yystype"];

/// A variable has several rows where skeletons differ. Each row was probed with Bison 3.8.2.
#[rustfmt::skip]
pub(super) const VARIABLES: &[Variable] = &[
    row("lr.type", ALL, Word(&["lalr", "ielr", "canonical-lr", "lr(0)"]), Nothing, "the kind of LR table"),
    row("lr.default-reduction", ALL, Word(&["most", "consistent", "accepting"]), Nothing, "which states reduce without a lookahead"),
    row("lr.keep-unreachable-state", ALL, Word(BOOLEANS), Nothing, "keeps states that precedence cuts off"),
    row("parse.error", ALL, Word(&["simple", "detailed", "verbose", "custom"]), Nothing, "how syntax errors are worded"),
    row("parse.trace", ALL, Boolean, Nothing, "compiles tracing in"),
    row("parse.assert", C_FAMILY, Boolean, Nothing, "compiles run-time checks in"),
    row("parse.lac", &[YaccC, Lalr1Cc, Java, D], Word(&["none", "full"]), Nothing, "checks a lookahead before reducing"),
    row("parse.lac.es-capacity-initial", &[YaccC], Anything, Lac, "the first size of the stack for that check"),
    row("parse.lac.memory-trace", &[YaccC], Word(&["failures", "full"]), Lac, "what is traced of that stack"),
    row("locations", ALL, Boolean, Nothing, "tracks source locations"),
    row("posix", &[YaccC], Boolean, Nothing, "declares yyerror and yylex as POSIX does"),
    row("api.pure", &[YaccC], Word(&["full", "true", "false", ""]), Nothing, "makes the parser reentrant"),
    row("api.pure", &[GlrC], Boolean, Nothing, "makes the parser reentrant"),
    row("api.push-pull", &[YaccC, Java, D], Word(&["pull", "push", "both"]), Nothing, "whether the parser asks for tokens or is given them"),
    row("api.prefix", ALL, Braces, Nothing, "replaces the prefix yy"),
    row("api.symbol.prefix", ALL, Anything, Nothing, "the prefix of the symbols' constants"),
    row("api.token.prefix", ALL, Braces, Nothing, "the prefix of the tokens' constants"),
    row("api.token.raw", ALL, Boolean, Nothing, "numbers the tokens as the tables do"),
    row("api.token.constructor", &[Lalr1Cc, GlrCc, Glr2Cc, D], Boolean, Nothing, "generates a function that makes each token"),
    row("api.header.include", &[YaccC, GlrC, GlrCc], Anything, Nothing, "how the parser includes its header"),
    row("api.value.type", &[YaccC, GlrC, GlrCc, D], WordOrBraces(C_VALUE_TYPES), Nothing, "the type of semantic values"),
    row("api.value.type", &[Lalr1Cc, Glr2Cc], WordOrBraces(CXX_VALUE_TYPES), Nothing, "the type of semantic values"),
    row("api.value.type", &[Java], Braces, Nothing, "the type of semantic values"),
    row("api.value.union.name", IN_C, Identifier, Union, "the name of the union of values"),
    row("api.value.automove", ALL, Anything, SymbolsRead, "moves each value that an action reads"),
    row("api.location.type", C_FAMILY, Braces, Locations, "the type of locations"),
    row("api.location.type", &[Java], Braces, Nothing, "the type of locations"),
    row("api.location.file", IN_CXX, File, LocationClass, "the file for the location class"),
    row("api.location.include", IN_CXX, Anything, LocationFile, "how that file is included"),
    row("api.filename.type", IN_CXX, Anything, LocationClass, "the type of a location's file name"),
    row("define_location_comparison", IN_CXX, Boolean, LocationClass, "generates == for locations"),
    row("api.position.type", &[Java], Braces, Locations, "the type of positions"),
    row("position_type", &[D], Anything, Nothing, "the type of positions"),
    row("api.namespace", IN_CXX, Braces, Nothing, "the parser's namespace"),
    row("api.package", &[Java], Anything, Nothing, "the parser's package"),
    row("api.parser.class", &[Lalr1Cc, GlrCc, Glr2Cc, Java], Braces, Nothing, "the name of the parser's class"),
    row("api.parser.class", &[D], Anything, Nothing, "the name of the parser's class"),
    row("api.parser.abstract", JAVA_AND_D, Boolean, Nothing, "makes the class abstract"),
    row("api.parser.final", JAVA_AND_D, Boolean, Nothing, "makes the class final"),
    row("api.parser.public", JAVA_AND_D, Boolean, Nothing, "makes the class public"),
    row("api.parser.strictfp", &[Java], Boolean, Nothing, "makes the class strictfp"),
    row("api.parser.annotations", JAVA_AND_D, Anything, Nothing, "the annotations of the class"),
    row("api.parser.extends", JAVA_AND_D, Anything, Nothing, "what the class extends"),
    row("api.parser.implements", JAVA_AND_D, Anything, Nothing, "what the class implements"),
    row("throws", &[Java], Braces, Nothing, "what the parser throws"),
    row("init_throws", &[Java], Braces, Nothing, "what its constructor throws"),
    row("lex_throws", &[Java], Braces, Nothing, "what the lexer throws"),
];

impl Takes {
    /// The values that can be listed.
    pub fn words(self) -> impl Iterator<Item = &'static str> + Clone {
        let all = match self {
            Boolean => BOOLEANS,
            Word(words) | WordOrBraces(words) => words,
            File => &["none"],
            Braces | Identifier | Anything => &[],
        };
        // `lr(0)` is for debugging Bison.
        all.iter().copied().filter(|&it| !matches!(it, "" | "lr(0)"))
    }
}

/// The current name of a variable that Bison still takes by an old one.
pub(super) fn renamed(old: &str) -> Option<&'static str> {
    Some(match old {
        "abstract" => "api.parser.abstract",
        "annotations" => "api.parser.annotations",
        "api.push_pull" => "api.push-pull",
        "api.tokens.prefix" => "api.token.prefix",
        "extends" => "api.parser.extends",
        "filename_type" => "api.filename.type",
        "final" => "api.parser.final",
        "implements" => "api.parser.implements",
        "lex_symbol" => "api.token.constructor",
        "location_type" => "api.location.type",
        "lr.default-reductions" => "lr.default-reduction",
        "lr.keep-unreachable-states" | "lr.keep_unreachable_states" => "lr.keep-unreachable-state",
        "namespace" => "api.namespace",
        "package" => "api.package",
        "parser_class_name" => "api.parser.class",
        "public" => "api.parser.public",
        "strictfp" => "api.parser.strictfp",
        "stype" => "api.value.type",
        _ => return None,
    })
}

pub(super) struct Qualifier {
    pub name: &'static str,
    pub skeletons: &'static [Skeleton],
    pub meaning: &'static str,
}

#[rustfmt::skip]
pub(super) const QUALIFIERS: &[Qualifier] = &[
    Qualifier { name: "requires", skeletons: C_FAMILY, meaning: "what the types of values need" },
    Qualifier { name: "provides", skeletons: C_FAMILY, meaning: "goes at the end of the header" },
    Qualifier { name: "top", skeletons: C_FAMILY, meaning: "goes at the top of the parser" },
    Qualifier { name: "imports", skeletons: JAVA_AND_D, meaning: "goes before the class" },
    Qualifier { name: "lexer", skeletons: JAVA_AND_D, meaning: "the body of the lexer's class" },
    Qualifier { name: "init", skeletons: JAVA_AND_D, meaning: "runs in the constructor" },
    Qualifier { name: "epilogue", skeletons: &[YaccC, GlrC, GlrCc, Java, D], meaning: "goes after the parser" },
    Qualifier { name: "pre-printer", skeletons: IN_C, meaning: "runs before each %printer" },
    Qualifier { name: "post-printer", skeletons: IN_C, meaning: "runs after each %printer" },
];
