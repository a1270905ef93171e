"""Finds the submissions in a download, and whose they are, from the files' names alone."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lvlib.checks.task import standard_id
from lvlib.course.marking.class_list import Student

# "Student One_4711_assignsubmission_file_", as a folder or as the start of a file's name.
MOODLE = re.compile(r"(?P<name>.*?)_(?P<number>\d+)_assignsubmission_")
# "onestudent_LATE_4711_90210_sheet-1.ipynb": the second number grows with each upload.
CANVAS = re.compile(r"(?P<name>[^_]*)(?P<late>_late)?_(?P<number>\d+)_(?P<upload>\d{3,})_.", re.I)


@dataclass(frozen=True)
class Submission:
    student: Student
    files: tuple[Path, ...] = ()  # the notebooks, newest first
    flags: tuple[str, ...] = ()


def find_submissions(folder: Path, sheet: str, class_list: Sequence[Student]) -> list[Submission]:
    """One entry for each student in the folder or on the class list, ordered by ID."""
    senders: dict[str, Student] = {}
    files = defaultdict(list)
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        if path.is_file() and not any(part.startswith((".", "__MACOSX")) for part in parts):
            sender = _sender(parts, sheet, class_list)
            if sender.platform_number or _is_notebook(path):
                senders.setdefault(standard_id(sender.id), sender)
                files[standard_id(sender.id)].append(path)

    found = {standard_id(s.id): Submission(s, flags=("no submission",)) for s in class_list}
    for key, sender in senders.items():
        student = _on_list(sender, class_list, list(senders.values()))
        flags = []
        if student is None:
            student = sender
            if class_list:
                flags.append("not matched to one student on the class list")
                if standard_id(student.id) in found:  # their platform number is someone's ID
                    student = replace(sender, id=f"unmatched-{sender.id}")
        notebooks = [path for path in files[key] if _is_notebook(path)]
        notebooks += found.get(standard_id(student.id), Submission(student)).files
        notebooks.sort(key=_recency, reverse=True)
        if not notebooks:
            flags.append(f"no notebook, only {files[key][0].name}")
        elif (canvas := CANVAS.match(notebooks[0].name)) and canvas["late"]:
            flags.append("late")
        found[standard_id(student.id)] = Submission(student, tuple(notebooks), tuple(flags))
    return [found[key] for key in sorted(found)]


def _is_notebook(path: Path) -> bool:
    return path.name.lower().endswith((".ipynb", ".ipynb.json", ".ipynb.txt"))


def _recency(path: Path) -> tuple[int, float, str]:
    canvas = CANVAS.match(path.name)
    return int(canvas["upload"]) if canvas else 0, path.stat().st_mtime, path.name


def _sender(parts: Sequence[str], sheet: str, class_list: Sequence[Student]) -> Student:
    """Who a file's path says that it is from."""
    for match in [*map(MOODLE.match, parts), CANVAS.match(parts[-1])]:
        if match:
            return Student(match["number"], match["name"], match["number"])
    # Otherwise the file or its folder is named for the student: s001.ipynb, s001/sheet.ipynb.
    stems = [re.sub(r"\.ipynb.*", "", part, flags=re.I) for part in parts]
    labels = [stem.replace(sheet, "").strip("_- ") for stem in stems]
    ids = {standard_id(student.id) for student in class_list}
    for label in filter(None, labels):  # from the outside in, past any folder that unzipping added
        for piece in [label, *re.split(r"[_\s-]+", label)]:
            if standard_id(piece) in ids:
                return Student(piece)
        if any(student.is_called(label) for student in class_list):
            return Student(label)
    return Student(labels[0] or stems[0])


def _on_list(
    sender: Student, class_list: Sequence[Student], senders: Sequence[Student]
) -> Student | None:
    number = sender.platform_number
    named = [student for student in class_list if student.is_called(sender.name or sender.id)]
    same_id = [s for s in class_list if standard_id(s.id) == standard_id(sender.id)]
    if not number:
        choices = [same_id, named]
    else:
        namesakes = [
            s for s in senders if named and s.platform_number and named[0].is_called(s.name)
        ]
        choices = [
            [student for student in class_list if student.platform_number == number],
            named if len(namesakes) == 1 else [],
            # The platform's number may be the ID, but not if the names say otherwise.
            [student for student in same_id if student in named or not student.name],
        ]
    return next((students[0] for students in choices if len(students) == 1), None)
