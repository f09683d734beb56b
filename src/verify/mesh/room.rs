//! Checks that no processor is booked twice or during an outage. The jobs must be sorted by start.

use packline_core::scheduling::topology::{Region, Topology};
use packline_core::scheduling::{Job, Outage, OutageMode, matches_pattern};

use super::promises::Announcements;
use crate::verify::{Result, fault, require};

/// Visits every processor of every job. That is slow, but simple enough to trust.
pub fn check_no_overlap(jobs: &[&Job], mesh: &Topology) -> Result<()> {
    let mut last_holders: Vec<Option<&Job>> = vec![None; mesh.processors() as usize];
    for &job in jobs {
        for area in job.areas.iter() {
            require(is_within(mesh, area), || format!("job {} is not within the mesh", job.index))?;
            for processor in processors(mesh, area) {
                take_processor(&mut last_holders[processor], job)?;
            }
        }
    }
    Ok(())
}

/// Makes the job the last holder of a processor, which the holder before must have left.
pub fn take_processor<'a>(last_holder: &mut Option<&'a Job>, job: &'a Job) -> Result<()> {
    let Some(other) = last_holder.replace(job).filter(|other| other.end > job.start) else {
        return Ok(());
    };
    let (later, earlier) = (job.index.max(other.index), job.index.min(other.index));
    Err(fault(format!("job {later} overlaps job {earlier}")))
}

pub fn check_outages(
    jobs: &[&Job],
    outages: &[Outage],
    announced: &Announcements,
    mesh: &Topology,
) -> Result<()> {
    let longest_duration = jobs.iter().map(|job| job.end - job.start).max().unwrap_or(0);
    for outage in outages.iter().filter(|outage| outage.end != Some(outage.start)) {
        let first = jobs.partition_point(|job| job.start + longest_duration <= outage.start);
        let starting_before_end =
            jobs[first..].iter().take_while(|job| outage.end.is_none_or(|end| job.start < end));
        for job in starting_before_end.filter(|job| job.end > outage.start) {
            let started_before_drain = outage.mode == OutageMode::Drain
                && announced.time_added(outage.index).is_some_and(|added| job.start <= added);
            let owner = job.request.owner.as_deref().unwrap_or_default();
            let is_allowed = outage.owners.iter().any(|pattern| matches_pattern(pattern, owner));
            require(
                started_before_drain || is_allowed || !needs_processors_of(job, outage, mesh),
                || format!("job {} overlaps outage {}", job.index, outage.index),
            )?;
        }
    }
    Ok(())
}

fn needs_processors_of(job: &Job, outage: &Outage, mesh: &Topology) -> bool {
    let Some(host) = &outage.host else {
        return job.areas.iter().any(|area| overlap(mesh, area, &outage.area));
    };
    // A job goes on if a host goes down on which its parts have finished.
    let is_spared = |part| outage.mode == OutageMode::Down && job.launch.has_finished(part);
    (0..).zip(job.areas.parts()).any(|(number, part)| part.host == *host && !is_spared(number))
}

fn is_within(mesh: &Topology, area: &Region) -> bool {
    (0..3).all(|axis| {
        let (side, position, size) = (mesh.size()[axis], area.position[axis], area.size[axis]);
        let room = if mesh.is_ring(axis) { side } else { side.saturating_sub(position) };
        position < side && (1..=room).contains(&size)
    })
}

fn processors(mesh: &Topology, area: &Region) -> impl Iterator<Item = usize> {
    let sides @ [width, height, _] = mesh.size();
    let along = move |axis: usize| {
        (0..area.size[axis]).map(move |k| (area.position[axis] + k) % sides[axis])
    };
    let rows = along(2).flat_map(move |z| along(1).map(move |y| z * height + y));
    rows.flat_map(move |row| along(0).map(move |x| (row * width + x) as usize))
}

/// Two regions overlap if, along every axis, one of them begins within the other.
fn overlap(mesh: &Topology, a: &Region, b: &Region) -> bool {
    (0..3).all(|axis| {
        let begins_within = |a: &Region, b: &Region| {
            let offset = i64::from(a.position[axis]) - i64::from(b.position[axis]);
            let on_ring = || offset.rem_euclid(mesh.size()[axis].into());
            (0..b.size[axis].into()).contains(&if mesh.is_ring(axis) { on_ring() } else { offset })
        };
        begins_within(a, b) || begins_within(b, a)
    })
}
