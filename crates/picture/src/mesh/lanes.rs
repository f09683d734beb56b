//! The schedule of a few hosts has a lane for each host, in which the processors run from top to
//! bottom.

use packline_core::scheduling::topology::{Hosts, Region};

use super::hosts::{DrawnHost, DrawnHosts, NO_HOSTS, NameColumn};
use crate::canvas::{Canvas, LINE_HEIGHT, Rect};

/// More hosts would leave each too little height for its jobs' labels.
const MAX_HOSTS: usize = 32;
/// The height that all processors share, unless they are few.
const SHARED_HEIGHT: f64 = 640.0;
const MAX_PROCESSOR_HEIGHT: f64 = 14.0;
const LANE_GAP: f64 = 5.0;

pub struct Lanes<'a> {
    /// The rectangle around all lanes. The hosts' names are to its left.
    pub frame: Rect,
    hosts: DrawnHosts<'a>,
    names: NameColumn,
}

impl<'a> Lanes<'a> {
    /// Lays the lanes out from `top` down, between the names and `right`. Returns `None` if the
    /// hosts are too many.
    pub fn new(hosts: &'a Hosts, top: f64, right: f64) -> Option<Self> {
        if hosts.iter().count() > MAX_HOSTS {
            return None;
        }
        let names = NameColumn::new(hosts, right);
        let processors: f64 = hosts.iter().map(|(_, host)| f64::from(host.processors)).sum();
        let processor_height = (SHARED_HEIGHT / processors).min(MAX_PROCESSOR_HEIGHT);
        let (x, width, mut y) = (names.width, right - names.width, top);
        let hosts = DrawnHosts::new(hosts, |host| {
            let height = (f64::from(host.processors) * processor_height).max(LINE_HEIGHT).round();
            let lane = Rect { x, y, width, height };
            y += height + LANE_GAP;
            lane
        });
        let frame = Rect { x, y: top, width, height: (y - LANE_GAP - top).max(LINE_HEIGHT) };
        Some(Self { frame, hosts, names })
    }

    /// The rectangles that cover these areas, between these shares of the time that is shown.
    pub fn parts(&self, areas: &[Region], during: [f64; 2]) -> Vec<Rect> {
        self.hosts.spans(areas).map(|(lane, down)| lane.part(during, down)).collect()
    }

    /// Draws the empty lanes with their names.
    pub fn draw(&self, canvas: &mut Canvas) {
        let outline: String = self.hosts.iter().map(|lane| lane.rect.path()).collect();
        if outline.is_empty() {
            return canvas.add_caption(NO_HOSTS.to_owned());
        }
        canvas.draw_container(&outline);
        for DrawnHost { host, rect } in self.hosts.iter() {
            self.names.write(canvas, host, rect);
        }
        canvas.add_caption("Each host's processors run from top to bottom.".to_owned());
    }
}
