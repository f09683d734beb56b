//! Draws over a sheet what the person at the saw needs: the cuts with their numbers, and the sizes of
//! the items.

use maud::html;
use packline_core::packing::{Cut, Piece};

use super::canvas::{Canvas, label_in, label_size};
use super::palette::CUT;
use super::panel::Panel;
use super::text::{self, Px};
use super::{Item, View};

/// With more cuts than this, the numbers would cover the picture.
const MAX_NUMBERED: usize = 200;
/// A picture that is narrower than this is a thumbnail, and shows the cuts without numbers or
/// sizes.
const MIN_NUMBERED_WIDTH: f64 = 400.0;
/// The radius in pixels of the circle around a cut's number.
const BADGE_RADIUS: f64 = 7.5;
const LABEL_FONT_SIZE: f64 = 10.0;
/// The places that are tried for a cut's number, in order, as shares of the cut's length. The
/// middle is not first because it is often beside an item's name.
const BADGE_PLACES: [f64; 7] = [0.25, 0.75, 0.5, 0.12, 0.88, 0.38, 0.62];

pub struct CutOverlay<'a> {
    pub panel: &'a Panel,
    /// Whether the picture has no other panel. Several are each too small for numbers.
    pub is_alone: bool,
    pub view: &'a View,
}

impl CutOverlay<'_> {
    pub fn draw(&self, canvas: &mut Canvas, cuts: &[Cut], items: &[Item]) {
        let is_shown = |(_, cut): &(usize, &Cut)| {
            let [from, to] = cut.ends();
            self.panel.shows(&Piece::new(from, [0, to[1] - from[1]]))
        };
        let cuts: Vec<_> = (1..).zip(cuts).filter(is_shown).collect();
        let path_of = |(_, cut): &(usize, &Cut)| {
            let [[x, y], [to_x, to_y]] = self.centre_line(cut).map(|end| end.map(Px));
            format!("M{x} {y}L{to_x} {to_y}")
        };
        let lines: String = cuts.iter().map(path_of).collect();
        let is_large = canvas.width >= MIN_NUMBERED_WIDTH && self.is_alone;
        let is_numbered = cuts.len() <= MAX_NUMBERED && is_large;
        let width = if is_numbered { "1.3" } else { "0.6" };
        canvas.add(html! { path d=(lines) fill="none" stroke=(CUT) stroke-width=(width) pointer-events="none" {} });
        if is_numbered {
            let items = items.iter().filter(|item| self.panel.shows(&item.piece()));
            items.for_each(|item| self.write_size(canvas, item));
            self.write_numbers(canvas, &cuts);
        }
    }

    /// Returns the two ends of a cut's centre line.
    fn centre_line(&self, cut: &Cut) -> [[f64; 2]; 2] {
        cut.ends().map(|position| {
            let mut size = [0; 2];
            size[cut.axis] = cut.width;
            let blade = self.panel.rect(&Piece::new(position, size));
            [blade.x + blade.width / 2.0, blade.y + blade.height / 2.0]
        })
    }

    /// Writes an item's size under its name, if there is room for both.
    fn write_size(&self, canvas: &mut Canvas, item: &Item) {
        let piece = item.piece();
        let (mut rect, words) = (self.panel.rect(&piece), self.view.sides(&piece.size));
        let is_turned =
            label_size(&text::name(item.id, item.index), rect.width, rect.height).is_none();
        let (length, height) =
            if is_turned { (rect.height, rect.width) } else { (rect.width, rect.height) };
        if height >= 4.0 * LABEL_FONT_SIZE
            && text::width_in_ems(&words) * LABEL_FONT_SIZE + 4.0 <= length
        {
            *if is_turned { &mut rect.x } else { &mut rect.y } += LABEL_FONT_SIZE + 2.0;
            canvas.add(html! {
                g pointer-events="none" { (label_in(&rect, &words, LABEL_FONT_SIZE, is_turned)) }
            });
        }
    }

    fn write_numbers(&self, canvas: &mut Canvas, cuts: &[(usize, &Cut)]) {
        let mut taken: Vec<[f64; 2]> = Vec::new();
        for &(number, cut) in cuts {
            let [from, to] = self.centre_line(cut);
            let places = BADGE_PLACES
                .map(|along| [0, 1].map(|axis| from[axis] + along * (to[axis] - from[axis])));
            let is_clear = |&[x, y]: &[f64; 2]| {
                taken.iter().all(|other| (other[0] - x).hypot(other[1] - y) >= 2.0 * BADGE_RADIUS)
            };
            let Some([x, y]) = places.into_iter().find(is_clear) else { continue };
            let y = y.max(BADGE_RADIUS);
            taken.push([x, y]);
            canvas.add(html! {
                g transform={ "translate(" (Px(x)) " " (Px(y)) ")" } pointer-events="none" {
                    circle r=(BADGE_RADIUS) fill=(CUT) {}
                    text y="3" font-size=(if number < 100 { 9 } else { 7 }) text-anchor="middle" fill="#fff" { (number) }
                }
            });
        }
        if taken.len() < cuts.len() {
            let unnumbered = text::count((cuts.len() - taken.len()) as u64, "cut");
            canvas.add_caption(format!("There is no room for the number of {unnumbered}."));
        }
    }
}
