//! One client must not hurt the others. These tests hold who is answered, and in which order. How long
//! the answers take is for `benches/isolation`.

mod limits;
mod pages;
mod reorders;

use serde_json::json;

use crate::common::{Client, Server};

const ADMIN: &str = "PACKLINE_WRITE_TOKENS=secret";

/// An admin, and two users. There are the sessions `shared` and `other`, which are bins.
fn admin_and_users(server: &Server) -> [Client; 3] {
    let admin = server.with_token("secret");
    for id in ["shared", "other"] {
        admin.create(json!({"id": id, "container": [10], "algorithm": "next-fit"}));
    }
    let user = |name| server.with_token(&admin.create_token(json!({"name": name, "role": "user"})));
    let [greedy, modest] = ["greedy", "modest"].map(user);
    [admin, greedy, modest]
}
