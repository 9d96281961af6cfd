use std::alloc::{GlobalAlloc, Layout};

use libmimalloc_sys as mi;

/// mimalloc. The `mimalloc` crate sends every request through its aligned path, which is measurably
/// slower for the small objects that a script makes, so this uses the plain one where that is enough.
struct Allocator;

/// What every block of mimalloc is aligned to.
const WORD: usize = size_of::<usize>();

// SAFETY: each method passes on to the mimalloc function with the same contract.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe {
            match layout.align() {
                ..=WORD => mi::mi_malloc(layout.size()).cast(),
                // A block whose size is a multiple of two words is aligned to two words.
                align if align == 2 * WORD => mi::mi_malloc(layout.size().next_multiple_of(align)).cast(),
                align => mi::mi_malloc_aligned(layout.size(), align).cast(),
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { mi::mi_free(block.cast()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { mi::mi_realloc_aligned(block.cast(), size, layout.align()).cast() }
    }
}

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> std::process::ExitCode {
    yalo::cli::main()
}
