//! Testbenches for the patterns, a user's pixel source, the console and the slide show.

mod console;
mod picture;
mod player;
