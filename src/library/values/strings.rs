//! The methods of strings. Every index and width counts code points.

use crate::library::argument;
use crate::library::argument::{optional, text};
use crate::library::system::{checked_string, text_of};
use crate::narrow::quantity;
use crate::runtime::{Native, Outcome, Str, Value, fail};
use crate::vm::{Vm, describe, position_in, whole_number};

pub const METHODS: &[Native] = &[
    Native::new("len", &[], |_, arguments| Ok(argument::string("len", arguments[0])?.characters().into())),
    Native::new("is_empty", &[], |_, arguments| Ok(text("is_empty", arguments[0])?.is_empty().into())),
    Native::new("upper", &[], |vm, arguments| rewrite(vm, arguments[0], str::to_uppercase)),
    Native::new("lower", &[], |vm, arguments| rewrite(vm, arguments[0], str::to_lowercase)),
    Native::new("trim", &["characters?"], |vm, arguments| trim(vm, "trim", arguments, true, true)),
    Native::new("trim_start", &["characters?"], |vm, arguments| trim(vm, "trim_start", arguments, true, false)),
    Native::new("trim_end", &["characters?"], |vm, arguments| trim(vm, "trim_end", arguments, false, true)),
    Native::new("pad_start", &["width", "fill?"], |vm, arguments| pad(vm, "pad_start", arguments, true)),
    Native::new("pad_end", &["width", "fill?"], |vm, arguments| pad(vm, "pad_end", arguments, false)),
    Native::new("remove_prefix", &["part"], |vm, arguments| {
        let (whole, part) = (text("remove_prefix", arguments[0])?, text("remove_prefix", arguments[1])?);
        checked_string(vm, whole.strip_prefix(part).unwrap_or(whole))
    }),
    Native::new("remove_suffix", &["part"], |vm, arguments| {
        let (whole, part) = (text("remove_suffix", arguments[0])?, text("remove_suffix", arguments[1])?);
        checked_string(vm, whole.strip_suffix(part).unwrap_or(whole))
    }),
    Native::new("take", &["count"], |vm, arguments| checked_string(vm, halves("take", arguments)?.0)),
    Native::new("drop", &["count"], |vm, arguments| checked_string(vm, halves("drop", arguments)?.1)),
    Native::new("reversed", &[], |vm, arguments| rewrite(vm, arguments[0], |whole| whole.chars().rev().collect())),
    Native::new("capitalize", &[], |vm, arguments| {
        rewrite(vm, arguments[0], |whole| {
            let mut rest = whole.chars();
            rest.next().map(|first| first.to_uppercase().to_string()).unwrap_or_default() + rest.as_str()
        })
    }),
    Native::new("is_digit", &[], |vm, arguments| is_all(vm, arguments[0], |character| character.is_ascii_digit())),
    Native::new("is_letter", &[], |vm, arguments| is_all(vm, arguments[0], char::is_alphabetic)),
    Native::new("is_letter_or_digit", &[], |vm, arguments| {
        is_all(vm, arguments[0], |character| character.is_alphabetic() || character.is_ascii_digit())
    }),
    Native::new("is_space", &[], |vm, arguments| is_all(vm, arguments[0], char::is_whitespace)),
    Native::new("is_upper", &[], |vm, arguments| has_case(vm, arguments[0], char::is_uppercase, char::is_lowercase)),
    Native::new("is_lower", &[], |vm, arguments| has_case(vm, arguments[0], char::is_lowercase, char::is_uppercase)),
    Native::new("split", &["separator?", "limit?"], split),
    Native::new("lines", &[], |vm, arguments| {
        let whole = text("lines", arguments[0])?;
        pieces(vm, whole, whole.lines())
    }),
    Native::new("replace", &["old", "new"], replace),
    Native::new("repeat", &["count"], |vm, arguments| {
        let (piece, count) = (text("repeat", arguments[0])?, argument::count("a count", arguments[1])?);
        vm.budget.reserve_string(&vm.heap, piece.len().saturating_mul(count))?;
        vm.heap.long_string(piece.repeat(count))
    }),
    Native::new("contains", &["part"], |vm, arguments| {
        let (whole, part) = (text("contains", arguments[0])?, text("contains", arguments[1])?);
        Ok(search(vm, whole, part)?.is_some().into())
    }),
    Native::new("starts_with", &["part"], |vm, arguments| {
        let (whole, part) = (text("starts_with", arguments[0])?, text("starts_with", arguments[1])?);
        vm.budget.work(part.len() / 64).map(|()| whole.starts_with(part).into())
    }),
    Native::new("ends_with", &["part"], |vm, arguments| {
        let (whole, part) = (text("ends_with", arguments[0])?, text("ends_with", arguments[1])?);
        vm.budget.work(part.len() / 64).map(|()| whole.ends_with(part).into())
    }),
    Native::new("find", &["part", "start?"], find),
    Native::new("find_last", &["part"], |vm, arguments| {
        let (whole, part) = (argument::string("find_last", arguments[0])?, text("find_last", arguments[1])?);
        vm.budget.work((whole.len() + part.len()) / 64)?;
        Ok(whole.as_str().rfind(part).map_or(Value::Nothing, |byte| (characters_in(&whole, 0..byte) + 1).into()))
    }),
    Native::new("count", &["part"], |vm, arguments| {
        let (whole, part) = (text("count", arguments[0])?, text("count", arguments[1])?);
        occurrences(vm, whole, part).map(Value::from)
    }),
    Native::new("code_point", &["index?"], |_, arguments| {
        let whole = argument::string("code_point", arguments[0])?;
        let index = optional(arguments, 1).unwrap_or(Value::Int(1));
        let byte = Str::byte_of_character(whole, position_in(index, whole.characters(), "the string")?);
        Ok(whole.as_str()[byte..].chars().next().map_or(0, |character| i64::from(u32::from(character))).into())
    }),
    Native::new("bytes", &[], |vm, arguments| {
        let whole = text("bytes", arguments[0])?;
        vm.budget.reserve_elements(&vm.heap, whole.len())?;
        Ok(vm.heap.array(whole.bytes().map(|byte| Value::Int(byte.into())).collect()))
    }),
];

