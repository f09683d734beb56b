//! Removing items and closing bins, which only a dynamic packer does.

use super::{Method, Packer, is_within};
use crate::packing::geometry::{Spot, Triple, Z};
use crate::packing::space::Cuboid;
use crate::packing::strategy::{Decision, Strategy};
use crate::packing::{ChangeRefusal, ClosedTotals, Item, PlacedBy, Placement, work};

impl Packer {
    /// Takes an item out of an open bin. Its room joins the free room around it, and a bin that
    /// loses its last item is used again before a new one. Only the bin and the position of
    /// `placement` are read.
    ///
    /// ```
    /// # use packline_core as packline;
    /// use packline::packing::{Container, Item, Packer, PackerSettings, Rules};
    ///
    /// // A texture cache of one page.
    /// let settings = PackerSettings::new(Container::Bins([64, 64].into()));
    /// let settings = settings.with_rules(Rules::default().with_max_bins(1)).with_dynamic(true);
    /// let mut cache = Packer::with_settings(settings)?;
    ///
    /// let old = cache.place(&Item::new([64, 40]))?;
    /// assert!(cache.place(&Item::new([50, 50])).is_err());
    /// cache.remove(&old)?;
    /// assert!(cache.place(&Item::new([50, 50])).is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the packer is not [dynamic](crate::packing::PackerSettings::dynamic), no item of an open
    /// bin is there, or other items are above it under `support`. Nothing has then changed.
    pub fn remove(&mut self, placement: &Placement) -> Result<(), ChangeRefusal> {
        let Method::Dynamic(dynamic, contents) = &self.method else {
            return Err(ChangeRefusal::NotDynamic);
        };
        let (stock, work_before) =
            (dynamic.stock_of(placement.bin as usize).flatten(), work::done());
        let spot = placement.spot().measured_from(self.admission.origin(stock));
        let spot = spot.ok_or(ChangeRefusal::NoSuchItem)?;
        let open = *contents.get(spot).ok_or(ChangeRefusal::NoSuchItem)?;
        let item = self.admission.admit_again(&open.item).or(Err(ChangeRefusal::NoSuchItem))?;
        let place = (spot, self.admission.padding().grow(open.size));
        if self.settings.rules.support.is_some() {
            self.check_nothing_above(
                (placement.spot(), open.size),
                self.placements_in_the_way(place),
            )?;
        }
        if let Method::Dynamic(dynamic, contents) = &mut self.method {
            contents.remove(spot);
            if dynamic.remove(&item, place) {
                self.totals.remove_bin(dynamic.supply(stock));
            }
        }
        self.admission.forget_max_load(&item);
        self.totals.remove_item(&item, spot, open.size);
        self.shrink_if_mostly_unused();
        self.work_done += work::done() - work_before;
        Ok(())
    }

    /// Closes a bin, so that it takes nothing more. The packer forgets its items, but still counts
    /// them in its [`stats`](Self::stats). Closing a closed bin changes nothing.
    ///
    /// # Errors
    /// If the packer is not [dynamic](crate::packing::PackerSettings::dynamic), packs a strip, or
    /// has never opened this bin.
    pub fn close_bin(&mut self, bin: u64) -> Result<(), ChangeRefusal> {
        if !self.settings.is_dynamic() {
            Err(ChangeRefusal::NotDynamic)
        } else if self.settings.container.is_strip() {
            Err(ChangeRefusal::Strip)
        } else if bin >= self.next_bin() {
            Err(ChangeRefusal::NoSuchBin)
        } else {
            self.close(bin as usize);
            self.shrink_if_mostly_unused();
            Ok(())
        }
    }

