//! How the structs and values of a description pass through `serde`.
//!
//! A record leaves out the keys that have their default, and later formats add keys. Binary formats
//! such as postcard write a struct's values without their names, and could follow neither. So there
//! a record is a map from names to values, which is also what CBOR makes of a struct.

use alloc::string::{String, ToString};
use core::fmt;
use core::marker::PhantomData;
use core::str::FromStr;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, DeserializeSeed, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{SerializeMap, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Defines structs with `Serialize` and `Deserialize`. A field with `#[serde(default)]` is written
/// only if it differs from its default.
macro_rules! records {
    ($($vis:vis struct $name:ident {
        $($(#[serde($default:ident)])? $field:ident: $type:ty,)+
    })+) => {$(
        #[derive(PartialEq, serde::Deserialize)]
        #[serde(remote = "Self", deny_unknown_fields)]
        $vis struct $name {
            $($(#[serde($default)])? $field: $type,)+
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $(let $field = Some(&self.$field)$(.filter(|&value| *value != <$type>::$default()))?;)+
                let len = 0 $(+ usize::from($field.is_some()))+;
                let mut entries = super::record::Entries::start(serializer, stringify!($name), len)?;
                $(entries.put(stringify!($field), $field)?;)+
                entries.end()
            }
        }

        impl super::record::Record for $name {
            fn from_struct<'de, D: serde::Deserializer<'de>>(fields: D) -> Result<Self, D::Error> {
                Self::deserialize(fields)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                super::record::read(deserializer)
            }
        }
    )+};
}
pub(super) use records;

/// A record on its way out.
pub(super) enum Entries<S: Serializer> {
    Struct(S::SerializeStruct),
    Map(S::SerializeMap),
}

impl<S: Serializer> Entries<S> {
    pub(super) fn start(serializer: S, name: &'static str, len: usize) -> Result<Self, S::Error> {
        match serializer.is_human_readable() {
            true => serializer.serialize_struct(name, len).map(Self::Struct),
            false => serializer.serialize_map(Some(len)).map(Self::Map),
        }
    }

    pub(super) fn put(
        &mut self,
        key: &'static str,
        value: Option<&impl Serialize>,
    ) -> Result<(), S::Error> {
        match (self, value) {
            (_, None) => Ok(()),
            (Self::Struct(fields), Some(value)) => fields.serialize_field(key, value),
            (Self::Map(map), Some(value)) => map.serialize_entry(key, value),
        }
    }

    pub(super) fn end(self) -> Result<S::Ok, S::Error> {
        match self {
            Self::Struct(fields) => fields.end(),
            Self::Map(map) => map.end(),
        }
    }
}

pub(super) trait Record: Sized {
    /// The derived reader.
    fn from_struct<'de, D: Deserializer<'de>>(fields: D) -> Result<Self, D::Error>;
}

pub(super) fn read<'de, T: Record, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    match deserializer.is_human_readable() {
        true => T::from_struct(deserializer),
        false => deserializer.deserialize_map(RecordVisitor(PhantomData)),
    }
}

struct RecordVisitor<T>(PhantomData<T>);

impl<'de, T: Record> Visitor<'de> for RecordVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the keys of a code")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::from_struct(MapAccessDeserializer::new(StringKeys(map)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, values: A) -> Result<T, A::Error> {
        T::from_struct(SeqAccessDeserializer::new(values))
    }
}

/// Asks for each key as a string. The derived reader asks for an identifier, which postcard lacks.
struct StringKeys<A>(A);

impl<'de, A: MapAccess<'de>> MapAccess<'de> for StringKeys<A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        let key = self.0.next_key::<String>()?;
        key.map(|key| seed.deserialize(key.into_deserializer()))
            .transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.0.next_value_seed(seed)
    }
}

/// A value that people may type in more than one way: `1024`, `"1024"` and `1024.0` are the same.
#[derive(Clone, Copy, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub(super) struct Lenient<T>(pub(super) T);

/// What a [`Lenient`] can hold.
pub(super) trait Scalar: FromStr {
    const EXPECTED: &str = "a whole number from 0, within the limits";
}

impl Scalar for u32 {}
impl Scalar for u64 {}
impl Scalar for usize {}

impl Scalar for f64 {
    const EXPECTED: &str = "a number, such as 1e-3";
}

impl Scalar for bool {
    const EXPECTED: &str = "true or false";
}

/// The digits of a number of any size.
impl Scalar for String {
    const EXPECTED: &str = "a whole number, in quotes if it is large";
}

impl<'de, T: Scalar + Deserialize<'de>> Deserialize<'de> for Lenient<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match deserializer.is_human_readable() {
            true => deserializer.deserialize_any(ScalarVisitor(PhantomData)),
            false => T::deserialize(deserializer),
        }
        .map(Self)
    }
}

struct ScalarVisitor<T>(PhantomData<T>);

impl<T: Scalar> ScalarVisitor<T> {
    fn parse<E: de::Error>(self, value: impl ToString, given: de::Unexpected<'_>) -> Result<T, E> {
        let text = value.to_string().trim().to_ascii_lowercase();
        text.parse().map_err(|_| E::invalid_value(given, &self))
    }
}

impl<T: Scalar> Visitor<'_> for ScalarVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(T::EXPECTED)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<T, E> {
        self.parse(value, de::Unexpected::Bool(value))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<T, E> {
        self.parse(value, de::Unexpected::Signed(value))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<T, E> {
        self.parse(value, de::Unexpected::Unsigned(value))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<T, E> {
        /// From here on a float may not be the whole number that was typed.
        const INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        match value < INEXACT {
            true => self.parse(value, de::Unexpected::Float(value)),
            false => Err(E::invalid_value(de::Unexpected::Float(value), &self)),
        }
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<T, E> {
        self.parse(value, de::Unexpected::Str(value))
    }
}
