//! A sign-out leaves nothing to the next user.

use fantoccini::key::Key;
use serde_json::json;

use crate::common::Server;
use crate::driver::Browser;

/// A server on which `ana` sees the session `hers` and `bo` sees `his`, and their tokens.
fn start() -> (Server, [String; 2]) {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=maker"]);
    let api = server.with_token("maker");
    let tokens = [("ana", "hers"), ("bo", "his")].map(|(name, session)| {
        api.create(json!({"id": session, "container": [10]}));
        api.create_token(json!({"name": name, "role": "user", "sessions": [session]}))
    });
    (server, tokens)
}

#[track_caller]
fn assert_nothing_of(page: &Browser, words: &[&str]) {
    let all = page.run(
        "const values = [...document.querySelectorAll('input')].map((input) => input.value);
        return [location.href, document.title, document.body.innerText, ...values].join()",
    );
    let all = all.as_str().unwrap();
    assert!(!words.iter().any(|word| all.contains(word)), "{all}");
}

#[test]
#[ignore = "needs Chromium"]
fn the_back_button_shows_nothing_of_the_previous_user_even_from_the_cache() {
    let (server, [ana, bo]) = start();
    let page = Browser::open(&server.url);
    page.sign_in(&ana);
    page.click("hers");
    page.sees("h1", "hers");
    page.click("API");
    page.click_on(".auth-wrapper .authorize");
    page.until("return document.querySelector('.auth-container input') !== null");
    page.fill("auth-bearer-value", &format!("{ana}{}", Key::Enter));
    page.sees(".auth-container", "Authorized");
    page.click("Close");
    assert_eq!(page.run("return document.title"), "API · Packline");
    page.click("Sessions");

    page.click("hers");
    page.click("Send item");
    page.fill("Size", "4");
    page.fill("Id", &format!("her-part{}", Key::Enter));
    page.sees(".toast", "her-part");
    page.click("Sign out");
    page.sees("h1", "Sign in");
    assert_nothing_of(&page, &["hers", "her-part", "ana"]);
    page.sign_in(&bo);
    page.sees("td", "his");

    page.back();
    page.back();
    page.click_on(".auth-wrapper .authorize");
    page.sees(".auth-container", "Value");
    assert!(!page.text(".auth-container").contains("Authorized"));
    page.back();
    page.sees(".who", "bo");
    page.sees("td", "his");
    assert_nothing_of(&page, &["hers", "ana"]);
    // This check passes only if the page came back from the browser's cache.
    page.close();
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_explains_that_a_token_has_stopped_working() {
    let (server, [ana, _]) = start();
    let page = Browser::open(&format!("{}/#/sessions/hers", server.url));
    page.sees("h1", "Sign in");
    assert_eq!(page.text("main [role=alert]"), "|");
    page.sign_in(&ana);
    page.sees("h1", "hers");
    server.with_token("maker").delete("/v1/tokens/ana").expect(204);
    page.sees("main [role=alert]", "no longer takes your token");
    page.sign_in("maker");
    page.sees("h1", "hers");
    page.close();
}
