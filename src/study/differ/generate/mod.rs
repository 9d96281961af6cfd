//! Seeded random programs. Most are well formed in every language, and each of the things that some
//! language refuses is done at a low rate.
//!
//! The classes are laid out first ([`graph`]). Each then gets its [`members`] and their [`bodies`], and
//! last come the statements that build objects and print what they hold ([`probes`]).

mod bodies;
mod dice;
mod graph;
mod members;
pub mod names;
mod probes;

use dice::Dice;

use super::program::{ClassName, Expression, INIT, Member, Program, Type};

/// How much of Yalo a program may use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    /// What all six real languages can say.
    SingleInheritance,
    /// That, and `with`.
    MultipleInheritance,
    /// Also what only Yalo's sources have, such as `ensure`, `let` and classes used as objects.
    Everything,
}

/// What one program dwells on. Leaving most features out of each makes those that remain meet more often.
struct Themes {
    several_bases: bool,
    fields: bool,
    inits: bool,
    trail: bool,
    early_calls: bool,
    privacy: bool,
    parameters: bool,
    abstracts: bool,
    assignments: bool,
    /// These need [`Range::Everything`].
    stated_types: bool,
    promises: bool,
    lets: bool,
    prototypes: bool,
    concatenation: bool,
    /// Reads of a child's field by its parent, and of a parent's through `super`.
    far_reads: bool,
    /// Arguments of the wrong type, and an initializer that runs before the fields that it needs.
    slips: bool,
}

struct Generator {
    random: Dice,
    themes: Themes,
    /// Scales the rate of everything that some language refuses.
    daring: f64,
    program: Program,
    /// Every int is a new one, so that output shows where it came from.
    last_int: i64,
}

pub fn program(seed: u64, number: u64, range: Range) -> Program {
    let mut random = Dice::of(seed, number);
    let is_free = range == Range::Everything;
    let mut chance = |rate: f64| random.fraction() < rate;
    let themes = Themes {
        several_bases: chance(0.5) && range != Range::SingleInheritance,
        fields: chance(0.75),
        inits: chance(0.5),
        trail: chance(0.5),
        early_calls: chance(0.35),
        privacy: chance(0.3),
        parameters: chance(0.4),
        abstracts: chance(0.2),
        assignments: chance(0.35),
        stated_types: chance(0.3) && is_free,
        promises: chance(0.25) && is_free,
        lets: chance(0.1) && is_free,
        prototypes: chance(0.15) && is_free,
        concatenation: chance(0.35) && is_free,
        far_reads: is_free && chance(0.15),
        slips: is_free && chance(0.12),
    };
    let daring = if is_free { [0.0, 1.0, 2.0, 4.0][random.within(0..=3)] } else { 1.0 };
    let mut generator = Generator { random, themes, daring, program: Program::default(), last_int: 0 };
    generator.lay_out_classes();
    for index in 0..generator.program.classes.len() {
        generator.define_members(index);
    }
    generator.probe();
    generator.program
}

impl Generator {
    fn chance(&mut self, rate: f64) -> bool {
        self.random.fraction() < rate
    }

    /// Whether to do something that some language refuses.
    fn dares(&mut self, rate: f64) -> bool {
        self.chance((rate * self.daring).min(0.6))
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.random.choice(items).cloned()
    }

    fn int(&mut self) -> Expression {
        self.last_int += 1;
        Expression::Int(self.last_int)
    }

    fn constant(&mut self, of: Type) -> Expression {
        let int = self.int();
        if of == Type::String { Expression::Text(format!("s{}", self.last_int)) } else { int }
    }

    /// The members of a class's ancestors, private ones too, the nearest last.
    fn inherited(&self, class: ClassName) -> Vec<Member> {
        let ancestors = self.program.ancestry(class).into_iter().filter(|ancestor| ancestor.name != class);
        ancestors.flat_map(|ancestor| ancestor.members.clone()).collect()
    }

    /// Those, and then its own.
    fn all_members(&self, class: ClassName) -> Vec<Member> {
        self.program.ancestry(class).into_iter().flat_map(|ancestor| ancestor.members.clone()).collect()
    }

    /// Whether the nearest definition of some method has no body.
    fn is_abstract(&self, class: ClassName) -> bool {
        nearest(&self.all_members(class)).iter().any(Member::is_abstract)
    }
}

/// The last definition of each name.
fn nearest(members: &[Member]) -> Vec<Member> {
    let is_last = |index: usize| members[index + 1..].iter().all(|later| later.name != members[index].name);
    (0..members.len()).filter(|&index| is_last(index)).map(|index| members[index].clone()).collect()
}

/// What the last `init` among `members` takes.
fn init_parameters(members: &[Member]) -> Vec<Type> {
    let init = members.iter().rfind(|member| member.name == INIT).and_then(Member::method);
    init.map(|init| init.parameters.clone()).unwrap_or_default()
}
