//! Random histories of a dynamic packer. After each step the independent checker judges the items
//! that are there, and a simple model judges the bins and the stats.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use fastrand::Rng;

use super::{Log, bins, new_packer, random, sides, strip};
use crate::check::Violation;
use crate::packing::{
    Algorithm, ChangeRefusal, Container, Fraction, Item, Packer, PackerSettings, PlaceFault,
    PlacedBy, Placement, Refusal, Reopening, Rules,
};

/// A packer, with what its caller knows of it.
pub struct History {
    pub packer: Packer,
    /// The items that are there, in closed bins too, in the order of placing.
    pub items: Log,
    /// The size of every bin that was ever opened.
    stocks: Vec<Option<usize>>,
    closed: BTreeSet<u64>,
}

impl History {
    pub fn new(settings: impl Into<PackerSettings>) -> Self {
        let packer = new_packer(settings.into().with_dynamic(true));
        Self { packer, items: Vec::new(), stocks: Vec::new(), closed: BTreeSet::new() }
    }

    fn open_bins(&self) -> impl Iterator<Item = u64> {
        (0..self.stocks.len() as u64).filter(|bin| !self.closed.contains(bin))
    }

    fn in_bin(&self, bin: u64) -> impl Iterator<Item = Placement> {
        self.items.iter().map(|&(_, placement)| placement).filter(move |other| other.bin == bin)
    }

    fn note(&mut self, item: Item, placement: Placement) {
        let limit = self.packer.settings().rules.max_open_bins;
        let is_new_bin = placement.bin == self.stocks.len() as u64;
        let must_close = is_new_bin && Some(self.open_bins().count() as u64) == limit;
        assert_eq!(
            placement.closed_bin.map(|bin| self.closed.insert(bin)),
            must_close.then_some(true)
        );
        if is_new_bin && item.place.is_none() && placement.stock_index().is_none() {
            let is_emptied = |bin| self.in_bin(bin).next().is_none();
            assert!(!self.open_bins().any(is_emptied), "an emptied bin was passed over");
        }
        self.stocks.extend(is_new_bin.then_some(placement.stock_index()));
        assert!(self.open_bins().any(|bin| bin == placement.bin));
        assert_eq!(self.stocks[placement.bin as usize], placement.stock_index());
        self.items.push((item, placement));
    }

    pub fn place(&mut self, item: Item) -> Result<Placement, Refusal> {
        let decided = self.packer.decide(&item);
        assert_eq!(self.packer.place(&item), decided);
        decided.inspect(|&placement| self.note(item, placement))
    }

    pub fn remove(&mut self, position_in_log: usize) -> bool {
        let (item, placement) = self.items[position_in_log];
        let others: Vec<_> =
            self.in_bin(placement.bin).filter(|other| *other != placement).collect();
        let has_support = self.packer.settings().rules.support.is_some();
        let above = others.iter().filter(|other| has_support && is_above(other, &placement));
        let above: Vec<_> = above.map(|other| other.position).collect();
        let result = match self.closed.contains(&placement.bin) {
            true => self.packer.remove_from_closed_bin(&item, &placement, &others),
            false => self.packer.remove(&placement),
        };
        match &result {
            Ok(()) => assert_eq!((self.items.remove(position_in_log).0, above), (item, vec![])),
            Err(ChangeRefusal::ItemsAbove(named)) => {
                assert_eq!(Vec::from_iter(named.iter().map(|other| other.position)), above);
            }
            Err(other) => panic!("{other}"),
        }
        result.is_ok()
    }

    fn reorder(&mut self, items: &[Item]) {
        let mut in_given_order = self.packer.clone();
        let all_fit = items.iter().all(|item| in_given_order.place(item).is_ok());
        let plan = self.packer.plan_within(600_000, items, &mut |_| ControlFlow::Continue(()));
        let last_stats = plan.as_ref().unwrap().stats_after_each().last();
        let (packer, reordered) = plan.unwrap().into_parts();
        assert!(last_stats.is_none_or(|stats| stats == packer.stats()));
        assert!(!all_fit || super::objective(&packer) <= super::objective(&in_given_order));
        for (index, placement) in reordered.placed() {
            self.packer.apply(&items[index], &placement).unwrap();
            self.note(items[index], placement);
        }
        assert_eq!(self.packer.stats(), packer.stats());
        self.packer = packer;
    }

