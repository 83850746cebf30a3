"""Disks that carry the application, and need no System of their own."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from inkproof.harness.drivers import Placement
from inkproof.harness.drivers.document import Document
from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Picture, write_pict
from inkproof.lab.macintosh import hfs
from inkproof.lab.macintosh.application import RECORDER, printing_files, recorder, workload_in
from inkproof.lab.macintosh.workload import Workload, workload_of

_VOLUME = "inkproof"
_SPARE = 256 * 1024  # a driver may put its spool file beside the application


def save_sheets_disk(
    path: Path, jobs: Iterable[Mapping[str, Picture]], resources: Path | None = None
) -> None:
    """For a real Macintosh, which is left running. Each job gives its pages by name."""
    if path.exists() and not _is_ours(path):
        raise InputError(f"{path} is not a disk that inkproof wrote, so it is left as it is")
    documents, files = [], {RECORDER: recorder()}
    for job in jobs:
        documents.append([[Placement(picture)] for picture in job.values()])
        for name, picture in job.items():
            # The end of a name is what tells the pages of a job apart.
            files[name[-hfs.LONGEST_NAME :]] = hfs.MacFile(b"PICT", b"ttxt", write_pict(picture))
    work = workload_of(documents, resources)
    path.write_bytes(data_disk(files | printing_files(work, shut_down=False)))


def job_disk(job: Document, resources: Path | None = None) -> bytes:
    """For an emulator, which is shut down after the job."""
    return data_disk(printing_files(workload_of([job], resources), shut_down=True))


def workload_on(disk: bytes) -> Workload:
    """Of a disk from `job_disk`."""
    return workload_in(hfs.files_in(hfs.read_volume(disk)))


def _is_ours(path: Path) -> bool:
    """Someone may take --disk for the System disk to use, and name their only copy."""
    with path.open("rb") as file:
        start = file.read(2 * hfs.BOOT_BLOCKS)
    return not start or (not any(start[: hfs.BOOT_BLOCKS]) and hfs.name_of(start) == _VOLUME)


def data_disk(files: hfs.Files) -> bytes:
    volume = hfs.new_volume(_VOLUME)
    hfs.put(volume, files)
    return hfs.write_volume(volume, _SPARE)
