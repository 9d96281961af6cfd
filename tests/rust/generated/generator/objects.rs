//! Random programs that lean on the object model.
//!
//! They draw on a few names, so that layers clash often. Each statement traps and prints its own error,
//! so that a program goes on after one, and the main loop runs each site on objects of many shapes.

use fastrand::Rng;

use super::grammar::{Rules, expand};

const RULES: Rules = &[
    ("data", &["x", "x", "y", "z"]),
    ("method", &["m", "m", "n"]),
    ("name", &["$data", "$data", "$method", "w"]),
    ("class", &["A", "B", "C", "D"]),
    ("join", &[":", ":", ":", "with", "overlay"]),
    ("type", &["int", "int", "number", "any", "double", "int?", "int or string", "ubyte", "small", "A?"]),
    ("literal", &["1", "2", "3", "0", "-1", "7", "2.5", "4.0", "300", "$odd"]),
    ("odd", &["\"s\"", "nothing", "true", "9223372036854775807", "[1, 2]", "[1 => 2]", "\"é\"", "(0.0 / 0)"]),
    ("operator", &["+", "+", "+", "-", "*", "/", "div", "mod", "band", "shl", "and", "or"]),
    ("comparison", &["<", "<=", "==", "/=", ">", ">="]),
    ("assign", &["=", "=", "+=", "-=", "*="]),
    // Inside braces.
    ("own", &["$literal", "$literal", "$data", "self.$data", "g", "($own $operator $own)"]),
    (
        "inner",
        &[
            "v",
            "v",
            "$own",
            "$data",
            "$data",
            "w",
            "($inner $operator $inner)",
            "($inner + $inner)",
            "super.$method(v)",
            "super.$data",
            "n($inner)",
            "self.n(v)",
            "(fn() => $inner)()",
            "pause($inner)",
        ],
    ),
    (
        "effect",
        &[
            "$data $assign $inner",
            "$data $assign $inner",
            "self.$data $assign $inner",
            "g += 1",
            "print($inner)",
            "if $inner $comparison $inner\nreturn $inner\nend",
            "for k in [1, 2]\n$effect\nend",
            "bump($data)",
            "try\n$effect\nreturn $inner\nfinally\n$effect\nend",
            "try\n$effect\ncatch e\nprint(e.kind)\nend",
            "t :: $type = $inner\nv = t",
            "if v == 3\nremove self.$name\nend",
            "if v == 2\nthrow \"two\"\nend",
            "kept = fn() => $inner",
        ],
    ),
    (
        "heading",
        &[
            "fn(v)",
            "fn(v)",
            "fn(v)",
            "fn(v)",
            "fn(v = $literal)",
            "fn(v :: $type)",
            "fn(v) -> $type",
            "fn(v, u = v)",
            "fn(v, rest...)",
            "fn(v) ensure it /= 3",
        ],
    ),
    (
        "function",
        &["$heading => $inner", "$heading {\n$effect\nreturn $inner\n}", "$heading {\n$effect\n$effect\nreturn v\n}"],
    ),
    (
        "member",
        &[
            "$data := $own",
            "$data := $literal",
            "$method :: $function",
            "$method :: $function",
            "$method :: $function",
            "$data :: $type",
            "let w = $own",
            "$rare",
        ],
    ),
    (
        "rare",
        &[
            "$literal",
            "$data :: $type = 1 where it /= 3",
            "readonly $data := $own",
            "const $data :: $type = 1",
            "local $data := $own",
            "local n :: $function",
            "override $data := $own",
            "override m :: $function",
            "refine $data = $literal",
            "refine const $data :: int = 2",
            "refine m :: fn(v = 2)",
            "trap(remove $name)",
            "variant m :: fn(v :: $type) => $inner",
            "variant m :: fn(v) when v == $literal => $inner",
            "variant n :: fn(v :: int) => $inner\nvariant n :: fn(v :: double) => $inner",
            "invariant $data /= 3",
            "init :: fn(v = 1) {\n$effect\n}",
            "to_string :: fn() => \"<\\($own)>\"",
            "equals :: fn(v) => g < 5",
            "plus :: $function",
            "get_item :: $function",
            "not_understood :: fn(name, v) => name",
            "trap($data = $own)",
            "$method := $function",
            "$data :: { y := $own }",
            "$data *:: $type",
            "n :: fn(v)",
            "include Extra",
            "m :: {\ncount := 0\ncode\ncount += 1\nargs[1] = $own\nreturn count\n}",
            "if g > 3\n$data :: int\nend",
        ],
    ),
    ("braces", &["{\n$member\n}", "{\n$member\n$member\n}", "{\n$member\n$member\n$member\n}"]),
    ("operand", &["$class", "$class", "$braces", "$braces", "(opens $class)", "Mixin", "Extra", "($lineage)"]),
    ("lineage", &["$class", "$class $join $operand", "$class $join $operand"]),
    // Inside the main loop.
    ("object", &["o", "o", "o", "p", "$class"]),
    (
        "value",
        &[
            "i",
            "i",
            "a",
            "b",
            "$literal",
            "$object.$data",
            "$object.$data",
            "$object.w",
            "$object.$method($value)",
            "$object.$method($value)",
            "($value $operator $value)",
            "($value + $literal)",
            "($value $comparison $value)",
            "list[i mod 3 + 1]",
            "mixed[i mod 4 + 1]",
            "$query",
        ],
    ),
    (
        "query",
        &[
            "top($object)",
            "($object is $class)",
            "($value is ($type))",
            "$object[i mod 4 + 1]",
            "($object == $object)",
            "($object + $value)",
            "\"\\($object)\"",
            "members($object)",
            "lineage($object)",
            "table.get($value, 0)",
            "kept()",
            "$object.m(v = $value)",
            "$object.m()",
            "$object.n(list...)",
            "list.map($object.$method)",
            "twice($value)",
            "(-$value)",
            "(not $value)",
        ],
    ),
    ("place", &["a", "b", "g", "$object.$data", "$object.$data", "list[i mod 3 + 1]", "table[i mod 3]"]),
    (
        "action",
        &[
            "print($value)",
            "print($value)",
            "print($value)",
            "$place $assign $value",
            "$place $assign $value",
            "$object.$method($place)",
            "bump($place)",
            "if $value $comparison $value\n$action\nelse\n$action\nend",
            "if i mod 5 == 4\n$change\nend",
            "if i == 7\n$change\nend",
            "$control",
        ],
    ),
    (
        "change",
        &[
            "p = copy($object)",
            "remove $object.$name",
            "remove $object[2]",
            "$object.$name := $value",
            "$object.$data :: $type",
            "$object.$method :: fn(v) => $value",
            "all.push(new ($lineage))",
            "p = $lineage",
            "p = $class($data = $value)",
            "holder.it :: holder.it $join $operand\np = holder.it\nall.push(p)",
            "holder.it :: holder.it : $braces\nall[1] = holder.it",
            "kept = $object.$method",
            "bump = fn(v) => v",
        ],
    ),
    (
        "control",
        &[
            "kept = fn() => $value",
            "for item in $object\nprint(item)\nend",
            "{a, b} = [$value, $value]",
            "for j in [1, 3]\ntry\n$action\nif j == 2, continue, end\n$action\nfinally\n$action\nend\nend",
            "for j in [i, 1] step -4\n$action\nif $value == 2, break, end\nend",
            "for got in new Fiber(fn() {\nis_in_fiber = true\n$action\nyield($value)\n$action\n})\nprint(got)\nend",
            "try\n$action\nthrow new Error(\"\\($value)\")\ncatch e :: Error\nprint(e.kind)\n$action\nend",
            "t :: $type = $value\nkept = fn() {\nt = $value\nreturn t\n}",
            "list.sort(fn(l, r) => l < $value)",
        ],
    ),
    ("statement", &["report(trap($action\n))\nis_in_fiber = false"]),
    ("statements", &["$statement\n$statement\n$statement\n$statement\n$statement\n$statement"]),
    ("loop", &["for i in [1, 14]\no := all[i mod top(all) + 1]\n$statements\n$statements\nend"]),
    ("state", &["a := 1, b :: $type = 2, p := all[1]"]),
    (
        "main",
        &[
            "$state\n$loop",
            "main :: fn() {\n$state\n$loop\n}\nmain()",
            "main :: fn() {\n$state\n$loop\n}\nmain(), main()",
        ],
    ),
];

const PROGRAM: &str = "\
type small = int where it < 5
g := 0, list := [1, 2, 3], mixed := [1, 2.5, \"s\", 4], table := [0 => 1], kept := fn() => 0, is_in_fiber := false
report :: fn(error) { println(error and error.kind) }
pause :: fn(v) { if is_in_fiber, yield(v), end, return v }
bump := { code, args[1] = args[1] + 1 }
variant twice :: fn(v :: int) => v * 2
variant twice :: fn(v) => [v, v]
Extra :: { extra := 1, get_extra :: fn() => extra }
Mixin :: { require(x, y = 2), override m :: fn(v) => super.m(v) + x + y }
A :: { x := 1, y :: $type = 2, z := 3, let w = x + 1, m :: $function, n :: fn(v) => v }
B := A, C := A, D := A
report(trap(B = A $join $braces\n))
report(trap(C = A $join $braces $join $operand\n))
report(trap(D = B $join C $join $braces\n))
holder :: { it :: A }
all := [holder.it, A, B, C, D]
$main
for each in all, report(trap(print(each))), end
";

pub fn program(rng: &mut Rng) -> String {
    expand(rng, RULES, PROGRAM)
}
