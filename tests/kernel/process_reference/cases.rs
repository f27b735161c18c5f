//! What the random programs have found, each in its smallest form.

use crate::kernel::support::expect;

/// The arm that a race takes, beside another process.
#[track_caller]
fn expect_arm(capacity: u32, rival: &str, first: &str, second: &str, arm: f64) {
    let source = format!(
        "atomic Top {{
            resource a = {capacity};
            resource b = 1;
            var arm = 0;
            init {{ spawn rival(); spawn racer(); }}
            process rival() {{ {rival} wait 1; }}
            process racer() {{ race {{ {first} => {{ arm = 1; }} {second} => {{ arm = 2; }} }} }}
        }}"
    );
    expect(&source, "", &[("arm", arm)]);
}

#[test]
fn the_first_written_wins_over_an_arm_with_a_better_priority() {
    expect_arm(1, "", "with a(priority = 2)", "with a(priority = 0)", 1.0);
    expect_arm(2, "acquire a(priority = 1);", "with a(priority = 2)", "with b", 1.0);
}

#[test]
fn the_first_written_takes_nothing_from_a_better_request() {
    expect_arm(1, "acquire a(priority = 1);", "with a(priority = 2)", "with b", 2.0);
}

#[test]
fn the_first_written_wins_over_a_request_for_no_units() {
    expect_arm(1, "", "with a", "with b(units = 0)", 1.0);
    expect_arm(1, "acquire a;", "with a", "with b(units = 0)", 2.0);
}

#[test]
fn a_request_goes_on_when_the_one_that_held_it_back_gives_up() {
    let source = "atomic Top {
        resource crew = 1;
        var served_at = -1.0;
        init { spawn flexible(); spawn impatient(); }
        process flexible() {
            race {
                with crew(units = 2) => {}
                with crew(priority = 1) => { served_at = now; }
            }
        }
        process impatient() { race { with crew(units = 2) => {} wait 3 => {} } }
    }";
    expect(source, "", &[("served_at", 3.0)]);
}
