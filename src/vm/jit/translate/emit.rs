//! Writing Cranelift's instructions.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Block, BlockArg, DataFlowGraph, Function, InsertBuilder, Inst, InstBuilder, InstInserterBase,
    MemFlagsData, Opcode, Signature,
};
use cranelift_codegen::isa::CallConv;

use super::Translator;
use super::values::{Bits, Datum, Meaning, Tag, Truth, WITHOUT_PAYLOAD};
use crate::narrow::narrow;
use crate::runtime::tag;

pub const PAYLOAD: usize = 8;
pub const VALUE_BYTES: usize = 16;

pub struct Appender<'a>(&'a mut Function, Block);

impl<'a> InstInserterBase<'a> for Appender<'a> {
    fn data_flow_graph(&self) -> &DataFlowGraph {
        &self.0.dfg
    }

    fn data_flow_graph_mut(&mut self) -> &mut DataFlowGraph {
        &mut self.0.dfg
    }

    fn insert_built_inst(self, inst: Inst) -> &'a mut DataFlowGraph {
        self.0.layout.append_inst(inst, self.1);
        &mut self.0.dfg
    }

    fn insert_aux_inst(&mut self, inst: Inst) {
        self.0.layout.append_inst(inst, self.1);
    }
}

/// Everything that native code calls takes words, and gives one.
pub fn signature(convention: CallConv, count: usize) -> Signature {
    Signature { params: vec![AbiParam::new(I64); count], returns: vec![AbiParam::new(I64)], call_conv: convention }
}

/// An address, as a word and a distance from it.
#[derive(Clone, Copy)]
pub struct Place(pub Bits, pub i32);

impl Place {
    pub fn new(base: impl Into<Bits>, offset: usize) -> Place {
        Place(base.into(), narrow(offset))
    }

    pub fn plus(self, offset: usize) -> Place {
        Place(self.0, self.1 + narrow::<_, i32>(offset))
    }
}

impl Translator<'_, '_> {
    pub fn ins(&mut self) -> InsertBuilder<'_, Appender<'_>> {
        InsertBuilder::new(Appender(&mut self.function, self.at.block))
    }

    pub fn new_block(&mut self, is_cold: bool) -> Block {
        let block = self.function.dfg.make_block();
        self.function.layout.append_block(block);
        if is_cold {
            self.function.layout.set_cold(block);
        }
        block
    }

    pub fn jump_to(&mut self, block: Block, arguments: &[ir::Value]) {
        let arguments: Vec<BlockArg> = arguments.iter().map(|&argument| argument.into()).collect();
        self.ins().jump(block, &arguments);
    }

    /// Ends the block.
    pub fn jump_on(&mut self, truth: Truth, if_so: Block, if_not: Block) {
        match truth {
            Truth::Known(holds) => self.jump_to(if holds { if_so } else { if_not }, &[]),
            Truth::Tested { value, is_negated: false, .. } => _ = self.ins().brif(value, if_so, &[], if_not, &[]),
            Truth::Tested { value, .. } => _ = self.ins().brif(value, if_not, &[], if_so, &[]),
        }
    }

    /// It allocates what is unbuilt.
    pub fn word(&mut self, bits: impl Into<Bits>) -> ir::Value {
        match self.known(bits.into()) {
            Bits::Constant(constant) => self.ins().iconst(I64, constant),
            Bits::Word(word) => word,
            Bits::Float(float) => self.ins().bitcast(I64, MemFlagsData::new(), float),
            Bits::Unbuilt(id) => self.build(id),
        }
    }

    pub fn float(&mut self, bits: Bits) -> ir::Value {
        match self.known(bits) {
            Bits::Float(float) => float,
            Bits::Constant(constant) => self.ins().f64const(f64::from_bits(constant.cast_unsigned())),
            other => {
                let word = self.word(other);
                self.ins().bitcast(F64, MemFlagsData::new(), word)
            }
        }
    }

    pub fn byte(&mut self, truth: Truth) -> ir::Value {
        match truth {
            Truth::Known(holds) => self.ins().iconst(ir::types::I8, i64::from(holds)),
            Truth::Tested { value, is_negated: false, .. } => value,
            Truth::Tested { value, .. } => {
                let one = self.byte(Truth::Known(true));
                self.ins().bxor(value, one)
            }
        }
    }

    pub fn tag_of(&mut self, datum: Datum) -> Bits {
        match self.refined(datum).tag {
            Tag::Known(tag) => i64::from(tag).into(),
            Tag::Dynamic(word) => word.into(),
            Tag::Bool(truth) => {
                let byte = self.byte(truth);
                let word = self.ins().uextend(I64, byte);
                self.compute(Opcode::Iadd, word, i64::from(tag::FALSE)).into()
            }
        }
    }

    pub fn compute(&mut self, opcode: Opcode, left: impl Into<Bits>, right: impl Into<Bits>) -> ir::Value {
        let (left, right) = (self.word(left), self.word(right));
        let (inst, graph) = self.ins().Binary(opcode, I64, left, right);
        graph.first_result(inst)
    }

    pub fn choose(&mut self, truth: Truth, if_so: impl Into<Bits>, if_not: impl Into<Bits>) -> Bits {
        let Truth::Tested { value, is_negated, .. } = truth else {
            return if truth == Truth::Known(true) { if_so.into() } else { if_not.into() };
        };
        let (if_so, if_not) = (self.word(if_so), self.word(if_not));
        if is_negated { self.ins().select(value, if_not, if_so) } else { self.ins().select(value, if_so, if_not) }
            .into()
    }

