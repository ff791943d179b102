//! How one rule is laid out, so that the rules that come from it look the same.

use grammar_seam::{Style, indent_at};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::TextRange;
use grammar_syntax::ast::Element;

/// The text around the alternatives of one rule.
pub(crate) struct Shape<'a> {
    /// What stands before the rule on its line.
    pub indent: &'a str,
    pub name: &'a str,
    /// From the name up to the first alternative.
    pub opening: String,
    /// Between two alternatives, on one line and on two.
    pub bar: String,
    pub line_bar: String,
    pub is_one_per_line: bool,
    /// From the last alternative to the end of the rule.
    pub closing: String,
}

impl<'a> Shape<'a> {
    pub fn new(text: &'a str, rule: Element<'a>, style: &Style) -> Self {
        let find = |kind| rule.first(kind).map_or(rule.range, |it| it.range);
        let (name, sign) = (find(Name), find(Sign));
        // The white space that starts or ends a stretch; any comments in it are kept elsewhere.
        let after = |range: TextRange| {
            let rest = &text[range.end().into()..];
            &rest[..rest.len() - rest.trim_start().len()]
        };
        let before = |range: TextRange| {
            let start = &text[..range.start().into()];
            let gap = &start[start.trim_end().len()..];
            gap.rfind(['\n', '\r'])
                .map_or(gap.to_owned(), |at| format!("{}{}", style.newline, &gap[at + 1..]))
        };
        let is_multiline = |gap: &str| gap.contains(['\n', '\r']);
        let indent = indent_at(text, rule.range.start().into());
        let is_tight = after(sign).is_empty() && sign.end() < rule.range.end();
        let padding = if is_tight && style.may_be_tight { "" } else { " " };
        let first = rule.first(Alternative).filter(|it| !it.range.is_empty());
        let lead = first
            .map(|it| before(it.range))
            .filter(|it| is_multiline(it) || it.is_empty() == padding.is_empty());
        let label = rule.first(Reference).map_or("", Element::text);

        let bars = || rule.all(Bar);
        let own_line = bars().find(|it| is_multiline(&before(it.range)));
        let bar = bars().find(|it| it.text().len() == 1).map_or("|", Element::text);
        let column = text[..sign.end().into()]
            .rsplit(['\n', '\r'])
            .next()
            .unwrap_or_default()
            .chars()
            .count();
        let line_bar = own_line.map_or_else(
            || format!("{}{}{bar} ", style.newline, " ".repeat(column.max(2) - 1)),
            |it| {
                format!(
                    "{}{}{}",
                    before(it.range),
                    it.text(),
                    if is_multiline(after(it.range)) { " " } else { after(it.range) }
                )
            },
        );
        let closing = rule.first(Terminator).map(|it| before(it.range) + it.text());
        let is_one_per_line = bars().all(|it| is_multiline(&before(it.range)))
            && (own_line.is_some() || closing.as_deref().is_some_and(is_multiline));
        Self {
            indent,
            name: &text[name],
            opening: format!(
                "{label}{}{}{}",
                before(sign),
                &text[sign],
                if style.has_leading_bars { &line_bar } else { lead.as_deref().unwrap_or(padding) }
            ),
            bar: format!("{padding}{bar}{padding}"),
            line_bar,
            is_one_per_line,
            closing: closing.or(style.terminator.map(|it| format!(" {it}"))).unwrap_or_default(),
        }
    }

    /// For another name: the sign stays in its column if it was lined up, and bars stay under it.
    pub fn renamed(&self, name: &str) -> (String, String) {
        let opening = self
            .opening
            .split_once(']')
            .filter(|_| self.opening.starts_with('['))
            .map_or(&*self.opening, |it| it.1);
        let growth = name.chars().count() as isize - self.name.chars().count() as isize;
        let spaces = opening.len() - opening.trim_start_matches(' ').len();
        let kept = if spaces > 1 { spaces.saturating_add_signed(-growth).max(1) } else { spaces };
        let is_under_sign = !self.opening.contains(['\n', '\r'])
            && self.line_bar.contains("  ")
            && !self.line_bar.contains('\t');
        let shift = if is_under_sign { growth + kept as isize - spaces as isize } else { 0 };
        let (line_end, rest) = self
            .line_bar
            .split_at(self.line_bar.len() - self.line_bar.trim_start_matches(['\n', '\r']).len());
        let width = rest.len() - rest.trim_start_matches(' ').len();
        let line_bar = format!(
            "{line_end}{}{}",
            " ".repeat(width.saturating_add_signed(shift)),
            &rest[width..]
        );
        (format!("{}{}", " ".repeat(kept), &opening[spaces..]), line_bar)
    }
}
