//! Tests of the pictures of bins and strips.

use roxmltree::Document;

use super::projection::{Block, painting_order};
use super::*;

fn item(index: u64, position: [u64; 3], size: [u64; 3]) -> Item<'static> {
    Item { index, part: None, id: None, position, size, is_fragile: false }
}

fn bin(sides: &[u64], items: &[Item], view: &View) -> String {
    Bin { sides: sides.to_vec(), items: items.to_vec(), ..Bin::default() }.draw(view)
}

fn roll(sides: [u64; 2], items: &[Item], view: &View) -> String {
    Bin { sides: sides.to_vec(), is_roll: true, items: items.to_vec(), ..Bin::default() }.draw(view)
}

/// Returns the text of every element with this tag. Fails unless the picture is XML with finite
/// numbers.
pub fn texts(svg: &str, tag: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    for attribute in document.descendants().flat_map(|node| node.attributes()) {
        assert!(!["NaN", "inf"].iter().any(|bad| attribute.value().contains(bad)), "{attribute:?}");
    }
    let elements = document.descendants().filter(|node| node.has_tag_name(tag));
    elements.map(|node| node.text().unwrap_or_default().to_owned()).collect()
}

pub fn caption(svg: &str) -> String {
    texts(svg, "text").join(" ")
}

/// Returns every kind of picture of one item.
fn every_picture(item: Item, side: u64) -> [String; 5] {
    let (view, items) = (View::new(0), [item]);
    [
        bin(&[side], &items, &view),
        bin(&[side; 2], &items, &view),
        bin(&[side; 3], &items, &view),
        strip([side; 2], &items, &view),
        roll([side; 2], &items, &view),
    ]
}

#[test]
fn an_id_stays_text_whatever_it_holds() {
    let markup = "</title><script>alert('&amp;\")</script>]]>";
    let cases = [(markup, markup), ("a\0\u{1b}\u{ffff}😀", "a\u{fffd}\u{fffd}\u{fffd}😀")];
    for (id, title) in cases {
        for svg in every_picture(Item { id: Some(id), ..item(0, [0; 3], [4; 3]) }, 4) {
            assert!(texts(&svg, "title").iter().any(|text| text == title), "{svg}");
            assert!(texts(&svg, "script").is_empty());
        }
    }
}

#[test]
fn extreme_numbers_give_well_formed_pictures() {
    let extremes = [0, 1, u64::MAX];
    for (side, at) in extremes.into_iter().flat_map(|a| extremes.map(|b| (a, b))) {
        for size in extremes {
            for svg in every_picture(item(0, [at; 3], [size; 3]), side) {
                assert_eq!(texts(&svg, "svg").len(), 1);
            }
        }
    }
}

#[test]
fn a_name_is_a_label_only_where_it_fits() {
    let large = Item { id: Some("door"), ..item(0, [0; 3], [500; 3]) };
    let small = Item { id: Some("hinge"), ..item(1, [500, 0, 0], [5; 3]) };
    let svg = bin(&[1000, 1000], &[large, small], &View::new(-1));
    assert_eq!(texts(&svg, "title"), ["door", "hinge"]);
    assert_eq!(texts(&svg, "text"), ["100", "100", "door"]);
}

#[test]
fn lengths_are_exact_decimals() {
    let cases =
        [(300, -3, "0.3"), (1000, -2, "10"), (5, -4, "0.0005"), (12, 2, "1200"), (0, 3, "0")];
    for (steps, exponent, expected) in cases {
        assert_eq!(text::decimal(steps, exponent), expected);
    }
    assert_eq!(text::decimal(7, i32::MIN), "7e-2147483648");
}

#[test]
fn fifty_thousand_items_give_a_bounded_picture_that_says_what_it_left_out() {
    for (container, left_out) in [
        (&[50_000][..], "smallest 47,440 items"),
        (&[250, 200], "smallest 47,440 items"),
        (&[50, 40, 25], "smallest 48,720 items"),
    ] {
        let side = |axis: usize| container.get(axis).copied().unwrap_or(1);
        let place = |n: u64| [n % side(0), n / side(0) % side(1), n / side(0) / side(1)];
        let items: Vec<_> = (0..50_000).map(|n| item(n, place(n), [1; 3])).collect();
        let svg = bin(container, &items, &View { highlight: Some(0), ..View::new(0) });
        assert!(svg.len() < 600_000, "{} bytes", svg.len());
        assert!(caption(&svg).contains(left_out), "{}", caption(&svg));
        assert!(texts(&svg, "title").contains(&"#0".to_owned()));
    }
}

