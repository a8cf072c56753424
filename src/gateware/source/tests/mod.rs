//! Testbenches for the patterns, own pixels, the console and the slide show.

mod console;
mod picture;
mod player;
