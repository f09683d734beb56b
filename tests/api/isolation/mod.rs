//! One client must not hurt the others. These tests check who is answered, and in which order.
//! `benches/isolation` measures how long the answers take.

mod limits;
mod pages;
mod reorders;

use serde_json::json;

use crate::common::{Client, Server};

const ADMIN: &str = "PACKLINE_WRITE_TOKENS=secret";

/// Returns clients for an admin and two users, and creates the packing sessions `shared` and
/// `other`.
fn admin_and_users(server: &Server) -> [Client; 3] {
    let admin = server.with_token("secret");
    for id in ["shared", "other"] {
        admin.create(json!({"id": id, "container": [10], "algorithm": "next-fit"}));
    }
    let user = |name| server.with_token(&admin.create_token(json!({"name": name, "role": "user"})));
    let [greedy, modest] = ["greedy", "modest"].map(user);
    [admin, greedy, modest]
}
