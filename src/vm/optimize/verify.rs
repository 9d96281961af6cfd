//! Checks a quick form against the routine that it is put in. It runs in debug builds and under the fuzzer.

use crate::compile::{Capture, Reg};
use crate::runtime::{Captures, Offset, Quick, Register, Routine, Shape};

struct Verifier<'gc> {
    routine: &'gc Routine<'gc>,
    position: usize,
    form: Quick<'gc>,
}

/// Panics if a handler, which trusts the form, could reach outside the frame, the routine or an object.
pub fn form<'gc>(routine: &'gc Routine<'gc>, position: usize, form: Quick<'gc>) {
    let verifier = Verifier { routine, position, form };
    assert!(verifier.is_sound(), "form {} at {position} of `{}` is out of bounds", form.tag(), routine.label());
    let leaves = matches!(form, Quick::Slow | Quick::Jump { .. } | Quick::Loop { .. } | Quick::NextBody { .. })
        || matches!(
            form,
            Quick::Return { .. }
                | Quick::ReturnNothing
                | Quick::ReturnChecked { .. }
                | Quick::ReturnArgs { .. }
                | Quick::ReturnPromised { .. }
                | Quick::Sequel { .. }
                | Quick::Built
        );
    assert!(leaves || position + form.span() < routine.code.len(), "`{}` can run off its end", routine.label());
}

fn has_slot(shape: &Shape, slot: impl Into<u32>) -> bool {
    (slot.into() as usize) < shape.slot_count()
}

