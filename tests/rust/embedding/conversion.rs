//! Values that cross between Rust and Yalo.

use std::collections::BTreeMap;

use rstest::rstest;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use yalo::{Error, Handle, Vm};

use super::{Size, stressed};

fn misfit<T: DeserializeOwned + std::fmt::Debug + 'static>(text: &str) -> Error {
    Vm::new().eval::<T>(text).unwrap_err()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Dot,
    Circle(f64),
    Line(i8, i8),
    Box { width: u16 },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Drawing {
    title: String,
    initial: char,
    ends: (i64, i64),
    shapes: Vec<Shape>,
    cells: BTreeMap<(u8, u8), Option<bool>>,
}

#[test]
fn values_cross_both_ways() {
    let drawing = Drawing {
        title: "né".into(),
        initial: '字',
        ends: (i64::MIN, i64::MAX),
        shapes: vec![Shape::Dot, Shape::Circle(0.1), Shape::Line(-1, 1), Shape::Box { width: 2 }],
        cells: [((0, 1), None), ((1, 0), Some(true))].into(),
    };
    let mut vm = stressed();
    vm.define("drawing", &drawing).unwrap();
    assert_eq!(vm.get::<Drawing>("drawing").unwrap(), drawing);
    assert_eq!(
        vm.eval::<String>(r#""\(drawing["shapes"]) \(drawing["cells"][[1, 0]]) \(drawing["ends"][2] - 1)""#).unwrap(),
        r#"["Dot", ["Circle" => 0.1], ["Line" => [-1, 1]], ["Box" => ["width" => 2]]] true 9223372036854775806"#
    );
    assert_eq!(vm.eval::<(u8, f64)>("[4.0, 3]").unwrap(), (4, 3.0));
    assert_eq!(vm.define("big", u64::MAX).unwrap_err().kind(), "overflow");
}

#[test]
fn a_struct_reads_only_its_own_members() {
    let mut vm = stressed();
    vm.run("Square :: { width := 3, let area = width * width, let broken = 1 div 0, me := self }").unwrap();
    let sizes: Vec<Size> = vm.eval("[new Square, Square(width = 4)]").unwrap();
    assert_eq!(sizes, [Size { width: 3, area: 9 }, Size { width: 4, area: 16 }]);
    assert_eq!(vm.get::<BTreeMap<String, Handle>>("Square").unwrap_err().kind(), "division-by-zero");
}

#[rstest]
#[case(misfit::<u8>("256"), "256")]
#[case(misfit::<i64>("1.5"), "1.5")]
#[case(misfit::<(i64, i64)>("[1, 2, 3]"), "3 values, where 2")]
#[case(misfit::<Size>("{width := 1}"), "missing field `area`")]
#[case(misfit::<Vec<Size>>("[{width := 1, area := 1}, {width := \"\", area := 1}]"), "at `[2].width`")]
#[case(misfit::<String>("fn() => 1"), "expected a string")]
#[case(misfit::<Shape>("\"Oval\""), "unknown variant")]
#[case(misfit::<Nest>("a := [], a.push(a), a"), "contains itself")]
#[case(misfit::<i64>("\"x\" * 100000"), "xxx...")]
fn a_misfit_says_what_and_where(#[case] error: Error, #[case] words: &str) {
    assert_eq!(error.kind(), "type-mismatch");
    assert!(error.message().contains(words) && error.message().len() < 500, "{error}");
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Nest(Vec<Nest>);

#[test]
fn values_cross_up_to_128_deep() {
    let nest = |depth| (1..depth).fold(Nest(vec![]), |inner, _| Nest(vec![inner]));
    let mut vm = Vm::new();
    vm.define("deep", nest(128)).unwrap();
    assert_eq!(vm.get::<Nest>("deep").unwrap(), nest(128));
    assert_eq!(vm.eval::<Nest>("[deep]").unwrap_err().kind(), "too-large");
    assert_eq!(vm.define("deeper", nest(129)).unwrap_err().kind(), "too-large");
}

#[test]
fn shared_parts_cannot_make_a_copy_larger_than_the_memory_limit() {
    let mut vm = Vm::builder().max_memory(1 << 20).build();
    vm.run("doubled :: fn(times) { a := [], for i in [1, times], a = [a, a], end, return a }").unwrap();
    assert_eq!(vm.call::<Nest>("doubled", (10,)).unwrap().0.len(), 2);
    assert_eq!(vm.call::<Nest>("doubled", (100,)).unwrap_err().kind(), "too-large");
}
