"""One picture, through one driver model, into a file."""

from collections.abc import Callable
from pathlib import Path

from inkproof.harness.drivers import DriverModel, Placement, Setup, rasterise, write_postscript
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Box
from inkproof.harness.quickdraw import Picture

Warn = Callable[[str], None]

_ENDINGS = (".png", ".pdf", ".ps")
_MOST_MESSAGES, _LONGEST_MESSAGE = 20, 200


def place_on_page(picture: Picture, driver: DriverModel, setup: Setup, warn: Warn) -> Placement:
    """At the top left of the driver's page, and reduced if it is larger than that."""
    page = driver.page_rect(setup.paper)
    return place_within(picture, Box(0, 0, page.width, page.height), warn)


def place_within(picture: Picture, area: Box, warn: Warn) -> Placement:
    placed = Placement.fitted(picture, area)
    if placed.scale < 1:
        frame = picture.frame
        warn(
            f"the {frame.width} by {frame.height} pt frame is reduced to {placed.scale:.0%} to fit"
        )
    return placed


def render(
    picture: Picture,
    driver: DriverModel,
    out: Path,
    *,
    setup: Setup,
    dpi: tuple[float, float] | None = None,
    warn: Warn,
) -> None:
    """Writes PNG, PDF or PostScript, as the name of `out` asks."""
    ending = out.suffix.lower()
    if ending not in _ENDINGS:
        raise InputError(f"{out}: the name must end in {', '.join(_ENDINGS)}")
    document = [[place_on_page(picture, driver, setup, warn)]]
    if driver.postscript:
        job = write_postscript(document, driver, setup, warn)
        if ending == ".ps":
            out.write_bytes(job)
        else:
            _interpret(job, out, setup, dpi or driver.dpi, warn)
        return
    # Most viewers take pixels to be square, so only those who ask get the driver's own grid.
    finest = max(driver.dpi)
    (page,) = rasterise(document, driver, setup, warn, dpi=dpi or (finest, finest))
    if ending == ".png":
        page.save(out)
        return
    from inkproof.harness.drivers.postscript.job import write_pixels

    job = write_pixels([page], driver, setup)
    if ending == ".ps":
        out.write_bytes(job)
    else:
        _interpret(job, out, setup, page.dpi, warn)


def _interpret(job: bytes, out: Path, setup: Setup, dpi: tuple[float, float], warn: Warn) -> None:
    from inkproof.harness.printers.laserwriter.ghostscript import convert

    before = _last_written(out)
    result = convert(job, setup.paper, out, dpi=dpi)
    for message in result.messages[:_MOST_MESSAGES]:
        # Embedded PostScript chooses what is said, control characters and all.
        shown = "".join(c if c.isprintable() else "?" for c in message[:_LONGEST_MESSAGE])
        warn(f"the interpreter said: {shown}")
    if len(result.messages) > _MOST_MESSAGES:
        warn("the interpreter's further messages are left out")
    if result.error is None:
        return
    if _last_written(out) == before:
        raise InputError(f"{result.error}; the job was stopped, and {out} is not written")
    raise InputError(f"{result.error}; {out} shows what was drawn before that")


def _last_written(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None
