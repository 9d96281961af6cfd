//! `yalo fmt`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::{Failure, Status, console, files};
use crate::tools::fmt::format_bytes;

#[derive(Args)]
pub struct Arguments {
    /// Files and folders; `-` formats standard input to standard output
    #[arg(required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub fn main(arguments: Arguments) -> Status {
    let mut worst = 0;
    for path in files::yalo_files(&arguments.paths)? {
        worst = worst.max(format_file(&path, arguments.check).unwrap_or_else(|failure| failure.report()));
    }
    Ok(worst.into())
}

fn format_file(path: &Path, only_checks: bool) -> Result<u8, Failure> {
    let (name, original) = (files::name_of(path), files::read_bytes(path)?);
    let formatted = format_bytes(&name, &original)?;
    let differs = formatted != original;
    match (only_checks, differs) {
        (true, true) => console::print(format!("{name} is not formatted\n"))?,
        (false, _) if files::is_standard_input(path) => console::print(&formatted)?,
        (false, true) => files::replace(path, &formatted)?,
        (_, false) => {}
    }
    Ok(u8::from(only_checks && differs))
}
