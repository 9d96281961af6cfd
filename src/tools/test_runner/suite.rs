//! Reads what a suite prints: `ok NAME`, or `not ok NAME` and then details indented by two spaces.

use super::Verdict;
use super::process::Run;

const NOT_A_TEST: &str = "it has no `| expect:` comments and ran no cases of the `test` module\n\
    if it is only there to be imported, start its name with `_`";

/// A verdict for each case, and one more for the file if it ran none or broke off.
pub fn verdicts(file: &str, run: &Run, is_filtered: bool) -> Vec<Verdict> {
    let mut verdicts: Vec<Verdict> = Vec::new();
    let mut lines = run.output.lines().peekable();
    while let Some(line) = lines.next() {
        if let Some(case) = line.strip_prefix("ok ") {
            verdicts.push(Verdict { name: format!("{file}: {case}"), fault: None });
        } else if let Some(case) = line.strip_prefix("not ok ") {
            let details: Vec<&str> =
                std::iter::from_fn(|| Some(&lines.next_if(|next| next.starts_with("  "))?[2..])).collect();
            verdicts.push(Verdict { name: format!("{file}: {case}"), fault: Some(details.join("\n")) });
        }
    }
    let has_failed_case = verdicts.iter().any(|verdict| verdict.fault.is_some());
    let ended_well = run.exited_with(0) || (has_failed_case && run.exited_with(1) && !run.errors.contains("error["));
    let fault = match ended_well {
        true => (verdicts.is_empty() && !is_filtered).then(|| NOT_A_TEST.to_owned()),
        false => Some(run.describe_ending()),
    };
    verdicts.extend(fault.map(|fault| Verdict { name: file.to_owned(), fault: Some(fault) }));
    verdicts
}
