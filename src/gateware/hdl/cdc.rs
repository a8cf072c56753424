//! Clock-domain crossings.
//!
//! Every signal that passes between unrelated clocks goes through one of these blocks:
//!
//! | to pass | use |
//! |---|---|
//! | one bit | [`Synchroniser`] |
//! | a value of several bits | [`Handshake`] |
//! | many values, such as a line of pixels | [`DualClockRam`] |
//!
//! `sim::crossings` walks each design's netlist, and fails on any other path. It knows these blocks
//! by the names of their registers. It cannot see whether a `DualClockRam` is read where it is
//! being written, so that is for the block's owner to prevent or to tolerate.

use rust_hdl::prelude::*;

use super::memory::Ram;

/// Brings one bit into the domain of `clock` through two flip-flops. Its latency is 2.
#[derive(LogicBlock, Default)]
pub struct Synchroniser {
    pub clock: Signal<In, Clock>,
    /// The synchroniser's asynchronous input: a bit from another clock domain or from a pin.
    pub raw: Signal<In, Bit>,
    pub synced: Signal<Out, Bit>,
    /// The synchroniser's first flip-flop, which may go metastable. Only the second, `settled`,
    /// reads it.
    metastable: DFF<Bit>,
    settled: DFF<Bit>,
}

impl Logic for Synchroniser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, metastable, settled);
        self.metastable.d.next = self.raw.val();
        self.settled.d.next = self.metastable.q.val();
        self.synced.next = self.settled.q.val();
    }
}

/// Carries a value of several bits to another clock, so that it never arrives with old and new bits
/// mixed.
///
/// The sender's side holds a copy of `value` and toggles a request. The receiver's side takes that
/// copy three of its cycles later, and toggles an acknowledgement. Until that is back, which takes
/// three of the sender's cycles, no new value is taken. Either clock may stop for any time, and
/// nothing that was taken is lost.
///
/// With `send` tied high, `received` follows `value`, but skips values that last less than a round
/// trip.
#[derive(LogicBlock, Default)]
pub struct Handshake<T: Synth> {
    pub send_clock: Signal<In, Clock>,
    pub value: Signal<In, T>,
    /// Asks the handshake to carry its input `value` to the other clock domain. It has no effect
    /// while a transfer is under way.
    pub send: Signal<In, Bit>,
    /// High in the sender's cycle in which the handshake takes its input `value`, to carry it to
    /// the other clock domain.
    pub taken: Signal<Out, Bit>,
    pub receive_clock: Signal<In, Clock>,
    /// The value that last crossed from the sender's clock domain, from a register on
    /// `receive_clock`. Until the first arrives, it is 0.
    pub received: Signal<Out, T>,
    /// High in the last cycle before the output `received` takes a new value from the sender's
    /// clock domain.
    pub arriving: Signal<Out, Bit>,
    /// The sending clock domain's copy of the value that crosses to another clock. It stands still
    /// while the receiving domain samples it.
    in_flight: DFF<T>,
    /// The receiving clock domain's copy of the value that crossed from another clock.
    delivered: DFF<T>,
    request: DFF<Bit>,
    request_sync: Synchroniser,
    acknowledge: DFF<Bit>,
    acknowledge_sync: Synchroniser,
}

impl<T: Synth> Logic for Handshake<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, send_clock, in_flight, request);
        clock!(self, send_clock, acknowledge_sync);
        self.acknowledge_sync.raw.next = self.acknowledge.q.val();
        self.taken.next =
            self.send.val() && (self.request.q.val() == self.acknowledge_sync.synced.val());
        if self.taken.val() {
            self.in_flight.d.next = self.value.val();
            self.request.d.next = !self.acknowledge_sync.synced.val();
        }

        dff_setup!(self, receive_clock, delivered);
        clock!(self, receive_clock, request_sync, acknowledge);
        self.request_sync.raw.next = self.request.q.val();
        self.acknowledge.d.next = self.request_sync.synced.val();
        self.arriving.next = self.acknowledge.q.val() != self.request_sync.synced.val();
        if self.arriving.val() {
            self.delivered.d.next = self.in_flight.q.val();
        }
        self.received.next = self.delivered.q.val();
    }
}

/// A block RAM of `2^A` words of `W` bits that is written on one clock and read on another.
///
/// `read_data` follows `read_address` by one `read_clock`. A word that is read while it is written
/// is undefined for that cycle.
#[derive(LogicBlock, Default)]
pub struct DualClockRam<const W: usize, const A: usize> {
    pub write_clock: Signal<In, Clock>,
    pub write_enable: Signal<In, Bit>,
    pub write_address: Signal<In, Bits<A>>,
    pub write_data: Signal<In, Bits<W>>,
    pub read_clock: Signal<In, Clock>,
    pub read_address: Signal<In, Bits<A>>,
    pub read_data: Signal<Out, Bits<W>>,
    dual_clock_ram: Ram<W, A>,
}

impl<const W: usize, const A: usize> From<Ram<W, A>> for DualClockRam<W, A> {
    fn from(dual_clock_ram: Ram<W, A>) -> Self {
        Self { dual_clock_ram, ..Self::default() }
    }
}

impl<const W: usize, const A: usize> Logic for DualClockRam<W, A> {
    #[hdl_gen]
    fn update(&mut self) {
        self.dual_clock_ram.write_clock.next = self.write_clock.val();
        self.dual_clock_ram.write_enable.next = self.write_enable.val();
        self.dual_clock_ram.write_address.next = self.write_address.val();
        self.dual_clock_ram.write_data.next = self.write_data.val();
        self.dual_clock_ram.read_clock.next = self.read_clock.val();
        self.dual_clock_ram.read_address.next = self.read_address.val();
        self.read_data.next = self.dual_clock_ram.read_data.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gateware::testing::Compiled;
    use crate::sim::cosim::Random;

    #[test]
    fn each_value_that_is_taken_arrives_once_and_in_order_however_the_clocks_run() {
        let mut random = Random::seeded();
        // Each clock in turn is far faster, which also makes the other stand still for long.
        for sender_share in [2, 50, 98] {
            let mut handshake = Compiled::new(&Handshake::<Bits<16>>::default());
            let (mut taken, mut arrived) = (Vec::new(), Vec::new());
            for _ in 0..20_000 {
                if random.below(100) < sender_share {
                    let value = random.below(1 << 16);
                    handshake.set("value", value);
                    handshake.set("send", !random.one_in(3));
                    taken.extend(handshake.is_high("taken").then_some(value as usize));
                    handshake.pulse("send_clock");
                } else {
                    let (before, is_arriving) =
                        (handshake.get("received"), handshake.is_high("arriving"));
                    handshake.pulse("receive_clock");
                    assert!(is_arriving || handshake.get("received") == before);
                    arrived.extend(is_arriving.then(|| handshake.get("received")));
                }
            }
            assert!(arrived.len() > 50 && taken.len() - arrived.len() <= 1);
            assert_eq!(arrived, taken[..arrived.len()]);
        }
    }
}
