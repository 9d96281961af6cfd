//! The natives behind the `test` module, and what a run under `yalo test` records of its cases.

mod early_exit;
pub mod journal;
mod suites;
mod unreached;

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::rc::Rc;

use journal::Entry;

use crate::lineage::Lineage;
use crate::runtime::{Foreign, ForeignKind, Native, Outcome, Value};
use crate::syntax;
use crate::syntax::ast::Stmt;
use crate::syntax::source::{Place, Source};
use crate::vm::{Ending, Vm};

pub const INTRINSICS: &[Native] = &[
    Native::new("native_test_filter", &[], |vm, _| vm.heap.long_string(filter(vm).to_owned())),
    Native::new("native_test_skip", &[], |_, _| {
        journal::record(&Entry::Skipped);
        PROGRESS.with_borrow_mut(|progress| progress.has_skipped = true);
        Ok(Value::Nothing)
    }),
    Native::new("native_test_begin", &["name"], begin),
    Native::new("native_test_end", &["number", "error", "details"], end),
    Native::new("native_test_suite", &["suite", "title", "cases"], note_suite),
    Native::new("native_takes_no_arguments", &["value"], |_, arguments| {
        let Value::Function(function) = arguments[0] else { return Ok(Value::False) };
        let proto = function.routine.get().and_then(|routine| routine.plan.proto);
        Ok(proto.is_some_and(|proto| proto.parameter_count == 0).into())
    }),
    Native::new("native_watch_output", &[], watch_output),
];

/// What a run with a journal has done so far.
#[derive(Default)]
struct Progress {
    cases: Vec<Case>,
    has_skipped: bool,
    /// The suites whose `run` was called.
    suites: Vec<Lineage>,
    is_cut_short: bool,
}

struct Case {
    name: String,
    place: Option<Place>,
}

/// The file that is tested, once it has run.
struct TestFile<'a> {
    source: &'a Rc<Source>,
    statements: &'a [Stmt],
    /// Its members that hold objects.
    objects: Vec<(&'static str, Lineage)>,
    filter: &'a str,
}

impl TestFile<'_> {
    fn holds(&self, place: &Place) -> bool {
        Rc::ptr_eq(&place.source, self.source)
    }
}

thread_local! {
    static PROGRESS: RefCell<Progress> = RefCell::default();
}

fn filter<'a>(vm: &'a Vm) -> &'a str {
    vm.host.arguments.first().map_or("", String::as_str)
}

/// Gives the case's number.
fn begin<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    if !journal::is_open() {
        return Ok(Value::Nothing);
    }
    vm.host.flush()?;
    let (name, place) = (arguments[0].as_str().unwrap_or_default().to_owned(), vm.running_place());
    let shown = place.as_ref().map(ToString::to_string).unwrap_or_default();
    journal::record(&Entry::Began { name: name.clone(), place: shown, lengths: journal::lengths() });
    PROGRESS.with_borrow_mut(|progress| {
        progress.cases.push(Case { name, place });
        Ok((progress.cases.len() - 1).into())
    })
}

fn end<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let Value::Int(number) = arguments[0] else { return Ok(Value::Nothing) };
    vm.host.flush()?;
    let fault = arguments[1].is_truthy().then(|| {
        let error = vm.diagnostic_of(arguments[1]);
        let details = arguments[2].as_str().unwrap_or_default().to_owned();
        let help = error.help.iter().map(|help| format!("\nhelp: {help}"));
        details + &help.chain(error.trace.iter().map(|call| format!("\n  {call}"))).collect::<String>()
    });
    journal::record(&Entry::Ended { number: number as usize, fault, lengths: journal::lengths() });
    Ok(Value::Nothing)
}

