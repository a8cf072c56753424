//! The progress of eDP link training and the reason why it last stopped ([`LinkStatus`]), as the
//! board's LEDs and `relight ctl` show them.

use rust_hdl::prelude::*;

/// The steps of bringing up an eDP link, in order. A step's index is its number on the LEDs and in
/// the serial protocol.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
pub enum TrainingStep {
    Off,
    Serdes,
    Wake,
    Capabilities,
    Assr,
    Rate,
    Coding,
    Tps1,
    ClockRecovery,
    Tps2,
    Equalisation,
    Adjust,
    EndTraining,
    Idle,
    Video,
}

/// The reasons why eDP link training can stop. A fault's index is its number on the LEDs and in the
/// serial protocol.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
pub enum TrainingFault {
    None,
    SerdesUnlocked,
    NoReply,
    Deferred,
    Refused,
    Garbled,
    TooSlow,
    TooFewLanes,
    NoClock,
    WantsSwing,
    NotEqualised,
    LostLock,
    Unplugged,
    /// The eDP panel reports that it does not receive the video stream. This only shows on the
    /// board's LEDs and does not stop the link, since a panel is not required to report reception.
    StreamRejected,
}

const STEPS: [&str; 15] = [
    "off",
    "starting the SERDES",
    "waking the panel",
    "reading its capabilities",
    "choosing the scrambler's seed",
    "setting rate and lanes",
    "setting the coding",
    "starting clock recovery",
    "clock recovery",
    "starting equalisation",
    "equalisation",
    "answering a request for swing",
    "ending training",
    "the idle pattern",
    "video",
];

/// The description of each [`TrainingFault`] after `None`, and the advice to give for it.
const FAULTS: [(&str, &str); 13] = [
    ("the SERDES's PLL does not lock", "check the oscillator; see the SERDES in docs/edp.md"),
    ("the panel does not answer on AUX", "check VDD, and the AUX pair's polarity and bias"),
    ("the panel keeps deferring on AUX", "check that VDD holds up under load"),
    ("the panel refuses a request on AUX", "if it is the seed, build with --no-assr"),
    ("the panel's AUX replies are garbled", "check the AUX pair's termination and ground"),
    ("the panel does not offer this build's rate", "build with another --rate"),
    ("the panel has fewer lanes than this build", "build with fewer --lanes"),
    (
        "the panel recovers no clock",
        "check the lanes' wiring, order and capacitors; use the panel's own rate and lanes",
    ),
    ("the panel asks for more swing or pre-emphasis", "build without --swing; shorten the cable"),
    ("the panel cannot lock to or align the symbols", "check lane polarity; shorten the cable"),
    ("the panel lost lock", "shorten the cable, or build with a --swing"),
    ("HPD fell", "check the cable and VDD"),
    (
        "the panel says that it does not receive the stream",
        "if it is black, try --no-assr, then --async-clock; see the protocol in docs/edp.md",
    ),
];

/// The state of eDP link training, as the board reports it in two bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinkStatus {
    /// The number of the eDP link training step in the low four bits, and that of any fault in the
    /// high four. After a fault, both keep their values while training starts over, until video
    /// runs.
    pub state: u8,
    /// The lanes' state as the panel last reported it. Bit `n` means that lane `n` has recovered
    /// its clock, and bit `4 + n` that it is equalised and has symbol lock. `None` if the status
    /// was read from the LEDs, which do not show it.
    pub lanes: Option<u8>,
}

impl LinkStatus {
    pub const STREAM_REJECTED: u8 =
        TrainingStep::Video as u8 | (TrainingFault::StreamRejected as u8) << 4;

    pub fn has_video(self) -> bool {
        self.state == TrainingStep::Video as u8
    }

    pub fn step(self) -> &'static str {
        STEPS.get(usize::from(self.state & 15)).unwrap_or(&"an unknown step")
    }

    /// Returns a description of the fault that stopped training, if any, and advice on what to try.
    pub fn fault(self) -> Option<(&'static str, &'static str)> {
        let known = FAULTS.get(usize::from(self.state >> 4).checked_sub(1)?);
        Some(*known.unwrap_or(&("an unknown fault", "use the relight that built this bitstream")))
    }
}

impl std::fmt::Display for LinkStatus {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Some((fault, _)) = self.fault() else { return f.write_str(self.step()) };
        write!(f, "stopped at {}: {fault}", self.step())?;
        if let Some(lanes) =
            self.lanes.filter(|_| self.state & 15 >= TrainingStep::ClockRecovery as u8)
        {
            let list = |bits: u8| {
                let lanes: Vec<_> =
                    (0..4).filter(|lane| bits >> lane & 1 == 1).map(|n| n.to_string()).collect();
                if lanes.is_empty() { "none".to_owned() } else { lanes.join(", ") }
            };
            let (clocked, locked) = (list(lanes), list(lanes >> 4));
            write!(f, " (lanes with a clock: {clocked}; locked: {locked})")?;
        }
        Ok(())
    }
}
