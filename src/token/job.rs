//! Job tokens, which a job's command gets in place of anyone's own token.
//!
//! A job token is derived from the secret key of a claim, and the claim is stored with a digest of
//! that token's secret. So any replica can check a job token, a repeated claim gets the same token, and
//! the database alone reveals none.

use packline_core::scheduling::JobIndex;
use packline_session::SessionKey;

use super::secret::{Digest, Secret};

const SALT: &str = "job token ";

/// The text of a job token is `SECRET.SESSION.JOB.PART`. It has no `Display` or `Debug`, so that it
/// cannot reach a log.
pub struct JobToken {
    secret: Secret,
    pub session: SessionKey,
    pub job: JobIndex,
    pub part: u32,
}

impl JobToken {
    pub fn of_claim(key: &str, session: SessionKey, job: JobIndex, part: u32) -> Self {
        Self { secret: Secret::derive(SALT, key), session, job, part }
    }

    /// Returns `None` if the text does not have the form of a job token.
    pub fn parse(text: &str) -> Option<Self> {
        let mut fields = text.splitn(4, '.');
        Some(Self {
            secret: Secret::parse(fields.next()?)?,
            session: SessionKey(fields.next()?.parse().ok()?),
            job: JobIndex(fields.next()?.parse().ok()?),
            part: fields.next()?.parse().ok()?,
        })
    }

    /// What the claim is stored with.
    pub fn digest(&self) -> Digest {
        self.secret.digest()
    }

    pub fn reveal(self) -> String {
        format!("{}.{}.{}.{}", self.secret.reveal(), self.session, self.job, self.part)
    }
}
