//! Where each host is drawn in the picture of one time: as a row with a cell for each processor.
//! Many hosts are folded into columns.

use std::fmt::Write;

use maud::html;
use packline_core::scheduling::topology::{Host, Hosts, Region};

use super::layout::Layout;
use crate::canvas::{Canvas, FONT_SIZE, LINE_HEIGHT, Rect};
use crate::text::{self, Px};

const MAX_HEIGHT: f64 = 1200.0;
/// A further column is begun for this many hosts, as long as the width has room for it.
const HOSTS_PER_COLUMN: usize = 32;
/// The distance from one row to the next, for a few hosts and for as many as can be named.
const ROW_STEPS: [f64; 2] = [36.0, 14.0];
/// Rows that are too low for a name share about this much height, unless there are few of them.
const UNNAMED_HEIGHT: f64 = 640.0;
const MIN_NAMED_ROW_WIDTH: f64 = 64.0;
const UNNAMED_COLUMN_WIDTH: f64 = 40.0;
const MAX_CELL_WIDTH: f64 = 80.0;
const MAX_NAME_WIDTH: f64 = 120.0;
const GAP: f64 = 6.0;

pub const NO_HOSTS: &str = "There are no hosts.";

/// A column at the left that holds the hosts' names.
pub struct NameColumn {
    pub width: f64,
}

impl NameColumn {
    /// The column takes at most a third of a picture that is `picture_width` wide.
    pub fn new(hosts: &Hosts, picture_width: f64) -> Self {
        let widths = hosts.iter().map(|(_, host)| text::width_in_ems(&host.name) * FONT_SIZE);
        let widest = widths.fold(0.0, f64::max).ceil();
        Self { width: widest.min(MAX_NAME_WIDTH).min(picture_width / 3.0).floor() + GAP }
    }

    /// Writes the host's name to the left of `rect`.
    pub fn write(&self, canvas: &mut Canvas, host: &Host, rect: &Rect) {
        let name = text::shortened(&text::xml_safe(&host.name), (self.width - GAP) / FONT_SIZE);
        canvas.write([rect.x - GAP, rect.y + rect.height / 2.0 + 4.0], "end", &name);
    }
}

/// A host, and the rectangle in which its processors are drawn.
#[derive(Clone, Copy)]
pub struct DrawnHost<'a> {
    pub host: &'a Host,
    pub rect: Rect,
}

/// The drawn hosts, found by their rows in the topology.
pub struct DrawnHosts<'a>(Vec<Option<DrawnHost<'a>>>);

impl<'a> DrawnHosts<'a> {
    /// Calls `place` for each host in turn. The rows of dropped hosts take no room.
    pub fn new(hosts: &'a Hosts, mut place: impl FnMut(&Host) -> Rect) -> Self {
        let mut to_drawn = |host| DrawnHost { host, rect: place(host) };
        Self(hosts.rows().iter().map(|row| row.as_ref().map(&mut to_drawn)).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = &DrawnHost<'a>> {
        self.0.iter().flatten()
    }

    /// Returns, for each host in these areas, its rectangle and the shares of its processors at
    /// which the area begins and ends.
    pub fn spans(&self, areas: &[Region]) -> impl Iterator<Item = (Rect, [f64; 2])> {
        areas.iter().flat_map(|area| {
            let ([first, row, _], [count, row_count, _]) = (area.position, area.size);
            let rows = self.0.iter().skip(row as usize).take(row_count as usize).flatten();
            rows.filter(move |drawn| first < drawn.host.processors).map(move |drawn| {
                let share = |edge| f64::from(edge) / f64::from(drawn.host.processors);
                (drawn.rect, [first, first.saturating_add(count)].map(share))
            })
        })
    }
}

pub struct HostLayout<'a> {
    hosts: DrawnHosts<'a>,
    /// `None` if the rows are too low for names.
    names: Option<NameColumn>,
    cell_width: f64,
    bottom: f64,
}

