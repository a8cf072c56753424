//! Finds a board's serial port by its USB identity, and opens a serial or TCP port as a
//! `Connection`.

use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use nusb::MaybeFuture;
use serialport::{ClearBuffer, SerialPort, SerialPortInfo, SerialPortType};

use super::connection::Connection;
use super::share::{self, Port};
use crate::base::{Error, Result};
use crate::board::UsbIdentity;
use crate::protocol::{BAUD, TCP_PREFIX};

/// How long one read from or write to the board's serial or TCP port may block.
const POLL: Duration = Duration::from_millis(50);

/// Returns the name of the serial port of the one attached board that has one of these USB
/// identities. Fails if there is none, or more than one.
///
/// No port is opened, unless Windows cannot tell a board's ports apart. Then `answers` is called
/// with each port's name, and returns whether relight's design replies there.
pub fn find(boards: &[UsbIdentity], answers: impl Fn(&str) -> bool) -> Result<String> {
    // On Linux the serialport crate panics without /sys/class/tty. Treat that as no ports.
    let can_list = !cfg!(target_os = "linux") || std::fs::read_dir("/sys/class/tty").is_ok();
    let ports = can_list.then(serialport::available_ports).and_then(|ports| ports.ok());
    let mut ports = ports.unwrap_or_default();
    if cfg!(windows) {
        for chip in nusb::list_devices().wait().into_iter().flatten() {
            if let (Some(serial), Some(product)) = (chip.serial_number(), chip.product_string()) {
                let is_sought = boards.iter().any(|board| board.is_named(Some(product)));
                name_channels(&mut ports, serial, product, |port| is_sought && answers(port));
            }
        }
    }
    choose(&ports, boards)
}

/// Fills in the product string and the USB interface number of one FTDI chip's ports, which the
/// Windows driver leaves out.
///
/// The driver gives each port the chip's serial number, in capitals and with `_` for a space, and
/// usually adds the channel's letter. A port without a letter is taken for the UART if it is the
/// chip's only such port, or if `answers` is true for it.
fn name_channels(
    ports: &mut [SerialPortInfo],
    serial: &str,
    product: &str,
    answers: impl Fn(&str) -> bool,
) {
    let spelt = |serial: &str| serial.to_ascii_uppercase().replace(' ', "_");
    let letter = |port: &SerialPortInfo| {
        let SerialPortType::UsbPort(usb) = &port.port_type else { return None };
        spelt(usb.serial_number.as_deref()?).strip_prefix(&spelt(serial)).map(str::to_owned)
    };
    let unlettered = ports.iter().filter(|port| letter(port).as_deref() == Some("")).count();
    for port in ports {
        let interface = match letter(port).as_deref() {
            Some("A") => 0,
            Some("B") => 1,
            Some("") => u8::from(unlettered == 1 || answers(&port.port_name)),
            _ => continue,
        };
        if let SerialPortType::UsbPort(usb) = &mut port.port_type {
            (usb.product, usb.interface) = (Some(product.to_owned()), Some(interface));
        }
    }
}

/// Returns the name of the only port in `ports` that is the UART of a board with one of the
/// `identities`. Otherwise the error lists the ports that were found.
fn choose(ports: &[SerialPortInfo], identities: &[UsbIdentity]) -> Result<String> {
    let usb = ports.iter().filter_map(|port| match &port.port_type {
        // macOS lists each port twice, and its `tty.` name waits for a carrier.
        SerialPortType::UsbPort(usb) if !port.port_name.starts_with("/dev/tty.") => {
            Some((port.port_name.as_str(), usb))
        }
        _ => None,
    });
    let (boards, others): (Vec<_>, Vec<_>) = usb.partition(|(_, usb)| {
        identities.iter().any(|board| {
            board.has_id(usb.vid, usb.pid)
                && (board.product.is_none() || board.is_named(usb.product.as_deref()))
                && board.uart_interface().is_none_or(|it| usb.interface == Some(it))
        })
    });
    let sought: Vec<String> = identities.iter().map(|it| format!("looked for USB {it}")).collect();
    let (error, listed) = match boards.as_slice() {
        [(name, _)] => return Ok((*name).to_owned()),
        [] => (
            Error::device("no board found")
                .detail(sought.join("\n"))
                .hint("plug the board in, name another board with --board or its port with --port, or try `relight sim --serve`"),
            &others,
        ),
        _ => (Error::device("more than one board found").hint("choose one with --port"), &boards),
    };
    Err(listed.iter().fold(error, |error, (name, usb)| {
        let product = usb.product.as_deref().unwrap_or("no product name");
        error.detail(format!("found {name}: {:04x}:{:04x} {product}", usb.vid, usb.pid))
    }))
}

