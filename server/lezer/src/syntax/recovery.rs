//! Where an item with a syntax error ends. Braces alone cannot tell, since a rule that lacks its
//! `}` reads the rules below it as inline rules. So indentation is asked too.

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::Token;

use super::Block;
use super::lexer::Lexer;

/// The offset before which all tokens of the broken item start.
pub fn horizon(lexer: Lexer, block: Block, first: Token, mistake: Token) -> usize {
    let source = lexer.source;
    let indent = source.indent(first.start).unwrap_or(0);
    let mut braces = 0;
    let mut in_props = false;
    for token in lexer.significant_from(first.start) {
        let text = source.slice(token);
        let closes_block = text == "}" && braces == 0 && block != Block::File;
        if token != first && (closes_block || starts_item(lexer, block, token, indent)) {
            return token.start;
        }
        match text {
            "[" | "]" => in_props = text == "[",
            "{" => braces += 1,
            "}" if braces <= 1 && !in_props && token.end > mistake.start => return token.end,
            "}" => braces = usize::saturating_sub(braces, 1),
            _ => {}
        }
    }
    source.text.len()
}

/// Whether the token looks like the start of the next item, or the end of the block.
fn starts_item(lexer: Lexer, block: Block, token: Token, item_indent: usize) -> bool {
    let source = lexer.source;
    let Some(indent) = source.indent(token.start).filter(|&indent| indent <= item_indent) else {
        return false;
    };
    let text = source.slice(token);
    match token.kind {
        Name => {
            let next = lexer.significant(token.end);
            next.is_some_and(|next| matches!(source.slice(next), "{" | "[" | "<"))
        }
        Keyword => Block::starts_item(text),
        Close => text == "}" && block != Block::File && indent < item_indent,
        _ => false,
    }
}

/// Whether the item's last brace stands where its block's would.
pub fn ends_outdented(lexer: Lexer, first: Token, last: Token) -> bool {
    let indents = lexer.source.indent(last.start).zip(lexer.source.indent(first.start));
    last.kind == Close && indents.is_some_and(|(closer, item)| closer < item)
}

/// Whether a brace from `start` on closes the block.
pub fn block_closes(lexer: Lexer, block: Block, start: usize) -> bool {
    let mut depth = 0_usize;
    for token in lexer.significant_from(start) {
        match token.kind {
            Open => depth += 1,
            Close if depth == 0 => return true,
            Close => depth -= 1,
            Keyword if depth == 0 && block.is_ended_by(lexer.source.slice(token)) => break,
            _ => {}
        }
    }
    false
}
