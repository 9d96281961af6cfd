//! Reading a check as a [`Condition`]: following its instructions down every path, with terms in place of values.
//!
//! A path that meets anything else, such as a store, a loop or a name that has not been resolved yet, has no answer.
//! The condition assumes what the forms that it was read from do, so it is read again whenever one of them changes.

use super::Optimizer;
use super::select::constant_operand;
use crate::compile::{Op, Operand, Pc, Reg, TypeOperand};
use crate::narrow::narrow;
use crate::runtime::{
    BuiltinMethod, Condition, Heap, Instruction, Next, Node, Quick, Register, Routine, Source, Term, Test, TextTest,
    TypeGuard, Value, exact_tags, holds_if, tag,
};
use crate::syntax::ast::BinaryOp;

const MOST_NODES: usize = 48;
const MOST_INSTRUCTIONS: usize = 400;
const MOST_REGISTERS: u32 = 64;
const LARGEST_TERM: usize = 24;
const DEEPEST_CALL: usize = 3;

const TRUTHY: u32 = !(1 << tag::NOTHING | 1 << tag::FALSE);

/// What a register holds on one path.
#[derive(Clone)]
struct Held<'gc> {
    term: Term<'gc>,
    size: usize,
    /// A bit for each of its parts that could fail.
    parts: u64,
}

#[derive(Clone)]
struct Frame<'gc> {
    routine: &'gc Routine<'gc>,
    position: usize,
    registers: Vec<Option<Held<'gc>>>,
    /// The caller's register for the result.
    to: Reg,
}

#[derive(Clone)]
struct Path<'gc> {
    frames: Vec<Frame<'gc>>,
    /// The parts that have been worked out and not tested. An answer that left one out would hide its error.
    untested: u64,
    part_count: u32,
}

struct Reader<'a, 'gc> {
    heap: &'a Heap<'gc>,
    nodes: Vec<Node<'gc>>,
    routines: Vec<&'gc Routine<'gc>>,
    instructions: usize,
    is_closed: bool,
}

fn constant(value: Value) -> Held {
    Held { term: Term::new(Source::Constant(value)), size: 1, parts: 0 }
}

