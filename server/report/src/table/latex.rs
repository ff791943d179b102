//! A `tabular` that needs no package.

use grammar_render::{Cell, Span, Table};
use itertools::Itertools;

use super::Arrow;

const GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi \
                     o pi rho varsigma sigma tau upsilon varphi chi psi omega";

pub(super) const CLOSING: &str = "\\hline\n\\end{tabular}\n";

/// All that comes before the first row.
pub(super) fn opening(table: &Table, arrow: Arrow) -> String {
    let column = |index| if table.dividers.contains(&index) { "|l" } else { "l" };
    let columns: String = (0..table.header.len()).map(column).collect();
    let header = row(&table.header, arrow);
    format!("\\begin{{tabular}}{{{columns}}}\n\\hline\n{header}\\hline\n")
}

pub(super) fn row(cells: &[Cell], arrow: Arrow) -> String {
    cells.iter().map(|one| cell(one, arrow)).join(" & ") + " \\\\\n"
}

fn cell(cell: &Cell, arrow: Arrow) -> String {
    let span = |span: &Span| match span {
        Span::Plain(text) => escape(text),
        Span::Strong(text) => format!("\\textbf{{{}}}", escape(text)),
        Span::Code(text) => format!("\\texttt{{{}}}", escape(&arrow.apply(text))),
    };
    let text: String = cell.text.0.iter().map(span).collect();
    if cell.is_conflict { format!("\\fbox{{{text}}}") } else { text }
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '#' | '$' | '%' | '&' => escaped.extend(['\\', c]),
            // The typewriter font has each of these at its ASCII place in every encoding.
            '\\' | '{' | '}' | '_' | '^' | '~' | '"' | '<' | '>' | '|' => {
                escaped += &format!("{{\\ttfamily\\char{}}}", c as u32)
            }
            // These would form ligatures, or be read as arguments of the `\\` before them.
            '-' | ',' | '[' | '*' => escaped.extend(['{', c, '}']),
            '`' => escaped += "\\textasciigrave{}",
            '\'' => escaped += "\\textquotesingle{}",
            '…' => escaped += "\\dots{}",
            _ if c.is_control() => escaped.push(' '),
            _ => match math_name(c) {
                Some(name) => escaped += &format!("\\ensuremath{{\\{name}}}"),
                None => escaped.push(c),
            },
        }
    }
    escaped
}

fn math_name(c: char) -> Option<&'static str> {
    Some(match c {
        'α'..='ω' if c != 'ο' => GREEK.split(' ').nth(c as usize - 'α' as usize)?,
        '→' => "rightarrow",
        '↔' => "leftrightarrow",
        '⇒' => "Rightarrow",
        '•' => "bullet",
        '∅' => "emptyset",
        '′' => "prime",
        '∧' => "wedge",
        '∨' => "vee",
        '≤' => "leq",
        '≥' => "geq",
        '≠' => "neq",
        '∀' => "forall",
        '∃' => "exists",
        '∈' => "in",
        '∪' => "cup",
        '∩' => "cap",
        '−' => "mathord-",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_stay_text() {
        assert_eq!(escape("\\x%--λ"), r"{\ttfamily\char92}x\%{-}{-}\ensuremath{\lambda}");
    }
}
