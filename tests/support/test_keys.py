import pytest

from warraq import UsageError
from warraq.config import load_config
from warraq.support.keys import PublicKey, SecretKey


def test_a_key_comes_back_from_its_file_however_an_editor_saved_it(tmp_path):
    (key := SecretKey()).save(path := tmp_path / "office.key")
    assert path.stat().st_mode & 0o077 == 0
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    public = PublicKey.parse(f" {key.public} ".upper())
    assert SecretKey.load(path).open(public.seal(b"word")) == b"word"
    assert SecretKey().open(public.seal(b"word")) is None
    assert [public.has_signed(text, key.sign(b"word")) for text in (b"word", b"ward")] == [True, False]


def test_every_slip_in_a_public_key_is_noticed():
    text = str(SecretKey(bytes(range(32))).public)
    for at, letter in enumerate(text):
        for slip in ("", "b" if letter == "a" else "a"):
            with pytest.raises(ValueError, match=r"mistyped|must start with"):
                PublicKey.parse(text[:at] + slip + text[at + 1 :])


def test_a_secret_key_in_a_kiosks_configuration_is_refused_and_not_repeated(tmp_path):
    SecretKey().save(tmp_path / "office.key")
    secret = (tmp_path / "office.key").read_text().split()[-1]
    (tmp_path / "a.toml").write_text(f'state_dir = "state"\noffice_key = "{secret}"')
    with pytest.raises(UsageError, match="must never leave the office") as caught:
        load_config(tmp_path / "a.toml")
    assert secret not in str(caught.value)
