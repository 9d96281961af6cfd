//! Random families of types, and a reference model of their lineages that follows the manual.
//!
//! Type number n is called `Tn`. It is its parents, joined in any way, and then one layer of its own.

use proptest::prelude::*;
use proptest::strategy::Union;
use yalo::Semantics;

pub const TYPES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Concat,
    With,
    Overlay,
    /// It can only join a type's parents to its own layer.
    Include,
}

use Operator::*;

impl Operator {
    fn word(self) -> &'static str {
        match self {
            Concat => ":",
            With => "with",
            Overlay => "overlay",
            Include => "include",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Parents {
    Type(usize),
    Opens(usize),
    Joined(Box<Parents>, Operator, Box<Parents>),
}

/// For each type that has parents, those and the operator that joins its own layer to them.
#[derive(Clone, Debug)]
pub struct Family(pub Vec<Option<(Parents, Operator)>>);

/// What a law lets a family hold. A repeated operator is chosen more often.
#[derive(Clone, Copy)]
pub struct Makeup {
    pub between_parents: &'static [Operator],
    pub before_own_layer: &'static [Operator],
    pub has_one_root: bool,
    pub borrows: bool,
}

pub const MIXED: Makeup = Makeup {
    between_parents: &[Concat, With, With, Overlay],
    before_own_layer: &[Concat, Concat, Concat, With, Overlay],
    has_one_root: false,
    borrows: true,
};

/// Up to three of the first `known` types, grouped either way.
pub fn parents(known: usize, makeup: Makeup) -> BoxedStrategy<Parents> {
    let one = (0..known, prop::bool::weighted(if makeup.borrows { 0.08 } else { 0.0 }))
        .prop_map(|(number, is_opened)| if is_opened { Parents::Opens(number) } else { Parents::Type(number) })
        .boxed();
    let joined = |left: &BoxedStrategy<Parents>, right: &BoxedStrategy<Parents>| {
        (left.clone(), prop::sample::select(makeup.between_parents), right.clone())
            .prop_map(|(left, operator, right)| Parents::Joined(left.into(), operator, right.into()))
            .boxed()
    };
    let two = joined(&one, &one);
    let (to_left, to_right) = (joined(&two, &one), joined(&one, &two));
    match known {
        1 => one,
        2 => Union::new_weighted(vec![(3, one), (1, two)]).boxed(),
        _ => Union::new_weighted(vec![(4, one), (4, two), (1, to_left), (2, to_right)]).boxed(),
    }
}

pub fn family(makeup: Makeup) -> impl Strategy<Value = Family> {
    let base = |known: usize| {
        if known == 0 {
            return Just(None).boxed();
        }
        let base = (parents(known, makeup), prop::sample::select(makeup.before_own_layer));
        match makeup.has_one_root {
            true => base.prop_map(Some).boxed(),
            false => prop::option::weighted(if known < 3 { 0.5 } else { 0.9 }, base).boxed(),
        }
    };
    (0..TYPES).map(base).collect::<Vec<_>>().prop_map(Family)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    /// The type whose own layer this is.
    pub owner: usize,
    pub is_borrowed: bool,
    /// The operator between it and each layer to its left.
    pub joins: Vec<Operator>,
}

#[derive(Clone, Debug, Default)]
pub struct Lineage {
    pub layers: Vec<Layer>,
    /// The operands of every `with` and `include` inside it.
    pub operands: Vec<Vec<Layer>>,
}

impl Lineage {
    fn single(owner: usize) -> Lineage {
        Lineage { layers: vec![Layer { owner, is_borrowed: false, joins: Vec::new() }], operands: Vec::new() }
    }

    fn join(mut self, operator: Operator, right: Lineage, model: Semantics) -> Lineage {
        if matches!(operator, With | Include) {
            self.operands.extend([self.layers.clone(), right.layers.clone()]);
        }
        self.operands.extend(right.operands);
        let shares = matches!(operator, With | Include) || operator == Concat && model == Semantics::Odl;
        // Where each layer of the right operand is in the result.
        let mut places: Vec<usize> = Vec::new();
        let (left_length, mut length) = (self.layers.len(), self.layers.len());
        for layer in &right.layers {
            let is_twin = |at: &usize| {
                let other = &self.layers[*at];
                shares && (other.owner, other.is_borrowed) == (layer.owner, layer.is_borrowed) && !places.contains(at)
            };
            let place = (0..left_length).find(is_twin).unwrap_or(length);
            length = length.max(place + 1);
            places.push(place);
        }
        for (position, &place) in places.iter().enumerate().filter(|&(_, &place)| place >= left_length) {
            let joins = (0..place).map(|at| match places.iter().position(|&other| other == at) {
                Some(fellow) => right.layers[fellow.max(position)].joins[fellow.min(position)],
                None => operator,
            });
            self.layers.push(Layer { joins: joins.collect(), ..right.layers[position] });
        }
        self
    }

    pub fn counts_as(&self, ty: &Lineage) -> bool {
        self.operands.iter().chain([&self.layers]).any(|layers| layers.starts_with(&ty.layers))
    }

    pub fn holds(&self, owner: usize) -> bool {
        self.layers.iter().any(|layer| layer.owner == owner)
    }

    /// The owners of each two layers, the left one first, and the operator between them.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, Operator, usize)> {
        self.layers.iter().flat_map(|right| {
            self.layers.iter().zip(&right.joins).map(|(left, &operator)| (left.owner, operator, right.owner))
        })
    }
}

impl Parents {
    pub fn lineage(&self, known: &[Lineage], model: Semantics) -> Lineage {
        match self {
            Parents::Type(number) => known[*number].clone(),
            Parents::Opens(number) => {
                let layers = known[*number].layers.iter().map(|layer| Layer { is_borrowed: true, ..layer.clone() });
                Lineage { layers: layers.collect(), operands: Vec::new() }
            }
            Parents::Joined(left, operator, right) => {
                left.lineage(known, model).join(*operator, right.lineage(known, model), model)
            }
        }
    }

