//! Types as values: making them, testing against them, and storing into typed places.

use gc_arena::Gc;

use super::text::describe;
use crate::compile::Reg;
use crate::lineage::{Builtin, Code, NamedType, Symbol, Type, redefine};
use crate::runtime::exact_int;
use crate::runtime::{
    Activation, Callable, Captures, Closure, Dependence, Heap, Map, Outcome, Question, Routine, Stop, TypeGuard,
    TypeValue, Value, exact_tags, fail,
};
use crate::syntax::source::Place;
use crate::syntax::with_stack;
use crate::vm::Vm;
use crate::vm::calls::call::is_callable;
use crate::vm::objects::classes::Classes;

/// How many types one type may be made of.
const MAX_TYPE_SIZE: usize = 256;

/// A type that a definition states, and how widely it is the same.
#[derive(Clone, Copy)]
pub struct Stated<'gc> {
    pub ty: Gc<'gc, TypeValue<'gc>>,
    pub dependence: Dependence,
    /// What it holds for, if it depends on captures.
    pub surroundings: Option<Gc<'gc, Closure<'gc>>>,
}

impl<'gc> Stated<'gc> {
    pub fn fixed(ty: Gc<'gc, TypeValue<'gc>>) -> Stated<'gc> {
        Stated { ty, dependence: Dependence::Files, surroundings: None }
    }

    pub fn of_one_object(ty: Gc<'gc, TypeValue<'gc>>) -> Stated<'gc> {
        Stated { ty, dependence: Dependence::Object, surroundings: None }
    }

    pub fn type_guard(self) -> Option<TypeGuard<'gc>> {
        (self.dependence != Dependence::Object)
            .then(|| TypeGuard { surroundings: self.surroundings.map(Gc::downgrade), ..TypeGuard::new(&self.ty) })
    }
}

/// Why a value does not fit.
#[derive(Clone)]
pub enum Misfit {
    Type,
    Range(Builtin),
    Check(Place),
}

