//! A model of a panel's EDID EEPROM, and of the I2C bus that it sits on.

// The I2C address bytes of E-DDC: a device's address, above a bit that is 1 for a read.
const SEGMENT_WRITE: u8 = 0x60;
const EEPROM_WRITE: u8 = 0xa0;
const EEPROM_READ: u8 = 0xa1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum BusFault {
    /// No EEPROM answers
    Absent,
    /// The clock line is shorted to ground
    StuckScl,
    /// The data line is shorted to ground
    StuckSda,
}

/// The levels of the I2C bus's clock and data lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lines {
    pub scl: bool,
    pub sda: bool,
}

/// The next thing that the EEPROM expects on the I2C bus.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expecting {
    Start,
    Device,
    Segment,
    Offset,
    Data,
    /// The EEPROM is sending bytes, in answer to a read.
    Read,
}

/// A model of an EDID EEPROM on its I2C bus, stepped once per cycle of the simulated FPGA's control
/// clock. The EEPROM and the bus's pull-ups are powered from the panel's supply.
pub struct Eeprom {
    bytes: Vec<u8>,
    pub fault: Option<BusFault>,
    /// The number of steps for which the EEPROM stretches the clock, holding SCL low, after each
    /// acknowledge.
    pub stretch: u32,
    holding_scl: u32,
    pulling_sda: bool,
    lines: Lines,
    expecting: Expecting,
    /// The number of rising edges of SCL since the current byte began.
    edges: u8,
    byte: u8,
    segment: u8,
    offset: u8,
}

impl Eeprom {
    /// Returns an EEPROM that holds `bytes`. Like a real one, it has a segment pointer only if it
    /// holds more than 256 bytes.
    pub fn new(bytes: Vec<u8>, fault: Option<BusFault>) -> Self {
        Self {
            bytes,
            fault,
            stretch: 0,
            holding_scl: 0,
            pulling_sda: false,
            lines: Lines::default(),
            expecting: Expecting::Start,
            edges: 0,
            byte: 0,
            segment: 0,
            offset: 0,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Advances the simulated EDID EEPROM by one cycle of the FPGA's control clock, and returns the
    /// levels on its I2C bus. A line is true in `released` if the FPGA does not pull it low.
    pub fn step(&mut self, powered: bool, released: Lines) -> Lines {
        self.holding_scl = self.holding_scl.saturating_sub(1);
        let sound = |fault| powered && self.fault != Some(fault);
        let now = Lines {
            scl: released.scl && self.holding_scl == 0 && sound(BusFault::StuckScl),
            sda: released.sda && !self.pulling_sda && sound(BusFault::StuckSda),
        };
        let present = sound(BusFault::Absent);
        let before = std::mem::replace(&mut self.lines, now);
        if !present || (before.scl && now.scl && !before.sda && now.sda) {
            (self.expecting, self.pulling_sda, self.segment) = (Expecting::Start, false, 0);
        } else if before.scl && now.scl && before.sda && !now.sda {
            (self.expecting, self.edges) = (Expecting::Device, 0);
        } else if self.expecting != Expecting::Start && before.scl != now.scl {
            if now.scl { self.clock_rose(now.sda) } else { self.clock_fell() }
        }
        now
    }

    fn clock_rose(&mut self, sda: bool) {
        self.edges += 1;
        if self.edges <= 8 {
            self.byte = self.byte << 1 | u8::from(sda);
        } else if sda {
            self.expecting = Expecting::Start;
        }
    }

    fn clock_fell(&mut self) {
        if self.edges == 8 {
            self.pulling_sda = self.accept();
            return;
        }
        let address = self.address();
        if self.edges == 9 {
            (self.edges, self.holding_scl) = (0, self.stretch);
            self.byte = self.bytes.get(address).copied().unwrap_or(0xff);
        }
        self.pulling_sda = self.expecting == Expecting::Read && self.byte & 0x80 == 0;
    }

    /// Acts on the byte just transferred on the I2C bus, and returns true if the simulated EEPROM
    /// acknowledges it.
    fn accept(&mut self) -> bool {
        self.expecting = match (self.expecting, self.byte) {
            (Expecting::Device, SEGMENT_WRITE) if self.bytes.len() > 256 => Expecting::Segment,
            (Expecting::Device, EEPROM_WRITE) => Expecting::Offset,
            (Expecting::Device, EEPROM_READ) => Expecting::Read,
            (Expecting::Segment, segment) => {
                self.segment = segment;
                Expecting::Device
            }
            (Expecting::Offset, offset) => {
                self.offset = offset;
                Expecting::Data
            }
            (Expecting::Data, value) => {
                // Many panels leave their EEPROM writable.
                let address = self.address();
                self.bytes.get_mut(address).into_iter().for_each(|byte| *byte = value);
                Expecting::Data
            }
            (Expecting::Read, _) => {
                self.offset = self.offset.wrapping_add(1);
                return false;
            }
            _ => Expecting::Start,
        };
        self.expecting != Expecting::Start
    }

    fn address(&self) -> usize {
        usize::from(self.segment) << 8 | usize::from(self.offset)
    }
}
