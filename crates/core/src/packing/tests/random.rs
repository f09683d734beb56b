//! Random settings and items. Many sizes lie on or next to a boundary between two classes.

use fastrand::Rng;

use super::{bins, sides, strip};
use crate::packing::rules::{StockList, Trim};
use crate::packing::{
    Algorithm, Config, Container, Fraction, Item, MAX_SIDE, PackerSettings, Rotate, Rules, Stock,
};

/// Returns settings for 1D, 2D or 3D bins or a strip or roll, as `kind % 4` says, with sides from a few
/// steps to [`MAX_SIDE`].
pub fn container(random: &mut Rng, kind: u64) -> PackerSettings {
    let longest = *random.choice(&[12, 120, 5000, MAX_SIDE]).unwrap();
    let mut size = [(); 3].map(|()| random.u64(longest / 2..=longest));
    if random.bool() {
        size = [longest; 3];
    }
    let config = match kind % 4 {
        3 if random.bool() => Config::new(Container::Roll { width: size[0], max_length: size[1] }),
        3 => strip([size[0], size[1]], size[2]),
        axis => bins(&size[..=axis as usize]),
    };
    config.with_m(*random.choice(&[1, 1, 2, 3, 5]).unwrap()).into()
}

/// Every algorithm that suits the container, with random settings.
pub fn algorithms(random: &mut Rng, settings: &PackerSettings) -> Vec<PackerSettings> {
    let container = &settings.container;
    let suitable = Algorithm::ALL.iter().filter(|algorithm| algorithm.suits(container));
    let configure = |&algorithm: &Algorithm| PackerSettings {
        algorithm,
        p: Fraction::new(random.u64(10..=99), 100).filter(|_| algorithm.uses_p(container)),
        classes: algorithm.uses_classes().then(|| settings.m + random.u32(2..12)),
        ..settings.clone()
    };
    suitable.map(configure).collect()
}

/// Returns `settings` with about half of the rules that suit its container, with random values.
pub fn with_rules(random: &mut Rng, settings: &PackerSettings) -> PackerSettings {
    let suitable_rules = settings.algorithm.rule_names(&settings.container);
    let chosen: Vec<_> = suitable_rules
        .into_iter()
        .filter(|&name| name != "max_open_bins" && random.bool())
        .collect();
    let has = |name| chosen.contains(&name);
    let widest_gap = settings.container.max_size()[0] / 5;
    let narrowest = settings.container.bounded_sides().iter().copied().min().unwrap();
    let rules = Rules {
        rotate: if has("rotate") { *random.choice(Rotate::ALL).unwrap() } else { Rotate::None },
        gap: if has("gap") { random.u64(1..=widest_gap) } else { 0 },
        max_weight: has("max_weight").then(|| random.u64(20..200)),
        max_bins: has("max_bins").then(|| random.u64(1..6)),
        support: has("support").then(|| Fraction::of(random.u64(0..=4), 4)),
        guillotine: has("guillotine"),
        // This rule makes a packer dynamic. The tests of dynamic packers set it themselves.
        max_open_bins: None,
        trim: if has("trim") && settings.m == 1 { random.u64(..=narrowest / 9) } else { 0 },
    };
    let stock = (has("stock") && settings.m == 1).then(|| stock(random, settings));
    PackerSettings { rules, stock, ..settings.clone() }
}

/// Returns a stock of the container's size and some smaller sizes. Any size may cost nothing, or
/// have a small count, a limit on weight or a trim.
pub fn stock(random: &mut Rng, settings: &PackerSettings) -> StockList {
    let whole = settings.container.max_sides();
    let sizes = (0..random.usize(1..6)).map(|number| {
        let smaller: Vec<_> = whole.iter().map(|&side| random.u64(side / 3..=side)).collect();
        let count = (random.u8(..3) == 0).then(|| random.u64(..5));
        let size = if number == 0 { whole } else { sides(&smaller) };
        let mut stock = Stock::new(size).recounted(count).with_cost(random.u64(..12));
        if random.u8(..3) == 0 {
            stock = stock.with_max_weight(random.u64(if number == 0 { 30 } else { 10 }..100));
            stock = stock.with_tare(random.u64(..10));
        }
        if number > 0 && random.u8(..3) == 0 {
            stock = stock.with_trim(random.u64(..=size.iter().min().unwrap() / 3));
        }
        stock
    });
    StockList::new(&sizes.collect::<Vec<_>>()).unwrap()
}

/// Returns items with no side over `1/m` of the container's. Some items repeat the item before.
/// Under `support`, some have a `max_load`.
pub fn items(random: &mut Rng, settings: &PackerSettings, count: usize) -> Vec<Item> {
    let (container, whole) =
        (&settings.container, Trim(settings.rules.trim).room_in(&settings.container));
    let types = random.u64(1..15);
    let mut items: Vec<Item> = Vec::new();
    while items.len() < count {
        let size = [0, 1, 2].map(|axis| {
            let m = if axis < container.bounded_axes() { settings.m.into() } else { 1 };
            let (longest, boundary) = (whole[axis] / m, whole[axis] / (m + random.u64(0..=types)));
            let side = match random.u8(..4) {
                0 => random.u64(0..=longest),
                offset => (boundary + u64::from(offset)).saturating_sub(2),
            };
            side.clamp(1, longest.max(1))
        });
        let weight = Some(random.u64(0..=20));
        let has_limit = settings.rules.support.is_some() && random.u8(..3) == 0;
        let max_load = has_limit.then(|| random.u64(0..=4) * 10);
        let item = Item { weight, max_load, ..Item::new(sides(&size[..container.axes()])) };
        items.extend(std::iter::repeat_n(item, if random.u8(..10) == 0 { 5 } else { 1 }));
    }
    items
}

/// Cuts whole containers into pieces with no side over `1/m` of the container's, and shuffles the
/// pieces. The cuts are as wide as the gap. The pieces fit in `containers` bins, or in a strip of
/// that many times `max_height`.
pub fn cut_up(random: &mut Rng, settings: &PackerSettings, containers: usize) -> Vec<Item> {
    let PackerSettings { container, rules, m, .. } = settings;
    let whole = Trim(rules.trim).room_in(container);
    let (mut uncut, mut pieces) = (vec![whole; containers], Vec::new());
    let stop_chance = 0.55 + 0.4 * random.f32();
    while let Some(mut piece) = uncut.pop() {
        let too_long_axis =
            (0..container.bounded_axes()).find(|&a| piece[a] > whole[a] / u64::from(*m));
        let axis = too_long_axis.unwrap_or(random.usize(..container.axes()));
        let (length, kerf) = (piece[axis], if axis < 2 { rules.gap } else { 0 });
        if length < kerf + 2 || too_long_axis.is_none() && random.f32() < stop_chance {
            piece[axis] = if too_long_axis.is_some() { 1 } else { length };
            if too_long_axis.is_some() {
                uncut.push(piece)
            } else {
                pieces.push(piece)
            }
            continue;
        }
        let first = random.u64(1..length - kerf);
        for part in [first, length - kerf - first] {
            piece[axis] = part;
            uncut.push(piece);
        }
    }
    random.shuffle(&mut pieces);
    let orders = rules.rotate.orders(container.axes());
    let mut rotated = |piece: [u64; 3]| random.choice(orders).unwrap().map(|axis| piece[axis]);
    pieces.into_iter().map(|piece| Item::new(sides(&rotated(piece)[..container.axes()]))).collect()
}
