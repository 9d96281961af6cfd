//! What `yalo check` finds, in the protocol's form.

use std::rc::Rc;

use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString};

use super::client::Client;
use super::documents::{Document, Documents};
use super::positions;
use crate::syntax::source::Place;
use crate::tools::check::{check_program, walk};

pub fn of(documents: &Documents, document: &Document, client: &Client) -> Vec<Diagnostic> {
    let program = documents.load(&document.source);
    let index = walk::index(&program);
    let found = check_program(&program, &index, documents.model).diagnostics.into_iter().map(|mut found| {
        let mut place = found.place.take().unwrap_or_else(|| Place::new(&document.source, Default::default()));
        // A mistake in another script is shown where this one names it.
        if !Rc::ptr_eq(&place.source, &document.source) {
            let script = program.scripts.iter().find(|script| Rc::ptr_eq(&script.source, &place.source));
            let named_at = Place::new(&document.source, script.map(|script| script.named_at).unwrap_or_default());
            found.message = format!("in {place}: {}", found.message);
            found.related.insert(0, (std::mem::replace(&mut place, named_at), "the mistake".to_owned()));
        }
        if !client.takes_related_information() {
            found.message.extend(found.related.drain(..).map(|(place, message)| format!("\n{place}: {message}")));
        }
        let related = found.related.into_iter().filter_map(|(place, message)| {
            Some(DiagnosticRelatedInformation { location: documents.location(&place)?, message })
        });
        let notes = found.notes.iter().map(|note| format!("\nnote: {note}"));
        let advice: String = notes.chain(found.help.iter().map(|help| format!("\nhelp: {help}"))).collect();
        Diagnostic {
            range: positions::range(&place),
            severity: Some(if found.is_warning { DiagnosticSeverity::WARNING } else { DiagnosticSeverity::ERROR }),
            code: Some(NumberOrString::String(found.kind.into_owned())),
            source: Some("yalo".to_owned()),
            message: found.message + &advice,
            related_information: client.takes_related_information().then(|| related.collect()),
            ..Diagnostic::default()
        }
    });
    found.collect()
}
