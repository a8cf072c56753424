//! Finding and opening the board's serial port.

use std::os::fd::{AsRawFd, BorrowedFd};
use std::time::Duration;

use rustix::fs::{FlockOperation, OFlags, fcntl_setfl, flock};
use serialport::{ClearBuffer, SerialPort, SerialPortInfo, SerialPortType};

use super::connection::Connection;
use crate::base::{Error, Result};
use crate::protocol::BAUD;

/// The FT2232H is on many things besides these boards, so the product string must match too.
const FT2232H: (u16, u16) = (0x0403, 0x6010);
/// Channel B. Channel A is wired to the configuration flash.
const UART_INTERFACE: u8 = 1;

/// The port of the one attached board with one of these USB product strings. Opens nothing.
pub fn find(products: &[String]) -> Result<String> {
    // A system without the means to list ports has none that we can identify. On Linux the crate
    // would panic there.
    let can_list = !cfg!(target_os = "linux") || std::fs::read_dir("/sys/class/tty").is_ok();
    let ports = can_list.then(serialport::available_ports).and_then(|ports| ports.ok());
    choose(&ports.unwrap_or_default(), products)
}

fn choose(ports: &[SerialPortInfo], products: &[String]) -> Result<String> {
    let usb = ports.iter().filter_map(|port| match &port.port_type {
        // macOS lists each port twice, and its `tty.` name waits for a carrier.
        SerialPortType::UsbPort(usb) if !port.port_name.starts_with("/dev/tty.") => {
            Some((port.port_name.as_str(), usb))
        }
        _ => None,
    });
    let (boards, others): (Vec<_>, Vec<_>) = usb.partition(|(_, usb)| {
        (usb.vid, usb.pid) == FT2232H
            && usb.interface == Some(UART_INTERFACE)
            && usb.product.as_ref().is_some_and(|product| products.contains(product))
    });
    let (error, listed) = match boards.as_slice() {
        [(name, _)] => return Ok((*name).to_owned()),
        [] => (
            Error::device("no board found")
                .detail(format!("no serial port is channel B of USB 0403:6010 {}", products.join(", or ")))
                .hint("plug the board in, name another board's port with --port, or try `relight sim --serve`"),
            &others,
        ),
        _ => (Error::device("more than one board found").hint("choose one with --port"), &boards),
    };
    Err(listed.iter().fold(error, |error, (name, usb)| {
        let product = usb.product.as_deref().unwrap_or("no product name");
        error.detail(format!("{name}: {:04x}:{:04x} {product}", usb.vid, usb.pid))
    }))
}

pub fn open(name: &str, timeout: Duration) -> Result<Connection> {
    let refusal = |cause: serialport::Error| {
        let hint = match cause.kind() {
            serialport::ErrorKind::Io(std::io::ErrorKind::PermissionDenied) => {
                "join the group that owns the port (often dialout or uucp), then log in again"
            }
            serialport::ErrorKind::NoDevice => {
                "stop the other program that uses it, such as `relight console`"
            }
            _ => {
                "--port takes a serial port, such as /dev/ttyUSB1 or the path that `relight sim --serve` prints"
            }
        };
        Error::device(format!("cannot open the serial port {name}")).because(cause).hint(hint)
    };
    // The crate's exclusive mode outlives a killed process on a pseudo-terminal; a lock does not.
    let builder = serialport::new(name, BAUD).exclusive(false).timeout(Duration::from_millis(50));
    let port = builder.open_native().map_err(refusal)?;
    // SAFETY: `port` owns the descriptor and outlives the borrow.
    let descriptor = unsafe { BorrowedFd::borrow_raw(port.as_raw_fd()) };
    flock(descriptor, FlockOperation::NonBlockingLockExclusive).map_err(|_| {
        refusal(serialport::Error::new(serialport::ErrorKind::NoDevice, "it is in use"))
    })?;
    // Otherwise a long write to a port that has stopped would wait for ever.
    fcntl_setfl(descriptor, OFlags::NONBLOCK)
        .map_err(|cause| refusal(std::io::Error::from(cause).into()))?;
    port.clear(ClearBuffer::All).map_err(refusal)?;
    Ok(Connection::new(Box::new(port), name, timeout))
}

#[cfg(test)]
mod tests {
    use serialport::UsbPortInfo;

    use super::*;

    fn port(name: &str, pid: u16, product: &str, interface: u8) -> SerialPortInfo {
        let usb = UsbPortInfo {
            vid: 0x0403,
            pid,
            serial_number: None,
            manufacturer: None,
            product: Some(product.to_owned()),
            interface: Some(interface),
        };
        SerialPortInfo { port_name: name.to_owned(), port_type: SerialPortType::UsbPort(usb) }
    }

    #[test]
    fn only_channel_b_of_a_known_product_is_chosen() {
        let products = ["Alchitry Cu", "Alchitry Cu V2"].map(str::to_owned);
        let choose = |ports: &[SerialPortInfo]| choose(ports, &products);
        let mut ports = vec![
            port("/dev/ttyUSB0", 0x6010, "Alchitry Cu", 0),
            port("/dev/ttyUSB2", 0x6010, "Dual RS232-HS", 1),
            port("/dev/ttyUSB3", 0x6001, "Alchitry Cu", 1),
            port("/dev/ttyUSB4", 0x6010, "Alchitry Au", 1),
        ];
        let refusal = choose(&ports).unwrap_err().to_string();
        assert!(refusal.contains("/dev/ttyUSB2: 0403:6010 Dual RS232-HS"), "{refusal}");
        ports.push(port("/dev/ttyUSB1", 0x6010, "Alchitry Cu", 1));
        assert_eq!(choose(&ports).unwrap(), "/dev/ttyUSB1");
        ports.push(port("/dev/ttyUSB5", 0x6010, "Alchitry Cu V2", 1));
        assert!(choose(&ports).unwrap_err().to_string().starts_with("more than one board"));
    }
}
