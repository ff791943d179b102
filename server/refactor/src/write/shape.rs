//! How one rule is laid out, so that the rules that come from it look the same.

use grammar_seam::{Style, indent_at};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, line_start};

/// The text around the alternatives of one rule.
///
/// ```text
/// indent  name   opening     bar       line_bar     closing
/// "  "    "sum"  " : "    a  " | "  b  "\n  | "  c  " ;"
/// ```
#[derive(Clone)]
pub(super) struct Shape<'a> {
    /// What stands before the rule on its line.
    pub indent: &'a str,
    name: &'a str,
    /// From the name up to the first alternative.
    pub opening: String,
    /// Between two alternatives, on one line and on two.
    pub bar: String,
    pub line_bar: String,
    pub is_one_per_line: bool,
    /// From the last alternative to the end of the rule.
    pub closing: String,
}

fn is_multiline(gap: &str) -> bool {
    gap.contains(['\n', '\r'])
}

fn leading_spaces(text: &str) -> usize {
    text.len() - text.trim_start_matches(' ').len()
}

fn leading_white_space(text: &str) -> &str {
    &text[..text.len() - text.trim_start().len()]
}

impl<'a> Shape<'a> {
    pub fn new(text: &'a str, rule: Element<'a>, style: &Style) -> Self {
        // The white space on either side of a token, without blank lines before it. Any comments
        // there are kept elsewhere.
        let after = |range: TextRange| leading_white_space(&text[range.end().into()..]);
        let before = |range: TextRange| {
            let start = &text[..range.start().into()];
            let gap = &start[start.trim_end().len()..];
            match gap.rfind(['\n', '\r']) {
                Some(at) => format!("{}{}", style.newline, &gap[at + 1..]),
                None => gap.to_owned(),
            }
        };
        let find = |kind| rule.first(kind).map_or(rule.range, |it| it.range);
        let sign = find(Sign);
        let is_tight = after(sign).is_empty() && sign.end() < rule.range.end();
        let padding = if is_tight && style.may_be_tight { "" } else { " " };

        let bar = rule.all(Bar).find(|it| it.text().len() == 1).map_or("|", Element::text);
        let starts_line = |bar: &Element| is_multiline(&before(bar.range));
        let leading_bar = rule.all(Bar).find(starts_line);
        let line_bar = match leading_bar {
            Some(model) => {
                let gap = after(model.range);
                let gap = if is_multiline(gap) { " " } else { gap };
                format!("{}{}{gap}", before(model.range), model.text())
            }
            // With none to copy, it goes under the end of the sign, and is always indented.
            None => {
                let end = usize::from(sign.end());
                let column = text[line_start(text, end)..end].chars().count();
                format!("{}{}{bar} ", style.newline, " ".repeat(column.saturating_sub(1).max(1)))
            }
        };

        let first = rule.first(Alternative).filter(|it| !it.range.is_empty());
        let after_sign = match first.map(|it| before(it.range)) {
            _ if style.has_leading_bars => line_bar.clone(),
            Some(gap) if is_multiline(&gap) || gap.is_empty() == padding.is_empty() => gap,
            _ => padding.to_owned(),
        };
        let label = rule.first(Reference).map_or("", Element::text);
        let closing = rule.first(Terminator).map(|it| before(it.range) + it.text());
        let is_one_per_line = rule.all(Bar).all(|it| starts_line(&it))
            && (leading_bar.is_some() || closing.as_deref().is_some_and(is_multiline));
        Self {
            indent: indent_at(text, rule.range.start().into()),
            name: &text[find(Name)],
            opening: format!("{label}{}{}{after_sign}", before(sign), &text[sign]),
            bar: format!("{padding}{bar}{padding}"),
            line_bar,
            is_one_per_line,
            closing: closing.or(style.terminator.map(|it| format!(" {it}"))).unwrap_or_default(),
        }
    }

    /// For another name: the sign stays in its column if it was lined up, and bars stay under it.
    pub fn renamed(&self, name: &'a str) -> Self {
        let opening = match self.opening.split_once(']') {
            Some((label, rest)) if label.starts_with('[') => rest,
            _ => &self.opening,
        };
        let growth = name.chars().count() as isize - self.name.chars().count() as isize;
        let old_gap = leading_spaces(opening);
        let is_lined_up = old_gap > 1;
        let gap = if is_lined_up { old_gap.saturating_add_signed(-growth).max(1) } else { old_gap };

        let is_under_sign = !is_multiline(&self.opening)
            && self.line_bar.contains("  ")
            && !self.line_bar.contains('\t');
        let shift = if is_under_sign { growth + gap as isize - old_gap as isize } else { 0 };
        let line = self.line_bar.trim_start_matches(['\n', '\r']);
        let line_end = &self.line_bar[..self.line_bar.len() - line.len()];
        let indent = " ".repeat(leading_spaces(line).saturating_add_signed(shift));
        Self {
            name,
            opening: format!("{}{}", " ".repeat(gap), &opening[old_gap..]),
            line_bar: format!("{line_end}{indent}{}", line.trim_start_matches(' ')),
            ..self.clone()
        }
    }

    /// A line end, and the indentation of a bar.
    pub fn line_break(&self) -> &str {
        leading_white_space(&self.line_bar)
    }

    /// The closing, on a line of its own if a comment would swallow it.
    pub fn ending(&self, is_after_line_comment: bool) -> String {
        if is_after_line_comment && !self.closing.is_empty() && !is_multiline(&self.closing) {
            format!("{}{}", self.line_break(), self.closing.trim_start())
        } else {
            self.closing.clone()
        }
    }
}
