"""Signs checkpoints with the user's secret. A file's owner proves nothing: unpacking an archive makes the user that.

The secret lies in the home, which the nodes of a cluster usually share, and not in the kernel cache, which may be
one node's alone or be shared with other people.
"""

import errno
import hmac
import os
import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path

from moealab.core.confined_files import read_file

#: The variables that give the secret itself, and the place of its file. The first wins.
SECRET, SECRET_FILE = "MOEALAB_SECRET", "MOEALAB_SECRET_FILE"
SHORTEST_SECRET = 16
#: The fallback for a user whose secret cannot be stored. It lasts as long as this process.
_PROCESS_SECRET = secrets.token_bytes(32)


class Signer:
    """Signs with the user's secret, which is made when it is first needed. `say` is told if it cannot be kept."""

    def __init__(self, say: Callable[[str], None]) -> None:
        # The environment is read now, as the home is a private folder while a local Ray starts.
        self._say, self._given, self._chosen = say, os.environ.get(SECRET), os.environ.get(SECRET_FILE)
        usual = Path(os.environ.get("XDG_CONFIG_HOME") or "~/.config", "moealab", "secret")
        path = Path(os.path.expanduser(self._chosen or usual))  # noqa: PTH111
        self._path = path.absolute() if self._chosen else path
        self._secret: bytes | None = None

    def sign(self, text: str) -> str:
        return hmac.new(self.secret(), text.encode(errors="surrogatepass"), "sha256").hexdigest()

    def has_signed(self, text: str, signature: bytes) -> bool:
        return hmac.compare_digest(self.sign(text).encode(), signature)

    def secret(self) -> bytes:
        self._secret = self._secret or self._read_secret()
        return self._secret

    def _read_secret(self) -> bytes:
        try:
            if len(secret := os.fsencode(self._given) if self._given else self._stored()) < SHORTEST_SECRET:
                raise OSError(errno.EINVAL, f"it has fewer than {SHORTEST_SECRET} characters")
        except OSError as error:
            self._say(
                f"The secret that signs your checkpoints, {SECRET if self._given else self._path}, cannot be used: "
                f"{error.strerror}. A later command will resume from them only with trust_checkpoints=true. To avoid "
                f"that, set {SECRET_FILE} to a private place outside the results folder."
            )
            return _PROCESS_SECRET
        return secret

    def _stored(self) -> bytes:
        if not self._path.is_absolute():  # the present folder may be someone else's
            raise OSError(errno.ENOENT, "there is no home folder")
        if not self._path.exists():
            _create(self._path)
        if not self._chosen and os.name == "posix" and self._path.stat().st_uid not in (0, os.geteuid()):
            raise OSError(errno.EPERM, "it belongs to another user")  # as it may where HOME is /tmp
        return read_file(self._path, follow=True).strip()


def _create(path: Path) -> None:
    """A new secret, which only its owner can read. Of drivers that start together, the first one's is kept."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(dir=path.parent)
    scratch = Path(name)
    try:
        with os.fdopen(descriptor, "w") as file:
            file.write(f"{secrets.token_hex(32)}\n")
            file.flush()
            os.fsync(descriptor)
        try:
            path.hardlink_to(scratch)
        except OSError:
            if not os.path.lexists(path):  # the file system has no hard links
                scratch.rename(path)
    finally:
        scratch.unlink(missing_ok=True)
