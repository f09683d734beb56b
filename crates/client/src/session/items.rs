//! The requests about items and bins.

use packline_api::{
    BatchResult, BatchResults, BinPictureQuery, BinQuery, BinView, CutView, Decimal, HistoryPoint,
    ItemBatch, ItemQuery, ItemRef, ItemRemovals, ItemRequest, ItemView, Page, PieceView,
};
use serde_json::value::RawValue;
use ureq::http::Method;

use super::{SessionClient, entry_json};
use crate::error::Result;
use crate::list::List;
use crate::query::escape;
use crate::received::Received;
use crate::transport::id_or_random;

/// Items and bins.
impl SessionClient {
    /// Places an item. The placement is on disk when this returns.
    ///
    /// ```no_run
    /// # use {packline_api as api, packline_client as client};
    /// # let atlas = client::Client::new("localhost:8080")?.session("atlas");
    /// use api::{ItemRequest, ProblemCode};
    ///
    /// match atlas.place_item(&ItemRequest::new([200, 180])) {
    ///     Ok(item) => println!("bin {} at {:?}", item.bin, item.position),
    ///     Err(error) if error.code() == Some(ProblemCode::TooLarge) => println!("it fits no bin"),
    ///     Err(error) => return Err(error),
    /// }
    /// # Ok::<(), client::Error>(())
    /// ```
    pub fn place_item(&self, item: &ItemRequest) -> Result<Received<ItemView>> {
        self.transport.post(&self.path("/items"), &with_id(item)?)
    }

    /// Returns where the item would go, and changes nothing.
    pub fn dry_run_item(&self, item: &ItemRequest) -> Result<Received<ItemView>> {
        self.transport.post(&self.path("/items?dry_run=true"), item)
    }

    /// Places up to 10,000 items in order, each as if it were sent alone, and returns one result
    /// for each. A refused item does not stop the others.
    pub fn place_items(&self, items: &[ItemRequest]) -> Result<Vec<BatchResult>> {
        self.send_items(items, None)
    }

    /// Places up to 10,000 items in an order that the packer chooses, which usually takes fewer
    /// bins. The results are in the order of `items`.
    pub fn place_items_reordered(&self, items: &[ItemRequest]) -> Result<Vec<BatchResult>> {
        self.send_items(items, Some(true))
    }

    /// Returns what [`place_items`](Self::place_items) would, or with `reorder` what
    /// [`place_items_reordered`](Self::place_items_reordered) would, and changes nothing.
    pub fn dry_run_items(&self, items: &[ItemRequest], reorder: bool) -> Result<Vec<BatchResult>> {
        let entries: Vec<_> = items.iter().map(entry_json).collect();
        self.post_batch("/items/batch?dry_run=true", &entries, Some(reorder))
    }

    fn send_items(&self, items: &[ItemRequest], reorder: Option<bool>) -> Result<Vec<BatchResult>> {
        let entries: Vec<_> =
            items.iter().map(|item| with_id(item).map(entry_json)).collect::<Result<_>>()?;
        self.post_batch("/items/batch", &entries, reorder)
    }

    fn post_batch(
        &self,
        route: &str,
        entries: &[Box<RawValue>],
        reorder: Option<bool>,
    ) -> Result<Vec<BatchResult>> {
        let batch = ItemBatch { items: entries.iter().map(Box::as_ref).collect(), reorder };
        let answer = self.transport.post::<BatchResults>(&self.path(route), &batch)?;
        Ok(answer.into_inner().results)
    }

    /// Removes an item, which frees its room and its id. It is not an error if the item was removed
    /// before. Under `support`, the code `in-the-way` says that other items are above it.
    pub fn remove_item(&self, index: u64) -> Result<()> {
        // `Transport::delete` would take a 404 after a lost answer for success. Here it means that
        // there never was such an item.
        self.transport
            .call_without_answer(&Method::DELETE, &self.path(format_args!("/items/{index}")))
    }

    /// Removes up to 10,000 items in order, each as if it were removed alone, and returns one
    /// result for each. A refused removal does not stop the others.
    ///
    /// Prefer indexes, which are never used again. If an answer is lost, the retry of an id
    /// may remove a new item that another client has given that id meanwhile.
    pub fn remove_items(&self, items: &[ItemRef]) -> Result<Vec<BatchResult>> {
        let entries: Vec<_> = items.iter().map(entry_json).collect();
        let batch = ItemRemovals { items: entries.iter().map(Box::as_ref).collect() };
        let answer = self.transport.post::<BatchResults>(&self.path("/items/remove"), &batch)?;
        Ok(answer.into_inner().results)
    }

    /// Returns the item with this index.
    pub fn item(&self, index: u64) -> Result<Received<ItemView>> {
        self.transport.get(&self.path(format_args!("/items/{index}")))
    }

    /// Lists the items that match the query.
    pub fn items(&self, query: &ItemQuery) -> List<ItemView> {
        self.list("/items", query)
    }

    /// Returns the bin with this number.
    pub fn bin(&self, bin: u64) -> Result<Received<BinView>> {
        self.transport.get(&self.path(format_args!("/bins/{bin}")))
    }

    /// Lists the bins that match the query.
    pub fn bins(&self, query: &BinQuery) -> List<BinView> {
        self.list("/bins", query)
    }

    /// Closes a bin, so that it takes no more items. It is not an error if the bin was closed before.
    pub fn close_bin(&self, bin: u64) -> Result<Received<BinView>> {
        self.transport.call(&Method::POST, &self.path(format_args!("/bins/{bin}/close")), &[])
    }

    /// Returns the cuts that take a bin apart, in cutting order. The session needs `guillotine`.
    pub fn cuts(&self, bin: u64) -> Result<Vec<CutView>> {
        let page = self.transport.get::<Page<_>>(&self.path(format_args!("/bins/{bin}/cuts")))?;
        Ok(page.into_inner().data)
    }

    /// Returns the free pieces of a bar, a sheet or a roll that are at least `min`, the largest first.
    /// `min` has as many sides as an item.
    pub fn offcuts(
        &self,
        bin: u64,
        min: impl IntoIterator<Item: Into<Decimal>>,
    ) -> Result<Vec<PieceView>> {
        let sides: Vec<_> = min.into_iter().map(|side| side.into().to_string()).collect();
        let path = self.path(format_args!("/bins/{bin}/offcuts?min={}", escape(&sides.join("x"))));
        Ok(self.transport.get::<Page<_>>(&path)?.into_inner().data)
    }

    /// Returns how `used` and its lower bound have changed, in at most 256 points.
    pub fn history(&self) -> Result<Vec<HistoryPoint>> {
        Ok(self.transport.get::<Page<_>>(&self.path("/history"))?.into_inner().data)
    }

    /// Draws a bin or a strip, and returns the SVG.
    pub fn bin_picture(&self, bin: u64, query: &BinPictureQuery) -> Result<String> {
        self.picture(format_args!("/bins/{bin}/picture.svg"), query)
    }
}

fn with_id(item: &ItemRequest) -> Result<ItemRequest> {
    Ok(ItemRequest { id: id_or_random(item.id.as_ref())?, ..item.clone() })
}
