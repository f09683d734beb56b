//! The time and the memory of `reorder`, on generated lists that it was not tuned on.

use cpu_time::ProcessTime;
use packline::packing::{Config, Container, Item, Packer, Rotate, Rules};

use crate::common::{BenchResult, start_table, stream, uniform, with_commas};
use crate::instances::stacked;
use crate::{by_volume, used_on_line};

pub const ONE_RUN_FLAG: &str = "--one-run";
const COUNTS: [usize; 3] = [100, 1_000, 10_000];

type Case = (&'static str, Config, fn(usize) -> Vec<Item>);

fn cases() -> [Case; 7] {
    let bins_config = |sides| Config::new(Container::Bins(sides));
    let rotating = |rotate| Rules::default().with_rotate(rotate);
    let (sheet, cube) = (bins_config([2440, 1220].into()), bins_config([1000; 3].into()));
    let cartons = |count| stream(count, |random| [0; 3].map(|_| 50 * random.u64(4..=10)));
    [
        ("Lengths", bins_config([6000].into()), |count| {
            stream(count, |random| [random.u64(1200..=3000)])
        }),
        ("Rectangles, rotating", sheet.with_rules(rotating(Rotate::Any)), |count| {
            uniform(count, [1200, 900])
        }),
        ("Small rectangles", sheet, |count| uniform(count, [60, 60])),
        ("Boxes", cube, |count| uniform(count, [700; 3])),
        ("Small boxes, rotating", cube.with_rules(rotating(Rotate::Any)), |count| {
            uniform(count, [150; 3])
        }),
        ("Cartons, `support` 0.75", cube.with_rules(stacked(rotating(Rotate::Upright))), cartons),
        ("A strip", Config::new(Container::Strip { base: [1000; 2], max_height: 1000 }), cartons),
    ]
}

pub fn report() -> BenchResult<()> {
    start_table(
        "The cost of `reorder`",
        "List | Items | Sorted by volume | `reorder` | Sorted, s | `reorder`, s | Peak, MB",
    );
    for case in 0..cases().len() {
        for count in COUNTS {
            crate::in_own_process(&[ONE_RUN_FLAG, &case.to_string(), &count.to_string()])?;
        }
    }
    Ok(())
}

pub fn run(case: usize, count: usize) -> BenchResult<()> {
    let (name, config, make_list) = *cases().get(case).ok_or("there is no such case")?;
    let (items, began) = (make_list(count), ProcessTime::now());
    let sorted = used_on_line(config, &by_volume(&items))?;
    let (sorting, began) = (began.elapsed().as_secs_f64(), ProcessTime::now());
    let mut packer = Packer::new(config)?;
    packer.reorder(&items);
    let reordering = began.elapsed().as_secs_f64();
    let [count, sorted, used] = [count as u64, sorted, packer.stats().used].map(with_commas);
    let peak = crate::peak_text();
    println!("| {name} | {count} | {sorted} | {used} | {sorting:.3} | {reordering:.2} | {peak} |");
    Ok(())
}
