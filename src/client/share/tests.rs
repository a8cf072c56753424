//! Tests of several clients on one port, whose board is a thread at the other end of a socket.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use super::claim::Address;
use super::client::SharedPort;
use super::folder::PrivateFolder;
use super::identity::PortIdentity;
use super::message::Message;
use super::router::Router;
use super::stream::{read_some, write_some};
use crate::base::{Error, Result};
use crate::client::connection::Connection;
use crate::protocol::Request;
use crate::protocol::hdlc::{self, Decoder};

/// A name that gives the port an identity. Nothing connects to it.
const NAME: &str = "tcp:127.0.0.1:1";
/// Only a failing test waits this long.
const TIMEOUT: Duration = Duration::from_secs(20);

/// Returns the bytes that a board sends for the content of a request.
type Answer = fn(&[u8]) -> Vec<u8>;

/// A port with a private folder of its own.
#[derive(Clone)]
struct TestPort {
    folder: PrivateFolder,
    /// Gets the board's end each time that an owner opens the port.
    openings: Sender<UnixStream>,
}

impl TestPort {
    fn within(parent: &Path) -> (Self, Receiver<UnixStream>) {
        let (openings, boards) = channel();
        (Self { folder: PrivateFolder::within(&[parent]), openings }, boards)
    }

    fn open_as(&self, name: &str, timeout: Duration) -> Result<SharedPort> {
        let openings = self.openings.clone();
        let open_port = move || {
            let (port, board) = UnixStream::pair().unwrap();
            board.set_read_timeout(Some(TIMEOUT)).unwrap();
            openings.send(board).unwrap();
            Ok(port.into())
        };
        SharedPort::open(self.folder.clone(), name, timeout, Box::new(open_port))
    }

    fn open(&self) -> SharedPort {
        self.open_as(NAME, TIMEOUT).unwrap()
    }

    fn connect(&self, timeout: Duration) -> Connection {
        Connection::new(Box::new(self.open_as(NAME, timeout).unwrap()), NAME, timeout)
    }

    fn address(&self) -> Address {
        Address { folder: self.folder.clone(), key: PortIdentity::of(NAME).unwrap().key }
    }
}

/// Runs `test` on a port whose board replies with `answer`.
fn with_board(answer: Answer, test: impl FnOnce(&TestPort)) {
    let parent = tempfile::tempdir().unwrap();
    let (port, boards) = TestPort::within(parent.path());
    serve(boards, answer);
    test(&port);
}

fn serve(boards: Receiver<UnixStream>, answer: Answer) {
    thread::spawn(move || {
        for mut board in boards {
            let mut decoder = Decoder::default();
            while let Ok(bytes) = read_some(&mut board) {
                for request in bytes.into_iter().filter_map(|byte| decoder.push(byte)) {
                    let _ = board.write_all(&answer(&request));
                }
            }
        }
    });
}

/// Returns a reply whose data is the request's arguments.
fn mirror(request: &[u8]) -> Vec<u8> {
    hdlc::encode(&[&[request[0], 0x80], &request[2..]].concat())
}

/// Reads `count` frames, and returns the content of each.
fn frames(stream: &mut dyn Read, count: usize) -> Vec<Vec<u8>> {
    let (mut decoder, mut frames, started) = (Decoder::default(), Vec::new(), Instant::now());
    while frames.len() < count {
        assert!(started.elapsed() < TIMEOUT, "only {} frames came", frames.len());
        frames.extend(read_some(stream).unwrap().into_iter().filter_map(|it| decoder.push(it)));
    }
    frames
}

/// Asks for `count` addresses from `first` on, and checks that each gets its own reply.
fn assert_served(connection: &mut Connection, first: u16, count: u16) {
    let addresses = first..first + count;
    let replies = connection.ask_all(&addresses.clone().map(Request::Edid).collect::<Vec<_>>());
    assert_eq!(replies.unwrap(), addresses.map(u16::to_le_bytes).collect::<Vec<_>>());
}

