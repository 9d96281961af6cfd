//! The verdicts on a suite: from its journal if it uses the `test` module, and otherwise from what it prints.

use rustc_hash::FxHashSet;

use super::Verdict;
use super::process::{Run, last_lines};
use crate::library::testing::journal::{Entry, Lengths};

const STREAMS_END: Lengths = [usize::MAX; 2];

struct Case<'a> {
    name: &'a str,
    place: &'a str,
    from: Lengths,
    /// Its fault and where its output stops, if it came to an end.
    ending: Option<(Option<&'a str>, Lengths)>,
}

/// A verdict for each case and each that was neglected, and last, one for the file if it broke off.
pub fn verdicts(file: &str, run: &Run) -> Vec<Verdict> {
    let cases = cases(run);
    let mut found: Vec<(String, Option<String>)> =
        cases.iter().map(|case| (case.name.to_owned(), case.fault(run))).collect();
    if cases.is_empty() && !run.journal.contains(&Entry::Skipped) {
        found = printed_results(&run.output());
    } else {
        // A pass counts only from the journal, but a check that prints its own failure is believed.
        let failed: FxHashSet<String> = found.iter().filter(|it| it.1.is_some()).map(|it| it.0.clone()).collect();
        let printed = printed_results(&output_between_cases(&cases, run));
        found.extend(printed.into_iter().filter(|(name, fault)| fault.is_some() && !failed.contains(name)));
    }
    let has_failed_case = found.iter().any(|(_, fault)| fault.is_some());
    let ended_well = run.succeeded() || (has_failed_case && run.exited_with(1) && run.error().is_none());
    if ended_well {
        found.extend(neglected(run).map(|(name, why)| (name.to_owned(), Some(why.to_owned()))));
    }
    let fault = if ended_well { cut_short(run).map(str::to_owned) } else { Some(run.describe_ending()) };
    // An unfinished case's verdict tells how the run ended.
    let fault = fault.filter(|_| cases.iter().all(|case| case.ending.is_some()));
    let named = found.into_iter().map(|(case, fault)| Verdict { name: format!("{file}: {case}"), fault });
    named.chain(fault.map(|fault| Verdict { name: file.to_owned(), fault: Some(fault) })).collect()
}

/// What is wrong with the cases that printed no result, and so cannot show in a file's output.
pub fn unrun(run: &Run) -> Vec<String> {
    let unfinished = cases(run).into_iter().filter(|case| case.ending.is_none());
    let unfinished = unfinished.filter_map(|case| Some(format!("{}:\n{}", case.name, case.fault(run)?)));
    unfinished.chain(neglected(run).map(|(name, why)| format!("{name}:\n{why}"))).collect()
}

fn cut_short(run: &Run) -> Option<&str> {
    run.journal.iter().find_map(|entry| if let Entry::CutShort { why } = entry { Some(&**why) } else { None })
}

fn neglected(run: &Run) -> impl Iterator<Item = (&str, &str)> {
    run.journal.iter().filter_map(|entry| match entry {
        Entry::Neglected { name, why } => Some((&**name, &**why)),
        _ => None,
    })
}

fn cases(run: &Run) -> Vec<Case<'_>> {
    let mut cases: Vec<Case> = Vec::new();
    for entry in &run.journal {
        match entry {
            Entry::Began { name, place, lengths } => cases.push(Case { name, place, from: *lengths, ending: None }),
            Entry::Ended { number, fault, lengths } => {
                if let Some(case) = cases.get_mut(*number) {
                    case.ending = Some((fault.as_deref(), *lengths));
                }
            }
            _ => {}
        }
    }
    cases
}

impl Case<'_> {
    fn to(&self) -> Lengths {
        self.ending.map_or(STREAMS_END, |(_, to)| to)
    }

    fn fault(&self, run: &Run) -> Option<String> {
        let mut fault = match self.ending {
            Some((fault, _)) => fault?.to_owned(),
            None => {
                let why = match cut_short(run) {
                    Some(why) if run.succeeded() => why.to_owned(),
                    None if run.succeeded() => "it called `exit`, or its fiber was not resumed".to_owned(),
                    _ => run.ending(),
                };
                format!("at {}\nthe case did not finish: {why}", self.place)
            }
        };
        for (title, text) in ["output", "standard error"].into_iter().zip(run.written(self.from, self.to())) {
            fault.extend((!text.is_empty()).then(|| format!("\n{title}:")));
            fault.extend(last_lines(&text).map(|line| format!("\n  {line}")));
        }
        Some(fault)
    }
}

fn output_between_cases(cases: &[Case], run: &Run) -> String {
    let (mut output, mut from) = (String::new(), 0);
    for [start, end] in cases.iter().map(|case| [case.from[0], case.to()[0]]).chain([STREAMS_END]) {
        output += &run.written([from, 0], [start, 0])[0];
        output.push('\n');
        from = from.max(end);
    }
    output
}

/// Reads `ok NAME`, or `not ok NAME` and then details indented by two spaces.
fn printed_results(output: &str) -> Vec<(String, Option<String>)> {
    let (mut lines, mut results) = (output.lines().peekable(), Vec::new());
    while let Some(line) = lines.next() {
        if let Some(case) = failed_case(line) {
            let details: Vec<&str> =
                std::iter::from_fn(|| Some(&lines.next_if(|next| next.starts_with("  "))?[2..])).collect();
            results.push((case.to_owned(), Some(details.join("\n"))));
        } else if let Some(case) = line.strip_prefix("ok ") {
            results.push((case.to_owned(), None));
        }
    }
    results
}

/// A failure may be printed straight after an unfinished line. In a sentence, a space or a quote comes first.
fn failed_case(line: &str) -> Option<&str> {
    let (before, case) = line.split_once("not ok ").or((line == "not ok").then_some(("", "")))?;
    (!before.ends_with([' ', '\t', '"', '\'', '`', '(', '['])).then_some(case)
}
