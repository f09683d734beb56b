//! A network link on loopback between a host and the server, which a test can cut.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::common::Server;

pub struct Link {
    pub url: String,
    is_cut: Arc<AtomicBool>,
}

impl Link {
    pub fn to(server: &Server) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (address, is_cut) = (server.url.replace("http://", ""), Arc::<AtomicBool>::default());
        let flag = is_cut.clone();
        std::thread::spawn(move || {
            for (number, host) in listener.incoming().flatten().enumerate() {
                let Ok(server) = TcpStream::connect(&address) else { continue };
                let ends = [(&host, &server), (&server, &host)];
                for (from, to) in ends {
                    let (from, to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    let is_cut = flag.clone();
                    std::thread::spawn(move || {
                        drop(pass_on(&from, &to, &is_cut, number % 2 == 0));
                        to.shutdown(Shutdown::Both)
                    });
                }
            }
        });
        Self { url, is_cut }
    }

    /// While the link is cut, nothing passes and no connection is closed. Afterwards half of the
    /// connections deliver what they held, and the others lose it and break.
    pub fn set_cut(&self, is_cut: bool) {
        self.is_cut.store(is_cut, Ordering::SeqCst);
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.set_cut(false);
    }
}

fn pass_on(
    mut from: &TcpStream,
    mut to: &TcpStream,
    is_cut: &AtomicBool,
    survives_cut: bool,
) -> io::Result<()> {
    to.set_nodelay(true)?;
    let mut bytes = [0; 16_384];
    loop {
        let count = from.read(&mut bytes)?;
        let was_cut = is_cut.load(Ordering::SeqCst);
        while is_cut.load(Ordering::SeqCst) {
            std::thread::sleep(Duration::from_millis(20));
        }
        if count == 0 || was_cut && !survives_cut {
            return Ok(());
        }
        to.write_all(&bytes[..count])?;
    }
}
