//! A plan to print and take to the saw, or to the pallet: an HTML document with a list of the stock
//! to fetch, and then each bin with its picture and its steps. Equal bins are shown once.

use std::collections::{BTreeMap, BTreeSet};

use maud::{DOCTYPE, Markup, PreEscaped, html};
use packline_core::packing::{Cut, MAX_CUT_ITEMS, Piece};

use super::{Bin, Item, View, roll, text};

const STYLE: &str = include_str!("plan.css");
/// The width of a picture in pixels. It is a little wider than a page, so that more labels fit.
const WIDTH: u32 = 760;
/// A bin with more items than this, except a roll, gets a picture but no list of steps.
const MAX_LISTED: usize = 1000;
/// Only the first bins of a material are drawn, so that the items of later bins need not be kept in
/// memory.
pub const MAX_DRAWN_BINS: u64 = 1_000;

/// The bins of one material, numbered from 0 in this order.
pub struct Chapter<'a> {
    pub material: Option<&'a str>,
    pub bins: Vec<Bin<'a>>,
    pub gap: u64,
    pub view: View,
}

/// Equal bins, which share a page.
pub struct Layout {
    /// The positions of the bins in their chapter.
    pub numbers: Vec<usize>,
    /// Counts the bins in the order of the pages, as in `Sheets 2 to 4 of 7`.
    pub heading: String,
}

/// Says what a plan lacks. `bad_rows` is the number of rows of which some or all items were not
/// placed.
pub fn warnings(bad_rows: u64, has_every_bin: bool) -> Vec<String> {
    let mut warnings = Vec::new();
    if bad_rows > 0 {
        let rows = text::count(bad_rows, "row");
        warnings.push(format!(
            "This plan lacks items from {rows} of the list, which could not be placed."
        ));
    }
    if !has_every_bin {
        warnings
            .push(format!("This plan has only the first {MAX_DRAWN_BINS} bins of each material."));
    }
    warnings
}

/// Returns the HTML document. `warnings` are shown at the top, and say what the plan lacks.
pub fn document(title: &str, chapters: &[Chapter], warnings: &[String]) -> String {
    let has_materials = chapters.iter().any(|chapter| chapter.material.is_some());
    let document = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { (title) }
                @for warning in warnings { p.warning { (warning) } }
                table.stock {
                    thead { tr { @if has_materials { th { "Material" } } th { "Stock" } th.number { "Take" } th.number { "Items" } } }
                    @for chapter in chapters { (chapter.stock_rows(has_materials)) }
                }
                @for chapter in chapters { @for layout in chapter.layouts() { (chapter.page(&layout)) } }
            }
        }
    };
    document.into_string()
}

