//! How jobs and outages look, in both pictures of a mesh.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use maud::{Markup, html};

use super::{Booking, Mesh};
use crate::canvas::{self, Canvas, FONT_SIZE, LINE_HEIGHT, Rect};
use crate::palette::{ACCENT, Colour, DARK};
use crate::shade::split_off_smallest;
use crate::text::{self, Px};

/// The most rectangles for all jobs, and likewise for all outages, which bounds the picture's size.
/// A job takes one rectangle for each of its areas in each layer, or on each host.
const MAX_PARTS: usize = 10_000;
const MAX_OUTAGES: usize = 300;
/// The most labels on one job, which may be drawn in many parts.
const MAX_LABELS: usize = 16;
const MAX_OWNERS_LISTED: usize = 20;
const MAX_OWNER_WIDTH_IN_EMS: f64 = 12.0;
/// The room for all owners of a reservation, in its title.
const MAX_OWNERS_WIDTH_IN_EMS: f64 = 60.0;
const RESERVED: &str = "#8a63d2";
const SWATCH_SIDE: f64 = 10.0;
/// The font sizes of a name that is not shortened. Many labels are easier to scan if they have
/// nearly the same size.
const WHOLE_NAME_FONT_SIZES: RangeInclusive<f64> = 9.0..=FONT_SIZE;
/// The font size of a name that had to be shortened, where the height allows it.
const SHORTENED_NAME_FONT_SIZE: f64 = 10.0;

/// A job or an outage, and the rectangles that it is drawn as.
pub struct Shape<'a> {
    pub booking: &'a Booking<'a>,
    pub parts: Vec<Rect>,
}

impl Shape<'_> {
    fn outline(&self) -> String {
        self.parts.iter().map(Rect::path).collect()
    }

    /// Labels the largest part with `name`, and each other part that does not touch a labelled
    /// part.
    fn labels(&self, name: &str) -> Markup {
        let mut by_size: Vec<_> = self.parts.iter().collect();
        by_size.sort_by(|a, b| (b.width * b.height).total_cmp(&(a.width * a.height)));
        let mut labelled: Vec<&Rect> = Vec::new();
        for part in by_size {
            if labelled.len() < MAX_LABELS && !labelled.iter().any(|other| other.touches(part)) {
                labelled.push(part);
            }
        }
        html! { @for part in labelled { (label(name, part)) } }
    }
}

/// Removes and returns the jobs of the lowest `rank`, until the others are few enough, and have few
/// enough parts, to be drawn one by one.
pub fn split_off_undrawn<'a>(
    canvas: &Canvas,
    jobs: &mut Vec<&'a Booking<'a>>,
    rank: impl Fn(&Booking) -> f64,
    count_parts: impl Fn(&Booking) -> usize,
) -> Vec<&'a Booking<'a>> {
    let mut smallest = split_off_smallest(jobs, canvas.item_limit(), &rank);
    while jobs.len() > 1 && jobs.iter().map(|job| count_parts(job)).sum::<usize>() > MAX_PARTS {
        smallest.extend(split_off_smallest(jobs, jobs.len() * 3 / 4, &rank));
    }
    smallest
}

