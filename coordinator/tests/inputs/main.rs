//! Facilities, plans, lists and world files, through the crate's public interface.

mod advice;
mod example;
mod facility;
mod json;
mod layers;
mod lists;
mod misreads;
mod plan;
mod schemes;
mod workbooks;
