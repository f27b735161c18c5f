//! Drawings and HTML reports.
