//! [`BitWriter`], which packs fields of any width into bytes, highest bit first.

#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// The number of bits still unused in the last byte of the bit stream being written.
    free: u32,
}

impl BitWriter {
    /// Appends the low `width` bits of `value`, highest first. A negative value is written in two's
    /// complement.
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
