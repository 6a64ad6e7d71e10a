"""When each record starts and ends, in the model's unit of time.

Times are whole numbers of a small step for as long as possible, and are scaled last with one
division. So a spell that starts as another ends gets the very same float.
"""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from ..._support.checks import InputError
from ...tables.column_names import TimeColumns
from ...tables.dates import DAY, day_comes_first, length_of
from ...tables.source import shown
from ...tables.values import as_number
from .options import ContactOptions, Source
from .records import Records
from .time_columns import (
    OPEN,
    TimeValues,
    choose_times,
    doubt_stamps,
    named_unit,
    read_column,
    spread_intervals,
)


def spell_times(
    records: Records, source: Source, options: ContactOptions
) -> tuple[np.ndarray, np.ndarray, float | None, list[str]]:
    """The starts, the ends, the resolution if rows have only a stamp, and the columns used."""
    spread_intervals(records, options)
    names = choose_times(records, options)
    if options.day_first is None and names.end:  # a date in either column settles both
        texts = (
            records.data[n] for n in names.start + names.end if records.data[n].dtype == object
        )
        options = replace(
            options, day_first=day_comes_first(map(str, dict.fromkeys(chain(*texts))))
        )
    start = read_column(records, names.start, options)
    seconds, scale = _units(start.on_clock, options)
    source.note(f"The times are in {' and '.join(map(repr, names.start))}.")
    if stamped := not (names.end or names.duration):
        other = np.array([_resolution(options, start, seconds)])
        doubt_stamps(records, names.start, options, source)
    elif options.resolution is not None:
        raise InputError(
            f"resolution={options.resolution!r} is for rows with one time, and these have "
            f"{(names.end or names.duration)[0]!r} too. Leave it out, or give "
            f"{'end' if names.end else 'duration'}=False."
        )
    elif names.end:
        other = _ends(records, names, start, options)
        source.note(f"The ends are in {' and '.join(map(repr, names.end))}.")
    else:
        other = _durations(records, names.duration[0], seconds, start.on_clock, options)
        source.note(f"The durations are in {names.duration[0]!r}.")
    _check_gaps(records, names, start.values, other, source)
    _check_clock(records, start, source)

    (first, other), step = _in_steps(start.values, other)
    if stamped and options.resolution is None:
        other[0] = _grid(first, step, start, source)
    origin = np.nan_to_num(np.fmin.reduce(first))
    last = np.nan_to_num(other if names.end else first + other, nan=np.inf, posinf=np.inf)
    for row in np.flatnonzero(np.isnan(first) & (last <= origin))[:1]:
        raise InputError(
            f"{records.place(int(row))}: the contact has no start, and ends before any other "
            "starts. Give it a start."
        )
    first = np.where(np.isnan(first), origin, first)
    for row in np.flatnonzero(last < first)[:1]:
        name = (names.end or names.duration)[-1]
        raise InputError(
            f"{records.place(int(row))}: the contact ends before its start ({name!r} is "
            f"{shown(records.data[name][row])}). Mend the row. To pass midnight, give dates."
        )
    if endless := np.count_nonzero(np.isinf(last)):
        source.note(f"Contacts with no end, which go on for ever: {endless:,}.")
    ratio = step * scale

    def scaled(steps: Any) -> Any:
        return steps * float(ratio.numerator) / float(ratio.denominator)

    unit = f", and the unit of time is {options.unit or '1D'}"
    kept = ". Times stay in the file's unit; see tick= and unit="
    source.note(f"Time 0 is the first start{kept if seconds is None else unit}.")
    resolution = float(scaled(other[0])) if stamped else None
    return scaled(first - origin), scaled(last - origin), resolution, [*chain(*names)]


def _ends(
    records: Records, names: TimeColumns, start: TimeValues, options: ContactOptions
) -> np.ndarray:
    end = read_column(records, names.end, options)
    if len(names.start) > 1 == len(names.end) and end.kind != start.kind:
        end = read_column(records, names.start[:-1] + names.end, options)  # one date for both times
    if end[1:] != start[1:] and not np.isnan(end.values).all():
        raise InputError(
            f"{names.start[-1]!r} and {names.end[-1]!r} are not written alike. Give both as "
            "numbers, as clock times or as dates, and both with a time zone or without."
        )
    return end.values


