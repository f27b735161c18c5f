//! Names, types, effects and the SES axioms: a syntax tree to IR.
