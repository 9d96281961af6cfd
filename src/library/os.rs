//! The natives behind `os`: arguments, the environment and other programs.

use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use super::io::encoding::{Decoder, stated_encoding};
use super::system::{array_of_strings, check_buffer, checked_string, data_of, io_failure, quoted, require, text_of};
use crate::runtime::{Foreign, ForeignKind, Map, Native, Outcome, Stop, Value, fail};
use crate::vm::{Vm, describe};

pub const INTRINSICS: &[Native] = &[
    Native::new("native_os_args", &[], |vm, _| array_of_strings(vm, vm.host.arguments.clone())),
    Native::new("native_os_platform", &[], |vm, _| Ok(vm.heap.string(std::env::consts::OS))),
    Native::new("native_os_env", &["name"], |vm, arguments| {
        require(vm.host.grants.environment, "read the environment")?;
        let value = std::env::var_os(text_of(arguments[0]));
        value.map_or(Ok(Value::Nothing), |value| checked_string(vm, &value.to_string_lossy()))
    }),
    Native::new("native_os_environment", &[], environment),
    Native::new("native_os_start", &["words", "input", "folder", "env", "capture", "encoding"], start),
    Native::new("native_os_finish", &["process"], finish),
];

/// How long a wait for a program may go without a look at the limits and at Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(10);
const TIME_TO_TIDY: Duration = Duration::from_secs(1);
const CHUNK_BYTES: usize = 32 << 10;

static PROCESS: ForeignKind = ForeignKind { name: "process", methods: &[] };

/// Starting and finishing are two calls, so that a collection during the wait does not start it twice.
struct Process {
    child: Child,
    name: String,
    /// Pieces of output, each with its position in `streams`.
    pieces: Receiver<(usize, io::Result<Vec<u8>>)>,
    streams: [Decoder; 2],
}

fn environment<'gc>(vm: &mut Vm<'gc>, _: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    require(vm.host.grants.environment, "read the environment")?;
    let map = Map::new(&vm.heap);
    for (name, value) in std::env::vars_os() {
        let (name, value) = (vm.heap.string(&name.to_string_lossy()), checked_string(vm, &value.to_string_lossy())?);
        vm.insert(map, name, value)?;
    }
    Ok(Value::Map(map))
}

fn word<'gc>(value: Value<'gc>) -> Outcome<&'gc str> {
    value.as_str().ok_or_else(|| {
        fail("type-mismatch", format!("a program is given strings, not {}", describe(value)))
            .help("convert it with `string(value)`")
    })
}

fn command<'gc>(words: Value<'gc>, folder: Value<'gc>, env: Value<'gc>) -> Outcome<Command> {
    let words = match words {
        Value::Array(words) if words.len() > 0 => words.elements().clone(),
        _ => {
            let kind = if let Value::Array(_) = words { "wrong-arguments" } else { "type-mismatch" };
            return Err(fail(kind, "`os.run` takes an array of the program and its arguments")
                .help("no shell splits the words, so write them one by one: `os.run([\"ls\", \"-l\"])`"));
        }
    };
    let mut command = Command::new(word(words[0])?);
    for &argument in &words[1..] {
        command.arg(word(argument)?);
    }
    if let Some(folder) = folder.as_str() {
        // The system would report a missing folder as a missing program.
        if !Path::new(folder).is_dir() {
            return Err(fail("io", format!("cannot run a program in {}: there is no such folder", quoted(folder))));
        }
        command.current_dir(folder);
    }
    if let Value::Map(env) = env {
        for (name, value) in env.entries() {
            let name = word(name)?;
            if name.is_empty() || name.chars().skip(1).any(|character| character == '=') {
                return Err(fail("wrong-arguments", format!("{} cannot name a variable", quoted(name)))
                    .help("give each name as a key, and its value apart: `env = [\"LANG\" => \"C\"]`"));
            }
            match value {
                Value::Nothing => command.env_remove(name),
                _ => command.env(name, word(value)?),
            };
        }
    }
    Ok(command)
}

