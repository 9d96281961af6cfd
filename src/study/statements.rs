//! From a place in a program to the statement that holds it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::syntax::ast::Stmt;
use crate::syntax::source::{Place, Source, Span};
use crate::syntax::visit::{Visitor, walk_block, walk_stmt};
use crate::syntax::{lexer, parse_recovering, token};

/// A line that a person can find: `line 3`, or `lib.yalo:3` outside the file being studied.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Spot {
    pub other_file: Option<String>,
    pub line: usize,
}

impl std::fmt::Display for Spot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.other_file {
            Some(file) => write!(f, "{file}:{}", self.line),
            None => write!(f, "line {}", self.line),
        }
    }
}

/// Tells places apart in a way that holds from one run to the next.
pub type PlaceKey = (Spot, u32);

pub struct Statements {
    main: Option<Rc<Source>>,
    /// By the source's address, which the `Rc` keeps from being reused. Spans are in order of their starts.
    parsed: FxHashMap<*const Source, (Rc<Source>, Vec<Span>)>,
}

struct Collector(Vec<Span>);

impl<'a> Visitor<'a> for Collector {
    fn stmt(&mut self, stmt: &'a Stmt) {
        self.0.push(stmt.span);
        walk_stmt(self, stmt);
    }
}

impl Statements {
    pub fn new(main: Option<&Rc<Source>>) -> Statements {
        Statements { main: main.cloned(), parsed: FxHashMap::default() }
    }

    pub fn is_in_main(&self, place: &Place) -> bool {
        self.main.as_ref().is_some_and(|main| Rc::ptr_eq(main, &place.source))
    }

    pub fn spot(&self, place: &Place) -> Spot {
        Spot { other_file: (!self.is_in_main(place)).then(|| place.source.name.clone()), line: place.line() }
    }

    pub fn key(&self, place: &Place) -> PlaceKey {
        (self.spot(place), place.span.start)
    }

    /// The innermost statement that holds all of `place`.
    pub fn around(&mut self, place: &Place) -> Place {
        let (_, spans) = self.parsed.entry(Rc::as_ptr(&place.source)).or_insert_with(|| {
            let mut collector = Collector(Vec::new());
            walk_block(&mut collector, &parse_recovering(&place.source).0.constructor);
            collector.0.sort_by_key(|span| span.start);
            (place.source.clone(), collector.0)
        });
        let started = &spans[..spans.partition_point(|span| span.start <= place.span.start)];
        let holder = started.iter().rev().find(|span| span.end >= place.span.end);
        Place::new(&place.source, holder.copied().unwrap_or(place.span))
    }

    /// Whether the definition whose name is at `place` has a `super` in it.
    pub fn uses_super(&mut self, place: &Place) -> bool {
        lexer::scan(self.around(place).text()).iter().any(|token| token.kind == token::Kind::Super)
    }
}

/// Source text without its comments and line breaks, cut short if it is long.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 100;
    let (mut line, mut end, mut is_broken) = (String::new(), 0, false);
    for token in lexer::scan(text) {
        match token.kind {
            token::Kind::Comment | token::Kind::Continuation | token::Kind::Eof => continue,
            token::Kind::Newline => {
                is_broken = true;
                continue;
            }
            _ if line.is_empty() => {}
            _ if is_broken && line.ends_with('{') => return format!("{}...}}", shortened(&line, LONGEST)),
            _ if token.span.start > end => line.push(' '),
            _ => {}
        }
        line.push_str(&text[token.span.start as usize..token.span.end as usize]);
        (end, is_broken) = (token.span.end, false);
        if line.len() > 4 * LONGEST {
            break;
        }
    }
    shortened(&line.replace('\n', " "), LONGEST)
}

pub fn shortened(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Text with its control characters spelled out, so that a program cannot steer a terminal through a report.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() { shown.extend(character.escape_debug()) } else { shown.push(character) }
    }
    shown
}
