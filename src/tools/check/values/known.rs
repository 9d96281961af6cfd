//! Sets of values.

use std::ops::{BitAnd, BitOr};
use std::rc::Rc;

use super::Inference;
use super::signatures::SignatureId;
use crate::lineage::Builtin;
use crate::tools::check::analysis::ObjectId;
use crate::tools::check::index::BindingId;

/// A longer list of objects and functions says too little to be worth keeping.
const MOST_THINGS: usize = 12;

/// Whole kinds of value, one to a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const NOTHING: Kinds = Kinds(1);
    pub const BOOL: Kinds = Kinds(2);
    pub const INT: Kinds = Kinds(4);
    pub const DOUBLE: Kinds = Kinds(8);
    pub const STRING: Kinds = Kinds(16);
    pub const ARRAY: Kinds = Kinds(32);
    pub const MAP: Kinds = Kinds(64);
    /// Any object, function or type.
    pub const OTHER: Kinds = Kinds(128);
    pub const NUMBER: Kinds = Kinds(4 | 8);
    pub const ALL: Kinds = Kinds(u8::MAX);

    /// The kinds whose values have methods, each with the type that lists them.
    pub const WITH_METHODS: [(Kinds, Builtin); 4] = [
        (Kinds::NUMBER, Builtin::Number),
        (Kinds::STRING, Builtin::String),
        (Kinds::ARRAY, Builtin::Array),
        (Kinds::MAP, Builtin::Map),
    ];

    pub fn of(ty: Builtin) -> Kinds {
        match ty {
            Builtin::Any => Kinds::ALL,
            Builtin::Nothing => Kinds::NOTHING,
            Builtin::Bool => Kinds::BOOL,
            Builtin::Double | Builtin::Single => Kinds::DOUBLE,
            Builtin::Number => Kinds::NUMBER,
            Builtin::String => Kinds::STRING,
            Builtin::Array => Kinds::ARRAY,
            Builtin::Map => Kinds::MAP,
            Builtin::Function => Kinds::OTHER,
            Builtin::Int | Builtin::UByte | Builtin::SByte | Builtin::UShort | Builtin::SShort | Builtin::ULong => {
                Kinds::INT
            }
        }
    }

    pub fn meets(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }

    /// With both kinds of number if it has one, since a typed place converts between them.
    pub fn converted(self) -> Kinds {
        if self.meets(Kinds::NUMBER) { self | Kinds::NUMBER } else { self }
    }

    /// Each kind as a message names it.
    pub fn nouns(self) -> Vec<&'static str> {
        let all = [
            (Kinds::BOOL, "a bool"),
            (Kinds::NUMBER, "a number"),
            (Kinds::INT, "an int"),
            (Kinds::DOUBLE, "a double"),
            (Kinds::STRING, "a string"),
            (Kinds::ARRAY, "an array"),
            (Kinds::MAP, "a map"),
            (Kinds::OTHER, "an object or a function"),
            (Kinds::NOTHING, "`nothing`"),
        ];
        let mut left = self;
        let mut takes = |kinds: Kinds| {
            let is_there = left & kinds == kinds;
            left = if is_there { left.without(kinds) } else { left };
            is_there
        };
        all.into_iter().filter_map(|(kinds, noun)| takes(kinds).then_some(noun)).collect()
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

/// A value of the kind [`Kinds::OTHER`] about which more is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thing {
    /// One that is open may also be any descendant.
    Object {
        object: ObjectId,
        is_open: bool,
    },
    Function(SignatureId),
    /// What a `type` statement defines.
    Type(BindingId),
}

/// All the values of some kinds, and some particular things.
#[derive(Clone, PartialEq, Eq)]
pub struct Known {
    pub kinds: Kinds,
    /// There are none if `kinds` covers them.
    things: Option<Rc<[Thing]>>,
}

impl Known {
    pub const NEVER: Known = Known::of(Kinds::NONE);
    pub const ANYTHING: Known = Known::of(Kinds::ALL);

    pub const fn of(kinds: Kinds) -> Known {
        Known { kinds, things: None }
    }

    pub fn thing(thing: Thing) -> Known {
        Known { kinds: Kinds::NONE, things: Some(Rc::new([thing])) }
    }

    pub fn exactly(object: ObjectId) -> Known {
        Known::thing(Thing::Object { object, is_open: false })
    }