impl<'gc> Path<'gc> {
    fn frame(&mut self) -> &mut Frame<'gc> {
        self.frames.last_mut().expect("a path ends when its last frame does")
    }

    fn get(&mut self, register: Reg) -> Option<Held<'gc>> {
        self.frame().registers.get(usize::from(register))?.clone()
    }

    fn at(&mut self, register: Register) -> Option<Held<'gc>> {
        self.get(register.register())
    }

    fn operand(&mut self, operand: Operand) -> Option<Held<'gc>> {
        if let Operand::Reg(register) = operand {
            self.get(register)
        } else {
            Some(constant(constant_operand(operand)))
        }
    }

    fn set(&mut self, register: Reg, held: Held<'gc>) {
        self.frame().registers[usize::from(register)] = Some(held);
    }

    /// A term that is made of `inputs`, and could fail.
    fn make<const N: usize>(
        &mut self,
        inputs: [Held<'gc>; N],
        source: impl FnOnce([Term<'gc>; N]) -> Source<'gc>,
    ) -> Option<Held<'gc>> {
        let own = 1u64.checked_shl(self.part_count)?;
        (self.part_count, self.untested) = (self.part_count + 1, self.untested | own);
        let (size, parts) = inputs.iter().fold((1, own), |(size, parts), it| (size + it.size, parts | it.parts));
        (size <= LARGEST_TERM).then(|| Held { term: Term::new(source(inputs.map(|input| input.term))), size, parts })
    }

    fn tested<const N: usize>(&mut self, inputs: [Held<'gc>; N]) -> [Term<'gc>; N] {
        inputs.iter().for_each(|input| self.untested &= !input.parts);
        inputs.map(|input| input.term)
    }

    fn jump(&mut self, target: Pc) -> Option<()> {
        let frame = self.frame();
        let position = frame.routine.plan.glue.len() + target as usize;
        (position >= frame.position).then(|| frame.position = position)
    }

    fn comparison(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Option<Test<'gc>> {
        let operands = [self.operand(left)?, self.operand(right)?];
        let [left, other] = self.tested(operands);
        Some(match (op, right) {
            (BinaryOp::Equal | BinaryOp::Same, Operand::Nothing) => Test::HasTag(left, 1 << tag::NOTHING),
            (BinaryOp::NotEqual | BinaryOp::NotSame, Operand::Nothing) => Test::HasTag(left, !(1 << tag::NOTHING)),
            _ => Test::Compare(op, holds_if(op).unwrap_or(0), [left, other]),
        })
    }

    fn has_tag(&mut self, held: Held<'gc>, tags: u32) -> Test<'gc> {
        let [term] = self.tested([held]);
        Test::HasTag(term, tags)
    }
}

impl<'gc> Reader<'_, 'gc> {
    /// Goes on both ways from a test. `after` is what each way does first, and may end it.
    fn branch(
        &mut self,
        path: &Path<'gc>,
        test: Test<'gc>,
        after: impl Fn(&mut Path<'gc>, bool) -> Option<()>,
    ) -> Option<Next> {
        let way = |reader: &mut Self, holds: bool| {
            let mut path = path.clone();
            after(&mut path, holds).and_then(|()| reader.follow(path)).unwrap_or(Next::Unknown)
        };
        if let Test::HasTag(Term { source: Source::Constant(value), .. }, tags) = test {
            return Some(way(self, tags >> value.tag() & 1 != 0));
        }
        let next = [way(self, false), way(self, true)];
        (self.nodes.len() < MOST_NODES && next != [Next::Unknown; 2]).then(|| {
            self.nodes.push(Node { test, next });
            Next::Node(narrow(self.nodes.len() - 1))
        })
    }

    fn branch_into(&mut self, path: &Path<'gc>, test: Test<'gc>, to: Reg) -> Option<Next> {
        self.branch(path, test, |path, holds| {
            path.set(to, constant(holds.into()));
            Some(())
        })
    }

    /// Goes on only if the test holds.
    fn require(
        &mut self,
        path: &Path<'gc>,
        test: Test<'gc>,
        after: impl Fn(&mut Path<'gc>) -> Option<()>,
    ) -> Option<Next> {
        self.branch(path, test, |path, holds| if holds { after(path) } else { None })
    }

    fn passes(path: &mut Path<'gc>, value: Register, type_guard: &'gc TypeGuard<'gc>) -> Option<Test<'gc>> {
        let value = path.at(value).filter(|_| type_guard.surroundings.is_none() && type_guard.test.is_unchecked())?;
        let [term] = path.tested([value]);
        Some(Test::Passes(term, &type_guard.test))
    }

    fn call(
        &mut self,
        mut path: Path<'gc>,
        (host, routine): (Held<'gc>, &'gc Routine<'gc>),
        (count, to, base): (u8, Register, Register),
    ) -> Option<Next> {
        let is_plain = routine.arity == u32::from(count) && routine.frame_size <= MOST_REGISTERS;
        (is_plain && path.frames.len() <= DEEPEST_CALL).then(|| self.routines.push(routine))?;
        let mut registers = vec![Some(host.clone())];
        registers.extend((0..Reg::from(count)).map(|argument| path.get(base.register() + 2 + argument)));
        registers.resize(routine.frame_size as usize, None);
        let [term] = path.tested([host]);
        path.frames.push(Frame { routine, position: 0, registers, to: to.register() });
        self.require(&path, Test::HasShape(term, routine.expected.get()?), |_| Some(()))
    }

    fn leave(path: &mut Path<'gc>, result: Held<'gc>) {
        let to = path.frame().to;
        path.frames.pop();
        path.set(to, result);
    }

    fn follow(&mut self, mut path: Path<'gc>) -> Option<Next> {
        loop {
            self.instructions += 1;
            let (is_outermost, frame) = (path.frames.len() == 1, path.frame());
            let (routine, position) = (frame.routine, frame.position);
            frame.position += 1;
            (self.instructions <= MOST_INSTRUCTIONS && position < routine.code.len()).then_some(())?;
            let op =
                if let Instruction::Op(proto, op) = routine.instruction(position) { Some((proto, op)) } else { None };
            let (to, held) = match (op.map(|(_, op)| op), routine.code.unfused(position)) {
                (Some(Op::Move { to, from }), _) => (to, path.get(from)?),
                (Some(Op::Load { to, constant: index }), _) => {
                    (to, constant(self.heap.constant(&op?.0.constants[index as usize])))
                }
                (Some(Op::Binary { op, to, left, right }), _) => {
                    if holds_if(op).is_some() || matches!(op, BinaryOp::Same | BinaryOp::NotSame) {
                        let test = path.comparison(op, left, right)?;
                        return self.branch_into(&path, test, to);
                    }
                    let operands = [path.operand(left)?, path.operand(right)?];
                    (to, path.make(operands, |operands| Source::Arithmetic(op, Box::new(operands)))?)
                }
                (Some(Op::Negate { to, from }), _) => {
                    let number = path.get(from)?;
                    (to, path.make([number], |[number]| Source::Negated(Box::new(number)))?)
                }
                (Some(Op::GetIndex { to, container, index }), _) => {
                    let parts = [path.get(container)?, path.operand(index)?];
                    (to, path.make(parts, |parts| Source::Element(Box::new(parts)))?)
                }
                (Some(Op::Not { to, from }), _) => {
                    let test = path.get(from).map(|held| path.has_tag(held, !TRUTHY))?;
                    return self.branch_into(&path, test, to);
                }
                (Some(Op::Is { to, value, ty }), _) => {
                    let value = path.get(value)?;
                    let test = match ty {
                        TypeOperand::Builtin(builtin) => path.has_tag(value, exact_tags(builtin)?),
                        TypeOperand::Reg(ty) => path.get(ty).map(|ty| Test::Is(path.tested([value, ty])))?,
                    };
                    return self.branch_into(&path, test, to);
                }
                (Some(Op::Jump { target }), _) => {
                    path.jump(target)?;
                    continue;
                }
                (Some(Op::JumpIf { test, when, target }), _) => {
                    let test = path.get(test).map(|held| path.has_tag(held, TRUTHY))?;
                    return self.branch(
                        &path,
                        test,
                        |path, holds| if holds == when { path.jump(target) } else { Some(()) },
                    );
                }
                (Some(Op::JumpCompare { op, left, right, when, target }), _) => {
                    let test = path.comparison(op, Operand::Reg(left), right)?;
                    return self.branch(
                        &path,
                        test,
                        |path, holds| if holds == when { path.jump(target) } else { Some(()) },
                    );
                }
                (Some(Op::Return { value }), _) if is_outermost => return self.answer(path, value),
                (_, Quick::Return { value }) => {
                    let result = path.at(value)?;
                    Self::leave(&mut path, result);
                    continue;
                }
                (_, Quick::ReturnChecked { value, type_guard }) => {
                    let test = Self::passes(&mut path, value, type_guard)?;
                    return self.require(&path, test, |path| path.at(value).map(|result| Self::leave(path, result)));
                }
                (None, Quick::FitTag { value, tags, .. }) => {
                    let test = path.at(value).map(|held| path.has_tag(held, tags))?;
                    return self.require(&path, test, |_| Some(()));
                }
                (None, Quick::Fit { value, type_guard, .. }) => {
                    let test = Self::passes(&mut path, value, type_guard)?;
                    return self.require(&path, test, |_| Some(()));
                }
                (_, Quick::GetField { to, object, slot, shape }) => {
                    let object = path.at(object)?;
                    let [term] = path.tested([object.clone()]);
                    let field = path.make([object], |[object]| Source::Slot(Box::new(object), slot.into()))?;
                    path.set(to.register(), field);
                    return self.require(&path, Test::HasShape(term, shape), |_| Some(()));
                }
                (_, Quick::CallSelf { count, to, base, routine }) => {
                    let host = path.get(0)?;
                    return self.call(path, (host, routine), (count, to, base));
                }
                (_, Quick::CallMethod { count, to, base, object, routine }) => {
                    let host = path.at(object)?;
                    return self.call(path, (host, routine), (count, to, base));
                }
                (_, Quick::CallBound { count, to, base, method }) => {
                    let host = constant(Value::Object(method.host?));
                    return self.call(path, (host, method.routine.get()?), (count, to, base));
                }
                (_, Quick::CallBuiltin { count, to, base, object, site }) => {
                    let (BuiltinMethod::Native(native), receiver) = (site.method, path.at(object)?) else {
                        return None;
                    };
                    let test = Self::method_as_test(&mut path, (receiver, native.name), count, base)?;
                    return self.branch_into(&path, test, to.register());
                }
                (_, form) => self.read(&mut path, form, is_outermost)?,
            };
            path.set(to, held);
        }
    }

    fn answer(&mut self, mut path: Path<'gc>, value: Reg) -> Option<Next> {
        let result = path.get(value)?;
        let test = path.has_tag(result, TRUTHY);
        (path.untested == 0).then_some(())?;
        if let Test::HasTag(Term { source: Source::Constant(value), .. }, _) = test {
            return Some(Next::Answer(value.is_truthy())).filter(|_| !value.is_hole());
        }
        (self.nodes.len() < MOST_NODES).then(|| {
            self.nodes.push(Node { test, next: [Next::Answer(false), Next::Answer(true)] });
            Next::Node(narrow(self.nodes.len() - 1))
        })
    }

    fn method_as_test(
        path: &mut Path<'gc>,
        (receiver, name): (Held<'gc>, &str),
        count: u8,
        base: Register,
    ) -> Option<Test<'gc>> {
        let test = match (name, count) {
            ("is_empty", 0) => {
                let length = path.make([receiver], |[receiver]| Source::Length(Box::new(receiver)))?;
                let operands = path.tested([length, constant(Value::Int(0))]);
                return Some(Test::Compare(BinaryOp::Equal, holds_if(BinaryOp::Equal)?, operands));
            }
            ("starts_with", 1) => TextTest::StartsWith,
            ("ends_with", 1) => TextTest::EndsWith,
            ("contains", 1) => TextTest::Contains,
            _ => return None,
        };
        let part = path.get(base.register() + 2)?;
        Some(Test::Text(test, path.tested([receiver, part])))
    }

    /// The register and the term of a form that only reads.
    fn read(&mut self, path: &mut Path<'gc>, form: Quick<'gc>, is_outermost: bool) -> Option<(Reg, Held<'gc>)> {
        let (to, held) = match form {
            // It stands for `self`.
            Quick::Move { to, from } => {
                self.is_closed = false;
                (to, path.at(from)?)
            }
            Quick::Load { to, value } => (to, constant(*value)),
            Quick::GetGlobal { to, slot, object } => (to, path.make([], |[]| Source::Global(object, slot))?),
            Quick::GetSelf { to, slot } => match path.get(0)? {
                Held { term: Term { source: Source::Register(0), .. }, .. } => {
                    self.is_closed = false;
                    (to, path.make([], |[]| Source::Member(slot))?)
                }
                host => (to, path.make([host], |[host]| Source::Slot(Box::new(host), slot))?),
            },
            Quick::GetCapture { to, index } if is_outermost => {
                self.is_closed = false;
                (to, path.make([], |[]| Source::Captured(index, None))?)
            }
            Quick::GetLayerCapture { to, index, layer } if is_outermost => {
                self.is_closed = false;
                (to, path.make([], |[]| Source::Captured(index, Some(layer)))?)
            }
            Quick::Length { to, container } => {
                let container = path.at(container)?;
                (to, path.make([container], |[container]| Source::Length(Box::new(container)))?)
            }
            Quick::CallNative { count: 1, to, base, native } if native.name == "abs" => {
                let number = path.get(base.register() + 2)?;
                (to, path.make([number], |[number]| Source::Absolute(Box::new(number)))?)
            }
            _ => return None,
        };
        Some((to.register(), held))
    }
}

impl<'gc> Optimizer<'gc> {
    /// `check` has been asked for. If `takes_it`, its last parameter is the value in question.
    pub fn met_check(&mut self, heap: &Heap<'gc>, check: &'gc Routine<'gc>, takes_it: bool) {
        if self.is_on && !check.code.is_check.replace(true) {
            self.read_condition(heap, check, takes_it);
        }
    }

    pub(super) fn forms_have_changed(&mut self, heap: &Heap<'gc>, routine: &'gc Routine<'gc>) {
        if routine.code.has_readers.replace(false) {
            let readers = self.readers.remove(&std::ptr::from_ref(routine).addr()).unwrap_or_default();
            readers.into_iter().for_each(|(check, takes_it)| self.read_condition(heap, check, takes_it));
        }
    }

    fn read_condition(&mut self, heap: &Heap<'gc>, check: &'gc Routine<'gc>, takes_it: bool) {
        if check.frame_size > MOST_REGISTERS || check.arity >= MOST_REGISTERS {
            return;
        }
        let given = |register: u32| {
            let source =
                if takes_it && register == check.arity { Source::It } else { Source::Register(narrow(register)) };
            (register <= check.arity).then(|| Held { term: Term::new(source), size: 1, parts: 0 })
        };
        let frame = Frame { routine: check, position: 0, registers: (0..check.frame_size).map(given).collect(), to: 0 };
        let mut reader = Reader { heap, nodes: Vec::new(), routines: vec![check], instructions: 0, is_closed: true };
        let first = reader.follow(Path { frames: vec![frame], untested: 0, part_count: 0 });
        let Reader { nodes, routines, is_closed, .. } = reader;
        let first = first.filter(|&first| first != Next::Unknown);
        check.code.condition.replace(first.map(|first| Box::new(Condition { first, nodes, is_closed })));
        for routine in routines {
            let readers = self.readers.entry(std::ptr::from_ref(routine).addr()).or_default();
            if !readers.iter().any(|&(known, _)| std::ptr::eq(known, check)) {
                readers.push((check, takes_it));
            }
            routine.code.has_readers.set(true);
        }
    }
}
