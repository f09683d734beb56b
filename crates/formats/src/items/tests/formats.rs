//! Tests of benchmark files and texture atlases.

use super::*;

const BINPACK: &str = " 2\n u2_00 \n 150 2 1\n42\n69\n t3_00\n 100.0 3 1\n36.6\n26.8\n36.6\n";
const THPACK: &str = " 2\n 1 2502505\n 587 233 220\n 4\n 1 108 0 76 0 30 1 40\n 2 110 1 43 1 25 0 33\n 3 92 1 81 1 55 1 39\n \
    4 20 0 20 1 9 1 2\n 2\n 10 10 10\n 1\n 1 3 1 4 0 5 0 2\n";
const CLASS: &str = "    1        PROBLEM CLASS\n    2        N. OF ITEMS\n    1   11   RELATIVE AND ABSOLUTE N. OF INSTANCE\n   \
    10   12   HBIN,WBIN\n    5    9   H(I),W(I),I=1,...,N\n    4    2\n\n";
const ATLAS: &str = r#"{"frames": {
    "z.png": {"frame": {"x":2,"y":2,"w":40,"h":60}, "rotated": true, "trimmed": true, "sourceSize": {"w":48,"h":64}},
    "a.png": {"frame": {"x":64,"y":2,"w":16,"h":8}, "rotated": false}},
    "meta": {"size": {"w":128,"h":64}, "scale": "1"}}"#;

const XML_ATLAS: &str = "<?xml version='1.0'?>
<TextureAtlas imagePath='a.png' width='128' height='64'>
  <SubTexture name='z.png' width='60' height='40' rotated='true' frameWidth='48'/>
  <SubTexture name='a&amp;b' width='16' height='8'/>
</TextureAtlas>";

fn instance(name: &str, sides: usize) -> ReadOptions {
    ReadOptions { instance: Some(name.to_owned()), ..axes(sides) }
}

fn container(file: &str, options: &ReadOptions) -> Option<String> {
    let content =
        DetectedFile::detect(Cursor::new(file.to_owned()), InputKind::Pipe, options).unwrap();
    Some(content.container()?.iter().map(Decimal::to_string).collect::<Vec<_>>().join("x"))
}

#[test]
fn each_benchmark_file_gives_its_items_and_its_container() {
    let classes = CLASS.to_owned() + &CLASS.replace("11", "12").replace('9', "7");
    let boxes = [
        "1 108x76x30 rotates upright times 40",
        "2 110x25x43 rotates upright times 33",
        "3 92x81x55 rotates any times 39",
        "4 20x20x9 rotates any times 2",
    ];
    for (file, options, size, rows) in [
        ("2\r\n100\r\n60\r\n40\r\n\r\n", axes(1), "100", &["60", "40"][..]),
        ("2\n90\n60 2\n40\t3", axes(1), "90", &["60 times 2", "40 times 3"]),
        (BINPACK, instance("U2_00", 1), "150", &["42", "69"]),
        (BINPACK, instance("2", 1), "100", &["36.6", "26.8", "36.6"]),
        ("u2_00\n150 2 1\n42\n69", axes(1), "150", &["42", "69"]),
        (THPACK, instance("1", 3), "587x233x220", &boxes),
        (THPACK, instance("2", 3), "10x10x10", &["1 4x5x3 rotates upright times 2"]),
        (CLASS, axes(2), "12x10", &["9x5", "2x4"]),
        (&classes, instance("12", 2), "12x10", &["7x5", "2x4"]),
        ("2\n10 12\n1 5 9 3 3 0\n2 4 2 1 1 0", axes(2), "10x12", &["1 5x9 times 3", "2 4x2"]),
    ] {
        assert_eq!(container(file, &options).as_deref(), Some(size), "{file}");
        assert_eq!(read_with(file, options), rows, "{file}");
    }
}

#[test]
fn a_benchmark_file_that_is_cut_short_or_has_several_instances_stops() {
    assert_prefixes(
        read_with(BINPACK, axes(1)),
        ["stop: this is an OR-Library bin packing file with 2"],
    );
    assert_prefixes(
        read_with(&BINPACK[..BINPACK.len() - 5], instance("1", 1)),
        ["stop: it ends where"],
    );
    assert_prefixes(read_with(THPACK.replace("55 1", "55"), instance("1", 3)), ["stop: line 7"]);
    assert_prefixes(
        read_with(CLASS, axes(3)),
        ["stop: this is a file of the 2D classes, whose items have 2"],
    );
}