/// About what a string takes besides its text.
const STRING_OVERHEAD: usize = 48;
/// Up to this length, a string is cut up without first counting its pieces.
const SHORT: usize = 4096;

/// Searching for a character is several times faster than for a string of one.
#[inline]
fn only_character(text: &str) -> Option<char> {
    let mut characters = text.chars();
    characters.next().filter(|_| characters.next().is_none())
}

#[inline]
fn characters_in(whole: &Str, bytes: std::ops::Range<usize>) -> usize {
    if whole.is_ascii() { bytes.len() } else { whole.as_str()[bytes].chars().count() }
}

/// The byte at which `part` first occurs.
#[inline]
fn search(vm: &mut Vm, whole: &str, part: &str) -> Outcome<Option<usize>> {
    let found = memchr::memmem::find(whole.as_bytes(), part.as_bytes());
    vm.budget.work((found.unwrap_or(whole.len()) + part.len()) / 64).map(|()| found)
}

fn occurrences(vm: &mut Vm, whole: &str, part: &str) -> Outcome<usize> {
    let count = match part {
        "" => whole.chars().count() + 1,
        _ => memchr::memmem::find_iter(whole.as_bytes(), part.as_bytes()).count(),
    };
    vm.budget.work((whole.len() + part.len()) / 64 + count).map(|()| count)
}

fn find<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (whole, part) = (argument::string("find", arguments[0])?, text("find", arguments[1])?);
    let start = optional(arguments, 2).map_or(Ok(1), |start| whole_number(start, "an index"))?;
    if start < 1 {
        return Err(fail("index-out-of-range", format!("`find` cannot start at {start}")).help("indices start at 1"));
    }
    let start = quantity(start).unwrap_or_default();
    if start > whole.characters() + 1 {
        return Ok(Value::Nothing);
    }
    let from = Str::byte_of_character(whole, start - 1);
    let found = search(vm, &whole.as_str()[from..], part)?;
    Ok(found.map_or(Value::Nothing, |offset| (start + characters_in(&whole, from..from + offset)).into()))
}

/// The first so many characters, and the rest.
fn halves<'gc>(name: &str, arguments: &[Value<'gc>]) -> Outcome<(&'gc str, &'gc str)> {
    let (whole, count) = (argument::string(name, arguments[0])?, argument::count("a count", arguments[1])?);
    Ok(text(name, arguments[0])?.split_at(Str::byte_of_character(whole, count.min(whole.characters()))))
}

fn is_all<'gc>(vm: &mut Vm<'gc>, whole: Value<'gc>, holds: impl Fn(char) -> bool) -> Outcome<Value<'gc>> {
    let whole = text_of(whole);
    vm.budget.work(whole.len() / 16).map(|()| (!whole.is_empty() && whole.chars().all(holds)).into())
}

fn has_case<'gc>(
    vm: &mut Vm<'gc>,
    whole: Value<'gc>,
    is_wanted: fn(char) -> bool,
    is_other: fn(char) -> bool,
) -> Outcome<Value<'gc>> {
    let whole = text_of(whole);
    vm.budget.work(whole.len() / 16).map(|()| (whole.contains(is_wanted) && !whole.contains(is_other)).into())
}

fn rewrite<'gc>(vm: &mut Vm<'gc>, whole: Value<'gc>, change: fn(&str) -> String) -> Outcome<Value<'gc>> {
    let whole = text("upper", whole)?;
    vm.budget.reserve_string(&vm.heap, whole.len())?;
    vm.heap.long_string(change(whole))
}