    pub fn reopen(&mut self) {
        let closed_totals = self.packer.closed_totals().to_string().parse().unwrap();
        let mut reopening = Reopening::new(self.packer.settings().clone(), &closed_totals).unwrap();
        for bin in self.open_bins() {
            reopening.add_bin(bin, self.stocks[bin as usize]).unwrap();
        }
        for (item, placement) in self.items.iter().filter(|(_, at)| !self.closed.contains(&at.bin))
        {
            reopening.add_item(item, placement).unwrap();
        }
        let reopened = reopening.finish().unwrap();
        assert_eq!(
            (reopened.stats(), reopened.next_bin()),
            (self.packer.stats(), self.packer.next_bin())
        );
        self.packer = reopened;
    }

    fn run_checker(&self, extra: Option<(Item, Placement)>) -> Result<(), Violation> {
        let mut checker = self.packer.settings().checker();
        checker.allow_departures();
        let mut items = self.items.iter().chain(&extra);
        items.try_for_each(|(item, placement)| checker.add(&item.for_checker(placement)))?;
        checker.finish()
    }

    pub fn assert_valid(&self) {
        let settings = self.packer.settings();
        assert_eq!((self.run_checker(None), self.packer.check()), (Ok(()), Ok(())), "{settings:?}");
        let (stats, by_bin) =
            (self.packer.stats(), self.items.iter().map(|(_, at)| (at.bin, at.stock)));
        let occupied = BTreeMap::from_iter(by_bin);
        let up = settings.container.axes() - 1;
        let top = self.items.iter().map(|(_, at)| at.position[up] + at.size[up]).max();
        let used =
            if settings.container.is_strip() { top.unwrap_or(0) } else { occupied.len() as u64 };
        let cost =
            occupied.values().flatten().map(|&stock| settings.stock()[usize::from(stock)].cost());
        assert_eq!((stats.items, stats.used), (self.items.len() as u64, used));
        assert_eq!(stats.cost.unwrap_or(0), cost.sum::<u64>());
    }

    /// Asserts that the lower bound is what a new packer of the same items would give.
    fn assert_bound_is_fresh(&self) {
        let mut bound = crate::packing::bound::LowerBound::new(
            self.packer.admission(),
            new_packer(self.packer.settings().clone()).inventory(),
        );
        for (item, _) in &self.items {
            bound.add(&self.packer.admission().admit_again(item).unwrap());
        }
        let PackerSettings { container, rules, .. } = self.packer.settings();
        let expected = match container {
            Container::Roll { .. } if !self.items.is_empty() => {
                bound.value() + rules.trim - rules.gap
            }
            _ => bound.value(),
        };
        assert_eq!(self.packer.stats().lower_bound, expected);
    }
}

fn is_above(upper: &Placement, lower: &Placement) -> bool {
    let end = |placement: &Placement, axis: usize| placement.position[axis] + placement.size[axis];
    let overlaps =
        |axis| upper.position[axis] < end(lower, axis) && lower.position[axis] < end(upper, axis);
    overlaps(0) && overlaps(1) && upper.position[2] >= end(lower, 2)
}

/// Gives some of the items a group, and some a place at the corner of an earlier item.
fn random_items(random: &mut Rng, history: &History, groups: u64, count: usize) -> Vec<Item> {
    let settings = history.packer.settings();
    let items = random::items(random, settings, count);
    let with_extras = |item: Item| {
        let item = item.with_group(random.u64(..groups));
        let Some((_, near)) = random.choice(&history.items).filter(|_| random.u8(..6) == 0) else {
            return item;
        };
        let beyond = |axis| {
            u64::from(random.bool()) * (near.size[axis] + settings.rules.gap * u64::from(axis < 2))
        };
        let offsets: Vec<u64> = (0..near.size.len()).map(beyond).collect();
        let position: Vec<_> =
            near.position.iter().zip(offsets).map(|(at, offset)| at + offset).collect();
        item.at(near.bin + u64::from(random.u8(..8) == 0), sides(&position))
    };
    items.into_iter().map(with_extras).collect()
}

#[test]
fn any_mix_of_changes_keeps_every_rule() {
    for seed in 0..160 {
        let random = &mut Rng::with_seed(seed);
        let container = random::container(random, seed);
        let mut settings = random::with_rules(random, &container);
        let has_bins = !settings.container.is_strip();
        settings.rules.max_open_bins = (has_bins && random.bool()).then(|| random.u64(1..4));
        let groups = if has_bins { random.u64(1..4) } else { 1 };
        let mut history = History::new(settings);
        for _ in 0..40 {
            let items = random_items(random, &history, groups, 8);
            match random.u8(..20) {
                0 => history.reorder(&items),
                1 => history.reopen(),
                2 if has_bins && !history.stocks.is_empty() => {
                    let bin = random.u64(..history.packer.next_bin());
                    history.packer.close_bin(bin).unwrap();
                    history.closed.insert(bin);
                }
                ..10 if !history.items.is_empty() => {
                    history.remove(random.usize(..history.items.len()));
                }
                _ => items[..2].iter().for_each(|&item| _ = history.place(item)),
            }
            history.assert_valid();
        }
        history.assert_bound_is_fresh();
    }
}

