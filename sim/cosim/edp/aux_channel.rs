//! Rust against Verilog for the eDP blocks that train the link and read the EDID over AUX.

use rust_hdl::prelude::*;

use super::sink::Reply::*;
use super::sink::{Sink, frame};
use super::small_plan;
use crate::base::Hertz;
use crate::gateware::link::edp::aux_arbiter::AuxArbiter;
use crate::gateware::link::edp::aux_channel::{self, AuxChannel, AuxProgress, AuxRequest};
use crate::gateware::link::edp::backlight::AuxBacklight;
use crate::gateware::link::edp::dpcd::Dpcd;
use crate::gateware::link::edp::drive::LaneDrive;
use crate::gateware::link::edp::edid::EdidReader;
use crate::gateware::link::edp::hot_plug::HotPlug;
use crate::gateware::link::edp::manager::LinkManager;
use crate::gateware::link::edp::manchester::{ManchesterRx, ManchesterTx};
use crate::gateware::link::edp::trainer::LinkTrainer;
use crate::protocol::{TrainingFault, TrainingStep};
use crate::signal::{Drive, LinkRate};
use crate::sim::cosim::bench::{Bench, Peer};
use crate::sim::cosim::number;
use crate::sim::cosim::stimulus::{
    Random, Stimulus, below, fields, held, high_from, level, noise, script,
};

/// The control clock of the evaluation board.
const CLOCK: Hertz = Hertz(12e6);

/// Returns a stimulus for the outcome of an AUX transaction: success, except for one of the
/// channel's four faults once in `odds` cycles.
fn outcomes(odds: u64) -> Stimulus {
    Stimulus::new(move |_, _, random| {
        let fault = TrainingFault::NoReply as u64 + random.below(4);
        if random.one_in(odds) { fault.into() } else { 0 }
    })
}

fn the_transmitter_agrees(peer: Peer) {
    Bench::new(ManchesterTx::new(CLOCK))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.start, level(1, 50))
        .input(|b| &mut b.byte_out, held(40))
        .input(|b| &mut b.more, level(300, 100))
        .assert_agreement_with(peer, 6000);
}

fn the_receiver_agrees_on_fast_slow_and_broken_frames_amid_noise(peer: Peer) {
    let mut random = Random::new(4);
    let mut pair = Vec::new();
    // Cycles in a half bit, the first byte, and the half bits that are cut from the end.
    for (cycles, first, cut) in [(6, 0x00, 0), (5, 0x80, 0), (7, 0x20, 0), (7, 0xFF, 0), (6, 1, 13)]
    {
        let halves = frame(&[first, random.number() as u8, random.number() as u8]);
        pair.extend((0..200).map(|_| random.one_in(3)));
        pair.extend(halves[..halves.len() - cut].iter().flat_map(|&half| vec![half; cycles]));
        pair.extend([false; 150]);
    }
    let cycles = pair.len() as u64;
    Bench::new(ManchesterRx::new(CLOCK))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.listen, Stimulus::new(|cycle, _, _| (cycle / 50 != 25).into()))
        .input(|b| &mut b.level, script(pair))
        .reaches("a whole frame", |b| b.stopped.val() && b.intact.val())
        .reaches("a broken frame", |b| b.stopped.val() && !b.intact.val())
        .assert_agreement_with(peer, cycles);
}

fn the_channel_agrees_for_each_kind_of_reply(peer: Peer) {
    use aux_channel::{I2C_READ, I2C_WRITE, MOT, NATIVE_READ, NATIVE_WRITE};
    let transactions = [
        (NATIVE_WRITE, 0x102, 5, vec![Defer, Nack, Ack]),
        (NATIVE_READ, 0x200, 8, vec![Short, Garbled, Short, Ack]),
        (I2C_WRITE | MOT, 0x50, 1, vec![Ack]),
        (I2C_READ | MOT, 0x50, 16, vec![Short, Ack]),
        (I2C_READ | MOT, 0x50, 1, vec![Silence]),
        (I2C_READ | MOT, 0x50, 1, vec![Garbled]),
        (NATIVE_WRITE, 0x600, 1, vec![Nack; 5]),
        (I2C_READ, 0x50, 0, vec![Defer; 33]),
    ];
    // Each retry waits 400 µs, so the clock is the slowest at which the receiver works.
    let clock = Hertz(4e6);
    let mut sink = Sink::new(clock, &transactions.clone().map(|it| it.3).concat());
    let mut finished = 0;
    let request = move |b: &AuxChannel| {
        finished += usize::from(b.progress.val().done);
        let (command, address, length, _) = transactions[finished % transactions.len()];
        number(AuxRequest::new(command, address, length))
    };
    let bench = Bench::new(AuxChannel::new(clock))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.powered, Stimulus::new(|cycle, _, _| (cycle < 99_000).into()))
        .input(|b| &mut b.start, level(1, 20))
        .input(|b| &mut b.data_out, held(30))
        .response(|b| &mut b.request, request)
        .response(|b| &mut b.aux_in, move |b| sink.step(b.aux_oe.val(), b.aux_out.val()));
    [
        TrainingFault::None,
        TrainingFault::NoReply,
        TrainingFault::Deferred,
        TrainingFault::Refused,
        TrainingFault::Garbled,
    ]
    .into_iter()
    .fold(bench, |bench, fault| {
        bench
            .reaches(format!("{fault:?}"), move |b| b.progress.val().done && b.fault.val() == fault)
    })
    .assert_agreement_with(peer, 100_000);
}

