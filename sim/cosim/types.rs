//! Converts between numbers and the structs and enums on the blocks' ports, laid out as in Verilog.

use rust_hdl::prelude::*;

use super::comparison::hexadecimal;
use super::stimulus::{FromNumber, Stimulus, script};
use crate::gateware::host::{
    EdidReply, EdidRequest, FlashReply, FlashRequest, Press, RegisterAccess,
};
use crate::gateware::link::edp::aux_channel::{AuxProgress, AuxRequest};
use crate::gateware::link::edp::schedule::{Line, Slots};
use crate::gateware::link::edp::symbols::LinkMode;
use crate::gateware::power::PowerWaits;
use crate::gateware::source::patterns::paint::{Ink, Paint};
use crate::gateware::source::slides::locator::Entry;
use crate::gateware::source::slides::player::ShowStatus;
use crate::gateware::storage::job::{Job, Operation, Outcome};
use crate::gateware::storage::{ReadReply, ReadRequest};
use crate::gateware::video::{LvdsSettings, PixelSettings, Raster, Rgb, TimingSettings, Video};
use crate::protocol::{TrainingFault, TrainingStep};

/// Removes the low bits of `number` that a `T` takes up, and returns them as a `T`.
fn take<T: Synth + FromNumber>(number: &mut u128) -> T {
    let field = T::from_number(*number & ((1 << T::BITS) - 1));
    *number >>= T::BITS;
    field
}

/// Implements [`FromNumber`] for a struct, whose first field has the lowest bits.
macro_rules! fields {
    ($name:ident: $($field:ident),+) => {
        impl FromNumber for $name {
            fn from_number(mut number: u128) -> Self {
                Self { $($field: take(&mut number)),+ }
            }
        }
    };
}

/// Implements [`FromNumber`] for an enum, in which a variant's number is its position.
macro_rules! variants {
    ($name:ident: $($variant:ident),+) => {
        impl FromNumber for $name {
            fn from_number(number: u128) -> Self {
                [$(Self::$variant),+][number as usize]
            }
        }
    };
}

fields!(Raster: x, y, frame, de, hs, vs, active_line, line_end, frame_end);
fields!(Paint: primaries, level, is_slate, is_amber, is_address, border);
fields!(Rgb: red, green, blue);
fields!(Video: red, green, blue, de, hs, vs);
fields!(TimingSettings: h_active, h_sync_start, h_sync_end, h_total, v_active, v_sync_start,
    v_sync_end, v_total);
fields!(PixelSettings: last_offset, is_six_bit, width_step, inner_width_step, height_step);
fields!(LvdsSettings: is_dual_channel, swaps_channels, is_vesa, is_mirrored, lane_order,
    inverted_pairs, de_is_low, hs_is_low, vs_is_low);
fields!(PowerWaits: off_time, vdd_to_video, video_to_supply, supply_to_pwm, pwm_to_enable,
    enable_off_to_pwm_off, pwm_off_to_supply_off, supply_off_to_video_off, video_off_to_vdd_off,
    fault_to_supply_off);
fields!(RegisterAccess: write, write_address, write_data, read_address);
fields!(Press: short, is_slow, long);
fields!(EdidRequest: read, address);
fields!(EdidReply: done, data, fault);
fields!(ReadRequest: is_active, start, seeks, address, last, lends);
fields!(ReadReply: is_busy, has_answered, valid, dibit, is_wanted, is_held, is_changing);
fields!(FlashRequest: has_command, has_argument, data, run, taken);
fields!(FlashReply: done, result, has_data, data, is_last);
fields!(Job: operation, address, last);
fields!(Outcome: is_refused, has_answered, is_busy);
fields!(Entry: signature, slide_and_count, next_entry, page, frames);
fields!(ShowStatus: slide, slide_count, flash_state);
fields!(Line: bank, active);
fields!(LinkMode: trained, equalising, enhanced_framing, assr, video, trim);
fields!(AuxProgress: index, data, arrived, done);
fields!(AuxRequest: command, page, offset, length);
fields!(Slots: prime, open, first_is_pixel, second_is_pixel, first_starts_fill, second_starts_fill,
    second_ends_fill, last, vertical_blanking, with_msa);

variants!(Ink: Blank, Checks, Columns, Rows, Grid, DottedGrid, Rising, Falling, Straddling);
variants!(Operation: Read, Checksum, Identify, EraseSector, EraseBlock, Program, Unlock, Release,
    Poll);
variants!(TrainingStep: Off, Serdes, Wake, Capabilities, Assr, Rate, Coding, Tps1, ClockRecovery,
    Tps2, Equalisation, Adjust, EndTraining, Idle, Video);
variants!(TrainingFault: None, SerdesUnlocked, NoReply, Deferred, Refused, Garbled, TooSlow, TooFewLanes,
    NoClock, WantsSwing, NotEqualised, LostLock, Unplugged, StreamRejected);

/// Returns the bits of `value` as a number. It is the inverse of [`FromNumber`].
pub fn number(value: impl Synth) -> u128 {
    u128::from_str_radix(&hexadecimal(value.verilog()), 16).unwrap()
}

/// Returns a stimulus that always has this value.
pub fn constant(value: impl Synth) -> Stimulus {
    script([number(value)])
}
