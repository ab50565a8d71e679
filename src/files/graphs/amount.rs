//! A cost on a graph of either kind.

/// A cost. Whole numbers stay exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// On a graph whose costs are all whole.
    Whole(u64),
    /// On any other.
    Real(f64),
}

impl Amount {
    pub(crate) fn real(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }
}

impl From<u64> for Amount {
    fn from(whole: u64) -> Self {
        Self::Whole(whole)
    }
}

impl From<f64> for Amount {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}
