//! A bar that was meant as an operator, and starts a comment.

use rustc_hash::FxHashMap;

use crate::compile::survey::{mentions, name_of};
use crate::lineage::Builtin;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, StmtKind, UnaryOp};
use crate::syntax::parse;
use crate::syntax::source::{Source, Span};
use crate::tools::slips::Slip;
use crate::tools::slips::names::{Origin, is_data};
use crate::tools::slips::sorts::{is_comparison, written_int};
use crate::tools::slips::uses::Role;
use crate::tools::slips::walk::Finder;

const NOTE: &str = "a bar starts a comment wherever it stands";

/// A comment that follows code as closely as an operator would.
struct Bar<'a> {
    span: Span,
    /// Up to the line's end, or the next bar.
    text: &'a str,
}

/// Where the code before each bar ends, with the bar. Few expressions end at one, so that is quick to rule out.
pub struct Bars {
    after: FxHashMap<u32, u32>,
    /// A bit for each of those ends.
    ends: Vec<u64>,
}

impl Bars {
    pub fn of(text: &str) -> Bars {
        let bytes = text.as_bytes();
        let mut bars = Bars { after: FxHashMap::default(), ends: vec![0; text.len() / 64 + 1] };
        for bar in memchr::memchr_iter(b'|', bytes) {
            let before = &bytes[..bar];
            let mut code = match bytes.get(bar + 1) {
                Some(b'=') => before.trim_ascii_end(),
                _ => before.strip_suffix(b" ").unwrap_or(before),
            };
            if code.last().is_none_or(u8::is_ascii_whitespace) || bytes[bar..].starts_with(b"| expect:") {
                continue;
            }
            loop {
                bars.after.insert(code.len() as u32, bar as u32);
                bars.ends[code.len() / 64] |= 1 << (code.len() % 64);
                // An expression's span leaves out the parentheses around it.
                let Some(inner) = code.strip_suffix(b")") else { break };
                code = inner;
            }
        }
        bars
    }

    #[inline]
    fn follows(&self, expr: &Expr) -> bool {
        self.ends[expr.span.end as usize / 64] >> (expr.span.end % 64) & 1 != 0
    }

    /// The bar after `expr`, which no expression inside it will be given.
    fn take(&mut self, expr: &Expr, text: &str) -> Option<usize> {
        let bar = *self.after.get(&expr.span.end)?;
        let first = text[..expr.span.end as usize].trim_end_matches(')').len();
        (first..=bar as usize).for_each(|end| self.ends[end / 64] &= !(1 << (end % 64)));
        Some(bar as usize)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Condition,
    Bits,
    Name,
    Call,
    Int,
    Other,
}

fn shape(expr: &Expr) -> Shape {
    use BinaryOp::*;
    match &expr.kind {
        ExprKind::Binary(op, ..) if is_comparison(*op) || matches!(op, And | Or) => Shape::Condition,
        ExprKind::Is(..) | ExprKind::Unary(UnaryOp::Not, _) => Shape::Condition,
        ExprKind::Binary(BitOr | BitAnd | BitXor | ShiftLeft | ShiftRight, ..) => Shape::Bits,
        ExprKind::Name(_) | ExprKind::Member(..) | ExprKind::Index(..) | ExprKind::That => Shape::Name,
        ExprKind::Call(..) => Shape::Call,
        ExprKind::Int(_) => Shape::Int,
        _ => Shape::Other,
    }
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}

fn is_constant(name: &str) -> bool {
    name.len() > 1 && !name.contains(char::is_lowercase)
}

impl<'a> Finder<'a> {
    fn bar_at(&self, at: usize) -> Bar<'a> {
        let text = self.source.text[at + 1..].split(['|', '\n']).next().unwrap_or_default().trim_end();
        Bar { span: Span { start: at as u32, end: (at + 1 + text.len()) as u32 }, text }
    }

