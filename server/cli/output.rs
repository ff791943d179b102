//! Standard output, standard error and the exit status. Nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, StdoutLock, Write};

use clap::ValueEnum;

use crate::screen::Screen;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Fine = 0,
    Findings = 1,
    CouldNotRun = 2,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
pub enum Format {
    /// For a person
    #[default]
    #[value(alias = "human")]
    Text,
    Json,
}

pub type Output = Screen<BufWriter<StdoutLock<'static>>>;

/// If a command `prints_file`, its output is left as it is unless that goes to a terminal.
pub fn stdout(prints_file: bool) -> Output {
    let buffered = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let is_exact = prints_file && !io::stdout().is_terminal();
    if is_exact { Screen::exact(buffered) } else { Screen::new(buffered) }
}

/// Whether a stream takes colours, by `NO_COLOR`, `CLICOLOR_FORCE` and its being a terminal.
pub fn takes_colour(stream: &(impl anstream::stream::RawStream + IsTerminal)) -> bool {
    anstream::AutoStream::choice(stream) != anstream::ColorChoice::Never
}

pub fn write_json(out: &mut Output, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer(Screen::new(&mut *out), value)?;
    writeln!(out)
}

/// For a command whose exit status matters even after its reader has gone.
pub fn unless_closed(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

pub fn complain(message: impl Display) {
    _ = writeln!(Screen::new(io::stderr()), "error: {message}");
}

pub fn remark(message: impl Display) {
    _ = writeln!(Screen::new(io::stderr()), "note: {message}");
}
