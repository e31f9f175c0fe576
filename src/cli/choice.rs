//! Flags whose value is a variant of one of the core's enums. The core does not depend on clap, so the names
//! and the help texts come from the enum's `strum` derives.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use strum::{EnumMessage, VariantArray};

/// An enum whose variants have a name and a doc comment.
pub trait Choice: VariantArray + EnumMessage + Into<&'static str> + Copy + Send + Sync {}

impl<T: VariantArray + EnumMessage + Into<&'static str> + Copy + Send + Sync> Choice for T {}

pub fn values<T: Choice>() -> impl Iterator<Item = PossibleValue> {
    let value = |&variant: &T| {
        PossibleValue::new(variant.into()).help(variant.get_documentation().unwrap_or_default())
    };
    T::VARIANTS.iter().map(value)
}

pub fn parser<T: Choice>() -> impl TypedValueParser<Value = T> {
    let named = |name: String| T::VARIANTS.iter().copied().find(|&variant| variant.into() == name);
    PossibleValuesParser::new(values::<T>())
        .map(move |name| named(name).expect("clap accepts only the listed names"))
}
