//! The initializers of a class's fields, and the bodies of its methods.

use super::{Generator, init_parameters, names, nearest};
use crate::study::differ::program::{
    Body, ClassName, Expression, Form, INIT, Member, Method, Name, Receiver, Step, Type,
};

/// Where code is being written.
struct Place<'a> {
    class: ClassName,
    name: Name,
    parameters: &'a [Type],
    /// What `super` can reach, the nearest last.
    inherited: &'a [Member],
    /// What a bare name can reach, one member for each name.
    visible: &'a [Member],
}

impl Generator {
    pub(super) fn write_bodies(&mut self, index: usize) {
        let class = self.program.classes[index].name;
        let mut members = self.program.classes[index].members.clone();
        let mut inherited = self.inherited(class);
        if !self.dares(0.03) {
            inherited.retain(|member| !member.is_local);
        }
        let visible = nearest(&[inherited.as_slice(), &members].concat());
        let own_names: Vec<Name> = members.iter().map(|member| member.name).collect();
        for (position, member) in members.iter_mut().enumerate() {
            let place = Place { class, name: member.name, parameters: &[], inherited: &inherited, visible: &visible };
            match &mut member.form {
                Form::Method(method) => self.write_method(method, &place),
                Form::Field(value) | Form::Let(value) | Form::TypedField(_, Some(value)) => {
                    if !names::is_mark(place.name) {
                        *value = self.initializer(&place, &own_names[position..]);
                    }
                }
                Form::TypedField(_, None) => {}
            }
        }
        self.program.classes[index].members = members;
    }

    fn initializer(&mut self, place: &Place, not_yet_defined: &[Name]) -> Expression {
        let of = names::type_of(place.name);
        if place.name == names::EARLY {
            return match self.early_call(place) {
                Some(call) => Expression::Phrase(vec![Expression::Text(place.class.to_string()), call]),
                None => self.constant(of),
            };
        }
        let mut reads = reads(place, of);
        reads.retain(|read| !matches!(read, Expression::Read(_, name) if not_yet_defined.contains(name)));
        match self.pick(&reads).filter(|_| self.chance(0.45)) {
            Some(read) => combine(of, vec![self.constant(of), read]),
            None if of == Type::Int && self.themes.trail && self.chance(0.2) => {
                Expression::Note(format!("{}.{}", place.class, place.name))
            }
            None => self.constant(of),
        }
    }

    /// A call made while the object is built. In C++, one that reaches an abstract method has no defined result.
    fn early_call(&mut self, place: &Place) -> Option<Expression> {
        let calls = self.calls(place, Type::String);
        self.pick(&calls).filter(|_| self.themes.early_calls && !self.is_abstract(place.class))
    }

    fn write_method(&mut self, method: &mut Method, place: &Place) {
        if matches!(method.body, Body::Abstract(_)) {
            return;
        }
        let place = &Place { parameters: &method.parameters, ..*place };
        method.body = match place.name {
            INIT => Body::Steps(self.init_steps(place)),
            names::ACTION => {
                let (inherited, own) = (self.super_call(place).map(Step::Do), self.effect(place));
                Body::Steps(inherited.into_iter().chain(own).collect())
            }
            name if self.themes.promises && names::type_of(name) == Type::Int && self.chance(0.6) => {
                let value = self.int();
                method.ceiling = Some(self.last_int);
                Body::Value(value)
            }
            _ => Body::Value(self.result(place)),
        };
    }

    fn result(&mut self, place: &Place) -> Expression {
        let of = names::type_of(place.name);
        let signature = Expression::Text(format!("{}.{}", place.class, place.name));
        let mut parts = vec![if of == Type::String { signature } else { self.int() }];
        let mut terms = [reads(place, of), self.calls(place, of), parameters(place, of)].concat();
        self.random.shuffle(&mut terms);
        // Private members show only through their class's methods.
        if self.chance(0.7) {
            terms.sort_by_key(|term| {
                !matches!(
                    term,
                    Expression::Read(_, names::PRIVATE_FIELD) | Expression::Call(_, names::PRIVATE_METHOD, _)
                )
            });
        }
        terms.truncate(self.random.within(0..=2).max(self.random.within(0..=1)));
        parts.extend(terms);
        parts.extend(self.far_read(place, of));
        parts.extend(self.super_call(place));
        combine(of, parts)
    }

    fn far_read(&mut self, place: &Place, of: Type) -> Option<Expression> {
        if !(self.themes.far_reads && self.chance(0.5)) {
            return None;
        }
        let inherited = reads(&Place { visible: place.inherited, ..*place }, of);
        match self.pick(&inherited) {
            Some(Expression::Read(_, name)) => Some(Expression::Read(Receiver::Super, name)),
            _ => self.has_child(place.class).then_some(Expression::Read(Receiver::Own, names::FIELDS[0])),
        }
    }

