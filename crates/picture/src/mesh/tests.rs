//! Tests of the pictures of a mesh.

use std::collections::BTreeSet;

use packline_core::scheduling::topology::Host;
use roxmltree::{Document, Node};

use super::*;
use crate::tests::{caption, texts};

fn area(position: [u32; 3], size: [u32; 3]) -> Region {
    Region { position, size }
}

fn job(index: u64, areas: &[Region], start: u64, end: u64) -> Booking<'_> {
    Booking { index, id: None, owner: None, areas, start, end, is_borrowed: false }
}

fn pod<'a>(sides: &[u32], jobs: &'a [Booking], outages: &'a [Booking]) -> Mesh<'a> {
    let topology = Topology::new(sides, &vec![true; sides.len()]).unwrap();
    Mesh { topology, clock: Clock::Manual, jobs, outages, highlight: None, incomplete: false }
}

fn both_pictures(pod: &Mesh) -> [String; 2] {
    [mesh(pod, 0, 640), schedule(pod, 0..100, Some(0), 640)]
}

fn nodes_with<'a>(
    document: &'a Document,
    attribute: &'a str,
) -> impl Iterator<Item = Node<'a, 'a>> {
    document.descendants().filter(move |node| node.has_attribute(attribute))
}

/// The x, y, width and height of each rectangle that a job is drawn as.
fn rectangles(job: Node) -> Vec<[f64; 4]> {
    let path = job.children().find_map(|child| child.attribute("d")).unwrap();
    let rectangle = |path: &str| {
        let mut numbers = path.split(['M', ' ', 'h', 'v']).skip(1).map(|n| n.parse().unwrap());
        [(); 4].map(|()| numbers.next().unwrap())
    };
    path.split_terminator('z').map(rectangle).collect()
}

/// Returns the numbers of the processors whose centres the first job covers. Processors are
/// numbered along x first and z last.
fn covered_processors(svg: &str) -> BTreeSet<u32> {
    let document = Document::parse(svg).unwrap();
    let parts = rectangles(nodes_with(&document, "data-index").next().unwrap());
    let centres = nodes_with(&document, "data-layer").flat_map(|layer| {
        let [x, y, width, height, columns, rows] =
            ["x", "y", "width", "height", "data-columns", "data-rows"]
                .map(|name| layer.attribute(name).unwrap().parse::<f64>().unwrap());
        (0..(columns * rows) as u32).map(f64::from).map(move |cell| {
            let (column, row) = (cell % columns + 0.5, (cell / columns).floor() + 0.5);
            [x + width * column / columns, y + height * row / rows]
        })
    });
    let is_covered = |[x, y]: [f64; 2]| {
        parts.iter().any(|&[left, top, width, height]| {
            (left..left + width).contains(&x) && (top..top + height).contains(&y)
        })
    };
    (0..).zip(centres).filter(|&(_, centre)| is_covered(centre)).map(|(at, _)| at).collect()
}

#[test]
fn a_job_covers_exactly_its_processors_on_rings_of_one_to_three_sides() {
    let mut random = fastrand::Rng::with_seed(16);
    for _ in 0..200 {
        let axes = random.usize(1..=3);
        let sides: Vec<_> = (0..axes).map(|_| random.u32(1..=[300, 20, 7][axes - 1])).collect();
        let whole @ [width, height, _] = Topology::open(&sides).unwrap().size();
        let areas: Vec<_> = (0..random.usize(1..4))
            .map(|_| {
                area(whole.map(|side| random.u32(..side)), whole.map(|side| random.u32(1..=side)))
            })
            .collect();
        let is_held = |&number: &u32| {
            let at = [number % width, number / width % height, number / width / height];
            areas.iter().any(|area| {
                (0..3).all(|a| (at[a] + whole[a] - area.position[a]) % whole[a] < area.size[a])
            })
        };
        let held: BTreeSet<_> = (0..sides.iter().product()).filter(is_held).collect();
        let svg = mesh(&pod(&sides, &[job(0, &areas, 0, 1)], &[]), 0, random.u32(160..=1600));
        assert_eq!(covered_processors(&svg), held, "{sides:?} {areas:?}");
    }
}

