"""Whether a folder is on a network file system, and whether that shares locks between hosts."""

from pathlib import Path
from typing import NamedTuple

import psutil

_NETWORK = (
    *("nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "afs", "webdav", "davfs", "9p", "virtiofs"),
    *("lustre", "gpfs", "beegfs", "ceph", "ceph-fuse", "glusterfs", "panfs", "wekafs", "pvfs2"),
    *("ocfs2", "gfs2", "daos", "dvs", "juicefs", "sshfs", "rclone", "s3fs", "gcsfuse"),
)
_NEVER_SHARING = ("sshfs", "rclone", "s3fs", "gcsfuse", "davfs")
_NOT_SHARING = ("nolock", "local_lock=all", "local_lock=posix", "nobrl", "localflock", "noflock")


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
    mount = max(
        reversed(above), key=lambda one: len(one.mountpoint)
    )  # a later one hides an earlier
    kind, options = mount.fstype.lower().removeprefix("fuse."), mount.opts.split(",")
    if kind not in _NETWORK and "remote" not in options:
        return None
    if kind in _NEVER_SHARING:
        return Mount(kind, "by its nature")
    return Mount(kind, next((f"mounted {one}" for one in options if one in _NOT_SHARING), None))
