//! What the modules for files, programs and data formats share.
//!
//! Their natives are called only by wrappers with typed parameters, so arguments are not checked again.

use std::cell::RefMut;
use std::fs::File;
use std::io::{self, ErrorKind};

use gc_arena::Gc;

use crate::runtime::{Outcome, Stop, Value, fail};
use crate::syntax::decode::normalize_line_ends;
use crate::vm::Vm;

/// The characters of a path or of data that a message quotes.
const EXCERPT: usize = 200;

pub fn text_of(value: Value<'_>) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn int_of(value: Value) -> i64 {
    if let Value::Int(int) = value { int } else { 0 }
}

pub fn double_of(value: Value) -> f64 {
    value.as_number().unwrap_or_default()
}

/// The Rust data of a foreign value, such as the receiver of one of its methods.
pub fn data_of<'gc, T: 'static>(value: Value<'gc>) -> Outcome<RefMut<'gc, T>> {
    let data = match value {
        Value::Foreign(foreign) => {
            RefMut::filter_map(Gc::as_ref(foreign).data.borrow_mut(), |data| data.downcast_mut()).ok()
        }
        _ => None,
    };
    data.ok_or_else(|| fail("unset-member", "this object's `init` has not run").help("make it with `new`"))
}

pub fn array_of_strings<'gc>(vm: &mut Vm<'gc>, texts: impl IntoIterator<Item: AsRef<str>>) -> Outcome<Value<'gc>> {
    let mut strings = Vec::new();
    for text in texts {
        let string = checked_string(vm, text.as_ref())?;
        push_within_limits(vm, &mut strings, string)?;
    }
    Ok(vm.heap.array(strings))
}

pub fn checked_string<'gc>(vm: &mut Vm<'gc>, text: &str) -> Outcome<Value<'gc>> {
    vm.budget.reserve_string(&vm.heap, text.len())?;
    Ok(vm.heap.string(text))
}

/// Adds to elements that the heap does not count yet.
pub fn push_within_limits<'gc>(vm: &mut Vm<'gc>, elements: &mut Vec<Value<'gc>>, value: Value<'gc>) -> Outcome<()> {
    vm.budget.reserve(&vm.heap, size_of_val(&elements[..]))?;
    crate::runtime::check_array_size(elements.len() + 1)?;
    elements.push(value);
    vm.budget.work(1)
}

/// Checks the size of a buffer that the heap does not count yet.
pub fn check_buffer(vm: &mut Vm, bytes: usize) -> Outcome<()> {
    vm.budget.reserve(&vm.heap, bytes)?;
    crate::runtime::check_string_size(bytes)
}

/// `action` completes "this script may not".
pub fn require(is_granted: bool, action: &str) -> Outcome<()> {
    if is_granted {
        return Ok(());
    }
    Err(fail("not-allowed", format!("this script may not {action}")).help(super::platform::REFUSAL_HELP))
}

pub fn quoted(text: &str) -> String {
    let mut characters = text.chars();
    let start: String = characters.by_ref().take(EXCERPT).collect();
    let start = start.replace('\n', "\\n").replace('\0', "\\0");
    format!("`{start}{}`", if characters.next().is_some() { "..." } else { "" })
}

/// Whether the process or the system has too many open files. The standard library has no kind for it.
fn is_out_of_files(error: &io::Error) -> bool {
    const CODES: &[i32] = if cfg!(windows) { &[4] } else { &[23, 24] };
    error.raw_os_error().is_some_and(|code| CODES.contains(&code))
}

/// For work that opens files and does not say why it fails: closes dead readers if too few more can be opened.
pub fn make_room_for_files(vm: &Vm) -> Outcome<()> {
    let trials = [(); 4].map(|()| File::open("/dev/null"));
    if trials.iter().any(|trial| trial.as_ref().is_err_and(is_out_of_files)) {
        vm.budget.collect_once()
    } else {
        Ok(())
    }
}

/// `action` completes "cannot". With too many open files, it is first tried again, once dead readers are closed.
pub fn io_failure(vm: &Vm, action: &str, error: &io::Error) -> Stop {
    if is_out_of_files(error)
        && let Err(retry) = vm.budget.collect_once()
    {
        return retry;
    }
    let cause = error.to_string().to_lowercase();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    let failure = fail("io", format!("cannot {action}: {cause}"));
    let help = match error.kind() {
        ErrorKind::NotFound => "check the spelling; a relative path starts from the current folder",
        ErrorKind::PermissionDenied => "check the permissions of the file and of its folder",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => "free some space and try again",
        ErrorKind::IsADirectory => "give the path of a file; `io.list` shows what a folder holds",
        ErrorKind::DirectoryNotEmpty => "`io.remove(path, recursive = true)` removes a folder with what it holds",
        _ if is_out_of_files(error) => "`close()` the readers that are no longer needed",
        _ => return failure,
    };
    failure.help(help)
}

/// The line and column of the character that follows `before`.
pub fn place_after(before: &str) -> (usize, usize) {
    let before = normalize_line_ends(before);
    (before.matches('\n').count() + 1, before.chars().rev().take_while(|&c| c != '\n').count() + 1)
}

pub fn without_mark(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}
