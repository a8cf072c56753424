//! Lets relight's own client talk to a device on the bench, in simulated time.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::rc::Rc;
use std::time::Duration;

use super::end::PanelModel;
use super::host::HostLine;
use super::run::Bench;
use crate::base::{MICROSECOND, Picoseconds};
use crate::client::{Clock, Connection};

/// How long the client waits for the simulated board, which is the commands' default.
const TIMEOUT: Duration = Duration::from_secs(5);
/// The simulated time between two looks at what the board has sent.
const TURN: Picoseconds = 100 * MICROSECOND;

/// A function that may lose or change some of the bytes that are to pass along a serial line.
type Noise = Box<dyn FnMut(&mut Vec<u8>)>;
/// A function that looks at a bench, and returns whether its cable is to stay plugged in.
type Watcher<E> = Box<dyn FnMut(&mut Bench<E>) -> bool>;

/// A bench with a computer on its serial pins.
pub struct Rig<E> {
    pub bench: Bench<E>,
    pub line: HostLine,
    /// The time for which the USB serial chip holds the board's bytes back.
    pub latency: Picoseconds,
    /// The noise in both directions.
    pub noise: Noise,
    /// The watcher, which is called after each turn of the simulation.
    pub watcher: Watcher<E>,
    is_plugged_in: bool,
    /// The bytes from the board, each with the time from which the computer can read it.
    in_transit: VecDeque<(Picoseconds, u8)>,
}

impl<E: PanelModel> Rig<E> {
    pub fn new(bench: Bench<E>) -> Self {
        Self {
            line: HostLine::new(&bench.device),
            bench,
            latency: 0,
            noise: Box::new(|_| ()),
            watcher: Box::new(|_| true),
            is_plugged_in: true,
            in_transit: VecDeque::new(),
        }
    }

    /// Runs the simulation for at least `time`.
    pub fn run(&mut self, time: Picoseconds) {
        let end = self.bench.now() + time;
        while self.bench.now() < end {
            let until = self.bench.now() + TURN;
            while self.bench.now() < until {
                self.line.step(&mut self.bench);
                self.bench.cycle();
            }
            let mut bytes = std::mem::take(&mut self.line.chip.received);
            (self.noise)(&mut bytes);
            let due = self.bench.now() + self.latency;
            self.in_transit.extend(bytes.into_iter().map(|byte| (due, byte)));
            self.is_plugged_in &= (self.watcher)(&mut self.bench);
        }
    }
}

impl<E: PanelModel + 'static> Rig<E> {
    /// Gives `talk` a connection to the board, and returns the rig with what `talk` returns. The
    /// simulation runs whenever the connection waits.
    pub fn talk<T>(mut self, talk: impl FnOnce(Connection) -> T) -> (Self, T) {
        self.is_plugged_in = true;
        let rig = Rc::new(RefCell::new(self));
        let port = || Box::new(Port(Rc::clone(&rig)));
        let outcome =
            talk(Connection::new(port(), "the simulated board", TIMEOUT).with_clock(port()));
        (Rc::into_inner(rig).expect("the connection has been dropped").into_inner(), outcome)
    }
}

/// The computer's end of a [`Rig`]'s serial line.
struct Port<E>(Rc<RefCell<Rig<E>>>);

impl<E: PanelModel> Write for Port<E> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (rig, mut sent) = (&mut *self.0.borrow_mut(), bytes.to_vec());
        (rig.noise)(&mut sent);
        rig.line.chip.unsent.extend(sent);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<E: PanelModel> Read for Port<E> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let rig = &mut *self.0.borrow_mut();
        rig.run(TURN);
        if !rig.is_plugged_in {
            rig.line.chip.unsent.clear();
            return Err(ErrorKind::BrokenPipe.into());
        }
        let now = rig.bench.now();
        let count = rig.in_transit.partition_point(|&(due, _)| due <= now).min(buffer.len());
        buffer.iter_mut().zip(rig.in_transit.drain(..count)).for_each(|(place, it)| *place = it.1);
        if count > 0 { Ok(count) } else { Err(ErrorKind::TimedOut.into()) }
    }
}

impl<E: PanelModel> Clock for Port<E> {
    fn now(&self) -> Duration {
        Duration::from_nanos(self.0.borrow().bench.now() / 1000)
    }

    fn sleep(&self, time: Duration) {
        self.0.borrow_mut().run(1000 * time.as_nanos() as Picoseconds);
    }
}
