//! [`Endpoint`], the stand-in for the board's USB serial port, and [`Tcp`], the endpoint that works
//! on every system.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};

use crate::protocol::TCP_PREFIX;

pub trait Endpoint {
    /// Returns the name that a client passes to `--port` to reach this endpoint.
    fn name(&self) -> String;

    /// Returns up to `limit` bytes that the client has sent to the simulated board's serial port,
    /// without waiting.
    fn read(&mut self, limit: usize) -> Vec<u8>;

    /// Sends `bytes` to the client of the simulated board's serial port. As on a real serial port,
    /// they are lost if nobody reads them.
    fn write(&mut self, bytes: &[u8]);

    fn wait_for_input(&mut self);
}

/// A serial endpoint on a TCP port that only this computer can reach. It serves one client at a
/// time; the next waits its turn.
pub struct Tcp {
    listener: TcpListener,
    port: u16,
    client: Option<TcpStream>,
}

impl Tcp {
    /// Listens on `port` of the loopback address. Port 0 chooses any free port.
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
