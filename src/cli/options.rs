//! The flags that set up a VM.

use std::ffi::OsStr;
use std::io::{self, BufReader};

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, Args, Command};

use super::console;
use crate::library::Standard;
use crate::lineage::Model;
use crate::tools::reviewer;
use crate::vm::{Compiling, Grants, Host, Limits, Stress};

#[derive(Args, Default)]
pub struct VmOptions {
    /// The model of inheritance, perhaps with a choice changed, as in `java+fields=shared`
    #[arg(long, value_name = "MODEL", value_parser = model_parser(), default_value = "yalo")]
    semantics: Model,
    /// Report constructors and method lookups on standard error: all, or those of one member
    #[arg(long, value_name = "NAME", num_args = 0..=1, require_equals = true, default_missing_value = "")]
    trace: Option<String>,
    /// Stop a program that holds more than this, such as 500K, 64M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// Stop a program that takes more steps than this
    #[arg(long, value_name = "COUNT", value_parser = parse_count)]
    max_steps: Option<u64>,
    /// Allow no files, environment, processes or network, imports only from the standard library, and no machine code
    #[arg(long)]
    sandbox: bool,
    /// Interpret everything, and compile nothing to machine code
    #[arg(long)]
    no_jit: bool,
    /// Do not warn of code that is legal but probably a mistake
    #[arg(long)]
    no_warnings: bool,
    /// Collect garbage at every chance
    #[arg(long, hide = true)]
    stress_gc: bool,
    /// Collect garbage all the time, in the smallest slices
    #[arg(long, hide = true, conflicts_with = "stress_gc")]
    stress_barriers: bool,
    /// Compile code that has run once, or with `=soon`, for a few hundred steps
    #[arg(long, hide = true, num_args = 0..=1, require_equals = true, default_missing_value = "once", value_parser = ["once", "soon"])]
    stress_jit: Option<String>,
    /// Run every instruction in its general form
    #[arg(long, hide = true)]
    no_fast_paths: bool,
}

impl VmOptions {
    /// A host on the standard streams.
    pub fn host(self, arguments: Vec<String>) -> Host {
        let mut host = Host {
            output: console::script_output(),
            errors: Box::new(io::stderr()),
            input: Box::new(BufReader::new(io::stdin())),
            arguments,
            grants: if self.sandbox { Grants::default() } else { Grants::ALL },
            limits: Limits { memory_bytes: self.max_memory, steps: self.max_steps },
            model: self.semantics,
            trace: self.trace,
            stress: match (self.stress_gc, self.stress_barriers) {
                (true, _) => Stress::Whole,
                (_, true) => Stress::Slices,
                _ => Stress::None,
            },
            compiling: match self.stress_jit.as_deref() {
                _ if self.no_jit || self.sandbox => Compiling::Never,
                None => Compiling::WhenHot,
                Some("soon") => Compiling::Soon,
                Some(_) => Compiling::AtOnce,
            },
            after_collection: super::huge_pages::expect_growth,
            has_fast_paths: !self.no_fast_paths,
            ..Host::new(&Standard)
        };
        if !self.no_warnings {
            reviewer::attach(&mut host, console::report);
        }
        host
    }
}

/// Reads a model's name, with any changes to it. Help and completions list the names.
pub fn model_parser() -> impl TypedValueParser<Value = Model> {
    #[derive(Clone)]
    struct Models;
    impl TypedValueParser for Models {
        type Value = Model;

        fn parse_ref(&self, command: &Command, flag: Option<&Arg>, word: &OsStr) -> Result<Model, clap::Error> {
            Model::parse.parse_ref(command, flag, word)
        }

        fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
            Some(Box::new(Model::ALL.iter().map(|model| PossibleValue::new(model.name()))))
        }
    }
    Models
}

pub fn parse_count(text: &str) -> Result<u64, &'static str> {
    let count = text.replace('_', "").parse().ok().filter(|&count| count > 0);
    count.ok_or("write a whole number above 0, such as 1_000_000")
}

pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    const ADVICE: &str = "write a whole number of bytes above 0, with K, M or G after it if you like, such as 64M";
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale: u64 = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "k" | "kb" | "kib" => 1 << 10,
        "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        _ => return Err(ADVICE),
    };
    let bytes = parse_count(digits.trim_end()).map_err(|_| ADVICE)?.checked_mul(scale);
    bytes.and_then(|bytes| bytes.try_into().ok()).ok_or("that is more than this computer can address")
}
