//! What the store needs of a flash: [`Memory`] to read it, and each [`Action`] that changes it.

use std::sync::Arc;

use crate::base::Result;

/// A flash that can be read. The reads are small and many, so a slow flash should cache them.
pub trait Memory {
    /// Returns exactly `bytes` bytes from `address` on.
    fn read(&mut self, address: u32, bytes: u32) -> Result<Vec<u8>>;
}

/// The bytes of a flash from the address `offset` on. The rest of it is erased.
pub(super) struct Image<'a> {
    pub offset: u32,
    pub bytes: &'a [u8],
}

impl Memory for Image<'_> {
    fn read(&mut self, address: u32, bytes: u32) -> Result<Vec<u8>> {
        let start = address.checked_sub(self.offset).and_then(|it| self.bytes.get(it as usize..));
        let all = start.unwrap_or_default().iter().copied().chain(std::iter::repeat(0xff));
        Ok(all.take(bytes as usize).collect())
    }
}

/// One step of a change. It must be finished and checked before the next begins.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    EraseSector(u32),
    EraseBlock(u32),
    Write { address: u32, bytes: Arc<[u8]> },
}

impl Action {
    pub(super) fn write(address: u32, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self::Write { address, bytes: bytes.into() }
    }
}
