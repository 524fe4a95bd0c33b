"""Whether a folder is on a network file system, and whether that shares locks between hosts."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

_NETWORK = (
    *("nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "afs", "webdav", "davfs", "9p", "virtiofs"),
    *("lustre", "gpfs", "beegfs", "ceph", "ceph-fuse", "glusterfs", "panfs", "wekafs", "pvfs2"),
    *("ocfs2", "gfs2", "daos", "dvs", "juicefs", "sshfs", "rclone", "s3fs", "gcsfuse"),
    *("macfuse", "osxfuse", "vboxsf", "vmhgfs-fuse"),
)
_NEVER_SHARING = (
    *("sshfs", "rclone", "s3fs", "gcsfuse", "davfs"),
    *("macfuse", "osxfuse", "vboxsf", "vmhgfs-fuse"),
)
_NOT_SHARING = ("nolock", "local_lock=all", "local_lock=posix", "nobrl", "localflock", "noflock")
_BEEGFS_SHARING = re.compile(r"^\s*tuneUseGlobalFileLocks\s*=\s*true", re.MULTILINE)


class Mount(NamedTuple):
    kind: str
    local_locks: str | None = None  # what keeps its locks from other hosts


def network_mount(folder: Path) -> Mount | None:
    folder = folder.resolve()  # on Windows, this turns a mapped drive into its share
    if folder.drive.startswith("\\\\"):
        return Mount("a Windows share")
    try:
        above = [
            one for one in psutil.disk_partitions(True) if folder.is_relative_to(one.mountpoint)
        ]
    except OSError:
        return None
    if not above:
        return None
    # Of two mounts on one folder, the later hides the earlier.
    mount = max(reversed(above), key=lambda one: len(one.mountpoint))
    kind, options = mount.fstype.lower().removeprefix("fuse."), mount.opts.split(",")
    if kind not in _NETWORK and "remote" not in options:
        return None
    return Mount(kind, _local_locks(kind, options))


def _local_locks(kind: str, options: list[str]) -> str | None:
    """SQLite locks ranges of bytes, which AFS and BeeGFS share only if they are told to."""
    if kind in _NEVER_SHARING:
        return "by its nature"
    if kind == "afs" and not {"flock=strict", "flock=write"}.intersection(options):
        return "without flock=strict"
    if kind == "beegfs" and not _BEEGFS_SHARING.search(_beegfs_settings(options)):
        return "without tuneUseGlobalFileLocks"
    return next((f"mounted {one}" for one in options if one in _NOT_SHARING), None)


def _beegfs_settings(options: list[str]) -> str:
    """The mount's options, and the file of settings that they name."""
    lines = list(options)
    for option in options:
        if option.startswith("cfgFile="):
            with suppress(OSError):
                lines.append(Path(option.removeprefix("cfgFile=")).read_text(errors="replace"))
    return "\n".join(lines)
