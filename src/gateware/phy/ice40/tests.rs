use rust_hdl::prelude::{Block, generate_verilog_unchecked};

use super::{Pll, Serialiser};
use crate::base::Hertz;
use crate::gateware::hdl::settle;
use crate::gateware::phy::ddc_pads::DdcPads;
use crate::gateware::phy::flash_pads::FlashPads;
use crate::gateware::phy::interface::FamilyCells;

#[test]
fn words_leave_bit_0_first_whatever_state_the_counter_wakes_in() {
    let words: Vec<u32> = (1..=12u32).map(|n| n.wrapping_mul(0x9e37_79b9) >> 18).collect();
    let bits = |word: &u32| -> String {
        (0..14).map(|bit| if word >> bit & 1 == 1 { '1' } else { '0' }).collect()
    };
    for state in 0..8u64 {
        let mut serialiser = Serialiser::new(1).unwrap();
        serialiser.load_timing.state.q.next = state.into();
        serialiser.drive.next = true;
        let (mut wire, mut unsent, mut word_clock) = (String::new(), words.iter(), false);
        for edge in 0..14 * 14 {
            serialiser.clock_serial.next = (edge % 2 == 1).into();
            assert!(settle(&mut serialiser));
            if !std::mem::replace(&mut word_clock, serialiser.clock_word.val().clk) && word_clock {
                serialiser.words[0].next = u64::from(*unsent.next().unwrap_or(&0)).into();
            }
            let [positive, negative] = [0, 1].map(|leg| serialiser.legs[leg].val());
            assert!(positive != negative || edge < 4, "state {state}: equal legs at edge {edge}");
            wire.push(if positive { '1' } else { '0' });
        }
        let expected: String =
            words[1..].iter().flat_map(|word| bits(word).into_bytes()).map(char::from).collect();
        assert!(wire.contains(&expected), "state {state}: {wire}");

        serialiser.drive.next = false;
        assert!(settle(&mut serialiser));
        assert!(!serialiser.legs[0].val() && !serialiser.legs[1].val(), "off needs no clock");
    }
}

#[test]
fn the_control_clock_is_the_oscillator_divided() {
    for division in 1..=16 {
        let mut clocks = super::Ice40.control_clock(division);
        let mut rises = Vec::new();
        for edge in 0..200 {
            let before = clocks.port.control.val().clk;
            clocks.port.pin.next = (edge % 2 == 1).into();
            assert!(settle(&mut clocks));
            rises.extend((clocks.port.control.val().clk && !before).then_some(edge));
        }
        assert!(
            rises.len() > 5 && rises.windows(2).all(|two| two[1] - two[0] == 2 * division),
            "{division}: {rises:?}"
        );
    }
}

/// Checks the timing diagram in [`Serialiser`]'s documentation.
#[test]
fn bit_0_is_on_the_pad_six_cycles_after_the_word_clock_rises() {
    let mut serialiser = Serialiser::new(1).unwrap();
    serialiser.drive.next = true;
    let (mut word_clock, mut leg) = (String::new(), String::new());
    for edge in 0..14 * 5 {
        serialiser.clock_serial.next = (edge % 2 == 1).into();
        assert!(settle(&mut serialiser));
        let is_high = serialiser.clock_word.val().clk;
        if is_high && word_clock.ends_with('_') {
            serialiser.words[0].next = u64::from(word_clock.matches("_^").count() == 1).into();
        }
        word_clock.push(if is_high { '^' } else { '_' });
        leg.push(if serialiser.legs[0].val() { '1' } else { '0' });
    }
    let (rise, _) = word_clock.match_indices("_^").nth(1).unwrap();
    assert_eq!(&word_clock[rise + 1..][..15], "^^^^^^________^");
    assert_eq!(&leg[rise + 1..][..15], "000000000000100");
}

#[test]
fn a_pll_that_cannot_make_the_clock_names_the_nearest() {
    let refusal =
        |reference, output| Pll::new(Hertz(reference), Hertz(output)).err().unwrap().to_string();
    // What `icepll -i 100 -o 251` finds.
    assert!(refusal(100e6, 251e6).contains("the nearest that it makes is 250000000 Hz"));
    assert!(refusal(5e6, 250e6).contains("10 to 133 MHz"));
    assert!(refusal(100e6, f64::NAN).contains("cannot make"));
}

#[test]
fn the_flashs_two_way_pad_has_a_pull_up_and_the_ddc_pads_have_none() {
    fn pull_ups(mut block: impl Block) -> usize {
        block.connect_all();
        let verilog = generate_verilog_unchecked(&block);
        assert!(verilog.contains("SB_IO #(.PIN_TYPE(6'b101001)"), "{verilog}");
        verilog.matches(".PULLUP(1'b1)").count()
    }
    assert_eq!(pull_ups(FlashPads::new(&super::Ice40, 1)), 1);
    assert_eq!(pull_ups(DdcPads::new(&super::Ice40)), 0);
}