/// Every position in a container of these sides.
fn positions(container: &[u64]) -> Vec<Vec<u64>> {
    container.iter().fold(vec![vec![]], |starts, &side| {
        let extend =
            |start: &Vec<u64>| (0..side).map(|at| [start, &[at][..]].concat()).collect::<Vec<_>>();
        starts.iter().flat_map(extend).collect()
    })
}

#[test]
fn after_removals_no_room_and_given_places_agree_with_the_checker() {
    let mut refusals = 0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let container = [&[30][..], &[9, 8], &[5, 4, 5]][seed as usize % 3];
        let mut settings = random::with_rules(random, &bins(container).into());
        (settings.stock, settings.rules.max_bins) = (None, Some(1));
        settings.rules.rotate = Default::default();
        let mut history = History::new(settings);
        for _ in 0..40 {
            let size: Vec<_> = container.iter().map(|side| random.u64(1..=side / 2)).collect();
            let item = Item::new(sides(&size)).with_weight(random.u64(..12));
            let is_accepted = |position: &Vec<u64>| {
                let (given, position) = (item.at(0, sides(position)), sides(position));
                let placement = Placement::new(0, position, item.size, PlacedBy::Heuristic);
                let is_valid = history.run_checker(Some((given, placement))).is_ok();
                assert_eq!(history.packer.decide(&given).is_ok(), is_valid, "{seed}: {given:?}");
                is_valid
            };
            let valid: Vec<_> = positions(container).into_iter().filter(is_accepted).collect();
            assert_eq!(history.packer.decide(&item).is_err(), valid.is_empty(), "{seed}: {item:?}");
            match random.choice(&valid) {
                Some(position) if random.bool() => {
                    _ = history.place(item.at(0, sides(position))).unwrap()
                }
                Some(_) => _ = history.place(item).unwrap(),
                None => {
                    refusals += 1;
                    while !history.remove(random.usize(..history.items.len())) {}
                }
            }
        }
        history.assert_valid();
    }
    assert!(refusals > 300, "only {refusals} refusals were tested");
}

#[test]
fn a_sheet_of_many_panels_stays_cuttable_and_is_whole_again_with_few_items() {
    for seed in 0..2 {
        let random = &mut Rng::with_seed(seed);
        let rules = Rules::default().with_guillotine(true).with_max_bins(1);
        let mut history = History::new(bins(&[100, 100]).with_rules(rules));
        for step in 0..900 {
            let item = Item::new([random.u64(1..8), random.u64(1..8)]);
            let given = item.at(0, [random.u64(..90), random.u64(..90)]);
            let placement =
                Placement::new(0, given.place.unwrap().position, item.size, PlacedBy::Heuristic);
            match step % 6 {
                0 if step > 0 => assert!(history.remove(random.usize(..history.items.len()))),
                1 => {
                    let is_valid = history.run_checker(Some((given, placement))).is_ok();
                    assert_eq!(history.place(given).is_ok(), is_valid);
                }
                2 if step % 300 == 2 => history.reopen(),
                _ => _ = history.place(item),
            }
        }
        history.assert_valid();
        assert!(history.items.len() > 300);
        let beyond_first_row = |history: &History| {
            history.items.iter().position(|(_, at)| at.position[1] + at.size[1] > 4)
        };
        while let Some(position_in_log) = beyond_first_row(&history) {
            assert!(history.remove(position_in_log));
        }
        assert!((1..64).contains(&history.items.len()));
        history.place(Item::new([100, 96])).unwrap();
        history.assert_valid();
    }
}

#[test]
fn a_strip_shrinks_when_its_highest_item_leaves() {
    let mut history = History::new(strip([10, 10], 100));
    for height in [5, 7, 9] {
        history.place(Item::new([10, 10, height])).unwrap();
    }
    history.remove(1);
    assert_eq!(history.packer.stats().used, 21);
    assert_eq!(*history.place(Item::new([10, 10, 7])).unwrap().position, [0, 0, 5]);
    history.remove(1);
    assert_eq!((history.packer.stats().used, history.packer.stats().lower_bound), (12, 12));
    assert_eq!(history.packer.close_bin(0), Err(ChangeRefusal::Strip));
    assert_eq!(history.place(Item::new([1, 1, 1]).with_group(1)), Err(Refusal::GroupInStrip));
}