    fn warn_of_bar(&mut self, bar: &Bar, help: String) {
        let warning = Slip::BarComment.warning(format!("`{}` is a comment", self.quote(bar.span)));
        let line = self.source.line_span(self.source.line(bar.span.start));
        self.warn_for(line.to(bar.span), bar.span, warning.note(NOTE).help(help));
    }

    /// The outermost expression that ends at a bar is the one that is judged, and of a function, its body.
    #[inline]
    pub fn check_bar(&mut self, before: &Expr, role: Role) {
        if self.bars.follows(before) && !matches!(before.kind, ExprKind::Function(_)) {
            self.check_comment(before, role);
        }
    }

    fn check_comment(&mut self, before: &Expr, role: Role) {
        let Some(bar) = self.bars.take(before, &self.source.text).map(|at| self.bar_at(at)) else { return };
        let (code, text) = (self.quote(before.span), bar.text.trim_start());
        let help = match text.strip_prefix('>') {
            Some(piped) if bar.text.starts_with('>') => self.pipe_advice(code, piped.trim()),
            _ if bar.text.starts_with('=') => {
                let is_assignment = shape(before) == Shape::Name && matches!(role, Role::Alone | Role::Dropped { .. });
                let value = Some(bar.text[1..].trim()).filter(|value| is_assignment && !value.starts_with(['=', '>']));
                value.map(|value| match self.is_set(before) {
                    true => format!("write `{code} = {code}.union({value})`"),
                    false => format!("write `{code} = that bor {value}`, or for conditions, `that or {value}`"),
                })
            }
            _ if role == Role::Type || matches!(before.kind, ExprKind::Is(..)) => self.type_advice(before, text),
            _ if text == "0" && matches!(before.kind, ExprKind::Binary(BinaryOp::Divide, ..)) => {
                Some(format!("write `int({code})`"))
            }
            _ if matches!(role, Role::Alone | Role::Dropped { .. } | Role::Consumed) => None,
            _ => self.operator_advice(before, role, text).map(|operator| match self.is_set(before) {
                true => format!("write `{code}.union({text})`"),
                false => format!("write `{code} {operator} {text}`"),
            }),
        };
        help.into_iter().for_each(|help| self.warn_of_bar(&bar, help));
    }

    fn is_set(&self, expr: &Expr) -> bool {
        let variable = name_of(expr).and_then(|name| self.names.find(name, self.at.frame));
        match variable.map(|id| self.names.variables[id].origin) {
            Some(Origin::Value(Expr { kind: ExprKind::New(ty, _), .. })) => self.names_set(ty),
            Some(Origin::Typed { ty, .. } | Origin::Parameter(Some(ty))) => self.names_set(ty),
            _ => false,
        }
    }

    fn names_set(&self, ty: &Expr) -> bool {
        matches!(self.source.slice(ty.span), "Set" | "collections.Set")
    }

    fn pipe_advice(&self, value: &str, piped: &str) -> Option<String> {
        let name = first_word(piped);
        let is_function = match self.names.find(name, self.at.frame) {
            Some(id) => matches!(self.names.variables[id].origin, Origin::Function(_)),
            None => crate::library::prelude_names().any(|known| known == name),
        };
        (is_function && (piped == name || piped[name.len()..].starts_with('(')))
            .then(|| format!("write `{name}({value})`"))
    }

