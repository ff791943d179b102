//! Rules in LaTeX, as lecture notes and Markdown have them: `S \to a S \mid \epsilon`, in any
//! fonts, in `align` and `cases`, between dollars, with prose around them.
//!
//! `atoms` cuts each line into what it shows, with the help of `commands`. `names` joins the atoms of
//! a bracketed name, `rows` finds the rules among them, and `symbols` writes those out.

mod atoms;
mod commands;
mod names;
mod rows;
mod symbols;

use grammar_model::Severity;
use grammar_syntax::SyntaxKind;

use super::lines::{Line, Page, Role, lines};
use super::writer::{Cure, Writer};
use crate::share::{HALF, share};
use atoms::Kind;
use rows::{Row, RowKind};
use symbols::Spelling;

/// Whether rules in LaTeX outnumber the plain ones, or are mixed with them outside any formula.
fn is_latex(rows: &[Row]) -> bool {
    let rules = || rows.iter().filter(|row| row.kind == RowKind::Rule);
    let marked = rules().filter(|row| row.is_latex).count();
    share(marked, rules().count()).is_over(HALF)
        || rules().any(|row| row.is_latex && !row.is_in_formula)
}

pub(super) fn transcribe<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let has_command = |line: &Line| {
        (line.text.contains('\\') || line.text.starts_with('$'))
            && atoms::scan(line.text, 0).is_latex
            || line.text.contains("\\begin{")
    };
    if memchr::memchr2(b'\\', b'$', page.sampled().as_bytes()).is_none()
        || !page.content().any(has_command)
    {
        return None;
    }
    let rows = rows::find(page.text);
    // A plain grammar with weak signs has no rows, but may have a formula in the prose around it.
    let is_weak = |line: &&Line| {
        line.opening.is_some_and(|it| it.sign.len() == 1) && !line.text.contains(['\\', '$'])
    };
    let weak_rules =
        page.content().filter(is_weak).filter(|line| line.text.contains(['|', '"'])).count();
    if !is_latex(&rows) || weak_rules > rows.len() {
        return None;
    }

    let spelling = Spelling::new(&rows);
    let mut writer = Writer::new(page.text);
    let mut rows = rows.iter().peekable();
    // Where the note goes: on the first line of prose, or else on the first with markup.
    let mut first_markup = None;
    let mut has_prose = false;
    for line in lines(page.text) {
        let mut has_rows = false;
        while let Some(row) = rows.next_if(|row| row.atoms[0].span.start < line.end()) {
            spelling.write(&mut writer, row);
            has_rows = true;
        }
        writer.skip_to(line.start);
        match line.role {
            Role::Comment | Role::Directive => {
                writer.insert(line.start, "\n");
                writer.copy_to(line.end());
            }
            Role::Content if !has_rows && shows_words(&line) => {
                writer.set_aside(line.span(), SyntaxKind::Prose);
                if !has_prose {
                    first_markup = Some(line.span());
                }
                has_prose = true;
            }
            Role::Content if line.text.contains(['$', '&', '{']) => {
                first_markup = first_markup.or(Some(line.span()))
            }
            _ => {}
        }
    }
    let message = if has_prose {
        "read as LaTeX: this line holds no rule, so it and others like it are skipped"
    } else {
        "read as LaTeX: fonts, spacing and alignment are no part of the rules"
    };
    writer.note(Vec::from_iter(first_markup), Severity::Information, message, Cure::WritePlainly);
    writer.reading = spelling.reading();
    writer.is_final = true;
    Some(writer)
}

fn shows_words(line: &Line) -> bool {
    line.text.starts_with('%')
        || atoms::scan(line.text, 0).atoms.iter().any(|atom| atom.kind == Kind::Word)
}
