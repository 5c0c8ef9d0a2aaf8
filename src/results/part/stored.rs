//! Converts between the studies' own types and the types that a part's file is made of.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// A value that has a form in a file. The two can change apart, with this conversion between them.
pub(super) trait Stored: Sized {
    type Form: Serialize + DeserializeOwned;

    fn store(&self) -> Self::Form;

    fn restore(form: Self::Form) -> Self;
}

impl<T: Stored> Stored for Vec<T> {
    type Form = Vec<T::Form>;

    fn store(&self) -> Self::Form {
        self.iter().map(T::store).collect()
    }

    fn restore(form: Self::Form) -> Self {
        form.into_iter().map(T::restore).collect()
    }
}

impl<T: Stored> Stored for Option<T> {
    type Form = Option<T::Form>;

    fn store(&self) -> Self::Form {
        self.as_ref().map(T::store)
    }

    fn restore(form: Self::Form) -> Self {
        form.map(T::restore)
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    type Form = (A::Form, B::Form);

    fn store(&self) -> Self::Form {
        (self.0.store(), self.1.store())
    }

    fn restore((first, second): Self::Form) -> Self {
        (A::restore(first), B::restore(second))
    }
}

impl<K: Stored + Ord, V: Stored> Stored for std::collections::BTreeMap<K, V> {
    type Form = Vec<(K::Form, V::Form)>;

    fn store(&self) -> Self::Form {
        self.iter().map(|(key, value)| (key.store(), value.store())).collect()
    }

    fn restore(form: Self::Form) -> Self {
        form.into_iter().map(<(K, V)>::restore).collect()
    }
}

/// For plain values, and for types whose JSON is fixed by other promises.
macro_rules! stored_as_is {
    ($($kind:ty),+ $(,)?) => {$(
        impl Stored for $kind {
            type Form = Self;

            fn store(&self) -> Self {
                self.clone()
            }

            fn restore(form: Self) -> Self {
                form
            }
        }
    )+};
}

/// Declares a form with these keys, and converts field by field. Keys that were added after a
/// release need `#[serde(default)]`. Where a type outgrows its form, write the conversion out.
macro_rules! stored_as {
    ($form:ident for $kind:ty { $($(#[$attribute:meta])* $key:ident: $value:ty),+ $(,)? }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub(super) struct $form {
            $($(#[$attribute])* $key: <$value as Stored>::Form),+
        }

        impl Stored for $kind {
            type Form = $form;

            fn store(&self) -> $form {
                $form { $($key: self.$key.store()),+ }
            }

            fn restore(form: $form) -> Self {
                Self { $($key: Stored::restore(form.$key)),+ }
            }
        }
    };
}

pub(super) use {stored_as, stored_as_is};
