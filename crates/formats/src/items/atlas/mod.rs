//! Texture atlases. This file reads the JSON that TexturePacker writes, with its frames in an object or
//! in a list, and on one page or on several. A frame's `w` and `h` are those of the trimmed sprite,
//! before any rotation.

pub mod xml;

use std::collections::BTreeMap;

use packline_api::exact::Decimal;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::fixed_format::FixedFormatFile;
use super::json::cell_text;
use crate::json_document::{self, LineCounter};
use crate::{FileFormat, ReadError, ReadOptions, Role, TextReader};

pub const NAME: &str = "a texture atlas";
const MAX_BYTES: usize = 64 << 20;
const FIELDS: [(&str, Role); 3] =
    [("the name", Role::Id), ("frame.w", Role::Width), ("frame.h", Role::Height)];

#[derive(Deserialize)]
struct Page<'a> {
    #[serde(borrow)]
    frames: Option<&'a RawValue>,
    #[serde(borrow, default)]
    textures: Vec<Page<'a>>,
    #[serde(borrow)]
    meta: Option<Meta<'a>>,
    #[serde(borrow)]
    size: Option<Size<'a>>,
}

#[derive(Deserialize)]
struct Meta<'a> {
    #[serde(borrow)]
    size: Option<Size<'a>>,
}

#[derive(Clone, Copy, Deserialize)]
struct Size<'a> {
    #[serde(borrow)]
    w: &'a RawValue,
    #[serde(borrow)]
    h: &'a RawValue,
}

#[derive(Deserialize)]
struct Sprite<'a> {
    #[serde(borrow, alias = "name")]
    filename: Option<&'a RawValue>,
    #[serde(borrow)]
    frame: Size<'a>,
}

/// Reads a texture atlas. Returns `None` if the text is some other JSON.
pub fn read(
    text: &mut TextReader,
    options: &ReadOptions,
) -> Result<Option<FixedFormatFile>, ReadError> {
    let start = text.fill()?;
    let has_key_with_bracket = |key: &str, brackets: &[char]| {
        let mut after_keys =
            start.split(key).skip(1).filter_map(|rest| rest.trim_start().strip_prefix(':'));
        after_keys.any(|value| value.trim_start().starts_with(brackets))
    };
    if !has_key_with_bracket("\"frames\"", &['{', '['])
        || !has_key_with_bracket("\"frame\"", &['{'])
    {
        return Ok(None);
    }
    let json = json_document::read_all(text, MAX_BYTES)?;
    let atlas: Page = json_document::parse(json)?;

    let (mut rows, mut lines) = (Vec::new(), LineCounter::new(json));
    for frames in std::iter::once(&atlas).chain(&atlas.textures).filter_map(|page| page.frames) {
        for (key, value) in entries(frames)
            .map_err(|error| json_document::syntax_error(lines.line_of(frames), &error))?
        {
            let line = lines.line_of(value);
            // A damaged sprite gets empty sides, and so is reported like any bad row.
            let sprite = serde_json::from_str::<Sprite>(value.get()).ok();
            let name = key
                .or_else(|| Some(cell_text(sprite.as_ref()?.filename?, &ReadOptions::default())));
            let sides = sprite.map(|Sprite { frame, .. }| {
                [frame.w, frame.h].map(|side| cell_text(side, options))
            });
            rows.push((
                line,
                [name.unwrap_or_default()].into_iter().chain(sides.unwrap_or_default()).collect(),
            ));
        }
    }
    let size = atlas.meta.and_then(|meta| meta.size).or_else(|| atlas.textures.first()?.size);
    let parse_side = |side: &RawValue| side.get().trim_matches('"').parse::<Decimal>().ok();
    let container = size.and_then(|size| Some(vec![parse_side(size.w)?, parse_side(size.h)?]));
    let format = FileFormat { name: NAME, container, ..FileFormat::default() };
    Ok(Some(FixedFormatFile { format, axes: 2, fields: &FIELDS, rows }))
}

/// The values of an object or a list in the order of the file, with their keys if they have any.
fn entries(frames: &RawValue) -> serde_json::Result<Vec<(Option<String>, &RawValue)>> {
    if frames.get().starts_with('[') {
        let list: Vec<&RawValue> = serde_json::from_str(frames.get())?;
        return Ok(list.into_iter().map(|value| (None, value)).collect());
    }
    let object: BTreeMap<String, &RawValue> = serde_json::from_str(frames.get())?;
    let mut entries: Vec<_> = object.into_iter().map(|(key, value)| (Some(key), value)).collect();
    entries.sort_by_key(|(_, value)| value.get().as_ptr());
    Ok(entries)
}