    pub fn both(&mut self, first: Truth, second: Truth) -> Truth {
        match (first, second) {
            (Truth::Known(true), other) | (other, Truth::Known(true)) => other,
            (Truth::Known(false), _) | (_, Truth::Known(false)) => Truth::Known(false),
            _ => {
                let (first, second) = (self.byte(first), self.byte(second));
                self.ins().band(first, second).into()
            }
        }
    }

    /// What the ranges of the two settle takes no instruction.
    pub fn test(&mut self, order: IntCC, left: impl Into<Bits>, right: impl Into<Bits>) -> Truth {
        let (left, right) = (self.known(left.into()), self.known(right.into()));
        let ((low, high), (other_low, other_high)) = (self.range(left), self.range(right));
        let is_unbuilt = |bits| matches!(bits, Bits::Unbuilt(_));
        match order {
            IntCC::NotEqual => return !self.test(IntCC::Equal, left, right),
            IntCC::SignedGreaterThan => return self.test(IntCC::SignedLessThan, right, left),
            IntCC::SignedGreaterThanOrEqual => return !self.test(IntCC::SignedLessThan, left, right),
            IntCC::SignedLessThanOrEqual => return !self.test(IntCC::SignedLessThan, right, left),
            IntCC::Equal if left == right => return Truth::Known(true),
            IntCC::Equal if is_unbuilt(left) || is_unbuilt(right) => return Truth::Known(false),
            IntCC::Equal if high < other_low || other_high < low => return Truth::Known(false),
            IntCC::SignedLessThan if high < other_low || low >= other_high => return Truth::Known(high < other_low),
            IntCC::UnsignedLessThan if (low < 0) == (high < 0) && (other_low < 0) == (other_high < 0) => {
                let [low, high, other_low, other_high] = [low, high, other_low, other_high].map(i64::cast_unsigned);
                if high < other_low || low >= other_high {
                    return Truth::Known(high < other_low);
                }
            }
            _ => {}
        }
        let (first, second) = (self.word(left), self.word(right));
        let truth = Truth::from(self.ins().icmp(order, first, second));
        match (order, right) {
            (IntCC::Equal, Bits::Constant(constant)) => truth.meaning(Meaning::Equals(first, constant)),
            _ => truth,
        }
    }

    pub fn equals(&mut self, left: impl Into<Bits>, right: impl Into<Bits>) -> Truth {
        self.test(IntCC::Equal, left, right)
    }

    pub fn address(&mut self, Place(base, offset): Place) -> Bits {
        if offset == 0 { base } else { self.compute(Opcode::Iadd, base, i64::from(offset)).into() }
    }

    /// Reads 1, 2, 4 or 8 bytes.
    pub fn load(&mut self, Place(base, offset): Place, bytes: usize) -> ir::Value {
        let (base, flags) = (self.word(base), MemFlagsData::trusted());
        let word = match bytes {
            1 => self.ins().uload8(I64, flags, base, offset),
            2 => self.ins().uload16(I64, flags, base, offset),
            4 => self.ins().uload32(flags, base, offset),
            _ => return self.ins().load(I64, flags, base, offset),
        };
        self.ranges.insert(word, (0, (1 << (8 * bytes)) - 1));
        word
    }

    pub fn store(&mut self, Place(base, offset): Place, bits: impl Into<Bits>) {
        let bits = bits.into();
        let (value, base) = (if let Bits::Float(float) = bits { float } else { self.word(bits) }, self.word(base));
        self.ins().store(MemFlagsData::trusted(), value, base, offset);
    }

    pub fn store_byte(&mut self, Place(base, offset): Place, holds: bool) {
        let (value, base) = (self.byte(Truth::Known(holds)), self.word(base));
        self.ins().store(MemFlagsData::trusted(), value, base, offset);
    }

    pub fn add_at(&mut self, place: Place, amount: i64) -> ir::Value {
        let old = self.load(place, 8);
        let new = self.compute(Opcode::Iadd, old, amount);
        self.store(place, new);
        new
    }

    pub fn load_datum(&mut self, place: Place) -> Datum {
        Datum { tag: Tag::Dynamic(self.load(place, 1)), bits: self.load(place.plus(PAYLOAD), 8).into() }
    }

    /// `old` is the tag that the place is known to hold.
    pub fn store_datum(&mut self, place: Place, datum: Datum, old: Option<Tag>) {
        let datum = self.refined(datum);
        if self.possible(datum) & !WITHOUT_PAYLOAD != 0 {
            self.store(place.plus(PAYLOAD), datum.bits);
        }
        if old != Some(datum.tag) {
            let tag = self.tag_of(datum);
            self.store(place, tag);
        }
    }

    pub fn call(&mut self, function: impl Into<Bits>, arguments: &[Bits]) -> ir::Value {
        let arguments: Vec<ir::Value> = arguments.iter().map(|&argument| self.word(argument)).collect();
        let (function, count, convention) = (self.word(function), arguments.len(), self.options.convention);
        let known = self.signatures.entry(count);
        let signature = *known.or_insert_with(|| self.function.import_signature(signature(convention, count)));
        let call = self.ins().call_indirect(signature, function, &arguments);
        self.function.dfg.first_result(call)
    }
}
