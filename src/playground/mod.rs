//! What the browser playground asks of the engine. It is not part of the API, and may change in any release.
//!
//! A request and its answer are JSON, whose shapes `playground/src/engine/protocol.ts` states for the page.

mod run;

use std::rc::Rc;
use std::time::Duration;

use lsp_types::Position;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::lineage::Model;
use crate::lineage::choices::CHOICES;
use crate::study::export::{Language, export};
use crate::study::{Budget, Comparison, differ, view};
use crate::syntax::RESERVED;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;
use crate::tools::fmt;
use crate::tools::lsp::single::SingleText;

/// What messages call the program in the editor.
const FILE_NAME: &str = "main.yalo";

/// For each model's run. It is less than the command's, since a comparison is made again as its program is typed.
const STUDY_BUDGET: Budget = Budget { steps: 5_000_000, memory_bytes: 32 << 20, time: Duration::from_secs(2) };
const DIFFER_PROGRAMS: u64 = 1_000;
const OWN_LIMITS: &str = "install `yalo` to run it with limits of your own";

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "camelCase")]
enum Request {
    Facts,
    Run(run::Request),
    Check { code: String, model: String },
    Complete { code: String, model: String, position: Position },
    Hover { code: String, model: String, position: Position },
    Format { code: String },
    Compare { code: String, models: Vec<String> },
    Objects { code: String, models: Vec<String>, name: Option<String> },
    Export { code: String, language: String },
    Differ { models: [String; 2], seed: u64 },
}

type Answer<T = Value> = Result<T, Box<Diagnostic>>;

/// Gives `{"value": ...}` or `{"problem": ...}`. While a program runs, `send` gets each piece of its news.
pub fn answer(request: &[u8], send: fn(&str)) -> String {
    let request = serde_json::from_slice(request).map_err(|error| usage(format!("a request cannot be read: {error}")));
    match request.and_then(|request| carry_out(request, send)) {
        Ok(value) => json!({ "value": value }),
        Err(error) => json!({ "problem": problem(&error) }),
    }
    .to_string()
}

fn carry_out(request: Request, send: fn(&str)) -> Answer {
    let source = |code: &str| Source::new(FILE_NAME, None, code);
    Ok(match request {
        Request::Facts => facts(),
        Request::Run(request) => run::run(request, send)?,
        Request::Check { code, model } => json!(in_editor(code, &model)?.diagnostics()),
        Request::Complete { code, model, position } => json!(in_editor(code, &model)?.completions(position)),
        Request::Hover { code, model, position } => json!(in_editor(code, &model)?.hover(position)),
        Request::Format { code } => fmt::format(&source(&code))?.into(),
        Request::Compare { code, models } => {
            view::comparison(&Comparison::of(&source(&code), &models_named(&models)?, STUDY_BUDGET, false)?)
        }
        Request::Objects { code, models, name } => {
            view::objects(&source(&code), &models_named(&models)?, STUDY_BUDGET, name.as_deref())?
        }
        Request::Export { code, language } => exported(&source(&code), &language)?.into(),
        Request::Differ { models: [first, second], seed } => {
            let models = [model_named(&first)?, model_named(&second)?];
            let is_hopeless = *models[0] == *models[1];
            let help = if is_hopeless { "the two make all the same choices; pick another" } else { "search again" };
            differ::differ(models, seed, DIFFER_PROGRAMS).map_err(|search| search.report(models).help(help))?.into()
        }
    })
}

/// What the page must know before the engine has loaded. They are asked for when the site is built.
fn facts() -> Value {
    let choices = CHOICES.iter().map(|choice| {
        let values: Value =
            choice.values.iter().map(|(word, meaning)| json!({ "word": word, "meaning": meaning })).collect();
        json!({ "name": choice.name, "question": choice.question, "values": values })
    });
    let models = Model::ALL.iter().map(|&model| {
        let words: Value = CHOICES.iter().map(|choice| choice.values[model.value(choice)].0).collect();
        json!({ "name": model.name(), "language": Language::named(model.name()).map(Language::title), "words": words })
    });
    json!({ "reserved": RESERVED[..], "choices": choices.collect::<Value>(), "models": models.collect::<Value>() })
}

fn in_editor(code: String, model: &str) -> Answer<SingleText> {
    Ok(SingleText::new(FILE_NAME.parse().expect("a plain name is a URI"), code, model_named(model)?))
}

fn exported(source: &Rc<Source>, language: &str) -> Answer<String> {
    export(source, Language::named(language).ok_or_else(|| usage(format!("`{language}` is not a language")))?)
}

fn usage(message: String) -> Box<Diagnostic> {
    Diagnostic::error("usage", message)
}

fn model_named(name: &str) -> Answer<Model> {
    Model::parse(name).map_err(usage)
}

fn models_named(names: &[String]) -> Answer<Vec<Model>> {
    let models = names.iter().map(|name| model_named(name)).collect::<Answer<indexmap::IndexSet<_>>>()?;
    if models.is_empty() { Err(usage("no model is chosen".to_owned())) } else { Ok(models.into_iter().collect()) }
}

/// An error or a warning, as the command prints it, but for advice to use a flag that a page does not have.
fn problem(diagnostic: &Diagnostic) -> Value {
    let mut diagnostic = diagnostic.clone();
    if let Some((advice, _)) = diagnostic.help.as_deref().and_then(|help| help.split_once("allow more with `--max-")) {
        diagnostic.help = Some([advice, OWN_LIMITS].concat());
    }
    json!({ "kind": diagnostic.kind, "isWarning": diagnostic.is_warning, "text": diagnostic.render(false) })
}