fn the_hot_plug_detector_agrees(peer: Peer) {
    // A glitch is under 5 cycles, and a panel is gone after 40.
    Bench::new(HotPlug::new(Hertz(20e3)))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.hpd, level(10, 20))
        .assert_agreement_with(peer, 3000);
}

fn the_dpcd_registers_agree(peer: Peer) {
    for (lanes, rate, assr) in [(1, LinkRate::Rbr, true), (4, LinkRate::Hbr, false)] {
        let mut link = small_plan(lanes, 6).1;
        (link.rate, link.assr) = (rate, assr);
        // Capabilities are read at one step of fifteen, so it is given more than its share.
        let step = Stimulus::new(|_, _, random| {
            if random.one_in(3) {
                TrainingStep::Capabilities as u128
            } else {
                random.below(15).into()
            }
        });
        Bench::new(Dpcd::new(&link))
            .clock(|b| &mut b.clock)
            .input(|b| &mut b.step, step)
            .input(|b| &mut b.is_second, noise())
            .input(|b| &mut b.settings, noise())
            .input(|b| &mut b.listening, level(20, 2))
            .input(|b| &mut b.progress, noise())
            .assert_agreement_with(peer, 4000);
    }
}

fn the_drive_agrees(peer: Peer) {
    Bench::new(LaneDrive::new(4, Drive::Trained { lowest_swing: 0, highest_mv: 900 }))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.restart, level(1, 10))
        .input(|b| &mut b.follow, noise())
        .input(|b| &mut b.requests, noise())
        .assert_agreement_with(peer, 500);
}

fn the_arbiter_agrees(peer: Peer) {
    Bench::new(AuxArbiter::default())
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.request, held(6))
        .input(|b| &mut b.trainer_resting, level(10, 3))
        .assert_agreement_with(peer, 1000);
}

fn the_backlight_agrees(peer: Peer) {
    Bench::new(AuxBacklight::new())
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.powered, level(500, 5))
        .input(|b| &mut b.has_video, level(80, 5))
        .input(|b| &mut b.enable, level(30, 30))
        .input(|b| &mut b.percent, below(101, 20))
        .input(|b| &mut b.aux.granted, level(10, 3))
        .input(|b| &mut b.aux.progress, noise())
        .input(|b| &mut b.aux.outcome, outcomes(5))
        .reaches("a brightness", |b| b.aux.request.val().offset == 0x21)
        .assert_agreement_with(peer, 8000);
}

/// Returns a model of the AUX channel for the eDP link trainer. It answers each request with 16
/// bytes, one per cycle, from a panel whose fault changes every `cycles` cycles. A healthy panel's
/// bytes serve both as its capabilities and as its link status.
fn changing_panel(cycles: usize) -> impl FnMut(&LinkTrainer) -> u128 {
    const HEALTHY: [u8; 16] = [0x12, 0x0A, 0xF7, 0x77, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0];
    const CHANGES: [&[(usize, u8)]; 9] = [
        &[(1, 0x06)],            // It is too slow.
        &[(2, 0x01)],            // It has one lane.
        &[(13, 0), (14, 1)],     // It has no alternate seed, and needs a longer wait.
        &[(3, 0x00)],            // It loses lock, and then recovers no clock.
        &[(3, 0x00), (6, 0xF3)], // It needs more than there is.
        &[(3, 0x11)],            // It does not equalise.
        &[(14, 0x7F)],           // It needs a reserved wait.
        &[(1, 0), (4, 0)],       // It has an empty table of rates, and aligns nothing.
        &[],
    ];
    let (mut cycle, mut index) = (0, usize::MAX);
    move |b| {
        cycle += 1;
        index = if b.start.val() { 0 } else { index.saturating_add(1) };
        if index > 16 {
            return 0;
        }
        let mut bytes = HEALTHY;
        let changes = CHANGES[cycle / cycles % CHANGES.len()];
        changes.iter().for_each(|&(at, byte)| bytes[at] = byte);
        let (index, data, done) = (index.to_bits(), bytes[index % 16].to_bits(), index == 16);
        number(AuxProgress { index, data, arrived: !done, done })
    }
}

