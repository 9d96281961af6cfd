//! `a[5][7] :: T`. An array that is defined again keeps its elements, as far as the sizes allow.

use gc_arena::Gc;

use super::define::TypeRef;
use super::{Outcome, Vm, fail};
use crate::compile::{Destination, Reg};
use crate::heap::{Array, Map, Value};
use crate::lineage::{Builtin, Type};
use crate::syntax::with_stack;

/// About how many elements' worth of memory an inner array takes besides its own.
const ARRAY_OVERHEAD: usize = 4;

impl<'gc> Vm<'gc> {
    pub(super) fn make_array(
        &mut self,
        first: Reg,
        dimensions: u16,
        is_unset: bool,
        destination: Destination,
    ) -> Outcome<Value<'gc>> {
        let (written, name) = (self.get(first), self.destination_name(destination));
        let element_type = self.type_of_written(written)?;
        let sizes = self.registers(first + 1, dimensions).map(|size| {
            let size = self.whole_number(size, "an array's size")?;
            usize::try_from(size).map_err(|_| {
                fail("index-out-of-range", format!("an array cannot have {size} elements"))
                    .help("give a size of 0 or more")
            })
        });
        let sizes = sizes.collect::<Outcome<Vec<usize>>>()?;
        let is_built = !is_unset && self.template_of(written).is_some();
        let start = if is_unset || is_built { Value::Unset } else { self.starting_value(element_type)? };
        let earlier = self.earlier(destination)?;
        // The whole array, and then each of the innermost ones.
        let made = self.once(|vm| {
            let (mut total, mut count) = (0usize, 1usize);
            for &size in &sizes {
                total = total.saturating_add(count.saturating_mul(size.saturating_add(ARRAY_OVERHEAD)));
                count = count.saturating_mul(size);
            }
            vm.reserve_elements(total)?;
            let outer_type = vm.type_at_depth(sizes.len(), element_type);
            let array = match earlier.map(|earlier| earlier.value) {
                Some(Value::Array(array)) => array,
                _ => Array::new(&vm.heap, Vec::new(), Some(outer_type)),
            };
            let mut made = vec![Value::Array(array)];
            vm.check_element_types(name, array, sizes.len(), element_type)?;
            vm.resize(array, &sizes, (element_type, start), &mut made);
            Ok(vm.array(made))
        })?;
        if is_built {
            self.ask_runtime("build_elements", &[made, written])?;
        }
        let Value::Array(made) = made else { unreachable!("made above") };
        Ok(made.get(0).unwrap_or(Value::Nothing))
    }

    /// The type of the elements of an array that has `depth` dimensions.
    fn type_at_depth(&mut self, depth: usize, innermost: TypeRef<'gc>) -> TypeRef<'gc> {
        if depth > 1 { self.builtin_type(Builtin::Array) } else { innermost }
    }

    fn check_element_types(
        &mut self,
        name: &str,
        array: Gc<'gc, Array<'gc>>,
        depth: usize,
        ty: TypeRef<'gc>,
    ) -> Outcome<()> {
        let (old, wanted) = (array.element_type.map_or(Type::ANY, |ty| ty.ty.clone()), self.type_at_depth(depth, ty));
        if !old.is_same_as(&wanted.ty) {
            let message = format!("the elements of `{name}` cannot change their type from `{old}` to `{}`", wanted.ty);
            return Err(fail("type-mismatch", message).help(format!("write `remove {name}` first to start again")));
        }
        match array.get(0) {
            Some(Value::Array(inner)) if depth > 1 => {
                with_stack(|| self.check_element_types(name, inner, depth - 1, ty))
            }
            _ => Ok(()),
        }
    }

    fn resize(
        &mut self,
        array: Gc<'gc, Array<'gc>>,
        sizes: &[usize],
        (ty, start): (TypeRef<'gc>, Value<'gc>),
        innermost: &mut Vec<Value<'gc>>,
    ) {
        let inner_type = self.type_at_depth(sizes.len() - 1, ty);
        let heap = &self.heap;
        let fresh = || match start {
            _ if sizes.len() > 1 => Value::Array(Array::new(heap, Vec::new(), Some(inner_type))),
            Value::Array(_) => Value::Array(Array::new(heap, Vec::new(), None)),
            Value::Map(_) => Value::Map(Map::new(heap)),
            _ => start,
        };
        array.change(heap, |elements| {
            elements.reserve_exact(sizes[0].saturating_sub(elements.len()));
            elements.resize_with(sizes[0], fresh);
        });
        if sizes.len() == 1 {
            return innermost.push(Value::Array(array));
        }
        for position in 0..sizes[0] {
            if let Some(Value::Array(inner)) = array.get(position) {
                with_stack(|| self.resize(inner, &sizes[1..], (ty, start), innermost));
            }
        }
    }
}
