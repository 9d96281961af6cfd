//! The natives behind `http` in a browser, where each refuses. The module is there to say why it cannot be used.

use super::system::require;
use crate::runtime::{Native, Outcome, Value};
use crate::vm::Vm;

pub const INTRINSICS: &[Native] = &[
    Native::new("native_http_start", &["values..."], refuse),
    Native::new("native_http_news", &["values..."], refuse),
    Native::new("native_http_head", &["values..."], refuse),
    Native::new("native_http_piece", &["values..."], refuse),
    Native::new("native_http_time_out", &["values..."], refuse),
    Native::new("native_http_end", &["values..."], refuse),
    Native::new("native_http_form", &["values..."], refuse),
    Native::new("native_http_text", &["values..."], refuse),
];

fn refuse<'gc>(_: &mut Vm<'gc>, _: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    require(false, "use the network").map(|()| Value::Nothing)
}