#[test]
fn a_mesh_has_coordinates_and_names_its_rings() {
    let words = caption(&mesh(&pod(&[2, 3, 2], &[], &[]), 0, 640));
    assert!(words.starts_with("0 1 0 1 2 z = 0 0 1 z = 1"), "{words}");
    assert!(words.contains("x, y and z are rings"), "{words}");
    let open = Mesh { topology: Topology::open(&[40]).unwrap(), ..pod(&[1], &[], &[]) };
    let words = caption(&mesh(&open, 0, 640));
    assert!(words.contains("15 0 16 32 ") && !words.contains("ring"), "{words}");
}

#[test]
fn a_mesh_shows_the_jobs_and_outages_of_the_given_time() {
    let (corner, far) = ([area([0; 3], [2, 2, 1])], [area([3, 3, 0], [1; 3])]);
    let jobs = [job(0, &corner, 0, 10), job(1, &corner, 10, 20)];
    let outages = [Booking { id: Some("fan"), ..job(0, &far, 5, u64::MAX) }];
    let titles = |at| texts(&mesh(&pod(&[4, 4], &jobs, &outages), at, 640), "title");
    assert_eq!(titles(0), ["#0"]);
    assert_eq!(titles(10), ["#1", "Outage 0: fan"]);
    assert_eq!(titles(20), ["Outage 0: fan"]);
}

#[test]
fn each_job_of_a_long_queue_is_one_labelled_bar_that_covers_no_other() {
    let mut random = fastrand::Rng::with_seed(32);
    let areas: Vec<_> =
        (0..250).map(|_| [area([0; 3], [random.u32(1..=12), random.u32(1..=12), 1])]).collect();
    let booking = |(index, areas): (u64, &'_ [Region; 1])| {
        let start = random.u64(..1000);
        (index, start, start + random.u64(20..100), format!("simulation-{index}"), *areas)
    };
    let bookings: Vec<_> = (0..).zip(&areas).map(booking).collect();
    let jobs: Vec<_> = bookings
        .iter()
        .map(|(index, start, end, id, areas)| Booking {
            id: Some(id),
            ..job(*index, areas, *start, *end)
        })
        .collect();
    let svg = schedule(&pod(&[32, 32], &jobs, &[]), 0..1100, None, 1200);
    let document = Document::parse(&svg).unwrap();
    let mut bars: Vec<[f64; 4]> = Vec::new();
    for job in nodes_with(&document, "data-index") {
        let label = job.children().find(|child| child.has_tag_name("text")).unwrap();
        assert!(label.text().unwrap().ends_with(job.attribute("data-index").unwrap()));
        let [bar] = rectangles(job)[..] else { panic!("several bars for {job:?}") };
        let overlap = |other: &[f64; 4], axis: usize| {
            (bar[axis] + bar[axis + 2]).min(other[axis] + other[axis + 2])
                - bar[axis].max(other[axis])
        };
        assert!(bars.iter().all(|other| overlap(other, 0).min(overlap(other, 1)) < 0.03));
        assert!(bar[3] >= 14.0);
        bars.push(bar);
    }
    assert_eq!(bars.len(), 250);
}

#[test]
fn a_manual_clock_has_ticks_in_hours_and_minutes() {
    let words = caption(&schedule(&pod(&[1], &[], &[]), 0..7_200_000, None, 640));
    assert!(words.contains("45 min 1:00 h 1:00 h 1:15 h"), "{words}");
}

#[test]
fn jobs_have_their_owners_colours_and_the_highlighted_one_stands_out() {
    let areas = [0, 1, 2].map(|x| [area([x, 0, 0], [1; 3])]);
    let jobs = [(0, "ana"), (1, "bo"), (2, "ana")]
        .map(|(at, owner)| Booking { owner: Some(owner), ..job(at, &areas[at as usize], 0, 50) });
    for svg in both_pictures(&Mesh { highlight: Some(1), ..pod(&[3], &jobs, &[]) }) {
        let document = Document::parse(&svg).unwrap();
        let colours: BTreeSet<_> = nodes_with(&document, "data-owner")
            .map(|node| [node.attribute("data-owner"), node.attribute("fill")])
            .collect();
        let expected = [["ana", "#77aadd"], ["bo", "#ee8866"]].map(|pair| pair.map(Some));
        assert_eq!(colours, expected.into());
        let faded: Vec<_> =
            nodes_with(&document, "opacity").map(|job| job.attribute("data-index")).collect();
        assert_eq!(faded, [Some("0"), Some("2")]);
        assert!(caption(&svg).contains("ana bo"));
    }
}

