//! Byte-order marks and UTF-16.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// What to make of a file that has no mark, but a zero in every other byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unmarked {
    Bytes,
    Utf16,
}

fn invalid(why: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, why)
}

/// Drops a byte-order mark, and turns UTF-16 into UTF-8. Other bytes pass unchanged.
pub fn decoded(mut source: Box<dyn Read>, unmarked: Unmarked) -> io::Result<Box<dyn Read>> {
    // Waits for no more than could still be a mark, so that a short first line is answered at once.
    let mut start = Vec::new();
    while start.len() < 4 && !start.ends_with(b"\n") || start == b"\n" && unmarked == Unmarked::Utf16 {
        if source.by_ref().take(1).read_to_end(&mut start)? == 0 {
            break;
        }
    }
    let (encoding, mark) = match (&start[..], unmarked) {
        ([0xFF, 0xFE, 0, 0] | [0, 0, 0xFE, 0xFF], _) => return Err(invalid("it is UTF-32; save it as UTF-8")),
        ([1..=255, 0, ..], Unmarked::Utf16) => (UTF_16LE, 0),
        ([0, 1..=255, ..], Unmarked::Utf16) => (UTF_16BE, 0),
        _ => Encoding::for_bom(&start).unwrap_or((UTF_8, 0)),
    };
    let rest = Box::new(Cursor::new(start.split_off(mark)).chain(source));
    if encoding == UTF_8 {
        return Ok(rest);
    }
    let decoder = Some(encoding.new_decoder_without_bom_handling());
    Ok(Box::new(Utf16 { source: BufReader::new(rest), decoder, ready: Cursor::default() }))
}

/// The text of a file that a shell or an editor may have given a mark, or turned into UTF-16.
pub fn without_mark(source: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    decoded(source, Unmarked::Utf16)
}

/// Refuses broken text. Replacing it, as decoders usually do, would route a key that was never in the file.
struct Utf16 {
    source: BufReader<Box<dyn Read>>,
    decoder: Option<Decoder>,
    ready: Cursor<Vec<u8>>,
}

impl Read for Utf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let (true, Some(decoder)) = (self.ready.fill_buf()?.is_empty(), &mut self.decoder) {
            let input = self.source.fill_buf()?;
            let mut output = vec![0; 2 * input.len() + 16];
            let last = input.is_empty();
            let (result, read, written) = decoder.decode_to_utf8_without_replacement(input, &mut output, last);
            if let DecoderResult::Malformed(..) = result {
                return Err(invalid("it starts as UTF-16, but is damaged or cut short; save it again as UTF-8"));
            }
            self.source.consume(read);
            output.truncate(written);
            self.ready = Cursor::new(output);
            self.decoder.take_if(|_| last);
        }
        self.ready.read(buffer)
    }
}
