"""Archives, and the limits on what one import may hold."""

import bz2
import gzip
import io
import lzma
import tarfile
import tempfile
import zipfile

import pyarrow as pa
import pytest

from acaf_core import InputError
from acaf_core.data import Limits, read_panel
from acaf_core.data.files import delimited
from tests.data.market import assert_maxima, daily_prices, expected_daily, read, repairs, write

PRICES = daily_prices()
EXPECTED = expected_daily(PRICES)
WIDE = PRICES.to_csv().encode()
EACH = {f"{ticker}.csv": PRICES[ticker].rename("Close").to_csv().encode() for ticker in PRICES}


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files, links=()):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
        for target in links:
            member = tarfile.TarInfo("link.csv")
            member.type, member.linkname = tarfile.SYMTYPE, str(target)
            archive.addfile(member)
    return buffer.getvalue()


PACKED = {
    "gzip": gzip.compress(WIDE),
    "joined_gzips": gzip.compress(WIDE[:300]) + gzip.compress(WIDE[300:]),
    "bzip2": bz2.compress(WIDE),
    "xz": lzma.compress(WIDE),
    "zstandard": pa.compress(WIDE, "zstd", asbytes=True),
    "lz4": pa.compress(WIDE, "lz4", asbytes=True),
    "zip": zipped(EACH),
    "tar": tarred(EACH),
    "gzip_in_zip": zipped({f"{name}.gz": gzip.compress(content) for name, content in EACH.items()}),
    "zip_in_zip": zipped({"inner.zip": zipped(EACH)}),
    "parquet_in_zip": zipped({"prices.parquet": PRICES.to_parquet()}),
}


@pytest.mark.parametrize("kind", PACKED)
def test_packing_is_told_by_content_not_by_name(kind, tmp_path):
    assert_maxima(read(tmp_path, {"prices.csv": PACKED[kind]}), EXPECTED)


def test_clutter_in_an_archive_is_passed_over(tmp_path):
    clutter = {"__MACOSX/._ZQA.csv": b"\0\5", ".DS_Store": b"\0", "README.txt": b"Prices of three shares.\n"}
    panel = read(tmp_path, {"all.zip": zipped(EACH | clutter)})
    assert_maxima(panel, EXPECTED)
    assert repairs(panel)["skipped_file"].example == "all.zip/README.txt"


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_archive_paths_cannot_leave_their_folder(pack, tmp_path, monkeypatch):
    scratch = tmp_path / "one" / "two" / "scratch"
    scratch.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.chdir(scratch)
    places = ("../../", f"{tmp_path}/", "..\\..\\")
    archive = pack({place + name: content for place, (name, content) in zip(places, EACH.items(), strict=True)})
    assert_maxima(read(scratch.parent / "upload", {"all.bin": archive}), EXPECTED)
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["all.bin"]
    assert not list(scratch.iterdir())


def test_a_link_in_an_archive_is_not_followed(tmp_path):
    outside = write(tmp_path, {"OTHER.csv": EACH["ZQA.csv"]}) / "OTHER.csv"
    assert read(tmp_path / "upload", {"all.tgz": tarred(EACH, [outside])}).names == ("ZQA", "ZQB", "ZQC")


@pytest.mark.parametrize("kind", PACKED)
def test_half_an_archive_is_refused(kind, tmp_path):
    with pytest.raises(InputError, match=r"prices\.bin: The file is damaged or incomplete"):
        read(tmp_path, {"prices.bin": PACKED[kind][: len(PACKED[kind]) // 2]})


def test_archives_nested_without_end_are_refused(tmp_path):
    content = WIDE
    for _ in range(6):
        content = zipped({"inner": content})
    with pytest.raises(InputError, match="too deeply"):
        read(tmp_path, {"all.zip": content})


@pytest.mark.parametrize(
    ("files", "limit", "amount", "variable"),
    [
        (EACH, "upload_bytes", sum(map(len, EACH.values())), "ACAF_MAX_UPLOAD_MB"),
        ({"a.gz": PACKED["gzip"]}, "unpacked_bytes", len(WIDE), "ACAF_MAX_UNPACKED_MB"),
        ({"a.zip": PACKED["zip"]}, "unpacked_bytes", sum(map(len, EACH.values())), "ACAF_MAX_UNPACKED_MB"),
        ({"a.csv": WIDE}, "series", 3, "ACAF_MAX_SERIES"),
        (EACH, "files", 3, "ACAF_MAX_FILES"),
        ({"a.zip": PACKED["zip"]}, "files", 3, "ACAF_MAX_FILES"),
        ({"a.tgz": PACKED["tar"]}, "files", 3, "ACAF_MAX_FILES"),
    ],
)
def test_a_limit_may_be_reached_but_not_passed(files, limit, amount, variable, tmp_path):
    write(tmp_path, files)
    assert_maxima(read_panel([tmp_path], limits=Limits(**{limit: amount})), EXPECTED)
    with pytest.raises(InputError, match=f"limit.*{variable}"):
        read_panel([tmp_path], limits=Limits(**{limit: amount - 1}))


def test_a_packed_file_past_the_limit_is_refused_before_much_of_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 2**16)
    write(tmp_path, {"big.gz": gzip.compress(b"date,A,B\n" + b"2024-03-01,1.5,2.5\n" * 2**20, 1)})
    reached = []
    with pytest.raises(InputError, match="ACAF_MAX_UNPACKED_MB"):
        read_panel([tmp_path], limits=Limits(unpacked_bytes=2**24), progress=lambda _, said: reached.append(said))
    assert len(reached) * 2**16 < 2**24 / 20


def test_many_small_archives_share_one_allowance(tmp_path):
    write(tmp_path, {f"{number}.tgz": tarred({"notes.txt": b"\1" * 50_000}) for number in range(10)})
    with pytest.raises(InputError, match="ACAF_MAX_UNPACKED_MB"):
        read_panel([tmp_path], limits=Limits(unpacked_bytes=200_000))


def test_limits_come_from_the_environment():
    assert Limits.from_environment({}) == Limits(2**30, 4 * 2**30, 20_000, 10_000)
    given = {"ACAF_MAX_UPLOAD_MB": "2", "ACAF_MAX_UNPACKED_MB": "3", "ACAF_MAX_SERIES": "4", "ACAF_MAX_FILES": "5"}
    assert Limits.from_environment(given) == Limits(2 * 2**20, 3 * 2**20, 4, 5)
    with pytest.raises(InputError, match='ACAF_MAX_FILES is "many"'):
        Limits.from_environment({"ACAF_MAX_FILES": "many"})
