//! The ways to store one sample, and their conversion to 16 bits.

use std::sync::LazyLock;

use dualtone_model::stages::g711::{expand_alaw, expand_ulaw};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Endian {
    Little,
    Big,
}

/// How a sample is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    U8,
    S8,
    S16(Endian),
    S24(Endian),
    S32(Endian),
    F32(Endian),
    F64(Endian),
    Ulaw,
    Alaw,
}

static ULAW: LazyLock<[i16; 256]> = LazyLock::new(|| std::array::from_fn(|code| expand_ulaw(code as u8)));
static ALAW: LazyLock<[i16; 256]> = LazyLock::new(|| std::array::from_fn(|code| expand_alaw(code as u8)));

impl Encoding {
    /// Signed integers of this many bytes.
    pub(crate) fn signed(bytes: usize, endian: Endian) -> Option<Self> {
        [Encoding::S8, Encoding::S16(endian), Encoding::S24(endian), Encoding::S32(endian)]
            .into_iter()
            .find(|encoding| encoding.bytes() == bytes)
    }

    pub(crate) fn bytes(self) -> usize {
        match self {
            Encoding::U8 | Encoding::S8 | Encoding::Ulaw | Encoding::Alaw => 1,
            Encoding::S16(_) => 2,
            Encoding::S24(_) => 3,
            Encoding::S32(_) | Encoding::F32(_) => 4,
            Encoding::F64(_) => 8,
        }
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Encoding::F32(_) | Encoding::F64(_))
    }

    /// Appends the samples in `bytes`: to `floats` if they are floats, otherwise to `integers`.
    pub(crate) fn decode(self, bytes: &[u8], integers: &mut Vec<i16>, floats: &mut Vec<f32>) {
        use Endian::{Big, Little};
        match self {
            Encoding::U8 => each(bytes, integers, |[byte]| (i16::from(byte) - 128) << 8),
            Encoding::S8 => each(bytes, integers, |[byte]| i16::from_be_bytes([byte, 0])),
            Encoding::S16(Little) => each(bytes, integers, i16::from_le_bytes),
            Encoding::S16(Big) => each(bytes, integers, i16::from_be_bytes),
            Encoding::S24(Little) => each(bytes, integers, |[rest, low, high]| round(high, low, rest)),
            Encoding::S24(Big) => each(bytes, integers, |[high, low, rest]| round(high, low, rest)),
            Encoding::S32(Little) => each(bytes, integers, |[_, rest, low, high]| round(high, low, rest)),
            Encoding::S32(Big) => each(bytes, integers, |[high, low, rest, _]| round(high, low, rest)),
            Encoding::F32(Little) => each(bytes, floats, f32::from_le_bytes),
            Encoding::F32(Big) => each(bytes, floats, f32::from_be_bytes),
            Encoding::F64(Little) => each(bytes, floats, |sample| f64::from_le_bytes(sample) as f32),
            Encoding::F64(Big) => each(bytes, floats, |sample| f64::from_be_bytes(sample) as f32),
            Encoding::Ulaw => look_up(bytes, integers, &ULAW),
            Encoding::Alaw => look_up(bytes, integers, &ALAW),
        }
    }
}

fn each<const N: usize, T>(bytes: &[u8], samples: &mut Vec<T>, convert: impl Fn([u8; N]) -> T) {
    samples.extend(bytes.as_chunks().0.iter().map(|&sample| convert(sample)));
}

fn look_up(codes: &[u8], samples: &mut Vec<i16>, table: &[i16; 256]) {
    each(codes, samples, |[code]| table[usize::from(code)]);
}

fn round(high: u8, low: u8, rest: u8) -> i16 {
    i16::from_be_bytes([high, low]).saturating_add(i16::from(rest >> 7))
}
