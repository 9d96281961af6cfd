//! Removing the loads that nothing uses. Cranelift keeps every one, and a value is always read whole.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Function, Inst, Value};

pub fn prune(function: &mut Function) {
    let all: Vec<Inst> = function.layout.blocks().flat_map(|block| function.layout.block_insts(block)).collect();
    let has_effect = |inst: &Inst| {
        let opcode = function.dfg.insts[*inst].opcode();
        opcode.is_terminator() || opcode.is_call() || opcode.can_store()
    };
    let mut needed: Vec<Inst> = all.iter().copied().filter(has_effect).collect();
    let mut is_needed: SecondaryMap<Inst, bool> = SecondaryMap::new();
    while let Some(inst) = needed.pop() {
        if !std::mem::replace(&mut is_needed[inst], true) {
            needed
                .extend(function.dfg.inst_values(inst).filter_map(|value: Value| function.dfg.value_def(value).inst()));
        }
    }
    all.into_iter().filter(|&inst| !is_needed[inst]).for_each(|inst| function.layout.remove_inst(inst));
}
