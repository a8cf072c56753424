//! Testbenches for the timing generator, the patterns, the console and the slide show.

mod console;
mod picture;
mod player;
