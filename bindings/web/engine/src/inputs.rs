//! The text and the tables of a program, before it is loaded.

use coasp::{DateOrder, DecimalMark, Dialect, Error, Percentages, Program, ProgramBuilder, Table};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Inputs(ProgramBuilder);

impl Inputs {
    pub fn load(self) -> Result<Program, Error> {
        self.0.load()
    }
}

#[wasm_bindgen]
impl Inputs {
    #[wasm_bindgen(constructor)]
    pub fn new(name: &str, text: &str, is_asp: bool) -> Self {
        Self(Program::builder().text(name, text, if is_asp { Dialect::Asp } else { Dialect::Prolog }))
    }

    #[wasm_bindgen(js_name = addTable)]
    pub fn add_table(&mut self, predicate: &str, name: &str, bytes: Vec<u8>, settings: Vec<String>) {
        let table = settings.iter().fold(Table::from_bytes(name, bytes), |table, setting| match &**setting {
            "" => table,
            "header" | "no header" => table.header(setting == "header"),
            "." => table.decimal_mark(None, DecimalMark::Point),
            "," => table.decimal_mark(None, DecimalMark::Comma),
            "dmy" => table.date_order(None, DateOrder::DayMonthYear),
            "mdy" => table.date_order(None, DateOrder::MonthDayYear),
            "points" => table.percentages(None, Percentages::Points),
            "fractions" => table.percentages(None, Percentages::Fractions),
            _ => table.sheet(setting.strip_prefix("sheet ").expect_throw("no such setting")),
        });
        self.0 = std::mem::take(&mut self.0).table(predicate, table);
    }
}
