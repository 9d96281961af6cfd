//! Which members a class has, and their headings. Their values and bodies are left to `bodies`.

use super::{Generator, init_parameters, names, nearest};
use crate::study::differ::program::{Body, ClassName, Expression, Form, INIT, Member, Method, Name, Type};

impl Generator {
    pub(super) fn define_members(&mut self, index: usize) {
        let class = self.program.classes[index].name;
        let is_bare_join = self.program.classes[index].bases.len() > 1 && self.chance(0.35);
        let inherited = self.inherited(class);
        if is_bare_join && init_parameters(&inherited).is_empty() {
            return;
        }
        let mut members = self.fields(class, &inherited);
        members.extend(self.methods(class, &inherited));
        self.cross_a_name(&mut members, &inherited);
        if self.themes.early_calls && self.wants(names::EARLY, &inherited, 0.7, 0.15) {
            let position = if self.themes.slips { 0 } else { members.len() };
            members.insert(position, self.field(names::EARLY));
        }
        members.extend(self.init(class, &inherited));
        self.program.classes[index].members = members;
        self.write_bodies(index);
    }

    /// Whether a class defines `name`, at one rate if it is new and at another if it is inherited.
    fn wants(&mut self, name: Name, inherited: &[Member], if_new: f64, if_inherited: f64) -> bool {
        if inherited.iter().any(|member| member.name == name) {
            return self.chance(if_inherited);
        }
        // Unrelated classes that share a name clash when they are joined.
        let mut everything = self.program.classes.iter().flat_map(|class| &class.members);
        let may_clash = self.themes.several_bases && everything.any(|member| member.name == name && !member.is_local);
        self.chance(if_new) && (!may_clash || self.dares(0.2))
    }

    fn fields(&mut self, class: ClassName, inherited: &[Member]) -> Vec<Member> {
        let mut fields = Vec::new();
        if self.themes.trail && self.chance(0.8) {
            let form = Form::Field(Expression::Note(class.to_string()));
            fields.push(Member { name: names::mark(class), is_local: false, form });
        }
        let if_new = if inherited.is_empty() { 0.35 } else { 0.12 };
        let if_inherited = if self.themes.several_bases { 0.25 } else { 0.5 };
        for &name in names::FIELDS {
            let is_read_by_parent = self.themes.far_reads && name == names::FIELDS[0] && !inherited.is_empty();
            if is_read_by_parent || (self.themes.fields && self.wants(name, inherited, if_new, if_inherited)) {
                fields.push(self.field(name));
            }
        }
        if self.themes.assignments && self.wants(names::COUNTER, inherited, 0.9, 0.05 * self.daring) {
            fields.push(self.field(names::COUNTER));
        }
        if self.themes.privacy && self.chance(0.6) {
            fields.push(self.field(names::PRIVATE_FIELD));
        }
        fields
    }

    fn field(&mut self, name: Name) -> Member {
        let unwritten = Expression::Int(0);
        let form = if self.themes.stated_types && self.chance(0.7) {
            let is_wide = names::type_of(name) == Type::Int && self.chance(0.4);
            let stated = if is_wide { Type::Number } else { names::type_of(name) };
            Form::TypedField(stated, self.chance(0.7).then_some(unwritten))
        } else if self.themes.lets && name != names::COUNTER && self.chance(0.5) {
            Form::Let(unwritten)
        } else {
            Form::Field(unwritten)
        };
        Member { name, is_local: self.is_local(name), form }
    }

    fn is_local(&mut self, name: Name) -> bool {
        let is_private_name = name == names::PRIVATE_FIELD || name == names::PRIVATE_METHOD;
        is_private_name != (self.themes.privacy && self.dares(0.07))
    }

    fn methods(&mut self, class: ClassName, inherited: &[Member]) -> Vec<Member> {
        let mut methods = Vec::new();
        if self.themes.privacy && self.chance(0.6) {
            methods.push(self.method(class, names::PRIVATE_METHOD, inherited));
        }
        for &name in names::METHODS {
            let is_open = nearest(inherited).iter().any(|member| member.name == name && member.is_abstract());
            let if_inherited = match () {
                () if is_open || self.is_contested(class, name) => 0.85,
                () if self.themes.several_bases => 0.35,
                () => 0.5,
            };
            if self.wants(name, inherited, if inherited.is_empty() { 0.5 } else { 0.2 }, if_inherited) {
                methods.push(self.method(class, name, inherited));
            }
        }
        if self.themes.assignments && self.wants(names::ACTION, inherited, 0.6, 0.3) {
            methods.push(self.method(class, names::ACTION, inherited));
        }
        methods
    }

