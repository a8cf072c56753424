//! Finds lines and frames in the descrambled symbols, and draws the picture.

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

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Dummy,
    /// So many symbols into an enhanced blanking start that opened with this one.
    Start(usize, Symbol),
    Header,
    PacketStart,
    Packet,
    Pixels,
    Fill,
}

/// Of whole frames only, but for the first three.
#[derive(Clone, Default)]
pub struct Measures {
    /// The first breach of the framing rules.
    pub breach: Option<String>,
    pub msa: Option<Msa>,
    /// Idle periods before each start of video.
    pub idles: MinMax,
    pub frames: u32,
    pub height: MinMax,
    pub lines: MinMax,
    pub line_symbols: MinMax,
    pub frame_symbols: MinMax,
    pub refresh_hz: MinMax,
    /// The greatest number that divides every distance from a blanking end to a fill end.
    pub unit: u64,
    /// Bytes by which a lane is ahead of the declared pixel clock, at the end of a transfer unit.
    pub lead: MinMax,
    /// Some header did not mute audio.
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
    place: Place,
    now: u64,
    /// Each lane's bytes of the header, packet or pixels under way.
    bytes: [Vec<u8>; 4],
    last_start: u64,
    starts_since_reset: Option<u32>,
    idles: u32,
    /// The last header, unless it said that there is no video.
    in_vertical_blanking: Option<bool>,
    pixels_began: u64,
    had_pixels: bool,
    row: u32,
    frame: Option<Frame>,
    next_number: u32,
    canvas: Image,
    finished: Option<Image>,
    pub measures: Measures,
}

impl Stream {
    pub fn new(canvas: Image) -> Self {
        Self {
            lanes: 1,
            enhanced: false,
            place: Place::Dummy,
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
            measures: Measures::default(),
        }
    }

    /// The link is being trained: the next frame is frame 0.
    pub fn restart(&mut self, lanes: usize, enhanced: bool) {
        (self.lanes, self.enhanced, self.place) = (lanes, enhanced, Place::Dummy);
        (self.starts_since_reset, self.in_vertical_blanking, self.frame) = (None, None, None);
        (self.idles, self.next_number, self.had_pixels) = (0, 0, false);
    }

    pub fn has_video(&self) -> bool {
        self.in_vertical_blanking.is_some()
    }

    /// Frames begun since training.
    pub fn frames_begun(&self) -> u32 {
        self.next_number
    }

    /// The last whole frame, or else whatever has been drawn.
    pub fn picture(&self) -> &Image {
        self.finished.as_ref().unwrap_or(&self.canvas)
    }

    #[cold]
    fn breach(&mut self, what: String) {
        self.measures.breach.get_or_insert(what);
    }

    /// One symbol time. Returns the number of the frame that it completes, if any.
    #[inline]
    pub fn symbols(&mut self, time: Picoseconds, symbols: [Symbol; 4]) -> Option<u32> {
        self.now += 1;
        let (first, others) = (symbols[0], &symbols[1..self.lanes]);
        let is_data = |symbol: &Symbol| matches!(symbol, Symbol::Data(_));
        if !others.iter().all(|other| *other == first || (is_data(other) && is_data(&first))) {
            self.breach(format!("the lanes disagree: {:?}", &symbols[..self.lanes]));
        }
        if is_data(&first) {
            self.data(symbols);
            return None;
        }
        self.control(time, first)
    }

    #[inline]
    fn data(&mut self, symbols: [Symbol; 4]) {
        let bytes = symbols.map(|symbol| if let Symbol::Data(byte) = symbol { byte } else { 0 });
        match self.place {
            Place::Header | Place::Packet | Place::Pixels => {
                for (lane, byte) in self.bytes.iter_mut().zip(bytes).take(self.lanes) {
                    lane.push(byte);
                }
                if self.place == Place::Header && self.bytes[0].len() * self.lanes == 12 {
                    self.header();
                }
            }
            Place::Dummy | Place::Fill if bytes[..self.lanes].iter().all(|&byte| byte == 0) => {}
            Place::Dummy | Place::Fill => self.breach(
                "dummy symbols do not descramble to zero, as with the wrong seed".to_owned(),
            ),
            place => self.unexpected(symbols[0], place),
        }
    }

    fn control(&mut self, time: Picoseconds, symbol: Symbol) -> Option<u32> {
        match (self.place, symbol) {
            (Place::Start(count @ 1..3, first), BLANKING_FILL) => {
                self.place = Place::Start(count + 1, first);
            }
            (Place::Start(3, first), _) if symbol == first => self.begin(Place::Header),
            (Place::Dummy | Place::Pixels, BLANKING_START | SCRAMBLER_RESET) => {
                self.blanking_start(symbol);
            }
            (Place::Dummy, BLANKING_END) => return self.blanking_end(time),
            (Place::Dummy, PACKET_START) => self.place = Place::PacketStart,
            (Place::PacketStart, PACKET_START) => self.begin(Place::Packet),
            (Place::Packet, PACKET_END) => self.packet(),
            (Place::Pixels, FILL_START) => self.place = Place::Fill,
            (Place::Pixels | Place::Fill, FILL_END) => self.unit_end(),
            (place, _) => self.unexpected(symbol, place),
        }
        None
    }

