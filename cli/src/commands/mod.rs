pub(crate) mod ask;
pub(crate) mod equations;
pub(crate) mod inspect;
pub(crate) mod manual;
pub(crate) mod serve;
pub(crate) mod submit;
