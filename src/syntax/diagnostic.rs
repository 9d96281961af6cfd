//! The one shape that every error and warning takes, from the parser to the VM.

use std::borrow::Cow;
use std::rc::Rc;

use super::source::Place;

thread_local! {
    static NO_TRACE: Rc<[String]> = Rc::default();
}

/// What went wrong, where, and what to do about it.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The word in `error[kind]`, such as `syntax` or `type-mismatch`.
    pub kind: Cow<'static, str>,
    pub is_warning: bool,
    pub message: String,
    /// Where it happened. The VM fills this in when a rule that knows no source leaves it out.
    pub place: Option<Place>,
    /// Words for the marker under `place`.
    pub marker: String,
    /// Other places that explain it, such as the definition that was overridden.
    pub related: Vec<(Place, String)>,
    /// Why the rule exists.
    pub notes: Vec<String>,
    /// The way out.
    pub help: Option<String>,
    /// The calls that led here, innermost first, already shortened.
    pub trace: Rc<[String]>,
}

impl Diagnostic {
    pub fn error(kind: impl Into<Cow<'static, str>>, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic {
            kind: kind.into(),
            is_warning: false,
            message: message.into(),
            place: None,
            marker: String::new(),
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            trace: NO_TRACE.with(Rc::clone),
        })
    }

    pub fn at(mut self: Box<Self>, place: Place) -> Box<Self> {
        self.place = Some(place);
        self
    }

    pub fn marked(mut self: Box<Self>, marker: impl Into<String>) -> Box<Self> {
        self.marker = marker.into();
        self
    }

    pub fn related(mut self: Box<Self>, place: Place, text: impl Into<String>) -> Box<Self> {
        self.related.push((place, text.into()));
        self
    }

    pub fn note(mut self: Box<Self>, note: impl Into<String>) -> Box<Self> {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }
}
