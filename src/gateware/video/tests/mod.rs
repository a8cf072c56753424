//! Testbenches for the timing generator, the patterns and the console.

mod console;
mod picture;
