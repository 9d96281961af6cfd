//! What the playground shows, as JSON that is cut to size. `playground/src/engine/protocol.ts` has the shapes.

mod comparison;
mod objects;

pub use comparison::comparison;
pub use objects::objects;
use serde_json::Value;

use super::statements::{Spot, shortened};
use crate::lineage::Model;

/// A program's own error can hold any amount of text.
const LONGEST_SENTENCE: usize = 1_000;

fn names(models: &[Model]) -> Value {
    models.iter().map(|model| model.name()).collect()
}

fn line(spot: Option<&Spot>) -> Option<usize> {
    spot.filter(|spot| spot.other_file.is_none()).map(|spot| spot.line)
}

fn sentence(text: &str) -> String {
    shortened(text, LONGEST_SENTENCE)
}
