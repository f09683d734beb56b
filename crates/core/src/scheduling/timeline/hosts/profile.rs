//! What one host holds over time.

use std::ops::Range;

use super::processor_set::ProcessorSet;
use crate::scheduling::Millis;
use crate::scheduling::timeline::block::{Block, Holder};
use crate::scheduling::timeline::steps;
use crate::scheduling::topology::{Host, MAX_RESOURCES, Resources};

/// An amount for each of a host's resources, in the host's order.
pub type Amounts = [u64; MAX_RESOURCES];

/// Returns `resources` in the host's order, or `None` if the host has too little of one.
pub fn amounts_on(host: &Host, resources: &Resources) -> Option<Amounts> {
    let mut amounts = Amounts::default();
    // Both lists are sorted by name, so one pass over the host's list finds all names.
    let mut own = host.resources.iter().enumerate();
    for (name, amount) in resources.iter().filter(|&(_, amount)| amount > 0) {
        let (column, (_, total)) = own.find(|(_, (other, _))| *other == name)?;
        amounts[column] = Some(amount).filter(|&amount| amount <= total)?;
    }
    Some(amounts)
}

/// The most that others may hold on a host if some parts are to fit beside them.
pub struct Headroom {
    processors: u32,
    amounts: Amounts,
}

impl Headroom {
    /// Returns the headroom for `processors` and `count` times `amounts`, or `None` if they do not
    /// fit the idle host.
    pub fn new(host: &Host, processors: u32, amounts: &Amounts, count: u64) -> Option<Self> {
        let mut left = Amounts::default();
        for ((left, (_, total)), amount) in left.iter_mut().zip(host.resources.iter()).zip(amounts)
        {
            *left = total.checked_sub(amount.checked_mul(count)?)?;
        }
        Some(Self { processors: host.processors.checked_sub(processors)?, amounts: left })
    }

    fn is_left_by(&self, usage: &Usage, layout: Layout) -> bool {
        let peaks = &usage.peaks[..layout.width - 2 * layout.words];
        usage.taken_count <= self.processors
            && peaks.iter().zip(&self.amounts).all(|(peak, max)| peak <= max)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    Add,
    Remove,
}

/// A step function of time. It does not depend on the order in which blocks were added.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HostProfile {
    /// When each interval begins. It lasts until the next, and neighbouring intervals differ. Before
    /// the first, the host holds nothing.
    starts: Vec<Millis>,
    /// The [`Layout`] of each interval, one after the other.
    values: Vec<u64>,
    /// The host's outages, by holder. They may overlap, so removing one needs the others.
    outages: Vec<(Holder, Range<Millis>, Range<u32>)>,
}

/// The values of one interval: the bits of the processors that jobs hold, the bits of those that are
/// out of service, and the amount in use of each resource.
#[derive(Clone, Copy)]
struct Layout {
    words: usize,
    width: usize,
}

impl Layout {
    fn of(host: &Host) -> Self {
        let words = host.processors.div_ceil(u64::BITS) as usize;
        Self { words, width: 2 * words + host.resources.iter().len() }
    }
}

/// What a host holds at some moment of a span of time.
#[derive(Default)]
pub struct Usage {
    pub taken: ProcessorSet,
    pub taken_count: u32,
    /// The most of each resource that is in use at one moment.
    pub peaks: Amounts,
}

impl Usage {
    fn add(&mut self, Layout { words, .. }: Layout, values: &[u64]) {
        for (word, taken) in self.taken.0[..words].iter_mut().enumerate() {
            let more = (values[word] | values[words + word]) & !*taken;
            (*taken, self.taken_count) = (*taken | more, self.taken_count + more.count_ones());
        }
        self.peaks
            .iter_mut()
            .zip(&values[2 * words..])
            .for_each(|(peak, &used)| *peak = used.max(*peak));
    }

    fn clear(&mut self, layout: Layout) {
        self.taken.0[..layout.words].fill(0);
        (self.taken_count, self.peaks) = Default::default();
    }
}

/// Describes how a span of time fits between a host's jobs.
pub struct Surroundings {
    /// For how much of the span the host runs no job.
    pub idle: Millis,
    /// When the intervals that the span touches begin and end.
    pub touched: Range<Millis>,
}

impl HostProfile {
    pub fn interval_count(&self) -> usize {
        self.starts.len()
    }

    /// Adds or removes the share of a block that is on this host.
    pub fn edit(&mut self, host: &Host, row: u32, block: &Block, edit: Edit) {
        let (layout, time) = (Layout::of(host), block.start..block.end);
        if block.holder.outage().is_some() {
            let area = block.areas.first();
            return self.edit_outage(
                host,
                (block.holder, time, area.position[0]..area.end(0)),
                edit,
            );
        }
        let parts = block.areas.parts_in(row);
        let runs = parts.iter().flat_map(|part| part.processors.iter().cloned());
        let held = ProcessorSet::of(runs, host.processors);
        // Jobs overlap while one displaces another, so the operations must be reversible even then.
        let signed_count = parts.len() as i64 * if edit == Edit::Add { 1 } else { -1 };
        let amounts = amounts_on(host, &block.resources).unwrap_or_default();
        self.change(layout, time, |values| {
            values[..layout.words].iter_mut().zip(held.0).for_each(|(word, bits)| *word ^= bits);
            for (used, amount) in values[2 * layout.words..].iter_mut().zip(amounts) {
                *used = used.wrapping_add(amount.wrapping_mul(signed_count.cast_unsigned()));
            }
        });
    }

