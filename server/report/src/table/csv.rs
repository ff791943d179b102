//! RFC 4180.

use grammar_render::Cell;
use itertools::Itertools;

pub(super) fn record(cells: &[Cell]) -> String {
    cells.iter().map(field).join(",") + "\r\n"
}

fn field(cell: &Cell) -> String {
    let mut text = cell.text.unmarked();
    // A spreadsheet would take these for the start of a formula, quoted or not.
    if text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
        text.insert(0, '\'');
    }
    if text.contains([',', '"', '\r', '\n', ';', '\t']) {
        return format!("\"{}\"", text.replace('"', "\"\""));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_terminal_becomes_a_formula_or_a_second_field() {
        let cells = ["=A1", "+", " @x", "a,b", "\"", "a;=1", "x=1"].map(Cell::code);
        assert_eq!(record(&cells), "'=A1,'+,' @x,\"a,b\",\"\"\"\",\"a;=1\",x=1\r\n");
    }
}
