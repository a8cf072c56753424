//! [`SharedPort`]: a command's way to the board through a relay, which is its own or another's.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use super::claim::Address;
use super::folder::PrivateFolder;
use super::identity::PortIdentity;
use super::message::Message;
use super::relay::{Port, Relay, RelayThread};
use super::stream::{read_some, unless_blocked};
use crate::base::{Error, Result, interrupt};
use crate::client::connection::Transport;

/// How long one read from or write to the relay may block.
const POLL: Duration = Duration::from_millis(50);
/// The pause between attempts to join, while an owner is starting or ending.
const JOIN_PAUSE: Duration = Duration::from_millis(5);
const STOPPED_HINT: &str = "if it was stopped with Ctrl-Z, resume it with `fg`; otherwise end it";

/// Joins the commands that use the port called `name`, or becomes the first. `open_port` opens the
/// port itself, and is called whenever this command becomes its owner. The board may take `timeout`
/// to answer.
pub fn open(
    name: &str,
    timeout: Duration,
    open_port: impl Fn() -> Result<Port> + 'static,
) -> Result<Box<dyn Transport>> {
    Ok(Box::new(SharedPort::open(PrivateFolder::usual(), name, timeout, Box::new(open_port))?))
}

/// A socket to a relay. The socket comes first, because it must close for the thread to end.
struct Link {
    socket: UnixStream,
    /// The start of a message whose end has not yet arrived.
    partial: Vec<u8>,
    /// The relay, if this command is the owner.
    relay: Option<RelayThread>,
}

pub struct SharedPort {
    name: String,
    identity: Option<PortIdentity>,
    address: Option<Address>,
    open_port: Box<dyn Fn() -> Result<Port>>,
    /// The link to the relay, which is absent between one owner and the next.
    link: Option<Link>,
    /// The bytes from the board that have not been read yet.
    received: VecDeque<u8>,
    /// Why the board was lost, once it has been.
    loss: Option<String>,
    /// How long this has waited without a word from a relay.
    silence: Duration,
    /// The silence after which the owner is reported as stopped.
    max_silence: Duration,
}

impl SharedPort {
    pub fn open(
        folder: PrivateFolder,
        name: &str,
        timeout: Duration,
        open_port: Box<dyn Fn() -> Result<Port>>,
    ) -> Result<Self> {
        let identity = PortIdentity::of(name);
        let mut port = Self {
            name: name.to_owned(),
            address: identity.as_ref().map(|port| Address { folder, key: port.key.clone() }),
            identity,
            open_port,
            link: None,
            received: VecDeque::new(),
            loss: None,
            silence: Duration::ZERO,
            // This must come before the timeout of `Connection`, which would blame the board.
            max_silence: timeout * 3 / 4,
        };
        // Nothing is sent until the relay has spoken. A stopped owner would find it on resuming,
        // long after this command had failed.
        while !port.listen()? {
            interrupt::check()?;
            if let Some(cause) = port.stopped_owner() {
                let error = Error::device(format!("cannot use the port {name}"));
                return Err(error.detail(cause).hint(STOPPED_HINT));
            }
        }
        Ok(port)
    }

    /// Becomes the port's owner, or connects to the one that there is. Returns `None` if
    /// neither is possible just now.
    fn join(&self) -> Result<Option<Link>> {
        let (claim, fault) = match self.address.as_ref().map(|address| (address, address.claim())) {
            Some((address, Ok(None))) => {
                return Ok(address.connect().and_then(|socket| Link::new(socket, None)).ok());
            }
            Some((_, Ok(claim))) => (claim, None),
            Some((_, Err(fault))) => (None, Some(fault)),
            None => (None, None),
        };
        let port = (self.open_port)().map_err(|error| match fault {
            Some(fault) => error.detail(format!("commands cannot share a port here: {fault}")),
            None => error,
        })?;
        let started = Relay::start(port, self.address.clone(), claim);
        started.and_then(|(socket, relay)| Link::new(socket, Some(relay))).map(Some).map_err(
            |cause| {
                Error::device(format!("cannot use the port {}", self.name))
                    .because(cause)
                    .hint("close some programs, then run the command again")
            },
        )
    }

    /// Waits briefly for messages from the relay, after joining one if need be. Returns whether any
    /// came. Fails if this command has to open the port and cannot.
    fn listen(&mut self) -> Result<bool> {
        if self.link.is_none() {
            self.link = self.join()?;
        }
        let started = Instant::now();
        let Some(link) = &mut self.link else {
            std::thread::sleep(JOIN_PAUSE);
            self.silence += JOIN_PAUSE;
            return Ok(false);
        };
        let Ok(bytes) = read_some(&mut link.socket) else {
            (self.link, self.silence) = (None, self.silence + JOIN_PAUSE);
            return Ok(false);
        };
        if bytes.is_empty() {
            // The wait is longer than `POLL` only if this command was itself stopped.
            self.silence += started.elapsed().min(POLL);
            return Ok(false);
        }
        link.partial.extend(bytes);
        while let Some(message) = Message::take(&mut link.partial) {
            match message {
                Message::Received(bytes) => self.received.extend(bytes),
                Message::Lost(cause) => self.loss = Some(cause),
            }
        }
        self.silence = Duration::ZERO;
        Ok(true)
    }

    /// Returns a description of the owner if it is another command, and has been silent for too
    /// long.
    fn stopped_owner(&self) -> Option<String> {
        let is_owner = self.link.as_ref().is_some_and(|link| link.relay.is_some());
        (!is_owner && self.silence > self.max_silence).then(|| {
            let process = self.address.as_ref().and_then(Address::owner);
            let process = process.map(|id| format!(" (process {id})")).unwrap_or_default();
            format!("the relight command that holds the port{process} does not respond")
        })
    }
}

impl Link {
    fn new(socket: UnixStream, relay: Option<RelayThread>) -> io::Result<Self> {
        let link = Self { socket, partial: Vec::new(), relay };
        link.socket.set_read_timeout(Some(POLL))?;
        link.socket.set_write_timeout(Some(POLL))?;
        Ok(link)
    }
}

impl Read for SharedPort {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.received.is_empty() && self.loss.is_none() {
            // The name may have passed to another device while the port had no owner.
            if self.link.is_none() && PortIdentity::of(&self.name) != self.identity {
                self.loss = Some("the port has gone".into());
            } else if let Err(error) = self.listen() {
                let cause = std::error::Error::source(&error).map(|cause| format!(": {cause}"));
                self.loss = Some(format!("{}{}", error.summary(), cause.unwrap_or_default()));
            }
        }
        if !self.received.is_empty() {
            return self.received.read(buffer);
        }
        Err(match (self.loss.clone(), self.stopped_owner()) {
            (Some(loss), _) => io::Error::other(loss),
            (None, Some(cause)) => io::Error::other(
                Error::device("cannot go on using the port").detail(cause).hint(STOPPED_HINT),
            ),
            (None, None) => ErrorKind::TimedOut.into(),
        })
    }
}

impl Write for SharedPort {
    /// Never fails but by a timeout. If the relay has gone, the next read finds out why.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let started = Instant::now();
        match self.link.as_mut().map(|link| unless_blocked(link.socket.write(bytes))) {
            Some(Ok(count @ 1..)) => Ok(count),
            _ => {
                self.silence += started.elapsed().min(POLL);
                Err(ErrorKind::TimedOut.into())
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
