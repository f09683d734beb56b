//! Atlases in XML: those of Starling and Sparrow, TexturePacker's own, BMFont's, CEGUI's, and the
//! property lists of cocos2d. No entity is expanded but the five of XML itself.

use packline_api::exact::Decimal;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::{MAX_BYTES, NAME};
use crate::columns::vocabulary::Words;
use crate::items::fixed_format::{FixedFormatFile, Rows};
use crate::{FileFormat, ReadError, Role, TextReader, quoted};

const FIELDS: [(&str, Role); 3] =
    [("the name", Role::Id), ("the width", Role::Width), ("the height", Role::Height)];
const PAGES: Words = Words("textureatlas atlas imageset spritesheet texture tex common");
const SPRITES: Words = Words("subtexture sprite spr image img frame region char");
/// The attributes that give each thing, in lower case.
const NAMES: Words = Words("name n filename id");
const WIDTHS: Words = Words("width w scalew");
const HEIGHTS: Words = Words("height h scaleh");
/// The keys of a property list under which a sprite's rectangle stands.
const RECTANGLES: Words = Words("frame textureRect");

pub fn is_xml(start: &str) -> bool {
    let first_line = start.trim_start().lines().next().unwrap_or_default();
    let is_tag =
        |rest: &str| rest.starts_with(['?', '!']) || start.contains("</") || start.contains("/>");
    first_line.strip_prefix('<').is_some_and(is_tag)
}

#[derive(Default)]
struct Atlas {
    rows: Rows,
    container: Option<Vec<Decimal>>,
    /// In a property list: the key of each dictionary that is open, and the last key that was read.
    path: Vec<String>,
    key: String,
}

pub fn read(text: &mut TextReader) -> Result<FixedFormatFile, ReadError> {
    if !text.buffer_all(MAX_BYTES)? {
        return Err(ReadError::fatal(format!(
            "the XML is over {} MiB long: split it",
            MAX_BYTES >> 20
        )));
    }
    let xml = text.buffered();
    let (mut reader, mut atlas) = (quick_xml::Reader::from_str(xml), Atlas::default());
    let (mut line, mut counted, mut open_tags) = (1, 0, 0_u64);
    loop {
        let offset = (reader.buffer_position() as usize).clamp(counted, xml.len());
        line +=
            xml.as_bytes()[counted..offset].iter().filter(|&&byte| byte == b'\n').count() as u64;
        counted = offset;
        let invalid = |cause: String| {
            ReadError::fatal_at(line, format!("this is not valid XML: {}", quoted(&cause)))
        };
        match reader.read_event().map_err(|error| invalid(error.to_string()))? {
            Event::Start(tag) if ["key", "string"].contains(&tag.name().as_ref()) => {
                let content =
                    reader.read_text(tag.name()).map_err(|error| invalid(error.to_string()))?;
                atlas.add_property(tag.name().as_ref(), &unescaped(&content), line);
            }
            Event::Start(tag) => {
                open_tags += 1;
                atlas.path.extend(
                    (tag.name().as_ref() == "dict").then(|| std::mem::take(&mut atlas.key)),
                );
                atlas.add_tag(&tag, line);
            }
            Event::Empty(tag) => atlas.add_tag(&tag, line),
            Event::End(tag) => {
                open_tags = open_tags.saturating_sub(1);
                atlas.path.pop_if(|_| tag.name().as_ref() == "dict");
            }
            Event::Eof if open_tags > 0 => return Err(invalid("a tag is never closed".into())),
            Event::Eof => break,
            _ => {}
        }
    }
    if atlas.rows.is_empty() {
        return Err(ReadError::fatal(
            "this is XML or HTML, and not a texture atlas: save the list as CSV or xlsx",
        ));
    }
    let format = FileFormat { name: NAME, container: atlas.container, ..FileFormat::default() };
    Ok(FixedFormatFile { format, axes: 2, fields: &FIELDS, rows: atlas.rows })
}

impl Atlas {
    fn add_tag(&mut self, tag: &BytesStart, line: u64) {
        let kind = tag.local_name().as_ref().to_ascii_lowercase();
        // The check for repeated attributes takes quadratic time.
        let value = |names: Words| {
            let mut attributes = tag.attributes();
            let found = attributes
                .with_checks(false)
                .map_while(Result::ok)
                .find(|attribute| names.contains(&attribute.key.as_ref().to_ascii_lowercase()));
            found.map(|attribute| unescaped(&attribute.value))
        };
        let sides = || [WIDTHS, HEIGHTS].map(|names| value(names).unwrap_or_default());
        if PAGES.contains(&kind) && self.container.is_none() {
            self.container = sides().iter().map(|side| side.parse().ok()).collect();
        } else if SPRITES.contains(&kind)
            && (kind == "subtexture" || value(Words("x xpos")).is_some())
        {
            let mut sides = sides();
            // These formats give the sides of a rotated sprite as it lies in the atlas.
            if value(Words("rotated r")).is_some_and(|rotated| ["true", "y"].contains(&&*rotated)) {
                sides.reverse();
            }
            // A font has characters without a picture, such as the space.
            if kind != "char" || !sides.contains(&"0".to_owned()) {
                self.rows.push((
                    line,
                    [value(NAMES).unwrap_or_default()].into_iter().chain(sides).collect(),
                ));
            }
        }
    }

    /// A property list writes a rectangle as `{{x,y},{w,h}}`, and a size as `{w,h}`.
    fn add_property(&mut self, tag: &str, content: &str, line: u64) {
        let numbers = content.split(['{', '}', ',']).map(str::trim).filter(|part| !part.is_empty());
        match (tag, &self.path[..]) {
            ("key", _) => self.key = content.to_owned(),
            (_, [.., frames, name])
                if frames == "frames" && !name.is_empty() && RECTANGLES.contains(&self.key) =>
            {
                self.rows.push((
                    line,
                    [name.as_str()]
                        .into_iter()
                        .chain(numbers.skip(2).take(2))
                        .map(str::to_owned)
                        .collect(),
                ));
                // One dictionary gives one sprite, however many rectangles it has.
                self.path.iter_mut().rev().take(1).for_each(String::clear);
            }
            (_, [.., metadata]) if metadata == "metadata" && self.key == "size" => {
                self.container = numbers.take(2).map(|side| side.parse().ok()).collect();
            }
            _ => {}
        }
    }
}

fn unescaped(text: &str) -> String {
    unescape(text).map_or_else(|_| text.to_owned(), |text| text.into_owned()).trim().to_owned()
}
