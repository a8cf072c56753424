//! Fields of any width as bytes, highest bit first.

#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// In the last byte.
    free: u32,
}

impl BitWriter {
    /// Takes the low `width` bits, so a negative value is in two's complement.
    pub fn push(&mut self, value: impl Into<i32>, width: u32) {
        let value = value.into();
        for bit in (0..width).rev() {
            if self.free == 0 {
                self.bytes.push(0);
                self.free = 8;
            }
            self.free -= 1;
            let last = self.bytes.len() - 1;
            self.bytes[last] |= (value >> bit & 1).to_le_bytes()[0] << self.free;
        }
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}
