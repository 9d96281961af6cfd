//! The pages of `--html`, laid out by headless Chromium in light and dark, wide and narrow.

use std::fs;
use std::path::Path;
use std::time::Duration;

use assert_cmd::Command;
use rstest::rstest;
use serde_json::{Value, json};

const MARKUP: &str = "</title></svg><img id=made src=x><script>document.title='ran'</script>&lt;";
const WIDTHS: [u32; 2] = [1200, 340];

/// Loads each page in a frame of each width, and writes what it measures there into `#found`.
const PROBE: &str = r##"
const lightness = (colour) => {
    const [red, green, blue] = colour.match(/[\d.]+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
};
const measure = (frame) => {
    const page = frame.contentDocument;
    const all = (selector) => [...page.querySelectorAll(selector)];
    const style = (element) => frame.contentWindow.getComputedStyle(element);
    const behind = (element) =>
        style(element).backgroundColor === "rgba(0, 0, 0, 0)" ? behind(element.parentElement) : style(element).backgroundColor;
    const contrast = (element) => {
        const ink = element.closest("svg") ? style(element).fill : style(element).color;
        const both = [ink, behind(element)].map((colour) => lightness(colour) + 0.05);
        return Math.max(...both) / Math.min(...both);
    };
    const spills = (text) => text.getBoundingClientRect().right > text.parentElement.querySelector("rect").getBoundingClientRect().right;
    const drawings = all(".figures svg").map((svg) => svg.getBoundingClientRect());
    return {
        width: frame.clientWidth,
        title: page.title,
        text: page.body.innerText,
        foreign: all("#made, script, img, link, iframe").length,
        overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
        is_dark: lightness(behind(page.body)) < 0.2,
        contrast: Math.min(...all("body :not(title)").filter((element) => element.firstChild?.nodeType === 3).map(contrast)),
        spills: all("svg rect ~ text").filter((text) => text.parentElement.matches("g") && spills(text)).length,
        drawings: drawings.length,
        is_side_by_side: drawings[1].left > drawings[0].right,
        dead_links: all("a").filter((link) => !page.querySelector(link.getAttribute("href"))).length,
    };
};
const frames = PAGES.flatMap((page) => WIDTHS.map((width) => {
    const frame = Object.assign(document.createElement("iframe"), { srcdoc: page, width, height: 800 });
    return document.body.appendChild(frame);
}));
onload = () => { document.getElementById("found").textContent = JSON.stringify(frames.map(measure)); };
"##;

fn chromium() -> Option<&'static str> {
    let runs = |name: &&str| Command::new(name).arg("--version").output().is_ok_and(|run| run.status.success());
    let found = ["chromium", "chromium-browser", "google-chrome"].into_iter().find(runs);
    assert!(found.is_some() || std::env::var("YALO_REQUIRE_TOOLS").as_deref() != Ok("1"), "Chromium is not installed");
    found
}

/// Chromium will not start its sandbox as root.
fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|run| run.stdout.trim_ascii() == b"0")
}

fn page(folder: &Path, words: &[&str]) -> String {
    let mut yalo = Command::new(env!("CARGO_BIN_EXE_yalo"));
    yalo.args(words).args(["--html", "page.html"]).current_dir(folder).assert().success();
    // The policy is a second guard. Without it, markup that got through would act.
    let page = fs::read_to_string(folder.join("page.html")).unwrap();
    page.lines().filter(|line| !line.contains("Content-Security-Policy")).collect::<Vec<_>>().join("\n")
}

fn measurements(browser: &str, is_dark: bool) -> Vec<Value> {
    let folder = tempfile::tempdir().unwrap();
    let program = format!(
        "| {MARKUP}\nParent :: {{ x := \"{MARKUP}\", a_name_that_is_too_long_for_its_box :: fn() => x }}\n\
         Child :: Parent : {{ x := 5 }}\nprintln(Child.a_name_that_is_too_long_for_its_box())\nthrow \"{MARKUP}\""
    );
    fs::write(folder.path().join("main.yalo"), program).unwrap();
    let pages =
        [page(folder.path(), &["compare", "main.yalo"]), page(folder.path(), &["explain", "main.yalo", "Child"])];
    let pages = json!(pages).to_string().replace('<', "\\u003c");
    let probe = folder.path().join("probe.html");
    let script = format!("const PAGES = {pages}, WIDTHS = {WIDTHS:?};{PROBE}");
    fs::write(&probe, format!("<!doctype html><meta charset=utf-8><pre id=found></pre><script>{script}</script>"))
        .unwrap();
    let run = Command::new(browser)
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"])
        .args(["--disable-component-update", "--disable-sync", "--dump-dom"])
        .args(is_root().then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(format!("--blink-settings=preferredColorScheme={}", u8::from(!is_dark)))
        .arg(format!("file://{}", probe.display()))
        .timeout(Duration::from_secs(180))
        .output()
        .unwrap();
    let dom = String::from_utf8(run.stdout).unwrap();
    let found = dom.split_once("<pre id=\"found\">").and_then(|(_, rest)| rest.split_once("</pre>"));
    let (found, _) = found.unwrap_or_else(|| panic!("Chromium failed: {}", String::from_utf8_lossy(&run.stderr)));
    serde_json::from_str(&html_escape::decode_html_entities(found)).expect("the probe did not finish")
}

#[rstest]
fn pages_are_readable_and_show_a_program_as_text(#[values(false, true)] is_dark: bool) {
    let Some(browser) = chromium() else { return eprintln!("skipped: Chromium is not installed") };
    let found = measurements(browser, is_dark);
    let titles: Vec<&str> = found.iter().map(|page| page["title"].as_str().unwrap()).collect();
    assert_eq!(titles, ["main.yalo", "main.yalo", "Child", "Child"]);
    for page in &found {
        assert!(page["text"].as_str().unwrap().matches(MARKUP).count() >= 4, "{page:#}");
        for fault in ["foreign", "overflow", "spills", "dead_links"] {
            assert_eq!(page[fault], 0, "{fault} in {page:#}");
        }
        assert_eq!(page["is_dark"], is_dark);
        assert!(page["contrast"].as_f64().unwrap() >= 4.5, "{page:#}");
        assert_eq!(page["drawings"], 6);
        assert_eq!(page["is_side_by_side"], page["width"] == WIDTHS[0]);
    }
}
