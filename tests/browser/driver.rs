//! Drives Chromium as a person would, by the text on the page.

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use fantoccini::actions::{
    InputSource, KeyAction, KeyActions, MOUSE_BUTTON_LEFT, MouseActions, PointerAction,
};
use fantoccini::elements::Element;
use fantoccini::error::CmdError;
use fantoccini::key::Key;
use fantoccini::wd::PrintConfiguration;
use fantoccini::{Client, ClientBuilder, Locator};
use hyper_util::client::legacy::connect::HttpConnector;
use rustix::process::{Pid, Signal, geteuid, kill_process_group};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::runtime::Runtime;

const TIMEOUT: Duration = Duration::from_secs(60);

/// While a dialog is open, only what is in it can be used.
const REACHABLE: &str = "ancestor::dialog or not(//dialog)";

/// A script that collects uncaught errors and violations of the page's security policy, including
/// those from before the script ran.
const COLLECT_FAULTS: &str = "
    window.faults = [];
    addEventListener('error', (event) => faults.push(event.message));
    addEventListener('unhandledrejection', (event) => faults.push(String(event.reason)));
    const report = (reports) => faults.push(...reports.map(({ body }) => JSON.stringify(body)));
    new ReportingObserver(report, { types: ['csp-violation'], buffered: true }).observe();";

/// Only one browser runs at a time, because several would overload a small machine.
static BROWSER_LOCK: Mutex<()> = Mutex::new(());

pub struct Browser {
    client: Client,
    runtime: Runtime,
    driver: Driver,
}

/// chromedriver, which is killed with its browser when it is dropped.
struct Driver {
    process: Child,
    files: TempDir,
    _turn: MutexGuard<'static, ()>,
}

impl Driver {
    /// Starts chromedriver in this time zone, which its browser inherits, and also returns its URL.
    fn start(zone: &str) -> (Self, String) {
        let turn = BROWSER_LOCK.lock().unwrap_or_else(PoisonError::into_inner);
        let files = TempDir::new().unwrap();
        let process = Command::new("chromedriver")
            .arg("--port=0")
            .env("TMPDIR", files.path())
            .env("TZ", zone)
            .stdout(Stdio::piped())
            .process_group(0)
            .spawn()
            .expect("install chromium and chromium-driver, and put chromedriver on PATH");
        let mut driver = Self { process, files, _turn: turn };
        let lines = BufReader::new(driver.process.stdout.as_mut().unwrap()).lines();
        let port = lines.map_while(Result::ok).find_map(|line| {
            Some(line.split_once("successfully on port ")?.1.trim_end_matches('.').to_owned())
        });
        (driver, format!("http://127.0.0.1:{}", port.expect("chromedriver did not start")))
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.process), Signal::KILL);
        drop(self.process.wait());
    }
}

impl Browser {
    pub fn open(url: &str) -> Self {
        Self::open_in_zone(url, "UTC")
    }

    pub fn open_in_zone(url: &str, zone: &str) -> Self {
        Self::start(url, zone, json!({}))
    }

    /// Opens the page on a screen that is 360 pixels wide.
    pub fn open_on_phone(url: &str) -> Self {
        Self::start(
            url,
            "UTC",
            json!({"mobileEmulation": {"deviceMetrics": {"width": 360, "height": 740, "touch": false}}}),
        )
    }

    fn start(url: &str, zone: &str, mut options: Value) -> Self {
        let (driver, address) = Driver::start(zone);
        let mut flags = vec![
            "--headless",
            "--window-size=1280,1000",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ];
        // Chromium does not start as root with its sandbox.
        flags.extend(geteuid().is_root().then_some("--no-sandbox"));
        options["args"] = json!(flags);
        options["prefs"] = json!({
            "download.default_directory": driver.files.path(),
            "profile.default_content_setting_values.automatic_downloads": 1,
        });
        let options = [("goog:chromeOptions".to_owned(), options)];
        let runtime = Runtime::new().unwrap();
        let mut builder = ClientBuilder::new(HttpConnector::new());
        let client =
            runtime.block_on(builder.capabilities(options.into_iter().collect()).connect(&address));
        let browser = Self { client: client.unwrap(), runtime, driver };
        browser.runtime.block_on(browser.client.goto(url)).unwrap();
        browser.run(COLLECT_FAULTS);
        browser
    }

