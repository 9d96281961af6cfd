//! `a[5][7] :: T`. An array that is defined again keeps its elements, as far as the sizes allow.

use gc_arena::Gc;

use super::collections::whole_number;
use crate::compile::{Destination, Reg};
use crate::lineage::{Builtin, Type};
use crate::narrow::quantity;
use crate::runtime::{Array, Heap, Map, Outcome, Value, fail};
use crate::syntax::with_stack;
use crate::vm::Vm;
use crate::vm::objects::define::{TypeRef, destination_name};

/// About how many elements' worth of memory an inner array takes besides its own.
const ARRAY_OVERHEAD: usize = 4;

/// The type of the elements of an array that has `depth` dimensions.
fn type_at_depth<'gc>(heap: &Heap<'gc>, depth: usize, innermost: TypeRef<'gc>) -> TypeRef<'gc> {
    if depth > 1 { heap.builtin_type(Builtin::Array) } else { innermost }
}

fn check_element_types<'gc>(
    heap: &Heap<'gc>,
    name: &str,
    array: Gc<'gc, Array<'gc>>,
    depth: usize,
    ty: TypeRef<'gc>,
) -> Outcome<()> {
    let (old, wanted) = (array.element_type.map_or(Type::ANY, |ty| ty.ty.clone()), type_at_depth(heap, depth, ty));
    if !old.is_same_as(&wanted.ty) {
        let message = format!("the elements of `{name}` cannot change their type from `{old}` to `{}`", wanted.ty);
        return Err(fail("type-mismatch", message).help(format!("write `remove {name}` first to start again")));
    }
    match array.get(0) {
        Some(Value::Array(inner)) if depth > 1 => with_stack(|| check_element_types(heap, name, inner, depth - 1, ty)),
        _ => Ok(()),
    }
}

fn resize<'gc>(
    heap: &Heap<'gc>,
    array: Gc<'gc, Array<'gc>>,
    sizes: &[usize],
    (ty, start): (TypeRef<'gc>, Value<'gc>),
    innermost: &mut Vec<Value<'gc>>,
) {
    let inner_type = type_at_depth(heap, sizes.len() - 1, ty);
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
            with_stack(|| resize(heap, inner, &sizes[1..], (ty, start), innermost));
        }
    }
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn make_array(
        &mut self,
        first: Reg,
        dimensions: u16,
        is_unset: bool,
        destination: Destination,
    ) -> Outcome<Value<'gc>> {
        let (written, name) = (self.stack.get(first), destination_name(&self.stack, destination));
        let element_type = self.classes.type_of_written(&self.heap, written)?;
        let sizes = self.stack.registers(first + 1, dimensions).map(|size| {
            let size = whole_number(size, "an array's size")?;
            quantity(size).ok_or_else(|| {
                fail("index-out-of-range", format!("an array cannot have {size} elements"))
                    .help("give a size of 0 or more")
            })
        });
        let sizes = sizes.collect::<Outcome<Vec<usize>>>()?;
        let is_built = !is_unset && self.classes.template_of(&self.heap, written).is_some();
        let start = if is_unset || is_built { Value::Unset } else { self.starting_value(element_type)? };
        let earlier = self.earlier(destination)?;
        // The whole array, and then each of the innermost ones.
        let made = self.once(|vm| {
            let (mut total, mut count) = (0usize, 1usize);
            for &size in &sizes {
                total = total.saturating_add(count.saturating_mul(size.saturating_add(ARRAY_OVERHEAD)));
                count = count.saturating_mul(size);
            }
            vm.budget.reserve_elements(&vm.heap, total)?;
            let outer_type = type_at_depth(&vm.heap, sizes.len(), element_type);
            let array = match earlier.map(|earlier| earlier.value) {
                Some(Value::Array(array)) => array,
                _ => Array::new(&vm.heap, Vec::new(), Some(outer_type)),
            };
            let mut made = vec![Value::Array(array)];
            check_element_types(&vm.heap, name, array, sizes.len(), element_type)?;
            resize(&vm.heap, array, &sizes, (element_type, start), &mut made);
            Ok(vm.heap.array(made))
        })?;
        if is_built {
            self.call_runtime("build_elements", &[made, written])?;
        }
        let Value::Array(made) = made else { unreachable!("made above") };
        Ok(made.get(0).unwrap_or(Value::Nothing))
    }
}
