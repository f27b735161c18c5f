//! The files of other SES tools.
