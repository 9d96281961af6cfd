//! A call whose arguments are named or spread.

use std::cell::Cell;

use super::{Joining, Quick};
use crate::compile::{CallSite, Passing};
use crate::lineage::Symbol;
use crate::runtime::{Class, Convention, Native, Routine};

const MOST_PARAMETERS: usize = 15;
const LEFT_OUT: u8 = u8::MAX;

/// For each parameter of one callee, the position of its argument.
#[derive(Clone, Copy)]
pub struct Order {
    length: u8,
    arguments: [u8; MOST_PARAMETERS],
}

pub struct ArrangedCall<'gc> {
    /// The form that would find the callee, were the arguments all positional.
    pub form: Quick<'gc>,
    pub call: &'gc CallSite,
    pub is_spread: bool,
    /// The class of the layer that holds the arguments, if the callee has been an object to customize.
    pub layer: Cell<Option<&'gc Class<'gc>>>,
    /// What was worked out for the last callee, by its address, and for the last object that was customized.
    order: Cell<Option<(usize, Order)>>,
    pub joining: Cell<Option<&'gc Joining<'gc>>>,
}

impl Order {
    /// `None` for a parameter that was left out.
    pub fn arguments(&self) -> impl ExactSizeIterator<Item = Option<usize>> {
        self.arguments[..self.length.into()].iter().map(|&argument| (argument != LEFT_OUT).then_some(argument.into()))
    }

    /// There is none for a call that has to be refused, or that fills a rest parameter.
    fn of(passing: &[Passing], required: usize, most: usize, find: impl Fn(Symbol) -> Option<usize>) -> Option<Order> {
        let (mut order, mut positional) = (Order { length: 0, arguments: [LEFT_OUT; MOST_PARAMETERS] }, 0..);
        for (argument, way) in (0..LEFT_OUT).zip(passing) {
            let parameter = if let &Passing::Named(name) = way { find(name)? } else { positional.next()? };
            let place = order.arguments.get_mut(parameter).filter(|place| **place == LEFT_OUT && parameter < most)?;
            *place = argument;
            order.length = order.length.max(u8::try_from(parameter + 1).ok()?);
        }
        (!order.arguments.get(..required)?.contains(&LEFT_OUT)).then_some(order)
    }
}

impl<'gc> ArrangedCall<'gc> {
    pub fn new(form: Quick<'gc>, call: &'gc CallSite) -> ArrangedCall<'gc> {
        let (layer, order, joining) = Default::default();
        ArrangedCall { form, call, is_spread: call.passing.contains(&Passing::Spread), layer, order, joining }
    }

    #[inline]
    fn order_for(&self, callee: usize, work_out: impl FnOnce() -> Option<Order>) -> Option<Order> {
        match self.order.get() {
            Some((known, order)) if known == callee => Some(order),
            _ => work_out().inspect(|&order| self.order.set(Some((callee, order)))),
        }
    }

    #[inline]
    pub fn order_for_routine(&self, routine: &Routine) -> Option<Order> {
        self.order_for(std::ptr::from_ref(routine).addr(), || {
            let Convention::Parameters { required, fixed, .. } = routine.plan.convention else { return None };
            let names = &routine.plan.contract.as_ref()?.names;
            let find = |name| names.iter().position(|names| names.contains(&name));
            let order = Order::of(&self.call.passing, required, fixed, find)?;
            Some(Order { length: u8::try_from(fixed).ok().filter(|_| fixed <= MOST_PARAMETERS)?, ..order })
        })
    }

    pub fn order_for_native(&self, native: &Native) -> Option<Order> {
        self.order_for(std::ptr::from_ref(native).addr(), || {
            let names = || native.parameters.iter().map(|parameter| parameter.trim_end_matches('?'));
            let find = |name: Symbol| names().position(|parameter| parameter == name.as_str());
            Order::of(&self.call.passing, native.required, native.parameters.len(), find)
        })
    }
}