/// Draws the jobs in their owners' colours, with a legend at `top`. Returns the y coordinate below
/// the legend.
pub fn draw_jobs(canvas: &mut Canvas, mesh: &Mesh, mut jobs: Vec<Shape>, top: f64) -> f64 {
    let owners: BTreeSet<_> = jobs.iter().filter_map(|job| job.booking.owner).collect();
    let owners: Vec<_> = owners.into_iter().collect();
    let is_highlighted = |job: &Shape| mesh.highlight == Some(job.booking.index);
    // The highlighted job comes last, so that no neighbour covers its outline.
    jobs.sort_by_key(is_highlighted);
    let has_highlight = jobs.last().is_some_and(is_highlighted);
    if jobs.iter().any(|job| job.booking.is_borrowed) {
        canvas.add(html! {
            pattern id="borrowed" width="6" height="6" patternUnits="userSpaceOnUse"
                patternTransform="rotate(45)" {
                circle cx="3" cy="3" r="1.8" fill="#fff" fill-opacity="0.85" {}
            }
        });
        canvas.add_caption("Dotted jobs run on borrowed processors.".to_owned());
    }
    for job in &jobs {
        let Booking { index, id, owner, is_borrowed, .. } = *job.booking;
        let colour = match owner.and_then(|owner| owners.binary_search(&owner).ok()) {
            Some(rank) => Colour::of_rank(rank),
            None if owners.is_empty() => Colour::of(index, None),
            None => Colour::MUTED,
        };
        let name = text::name(id, index);
        let thinnest =
            job.parts.iter().map(|part| part.width.min(part.height)).fold(f64::MAX, f64::min);
        let (stroke, width) = if is_highlighted(job) {
            (ACCENT, 6.0)
        } else {
            (DARK, (thinnest / 5.0).clamp(0.2, 1.6))
        };
        // The fill is painted over the stroke, which hides the lines between a job's own parts.
        canvas.add(html! {
            g data-index=(index) data-owner=[owner.map(text::xml_safe)] fill=(colour.hex())
                opacity=[(has_highlight && !is_highlighted(job)).then_some("0.45")] {
                title { (name) }
                path d=(job.outline()) stroke=(stroke) stroke-width=(Px(width)) paint-order="stroke" {}
                @if is_borrowed { path d=(job.outline()) fill="url(#borrowed)" {} }
                (job.labels(&name))
            }
        });
    }
    draw_legend(canvas, &owners, top)
}

fn draw_legend(canvas: &mut Canvas, owners: &[&str], top: f64) -> f64 {
    let (mut x, mut y) = (2.0, top + 4.0);
    for (rank, owner) in owners.iter().enumerate().take(MAX_OWNERS_LISTED) {
        let owner = text::xml_safe(owner);
        let words = text::shortened(&owner, MAX_OWNER_WIDTH_IN_EMS);
        let width = SWATCH_SIDE + 4.0 + text::width_in_ems(&words) * FONT_SIZE;
        if x + width > canvas.width {
            (x, y) = (2.0, y + LINE_HEIGHT + 2.0);
        }
        canvas.add(html! {
            g data-owner=(owner) fill=(Colour::of_rank(rank).hex()) {
                rect x=(Px(x)) y=(Px(y + 1.0)) width=(SWATCH_SIDE) height=(SWATCH_SIDE) rx="2" {}
                text x=(Px(x + SWATCH_SIDE + 4.0)) y=(Px(y + SWATCH_SIDE))
                    fill="currentColor" { (words) }
            }
        });
        x += width + 10.0;
    }
    if owners.len() > MAX_OWNERS_LISTED {
        let total = text::count(owners.len() as u64, "owner");
        canvas.add_caption(format!("The legend lists {MAX_OWNERS_LISTED} of {total}."));
    }
    if owners.is_empty() { top } else { y + LINE_HEIGHT + 2.0 }
}

/// Returns as many of the outages as a picture shows, and notes in the caption if there are more.
pub fn first_outages<'a>(
    canvas: &mut Canvas,
    mut outages: impl Iterator<Item = &'a Booking<'a>>,
) -> Vec<&'a Booking<'a>> {
    let first = outages.by_ref().take(MAX_OUTAGES).collect();
    if outages.next().is_some() {
        canvas.add_caption(format!("Outages after the first {MAX_OUTAGES} are left out."));
    }
    first
}