#[test]
fn a_packer_that_has_shrunk_keeps_its_items_and_its_bins() {
    let mut history = History::new(bins(&[1000, 1000]));
    let placements: Vec<_> =
        (0..6000).map(|_| history.packer.place(&Item::new([20, 30])).unwrap()).collect();
    history.packer.close_bin(0).unwrap();
    let (last, middle) = placements.split_last().unwrap();
    for placement in middle.iter().filter(|placement| placement.bin > 0) {
        history.packer.remove(placement).unwrap();
    }
    assert_eq!((history.packer.stats().items, history.packer.stats().used), (50 * 33 + 1, 2));
    assert_eq!(history.packer.decide(&Item::new([1000, 1000])).unwrap().bin, 1);
    assert_eq!(history.packer.remove(last), Ok(()));
    assert_eq!(history.packer.remove(last), Err(ChangeRefusal::NoSuchItem));
}

#[test]
fn a_bin_that_can_take_nothing_closes_before_a_fuller_one() {
    let rules = Rules::default().with_max_open_bins(2).with_max_weight(100);
    let light = Item::new([10, 10]).with_weight(0);
    let (other_group, too_heavy) = (light.with_group(1), light.with_weight(100));
    for first in [other_group, too_heavy] {
        let mut history = History::new(bins(&[100, 100]).with_rules(rules));
        history.place(first).unwrap();
        for _ in 0..80 {
            assert_eq!(history.place(light.with_weight(1)).unwrap().bin, 1);
        }
        let large = Item::new([100, 100]).with_weight(1);
        assert_eq!(history.place(large).unwrap().closed_bin, Some(0));
    }
}

#[test]
fn a_reorder_fills_whole_bins_for_each_group_with_one_bin_open() {
    let rules = Rules::default().with_max_open_bins(1);
    let mut history = History::new(bins(&[300]).with_rules(rules));
    let lengths = [100, 100, 100, 200, 200, 200];
    let items = lengths.map(|length| [1, 2].map(|group| Item::new([length]).with_group(group)));
    history.reorder(items.as_flattened());
    history.assert_valid();
    assert_eq!((history.packer.stats().used, history.closed.len()), (6, 5));
}

#[test]
fn a_removed_box_no_longer_loads_the_box_under_it() {
    let rules = Rules::default().with_support(Fraction::of(1, 1)).with_max_bins(1);
    let mut history = History::new(bins(&[10, 10, 30]).with_rules(rules));
    let carton = Item::new([10, 10, 10]).with_weight(5);
    history.place(carton.with_max_load(5)).unwrap();
    history.place(carton).unwrap();
    assert_eq!(
        history.place(carton.at(0, [0, 0, 20])),
        Err(Refusal::InTheWay(PlaceFault::Crushes))
    );
    assert!(!history.remove(0) && history.remove(1));
    history.place(carton).unwrap();
}

#[test]
fn what_needs_a_dynamic_packer_is_refused_by_any_other() {
    let (config, item) = (bins(&[10]), Item::new([5]));
    let mut packer = new_packer(config);
    let placement = packer.place(&item).unwrap();
    assert_eq!(packer.remove(&placement), Err(ChangeRefusal::NotDynamic));
    assert_eq!(packer.close_bin(0), Err(ChangeRefusal::NotDynamic));
    for item in [item.with_group(1), item.at(0, [5])] {
        assert_eq!(packer.place(&item), Err(Refusal::NotDynamic));
    }
    let classic = PackerSettings::from(config.with_algorithm(Algorithm::FirstFit));
    assert_eq!(classic.with_dynamic(true).validated().unwrap_err().setting(), "dynamic");
}

#[test]
fn damaged_totals_of_closed_bins_are_refused() {
    let settings = PackerSettings::from(bins(&[10]).with_rules(Rules::default().with_max_bins(5)));
    let reopen = |text: &str| Reopening::new(settings.clone(), &text.parse()?)?.finish();
    assert_eq!(reopen("2;3 2 1 5;").unwrap().stats().items, 3);
    for text in ["", "2;x;", "2;3 2 1;", "6;3 2 1 5;", "2 2;3 2 1 5;", "2;3 2 1 a;"] {
        assert!(reopen(text).is_err(), "{text}");
    }
}

#[test]
fn scattered_places_cannot_make_the_work_for_an_item_grow_without_limit() {
    // Every gap in one diagonal forms a space with every gap in the other.
    let mut packer =
        History::new(bins(&[9000, 9000]).with_rules(Rules::default().with_max_bins(1))).packer;
    let mut work_of_placing = |steps: std::ops::Range<u64>| {
        let before = packer.work_done();
        for (step, start) in steps.flat_map(|step| [(step, 0), (step, 5000)]) {
            packer.place(&Item::new([1, 1]).at(0, [start + step, start + 2000 - step])).unwrap();
        }
        packer.work_done() - before
    };
    let early = work_of_placing(0..400);
    assert!(work_of_placing(400..800) < early);
}