#[test]
fn clients_that_start_at_once_and_end_in_any_order_each_get_their_own_replies() {
    with_board(mirror, |port| {
        thread::scope(|scope| {
            for client in 0..6 {
                let count = 300 * (client + 1);
                scope
                    .spawn(move || assert_served(&mut port.connect(TIMEOUT), 2000 * client, count));
            }
        });
    });
}

#[test]
fn a_whole_batch_reaches_a_silent_board_in_order_and_the_longest_replies_come_back() {
    let parent = tempfile::tempdir().unwrap();
    let (port, boards) = TestPort::within(parent.path());
    let (mut owner, mut guest) = (port.open(), port.open());
    let mut board = boards.recv().unwrap();
    // Both use the same tags, and the flag's value makes every frame as long as it can be.
    let content =
        |tag, second, client, length| [vec![tag, second, client], vec![0x7e; length]].concat();
    for (client, stream) in [&mut owner, &mut guest].into_iter().enumerate() {
        let batch = (0..64).flat_map(|tag| hdlc::encode(&content(tag, 7, client as u8, 262)));
        let mut batch: Vec<u8> = batch.collect();
        while !batch.is_empty() {
            write_some(stream, &mut batch).unwrap();
        }
    }
    for request in frames(&mut board, 128) {
        board.write_all(&hdlc::encode(&content(request[0], 0x80, request[2], 506))).unwrap();
    }
    for (client, stream) in [&mut owner, &mut guest].into_iter().enumerate() {
        let expected: Vec<_> = (0..64).map(|tag| content(tag, 0x80, client as u8, 506)).collect();
        assert_eq!(frames(stream, 64), expected);
    }
}

#[test]
fn a_late_reply_to_the_last_owner_is_not_taken_for_a_reply_to_the_next() {
    let parent = tempfile::tempdir().unwrap();
    let (port, boards) = TestPort::within(parent.path());
    let ask = |argument| {
        let mut client = port.open();
        let mut board = boards.recv().unwrap();
        client.write_all(&hdlc::encode(&[1, 6, argument])).unwrap();
        (frames(&mut board, 1).remove(0), client, board)
    };
    let (old, ..) = ask(11);
    let (new, mut client, mut board) = ask(22);
    assert_eq!(new[0], old[0].wrapping_add(1));
    board.write_all(&[mirror(&old), mirror(&new)].concat()).unwrap();
    assert_eq!(frames(&mut client, 1), [[1, 0x80, 22]]);
    drop(client);
    assert_eq!(std::fs::read_dir(port.folder.path().unwrap()).unwrap().count(), 0);
}

#[test]
fn lost_requests_do_not_use_up_the_tags() {
    let mut router = Router::new(200);
    while router.has_room() {
        router.send(1, &mut [0, 1]);
    }
    assert_eq!(router.next_tag(), 72);
    thread::sleep(Duration::from_millis(250));
    assert!(router.has_room());
    router.send(2, &mut [9, 1]);
    let mut reply = [72, 0x80];
    assert_eq!((router.receive(&mut reply), reply), (Some(2), [9, 0x80]));
    assert!(router.has_room() && !router.is_awaited_by(1));
}

#[test]
fn a_client_that_never_reads_does_not_hold_up_the_others() {
    let long_reply = |request: &[u8]| match request[1] {
        0 => hdlc::encode(&[vec![request[0], 0x80], vec![0; 507]].concat()),
        _ => mirror(request),
    };
    with_board(long_reply, |port| {
        let mut owner = port.connect(TIMEOUT);
        let mut deaf = port.address().connect().unwrap();
        deaf.write_all(&Request::Describe.framed(0).repeat(1500)).unwrap();
        assert_served(&mut owner, 0, 2000);
    });
}

#[test]
fn every_client_tells_garbage_and_an_echo_from_silence() {
    let cases: [(Answer, &str); 3] = [
        (|_| Vec::new(), "nothing came back"),
        (|_| vec![0x00, 0xf8, 0x80], "no valid reply"),
        (hdlc::encode, "no valid reply"),
    ];
    thread::scope(|scope| {
        for (answer, diagnosis) in cases {
            scope.spawn(move || {
                with_board(answer, |port| {
                    let _owner = port.open();
                    let mut guest = Connection::new(Box::new(port.open()), NAME, TIMEOUT / 40);
                    let error = guest.ask(Request::Status).unwrap_err().to_string();
                    assert!(error.contains(diagnosis), "{error}");
                });
            });
        }
    });
}