/// What a message calls a typed place. Each comes with where its type is stated.
pub enum TypedPlace {
    Named(&'static str, Option<Place>),
    Parameter(Symbol, &'static str, Place),
    Result(&'static str, Place),
    Element,
}

#[cold]
pub fn misfit_error<'gc>(misfit: Misfit, value: Value<'gc>, ty: &Type, place: &TypedPlace) -> Stop {
    let (what, written) = match place {
        TypedPlace::Named(name, written) => (format!("`{name}`"), written.as_ref()),
        TypedPlace::Parameter(name, function, written) => {
            (format!("the parameter `{name}` of `{function}`"), Some(written))
        }
        TypedPlace::Result(function, written) => (format!("the result of `{function}`"), Some(written)),
        TypedPlace::Element => ("an element of this array".to_owned(), None),
    };
    let given = describe(value);
    let error = match misfit {
        Misfit::Check(check) => {
            let error = fail("check-failed", format!("{given} does not pass the check on {what}"));
            let help = format!("give a value for which `{}` holds", check.text().lines().next().unwrap_or_default());
            return error.related(check, "this must hold").help(help);
        }
        Misfit::Range(builtin) => {
            let range =
                builtin.range().map(|range| format!("`{}` holds {} to {}", builtin.name(), range.start(), range.end()));
            let error = fail("overflow", format!("{given} is outside the range of {what}, which has the type `{ty}`"));
            error.help(range.unwrap_or_else(|| "use `double`".to_owned()))
        }
        Misfit::Type => {
            let error = fail("type-mismatch", format!("{what} has the type `{ty}`, and cannot be {given}"));
            match (value, ty) {
                (Value::Object(object), Type::Object(wanted)) => {
                    error.note(redefine::parting(&object.shape.get().lineage, wanted))
                }
                (Value::Nothing, _) => error.help(format!("to allow `nothing`, give it the type `{ty}?`")),
                (Value::Double(_), Type::Builtin(builtin)) if builtin.range().is_some() => {
                    error.help("round it first, with `round`, `floor` or `int`")
                }
                _ => error.help("convert the value, or give the place a wider type"),
            }
        }
    };
    written.into_iter().fold(error, |error, written| error.related(written.clone(), "the type is stated here"))
}

fn compound_type<'gc>(heap: &Heap<'gc>, ty: Type, checks: Vec<(u64, Value<'gc>)>) -> Outcome<Gc<'gc, TypeValue<'gc>>> {
    if ty.size() > MAX_TYPE_SIZE {
        return Err(fail("too-large", format!("a type cannot be made of more than {MAX_TYPE_SIZE} others"))
            .help("give the alternatives a common parent"));
    }
    Ok(TypeValue::new(heap, ty, checks))
}

impl<'gc> Classes<'gc> {
    /// The type that a value stands for, where it is written as one.
    pub fn type_of_written(&mut self, heap: &Heap<'gc>, value: Value<'gc>) -> Outcome<Gc<'gc, TypeValue<'gc>>> {
        match (value, self.template_of(heap, value)) {
            (Value::Type(ty), _) => Ok(ty),
            (Value::Nothing, _) => Ok(heap.builtin_type(Builtin::Nothing)),
            (_, Some((_, class))) => Ok(class.as_type(heap)),
            _ => Err(fail("type-mismatch", format!("{} is not a type", describe(value))).help(
                "a type is a name such as `int`, an object, or `A or B`; to define a variable with a value, write `:=`",
            )),
        }
    }

    pub(in crate::vm) fn name_type(
        &mut self,
        heap: &Heap<'gc>,
        base: Value<'gc>,
        name: Option<Symbol>,
        check: Option<Value<'gc>>,
    ) -> Outcome<Value<'gc>> {
        let base = self.type_of_written(heap, base)?;
        let code = match check {
            Some(Value::Function(closure)) => {
                closure.routine.get().and_then(|routine| routine.plan.function).map(|function| &function.code)
            }
            _ => None,
        };
        // One `where` run twice, with different captures, can end up on top of itself.
        let id =
            code.map(
                |code| if base.checks.iter().any(|&(known, _)| known == code.id) { Code::fresh_id() } else { code.id },
            );
        let checks = base.checks.iter().copied().chain(id.zip(check)).collect();
        let named = NamedType { name, base: base.ty.clone(), check: id.zip(code.map(|code| code.place.clone())) };
        compound_type(heap, Type::Named(named.into()), checks).map(Value::Type)
    }
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn union_into(&mut self, to: Reg, first: Reg, second: Reg) -> Outcome<()> {
        let (left, right) = (
            self.classes.type_of_written(&self.heap, self.stack.get(first))?,
            self.classes.type_of_written(&self.heap, self.stack.get(second))?,
        );
        let mut checks = left.checks.clone();
        checks.extend(right.checks.iter().filter(|(id, _)| left.checks.iter().all(|(known, _)| known != id)));
        let union = compound_type(&self.heap, left.ty.or(&right.ty), checks)?;
        self.stack.set(to, Value::Type(union));
        self.site().made_union([to, first, second], [left, right, union]);
        Ok(())
    }

    /// `value is ty`. It may call back.
    pub fn is(&mut self, value: Value<'gc>, ty: Value<'gc>) -> Outcome<bool> {
        let ty = self.classes.type_of_written(&self.heap, ty)?;
        Ok(self.fit(value, ty, false)?.is_ok())
    }

    /// `value` as the type would hold it, with numbers converted if `converts`. It may call back.
    pub(in crate::vm) fn fit(
        &mut self,
        value: Value<'gc>,
        ty: Gc<'gc, TypeValue<'gc>>,
        converts: bool,
    ) -> Outcome<Result<Value<'gc>, Misfit>> {
        self.fit_part(value, &ty.ty, &ty.checks, converts)
    }

