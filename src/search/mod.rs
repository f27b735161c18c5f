//! Search methods behind one ask-and-tell interface.