#[inline]
fn trim<'gc>(vm: &mut Vm<'gc>, name: &str, arguments: &[Value<'gc>], start: bool, end: bool) -> Outcome<Value<'gc>> {
    let whole = text(name, arguments[0])?;
    let unwanted = optional(arguments, 1).map(|characters| text(name, characters)).transpose()?;
    vm.budget.work(unwanted.map_or(0, |unwanted| (unwanted.len() / 64).saturating_mul(whole.len())))?;
    let is_unwanted = |character: char| unwanted.map_or(character.is_whitespace(), |set| set.contains(character));
    let kept = if start { whole.trim_start_matches(is_unwanted) } else { whole };
    let kept = if end { kept.trim_end_matches(is_unwanted) } else { kept };
    if kept.len() == whole.len() {
        return Ok(arguments[0]);
    }
    vm.budget.reserve_string(&vm.heap, whole.len())?;
    Ok(vm.heap.string(kept))
}

/// The character that pads, which is a space unless one is stated.
pub fn fill<'gc>(function: &str, stated: Option<Value<'gc>>) -> Outcome<&'gc str> {
    let Some(stated) = stated else { return Ok(" ") };
    Some(text(function, stated)?).filter(|fill| only_character(fill).is_some()).ok_or_else(|| {
        fail("wrong-arguments", format!("`{function}` fills with one character, not {}", describe(stated)))
    })
}

fn pad<'gc>(vm: &mut Vm<'gc>, name: &str, arguments: &[Value<'gc>], at_start: bool) -> Outcome<Value<'gc>> {
    let (whole, fill) = (argument::string(name, arguments[0])?, fill(name, optional(arguments, 2))?);
    let width = quantity(whole_number(arguments[1], "a width")?).unwrap_or(0);
    let missing = width.saturating_sub(whole.characters());
    vm.budget.reserve_string(&vm.heap, missing.saturating_mul(fill.len()).saturating_add(whole.len()))?;
    let mut padded = fill.repeat(missing);
    padded.insert_str(if at_start { padded.len() } else { 0 }, whole.as_str());
    vm.heap.long_string(padded)
}

/// An array of the pieces of `whole`.
fn pieces<'gc, 'a>(
    vm: &mut Vm<'gc>,
    whole: &str,
    pieces: impl Iterator<Item = &'a str> + Clone,
) -> Outcome<Value<'gc>> {
    let mut strings = Vec::new();
    if whole.len() > SHORT {
        let (count, allocated) = pieces
            .clone()
            .fold((0, 0), |(count, allocated), piece| (count + 1, allocated + usize::from(piece.len() != 1)));
        vm.budget.reserve(&vm.heap, whole.len() + allocated * STRING_OVERHEAD + count * size_of::<Value>())?;
        vm.budget.reserve_elements(&vm.heap, count)?;
        strings.reserve_exact(count);
    }
    vm.budget.work(whole.len() / 16)?;
    strings.extend(pieces.map(|piece| vm.heap.string(piece)));
    Ok(vm.heap.array(strings))
}

fn split<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let whole = text("split", arguments[0])?;
    let limit = optional(arguments, 2).map_or(Ok(usize::MAX), |limit| argument::count("a limit", limit))?;
    if limit == 0 {
        return Err(fail("wrong-arguments", "`split` cannot give 0 pieces").help("leave the limit out to get them all"));
    }
    match optional(arguments, 1).map(|separator| text("split", separator)).transpose()? {
        None => {
            let word = |rest: &str| rest.find(char::is_whitespace).unwrap_or(rest.len());
            pieces(vm, whole, cut(whole.trim(), limit, word, str::trim_start))
        }
        Some("") => {
            let character = |rest: &str| rest.chars().next().map_or(0, char::len_utf8);
            pieces(vm, whole, cut(whole, limit, character, |rest| rest))
        }
        Some(separator) => match only_character(separator) {
            Some(separator) => pieces(vm, whole, whole.splitn(limit, separator)),
            None => pieces(vm, whole, whole.splitn(limit, separator)),
        },
    }
}

/// Takes a piece of `length` bytes, and then `skip`s, until nothing is left. Piece number `limit` is all the rest.
fn cut(
    mut rest: &str,
    limit: usize,
    length: impl Fn(&str) -> usize + Clone,
    skip: impl Fn(&str) -> &str + Clone,
) -> impl Iterator<Item = &str> + Clone {
    (1..=limit).map_while(move |number| {
        let (piece, after) = rest.split_at(if number == limit { rest.len() } else { length(rest) });
        rest = skip(after);
        Some(piece).filter(|piece| !piece.is_empty())
    })
}

fn replace<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let whole = text("replace", arguments[0])?;
    let (old, new) = (text("replace", arguments[1])?, text("replace", arguments[2])?);
    let count = occurrences(vm, whole, old)?;
    if count == 0 {
        return Ok(arguments[0]);
    }
    let bytes = (whole.len() - count * old.len()).saturating_add(count.saturating_mul(new.len()));
    vm.budget.reserve_string(&vm.heap, bytes)?;
    if old.is_empty() {
        return vm.heap.long_string(whole.replace(old, new));
    }
    let (mut replaced, mut done) = (String::with_capacity(bytes), 0);
    for start in memchr::memmem::find_iter(whole.as_bytes(), old.as_bytes()) {
        replaced.extend([&whole[done..start], new]);
        done = start + old.len();
    }
    replaced.push_str(&whole[done..]);
    vm.heap.long_string(replaced)
}
