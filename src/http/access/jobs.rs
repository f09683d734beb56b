//! What a caller may ask for in a job, and which jobs it may change.

use packline_api::exact::Decimal;
use packline_api::{JobRequest, Role};
use packline_core::scheduling::Job;
use packline_session::{Cause, RequestRefusal, fields};

use super::Caller;

impl Caller {
    /// Refuses a job that this caller may not submit, and fills in the owner and the priority that
    /// follow from the token.
    pub fn authorize_job(&self, job: &mut JobRequest) -> Result<(), RequestRefusal> {
        let forbidden = |what: String| {
            let token = self.label().unwrap_or_default();
            Err(Cause::Forbidden.with_detail(format!("the token {token} may not {what}")))
        };
        job.owner = job.owner.take().or_else(|| self.name());
        if !self.is_admin() && job.owner != self.name() {
            return forbidden("submit for another owner: leave owner out".into());
        }
        if !self.is_admin() && job.force == Some(true) {
            return forbidden("force a job: that needs the role admin".into());
        }
        let max_priority = self.max_priority();
        match job.priority.map(|number| fields::priority("priority", number)).transpose()? {
            Some(priority) if i32::from(priority) > max_priority => {
                return forbidden(format!(
                    "ask for priority {priority}: give at most {max_priority}"
                ));
            }
            None if max_priority < 0 => {
                job.priority = Some(Decimal::from_float(max_priority.into()))
            }
            _ => {}
        }
        Ok(())
    }

    pub fn check_may_read_command(&self, job: &Job) -> Result<(), RequestRefusal> {
        let is_owner = self.name().is_some_and(|name| job.request.owner == Some(name));
        if is_owner || matches!(self.role(), Role::Launcher | Role::Admin) {
            return Ok(());
        }
        let index = job.index;
        let detail =
            format!("only its owner, launchers and admins may read the command of job {index}");
        Err(Cause::Forbidden.with_detail(detail))
    }

    /// Checks that the caller may claim, end or extend this job. The role `user` may change only its own
    /// jobs.
    pub fn check_may_change(&self, job: &Job) -> Result<(), RequestRefusal> {
        if let Self::Job(own) = self {
            let is_own = (own.index, own.attempt) == (job.index, job.attempt);
            let detail = "the token belongs to another job or attempt: use a token of your own";
            return if is_own { Ok(()) } else { Err(Cause::Forbidden.with_detail(detail)) };
        }
        match self.required_owner() {
            Some(name) if job.request.owner.as_ref() != Some(&name) => {
                let ownership = match &job.request.owner {
                    Some(owner) => format!("belongs to {owner:?}"),
                    None => "has no owner".to_owned(),
                };
                Err(Cause::Forbidden.with_detail(format!(
                    "job {} {ownership}, and the token {name} may change only its own jobs: ask an admin",
                    job.index
                )))
            }
            _ => Ok(()),
        }
    }
}
