//! SESToPy's functions, on trees made up for these tests.

use crate::foreign::sestopy::{aspect, attribute, entity, file, leaf, node, setting, spec};
use crate::foreign::{Converted, escaped, succeed};

fn functions(all: &[&str]) -> String {
    let function = |code: &&str| {
        let name = code["def ".len()..].split('(').next().unwrap();
        format!("<sesfcn fcnname='{name}' fcn='{}'/>", escaped(code))
    };
    format!("<sesfcns>{}</sesfcns>", all.iter().map(function).collect::<String>())
}

fn call(text: &str) -> String {
    format!("<cplg cplgfcn='{}'/>", escaped(text))
}

fn pumps(count: &str, wiring: &str) -> String {
    node("multiaspect", "pumps", &[setting("numr", count), call(wiring), leaf("pump")])
}

#[test]
fn conditions_choose_couplings() {
    let wire = "def wire(mode, kids, top):
\t\"\"\"Who: feeds whom.\"\"\"
\tc = []  # all of them
\tc.append([top, 'job / SPR',
\t\tkids[0], 'job / SPR', ''])
\tif mode == 0:
\t\tlast = kids[0]
\telif mode == 1:
\t\tc += [[kids[0], 'done', kids[1], 'job', 'dry first']]
\t\tlast = kids[-1]
\telse: return c
\tc.append([last, 'done', top, 'done', ''])
\treturn c";
    let parts =
        [aspect("parts", &[call("wire(mode, CHILDREN, PARENT)"), leaf("wash"), leaf("dry")])];
    let tree = file(&[("mode", "0")], &["mode in [0, 1, 2]"], &functions(&[wire]), &parts);
    assert!(!Converted::new(&tree).warnings.contains("W095"));
    for (mode, expected) in [
        (0, &["job -> wash.job;", "wash.done -> done;"][..]),
        (1, &["job -> wash.job;", "wash.done -> dry.job;", "dry.done -> done;"]),
        (2, &["job -> wash.job;"]),
    ] {
        let [design, _] = succeed("prune", &tree, &["--set", &format!("mode={mode}")]);
        assert_eq!(
            design.lines().map(str::trim).filter(|it| it.contains("->")).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn a_loop_over_the_copies_stays_a_loop() {
    let chain = "def chain(kids, top, n):
    c = [[top, 'job', kid, 'job', ''] for kid in kids]
    for i in range(n - 1):
        c.append([kids[i], 'done', kids[i + 1], 'next', ''])
    c.append([kids[-1], 'done', top, 'done', ''])
    return c";
    Converted::new(&file(
        &[("n", "2")],
        &[],
        &functions(&[chain]),
        &[pumps("n", "chain(CHILDREN, PARENT, NUMREP)")],
    ))
    .says("in 0..n { job -> pump[")
    .says("for i2 in 0..n - 1 { pump[i2].done -> pump[i2 + 1].next; } pump[n - 1].done -> done;");
}

#[test]
fn a_loop_over_the_names_of_ports_is_written_out() {
    let fan = "def fan(kids, top):\n\tc = []\n\tfor i, kid in enumerate(kids):\n\t\tport = 'in' + str(i + 1) + ' / SPR'\n\t\tc.append([top, port, kid, 'job', ''])\n\treturn c";
    let tree = |conditions| {
        file(&[("n", "2")], conditions, &functions(&[fan]), &[pumps("n", "fan(CHILDREN, PARENT)")])
    };
    Converted::new(&tree(&["n in [1, 2, 3]"]))
        .has_valid(3)
        .says("if n > 2 { in3 -> pump[2].job; } }");
    Converted::new(&tree(&[])).says("require n <= 2,").says("if n > 1 { in2 -> pump[1].job; } }");
}

#[test]
fn copies_get_their_own_numbers_and_choices() {
    let pick = "def pick(path, values):\n\ttry:\n\t\tnumber = path['_hall']\n\texcept:\n\t\tnumber = path['_line']\n\treturn values[int(number) - 1]";
    let cores = node(
        "multiaspect",
        "cores",
        &[setting("numr", "pick(PATH, sizes)"), entity("core", &[attribute("cost", "2")])],
    );
    let kinds = spec(
        "kind",
        &[
            ("pick(PATH, kinds) == 'a'", "many", &[cores]),
            ("pick(PATH, kinds) == 'b'", "plain", &[]),
        ],
    );
    let line = entity("line", &[attribute("size", "pick(PATH, sizes)"), kinds]);
    let lines = [node("multiaspect", "lines", &[setting("numr", "3"), line])];
    let converted = Converted::new(&file(
        &[("sizes", "[2, 9, 4]"), ("kinds", "['a', 'b', 'a']")],
        &[],
        &functions(&[pick]),
        &lines,
    ));
    converted.has_valid(1).says("attr size = sizes[index];").says("core[sizes[line_number - 1]]");
    assert_eq!(converted.warnings, "");
    let [design, _] = succeed("prune", &converted.source, &["--to", "devs-xml"]);
    assert_eq!(design.matches("<devs>core[").count(), 2 + 4, "{design}");
}

#[test]
fn what_is_not_translated_is_named() {
    for (body, reason) in [
        ("while n > 0:\n\t\tn -= 1\n\treturn []", "does not translate `while n > 0:`"),
        ("return f(n + 1)", "again and again"),
        ("return [['a', 'b']]", "has 2 fields"),
        ("for i in range(10 * 1000000): pass\n\treturn []", "too long"),
        ("return open('x').read()", "does not give a list"),
    ] {
        let more = functions(&[&format!("def f(n):\n\t{body}")]);
        Converted::new(&file(&[("n", "2")], &[], &more, &[pumps("n", "f(n)")]))
            .warns("W0950")
            .warns(reason);
    }
}
