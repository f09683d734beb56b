//! Cuts whole bins into a few parts, and sees whether a reorder puts them back into as many bins.

use std::time::{Duration, Instant};

use fastrand::Rng;
use packline::packing::{Container, Item, Packer, PackerSettings, Rotate, Rules, Sides};

use crate::common::{BenchResult, by_volume, start_table, verify};

pub const FLAG: &str = "--tight";
const LISTS: u64 = 30;

/// How the parts are made.
#[derive(Clone, Copy)]
struct Family {
    name: &'static str,
    bin: &'static [u64],
    bins: usize,
    /// The least and the most parts.
    parts: [usize; 2],
    /// Every cut is at a multiple of this length.
    step: u64,
    /// Whether the first cuts make a pinwheel, which no edge-to-edge cut separates.
    pinwheel: bool,
    spare: Spare,
}

/// Where the room to spare is.
#[derive(Clone, Copy, PartialEq)]
enum Spare {
    AroundEachPart,
    AtOneEnd,
    /// Some parts are one step shorter than they were cut.
    BesideSomeParts,
    /// One part is left out.
    InOneHole,
}

const SHEET: Family = Family {
    name: "each part shrunk",
    bin: &[2440, 1220],
    bins: 1,
    parts: [13, 16],
    step: 1,
    pinwheel: false,
    spare: Spare::AroundEachPart,
};
const FAMILIES: [Family; 8] = [
    SHEET,
    Family {
        name: "round sizes, one end spare",
        bin: &[620, 240],
        step: 10,
        spare: Spare::AtOneEnd,
        ..SHEET
    },
    Family {
        name: "round sizes, some shortened",
        bin: &[620, 240],
        step: 10,
        spare: Spare::BesideSomeParts,
        ..SHEET
    },
    Family { name: "one part left out", parts: [14, 17], spare: Spare::InOneHole, ..SHEET },
    Family { name: "a pinwheel", pinwheel: true, ..SHEET },
    Family { name: "17 to 20 parts", parts: [17, 20], ..SHEET },
    Family { name: "two sheets", bins: 2, parts: [14, 20], ..SHEET },
    Family { name: "8 to 12 boxes", bin: &[400, 300, 200], parts: [8, 12], ..SHEET },
];

pub fn report() -> BenchResult<()> {
    start_table(
        "Parts that fill 97% of their bins",
        "Family | Rules | Sorted by area | `reorder` | Mean ms | Most ms",
    );
    let turning = Rules::default().with_rotate(Rotate::Any);
    let rule_sets = [
        ("none", Rules::default()),
        ("rotate", turning),
        ("rotate, guillotine", turning.with_guillotine(true)),
    ];
    for family in FAMILIES {
        for (name, rules) in rule_sets {
            if !rules.guillotine || family.bin.len() == 2 && !family.pinwheel {
                report_row(family, name, rules)?;
            }
        }
    }
    Ok(())
}

fn report_row(family: Family, rule_names: &str, rules: Rules) -> BenchResult<()> {
    let container = Container::Bins(Sides::new(family.bin).ok_or("a bin has 1 to 3 sides")?);
    let empty = Packer::with_settings(PackerSettings::new(container).with_rules(rules))?;
    let (mut sorted_fit, mut fit, mut times) = (0, 0, Vec::new());
    for seed in 0..LISTS {
        let items = parts(family, &mut Rng::with_seed(seed), rules.rotate);
        let (mut on_line, mut packer) = (empty.clone(), empty.clone());
        by_volume(&items).iter().try_for_each(|item| on_line.place(item).map(drop))?;
        let start = Instant::now();
        let reordered = packer.reorder(&items);
        times.push(start.elapsed());
        verify(&packer, &Vec::from_iter(reordered.placed().map(|(index, at)| (items[index], at))))?;
        sorted_fit += u32::from(on_line.stats().used == family.bins as u64);
        fit += u32::from(packer.stats().used == family.bins as u64);
    }
    let mean = times.iter().sum::<Duration>().as_millis() / u128::from(LISTS);
    let most = times.iter().max().map_or(0, Duration::as_millis);
    println!(
        "| {} | {rule_names} | {sorted_fit} of {LISTS} | {fit} | {mean} | {most} |",
        family.name
    );
    Ok(())
}

fn parts(family: Family, random: &mut Rng, rotate: Rotate) -> Vec<Item> {
    let Family { step, spare, .. } = family;
    let mut whole = family.bin.to_vec();
    if spare == Spare::AtOneEnd {
        whole[0] = whole[0] * 97 / 100 / step * step;
    }
    let mut parts = vec![whole.clone(); family.bins];
    if family.pinwheel {
        let [[a, b], [c, d]] = [0, 1]
            .map(|axis| [20..=40, 60..=80].map(|percent| whole[axis] * random.u64(percent) / 100));
        let (x, y) = (whole[0], whole[1]);
        parts =
            [[b, c], [x - b, d], [x - a, y - d], [a, y - c], [b - a, d - c]].map(Vec::from).into();
    }
    let count = random.usize(family.parts[0]..=family.parts[1]);
    while parts.len() < count {
        // One of the larger parts is cut, mostly across its longest side.
        parts.sort_by_key(|part| std::cmp::Reverse(part.iter().product::<u64>()));
        let mut part = parts.remove(random.usize(..parts.len().div_ceil(3)));
        let longest = (0..part.len()).max_by_key(|&axis| part[axis]).unwrap_or(0);
        let any = random.usize(..part.len());
        let axis = if random.u8(..3) == 0 && part[any] >= 8 * step { any } else { longest };
        let (length, first) = (part[axis], part[axis] * random.u64(30..=70) / 100 / step * step);
        for side in [first, length - first] {
            part[axis] = side;
            parts.push(part.clone());
        }
    }
    let volume =
        |parts: &[Vec<u64>]| parts.iter().map(|part| part.iter().product::<u64>()).sum::<u64>();
    let (whole_volume, wanted) = (volume(&parts), volume(&parts) * 97 / 100);
    while spare == Spare::BesideSomeParts && volume(&parts) > wanted {
        let side = &mut parts[random.usize(..count)][random.usize(..whole.len())];
        *side = step.max(*side - step);
    }
    if spare == Spare::InOneHole {
        let hole = whole_volume - wanted;
        parts.sort_by_key(|part| std::cmp::Reverse(hole.abs_diff(part.iter().product())));
        parts.pop();
    }
    random.shuffle(&mut parts);
    let most_shrunk = 60 / whole.len() as u64;
    let to_item = |mut part: Vec<u64>| {
        if spare == Spare::AroundEachPart {
            part.iter_mut().for_each(|side| *side -= *side * random.u64(..=most_shrunk) / 1000);
        }
        if rotate == Rotate::Any {
            random.shuffle(&mut part);
        }
        Sides::new(&part).map(Item::new)
    };
    parts.into_iter().filter_map(to_item).collect()
}
