//! Finding what a call calls.

use gc_arena::Gc;

use super::conditions::has_conditions_for_invariants;
use super::entering::Target;
use super::objects::pinned;
use crate::compile::{HOST, Op, Reg};
use crate::runtime::{
    ArrangedCall, BuiltinMethod, ComparisonSite, Convention, Instruction, Quick, Register, Routine, Value, offsets, tag,
};
use crate::syntax::ast::BinaryOp;
use crate::vm::jit::exits::Unbuilt;
use crate::vm::jit::profile::{Case, Choice, Same};
use crate::vm::jit::run::SPARE_VALUES;
use crate::vm::jit::translate::state::Area;
use crate::vm::jit::translate::values::{Bits, Datum, Truth, only};
use crate::vm::jit::translate::{Go, Translator};

#[derive(Clone, Copy)]
pub struct Site<'gc> {
    pub count: u16,
    pub to: Reg,
    /// The register of the callee, which the host and the arguments follow.
    pub base: Reg,
    /// If the arguments are named, they are put in order above the frame.
    pub arranged: Option<&'gc ArrangedCall<'gc>>,
}

fn takes(routine: &Routine, count: usize) -> bool {
    match routine.plan.convention {
        Convention::Parameters { required, fixed, has_rest } => {
            count >= required && (count <= fixed || has_rest && count <= SPARE_VALUES)
        }
        Convention::Args => true,
        Convention::Variants(_) => false,
    }
}

