//! Holds what a program writes, until the page takes it.

use std::sync::{Arc, Mutex};

use wasm_bindgen::UnwrapThrowExt;

/// A page cannot show much more than this, and a loop may write without end.
const MOST_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct Output(Arc<Mutex<String>>);

impl Output {
    pub fn writer(&self) -> impl Fn(&str) + Send + Sync + 'static {
        let held = self.0.clone();
        move |text| {
            let mut held = held.lock().unwrap_throw();
            if held.len() < MOST_BYTES {
                held.push_str(text);
                if held.len() >= MOST_BYTES {
                    held.push_str("\n… further output is not shown");
                }
            }
        }
    }

    pub fn take(&self) -> String {
        std::mem::take(&mut self.0.lock().unwrap_throw())
    }
}
