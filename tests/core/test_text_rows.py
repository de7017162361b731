import numpy as np

from dnacodec.core.text_rows import text_rows


def test_rows_equal_those_of_format_strings(rng):
    numbers = np.array([0, 7, 10, 99, 100, 1001, 2**32 - 1])
    letters = rng.integers(65, 91, size=(len(numbers), 5), dtype=np.uint8)
    expected = "".join(f"é_{n}\t{row.tobytes().decode()}\n" for n, row in zip(numbers, letters, strict=True))
    assert text_rows("é_", numbers, "\t", letters, "", "\n") == expected.encode()
    assert text_rows("a", numbers[:0], letters[:0]) == b""
