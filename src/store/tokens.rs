//! The table of named tokens.

use std::sync::Arc;

use packline_core::scheduling::Millis;

use super::Store;
use super::error::{Error, Result};
use super::executor::Executor;
use super::part::{Part, ReadLimit};
use super::sql::Sql;
use super::table::{Row, Rows, row};
use crate::token::{Digest, MAX_TOKENS, SessionList, Token};

/// Each token has a random tag below this limit, and the sum of the tags is the checksum of all
/// tokens. The sum must fit a signed 64-bit column.
const TAG_LIMIT: u64 = 1 << 48;
const _: () = assert!(MAX_TOKENS * TAG_LIMIT < i64::MAX as u64);

row! {
    TokenRow in "tokens", key 1, upsert false {
        name: Arc<str>,
        digest: Arc<str>,
        role: Arc<str>,
        sessions: Arc<str>,
        max_priority: i32,
        created_at_ms: Millis,
        tag: u64,
        salt: Option<Arc<str>>,
    }
}

impl TokenRow {
    fn into_token(self) -> Result<Token> {
        let sessions = SessionList::from_text(&self.sessions);
        Ok(Token {
            name: self.name,
            digest: Digest(self.digest),
            salt: self.salt,
            role: self.role.parse().map_err(|_| Error::bad_value("tokens.role"))?,
            sessions: sessions.ok_or_else(|| Error::bad_value("tokens.sessions"))?,
            max_priority: self.max_priority,
            created_at: self.created_at_ms,
        })
    }
}

pub enum TokenCreation {
    Created,
    /// The name belongs to this earlier token.
    NameTaken(Token),
    TooMany,
}

fn select() -> Sql {
    Sql::new(format!("SELECT {} FROM tokens", TokenRow::TABLE.column_list()))
}

impl Executor<'_> {
    /// Lists tokens in the order of their names.
    pub async fn tokens(
        &mut self,
        after: Option<Arc<str>>,
        read_limit: ReadLimit,
    ) -> Result<Part<Token>> {
        let sql = select().with_some("WHERE name > ?", after);
        self.part(sql, "name", read_limit, TokenRow::into_token).await
    }

    /// Returns a number that changes whenever the set of tokens does. A counter would not do,
    /// because it would repeat its values after a restore.
    pub async fn token_checksum(&mut self) -> Result<u64> {
        let sql = Sql::new("SELECT CAST(coalesce(sum(tag), 0) AS BIGINT) FROM tokens");
        self.column(sql).await?.pop().ok_or_else(|| Error::bad_value("tokens.tag"))
    }

    /// Returns every token, and the checksum of exactly those tokens.
    pub async fn tokens_with_checksum(&mut self) -> Result<(Vec<Token>, u64)> {
        let rows: Vec<TokenRow> = self.rows(select()).await?;
        let checksum = rows.iter().map(|row| row.tag).fold(0, u64::wrapping_add);
        Ok((rows.into_iter().map(TokenRow::into_token).collect::<Result<_>>()?, checksum))
    }

    pub async fn count_tokens(&mut self) -> Result<u64> {
        Ok(self.column(Sql::new("SELECT count(*) FROM tokens")).await?.pop().unwrap_or(0))
    }

    /// Returns how many tokens it copied.
    pub(super) async fn copy_tokens_into(&mut self, target: &mut Executor<'_>) -> Result<u64> {
        if target.count_tokens().await? > 0 {
            return Err(Error::Refused("the target has tokens: give a new database".into()));
        }
        let rows: Vec<TokenRow> = self.rows(select()).await?;
        let count = rows.len() as u64;
        target.insert(Rows::of(rows)).await?;
        Ok(count)
    }
}

impl Store {
    pub async fn create_token(&self, token: &Token) -> Result<TokenCreation> {
        let mut transaction = self.lock_tokens().await?;
        let same_name = select().with("WHERE name = ?", token.name.clone());
        if let Some(row) = transaction.rows::<TokenRow>(same_name).await?.pop() {
            return Ok(TokenCreation::NameTaken(row.into_token()?));
        }
        if transaction.count_tokens().await? >= MAX_TOKENS {
            return Ok(TokenCreation::TooMany);
        }
        let Token { name, digest, salt, role, sessions, max_priority, created_at } = token.clone();
        let row = TokenRow {
            name,
            digest: digest.0,
            role: role.name().into(),
            sessions: sessions.into_text(),
            max_priority,
            created_at_ms: created_at,
            tag: fastrand::u64(1..TAG_LIMIT),
            salt,
        };
        transaction.insert(Rows::of([row])).await?;
        transaction.commit().await?;
        Ok(TokenCreation::Created)
    }

    /// Returns the digest of the token, if there was one.
    pub async fn delete_token(&self, name: &str) -> Result<Option<Digest>> {
        let mut transaction = self.lock_tokens().await?;
        let sql = Sql::new("DELETE FROM tokens").with("WHERE name = ?", Arc::from(name));
        let digest = transaction.column(sql.then("RETURNING digest")).await?.pop();
        transaction.commit().await?;
        Ok(digest.map(Digest))
    }

    /// Begins a transaction that locks the row of `service`, so that replicas change the tokens one
    /// at a time. The write to that row also fails on a replica that is older than the schema.
    async fn lock_tokens(&self) -> Result<Executor<'_>> {
        let mut transaction = self.transaction().await?;
        transaction
            .execute(Sql::new("UPDATE service SET last_incarnation = last_incarnation"))
            .await?;
        Ok(transaction)
    }
}