    pub fn things(&self) -> &[Thing] {
        self.things.as_deref().unwrap_or_default()
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.things()
            .iter()
            .filter_map(|&thing| if let Thing::Object { object, .. } = thing { Some(object) } else { None })
    }

    /// Its kinds, with things counted as [`Kinds::OTHER`].
    pub fn broadly(&self) -> Kinds {
        if self.things.is_some() { self.kinds | Kinds::OTHER } else { self.kinds }
    }

    /// Whether it may be an object of any lineage.
    pub fn is_vague(&self) -> bool {
        self.kinds.meets(Kinds::OTHER)
    }

    pub fn is_only_objects(&self) -> bool {
        self.kinds == Kinds::NONE
            && self.things.is_some()
            && self.things().iter().all(|thing| matches!(thing, Thing::Object { .. }))
    }

    /// The one lineage that it surely has.
    pub fn exact_object(&self) -> Option<ObjectId> {
        match (self.kinds, self.things()) {
            (Kinds::NONE, &[Thing::Object { object, is_open: false }]) => Some(object),
            _ => None,
        }
    }

    pub fn or(&self, other: &Known) -> Known {
        let kinds = self.kinds | other.kinds;
        match (&self.things, &other.things) {
            _ if kinds.meets(Kinds::OTHER) => Known::of(kinds),
            (things, None) | (None, things) => Known { kinds, things: things.clone() },
            (Some(old), Some(new)) => {
                let all: Rc<[Thing]> = old.iter().chain(new.iter().filter(|it| !old.contains(it))).copied().collect();
                if all.len() > MOST_THINGS {
                    Known::of(kinds | Kinds::OTHER)
                } else {
                    Known { kinds, things: Some(all) }
                }
            }
        }
    }

    pub fn without(&self, kinds: Kinds) -> Known {
        Known { kinds: self.kinds.without(kinds), things: self.things.clone() }
    }

    /// With the descendants of its objects.
    pub fn opened(&self) -> Known {
        let open = |&thing: &Thing| match thing {
            Thing::Object { object, .. } => Thing::Object { object, is_open: true },
            other => other,
        };
        Known { kinds: self.kinds, things: self.things.as_ref().map(|things| things.iter().map(open).collect()) }
    }
}

impl Inference<'_, '_> {
    /// Whether a place that takes `wanted` takes any of the values in `given`.
    pub(super) fn may_fit(&self, given: &Known, wanted: &Known) -> bool {
        let has_others = given.broadly().meets(Kinds::OTHER) && wanted.broadly().meets(Kinds::OTHER);
        if *given == Known::NEVER || given.kinds.converted().meets(wanted.kinds) {
            return true;
        } else if given.is_vague() || wanted.is_vague() {
            return has_others;
        }
        let may_be_both = self.layers.is_any_loose() || !self.layers.merged.is_empty();
        let fits = |given: Thing, wanted: Thing| match (given, wanted) {
            (Thing::Object { object, is_open }, Thing::Object { object: ty, .. }) => {
                let (lineage, ty) = (&self.analysis.objects[object].lineage, &self.analysis.objects[ty].lineage);
                lineage.is(ty) || (is_open || self.changes.specializes) && (may_be_both || ty.is(lineage))
            }
            _ => true,
        };
        given.things().iter().any(|&given| wanted.things().iter().any(|&wanted| fits(given, wanted)))
    }

    /// The values as a message names them.
    pub fn describe(&self, known: &Known) -> String {
        if known.kinds.without(Kinds::NOTHING) == Kinds::ALL.without(Kinds::NOTHING) {
            return "any value".to_owned();
        }
        let mut nouns: Vec<String> = Vec::new();
        for &thing in known.things() {
            let noun = match thing {
                Thing::Object { object, .. } => match self.analysis.objects[object].lineage.label() {
                    "{}" => "an object".to_owned(),
                    label => format!("`{label}`"),
                },
                Thing::Function(_) => "a function".to_owned(),
                Thing::Type(_) => "a type".to_owned(),
            };
            nouns.extend((!nouns.contains(&noun)).then_some(noun));
        }
        nouns.extend(known.kinds.nouns().into_iter().map(str::to_owned));
        nouns.join(" or ")
    }
}