impl Chapter<'_> {
    fn stock_rows(&self, has_materials: bool) -> Markup {
        let mut totals_by_stock = BTreeMap::<_, (u64, usize)>::new();
        for bin in &self.bins {
            let (bins, items) = totals_by_stock.entry(self.stock_name(bin)).or_default();
            (*bins, *items) = (*bins + 1, *items + bin.items.len());
        }
        html! {
            @for (name, (bins, items)) in totals_by_stock {
                tr { @if has_materials { td { (self.material.unwrap_or_default()) } } td { (name) } td.number { (bins) } td.number { (items) } }
            }
        }
    }

    /// Names a bin's stock by its id and size, or by the size alone if the id only repeats the
    /// size.
    pub fn stock_name(&self, bin: &Bin) -> String {
        let size = self.view.sides(&bin.sides);
        match bin.stock_label().filter(|&id| id != size) {
            Some(id) => format!("{id}, {size}"),
            None => size,
        }
    }

    /// The numbers of the bins, with equal bins together.
    fn equal_bins(&self) -> Vec<Vec<usize>> {
        let (mut groups, mut group_by_layout) = (Vec::<Vec<_>>::new(), BTreeMap::new());
        for (number, bin) in self.bins.iter().enumerate() {
            let items =
                bin.items.iter().map(|item| (item.position, item.size, item.id, item.is_fragile));
            let layout = (&bin.sides, bin.stock, BTreeSet::from_iter(items));
            let group = *group_by_layout.entry(layout).or_insert(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(number);
        }
        groups
    }

    /// The pages of the chapter, in their order.
    pub fn layouts(&self) -> Vec<Layout> {
        let (mut last, total) = (0, self.bins.len());
        let with_heading = |numbers: Vec<usize>| {
            let (bin, first) = (&self.bins[numbers[0]], last + 1);
            last += numbers.len();
            let heading = match noun(bin) {
                noun if bin.is_roll => noun.to_owned(),
                noun if first == last => format!("{noun} {first} of {total}"),
                noun => format!("{noun}s {first} to {last} of {total}"),
            };
            Layout { numbers, heading }
        };
        self.equal_bins().into_iter().map(with_heading).collect()
    }

    fn page(&self, Layout { numbers, heading }: &Layout) -> Markup {
        let (bin, view) = (&self.bins[numbers[0]], View { width: WIDTH, ..self.view });
        let (count, is_sawn) = (numbers.len(), bin.sides.len() == 1 || bin.cuts.is_some());
        let offcuts = bin.offcuts.iter().map(|offcut| view.sides(&offcut.size[..bin.sides.len()]));
        html! {
            section class=(noun(bin).to_lowercase()) {
                h2 {
                    @if let Some(material) = self.material { (material) ": " }
                    (heading)
                    @if count > 1 { " " span.count { "make " (count) } }
                }
                p {
                    (self.stock_name(bin)) " · " (text::count(bin.items.len() as u64, "item"))
                    @if count > 1 { " each" }
                    @if self.gap > 0 { " · " (if is_sawn { "each cut takes " } else { "a gap of " }) (view.length(self.gap)) }
                    @if !bin.is_roll { (if count > 1 { " · bins " } else { " · bin " }) (runs_of(numbers)) }
                }
                (PreEscaped(bin.draw(&view)))
                @if bin.is_roll { (stretches(bin, &view)) }
                @if !bin.offcuts.is_empty() { p.keep { "Offcuts to keep: " (Vec::from_iter(offcuts).join(", ")) } }
                @match &bin.cuts {
                    _ if bin.items.len() > if bin.is_roll { MAX_CUT_ITEMS } else { MAX_LISTED } => p.warning { "The items are too many to list." },
                    Some(cuts) => (self.table_of_cuts(cuts, bin)),
                    None => (self.table_of_places(bin)),
                }
            }
        }
    }

    fn table_of_cuts(&self, cuts: &[Cut], bin: &Bin) -> Markup {
        let offcuts = bin.offcuts.iter().map(|&offcut| (offcut, None));
        let final_pieces: BTreeMap<_, _> =
            offcuts.chain(bin.items.iter().map(|item| (item.piece(), Some(item)))).collect();
        let describe_if_finished = |piece: &Piece| {
            let size = self.view.sides(&piece.size);
            Some(match final_pieces.get(piece)? {
                Some(item) => html! { div { b { (text::name(item.id, item.index)) } ": " (size) } },
                None => html! { div.offcut { "offcut " (size) } },
            })
        };
        html! {
            @if cuts.is_empty() { p { "The item is the whole sheet." } } @else {
                table.steps {
                    thead { tr { th.number { "Cut" } th { "Take the piece of" } th { "Saw" } th { "This finishes" } } }
                    @for (number, cut) in (1..).zip(cuts) {
                        tr {
                            td.number { (number) }
                            td { (self.view.sides(&cut.piece.size)) }
                            td { (self.fence_setting(cut, bin.trim)) }
                            td { @for piece in cut.halves().iter().filter_map(describe_if_finished) { (piece) } }
                        }
                    }
                }
            }
        }
    }

    /// Says what to set the saw's fence to, and from which edge of the piece as it lies in the
    /// picture.
    fn fence_setting(&self, cut: &Cut, trim: u64) -> Markup {
        let ([near_edge, far_edge], [before, after]) =
            ([["left", "right"], ["top", "bottom"]][cut.axis], cut.halves());
        if cut.stage == 0 {
            let edge = if cut.at < trim { near_edge } else { far_edge };
            return html! { "trim " b { (self.view.length(trim)) } " off the " (edge) };
        }
        // A cut that only trims the near edge leaves nothing there to measure.
        let (kept, edge) = if before.area() > 0 { (before, near_edge) } else { (after, far_edge) };
        html! { b { (self.view.length(kept.size[cut.axis])) } " from the " (edge) }
    }

    /// Lists the items of a bin: a bar's or a roll's from its start, and any other bin's in the order
    /// of placing.
    fn table_of_places(&self, bin: &Bin) -> Markup {
        let (axes, mut items) = (bin.sides.len(), Vec::from_iter(&bin.items));
        if axes == 1 || bin.is_roll {
            items.sort_by_key(|item| (item.position[1], item.position[0]));
        }
        let position = |item: &Item| {
            item.position[..axes]
                .iter()
                .map(|&at| self.view.length(at))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let origin = match axes {
            1 => "the left end",
            2 => "the top left corner",
            _ => "the far corner of the floor, with x to the left and y to the right",
        };
        html! {
            p { "Positions are measured from " (origin) "." }
            table.steps {
                thead { tr { th.number { "Step" } th { "Item" } th { "Size" } th { "At " (["x", "y", "z"][..axes].join(", ")) } } }
                @for (number, item) in (1..).zip(items) {
                    tr {
                        td.number { (number) }
                        td { b { (text::name(item.id, item.index)) } @if item.is_fragile { " (nothing on top)" } }
                        td { (self.view.sides(&item.size[..axes])) }
                        td { (position(item)) }
                    }
                }
            }
        }
    }
}

fn noun(bin: &Bin) -> &'static str {
    match bin.sides.len() {
        1 => "Bar",
        2 if bin.is_roll => "Roll",
        2 => "Sheet",
        _ => "Load",
    }
}

/// Shows a long roll again in stretches, which are large enough to read.
fn stretches(bin: &Bin, view: &View) -> Markup {
    let pages = roll::pages(bin.sides[0], bin.sides[1]);
    html! {
        @for stretch in pages.iter().filter(|_| pages.len() > 1) {
            figure { (PreEscaped(roll::draw_stretch(bin, stretch, view))) }
        }
    }
}

/// Formats ascending numbers as in `0 to 3, 7`.
fn runs_of(numbers: &[usize]) -> String {
    let format_run = |run: &[usize]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    };
    Vec::from_iter(numbers.chunk_by(|a, b| a + 1 == *b).map(format_run)).join(", ")
}