    /// The calls that a body could make for a value that fits `of`.
    fn calls(&mut self, place: &Place, of: Type) -> Vec<Expression> {
        let is_callable = |member: &&Member| {
            names::rank(member.name) < names::rank(place.name) && fits(names::type_of(member.name), of)
        };
        let callees: Vec<&Member> = place.visible.iter().filter(is_callable).collect();
        callees.into_iter().filter_map(|callee| self.call(place, Receiver::Own, callee)).collect()
    }

    fn super_call(&mut self, place: &Place) -> Option<Expression> {
        let earlier = place.inherited.iter().rfind(|member| member.name == place.name)?;
        let rate = if self.themes.several_bases { 0.75 } else { 0.5 };
        let is_wanted = !earlier.is_abstract() && self.chance(rate);
        self.call(place, Receiver::Super, earlier).filter(|_| is_wanted)
    }

    fn call(&mut self, place: &Place, receiver: Receiver, callee: &Member) -> Option<Expression> {
        let arguments = callee.method()?.parameters.iter().map(|&wanted| self.argument(place, wanted));
        Some(Expression::Call(receiver, callee.name, arguments.collect::<Option<_>>()?))
    }

    fn argument(&mut self, place: &Place, wanted: Type) -> Option<Expression> {
        let passed_on = place.parameters.iter().position(|&given| match (given, wanted) {
            (Type::Class(given), Type::Class(wanted)) => self.program.descends(given, wanted),
            _ => given == wanted,
        });
        match (passed_on.filter(|_| self.chance(0.7)), wanted) {
            (Some(index), _) => Some(Expression::Parameter(index)),
            (None, Type::Class(wanted)) => self.program.descends(place.class, wanted).then_some(Expression::This),
            (None, _) => Some(self.constant(wanted)),
        }
    }

    fn init_steps(&mut self, place: &Place) -> Vec<Step> {
        let word = format!("{}.init", place.class);
        let mut steps = vec![if self.themes.trail {
            Step::Do(Expression::Note(word))
        } else {
            Step::Print(combine(Type::String, [vec![Expression::Text(word)], parameters(place, Type::String)].concat()))
        }];
        steps.extend(self.effect(place).filter(|_| self.chance(0.7)));
        steps.extend(self.early_call(place).filter(|_| self.chance(0.6)).map(Step::Print));
        let has_base = self.program.class(place.class).is_some_and(|class| !class.bases.is_empty());
        // In Python and Ruby a class without a base must still pass the call on to whatever it is joined with.
        let passes_on = has_base || (self.is_mixed_in(place.class) && self.chance(0.8));
        if passes_on && !self.dares(0.13) {
            let wanted = init_parameters(place.inherited);
            let arguments = wanted.into_iter().filter_map(|wanted| self.argument(place, wanted)).collect();
            let position = if self.dares(0.1) { self.random.within(1..=steps.len()) } else { 0 };
            steps.insert(position, Step::Do(Expression::Call(Receiver::Super, INIT, arguments)));
        }
        steps
    }

    /// An assignment to a field: mostly to the counter, since Scala cannot assign one that is defined again.
    fn effect(&mut self, place: &Place) -> Option<Step> {
        let any_field = self.dares(0.1);
        let is_target = |member: &&Member| {
            let is_ordinary = names::FIELDS.contains(&member.name) || member.name == names::PRIVATE_FIELD;
            let is_data = matches!(member.form, Form::Field(_) | Form::TypedField(..));
            is_data && (member.name == names::COUNTER || (any_field && is_ordinary))
        };
        let target = self.pick(&place.visible.iter().filter(is_target).collect::<Vec<_>>())?;
        let of = names::type_of(target.name);
        let is_wide = matches!(target.form, Form::TypedField(Type::Number, _));
        let value = if is_wide && self.chance(0.5) { Expression::Half } else { self.argument(place, of)? };
        let step = if of == Type::Int && self.chance(0.6) { Step::Increase } else { Step::Assign };
        Some(step(Receiver::Own, target.name, value))
    }
}

/// Anything can be put into a string.
fn fits(given: Type, wanted: Type) -> bool {
    given == Type::Int || (given, wanted) == (Type::String, Type::String)
}

fn reads(place: &Place, of: Type) -> Vec<Expression> {
    let is_readable = |member: &&Member| {
        let is_ordinary = names::FIELDS.contains(&member.name);
        let is_state = is_ordinary || member.name == names::COUNTER || member.name == names::PRIVATE_FIELD;
        is_state && member.method().is_none() && fits(names::type_of(member.name), of)
    };
    place.visible.iter().filter(is_readable).map(|field| Expression::Read(Receiver::Own, field.name)).collect()
}

fn parameters(place: &Place, of: Type) -> Vec<Expression> {
    (0..place.parameters.len()).filter(|&index| fits(place.parameters[index], of)).map(Expression::Parameter).collect()
}

fn combine(of: Type, mut parts: Vec<Expression>) -> Expression {
    match of {
        _ if parts.len() == 1 => parts.remove(0),
        Type::String => Expression::Phrase(parts),
        _ => Expression::Sum(parts),
    }
}
