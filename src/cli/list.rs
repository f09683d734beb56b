//! The list of items that `pack` or `compare` works on, and the bins that it has for them.

use packline_api::SessionRequest;
use packline_formats::{Content, Grouping, Items, Material, Unit};

use super::Failure;
use super::file_args::FileArgs;
use super::source::Source;
use super::supply::Supply;

pub struct List {
    pub items: Items,
    pub supply: Supply,
    /// Whether the output names each item's material. This is decided before the first is placed.
    pub names_materials: bool,
}

impl List {
    /// `without_bins` is the failure if neither `supply` nor the file has a container.
    pub fn open(
        file: &FileArgs,
        mut supply: Supply,
        without_bins: Failure,
    ) -> Result<(Source, Self), Failure> {
        let reading = supply.reading(file)?;
        let (source, bytes, arrival) = Source::open(file.path()?)?;
        let content = Content::detect(bytes, arrival, file.encoding, &reading, &supply.sizes());
        let content = content.map_err(|fault| source.failure(fault))?;
        if supply.sizes().is_empty() {
            supply.settings.container = content.container().ok_or(without_bins)?.to_vec();
        }
        let items =
            Items::open(content, supply.reading(file)?).map_err(|fault| source.failure(fault))?;
        let names_materials =
            items.materials().len() > 1 || reading.materials == Some(Grouping::Apart);
        Ok((source, Self { items, supply, names_materials }))
    }

    pub fn needs_a_container() -> Failure {
        Failure::usage("the file does not say what to pack it into: give --container or --stock")
    }

    /// The settings for the material at this position, or None if there is no stock for it.
    pub fn settings_for(&self, material: usize) -> Result<Option<SessionRequest>, Failure> {
        let unnamed = [Material::default()];
        self.supply.settings_for(self.items.materials().get(..=material).unwrap_or(&unnamed))
    }

    pub fn material(&self, material: usize) -> String {
        self.items.materials().get(material).cloned().unwrap_or_default().to_string()
    }

    /// Whether lengths are shown to people as `23 1/2"`.
    pub fn shows_inches(&self) -> bool {
        (self.items.has_written_inches() || self.supply.has_written_inches)
            && self.items.unit().is_none_or(|unit| unit == Unit::INCH)
    }

    /// How the file was read, as labels and texts for a summary.
    pub fn notes(&self) -> Vec<(&'static str, String)> {
        let mut notes = self.items.notes();
        notes.extend(self.shows_inches().then(|| ("unit", "inches, for the bins too".to_owned())));
        let mixed = "some stock has no cost, and so costs its length, area or volume: give each size a cost";
        notes.extend(self.supply.mixes_prices_and_volumes().then(|| ("warning", mixed.to_owned())));
        notes
    }
}
