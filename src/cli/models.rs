//! `yalo models` and `yalo differ`.

use std::io;
use std::process::ExitCode;

use clap::Args;

use super::options::{model_parser, parse_count};
use super::{Status, console};
use crate::lineage::Model;
use crate::study::differ;
use crate::study::text;

#[derive(Args)]
pub struct ModelsArguments {
    /// One model to put in words, perhaps with a choice changed, as in `java+fields=shared`
    #[arg(value_parser = model_parser())]
    model: Option<Model>,
}

#[derive(Args)]
pub struct DifferArguments {
    /// A model, perhaps with a choice changed, as in `java+fields=shared`
    #[arg(value_parser = model_parser())]
    model: Model,
    /// The model to tell it from
    #[arg(value_parser = model_parser(), hide_possible_values = true)]
    other: Model,
    /// Generate other programs. The same seed gives the same answer
    #[arg(long, default_value = "1")]
    seed: u64,
    /// Give up after this many programs
    #[arg(long, value_name = "COUNT", value_parser = parse_count, default_value = "1000")]
    max_programs: u64,
}

pub fn models(arguments: ModelsArguments) -> Status {
    let has_colour = console::has_colour(&io::stdout());
    console::print(arguments.model.map_or_else(|| text::models(has_colour), |model| text::model(model, has_colour)))?;
    Ok(ExitCode::SUCCESS)
}

pub fn differ(arguments: DifferArguments) -> Status {
    let models = [arguments.model, arguments.other];
    let found = differ::differ(models, arguments.seed, arguments.max_programs);
    console::print(found.map_err(|search| search.report(models))?)?;
    Ok(ExitCode::SUCCESS)
}
