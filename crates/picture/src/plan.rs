//! A plan to print and take to the saw, or to the pallet: an HTML document with a list of the stock
//! to fetch, and then each bin with its picture and its steps.

use std::collections::BTreeMap;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use packline_core::packing::{Cut, CuttingPlan, Piece};

use super::{Bin, Item, View, text};

const STYLE: &str = include_str!("plan.css");
/// The width of a picture in pixels. It is a little wider than a page, so that more labels fit.
const WIDTH: u32 = 760;
/// A bin with more items than this gets a picture but no list of steps.
const MAX_LISTED: usize = 1000;

/// The bins of one material, numbered from 0 in this order.
pub struct Chapter<'a> {
    pub material: Option<&'a str>,
    pub bins: Vec<Bin<'a>>,
    pub gap: u64,
    pub view: View,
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
                @for chapter in chapters {
                    @for number in 0..chapter.bins.len() { (chapter.page(number)) }
                }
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
    fn stock_name(&self, bin: &Bin) -> String {
        let size = self.view.sides(&bin.sides);
        let is_only_a_size = |id: &str| {
            id.chars().all(|c| c.is_ascii_digit() || "x.".contains(c)) && id.contains('x')
        };
        match bin.stock.filter(|&id| id != size && !is_only_a_size(id)) {
            Some(id) => format!("{id}, {size}"),
            None => size,
        }
    }

    fn page(&self, number: usize) -> Markup {
        let (bin, view) = (&self.bins[number], View { width: WIDTH, ..self.view });
        let (noun, gap_phrase) = match bin.sides.len() {
            1 => ("Bar", "each cut takes"),
            2 if bin.cutting.is_some() => ("Sheet", "each cut takes"),
            2 => ("Sheet", "a gap of"),
            _ => ("Load", "a gap of"),
        };
        html! {
            section class=(noun.to_lowercase()) {
                h2 {
                    @if let Some(material) = self.material { (material) ": " }
                    (noun) " " (number + 1) " of " (self.bins.len())
                }
                p {
                    (self.stock_name(bin)) " · " (text::count(bin.items.len() as u64, "item"))
                    @if self.gap > 0 { " · " (gap_phrase) " " (view.length(self.gap)) }
                    " · bin " (number)
                }
                (PreEscaped(bin.draw(&view)))
                @match &bin.cutting {
                    _ if bin.items.len() > MAX_LISTED => p.warning { "The items are too many to list." },
                    Some(plan) => (self.table_of_cuts(plan, &bin.items)),
                    None => (self.table_of_places(bin)),
                }
            }
        }
    }

    fn table_of_cuts(&self, plan: &CuttingPlan, items: &[Item]) -> Markup {
        let offcuts = plan.offcuts.iter().map(|&offcut| (offcut, None));
        let final_pieces: BTreeMap<_, _> =
            offcuts.chain(items.iter().map(|item| (item.piece(), Some(item)))).collect();
        let describe_if_finished = |piece: &Piece| {
            let size = self.view.sides(&piece.size);
            Some(match final_pieces.get(piece)? {
                Some(item) => html! { div { b { (text::name(item.id, item.index)) } ": " (size) } },
                None => html! { div.offcut { "offcut " (size) } },
            })
        };
        html! {
            @if plan.cuts.is_empty() { p { "The item is the whole sheet." } } @else {
                table.steps {
                    thead { tr { th.number { "Cut" } th { "Take the piece of" } th { "Saw" } th { "This finishes" } } }
                    @for (number, cut) in (1..).zip(&plan.cuts) {
                        tr {
                            td.number { (number) }
                            td { (self.view.sides(&cut.piece.size)) }
                            td { (self.fence_setting(cut)) }
                            td { @for piece in cut.halves().iter().filter_map(describe_if_finished) { (piece) } }
                        }
                    }
                }
            }
        }
    }

    /// Says what to set the saw's fence to, and from which edge of the piece as it lies in the
    /// picture.
    fn fence_setting(&self, cut: &Cut) -> Markup {
        let ([near_edge, far_edge], [before, after]) =
            ([["left", "right"], ["top", "bottom"]][cut.axis], cut.halves());
        // A cut that only trims the near edge leaves nothing there to measure.
        let (kept, edge) = if before.area() > 0 { (before, near_edge) } else { (after, far_edge) };
        html! { b { (self.view.length(kept.size[cut.axis])) } " from the " (edge) }
    }

    /// Lists the items of a bin: a bar's from left to right, and any other bin's in the order of
    /// placing.
    fn table_of_places(&self, bin: &Bin) -> Markup {
        let (axes, mut items) = (bin.sides.len(), Vec::from_iter(&bin.items));
        if axes == 1 {
            items.sort_by_key(|item| item.position);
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
