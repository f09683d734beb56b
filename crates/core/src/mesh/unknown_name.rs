use strum::VariantArray;

/// A text that is not the name of a [`JobState`](super::JobState) or a
/// [`ChangeKind`](super::ChangeKind).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name:?} is not one of {}", known.join(", "))]
pub struct UnknownName {
    name: String,
    known: Vec<&'static str>,
}

impl UnknownName {
    pub(super) fn look_up<T>(name: &str) -> Result<T, Self>
    where
        T: Copy + VariantArray + Into<&'static str>,
    {
        let values = || T::VARIANTS.iter().copied();
        values()
            .find(|&value| value.into() == name)
            .ok_or_else(|| Self { name: name.to_owned(), known: values().map(T::into).collect() })
    }
}
