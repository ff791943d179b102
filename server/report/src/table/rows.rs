//! A table whose rows are made as they are written. PostgreSQL's ACTION and GOTO would take a
//! gigabyte as a [`Table`].

use std::io::{self, Write};

use grammar_render::{Cell, Table};

use super::{Arrow, csv, latex};

type RowIterator<'a> = Box<dyn Iterator<Item = Vec<Cell>> + 'a>;

pub struct Rows<'a> {
    /// The header and the dividers, without rows.
    head: Table,
    /// Markdown goes through the rows twice, to line its columns up.
    from_the_top: Box<dyn Fn() -> RowIterator<'a> + 'a>,
}

impl<'a> Rows<'a> {
    /// Each row is as long as the header.
    pub fn new<I: Iterator<Item = Vec<Cell>> + 'a>(head: Table, rows: impl Fn() -> I + 'a) -> Self {
        Self { head, from_the_top: Box::new(move || Box::new(rows())) }
    }

    pub fn to_table(&self) -> Table {
        Table { rows: self.rows().collect(), ..self.head.clone() }
    }

    fn rows(&self) -> RowIterator<'a> {
        (self.from_the_top)()
    }

    pub fn write_markdown(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut widths = self.head.widths();
        self.rows().for_each(|row| Table::widen(&mut widths, &row));
        out.write_all(self.head.markdown_head(&widths).as_bytes())?;
        self.rows().try_for_each(|row| out.write_all(Table::markdown_row(&row, &widths).as_bytes()))
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut records = std::iter::once(self.head.header.clone()).chain(self.rows());
        records.try_for_each(|row| out.write_all(csv::record(&row).as_bytes()))
    }

    pub fn write_latex(&self, arrow: Arrow, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(latex::opening(&self.head, arrow).as_bytes())?;
        self.rows().try_for_each(|row| out.write_all(latex::row(&row, arrow).as_bytes()))?;
        out.write_all(latex::CLOSING.as_bytes())
    }
}

impl From<Table> for Rows<'_> {
    fn from(mut table: Table) -> Self {
        let rows = std::mem::take(&mut table.rows);
        Self::new(table, move || rows.clone().into_iter())
    }
}
