//! Leaving a frame, and the arguments of a function in the `args` style, which lie below its frame.

use crate::compile::{ARG_COUNT, ASSIGNED_ARGS, Op, Operand, Reg};
use crate::narrow::offset;
use crate::runtime::{
    Arguments, Convention, Frame, Glue, Heap, Instruction, Outcome, Role, Routine, Stack, Value, fail,
};
use crate::vm::Vm;
use crate::vm::driver::callback::ASSIGNED;
use crate::vm::values::collections::position_in;

/// Sends the caller, whose callee at `base` has assigned to arguments, to the code that writes them back.
///
/// # Safety
/// `base` is register 0 of an `args` frame that `caller` called.
#[inline(never)]
pub unsafe fn arrange_write_back<'gc>(caller: &mut Frame<'gc>, base: *mut Value<'gc>) {
    // SAFETY: the arguments lie below such a frame, after the call's own two registers.
    unsafe {
        let Value::Int(count) = *base.add(ARG_COUNT as usize) else { return };
        let call_base = base.sub(offset(count) + 3);
        match caller.instruction() {
            Instruction::Op(proto, Op::Call { site }) => {
                let site = &proto.calls[site as usize];
                let Some(stores) = site.write_back.filter(|_| caller.base.add(site.base.into()) == call_base) else {
                    return;
                };
                (caller.pc, caller.result) = (caller.routine.address_of(stores), site.base.into());
                *call_base.add(1) = *base.add(ASSIGNED_ARGS as usize);
            }
            Instruction::Glue(Glue::Perform) => *caller.base.add(ASSIGNED.into()) = *base.add(ASSIGNED_ARGS as usize),
            _ => {}
        }
    }
}

fn argument_count<'gc>(stack: &Stack<'gc>) -> usize {
    if let Value::Int(count) = stack.get(ARG_COUNT) { offset(count) } else { 0 }
}

/// The arguments of the running `args` function, which lie below its callee.
pub fn own_arguments<'gc>(stack: &Stack<'gc>) -> Arguments<'gc> {
    let end = stack.index(0) - 1;
    Arguments::from_iter((end - argument_count(stack)..end).map(|at| stack.at(at).get()))
}

/// Where `args[index]` is in the stack, and among the arguments.
pub fn argument_at<'gc>(stack: &Stack<'gc>, index: Operand) -> Outcome<(usize, usize)> {
    let count = argument_count(stack);
    let position = position_in(stack.operand(index), count, "`args`").map_err(|error| match count {
        0 => fail("index-out-of-range", "`args` is empty, since the call passed no arguments")
            .help("`top(args)` is their number"),
        _ => error,
    })?;
    Ok((stack.index(0) - 1 - count + position, position))
}

/// Pops the running frame, and gives `value` to its caller.
pub fn leave<'gc>(stack: &mut Stack<'gc>, value: Value<'gc>) {
    let frame = stack.frame();
    let has_assigned =
        matches!(frame.routine.plan.convention, Convention::Args) && !matches!(stack.get(ASSIGNED_ARGS), Value::Int(0));
    stack.frames.pop();
    if has_assigned {
        // SAFETY: it was an `args` frame, and the top frame called it.
        unsafe { arrange_write_back(stack.frame_mut(), frame.base) };
    }
    stack.set(stack.frame().result.register(), value);
}

/// Runs `routine` in the running frame, on the arguments that it has.
pub fn go_on_as<'gc>(stack: &mut Stack<'gc>, heap: &Heap<'gc>, routine: &'gc Routine<'gc>) -> Outcome<()> {
    stack.make_room(heap, stack.index(0) + routine.frame_size as usize)?;
    let frame = stack.frame_mut();
    (frame.routine, frame.pc) = (routine, routine.start());
    Ok(())
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn end_body(&mut self) -> Outcome<()> {
        let plan = &self.stack.frame().routine.plan;
        if let Some(next) = plan.next_body {
            return go_on_as(&mut self.stack, &self.heap, next);
        }
        if plan.role == Role::JoinedBody {
            leave(&mut self.stack, Value::Undefined);
            return Ok(());
        }
        self.return_checked(None)
    }

    pub(in crate::vm) fn return_checked(&mut self, register: Option<Reg>) -> Outcome<()> {
        let (value, promises) =
            self.check_result(register.map_or(Value::Nothing, |register| self.stack.get(register)))?;
        promises.into_iter().for_each(|promises| self.site().kept_promises(register, promises));
        leave(&mut self.stack, value);
        Ok(())
    }
}
