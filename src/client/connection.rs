//! [`Connection`] exchanges requests and replies over a serial port that may lose, damage or invent
//! bytes.

use std::io::{self, ErrorKind, Read, Write};
use std::time::{Duration, Instant, SystemTime};

use super::clock::Clock;
use crate::base::{Error, Result, interrupt};
use crate::protocol::flash::LONGEST_REQUEST;
use crate::protocol::hdlc::Decoder;
use crate::protocol::{self, BAUD, Request};

/// The most requests that are sent to the board's serial port before their replies are awaited. USB
/// takes up to 16 ms to deliver a reply, so one at a time would be slow. 64 of the slowest kind,
/// EDID reads, fit in the board's queue.
pub(super) const WINDOW: usize = 64;
/// How long the board's serial line may be silent before the host first sends an extra, cheap
/// request, whose reply shows whether earlier requests were lost.
const FIRST_PAUSE: Duration = Duration::from_millis(250);
/// The number of request tags (IDs that the board's replies echo) reserved for markers, the cheap
/// requests that test whether earlier ones were lost. Each round of retries uses the next tag, so
/// that a late reply to an old marker is not taken for a new one.
const MARKER_TAGS: usize = 8;

/// A byte stream to the board. Its reads and writes must fail with `TimedOut` after a small
/// fraction of a second rather than block.
pub trait Transport: Read + Write {}
impl<T: Read + Write> Transport for T {}

/// An open port to a board, which matches replies to requests by their tags and repeats lost
/// requests.
pub struct Connection {
    port: Box<dyn Transport>,
    /// The name of the serial or TCP port to the board, for error messages.
    name: String,
    /// How long the board may leave every request unanswered before that is an error.
    timeout: Duration,
    pub(super) clock: Box<dyn Clock>,
    /// True if the last exchange ended without the board's answer.
    is_lost: bool,
    decoder: Decoder,
    /// The ID byte that the next request to the board will carry, and that its reply will echo.
    next_tag: u8,
    /// True if Ctrl-C and SIGTERM may cut a request to the board short. It is cleared for work
    /// that must not be left half done, such as powering a panel down again.
    pub is_interruptible: bool,
}

impl Connection {
    /// Wraps an open port that is called `name`. `timeout` is how long the board may leave every
    /// request unanswered.
    pub fn new(port: Box<dyn Transport>, name: &str, timeout: Duration) -> Self {
        // An arbitrary first tag, so that a late reply to an earlier run is not taken for ours.
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let next_tag = now.subsec_micros() as u8;
        let (name, decoder) = (name.to_owned(), Decoder::default());
        let clock = Box::new(Instant::now());
        Self {
            port,
            name,
            timeout,
            clock,
            is_lost: false,
            decoder,
            next_tag,
            is_interruptible: true,
        }
    }

    /// Returns this connection with its waits measured by `clock`, as a simulated board needs. Its
    /// tags then start from 0, so that a run can be repeated exactly.
    pub fn with_clock(self, clock: Box<dyn Clock>) -> Self {
        Self { clock, next_tag: 0, ..self }
    }

    pub fn is_lost(&self) -> bool {
        self.is_lost
    }

    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Sends one request, and returns the data of its reply. A refusal by the board is an error.
    pub fn ask(&mut self, request: Request) -> Result<Vec<u8>> {
        Ok(self.ask_all(&[request])?.remove(0))
    }

    /// Sends the requests to the board, and returns the data of each one's reply in the same order.
    /// A lost request is repeated after the others, so the order in which the board carries them
    /// out must not matter.
    pub fn ask_all(&mut self, requests: &[Request]) -> Result<Vec<Vec<u8>>> {
        let mut replies = Vec::new();
        for window in requests.chunks(WINDOW) {
            replies.extend(self.exchange(window)?);
        }
        Ok(replies)
    }

