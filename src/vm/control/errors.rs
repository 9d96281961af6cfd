//! Errors as objects: throwing one, and making one of a diagnostic when something catches it.

use std::rc::Rc;

use gc_arena::Gc;

use super::backtrace::Whereabouts;
use super::unwind::{Failure, keep_unwinding};
use crate::compile::{MemberCode, TypeCode};
use crate::lineage::{DefId, Symbol};
use crate::runtime::{Foreign, ForeignKind, Heap, Object, Outcome, Shape, Value, exact_tags, fail};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Vm;
use crate::vm::driver::library::ERROR;
use crate::vm::objects::members::{Access, read_reached};
use crate::vm::values::text::describe;

static ORIGIN: ForeignKind = ForeignKind { name: "origin", methods: &[] };

/// What an error object remembers of its first throw, so that a later one can be reported in full.
struct Origin {
    first: Rc<Diagnostic>,
    /// Its kind and then its message as of the last throw, with the length of the kind, unless they are those of `first`.
    words: Option<(String, usize)>,
}

impl Origin {
    fn words(&self) -> (&str, &str) {
        self.words.as_ref().map_or((&self.first.kind, &self.first.message), |(words, length)| words.split_at(*length))
    }

    fn into_value<'gc>(self, heap: &Heap<'gc>) -> Value<'gc> {
        let is_shared = Rc::strong_count(&self.first) > 1;
        let bytes = size_of::<Origin>() + self.words().1.len() + if is_shared { 0 } else { size_of::<Diagnostic>() };
        Foreign::value(heap, &ORIGIN, self, bytes)
    }
}

/// A member that `Error` itself defines: its slot, and the tags that no later layer's type or check might refuse.
#[derive(Clone, Copy, Default)]
struct Settable(usize, u32);

impl Settable {
    fn of(shape: &Shape, name: &str) -> Option<Settable> {
        let member =
            shape.layout.members_named(Symbol::new(name)).last().filter(|&member| !shape.is_removed(member))?;
        let sure_to_fit = |&definition: &DefId| match shape.class.member_code(definition) {
            MemberCode { check: None, ty: TypeCode::Builtin(ty), .. } => exact_tags(*ty).unwrap_or(0),
            _ => 0,
        };
        let tags =
            shape.layout.constraints(member, DefId::MAX).iter().map(sure_to_fit).fold(u32::MAX, |all, tags| all & tags);
        Some(Settable(shape.layout.members[member].slot?, tags))
    }

    fn set<'gc>(self, heap: &Heap<'gc>, error: Gc<'gc, Object<'gc>>, value: Value<'gc>) {
        if self.1 >> value.tag() & 1 != 0 {
            error.slots.set(heap, self.0, value);
        }
    }
}

/// Where the errors of one shape keep what a throw reads and writes.
#[derive(Clone, Copy)]
pub struct ErrorSlots {
    origin: usize,
    /// `kind`, `message`, `file`, `line` and `trace`.
    members: [Settable; 5],
    /// The slots that `kind` and `message` are read from, once that is known to take no more.
    words: Option<[usize; 2]>,
}

fn with_origin<T>(origin: Value, read: impl FnOnce(&mut Origin) -> T) -> Option<T> {
    let Value::Foreign(origin) = origin else { return None };
    origin.data.borrow_mut().downcast_mut().map(read)
}

impl<'gc> Vm<'gc> {
    /// The `throw` statement.
    pub(in crate::vm) fn throw_value(&mut self, value: Value<'gc>) -> Outcome<()> {
        keep_unwinding(value)?;
        if let Some(message) = value.as_str() {
            return Err(fail("error", message));
        }
        let Some((error, slots)) = self.as_error(value) else {
            let message = format!("only an `Error` or a string can be thrown, not {}", describe(value));
            return Err(
                fail("type-mismatch", message).help("write `throw new Error(text)`, or extend `Error` with `:`")
            );
        };
        let texts;
        let words = match slots.words.map(|words| words.map(|slot| error.slots.get(slot).as_str())) {
            Some([Some(kind), Some(message)]) => (kind, message),
            _ => {
                texts = self.words_of(error, slots)?;
                (&*texts.0, &*texts.1)
            }
        };
        self.budget.work(words.1.len() / 16)?;
        let earlier = with_origin(error.slots.get(slots.origin), |origin| {
            (origin.words() != words).then(|| origin.first.clone())
        });
        let first = earlier.unwrap_or_else(|| {
            let first = self.fibers.blank_error(&self.stack);
            self.set_whereabouts(error, slots, &first);
            Some(first)
        });
        if let Some(first) = first {
            let origin = Origin { first, words: Some(([words.0, words.1].concat(), words.0.len())) };
            error.slots.set(&self.heap, slots.origin, origin.into_value(&self.heap));
        }
        Err(self.callbacks.throw(value))
    }