impl<'gc> Translator<'_, 'gc> {
    pub(super) fn arguments(&mut self, site: Site<'gc>) -> Vec<Datum> {
        self.run_of((site.base + 2).into(), site.count)
    }

    fn call_target(&mut self, mut target: Target<'gc>, site: Site<'gc>) -> Go {
        let (mut arguments, mut at) = (self.arguments(site), site.base);
        if let Some(arranged) = site.arranged {
            let Some(order) = arranged.order_for_routine(target.routine) else { return self.hand_over() };
            arguments = order
                .arguments()
                .map(|from| from.map_or(Datum::bare(tag::UNDEFINED), |from| arguments[from]))
                .collect();
            at = self.above();
        }
        if !takes(target.routine, arguments.len()) {
            return self.hand_over();
        }
        if let Some(shape) = target.guarded {
            let can_check = has_conditions_for_invariants(shape) && target.routine.never_writes_back();
            let Some(sequel) = self.caches.invariants_sequel.filter(|_| can_check) else { return self.hand_over() };
            let (is_unfinished, awaits_init) = (self.flag(target.host.bits, 0), self.flag(target.host.bits, 1));
            self.guard(!awaits_init)?;
            if is_unfinished != Truth::Known(true) {
                self.guard(!is_unfinished)?;
                self.guard_outside_invariants()?;
                return self.enter_with(sequel, target, (self.index(at), site.to), &arguments);
            }
            target.guarded = None;
        }
        self.enter(target, (self.index(at), site.to), &arguments)
    }

    fn guard_choice(&mut self, method: &'gc Routine<'gc>, choice: Choice<'gc>, site: Site<'gc>) -> Go {
        let (arguments, (count, outcomes)) = (self.arguments(site), choice.probes);
        for (&argument, (tag, shape)) in arguments.iter().zip(choice.arguments) {
            match shape {
                Some(Same(shape)) => _ = self.guard_shape(argument, shape)?,
                None => _ = self.guard_tags(argument, only(tag))?,
            }
        }
        let Convention::Variants(variants) = &method.plan.convention else { return Ok(()) };
        for (bit, (parameter, test)) in (0..count).rev().zip(variants.probes()) {
            if let Some(&argument) = arguments.get(parameter) {
                self.guard_decides(&test, argument, outcomes >> bit & 1 != 0)?;
            }
        }
        Ok(())
    }

    /// With `expected`, the form names its method. `is_outside` says that invariants would follow.
    fn call_method(
        &mut self,
        host: Datum,
        expected: Option<&'gc Routine<'gc>>,
        is_outside: bool,
        site: Site<'gc>,
    ) -> Go {
        let host = self.guard_tags(host, only(tag::OBJECT))?;
        self.shape_of(host.bits);
        self.by_case(
            |case| match case {
                Case::Method(shape, Same(routine), choice) if expected.is_none_or(|it| std::ptr::eq(it, routine)) => {
                    Some((shape.0, Ok((routine, choice))))
                }
                Case::Slot(shape, slot, _) if expected.is_none() => Some((shape.0, Err(slot))),
                _ => None,
            },
            |this, (shape, found)| {
                this.guard_shape(host, shape)?;
                if let Ok((method, Some(choice))) = found { this.guard_choice(method, choice, site) } else { Ok(()) }
            },
            |this, (shape, found)| {
                let guarded = Some(shape).filter(|shape| is_outside && shape.has_invariants);
                match found {
                    Ok((routine, None)) => {
                        this.call_target(Target { guarded, ..Target::new(routine, None, host) }, site)
                    }
                    Ok((_, Some(Choice { routine: Same(routine), start, .. }))) if site.arranged.is_none() => {
                        let start = if routine.arity == u32::from(site.count) { start } else { 0 };
                        this.call_target(Target { guarded, start, ..Target::new(routine, None, host) }, site)
                    }
                    Err(slot) if guarded.is_none() && site.arranged.is_none() => {
                        let callee = this.content(Area::Slot(slot as usize), host.bits);
                        this.call_function(callee, site)
                    }
                    _ => this.hand_over(),
                }
            },
        )
    }

    fn routine_of(&mut self, closure: Bits) -> Bits {
        match self.plan(closure).map(|plan| plan.kind) {
            Some(Unbuilt::Closure { routine, .. }) => routine.into(),
            _ => self.structure(closure, offsets::ROUTINE),
        }
    }

    fn call_closure(&mut self, callee: Datum, routine: &'gc Routine<'gc>, site: Site<'gc>) -> Go {
        let host = Datum::new(tag::OBJECT, self.host_of(callee.bits)?);
        self.call_target(Target::new(routine, Some(self.refined(callee)), host), site)
    }

    /// Calls a function without a guess at which it is.
    fn call_function(&mut self, callee: Datum, site: Site<'gc>) -> Go {
        let closure = self.payload(callee, tag::FUNCTION)?;
        let routine = self.routine_of(closure);
        // SAFETY: a routine is only ever found equal to one that the VM keeps.
        let known = |address: i64| unsafe {
            std::ptr::with_exposed_provenance::<Routine>(crate::narrow::offset(address)).as_ref()
        };
        match routine {
            Bits::Constant(address) if let Some(routine) = known(address) => self.call_closure(callee, routine, site),
            _ => {
                let host = Datum::new(tag::OBJECT, self.host_of(closure)?);
                self.call_unknown(routine, [callee, host], site)
            }
        }
    }

    fn call_value(&mut self, callee: Datum, site: Site<'gc>) -> Go {
        let cases = self.seen(|seen| seen.cases.clone());
        if site.arranged.is_none() && cases.iter().all(|(case, _)| matches!(case, Case::Function(_) | Case::Other)) {
            let is_known = self.possible(callee) == only(tag::FUNCTION)
                && matches!(self.routine_of(callee.bits), Bits::Constant(_));
            let total: u32 = cases.iter().map(|&(_, count)| count).sum();
            if is_known || cases.len() > 3 && cases[0].1 < total / 2 {
                return self.call_function(callee, site);
            }
        }
        self.by_case(
            |case| {
                Some(case).filter(|case| {
                    matches!(case, Case::Function(_) | Case::Body(..) | Case::Native(_) | Case::Join(..))
                })
            },
            |this, case| match case {
                Case::Function(Same(routine)) => {
                    let closure = this.payload(callee, tag::FUNCTION)?;
                    let actual = this.routine_of(closure);
                    this.guard_equal(actual, routine)
                }
                Case::Body(Same(shape), _) => this.guard_shape(callee, shape).map(drop),
                Case::Native(Same(native)) => {
                    this.payload(callee, tag::NATIVE).and_then(|actual| this.guard_equal(actual, native))
                }
                Case::Join(Same(joining), _) => this.guard_customizable(callee, joining.left),
                _ => this.fail(),
            },
            |this, case| match (case, site.arranged) {
                (Case::Function(Same(routine)), _) => this.call_closure(callee, routine, site),
                (Case::Body(_, Same(body)), _) => this.call_target(Target::new(body, Some(callee), callee), site),
                (Case::Native(Same(native)), _) => this.call_native(native, None, site),
                (Case::Join(Same(joining), Same(layer)), Some(arranged)) => {
                    this.customize(callee, (joining, layer), arranged, site)
                }
                _ => this.hand_over(),
            },
        )
    }

    fn call_init(&mut self, site: Site<'gc>) -> Go {
        let object = self.object_in((site.base + 1).into())?;
        self.by_shape(object, |this, shape| {
            let is_plain = |init: &Routine| {
                site.arranged.map_or(takes(init, site.count.into()), |it| it.order_for_routine(init).is_some())
            };
            let init = shape.init.get();
            if !init.map_or(shape.lacks_init.get() && site.count == 0, is_plain) {
                return this.hand_over();
            }
            if shape.has_invariants {
                this.set_flag(object.bits, 0, true);
            }
            let site = Site { to: site.arranged.map_or(site.base, |it| it.call.to), ..site };
            init.map_or(Ok(()), |init| this.call_target(Target::new(init, None, object), site))
        })
    }

    /// Calls the method that an operator stands for. The site may have met other things than objects too.
    fn call_protocol(&mut self, subject: Datum, is_plain: Truth, arm: impl Fn(&mut Self, Target<'gc>) -> Go) -> Go {
        let rest = |this: &mut Self, is_plain: bool| {
            if is_plain {
                return this.translate_op(Quick::Slow);
            }
            let object = this.guard_tags(subject, only(tag::OBJECT))?;
            this.shape_of(object.bits);
            this.by_case(
                |case| {
                    if let Case::Method(Same(shape), Same(routine), None) = case {
                        Some((shape, routine))
                    } else {
                        None
                    }
                },
                |this, (shape, _)| this.guard_shape(object, shape).map(drop),
                |this, (_, routine)| arm(this, Target::new(routine, Some(Datum::NOTHING), object)),
            )
        };
        if self.likely(subject, self.seen_tags()[0]) == only(tag::OBJECT) {
            self.split(is_plain, rest)
        } else {
            self.hand_over()
        }
    }

    fn either(&mut self, operand: Result<Register, Value<'gc>>) -> Datum {
        operand.map_or_else(Datum::from, |register| self.get(register))
    }

    fn compare_objects(&mut self, to: Register, left: Register, site: &'gc ComparisonSite<'gc>) -> Go {
        let (left, right) = (self.get(left), self.either(site.right));
        let is_equality = matches!(site.op, BinaryOp::Equal | BinaryOp::NotEqual);
        // No `equals` is asked about `nothing`.
        let may_be_plain = is_equality && self.likely(right, self.seen_tags()[1]) & only(tag::NOTHING) != 0;
        if is_equality && !may_be_plain {
            self.guard_tags(right, !only(tag::NOTHING))?;
        }
        let is_plain = if may_be_plain { self.has_tag(right, only(tag::NOTHING)) } else { Truth::Known(false) };
        self.call_protocol(left, is_plain, |this, target| {
            let has_equals = this.known_shape(left.bits).is_some_and(|shape| shape.may_have_equals);
            if target.routine.arity != 1 || is_equality && !has_equals {
                return this.hand_over();
            }
            this.enter_with(site.sequel, target, (this.index(this.above()), to.register()), &[right])
        })
    }

    fn call_form(&mut self, form: Quick<'gc>, arranged: Option<&'gc ArrangedCall<'gc>>) -> Go {
        let site = |count: u8, to: Register, base: Register| Site {
            count: count.into(),
            to: to.register(),
            base: base.register(),
            arranged,
        };
        let slot_of = |this: &mut Self, object: Bits, slot: u32| this.content(Area::Slot(slot as usize), object);
        let (callee, site) = match form {
            Quick::CallSelf { count, to, base, routine } => {
                let host = self.host();
                return self.call_method(host, Some(routine), false, site(count, to, base));
            }
            Quick::CallBound { count, to, base, method }
                if let Some((host, routine)) = method.host.zip(method.routine.get()) =>
            {
                return self.call_method(
                    Datum::new(tag::OBJECT, pinned(host)),
                    Some(routine),
                    false,
                    site(count, to, base),
                );
            }
            Quick::CallMethod { count, to, base, object, routine }
            | Quick::CallVariant { count, to, base, object, routine } => {
                let object = self.get(object);
                return self.call_method(object, Some(routine), false, site(count, to, base));
            }
            Quick::CallAnyMethod { count, to, base, object, .. } => {
                let object = self.get(object);
                return self.call_method(object, None, true, site(count, to, base));
            }
            Quick::CallOwn { count, to, base, .. } => {
                let host = self.host();
                return self.call_method(host, None, false, site(count, to, base));
            }
            Quick::CallInit { count, base } => return self.call_init(site(count, base, base)),
            Quick::CallNative { count, to, base, native } => {
                return self.call_native(native, None, site(count, to, base));
            }
            Quick::CallBuiltin { count, to, base, object, site: builtin } if builtin.foreign.is_none() => {
                let receiver = self.get(object);
                let receiver = self.guard_tags(receiver, only(builtin.tag))?;
                return match builtin.method {
                    BuiltinMethod::Native(native) => self.call_native(native, Some(receiver), site(count, to, base)),
                    BuiltinMethod::Scripted(routine) => {
                        self.call_target(Target::new(routine, None, receiver), site(count, to, base))
                    }
                };
            }
            Quick::CallValue { count, to, base, callee } => (self.get(callee), site(count, to, base)),
            Quick::CallSlot { count, to, base, slot } => {
                let host = self.host();
                (slot_of(self, host.bits, slot), site(count, to, base))
            }
            Quick::CallField { count, to, base, slot, shape } => {
                let host = self.host();
                let host = self.guard_shape(host, shape)?;
                (slot_of(self, host, slot.into()), site(count, to, base))
            }
            Quick::CallGlobal { count, to, base, slot, object } => {
                (slot_of(self, pinned(object), slot.into()), site(count, to, base))
            }
            Quick::CallCapture { count, to, base, index } => (self.captured(index, None)?, site(count, to, base)),
            Quick::CallLayerCapture { count, to, base, index, layer } => {
                (self.captured(index, Some(layer))?, site(count, to, base))
            }
            _ => return self.hand_over(),
        };
        self.call_value(callee, site)
    }

    pub(super) fn translate_call(&mut self, form: Quick<'gc>) -> Go {
        match form {
            Quick::CallArranged { site, .. } if !site.is_spread => self.call_form(site.form, Some(site)),
            Quick::CallOperator { to, object, top, site } => {
                let (object, operands) =
                    (self.get(object), Vec::from_iter(site.operands.iter().map(|&operand| self.either(operand))));
                self.call_protocol(object, Truth::Known(false), |this, target| {
                    match target.routine.arity as usize == operands.len() {
                        true => this.enter(target, (this.index(top.register()), to.register()), &operands),
                        false => this.hand_over(),
                    }
                })
            }
            Quick::CompareObjects { to, left, site } => self.compare_objects(to, left, site),
            Quick::RunConstructor { base, routine } => {
                let host = self.get(HOST);
                self.construct(routine, (base.register(), base.register()), host)
            }
            Quick::SquareRoot { to, from } => self.square_root(to, from),
            Quick::LoadBound { to, method }
                if let Some((host, shape)) = method.host.zip(method.routine.get().and_then(|it| it.expected.get())) =>
            {
                self.guard_shape(Datum::new(tag::OBJECT, pinned(host)), shape)?;
                self.yields(to, Datum::new(tag::FUNCTION, Gc::as_ptr(method)))
            }
            _ if matches!(self.instruction(), Instruction::Op(_, Op::Call { .. }) | Instruction::Glue(_)) => {
                self.call_form(form, None)
            }
            _ => self.hand_over(),
        }
    }
}
