//! What a program can ask about its objects.

use super::argument::{self, mismatch};
use super::method_names;
use crate::lineage::{Kind, Symbol};
use crate::runtime::Object;
use crate::runtime::{Native, Outcome, Value};
use crate::vm::{Vm, existing_object, is_callable, members_by_position};
use gc_arena::Gc;

pub const INTRINSICS: &[Native] = &[
    Native::new("native_type_name", &["value"], |vm, arguments| {
        let name = if is_callable(arguments[0]) { "function" } else { arguments[0].type_name() };
        Ok(vm.heap.literal(name))
    }),
    Native::new("native_quote", &["value"], |vm, arguments| {
        vm.text_with(arguments, "", true).and_then(|text| vm.heap.long_string(text))
    }),
    Native::new("native_share_first_layer", &["left", "right"], |vm, arguments| {
        let [left, right] = [arguments[0], arguments[1]].map(|value| vm.classes.lineage_of(&vm.heap, value));
        Ok(left.zip(right).is_some_and(|(left, right)| left.common_length(&right) > 0).into())
    }),
    Native::new("native_describe", &["value"], describe),
    Native::new("native_member", &["owner", "name"], |vm, arguments| {
        if let Some((object, name)) = unheard_of(arguments)
            && let Some(value) =
                object.listed_slot(name).map(|slot| object.slots.get(slot)).filter(|value| !value.is_hole())
        {
            return Ok(value);
        }
        let name = symbol(vm, arguments[1])?;
        vm.get_member(arguments[0], name)
    }),
    Native::new("native_set_member", &["owner", "name", "value"], |vm, arguments| {
        let name = symbol(vm, arguments[1])?;
        vm.set_member(arguments[0], name, arguments[2]).map(|()| Value::Nothing)
    }),
    Native::new("native_define_member", &["owner", "name", "value"], |vm, arguments| {
        if let Some((object, name)) = unheard_of(arguments) {
            vm.budget.reserve_string(&vm.heap, name.len())?;
            if vm.classes.add_unheard_of(&vm.heap, object, name, arguments[2])? {
                return Ok(Value::Nothing);
            }
        }
        let name = symbol(vm, arguments[1])?;
        vm.add_member(arguments[0], name, arguments[2], None).map(|()| Value::Nothing)
    }),
    Native::new("native_remove_member", &["owner", "name"], |vm, arguments| {
        let name = symbol(vm, arguments[1])?;
        vm.remove_member(arguments[0], name).map(|()| Value::Nothing)
    }),
    Native::new("native_send", &["receiver", "name", "arguments..."], |vm, arguments| {
        let name = symbol(vm, arguments[1])?;
        vm.send(arguments[0], name, &arguments[2..])
    }),
];

/// The object and the name that the arguments start with, if there is no symbol for that name.
fn unheard_of<'gc>(arguments: &[Value<'gc>]) -> Option<(Gc<'gc, Object<'gc>>, &'gc str)> {
    let Value::Object(object) = arguments[0] else { return None };
    Some((object, arguments[1].as_str().filter(|name| Symbol::existing(name).is_none())?))
}

/// A symbol is never freed, so a new one is matched by a lasting string, which the memory limit does count.
fn symbol<'gc>(vm: &mut Vm<'gc>, name: Value<'gc>) -> Outcome<Symbol> {
    let name = argument::text("reflect", name)?;
    vm.budget.reserve_string(&vm.heap, name.len())?;
    let symbol = Symbol::new(name);
    vm.heap.literal(symbol.as_str());
    Ok(symbol)
}

/// For each member by position, an array of its name, its kind, and the layers that define it.
fn describe<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let row = |vm: &mut Vm<'gc>, name: Option<&'static str>, kind: Kind, layers: &[&'static str]| {
        let kind = match kind {
            Kind::Method => "method",
            Kind::Let => "let",
            Kind::Event => "event",
            Kind::Data | Kind::Unnamed | Kind::Use => "data",
        };
        let layers = layers.iter().map(|layer| vm.heap.literal(layer)).collect();
        let parts = vec![
            name.map_or(Value::Nothing, |name| vm.heap.literal(name)),
            vm.heap.literal(kind),
            vm.heap.array(layers),
        ];
        vm.heap.array(parts)
    };
    let Some(object) = existing_object(arguments[0]) else {
        let rows = method_names(arguments[0]).map(|name| row(vm, Some(name), Kind::Method, &[])).collect();
        return Ok(vm.heap.array(rows));
    };
    let (positions, layout) = (members_by_position(arguments[0])?, &object.shape.get().layout);
    vm.budget.work(layout.definitions.len() + positions.len())?;
    let rows = positions.iter().map(|position| {
        let definitions = position.member.iter().flat_map(|&member| &layout.members[member].definitions);
        let layers: Vec<&str> = definitions.map(|&definition| layout.code_of(definition).label()).collect();
        row(vm, position.name.map(Symbol::as_str), position.kind, &layers)
    });
    let rows = rows.collect();
    Ok(vm.heap.array(rows))
}

pub fn members<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let positions = members_by_position(arguments[0])?;
    vm.budget.reserve_elements(&vm.heap, positions.len())?;
    let names =
        positions.iter().map(|position| position.name.map_or(Value::Nothing, |name| vm.heap.literal(name.as_str())));
    let names = names.collect();
    Ok(vm.heap.array(names))
}

pub fn lineage<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let lineage = vm.classes.lineage_of(&vm.heap, arguments[0]).ok_or_else(|| {
        mismatch("lineage", "an object", arguments[0]).help("only braces and functions written in Yalo have layers")
    })?;
    vm.budget.reserve_elements(&vm.heap, lineage.layers().len())?;
    let names = lineage.layers().iter().map(|layer| vm.heap.literal(layer.code.label())).collect();
    Ok(vm.heap.array(names))
}
