//! Types. A value that does not fit is left to the interpreter.

use cranelift_codegen::ir::Opcode;
use cranelift_codegen::ir::condcodes::IntCC;
use gc_arena::Gc;

use super::conditions::Subject;
use super::numbers::Rest;
use crate::compile::HOST;
use crate::runtime::{Quick, Register, Routine, Shape, TypeGuard, TypeTest, tag};
use crate::vm::jit::profile::{Case, Same};
use crate::vm::jit::support;
use crate::vm::jit::translate::emit::Place;
use crate::vm::jit::translate::values::{Bits, Datum, FILLED, NUMBERS, Tags, Truth, only};
use crate::vm::jit::translate::{Go, Translator};

impl<'gc> Translator<'_, 'gc> {
    fn admit_slowly(&mut self, test: &TypeTest, value: Datum) -> Go<Datum> {
        let admitted = self.ask(support::admit as *const (), &[value], test.into());
        self.guard_tags(admitted, FILLED)
    }

    /// `value` as a place with that test would hold it. The test must outlive the code.
    pub(super) fn admit(&mut self, test: &TypeTest, value: Datum, seen: Tags) -> Go<Datum> {
        let likely = self.likely(value, seen);
        if likely & !test.tags == 0 {
            return self.expect(value, seen, test.tags);
        }
        let is_closed =
            |check: &Routine| check.code.condition.borrow().as_ref().is_some_and(|condition| condition.is_closed);
        match test.only_checked() {
            None if likely == only(tag::INT) && test.ints.1 > 0 && test.is_unchecked() => {
                let (int, (first, count)) = (self.payload(value, tag::INT)?, test.ints);
                let (low, high) = self.range(int);
                if low < first || high.abs_diff(first) >= count {
                    let distance = if first == 0 { int } else { self.compute(Opcode::Isub, int, first).into() };
                    let fits = self.test(IntCC::UnsignedLessThan, distance, count.cast_signed());
                    self.guard(fits)?;
                }
                Ok(Datum::int(int))
            }
            None if likely & !NUMBERS == 0 && test.widens => {
                let number = self.guard_tags(value, likely)?;
                Ok(Datum::double(self.as_float(number)))
            }
            Some(checked) if likely & test.tags == 0 && checked.checks().all(is_closed) => {
                let value = self.guard_tags(value, !test.tags)?;
                let value = self.admit(&checked.base, value, seen)?;
                self.require_all(checked.checks(), &Subject::of(Datum::NOTHING, value)).map(|()| value)
            }
            _ if likely & !test.tags == only(tag::OBJECT) && test.is_unchecked() => {
                self.admit_object(test, value, likely)
            }
            _ => self.admit_slowly(test, value),
        }
    }

    /// Guards that a value, whose tag and shape are known, is of the type or is not, as one like it was.
    pub(super) fn guard_decides(&mut self, test: &TypeTest, value: Datum, holds: bool) -> Go {
        let value = self.refined(value);
        let (possible, checked) = (self.possible(value), test.only_checked());
        let is_by_tag = |test: &TypeTest| test.is_unchecked() && (possible != only(tag::INT) || test.ints.1 == 0);
        match checked {
            _ if possible & !test.tags == 0 || is_by_tag(test) => Ok(()),
            Some(checked)
                if is_by_tag(&checked.base) && possible & checked.base.tags == 0 && possible != only(tag::OBJECT) =>
            {
                Ok(())
            }
            None if test.is_unchecked() => {
                let distance = self.compute(Opcode::Isub, value.bits, test.ints.0);
                let fits = self.test(IntCC::UnsignedLessThan, distance, test.ints.1.cast_signed());
                self.guard(fits.is(holds))
            }
            Some(_) if holds => self.admit(test, value, possible).map(drop),
            _ => {
                let answer = self.ask(support::decides as *const (), &[value], test.into());
                self.guard_tags(answer, only(if holds { tag::TRUE } else { tag::FALSE })).map(drop)
            }
        }
    }

    fn admit_object(&mut self, test: &TypeTest, value: Datum, likely: Tags) -> Go<Datum> {
        let value = self.guard_tags(value, likely)?;
        let is_object = self.has_tag(value, only(tag::OBJECT));
        self.unless(!is_object, |this| {
            if let Some(shape) = this.known_shape(value.bits) {
                return this.guard(Truth::Known(test.has_lineage_of(shape)));
            }
            let (shape, last) =
                (this.shape_of(value.bits), this.load(Place::new(test.last_shape.as_ptr().cast_const(), 0), 8));
            let is_as_before = this.equals(shape, last);
            this.unless(is_as_before, |this| this.admit_slowly(test, value).map(drop))
        })?;
        Ok(value)
    }

    /// `value` as a member of `object` would hold it.
    pub(super) fn through(&mut self, type_guard: &'gc TypeGuard<'gc>, object: Bits, value: Datum) -> Go<Datum> {
        let host = Datum::new(tag::OBJECT, object);
        if let Some(shape) = type_guard.shape {
            self.guard_shape(host, shape)?;
            if let Some(known) = type_guard.surroundings {
                let template = self.template_of_object(object);
                self.guard_equal(template, known.as_ptr())?;
            }
        }
        let value = self.admit(&type_guard.test, value, self.seen_tags()[2])?;
        if !type_guard.checks.is_empty() {
            self.require_all(type_guard.checks.iter().copied(), &Subject::of(host, value))?;
        }
        Ok(value)
    }

    pub(super) fn admit_in_frame(&mut self, type_guard: &'gc TypeGuard<'gc>, value: Datum) -> Go<Datum> {
        if let Some(known) = type_guard.surroundings {
            let (callee, host) = (self.callee(), self.get(HOST));
            let (is_function, is_known) =
                (self.has_tag(callee, only(tag::FUNCTION)), self.equals(callee.bits, known.as_ptr()));
            let is_callees = self.both(is_function, is_known);
            self.unless(is_callees, |this| {
                let host = this.payload(host, tag::OBJECT)?;
                let template = this.template_of_object(host);
                this.guard_equal(template, known.as_ptr())
            })?;
        }
        self.admit(&type_guard.test, value, self.seen_tags()[2])
    }

    /// Whether `object` has the lineage of `ty`.
    fn is_instance(&mut self, object: Bits, ty: &'gc Shape<'gc>) -> Truth {
        if let Some(shape) = self.known_shape(object) {
            return Truth::Known(shape.lineage.is(&ty.lineage));
        }
        let shape = self.shape_of(object);
        let answer = self.call(support::has_lineage as *const (), &[shape, ty.into()]);
        self.equals(answer, 1_i64)
    }

    /// Goes on with `value` as a place of the type `ty` would hold it.
    pub(super) fn as_of_type(&mut self, ty: Datum, value: Datum, rest: Rest<Self>) -> Go {
        if self.possible(ty) == only(tag::NOTHING) {
            return rest(self, value);
        }
        self.by_case(
            |case| Some(case).filter(|case| matches!(case, Case::Type(_) | Case::Shape(_))),
            |this, case| match case {
                Case::Shape(Same(shape)) => this.guard_shape(ty, shape).map(drop),
                Case::Type(Some(Same(known))) => this.payload(ty, tag::TYPE).and_then(|ty| this.guard_equal(ty, known)),
                _ => this.guard_tags(ty, only(tag::NOTHING)).map(drop),
            },
            |this, case| {
                let value = match case {
                    Case::Shape(Same(shape)) => {
                        let object = this.payload(value, tag::OBJECT)?;
                        let fits = this.is_instance(object, shape);
                        this.guard(fits).map(|()| value)?
                    }
                    Case::Type(Some(Same(known))) => this.admit(&known.test, value, this.seen_tags()[2])?,
                    _ => value,
                };
                rest(this, value)
            },
        )
    }

    fn is(&mut self, to: Register, value: Register, ty: Register) -> Go {
        let (value, ty) = (self.get(value), self.get(ty));
        let is_function = self.likely(value, self.seen_tags()[0]) & (only(tag::FUNCTION) | only(tag::NATIVE)) != 0;
        if is_function || self.likely(ty, self.seen_tags()[1]) != only(tag::OBJECT) {
            let answer = self.ask(support::is as *const (), &[value, ty], Bits::Constant(1));
            return self.answered(answer).and_then(|holds| self.yields(to, holds));
        }
        self.expect(value, self.seen_tags()[0], FILLED & !only(tag::FUNCTION) & !only(tag::NATIVE))?;
        self.by_case(
            |case| if let Case::Shape(Same(shape)) = case { Some(shape) } else { None },
            |this, shape| this.guard_shape(ty, shape).map(drop),
            |this, shape| {
                let is_object = this.has_tag(value, only(tag::OBJECT));
                this.split(is_object, |this, is_object| {
                    let holds = if is_object { this.is_instance(value.bits, shape) } else { Truth::Known(false) };
                    this.yields(to, holds)
                })
            },
        )
    }

    pub(super) fn translate_check(&mut self, form: Quick<'gc>) -> Option<Go> {
        Some(match form {
            Quick::Fit { to, value, type_guard } => {
                let value = self.get(value);
                self.admit_in_frame(type_guard, value).and_then(|value| self.yields(to, value))
            }
            Quick::FitTag { to, value, tags } => {
                let value = self.get(value);
                self.expect(value, self.seen_tags()[2], tags).and_then(|value| self.yields(to, value))
            }
            Quick::FitType { to, value, ty } => {
                let (value, ty) = (self.get(value), self.get(ty));
                self.guard_tags(ty, !only(tag::NOTHING))
                    .and_then(|ty| self.as_of_type(ty, value, &|this, value| this.yields(to, value)))
            }
            Quick::Is { to, value, ty } => self.is(to, value, ty),
            Quick::Union { to, left, right, known } => {
                let operands = [self.get(left), self.get(right)];
                let answer = self.ask(support::stand_for as *const (), &operands, known.into());
                self.guard_tags(answer, only(tag::TRUE))
                    .and_then(|_| self.yields(to, Datum::new(tag::TYPE, Gc::as_ptr(known[2]))))
            }
            Quick::ReturnChecked { value, type_guard } => {
                let value = self.get(value);
                self.admit_in_frame(type_guard, value).and_then(|value| self.give(value))
            }
            Quick::ReturnPromised { has_value, value, promises } => {
                let value = if has_value { self.get(value) } else { Datum::NOTHING };
                self.keep_promises(promises, value)
            }
            Quick::CallPart { count, base, it, part } => self.check_part((count, base), it, part),
            _ => return None,
        })
    }
}
