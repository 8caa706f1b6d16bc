//! Files of primes and of curves, as people save them.

use g2euler_genus2::{NumberField, PrimeSet, Surface};

use crate::{assert_refused, key, labels, spec};

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for text in [
        text.to_string(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")),
        text.replace('\n', "\r"),
    ] {
        all.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        all.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        all.push(
            text.chars()
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
        );
        all.push(text.into_bytes());
    }
    all
}

#[test]
fn files_of_primes() {
    let field = NumberField::rationals();
    let files = [
        "3\n5\n1009\n",
        "\n# mine\n1009 // last\n\n  5\t\n3\n3",
        "Primes up to 2000, für Anna\nDate: 2024-01-05\n\nprime\n-----\n3\n5\n1009",
        "sep=;\np;\n\"3\";\n5;\n;\n1009.0;\n",
        "[3,\n 5, 1009];\n",
        "primes := [3, 5,\n1009];",
        "primes: 3 5 1009",
        ",p\n0,3\n1,5\n2,1009\n",
        "a1\tP\n7\t3\n11\t5\n13\t1009\n",
        "n p\n1 3\n2 5\n3 1009\n",
        "```\nPrimes\nnote,p\nsmall,3\n#N/A,5\nbig,1009\n```",
        "p\n3\n5\np\n=\"1009\"\n",
    ];
    for text in files {
        for bytes in encodings(text) {
            let set = PrimeSet::from_file(&bytes, None, &field)
                .unwrap_or_else(|e| panic!("{text:?}: {e}"));
            assert_eq!(labels(&set, &field), "3.1 5.1 1009.1", "{text:?}");
        }
    }
    let refused: [(&[u8], &str); 12] = [
        (
            b"p\n3\n1.09951E+12\n",
            "line 3: `1.09951E+12`: this is in scientific notation",
        ),
        (b"p;n\n1,09951E+12;1\n", "spreadsheet"),
        (b"1,09951E+12\n", "spreadsheet"),
        (b"3\r\n\r\n9\r\n", "line 3: `9` is not prime"),
        (b"p\nabout 3\n5\n", "line 2"),
        (b"NaN\n5\n", "line 1"),
        (b"3\n#VALUE!\n", "line 2"),
        (b"l009\n3\n", "line 1"),
        (b"q,a1\n3,5\n", "several columns"),
        (b"first: 7\n3\n", "may be a title"),
        (b"PK\x03\x04", "workbook"),
        (b"p\n", "no prime"),
    ];
    for (bytes, cause) in refused {
        assert_refused(PrimeSet::from_file(bytes, None, &field), cause);
    }
}

#[test]
fn files_of_curves() {
    let keys = [key("[[0,1,1],[1,0,0,1]]", "Q"), key("x^5+1", "Q")];
    let files = [
        ("h,note,f,name\nx^3+1,ok,x^2+x,249.a\n,,x^5+1,C2\n", true),
        ("[[0,1,1],[1,0,0,1]]\nx^5+1\nx^5 + 1\n", false),
        (
            "My curves\n[\n[[0,1,1],[1,0,0,1]],\n\"y^2 = x^5+1\"\n];",
            false,
        ),
        (
            "x^2+x, x^3+1\nR<x> := PolynomialRing(Rationals()); C := HyperellipticCurve(x^5+1);",
            false,
        ),
        (
            "249.a: [[0,1,1],[1,0,0,1]] # first\n\nC2: y^2 = x^5+1\n",
            true,
        ),
        ("249.a [[0,1,1],[1,0,0,1]]\nC2 y^2 = x^5+1\n", true),
        (
            "label,curve\n249.a,\"[[0,1,1],[1,0,0,1]]\"\nC2,x^5+1,\n",
            true,
        ),
        ("label;f;h\n249.a;[0,1,1];[1,0,0,1]\nC2;x^5+1;0\n", true),
        ("\"249.a\"\t249\t[[0,1,1],[1,0,0,1]]\ny^2=x^5+1\tC2\n", true),
    ];
    for (text, labelled) in files {
        for bytes in encodings(text) {
            let curves =
                Surface::from_file(&bytes, &spec("Q")).unwrap_or_else(|e| panic!("{text:?}: {e}"));
            let found: Vec<_> = curves
                .iter()
                .map(|(label, s)| (label.as_deref(), s.key()))
                .collect();
            let labels = ["249.a", "C2"].map(|label| labelled.then_some(label));
            assert_eq!(
                found,
                labels.into_iter().zip(keys.clone()).collect::<Vec<_>>(),
                "{text:?}"
            );
        }
    }
    let refused = [
        ("x^5+1\n\nA: x^5\n", "line 3: the curve is singular"),
        ("2 x^5+x+1\n", "label or a factor"),
        ("label,curve\nA,lost\nB,x^5+1\n", "line 2"),
        ("label,curve\nA,x^5+1,1\n", "more cells"),
        ("\u{fffd}: x^5+1\n", "UTF-8"),
        ("curve,field\nx^5+a,a^2-4\n", "not irreducible"),
        ("y2 = x5 - 1\nx^5+1\n", "line 1"),
        ("curves\n", "no curve"),
    ];
    for (text, cause) in refused {
        assert_refused(Surface::from_file(text.as_bytes(), &spec("Q")), cause);
    }
}