    /// Sends the board one batch of at most `WINDOW` requests, and collects the data of their
    /// replies.
    ///
    /// Silence may mean a loss, or only a slow board that repeats would slow further. So after a
    /// silence this sends a cheap marker request. Replies keep their order, so any request that is
    /// still unanswered when the marker's reply comes was lost, and is sent again.
    fn exchange(&mut self, requests: &[Request]) -> Result<Vec<Vec<u8>>> {
        let first_tag = self.next_tag;
        let tag = |index: usize| first_tag.wrapping_add(index as u8);
        self.next_tag = tag(requests.len() + MARKER_TAGS);
        let mut replies: Vec<Option<Vec<u8>>> = vec![None; requests.len()];
        let unanswered = |replies: &[Option<Vec<u8>>]| -> Vec<u8> {
            let waiting = (0..requests.len()).filter(|&index| replies[index].is_none());
            waiting.flat_map(|index| requests[index].framed(tag(index))).collect()
        };
        let mut unsent = unanswered(&replies);
        let (mut last_reply, mut last_traffic) = (self.clock.now(), self.clock.now());
        // The board is silent while it erases, however short the user's timeout is.
        let uses_flash = requests.iter().any(|request| matches!(request, Request::Flash(_)));
        let timeout = self.timeout + if uses_flash { LONGEST_REQUEST } else { Duration::ZERO };
        self.is_lost = true;
        let (mut pause, mut repeats, mut bytes_received) = (FIRST_PAUSE, 0, 0);
        let marker = |repeats: usize| requests.len() + repeats % MARKER_TAGS;
        while replies.contains(&None) {
            if self.is_interruptible {
                interrupt::check()?;
            }
            if self.clock.now() - last_reply > timeout {
                return Err(self.timeout_error(timeout, bytes_received));
            }
            if unsent.is_empty() && self.clock.now() - last_traffic >= pause {
                unsent = Request::Status.framed(tag(marker(repeats)));
                pause = (2 * pause).min(4 * FIRST_PAUSE);
            }
            if !unsent.is_empty() {
                let written = self.port.write(&unsent);
                unsent.drain(..self.bytes_moved(written)?);
                last_traffic = self.clock.now();
            }
            let mut buffer = [0; 1024];
            let read = match self.port.read(&mut buffer) {
                Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
                read => read,
            };
            let count = self.bytes_moved(read)?;
            bytes_received += count;
            for content in buffer[..count].iter().filter_map(|&byte| self.decoder.push(byte)) {
                // Anything below 0x80 is our own request, echoed.
                let [tag, result @ 0x80..=0xff, data @ ..] = content.as_slice() else { continue };
                let index = usize::from(tag.wrapping_sub(first_tag));
                if index == marker(repeats) {
                    unsent.extend(unanswered(&replies));
                    (pause, repeats) = (FIRST_PAUSE, repeats + 1);
                } else if let Some(reply @ None) = replies.get_mut(index) {
                    let outcome = protocol::outcome(*result, data.to_vec());
                    *reply = Some(outcome.inspect_err(|_| self.is_lost = false)?);
                    (last_reply, last_traffic) = (self.clock.now(), self.clock.now());
                }
            }
        }
        self.is_lost = false;
        Ok(replies.into_iter().flatten().collect())
    }

    /// Returns the number of bytes that a read or a write moved, which is 0 if it timed out. Any
    /// other failure means that the board is lost, unless the port has explained it in an
    /// [`Error`].
    fn bytes_moved(&self, moved: io::Result<usize>) -> Result<usize> {
        moved.or_else(|cause| match cause.kind() {
            ErrorKind::TimedOut | ErrorKind::Interrupted | ErrorKind::WouldBlock => Ok(0),
            _ => Err(cause.downcast().unwrap_or_else(|cause| {
                Error::device(format!("lost the board on {}", self.name))
                    .because(cause)
                    .hint("check the USB cable, then run the command again")
            })),
        })
    }

