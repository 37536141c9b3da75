//! Signals whose right answers are known, the readings to take from them, and plugin hosts.
//! Nothing here is part of the product.

#[cfg(feature = "host")]
pub mod daw;
#[cfg(feature = "host")]
pub mod host;
pub mod measure;
pub mod signal;

mod damage;
#[cfg(feature = "host")]
mod library;

pub use damage::{damaged, mutations};
#[cfg(feature = "host")]
pub use library::library;
pub use signal::RATE;

/// Fails unless `figure` is at most `limit`, and shows both.
#[macro_export]
macro_rules! assert_at_most {
    ($figure:expr, $limit:expr $(, $($case:tt)+)?) => {{
        let (figure, limit): (f64, f64) = ($figure, $limit);
        let case = String::new() $(+ &format!($($case)+))?;
        assert!(figure <= limit, "{} is {figure:.4}, over {limit}. {case}", stringify!($figure));
    }};
}
