//! Holds the items of a list until it is reordered. Rows of equal sizes share their memory.

use std::borrow::Cow;
use std::collections::HashMap;
use std::iter::repeat_n;
use std::rc::Rc;
use std::sync::Arc;

use packline_api::{Decimal, ItemRequest};

use crate::origin::Origin;

/// A list with more distinct sizes than this gains little from sharing them.
const MAX_SHARED_SIZES: usize = 1 << 16;

/// An item of a list that is reordered.
#[derive(Clone)]
pub struct ListedItem {
    pub origin: Origin,
    id: Option<Arc<str>>,
    without_id: Rc<ItemRequest>,
}

impl ListedItem {
    pub fn request(&self) -> Cow<'_, ItemRequest> {
        match &self.id {
            None => Cow::Borrowed(&self.without_id),
            id => {
                Cow::Owned(ItemRequest { id: id.clone(), ..ItemRequest::clone(&self.without_id) })
            }
        }
    }
}

#[derive(Default)]
pub struct GatheredItems {
    /// The items of each material.
    pub by_material: Vec<Vec<ListedItem>>,
    pub count: u64,
    /// The first request of each size.
    shared: HashMap<Vec<Decimal>, Rc<ItemRequest>>,
}

impl GatheredItems {
    pub fn add(&mut self, origin: Origin, mut request: ItemRequest, quantity: u64) {
        let item = ListedItem { origin, id: request.id.take(), without_id: self.share(request) };
        self.by_material.resize(self.by_material.len().max(origin.material + 1), Vec::new());
        self.by_material[origin.material].extend(repeat_n(item, quantity as usize));
        self.count += quantity;
    }

    fn share(&mut self, request: ItemRequest) -> Rc<ItemRequest> {
        match self.shared.get(&request.size) {
            Some(first) if **first == request => first.clone(),
            None if self.shared.len() < MAX_SHARED_SIZES => {
                self.shared.entry(request.size.clone()).or_insert(Rc::new(request)).clone()
            }
            _ => Rc::new(request),
        }
    }
}