    /// Returns the error for a board that has not answered within `timeout`. `bytes_received`
    /// counts all that came back instead.
    fn timeout_error(&self, timeout: Duration, bytes_received: usize) -> Error {
        let seconds = timeout.as_secs_f64();
        let error = Error::device(format!("no answer from the board on {}", self.name));
        if bytes_received == 0 {
            return error
                .detail(format!("nothing came back in {seconds} s"))
                .hint("flash a build made without --minimal, and check --port and --timeout");
        }
        error
            .detail(format!("{bytes_received} bytes came back in {seconds} s, but no valid reply"))
            .hint(format!(
                "the port runs at a baud rate of {BAUD}, so check that the board's USB bridge or \
                 serial adapter supports that rate, and that `oscillator_hz` in the board file is \
                 right; otherwise --port may name another device, or the board may be running \
                 another design"
            ))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use super::*;
    use crate::protocol::hdlc;

    /// A fake port, which answers the content of each request with the bytes that a closure returns
    /// for it.
    struct ScriptedPort<F>(F, Decoder, VecDeque<u8>);

    impl<F: FnMut(Vec<u8>) -> Vec<u8>> Write for ScriptedPort<F> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            for request in bytes.iter().filter_map(|&byte| self.1.push(byte)) {
                self.2.extend((self.0)(request));
            }
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    impl<F> Read for ScriptedPort<F> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.2.is_empty() {
                std::thread::sleep(Duration::from_millis(5));
                return Err(ErrorKind::TimedOut.into());
            }
            self.2.read(buffer)
        }
    }

    fn connection(
        milliseconds: u64,
        board: impl FnMut(Vec<u8>) -> Vec<u8> + 'static,
    ) -> Connection {
        let port = ScriptedPort(board, Decoder::default(), VecDeque::new());
        Connection::new(Box::new(port), "a test port", Duration::from_millis(milliseconds))
    }

    #[test]
    fn damaged_replies_are_asked_for_again_and_keep_their_order() {
        let mut count = 0;
        let mut connection = connection(20_000, move |request| {
            let mut reply = hdlc::encode(&[request[0], 0x80, *request.get(2).unwrap_or(&0)]);
            count += 1;
            reply[4] ^= u8::from(count % 30 == 0);
            [b"noise".to_vec(), reply].concat()
        });
        let requests: Vec<Request> = (0..100).map(Request::Edid).collect();
        assert_eq!(connection.ask_all(&requests).unwrap().concat(), (0..100).collect::<Vec<u8>>());
    }

    #[test]
    fn a_slow_board_is_not_sent_the_same_request_twice() {
        let (mut held, mut markers) = (Vec::new(), 0);
        let mut connection = connection(20_000, move |request| {
            assert!(request[1] == 1 || held.is_empty(), "the request was repeated");
            markers += usize::from(request[1] == 1);
            held.extend(hdlc::encode(&[request[0], 0x80]));
            if markers == 2 { held.clone() } else { Vec::new() }
        });
        assert_eq!(connection.ask(Request::Power(true)), Ok(Vec::new()));
    }

    #[test]
    fn garbled_bytes_are_put_down_to_the_baud_rate_or_the_usb_bridge() {
        let error = connection(50, |_| vec![0x00, 0xf8, 0x80]).ask(Request::Status).unwrap_err();
        let message = error.to_string();
        assert!(message.contains("baud rate of 1000000") && message.contains("USB bridge"));
        assert!(!message.contains("--minimal"), "{message}");
    }

    #[test]
    fn silence_an_echo_and_a_strangers_reply_all_time_out() {
        let refusal =
            |mut connection: Connection| connection.ask(Request::Status).unwrap_err().to_string();
        assert!(refusal(connection(50, |_| Vec::new())).contains("nothing came back in 0.05 s"));
        assert!(
            refusal(connection(50, |request| hdlc::encode(&request))).contains("no valid reply")
        );
        let stranger = |request: Vec<u8>| hdlc::encode(&[request[0].wrapping_sub(1), 0x80]);
        assert!(refusal(connection(50, stranger)).contains("no valid reply"));
    }
}
