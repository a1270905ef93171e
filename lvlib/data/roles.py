"""Which column is the time, which the prey and which the predator."""

import numpy as np

from lvlib.data.cells import is_date, to_number
from lvlib.data.names import is_prey_of, role_of, words_of
from lvlib.data.tables import Table
from lvlib.errors import DataError

ROLES = ("time", "prey", "predator")
_INDEX_NAMES = {"index", "id", "no", "nr", "row", "rownames", "obs", "unnamed"}


def find_column(table: Table, key: str | int, argument: str) -> int:
    """The position of the column that the user called `key`: a position, a name, or its start."""
    every = range(len(table.names))
    if isinstance(key, str):
        names, wanted = [name.casefold() for name in table.names], " ".join(key.casefold().split())
        found = [i for i in every if names[i] == wanted]
        found = found or [i for i in every if names[i].startswith(wanted)]
    else:
        found = [i for i in every if key in (i, i - len(every))]
    if len(found) != 1:
        raise DataError(
            f"{key!r} in {argument}= fits {len(found) or 'none'} of the columns. "
            f"Give the name or position of one: {_choices(table, list(every))}."
        )
    return found[0]


def assign_roles(table: Table, given: dict[str, str | int | None]) -> tuple[dict[str, int], bool]:
    """Each role's column, and whether any was a guess. A role given as False gets none."""
    wanted = [role for role in ROLES if given[role] is not False]
    chosen = {r: find_column(table, key, r) for r in wanted if (key := given[r]) is not None}
    if len(set(chosen.values())) < len(chosen) or wanted in (["time"], ["prey", "predator"]):
        raise DataError("time=, prey= and predator= must be different columns.")
    told = any(role != "time" for role in chosen)
    for role in wanted:
        if role not in chosen and (named := _named(table, role, chosen)):
            if len(named) > 1:
                raise DataError(
                    f"Several columns could be the {role}: {_choices(table, named)}. "
                    f"Choose one by its name or position, as in {role}={named[0]}."
                )
            chosen[role] = named[0]
    free = [i for i in table.numeric if i not in chosen.values()]
    if "predator" in chosen and "prey" in wanted and "prey" not in chosen:
        kin = [i for i in free if is_prey_of(table.names[i], table.names[chosen["predator"]])]
        if len(kin) == 1:
            chosen["prey"] = kin[0]
            free.remove(kin[0])
    species = [role for role in wanted[1:] if role not in chosen]
    if len(species) == 2 and any(_lists_species(table, i) for i in range(len(table.names))[:5]):
        raise DataError("The species are in rows. Give each its own column: time, prey, predator.")
    guessed = False
    if "time" not in chosen:
        chosen["time"] = _guess_time(table, free, len(species))
        guessed = not is_date(table.column(chosen["time"])[0])
    free = [i for i in free if i != chosen["time"] and not _is_index(table, i)]
    free = [i for i in free if role_of(table.names[i]) != "time"]
    if len(free) < len(species):
        raise DataError(
            f"There is only one species here, and a fit needs two. The columns of numbers are "
            f"{_choices(table, table.numeric)}. To read one species alone, pass "
            f"{' or '.join(f'{role}=False' for role in species)}."
        )
    # Beside a known species, an unknown name may as well be the temperature: ask.
    if species and (len(free) > len(species) or (len(species) < len(wanted) - 1 and not told)):
        raise DataError(
            f"No name tells which column is the {' and which the '.join(species)}. Pass "
            f"{' and '.join(f'{role}=' for role in species)} with a name or position: "
            f"{_choices(table, free)}. For a species that was not counted, pass False."
        )
    return chosen | dict(zip(species, free, strict=False)), guessed or len(species) == 2


def _choices(table: Table, columns: list[int]) -> str:
    return ", ".join(map(table.label, columns[:30])) + (", ..." if len(columns) > 30 else "")


def _named(table: Table, role: str, chosen: dict[str, int]) -> list[int]:
    """The free columns named for `role`. Numbers beat text, and a word beats a letter."""
    named = [
        i for i, n in enumerate(table.names) if role_of(n) == role and i not in chosen.values()
    ]
    named = sorted({*named} & {*table.numeric}) or named
    return [i for i in named if len(words_of(table.names[i])[0]) > 1] or named


def _lists_species(table: Table, i: int) -> bool:
    return {role_of(str(cell)) for cell in {*table.column(i)[:1000]}} >= {"prey", "predator"}


def _is_index(table: Table, i: int) -> bool:
    if words := words_of(table.names[i]):
        return _INDEX_NAMES.issuperset(words)
    return i == 0 and (any(table.names) or bool((np.diff(_numbers(table, i)) == 1).all()))


def _guess_time(table: Table, free: list[int], species: int) -> int:
    """Dates, or else a column that runs in order. Row numbers are the last resort."""
    indexes = [i for i in free if _is_index(table, i)]
    others = [i for i in free if i not in indexes]
    candidates = (others if len(others) > species else []) + indexes
    dated = [i for i in free if is_date(table.column(i)[0])]
    ordered = [i for i in candidates if _runs_in_order(table, i)]
    leading = [i for i in candidates if i == table.numeric[0] and len(table.numeric) == 3]
    if found := dated or ordered or leading:
        return found[0]
    raise DataError(
        f"No column holds times, by its name or its order: {_choices(table, table.numeric)}. "
        "If one does, pass it as time=. If the numbers are counts alone, or one species "
        "running on from line to line, lay them out as three columns: time, prey, predator."
    )


def _runs_in_order(table: Table, i: int) -> bool:
    steps = np.diff(_numbers(table, i))
    return bool((steps > 0).all() or (steps < 0).all())


def _numbers(table: Table, i: int) -> np.ndarray:
    """A rough reading, with either decimal mark and no gaps, good enough to see an order."""
    numbers = np.fmin.reduce([[to_number(cell, m) for cell in table.column(i)] for m in ".,"])
    return numbers[np.isfinite(numbers)]