#[test]
fn ids_owners_and_reasons_stay_text() {
    let (given, shown) = ("\"></title><script>&amp;\0", "\"></title><script>&amp;\u{fffd}");
    let areas = [area([0; 3], [1; 3])];
    let held = [Booking { id: Some(given), owner: Some(given), ..job(0, &areas, 0, 50) }];
    let outages = [Booking { owner: None, ..held[0] }, Booking { index: 1, ..held[0] }];
    for svg in both_pictures(&pod(&[1], &held, &outages)) {
        let reservation = format!("Reservation 1 for {shown}: {shown}");
        assert!(texts(&svg, "title").ends_with(&[
            reservation,
            shown.to_owned(),
            format!("Outage 0: {shown}")
        ]));
        let document = Document::parse(&svg).unwrap();
        let owners: Vec<_> =
            nodes_with(&document, "data-owner").map(|g| g.attribute("data-owner")).collect();
        assert_eq!(owners, [Some(shown); 2]);
        assert!(texts(&svg, "script").is_empty());
    }
}

#[test]
fn extreme_meshes_and_numbers_give_well_formed_pictures() {
    let meshes: [&[u32]; 6] =
        [&[1], &[65_536], &[1, 256], &[256, 256], &[1, 1, 256], &[256, 1, 256]];
    for sides in meshes {
        for (at, size) in [(0, 0), (0, 1), (0, u32::MAX), (u32::MAX, u32::MAX)] {
            let areas = [area([at; 3], [size; 3])];
            let held = [job(0, &areas, 0, u64::MAX)];
            let pod = pod(sides, &held, &held);
            for width in [160, 1600] {
                assert_eq!(texts(&mesh(&pod, 0, width), "svg").len(), 1);
                for end in [0, 1, u64::MAX] {
                    assert_eq!(texts(&schedule(&pod, 0..end, Some(0), width), "svg").len(), 1);
                }
            }
        }
    }
}

#[test]
fn a_year_of_jobs_gives_a_bounded_schedule_that_keeps_the_highlighted_one() {
    const TEN_MINUTES: u64 = 600_000;
    let areas = [area([0; 3], [8, 32, 1])];
    let jobs: Vec<_> =
        (0..52_560).map(|n| job(n, &areas, n * TEN_MINUTES, (n + 1) * TEN_MINUTES)).collect();
    let pod = Mesh { highlight: Some(7), ..pod(&[32, 32], &jobs, &[]) };
    let svg = schedule(&pod, 0..52_560 * TEN_MINUTES, Some(0), 1200);
    assert!(svg.len() < 600_000, "{} bytes", svg.len());
    assert!(caption(&svg).contains("In grey") && caption(&svg).contains("now"));
    assert!(texts(&svg, "title").contains(&"#7".to_owned()));
}

#[test]
fn jobs_and_outages_through_many_layers_give_a_bounded_picture() {
    let columns: Vec<_> = (0..256).map(|n| [area([n % 16, n / 16, 0], [1, 1, 256])]).collect();
    let held: Vec<_> = (0..).zip(&columns).map(|(n, areas)| job(n, areas, 0, 1)).collect();
    let svg = mesh(&pod(&[16, 16, 256], &held, &held), 0, 1600);
    assert!(svg.len() < 1_000_000, "{} bytes", svg.len());
    assert!(caption(&svg).contains("In grey") && caption(&svg).contains("first 39 outages"));
}

/// A cluster of these hosts. A host without processors stands for an empty row.
fn cluster<'a>(hosts: &[(&str, u32)], jobs: &'a [Booking], outages: &'a [Booking]) -> Mesh<'a> {
    let rows = hosts.iter().map(|&(name, count)| (count > 0).then(|| Host::new(name, count)));
    Mesh { topology: Topology::of_hosts(rows.collect()).unwrap(), ..pod(&[1], jobs, outages) }
}

