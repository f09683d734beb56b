//! Random settings and items, with sizes that crowd the boundaries between classes.

use fastrand::Rng;

use super::{bins, sides, strip};
use crate::packing::{Algorithm, Config, Fraction, Item, MAX_SIDE, Packer, Rotate};

/// 1D, 2D and 3D bins and a strip in turn, from a few steps a side to the most.
pub fn container(random: &mut Rng, kind: u64) -> Config {
    let most = *random.choice(&[12, 120, 5000, MAX_SIDE]).unwrap();
    let mut room = [(); 3].map(|()| random.u64(most / 2..=most));
    if random.bool() {
        room = [most; 3];
    }
    let config = match kind % 4 {
        3 => strip([room[0], room[1]], room[2]),
        axis => bins(&room[..=axis as usize]),
    };
    Config { m: *random.choice(&[1, 1, 2, 3, 5]).unwrap(), ..config }
}

/// Every algorithm that suits `config`, with random settings.
pub fn algorithms(random: &mut Rng, config: Config) -> Vec<Config> {
    let suitable = Algorithm::ALL.iter().filter(|algorithm| algorithm.suits(&config.container));
    let configure = |&algorithm: &Algorithm| Config {
        algorithm,
        p: Fraction::new(random.u64(10..=99), 100).filter(|_| algorithm.uses_p(&config.container)),
        classes: algorithm.uses_classes().then(|| config.m + random.u32(2..12)),
        ..config
    };
    suitable.map(configure).collect()
}

/// `config` with a random few of the rules that have a meaning for it.
pub fn rules(random: &mut Rng, mut config: Config) -> Config {
    let least_side = config.container.room()[0];
    for rule in 0..5 {
        let mut with_rule = config;
        match rule {
            0 => with_rule.rules.rotate = *random.choice(Rotate::ALL).unwrap(),
            1 => with_rule.rules.gap = random.u64(1..=least_side / 5),
            2 => with_rule.rules.max_weight = Some(random.u64(20..200)),
            3 => with_rule.rules.max_bins = Some(random.u64(1..6)),
            _ => with_rule.rules.support = Fraction::new(random.u64(0..=4), 4),
        }
        if random.bool() && Packer::new(with_rule).is_ok() {
            config = with_rule;
        }
    }
    config
}

/// Items that keep the promise. Some repeat the one before.
pub fn items(random: &mut Rng, config: &Config, count: usize) -> Vec<Item> {
    let (room, container) = (config.container.room(), config.container);
    let types = random.u64(1..15);
    let mut items: Vec<Item> = Vec::new();
    while items.len() < count {
        let size = [0, 1, 2].map(|axis| {
            let m = if axis < container.walled_axes() { config.m.into() } else { 1 };
            let (most, boundary) = (room[axis] / m, room[axis] / (m + random.u64(0..=types)));
            let side = match random.u8(..4) {
                0 => random.u64(0..=most),
                near => (boundary + u64::from(near)).saturating_sub(2),
            };
            side.clamp(1, most.max(1))
        });
        let weight = Some(random.u64(0..=20));
        let item = Item { weight, ..Item::new(sides(&size[..container.axes()])) };
        items.extend(std::iter::repeat_n(item, if random.u8(..10) == 0 { 5 } else { 1 }));
    }
    items
}

/// Whole containers cut into pieces that keep the promise, and shuffled: OPT is `containers`. In a
/// strip it is that many times `max_height`. The cuts are as wide as the gap.
pub fn cut_up(random: &mut Rng, config: &Config, containers: usize) -> Vec<Item> {
    let (room, container, gap) = (config.container.room(), config.container, config.rules.gap);
    let (mut uncut, mut pieces) = (vec![room; containers], Vec::new());
    let stop_chance = 0.55 + 0.4 * random.f32();
    while let Some(mut piece) = uncut.pop() {
        let too_long =
            (0..container.walled_axes()).find(|&a| piece[a] > room[a] / u64::from(config.m));
        let axis = too_long.unwrap_or(random.usize(..container.axes()));
        let (length, kerf) = (piece[axis], if axis < 2 { gap } else { 0 });
        if length < kerf + 2 || too_long.is_none() && random.f32() < stop_chance {
            piece[axis] = if too_long.is_some() { 1 } else { length };
            if too_long.is_some() {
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
    let orders = config.rules.rotate.orders(container.axes());
    let mut turned = |piece: [u64; 3]| random.choice(orders).unwrap().map(|axis| piece[axis]);
    pieces.into_iter().map(|piece| Item::new(sides(&turned(piece)[..container.axes()]))).collect()
}