/// Opens a connection to the board on `name`, which is a serial port or `tcp:HOST:PORT`. The board
/// may take `timeout` to answer. On Unix, the user's other commands can use the port meanwhile.
pub fn open(name: &str, timeout: Duration) -> Result<Connection> {
    let port_name = name.to_owned();
    let transport = share::open(name, timeout, move || open_port(&port_name, timeout))?;
    Ok(Connection::new(transport, name, timeout))
}

/// Opens the serial or TCP port itself, which only one process at a time can do.
fn open_port(name: &str, timeout: Duration) -> Result<Port> {
    let Some(address) = name.strip_prefix(TCP_PREFIX) else { return open_serial(name) };
    let stream = connect(address, timeout).map_err(|cause| {
        Error::device(format!("cannot connect to {name}"))
            .because(cause)
            .hint("give --port what `relight sim --serve` printed, while that still runs")
    })?;
    #[cfg(unix)]
    return Ok(stream.into());
    #[cfg(windows)]
    return Ok(Box::new(stream));
}

/// Connects to the first reachable address of `HOST:PORT`, with the short timeouts that a
/// `Transport` needs.
fn connect(address: &str, timeout: Duration) -> std::io::Result<TcpStream> {
    let attempts =
        address.to_socket_addrs()?.map(|address| TcpStream::connect_timeout(&address, timeout));
    let mut outcome = Err(std::io::ErrorKind::AddrNotAvailable.into());
    for attempt in attempts {
        outcome = attempt;
        if outcome.is_ok() {
            break;
        }
    }
    let stream = outcome?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(POLL))?;
    stream.set_write_timeout(Some(POLL))?;
    Ok(stream)
}

/// Opens a serial port, and discards any bytes that wait in its buffers.
fn open_serial(name: &str) -> Result<Port> {
    let refusal = |cause: serialport::Error| {
        let hint = match cause.kind() {
            serialport::ErrorKind::Io(std::io::ErrorKind::PermissionDenied) => {
                "join the group that owns the port (often dialout or uucp), then log in again"
            }
            // Windows says the same of a port that is absent.
            serialport::ErrorKind::NoDevice if cfg!(windows) => {
                "--port takes a serial port such as COM4; stop any other program that uses it"
            }
            serialport::ErrorKind::NoDevice => {
                "stop the other program that uses it, such as a serial terminal, an older relight \
                 or another user's relight"
            }
            _ => {
                "--port takes a serial port, such as /dev/ttyUSB1 or COM4, or what `relight sim --serve` prints"
            }
        };
        Error::device(format!("cannot open the serial port {name}")).because(cause).hint(hint)
    };
    open_exclusively(name).map_err(refusal)
}

/// Opens a serial port for this process only. Windows never lets two programs share one.
#[cfg(windows)]
fn open_exclusively(name: &str) -> serialport::Result<Port> {
    let port = serialport::new(name, BAUD).timeout(POLL).open_native()?;
    port.clear(ClearBuffer::All)?;
    Ok(Box::new(port))
}

