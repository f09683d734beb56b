//! Finds and reports the parts whose supervisors have died.

use packline_api::{ClaimView, JobState};
use packline_remote::describe::status_line;
use packline_remote::{JobKey, Mesh, MeshSnapshot, Report, Verdict, retry_while_unavailable};

use crate::assignment::{SUPERVISOR_DIED, log};
use crate::claim::PartKey;
use crate::process_id::{Liveness, ProcessName};

/// Whether the process that holds this claim is gone, and has not reported its part.
pub fn is_lost(claim: &ClaimView, launcher: &ProcessName, is_on_host: bool) -> bool {
    match launcher.look_for(&claim.process) {
        _ if claim.finished => false,
        Liveness::Alive => false,
        Liveness::Dead | Liveness::InOtherContainer => true,
        // A host is the machine of its present launcher, but a mesh's work may run on any machine.
        Liveness::OnOtherMachine => is_on_host,
    }
}

/// Reports a part as lost in the background, unless its supervisor reported it before it ended.
pub fn report_lost(mesh: Mesh, key: JobKey, part: PartKey, claim: ClaimView) {
    let report = move || {
        let job = mesh.job_by_key(key)?;
        let is_unreported = |now: &ClaimView| now.process == claim.process && !now.finished;
        if job.state == JobState::Running && part.claim_in(&job).is_some_and(is_unreported) {
            let report = Report::new(Verdict::Fail, SUPERVISOR_DIED);
            let job = report.send_for_part(&mesh, key.index, (part.attempt, part.number), true)?;
            log(status_line(&job, &MeshSnapshot::of(&mesh.current_session()?)?.time_format()));
        }
        Ok(())
    };
    // After a failure, the part is found again when the running jobs are next listed.
    drop(std::thread::Builder::new().spawn(move || retry_while_unavailable(drop, report)));
}
