//! The [`Stream`], which finds DisplayPort's lines and frames in the descrambled symbols, checks
//! their framing, and draws the picture.

use super::coding::Symbol;
use super::lanes::SCRAMBLER_RESET;
use super::msa::Msa;
use crate::base::{Image, Picoseconds};
use crate::sim::panel::common::MinMax;

const BLANKING_START: Symbol = Symbol::Control(28, 5);
const BLANKING_FILL: Symbol = Symbol::Control(28, 3);
const BLANKING_END: Symbol = Symbol::Control(27, 7);
const PACKET_START: Symbol = Symbol::Control(28, 2);
const PACKET_END: Symbol = Symbol::Control(29, 7);
const FILL_START: Symbol = Symbol::Control(30, 7);
const FILL_END: Symbol = Symbol::Control(23, 7);

/// The part of a line that the stream is in.
#[derive(Clone, Copy, Debug, PartialEq)]
enum LinePart {
    Dummy,
    /// Within the four symbols of an enhanced blanking start: the number received so far, and the
    /// first of them.
    Start(usize, Symbol),
    Header,
    PacketStart,
    Packet,
    Pixels,
    Fill,
}

/// The virtual panel's measurements of a DisplayPort stream. Those of a frame's size and period
/// cover whole frames only.
#[derive(Clone, Default)]
pub struct Measurements {
    /// The description of the first breach of DisplayPort's framing rules in the received stream,
    /// if any.
    pub breach: Option<String>,
    pub msa: Option<Msa>,
    /// The number of idle patterns before each start of video.
    pub idles: MinMax,
    pub frames: u32,
    pub height: MinMax,
    pub lines: MinMax,
    pub line_symbols: MinMax,
    pub frame_symbols: MinMax,
    pub refresh_hz: MinMax,
    /// The evidence for the size of DisplayPort's transfer unit: the greatest common divisor of all
    /// distances, in symbols, from a blanking end (BE) to a fill end (FE).
    pub unit: u64,
    /// The range of the number of bytes by which a DisplayPort lane's pixel data is ahead of the
    /// pixel clock that the stream declares, at the end of a transfer unit.
    pub lead: MinMax,
    /// At least one line's VB-ID did not have the audio mute flag set.
    pub is_unmuted: bool,
}

struct Frame {
    symbol: u64,
    time: Picoseconds,
    lines: u32,
    packets: u32,
    line_symbols: MinMax,
}

pub struct Stream {
    lanes: usize,
    enhanced: bool,
    place: LinePart,
    now: u64,
    /// Each lane's bytes so far of the header, the packet or the line of pixels that is arriving.
    bytes: [Vec<u8>; 4],
    last_start: u64,
    starts_since_reset: Option<u32>,
    idles: u32,
    /// The vertical blanking flag of the last VB-ID, or `None` if that said that there is no video.
    in_vertical_blanking: Option<bool>,
    pixels_began: u64,
    had_pixels: bool,
    row: u32,
    frame: Option<Frame>,
    next_number: u32,
    canvas: Image,
    finished: Option<Image>,
    pub measured: Measurements,
}

impl Stream {
    pub fn new(canvas: Image) -> Self {
        Self {
            lanes: 1,
            enhanced: false,
            place: LinePart::Dummy,
            now: 0,
            bytes: Default::default(),
            last_start: 0,
            starts_since_reset: None,
            idles: 0,
            in_vertical_blanking: None,
            pixels_began: 0,
            had_pixels: false,
            row: 0,
            frame: None,
            next_number: 0,
            canvas,
            finished: None,
            measured: Measurements::default(),
        }
    }

    /// Prepares for a newly trained link with this many `lanes`, and `enhanced` framing or not. The
    /// next frame is frame 0.
    pub fn restart(&mut self, lanes: usize, enhanced: bool) {
        (self.lanes, self.enhanced, self.place) = (lanes, enhanced, LinePart::Dummy);
        (self.starts_since_reset, self.in_vertical_blanking, self.frame) = (None, None, None);
        (self.idles, self.next_number, self.had_pixels) = (0, 0, false);
    }

    #[inline(always)]
    pub fn has_video(&self) -> bool {
        self.in_vertical_blanking.is_some()
    }

    /// Returns the number of frames that have begun since training.
    #[inline(always)]
    pub fn frames_begun(&self) -> u32 {
        self.next_number
    }

    /// Returns the last whole frame of the DisplayPort stream, or else whatever has been drawn of
    /// the first frame.
    pub fn picture(&self) -> &Image {
        self.finished.as_ref().unwrap_or(&self.canvas)
    }

    #[cold]
    fn breach(&mut self, what: String) {
        self.measured.breach.get_or_insert(what);
    }

