//! The DEVStone shapes (Glinsky and Wainer, 2005; Wainer, Glinsky and Gutierrez-Alcaraz, 2011).
//!
//! A level has two inputs and two outputs. Its first input goes on to the first input of the level
//! inside it, whose first output comes back out. The innermost level has one stone between the two.

#[derive(Clone, Copy)]
pub enum Wire {
    /// From the level's first or second input.
    Input(usize, usize),
    Between(usize, usize),
    /// To the level's first or second output.
    Output(usize, usize),
    /// To the second input of the level inside.
    Inward(usize),
}

pub struct Level {
    pub stones: usize,
    pub wires: Vec<Wire>,
}

/// From the outside in.
pub fn levels(shape: &str, width: usize, depth: usize) -> Vec<Level> {
    let innermost = Level { stones: 1, wires: vec![Wire::Input(0, 0), Wire::Output(0, 0)] };
    let outer = (1..depth)
        .map(|_| if shape == "homod" { triangle(width - 1) } else { row(shape, width - 1) });
    outer.chain([innermost]).collect()
}

fn row(shape: &str, stones: usize) -> Level {
    let mut wires: Vec<Wire> = (0..stones).map(|stone| Wire::Input(0, stone)).collect();
    if shape != "li" {
        wires.extend((1..stones).map(|stone| Wire::Between(stone - 1, stone)));
    }
    if shape == "ho" {
        wires.extend((0..stones).map(|stone| Wire::Output(stone, 1)));
    }
    Level { stones, wires }
}

/// Two full rows, then rows that are each one shorter than the one above.
fn triangle(side: usize) -> Level {
    let mut wires: Vec<Wire> =
        (0..side).flat_map(|stone| [Wire::Input(1, stone), Wire::Inward(stone)]).collect();
    wires
        .extend((side..2 * side).flat_map(|from| (0..side).map(move |to| Wire::Between(from, to))));
    let mut start = side;
    for length in (1..=side).rev() {
        wires.push(Wire::Input(1, start));
        wires.extend((1..length).map(|at| Wire::Between(start + length + at - 1, start + at)));
        start += length;
    }
    Level { stones: start, wires }
}
