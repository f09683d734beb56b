//! A network that loses an answer.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::common::Server;

/// Passes requests on to a server, but loses the answer to the first request that creates or
/// deletes something.
pub fn lossy_proxy(server: &Server) -> (String, Arc<AtomicBool>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, has_lost) = (listener.local_addr().unwrap(), Arc::new(AtomicBool::new(false)));
    let (upstream, flag) = (server.url.replace("http://", ""), has_lost.clone());
    std::thread::spawn(move || {
        for client in listener.incoming() {
            let (mut client, mut server) =
                (client.unwrap(), TcpStream::connect(&upstream).unwrap());
            let (mut from, mut to) = (client.try_clone().unwrap(), server.try_clone().unwrap());
            std::thread::spawn(move || std::io::copy(&mut from, &mut to));
            let flag = flag.clone();
            std::thread::spawn(move || {
                let mut bytes = [0; 4096];
                while let Ok(count @ 1..) = server.read(&mut bytes) {
                    let has_changed = matches!(&bytes[..12], b"HTTP/1.1 201" | b"HTTP/1.1 204");
                    if has_changed && !flag.swap(true, Ordering::SeqCst) {
                        return client.shutdown(Shutdown::Both);
                    }
                    client.write_all(&bytes[..count])?;
                }
                Ok(())
            });
        }
    });
    (address.to_string(), has_lost)
}
