//! A shop whose pricing rules are a script. Run it with `cargo run --example embed`.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use yalo::{Capture, Handle, Progress, Script, Vm};

const RULES: &str = r#"
Cart :: {
    total := 0
    discount :: fn(amount) => 0
    add :: fn(line) {
        amount := price_of(line["product"]) * line["count"]
        total += amount - discount(amount)
        println("added \(line["count"]) of \(line["product"])")
    }
    receipt :: fn() => {cents := total, let ships_free = cents >= 2000}
}
MemberCart :: Cart : {
    discount :: fn(amount) => amount div 10
}
count_primes :: fn(below) {
    count := 0
    for n in [2, below - 1]
        divisor := 2
        while divisor * divisor <= n and n mod divisor /= 0, divisor += 1, end
        if divisor * divisor > n, count += 1, end
    end
    return count
}
"#;

#[derive(Serialize)]
struct Line {
    product: &'static str,
    count: u32,
}

#[derive(Deserialize)]
struct Receipt {
    cents: i64,
    ships_free: bool,
}

pub fn run_shop(out: &mut impl Write) -> Result<(), Box<dyn std::error::Error>> {
    // Nothing is granted, so the rules cannot reach files, the environment or other programs.
    let printed = Capture::new();
    let mut vm = Vm::builder().output(printed.clone()).max_steps(1_000_000).max_memory(16 << 20).build();
    vm.register("price_of", |(product,): (String,)| match product.as_str() {
        "tea" => Ok(450),
        "pot" => Ok(1900),
        _ => Err(format!("the shop sells no {product}").into()),
    })?;
    vm.run(Script::new("rules.yalo", RULES))?;

    // A handle keeps the script's object. Plain data is copied in and out through serde.
    let cart: Handle = vm.eval("new MemberCart")?;
    for (product, count) in [("tea", 2), ("pot", 1), ("cake", 1)] {
        match vm.call_method::<()>(&cart, "add", (Line { product, count },)) {
            Ok(()) => write!(out, "{}", printed.take())?,
            Err(error) => writeln!(out, "line {}: {}", error.place().map_or(0, |place| place.line), error.message())?,
        }
    }
    let receipt: Receipt = vm.call_method(&cart, "receipt", ())?;
    writeln!(out, "{} cents, free shipping: {}", receipt.cents, receipt.ships_free)?;

    // Long work runs in slices, between which a game would draw a frame.
    vm.start_call("count_primes", (1000,))?;
    let primes: u32 = loop {
        if let Progress::Finished(count) = vm.resume(500)? {
            break count;
        }
    };
    writeln!(out, "{primes} primes")?;

    if let Err(error) = vm.run("while true, end") {
        writeln!(out, "{}: {}", error.kind(), error.message())?;
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    run_shop(&mut io::stdout())
}
