//! JSON-RPC messages on standard input and output. A bad message costs only itself.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, sync_channel};

use lsp_server::ErrorCode;
use serde_json::{Value, json};

/// The longest line of a header that is kept.
const MAX_HEADER: u64 = 8 << 10;

pub enum Incoming {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    Response,
    /// To be answered with this error.
    Invalid {
        id: Value,
        code: ErrorCode,
        message: String,
    },
}

/// The messages on standard input, until it ends.
pub fn listen() -> Receiver<Incoming> {
    let (sender, receiver) = sync_channel(0);
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(message)) = read(&mut input) {
            if sender.send(message).is_err() {
                break;
            }
        }
    });
    receiver
}

pub fn send(mut message: Value) -> io::Result<()> {
    message["jsonrpc"] = json!("2.0");
    let (text, mut output) = (message.to_string(), io::stdout().lock());
    write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
    output.flush()
}

pub fn error(id: Value, code: ErrorCode, message: &str) -> Value {
    json!({ "id": id, "error": { "code": code as i32, "message": message } })
}

fn invalid(id: Value, code: ErrorCode, message: impl Into<String>) -> Incoming {
    Incoming::Invalid { id, code, message: message.into() }
}

fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(MAX_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        // After a wrong length, the rest of that message stands before the next header.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        }
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
    }
    let Some(length) = length else {
        return Ok(Some(invalid(
            Value::Null,
            ErrorCode::ParseError,
            "the message has no `Content-Length`",
        )));
    };
    let mut body = Vec::new();
    let is_whole = input.by_ref().take(length).read_to_end(&mut body)? as u64 == length;
    Ok(is_whole.then(|| match serde_json::from_slice(&body) {
        Ok(message) => classify(message),
        Err(error) => invalid(Value::Null, ErrorCode::ParseError, error.to_string()),
    }))
}

fn classify(mut message: Value) -> Incoming {
    let mut take = |key: &str| message.as_object_mut()?.remove(key);
    let (id, method, params) = (take("id"), take("method"), take("params").unwrap_or_default());
    match (id, method) {
        (None, Some(Value::String(method))) => Incoming::Notification { method, params },
        (Some(id @ (Value::Number(_) | Value::String(_))), Some(Value::String(method))) => {
            Incoming::Request { id, method, params }
        }
        (_, None) if take("result").or(take("error")).is_some() => Incoming::Response,
        (id, _) => {
            let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
            invalid(id, ErrorCode::InvalidRequest, "this is no request, notification or response")
        }
    }
}
