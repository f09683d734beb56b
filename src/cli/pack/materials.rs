//! A placer for each material of the list, with pictures or a session of its own.

use packline_api::ItemRequest;
use packline_formats::{Fault, flag};
use sha2::{Digest, Sha256};

use super::local::Local;
use super::server::Server;
use super::{Listed, Origin, Outcome, Placer, Results};
use crate::cli::Failure;
use crate::cli::console::printable;
use crate::cli::list::List;

/// This leaves half of a session's id for the user's own part.
const MAX_SHORT_NAME: usize = 31;

pub enum Destination {
    Here { draws: bool },
    Server(Box<Server>),
}

pub struct Materials {
    destination: Destination,
    /// In the order of the list's materials. One with no stock has none.
    placers: Vec<Option<Box<dyn Placer>>>,
}

impl Materials {
    /// Starts with the materials that are known, so that a wrong setting stops it before any output.
    pub fn open(destination: Destination, list: &List) -> Result<Self, Failure> {
        let mut materials = Self { destination, placers: Vec::new() };
        let known = list.items.materials().len().max(usize::from(!list.names_materials));
        (0..known).try_for_each(|material| list.settings_for(material).map(drop))?;
        (0..known).try_for_each(|_| materials.add(list))?;
        Ok(materials)
    }

    fn add(&mut self, list: &List) -> Result<(), Failure> {
        let material = self.placers.len();
        let placer: Option<Box<dyn Placer>> =
            match (list.settings_for(material)?, &self.destination) {
                (None, _) => None,
                (Some(settings), Destination::Here { draws }) => {
                    Some(Box::new(Local::new(&settings, draws.then_some(material))?))
                }
                (Some(settings), Destination::Server(server)) => {
                    let name = list.names_materials.then(|| short_name(&list.material(material)));
                    Some(Box::new(server.open(name.as_deref(), settings)?))
                }
            };
        self.placers.push(placer);
        Ok(())
    }

    /// Makes ready for a row, whose material may be new.
    pub fn prepare(
        &mut self,
        origin: Origin,
        list: &List,
        results: &mut Results,
    ) -> Result<(), Failure> {
        if origin.material > 0 && !list.names_materials {
            return Err(results.source.failure(Fault::File(format!(
                "line {}: a second material, {:?}, comes after the output has begun without one: give {} or {}",
                origin.line,
                list.material(origin.material),
                flag("--materials", "apart"),
                flag("--materials", "together"),
            ))));
        }
        while self.placers.len() <= origin.material {
            self.add(list)?;
        }
        results.know_materials(list, self.placers.len());
        Ok(())
    }

    pub fn place(
        &mut self,
        origin: Origin,
        item: &ItemRequest,
        results: &mut Results,
    ) -> Result<(), Failure> {
        match &mut self.placers[origin.material] {
            Some(placer) => placer.place(origin, item, results)?,
            None => refuse(origin, results),
        }
        Ok(())
    }

    pub fn reorder(&mut self, lists: &[Vec<Listed>], results: &mut Results) -> Result<(), Failure> {
        for (placer, list) in self.placers.iter_mut().zip(lists) {
            match placer {
                Some(placer) => placer.reorder(list, results)?,
                None => list.iter().for_each(|(origin, _)| refuse(*origin, results)),
            }
        }
        Ok(())
    }

    pub fn flush(&mut self, results: &mut Results) -> Result<(), Failure> {
        self.placers.iter_mut().flatten().try_for_each(|placer| placer.flush(results))
    }

    pub fn finish(mut self) -> Result<Vec<Option<Outcome>>, Failure> {
        let finish = |placer: &mut Option<Box<dyn Placer>>| {
            placer.as_mut().map(|placer| placer.finish()).transpose()
        };
        self.placers.iter_mut().map(finish).collect()
    }
}

fn refuse(origin: Origin, results: &mut Results) {
    let detail = format!("there is no stock of {}", printable(results.material(origin)));
    results.refused(origin, &detail);
}

/// A material's name as part of a session's id or a file's name: `birch 18` is `birch-18`. It does
/// not depend on the other materials, so it is the same after the list is edited. Where characters
/// are lost, a hash keeps names apart.
pub fn short_name(material: &str) -> String {
    let material = material.to_lowercase();
    let plain = |c: char| match c {
        ' ' => Some('-'),
        '/' => Some('_'),
        _ => (c.is_ascii_alphanumeric() || c == '.').then_some(c),
    };
    let mut name: String = material.chars().filter_map(plain).collect();
    if name.len() < material.len() || name.len() > MAX_SHORT_NAME || name.starts_with(['.', '_']) {
        let hash: String =
            Sha256::digest(&material)[..3].iter().map(|byte| format!("{byte:02x}")).collect();
        name.truncate(MAX_SHORT_NAME - hash.len() - 1);
        name = format!("{name}-{hash}");
    }
    name.trim_start_matches(['-', '.', '_']).to_owned()
}

#[cfg(test)]
mod tests {
    use packline_session::check_session_id;

    use super::*;

    #[test]
    fn short_names_are_safe_and_differ() {
        assert_eq!(short_name("Birch 18.5 mm"), "birch-18.5-mm");
        let long = "x".repeat(40);
        let materials =
            ["a b", "a-b", "a/b", "a_b", "ab", "../ab", "дуб", "бук", ".", &long, &long[1..]];
        let names: std::collections::HashSet<_> = materials.map(short_name).into();
        assert_eq!(names.len(), materials.len());
        assert!(
            names.iter().all(|name| name.len() <= MAX_SHORT_NAME && check_session_id(name).is_ok()),
            "{names:?}"
        );
    }
}
