//! Facilities, plans, lists and world files, through the crate's public interface.

mod example;
mod facility;
mod layers;
mod lists;
mod plan;
mod workbooks;
