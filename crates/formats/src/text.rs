//! A file's bytes as UTF-8 text whose lines end in `\n`, however it was compressed or encoded.

use std::io::{self, Cursor, ErrorKind, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::Fault;

/// The longest line, or JSON value, that can be one item or job.
pub const MAX_RECORD_BYTES: usize = 1 << 16;
const CHUNK_BYTES: usize = 1 << 16;
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Whether a read may have to wait for whoever writes the bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    Stored,
    Piped,
}

/// It never waits for more input than it is asked for, so rows from a pipe are read as they arrive.
pub struct Text {
    bytes: Box<dyn Read>,
    arrival: Arrival,
    has_ended: bool,
    /// Bytes that are read but not decoded: the start of a character, at the end of a chunk.
    undecoded: Vec<u8>,
    decoded: String,
    position: usize,
    after_return: bool,
    line: u64,
    /// The first line that was not UTF-8.
    legacy_line: Option<u64>,
}

impl Text {
    /// A byte-order mark overrides `encoding`. Without either, bytes that are not UTF-8 are read as
    /// Windows-1252.
    pub fn new(
        bytes: impl Read + 'static,
        arrival: Arrival,
        encoding: Option<&'static Encoding>,
    ) -> Result<Self, Fault> {
        let (mut start, mut bytes) = peek(bytes)?;
        if start.starts_with(&[0x1f, 0x8b]) {
            (start, bytes) = peek(MultiGzDecoder::new(bytes))?;
        }
        let marked = match start[..] {
            [b'P', b'K', 3, 4] | [0xd0, 0xcf, 0x11, 0xe0] => {
                return Err(Fault::File("this is an archive, or a workbook that is old or has a password: save it as CSV".into()));
            }
            [0xef, 0xbb, 0xbf, ..] => Some(UTF_8),
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(UTF_16BE),
            _ => None,
        };
        if let Some(encoding) = marked.or(encoding).filter(|&encoding| encoding != UTF_8) {
            bytes = Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(bytes));
        }
        let (undecoded, decoded) = Default::default();
        Ok(Self {
            bytes,
            arrival,
            has_ended: false,
            undecoded,
            decoded,
            position: 0,
            after_return: false,
            line: 1,
            legacy_line: None,
        })
    }

    /// The number of the line that the next character is on.
    pub(super) fn line(&self) -> u64 {
        self.line
    }

    /// The buffered text. It waits for more if there is none. It is empty at the end.
    pub(super) fn fill(&mut self) -> Result<&str, Fault> {
        while self.position == self.decoded.len() && !self.has_ended {
            self.decoded.clear();
            self.position = 0;
            self.decode_chunk()?;
        }
        Ok(self.buffered())
    }

    pub(super) fn buffered(&self) -> &str {
        &self.decoded[self.position..]
    }

    /// Buffers the rest of the text, or about `max_bytes` of it. Returns whether that is all.
    pub(super) fn buffer_all(&mut self, max_bytes: usize) -> Result<bool, Fault> {
        while !self.has_ended && self.decoded.len() <= max_bytes {
            self.decode_chunk()?;
        }
        Ok(self.has_ended)
    }

    pub(super) fn may_block(&self) -> bool {
        self.arrival == Arrival::Piped && !self.has_ended
    }

    pub(super) fn peek(&mut self) -> Result<Option<char>, Fault> {
        Ok(self.fill()?.chars().next())
    }

    pub(super) fn next_char(&mut self) -> Result<Option<char>, Fault> {
        let next = self.peek()?;
        self.position += next.map_or(0, char::len_utf8);
        self.line += u64::from(next == Some('\n'));
        Ok(next)
    }

    /// The next line and its number, without its end.
    pub(super) fn next_line(&mut self) -> Result<Option<(u64, String)>, Fault> {
        let (number, mut line) = (self.line, String::new());
        while self.line == number {
            let text = self.fill()?;
            if text.is_empty() {
                return Ok((!line.is_empty()).then_some((number, line)));
            }
            let end = text.find('\n');
            line.push_str(&text[..end.unwrap_or(text.len())]);
            self.position += end.map_or(text.len(), |end| end + 1);
            self.line += u64::from(end.is_some());
            if line.len() > MAX_RECORD_BYTES {
                let detail = format!("over {MAX_RECORD_BYTES} bytes long: give one row a line");
                return Err(Fault::file_at(number, detail));
            }
        }
        Ok(Some((number, line)))
    }

    /// Whether a pipe has sent no further whole line with a number, so that the next read may wait.
    pub(super) fn is_drained(&self) -> bool {
        let rest = self.buffered();
        let has_row = || {
            rest.find(|c: char| c.is_ascii_digit())
                .is_some_and(|at| rest[at..].contains(['\n', '}', ']']))
        };
        self.may_block() && !has_row()
    }

    /// What had to be assumed about the encoding, if anything.
    pub(super) fn note(&self) -> Option<String> {
        self.legacy_line.map(|line| {
            format!(
                "line {line} is not UTF-8, so it was read as Windows-1252; --encoding sets another"
            )
        })
    }

    /// Adds the next piece to the decoded text.
    fn decode_chunk(&mut self) -> Result<(), Fault> {
        let mut bytes = std::mem::take(&mut self.undecoded);
        self.has_ended = read_some(&mut self.bytes, &mut bytes, CHUNK_BYTES)? == 0;
        let mut pieces = bytes.utf8_chunks().peekable();
        while let Some(piece) = pieces.next() {
            self.push(piece.valid());
            if !self.has_ended && pieces.peek().is_none() {
                self.undecoded = piece.invalid().to_vec();
            } else if !piece.invalid().is_empty() {
                let line = || self.line + self.buffered().matches('\n').count() as u64;
                self.legacy_line = self.legacy_line.or_else(|| Some(line()));
                self.push(&WINDOWS_1252.decode_without_bom_handling(piece.invalid()).0);
            }
        }
        Ok(())
    }

    fn push(&mut self, text: &str) {
        if !self.after_return && !['\r', '\0', BYTE_ORDER_MARK].iter().any(|&c| text.contains(c)) {
            return self.decoded.push_str(text);
        }
        for c in text.chars() {
            match c {
                '\r' => self.decoded.push('\n'),
                '\n' if self.after_return => {}
                // Files that were joined have a mark in the middle, and fixed-width exports pad with NUL.
                BYTE_ORDER_MARK | '\0' => {}
                _ => self.decoded.push(c),
            }
            self.after_return = c == '\r';
        }
    }
}

/// Up to four bytes from the start, and a reader that gives them again.
pub(super) fn peek(mut bytes: impl Read + 'static) -> Result<(Vec<u8>, Box<dyn Read>), Fault> {
    let mut start = Vec::new();
    while start.len() < 4
        && !start.ends_with(b"\n")
        && read_some(&mut bytes, &mut start, CHUNK_BYTES)? > 0
    {}
    Ok((start.iter().copied().take(4).collect(), Box::new(Cursor::new(start).chain(bytes))))
}

/// Appends what one read gives.
fn read_some(from: &mut impl Read, to: &mut Vec<u8>, most: usize) -> Result<usize, Fault> {
    let mut chunk = vec![0; most];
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

/// The system's errors have a code. The others are the decompressor's.
fn classify_error(error: io::Error) -> Fault {
    match error.raw_os_error() {
        Some(_) => Fault::Io(error),
        None => Fault::File(format!(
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
            let mut text = Text::new(ByteByByte(bytes.into_iter()), Arrival::Piped, None).unwrap();
            let lines: Vec<_> = std::iter::from_fn(|| text.next_line().unwrap()).collect();
            assert_eq!(lines, [(1, "é€".into()), (2, String::new()), (3, "z€".into())]);
        }
    }
}