def _durations(
    records: Records, name: str, seconds: Fraction | None, on_clock: bool, options: ContactOptions
) -> np.ndarray:
    """The lengths in the unit of the starts, in which 1 stands for `seconds` if that is known."""
    cells = records.data[name]
    if re.fullmatch(r"[\d.]+ ?[a-zA-Z]+|P[\dT]\S+", str(cells[0])):
        known = {cell: length_of(name, cell) for cell in set(cells) if cell.lower() not in OPEN}
        length = TimeValues(np.array([known.get(cell, np.nan) for cell in cells], float), True)
    else:
        length = read_column(records, [name], replace(options, timezone=None))
    size = 1 if length.on_clock else seconds and named_unit(name)
    if not size and not on_clock:
        return length.values
    if not size or not seconds:
        tick = _tick(options, f"{name!r} and the times differ in kind", ", or give duration=False")
        return length.values * float(tick)
    return length.values * float(size / seconds)


def _check_clock(records: Records, start: TimeValues, source: Source) -> None:
    """Warn of rows that are in order but for where the clock starts anew or is put back."""
    if not start.on_clock or start.kind[1]:
        return
    steps = np.diff(start.values)
    back = np.flatnonzero(steps < 0)
    if len(back) == 0 or len(back) > max(1, len(steps) / 20):
        return
    before = start.values[back]
    if start.kind[0]:
        # Nearly all countries put their clocks back in the small hours of a Sunday.
        sunday = (before // DAY % 7 == 3) & (before % DAY < 4 * 3600)
        suspect = sunday & (steps[back] >= -3600)
        problem = "as when summer time ends. Give timezone=, as in 'Europe/Paris' or 'UTC'."
    else:
        suspect = (steps[back] < -DAY / 2) & (start.values.max() <= DAY)
        problem = "and was read as earlier on the same day. To pass midnight, give dates."
    if suspect.all():
        source.warn(f"{records.place(int(back[0]) + 1)}: the time steps back, {problem}")


def _check_gaps(
    records: Records, names: TimeColumns, start: Any, other: Any, source: Source
) -> None:
    """An end may be open. So may a start, in the formats that list spells."""
    if records.spells is not None and names.end:
        cells = records.data[names.start[0]]
        start = np.where([str(c).lower() in ("", "-inf", "-infinity") for c in cells], 0, start)
    elif names.end:
        cells, gaps = records.data[names.end[-1]], np.flatnonzero(np.isnan(other))
        if lacking := [row for row in gaps if "inf" not in str(cells[row]).lower()]:
            source.warn(
                f"{records.place(int(lacking[0]))}: {names.end[-1]!r} is missing, so the contact "
                f"never ends (rows like it: {len(lacking):,}). Write inf if that is meant."
            )
    for columns, values in (names.start, start), (names.duration, other):
        for row in np.flatnonzero(np.isnan(values))[:1] if columns else ():
            raise InputError(
                f"{records.place(int(row))}: {columns[-1]!r} is missing or infinite, and each "
                "contact needs a time. Mend or delete the row."
            )


def _tick(options: ContactOptions, why: str, way_out: str = "") -> Fraction:
    if options.tick is None:
        raise InputError(
            f"{why}, and a unit is never guessed. Say what 1 stands for in the file, as in "
            f"tick='1s'{way_out}."
        )
    return _positive("tick", options.tick)


def _positive(name: str, value: Any) -> Fraction:
    if not (length := length_of(name, value)):
        raise InputError(f"{name}={value!r} is no time at all. Give one such as '1s' or '1D'.")
    return length


def _units(on_clock: bool, options: ContactOptions) -> tuple[Fraction | None, Fraction]:
    """What 1 stands for in the times, in seconds if that is known, and in the model's unit."""
    if on_clock:
        if options.tick is not None:
            _positive("tick", options.tick)
        return Fraction(1), 1 / _positive("unit", options.unit or "1D")
    if options.timezone is not None:
        raise InputError("timezone= is for dates, and the times are numbers. Leave it out.")
    if options.tick is None and options.unit is None:
        return None, Fraction(1)
    tick = _tick(options, f"The times are numbers, which unit={options.unit!r} is to convert")
    if options.unit is None:
        raise InputError(f"tick={options.tick!r} needs the model's unit too, as in unit='1D'.")
    return tick, tick / _positive("unit", options.unit)


def _resolution(options: ContactOptions, start: TimeValues, seconds: Fraction | None) -> float:
    """The resolution that was asked for, in the units of `start`. NaN if none was."""
    wanted = options.resolution
    if wanted is None:
        return np.nan
    if np.isnan(plain := as_number(wanted)):
        length = length_of("resolution", wanted)
        return float(length / (seconds or _tick(options, f"resolution={wanted!r} has a unit")))
    if not 0 <= plain < np.inf:
        raise InputError(f"resolution={wanted!r} is out of range. Give a number of 0 or more.")
    if not start.on_clock or plain == 0:
        return plain
    if options.tick is None and not _are_days(start):
        raise InputError(
            f"resolution={wanted!r} has no unit, and the times are clock times. "
            f"Give one, as in resolution='{wanted}s'."
        )
    return plain * float(_positive("tick", options.tick or "1D"))


def _are_days(start: TimeValues) -> bool:
    """Whether the times are plain dates. With a time zone, some days have 23 or 25 hours."""
    dated, zoned = start.kind or (False, False)
    if not zoned:
        return dated and not np.any(start.values % DAY)
    gaps = np.diff(np.unique(start.values))
    return len(gaps) > 0 and gaps.min() >= DAY - 3600 and bool(np.all((gaps + 3600) % DAY <= 7200))


def _in_steps(*columns: np.ndarray) -> tuple[list[np.ndarray], Fraction]:
    """Columns as whole numbers of a step such as 1, 0.001 or 1/24, if there is one."""
    values = np.concatenate(columns)
    values = values[np.isfinite(values)]
    top = np.abs(values).max(initial=0)

    def fits(count: int, some: np.ndarray) -> bool:
        error = np.abs(np.round(some * count) / count - some)
        return top * count < 2**52 and bool(np.all(error <= 4 * np.spacing(np.abs(some))))

    for count in [*(10**digits for digits in range(7)), 12 * DAY * 7]:
        if fits(count, values[:100]) and fits(count, values):
            return [np.round(column * count) for column in columns], Fraction(1, count)
    return [column.copy() for column in columns], Fraction(1)


def _grid(times: np.ndarray, step: Fraction, start: TimeValues, source: Source) -> float:
    """The step of the grid that the times lie on, though some rows may be off it."""
    distinct = np.unique(times)
    found, off = 0, 0.0
    if len(distinct) > 1 and np.all(distinct % 1 == 0) and np.ptp(distinct) < 2**62:
        passed = (distinct - distinct[0]).astype(np.int64)
        gaps = np.diff(passed)
        exact, (sizes, counts) = int(np.gcd.reduce(gaps)), np.unique(gaps, return_counts=True)
        usual = int(sizes[counts.argmax()])
        # A grid may shift from one day to the next, which puts one gap off it but many times.
        in_phase = np.unique(passed % usual, return_counts=True)[1].max() / len(passed)
        off = 1 - max(in_phase, float(np.mean(gaps % usual == 0)))
        if counts.max() > 1 and off <= (0.25 if usual >= 5 * exact else 0.05):
            found = usual
        elif (sizes[0] <= 3 * exact) if step == 1 else (np.median(gaps) <= 10 * exact):
            found, off = exact, 0
    if _are_days(start) and not (found and found * step % DAY == 0):
        found, off = int(DAY / step), 0
    if not found:
        raise InputError(
            "Its times lie on no grid, so the length of a contact is not known. Give it as "
            "resolution=, in the file's units. resolution=0 makes each row one instant."
        )
    source.note(
        f"The resolution is {float(found * step):g}{' s' * start.on_clock}, the step of the time "
        f"grid{', which a few rows are off' * bool(off)}. resolution= sets another."
    )
    return found
