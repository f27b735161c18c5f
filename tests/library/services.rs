//! Routes, movers, agents, periodic review and tanks, against theory and in lines full of ties.

use crate::library::binary::succeed;

#[test]
fn the_parts_meet_theory_and_lose_no_item() {
    succeed(&["test", "tests/library/services.ses"]);
}
