//! Messages as bytes: headers, an empty line, and then a body of the stated length.
//!
//! The `lsp-server` crate stops reading at the first faulty message, where a server must answer it and go on.

use std::io::{self, BufRead, Read, Write};

const LENGTH: &str = "content-length:";
/// A greater length is taken for a fault, since waiting for that much would swallow every later message.
const LONGEST_BODY: u64 = 1 << 30;

pub enum Frame {
    Body(Vec<u8>),
    /// Why the headers lead to no body that can be read.
    Faulty(String),
}

pub struct Frames<R> {
    input: R,
    /// A message has been seen, so the other side is an editor.
    has_begun: bool,
}

impl<R: BufRead> Frames<R> {
    pub fn new(input: R) -> Frames<R> {
        Frames { input, has_begun: false }
    }

    /// `None` at the end of the input.
    pub fn read(&mut self) -> io::Result<Option<Frame>> {
        let Some(headers) = self.headers()? else { return Ok(None) };
        self.has_begun = true;
        // After a wrong length, the rest of that body stands before the next header, on the same line.
        let stated = headers.iter().rev().find_map(|line| Some(line.rsplit_once(LENGTH)?.1.trim()));
        let Some(length) = stated.and_then(|length| length.parse().ok()).filter(|&length| length <= LONGEST_BODY)
        else {
            return Ok(Some(Frame::Faulty("its `Content-Length` is missing, or is no count of bytes".to_owned())));
        };
        let mut body = Vec::new();
        if (self.input.by_ref().take(length).read_to_end(&mut body)? as u64) < length {
            return Err(io::Error::other("the input ended inside a message"));
        }
        let content_type = headers.iter().find_map(|line| line.strip_prefix("content-type:"));
        let charset = content_type.and_then(|it| it.split_once("charset=")?.1.split(';').next());
        Ok(Some(match charset.map(|charset| charset.trim().trim_matches('"')) {
            None | Some("utf-8" | "utf8") => Frame::Body(body),
            Some(other) => Frame::Faulty(format!("it is in `{other}`, and the protocol has only UTF-8")),
        }))
    }

    /// The lines before the next empty one, in lower case.
    fn headers(&mut self) -> io::Result<Option<Vec<String>>> {
        let mut headers = Vec::new();
        for line in self.input.by_ref().split(b'\n') {
            let line = String::from_utf8_lossy(&line?).trim_start_matches('\u{feff}').trim().to_ascii_lowercase();
            if line.is_empty() && !headers.is_empty() {
                return Ok(Some(headers));
            }
            if !self.has_begun && !line.is_empty() && !is_header(&line) {
                return Err(io::Error::other("the input does not start with the protocol's headers"));
            }
            headers.extend((!line.is_empty()).then_some(line));
        }
        Ok(None)
    }
}

fn is_header(line: &str) -> bool {
    line.split_once(':').is_some_and(|(name, _)| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-'))
}

pub fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
