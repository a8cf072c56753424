//! [`Relay`] passes frames between the port and its clients, on a thread of the port's owner.
//!
//! The thread blocks only in `poll`, so neither a client nor the port can hold up the others.

use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::os::unix::net::UnixStream;
use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::claim::{Address, Claim};
use super::message::Message;
use super::router::{ClientId, Router};
use super::stream::{read_some, unless_blocked, write_some};
use crate::protocol::hdlc::{self, Decoder};

/// How often the relay shows each waiting client that it is running.
const HEARTBEAT: Duration = Duration::from_millis(25);
/// How long after its last request a client is taken to be waiting, even if that request was lost.
/// `Connection` asks again sooner than this.
const WAITING: Duration = Duration::from_secs(2);
/// How often the relay checks that its lock file and socket have not been cleared away.
const CLAIM_CHECK: Duration = Duration::from_secs(1);
/// The longest that an owner stays on for the other clients after its own work is done. A short
/// command can finish in that time, and need not repeat a request.
const LINGER: Duration = Duration::from_millis(250);
/// The most bytes that are kept for a client that does not read. Later replies are dropped.
const MAX_UNREAD_BYTES: usize = 1 << 18;
/// No more requests are made ready for the port while this many bytes wait for it.
const MAX_UNSENT_BYTES: usize = 1024;
/// The client that is the owner itself.
const OWNER: ClientId = 0;

/// The open serial or TCP port to the board.
pub type Port = std::os::fd::OwnedFd;

/// A relay's thread. It ends when the port fails, or soon after the owner closes its own socket.
/// Dropping this waits for that.
pub struct RelayThread(Option<JoinHandle<()>>);

impl Drop for RelayThread {
    fn drop(&mut self) {
        let _ = self.0.take().map(JoinHandle::join);
    }
}

/// The fields are dropped in this order, so that a client whose socket closes finds both the port
/// and the lock free.
pub struct Relay {
    port: File,
    claim: Option<Claim>,
    /// The clients, in the order of their turns to send a request.
    clients: VecDeque<Client>,
    next_client: ClientId,
    address: Option<Address>,
    router: Router,
    decoder: Decoder,
    /// The frames that the port has not yet accepted.
    unsent: Vec<u8>,
    /// The number of bytes from the port, since the last heartbeat, that made no awaited reply.
    noise_bytes: usize,
}

impl Relay {
    /// Starts to relay for `port`, and returns the owner's own socket. Without a `claim`, the relay
    /// keeps trying to make one at `address`.
    pub fn start(
        port: Port,
        address: Option<Address>,
        claim: Option<Claim>,
    ) -> io::Result<(UnixStream, RelayThread)> {
        rustix::io::ioctl_fionbio(&port, true)?;
        // Without a record, an arbitrary tag is the least likely to be one of an earlier run.
        let arbitrary_tag = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_micros();
        let first_tag = claim.as_ref().and_then(Claim::recorded_tag).unwrap_or(arbitrary_tag as u8);
        let (socket, relays_end) = UnixStream::pair()?;
        let relay = Self {
            port: port.into(),
            claim,
            clients: [Client::new(OWNER, relays_end)?].into(),
            next_client: OWNER + 1,
            address,
            router: Router::new(first_tag),
            decoder: Decoder::default(),
            unsent: Vec::new(),
            noise_bytes: 0,
        };
        relay.record();
        let thread = std::thread::Builder::new().spawn(move || relay.run())?;
        Ok((socket, RelayThread(Some(thread))))
    }

    fn run(mut self) {
        let outcome = self.serve();
        if let Some(claim) = &self.claim
            && (outcome.is_err() || self.router.is_settled())
        {
            claim.erase_record();
        }
        if let Err(cause) = outcome {
            let message = Message::Lost(cause.to_string());
            self.clients.iter_mut().for_each(|client| client.send(&message));
        }
    }

    /// Relays until the owner has finished. Fails if the port does.
    fn serve(&mut self) -> io::Result<()> {
        let (mut last_heartbeat, mut last_check) = (Instant::now(), Instant::now());
        let mut owner_left = None;
        loop {
            self.exchange()?;
            if last_heartbeat.elapsed() >= HEARTBEAT {
                self.send_heartbeats();
                last_heartbeat = Instant::now();
            }
            if last_check.elapsed() >= CLAIM_CHECK {
                self.renew_claim();
                last_check = Instant::now();
            }
            if self.clients.iter().all(|client| client.id != OWNER) {
                let is_needed =
                    self.clients.iter().any(|it| it.is_waiting(&self.router, HEARTBEAT));
                if !is_needed || owner_left.get_or_insert_with(Instant::now).elapsed() > LINGER {
                    return Ok(());
                }
            }
        }
    }