    /// Takes an item of a closed bin out of the [`stats`](Self::stats). The packer has forgotten
    /// that bin's items, so the caller must give the item, and the bin's `other` items. Without the
    /// rule `support`, it only matters whether there are any other items.
    ///
    /// # Errors
    /// As for [`remove`](Self::remove), but the item's bin must be closed.
    pub fn remove_from_closed_bin(
        &mut self,
        item: &Item,
        placement: &Placement,
        others: &[Placement],
    ) -> Result<(), ChangeRefusal> {
        let Method::Dynamic(dynamic, _) = &self.method else {
            return Err(ChangeRefusal::NotDynamic);
        };
        let (admitted, Decision { spot, stock, .. }) =
            self.read_stored(item, placement).or(Err(ChangeRefusal::NoSuchItem))?;
        if spot.bin >= dynamic.next_bin() || dynamic.stock_of(spot.bin).is_some() {
            return Err(ChangeRefusal::NoSuchItem);
        }
        let (size, supply) = (placement.size.padded(1), dynamic.supply(stock).copied());
        if self.settings.rules.support.is_some() {
            self.check_nothing_above((placement.spot(), size), others.to_vec())?;
        }
        if let Method::Dynamic(_, contents) = &mut self.method {
            for totals in [&mut self.totals, &mut contents.closed] {
                totals.remove_item(&admitted, spot, size);
                if others.is_empty() {
                    totals.remove_bin(supply.as_ref());
                }
            }
        }
        Ok(())
    }

    /// The totals of the closed bins, for a [`Reopening`](super::Reopening). They change whenever a
    /// bin closes, or an item is removed from a closed bin.
    pub fn closed_totals(&self) -> ClosedTotals {
        match &self.method {
            Method::Dynamic(_, contents) => contents.closed_totals(),
            Method::Fixed(_) => ClosedTotals::default(),
        }
    }

    /// The items that overlap the [given place](Item::place) of `item`, or are nearer to it than
    /// the gap, or under `support` are above it.
    pub fn items_in_the_way(&self, item: &Item) -> Vec<Placement> {
        let place = self.admission.admit_again(item).and_then(|_| self.given_place(item));
        let (Ok(Some(given)), Method::Dynamic(dynamic, _)) = (place, &self.method) else {
            return Vec::new();
        };
        let place = dynamic.within_trim(given, dynamic.stock_of(given.0.bin).flatten());
        place.map_or(Vec::new(), |place| self.placements_in_the_way(place))
    }

    /// Closes a bin if it is open.
    pub(super) fn close(&mut self, bin: usize) {
        let Method::Dynamic(dynamic, contents) = &mut self.method else { return };
        let Some(stock) = dynamic.stock_of(bin) else { return };
        if dynamic.is_open_with_items(bin) {
            contents.closed.add_bin(dynamic.supply(stock));
        }
        dynamic.close(bin);
        for (spot, open) in contents.close(bin, stock) {
            work::add(200);
            if let Ok(item) = self.admission.admit_again(&open.item) {
                contents.closed.add_item(&item, spot, open.size);
                self.admission.forget_max_load(&item);
            }
        }
    }

    /// `place` is grown by the gap. The result is in the order of arrival.
    fn placements_in_the_way(&self, place: (Spot, Triple)) -> Vec<Placement> {
        let Method::Dynamic(dynamic, contents) = &self.method else { return Vec::new() };
        let (bin, stock) = (place.0.bin, dynamic.stock_of(place.0.bin).flatten());
        let spots = dynamic.corners_in_the_way(place).into_iter().map(|at| Spot { bin, at });
        let mut items: Vec<_> =
            spots.filter_map(|spot| Some((spot, contents.get(spot)?))).collect();
        items.sort_by_key(|(_, open)| open.arrival);
        let decisions = items.into_iter().map(|(spot, open)| {
            let size = self.admission.padding().grow(open.size);
            Decision { stock, ..Decision::new(spot, size, PlacedBy::Heuristic) }
        });
        decisions.map(|decision| self.to_placement(&decision)).collect()
    }

    /// Refuses if any of `others` is above the box at `place`. All is in the caller's terms.
    fn check_nothing_above(
        &self,
        place: (Spot, Triple),
        mut others: Vec<Placement>,
    ) -> Result<(), ChangeRefusal> {
        let mut above = Cuboid::<3>::placed(place);
        (above.low[Z], above.high[Z]) = (above.high[Z], i64::MAX as u64);
        others.retain(|other| {
            let (at, size) = (other.position.padded(0), other.size.padded(1));
            is_within(at, size, self.settings.container) && Cuboid::at(at, size).overlaps(&above)
        });
        if others.is_empty() { Ok(()) } else { Err(ChangeRefusal::ItemsAbove(others)) }
    }
}