fn note_suite<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    if !journal::is_open() {
        return Ok(Value::Nothing);
    }
    let lineage = vm.classes.lineage_of(&vm.heap, arguments[0]);
    PROGRESS.with_borrow_mut(|progress| progress.suites.extend(lineage));
    let suite = arguments[1].as_str().unwrap_or_default().to_owned();
    if matches!(arguments[2], Value::Array(cases) if cases.len() == 0) && suite.contains(filter(vm)) {
        let place = vm.running_place().map(|place| format!("at {place}\n")).unwrap_or_default();
        let why =
            place + "this suite has no cases\na case is a method whose name starts with `test_`, and is not `local`";
        journal::record(&Entry::Neglected { name: suite, why });
    }
    Ok(Value::Nothing)
}

/// Records it if an `exit` with the status of success may have kept cases from running.
pub fn note_exit(vm: &Vm, status: i64) {
    if status != 0 || !journal::is_open() {
        return;
    }
    let places = vm.running_places();
    if let Some((exit, skipped)) = places.last().zip(places.iter().rev().find_map(early_exit::skipped_call)) {
        let why = format!(
            "`exit` at {exit} ended it early, so the code at {skipped} did not run\n\
             make `exit` the last step, and to leave cases out, put them in an `if`"
        );
        journal::record(&Entry::CutShort { why });
        PROGRESS.with_borrow_mut(|progress| progress.is_cut_short = true);
    }
}

/// Ends the journal of the test in `source`, with what should have run and did not.
pub fn close_journal(vm: &Vm, source: &Rc<Source>, ending: &Ending) {
    if !journal::is_open() {
        return;
    }
    let progress = PROGRESS.take();
    if !matches!(ending, Ending::Failed(_))
        && let Ok(tree) = syntax::parse(source)
    {
        let file =
            TestFile { source, statements: &tree.constructor, objects: objects_of(vm, source), filter: filter(vm) };
        let layouts: Vec<_> = vm.classes.layouts().collect();
        suites::neglected(&layouts, &file, &progress).iter().for_each(journal::record);
        let is_suite = !progress.cases.is_empty() || progress.has_skipped;
        if is_suite && !progress.is_cut_short && matches!(ending, Ending::Finished | Ending::Exited(0)) {
            unreached::cases(&file, &progress, &suites::case_names(&layouts)).iter().for_each(journal::record);
        }
    }
    journal::record(&Entry::Closed);
}

fn objects_of(vm: &Vm, source: &Rc<Source>) -> Vec<(&'static str, Lineage)> {
    let mut objects = Vec::new();
    for file in vm.classes.file_objects() {
        let layout = &file.shape.get().layout;
        for member in layout.members.iter().filter(|it| Rc::ptr_eq(&layout.code_of(it.source).place.source, source)) {
            if let (Some(name), Some(Value::Object(held))) = (member.name, member.slot.map(|slot| file.slots.get(slot)))
            {
                objects.push((name.as_str(), held.shape.get().lineage.clone()));
            }
        }
    }
    objects
}

static WATCH: ForeignKind =
    ForeignKind { name: "output watch", methods: &[Native::new("is_mid_line", &[], is_mid_line)] };

/// Notes whether the last line is unfinished, since a result printed after it would not be read as one.
struct WatchedOutput {
    output: Box<dyn Write>,
    is_mid_line: Rc<Cell<bool>>,
}

impl Write for WatchedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.output.write(bytes)?;
        if let Some(&last) = bytes[..written].last() {
            self.is_mid_line.set(last != b'\n');
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

fn watch_output<'gc>(vm: &mut Vm<'gc>, _: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let is_mid_line = Rc::new(Cell::new(false));
    let output = std::mem::replace(&mut vm.host.output, Box::new(io::sink()));
    vm.host.output = Box::new(WatchedOutput { output, is_mid_line: is_mid_line.clone() });
    Ok(Foreign::value(&vm.heap, &WATCH, is_mid_line, 0))
}

fn is_mid_line<'gc>(_: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let Value::Foreign(watch) = arguments[0] else { return Ok(Value::False) };
    Ok(watch.data.borrow().downcast_ref::<Rc<Cell<bool>>>().is_some_and(|flag| flag.get()).into())
}