    /// Takes the next descrambled symbol of each DisplayPort lane. Returns the number of the video
    /// frame that they complete, if any.
    #[inline(always)]
    pub fn symbols(&mut self, time: Picoseconds, symbols: [Symbol; 4]) -> Option<u32> {
        self.now += 1;
        let (mut bytes, mut do_lanes_agree) = ([0; 4], true);
        let mut lane = 0;
        while lane < self.lanes {
            match (symbols[0], symbols[lane]) {
                (Symbol::Data(_), Symbol::Data(byte)) => bytes[lane] = byte,
                (first, other) => do_lanes_agree &= first == other,
            }
            lane += 1;
        }
        if !do_lanes_agree {
            self.lanes_disagree(symbols);
        }
        if let Symbol::Data(_) = symbols[0] {
            self.data(bytes);
            return None;
        }
        self.control(time, symbols[0])
    }

    #[cold]
    fn lanes_disagree(&mut self, symbols: [Symbol; 4]) {
        self.breach(format!("the lanes disagree: {:?}", &symbols[..self.lanes]));
    }

    /// Takes one descrambled data byte from each DisplayPort lane. The bytes of unused lanes are 0.
    #[inline(always)]
    fn data(&mut self, bytes: [u8; 4]) {
        match self.place {
            LinePart::Header | LinePart::Packet | LinePart::Pixels => {
                let mut lane = 0;
                while lane < self.lanes {
                    self.bytes[lane].push(bytes[lane]);
                    lane += 1;
                }
                if matches!(self.place, LinePart::Header) && self.bytes[0].len() * self.lanes == 12
                {
                    self.header();
                }
            }
            LinePart::Dummy | LinePart::Fill if matches!(bytes, [0, 0, 0, 0]) => {}
            LinePart::Dummy | LinePart::Fill => self.breach(
                "dummy symbols do not descramble to zero, as with the wrong seed".to_owned(),
            ),
            place => self.unexpected(Symbol::Data(bytes[0]), place),
        }
    }

    fn control(&mut self, time: Picoseconds, symbol: Symbol) -> Option<u32> {
        match (self.place, symbol) {
            (LinePart::Start(count @ 1..3, first), BLANKING_FILL) => {
                self.place = LinePart::Start(count + 1, first);
            }
            (LinePart::Start(3, first), _) if symbol == first => self.begin(LinePart::Header),
            (LinePart::Dummy | LinePart::Pixels, BLANKING_START | SCRAMBLER_RESET) => {
                self.blanking_start(symbol);
            }
            (LinePart::Dummy, BLANKING_END) => return self.blanking_end(time),
            (LinePart::Dummy, PACKET_START) => self.place = LinePart::PacketStart,
            (LinePart::PacketStart, PACKET_START) => self.begin(LinePart::Packet),
            (LinePart::Packet, PACKET_END) => self.packet(),
            (LinePart::Pixels, FILL_START) => self.place = LinePart::Fill,
            (LinePart::Pixels | LinePart::Fill, FILL_END) => self.unit_end(),
            (place, _) => self.unexpected(symbol, place),
        }
        None
    }

    fn unexpected(&mut self, symbol: Symbol, place: LinePart) {
        let what = match symbol {
            Symbol::Control(x, y) => format!("K{x}.{y}"),
            Symbol::Data(_) => "data".to_owned(),
        };
        let place = match place {
            LinePart::Dummy => "blanking",
            LinePart::Start(..) => "an enhanced blanking start",
            LinePart::Header => "a line's header",
            LinePart::PacketStart | LinePart::Packet => "the stream attributes",
            LinePart::Pixels => "a line's pixels",
            LinePart::Fill => "a transfer unit's fill",
        };
        self.breach(format!("{what} arrives in {place}"));
        self.place = LinePart::Dummy;
    }

    fn begin(&mut self, place: LinePart) {
        self.bytes.iter_mut().for_each(Vec::clear);
        self.place = place;
    }

    fn blanking_start(&mut self, symbol: Symbol) {
        let count = self.starts_since_reset.map(|count| count + 1);
        if count.is_some_and(|count| (count == 512) != (symbol == SCRAMBLER_RESET)) {
            self.breach("the scrambler is not reset at every 512th blanking start".to_owned());
        }
        self.starts_since_reset = if symbol == SCRAMBLER_RESET { Some(0) } else { count };

        self.had_pixels = self.place == LinePart::Pixels;
        if self.had_pixels {
            self.draw();
        } else if self.in_vertical_blanking == Some(false) {
            self.breach("a line has no pixels, though VB-ID says that it is active".to_owned());
        }
        if let Some(frame) = &mut self.frame {
            frame.lines += 1;
            frame.line_symbols.add((self.now - self.last_start) as f64);
        }
        self.last_start = self.now;
        self.begin(if self.enhanced { LinePart::Start(1, symbol) } else { LinePart::Header });
    }

