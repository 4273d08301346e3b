//! What every part of the suite needs: counting memory, failures, safe files, and text for people.

pub mod allocator;
pub mod failure;
pub mod files;
pub mod table;
pub mod text;
