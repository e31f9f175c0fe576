//! Converts between Python's values and terms. No text is parsed, but for the digits of numbers.

use coasp::{Number, Term, TermKind};
use pyo3::exceptions::{PyRecursionError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyString, PyTuple, PyType};

use crate::term;

/// How deep lists and tuples may nest. A list can contain itself.
const MOST_DEPTH: usize = 200;
/// Python refuses to convert an integer of over 4,300 digits from or to text, so longer ones cross in pieces.
const DIGITS_PER_PIECE: usize = 600;

macro_rules! class {
    ($py:expr, $module:literal, $name:literal) => {{
        static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        CLASS.import($py, $module, $name)?
    }};
}

pub fn to_term(value: &Bound<'_, PyAny>) -> PyResult<Term> {
    nested(value, 0)
}

fn nested(value: &Bound<'_, PyAny>, depth: usize) -> PyResult<Term> {
    let py = value.py();
    let parts = || -> PyResult<Vec<Term>> {
        if depth == MOST_DEPTH {
            return Err(PyRecursionError::new_err(format!("lists and tuples may nest {MOST_DEPTH} deep")));
        }
        value.try_iter()?.map(|part| nested(&part?, depth + 1)).collect()
    };
    Ok(if let Ok(text) = value.cast::<PyString>() {
        Term::atom(text.to_str()?)
    } else if let Ok(truth) = value.cast::<PyBool>() {
        Term::atom(if truth.is_true() { "true" } else { "false" })
    } else if value.is_instance_of::<PyInt>() {
        integer(value)?.into()
    } else if let Ok(term) = value.cast::<term::Term>() {
        term.get().0.clone()
    } else if value.is_none() {
        Term::atom("none")
    } else if value.is_instance_of::<PyList>() {
        Term::list(parts()?)
    } else if value.is_instance_of::<PyTuple>() {
        Term::compound("()", parts()?)
    } else if value.is_instance(class!(py, "datetime", "date"))? {
        date(value)?
    } else if value.is_instance(class!(py, "numbers", "Rational"))? {
        let [numerator, denominator] =
            ["numerator", "denominator"].map(|part| integer(&value.getattr(part)?));
        Number::ratio(numerator?, denominator?).ok_or_else(|| not_a_number(value))?.into()
    } else if value.is_instance_of::<PyFloat>()
        || value.is_instance(class!(py, "decimal", "Decimal"))?
        || value.is_instance(class!(py, "numbers", "Real"))?
    {
        // A float stands for the decimal that it prints as, so 0.1 is a tenth.
        value.str()?.to_str()?.parse::<Number>().map_err(|_| not_a_number(value))?.into()
    } else if depth < MOST_DEPTH && value.get_type().module()? == "numpy" && value.hasattr("tolist")? {
        let is_time = value.getattr("dtype")?.getattr("kind")?.eq("M")?;
        let value = if is_time { value.call_method1("astype", ("datetime64[us]",))? } else { value.clone() };
        nested(&value.call_method0("tolist")?, depth + 1)?
    } else {
        return Err(PyTypeError::new_err(format!(
            "a value of type {} has no term",
            value.get_type().name()?
        )));
    })
}

fn not_a_number(value: &Bound<'_, PyAny>) -> PyErr {
    PyValueError::new_err(format!("{value} has no exact value as a number"))
}

fn integer(value: &Bound<'_, PyAny>) -> PyResult<Number> {
    if let Ok(small) = value.extract::<i64>() {
        return Ok(small.into());
    }
    let digits =
        class!(value.py(), "decimal", "Decimal").call1((value.call_method0("__index__")?,))?.str()?;
    digits.to_str()?.parse().map_err(|_| not_a_number(value))
}

/// A data frame holds its dates as times at midnight, so such a time is a date.
fn date(value: &Bound<'_, PyAny>) -> PyResult<Term> {
    let refusal =
        || PyValueError::new_err(format!("{value} is no date, nor a time in whole seconds with no zone"));
    let field = |name: &str| value.getattr(name)?.extract::<u8>().map_err(|_| refusal());
    let day = (value.getattr("year")?.extract().map_err(|_| refusal())?, field("month")?, field("day")?);
    let mut time = (0, 0, 0);
    if value.is_instance(class!(value.py(), "datetime", "datetime"))? {
        if field("microsecond")? != 0 || !value.getattr("tzinfo")?.is_none() {
            return Err(refusal());
        }
        time = (field("hour")?, field("minute")?, field("second")?);
    }
    if time == (0, 0, 0) { Term::date(day.0, day.1, day.2) } else { Term::datetime(day, time) }
        .ok_or_else(refusal)
}

pub fn to_value<'py>(py: Python<'py>, term: &Term) -> PyResult<Bound<'py, PyAny>> {
    let TermKind::List(elements) = term.kind() else { return leaf(py, term) };
    let whole = PyList::empty(py);
    let mut unfilled = vec![(whole.clone(), elements)];
    while let Some((list, elements)) = unfilled.pop() {
        for element in elements {
            if let TermKind::List(inner) = element.kind() {
                let empty = PyList::empty(py);
                list.append(&empty)?;
                unfilled.push((empty, inner));
            } else {
                list.append(leaf(py, element)?)?;
            }
        }
    }
    Ok(whole.into_any())
}

fn leaf<'py>(py: Python<'py>, term: &Term) -> PyResult<Bound<'py, PyAny>> {
    match term.kind() {
        TermKind::Atom(name) => return Ok(PyString::new(py, name).into_any()),
        TermKind::Number(number) => return to_number(py, number),
        _ => {}
    }
    // A year that Python does not have stays a term.
    let moment = match (term.as_date(), term.as_datetime()) {
        (Some(day), _) => class!(py, "datetime", "date").call1(day).ok(),
        (_, Some(((year, month, day), (hour, minute, second)))) => {
            class!(py, "datetime", "datetime").call1((year, month, day, hour, minute, second)).ok()
        }
        _ => None,
    };
    if let Some(moment) = moment {
        return Ok(moment);
    }
    Ok(Bound::new(py, term::Term(term.clone()))?.into_any())
}

pub fn to_number<'py>(py: Python<'py>, number: &Number) -> PyResult<Bound<'py, PyAny>> {
    if let Some(small) = number.to_i64() {
        return Ok(PyInt::new(py, small).into_any());
    }
    if !number.is_integer() {
        let parts = (to_number(py, &number.numerator())?, to_number(py, &number.denominator())?);
        return class!(py, "fractions", "Fraction").call1(parts);
    }
    let (text, mut value) = (number.to_string(), PyInt::new(py, 0).into_any());
    for piece in text.trim_start_matches('-').as_bytes().chunks(DIGITS_PER_PIECE) {
        let shift = PyInt::new(py, 10).pow(piece.len(), py.None())?;
        value = value.mul(shift)?.add(py.get_type::<PyInt>().call1((piece,))?)?;
    }
    if text.starts_with('-') { value.neg() } else { Ok(value) }
}
