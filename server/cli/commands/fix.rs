use anyhow::{Result, bail};
use clap::Args;

use crate::output::{Output, Status};

#[derive(Args)]
pub struct Arguments {}

pub fn run(_arguments: &Arguments, _out: &mut Output) -> Result<Status> {
    bail!("not built yet")
}