    /// Whether two unrelated ancestors define `name`, which C++ and Scala want settled by an override.
    fn is_contested(&self, class: ClassName, name: Name) -> bool {
        let mut definers = self.program.ancestry(class);
        definers.retain(|ancestor| ancestor.members.iter().any(|member| member.name == name));
        definers.last().is_some_and(|last| definers.iter().any(|other| !self.program.descends(last.name, other.name)))
    }

    fn method(&mut self, class: ClassName, name: Name, inherited: &[Member]) -> Member {
        let earlier = inherited.iter().rfind(|member| member.name == name).and_then(Member::method);
        let parameters = match earlier {
            Some(earlier) if self.themes.parameters => self.vary(class, &earlier.parameters),
            Some(earlier) => earlier.parameters.clone(),
            None if self.themes.parameters && self.chance(0.65) => {
                let count = if self.chance(0.2) { 2 } else { 1 };
                (0..count).map(|_| self.parameter_type(class)).collect()
            }
            None => Vec::new(),
        };
        let is_local = self.is_local(name);
        let may_be_abstract = self.themes.abstracts && !is_local && names::METHODS.contains(&name);
        let is_usual = earlier.is_none() && self.has_child(class);
        let is_abstract = may_be_abstract && if is_usual { self.chance(0.5) } else { self.dares(0.05) };
        let body = if is_abstract { Body::Abstract(names::type_of(name)) } else { Body::Steps(Vec::new()) };
        Member { name, is_local, form: Form::Method(Method { parameters, ceiling: None, body }) }
    }

    fn parameter_type(&mut self, class: ClassName) -> Type {
        let ancestry: Vec<ClassName> = self.program.ancestry(class).iter().map(|ancestor| ancestor.name).collect();
        match self.random.digit() {
            0..3 => Type::Int,
            3 => Type::String,
            4..8 => Type::Class(class),
            _ => Type::Class(self.pick(&ancestry).unwrap_or(class)),
        }
    }

    /// An inherited list of parameters: mostly as it is, or with another count or type.
    fn vary(&mut self, class: ClassName, inherited: &[Type]) -> Vec<Type> {
        let mut parameters = inherited.to_vec();
        if self.dares(0.16) {
            if parameters.len() > 1 || (!parameters.is_empty() && self.chance(0.5)) {
                parameters.pop();
            } else {
                parameters.push(self.parameter_type(class));
            }
            return parameters;
        }
        for parameter in &mut parameters {
            if matches!(parameter, Type::Class(_)) && self.chance(0.5) {
                let related = self.program.ancestry(class).iter().map(|ancestor| ancestor.name).collect::<Vec<_>>();
                *parameter = Type::Class(self.pick(&related).filter(|_| self.chance(0.5)).unwrap_or(class));
            } else if self.dares(0.06) {
                *parameter = self.parameter_type(class);
            }
        }
        parameters
    }

    /// Now and then, a field over an inherited method, or a method over an inherited field.
    fn cross_a_name(&mut self, members: &mut Vec<Member>, inherited: &[Member]) {
        let Some(earlier) = self.pick(inherited).filter(|_| self.dares(0.06)) else { return };
        let name = earlier.name;
        let form = match earlier.form {
            Form::Method(_) if names::METHODS.contains(&name) => Form::Field(Expression::Int(0)),
            _ if names::FIELDS.contains(&name) => {
                Form::Method(Method { parameters: Vec::new(), ceiling: None, body: Body::Steps(Vec::new()) })
            }
            _ => return,
        };
        members.retain(|member| member.name != name);
        members.insert(0, Member { name, is_local: false, form });
    }

    fn init(&mut self, class: ClassName, inherited: &[Member]) -> Option<Member> {
        let must_pass_arguments = !init_parameters(inherited).is_empty();
        let is_wanted = if must_pass_arguments { !self.dares(0.12) } else { self.themes.inits && self.chance(0.6) };
        // A trait takes no arguments, and a virtual base gets its own from the class that is built.
        let is_shared = self.themes.several_bases && self.has_child(class);
        let count = match if is_shared { self.dares(0.05) } else { self.chance(0.4) } {
            true => self.random.within(1..=2),
            false => 0,
        };
        let parameters = (0..count).map(|_| if self.chance(0.75) { Type::Int } else { Type::String }).collect();
        let form = Form::Method(Method { parameters, ceiling: None, body: Body::Steps(Vec::new()) });
        is_wanted.then_some(Member { name: INIT, is_local: false, form })
    }
}
