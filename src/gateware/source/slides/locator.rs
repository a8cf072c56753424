//! Finds the directory of pictures that is in force. docs/store.md describes the journal.

use rust_hdl::prelude::*;

use crate::gateware::hdl::{Parameter, parameter};
use crate::signal::PictureFormat;

/// The first 11 bytes of an entry of the directory. A record of the journal has the same shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Entry {
    pub signature: Bits<16>,
    /// In a record, these are the slide to start with and its complement.
    pub slide_and_count: Bits<16>,
    /// In a record, this is the complement of `page`.
    pub next_entry: Bits<16>,
    pub page: Bits<16>,
    /// In a record, these bits are all ones until the record is retired.
    pub frames: Bits<24>,
}

/// Leads the slide show's player through the reads that find the directory, on the word clock.
///
/// It first reads the mark in the directory that the build wrote. If that is set, it reads the
/// journal's records in turn, and takes the first that is valid. That takes at most 65 reads.
#[derive(LogicBlock, Default)]
pub struct Locator {
    pub clock: Signal<In, Clock>,
    /// High to forget the directory, and begin the search again.
    pub restart: Signal<In, Bit>,
    /// Where the next 11 bytes are to be read, until `is_finished`.
    pub address: Signal<Out, Bits<24>>,
    /// High for one cycle when those bytes have been in `entry` for at least a cycle.
    pub has_read: Signal<In, Bit>,
    pub entry: Signal<In, Entry>,
    /// High if the signature of `entry` was this design's in the last cycle.
    pub signature_ok: Signal<In, Bit>,
    pub is_finished: Signal<Out, Bit>,
    /// High once the search has ended with a directory.
    pub is_found: Signal<Out, Bit>,
    /// The directory's address, in pages of 256 bytes.
    pub directory: Signal<Out, Bits<16>>,
    /// The slide to start with. It is valid while `has_read` is high.
    pub first_slide: Signal<Out, Bits<8>>,
    is_in_journal: DFF<Bit>,
    /// The number of the record to read. Its top bit chooses one of the journal's two sectors.
    record: DFF<Bits<6>>,
    finished: DFF<Bit>,
    found: DFF<Bit>,
    page: DFF<Bits<16>>,
    is_marked: DFF<Bit>,
    is_whole_record: DFF<Bit>,
    first_page: Parameter<Bits<16>>,
    mark_address: Parameter<Bits<24>>,
    mark: Parameter<Bits<24>>,
    journal: Parameter<Bits<24>>,
}

impl Locator {
    pub fn new(format: &PictureFormat) -> Self {
        Self {
            first_page: parameter(format.offset / PictureFormat::PAGE),
            // A read that ends with the mark leaves it in the field `frames`.
            mark_address: parameter(format.mark_address() - 8),
            mark: parameter(
                PictureFormat::MARK.iter().fold(0, |all, &it| all << 8 | u32::from(it)),
            ),
            journal: parameter(format.journal().start),
            ..Self::default()
        }
    }
}

impl Logic for Locator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_in_journal, record, finished, found, page);
        dff_setup!(self, clock, is_marked, is_whole_record);
        self.is_finished.next = self.finished.q.val();
        self.is_found.next = self.found.q.val();
        self.directory.next = self.page.q.val();
        self.address.next = self.mark_address.val();
        self.first_slide.next = 0.into();
        if self.is_in_journal.q.val() {
            self.address.next = (self.journal.val()
                | (bit_cast::<24, 5>(self.record.q.val().get_bits::<5>(0)) << 4))
                .replace_bit(12, self.record.q.val().get_bit(5));
            self.first_slide.next = self.entry.val().slide_and_count.get_bits::<8>(8);
        }

        self.is_marked.d.next = self.entry.val().frames == self.mark.val();
        self.is_whole_record.d.next = ((self.entry.val().page ^ self.entry.val().next_entry)
            == 0xffff)
            && ((self.entry.val().slide_and_count.get_bits::<8>(8)
                ^ self.entry.val().slide_and_count.get_bits::<8>(0))
                == 0xff)
            && (self.entry.val().frames == 0xff_ffff);
        if self.has_read.val() && !self.is_in_journal.q.val() {
            self.is_in_journal.d.next = true;
            self.page.d.next = self.first_page.val();
            self.found.d.next = !self.is_marked.q.val();
            self.finished.d.next = !self.is_marked.q.val();
        } else if self.has_read.val() {
            self.record.d.next = self.record.q.val() + 1;
            self.page.d.next = self.entry.val().page;
            self.found.d.next = self.is_whole_record.q.val() && self.signature_ok.val();
            self.finished.d.next = (self.is_whole_record.q.val() && self.signature_ok.val())
                || (self.record.q.val() == 63);
        }
        if self.restart.val() {
            self.is_in_journal.d.next = false;
            self.record.d.next = 0.into();
            self.finished.d.next = false;
            self.found.d.next = false;
        }
    }
}