fn the_trainer_agrees_through_training_and_each_of_its_faults(peer: Peer) {
    let low_during = |cycles: std::ops::Range<u64>| {
        Stimulus::new(move |cycle, _, _| (!cycles.contains(&cycle)).into())
    };
    // HPD pulses low for interrupts, and once for long enough to mean an unplugged panel.
    let hpd = Stimulus::new(|cycle, _, _| (cycle % 700 >= 20 && cycle / 100 != 150).into());
    // The 10 ms before training starts over are 200 cycles.
    let bench = Bench::new(LinkTrainer::new(&small_plan(4, 8).1, Hertz(20e3)))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.on, low_during(19_000..19_010))
        .input(|b| &mut b.serdes_ready, low_during(18_500..19_500))
        .input(|b| &mut b.hpd, hpd)
        .input(|b| &mut b.hold, level(5, 200))
        .response(|b| &mut b.progress, changing_panel(2000))
        .input(|b| &mut b.outcome, outcomes(60))
        .reaches("video", |b| b.mode.val().video);
    use TrainingFault::*;
    [SerdesUnlocked, TooSlow, TooFewLanes, NoClock, WantsSwing, NotEqualised, LostLock, Unplugged]
        .into_iter()
        .fold(bench, |bench, fault| {
            bench.reaches(format!("{fault:?}"), move |b| {
                b.state.val().index() >> 4 == fault as usize
            })
        })
        .assert_agreement_with(peer, 32_000);
}

fn the_edid_reader_agrees(peer: Peer) {
    let ends_with =
        |fault: u64| move |b: &EdidReader| b.reply.val().done && b.reply.val().fault == fault;
    Bench::new(EdidReader::new())
        .clock(|b| &mut b.clock)
        .input(
            |b| &mut b.request,
            fields([
                (1, level(20, 4)),
                (16, Stimulus::new(|cycle, _, _| [8, 0x108, 0x8205][cycle as usize / 50 % 3])),
            ]),
        )
        .input(|b| &mut b.powered, level(200, 20))
        .input(|b| &mut b.aux.granted, level(10, 3))
        .input(|b| &mut b.aux.progress, noise())
        .input(|b| &mut b.aux.outcome, outcomes(4))
        .reaches("a byte", ends_with(0))
        .reaches("no power", ends_with(4))
        .reaches("no answer", ends_with(5))
        .assert_agreement_with(peer, 4000);
}

#[test]
#[ignore = "needs iverilog and yosys"]
fn the_manager_agrees_while_it_trains_a_panel_and_reads_its_edid() {
    let mut sink = Sink::new(CLOCK, &[Defer, Ack, Short]);
    Bench::new(LinkManager::new(Some(&small_plan(4, 8).1), CLOCK))
        .clock(|b| &mut b.clock)
        .input(|b| &mut b.on, high_from(10))
        .input(|b| &mut b.serdes_ready, high_from(100))
        .input(|b| &mut b.hpd, high_from(200))
        .input(|b| &mut b.percent, script([40u8]))
        .response(|b| &mut b.enable, |b| b.has_video.val())
        // The panel asks for no other level.
        .steady("levels")
        .response(|b| &mut b.streaming, |b| b.mode.val().video)
        // The first read comes before the power, and the others once there is video.
        .response(
            |b| &mut b.edid_request,
            |b| {
                0x0108 << 1
                    | u32::from((!b.on.val() || b.has_video.val()) && !b.edid_reply.val().done)
            },
        )
        .response(|b| &mut b.aux_in, move |b| sink.step(b.aux_oe.val(), b.aux_out.val()))
        .reaches("a byte of EDID", |b| {
            b.edid_reply.val().done && b.edid_reply.val().data == u64::from(Sink::EDID)
        })
        .assert_agreement(90_000);
}

with_each_peer! {
    the_transmitter_agrees,
    the_receiver_agrees_on_fast_slow_and_broken_frames_amid_noise,
    the_hot_plug_detector_agrees,
    the_dpcd_registers_agree,
    the_edid_reader_agrees,
    the_drive_agrees,
    the_arbiter_agrees,
    the_backlight_agrees,
    ; slow:
    the_channel_agrees_for_each_kind_of_reply,
    the_trainer_agrees_through_training_and_each_of_its_faults,
}
