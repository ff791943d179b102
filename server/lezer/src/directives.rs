//! What each keyword means, for completion and hover.

use grammar_seam::directives::{DirectiveInfo, info};

pub const DIRECTIVES: &[DirectiveInfo] = &[
    info("@top", "Name { … }", "A rule at which parsing can start. No other rule can use it."),
    info("@tokens", "{ … }", "The tokens: rules over characters, with their precedence."),
    info(
        "@local",
        "tokens { … }",
        "Tokens that come only among themselves, such as a string's parts.",
    ),
    info(
        "@skip",
        "{ … }",
        "What may stand between tokens: everywhere, or in the block that follows.",
    ),
    info(
        "@precedence",
        "{ … }",
        "Names for `!` markers, or in a token block tokens. Earlier ones win.",
    ),
    info(
        "@external",
        "tokens | specialize | extend | prop | propSource",
        "Imports from JavaScript.",
    ),
    info("@context", "name from \"module\"", "Imports a context tracker for external tokenizers."),
    info("@dialects", "{ name, … }", "Names that switch tokens on and off."),
    info("@detectDelim", "", "Gives brackets their `openedBy` and `closedBy` props."),
    info("@conflict", "{ a, b }", "Declares that tokens must never be expected at one place."),
    info("@else", "name", "The token for all text that no other local token matches."),
    info(
        "@specialize",
        "<token, \"text\">",
        "A token that replaces another where that has this text.",
    ),
    info(
        "@extend",
        "<token, \"text\">",
        "Like `@specialize`, but the parser also tries the plain token.",
    ),
    info("@left", "", "At this precedence, the earlier operator binds first."),
    info("@right", "", "At this precedence, the later operator binds first."),
    info("@cut", "", "Shifting the token after this marker drops all other readings."),
    info("@name", "= Name", "The name of the node."),
    info("@dialect", "= name", "The token exists only in this dialect."),
    info("@dynamicPrecedence", "= -10 … 10", "Chooses between parses that `~` markers both kept."),
    info("@inline", "", "Puts the rule's alternatives in place of each use."),
    info("@isGroup", "= Name", "Puts each node that the rule can stand for into a group."),
    info("@export", "", "Exports the term's number to JavaScript."),
    info("@asciiLetter", "", "A letter from `a` to `z`, in either case."),
    info("@asciiLowercase", "", "A letter from `a` to `z`."),
    info("@asciiUppercase", "", "A letter from `A` to `Z`."),
    info("@digit", "", "A digit from `0` to `9`."),
    info("@whitespace", "", "A white space character."),
    info("@eof", "", "The end of the input."),
];
