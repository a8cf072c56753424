//! [`UsbIdentity`], by which relight recognises a board among the computer's USB devices.

use std::fmt;

use super::fault::{Checked, fault};

// FTDI's USB vendor ID, and the product IDs of its chips with several channels.
const FTDI: u16 = 0x0403;
const FT2232H: u16 = 0x6010;
const FT4232H: u16 = 0x6011;

/// The USB identity of a board's bridge chip, which programs the FPGA and carries its serial port.
#[derive(Clone, Debug, PartialEq)]
pub struct UsbIdentity {
    pub vendor_id: u16,
    pub product_id: u16,
    /// The USB product string, if it tells this board from others with the same IDs. A final `*`
    /// matches any ending.
    pub product: Option<String>,
}

impl UsbIdentity {
    /// The USB vendor and product ID assumed when a board file states none: that of FTDI's FT2232H.
    const DEFAULT_ID: &str = "0403:6010";

    pub(super) fn parse(id: Option<&str>, product: Option<String>) -> Checked<Self> {
        let id = id.unwrap_or(Self::DEFAULT_ID);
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

    /// Returns whether a USB device's product string identifies it as this board.
    pub fn is_named(&self, product: Option<&str>) -> bool {
        self.product.as_deref().zip(product).is_some_and(|(ours, theirs)| {
            ours.strip_suffix('*').map_or(ours == theirs, |start| theirs.starts_with(start))
        })
    }

    /// Returns the number of the USB interface that carries the UART, if the bridge chip has
    /// several. On FTDI's FT2232H and FT4232H, interface 0 programs the FPGA and interface 1 is the
    /// UART.
    pub fn uart_interface(&self) -> Option<u8> {
        [FT2232H, FT4232H].iter().any(|&id| self.has_id(FTDI, id)).then_some(1)
    }
}

impl fmt::Display for UsbIdentity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}:{:04x}", self.vendor_id, self.product_id)?;
        self.product.iter().try_for_each(|product| write!(f, " {product}"))
    }
}
