//! Running instructions one at a time, and noting what each meets.

use gc_arena::Gc;

use super::flow::effects;
use super::profile::{Case, Choice, Profile, Same, Seen};
use super::run::Stepped;
use crate::compile::{Callee, Destination, HOST, Initial, Op, Reg, TypeOperand, parameter_register};
use crate::lineage::Symbol;
use crate::runtime::{
    ANSWER, ArrangedCall, CallTarget, Class, Convention, Glue, Instruction, Object, Outcome, Quick, Register, Routine,
    Stack, Value,
};
use crate::vm::Vm;
use crate::vm::names::access::captured_variable;

type Operands<'gc> = [Option<Value<'gc>>; 3];

fn operands<'gc>(stack: &Stack<'gc>, instruction: Instruction<'gc>, form: Quick<'gc>) -> Operands<'gc> {
    let get = |register: Reg| Some(stack.get(register));
    let (proto, op) = match instruction {
        Instruction::Op(proto, op) => (proto, op),
        Instruction::Glue(Glue::CheckParameter(at) | Glue::Default(at)) => {
            return [None, None, get(parameter_register(at))];
        }
        Instruction::Glue(Glue::Sequel(_)) => return [get(ANSWER), None, None],
        Instruction::Glue(_) => return [None; 3],
    };
    let capture = match form {
        Quick::GetCapture { index, .. }
        | Quick::GetLayerCapture { index, .. }
        | Quick::CallCapture { index, .. }
        | Quick::CallLayerCapture { index, .. } => Some(captured_variable(stack, index)),
        Quick::CallArranged { site, .. } => return operands(stack, instruction, site.form),
        _ => None,
    };
    match op {
        Op::Binary { left, right, .. } => [Some(stack.operand(left)), Some(stack.operand(right)), None],
        Op::JumpCompare { left, right, .. } | Op::GetIndex { container: left, index: right, .. } => {
            [get(left), Some(stack.operand(right)), None]
        }
        Op::SetIndex { container, index, value } => [get(container), Some(stack.operand(index)), get(value)],
        Op::Is { value, ty: TypeOperand::Reg(right), .. } | Op::Join { left: value, right, .. } => {
            [get(value), get(right), None]
        }
        Op::Negate { from, .. }
        | Op::Top { container: from, .. }
        | Op::Unpack { from, .. }
        | Op::Build { template: from, .. }
        | Op::Start { ty: Some(from), .. }
        | Op::EachStart { state: from, .. }
        | Op::EachNext { state: from, .. } => [get(from), None, None],
        // A step of 1 is noted as a truth.
        Op::RangeNext { state, .. } => [get(state), Some(matches!(stack.get(state + 2), Value::Int(1)).into()), None],
        Op::Fit { value, .. }
        | Op::SetCell { value, .. }
        | Op::SetName { value, .. }
        | Op::SetMember { value, .. }
        | Op::Return { value }
        | Op::Define { initial: Initial::Stated(value) | Initial::Untyped(value), .. } => [None, None, get(value)],
        Op::GetName { .. } => [capture, None, None],
        Op::Call { site } => {
            let site = &proto.calls[site as usize];
            let argument = |position: u16| (position < site.count).then(|| stack.get(site.base + 2 + position));
            let subject = if let Callee::Member { object, .. } = site.callee { get(object) } else { capture };
            [subject, argument(1), argument(0)]
        }
        _ => [None; 3],
    }
}

fn object_in(value: Value) -> Option<Gc<Object>> {
    if let Value::Object(object) = value { Some(object) } else { None }
}

