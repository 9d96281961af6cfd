//! Reaching a member as a class-based language does: first the definition that is named, then the one that answers.

use gc_arena::Gc;

use super::by_layer::{Stage, check_exists, stage_of};
use super::members::{Access, Reached, callable_of};
use crate::compile::{CallSite, Callee, Op, Proto};
use crate::lineage::choices::{Clash, Constructing, EarlyRead, Types};
use crate::lineage::classes::sight::{Use, View};
use crate::lineage::classes::{construction, dispatch, overloads};
use crate::lineage::{Builtin, Code, DefId, Kind, Layout, Subject, Symbol};
use crate::runtime::{Instruction, Object, Outcome, Stack, Stop, TypeValue, Value};
use crate::vm::Vm;
use crate::vm::calls::call::is_callable;
use crate::vm::names::lookup::levels;
use crate::vm::values::text::describe;

/// The running instruction, if it is a call of `name`.
fn running_call<'gc>(stack: &Stack<'gc>, name: Symbol) -> Option<&'gc CallSite> {
    let Instruction::Op(Proto { calls, names, .. }, Op::Call { site }) = stack.frames.last()?.instruction() else {
        return None;
    };
    Some(&calls[site as usize]).filter(|site| match site.callee {
        Callee::Name(called) => names[called as usize].name == name,
        Callee::Member { name: called, .. } => called == name,
        _ => false,
    })
}

/// The result of a call with no arguments, if it has reached a field that overrides the method.
pub fn field_as_result<'gc>(reached: Reached<'gc>, name: Symbol, site: &CallSite) -> Option<Value<'gc>> {
    let layout = &reached.object.shape.get().layout;
    let (Access::Slot { slot, .. }, Clash::Overrides, 0) = (reached.access, layout.model.clash, site.count) else {
        return None;
    };
    let has_method = layout.all_named(name).any(|id| layout.is_method(id));
    Some(reached.object.slots.get(slot)).filter(|&value| has_method && !value.is_hole() && !is_callable(value))
}

pub enum Answer<'gc> {
    Member(Reached<'gc>),
    /// It is not there, and the model gives `nothing` for that.
    Absent,
    /// The rules of classes do not find it, so those of concatenation decide.
    Unsettled,
}