    fn fit_part(
        &mut self,
        value: Value<'gc>,
        ty: &Type,
        checks: &[(u64, Value<'gc>)],
        converts: bool,
    ) -> Outcome<Result<Value<'gc>, Misfit>> {
        let when = |fits: bool| if fits { Ok(value) } else { Err(Misfit::Type) };
        Ok(match ty {
            Type::Builtin(Builtin::Function) => when(is_callable(value)),
            Type::Builtin(builtin) => fit_builtin(value, *builtin, converts),
            Type::Object(lineage)
                if lineage.layers().is_empty() && matches!(value, Value::Native(_) | Value::Function(_)) =>
            {
                Ok(value)
            }
            Type::Object(lineage) => {
                when(self.classes.template_of(&self.heap, value).is_some_and(|(_, class)| class.lineage.is(lineage)))
            }
            Type::Union(alternatives) => {
                let mut misfit = Misfit::Type;
                let may_convert = converts && value.as_number().is_some();
                for converts in [false, true].into_iter().take(1 + usize::from(may_convert)) {
                    for alternative in alternatives.iter() {
                        match with_stack(|| self.fit_part(value, alternative, checks, converts))? {
                            Ok(value) => return Ok(Ok(value)),
                            Err(reason) if matches!(misfit, Misfit::Type) => misfit = reason,
                            Err(_) => {}
                        }
                    }
                }
                Err(misfit)
            }
            Type::Named(named) => {
                let fitted = with_stack(|| self.fit_part(value, &named.base, checks, converts))?;
                let check = named
                    .check
                    .as_ref()
                    .and_then(|(id, place)| Some((checks.iter().find(|(known, _)| known == id)?.1, place)));
                if let Some((Value::Function(check), _)) = check {
                    check.routine.get().into_iter().for_each(|check| self.optimizer.met_check(&self.heap, check, true));
                }
                match (fitted, check) {
                    (Ok(value), Some((check, place)))
                        if !value.is_nothing() && !self.call_back(check, &[value])?.is_truthy() =>
                    {
                        Err(Misfit::Check(place.clone()))
                    }
                    (fitted, _) => fitted,
                }
            }
        })
    }

    pub(in crate::vm) fn fit_or_fail(
        &mut self,
        value: Value<'gc>,
        ty: Gc<'gc, TypeValue<'gc>>,
        place: &TypedPlace,
    ) -> Outcome<Value<'gc>> {
        match ty.test.admit(value) {
            Value::Undefined => match self.fit(value, ty, true)? {
                Err(Misfit::Type) if self.running_model().forgives_misfit(value.is_nothing()) => Ok(value),
                fitted => fitted.map_err(|misfit| misfit_error(misfit, value, &ty.ty, place)),
            },
            admitted => Ok(admitted),
        }
    }

