//! Simulated worlds and local clusters.