#[test]
fn a_failed_port_is_reported_to_every_client_and_not_opened_again() {
    let parent = tempfile::tempdir().unwrap();
    let (port, boards) = TestPort::within(parent.path());
    let clients = [port.connect(TIMEOUT), port.connect(TIMEOUT)];
    drop(boards.recv().unwrap());
    for mut client in clients {
        let error = client.ask(Request::Status).unwrap_err().to_string();
        assert!(error.starts_with("lost the board"), "{error}");
    }
    assert!(boards.try_recv().is_err());
}

#[test]
fn a_name_that_has_passed_to_another_device_is_not_taken_over() {
    let parent = tempfile::tempdir().unwrap();
    let (port, _boards) = TestPort::within(parent.path());
    let link = parent.path().join("by-id");
    std::os::unix::fs::symlink("/dev/null", &link).unwrap();
    let [owner, guest] = [(); 2].map(|()| port.open_as(link.to_str().unwrap(), TIMEOUT).unwrap());
    drop(owner);
    std::fs::remove_file(&link).unwrap();
    std::os::unix::fs::symlink("/dev/zero", &link).unwrap();
    let error = Connection::new(Box::new(guest), NAME, TIMEOUT).ask(Request::Status).unwrap_err();
    assert!(error.to_string().contains("the port has gone"), "{error}");
}

#[test]
fn an_owner_that_stops_in_the_middle_is_named_instead_of_the_board() {
    let parent = tempfile::tempdir().unwrap();
    let (port, _boards) = TestPort::within(parent.path());
    let claim = port.address().claim().unwrap().unwrap();
    claim.record(0);
    claim.listener.set_nonblocking(false).unwrap();
    thread::scope(|scope| {
        let _greeter = scope.spawn(|| {
            let (mut socket, _) = claim.listener.accept().unwrap();
            socket.write_all(&Message::Received(Vec::new()).encode()).unwrap();
            socket
        });
        let guest = port.open_as(NAME, TIMEOUT / 40).unwrap();
        let error = Connection::new(Box::new(guest), NAME, TIMEOUT).ask(Request::Status);
        let expected = format!("(process {}) does not respond", std::process::id());
        assert!(error.unwrap_err().to_string().contains(&expected));
    });
}

#[test]
fn a_command_works_alone_if_the_folder_is_missing_unsafe_or_too_deep_for_a_socket() {
    let parent = tempfile::tempdir().unwrap();
    let [missing, taken, deep] =
        ["missing", "taken", &"deep".repeat(40)].map(|it| parent.path().join(it));
    for folder in [&taken, &deep] {
        std::fs::create_dir(folder).unwrap();
    }
    let (name, elsewhere) = (PrivateFolder::within(&[&taken]).path().unwrap(), taken.join("other"));
    std::fs::rename(&name, &elsewhere).unwrap();
    std::os::unix::fs::symlink(&elsewhere, &name).unwrap();
    for folder in [missing, taken, deep] {
        let (port, boards) = TestPort::within(&folder);
        serve(boards, mirror);
        let mut connection = port.connect(TIMEOUT);
        assert_served(&mut connection, 0, 3);
        assert_eq!(std::fs::read_dir(&elsewhere).unwrap().count(), 0);
        let in_use = Box::new(|| Err(Error::device("in use")));
        let refusal = SharedPort::open(port.folder, NAME, TIMEOUT, in_use).err().unwrap();
        assert!(refusal.to_string().contains("cannot share a port here"), "{refusal}");
    }
}

#[test]
fn an_owner_can_be_found_again_after_the_temporary_files_are_cleared() {
    with_board(mirror, |port| {
        let _owner = port.open();
        std::fs::remove_dir_all(port.folder.path().unwrap()).unwrap();
        let started = Instant::now();
        while port.address().connect().is_err() {
            assert!(started.elapsed() < TIMEOUT);
            thread::sleep(Duration::from_millis(20));
        }
        assert_served(&mut port.connect(TIMEOUT), 0, 3);
    });
}
