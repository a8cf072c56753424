//! The least and the greatest of a quantity that is measured many times.

/// The range of a set of samples. The default value is the empty range, which has no samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MinMax {
    pub min: f64,
    pub max: f64,
}

impl Default for MinMax {
    fn default() -> Self {
        Self { min: f64::INFINITY, max: f64::NEG_INFINITY }
    }
}

impl MinMax {
    pub fn of(value: f64) -> Self {
        Self { min: value, max: value }
    }

    pub fn is_empty(self) -> bool {
        self.min > self.max
    }

    pub fn add(&mut self, value: f64) {
        self.merge(Self::of(value));
    }

    pub fn merge(&mut self, other: Self) {
        *self = Self { min: self.min.min(other.min), max: self.max.max(other.max) };
    }

    /// Returns the range with both ends multiplied by `factor`, which must be positive.
    pub fn times(self, factor: f64) -> Self {
        Self { min: self.min * factor, max: self.max * factor }
    }
}
