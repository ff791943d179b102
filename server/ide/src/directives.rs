//! The directives of both formats, for errors, completion and hover.

pub struct DirectiveInfo {
    pub keyword: &'static str,
    pub operands: &'static str,
    pub meaning: &'static str,
}

const fn info(
    keyword: &'static str,
    operands: &'static str,
    meaning: &'static str,
) -> DirectiveInfo {
    DirectiveInfo { keyword, operands, meaning }
}

const START: DirectiveInfo =
    info("%start", "NAME", "Names the start symbol; otherwise it is the first rule's head.");
const LEFT: DirectiveInfo =
    info("%left", "TOKEN...", "A left-associative level. Later levels bind tighter.");
const RIGHT: DirectiveInfo =
    info("%right", "TOKEN...", "A right-associative level. Later levels bind tighter.");
const NONASSOC: DirectiveInfo =
    info("%nonassoc", "TOKEN...", "A level whose operators cannot be chained.");
const PRECEDENCE: DirectiveInfo = info("%precedence", "TOKEN...", "A level without associativity.");
const EXPECT: DirectiveInfo =
    info("%expect", "NUMBER", "The number of shift/reduce conflicts that are intended.");
const EXPECT_RR: DirectiveInfo =
    info("%expect-rr", "NUMBER", "The number of reduce/reduce conflicts that are intended.");

/// What may start a line in a `.grammar` file.
pub const DIRECTIVES: &[DirectiveInfo] = &[
    START,
    info("%parser", "ll1|lr0|slr1|lalr1|lr1...", "The parsers that the grammar is checked for."),
    info("%notation", "bnf|ebnf|compact", "Pins how the file is read."),
    LEFT,
    RIGHT,
    NONASSOC,
    PRECEDENCE,
    EXPECT,
    EXPECT_RR,
    info("%token", "NAME /pattern/", "Declares a terminal, with the text that it matches."),
    info("%fragment", "NAME /pattern/", "Names a pattern, for use as {NAME} in others."),
    info("%skip", "/pattern/", "Text that may stand between tokens."),
    info("%accept", "\"text\"", "A test: the grammar must accept this text."),
    info("%reject", "\"text\"", "A test: the grammar must reject this text."),
    info(
        "%allow",
        "CODE RULE...",
        "Silences a diagnostic, in the named rules or in the whole file.",
    ),
];

/// What may stand inside an alternative.
pub const MODIFIERS: &[DirectiveInfo] = &[
    info("%prec", "TOKEN", "Gives this alternative the token's precedence."),
    info("%empty", "", "The empty alternative."),
];

/// Bison's declarations, in their current spelling.
pub const YACC_DIRECTIVES: &[DirectiveInfo] = &[
    START,
    info("%token", "<type> NAME \"alias\"...", "Declares terminals."),
    info("%nterm", "<type> NAME...", "Declares nonterminals."),
    info("%type", "<type> SYMBOL...", "Gives symbols a value type."),
    LEFT,
    RIGHT,
    NONASSOC,
    PRECEDENCE,
    EXPECT,
    EXPECT_RR,
    info("%define", "VARIABLE VALUE", "Sets an option; lr.type chooses the kind of table."),
    info("%glr-parser", "", "Follows every side of a conflict at run time."),
    info("%no-default-prec", "", "Only %prec gives an alternative a precedence."),
    info("%default-prec", "", "An alternative has the precedence of its last terminal."),
    info("%code", "QUALIFIER { code }", "Code for the generated parser."),
    info("%union", "{ fields }", "The types of semantic values."),
    info("%destructor", "{ code } SYMBOL...", "Frees a discarded value."),
    info("%printer", "{ code } SYMBOL...", "Prints a value in traces."),
    info("%initial-action", "{ code }", "Runs before parsing starts."),
    info("%param", "{ declaration }", "An extra parameter of the parser and the lexer."),
    info("%parse-param", "{ declaration }", "An extra parameter of the parser."),
    info("%lex-param", "{ declaration }", "An extra argument to the lexer."),
    info("%locations", "", "Tracks source locations."),
    info("%language", "\"name\"", "The language of the generated parser."),
    info("%skeleton", "\"file\"", "The template of the generated parser."),
    info("%require", "\"version\"", "The oldest Bison that can read the file."),
    info("%header", "\"file\"", "Writes a header file too."),
    info("%output", "\"file\"", "The name of the generated file."),
    info("%file-prefix", "\"prefix\"", "The prefix of the generated files' names."),
    info("%token-table", "", "Generates a table of token names."),
    info("%no-lines", "", "Leaves out #line directives."),
    info("%debug", "", "Compiles tracing in."),
    info("%verbose", "", "Writes a report of the automaton."),
    info("%yacc", "", "Imitates POSIX Yacc."),
];
