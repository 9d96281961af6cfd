//! Templates: closing a code over its surroundings, joining lineages, and treating a function as an object.

use gc_arena::Gc;

use super::class::Added;
use super::fast::Maker;

use super::routine::Captures;
use super::{Class, Outcome, Vm, fail};
use crate::compile::{Blueprint, Reg};
use crate::heap::{Closure, Object, Value};
use crate::lineage::{Join, Lineage};

pub type Template<'gc> = (Gc<'gc, Closure<'gc>>, &'gc Class<'gc>);

impl<'gc> Vm<'gc> {
    fn maker(&mut self, blueprint: &'gc Blueprint, is_function: bool) -> Maker<'gc> {
        let plan = &self.frame().routine.plan;
        Maker {
            routine: is_function.then(|| self.function_routine(blueprint, plan.scope)),
            class: (!is_function).then(|| self.single_class(blueprint, plan.scope)),
            captures: &blueprint.captures,
            source: (plan.captures, plan.scope.map_or(0, |scope| scope.layer)),
            owner: plan.scope.and_then(|scope| scope.class.owner.get()),
        }
    }

    /// A function, or a template of one layer, with the running code as its surroundings.
    pub(super) fn closure_of(&mut self, blueprint: &'gc Blueprint, is_function: bool) -> Value<'gc> {
        // SAFETY: the maker is for the running frame's routine.
        unsafe { self.maker(blueprint, is_function).make(&self.heap, self.frame().base) }
    }

    pub(super) fn close(&mut self, to: Reg, blueprint: &'gc Blueprint, is_function: bool) -> Outcome<()> {
        let (closure, maker) = (self.closure_of(blueprint, is_function), self.maker(blueprint, is_function));
        self.set(to, closure);
        self.site().made_closure(to, maker);
        Ok(())
    }

    /// The object that a value is, or that a function has become.
    pub fn existing_object(&self, value: Value<'gc>) -> Option<Gc<'gc, Object<'gc>>> {
        let closure = match value {
            Value::Object(object) => return Some(object),
            Value::Function(closure) => closure,
            _ => return None,
        };
        closure.object.get().or_else(|| {
            let (host, definition) = (closure.host?, closure.routine.get()?.plan.definition?);
            let slot = host.shape.get().added_slot(Added::MethodObject(definition))?;
            self.existing_object(host.slots.get(slot))
        })
    }

    /// The object that a value is. A function is given one, so that it can gain members.
    pub fn object_of(&mut self, value: Value<'gc>) -> Outcome<Option<Gc<'gc, Object<'gc>>>> {
        let (None, Value::Function(closure), Some((template, _))) =
            (self.existing_object(value), value, self.template_of(value))
        else {
            return Ok(self.existing_object(value));
        };
        let object = self.allocate(template)?;
        closure.object.set(Some(object));
        if let (Some(host), Some(definition)) =
            (closure.host, closure.routine.get().and_then(|routine| routine.plan.definition))
        {
            let slot = self.add_slot(host, Added::MethodObject(definition))?;
            host.slots.set(slot, Value::Object(object));
        }
        Ok(Some(object))
    }

    /// What an object, a function or an unbuilt operand gives to a new object: its layers and their surroundings.
    pub(super) fn template_of(&mut self, value: Value<'gc>) -> Option<Template<'gc>> {
        let template = match (self.existing_object(value), value) {
            (Some(object), _) => object.template.get(),
            (None, Value::Template(template)) => template,
            (None, Value::Function(closure)) => self.function_as_layer(closure)?,
            _ => return None,
        };
        Some((template, template.class.get()?))
    }

    fn function_as_layer(&mut self, closure: Gc<'gc, Closure<'gc>>) -> Option<Gc<'gc, Closure<'gc>>> {
        if closure.class.get().is_some() {
            return Some(closure);
        }
        let plan = &closure.routine.get()?.plan;
        let class = self.single_class(plan.function?, plan.scope);
        if plan.captures == Captures::InCallee {
            closure.class.set(Some(class));
            return Some(closure);
        }
        // A method reads the captures of its braces. As a layer it needs them for itself.
        let braces = closure.host?.surroundings(plan.scope?.layer);
        Some(Closure::new(&self.heap, (None, Some(class)), closure.host, braces.captures.len(), |index| {
            braces.captures.get(index)
        }))
    }

    /// The lineage of an object or a function.
    pub fn lineage_of(&mut self, value: Value<'gc>) -> Option<Lineage> {
        self.template_of(value).map(|(_, class)| class.lineage.clone())
    }

    pub(super) fn operand_template(&mut self, value: Value<'gc>, operator: &str) -> Outcome<Template<'gc>> {
        self.template_of(value).ok_or_else(|| {
            fail("not-composite", format!("`{operator}` needs an object, and {} has no layers", self.describe(value)))
                .help("only braces and functions written in Yalo have them; keep anything else in a member, as in `{ value :: int }`")
        })
    }

    pub(super) fn join(&mut self, left: Value<'gc>, join: Join, right: Value<'gc>) -> Outcome<Value<'gc>> {
        let (left, left_class) = self.operand_template(left, join.symbol())?;
        let (right, right_class) = self.operand_template(right, join.symbol())?;
        let (class, taken) = self.joined_class(left_class, join, right_class)?;
        let layers = (0..left_class.layers.len()).map(|layer| Closure::layer(left, layer));
        let layers: smallvec::SmallVec<[_; 8]> =
            layers.chain(taken.iter().map(|&layer| Closure::layer(right, layer))).collect();
        self.work(layers.len() / 4)?;
        Ok(Value::Template(Closure::list(&self.heap, class, &layers)))
    }

    pub(super) fn opens(&mut self, operand: Value<'gc>) -> Outcome<Value<'gc>> {
        let (template, class) = self.operand_template(operand, "opens")?;
        let lineage = self.classes.lineages.borrow(&class.lineage);
        let layers: Vec<_> = (0..class.layers.len()).map(|layer| Closure::layer(template, layer)).collect();
        self.work(layers.len())?;
        let class = self.class(lineage, class.layers.clone());
        Ok(Value::Template(Closure::list(&self.heap, class, &layers)))
    }

    /// `Any`: the object with no layers.
    pub fn any_object(&mut self) -> Value<'gc> {
        if let Some(any) = self.modules.any {
            return any;
        }
        let lineage = self.classes.lineages.any();
        let class = self.class(lineage, Vec::new());
        let any = self.allocate(Closure::list(&self.heap, class, &[])).expect("no rule refuses an empty lineage");
        *self.modules.any.insert(self.heap.pin(Value::Object(any)))
    }
}
