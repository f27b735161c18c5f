//! Structural analysis and bounds of Petri nets.