    fn header(&mut self) {
        self.place = LinePart::Dummy;
        let [vb_id, m, audio] = [0, 1, 2].map(|index| self.bytes[0][index]);
        if self.bytes[..self.lanes].concat().chunks(3).any(|copy| copy != [vb_id, m, audio]) {
            let what = "the four copies of a line's header differ, as with the wrong seed";
            return self.breach(what.to_owned());
        }
        // Sources without audio send this bit either way.
        self.measured.is_unmuted |= vb_id & 0x10 == 0;
        if vb_id & !0x19 != 0 || audio != 0 {
            let what = format!("a header has VB-ID {vb_id:#04x} and Maud {audio:#04x}");
            return self.breach(format!("{what}, as with the wrong seed"));
        }
        if vb_id & 0x08 != 0 {
            (self.in_vertical_blanking, self.frame) = (None, None);
            self.idles += 1;
            return;
        }
        if self.in_vertical_blanking.replace(vb_id & 1 != 0).is_none() {
            self.measured.idles.add(self.idles.into());
        }
        if self.frame.is_some() && self.measured.msa.is_some_and(|it| it.m as u8 != m) {
            self.breach("Mvid in a header differs from the stream attributes'".to_owned());
        }
        if self.had_pixels && vb_id & 1 != 0 && self.frame.is_some() {
            self.measured.height.add(self.row.into());
        }
    }

    fn packet(&mut self) {
        self.place = LinePart::Dummy;
        if self.in_vertical_blanking == Some(false) {
            self.breach("the stream attributes arrive outside vertical blanking".to_owned());
        }
        if let Some(frame) = &mut self.frame {
            frame.packets += 1;
        }
        match Msa::parse(&self.bytes[..self.lanes]) {
            Ok(new) if self.measured.msa.replace(new).is_some_and(|old| old != new) => {
                self.breach("the stream attributes change".to_owned());
            }
            Ok(_) => {}
            Err(cause) => self.breach(cause),
        }
    }

    fn blanking_end(&mut self, time: Picoseconds) -> Option<u32> {
        self.begin(LinePart::Pixels);
        self.pixels_began = self.now;
        match self.in_vertical_blanking {
            None => self.breach("pixels arrive, though VB-ID says there is no video".to_owned()),
            Some(true) if self.measured.msa.is_some() => {
                let completed = self.frame.take().map(|frame| self.close(time, &frame));
                let line_symbols = MinMax::default();
                self.frame =
                    Some(Frame { symbol: self.now, time, lines: 0, packets: 0, line_symbols });
                (self.row, self.next_number) = (0, self.next_number + 1);
                return completed;
            }
            Some(_) => {}
        }
        None
    }

    fn close(&mut self, time: Picoseconds, frame: &Frame) -> u32 {
        if frame.packets != 1 {
            self.breach(format!("a frame has the stream attributes {} times", frame.packets));
        }
        let measures = &mut self.measured;
        measures.frames += 1;
        measures.lines.add(frame.lines.into());
        measures.line_symbols.merge(frame.line_symbols);
        measures.frame_symbols.add((self.now - frame.symbol) as f64);
        // A served board's snapshots are drawn while time stands still.
        measures.refresh_hz.add(1e12 / time.saturating_sub(frame.time) as f64);
        let blank = Image::black(self.canvas.width, self.canvas.height, self.canvas.bits);
        self.finished = Some(std::mem::replace(&mut self.canvas, blank));
        self.next_number - 1
    }

    fn unit_end(&mut self) {
        self.place = LinePart::Pixels;
        let symbols = self.now - self.pixels_began;
        let (mut a, mut b) = (symbols, self.measured.unit);
        while b != 0 {
            (a, b) = (b, a % b);
        }
        self.measured.unit = a;
        if let Some(msa) = self.measured.msa {
            let due = symbols as f64 * msa.share(self.lanes);
            self.measured.lead.add(self.bytes[0].len() as f64 - due);
        }
    }

    fn draw(&mut self) {
        let (Some(msa), Some(_)) = (self.measured.msa, &self.frame) else { return };
        let (width, bits) = (msa.h.active as usize, usize::from(msa.bits_per_colour));
        let wanted = (width.div_ceil(self.lanes) * 3 * bits).div_ceil(8);
        let seen = self.bytes[0].len();
        if seen != wanted {
            self.breach(format!(
                "a line of {width} pixels has {seen} bytes per lane, not {wanted}"
            ));
        }
        self.canvas.bits = msa.bits_per_colour;
        let columns = self.canvas.width as usize;
        let row = self.canvas.pixels.chunks_mut(columns).nth(self.row as usize).unwrap_or_default();
        for (lane, bytes) in self.bytes[..self.lanes].iter().enumerate() {
            let (bytes, columns, mut x) = (bytes.as_slice(), width.min(row.len()), lane);
            while x < columns {
                row[x] = unpack(bytes, x / self.lanes, bits);
                x += self.lanes;
            }
        }
        self.row += 1;
    }
}

/// Returns pixel number `index` from one lane's `bytes`, in which each colour has `bits` bits.
#[inline(always)]
pub fn unpack(bytes: &[u8], index: usize, bits: usize) -> [u8; 3] {
    let first_bit = 3 * index * bits;
    let byte = |at: usize| if at < bytes.len() { u32::from(bytes[at]) } else { 0 };
    let at = first_bit / 8;
    let window = byte(at) << 24 | byte(at + 1) << 16 | byte(at + 2) << 8 | byte(at + 3);
    let (pixel, mask) = (window >> (32 - first_bit % 8 - 3 * bits), (1 << bits) - 1);
    [(pixel >> (2 * bits) & mask) as u8, (pixel >> bits & mask) as u8, (pixel & mask) as u8]
}