/// Returns the outages up to the limit on their parts, and notes in the caption if there are more.
pub fn first_outage_shapes<'a>(
    canvas: &mut Canvas,
    outages: impl ExactSizeIterator<Item = Shape<'a>>,
) -> Vec<Shape<'a>> {
    let (count, mut part_count) = (outages.len(), 0);
    let within_limit = |outage: &Shape| {
        part_count += outage.parts.len();
        part_count <= MAX_PARTS
    };
    let drawn: Vec<_> = outages.take_while(within_limit).collect();
    if drawn.len() < count {
        let drawn_count = text::count(drawn.len() as u64, "outage");
        canvas.add_caption(format!("Only the first {drawn_count} are drawn."));
    }
    drawn
}

/// Draws the outages that are reservations. They come before the jobs, which may run inside them.
pub fn draw_reservations(canvas: &mut Canvas, outages: &[Shape]) {
    if outages.iter().all(|outage| outage.booking.owner.is_none()) {
        return;
    }
    canvas.add(html! {
        pattern id="reserved" width="5" height="5" patternUnits="userSpaceOnUse" fill=(RESERVED) {
            rect width="5" height="5" fill-opacity="0.15" {}
            rect width="5" height="1" fill-opacity="0.7" {}
        }
    });
    canvas.add_caption("Horizontal lines mark a reservation.".to_owned());
    for outage in outages {
        let Booking { index, id: reason, owner: Some(owners), .. } = *outage.booking else {
            continue;
        };
        let owners = text::xml_safe(owners);
        canvas.add(html! {
            path d=(outage.outline()) fill="url(#reserved)" stroke=(RESERVED) stroke-width="2" {
                title {
                    "Reservation " (index) " for " (text::shortened(&owners, MAX_OWNERS_WIDTH_IN_EMS))
                    @if let Some(reason) = reason { ": " (text::xml_safe(reason)) }
                }
            }
        });
    }
}

/// Draws the other outages hatched, so that a job that keeps running during a draining outage stays
/// visible.
pub fn draw_outages(canvas: &mut Canvas, outages: &[Shape]) {
    canvas.add(html! {
        pattern id="outage" width="6" height="6" patternUnits="userSpaceOnUse"
            patternTransform="rotate(45)" {
            rect width="6" height="6" fill-opacity="0.2" {}
            rect width="2" height="6" {}
        }
    });
    for outage in outages.iter().filter(|outage| outage.booking.owner.is_none()) {
        let Booking { index, id: reason, .. } = *outage.booking;
        canvas.add(html! {
            path d=(outage.outline()) fill="url(#outage)" stroke="currentColor" stroke-width="0.7" {
                title { "Outage " (index) @if let Some(reason) = reason { ": " (text::xml_safe(reason)) } }
            }
        });
    }
}

/// A label with the whole name if that fits in either direction, and otherwise with a shortened
/// name.
fn label(name: &str, rect: &Rect) -> Markup {
    for (length, height, turned) in
        [(rect.width, rect.height, false), (rect.height, rect.width, true)]
    {
        let size = canvas::label_size(name, length, height)
            .map(|size| size.min(*WHOLE_NAME_FONT_SIZES.end()));
        if let Some(size) = size.filter(|size| WHOLE_NAME_FONT_SIZES.contains(size)) {
            return canvas::label_in(rect, name, size, turned);
        }
    }
    let shortened_to_fit = |length: f64, height: f64| {
        let size = SHORTENED_NAME_FONT_SIZE.min(height / 1.1).floor();
        let is_legible = canvas::LABEL_SIZES.contains(&size);
        (
            if is_legible { text::shortened(name, (length - 2.0) / size) } else { String::new() },
            size,
        )
    };
    let (horizontal, vertical) =
        (shortened_to_fit(rect.width, rect.height), shortened_to_fit(rect.height, rect.width));
    // Rotated text is harder to read, so it is used only if it shows over twice as many characters.
    let turned = vertical.0.chars().count() > 2 * horizontal.0.chars().count();
    let (words, size) = if turned { vertical } else { horizontal };
    if words.is_empty() { Markup::default() } else { canvas::label_in(rect, &words, size, turned) }
}
