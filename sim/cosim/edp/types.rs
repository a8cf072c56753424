//! Numbers as the structs and enums on eDP's ports, laid out as in Verilog.

use rust_hdl::prelude::*;

use crate::gateware::link::edp::LinkMode;
use crate::gateware::link::edp::aux_channel::{AuxProgress, AuxRequest};
use crate::gateware::link::edp::schedule::{Line, Slots};
use crate::protocol::{TrainingFault, TrainingStep};
use crate::sim::cosim::bench::hexadecimal;
use crate::sim::cosim::stimulus::FromNumber;

/// Takes a `T` from the low end of `number`.
fn take<T: Synth + FromNumber>(number: &mut u128) -> T {
    let field = T::from_number(*number & ((1 << T::BITS) - 1));
    *number >>= T::BITS;
    field
}

/// The first field has the lowest bits.
macro_rules! fields {
    ($name:ident: $($field:ident),+) => {
        impl FromNumber for $name {
            fn from_number(mut number: u128) -> Self {
                Self { $($field: take(&mut number)),+ }
            }
        }
    };
}

/// A variant's number is its position.
macro_rules! variants {
    ($name:ident: $($variant:ident),+) => {
        impl FromNumber for $name {
            fn from_number(number: u128) -> Self {
                [$(Self::$variant),+][number as usize]
            }
        }
    };
}

fields!(Line: bank, active);
fields!(LinkMode: trained, equalising, enhanced_framing, assr, video, trim);
fields!(AuxProgress: index, data, arrived, done);
fields!(AuxRequest: command, page, offset, length);
fields!(Slots: prime, open, first_is_pixel, second_is_pixel, first_starts_fill, second_starts_fill,
    second_ends_fill, last, vertical_blanking, with_msa);

variants!(TrainingStep: Off, Serdes, Wake, Capabilities, Assr, Rate, Coding, Tps1, ClockRecovery,
    Tps2, Equalisation, Adjust, EndTraining, Idle, Video);
variants!(TrainingFault: None, SerdesUnlocked, NoReply, Deferred, Refused, Garbled, TooSlow, TooFewLanes,
    NoClock, WantsSwing, NotEqualised, LostLock, Unplugged, StreamRejected);

/// The opposite of [`FromNumber`].
pub fn number(value: impl Synth) -> u128 {
    u128::from_str_radix(&hexadecimal(value.verilog()), 16).unwrap()
}