fn class_of(value: Value<'_>) -> Option<&Class<'_>> {
    match value {
        Value::Object(object) => object.template.get().class.get(),
        Value::Template(template) => template.class.get(),
        _ => None,
    }
}

impl<'gc> Vm<'gc> {
    fn at(&self, register: Register) -> Value<'gc> {
        self.stack.get(register.register())
    }

    fn method_case(
        &self,
        host: Value<'gc>,
        routine: &'gc Routine<'gc>,
        (count, base): (u8, Register),
    ) -> Option<Case<'gc>> {
        let shape = Same(object_in(host)?.shape.get());
        let Convention::Variants(variants) = &routine.plan.convention else {
            return Some(Case::Method(shape, Same(routine), None));
        };
        let given: Vec<Value> = self.stack.registers(base.register() + 2, count.into()).collect();
        let (chosen, start) = variants.known_choice(&given)?;
        let kind = |value: &Value<'gc>| (value.tag(), object_in(*value).map(|object| Same(object.shape.get())));
        let arguments = std::array::from_fn(|position| given.get(position).map_or((0, None), kind));
        Some(Case::Method(
            shape,
            Same(routine),
            Some(Choice {
                arguments,
                probes: (variants.probes().len(), variants.probed(&given)?),
                routine: Same(chosen),
                start,
            }),
        ))
    }

    fn named_case(&self, host: Value<'gc>, name: Symbol, arguments: Option<(u8, Register)>) -> Option<Case<'gc>> {
        let shape = object_in(host)?.shape.get();
        match (self.optimizer.caches().calls.get(shape, name)?, arguments) {
            (CallTarget::Method(routine), Some(arguments)) => self.method_case(host, routine, arguments),
            (CallTarget::Method(routine), None) if !routine.has_variants() => {
                Some(Case::Method(Same(shape), Same(routine), None))
            }
            (CallTarget::Slot(slot), Some(_)) if let Value::Function(_) = object_in(host)?.slots.get(slot as usize) => {
                Some(Case::Slot(Same(shape), slot, None))
            }
            _ => Some(Case::Other),
        }
    }

    fn value_case(&self, callee: Value<'gc>, arranged: Option<&ArrangedCall<'gc>>) -> Option<Case<'gc>> {
        let callee = if let Value::Variable(variable) = callee { variable.value.get() } else { callee };
        Some(match callee {
            Value::Function(closure) => match closure.routine.get()? {
                routine if routine.has_variants() => Case::Other,
                routine => Case::Function(Same(routine)),
            },
            Value::Native(native) => Case::Native(Same(native)),
            Value::Object(object) if let Some(body) = object.shape.get().body.get() => {
                Case::Body(Same(object.shape.get()), Same(body))
            }
            _ => Case::Join(
                Same(self.classes.known_customization(arranged?, class_of(callee)?)?),
                Same(arranged?.layer.get()?),
            ),
        })
    }

    fn type_case(&self, ty: Value<'gc>) -> Option<Case<'gc>> {
        Some(match ty {
            Value::Nothing => Case::of_type(None),
            Value::Type(ty) if ty.may_be_pinned() => Case::of_type(Some(ty)),
            Value::Object(ty) => Case::Shape(Same(ty.shape.get())),
            _ => Case::Other,
        })
    }

    /// The kind of thing that the form is about to meet, where native code has to tell kinds apart.
    fn case_of(&self, form: Quick<'gc>, arranged: Option<&ArrangedCall<'gc>>) -> Option<Case<'gc>> {
        let (host, caches) = (self.stack.get(HOST), self.optimizer.caches());
        let expected = |host: Value<'gc>, routine: &'gc Routine<'gc>, arguments| {
            std::ptr::eq(routine.expected.get()?, object_in(host)?.shape.get())
                .then(|| self.method_case(host, routine, arguments))?
        };
        let type_of = |holder: Value<'gc>| match holder {
            Value::Variable(variable) => self.type_case(variable.ty.get()),
            Value::Array(array) => self.type_case(array.element_type.map_or(Value::Nothing, Value::Type)),
            _ => None,
        };
        match form {
            Quick::CallArranged { site, .. } => self.case_of(site.form, Some(site)),
            Quick::GetAnyField { object, name, .. } => {
                let shape = object_in(self.at(object))?.shape.get();
                Some(Case::Slot(Same(shape), caches.reads.get(shape, name)?, None))
            }
            Quick::SetAnyField { object, name, .. } => {
                let shape = object_in(self.at(object))?.shape.get();
                let (slot, type_guard) = caches.writes.get(shape, name)?;
                Some(if shape.has_invariants {
                    Case::Other
                } else {
                    Case::Slot(Same(shape), slot, type_guard.map(Same))
                })
            }
            Quick::CallSelf { count, base, routine, .. } => expected(host, routine, (count, base)),
            Quick::CallBound { count, base, method, .. } => {
                expected(Value::Object(method.host?), method.routine.get()?, (count, base))
            }
            Quick::CallMethod { count, base, object, routine, .. }
            | Quick::CallVariant { count, base, object, routine, .. } => {
                expected(self.at(object), routine, (count, base))
            }
            Quick::CallAnyMethod { count, base, object, name, .. } => {
                self.named_case(self.at(object), name, Some((count, base)))
            }
            Quick::CallOwn { count, base, name, .. } => self.named_case(host, name, Some((count, base))),
            Quick::CallOperator { object, site, .. } => self.named_case(self.at(object), site.name, None),
            Quick::CompareObjects { left, site, .. } => self.named_case(self.at(left), site.name, None),
            Quick::CallValue { callee, .. } => self.value_case(self.at(callee), arranged),
            Quick::CallSlot { slot, .. } => self.value_case(object_in(host)?.slots.get(slot as usize), arranged),
            Quick::CallField { slot, shape, .. } if std::ptr::eq(object_in(host)?.shape.get(), shape) => {
                self.value_case(object_in(host)?.slots.get(slot.into()), arranged)
            }
            Quick::CallGlobal { slot, object, .. } => self.value_case(object.slots.get(slot.into()), arranged),
            Quick::CallCapture { index, .. } | Quick::CallLayerCapture { index, .. } => {
                self.value_case(captured_variable(&self.stack, index), arranged)
            }
            Quick::CallInit { base, .. } => {
                Some(Case::Shape(Same(object_in(self.stack.get(base.register() + 1))?.shape.get())))
            }
            Quick::Finish { object, .. } | Quick::Unpack { from: object, .. } => {
                Some(Case::Shape(Same(object_in(self.at(object))?.shape.get())))
            }
            Quick::Build { template, .. } | Quick::BuildMember { template, .. } => {
                Some(Case::Class(Same(class_of(self.at(template))?)))
            }
            Quick::Join { left, right, join, .. } => {
                let right = class_of(self.at(right))?;
                Some(Case::Join(Same(self.classes.known_join(class_of(self.at(left))?, *join, right)?), Same(right)))
            }
            Quick::Is { ty, .. } => Some(Case::Shape(Same(object_in(self.at(ty))?.shape.get()))),
            Quick::FitType { ty, .. } => self.type_case(self.at(ty)),
            Quick::SetCapture { index, .. } | Quick::SetLayerCapture { index, .. } => {
                type_of(captured_variable(&self.stack, index))
            }
            Quick::SetCell { cell: holder, .. }
            | Quick::Push { array: holder, .. }
            | Quick::SetIndex { container: holder, .. }
            | Quick::SetIndexInt { container: holder, .. }
            | Quick::SetAnyIndex { container: holder, .. }
            | Quick::SetAnyIndexInt { container: holder, .. } => type_of(self.at(holder)),
            _ => None,
        }
    }

    fn note_operands(&self, profile: &Profile<'gc>, position: usize, seen: &mut Seen<'gc>) {
        let (instruction, form) = (profile.routine.instruction(position), profile.routine.code.unfused(position));
        seen.lessons += u32::from(seen.runs == 0);
        (seen.runs, seen.recent) = (seen.runs.saturating_add(1), seen.recent.saturating_add(1));
        for (known, value) in seen.tags.iter_mut().zip(operands(&self.stack, instruction, form)) {
            value.into_iter().for_each(|value| Seen::learn(&mut seen.lessons, known, value.tag()));
        }
        if let Some(case) = self.case_of(form, None)
            && seen.meet(case)
            && let Case::Type(Some(Same(ty))) = case
        {
            // SAFETY: the reference was taken from a `Gc` just now.
            self.heap.pin(Value::Type(unsafe { Gc::from_ptr(ty) }));
        }
        if profile.starts_loop(position) {
            seen.registers.resize(profile.routine.frame_size as usize, 0);
            for (register, known) in (0..).zip(&mut seen.registers) {
                Seen::learn(&mut seen.lessons, known, self.stack.get(register).tag());
            }
        }
    }

    /// `depth` is the count of frames that there was before the instruction at `position` ran.
    fn note_outcome(&self, routine: &'gc Routine<'gc>, (position, depth): (usize, usize), seen: &mut Seen<'gc>) {
        let frames = &self.stack.frames;
        seen.lessons += u32::from(frames.len() > depth && !seen.has_called);
        seen.has_called |= frames.len() > depth;
        if frames.len() != depth {
            return;
        }
        let has_jumped = self.stack.frame().pc != routine.start().wrapping_add(position + 1);
        seen.lessons += u32::from(!std::mem::replace(&mut seen.ways[usize::from(has_jumped)], true));
        let result = match routine.instruction(position) {
            Instruction::Op(_, Op::EachNext { state, .. }) => has_jumped.then_some(state + 3),
            Instruction::Op(_, Op::Define { destination: Destination::Member(_), .. } | Op::End) => None,
            Instruction::Op(proto, op) => effects(proto, op).writes.first().copied(),
            Instruction::Glue(_) => None,
        };
        result.into_iter().for_each(|to| Seen::learn(&mut seen.lessons, &mut seen.result, self.stack.get(to).tag()));
    }

    /// Runs the next instruction, and adds what it does to its routine's profile.
    pub(super) fn watch_one(&mut self, profile: &Profile<'gc>) -> Outcome<Stepped> {
        let (routine, depth) = (profile.routine, self.stack.frames.len());
        let position = routine.position_of(self.stack.frame().pc);
        let seen = &mut profile.seen.borrow_mut()[position];
        self.note_operands(profile, position, seen);
        let stepped = self.single_step(false);
        match &stepped {
            Ok(stepped) => {
                seen.slow_runs += u32::from(stepped.was_slow);
                self.note_outcome(routine, (position, depth), seen);
            }
            Err(_) => seen.stops += 1,
        }
        stepped
    }
}
