//! Templates: closing a code over its surroundings, joining lineages, and treating a function as an object.

use gc_arena::Gc;

use super::classes::Classes;
use crate::compile::{Blueprint, Reg};
use crate::lineage::{Join, Lineage};
use crate::runtime::{Added, Captures, Class, Closure, Heap, Maker, Object, Outcome, Stack, Value, fail};
use crate::vm::Vm;
use crate::vm::calls::routines::Routines;
use crate::vm::driver::budget::Budget;
use crate::vm::values::text::describe;

pub type Template<'gc> = (Gc<'gc, Closure<'gc>>, &'gc Class<'gc>);

/// The object that a value is, or that a function has become.
pub fn existing_object<'gc>(value: Value<'gc>) -> Option<Gc<'gc, Object<'gc>>> {
    let closure = match value {
        Value::Object(object) => return Some(object),
        Value::Function(closure) => closure,
        _ => return None,
    };
    closure.object.get().or_else(|| {
        let (host, definition) = (closure.host?, closure.routine.get()?.plan.definition?);
        let slot = host.shape.get().added_slot(Added::MethodObject(definition))?;
        existing_object(host.slots.get(slot))
    })
}

impl<'gc> Classes<'gc> {
    fn function_as_layer(&mut self, heap: &Heap<'gc>, closure: Gc<'gc, Closure<'gc>>) -> Option<Gc<'gc, Closure<'gc>>> {
        if closure.class.get().is_some() {
            return Some(closure);
        }
        let plan = &closure.routine.get()?.plan;
        let class = self.single_class(heap, plan.function?, plan.scope);
        if plan.captures == Captures::InCallee {
            closure.class.set(Some(class));
            return Some(closure);
        }
        // A method reads the captures of its braces. As a layer it needs them for itself.
        let braces = closure.host?.surroundings(plan.scope?.layer);
        Some(Closure::new(heap, (None, Some(class)), closure.host, braces.captures.len(), |index| {
            braces.captures.get(index)
        }))
    }

    /// What an object, a function or an unbuilt operand gives to a new object: its layers and their surroundings.
    pub(in crate::vm) fn template_of(&mut self, heap: &Heap<'gc>, value: Value<'gc>) -> Option<Template<'gc>> {
        let template = match (existing_object(value), value) {
            (Some(object), _) => object.template.get(),
            (None, Value::Template(template)) => template,
            (None, Value::Function(closure)) => self.function_as_layer(heap, closure)?,
            _ => return None,
        };
        Some((template, template.class.get()?))
    }

    /// The lineage of an object or a function.
    pub fn lineage_of(&mut self, heap: &Heap<'gc>, value: Value<'gc>) -> Option<Lineage> {
        self.template_of(heap, value).map(|(_, class)| class.lineage.clone())
    }

    pub(super) fn operand_template(
        &mut self,
        heap: &Heap<'gc>,
        value: Value<'gc>,
        operator: &str,
    ) -> Outcome<Template<'gc>> {
        self.template_of(heap, value).ok_or_else(|| {
            fail("not-composite", format!("`{operator}` needs an object, and {} has no layers", describe(value)))
                .help(match value {
                    Value::Array(_) => "write the elements in braces, as in `{ 1, 2 }`, or keep the array in a member",
                    _ => "only braces and functions written in Yalo have them; keep anything else in a member, as in `{ value :: int }`",
                })
        })
    }

    pub(in crate::vm) fn join(
        &mut self,
        heap: &Heap<'gc>,
        budget: &mut Budget,
        left: Value<'gc>,
        join: Join,
        right: Value<'gc>,
    ) -> Outcome<Value<'gc>> {
        let (left, left_class) = self.operand_template(heap, left, join.symbol())?;
        let (right, right_class) = self.operand_template(heap, right, join.symbol())?;
        let joining = self.joining(heap, budget, left_class, join, right_class)?;
        budget.work(joining.layers.len() / 4)?;
        Ok(Value::Template(joining.join(heap, left, right)))
    }

    pub(in crate::vm) fn opens(
        &mut self,
        heap: &Heap<'gc>,
        budget: &mut Budget,
        operand: Value<'gc>,
    ) -> Outcome<Value<'gc>> {
        let (template, class) = self.operand_template(heap, operand, "opens")?;

        let layers: Vec<_> = (0..class.layers.len()).map(|layer| Closure::layer(template, layer)).collect();
        budget.work(layers.len())?;
        let class = self.borrowed_class(heap, class);
        Ok(Value::Template(Closure::list(heap, class, layers.len(), |layer| layers[layer])))
    }
}

fn maker<'gc>(
    stack: &Stack<'gc>,
    classes: &mut Classes<'gc>,
    routines: &mut Routines<'gc>,
    heap: &Heap<'gc>,
    blueprint: &'gc Blueprint,
    is_function: bool,
) -> Maker<'gc> {
    let plan = &stack.frame().routine.plan;
    Maker {
        routine: is_function.then(|| routines.function_routine(heap, blueprint, plan.scope)),
        class: (!is_function).then(|| classes.single_class(heap, blueprint, plan.scope)),
        captures: &blueprint.captures,
        source: (plan.captures, plan.scope.map_or(0, |scope| scope.layer)),
        owner: plan.scope.and_then(|scope| scope.class.owner.get()),
    }
}

/// A function, or a template of one layer, with the running code as its surroundings.
pub fn closure_of<'gc>(
    stack: &Stack<'gc>,
    classes: &mut Classes<'gc>,
    routines: &mut Routines<'gc>,
    heap: &Heap<'gc>,
    blueprint: &'gc Blueprint,
    is_function: bool,
) -> Value<'gc> {
    // SAFETY: the maker is for the running frame's routine.
    unsafe { maker(stack, classes, routines, heap, blueprint, is_function).make(heap, stack.frame().base) }
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn close(&mut self, to: Reg, blueprint: &'gc Blueprint, is_function: bool) -> Outcome<()> {
        let (closure, maker) = (
            closure_of(&self.stack, &mut self.classes, &mut self.routines, &self.heap, blueprint, is_function),
            maker(&self.stack, &mut self.classes, &mut self.routines, &self.heap, blueprint, is_function),
        );
        self.stack.set(to, closure);
        self.site().made_closure(to, maker);
        Ok(())
    }

    /// The object that a value is. A function is given one, so that it can gain members.
    pub fn object_of(&mut self, value: Value<'gc>) -> Outcome<Option<Gc<'gc, Object<'gc>>>> {
        let (None, Value::Function(closure), Some((template, _))) =
            (existing_object(value), value, self.classes.template_of(&self.heap, value))
        else {
            return Ok(existing_object(value));
        };
        let object = self.allocate(template)?;
        closure.object.set(&self.heap, Some(object));
        if let (Some(host), Some(definition)) =
            (closure.host, closure.routine.get().and_then(|routine| routine.plan.definition))
        {
            let slot = self.classes.add_slot(&self.heap, host, Added::MethodObject(definition))?;
            host.slots.set(&self.heap, slot, Value::Object(object));
        }
        Ok(Some(object))
    }
}