/// Opens a serial port, and locks it so that no other program that takes locks can use it.
#[cfg(unix)]
fn open_exclusively(name: &str) -> serialport::Result<Port> {
    use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, IntoRawFd};
    use std::time::Instant;

    use rustix::fs::{FlockOperation, flock};
    use serialport::ErrorKind::NoDevice;

    /// How long to wait for a port that is in use. A relight that was killed may let go of its lock
    /// file a moment before it lets go of the port.
    const RELEASE: Duration = Duration::from_millis(300);

    // On macOS a pseudo-terminal refuses any rate, and 0 tells the crate to set none.
    let path = std::fs::canonicalize(name).unwrap_or_default();
    let is_pseudo = cfg!(target_os = "macos") && path.to_string_lossy().starts_with("/dev/ttys");
    // The crate's exclusive mode outlives a killed process on a pseudo-terminal; a lock does not.
    let builder = serialport::new(name, if is_pseudo { 0 } else { BAUD }).exclusive(false);
    let in_use = || serialport::Error::new(NoDevice, "it is in use");
    let started = Instant::now();
    let port = loop {
        match builder.clone().open_native() {
            Err(cause) if cause.kind() == NoDevice && started.elapsed() < RELEASE => {
                std::thread::sleep(Duration::from_millis(10));
            }
            Err(cause) if cause.kind() == NoDevice => return Err(in_use()),
            port => break port?,
        }
    };
    // SAFETY: `port` owns the descriptor and outlives the borrow.
    let descriptor = unsafe { BorrowedFd::borrow_raw(port.as_raw_fd()) };
    flock(descriptor, FlockOperation::NonBlockingLockExclusive).map_err(|_| in_use())?;
    port.clear(ClearBuffer::All)?;
    // SAFETY: `into_raw_fd` gives up the open descriptor, so it has no other owner.
    Ok(unsafe { Port::from_raw_fd(port.into_raw_fd()) })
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

    fn identities(boards: &[&str]) -> Vec<UsbIdentity> {
        boards.iter().map(|name| crate::board::built_in(name).unwrap().usb).collect()
    }

    #[test]
    fn each_board_is_found_by_the_identity_in_its_file() {
        let ports = [
            port("ulx3s", 0x6015, "ULX3S FPGA 85K v3.0.8", 0),
            port("jtag", 0x6010, "JTAG Debugger", 0),
            port("nano", 0x6010, "JTAG Debugger", 1),
        ];
        let found = |board, ports| choose(ports, &identities(&[board])).ok();
        assert_eq!(found("ulx3s-85f", &ports).as_deref(), Some("ulx3s"));
        assert_eq!(found("ulx3s-12f", &ports), None);
        assert_eq!(found("tang-nano-9k", &ports).as_deref(), Some("nano"));
        let plain = [port("icepi", 0x6015, "FT231X USB UART", 0)];
        assert_eq!(found("icepi-zero", &plain).as_deref(), Some("icepi"));
    }

    /// Returns a port as FTDI's driver for Windows lists it.
    fn listed(name: &str, serial: &str) -> SerialPortInfo {
        let mut port = port(name, 0x6010, "USB Serial Port", 0);
        if let SerialPortType::UsbPort(usb) = &mut port.port_type {
            (usb.serial_number, usb.interface) = (Some(serial.into()), None);
        }
        port
    }

    #[test]
    fn on_windows_the_serial_numbers_last_letter_tells_the_channel() {
        let mut ports =
            [listed("COM3", "FT3KQ7A"), listed("COM4", "FT3KQ7B"), listed("COM5", "FT9B")];
        for (serial, product) in [("FT3Kq7", "Alchitry Cu"), ("FT9", "Other")] {
            name_channels(&mut ports, serial, product, |port| panic!("{port} was opened"));
        }
        assert_eq!(choose(&ports, &identities(&["alchitry-cu"])).unwrap(), "COM4");
    }

    #[test]
    fn on_windows_a_port_without_a_letter_is_taken_if_it_is_alone_or_answers() {
        let found = |names: &[&str], answering: &str| {
            let mut ports: Vec<_> = names.iter().map(|it| listed(it, "FACTORYAIOT_PRO")).collect();
            name_channels(&mut ports, "FactoryAIOT Pro", "JTAG Debugger", |it| it == answering);
            choose(&ports, &identities(&["tang-nano-9k"])).ok()
        };
        assert_eq!(found(&["COM7"], "none").as_deref(), Some("COM7"));
        assert_eq!(found(&["COM7", "COM8"], "COM8").as_deref(), Some("COM8"));
        assert_eq!(found(&["COM7", "COM8"], "none"), None);
    }

    #[test]
    fn only_channel_b_of_a_known_product_is_chosen() {
        let products = identities(&["alchitry-cu", "alchitry-cu-v2"]);
        let choose = |ports: &[SerialPortInfo]| choose(ports, &products);
        let mut ports = vec![
            port("/dev/ttyUSB0", 0x6010, "Alchitry Cu", 0),
            port("/dev/ttyUSB2", 0x6010, "Dual RS232-HS", 1),
            port("/dev/ttyUSB3", 0x6001, "Alchitry Cu", 1),
            port("/dev/ttyUSB4", 0x6010, "Alchitry Au", 1),
        ];
        let refusal = choose(&ports).unwrap_err().to_string();
        assert!(refusal.contains("\n  looked for USB 0403:6010 Alchitry Cu V2\n"), "{refusal}");
        assert!(refusal.contains("found /dev/ttyUSB2: 0403:6010 Dual RS232-HS"), "{refusal}");
        ports.push(port("/dev/ttyUSB1", 0x6010, "Alchitry Cu", 1));
        assert_eq!(choose(&ports).unwrap(), "/dev/ttyUSB1");
        ports.push(port("/dev/ttyUSB5", 0x6010, "Alchitry Cu V2", 1));
        assert!(choose(&ports).unwrap_err().to_string().starts_with("more than one board"));
    }
}
