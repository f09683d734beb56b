//! A model of one folder on a disk that keeps only what was synced, and perhaps some of the rest.

use std::collections::BTreeMap;
use std::fs;

use fastrand::Rng;

use super::trace::{Change, Event};
use crate::common::Database;

const SECTOR: usize = 512;

/// For each name, a position in `Disk::files`.
type Names<'a> = BTreeMap<&'a str, usize>;

pub struct Disk<'a> {
    files: Vec<File<'a>>,
    /// The folder as it was last synced, and after each change since.
    folders: Vec<Names<'a>>,
}

#[derive(Default)]
struct File<'a> {
    synced: Vec<u8>,
    unsynced: Vec<&'a Change>,
}

impl<'a> Disk<'a> {
    pub fn holding(database: Option<Vec<u8>>) -> Self {
        let names = database.iter().map(|_| ("packline.db", 0)).collect();
        let files = database.map(|synced| File { synced, ..File::default() });
        Self { files: files.into_iter().collect(), folders: vec![names] }
    }

    pub fn apply(&mut self, event: &'a Event) {
        let mut names = self.folders.last().unwrap().clone();
        match event {
            Event::Create(name) if !names.contains_key(&**name) => {
                names.insert(name, self.files.len());
                self.files.push(File::default());
                self.folders.push(names);
            }
            Event::Remove(name) => {
                names.remove(&**name);
                self.folders.push(names);
            }
            Event::SyncFolder => self.folders = vec![names],
            Event::Change(name, change) => self.files[names[&**name]].unsynced.push(change),
            Event::Sync(name) => {
                let file = &mut self.files[names[&**name]];
                *file = File { synced: file.contents(|| true), ..File::default() };
            }
            Event::Create(_) | Event::Answer(_) => {}
        }
    }

    /// What is left if the process dies now, and the machine goes on.
    pub fn after_kill(&self) -> Database {
        self.written_out(self.folders.last().unwrap(), || true)
    }

    /// What is left if the power fails now. Each unsynced sector is kept or lost independently.
    pub fn after_power_cut(&self, random: &mut Rng) -> Database {
        let names = random.choice(&self.folders).unwrap();
        let share_kept = random.choice([0.0, 0.0, 0.5, 0.98]).unwrap();
        self.written_out(names, || random.f64() < share_kept)
    }

    fn written_out(&self, names: &Names, mut is_kept: impl FnMut() -> bool) -> Database {
        let database = Database::sqlite();
        for (name, &file) in names {
            fs::write(database.folder().join(name), self.files[file].contents(&mut is_kept))
                .unwrap();
        }
        database
    }
}

impl File<'_> {
    fn contents(&self, mut is_kept: impl FnMut() -> bool) -> Vec<u8> {
        let mut contents = self.synced.clone();
        for change in &self.unsynced {
            let (mut offset, mut bytes) = match change {
                Change::Write { offset, bytes } => (*offset, &bytes[..]),
                Change::Append(bytes) => (contents.len(), &bytes[..]),
                Change::Resize(length) => {
                    contents.resize(if is_kept() { *length } else { contents.len() }, 0);
                    continue;
                }
            };
            while !bytes.is_empty() {
                let part = bytes.split_off(..bytes.len().min(SECTOR - offset % SECTOR)).unwrap();
                if is_kept() {
                    contents.resize(contents.len().max(offset + part.len()), 0);
                    contents[offset..][..part.len()].copy_from_slice(part);
                }
                offset += part.len();
            }
        }
        contents
    }
}
