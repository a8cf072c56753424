//! The ways in which the virtual eDP panel can be difficult.

/// A fault or a quirk that the virtual eDP panel can be given with `--misbehave`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Misbehaviour {
    /// Defers each AUX request twice
    Defer,
    /// Defers every AUX request, for ever
    DeferAlways,
    /// Refuses each AUX request once
    Nack,
    /// Refuses every AUX request, for ever
    NackAlways,
    /// Answers an AUX read with at most three bytes
    ShortReplies,
    /// Loses bits from every third AUX reply
    Garble,
    /// Replies on AUX with half bits of 0.4 us
    FastAux,
    /// Replies on AUX after 300 us, with half bits of 0.6 us
    SlowAux,
    /// Answers no AUX request until 200 ms after VDD comes on
    Late,
    /// Never answers on AUX
    Silent,
    /// Never raises its hot-plug detect pin, HPD
    NoHpd,
    /// Offers neither enhanced framing nor the alternate scrambler seed
    Basic,
    /// Wants 4 ms for each step of link training
    SlowTraining,
    /// Offers only 1.62 Gb/s
    SlowLink,
    /// Offers only one lane
    OneLane,
    /// Asks for swing level 2 in training, but accepts a lower one
    MoreSwing,
    /// Recovers no clock below swing level 2
    NeedsSwing,
    /// Needs pre-emphasis, and more of it and more swing on each odd lane
    NeedsPreEmphasis,
    /// Gives its rates only in a table, as eDP 1.4 allows
    RateTable,
    /// Works only on all its lanes at 2.7 Gb/s, or at 1.62 with slow-link
    NativeLinkOnly,
    /// Takes its backlight's enable and brightness only over AUX
    AuxBacklight,
    /// Gets lanes 2 and 3 four symbols late, and aligns none that is more than one out
    LateDual,
    /// Gets lanes 2 and 3 four symbols early, and aligns none that is more than one out
    EarlyDual,
    /// Takes no stream in which audio is not muted
    NeedsAudioMute,
    /// Trains, but says that it does not receive the stream
    RejectsStream,
    /// Hears nothing on the last lane
    DeadLane,
    /// Recovers the last lane's clock, but not its symbols
    NoisyLane,
    /// Loses lock once, with the backlight on
    DropLock,
    /// Is unplugged for 30 ms, with the backlight on
    Unplug,
}
