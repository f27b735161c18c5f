//! Text to a typed syntax tree with spans and comments, and the formatter.
