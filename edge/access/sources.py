"""Wind data from whatever the user names: databases, logger files, or both."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import tzinfo
from pathlib import Path

import numpy as np

from edge.store.reader import open_reader
from edge.store.tables import read_table
from edge.store.weewx import dump_archive, is_weewx
from estimator.errors import InputError
from estimator.files.output import is_database, output_file
from estimator.files.tables.stamps import parse_zone
from estimator.files.tables.table import Progress
from estimator.files.tables.timed import Dating
from estimator.files.wind.mast import join_reads, read_mast_files
from estimator.files.wind.meanings import Meaning
from estimator.files.wind.reading import Read, Reading
from estimator.wind.campaign import Campaign
from estimator.wind.checks import out_of_range
from estimator.wind.flags import add_flags, sound_means
from estimator.wind.long_term import Speeds, without_dead_spells
from estimator.wind.quantities import FROM_ARCHIVE
from estimator.wind.screening import Exclusion, carried_flags
from estimator.wind.series import MastSeries, MastTable
from estimator.wind.turbines import Plant


def read_sources(paths: Sequence[Path], reading: Reading) -> Read:
    """Where they overlap, a database's values come first."""
    databases = [path for path in paths if is_database(path) and not is_weewx(path)]
    files = [path for path in paths if path not in databases]
    if (reading.columns or reading.description) and not files:
        option = reading.column_option if reading.columns else "--description"
        raise InputError(f"{option} is for logger files. To leave a database's station out, use --exclude.")
    reads = []
    for path in databases:
        with open_reader(path) as store:
            reads.append(read_table(store, path))
    read = join_reads([*reads, *([read_files(files, reading)] if files else [])])
    return Read(read.table, read.sources, [*read.warnings, *_archive_warnings(read.table)])


def logged_for_another_plant(paths: Sequence[Path], plant: Plant) -> Iterator[Path]:
    """The databases whose newest estimate is known to be of other turbines."""
    for path in paths:
        if is_database(path) and not is_weewx(path):
            with open_reader(path) as store:
                if store.newest_plant() not in ("", plant.signature()):
                    yield path


def _archive_warnings(table: MastTable) -> Iterator[str]:
    for name, station in table.stations.items():
        if count := np.count_nonzero(station.flags.get(f"wind_speed:{FROM_ARCHIVE}", ())):
            yield f'{count} record(s) of "{name}" come from its console\'s archive, in whole mph, with no deviation.'


def read_files(paths: Sequence[Path], reading: Reading, progress: Progress | None = None) -> Read:
    """Other programs' files. WeeWX's database is read from a copy as text, but spoken of by its own name."""
    databases = [path for path in paths if is_database(path) and is_weewx(path)]
    if not databases:
        return read_mast_files(paths, reading, progress)
    with tempfile.TemporaryDirectory() as folder:
        copies = {path: Path(folder, f"{number}.csv") for number, path in enumerate(databases)}

        def renamed(text: str) -> str:
            for path, copy in copies.items():
                text = text.replace(str(copy), str(path))
            return text

        for path, copy in copies.items():
            with output_file(copy) as stream:
                dump_archive(path, stream)
        try:
            read = read_mast_files([copies.get(path, path) for path in paths], reading, progress)
        except InputError as error:
            raise InputError(renamed(str(error))) from None
    return Read(
        read.table, [each | {"file": renamed(each["file"])} for each in read.sources], [*map(renamed, read.warnings)]
    )


def campaign_of(
    table: MastTable, exclusions: Sequence[Exclusion] = (), checks: bool = True, zone: tzinfo | None = None
) -> Campaign:
    """With what the table knows of its place."""
    place = table.place
    return Campaign(
        table.series(),
        exclusions,
        checks=checks,
        zone=zone or parse_zone(place.timezone or "UTC"),
        roughness_class=1 if place.roughness_class is None else place.roughness_class,
        shear_law=place.shear_law or "auto",
    )


def read_reference(
    path: Path, dating: Dating, columns: Mapping[str, Meaning] | None = None, checks: bool = True
) -> tuple[Speeds, list[str]]:
    """The highest wind speed of a long series, which needs no height, and warnings.

    It is no cup: a model's series is smooth, and a station's is coarse. So only what no wind does is left out.
    """
    read = read_sources([path], Reading(columns or {}, Dating(order=dating.order), is_reference=True))
    mast, warnings = read.table.series(), read.warnings
    if not mast.of("wind_speed"):
        raise InputError(f"{path}: its wind speeds are all missing. Check the file.")
    cup, *others = mast.of("wind_speed")
    if others and others[0].height_m == cup.height_m:
        warnings.append(f'{path}: of its speeds, "{cup.station}" is used; see --reference-column.')
    flags = {cup: carried_flags(cup, checks)}
    if not checks:
        return Speeds(mast.starts_s, mast.interval_s, sound_means(cup, flags)), warnings
    add_flags(flags, out_of_range(MastSeries(mast.starts_s, mast.interval_s, (cup,)), flags))
    speeds, days = without_dead_spells(Speeds(mast.starts_s, mast.interval_s, sound_means(cup, flags)))
    if np.isnan(speeds.speeds_ms).all():
        raise InputError(f"{path}: its wind speeds never change, or are impossible. Check the file.")
    return speeds, warnings + [f"{path}: {days} days in which its wind never changes are left out."] * bool(days)