    /// Waits for at most a heartbeat until the port or a socket is ready, and moves what it can.
    fn exchange(&mut self) -> io::Result<()> {
        let wanted = |reads: bool, writes: bool| {
            let flag = |is_set, flag| if is_set { flag } else { PollFlags::empty() };
            flag(reads, PollFlags::IN) | flag(writes, PollFlags::OUT)
        };
        let has_request = self.clients.iter().any(|client| !client.requests.is_empty());
        let has_output = !self.unsent.is_empty() || has_request && self.router.has_room();
        let mut polled = vec![PollFd::new(&self.port, wanted(true, has_output))];
        polled.extend(self.clients.iter().map(|it| {
            // A client that is ahead of the port is left to wait in its own write.
            PollFd::new(&it.socket, wanted(it.requests.is_empty(), !it.unread.is_empty()))
        }));
        polled.extend(self.claim.iter().map(|claim| PollFd::new(&claim.listener, PollFlags::IN)));
        let timeout = Timespec { tv_sec: 0, tv_nsec: HEARTBEAT.subsec_nanos().into() };
        unless_blocked(poll(&mut polled, Some(&timeout)).map_err(io::Error::from))?;
        let ready: Vec<PollFlags> = polled.iter().map(PollFd::revents).collect();

        let (port, mut others) = (ready[0], ready[1..].iter());
        self.clients.retain_mut(|client| others.next().is_some_and(|&ready| client.serve(ready)));
        if others.next().is_some_and(|listener| !listener.is_empty()) {
            self.accept();
        }
        if !port.difference(PollFlags::OUT).is_empty() {
            self.read_replies()?;
        }
        self.write_requests()
    }

    fn accept(&mut self) {
        let Some(claim) = &self.claim else { return };
        match claim.listener.accept().and_then(|(socket, _)| Client::new(self.next_client, socket))
        {
            Ok(client) => self.clients.push_back(client),
            // The process may be out of file descriptors, and `poll` would return again at once.
            Err(_) => std::thread::sleep(Duration::from_millis(1)),
        }
        self.next_client += 1;
    }

    fn read_replies(&mut self) -> io::Result<()> {
        for byte in read_some(&mut self.port)? {
            self.noise_bytes += 1;
            let Some(mut reply) = self.decoder.push(byte) else { continue };
            let Some(id) = self.router.receive(&mut reply) else { continue };
            self.noise_bytes = 0;
            if let Some(client) = self.clients.iter_mut().find(|client| client.id == id) {
                client.send(&Message::Received(hdlc::encode(&reply)));
                client.last_active = Instant::now();
            }
        }
        Ok(())
    }

    /// Writes requests to the port, taking one from each client in turn.
    fn write_requests(&mut self) -> io::Result<()> {
        let first_tag = self.router.next_tag();
        while self.unsent.len() < MAX_UNSENT_BYTES && self.router.has_room() {
            let next =
                self.clients.iter_mut().enumerate().find_map(|(index, client)| {
                    Some((index, client.id, client.requests.pop_front()?))
                });
            let Some((index, id, mut request)) = next else { break };
            self.clients.rotate_left(index + 1);
            self.router.send(id, &mut request);
            self.unsent.extend(hdlc::encode(&request));
        }
        if self.router.next_tag() != first_tag {
            self.record();
        }
        write_some(&mut self.port, &mut self.unsent)
    }

    /// Sends each waiting client a zero for each byte of noise. `Connection` counts them to tell a
    /// wrong baud rate from silence, and zeros cannot be taken for a reply.
    fn send_heartbeats(&mut self) {
        let heartbeat = Message::Received(vec![0; std::mem::take(&mut self.noise_bytes)]);
        for client in &mut self.clients {
            if client.is_waiting(&self.router, WAITING) && client.unread.is_empty() {
                client.send(&heartbeat);
            }
        }
    }

    /// Makes the lock file and the socket again if they are gone. Systems clear out old temporary
    /// files, and a console may run for months.
    fn renew_claim(&mut self) {
        if !self.claim.as_ref().is_some_and(Claim::is_in_place) {
            // The old claim must release its lock first.
            self.claim = None;
            self.claim = self.address.as_ref().and_then(|address| address.claim().ok()?);
            self.record();
        }
    }

    fn record(&self) {
        if let Some(claim) = &self.claim {
            claim.record(self.router.next_tag());
        }
    }
}

/// The relay's end of one client's socket.
struct Client {
    id: ClientId,
    socket: UnixStream,
    decoder: Decoder,
    /// The content of each request that awaits its turn at the port.
    requests: VecDeque<Vec<u8>>,
    /// The messages that the socket has not yet accepted.
    unread: Vec<u8>,
    /// When the client last sent a request or was sent a reply.
    last_active: Instant,
}

impl Client {
    /// Greets a new client with a heartbeat.
    fn new(id: ClientId, socket: UnixStream) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        Ok(Self {
            id,
            socket,
            decoder: Decoder::default(),
            requests: VecDeque::new(),
            unread: Message::Received(Vec::new()).encode(),
            last_active: Instant::now(),
        })
    }

    /// Returns whether the client has a request under way, or was active within the last `period`.
    fn is_waiting(&self, router: &Router, period: Duration) -> bool {
        !self.requests.is_empty()
            || router.is_awaited_by(self.id)
            || self.last_active.elapsed() < period
    }

    /// Reads and writes as `ready` allows. Returns false if the client has gone. Its remaining
    /// requests are then dropped, since its user may have been told that they failed.
    fn serve(&mut self, ready: PollFlags) -> bool {
        if ready.intersects(PollFlags::HUP | PollFlags::ERR | PollFlags::NVAL) {
            return false;
        }
        if ready.contains(PollFlags::IN) {
            let Ok(bytes) = read_some(&mut self.socket) else { return false };
            self.requests.extend(bytes.into_iter().filter_map(|byte| self.decoder.push(byte)));
            self.last_active = Instant::now();
        }
        !ready.contains(PollFlags::OUT) || write_some(&mut self.socket, &mut self.unread).is_ok()
    }

    fn send(&mut self, message: &Message) {
        if self.unread.len() < MAX_UNREAD_BYTES {
            self.unread.extend(message.encode());
        }
        // If the client has gone, the next `poll` says so.
        let _ = write_some(&mut self.socket, &mut self.unread);
    }
}
