//! Folding and selection ranges, from the tree alone.

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{TextRange, TextSize};

use crate::{Document, Lines};

/// Clients parse a selection as nested JSON, and limit its depth. So a deep one keeps only its
/// innermost and outermost ranges.
const INNER_SELECTIONS: usize = 37;
const OUTER_SELECTIONS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub is_comment: bool,
}

/// Rules, code, comments, and runs of comments or of directives on neighbouring lines.
pub fn folds(document: &Document) -> Vec<Fold> {
    let lines = Lines::new(document.text());
    let fold = |range: TextRange, is_comment| {
        let written = document.text()[range].trim_end();
        let end = range.start() + TextSize::of(written);
        Fold { first_line: lines.line_of(range.start()), last_line: lines.line_of(end), is_comment }
    };
    let mut folds: Vec<Fold> = Vec::new();
    let mut inner = Vec::new();
    let mut last_kind = Root;
    for item in document
        .parse()
        .root()
        .children()
        .filter(|it| matches!(it.kind, Rule | Directive | Comment | Code))
    {
        let next = fold(item.range, item.kind == Comment);
        match folds.last_mut() {
            Some(last) if item.kind == Comment && last.last_line == next.first_line => continue,
            Some(last)
                if item.kind == last_kind
                    && matches!(item.kind, Comment | Directive)
                    && last.last_line + 1 == next.first_line =>
            {
                last.last_line = next.last_line;
            }
            _ => folds.push(next),
        }
        last_kind = item.kind;
        if !item.is_token() {
            let nested = item.tokens().filter(|it| matches!(it.kind, Action | Comment));
            inner.extend(nested.map(|it| fold(it.range, it.kind == Comment)));
        }
    }
    // A block runs from a directive that ends with its opening bracket to a closing one of the root.
    let mut head = None;
    for item in document.parse().root().parts() {
        match item.kind {
            Directive if item.parts().last().is_some_and(|it| it.kind == Open) => {
                head = Some(item.range)
            }
            Close => folds.extend(head.take().map(|head| fold(head.cover(item.range), false))),
            _ => {}
        }
    }
    folds.append(&mut inner);
    folds.retain(|it| it.first_line < it.last_line);
    // Editors show one fold for each line, so the outer one is kept.
    folds.sort_by_key(|it| (it.first_line, std::cmp::Reverse(it.last_line)));
    folds.dedup_by_key(|it| it.first_line);
    folds
}

/// From the token at the cursor out to the whole file.
pub fn selections(document: &Document, offset: TextSize) -> Vec<TextRange> {
    let root = document.parse().syntax();
    if !root.text_range().contains_inclusive(offset) {
        return vec![TextRange::empty(offset)];
    }
    // Between two tokens a symbol is preferred, and white space comes last.
    let tokens = root.token_at_offset(offset);
    let Some(token) = tokens.max_by_key(|it| (it.kind() != Whitespace, it.kind().is_symbol()))
    else {
        return vec![TextRange::empty(offset)];
    };
    let own = (token.kind() != Whitespace).then(|| token.text_range());
    let mut ranges: Vec<_> =
        own.into_iter().chain(token.parent_ancestors().map(|it| it.text_range())).collect();
    ranges.dedup();
    if ranges.len() > INNER_SELECTIONS + OUTER_SELECTIONS {
        ranges.drain(INNER_SELECTIONS..ranges.len() - OUTER_SELECTIONS);
    }
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{document, with_cursor};

    #[test]
    fn rules_actions_and_runs_fold() {
        let folds =
            folds(&document("// a\n// b\n%token A\n%token B\n%%\ns: A\n | B {\n }\n ;\nt: A;"));
        let lines: Vec<_> = folds.iter().map(|it| (it.first_line, it.last_line)).collect();
        assert_eq!(lines, [(0, 1), (2, 3), (5, 8), (6, 7)]);
    }

    #[test]
    fn a_selection_grows_through_the_tree() {
        let (document, offset) = with_cursor("s -> x (a$0 b | c)* | y\n");
        let texts: Vec<_> =
            selections(&document, offset).into_iter().map(|it| &document.text()[it]).collect();
        assert_eq!(
            texts,
            [
                "a",
                "a b",
                "(a b | c)",
                "(a b | c)*",
                "x (a b | c)*",
                "s -> x (a b | c)* | y",
                document.text()
            ]
        );
    }
}
