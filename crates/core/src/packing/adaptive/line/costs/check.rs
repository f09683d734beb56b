//! The invariants of the index of gaps, and a test that the check notices each violation.

use super::{BANDS, Gaps, LineWeights, NEAR_BANDS};
use crate::packing::invariant::{CheckResult, ensure};

impl Gaps {
    /// Checks that the bands list exactly the bins' gaps, and that what they cache is current.
    pub fn check_bands(&self) -> CheckResult {
        let gaps = self.free.iter().copied().zip(0..).filter(|&(gap, _)| gap > 0);
        let is_listed = |(gap, bin)| self.bands[self.band(gap)].gaps.contains(&(gap, bin));
        let count_gaps =
            |bands: &[super::Band]| bands.iter().map(|band| band.gaps.len()).sum::<usize>();
        ensure(gaps.clone().all(is_listed), "a gap is not in its band")?;
        ensure(count_gaps(&self.bands) == gaps.count(), "a band has a gap that no bin has")?;
        self.bands.iter().enumerate().try_for_each(|(index, band)| {
            ensure(band.shortest == band.gaps.first().copied(), "a band's shortest gap is wrong")?;
            let near = count_gaps(
                &self.bands[index.saturating_sub(NEAR_BANDS)..=BANDS.min(index + NEAR_BANDS)],
            );
            ensure(band.near as usize == near, "a band's count of nearby gaps is wrong")
        })
    }
}

#[test]
fn the_check_notices_damaged_bands() {
    let check_after = |damage: fn(&mut Gaps)| {
        let mut gaps = Gaps::new(BANDS as u64, LineWeights::default());
        gaps.set_free(0, 40);
        damage(&mut gaps);
        gaps.check_bands()
    };
    assert_eq!(check_after(|_| ()), Ok(()));
    assert_eq!(check_after(|gaps| gaps.free[0] = 41), Err("a gap is not in its band"));
    assert_eq!(check_after(|gaps| gaps.free[0] = 0), Err("a band has a gap that no bin has"));
    assert_eq!(
        check_after(|gaps| gaps.bands[40].shortest = None),
        Err("a band's shortest gap is wrong")
    );
    assert_eq!(
        check_after(|gaps| gaps.bands[41].near = 0),
        Err("a band's count of nearby gaps is wrong")
    );
}
