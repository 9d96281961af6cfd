//! One routine's quick forms, with what the optimizer remembers of them.

use std::cell::{Cell, RefCell};

use smallvec::SmallVec;

use super::{Condition, Quick};

/// The forms start as [`Quick::Slow`].
pub struct QuickCode<'gc> {
    forms: Box<[Cell<Quick<'gc>>]>,
    /// How often each has been rewritten.
    pub rewrites: Box<[Cell<u8>]>,
    /// The first forms have been chosen.
    pub is_prepared: Cell<bool>,
    /// Some condition was read from these forms, and has to be read again when they change.
    pub has_readers: Cell<bool>,
    /// The routine is a check, whose `condition` is kept up.
    pub is_check: Cell<bool>,
    pub condition: RefCell<Option<Box<Condition<'gc>>>>,
    /// A call of the routine leads into native code.
    pub is_compiled: Cell<bool>,
    /// Some native code calls it, and has it stepped through unless it has its own.
    #[cfg(jit)]
    pub is_called_natively: Cell<bool>,
    /// The address at which native code calls it.
    #[cfg(jit)]
    pub native_entry: Cell<usize>,
    /// Some native code has been made from these forms.
    pub is_in_native_code: Cell<bool>,
    /// The positions that fusing has started from since the last rewrite.
    pub fused_from: RefCell<SmallVec<[usize; 2]>>,
    /// By position: the forms that fused ones have taken the place of.
    unfused: RefCell<Vec<(usize, Quick<'gc>)>>,
}

impl<'gc> QuickCode<'gc> {
    pub fn new(length: usize) -> QuickCode<'gc> {
        let (forms, rewrites) = (vec![Cell::new(Quick::Slow); length].into(), vec![Cell::new(0); length].into());
        let (is_prepared, has_readers, is_check, condition, fused_from, unfused) = Default::default();
        QuickCode {
            forms,
            rewrites,
            is_prepared,
            has_readers,
            is_check,
            condition,
            is_compiled: Cell::new(false),
            #[cfg(jit)]
            is_called_natively: Cell::new(false),
            #[cfg(jit)]
            native_entry: Cell::new(0),
            is_in_native_code: Cell::new(false),
            fused_from,
            unfused,
        }
    }

    #[inline(always)]
    pub fn start(&self) -> *const Quick<'gc> {
        self.forms.as_ptr().cast()
    }

    pub fn len(&self) -> usize {
        self.forms.len()
    }

    pub fn get(&self, position: usize) -> Option<Quick<'gc>> {
        self.forms.get(position).map(Cell::get)
    }

    /// The form that does the one instruction at `position`, and no more.
    pub fn unfused(&self, position: usize) -> Quick<'gc> {
        let (form, unfused) = (self.forms[position].get(), self.unfused.borrow());
        match unfused.binary_search_by_key(&position, |&(at, _)| at) {
            Ok(found) if form.spots().is_some() => unfused[found].1,
            _ => form,
        }
    }

    /// # Safety
    /// The handlers check nothing that a form states. Its registers, jumps, slots and captures must exist
    /// whenever it runs, so it must be replaced as soon as anything that it assumes stops being true.
    pub unsafe fn overwrite_form(&self, position: usize, form: Quick<'gc>) {
        let old = self.forms[position].replace(form);
        if form.spots().is_some() && old.spots().is_none() {
            let mut unfused = self.unfused.borrow_mut();
            match unfused.binary_search_by_key(&position, |&(at, _)| at) {
                Ok(found) => unfused[found].1 = old,
                Err(place) => unfused.insert(place, (position, old)),
            }
        }
    }
}
