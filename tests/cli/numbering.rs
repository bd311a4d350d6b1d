//! The `rank` and `unrank` commands.

use crate::common::{Folder, assert_refused, quietly, text};

#[test]
fn an_index_is_the_pattern_and_then_the_symbols() {
    // Pattern 5 is slots 0, 3 and 4, and 46 = 5 · 8 + 0b110.
    assert_eq!(
        text("unrank --slots 5 --weight 3 --order lex 46"),
        "1NN10\n"
    );
    assert_eq!(text("rank --order lex 1nn10"), "46\n");
    assert_eq!(
        text("unrank --slots 3 --weight 2 --q 12 --order lex 431"),
        "N 11 11\n"
    );
    assert_eq!(text("unrank --slots 3 --weight 0 0"), "NNN\n");
    assert_eq!(text("rank NNN"), "0\n");
}

#[test]
fn lines_of_standard_input_go_there_and_back() {
    let folder = Folder::with(&[]);
    let indices =
        "0\n9007199254740993\n18446744073709551616\n340282366920938463463374607431768211457\n";
    for flags in ["", "--order lex", "--q 1", "--q 200"] {
        let typed = format!("\u{feff}# indices\r\n{}", indices.replace('\n', "\r\n\r\n"));
        let words = quietly(folder.run(
            &format!("unrank --slots 200 --weight 70 {flags}"),
            typed.as_bytes(),
        ));
        assert_eq!(
            quietly(folder.run(&format!("rank {flags}"), &words)),
            indices.as_bytes()
        );
    }
}

#[test]
fn bad_indices_and_words_are_refused() {
    for (line, input, cause) in [
        (
            "unrank --slots 4 --weight 1 8",
            "",
            "index 8 is out of range: it must be below 8",
        ),
        ("unrank --slots 4 --weight 1 -1", "", "not a whole number"),
        ("unrank --slots 4 --weight 5 0", "", "weight is 5"),
        ("unrank --slots 4 --weight 1", "\n1e3\n", "line 2: \"1e3\""),
        ("rank 2N", "", "symbol 2 is outside"),
        ("rank", &"N".repeat(65_537), "from 0 to 65536"),
    ] {
        assert_refused(Folder::with(&[]).run(line, input.as_bytes()), cause);
    }
}
