//! Every serial request of an earlier release gets the reply that it got.
//!
//! A later release may add bytes at the end of a reply. Dots in a stored reply match any digit.
//! They stand for the console's size in a build with pictures, which depends on the block RAM left
//! over.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use super::{Served, read, stored};

/// The byte that opens and closes a frame.
const FLAG: u8 = 0x7e;
/// How long to wait for a reply, or for the expected status. Only a failing test waits so long.
const TIMEOUT: Duration = Duration::from_secs(120);

/// Sends a framed request, and returns all of the reply after its opening flag. Both are in
/// hexadecimal.
fn exchange(port: &mut TcpStream, request: &str) -> String {
    let byte = |at: usize| u8::from_str_radix(&request[at..at + 2], 16).unwrap();
    port.write_all(&(0..request.len()).step_by(2).map(byte).collect::<Vec<_>>()).unwrap();
    let mut reply = Vec::new();
    while reply.len() < 2 || reply.last() != Some(&FLAG) {
        reply.push(0);
        port.read_exact(std::slice::from_mut(reply.last_mut().unwrap())).unwrap();
    }
    reply[1..].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Plays each release's file `name` to a fresh board.
fn assert_replies_remain(name: &str, served: Served) {
    for path in stored(name) {
        let board = served.start();
        let mut port = TcpStream::connect(board.port.trim_start_matches("tcp:")).unwrap();
        port.set_read_timeout(Some(TIMEOUT)).unwrap();
        for line in read(&path).lines() {
            let (command, frames) = line.split_once(": ").unwrap();
            let (request, released) = frames.split_once(' ').unwrap();
            let (expected, started) = (regex::Regex::new(&format!("^{released}")), Instant::now());
            // A new slide or a power-down takes some frames to show in the status.
            let may_change = || command == "status" && started.elapsed() < TIMEOUT;
            loop {
                let reply = exchange(&mut port, request);
                if expected.as_ref().unwrap().is_match(&reply) {
                    break;
                }
                assert!(may_change(), "{}: {line}: now {reply}", path.display());
            }
        }
    }
}

#[test]
fn every_serial_request_gets_the_reply_that_it_got() {
    assert_replies_remain("serial.txt", Served::Lvds);
}

#[test]
fn slides_are_chosen_and_reported_as_they_were() {
    assert_replies_remain("serial-pictures.txt", Served::Pictures);
}

#[test]
fn an_edp_link_is_described_and_read_as_it_was() {
    assert_replies_remain("serial-edp.txt", Served::Edp);
}
