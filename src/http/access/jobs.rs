//! What a caller may ask for in a job, and which jobs it may change.

use packline_api::JobRequest;
use packline_api::exact::Decimal;
use packline_core::scheduling::Job;
use packline_session::{Cause, RequestRefusal, fields};

use super::Caller;

impl Caller {
    /// Refuses what this caller may not ask for, and fills in what follows from its token.
    pub fn sign(&self, job: &mut JobRequest) -> Result<(), RequestRefusal> {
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
        let most = self.max_priority();
        match job.priority.map(|number| fields::priority("priority", number)).transpose()? {
            Some(priority) if i32::from(priority) > most => {
                return forbidden(format!("ask for priority {priority}: give at most {most}"));
            }
            None if most < 0 => job.priority = Some(Decimal::from_float(most.into())),
            _ => {}
        }
        Ok(())
    }

    /// Refuses a user the jobs of others.
    pub fn check_may_change(&self, job: &Job) -> Result<(), RequestRefusal> {
        match self.required_owner() {
            Some(name) if job.request.owner.as_ref() != Some(&name) => {
                let whose = match &job.request.owner {
                    Some(owner) => format!("belongs to {owner:?}"),
                    None => "has no owner".to_owned(),
                };
                Err(Cause::Forbidden.with_detail(format!(
                    "job {} {whose}, and the token {name} may change only its own jobs: ask an admin",
                    job.index
                )))
            }
            _ => Ok(()),
        }
    }
}
