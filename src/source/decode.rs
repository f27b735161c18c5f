//! Bytes to text, whichever way the file was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The largest file that is read.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// Why some bytes are not text. The message continues "cannot read FILE: ".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("it is larger than the limit of {} MB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("it is not a text file")]
    Binary,
    #[error("it is a zip archive, such as an Excel workbook, and not a text file")]
    Archive,
    #[error(
        "it is a MATLAB .mat file; open it in the editor of the SES Toolbox, export the tree as \
         XML, and give that file to sesc"
    )]
    Matlab,
    #[error("it is saved as UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it declares the encoding `{0}`, which is not known; save it as UTF-8")]
    UnknownEncoding(String),
    #[error("it is saved as {encoding}, but line {line} is not valid {encoding}")]
    Malformed { encoding: &'static str, line: usize },
}

/// The text of a file, with no byte order mark and with `\n` as the end of every line.
///
/// A byte order mark decides the encoding; then the zero bytes of UTF-16; then an XML declaration.
/// Anything else is UTF-8 if it can be, and otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(DecodeError::Archive);
    }
    if bytes.starts_with(b"MATLAB ")
        && bytes.get(10..).is_some_and(|it| it.starts_with(b" MAT-file"))
    {
        return Err(DecodeError::Matlab);
    }
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(DecodeError::Utf32);
    }
    let (encoding, mark) = detect(bytes)?;
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if looks_binary(&text) {
        return Err(DecodeError::Binary);
    }
    if malformed {
        let line = 1 + text.lines().take_while(|line| !line.contains('\u{FFFD}')).count();
        return Err(DecodeError::Malformed { encoding: encoding.name(), line });
    }
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into()
    })
}

/// `text`, which holds no letters that `original` lacks, saved the way `original` was.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = detect(original).unwrap_or((UTF_8, 0));
    let has_crlf = encoding.decode_without_bom_handling(original).0.contains("\r\n");
    let text = if has_crlf { &text.replace('\n', "\r\n") } else { text };
    let mut bytes = original[..mark].to_vec();
    if encoding == UTF_16LE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    } else if encoding == UTF_16BE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
    } else {
        bytes.extend_from_slice(&encoding.encode(text).0);
    }
    bytes
}

/// The encoding, and the length of its byte order mark.
fn detect(bytes: &[u8]) -> Result<(&'static Encoding, usize), DecodeError> {
    Encoding::for_bom(bytes).map_or_else(|| Ok((guess(bytes)?, 0)), Ok)
}

fn guess(bytes: &[u8]) -> Result<&'static Encoding, DecodeError> {
    if let Some(encoding) = utf16_by_zeros(bytes) {
        return Ok(encoding);
    }
    // Editors save as UTF-8 and leave the declaration alone, and other text is almost never valid
    // UTF-8 by chance, so the bytes outrank the declaration.
    if str::from_utf8(bytes).is_ok() {
        return Ok(UTF_8);
    }
    let declared = declared_encoding(bytes).map(|label| {
        Encoding::for_label_no_replacement(label)
            .ok_or_else(|| DecodeError::UnknownEncoding(label.escape_ascii().to_string()))
    });
    Ok(match declared.transpose()? {
        Some(encoding) if ![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) => encoding,
        _ if is_damaged_utf8(bytes) => UTF_8,
        _ => WINDOWS_1252,
    })
}

/// Reading mostly sound UTF-8 as Windows-1252 would silently garble all its other letters.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut faults) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    sound > faults
}

/// In UTF-16 every ASCII character has one zero byte, always on the same side.
fn utf16_by_zeros(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(4096);
    let little = units().filter(|unit| unit[0] != 0 && unit[1] == 0).count();
    let big = units().filter(|unit| unit[0] == 0 && unit[1] != 0).count();
    let clear = little.max(big) > 4 * little.min(big) && 10 * little.max(big) > units().count();
    clear.then_some(if little > big { UTF_16LE } else { UTF_16BE })
}

fn declared_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let key = declaration.windows(8).position(|word| word == b"encoding")?;
    declaration[key..].split(|byte| b"\"'".contains(byte)).nth(1)
}

/// A few stray control characters are left for the reader to point at.
fn looks_binary(text: &str) -> bool {
    let start = &text.as_bytes()[..text.len().min(4096)];
    let controls =
        start.iter().filter(|b| b.is_ascii_control() && !b.is_ascii_whitespace()).count();
    controls > 4 + start.len() / 32
}