    pub fn reload(&self) {
        assert_eq!(self.run("return window.faults"), json!([]));
        self.runtime.block_on(self.client.refresh()).unwrap();
        self.run(COLLECT_FAULTS);
    }

    pub fn back(&self) {
        self.runtime.block_on(self.client.back()).unwrap();
    }

    pub fn resize(&self, width: u32, height: u32) {
        self.runtime.block_on(self.client.set_window_size(width, height)).unwrap();
    }

    /// Intercepts the page's requests. `handler` is the body of an async function of `url` and
    /// `method`. It can call `send()` to pass the request on, and it returns the answer or throws.
    pub fn intercept(&self, handler: &str) {
        self.run(&format!(
            "window.directFetch ??= fetch;
            window.fetch = async (address, options) => {{
                const [url, method] = [new URL(address), options.method];
                const send = () => directFetch(url, options);
                {handler}
            }}"
        ));
    }

    /// The server carries out the next write, but its answer does not arrive.
    pub fn lose_next_answer(&self) {
        self.intercept(
            "const answer = await send();
            if (method === 'GET' || url.searchParams.has('dry_run')) return answer;
            window.fetch = directFetch;
            throw new TypeError('Failed to fetch');",
        );
    }

    /// Waits until a script returns true.
    #[track_caller]
    pub fn until(&self, script: &str) {
        self.retry(script, || Ok(self.run(script) == true));
    }

    /// Runs a script in the page, and gives what it returns.
    pub fn run(&self, script: &str) -> Value {
        self.runtime.block_on(self.client.execute(script, Vec::new())).unwrap()
    }

