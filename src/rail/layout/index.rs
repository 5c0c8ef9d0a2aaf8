//! Indices that have the type of what they index.

use std::marker::PhantomData;

use typed_index_collections::TiVec;

/// Declares an index whose `Option` is no larger than itself.
macro_rules! index_types {
    ($($name:ident),+) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(std::num::NonZeroU32);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }

        impl From<usize> for $name {
            #[inline(always)]
            fn from(index: usize) -> Self {
                Self(std::num::NonZeroU32::MIN.saturating_add(index as u32))
            }
        }

        impl From<$name> for usize {
            #[inline(always)]
            fn from(id: $name) -> Self {
                id.index()
            }
        }
    )+};
}

pub(crate) use index_types;

index_types!(StageId, ResourceId, RouteId);

pub(crate) type PerStage<T> = TiVec<StageId, T>;
pub(crate) type PerResource<T> = TiVec<ResourceId, T>;
pub(crate) type PerRoute<T> = TiVec<RouteId, T>;

/// Indices in a row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span<I> {
    start: u32,
    end: u32,
    of: PhantomData<I>,
}

impl<I: From<usize> + Into<usize>> Span<I> {
    pub const fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32, of: PhantomData }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = I> + Clone {
        self.range().map(I::from)
    }

    pub fn first(self) -> I {
        I::from(self.start as usize)
    }

    pub fn len(self) -> usize {
        self.range().len()
    }

    pub fn contains(self, index: I) -> bool {
        self.range().contains(&index.into())
    }

    /// How many of them come before this one.
    pub fn offset(self, index: I) -> usize {
        index.into() - self.start as usize
    }
}
