//! Bison's declarations, and what each takes.

use itertools::Itertools;

use super::variables::{QUALIFIERS, VARIABLES};
use grammar_seam::directives::{
    DirectiveInfo, EXPECT, EXPECT_RR, LEFT, NONASSOC, Operands, PRECEDENCE, RIGHT, START, info,
    shared_operands,
};

/// In their current spelling.
pub(super) const DIRECTIVES: &[DirectiveInfo] = &[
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

pub(super) fn operands(words: &[&str]) -> Option<Operands> {
    Some(match words {
        ["%define"] => {
            Operands::Words(VARIABLES.iter().map(|it| (it.name, it.meaning)).dedup().collect())
        }
        ["%define", name] => {
            let rows = VARIABLES.iter().filter(|it| it.name == *name);
            let values = rows.flat_map(|row| row.takes.words().map(|word| (word, row.meaning)));
            Operands::Words(values.unique().collect())
        }
        ["%code"] => Operands::Words(QUALIFIERS.iter().map(|it| (it.name, it.meaning)).collect()),
        ["%nterm", ..] => Operands::Nonterminals,
        ["%type" | "%destructor" | "%printer", ..] => Operands::Symbols,
        _ => return shared_operands(words),
    })
}
