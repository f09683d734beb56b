//! A file's bytes as UTF-8 text whose lines end in `\n`, however it was compressed or encoded.

use std::io::{self, Cursor, ErrorKind, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::{Limits, ReadError};

const CHUNK_BYTES: usize = 1 << 16;
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Where the bytes come from. A read from a pipe may have to wait for the writer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind {
    File,
    Pipe,
}

/// A buffered reader of decoded text. It never waits for more input than it is asked for, so rows
/// from a pipe are read as they arrive.
pub struct TextReader {
    bytes: Box<dyn Read>,
    input_kind: InputKind,
    pub(crate) limits: Limits,
    bytes_read: u64,
    has_ended: bool,
    /// Bytes that are read but not yet decoded, because a chunk ended in the middle of a character.
    undecoded: Vec<u8>,
    decoded: String,
    position: usize,
    after_carriage_return: bool,
    line: u64,
    /// The first line that was not UTF-8.
    first_non_utf8_line: Option<u64>,
}

impl TextReader {
    /// A byte-order mark overrides `encoding`. Without either, bytes that are not UTF-8 are read as
    /// Windows-1252.
    pub fn new(
        bytes: impl Read + 'static,
        input_kind: InputKind,
        encoding: Option<&'static Encoding>,
    ) -> Result<Self, ReadError> {
        let (mut start, mut bytes) = peek_signature(bytes)?;
        if start.starts_with(&[0x1f, 0x8b]) {
            (start, bytes) = peek_signature(MultiGzDecoder::new(bytes))?;
        }
        let detected = match start[..] {
            [b'P', b'K', 3, 4] | [0xd0, 0xcf, 0x11, 0xe0] => {
                return Err(ReadError::fatal(
                    "this is an archive, or a workbook that is old or has a password: save it as CSV",
                ));
            }
            [0xef, 0xbb, 0xbf, ..] => Some(UTF_8),
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(UTF_16BE),
            _ => None,
        };
        if let Some(encoding) = detected.or(encoding).filter(|&encoding| encoding != UTF_8) {
            bytes = Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(bytes));
        }
        Ok(Self::of_utf8(bytes, input_kind))
    }

    fn of_utf8(bytes: Box<dyn Read>, input_kind: InputKind) -> Self {
        let (undecoded, decoded) = Default::default();
        Self {
            bytes,
            input_kind,
            limits: Limits::default(),
            bytes_read: 0,
            has_ended: false,
            undecoded,
            decoded,
            position: 0,
            after_carriage_return: false,
            line: 1,
            first_non_utf8_line: None,
        }
    }

    /// A text without lines.
    pub(crate) fn empty(limits: Limits) -> Self {
        Self { has_ended: true, limits, ..Self::of_utf8(Box::new(io::empty()), InputKind::File) }
    }

    pub(crate) fn within(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The number of the line that the next character is on.
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// Returns the buffered text, and first waits for more if there is none. The text is empty at
    /// the end of the input.
    pub(crate) fn fill(&mut self) -> Result<&str, ReadError> {
        while self.position == self.decoded.len() && !self.has_ended {
            self.decoded.clear();
            self.position = 0;
            self.decode_chunk()?;
        }
        Ok(self.buffered())
    }

    pub(crate) fn buffered(&self) -> &str {
        &self.decoded[self.position..]
    }

    /// Buffers the rest of the text, or about `max_bytes` of it. Returns whether the input has
    /// ended.
    pub(crate) fn buffer_all(&mut self, max_bytes: usize) -> Result<bool, ReadError> {
        while !self.has_ended && self.decoded.len() <= max_bytes {
            self.decode_chunk()?;
        }
        Ok(self.has_ended)
    }

    pub(crate) fn is_open_pipe(&self) -> bool {
        self.input_kind == InputKind::Pipe && !self.has_ended
    }

    pub(crate) fn peek(&mut self) -> Result<Option<char>, ReadError> {
        Ok(self.fill()?.chars().next())
    }

    pub(crate) fn next_char(&mut self) -> Result<Option<char>, ReadError> {
        let next = self.peek()?;
        self.position += next.map_or(0, char::len_utf8);
        self.line += u64::from(next == Some('\n'));
        Ok(next)
    }

    /// Returns the next line's number, and its text without the line end.
    pub(crate) fn next_line(&mut self) -> Result<Option<(u64, String)>, ReadError> {
        self.limits.check_time()?;
        let (number, mut line, max_bytes) = (self.line, String::new(), self.limits.row_bytes);
        while self.line == number {
            let text = self.fill()?;
            if text.is_empty() {
                return Ok((!line.is_empty()).then_some((number, line)));
            }
            let end = text.find('\n');
            line.push_str(&text[..end.unwrap_or(text.len())]);
            self.position += end.map_or(text.len(), |end| end + 1);
            self.line += u64::from(end.is_some());
            if line.len() > max_bytes {
                let detail = format!("over {max_bytes} bytes long: give one row a line");
                return Err(ReadError::fatal_at(number, detail));
            }
        }
        Ok(Some((number, line)))
    }

    /// Whether the next row may have to be waited for: the input is an open pipe, and no whole line
    /// with a number is buffered.
    pub(crate) fn would_block(&self) -> bool {
        let rest = self.buffered();
        let has_row = || {
            rest.find(|c: char| c.is_ascii_digit())
                .is_some_and(|at| rest[at..].contains(['\n', '}', ']']))
        };
        self.is_open_pipe() && !has_row()
    }

    pub(crate) fn first_non_utf8_line(&self) -> Option<u64> {
        self.first_non_utf8_line
    }

    /// Reads one chunk of bytes, and appends it to the decoded text.
    fn decode_chunk(&mut self) -> Result<(), ReadError> {
        let mut bytes = std::mem::take(&mut self.undecoded);
        let count = read_some(&mut self.bytes, &mut bytes, CHUNK_BYTES)?;
        (self.has_ended, self.bytes_read) = (count == 0, self.bytes_read + count as u64);
        self.limits.check_text(self.bytes_read)?;
        let mut pieces = bytes.utf8_chunks().peekable();
        while let Some(piece) = pieces.next() {
            self.push(piece.valid());
            if !self.has_ended && pieces.peek().is_none() {
                self.undecoded = piece.invalid().to_vec();
            } else if !piece.invalid().is_empty() {
                let current_line = || self.line + self.buffered().matches('\n').count() as u64;
                self.first_non_utf8_line =
                    self.first_non_utf8_line.or_else(|| Some(current_line()));
                self.push(&WINDOWS_1252.decode_without_bom_handling(piece.invalid()).0);
            }
        }
        Ok(())
    }

    fn push(&mut self, text: &str) {
        if !self.after_carriage_return
            && !['\r', '\0', BYTE_ORDER_MARK].iter().any(|&c| text.contains(c))
        {
            return self.decoded.push_str(text);
        }
        for c in text.chars() {
            match c {
                '\r' => self.decoded.push('\n'),
                '\n' if self.after_carriage_return => {}
                // Concatenated files have a byte-order mark in the middle, and fixed-width exports
                // pad with NUL.
                BYTE_ORDER_MARK | '\0' => {}
                _ => self.decoded.push(c),
            }
            self.after_carriage_return = c == '\r';
        }
    }
}

/// Returns up to four bytes from the start, and a reader that still begins with them.
pub(crate) fn peek_signature(
    mut bytes: impl Read + 'static,
) -> Result<(Vec<u8>, Box<dyn Read>), ReadError> {
    let mut start = Vec::new();
    while start.len() < 4
        && !start.ends_with(b"\n")
        && read_some(&mut bytes, &mut start, CHUNK_BYTES)? > 0
    {}
    Ok((start.iter().copied().take(4).collect(), Box::new(Cursor::new(start).chain(bytes))))
}

/// Reads once, and appends the bytes to `to`. Returns their number.
fn read_some(from: &mut impl Read, to: &mut Vec<u8>, max_bytes: usize) -> Result<usize, ReadError> {
    let mut chunk = vec![0; max_bytes];
    let read = loop {
        match from.read(&mut chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            read => break read,
        }
    };
    let count = read.map_err(classify_error)?;
    to.extend_from_slice(&chunk[..count]);
    Ok(count)
}

/// An error with an OS code comes from the system. Any other comes from the decompressor.
fn classify_error(error: io::Error) -> ReadError {
    match error.raw_os_error() {
        Some(_) => ReadError::Io(error),
        None => ReadError::fatal(format!(
            "the gzip data is damaged or cut short ({error}): copy the file again"
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct ByteByByte(std::vec::IntoIter<u8>);

    impl Read for ByteByByte {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            Ok(self.0.next().map(|byte| buffer[0] = byte).iter().count())
        }
    }

    #[test]
    fn a_read_may_end_inside_a_character_or_a_line_end() {
        let utf16 = "\u{feff}é€\r\n\rz€".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in ["\u{feff}é€\r\n\rz€".into(), b"\xe9\x80\r\n\rz\x80".to_vec(), utf16] {
            let mut text =
                TextReader::new(ByteByByte(bytes.into_iter()), InputKind::Pipe, None).unwrap();
            let lines: Vec<_> = std::iter::from_fn(|| text.next_line().unwrap()).collect();
            assert_eq!(lines, [(1, "é€".into()), (2, String::new()), (3, "z€".into())]);
        }
    }
}
