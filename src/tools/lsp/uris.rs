//! Between the protocol's URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
/// What no URI's path may hold, besides text that is not ASCII.
const FORBIDDEN: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// Some editors put a path into a URI as it is. Escaping it gives the URI that they mean.
pub fn mend(parameters: &mut Value) {
    if let Some(Value::String(uri)) = parameters.pointer_mut("/textDocument/uri")
        && uri.parse::<Uri>().is_err()
    {
        *uri = utf8_percent_encode(uri, FORBIDDEN).to_string();
    }
}

/// `file:/path`, `file:///path` and `file://localhost/path` are one file.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.as_str().eq_ignore_ascii_case("file"))?;
    let path = percent_decode_str(uri.path().as_str()).decode_utf8().ok()?;
    let host = uri.authority().map(|host| host.as_str());
    match host.filter(|host| !host.is_empty() && !host.eq_ignore_ascii_case("localhost")) {
        Some(host) => cfg!(windows).then(|| format!("//{host}{path}").into()),
        None => Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path })),
    }
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = path.canonicalize().ok()?.into_os_string().into_string().ok()?;
    let path = if cfg!(windows) { format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/")) } else { path };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED)).parse().ok()
}
