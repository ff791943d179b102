//! The `grammar-ls` binary: the language server, and the same analyses on the command line.

mod code_page;
mod commands;
mod encoding;
mod input;
mod output;
mod sarif;
mod screen;
mod snippets;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use commands::{analyze, automata, check, convert, explain, fix, fmt, generate, parse, report};
use output::{Output, Status};

/// It gives freed memory back. With glibc's, each thread keeps what its largest search needed.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Finds, explains and fixes conflicts in grammars. With no command it is the language server.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct Cli {
    /// Run the language server on standard input and output
    #[arg(long)]
    stdio: bool,
    /// Passed by some editors; the protocol carries the same number
    #[arg(long = "clientProcessId", hide = true)]
    client_process_id: Option<u32>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Report the editor's diagnostics for files and folders
    Check(check::Arguments),
    /// Print a grammar's sets, classes and tables
    Analyze(analyze::Arguments),
    /// Show why each conflict exists
    Explain(explain::Arguments),
    /// Apply a refactoring throughout a file
    Fix(fix::Arguments),
    /// Print the grammar as BNF, as EBNF, or as a Yacc file that Bison builds
    Convert(convert::Arguments),
    /// Run the grammar on an input
    Parse(parse::Arguments),
    /// List sentences of the grammar
    Generate(generate::Arguments),
    /// Build the NFA, DFA and minimal DFA of a pattern or of a file's tokens
    Automata(automata::Arguments),
    /// Format files in place
    Fmt(fmt::Arguments),
    /// Write a self-contained page, or export a table or a graph
    Report(report::Arguments),
    /// Print the manual's page on a diagnostic
    Docs {
        #[arg(value_parser = clap::builder::PossibleValuesParser::new(grammar_ide::Code::ALL.iter().map(|it| it.key())))]
        code: String,
    },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

impl Command {
    fn prints_file(&self) -> bool {
        matches!(self, Self::Fix(_) | Self::Fmt(_) | Self::Convert(_))
    }
}

fn run(command: Command, out: &mut Output) -> anyhow::Result<Status> {
    let status = match command {
        Command::Check(arguments) => check::run(&arguments, out)?,
        Command::Analyze(arguments) => analyze::run(&arguments, out)?,
        Command::Explain(arguments) => explain::run(&arguments, out)?,
        Command::Fix(arguments) => fix::run(&arguments, out)?,
        Command::Convert(arguments) => convert::run(&arguments, out)?,
        Command::Parse(arguments) => parse::run(&arguments, out)?,
        Command::Generate(arguments) => generate::run(&arguments, out)?,
        Command::Automata(arguments) => automata::run(&arguments, out)?,
        Command::Fmt(arguments) => fmt::run(&arguments, out)?,
        Command::Report(arguments) => report::run(&arguments, out)?,
        Command::Docs { code } => {
            out.write_all(
                grammar_ide::Code::from_key(&code).map_or("", |it| it.page()).as_bytes(),
            )?;
            Status::Fine
        }
        Command::Completions { shell } => {
            // The generator panics if it cannot write.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "grammar-ls", &mut script);
            out.write_all(&script)?;
            Status::Fine
        }
    };
    output::unless_closed(out.flush())?;
    Ok(status)
}

/// A complaint about the arguments quotes them, so it is made of ones that are safe to show.
fn arguments() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let shown = std::env::args_os().map(|it| screen::name_of(it.as_ref()));
        Cli::try_parse_from(shown).err().unwrap_or(error).exit()
    })
}

fn main() -> ExitCode {
    let outcome = match arguments().command {
        Some(command) => {
            let mut out = output::stdout(command.prints_file());
            run(command, &mut out).map(|status| status as u8)
        }
        None => grammar_lsp::serve_stdio().map_err(Into::into),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| {
        if error
            .downcast_ref::<std::io::Error>()
            .is_some_and(|it| it.kind() == ErrorKind::BrokenPipe)
        {
            return Status::Fine as u8;
        }
        output::complain(format_args!("{error:#}"));
        Status::CouldNotRun as u8
    }))
}
