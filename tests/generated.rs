//! Generated and mutated programs never panic, and do the same however the VM is made to run them.
//!
//! The seeds are fixed. `YALO_SEEDS=5000..9000` tries others.

mod generator;

use std::ops::Range;
use std::panic::catch_unwind;
use std::path::Path;

use fastrand::Rng;
use yalo::{Builder, Capture, Handle, Progress, Semantics, Vm};

type Settings = fn(Builder) -> Builder;

#[derive(Debug, PartialEq)]
struct Run {
    output: String,
    /// Its kind, and all that it prints.
    error: Option<(String, String)>,
}

impl Run {
    fn kind(&self) -> Option<&str> {
        self.error.as_ref().map(|(kind, _)| kind.as_str())
    }
}

fn run(builder: Builder, slice: u64, text: &str) -> Run {
    let output = Capture::new();
    let mut vm = builder.output(output.clone()).max_steps(100_000).max_memory(16 << 20).build();
    let ending = vm.start(text).and_then(|()| {
        while let Progress::Paused = vm.resume::<Handle>(slice)? {}
        Ok(())
    });
    Run { output: output.take(), error: ending.err().map(|error| (error.kind().to_owned(), error.to_string())) }
}

/// Runs a program as usual and in each other way, and gives the usual result if all agree.
fn run_every_way(text: &str, semantics: Semantics) -> Result<Run, String> {
    let attempt = |way: &str, settings: Settings, slice| {
        catch_unwind(|| run(settings(Vm::builder().semantics(semantics)), slice, text))
            .map_err(|_| format!("it panics {way}"))
    };
    let usual = attempt("as usual", |builder| builder, u64::MAX)?;
    // The ways count steps differently, so they meet a limit at different points.
    if matches!(usual.kind(), Some("limit" | "syntax")) {
        return Ok(usual);
    }
    let ways: [(&str, Settings, u64); 3] = [
        ("without fast paths", Builder::without_fast_paths, u64::MAX),
        ("with forced collection", Builder::stress_collector, u64::MAX),
        ("with pauses", |builder| builder, 2),
    ];
    for (way, settings, slice) in ways {
        let other = attempt(way, settings, slice)?;
        if other != usual && other.kind() != Some("limit") {
            let lines = usual.output.lines().zip(other.output.lines()).enumerate().find(|(_, (a, b))| a != b);
            return Err(format!(
                "it differs {way}, in the output {lines:?} or in {:?} / {:?}",
                usual.error, other.error
            ));
        }
    }
    Ok(usual)
}

fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("YALO_SEEDS") else { return 0..count };
    let (first, end) = range.split_once("..").expect("YALO_SEEDS is a range, such as 100..200");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Checks the program of each seed. One that fails is saved, since it is too long to print.
fn check_all(name: &str, count: u64, make: impl Fn(&mut Rng) -> String) -> Vec<Run> {
    let (mut runs, mut faults) = (Vec::new(), Vec::new());
    for seed in seeds(count) {
        let mut rng = Rng::with_seed(seed);
        let semantics = Semantics::ALL.get(rng.usize(..3 * Semantics::ALL.len())).copied().unwrap_or_default();
        let text = make(&mut rng);
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}_{seed}.yalo"));
        // It is written first, so that it is there even if the process dies.
        std::fs::write(&path, &text).unwrap();
        match run_every_way(&text, semantics) {
            Ok(run) => {
                runs.push(run);
                std::fs::remove_file(&path).unwrap();
            }
            Err(fault) => faults.push(format!("{} under `{}`: {fault}", path.display(), semantics.name())),
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    runs
}

/// The suite's programs, without their comments. Those whose results can vary are left out.
fn suite() -> Vec<String> {
    let folders = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests")).unwrap();
    let files = folders.filter_map(|folder| folder.unwrap().path().read_dir().ok()).flatten();
    let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "yalo"));
    paths.sort();
    let without_comments = |text: String| {
        let lines = text.lines().filter(|line| !line.starts_with("| "));
        lines.map(|line| line.split("| expect").next().unwrap().trim_end().to_owned() + "\n").collect::<String>()
    };
    let texts = paths.iter().filter_map(|path| std::fs::read_to_string(path).ok()).map(without_comments);
    texts.filter(|text| !text.contains("random") && !text.contains("time")).collect()
}

#[test]
fn generated_programs() {
    let runs = check_all("generated", 80, generator::program);
    // A generator whose programs stop at once would test nothing.
    let early: Vec<_> = runs.iter().filter_map(|run| run.error.as_ref()).collect();
    assert!(early.len() * 2 < runs.len(), "{} stop early, such as {:#?}", early.len(), &early[..early.len().min(30)]);
    let lines = || runs.iter().flat_map(|run| run.output.lines());
    assert!(lines().filter(|line| line.ends_with("nothing")).count() * 2 > lines().count());
}

#[test]
fn mutated_programs() {
    let suite = suite();
    let runs = check_all("mutated", 1500, |rng| {
        let [text, donor] = [(); 2].map(|()| &suite[rng.usize(..suite.len())]);
        generator::mutated(rng, text, donor)
    });
    assert!(runs.iter().filter(|run| run.kind() != Some("syntax")).count() * 5 > runs.len());
}

#[test]
fn damaged_bytes_give_errors_with_a_place() {
    let suite = suite();
    let mut refused = 0;
    for seed in seeds(3000) {
        let mut rng = Rng::with_seed(seed);
        let mut bytes = suite[rng.usize(..suite.len())].clone().into_bytes();
        bytes.insert(rng.usize(..=bytes.len()), rng.u8(..));
        if rng.bool() {
            bytes.truncate(rng.usize(..bytes.len()));
        }
        for error in yalo::fuzzing::front_end_errors(&bytes) {
            assert!(error.contains("input.yalo:"), "seed {seed}: {error}");
            refused += 1;
        }
    }
    assert!(refused > 0);
}
