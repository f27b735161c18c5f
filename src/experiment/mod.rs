//! Replications, intervals, evaluators and the study store.
