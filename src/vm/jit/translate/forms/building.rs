//! Closures, joins and building.

use super::calls::Site;
use super::objects::pinned;
use crate::compile::{Capture, HOST, Reg};
use crate::runtime::{ArrangedCall, Captures, Class, Joining, Maker, Quick, Register, Shape, offsets, tag};
use crate::vm::jit::exits::Unbuilt;
use crate::vm::jit::profile::{Case, Same};
use crate::vm::jit::support;
use crate::vm::jit::translate::state::Area;
use crate::vm::jit::translate::values::{Bits, Datum, only};
use crate::vm::jit::translate::{Go, Translator};

/// Anything with more slots, captures or layers is left to its handler.
const MOST_FIELDS: usize = 40;

impl<'gc> Translator<'_, 'gc> {
    fn imagine_closure(&mut self, kind: Unbuilt<'gc>, host: Datum, captures: impl IntoIterator<Item = Datum>) -> Datum {
        let tag = if let Unbuilt::Closure { routine: Some(_), .. } = kind { tag::FUNCTION } else { tag::TEMPLATE };
        self.imagine(tag, kind, [host].into_iter().chain(captures).collect())
    }

    fn make_closure(&mut self, to: Register, maker: &'gc Maker<'gc>) -> Go {
        let host = match maker.owner {
            Some(owner) => Datum::new(tag::OBJECT, pinned(owner)),
            None => {
                let host = self.get(HOST);
                self.guard_tags(host, only(tag::OBJECT))?
            }
        };
        let mut captures = Vec::new();
        for &capture in maker.captures {
            captures.push(match (capture, maker.source) {
                (Capture::Register(register), _) => self.get(register),
                (Capture::Outer(index), (source, layer)) => {
                    let callee = self.callee();
                    let closure = match source {
                        Captures::InCallee => self.payload(callee, tag::FUNCTION)?,
                        Captures::InLayer => self.surroundings(host.bits, layer, self.own_class())?,
                    };
                    self.content(Area::Capture(index.into()), closure)
                }
            });
        }
        let closure = self.imagine_closure(
            Unbuilt::Closure { routine: maker.routine, class: maker.class, is_list: false },
            host,
            captures,
        );
        self.yields(to, closure)
    }

    /// The template of an object, or the value itself if it is known to be a template, or has been here.
    fn template_of(&mut self, value: Datum, seen: u32) -> Go<Bits> {
        if self.likely(value, seen) == only(tag::TEMPLATE) {
            return self.payload(value, tag::TEMPLATE);
        }
        let object = self.payload(value, tag::OBJECT)?;
        Ok(self.template_of_object(object))
    }

    fn guard_class(&mut self, template: Bits, class: &'gc Class<'gc>) -> Go {
        let actual = match self.plan(template).map(|plan| plan.kind) {
            Some(Unbuilt::Closure { class, .. }) => class.into(),
            _ => self.structure(template, offsets::CLASS),
        };
        self.guard_equal(actual, class)
    }

    pub(super) fn by_shape(&mut self, object: Datum, arm: impl Fn(&mut Self, &'gc Shape<'gc>) -> Go) -> Go {
        if let Some(shape) = self.known_shape(object.bits) {
            return arm(self, shape);
        }
        let pick = |case| if let Case::Shape(Same(shape)) = case { Some(shape) } else { None };
        self.by_case(pick, |this, shape| this.guard_shape(object, shape).map(drop), arm)
    }

    fn can_build(class: &Class) -> bool {
        class.ready.get().is_some_and(|linked| linked.first_slots.len() <= MOST_FIELDS)
    }

    fn build_object(&mut self, (top, to): (Reg, Reg), template: Bits, class: &'gc Class<'gc>) -> Go {
        let linked = class.linked();
        let flags =
            [linked.builder.get().is_some(), linked.awaits_init.get()].map(|flag| flag && linked.shape.has_invariants);
        let fields = [Datum::new(tag::TEMPLATE, template)]
            .into_iter()
            .chain(linked.first_slots.iter().map(|&value| value.into()));
        let object = self.imagine(tag::OBJECT, Unbuilt::Object(linked, flags), fields.collect());
        match linked.builder.get() {
            Some(builder) => self.construct(builder, (top, to), object),
            None => self.yields(to, object),
        }
    }

    fn build_from(&mut self, to: Register, template: Register, top: Register) -> Go {
        let (template, registers) = (self.get(template), (top.register(), to.register()));
        let template = self.template_of(template, self.seen_tags()[0])?;
        let build = |this: &mut Self, class| {
            if Self::can_build(class) { this.build_object(registers, template, class) } else { this.hand_over() }
        };
        if let Some(Unbuilt::Closure { class: Some(class), .. }) = self.plan(template).map(|plan| plan.kind) {
            return build(self, class);
        }
        let pick = |case| if let Case::Class(Same(class)) = case { Some(class) } else { None };
        self.by_case(pick, |this, class| this.guard_class(template, class), build)
    }

    fn join(&mut self, joining: &'gc Joining<'gc>, left: Bits, (right, class): (Bits, &Class)) -> Go<Datum> {
        if !joining.updated.is_empty() || joining.layers.len() > MOST_FIELDS {
            let operands = [left, right].map(|template| Datum::new(tag::TEMPLATE, template));
            let template = self.ask(support::join as *const (), &operands, joining.into()).bits;
            self.note_structure(template, offsets::CLASS, joining.class);
            return Ok(Datum::new(tag::TEMPLATE, template));
        }
        let (count, mut layers) = (joining.left.layers.len(), Vec::new());
        for &layer in &joining.layers {
            let closure = layer.checked_sub(count).map_or((left, layer, count), |at| (right, at, class.layers.len()));
            layers.push(Datum::new(tag::TEMPLATE, self.layer(closure.0, closure.1, closure.2)?));
        }
        Ok(self.imagine_closure(
            Unbuilt::Closure { routine: None, class: Some(joining.class), is_list: true },
            Datum::NOTHING,
            layers,
        ))
    }

    fn join_registers(&mut self, to: Register, left: Register, right: Register) -> Go {
        let (left, right, seen) = (self.get(left), self.get(right), self.seen_tags());
        let (left, right) = (self.template_of(left, seen[0])?, self.template_of(right, seen[1])?);
        self.by_case(
            |case| if let Case::Join(Same(joining), Same(class)) = case { Some((joining, class)) } else { None },
            |this, (joining, class)| this.guard_class(left, joining.left).and_then(|()| this.guard_class(right, class)),
            |this, (joining, class)| {
                this.join(joining, left, (right, class)).and_then(|template| this.yields(to, template))
            },
        )
    }

    /// An object of the class that has a body would be called instead, and then the class has no joining.
    pub(super) fn guard_customizable(&mut self, base: Datum, class: &'gc Class<'gc>) -> Go {
        if self.possible(base) != only(tag::TEMPLATE) {
            let Some(linked) = class.linked.get() else { return self.fail() };
            self.guard_shape(base, linked.shape)?;
        }
        let template = self.template_of(base, only(tag::OBJECT))?;
        self.guard_class(template, class)
    }

    pub(super) fn customize(
        &mut self,
        base: Datum,
        (joining, class): (&'gc Joining<'gc>, &'gc Class<'gc>),
        arranged: &ArrangedCall,
        site: Site<'gc>,
    ) -> Go {
        if arranged.call.is_built && !Self::can_build(joining.class) {
            return self.hand_over();
        }
        let (base, values) = (self.template_of(base, only(tag::OBJECT))?, self.arguments(site));
        let layer = self.imagine_closure(
            Unbuilt::Closure { routine: None, class: Some(class), is_list: false },
            Datum::NOTHING,
            values,
        );
        let template = self.join(joining, base, (layer.bits, class))?;
        match arranged.call.is_built {
            true => self.build_object((self.above(), site.to), template.bits, joining.class),
            false => self.yields(site.to, template),
        }
    }

    pub(super) fn end_constructors(&mut self) -> Go {
        let host = self.host();
        self.set_flag(host.bits, 0, false);
        self.give(host)
    }

    fn finish(&mut self, to: Register, object: Register) -> Go {
        let object = self.object_in(object)?;
        self.by_shape(object, |this, shape| {
            if shape.is_always_whole {
                return this.yields(to, object);
            }
            if shape.layout.slot_count > MOST_FIELDS || !shape.added.is_empty() {
                return this.hand_over();
            }
            for slot in 0..shape.layout.slot_count {
                let value = this.content(Area::Slot(slot), object.bits);
                this.guard_tags(value, !only(tag::UNSET))?;
            }
            if shape.has_invariants {
                this.require_invariants(object.bits, shape)?;
                (0..2).for_each(|flag| this.set_flag(object.bits, flag, false));
            }
            this.yields(to, object)
        })
    }

    pub(super) fn translate_building(&mut self, form: Quick<'gc>) -> Option<Go> {
        Some(match form {
            Quick::Closure { to, maker } if maker.captures.len() <= MOST_FIELDS => self.make_closure(to, maker),
            Quick::BindSelf { to, routine } => {
                let (host, shape) = (self.host(), routine.expected.get()?);
                self.guard_shape(host, shape).and_then(|_| {
                    let bound = self.imagine_closure(
                        Unbuilt::Closure { routine: Some(routine), class: None, is_list: false },
                        host,
                        [],
                    );
                    self.yields(to, bound)
                })
            }
            Quick::Join { to, left, right, .. } => self.join_registers(to, left, right),
            Quick::Build { to, template, top } => self.build_from(to, template, top),
            Quick::BuildMember { to, template, top, slot } => self
                .guard_own_slot(slot, only(tag::UNDEFINED) | only(tag::COMPUTING))
                .and_then(|_| self.build_from(to, template, top)),
            Quick::Finish { to, object } => self.finish(to, object),
            _ => return None,
        })
    }
}
