import pytest

from dnacodec.core.errors import InputError
from dnacodec.core.files import read_text
from dnacodec.core.validation import MOST_LEVELS, parse_json, parse_mapping

WORDS = {
    "cp1252": ["café", "Größe für", "5 µl, 37°C", "amostra função", "à voir", "“Ångström”", "ÉTÉ", "niño_1"],
    "cp1251": ["образец", "Проба один", "опыт_1", "ДНК", "данные/чтения.fq", "зразок №2", "пул"],
    "gbk": ["样品一", "测序 第二批", "北京", "数据/读段.fq", "实验", "DNA样本1", "张三", "对照组", "纳米孔"],
    "cp932": ["サンプル", "試料一の実験", "実験"],
    "cp950": ["樣品一", "第二批 實驗室"],
    "cp1250": ["próbka żółta", "Łódź"],
}


@pytest.mark.parametrize(("codec", "word"), [(codec, word) for codec in WORDS for word in WORDS[codec]])
def test_a_word_is_enough_to_tell_the_code_page_and_the_guess_is_shown(tmp_path, caplog, codec, word):
    text = f"sample\tnotes\nfirst\t{word}\n"
    (path := tmp_path / "sheet.tsv").write_bytes(text.encode(codec))
    assert read_text(path) == text
    assert "sheet.tsv: is not UTF-8" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        '{"a":' * 50_000 + "1" + "}" * 50_000,
        "a: " + "[\n " * 50_000 + "]" * 50_000,
        "a:\n" + "- " * 50_000 + "1",
        "a: " + "[" * MOST_LEVELS + "]" * MOST_LEVELS,
        "a: &itself [*itself]",
    ],
    ids=["json", "flow", "block", "one too many", "alias"],
)
def test_deep_nesting_is_refused_at_the_stated_limit(text):
    with pytest.raises(InputError, match=f"more than {MOST_LEVELS} deep"):
        parse_mapping(text)


def test_nesting_up_to_the_limit_is_read():
    assert str(parse_json(text := "[" * MOST_LEVELS + "]" * MOST_LEVELS)) == text
