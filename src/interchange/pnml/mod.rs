//! PNML place/transition nets.
