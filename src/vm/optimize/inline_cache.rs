//! The caches that sites share once they have seen many shapes. A shape never changes, so neither does an entry.

use crate::lineage::Symbol;
use crate::runtime::{CallTarget, Routine, Shape, TypeGuard};

const CACHE_ENTRIES: usize = 512;

/// What a name was found to mean in a shape, for the sites that see many shapes.
pub struct ShapeCache<T>(Box<[(usize, usize, T); CACHE_ENTRIES]>);

impl<T: Copy + Default> Default for ShapeCache<T> {
    fn default() -> Self {
        ShapeCache(Box::new([(0, 0, T::default()); CACHE_ENTRIES]))
    }
}

impl<T: Copy> ShapeCache<T> {
    #[inline(always)]
    fn position(shape: &Shape, name: Symbol) -> usize {
        ((name.address() >> 5).wrapping_add(shape.scatter)) % CACHE_ENTRIES
    }

    #[inline(always)]
    pub fn get(&self, shape: &Shape, name: Symbol) -> Option<T> {
        let (known_shape, known_name, found) = self.0[Self::position(shape, name)];
        (known_shape == std::ptr::from_ref(shape) as usize && known_name == name.address()).then_some(found)
    }

    pub(super) fn set(&mut self, shape: &Shape, name: Symbol, found: T) {
        self.0[Self::position(shape, name)] = (std::ptr::from_ref(shape) as usize, name.address(), found);
    }
}

#[derive(Default)]
pub struct Caches<'gc> {
    pub reads: ShapeCache<u32>,
    pub writes: ShapeCache<(u32, Option<&'gc TypeGuard<'gc>>)>,
    pub calls: ShapeCache<CallTarget<'gc>>,
    /// These sequels are the same at every site, and are made when some site first needs one.
    pub invariants_sequel: Option<&'gc Routine<'gc>>,
    pub text_sequel: Option<&'gc Routine<'gc>>,
}
