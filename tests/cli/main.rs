//! Tests of the two programs, as their users run them. All are in one test binary, so that it is
//! linked only once.

mod brevity;
mod build;
mod check;
mod clock;
mod edp;
mod families;
mod flash;
mod help;
mod host;
mod init;
mod interrupt;
mod link;
mod lint;
mod lock_loss;
mod manual;
mod outputs;
mod own_pixels;
mod pasting;
mod pictures;
mod plan;
mod project;
mod released;
mod show;
mod sim;
mod small;
mod verdicts;
mod verify;
mod wiring;

/// Returns a command that runs the `relight` program.
fn relight() -> assert_cmd::Command {
    assert_cmd::Command::new(env!("CARGO_BIN_EXE_relight"))
}

/// Reads an 8-bit RGB PNG, and returns its width and height and its pixels row by row.
fn read_png(path: &std::path::Path) -> ([u32; 2], Vec<[u8; 3]>) {
    let file = std::io::BufReader::new(std::fs::File::open(path).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    assert_eq!((frame.color_type, frame.bit_depth), (png::ColorType::Rgb, png::BitDepth::Eight));
    ([frame.width, frame.height], bytes.as_chunks().0.to_vec())
}