fn start<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    require(vm.host.grants.processes, "run programs")?;
    let (input, captures, encoding) = (arguments[1].as_str(), arguments[4].is_truthy(), stated_encoding(arguments[5])?);
    let mut command = command(arguments[0], arguments[2], arguments[3])?;
    if captures {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    }
    if input.is_some() {
        command.stdin(Stdio::piped());
    }
    vm.budget.reserve_string(&vm.heap, input.map_or(0, str::len))?;
    vm.host.flush()?;
    let name = quoted(&command.get_program().to_string_lossy());
    let refuse = |error: io::Error| match (error.kind(), io_failure(vm, &format!("run {name}"), &error)) {
        (ErrorKind::NotFound, failure) => failure.help("the first word is a program on `PATH`, without its arguments"),
        (_, failure) => failure,
    };
    let mut child = command.spawn().map_err(refuse)?;
    let pieces = connect(&mut child, input).map_err(refuse)?;
    let streams = [(); 2].map(|()| Decoder::for_program(encoding));
    Ok(Foreign::value(&vm.heap, &PROCESS, Process { child, name, pieces, streams }, size_of::<Process>()))
}

/// Each pipe gets a thread, since a program may fill one before it turns to another.
fn connect(child: &mut Child, input: Option<&str>) -> io::Result<Receiver<(usize, io::Result<Vec<u8>>)>> {
    let (sender, pieces) = mpsc::sync_channel(4);
    if let Some((mut pipe, input)) = child.stdin.take().zip(input.map(str::to_owned)) {
        // A program is free not to read all of its input.
        thread::Builder::new().spawn(move || drop(pipe.write_all(input.as_bytes())))?;
    }
    if let Some((output, errors)) = child.stdout.take().zip(child.stderr.take()) {
        let second_sender = sender.clone();
        thread::Builder::new().spawn(move || forward(output, 0, &sender))?;
        thread::Builder::new().spawn(move || forward(errors, 1, &second_sender))?;
    }
    Ok(pieces)
}

fn forward(mut pipe: impl Read, stream: usize, sender: &SyncSender<(usize, io::Result<Vec<u8>>)>) {
    loop {
        let mut piece = Vec::new();
        let count = pipe.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut piece);
        let is_last = !matches!(count, Ok(CHUNK_BYTES));
        if sender.send((stream, count.map(|_| piece))).is_err() || is_last {
            return;
        }
    }
}

/// Gives the status, the output and the error output.
fn finish<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let process = &mut *data_of::<Process>(arguments[0])?;
    let status = process.wait(vm).inspect_err(|stop| {
        if !matches!(stop, Stop::Collect) {
            process.stop(matches!(stop, Stop::Halt(error) if error.kind == "interrupted"));
        }
    })?;
    for stream in &mut process.streams {
        stream.decode(true);
        stream.text.shrink_to_fit();
        stream.check(&format!("the output of {}", process.name), 0, 0)?;
    }
    vm.budget.reserve(&vm.heap, process.streams.iter().map(|stream| stream.text.len()).sum())?;
    let [output, errors] =
        process.streams.each_mut().map(|stream| vm.heap.long_string(std::mem::take(&mut stream.text)));
    Ok(vm.heap.array(vec![Value::Int(status_number(status).into()), output?, errors?]))
}

impl Process {
    /// Ctrl-C reaches the program too, so it gets a moment to tidy up.
    fn stop(&mut self, is_interrupted: bool) {
        let start = Instant::now();
        while is_interrupted && start.elapsed() < TIME_TO_TIDY && matches!(self.child.try_wait(), Ok(None)) {
            thread::sleep(PATIENCE);
        }
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }

    fn wait(&mut self, vm: &mut Vm) -> Outcome<ExitStatus> {
        let failure = |vm: &Vm, error| io_failure(vm, &format!("wait for {}", self.name), &error);
        let mut pause = Duration::from_micros(50);
        loop {
            check_buffer(vm, self.streams.iter().map(|stream| stream.bytes.len()).sum())?;
            match self.pieces.recv_timeout(PATIENCE) {
                Ok((stream, piece)) => {
                    self.streams[stream].bytes.extend(piece.map_err(|error| failure(vm, error))?);
                    vm.budget.work(CHUNK_BYTES / 64)?;
                }
                Err(RecvTimeoutError::Timeout) => super::time::count_wait(vm, PATIENCE)?,
                Err(RecvTimeoutError::Disconnected) => {
                    if let Some(status) = self.child.try_wait().map_err(|error| failure(vm, error))? {
                        // Ctrl-C may be what ended it.
                        return vm.budget.work(0).map(|()| status);
                    }
                    thread::sleep(pause);
                    super::time::count_wait(vm, pause)?;
                    pause = PATIENCE.min(2 * pause);
                }
            }
        }
    }
}

/// A program that a signal ended has the status that a shell would give it.
fn status_number(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}