impl Verifier<'_> {
    /// Whether the frame has `count` registers from `first` on.
    fn run(&self, first: Register, count: impl Into<u32>) -> bool {
        u32::from(first.register()) + count.into() <= self.routine.frame_size
    }

    fn has(&self, registers: &[Register]) -> bool {
        registers.iter().all(|&register| self.run(register, 1u8))
    }

    fn is_top(&self, register: Register) -> bool {
        u32::from(register.register()) == self.routine.frame_size
    }

    /// A call's base is followed by the callee's register 0 and the arguments.
    fn call(&self, count: u8, to: Register, base: Register) -> bool {
        self.has(&[to]) && self.run(base, u32::from(count) + 2)
    }

    fn lands(&self, offset: Offset) -> bool {
        let (offset, size) = (offset as isize, size_of::<Quick>().cast_signed());
        let target = (self.position + self.form.span()).checked_add_signed(offset / size);
        offset % size == 0 && target.is_some_and(|target| target < self.routine.code.len())
    }

    /// A slot of the host that no shape guards, which only a class that keeps its lineage can promise.
    fn own_slot(&self, slot: u32) -> bool {
        self.routine
            .plan
            .scope
            .is_some_and(|scope| !scope.class.is_outgrown.get() && has_slot(scope.class.linked().shape, slot))
    }

    fn outer_slot(&self, slot: u32, layer: u32) -> bool {
        let outer = self.routine.plan.scope.and_then(|scope| scope.class.layers.get(layer as usize)?.outer);
        outer.is_some_and(|outer| !outer.class.is_outgrown.get() && has_slot(outer.class.linked().shape, slot))
    }

    /// A part of a heading does not know its function, so its index is checked as it runs.
    fn capture(&self, index: u16) -> bool {
        let plan = &self.routine.plan;
        plan.captures == Captures::InCallee
            && plan.function.is_none_or(|function| usize::from(index) < function.captures.len())
    }

    fn layer(&self, layer: u16) -> bool {
        let plan = &self.routine.plan;
        plan.captures == Captures::InLayer && plan.scope.is_some_and(|scope| scope.layer == usize::from(layer))
    }

    fn spots(&self) -> bool {
        self.form.spots().into_iter().flatten().flatten().all(|spot| match spot.is_member() {
            true => self.own_slot(spot.number().into()),
            false => self.has(&[spot.number().into()]),
        })
    }

    #[rustfmt::skip]
    fn is_sound(&self) -> bool {
        use Quick::*;
        match self.form {
            Slow | Nop | Touch | ReturnNothing | NextBody { .. } | HostHas { .. } | Built | Sequel { .. } => true,
            ReturnPromised { value, promises, .. } => {
                self.has(&[value]) && promises.ensures.iter().all(|ensure| (1..=self.routine.frame_size).contains(&ensure.arity))
            }
            CompareObjects { to, left, site } => {
                self.has(&[to, left, site.right.unwrap_or(left)]) && site.jump.is_none_or(|(_, offset)| self.lands(offset))
            }
            GetStatic { to: value, object, site } | SetStatic { object, value, site } => {
                self.has(&[value, object]) && has_slot(site.home.shape.get(), site.slot)
            }
            BeginLazy { slot, offset } => self.own_slot(slot) && self.lands(offset),
            CallArranged { top, site } => self.is_top(top) && Verifier { form: site.form, ..*self }.is_sound(),
            CallField { count, to, base, slot, shape } => self.call(count, to, base) && has_slot(shape, slot),
            LoadInt { to, .. } | Load { to, .. } | NewMap { to } | GetArgInt { to, .. } | BindSelf { to, .. }
            | LoadBound { to, .. } | Return { value: to } | ReturnChecked { value: to, .. }
            | ReturnArgs { value: to, .. } | SetArgInt { value: to, .. } | Passed { test: to } | DeferToLine { test: to, .. }
            | NextBodyIf { test: to, .. } | Given { parameter: to } | Default { parameter: to, .. } => self.has(&[to]),

            Resume { to, first } => self.has(&[to, first, (first.register() + 1).into()]),
            Yield { to, value: from, .. } | Move { to, from } | Read { to, from } | Negate { to, from } | Not { to, from } | SquareRoot { to, from }
            | Fit { to, value: from, .. } | FitTag { to, value: from, .. } | HasTag { to, value: from, .. }
            | NewCell { to, value: from } | GetCell { to, cell: from } | SetCell { cell: to, value: from }
            | AddInt { to, left: from, .. } | MultiplyInt { to, left: from, .. } | BitAndInt { to, left: from, .. }
            | AddDouble { to, left: from, .. } | MultiplyDouble { to, left: from, .. }
            | DivideDouble { to, left: from, .. } | BinaryConstant { to, left: from, .. }
            | CompareInt { to, left: from, .. } | IntSubtract { to, right: from, .. }
            | DoubleSubtract { to, right: from, .. } | DoubleDivide { to, right: from, .. }
            | ConstantBinary { to, right: from, .. } | GetAnyField { to, object: from, .. }
            | SetAnyField { object: to, value: from, .. } | GetIndexInt { to, container: from, .. }
            | GetAnyIndexInt { to, container: from, .. } | SetIndexInt { container: to, value: from, .. }
            | SetAnyIndexInt { container: to, value: from, .. } | Length { to, container: from }
            | GetArg { to, index: from } | Finish { to, object: from } => self.has(&[to, from]),
            FloorDivideInt { to, left, right } | ModuloInt { to, left, right } => self.has(&[to, left]) && right > 0,
            ShiftLeftInt { to, left, right } | ShiftRightInt { to, left, right } => self.has(&[to, left]) && right < 64,

            Add { to, left, right } | Subtract { to, left, right } | Multiply { to, left, right }
            | Divide { to, left, right } | FloorDivide { to, left, right } | Modulo { to, left, right }
            | BitXor { to, left, right } | Binary { to, left, right, .. } | Compare { to, left, right, .. }
            | Union { to, left, right, .. } | Join { to, left, right, .. }
            | FitType { to, value: left, ty: right } | Is { to, value: left, ty: right }
            | DefineBuiltLocal { to, value: left, ty: right } | Push { to, array: left, value: right }
            | GetIndex { to, container: left, index: right } | GetAnyIndex { to, container: left, index: right }
            | SetIndex { value: to, container: left, index: right }
            | SetAnyIndex { value: to, container: left, index: right } => self.has(&[to, left, right]),
            Interpolate { to, first, count } | NewArray { to, first, count } | Unpack { from: to, first, count } => {
                self.has(&[to]) && self.run(first, count)
            }
            Slice { to, container, bounds } => self.has(&[to, container]) && self.run(bounds, 2u8),

            FusedAdd { .. } | FusedSubtract { .. } | FusedMultiply { .. } | FusedAddInt { .. }
            | FusedMultiplyInt { .. } | FusedMultiplyDouble { .. } | FusedBitAndInt { .. } => self.spots(),
            FusedFloorDivideInt { right, .. } | FusedModuloInt { right, .. } => self.spots() && right > 0,
            FusedJumpIfLess { offset, .. } | FusedJumpIfLessEqual { offset, .. } => self.spots() && self.lands(offset),
            FusedJumpIfBelow { left, offset, .. } => left.is_member() && self.spots() && self.lands(offset),

            Jump { offset } | Loop { offset, .. } => self.lands(offset),
            JumpIfTrue { test, offset } | JumpIfFalse { test, offset } | JumpIfNothing { test, offset, .. }
            | JumpIfBelow { left: test, offset, .. } | JumpIfNotBelow { left: test, offset, .. }
            | JumpIfEqualInt { left: test, offset, .. } | JumpIfDouble { left: test, offset, .. }
            | JumpIfKept { assigned: test, offset, .. } => self.has(&[test]) && self.lands(offset),
            JumpIfLess { left, right, offset, .. } | JumpIfLessEqual { left, right, offset, .. }
            | JumpIfEqual { left, right, offset, .. } | JumpIfSame { left, right, offset, .. } => {
                self.has(&[left, right]) && self.lands(offset)
            }
            RangeStart { state, offset } | RangeNext { state, offset, .. } | EachStart { state, offset }
            | EachNext { state, offset, .. } | EachNextOfAny { state, offset, .. } => {
                self.run(state, 4u8) && self.lands(offset)
            }

            KeepDefined { slot } | DefineEmpty { slot, .. } | DefineConstant { slot, .. } => self.own_slot(slot),
            DefineChecked { value, slot, type_guard } => {
                self.has(&[value]) && type_guard.shape.map_or_else(|| self.own_slot(slot), |shape| has_slot(shape, slot))
            }
            GetSelf { to: value, slot } | SetSelf { value, slot } | SetSelfTag { value, slot, .. }
            | SetSelfUnsigned { value, slot, .. } | SetSelfChecked { value, slot, .. } | DefineSelf { value, slot }
            | DefineUnlessNothing { value, slot } | DefineBuilt { value, slot, .. } => {
                self.has(&[value]) && self.own_slot(slot)
            }
            GetGlobal { to: value, slot, object } | SetGlobal { value, slot, object } => {
                self.has(&[value]) && has_slot(object.shape.get(), slot)
            }
            SetGlobalChecked { value, slot, type_guard } => {
                self.has(&[value]) && type_guard.object.is_some_and(|object| has_slot(object.shape.get(), slot))
            }
            GetOuter { to: value, slot, layer } | SetOuter { value, slot, layer } => {
                self.has(&[value]) && self.outer_slot(slot, layer)
            }
            GetCapture { to: value, index } | SetCapture { value, index } => self.has(&[value]) && self.capture(index),
            GetLayerCapture { to: value, layer, .. } | SetLayerCapture { value, layer, .. } => {
                self.has(&[value]) && self.layer(layer)
            }
            GetField { to: value, object, slot, shape } | SetField { object, value, slot, shape }
            | SetFieldTag { object, value, slot, shape, .. } => self.has(&[object, value]) && has_slot(shape, slot),
            SetFieldChecked { object, value, slot, type_guard } => {
                self.has(&[object, value]) && type_guard.shape.is_some_and(|shape| has_slot(shape, slot))
            }

            CallSelf { count, to, base, .. } | CallNative { count, to, base, .. } | CallOwn { count, to, base, .. } => self.call(count, to, base),
            CallBound { count, to, base, method } => self.call(count, to, base) && method.host.is_some(),
            CallValue { count, to, base, callee: object } | CallMethod { count, to, base, object, .. }
            | CallAnyMethod { count, to, base, object, .. } | CallBuiltin { count, to, base, object, .. } => {
                self.call(count, to, base) && self.has(&[object])
            }
            CallVariant { count, to, base, object, routine } => {
                self.call(count, to, base) && self.has(&[object]) && routine.has_variants()
            }
            CallSlot { count, to, base, slot } => self.call(count, to, base) && self.own_slot(slot),
            CallGlobal { count, to, base, slot, object } => {
                self.call(count, to, base) && has_slot(object.shape.get(), slot)
            }
            CallCapture { count, to, base, index } => self.call(count, to, base) && self.capture(index),
            CallLayerCapture { count, to, base, layer, .. } => self.call(count, to, base) && self.layer(layer),
            CallInit { count, base } => self.call(count, base, base),
            CallOperator { to, object, top, site } => {
                let has_operands = site.operands.iter().flatten().all(|&operand| self.has(&[operand]));
                (self.has(&[to]) || self.is_top(to)) && self.has(&[object]) && self.is_top(top) && has_operands
            }
            CallPart { count, base, it, part } => {
                let arity = u32::from(count) + u32::from(it.register() != 0);
                self.has(&[base, it, Reg::from(count).into()]) && part.arity == arity && arity < part.frame_size
            }
            RunConstructor { base, routine } => self.run(base, 2u8) && routine.frame_size >= 2,
            Closure { to, maker } => {
                let is_there = |capture: &Capture| !matches!(*capture, Capture::Register(local) if !self.has(&[local.into()]));
                self.has(&[to]) && maker.captures.iter().all(is_there)
            }
            Build { to, template, top } => self.has(&[to, template]) && self.is_top(top),
            BuildMember { to, template, top, slot } => self.has(&[to, template]) && self.is_top(top) && self.own_slot(slot),
        }
    }
}