#[test]
fn a_job_is_drawn_beside_the_name_of_its_host_and_in_proportion() {
    let areas = [[area([0; 3], [8, 1, 1])], [area([2, 2, 0], [2, 1, 1])]];
    let jobs = [job(0, &areas[0], 0, 50), job(1, &areas[1], 0, 50), job(2, &[], 0, 50)];
    let pictures = both_pictures(&cluster(&[("big", 8), ("gone", 0), ("small", 4)], &jobs, &[]));
    // Processors run across in the picture of one time, and down in the schedule.
    for (svg, extent) in pictures.iter().zip([2, 3]) {
        let document = Document::parse(svg).unwrap();
        let drawn: Vec<_> = nodes_with(&document, "data-index").flat_map(rectangles).collect();
        let [whole, quarter] = drawn[..] else { panic!("{drawn:?}") };
        assert_eq!(whole[extent], 4.0 * quarter[extent]);
        for (name, [_, top, _, height]) in [("big", whole), ("small", quarter)] {
            let label = nodes_with(&document, "y").find(|node| node.text() == Some(name)).unwrap();
            let y: f64 = label.attribute("y").unwrap().parse().unwrap();
            assert!((top..top + height).contains(&y), "{name} at {y}, its job at {top}");
        }
        assert!(caption(svg).contains("Left out: 1 job on hosts that were dropped"));
    }
}

#[test]
fn a_cluster_without_hosts_says_so() {
    let areas = [area([0; 3], [1; 3])];
    let held = [job(0, &areas, 0, 50)];
    for svg in both_pictures(&cluster(&[], &held, &held)) {
        assert!(caption(&svg).contains("There are no hosts") && !svg.contains("NaN"), "{svg}");
    }
}

#[test]
fn any_number_of_hosts_gives_bounded_pictures() {
    let names: Vec<_> = (0..4096).map(|number| format!("{:w>249}{number:04}", "")).collect();
    let columns = |rows| (0..8).map(move |x| [area([2 * x, 0, 0], [1, rows, 1])]);
    for (count, processors) in [(1, 1), (32, 1024), (33, 16), (400, 16), (4096, 1024)] {
        let hosts: Vec<_> = names[..count].iter().map(|name| (&**name, processors)).collect();
        let areas: Vec<_> = columns(count as u32).collect();
        let held: Vec<_> = (0..).zip(&areas).map(|(n, areas)| job(n, areas, 0, 50)).collect();
        let cluster = cluster(&hosts, &held, &held);
        for width in [160, 1600] {
            for svg in [mesh(&cluster, 0, width), schedule(&cluster, 0..100, Some(0), width)] {
                let document = Document::parse(&svg).unwrap();
                let height = document.root_element().attribute("height").unwrap();
                assert!(height.parse::<u32>().unwrap() < 1600, "{count} hosts: {height} high");
                assert!(svg.len() < 1_000_000, "{count} hosts: {} bytes", svg.len());
            }
        }
    }
}

#[test]
fn borrowers_and_reservations_look_unlike_firm_jobs_and_outages() {
    let areas = [0, 1, 2, 3].map(|x| [area([x, 0, 0], [1, 1, 1])]);
    let [firm, borrower, outage, reservation] =
        [0, 1, 2, 3].map(|at| job(at, &areas[at as usize], 0, 50));
    let jobs = [firm, Booking { is_borrowed: true, ..borrower }];
    let outages = [outage, Booking { owner: Some("ana, <b>"), ..reservation }];
    for svg in both_pictures(&pod(&[4], &jobs, &outages)) {
        let document = Document::parse(&svg).unwrap();
        let title_of = |node: Node| {
            let title = node.children().find(|child| child.has_tag_name("title"))?;
            title.text().map(String::from)
        };
        let titles_with = |pattern: &str| -> Vec<_> {
            let fill = format!("url(#{pattern})");
            let filled =
                nodes_with(&document, "fill").filter(|node| node.attribute("fill") == Some(&fill));
            filled.filter_map(|node| node.ancestors().find_map(title_of)).collect()
        };
        assert_eq!(titles_with("borrowed"), ["#1"]);
        assert_eq!(titles_with("outage"), ["Outage 2"]);
        assert_eq!(titles_with("reserved"), ["Reservation 3 for ana, <b>"]);
    }
}