#[test]
fn a_plain_list_of_lengths_is_never_taken_for_a_benchmark_file() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut doubts = 0;
    for _ in 0..3_000 {
        // None of these lists has the container's length as its second number, so none may be read
        // as BPPLIB.
        let list: Vec<_> = (0..rng.usize(1..8)).map(|_| rng.u8(1..7).to_string()).collect();
        let results = read_with(list.join("\n"), axes(1));
        if results != list {
            assert_prefixes(results, ["stop: the first two numbers may be items"]);
            assert_eq!(
                read_with(
                    list.join("\n"),
                    ReadOptions { format: Some(ListFormat::List), ..axes(1) }
                ),
                list
            );
            doubts += 1;
        }
    }
    assert!((1..300).contains(&doubts), "{doubts}");
    assert_eq!(read_with("5\n100\n60\n40", axes(1)), ["5", "100", "60", "40"]);
    assert_eq!(read_with("1\n100\n60", columns("x", axes(1))), ["1", "100", "60"]);
}

#[test]
fn an_atlas_gives_its_trimmed_frames_in_the_order_of_the_file() {
    let frames = r#"[{"filename": "z.png", "rotated": true, "frame": {"x":2,"y":2,"w":40,"h":60}},
        {"filename": "a.png", "frame": {"x":64,"y":2,"w":16,"h":8}}]"#;
    for file in [
        ATLAS.to_owned(),
        ATLAS.replace(['\n', ' '], ""),
        format!(r#"{{"meta": {{"size": {{"w":128,"h":64}}}}, "frames": {frames}}}"#),
        format!(
            r#"{{"textures": [{{"size": {{"w":128,"h":64}}, "frames": {frames}}}], "meta": {{}}}}"#
        ),
    ] {
        assert_eq!(container(&file, &axes(2)).as_deref(), Some("128x64"), "{file}");
        assert_eq!(read(&*file), ["z.png 40x60", "a.png 16x8"], "{file}");
    }
    assert_prefixes(read(ATLAS.replace("\"w\":16,", "")), ["z.png", "line 3: "]);
    assert_prefixes(read(&ATLAS[..200]), ["stop: line 3"]);
    assert_eq!(read(r#"{"id": "walk", "frames": [1, 2], "w": 4, "h": 5}"#), ["walk 4x5"]);
}

#[test]
fn an_atlas_in_xml_gives_its_sprites_before_any_rotation() {
    let plist = |name, size| {
        format!(
            "<key>{name}</key><dict><key>frame</key><string>{{{{2,2}},{{{size}}}}}</string><key>rotated</key><true/></dict>"
        )
    };
    for file in [
        XML_ATLAS.to_owned(),
        r#"<TextureAtlas width="128" height="64"><sprite n="z.png" x="0" y="0" w="60" h="40" r="y"/><sprite n="a&amp;b" x="0" y="0" w="16" h="8"></sprite></TextureAtlas>"#.to_owned(),
        format!(
            "<!DOCTYPE plist><plist><dict><key>frames</key><dict>{}{}</dict><key>metadata</key><dict><key>size</key><string>{{128,64}}</string></dict></dict></plist>",
            plist("z.png", "40,60"),
            plist("a&amp;b", "16,8")
        ),
    ] {
        assert_eq!(container(&file, &axes(2)).as_deref(), Some("128x64"), "{file}");
        assert_eq!(read(&*file), ["z.png 40x60", "a&b 16x8"], "{file}");
    }
    assert_prefixes(read(XML_ATLAS.replace("width='16'", "")), ["z.png", "line 4: the width"]);
    assert_prefixes(
        read(XML_ATLAS.replace("</TextureAtlas>", "")),
        ["stop: line 5: this is not valid"],
    );
    assert_prefixes(read("<svg><rect width='1' height='2'/></svg>"), ["stop: this is XML"]);
}

#[test]
fn no_damage_to_a_file_causes_a_panic_or_makes_up_rows() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (file, options) in [
        ("3\n100\n60 2\n40 2\n25 4", axes(1)),
        (BINPACK, instance("1", 1)),
        (THPACK, instance("1", 3)),
        (CLASS, axes(2)),
        (ATLAS, axes(2)),
        (XML_ATLAS, axes(2)),
    ] {
        for _ in 0..500 {
            let bytes = randomly_damaged(file.as_bytes(), &mut rng);
            assert!(read_with(&*bytes, options.clone()).len() <= bytes.len());
        }
    }
}
