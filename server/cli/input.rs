//! Finding, reading and replacing the user's files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use encoding_rs::Encoding;
use grammar_analysis::Method;
use grammar_ide::{Code, Document, FILE_SIZE_LIMIT, FileKind, Model, Settings, Severity};

use crate::encoding::{self, Saved};
use crate::{output, screen, snippets};

#[derive(Args)]
pub struct ReadOptions {
    /// The encoding of files without a byte-order mark [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding::by_label)]
    pub encoding: Option<&'static Encoding>,
}

#[derive(Args)]
pub struct ParserOptions {
    /// Use these parsers, whatever the file says: ll1 to ll9, lr0, slr1, lalr1, ielr1, lr1
    #[arg(long = "parser", value_name = "K,...", value_delimiter = ',')]
    pub parsers: Vec<Method>,
}

impl ParserOptions {
    pub fn settings(&self) -> Settings {
        Settings { forced_parsers: self.parsers.clone(), ..Settings::default() }
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// The paths, with each folder replaced by the grammar files in it that Git does not ignore.
pub fn walk(paths: &[PathBuf]) -> Vec<Result<PathBuf>> {
    let expand = |path: &PathBuf| {
        if !path.is_dir() {
            return vec![Ok(path.clone())];
        }
        let entries =
            ignore::WalkBuilder::new(path).require_git(false).sort_by_file_path(Path::cmp).build();
        let paths = entries.map(|entry| Ok(entry?.into_path()));
        let is_wanted =
            |it: &PathBuf| FileKind::is_grammar_file(it) && (it.is_file() || !it.exists());
        paths.filter(|it: &Result<PathBuf>| it.as_ref().map_or(true, is_wanted)).collect()
    };
    paths.iter().flat_map(expand).collect()
}

/// Reads a file or standard input. Of one that is longer than `most` bytes, the start is returned.
pub fn read_text(path: &Path, options: &ReadOptions, most: usize) -> Result<(String, Saved)> {
    let read = || {
        let (source, size): (Box<dyn Read>, _) = if is_stdin(path) {
            (Box::new(io::stdin()), 0)
        } else {
            (Box::new(File::open(path)?), path.metadata()?.len())
        };
        let mut bytes = Vec::with_capacity(most.min(size as usize) + 1);
        source.take(most as u64 + 1).read_to_end(&mut bytes)?;
        // A cut may fall inside a character, and this encoding has no invalid bytes. The space
        // keeps a byte-order mark from choosing another.
        if bytes.len() > most {
            return encoding::decode([b" ", &bytes[..]].concat(), Some(encoding_rs::WINDOWS_1252));
        }
        encoding::decode(bytes, options.encoding)
    };
    let (text, saved) = read().with_context(|| format!("cannot read {}", screen::name_of(path)))?;
    if saved.is_guess {
        let name = screen::name_of(path);
        let encoding = saved.encoding.name().replace("windows", "Windows");
        output::remark(format_args!(
            "{name} is not UTF-8, so it is read as {encoding}; --encoding chooses another"
        ));
    }
    Ok((text, saved))
}

/// A grammar file.
pub struct Input {
    pub path: PathBuf,
    pub document: Document,
    saved: Saved,
}

impl Input {
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        let (text, mut saved) = read_text(path, options, FILE_SIZE_LIMIT)?;
        let mut document = Document::new(text, FileKind::of(path));
        if saved.has_mark && document.format().refuses_byte_order_mark() {
            document = document.replaced(format!("\u{feff}{}", document.text()));
            saved.has_mark = false;
        }
        Ok(Self { path: path.to_owned(), document, saved })
    }

    pub fn name(&self) -> String {
        if is_stdin(&self.path) { "<stdin>".to_owned() } else { screen::name_of(&self.path) }
    }

    /// The grammar, if the file could be read whole; the caller's status is `Findings` if not.
    /// Errors and doubts about the reading go to standard error, so nothing is misread in silence.
    pub fn model(&self) -> Option<&Model> {
        let model = self.document.sound_model();
        let is_shown = |it: &&grammar_ide::Diagnostic| {
            it.severity == Severity::Error
                || model.is_ok() && matches!(it.code, Code::Notation | Code::UndefinedSymbol)
        };
        let reading = self.document.reading_diagnostics().iter().filter(is_shown);
        let mut shown: Vec<_> = reading.take(snippets::MOST_ON_STDERR).cloned().collect();
        shown.retain(|it| !model.as_ref().is_ok_and(|model| model.options.allows(it)));
        if shown.is_empty() {
            shown.extend(model.as_ref().err().map(|it| (**it).clone()));
        }
        snippets::to_stderr(&self.name(), self.document.text(), &shown);
        model.ok()
    }

    /// Replaces the file in one step, in its own encoding. A failure leaves it as it was.
    pub fn replace(&self, text: &str) -> Result<()> {
        if is_stdin(&self.path) {
            bail!("cannot write to standard input");
        }
        let replaced =
            encoding::encode(text, self.saved).and_then(|bytes| replace_file(&self.path, &bytes));
        replaced.with_context(|| format!("cannot write {}", screen::name_of(&self.path)))
    }
}

fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    // Renaming onto a symbolic link would replace the link itself.
    let target = fs::canonicalize(path)?;
    let metadata = target.metadata()?;
    if metadata.permissions().readonly() || !metadata.is_file() {
        bail!("it is read-only, or not a regular file");
    }
    let mut file = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user can give a file away; for others it becomes their own.
        _ = fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    file.as_file().set_permissions(metadata.permissions())?;
    file.as_file().sync_all()?;
    file.persist(&target)?;
    Ok(())
}
