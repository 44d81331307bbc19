"""File operations that stay inside a folder, even one that came from someone else and holds links or FIFOs.

Every write into a results folder, a report or an export takes its path from `inside`, which refuses a link among the
subfolders. The file itself is replaced by rename, so nothing is ever written through a symbolic or hard link to it. The
folder and its parents are the user's choice, and may be links.
"""

import errno
import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path, PurePath

from .errors import BadInput

#: The prefix of a file that is still being written. Parquet readers skip names that start with a dot.
SCRATCH = ".writing-"
#: In a reparse tag of Windows, this bit marks junctions as well as symbolic links.
NAME_SURROGATE = 0x20000000


def inside(folder: Path, *names: str) -> Path:
    """The path of an entry below a folder. Refuses a name that is a path, and a link among all names but the last."""
    for depth, name in enumerate(names):
        if name in ("", "..") or "\0" in name or PurePath(name).name != name:
            raise BadInput(f"{name!r} cannot be the name of a file in {folder}.")
        if depth:
            check_folder(folder)
        folder = folder / name
    return folder


def check_folder(path: Path) -> None:
    """Refuse anything at this path but a real folder."""
    _check(path, stat.S_IFDIR, "folder")


def check_file(path: Path) -> None:
    """Refuse anything at this path but an ordinary file."""
    _check(path, stat.S_IFREG, "file")


def _check(path: Path, kind: int, noun: str) -> None:
    try:
        found = path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return
    if stat.S_ISLNK(found.st_mode) or getattr(found, "st_reparse_tag", 0) & NAME_SURROGATE:
        raise BadInput(
            f"{path} is a link, which could lead moealab to change or copy files outside this folder. Remove the link, "
            f"or put the {noun} itself in its place."
        )
    if stat.S_IFMT(found.st_mode) != kind:
        raise BadInput(f"{path} is not an ordinary {noun}, and moealab needs that name for one. Move it away.")


def check_readable(folder: Path, suffix: str) -> None:
    """Refuse a FIFO, a device or a socket among the files of a type, since opening one can wait for ever."""
    with suppress(OSError), os.scandir(folder) as entries:  # whoever reads the folder explains what else is wrong
        for entry in entries:
            with suppress(OSError):
                if entry.name.endswith(suffix) and not (entry.is_file() or entry.is_dir()) and entry.stat():
                    raise BadInput(f"{entry.path} is not an ordinary file, and cannot be read. Move it away.")


def read_file(path: Path, follow: bool = False) -> bytes:
    """The content of an ordinary file, or with `follow` of a link to one. Anything else raises `OSError`."""
    if not stat.S_ISREG((found := path.stat(follow_symlinks=follow)).st_mode):
        raise OSError(errno.EINVAL, "it is not an ordinary file")
    if not found.st_size:  # the files of /proc look empty, and reading some of them never ends
        return b""
    return path.read_bytes()


def write_file(path: Path, content: bytes, durable: bool = False) -> None:
    """Write a file atomically. With `durable`, it has reached the disk when this returns."""
    scratch = path.with_name(SCRATCH + secrets.token_hex(8))
    try:
        with scratch.open("xb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
    if durable and os.name == "posix":
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def append_to_file(path: Path, content: bytes) -> None:
    """Append to an ordinary file that has no hard link elsewhere. Anything else raises `OSError`."""
    if not stat.S_ISREG((found := path.lstat()).st_mode) or found.st_nlink > 1:
        raise OSError(errno.EINVAL, "it is not an ordinary file with one name")
    with path.open("ab") as file:
        file.write(content)


def files_in(folder: Path, name: str) -> list[Path]:
    """The entries of a subfolder, if it exists, that are not folders. Unlinking one never reaches a link's target."""
    check_folder(place := inside(folder, name))
    try:
        with os.scandir(place) as entries:
            return [place / entry.name for entry in entries if not entry.is_dir(follow_symlinks=False)]
    except FileNotFoundError:
        return []