impl<'a> HostLayout<'a> {
    pub fn new(hosts: &'a Hosts, width: f64) -> Self {
        let count = hosts.iter().count();
        let [highest_step, lowest_step] = ROW_STEPS;
        let columns_of = |least_width: f64| {
            count.div_ceil(HOSTS_PER_COLUMN).min((width / least_width) as usize).max(1)
        };
        let names = NameColumn::new(hosts, width);
        let named_columns = columns_of(names.width + MIN_NAMED_ROW_WIDTH + GAP);
        let are_named = count.div_ceil(named_columns) as f64 * lowest_step <= MAX_HEIGHT;
        let names = are_named.then_some(names);
        let columns = if are_named { named_columns } else { columns_of(UNNAMED_COLUMN_WIDTH) };
        let rows = count.div_ceil(columns).max(1);
        let row_step = (UNNAMED_HEIGHT / rows as f64).floor();
        let row_step = row_step.clamp(if are_named { lowest_step } else { 1.0 }, highest_step);

        let margin = names.as_ref().map_or(1.0, |names| names.width);
        let column_width = (width / columns as f64).floor();
        let most_processors = hosts.iter().map(|(_, host)| host.processors).max().unwrap_or(1);
        let cell_width =
            ((column_width - margin - GAP) / f64::from(most_processors)).min(MAX_CELL_WIDTH);
        // Whole pixels give sharp edges.
        let cell_width = if cell_width >= 8.0 { cell_width.floor() } else { cell_width };
        let mut placed = 0;
        let hosts = DrawnHosts::new(hosts, |host| {
            let (column, row) = (placed / rows, placed % rows);
            placed += 1;
            Rect {
                x: column as f64 * column_width + margin,
                y: LINE_HEIGHT + row as f64 * row_step,
                width: f64::from(host.processors) * cell_width,
                height: row_step - (row_step / 6.0).floor(),
            }
        });
        Self { hosts, names, cell_width, bottom: LINE_HEIGHT + rows as f64 * row_step + GAP }
    }

    /// Writes the processors' numbers above the rows, if these are in one column.
    fn write_numbers(&self, canvas: &mut Canvas) {
        let Some(widest) = self.hosts.iter().max_by_key(|drawn| drawn.host.processors) else {
            return;
        };
        if self.hosts.iter().any(|drawn| drawn.rect.x != widest.rect.x) {
            return;
        }
        let room = text::width_in_ems(&widest.host.processors.to_string()) * FONT_SIZE + GAP;
        let every = ((room / self.cell_width).ceil() as usize).next_power_of_two();
        for number in (0..widest.host.processors).step_by(every) {
            let x = widest.rect.x + (f64::from(number) + 0.5) * self.cell_width;
            canvas.write([x, FONT_SIZE + 1.0], "middle", &number.to_string());
        }
    }
}

impl Layout for HostLayout<'_> {
    fn bottom(&self) -> f64 {
        self.bottom
    }

    fn parts(&self, areas: &[Region]) -> Vec<Rect> {
        self.hosts.spans(areas).map(|(row, across)| row.part(across, [0.0, 1.0])).collect()
    }

    fn draw(&self, canvas: &mut Canvas) {
        let rows: Vec<_> = self.hosts.iter().collect();
        if rows.is_empty() {
            return canvas.add_caption(NO_HOSTS.to_owned());
        }
        let outline: String = rows.iter().map(|row| row.rect.path()).collect();
        let Some(names) = &self.names else {
            // A line around such low rows would fill them, and they would look busy.
            canvas.add(html! { path d=(outline) fill-opacity="0.15" {} });
            return canvas.add_caption(format!(
                "The {} are too many to name. Each is a row, in order down each column.",
                text::count(rows.len() as u64, "host")
            ));
        };
        canvas.draw_container(&outline);
        let mut lines = String::new();
        for DrawnHost { host, rect } in rows {
            names.write(canvas, host, rect);
            for edge in (1..host.processors).take_while(|_| self.cell_width >= 5.0) {
                let x = rect.x + f64::from(edge) * self.cell_width;
                let _ = write!(lines, "M{} {}v{}", Px(x), Px(rect.y), Px(rect.height));
            }
        }
        canvas.draw_grid_lines(&lines);
        self.write_numbers(canvas);
    }
}
