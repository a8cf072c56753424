//! How a board shows itself on USB.

use std::fmt;

use super::fault::{Checked, fault};

/// That of the chip which loads the board and carries its serial port.
#[derive(Clone, Debug, PartialEq)]
pub struct UsbIdentity {
    pub vendor_id: u16,
    pub product_id: u16,
    /// Its product string, if that tells this board from others. A last `*` stands for any ending.
    pub product: Option<String>,
}

impl UsbIdentity {
    /// FTDI's FT2232H.
    const USUAL: &str = "0403:6010";

    pub(super) fn parse(id: Option<&str>, product: Option<String>) -> Checked<Self> {
        let id = id.unwrap_or(Self::USUAL);
        let number = |text: &str| u16::from_str_radix(text, 16).ok().filter(|_| text.len() == 4);
        let numbers = id.split_once(':').and_then(|(one, other)| number(one).zip(number(other)));
        let (vendor_id, product_id) = numbers.ok_or_else(|| {
            fault(format!("`usb_id` is \"{id}\""), "write it as lsusb does, such as \"0403:6015\"")
        })?;
        Ok(Self { vendor_id, product_id, product })
    }

    pub fn has_id(&self, vendor_id: u16, product_id: u16) -> bool {
        (self.vendor_id, self.product_id) == (vendor_id, product_id)
    }

    /// Whether a product string says that a device is this board.
    pub fn is_named(&self, product: Option<&str>) -> bool {
        self.product.as_deref().zip(product).is_some_and(|(ours, theirs)| {
            ours.strip_suffix('*').map_or(ours == theirs, |start| theirs.starts_with(start))
        })
    }

    /// On FTDI's chips with several channels the first loads the FPGA, and the second is the UART.
    pub fn uart_interface(&self) -> Option<u8> {
        [0x6010, 0x6011].iter().any(|&id| self.has_id(0x0403, id)).then_some(1)
    }
}

impl fmt::Display for UsbIdentity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}:{:04x}", self.vendor_id, self.product_id)?;
        self.product.iter().try_for_each(|product| write!(f, " {product}"))
    }
}
