//! The `yalo` command.

use std::io::{self, BufReader, BufWriter};
use std::process::ExitCode;

use crate::lineage::Model;
use crate::syntax::source::Source;
use crate::vm::{Ending, Grants, Host, Machine};

pub fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(2).collect();
    let model = if words[0] == "--semantics" { Model::named(&words[1]).unwrap() } else { Model::Yalo };
    let path = &words[words.len() - 1];
    let host = Host {
        output: Box::new(BufWriter::new(io::stdout())),
        errors: Box::new(io::stderr()),
        input: Box::new(BufReader::new(io::stdin())),
        grants: Grants::ALL,
        model,
        stresses_collector: std::env::var_os("YALO_STRESS").is_some(),
        ..Host::default()
    };
    let mut machine = Machine::new(host);
    let started = Source::decode(path, Some(path.into()), &std::fs::read(path).unwrap())
        .and_then(|source| machine.with(|vm| vm.start_file(&source)));
    let status = match started.map_or_else(Ending::Failed, |()| machine.run(None)) {
        Ending::Failed(error) => {
            eprintln!("{error}");
            1
        }
        Ending::Exited(status) => status as u8,
        Ending::Finished | Ending::Paused => 0,
    };
    std::mem::forget(machine);
    status.into()
}
