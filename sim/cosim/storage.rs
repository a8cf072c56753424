//! Rust against Verilog for the blocks through which a host reads and writes the flash.

use super::bench::{Bench, Peer};
use super::stimulus::{Random, Stimulus, below, fields, level, noise};
use super::types::number;
use crate::base::Hertz;
use crate::gateware::host::{FlashReply, FlashRequest};
use crate::gateware::storage::host::HostClient;
use crate::gateware::storage::job::Operation;
use crate::gateware::storage::requests::FlashRequests;
use crate::gateware::storage::runner::JobRunner;
use crate::gateware::storage::writer::FlashWriter;
use crate::plan::testing::for_built_in;
use crate::signal::{FlashTiming, PictureFormat};

/// The blocks of 64 KiB on both sides of each end of the default board's area, and the highest.
const BLOCKS: [u8; 5] = [2, 3, 0x3f, 0x40, 0xff];

fn format() -> PictureFormat {
    for_built_in("b156hw01").picture_format().unwrap()
}

/// Returns a stimulus of jobs that takes each operation in turn, for `cycles` cycles each. Their
/// addresses change far more often.
fn jobs(cycles: u64, last: Stimulus) -> Stimulus {
    let operation = Stimulus::new(move |cycle, _, _| (cycle / cycles % 9).into());
    let block = Stimulus::new(|_, _, random| BLOCKS[random.below(5) as usize].into());
    fields([(4, operation), (16, noise()), (8, block), (12, last)])
}

/// Returns a stand-in for the command decoder, which gives the next `FlashRequest` for each reply.
/// It sends each command in turn, most often with the right length and with a count near a limit.
fn decoder() -> impl FnMut(FlashReply) -> u128 {
    let (mut random, mut command) = (Random::seeded(), 0);
    let (mut unsent, mut is_running) = (Vec::new(), false);
    move |reply| {
        let idle = FlashRequest::default();
        if is_running && reply.done {
            (unsent, is_running) = (vec![FlashRequest { taken: true, ..idle }; 5], false);
        } else if !is_running && unsent.is_empty() {
            command = (command + 1) % 8;
            let count: u16 = [0, 1, 3, 21, 507, 508, 4096, 4097][random.below(8) as usize];
            let address = [0xfd + random.below(3) as u8, 7, BLOCKS[random.below(4) as usize]];
            let length = [5, 5, 0, 3, 3, 5, 0, 0][command] + usize::from(random.one_in(8));
            let arguments = [&address[..], &count.to_le_bytes(), &[0x5a]].concat();
            let with = |data: u8| FlashRequest { data: u64::from(data).into(), ..idle };
            unsent.push(FlashRequest { run: true, ..idle });
            let arguments = arguments[..length].iter().rev();
            unsent.extend(arguments.map(|&it| FlashRequest { has_argument: true, ..with(it) }));
            unsent.push(FlashRequest { has_command: true, ..with(0x10 + command as u8) });
        }
        let request = unsent.pop().unwrap_or(FlashRequest { run: true, ..idle });
        is_running = request.run;
        number(request)
    }
}

fn the_writer_agrees(peer: Peer) {
    // The length's top bits change too, and must be ignored.
    let last = fields([(8, below(3, 300)), (4, noise())]);
    Bench::new(FlashWriter::new(&format()))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.job, jobs(200, last))
        .input(|b| &mut b.start, level(1, 3))
        .input(|b| &mut b.data, noise())
        .input(|b| &mut b.sck_tick, level(6, 1))
        .input(|b| &mut b.received, noise())
        .reaches("a program's data", |b| b.data_address.val() == 5)
        .assert_agreement_with(peer, 1900);
}

fn the_runner_agrees(peer: Peer) {
    let reply = fields([(1, level(12, 4)), (1, level(50, 50)), (1, level(3, 3)), (2, noise())]);
    Bench::new(JobRunner::default())
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.arriving, level(1, 4))
        .input(|b| &mut b.job, jobs(150, noise()))
        .input(|b| &mut b.is_lent, level(20, 5))
        .input(|b| &mut b.is_held, level(30, 5))
        .input(|b| &mut b.reply, reply)
        .input(|b| &mut b.is_awake, level(30, 10))
        .input(|b| &mut b.is_allowed, level(10, 3))
        .input(|b| &mut b.is_writer_busy, level(20, 3))
        .input(|b| &mut b.has_answer, level(3, 3))
        .input(|b| &mut b.answer, noise())
        .reaches("a checksum", |b| {
            b.job.val().operation == Operation::Checksum
                && b.has_byte.val()
                && !b.request.val().is_active
        })
        .assert_agreement_with(peer, 1400);
}

fn the_requests_agree(peer: Peer) {
    // No outcome arrives for longer than a request may take, and later the host falls silent.
    let arriving = Stimulus::new(|cycle, _, random| {
        (!(4000..8500).contains(&cycle) && random.one_in(4)).into()
    });
    let outcome = fields([(1, level(2, 12)), (1, level(12, 2)), (1, level(8, 8))]);
    let (mut decoder, mut cycle, mut silence) = (decoder(), 0, 1200);
    let host = move |b: &FlashRequests| {
        cycle += 1;
        let is_waiting = cycle > 10_000 && b.holds.val() && b.request.val().taken;
        if silence > 0 && (is_waiting || silence < 1200) {
            silence -= 1;
            return 0;
        }
        decoder(b.reply.val())
    };
    let mut bench = Bench::new(FlashRequests::new(Hertz(1e5), 20))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.millisecond, level(1000, 1))
        .response(|b| &mut b.request, host)
        .input(|b| &mut b.is_dimmed, level(3, 6))
        .response(|b| &mut b.taken, |b| b.send.val())
        .input(|b| &mut b.arriving, arriving)
        .input(|b| &mut b.outcome, outcome)
        .reaches("a poll", |b| b.job.val().operation == Operation::Poll);
    for result in [0, 2, 3, 8, 9, 10] {
        bench = bench.reaches(format!("the result {result}"), move |b| {
            b.reply.val().done && b.reply.val().result == result
        });
    }
    bench.assert_agreement_with(peer, 12_000);
}

fn the_hosts_whole_way_to_the_flash_agrees(peer: Peer) {
    let timing = FlashTiming { clock: Hertz(1e5), words_per_clock: 1, quiet_bytes: 20 };
    let reply = fields([(1, level(12, 4)), (1, level(500, 20)), (1, level(3, 3)), (2, noise())]);
    let mut decoder = decoder();
    Bench::new(HostClient::new(&format(), &timing, Hertz(1e5)))
        .clock(|b| &mut b.clock)
        .clock(|b| &mut b.port.clock)
        .input(|b| &mut b.port.millisecond, level(1, 5))
        .response(|b| &mut b.port.request, move |b| decoder(b.port.reply.val()))
        .input(|b| &mut b.port.is_dimmed, level(3, 6))
        .input(|b| &mut b.is_lent, level(20, 5))
        .input(|b| &mut b.reply, reply)
        .input(|b| &mut b.is_awake, level(30, 10))
        .input(|b| &mut b.sck_tick, level(6, 1))
        .input(|b| &mut b.received, noise())
        .assert_agreement_with(peer, 6000);
}

with_each_peer! {
    the_writer_agrees,
    the_runner_agrees,
    ; slow:
    the_requests_agree,
    the_hosts_whole_way_to_the_flash_agrees,
}