    fn unexpected(&mut self, symbol: Symbol, place: Place) {
        let what = match symbol {
            Symbol::Control(x, y) => format!("K{x}.{y}"),
            Symbol::Data(_) => "data".to_owned(),
        };
        let place = match place {
            Place::Dummy => "blanking",
            Place::Start(..) => "an enhanced blanking start",
            Place::Header => "a line's header",
            Place::PacketStart | Place::Packet => "the stream attributes",
            Place::Pixels => "a line's pixels",
            Place::Fill => "a transfer unit's fill",
        };
        self.breach(format!("{what} arrives in {place}"));
        self.place = Place::Dummy;
    }

    fn begin(&mut self, place: Place) {
        self.bytes.iter_mut().for_each(Vec::clear);
        self.place = place;
    }

    fn blanking_start(&mut self, symbol: Symbol) {
        let count = self.starts_since_reset.map(|count| count + 1);
        if count.is_some_and(|count| (count == 512) != (symbol == SCRAMBLER_RESET)) {
            self.breach("the scrambler is not reset at every 512th blanking start".to_owned());
        }
        self.starts_since_reset = if symbol == SCRAMBLER_RESET { Some(0) } else { count };

        self.had_pixels = self.place == Place::Pixels;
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
        self.begin(if self.enhanced { Place::Start(1, symbol) } else { Place::Header });
    }

    fn header(&mut self) {
        self.place = Place::Dummy;
        let [vb_id, m, audio] = [0, 1, 2].map(|index| self.bytes[0][index]);
        if self.bytes[..self.lanes].concat().chunks(3).any(|copy| copy != [vb_id, m, audio]) {
            let what = "the four copies of a line's header differ, as with the wrong seed";
            return self.breach(what.to_owned());
        }
        // Sources without audio send this bit either way.
        self.measures.is_unmuted |= vb_id & 0x10 == 0;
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
            self.measures.idles.add(self.idles.into());
        }
        if self.frame.is_some() && self.measures.msa.is_some_and(|it| it.m as u8 != m) {
            self.breach("Mvid in a header differs from the stream attributes'".to_owned());
        }
        if self.had_pixels && vb_id & 1 != 0 && self.frame.is_some() {
            self.measures.height.add(self.row.into());
        }
    }

    fn packet(&mut self) {
        self.place = Place::Dummy;
        if self.in_vertical_blanking == Some(false) {
            self.breach("the stream attributes arrive outside vertical blanking".to_owned());
        }
        if let Some(frame) = &mut self.frame {
            frame.packets += 1;
        }
        match Msa::parse(&self.bytes[..self.lanes]) {
            Ok(new) if self.measures.msa.replace(new).is_some_and(|old| old != new) => {
                self.breach("the stream attributes change".to_owned());
            }
            Ok(_) => {}
            Err(cause) => self.breach(cause),
        }
    }

    fn blanking_end(&mut self, time: Picoseconds) -> Option<u32> {
        self.begin(Place::Pixels);
        self.pixels_began = self.now;
        match self.in_vertical_blanking {
            None => self.breach("pixels arrive, though VB-ID says there is no video".to_owned()),
            Some(true) if self.measures.msa.is_some() => {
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
        let measures = &mut self.measures;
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
        self.place = Place::Pixels;
        let symbols = self.now - self.pixels_began;
        let (mut a, mut b) = (symbols, self.measures.unit);
        while b != 0 {
            (a, b) = (b, a % b);
        }
        self.measures.unit = a;
        if let Some(msa) = self.measures.msa {
            let due = symbols as f64 * msa.share(self.lanes);
            self.measures.lead.add(self.bytes[0].len() as f64 - due);
        }
    }

    fn draw(&mut self) {
        let (Some(msa), Some(_)) = (self.measures.msa, &self.frame) else { return };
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
        for (x, pixel) in row.iter_mut().take(width).enumerate() {
            *pixel = unpack(&self.bytes[x % self.lanes], x / self.lanes, bits);
        }
        self.row += 1;
    }
}

/// A lane's `index`th pixel.
pub fn unpack(bytes: &[u8], index: usize, bits: usize) -> [u8; 3] {
    [0, 1, 2].map(|colour| {
        let first = (3 * index + colour) * bits;
        let two = [first / 8, first / 8 + 1].map(|at| bytes.get(at).copied().unwrap_or(0));
        (u16::from_be_bytes(two) << (first % 8) >> (16 - bits)) as u8
    })
}
