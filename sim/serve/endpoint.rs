//! What stands in for the board's USB serial port, and the kind of it that every system has.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};

use crate::protocol::TCP_PREFIX;

pub trait Endpoint {
    /// What `--port` takes to reach it.
    fn name(&self) -> String;

    /// What has arrived, at most `limit` bytes of it.
    fn read(&mut self, limit: usize) -> Vec<u8>;

    /// As with a real port, what nobody reads is lost.
    fn write(&mut self, bytes: &[u8]);

    fn wait_for_input(&mut self);
}

/// Reachable from this computer only. It serves one client at a time; the next waits its turn.
pub struct Tcp {
    listener: TcpListener,
    port: u16,
    client: Option<TcpStream>,
}

impl Tcp {
    /// Port 0 is any that is free.
    pub fn listen(port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        Ok(Self { port: listener.local_addr()?.port(), listener, client: None })
    }

    fn client(&mut self, waits: bool) -> io::Result<&mut TcpStream> {
        let client = match self.client.take() {
            Some(client) => client,
            None => {
                self.listener.set_nonblocking(!waits)?;
                let (client, _) = self.listener.accept()?;
                client.set_nodelay(true).map(|()| client)?
            }
        };
        client.set_nonblocking(!waits)?;
        Ok(self.client.insert(client))
    }
}

impl Endpoint for Tcp {
    fn name(&self) -> String {
        format!("{TCP_PREFIX}{}:{}", Ipv4Addr::LOCALHOST, self.port)
    }

    fn read(&mut self, limit: usize) -> Vec<u8> {
        let mut bytes = vec![0; limit];
        let count = match self.client(false).and_then(|client| client.read(&mut bytes)) {
            Ok(count) if count > 0 || limit == 0 => count,
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => 0,
            _ => {
                self.client = None;
                0
            }
        };
        bytes.truncate(count);
        bytes
    }

    fn write(&mut self, bytes: &[u8]) {
        let _ = self.client.as_mut().map(|client| client.write_all(bytes));
    }

    fn wait_for_input(&mut self) {
        let _ = self.client(true).and_then(|client| client.peek(&mut [0]));
    }
}