    fn type_advice(&self, before: &Expr, text: &str) -> Option<String> {
        let name = first_word(text);
        let rest = text[name.len()..].trim_start_matches('?').trim_start();
        let is_absence = matches!(name, "nothing" | "None" | "null" | "nil" | "undefined");
        let is_template = || {
            let is_named = self.names.find(name, self.at.frame).is_some_and(|id| !is_data(&self.names.variables[id]));
            is_named && name.starts_with(char::is_uppercase)
        };
        let (value, ty) = match &before.kind {
            ExprKind::Is(value, ty) => (Some(self.quote(value.span)), &**ty),
            _ => (None, before),
        };
        let code = self.quote(ty.span);
        let is_type = (is_absence || Builtin::named(name).is_some() || is_template()) && name != code;
        let goes_on = rest.is_empty() || rest.starts_with(['=', '{']) || rest.starts_with("where it");
        let is_written_as_type = matches!(ty.kind, ExprKind::Name(_) | ExprKind::Optional(_) | ExprKind::Binary(..));
        let union = if is_absence { format!("{code}?") } else { format!("{code} or {name}") };
        (is_type && goes_on && is_written_as_type).then(|| match value {
            Some(value) => format!("write `{value} is ({union})`"),
            None => format!("write the type as `{union}`"),
        })
    }

    /// The operator that was meant, if the comment is code of the same shape as what it follows.
    fn operator_advice(&self, before: &Expr, role: Role, text: &str) -> Option<&'static str> {
        let left = shape(before);
        if left == Shape::Other {
            return None;
        }
        let is_in_sight = |name: &str| self.names.find(name, self.at.frame).is_some();
        let word = first_word(text.trim_start_matches('('));
        let may_be_code =
            is_in_sight(word) || word.starts_with(|c: char| c.is_ascii_digit()) || matches!(word, "not" | "self");
        // Prose has two words in a row, and that is cheaper to see than a failure to parse.
        let is_word = |word: &str| first_word(word) == word && !crate::syntax::RESERVED.contains(&word);
        let words = || text.split(' ');
        if !may_be_code || words().zip(words().skip(1)).any(|(a, b)| is_word(a) && is_word(b)) {
            return None;
        }
        let file = parse(&Source::new("", None, text)).ok()?;
        let [StmtKind::Expr(after)] = file.constructor.iter().map(|stmt| &stmt.kind).collect::<Vec<_>>()[..] else {
            return None;
        };
        if mentions(after, |name| !is_in_sight(name) && !crate::library::is_known_name(name)) {
            return None;
        }
        let code = self.quote(before.span);
        let is_value = name_of(after).and_then(|name| self.names.find(name, self.at.frame));
        let is_value =
            is_value.is_none_or(|id| self.names.variables[id].is_defined && is_data(&self.names.variables[id]));
        let is_flag = text.starts_with("0x") || written_int(after).is_some_and(|int| int.count_ones() == 1);
        let line = self.source.slice(self.source.line_span(self.source.line(before.span.start))).trim_start();
        let is_updated = line.strip_prefix(code).is_some_and(|rest| rest.starts_with(" = "));
        let is_alike = match (left, shape(after)) {
            (Shape::Condition, Shape::Condition) | (Shape::Bits | Shape::Name, Shape::Bits) => true,
            (Shape::Name | Shape::Bits, Shape::Name) => is_value && code != text && first_word(line) != text,
            (Shape::Call, Shape::Call) => !matches!(role, Role::Shown),
            (Shape::Int, Shape::Name) => is_value && is_constant(text),
            (Shape::Name, Shape::Int) => is_updated || is_flag && (name_of(before).is_some() || text.starts_with("0x")),
            // Without the parentheses, the comment may well give the value.
            (Shape::Bits, Shape::Int) => {
                let (opening, closing) = self.source.text.split_at(before.span.start as usize);
                opening.ends_with('(')
                    && closing.strip_prefix(code).is_some_and(|rest| rest.starts_with(')'))
                    && !code.contains(')')
            }
            (Shape::Int, Shape::Int) => {
                let (a, b) = (written_int(before)?, written_int(after)?);
                is_flag
                    && a & b == 0
                    && a != 0
                    && code.starts_with("0x") == text.starts_with("0x")
                    && (a.count_ones() == 1 || code.starts_with("0x"))
            }
            _ => false,
        };
        is_alike.then_some(if left == Shape::Condition || role == Role::Tested { "or" } else { "bor" })
    }
}
