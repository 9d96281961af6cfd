//! Compiled code, and the memory that holds it. A page is written, then made executable, and never written again.

use std::rc::Rc;

use cranelift_codegen::ir::{Function, Signature};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use rustc_hash::FxHashMap;

use super::exits::Exit;
use super::translate::Translation;
use crate::runtime::{Heap, Routine};

const PAGE: usize = 4096;
/// What one call takes of the machine's stack besides its own frame, counting the Rust functions between two units.
const CALL_OVERHEAD: usize = 256;

/// Where native code starts: at a routine's first instruction when it is called, or at the top of a loop.
#[derive(Clone, Copy)]
pub struct Root<'gc> {
    pub routine: &'gc Routine<'gc>,
    pub position: usize,
    /// For a loop, the position of its last jump backwards. The code ends there.
    pub end: Option<usize>,
}

impl Root<'_> {
    pub fn key(&self) -> (usize, usize) {
        (std::ptr::from_ref(self.routine).addr(), self.position)
    }
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub address: usize,
    /// How many registers it uses from its frame's base on, and how many frames above its own.
    pub registers: usize,
    pub frames: usize,
}

struct Memory(Option<JITModule>);

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: a unit is dropped only while no native code runs, after its address has been taken back.
        self.0.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}

pub struct Unit<'gc> {
    pub root: Root<'gc>,
    entry: Entry,
    /// The code holds their addresses.
    pub exits: Vec<Rc<Exit<'gc>>>,
    pub failures: u32,
    /// The instructions that have been stepped through for it, beyond what its own speed makes up for.
    pub excess_errands: u64,
    /// The count of Cranelift's instructions.
    pub size: u32,
    bytes: usize,
    _memory: Memory,
}

#[derive(Default)]
pub struct Units<'gc> {
    machine: Option<OwnedTargetIsa>,
    by_root: FxHashMap<(usize, usize), Unit<'gc>>,
    /// By number, the root of each unit that has been made.
    keys: Vec<(usize, usize)>,
    largest_machine_frame: usize,
    bytes: usize,
}

fn describe_machine() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    let verifies = if cfg!(any(debug_assertions, fuzzing)) { "true" } else { "false" };
    // The translation has done what Cranelift's optimizer would, and compiling is a large part of a short run.
    let choices = [("opt_level", "none"), ("enable_verifier", verifies), ("unwind_info", "false")];
    choices.into_iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

impl<'gc> Units<'gc> {
    /// There is none on a processor that Cranelift cannot write for.
    pub fn convention(&mut self) -> Option<CallConv> {
        self.machine = self.machine.take().or_else(describe_machine);
        Some(self.machine.as_ref()?.default_call_conv())
    }

    pub fn next_number(&self) -> usize {
        self.keys.len()
    }

    #[inline]
    pub fn entry(&self, routine: &Routine, position: usize) -> Option<Entry> {
        self.by_root.get(&(std::ptr::from_ref(routine).addr(), position)).map(|unit| unit.entry)
    }

    pub fn get_mut(&mut self, number: usize) -> Option<&mut Unit<'gc>> {
        self.by_root.get_mut(self.keys.get(number)?)
    }

    pub fn at(&mut self, key: (usize, usize)) -> Option<&mut Unit<'gc>> {
        self.by_root.get_mut(&key)
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn is_empty(&self) -> bool {
        self.by_root.is_empty()
    }

    pub fn largest_machine_frame(&self) -> usize {
        self.largest_machine_frame + CALL_OVERHEAD
    }

    /// The address, the size of the code and that of its machine frame. There are none if memory cannot be made executable.
    fn emit(module: &mut JITModule, function: Function) -> Option<(usize, usize, usize)> {
        let signature: Signature = function.signature.clone();
        let id = module.declare_anonymous_function(&signature).ok()?;
        let mut context = cranelift_codegen::Context::for_function(function);
        let defined = module.define_function(id, &mut context);
        debug_assert!(
            !matches!(defined, Err(cranelift_module::ModuleError::Compilation(_))),
            "{defined:?}\n{}",
            context.func
        );
        defined.ok()?;
        module.finalize_definitions().ok()?;
        let code = context.compiled_code()?;
        let frame = code.buffer.frame_layout()?.frame_to_fp_offset as usize;
        Some((module.get_finalized_function(id).addr(), code.code_buffer().len(), frame))
    }

    /// Gives whether the machine allowed it.
    pub fn add(&mut self, heap: &Heap<'gc>, root: Root<'gc>, translation: Translation<'gc>) -> bool {
        let Translation { function, exits, registers, frames, .. } = translation;
        let Some(machine) = self.machine.clone() else { return false };
        let size = crate::narrow::narrow(function.dfg.num_insts());
        let mut memory = Memory(Some(JITModule::new(JITBuilder::with_isa(machine, default_libcall_names()))));
        let Some((address, length, frame)) = memory.0.as_mut().and_then(|module| Self::emit(module, function)) else {
            return false;
        };
        self.remove(heap, root.key());
        self.largest_machine_frame = self.largest_machine_frame.max(frame);
        let bytes = length.next_multiple_of(PAGE) + exits.iter().map(|exit| exit.bytes()).sum::<usize>();
        heap.charge_for_good(bytes);
        self.bytes += bytes;
        if root.end.is_none() {
            root.routine.code.native_entry.set(address);
        }
        self.keys.push(root.key());
        let entry = Entry { address, registers, frames };
        self.by_root.insert(
            root.key(),
            Unit { root, entry, exits, failures: 0, excess_errands: 0, size, bytes, _memory: memory },
        );
        true
    }

    pub fn remove(&mut self, heap: &Heap<'gc>, key: (usize, usize)) {
        let Some(unit) = self.by_root.remove(&key) else { return };
        heap.give_back(unit.bytes);
        self.bytes -= unit.bytes;
        if unit.root.end.is_none() {
            unit.root.routine.code.native_entry.set(0);
            unit.root.routine.code.is_compiled.set(false);
        }
    }

    pub fn roots(&self) -> Vec<Root<'gc>> {
        self.by_root.values().map(|unit| unit.root).collect()
    }
}
