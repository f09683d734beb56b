//! The generated streams, beside best fit and MaxRects.

use packline::packing::{Container, Tuning};

use crate::common::{Outcome, grouped, table};
use crate::generated::sets;
use crate::plain::max_rects;

pub fn compare() -> Outcome<()> {
    table(
        "Generated streams",
        "stream | 1D best fit | 1D adaptive | 2D MaxRects | 2D adaptive | 3D MaxRects | 3D adaptive",
    );
    let columns = [sets::<1>(), sets::<2>(), sets::<3>()];
    for (row, set) in columns[0].iter().enumerate() {
        print!("| {} |", set.name);
        for column in &columns {
            let (mut plain, mut adaptive) = (0, 0);
            for instance in &column[row].instances {
                let Container::Bins(container) = instance.config.container else { continue };
                plain += max_rects(&container, &instance.items);
                adaptive += instance.pack_with(&Tuning::default(), instance.config)?.used;
            }
            print!(" {} | {} |", grouped(plain), grouped(adaptive));
        }
        println!();
    }
    Ok(())
}
