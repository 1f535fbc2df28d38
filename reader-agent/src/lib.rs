//! The link between a coordinator and a reader's radio.
