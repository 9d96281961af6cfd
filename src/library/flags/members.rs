//! An object's data, as the source describes it.

use gc_arena::Gc;

use crate::library::argument::mismatch;
use crate::library::system::{array_of_strings, checked_string, text_of};
use crate::lineage::{Declaration, Kind};
use crate::runtime::{Object, Outcome, Value};
use crate::syntax::lexer;
use crate::syntax::source::{Place, Span};
use crate::syntax::token;
use crate::vm::{Vm, existing_object, visible_data};

fn object_of<'gc>(options: Value<'gc>) -> Outcome<Gc<'gc, Object<'gc>>> {
    existing_object(options).ok_or_else(|| {
        mismatch("flags", "an object", options).help("its members are the flags, as in `{ verbose := false }`")
    })
}

/// For each named piece of data, an array of its name, whether it has a value, and the texts of its type, its
/// checks and its comment, and last the object in which its braces stand. A text that the source lacks is empty.
pub fn describe<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let object = object_of(arguments[0])?;
    let (layout, mut rows) = (&object.shape.get().layout, Vec::new());
    for position in visible_data(object).into_iter().filter(|position| position.kind == Kind::Data) {
        let Some((name, member)) = position.name.zip(position.member) else { continue };
        let definitions = || layout.members[member].definitions.iter().copied();
        let written = |part: fn(&Declaration) -> Option<Span>| {
            let places =
                definitions().filter_map(|id| Some(layout.code_of(id).place_of(part(layout.declaration(id))?)));
            places.map(|place| on_one_line(&place)).collect::<Vec<_>>()
        };
        // A child that shadows a member to change its default keeps the parent's words.
        let namesakes = layout.definitions_named(name).iter().rev();
        let comment = namesakes.filter_map(|&id| comment_of(&layout.place(id))).next();
        let ty = written(|declaration| declaration.ty).pop();
        let checks = written(|declaration| declaration.check);
        let has_value = position.slot.is_some_and(|slot| !object.slots.get(slot).is_hole());
        let mut row = vec![vm.heap.literal(name.as_str()), has_value.into()];
        for text in [ty.unwrap_or_default(), checks.join(" and "), comment.unwrap_or_default()] {
            row.push(checked_string(vm, &text)?);
        }
        let scope = object.shape.get().class.scope_of(layout.members[member].source);
        let home =
            scope.link().outer.and_then(|outer| outer.class.owner.get().or(object.surroundings(scope.layer).host));
        row.push(home.map_or(Value::Nothing, Value::Object));
        rows.push(vm.heap.array(row));
    }
    vm.budget.work(layout.definitions.len())?;
    Ok(vm.heap.array(rows))
}

/// The comment that ends a member's line, or else those directly above it. The member must start that line.
fn comment_of(name: &Place) -> Option<String> {
    let (source, number) = (&name.source, name.line());
    let line_text = |number| source.slice(source.line_span(number));
    let before = source.slice(Span { start: source.line_span(number).start, end: name.span.start });
    if !before.chars().all(|character| character.is_alphabetic() || character.is_whitespace()) {
        return None;
    }
    let words = |comment: &str| {
        let block = comment.strip_prefix("|*").map(|inside| inside.trim_end().trim_end_matches("*|"));
        block.or(comment.strip_prefix('|')).map(|words| words.trim().to_owned())
    };
    let line = line_text(number);
    let trailing = lexer::scan(line).into_iter().rfind(|it| it.kind == token::Kind::Comment);
    trailing.and_then(|it| words(&line[it.span.start as usize..it.span.end as usize])).or_else(|| {
        let mut above: Vec<String> = (1..number).rev().map_while(|number| words(line_text(number).trim())).collect();
        above.reverse();
        Some(above.join(" ")).filter(|comment| !comment.is_empty())
    })
}

/// Stores a value with no check. The caller then assigns it properly, once all the others are in place.
pub fn put<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (object, name) = (object_of(arguments[0])?, text_of(arguments[1]));
    let position = visible_data(object).into_iter().find(|it| it.name.is_some_and(|own| own.as_str() == name));
    position
        .and_then(|position| position.slot)
        .into_iter()
        .for_each(|slot| object.slots.set(&vm.heap, slot, arguments[2]));
    // A `let` that has been read may have been worked out from the old value.
    let lets = visible_data(object).into_iter().filter(|position| position.kind == Kind::Let);
    lets.filter_map(|position| position.slot).for_each(|slot| object.slots.set(&vm.heap, slot, Value::Undefined));
    // Otherwise the invariants that this breaks would be excused.
    object.set_awaits_init(false);
    Ok(Value::Nothing)
}

/// The text of each invariant.
pub fn invariants<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let layers = object_of(arguments[0])?.shape.get().lineage.layers().iter();
    let places = layers.flat_map(|layer| layer.code.invariants.iter().map(|&span| layer.code.place_of(span)));
    array_of_strings(vm, places.map(|place| on_one_line(&place)))
}

fn on_one_line(place: &Place) -> String {
    place.text().split_whitespace().collect::<Vec<_>>().join(" ")
}
