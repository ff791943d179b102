//! Signs that come with pasted text: commas and invisible characters, which are read as white
//! space, and arrows, which are read as `:`. Bison warns of a comma and refuses the others.

use grammar_model::Edit;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;

use super::{Findings, not_bisons, warning};

/// Reports the first of each kind in these items, with a fix for all.
pub(crate) fn check<'a>(findings: &mut Findings, items: impl Iterator<Item = Element<'a>>) {
    let mut commas = Vec::new();
    let mut invisibles = Vec::new();
    let mut arrows = Vec::new();
    for token in items.flat_map(Element::tokens) {
        match (token.kind, token.text().chars().next()) {
            (Comment, Some(',')) => commas.push(token.range),
            (Sign, _) if token.text() != ":" => arrows.push(token),
            (Whitespace, Some(c)) if !c.is_ascii_whitespace() && c != '\x0b' => {
                invisibles.push((token.range, c))
            }
            _ => {}
        }
    }
    let others = |count: usize| match count - 1 {
        0 => String::new(),
        more => format!(" (and {more} more)"),
    };
    if let Some(&first) = commas.first() {
        let message =
            format!("Bison ignores this `,`{}; the terminal is `','`", others(commas.len()));
        let edits = commas.iter().map(|&it| Edit::replace(it, " ")).collect();
        findings.add(warning(first, message).with_fix("Replace the commas with spaces", edits));
    }
    if let Some(first) = arrows.first() {
        let message = format!(
            "a Yacc rule is written `name: …`, not with `{}`{}",
            first.text(),
            others(arrows.len())
        );
        let edits = arrows.iter().map(|it| Edit::replace(it.range, ":")).collect();
        findings.add(not_bisons(first.range, message).with_fix("Write `:` in every rule", edits));
    }
    if let Some(&(first, c)) = invisibles.first() {
        let what = match c {
            '\u{feff}' => "a byte-order mark".to_owned(),
            _ => format!("the invisible character U+{:04X}", u32::from(c)),
        };
        let message = format!("Bison refuses {what}{}", others(invisibles.len()));
        // At the start of the file it separates nothing.
        let plain = |at| if at == 0 { "" } else { " " };
        let edits =
            invisibles.iter().map(|&(it, _)| Edit::replace(it, plain(u32::from(it.start()))));
        findings.add(not_bisons(first, message).with_fix("Use plain spaces", edits.collect()));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check_fix;

    #[test]
    fn one_fix_mends_them_all() {
        check_fix("\u{feff}%%\ns:\u{a0}'a'\u{a0}'b';", "Use plain", "%%\ns: 'a' 'b';");
        check_fix("%%\ns: t;\nt -> u\nu ::= ;", "Write", "%%\ns: t;\nt : u\nu : ;");
        check_fix("%token A,B\n%%\ns: A,B;", "Replace", "%token A B\n%%\ns: A B;");
    }
}
