"""The paper's five sites, downloaded from its authors' repository when asked for, and kept for next time."""

from dataclasses import dataclass, replace
from pathlib import Path

from aced.counts.counts import Counts
from aced.errors import InputError
from aced.reading.read import read_data
from aced.reading.source import Source

REPOSITORY = (
    "https://raw.githubusercontent.com/tufts-ml/aced-hmm-hospitalized-patient-trajectory-model/"
    "da918dfa38991169bd14302add1e61b4cff049f5/datasets/"
)
_FILES = ("daily_admissions.csv", "daily_counts.csv")
_US = "the US Department of Health and Human Services and The COVID Tracking Project"


@dataclass(frozen=True)
class RealExample:
    name: str
    folder: str
    publishers: str
    checksums: tuple[str, str]  # SHA-256 of each file

    @property
    def credit(self) -> str:
        return f"Visani et al. 2021 (arXiv 2105.00773, MIT licence), from data published by {self.publishers}."


REAL_EXAMPLES = {
    "ma": RealExample(
        "Massachusetts",
        "US/MA-20201111-20210111-20210211",
        _US,
        (
            "c0f3b19db51a4b932eddce8b74b2a15c3d62f0ca33c76104318a5167d2c24f88",
            "c5d92e0296ad3ea439cf7b62ce4d38c19960e164cb110fa57bc0ceab6fe3edd4",
        ),
    ),
    "sd": RealExample(
        "South Dakota",
        "US/SD-20201111-20210111-20210211",
        _US,
        (
            "28be24b595682807650c71d41e2fdf9933ca065b9ed49ef6cdecf795bc99d5dc",
            "34b6da8473db6758c227f508c1ce1e5fbd942b795805e6068b799892610f6892",
        ),
    ),
    "ut": RealExample(
        "Utah",
        "US/UT-20201111-20210111-20210211",
        _US,
        (
            "369743c6ac49f958cbdb3086912269c991cdc728c8e1894eb64108e35ca67503",
            "8e8a7ba3fbd03242b7bdba4edbbe4b1cedf184a3e53d7367a8b8ecccb7bb4fc6",
        ),
    ),
    "ca": RealExample(
        "California",
        "US/CA-20201111-20210111-20210211",
        _US,
        (
            "1e1f86bdeb19499980241bc498074bda8a7cd606444d552df7c5f3bbd5788364",
            "7dbc54eae44f7aaacf1416f17a58ff25b6e655f5870529cc13c716c52f9ea34d",
        ),
    ),
    "oxford": RealExample(
        "Oxford University Hospitals",
        "UK/oxford-20201103-20210103-20210203",
        "NHS England",
        (
            "3e66a5f64d5b3203adc4416a0cd58148a47a36d83e8d28999ab2c52aca5bcbdb",
            "56392578a19064fd3681e12243af9230b6a1cced89c9a86ba656edf5846895c5",
        ),
    ),
}


def fetch_example(example: RealExample, repository: str | None = None, cache: Path | None = None) -> list[Source]:
    """Nothing of the user's is sent: this only asks for two public files."""
    import platformdirs
    import pooch

    pooch.get_logger().setLevel("ERROR")
    folder = (cache or platformdirs.user_cache_path("aced") / "examples") / example.folder
    instead = "The synthetic examples work without a connection."
    sources = []
    for name, checksum in zip(_FILES, example.checksums, strict=True):
        address = f"{repository or REPOSITORY}{example.folder}/{name}"
        try:
            path = pooch.retrieve(
                address, f"sha256:{checksum}", name, folder, downloader=pooch.HTTPDownloader(timeout=10)
            )
            sources.append(Source(name, Path(path).read_bytes()))
        except OSError:
            raise InputError(f"{example.name} could not be downloaded. You may be offline. {instead}") from None
        except ValueError:
            raise InputError(
                f"{example.name}: the download is not the published file, so it was not used. {instead}"
            ) from None
    return sources


def read_example(example: RealExample, sources: list[Source]) -> Counts:
    return replace(read_data(sources), site=example.name, credit=example.credit)
