//! A model of the board's USB serial chip, at the FPGA's UART pins.

use std::collections::VecDeque;

/// A model of the UART of a USB serial chip, stepped once per control clock. It sends the bytes of
/// `unsent` back to back, and collects the FPGA's bytes in `received`.
pub struct SerialChip {
    pub unsent: VecDeque<u8>,
    pub received: Vec<u8>,
    /// The byte that the last step began to send, and the byte that it finished receiving.
    pub news: (Option<u8>, Option<u8>),
    clocks_per_bit: f64,
    /// The byte being sent to the FPGA, and the number of clocks since its start bit began.
    sending: Option<(u8, f64)>,
    receiving: Option<(u16, f64)>,
}

impl SerialChip {
    pub fn new(clocks_per_bit: f64) -> Self {
        let (unsent, received) = Default::default();
        Self {
            unsent,
            received,
            news: (None, None),
            clocks_per_bit,
            sending: None,
            receiving: None,
        }
    }

    pub fn is_idle(&self) -> bool {
        !self.is_sending() && self.receiving.is_none()
    }

    pub fn is_sending(&self) -> bool {
        self.sending.is_some() || !self.unsent.is_empty()
    }

    /// Advances the chip by one clock. Takes the level of the FPGA's `uart_tx` pin, and returns the
    /// level for its `uart_rx` pin.
    pub fn step(&mut self, uart_tx: bool) -> bool {
        self.news = (None, None);
        self.listen(uart_tx);
        let byte_time = 10.0 * self.clocks_per_bit;
        self.sending = match self.sending {
            Some((byte, time)) if time + 1.0 < byte_time => Some((byte, time + 1.0)),
            Some((_, time)) => self.begin_byte(time + 1.0 - byte_time),
            None => self.begin_byte(0.0),
        };
        let Some((byte, time)) = self.sending else { return true };
        match (time / self.clocks_per_bit) as u8 {
            0 => false,
            bit @ 1..=8 => byte >> (bit - 1) & 1 != 0,
            _ => true,
        }
    }

    /// Takes the next byte to send, if there is one, whose start bit began `time` clocks ago.
    fn begin_byte(&mut self, time: f64) -> Option<(u8, f64)> {
        self.news.0 = self.unsent.pop_front();
        self.news.0.map(|byte| (byte, time))
    }

    fn listen(&mut self, level: bool) {
        let Some((mut bits, time)) = self.receiving else {
            self.receiving = (!level).then_some((0, 0.5));
            return;
        };
        let middles_passed = |time: f64| (time / self.clocks_per_bit + 0.5) as u32;
        let passed = middles_passed(time + 1.0);
        if passed > middles_passed(time) {
            bits |= u16::from(level) << (passed - 1);
        }
        self.receiving = (passed < 10).then_some((bits, time + 1.0));
        if passed == 10 && bits & 0x201 == 0x200 {
            self.news.1 = Some((bits >> 1) as u8);
            self.received.extend(self.news.1);
        }
    }
}
