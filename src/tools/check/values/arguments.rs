//! Calls whose arguments fit nothing that may be called.

use super::changes::last_name;
use super::findings::Judge;
use super::known::{Kinds, Known, Thing};
use super::members::similar;
use super::signatures::{Heading, Signature, Wanted};
use crate::lineage::Symbol;
use crate::syntax::ast::{Argument, Expr};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Span;
use crate::tools::check::index::{ScopeId, Standing};
use crate::tools::check::walk::is_customization;
use crate::vm::count_message;

/// A call, or the part of a `new` that goes to `init`.
struct Call<'c, 'a> {
    name: &'c str,
    arguments: &'a [Argument],
    span: Span,
    scope: ScopeId,
}

/// An error, and the part of the call that it is about.
type Refusal = (Box<Diagnostic>, Span);

impl<'a> Judge<'_, 'a> {
    pub fn call(&mut self, call: &'a Expr, callee: &'a Expr, arguments: &'a [Argument], standing: Standing) {
        let called = self.inference.callee(callee, standing.scope);
        if called.is_vague() || called == Known::NEVER {
            return;
        }
        let name = last_name(callee).unwrap_or("fn");
        let is_inert = |thing: &Thing| match *thing {
            Thing::Object { object, is_open } => {
                let may_gain_body = is_open || self.inference.changes.specializes;
                !may_gain_body
                    && !self.inference.is_callable(object)
                    && !arguments.iter().any(|it| it.is_spread)
                    && !is_customization(arguments)
            }
            _ => false,
        };
        if !called.things().iter().all(is_inert) {
            return self.arguments(
                &called,
                &Call { name, arguments, span: call.span, scope: standing.scope },
                standing,
            );
        }
        let text = self.text((callee, standing.scope));
        let help = match called.broadly() {
            Kinds::OTHER => format!("to build one and run its `init`, write `new {text}(...)`"),
            _ if arguments.is_empty() => format!("it is not a function, so leave out the parentheses: `{text}`"),
            kinds if kinds.meets(Kinds::ARRAY | Kinds::MAP | Kinds::STRING) => format!("index it with `{text}[...]`"),
            _ => "only a function can; does a variable have the function's name?".to_owned(),
        };
        let message = format!("{} cannot be called", self.inference.describe(&called));
        self.report(Diagnostic::error("not-callable", message).help(help), callee.span, standing);
    }

    pub fn construction(&mut self, new: &'a Expr, template: &'a Expr, arguments: &'a [Argument], standing: Standing) {
        let built = self.inference.infer(template, standing.scope);
        // The `init` of a descendant need not take what its parent's does, nor is it always known.
        let Some(object) = built.exact_object() else { return };
        let lineage = self.inference.analysis.objects[object].lineage.clone();
        let name = format!("new {}", lineage.label());
        match self.inference.member_value(&built, "init") {
            Some(init) if init.kinds == Kinds::NONE => {
                self.arguments(
                    &init,
                    &Call { name: &name, arguments, span: new.span, scope: standing.scope },
                    standing,
                );
            }
            None if arguments.iter().any(|argument| !argument.is_spread) => {
                let init = Symbol::new("init");
                if !lineage.layers().iter().any(|layer| layer.code.declared.contains_key(&init)) {
                    let message = format!("`{}` has no `init`, so `new` takes no arguments", lineage.label());
                    let help =
                        "give it `init :: fn(...) { ... }`, or set members by name, as in `Name(member = value)`";
                    self.report(Diagnostic::error("wrong-arguments", message).help(help), new.span, standing);
                }
            }
            _ => {}
        }
    }

    fn arguments(&mut self, called: &Known, call: &Call<'_, 'a>, standing: Standing) {
        let mut refusals = Vec::new();
        for &thing in called.things() {
            let Thing::Function(id) = thing else { return };
            let signature = self.inference.signatures[id].clone();
            let Some(refusal) = self.refusal(&signature, call) else { return };
            refusals.push((refusal, signature));
        }
        let headings: Vec<String> = refusals.iter().map(|(_, it)| format!("`{}`", self.heading(it, call))).collect();
        let Some(((mut error, mut span), signature)) = refusals.into_iter().next() else { return };
        if signature.is_variant {
            error = Diagnostic::error("no-variant", format!("no version of `{}` takes these arguments", call.name));
            span = call.span;
        }
        if let Heading::Written(scope, span) = signature.heading {
            error = error.related(self.inference.analysis.place(scope, span), "its parameters");
        }
        error.help = error.help.take().or(Some(format!("it is {}", headings.join(" or "))));
        self.report(error, span, standing);
    }

    fn heading(&self, signature: &Signature, call: &Call) -> String {
        let Heading::Written(scope, span) = signature.heading else {
            return signature.heading.of_library().unwrap_or_default();
        };
        let place = self.inference.analysis.place(scope, span);
        let words: Vec<&str> = place.text().trim_start_matches("fn").split_whitespace().collect();
        format!("{}{}", call.name, words.join(" "))
    }

    fn refusal(&mut self, signature: &Signature<'a>, call: &Call<'_, 'a>) -> Option<Refusal> {
        let wrong = |what: String| Diagnostic::error("wrong-arguments", format!("`{}` {what}", call.name));
        let (parameters, arguments) = (&signature.parameters, call.arguments);
        let is_counted = !arguments.iter().any(|argument| argument.is_spread);
        let positional = arguments.iter().take_while(|it| it.name.is_none() && !it.is_spread);
        let mut given: Vec<Option<&'a Expr>> = positional.map(|argument| Some(&argument.value)).collect();
        for (name, value) in arguments.iter().filter_map(|it| Some((it.name.as_ref()?, &it.value))) {
            let Some(position) = parameters.iter().position(|it| it.names.contains(&&*name.text)) else {
                let mut error = wrong(format!("has no parameter `{}`", name.text));
                let names = parameters.iter().flat_map(|parameter| parameter.names.iter().copied());
                error.help = similar(&name.text, names).map(|similar| format!("did you mean `{similar}`?"));
                return Some((error, name.span));
            };
            given.resize(given.len().max(position + 1), None);
            if given[position].replace(value).is_some() {
                return Some((wrong(format!("was given `{}` twice", name.text)), name.span));
            }
        }
        let missing = (0..signature.required).find(|&at| is_counted && given.get(at).is_none_or(Option::is_none));
        if let Some(missing) = missing.filter(|_| arguments.iter().any(|argument| argument.name.is_some())) {
            return Some((wrong(format!("was not given `{}`", parameters[missing].names[0])), call.span));
        } else if missing.is_some() || given.len() > parameters.len() && !signature.has_rest {
            let most = (!signature.has_rest).then_some(parameters.len());
            let message = count_message(call.name, signature.required, most, given.len());
            return Some((Diagnostic::error("wrong-arguments", message), call.span));
        }
        parameters.iter().zip(given).find_map(|(parameter, value)| {
            let (value, wanted) = match parameter.wanted {
                Wanted::Written((ty, scope)) => (value?, self.inference.instances(ty, scope)),
                Wanted::Kinds(kinds) => (value?, Known::of(kinds)),
            };
            let place = || format!("`{}` of `{}` takes", parameter.names[0], call.name);
            Some((self.misfit(place, &wanted, (value, call.scope))?, value.span))
        })
    }
}