#[test]
fn a_tall_strip_shows_its_top() {
    let tower: Vec<_> =
        (0..1000).map(|level| item(level, [0, 0, level * 10], [2, 2, 10])).collect();
    let svg = strip([2, 2], &tower, &View::new(0));
    assert_eq!(texts(&svg, "title").len(), 80);
    assert!(caption(&svg).contains("920 items below 9200"));
}

#[test]
fn a_long_roll_is_folded_and_shows_every_item_in_a_bounded_picture() {
    let banners = |count| Vec::from_iter((0..count).map(|n| item(n, [0, n * 90, 0], [100, 90, 0])));
    let svg = roll([100, 9000], &banners(100), &View::new(0));
    let shown: std::collections::BTreeSet<_> = texts(&svg, "title").into_iter().collect();
    assert_eq!(shown.len(), 100);
    assert!(caption(&svg).ends_with("9000 long, from the left column to the right."), "{svg}");
    assert!(!caption(&svg).contains("shorter"));

    let svg = roll([100, 4_500_000], &banners(50_000), &View::new(0));
    assert!(svg.len() < 600_000, "{} bytes", svg.len());
    assert!(
        caption(&svg).contains("Lengths are drawn shorter") && caption(&svg).contains("In grey")
    );
}

#[test]
fn a_shortened_name_loses_its_number_last() {
    let widths = [9.0, 5.0, 2.0, 1.0, 0.2];
    let shortened = |name| widths.map(|width| text::shortened(name, width));
    assert_eq!(shortened("render-142"), ["render-142", "ren…142", "142", "r", ""]);
    assert_eq!(shortened("nightly-backup"), ["nightly-backup", "nightly…", "n…", "ni", ""]);
    assert_eq!(shortened("#142"), ["#142", "#142", "142", "", ""]);
}

/// Follows a line of sight through each of many points. The first block on the line must be the
/// last block painted there.
#[test]
fn the_nearest_block_is_painted_last_even_in_a_cycle() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut cycles = 0;
    for _ in 0..40 {
        let mut blocks: Vec<Block> = Vec::new();
        for _ in 0..80 {
            let low = [(); 3].map(|()| f64::from(random.u8(..10)));
            let mut high = low.map(|at| at + 1.0);
            high[random.usize(..3)] += 7.0;
            let apart = |b: &Block| (0..3).any(|a| b.high[a] <= low[a] || high[a] <= b.low[a]);
            if blocks.iter().all(apart) {
                blocks.push(Block { low, high });
            }
        }
        let order = painting_order(&blocks);
        cycles += order.iter().filter(|step| !step.hidden_by.is_empty()).count();
        for _ in 0..300 {
            let through = [(); 3].map(|()| random.f64() * 12.0);
            let depth = |block: usize| nearness(&blocks[block], through);
            let hit = (0..blocks.len()).filter_map(|block| Some((block, depth(block)?)));
            let nearest = hit.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(block, _)| block);
            let painted = order.iter().rfind(|step| {
                depth(step.block).is_some() && step.hidden_by.iter().all(|&b| depth(b).is_none())
            });
            assert_eq!(painted.map(|step| step.block), nearest);
        }
    }
    assert!(cycles > 0, "no cycle was tried");
}

/// Returns the point at which the line of sight through `through` leaves the block, as a distance
/// towards the viewer. Returns `None` if the line misses the block.
fn nearness(block: &Block, through: [f64; 3]) -> Option<f64> {
    let reach = |corner: [f64; 3]| {
        [0, 1, 2].map(|a| (corner[a] - through[a]) / projection::TOWARDS_VIEWER[a])
    };
    let enters = reach(block.low).into_iter().fold(f64::MIN, f64::max);
    let leaves = reach(block.high).into_iter().fold(f64::MAX, f64::min);
    (enters < leaves).then_some(leaves)
}
