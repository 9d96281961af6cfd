//! Running a program through the embedding API, which is quicker than the binary and gives the error itself.

use yalo::{Builder, Capture, Error, Vm};

/// What the program printed, and how it ended.
pub fn run(builder: Builder, program: &str) -> (String, Result<(), Error>) {
    drive(builder, |vm| vm.run(program))
}

/// What a new VM printed while `work` used it, and what `work` gave.
pub fn drive<T>(builder: Builder, work: impl FnOnce(&mut Vm) -> T) -> (String, T) {
    let output = Capture::new();
    let result = work(&mut builder.output(output.clone()).build());
    (output.take(), result)
}