    /// `value` as a variable called `name`, of the type `ty`, would hold it. It may call back.
    pub fn fit_variable(&mut self, value: Value<'gc>, ty: Value<'gc>, name: Symbol) -> Outcome<Value<'gc>> {
        let ty = self.classes.type_of_written(&self.heap, ty)?;
        self.fit_or_fail(value, ty, &TypedPlace::Named(name.as_str(), None))
    }

    /// The first of 0, 0.0, `""` and so on that fits, or `Unset`. It may call back.
    pub(in crate::vm) fn starting_value(&mut self, ty: Gc<'gc, TypeValue<'gc>>) -> Outcome<Value<'gc>> {
        if ty.ty.accepts(&Type::Builtin(Builtin::Nothing)) {
            return Ok(Value::Nothing);
        }
        let mut pending = vec![&ty.ty];
        while let Some(part) = pending.pop() {
            let value = match part {
                Type::Union(alternatives) => {
                    pending.extend(alternatives.iter().rev());
                    continue;
                }
                Type::Named(named) => {
                    pending.push(&named.base);
                    continue;
                }
                Type::Object(_) | Type::Builtin(Builtin::Function) => continue,
                Type::Builtin(Builtin::Any | Builtin::Nothing) => Value::Nothing,
                Type::Builtin(Builtin::Bool) => Value::False,
                Type::Builtin(Builtin::Double | Builtin::Single) => 0.0.into(),
                Type::Builtin(Builtin::String) => self.heap.literal(""),
                Type::Builtin(Builtin::Array) => self.heap.array(Vec::new()),
                Type::Builtin(Builtin::Map) => Value::Map(Map::new(&self.heap)),
                Type::Builtin(_) => Value::Int(0),
            };
            if self.fit(value, ty, false)?.is_ok() {
                return Ok(value);
            }
        }
        Ok(Value::Unset)
    }

    /// The type that `routine` gives. If `is_lenient`, one that names something undefined is [`Stop::Deferred`].
    pub(in crate::vm) fn computed_type(
        &mut self,
        routine: &'gc Routine<'gc>,
        (callee, host): (Value<'gc>, Value<'gc>),
        is_lenient: bool,
    ) -> Outcome<Stated<'gc>> {
        let surroundings = match (routine.plan.captures, callee, host) {
            (Captures::InCallee, Value::Function(callee), _) => Some(callee),
            (Captures::InLayer, _, Value::Object(host)) => Some(host.template.get()),
            _ => None,
        };
        let stated = |ty| {
            let dependence = routine.dependence.get();
            Stated { ty, dependence, surroundings: surroundings.filter(|_| dependence == Dependence::Captures) }
        };
        if let Some(ty) = self.routines.known_type(&self.heap, routine, surroundings) {
            return Ok(stated(ty));
        }
        let question = Question {
            catches: is_lenient,
            ..Question::new(Callable::Routine(Activation { routine, callee, host }), &[])
        };
        let value =
            self.callbacks.answer_to(question)?.result.map_err(|error| match &*self.diagnostic_of(error).kind {
                "unset-member" | "undefined-name" | "cyclic-definition" if is_lenient => Stop::Deferred,
                _ => self.callbacks.throw(error),
            })?;
        let stated = stated(self.classes.type_of_written(&self.heap, value)?);
        if stated.dependence != Dependence::Object {
            self.routines.remember_type(routine, stated.ty, stated.surroundings);
        }
        Ok(stated)
    }
}

#[expect(clippy::cast_possible_truncation, reason = "`single` means rounding, and overflow is tested for")]
fn fit_builtin<'gc>(value: Value<'gc>, builtin: Builtin, converts: bool) -> Result<Value<'gc>, Misfit> {
    if exact_tags(builtin).is_some_and(|tags| tags >> value.tag() & 1 != 0) {
        return Ok(value);
    }
    let in_range = |int: Option<i64>| {
        int.filter(|int| builtin.range().is_some_and(|range| range.contains(int)))
            .map(Value::Int)
            .ok_or(Misfit::Range(builtin))
    };
    match (value, builtin) {
        (Value::Double(double), Builtin::Single) if !converts => (f64::from(double.get() as f32) == double.get()
            || double.get().is_nan())
        .then_some(value)
        .ok_or(Misfit::Type),
        (Value::Int(_) | Value::Double(_), Builtin::Single) if converts => {
            let number = value.as_number().unwrap_or_default();
            let rounded = f64::from(number as f32);
            if rounded.is_infinite() && number.is_finite() { Err(Misfit::Range(builtin)) } else { Ok(rounded.into()) }
        }
        (Value::Int(int), Builtin::Double) if converts => Ok((int as f64).into()),
        (Value::Int(int), _) if builtin.range().is_some() => in_range(Some(int)),
        (Value::Double(double), _) if converts && builtin.range().is_some() && double.get().trunc() == double.get() => {
            in_range(exact_int(double.get()))
        }
        _ => Err(Misfit::Type),
    }
}
