//! Both sides of each limit, on a small stack.

use rstest::rstest;

use super::{errors, only_error};
use crate::syntax::ast::Expr;
use crate::syntax::parse;
use crate::syntax::parser::{MAX_DEPTH, MAX_NESTING};
use crate::syntax::source::Source;
use crate::syntax::visit::{Visitor, walk_block, walk_expr};

fn on_small_stack(test: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, test).unwrap().join().unwrap()
    });
}

struct Count(usize);

impl Visitor<'_> for Count {
    fn expr(&mut self, expr: &Expr) {
        self.0 += 1;
        walk_expr(self, expr);
    }
}

/// Parses, walks and drops the tree.
fn expressions_in(text: &str) -> usize {
    let file = parse(&Source::new("test.yalo", None, text)).unwrap_or_else(|error| panic!("{error}"));
    let mut count = Count(0);
    walk_block(&mut count, &file.constructor);
    count.0
}

fn assert_limit(open: &str, close: &str, limit: u16, message: &str) {
    let text = |levels: usize| format!("{}x{}", open.repeat(levels), close.repeat(levels));
    on_small_stack(|| {
        assert!(expressions_in(&text(limit.into())) > 0);
        for levels in [usize::from(limit) + 1, 20_000] {
            let report = only_error(&text(levels)).render(false);
            assert!(report.contains(message) && report.len() < 600, "{report}");
        }
    });
}

#[rstest]
#[case("(", ")")]
#[case("[", "]")]
#[case("f(", ")")]
#[case("a[", "]")]
#[case("A :: {", "}")]
#[case("{;", "}")]
#[case("trap(", ")")]
#[case("fn() {", "}")]
#[case("fn() => ", "")]
#[case("fn() -> ", "")]
#[case("fn(a = ", ")")]
#[case("new T(", ")")]
#[case("\"\\(", ")\"")]
#[case("if a\n", "\nend")]
#[case("do\n", "\nuntil a")]
#[case("try\n", "\nend")]
fn nesting(#[case] open: &str, #[case] close: &str) {
    assert_limit(open, close, MAX_NESTING, "nested more than 256");
}

#[rstest]
#[case("", "+1")]
#[case("", " : A")]
#[case("not ", "")]
#[case("- ", "")]
#[case("opens ", "")]
#[case("2^", "")]
#[case("", ".a")]
#[case("", "()")]
#[case("", "[1]")]
#[case("", "? ")]
fn chains(#[case] before: &str, #[case] after: &str) {
    assert_limit(before, after, MAX_DEPTH, "more than 2000");
}

#[rstest]
#[case("(", ")")]
#[case("{ a := ", "}")]
#[case("fn() { if a, b := ", ", end }")]
fn chains_add_up_through_nesting(#[case] open: &str, #[case] close: &str) {
    let text =
        |levels: usize| format!("{}x{}", open.repeat(levels), format!("{}{close}", "+1".repeat(900)).repeat(levels));
    on_small_stack(|| {
        assert!(expressions_in(&text(2)) > 3600);
        assert!(only_error(&text(3)).message.contains("more than 2000"));
    });
}

#[test]
fn wide_programs_are_not_deep() {
    on_small_stack(|| {
        assert_eq!(expressions_in(&format!("[{}]", "-1,".repeat(100_000))), 200_001);
        assert_eq!(expressions_in(&format!("if a\n{}end", "elseif b\nc\n".repeat(5000))), 10_001);
        assert_eq!(expressions_in(&format!("\"{}\"", "\\(a)".repeat(5000))), 5001);
        assert_eq!(expressions_in(&format!("{}1", "a = ".repeat(5000))), 5001);
        assert_eq!(expressions_in(&"a + b\n".repeat(5000)), 15_000);
    });
}

#[rstest]
fn a_flood_of_mistakes_ends(
    #[values("(", "{", ")", "end\n", "\"\\(", "a b,", "% ", "// )", "if\n", "f(\n", "; ")] piece: &str,
) {
    on_small_stack(|| assert!(!errors(&piece.repeat(50_000)).is_empty()));
}
