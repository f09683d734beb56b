//! The picture on the figures page: how far each packer is over the lower bound.

use crate::standard::Totals;

const SERIES: [(&str, &str); 3] = [
    ("classic (best-fit, o2d, o3d, otp)", "#b8bec6"),
    ("best on-line peer", "#e69f00"),
    ("adaptive", "#0072b2"),
];
const LEFT: f64 = 150.0;
const LONGEST_BAR: f64 = 520.0;
const TOP: usize = 64;
const BAR_HEIGHT: usize = 12;
const GROUP_HEIGHT: usize = 46;

pub fn svg(results: &[Totals]) -> String {
    let excess = |set: &Totals, used: u64| 100.0 * (used as f64 / set.lower_bound as f64 - 1.0);
    let max_excess =
        results.iter().map(|set| excess(set, set.classic.max(set.adaptive))).fold(1.0, f64::max);
    let height = TOP + GROUP_HEIGHT * results.len();
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 730 {height}" width="730" font-family="sans-serif" font-size="11">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        format!(
            r#"<text x="{LEFT}" y="22" font-size="14" font-weight="bold">Bins or height over the lower bound (less is better)</text>"#
        ),
    ];
    let mut x = LEFT;
    for (name, colour) in SERIES {
        lines.push(format!(r#"<rect x="{x}" y="36" width="11" height="11" fill="{colour}"/>"#));
        lines.push(format!(r#"<text x="{}" y="46">{name}</text>"#, x + 16.0));
        x += 36.0 + 5.6 * name.len() as f64;
    }
    for (row, set) in results.iter().enumerate() {
        let (top, name) =
            (TOP + GROUP_HEIGHT * row, set.name.replace('&', "&amp;").replace('<', "&lt;"));
        lines.push(format!(
            r#"<text x="{}" y="{}" text-anchor="end">{name}</text>"#,
            LEFT - 8.0,
            top + 22
        ));
        let used = [Some(set.classic), set.peer.map(|peer| peer.0), Some(set.adaptive)];
        let bars =
            used.into_iter().zip(SERIES).filter_map(|(used, series)| Some((used?, series.1)));
        for (y, (used, colour)) in (top..).step_by(BAR_HEIGHT).zip(bars) {
            let percent = excess(set, used);
            let width = LONGEST_BAR * percent / max_excess;
            lines.push(format!(
                r#"<rect x="{LEFT}" y="{y}" width="{width:.1}" height="11" fill="{colour}"/>"#
            ));
            lines.push(format!(
                r#"<text x="{:.1}" y="{}">{percent:.1}%</text>"#,
                LEFT + width + 4.0,
                y + 10
            ));
        }
    }
    lines.join("\n") + "\n</svg>\n"
}