    /// The kind and the message, as text. It may call back.
    fn words_of(&mut self, error: Gc<'gc, Object<'gc>>, slots: ErrorSlots) -> Outcome<(String, String)> {
        let (mut parts, mut plain) = ([Value::Nothing; 2], [None; 2]);
        for (position, name) in ["kind", "message"].into_iter().enumerate() {
            let Some(reached) = self.reach_public(error, Symbol::new(name), true)? else { continue };
            parts[position] = read_reached(&self.stack, &self.heap, reached, name)?;
            if let (Access::Slot { slot, .. }, true) =
                (reached.access, reached.is_first_choice && self.optimizer.is_on())
            {
                plain[position] = Some(slot);
            }
        }
        let words = plain[0].zip(plain[1]).map(<[usize; 2]>::from);
        self.classes.errors.insert(std::ptr::from_ref(error.shape.get()).addr(), Some(ErrorSlots { words, ..slots }));
        Ok((self.text(&parts[..1])?, self.text(&parts[1..])?))
    }

    fn set_whereabouts(&mut self, error: Gc<'gc, Object<'gc>>, slots: ErrorSlots, diagnostic: &Diagnostic) {
        let (heap, [_, _, file, line, trace]) = (&self.heap, slots.members);
        let set = |found: &Whereabouts<'gc>| {
            file.set(heap, error, found.file);
            line.set(heap, error, found.line);
            trace.set(heap, error, heap.array(found.calls.clone()));
        };
        match self.fibers.whereabouts(heap, diagnostic) {
            Some(known) => set(known),
            None => Whereabouts::of(heap, diagnostic).iter().for_each(set),
        }
    }

    fn slots_of_errors(&mut self, shape: &Shape) -> Option<ErrorSlots> {
        let (base, layout) = (self.library_object(ERROR).shape.get(), &shape.layout);
        // A program may have specialized `Error` itself, and the errors from before are still errors.
        let code = &base.lineage.layers()[0].code;
        let is_error = layout.lineage.is(&self.classes.single_lineage(code)) && !layout.lineage.awaits_base();
        let layer = layout.lineage.layers().iter().position(|layer| layer.code.id == code.id).filter(|_| is_error)?;
        let origin = layout.slot_of(layout.definition_at(layer, code.declared[&Symbol::new("origin")]))?;
        let members =
            ["kind", "message", "file", "line", "trace"].map(|name| Settable::of(shape, name).unwrap_or_default());
        Some(ErrorSlots { origin, members, words: None })
    }

    fn as_error(&mut self, value: Value<'gc>) -> Option<(Gc<'gc, Object<'gc>>, ErrorSlots)> {
        let Value::Object(error) = value else { return None };
        let key = std::ptr::from_ref(error.shape.get()).addr();
        let slots = self.classes.errors.get(&key).copied().unwrap_or_else(|| {
            let slots = self.slots_of_errors(error.shape.get());
            self.classes.errors.insert(key, slots);
            slots
        });
        Some((error, slots?))
    }

    fn origin_of(&mut self, error: Value<'gc>) -> Value<'gc> {
        self.as_error(error).map_or(Value::Nothing, |(error, slots)| error.slots.get(slots.origin))
    }

    pub(super) fn change_origin(&mut self, error: Value<'gc>, change: impl FnOnce(&mut Diagnostic)) {
        with_origin(self.origin_of(error), |origin| change(Rc::make_mut(&mut origin.first)));
    }

    pub(super) fn error_object(&mut self, failure: Failure<'gc>) -> Value<'gc> {
        let diagnostic = match failure {
            Failure::Thrown(error) => return error,
            Failure::Raised(diagnostic) => diagnostic,
        };
        let template = self.library_object(ERROR).template.get();
        // No script can run here, so a member that a program has given to `Error` is defined only if it is a constant.
        let linked = self.link(template.class.get().expect("a template has a class")).expect("`Error` has a layout");
        let error = Object::new(&self.heap, linked.shape, template, &linked.first_slots);
        let (_, slots) = self.as_error(Value::Object(error)).expect("it is an `Error`");

        slots.members[0].set(&self.heap, error, self.heap.string(&diagnostic.kind));
        slots.members[1].set(&self.heap, error, self.heap.string(&diagnostic.message));
        self.set_whereabouts(error, slots, &diagnostic);
        error.slots.set(
            &self.heap,
            slots.origin,
            Origin { first: diagnostic.into(), words: None }.into_value(&self.heap),
        );
        Value::Object(error)
    }

    /// What an error object says about itself, as of its last throw.
    pub fn diagnostic_of(&mut self, error: Value<'gc>) -> Box<Diagnostic> {
        let known = with_origin(self.origin_of(error), |origin| {
            let (kind, message) = origin.words();
            Box::new(Diagnostic {
                kind: kind.to_owned().into(),
                message: message.into(),
                ..Diagnostic::clone(&origin.first)
            })
        });
        known.unwrap_or_else(|| Diagnostic::error("error", describe(error)))
    }
}
