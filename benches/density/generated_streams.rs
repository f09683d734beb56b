//! Compares `adaptive` with best fit and MaxRects on the generated streams.

use packline::packing::{Container, Tuning};

use crate::common::{BenchResult, start_table, with_commas};
use crate::generated::sets;
use crate::max_rects::max_rects;

pub fn compare() -> BenchResult<()> {
    start_table(
        "Generated streams",
        "stream | 1D best fit | 1D adaptive | 2D MaxRects | 2D adaptive | 3D MaxRects | 3D adaptive",
    );
    let columns = [sets::<1>(), sets::<2>(), sets::<3>()];
    for (row, set) in columns[0].iter().enumerate() {
        print!("| {} |", set.name);
        for column in &columns {
            let (mut baseline, mut adaptive) = (0, 0);
            for instance in &column[row].instances {
                let Container::Bins(container) = instance.config.container else { continue };
                baseline += max_rects(&container, &instance.items);
                adaptive += instance.pack_with(&Tuning::default(), instance.config)?.used;
            }
            print!(" {} | {} |", with_commas(baseline), with_commas(adaptive));
        }
        println!();
    }
    Ok(())
}
