//! Tests `relight build` and the program `synth`.
#![cfg(unix)]

mod folder;
mod real_tools;
pub mod stand_ins;
mod timing;
mod tools;