    /// The expression, with `concat` in place of each `:`.
    pub fn written(&self, concat: Operator) -> String {
        match self {
            Parents::Type(number) => format!("T{number}"),
            Parents::Opens(number) => format!("(opens T{number})"),
            Parents::Joined(left, operator, right) => {
                let operator = if *operator == Concat { concat } else { *operator };
                format!("({} {} {})", left.written(concat), operator.word(), right.written(concat))
            }
        }
    }

    fn merge_repeats(&mut self, known: &[Lineage]) {
        let Parents::Joined(left, operator, right) = self else { return };
        left.merge_repeats(known);
        right.merge_repeats(known);
        let [left, right] = [left, right].map(|side| side.lineage(known, Semantics::Yalo));
        if *operator == Concat && right.layers.iter().any(|layer| left.holds(layer.owner)) {
            *operator = With;
        }
    }
}

impl Family {
    pub fn lineages(&self, model: Semantics) -> Vec<Lineage> {
        let mut known: Vec<Lineage> = Vec::new();
        for (number, base) in self.0.iter().enumerate() {
            known.push(match base {
                Some((parents, operator)) => {
                    parents.lineage(&known, model).join(*operator, Lineage::single(number), model)
                }
                None => Lineage::single(number),
            });
        }
        known
    }

    /// The family with `with` in place of each `:` that would repeat a layer.
    pub fn without_repeats(mut self) -> Family {
        for number in 0..self.0.len() {
            let known = self.lineages(Semantics::Yalo);
            self.0[number].iter_mut().for_each(|(parents, _)| parents.merge_repeats(&known));
        }
        self
    }

    /// What stands after `Tn ::`, with `concat` in place of each `:`.
    pub fn written(&self, number: usize, statements: &str, concat: Operator) -> String {
        match &self.0[number] {
            None => format!("{{ {statements} }}"),
            Some((parents, Include)) => format!("{{ include {}\n{statements} }}", parents.written(concat)),
            Some((parents, operator)) => {
                let operator = if *operator == Concat { concat } else { *operator };
                format!("{} {} {{ {statements} }}", parents.written(concat), operator.word())
            }
        }
    }
}
