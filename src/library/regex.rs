//! The natives behind `regex`.

use regex_automata::PatternID;
use regex_automata::meta::{BuildError, Regex};
use regex_automata::util::captures::Captures;
use regex_automata::util::interpolate;

use super::system::{array_of_strings, check_buffer, checked_string, data_of, push_within_limits, quoted, text_of};
use crate::runtime::{Foreign, ForeignKind, Map, Native, Outcome, Stop, Value, fail};
use crate::vm::Vm;

pub const INTRINSICS: &[Native] = &[
    Native::new("native_regex_compile", &["pattern"], compile),
    Native::new("native_regex_names", &["regex"], names),
    Native::new("native_regex_escape", &["text"], |vm, arguments| {
        vm.budget.reserve_string(&vm.heap, 2 * text_of(arguments[0]).len())?;
        vm.heap.long_string(regex_syntax::escape(text_of(arguments[0])))
    }),
    Native::new("native_regex_matches", &["regex", "text"], |vm, arguments| {
        let text = searched_text(vm, arguments[1])?;
        Ok(data_of::<Compiled>(arguments[0])?.regex.is_match(text).into())
    }),
    Native::new("native_regex_find", &["regex", "text"], find),
    Native::new("native_regex_find_all", &["regex", "text"], find_all),
    Native::new("native_regex_replace", &["regex", "text", "template"], replace),
    Native::new("native_regex_split", &["regex", "text"], |vm, arguments| {
        let text = searched_text(vm, arguments[1])?;
        array_of_strings(vm, data_of::<Compiled>(arguments[0])?.regex.split(text).map(|span| &text[span.range()]))
    }),
];

const MAX_COMPILED_BYTES: usize = 10 << 20;
/// About what parsing takes for each byte of a pattern.
const SYNTAX_BYTES: usize = 256;

static REGEX: ForeignKind = ForeignKind { name: "regex", methods: &[] };

struct Compiled {
    regex: Regex,
    /// Kept so that a search allocates nothing.
    captures: Captures,
}

fn compile<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let pattern = text_of(arguments[0]);
    vm.budget.reserve_string(&vm.heap, pattern.len().saturating_mul(SYNTAX_BYTES))?;
    let built = Regex::builder().configure(Regex::config().nfa_size_limit(Some(MAX_COMPILED_BYTES))).build(pattern);
    let regex = built.map_err(|error| bad_pattern(pattern, &error))?;
    let bytes = regex.memory_usage();
    vm.budget.reserve(&vm.heap, bytes)?;
    vm.budget.work(bytes / 8)?;
    Ok(Foreign::value(&vm.heap, &REGEX, Compiled { captures: regex.create_captures(), regex }, bytes))
}

fn bad_pattern(pattern: &str, error: &BuildError) -> Stop {
    let (cause, span) = match error.syntax_error() {
        Some(regex_syntax::Error::Parse(error)) => (error.kind().to_string(), error.span()),
        Some(regex_syntax::Error::Translate(error)) => (error.kind().to_string(), error.span()),
        _ => {
            return fail("bad-format", format!("the pattern {} is too large to compile", quoted(pattern)))
                .help("lower its counts of repeats");
        }
    };
    let position = pattern[..span.start.offset].chars().count() + 1;
    fail("bad-format", format!("bad pattern {}: {cause} (character {position})", quoted(pattern)))
        .help("`regex.escape(text)` makes a pattern that matches a text as it is")
}

/// The positions of the named groups.
fn names<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (compiled, map) = (data_of::<Compiled>(arguments[0])?, Map::new(&vm.heap));
    for (position, name) in compiled.regex.group_info().pattern_names(PatternID::ZERO).enumerate() {
        if let Some(name) = name.map(|name| vm.heap.string(name)) {
            vm.insert(map, name, position.into())?;
        }
    }
    Ok(Value::Map(map))
}

fn searched_text<'gc>(vm: &mut Vm<'gc>, text: Value<'gc>) -> Outcome<&'gc str> {
    vm.budget.work(1 + text_of(text).len() / 16).map(|()| text_of(text))
}

/// Counts characters up to each match in turn, without going back to the start.
#[derive(Default)]
struct Cursor {
    byte: usize,
    characters: usize,
}

/// The matched text, the position of its first character, and an array of the groups.
fn found<'gc>(vm: &mut Vm<'gc>, text: &str, captures: &Captures, cursor: &mut Cursor) -> Outcome<Value<'gc>> {
    let Some(whole) = captures.get_match() else { return Ok(Value::Nothing) };
    cursor.characters += text[cursor.byte..whole.start()].chars().count();
    cursor.byte = whole.start();
    let groups = captures.iter().skip(1);
    let groups = groups.map(|span| span.map_or(Ok(Value::Nothing), |span| checked_string(vm, &text[span.range()])));
    let groups = groups.collect::<Outcome<_>>()?;
    let parts = vec![checked_string(vm, &text[whole.range()])?, (cursor.characters + 1).into(), vm.heap.array(groups)];
    Ok(vm.heap.array(parts))
}

fn find<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let Compiled { regex, captures } = &mut *data_of(arguments[0])?;
    let text = searched_text(vm, arguments[1])?;
    regex.captures(text, captures);
    found(vm, text, captures, &mut Cursor::default())
}

fn find_all<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (compiled, text) = (data_of::<Compiled>(arguments[0])?, searched_text(vm, arguments[1])?);
    let (mut matches, mut cursor) = (Vec::new(), Cursor::default());
    for captures in compiled.regex.captures_iter(text) {
        let parts = found(vm, text, &captures, &mut cursor)?;
        push_within_limits(vm, &mut matches, parts)?;
    }
    Ok(vm.heap.array(matches))
}

/// The template as pieces of text, each followed by a group, and the text after the last.
/// A group that the pattern lacks is an error, where the engine would put nothing.
fn template_parts(regex: &Regex, template: &str) -> Outcome<(Vec<(String, usize)>, String)> {
    let (groups, mut parts, mut rest, mut unknown) = (regex.group_info(), Vec::new(), String::new(), None);
    let position_of = |name: &str| {
        groups.to_index(PatternID::ZERO, name).or_else(|| {
            unknown = Some(name.to_owned());
            None
        })
    };
    interpolate::string(template, |group, text| parts.push((std::mem::take(text), group)), position_of, &mut rest);
    let beyond = parts.iter().find(|&&(_, group)| group >= groups.group_len(PatternID::ZERO));
    match unknown.or(beyond.map(|(_, group)| group.to_string())) {
        Some(name) => Err(fail("bad-format", format!("the pattern has no group {}", quoted(&name)))
            .help("write `${1}` when a letter follows it, and `$$` for a dollar sign")),
        None => Ok((parts, rest)),
    }
}

fn replace<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (compiled, text) = (data_of::<Compiled>(arguments[0])?, searched_text(vm, arguments[1])?);
    let (parts, rest) = template_parts(&compiled.regex, searched_text(vm, arguments[2])?)?;
    let (mut replaced, mut copied) = (String::new(), 0);
    let mut add = |piece: &str| {
        check_buffer(vm, replaced.len() + piece.len())?;
        replaced.push_str(piece);
        vm.budget.work(1 + piece.len() / 64)
    };
    for captures in compiled.regex.captures_iter(text) {
        let Some(whole) = captures.get_match() else { break };
        add(&text[copied..whole.start()])?;
        for (before, group) in &parts {
            add(before)?;
            add(captures.get_group(*group).map_or("", |span| &text[span.range()]))?;
        }
        add(&rest)?;
        copied = whole.end();
    }
    add(&text[copied..])?;
    vm.heap.long_string(replaced)
}