impl<'gc> Vm<'gc> {
    /// `nearest` is what concatenation has found, if a name is not in its class's sight. It may call back.
    pub(in crate::vm) fn reach_by_class(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        (name, view): (Symbol, View),
        nearest: Option<DefId>,
        computes: bool,
    ) -> Outcome<Answer<'gc>> {
        check_exists(object)?;
        let layout = &*object.shape.get().layout;
        self.budget.work(layout.lineage.layers().len() / 8)?;
        let call = running_call(&self.stack, name);
        let around: Vec<u64> = levels(&self.stack).map(|level| level.scope.link().blueprint.code.id).collect();
        let usage = Use { name, view, is_call: call.is_some(), is_inside: &|code: &Code| around.contains(&code.id) };
        let mut candidates = self.bound_definitions(layout, name, view);
        if candidates.is_empty() {
            candidates = usage.candidates(layout)?;
        }
        let found = match (&candidates[..], call, nearest) {
            ([], _, Some(nearest)) => nearest,
            ([], ..) => return Ok(Answer::Unsettled),
            ([first, ..], Some(call), _) if layout.model.overloads() && layout.is_method(*first) => {
                self.choose_overload(object, name, &candidates, call)?
            }
            ([first, ..], ..) => *first,
        };
        if view == View::Outside && layout.member_of(found).is_hidden {
            return Ok(Answer::Unsettled);
        }
        if usage.is_super_of_field(layout, found) && layout.model.early_read == EarlyRead::Undefined {
            return Ok(Answer::Absent);
        }
        usage.check(layout, found)?;
        check_private_exists(object, found)?;
        let answer = answering(object, found, view, computes);
        let last = layout.is_method(answer).then_some(answer);
        let reached = self.reach(object, layout.definitions[answer].member, last, computes)?;
        if let Some(Reached { access: Access::Slot { slot, .. }, .. }) = reached
            && computes
            && !layout.declaration(answer).is_static
            && layout.declaration(answer).kind == Kind::Data
            && matches!(object.slots.get(slot), Value::Undefined)
        {
            self.read_early(object, answer, slot);
        }
        Ok(reached.map_or(Answer::Unsettled, Answer::Member))
    }

    /// The value of `object.name`, where the model does not get it by reading a member. It may call back.
    pub(super) fn read_unlike_a_field(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        name: Symbol,
    ) -> Outcome<Option<Value<'gc>>> {
        let layout = &*object.shape.get().layout;
        if let Some(method) = dispatch::accessor(layout, name) {
            Use { name, view: View::Outside, is_call: true, is_inside: &|_| false }.check(layout, method)?;
            let reached = self.reach(object, layout.definitions[method].member, Some(method), true)?;
            let method = reached.map(|reached| callable_of(&self.stack, &self.heap, reached, name)).transpose()?;
            return method.map(|method| self.callbacks.result_of(method, &[])).transpose();
        }
        let is_absent =
            layout.model.early_read == EarlyRead::Undefined && self.reach_public(object, name, true)?.is_none();
        Ok(is_absent.then_some(Value::Nothing))
    }

    /// What the declared types say that the running instruction means by `name`.
    pub(in crate::vm) fn bound_definitions(&self, layout: &Layout, name: Symbol, view: View) -> Vec<DefId> {
        let frame = self.stack.frames.last().filter(|_| self.host.model.types == Types::Declared);
        let Some(place) = frame.and_then(|frame| frame.routine.place(frame.position())) else { return Vec::new() };
        let end = match view {
            View::Outside => layout.lineage.layers().len(),
            View::Own(layer) => layer + 1,
            View::Super(layer) => layer,
        };
        let in_layout = |&(code, index): &(u64, usize)| {
            (0..end).rfind(|&layer| layout.code(layer).id == code).map(|layer| layout.definition_at(layer, index))
        };
        self.modules.bindings.of_use(&place, name).iter().filter_map(in_layout).collect()
    }

    /// Where no declared type has chosen, the arguments' own types do.
    fn choose_overload(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        name: Symbol,
        candidates: &[DefId],
        call: &CallSite,
    ) -> Outcome<DefId> {
        if candidates.len() == 1 {
            return Ok(candidates[0]);
        }
        let layout = &*object.shape.get().layout;
        let arguments: Vec<Value> = self.stack.registers(call.base + 2, call.count).collect();
        let listed = |method: DefId| layout.declaration(method).heading.as_ref().map_or(0, |it| it.parameters.len());
        let mut fitting = Vec::new();
        'candidates: for &method in candidates.iter().filter(|&&id| overloads::takes_count(layout, id, arguments.len()))
        {
            for (position, &argument) in arguments.iter().enumerate().take(listed(method)) {
                let ty = self.stated_type(object, method, Subject::Parameter(position), false)?;
                let is_positional =
                    call.passing.get(position).is_none_or(|it| *it == crate::compile::Passing::Positional);
                if is_positional && self.fit(argument, TypeValue::new(&self.heap, ty, Vec::new()), true)?.is_err() {
                    continue 'candidates;
                }
            }
            fitting.push(method);
        }
        if fitting.is_empty() {
            let given: Vec<String> = arguments.iter().map(|&argument| describe(argument)).collect();
            return Err(overloads::none_fits(layout, name, candidates, &given.join(", ")).into());
        }
        overloads::choose(layout, &fitting, &mut |own, other| -> Result<bool, Stop> {
            for position in 0..listed(own).min(listed(other)) {
                let own = self.stated_type(object, own, Subject::Parameter(position), false)?;
                if !self.stated_type(object, other, Subject::Parameter(position), false)?.accepts(&own) {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// Gives a field whose definition has not run the value that the model says it has.
    fn read_early(&mut self, object: Gc<'gc, Object<'gc>>, field: DefId, slot: usize) {
        let layout = &object.shape.get().layout;
        let zero = self.modules.bindings.type_of_field((layout.code_of(field).id, layout.definitions[field].index));
        match layout.model.early_read {
            EarlyRead::Error => {}
            EarlyRead::Zero => object.slots.set(
                &self.heap,
                slot,
                match zero {
                    Some(Builtin::Int) => Value::Int(0),
                    Some(Builtin::Double) => 0.0.into(),
                    Some(Builtin::Bool) => Value::False,
                    _ => Value::Nothing,
                },
            ),
            EarlyRead::Nil | EarlyRead::Undefined => object.slots.set(&self.heap, slot, Value::Nothing),
        }
    }
}

/// Where what is missing is merely `undefined`, a private member is the exception: it has to have been made.
fn check_private_exists(object: Gc<Object>, member: DefId) -> Outcome<()> {
    let layout = &*object.shape.get().layout;
    let declaration = layout.declaration(member);
    if layout.model.early_read != EarlyRead::Undefined || layout.is_inheritable(declaration) || declaration.is_static {
        return Ok(());
    }
    let exists = match declaration.kind {
        Kind::Data => layout.slot_of(member).is_some_and(|slot| object.slots.get(slot).is_defined()),
        _ => stage_of(object) >= Stage::Layer(layout.definitions[member].layer),
    };
    if exists { Ok(()) } else { Err(construction::private_is_not_made(layout, member).into()) }
}

/// The definition that answers for `found` in this object, as it is now.
fn answering(object: Gc<Object>, found: DefId, view: View, is_read: bool) -> DefId {
    let layout = &*object.shape.get().layout;
    if let View::Super(layer) = view {
        return dispatch::for_super(layout, found, layer);
    }
    let building = match (layout.model.constructing, stage_of(object)) {
        (Constructing::Own, Stage::Layer(layer)) => Some(layer),
        _ => None,
    };
    let has_value =
        |field: DefId| !is_read || layout.slot_of(field).is_some_and(|it| object.slots.get(it).is_defined());
    dispatch::answer(layout, found, building, &has_value)
}
