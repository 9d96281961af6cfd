//! The meanings that `--semantics` can give to `:`, each told in terms of the other rules.

use super::{merge, overlay, refine, shadow};
use crate::lineage::layout::Meeting;
use crate::lineage::{How, Kind, Ruling};

/// What a program's own `:` does with a name that is defined again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// Data shadows, and methods override under their inherited contracts.
    #[default]
    Yalo,
    /// Data is the same member, and a method must be removed before it is defined again.
    Yazoo,
    /// Data shadows, methods override unchecked, and an inherited `init` runs only if called.
    Ooplai,
    /// As `Ooplai`, but data is the same member, as in Python or Ruby.
    SharedFields,
    /// As `Ooplai`, but `super` starts from the receiver's last layer.
    DynamicSuper,
    /// As under `overlay`.
    OpenScad,
    /// Data and events are refined, and methods override under their inherited contracts.
    Obix,
    /// As under `with`.
    Odl,
}

impl Model {
    /// Every model, the default first.
    pub const ALL: &[Model] = &[
        Model::Yalo,
        Model::Yazoo,
        Model::Ooplai,
        Model::SharedFields,
        Model::DynamicSuper,
        Model::OpenScad,
        Model::Obix,
        Model::Odl,
    ];

    /// The word that `--semantics` takes.
    pub fn name(self) -> &'static str {
        match self {
            Model::Yalo => "yalo",
            Model::Yazoo => "yazoo",
            Model::Ooplai => "ooplai",
            Model::SharedFields => "shared-fields",
            Model::DynamicSuper => "dynamic-super",
            Model::OpenScad => "openscad",
            Model::Obix => "obix",
            Model::Odl => "odl",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Model> {
        Model::ALL.iter().copied().find(|model| model.name() == name)
    }

    pub(in crate::lineage) fn meet(self, meeting: &Meeting) -> Ruling<How> {
        let is_data = meeting.both_are(Kind::Data);
        match self {
            Model::Yazoo if is_data => Ok(How::Redefine),
            Model::Yazoo => yazoo_function(meeting),
            Model::SharedFields if is_data => Ok(How::Share),
            Model::Obix if is_data || meeting.both_are(Kind::Event) => refine::meet(meeting),
            Model::OpenScad => Ok(overlay::meet(meeting)),
            Model::Odl => merge::meet(meeting),
            _ => Ok(shadow::meet(meeting, self.checks_overrides())),
        }
    }

    pub(in crate::lineage) fn checks_overrides(self) -> bool {
        matches!(self, Model::Yalo | Model::Obix)
    }

    pub(in crate::lineage) fn chains_init(self) -> bool {
        !matches!(self, Model::Ooplai | Model::SharedFields | Model::DynamicSuper)
    }

    /// Whether a method that takes another's place stays bound by what that one promised.
    pub(in crate::lineage) fn keeps_promises(self) -> bool {
        self.checks_overrides() || self == Model::Odl
    }
}

/// To Yazoo a function is an object like any other, so defining it again falls under the prefix rule.
fn yazoo_function(meeting: &Meeting) -> Ruling<How> {
    let layout = meeting.layout;
    let has_method = meeting.member().kind == Kind::Method || meeting.later.kind == Kind::Method;
    if !has_method || meeting.later.is_variant || layout.code_of(meeting.earlier).id == layout.code(meeting.layer).id {
        let is_same_event = meeting.both_are(Kind::Event);
        return Ok(if is_same_event { How::Merge } else { shadow::meet(meeting, false) });
    }
    let name = meeting.later.label();
    Err(meeting
        .refusal("type-mismatch", format!("`{name}` is defined again with different code"))
        .note("under `yazoo` a function's type is its code, and a redefinition may only add layers to a type")
        .help(format!("write `remove {name}` before the new definition")))
}