    /// Retries `attempt` until it succeeds, because the page may still be loading or may have just
    /// changed.
    #[track_caller]
    fn retry(&self, what: &str, attempt: impl Fn() -> Result<bool, CmdError>) {
        let began = Instant::now();
        loop {
            let outcome = attempt();
            if matches!(outcome, Ok(true)) {
                return;
            }
            assert!(
                began.elapsed() < TIMEOUT,
                "could not {what}: {outcome:?}\n{}",
                self.text("body")
            );
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    #[track_caller]
    fn act(&self, path: &str, action: impl AsyncFn(Element) -> Result<(), CmdError>) {
        let attempt = async || action(self.client.find(Locator::XPath(path)).await?).await;
        self.retry(&format!("use {path}"), || self.runtime.block_on(attempt()).map(|()| true));
    }

    /// Clicks the button or link with this text or label; in the dialog, if one is open.
    #[track_caller]
    pub fn click(&self, name: &str) {
        let named = format!("@aria-label='{name}' or .='{name}' or .//strong='{name}'");
        let path = format!("(//button | //a)[{REACHABLE}][{named}]");
        self.act(&path, async |button| button.click().await);
    }

    /// Presses the mouse at one point of the window, and lets go at another.
    pub fn drag(&self, from: [f64; 2], to: [f64; 2]) {
        let move_to = |[x, y]: [f64; 2]| PointerAction::MoveTo { duration: None, x, y };
        let actions = MouseActions::new("mouse".to_owned())
            .then(move_to(from))
            .then(PointerAction::Down { button: MOUSE_BUTTON_LEFT })
            .then(move_to(to))
            .then(PointerAction::Up { button: MOUSE_BUTTON_LEFT });
        self.runtime.block_on(self.client.perform_actions(actions)).unwrap();
    }

    /// Returns the point at these fractions of the width and the height of the selected element.
    #[track_caller]
    pub fn point(&self, selector: &str, [across, down]: [f64; 2]) -> [f64; 2] {
        self.sees(selector, "|");
        let script = format!(
            "const found = document.querySelector({});
            found.scrollIntoView({{ block: 'nearest' }});
            const {{ x, y, width, height }} = found.getBoundingClientRect();
            return [x + {across} * width, y + {down} * height].map(Math.round)",
            json!(selector)
        );
        serde_json::from_value(self.run(&script)).unwrap()
    }

    /// Clicks a part of a picture.
    #[track_caller]
    pub fn click_on(&self, selector: &str) {
        let centre = self.point(selector, [0.5; 2]);
        self.drag(centre, centre);
    }

    /// Types into the field with this label, in place of what it held.
    #[track_caller]
    pub fn fill(&self, label: &str, text: &str) {
        self.act(&field(label), async |input| input.clear().await);
        self.press(label, text);
    }

    /// Sets a date field's value directly, because the keys that it takes depend on the browser's
    /// language.
    #[track_caller]
    pub fn fill_date(&self, name: &str, date: &str) {
        self.until(&format!(
            "const input = document.querySelector('dialog [name={name}]');
            if (input) input.value = '{date}';
            return input?.dispatchEvent(new Event('input', {{ bubbles: true }}))"
        ));
    }

    /// Presses keys with the focus on the field with this label.
    #[track_caller]
    pub fn press(&self, label: &str, keys: &str) {
        self.act(&field(label), async |input| input.send_keys(keys).await);
    }

    #[track_caller]
    pub fn choose(&self, label: &str, value: &str) {
        self.act(&field(label), async |select| select.select_by_value(value).await);
    }

    /// Presses keys wherever the focus is.
    pub fn type_keys(&self, keys: &str) {
        let press = |actions: KeyActions, value| {
            actions.then(KeyAction::Down { value }).then(KeyAction::Up { value })
        };
        let actions = keys.chars().fold(KeyActions::new("keyboard".to_owned()), press);
        self.runtime.block_on(self.client.perform_actions(actions)).unwrap();
    }

    /// Gives a file to the button with this label.
    #[track_caller]
    pub fn choose_file(&self, label: &str, path: &Path) {
        self.press(label, path.to_str().unwrap());
    }

    /// Clicks a button, and waits for the file with this name that it downloads.
    #[track_caller]
    pub fn download(&self, button: &str, name: &str) -> PathBuf {
        let path = self.driver.files.path().join(name);
        self.click(button);
        self.retry(name, || Ok(path.metadata().is_ok_and(|file| file.len() > 0)));
        path
    }

    /// Prints the page to a PDF, and returns the text of each of its pages.
    pub fn print(&self) -> Vec<String> {
        let path = self.driver.files.path().join("printed.pdf");
        let pdf = self.runtime.block_on(self.client.print(PrintConfiguration::default()));
        std::fs::write(&path, pdf.unwrap()).unwrap();
        let text = Command::new("pdftotext").arg("-layout").arg(path).arg("-").output();
        let text = String::from_utf8(text.expect("install poppler-utils").stdout).unwrap();
        let tidy = |page: &str| Vec::from_iter(page.split_whitespace()).join(" ");
        text.split_terminator('\x0c').map(tidy).collect()
    }

    #[track_caller]
    pub fn sign_in(&self, token: &str) {
        self.fill("Token", &format!("{token}{}", Key::Enter));
    }

    /// Returns the text of every visible element that matches, each followed by `|`.
    pub fn text(&self, selector: &str) -> String {
        let script = format!(
            "return [...document.querySelectorAll({})]
                .filter((found) => found.closest('[hidden]') === null)
                .map((found) => `${{found.innerText ?? found.textContent}}|`).join('')",
            json!(selector)
        );
        self.run(&script).as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn sees(&self, selector: &str, words: &str) {
        self.retry(&format!("see {words:?}"), || Ok(self.text(selector).contains(words)));
    }

    #[track_caller]
    pub fn no_longer_sees(&self, selector: &str, words: &str) {
        self.retry(&format!("lose {words:?}"), || Ok(!self.text(selector).contains(words)));
    }

    /// Fails if the page has thrown an error, violated its security policy, or been reloaded.
    #[track_caller]
    pub fn close(self) {
        assert_eq!(self.run("return window.faults ?? 'reloaded'"), json!([]));
        self.runtime.block_on(self.client.close()).unwrap();
    }
}

fn field(label: &str) -> String {
    let named = format!("@aria-label='{label}' or preceding-sibling::span[1]='{label}'");
    format!("(//input | //select | //textarea)[{REACHABLE}][{named}]")
}
