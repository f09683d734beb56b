//! The files in which the field publishes its instances. They bring their own container.
//!
//! They have no names in them, so one is recognised only if every count in it is right. Even then a
//! BPPLIB file looks like a plain list of lengths, and is taken for one only if its capacity is the
//! user's container, or the user has given none.

mod forms;
mod lines;

use packline_api::exact::Decimal;

use self::forms::{FORMS, Form, Instance};
use self::lines::{Lines, Mismatch};
use super::advice::flag;
use super::content::Whole;
use super::{Fault, Format, Reading, Text, choice};

const MAX_BYTES: usize = 16 << 20;

/// None if the text is not such a file. It is then still unread.
pub fn read(
    text: &mut Text,
    reading: &Reading,
    bins: &[Vec<Decimal>],
) -> Result<Option<Whole>, Fault> {
    if reading.format == Some(Format::Bpplib) {
        if !text.buffer_all(MAX_BYTES)? {
            return Err(Fault::File(format!(
                "a benchmark file may have at most {} MiB",
                MAX_BYTES >> 20
            )));
        }
        let instances = forms::BPPLIB
            .read(text.buffered())
            .map_err(|mismatch| mismatch.fault(&forms::BPPLIB))?;
        return choose(&forms::BPPLIB, instances, reading).map(Some);
    }
    if !may_be_one(text, bins)? || !text.buffer_all(MAX_BYTES)? {
        return Ok(None);
    }
    let mut damaged = None;
    for form in FORMS {
        match form.read(text.buffered()) {
            Ok(instances) if form.looks_like_a_list => {
                return as_list_or_not(form, instances, reading, bins);
            }
            Ok(instances) => return choose(form, instances, reading).map(Some),
            Err(mismatch) if mismatch.is_recognised => {
                _ = damaged.get_or_insert(mismatch.fault(form))
            }
            Err(_) => {}
        }
    }
    damaged.map_or(Ok(None), Err)
}

/// Whether to read to the end in order to find out. Items from a pipe must be answered as they
/// arrive, so it is waited for only if what has arrived cannot be the start of a list.
fn may_be_one(text: &mut Text, bins: &[Vec<Decimal>]) -> Result<bool, Fault> {
    let is_live = text.may_block() && !bins.is_empty();
    let start = text.fill()?;
    if FORMS.iter().any(|form| form.read(start).is_ok()) {
        return Ok(true);
    }
    // The last line may be only part of one.
    let start = start.rsplit_once('\n').map_or(start, |(whole_lines, _)| whole_lines);
    let has_the_capacity = || {
        let mut lines = Lines::new(start);
        lines
            .count()
            .and_then(|_| lines.sides::<1>())
            .is_ok_and(|capacity| bins.contains(&capacity))
    };
    Ok(FORMS.iter().any(|form| match form.read(start) {
        Ok(_) => true,
        Err(Mismatch { is_recognised: true, .. }) => true,
        Err(Mismatch { line: None, .. }) => !is_live || has_the_capacity(),
        Err(_) => false,
    }))
}

fn as_list_or_not(
    form: &Form,
    instances: Vec<Instance>,
    reading: &Reading,
    bins: &[Vec<Decimal>],
) -> Result<Option<Whole>, Fault> {
    let mut whole = choose(form, instances, reading)?;
    let as_list = flag("--format", "list");
    // Lines of two numbers under lines of one are no list.
    if whole.rows.iter().any(|(_, cells)| cells.len() > 1) {
        return Ok(Some(whole));
    }
    if bins.is_empty() || whole.container.as_ref().is_some_and(|capacity| bins.contains(capacity)) {
        whole.description +=
            &format!(", with a count and a capacity above the items ({as_list} packs those too)");
        return Ok(Some(whole));
    }
    Err(Fault::File(format!(
        "the first two numbers may be items, or the count and the capacity of a BPPLIB file: say which, with {as_list} or {}",
        flag("--format", "bpplib")
    )))
}

fn choose(form: &Form, mut instances: Vec<Instance>, reading: &Reading) -> Result<Whole, Fault> {
    let names: Vec<_> = instances.iter().map(|instance| instance.name.clone()).collect();
    let position = match &reading.instance {
        Some(wanted) => choice::find(&names, wanted),
        None => (names.len() == 1).then_some(0),
    };
    let Some(position) = position else {
        let (first, last) = (&names[0], &names[names.len() - 1]);
        return Err(Fault::File(format!(
            "this is {} with {} instance(s), from {first:?} to {last:?}: choose one by its name or its number, as in {}",
            form.name,
            names.len(),
            flag("--instance", first),
        )));
    };
    let Instance { name, container, rows, remark } = instances.swap_remove(position);
    let mut description = form.name.to_owned();
    description
        .extend((names.len() > 1).then(|| format!(", instance {name:?} of {}", names.len())));
    description.extend(remark.map(|remark| format!(", {remark}")));
    Ok(Whole {
        description,
        axes: container.len(),
        container: Some(container),
        fields: form.fields,
        rows,
    })
}