    fn edit_outage(
        &mut self,
        host: &Host,
        outage: (Holder, Range<Millis>, Range<u32>),
        edit: Edit,
    ) {
        let layout = Layout::of(host);
        let (time, bits) = (outage.1.clone(), layout.words..2 * layout.words);
        let to_mark = match self.outages.binary_search_by_key(&outage.0, |other| other.0) {
            Ok(at) if edit == Edit::Remove => {
                self.outages.remove(at);
                self.change(layout, time.clone(), |values| values[bits.clone()].fill(0));
                self.outages.clone()
            }
            Err(at) if edit == Edit::Add => {
                self.outages.insert(at, outage.clone());
                vec![outage]
            }
            _ => return,
        };
        for (_, other, run) in to_mark {
            let out = ProcessorSet::of([run], host.processors);
            self.change(layout, other.start.max(time.start)..other.end.min(time.end), |values| {
                values[bits.clone()].iter_mut().zip(out.0).for_each(|(word, bits)| *word |= bits);
            });
        }
    }

    fn change(&mut self, layout: Layout, time: Range<Millis>, change: impl FnMut(&mut [u64])) {
        if time.is_empty() {
            return;
        }
        let width = layout.width;
        let (first, end) = (self.split_at(width, time.start), self.split_at(width, time.end));
        self.values[first * width..end * width].chunks_exact_mut(width).for_each(change);
        // Marking an outage can make any two neighbours equal.
        let mut kept = first;
        for index in first..=end {
            let values = &self.values[index * width..][..width];
            let is_same = match kept {
                0 => values.iter().all(|&value| value == 0),
                _ => *values == self.values[(kept - 1) * width..][..width],
            };
            if !is_same {
                self.starts[kept] = self.starts[index];
                self.values.copy_within(index * width..(index + 1) * width, kept * width);
                kept += 1;
            }
        }
        self.starts.drain(kept..=end);
        self.values.drain(kept * width..(end + 1) * width);
    }

    /// Makes an interval begin at this time, and returns its index.
    fn split_at(&mut self, width: usize, time: Millis) -> usize {
        self.starts.binary_search(&time).unwrap_or_else(|index| {
            self.starts.insert(index, time);
            self.values.splice(index * width..index * width, std::iter::repeat_n(0, width));
            if index > 0 {
                self.values.copy_within((index - 1) * width..index * width, index * width);
            }
            index
        })
    }

    /// Returns the indexes of the intervals that overlap `time`.
    fn overlapping(&self, time: &Range<Millis>) -> Range<usize> {
        let first = self.starts.partition_point(|&start| start <= time.start).saturating_sub(1);
        first..first + self.starts[first..].partition_point(|&start| start < time.end)
    }

    fn end_of(&self, index: usize) -> Millis {
        self.starts.get(index + 1).copied().unwrap_or(Millis::MAX)
    }

    /// Returns the first of `starts` from which the host has `headroom` for `duration`, and what it
    /// holds during that time.
    pub fn first_room(
        &self,
        host: &Host,
        headroom: &Headroom,
        mut starts: Range<Millis>,
        duration: Millis,
        steps: &mut u64,
    ) -> Option<(Millis, Usage)> {
        let mut intervals = self.overlapping(&(starts.clone().next()?..starts.start + duration));
        let (layout, mut usage) = (Layout::of(host), Usage::default());
        *steps += steps::HOST;
        // The intervals are read from the last to the first, so that a full one rules out many starts.
        while let Some(full) = intervals.clone().rev().find(|&index| {
            *steps += layout.width as u64;
            usage.add(layout, &self.values[index * layout.width..][..layout.width]);
            !headroom.is_left_by(&usage, layout)
        }) {
            starts.start = Some(self.end_of(full)).filter(|start| starts.contains(start))?;
            let entering = self.starts[intervals.end..].iter();
            let entering = entering.take_while(|&&start| start < starts.start + duration).count();
            intervals = full + 1..intervals.end + entering;
            usage.clear(layout);
        }
        Some((starts.start, usage))
    }

    /// Returns the next start at which a span of the same length overlaps other intervals than
    /// `time` does.
    pub fn next_change(&self, time: Range<Millis>) -> Millis {
        let first_from = |from: Millis| {
            self.starts.get(self.starts.partition_point(|&start| start < from)).copied()
        };
        let entering = first_from(time.end).map(|start| start - (time.end - time.start - 1));
        first_from(time.start + 1).into_iter().chain(entering).min().unwrap_or(Millis::MAX)
    }

    pub fn surroundings(&self, host: &Host, time: Range<Millis>) -> Surroundings {
        let (Layout { words, width }, intervals) = (Layout::of(host), self.overlapping(&time));
        let has_jobs =
            |&index: &usize| self.values[index * width..][..words].iter().any(|&word| word != 0);
        let overlap = |index| self.end_of(index).min(time.end) - self.starts[index].max(time.start);
        let busy: Millis = intervals.clone().filter(has_jobs).map(overlap).sum();
        let from = self.starts.get(intervals.start).copied().filter(|&start| start <= time.start);
        let until = self.starts.get(intervals.end).copied();
        Surroundings {
            idle: time.end - time.start - busy,
            touched: from.unwrap_or(0)..until.unwrap_or(Millis::MAX),
        }
    }
}
