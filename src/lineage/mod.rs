//! Lineages, and the rules that join them. Plain data goes in, and a layout or a conflict comes out.
//!
//! Each pair of braces is a [`Code`], which lists the members that it can define. A [`Lineage`] is a
//! list of codes that remembers, for each pair of them, the operator that brought them together.
//! Every operator concatenates. They differ only in what happens when a layer defines a name that
//! a layer to its left has defined, and each answers that question in one file:
//!
//! | File | Rule | From |
//! |---|---|---|
//! | [`shadow`] | `:`, where data shadows and methods override | Yazoo, OOPLAI |
//! | [`overlay`] | `overlay`, `override`, `include` and mixins | OpenSCAD2 |
//! | [`refine`], [`contract`] | `refine`, and what an override inherits | Obix |
//! | [`merge`], [`variants`], [`opens`] | `with`, `variant`, `opens` and `oneof` | ODL |
//! | [`model`] | the other meanings that `--semantics` gives to `:` | |
//!
//! [`Layout::of`] folds the layers from left to right, asking those rules. A decision depends only
//! on what stands to its left, so a lineage's members and slots keep their numbers in every longer
//! one. That is what lets an object be specialized in place while its methods are running.

mod chain;
mod code;
#[path = "rules/contract.rs"]
pub mod contract;
mod layout;
mod lookup;
#[path = "rules/merge.rs"]
pub mod merge;
#[path = "rules/model.rs"]
mod model;
#[path = "rules/opens.rs"]
pub mod opens;
#[path = "rules/overlay.rs"]
pub mod overlay;
#[path = "rules/redefine.rs"]
pub mod redefine;
#[path = "rules/refine.rs"]
pub mod refine;
#[path = "rules/shadow.rs"]
pub mod shadow;
mod symbol;
mod types;
#[path = "rules/variants.rs"]
pub mod variants;

pub use chain::{Join, Layer, Lineage, Lineages};
pub use code::{Code, Declaration, Heading, Kind, ParameterHeading};
pub use layout::{DefId, Definition, How, Layout, Member, MemberId};
pub use model::Model;
pub use symbol::Symbol;
pub use types::{Builtin, NamedType, StatedType, Subject, Type};

/// A rule's answer: what it decided, or why it refuses.
pub type Ruling<T> = Result<T, Box<crate::syntax::diagnostic::Diagnostic>>;
